"""The layer that tests the terms of a model by permutation, as PERMANOVA does."""

from collections.abc import Collection, Hashable, Iterator
from typing import Any

import numpy as np

from ..._errors import BiplotError, counted, listed
from ..._input import Source, arguments, display_name, format_labels
from ..._input.designs import column_of, formula_variables, read_terms, with_factors
from ..._input.formulas import read_formula
from ..._input.second_tables import SecondTable
from ..._methods.linear_model import ModelRequest
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Fact, Section
from ..variables.placement import by_case
from ..wording import in_words, rounded
from . import circularity, class_tests, imputation, strata, weight_cautions
from .class_tests import SIGNIFICANCE
from .permutation_layer import PermutationLayer
from .term_anova import Anova, FittedTerms, term_anova

_NAME = "the analysis of variance"
# For each way of testing: the title of the table, and what a row is adjusted for.
_WAYS = {
    "terms": ("Tests of the terms, in order", "Each term is added to the terms above it."),
    "margin": (
        "Marginal tests of the terms",
        "Each term is added to all the other terms, except for its own interactions.",
    ),
    "axes": ("Tests of the axes", "Each axis is tested after the axes above it."),
    "model": ("Test of the model", "All the terms are tested together."),
}
_COLUMNS = {
    "share": Column("Share", "the share of the total inertia (R²)", "percent"),
    "pseudo_f": Column("Pseudo-F", "the inertia for each df, divided by that of the residual"),
    "p_value": class_tests.p_column("a pseudo-F"),
}
_P_WITH_STRATA = (
    "it compares the term with the residual within the strata, or between them, so it does not "
    "follow from the pseudo-F"
)
_UNEQUAL_SPREADS = (
    "Unequal spreads of the levels can also cause a small p-value, above all if the levels differ "
    "in size."
)
_TEST_THE_SPREADS = "To check that, give the variable as classes, and use pco().dispersion_test()."
# The order matters if it changes a term's share by this much of itself, and of the total.
_RELATIVE_CHANGE, _MIN_CHANGE = 0.1, 0.001


class TermTest(PermutationLayer[Anova]):
    call = "anova"

    terms: SecondTable | None = None
    formula: str | None = None
    by: str = "terms"

    @classmethod
    def of_terms(
        cls, source: Source, terms: Any, formula: Any, by: Any, strata: Any, n: Any, seed: Any
    ) -> "TermTest":
        by, table = arguments.choice("by", by, tuple(_WAYS)), None
        if terms is not None or formula is not None:
            if by == "axes":
                raise BiplotError(
                    'by="axes" tests the axes of the fitted constraints. Leave out terms and '
                    "formula, and give them to rda() or cca()."
                )
            # A formula alone may be about the constraints, which are known only after the fit.
            if terms is not None or all(map(source.names_values, formula_variables(formula))):
                table = read_terms(source, terms, formula, "terms", "Term")
        if not source.names_values(strata):
            strata = column_of(source, terms, strata, "terms")
        return cls.from_arguments(source, n, seed, strata, terms=table, formula=formula, by=by)

    def has_values_by_row(self, source: Source) -> bool:
        return super().has_values_by_row(source) or self.terms is not None

    def claimed_columns(self) -> dict[Hashable, str]:
        in_data = () if self.terms is None else self.terms.in_data
        return super().claimed_columns() | dict.fromkeys(in_data, "a term of the test")

    def fitted_terms(self, fit: Ordination) -> FittedTerms | None:
        """The model that the ordination itself was fitted to, if there is one."""
        return None

    def compute(self, analysis: Analysis) -> Anova:
        return analysis.cached(_anova, analysis.unrotated_fit, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, anova = analysis.unrotated_fit, self.compute(analysis)
        cautions = [
            *self._attainable_p_cautions(anova),
            *weight_cautions.fractional_weight_cautions(fit),
            *weight_cautions.count_cautions_of_terms(by_case(fit), _NAME),
            *analysis.cached(_cautions_of_terms, fit, self),
        ]
        if self.terms is None and self.fitted_terms(fit) is None:
            cautions += circularity.cautions(analysis, _NAME)
        if anova.untested_terms:
            cautions.append(
                f"{listed(anova.untested_terms)} does not vary within the strata, so the p-value "
                'does not test it. Use by="terms" or by="margin", which test it by permuting whole '
                "strata."
            )
        if len(nested := anova.table.index[anova.table["df"] == 0]):
            cautions.append(
                f"{listed(nested)} adds nothing to the other terms, so it has no marginal test. "
                'Use by="terms", with it before the terms that contain it.'
            )
        return cautions

    def _attainable_p_cautions(self, anova: Anova) -> list[str]:
        allowed = "Within these strata, the values" if self.strata else "The values"
        cautions = []
        for name, log_ways in anova.log_arrangements.items():
            whose = listed([name]) if self.by in ("terms", "margin") else "the terms"
            arranged = f"{allowed} of {whose} can be arranged"
            if name in anova.between_strata:
                arranged = f"The values of {whose} can be arranged among the strata"
            cautions += class_tests.attainable_p_cautions(
                log_ways, self.permutations, _NAME, arranged
            )
        return cautions

    def methods(self, analysis: Analysis) -> str:
        fit, model = analysis.fit, self.compute(analysis).model
        terms = in_words([display_name(term.name) for term in model.terms], 30)
        tested = "constrained axes" if self.by == "axes" else f"effects of {terms}"
        test = "pseudo-F tests" if self.fitted_terms(fit) else "PERMANOVA (Anderson 2001)"
        permuted = "The residuals of the reduced model were permuted (Freedman and Lane 1983)."
        if np.ptp(model.roots):
            permuted = "The residualised predictors were permuted (ter Braak and te Beest 2022)."
        how = {"margin": "marginally", "model": "together"}.get(self.by, "in sequence")
        return f"The {tested} were tested {how} by {test}, with {self.design}. {permuted}"

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, anova = analysis.fit, self.compute(analysis)
        is_permanova = self.fitted_terms(fit) is None
        method = "PERMANOVA, " if is_permanova else ""
        details = f"({method}{counted(self.permutations, 'permutation')})"
        scope, hint = class_tests.map_only_remark(fit, self.call)
        scope = scope or "The test uses all the dimensions, and not only the plotted ones."
        yield Fact("term test", f"The permutation test {details} {self._finding(anova)}.")
        yield Fact("term details", scope.strip(), hint)
        if self.strata is not None:
            between = [display_name(name) for name in anova.between_strata]
            are_all = len(between) == len(anova.log_arrangements)
            if between and self.by in ("model", "axes"):
                between = ["The model"]
            yield Fact("term details", strata.sentence(self.strata, between, are_all))
            if anova.like_strata:
                text = f"{format_labels(anova.like_strata)} has no p-value, because it separates"
                yield Fact("term details", f"{text} every stratum from all the others.")
        if self.by == "terms":
            yield from _order_of_terms(anova)
        if is_permanova:
            yield Fact("term details", _kinds_of_term(anova))
        if anova.model.design.table.factors and (anova.table["p_value"] <= SIGNIFICANCE).any():
            yield Fact("term details", _UNEQUAL_SPREADS, _TEST_THE_SPREADS)
        title, meaning = _WAYS[self.by]
        if anova.model.given is not None:
            meaning += " The given variables are in every model, and their inertia is in the total."
        columns = _COLUMNS
        if self.strata is not None:
            columns = _COLUMNS | {"p_value": Column("p-value", _P_WITH_STRATA, "p")}
        yield Section("anova", title, anova.table, columns, meaning=meaning)

    def _finding(self, anova: Anova) -> str:
        rows = anova.table.dropna(subset="p_value")
        is_significant = rows["p_value"].to_numpy() <= SIGNIFICANCE
        tests = [
            f"(F = {rounded(f)}, {class_tests.p_text(p_value)})"
            for f, p_value in zip(rows["pseudo_f"], rows["p_value"])
        ]
        if self.by == "model":
            evidence = "evidence" if is_significant.any() else "no evidence"
            text = f"finds {evidence} that the terms together explain more than chance would"
            return " ".join([text, *tests])
        named = np.array([f"{display_name(name)} {test}" for name, test in zip(rows.index, tests)])
        significant, others = list(named[is_significant]), list(named[~is_significant])
        noun = "axis" if self.by == "axes" else "term"
        if not significant:
            text = f"finds no {noun} significant at the 5% level"
            return f"{text}: {in_words(others, 3)}" if others else text
        text = f"finds {in_words(significant, 8)} significant at the 5% level"
        return f"{text}, but not {in_words(others, 3)}" if others else text


def _request(fit: Ordination, layer: TermTest) -> ModelRequest:
    """The model to test: the terms of the call, or else the constraints, or else the classes."""
    fitted = None if (terms := layer.fitted_terms(fit)) is None else terms.request
    if layer.terms is not None:
        return ModelRequest(layer.terms, layer.formula, fitted.given if fitted else None)
    if layer.formula is not None:
        used, names = formula_variables(layer.formula), read_formula(layer.formula).named
        if fitted is not None:
            table = fitted.table
            if set(used) <= table.columns.keys() and set(names) <= {*table.columns, *table.removed}:
                return ModelRequest(table.select(used), layer.formula, fitted.given)
        raise BiplotError(
            f"The formula uses {listed(names)}, which are not all columns of the data, or all "
            "constraints. Check their spelling, or give their table too: anova(table, formula=...)."
        )
    if fitted is not None:
        return fitted
    if layer.by == "axes":
        raise BiplotError(
            f'by="axes" tests constrained axes, and this {fit.method} biplot has none. Use rda() '
            "or cca()."
        )
    classes = fit.recipe.source.classes if fit.recipe else None
    if classes is None:
        raise BiplotError(
            f"anova() needs terms to test after an ordination without constraints ({fit.method}). "
            'Give a second table or names of columns, as in anova(["block", "treatment"]).'
        )
    return ModelRequest(SecondTable("terms", {classes.name: classes}))


def _anova(fit: Ordination, layer: TermTest) -> Anova:
    settings = layer.by, layer.strata, layer.permutations, layer.seed
    return term_anova(fit, _request(fit, layer), *settings, layer.fitted_terms(fit))


def _cautions_of_terms(fit: Ordination, layer: TermTest) -> list[str]:
    """Warn of terms that are among the variables, or that go with the missing values."""
    table = by_case(fit).table
    request = _request(fit, layer)
    terms = with_factors(request.table.take(table.rows), request.formula)
    cautions = imputation.missing_by_term(table, terms, _NAME)
    if layer.terms is not None:
        cautions += circularity.second_table_cautions(table, terms, _NAME)
    return cautions


def _order_of_terms(anova: Anova) -> Iterator[Fact]:
    shares = anova.table["share"].to_numpy()[:-2]
    changes = np.abs(shares - anova.marginal_shares)
    matters = changes > np.maximum(_RELATIVE_CHANGE * np.abs(shares), _MIN_CHANGE)
    if matters.any():
        position = int(np.argmax(changes * matters))
        yield Fact(
            "term details",
            "The terms are correlated, so their order matters. For example, "
            f"{display_name(anova.table.index[position])} explains {shares[position]:.1%} in this "
            f"order, and {anova.marginal_shares[position]:.1%} when it comes after the others.",
            'To test each term after the others, use anova(by="margin").',
        )


def _kinds_of_term(anova: Anova) -> str:
    table = anova.model.design.table
    numbers = [f"{format_labels(table.numbers)} as numeric"] if table.numbers else []
    names = [factor.name for factor in table.factors]
    factors = [f"{format_labels(names)} as categorical"] if names else []
    return f"The test takes {', and '.join(numbers + factors)}."
