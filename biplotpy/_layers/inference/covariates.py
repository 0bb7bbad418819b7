"""The layer that fits the variables of a second table to the biplot, and tests each of them."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas
from ..._distances.inner_products import InnerProducts
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._distances.term_tests import Hypothesis, TermTests
from ..._errors import BiplotError, counted, listed, warn
from ..._input import Factor, Source, arguments, display_name, format_labels, label_index
from ..._input.designs import column_of, design_of, read_terms
from ..._input.second_tables import SecondTable
from ..._linalg.bases import extension
from ..._methods.axes_and_levels import joined
from ..._methods.external_variables import ExternalVariables, cosines, external_variables
from ..._methods.ordination import Ordination
from ..._options import check_limit
from ..._progress import track
from .. import Analysis, Column, Context, Fact, Section
from ..variables.placement import added_axis, by_case
from ..wording import in_words, with_values
from . import circularity, class_tests, imputation, overfitting, strata, weight_cautions
from .permutation_layer import PermutationLayer
from .term_anova import observations

_NAME = "the test of the covariates"
_MAX_NAMED = 6
_CHECK_PERMUTATIONS = 199
_COLUMNS = {
    "r2": Column(
        "R²",
        "the share of a number's variance that the plotted dimensions predict, or the share of "
        "their variance that lies between the levels",
        "correlation",
    ),
    "p_value": class_tests.p_column("an R²"),
}


@dataclass(frozen=True, eq=False)
class CovariateTests:
    table: pd.DataFrame
    between_strata: list[Hashable]
    log_arrangements: dict[Hashable, float]
    unconfirmed: list[Hashable]  # These are significant only in the plot of a supervised map.


class Covariates(PermutationLayer[CovariateTests]):
    call = "covariates"

    variables: SecondTable
    max_p: float | None = None

    @classmethod
    def of_variables(
        cls, source: Source, variables: Any, strata: Any, n: Any, seed: Any, max_p: Any
    ) -> "Covariates":
        table = read_terms(source, variables, None, "variables", "Covariate")
        for factor in table.factors:
            what = f"The covariate {listed([factor.name])} has {len(factor.levels):,} levels"
            check_limit("max_levels", len(factor.levels), what, "Merge its rare levels")
        if not source.names_values(strata):
            strata = column_of(source, variables, strata, "variables")
        max_p = None if max_p is None else arguments.number("max_p", max_p, 0, 1, above=True)
        return cls.from_arguments(source, n, seed, strata, variables=table, max_p=max_p)

    def has_values_by_row(self, source: Source) -> bool:
        return True

    def claimed_columns(self) -> dict[Hashable, str]:
        return super().claimed_columns() | dict.fromkeys(self.variables.in_data, "a covariate")

    def second_table(self) -> SecondTable:
        return self.variables

    def compute(self, analysis: Analysis) -> CovariateTests:
        # A rotation changes no R².
        return analysis.cached(_tests, analysis.unrotated_fit, self)

    def external_variables(self, analysis: Analysis) -> ExternalVariables:
        return analysis.cached(_drawn, analysis.fit, self, self.compute(analysis))

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, tests = analysis.unrotated_fit, self.compute(analysis)
        cautions = [
            *analysis.cached(_cautions_of_variables, fit, self.variables),
            *weight_cautions.fractional_weight_cautions(fit),
            *weight_cautions.count_cautions_of_terms(by_case(fit), _NAME),
        ]
        if tests.unconfirmed:
            cautions.append(
                f"{listed(tests.unconfirmed)} is significant in the plot, but not in all the "
                "dimensions of the variables. The map may be overfitted, and whatever goes with "
                "its constraints, classes or responses then looks significant. Test the covariates "
                "after pca() or pco() instead."
            )
        for name, log_ways in tests.log_arrangements.items():
            arranged = f"The values of {listed([name])} can be arranged"
            cautions += class_tests.attainable_p_cautions(
                log_ways, self.permutations, _NAME, arranged
            )
        return cautions

    def draw(self, canvas: Canvas, context: Context) -> None:
        if self.external_variables(context.analysis).not_significant:
            text = "Pale covariates are not significant (p > 0.05)."
            canvas.note(text, "Pale: not significant.", "caution")
        if self.max_p is not None:
            p_values = self.compute(context.analysis).table["p_value"]
            count = f"{(p_values <= self.max_p).sum():,} of {len(p_values):,}"
            text = f"Covariates with p ≤ {self.max_p:g} are drawn ({count})."
            canvas.note(text, f"Covariates: p ≤ {self.max_p:g}.", "omission")

    def methods(self, analysis: Analysis) -> str:
        drawn = "" if self.max_p is None else f" Those with p ≤ {self.max_p:g} were drawn."
        names = in_words(list(map(display_name, self.variables.columns)), 30)
        return (
            f"The covariates {names} were each fitted to the plotted dimensions, and their R² was "
            f"tested with {self.design}.{drawn}"
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        tests = self.compute(analysis)
        table = tests.table.dropna()
        significant = table["r2"][table["p_value"] <= class_tests.SIGNIFICANCE]
        details = f"at the 5% level ({counted(self.permutations, 'permutation')})"
        text = f"No covariate is related to the plotted dimensions {details}."
        if len(significant):
            text = f"These covariates are related to the plotted dimensions {details}: "
            text += f"{with_values(significant, 'R² = {:.2f}', _MAX_NAMED)}."
        if len(table) > 1:
            text += " Each is tested by itself, with no correction for the number of tests."
        yield Fact("covariates", text)
        if self.strata is not None:
            between = [display_name(name) for name in tests.between_strata]
            yield Fact(
                "covariates", strata.sentence(self.strata, between, len(between) == len(table))
            )
        yield Section("covariates", "Covariates", tests.table, _COLUMNS)


def _tests(fit: Ordination, layer: Covariates) -> CovariateTests:
    cases = by_case(fit)
    variables = layer.variables.take(cases.table.rows)
    missing = variables.missing()
    if missing:
        warn(
            f"There are missing values in {listed(missing)}. Each covariate was fitted and tested "
            "on the rows that have it."
        )
    results, between, log_ways, unconfirmed = {}, [], {}, []
    for name in track(list(variables.columns), "Covariates"):
        is_known = ~missing.get(name, np.zeros(len(cases.table), dtype=bool))
        rows, weights = observations(cases, is_known, "covariates()")
        variable = variables.select([name]).take(rows)
        column = variable.columns[name]
        if isinstance(column, Factor):
            codes, needed = column.codes, len(column.levels)
        else:  # A number needs more rows than its regression has coefficients.
            codes, needed = np.unique(column, return_inverse=True)[1], fit.rank + 1
        if len(rows) <= needed or not codes.any():
            continue
        is_factor = isinstance(column, Factor)
        in_source, tested = cases.table.source_rows[rows], f"The covariate {listed([name])}"
        shuffling = strata.shuffling_for(layer.strata, in_source, codes, tested, is_factor)
        products = _in_plot(cases.scores[rows], weights, is_whitened=not is_factor)
        constant = (products.roots / np.linalg.norm(products.roots))[:, None]
        orders = shuffling.orders(layer.seed)
        inertia, p_value = _permanova(variable, products, constant, orders, layer.permutations)
        r2 = min(inertia / products.trace if is_factor else inertia, 1.0)
        if weights is not None and fit.columns is not None and not is_factor:
            r2 = _r2_of_counts(cases.scores[rows], weights, column)
        results[name] = r2, p_value
        log_ways[name] = shuffling.log_arrangements(codes, is_factor)
        if shuffling.moves_strata:
            between.append(name)
        if fit.is_supervised and class_tests.rejects(p_value):
            # No overfitting can lower the p-value in all the dimensions, after any given variables.
            products = InnerProducts.of(overfitting.neutral_space(fit).take(rows), weights)
            removed = overfitting.removed_basis(fit, rows, products.roots)
            orders = shuffling.orders(layer.seed)
            _, p_value = _permanova(variable, products, removed, orders, _CHECK_PERMUTATIONS)
            if not class_tests.rejects(p_value):
                unconfirmed.append(name)
    if untested := [name for name in variables.columns if name not in results]:
        problem = f"The covariates {listed(untested)} are constant, or have too few rows"
        if not results:
            raise BiplotError(f"{problem} for their levels. Give other variables.")
        warn(f"{problem} for their levels, so they were neither tested nor drawn.")
    rows_of_table = [results.get(name, (np.nan, np.nan)) for name in variables.columns]
    table = pd.DataFrame(rows_of_table, label_index(variables.columns), ["r2", "p_value"])
    return CovariateTests(table, between, log_ways, unconfirmed)


def _in_plot(points: Array, weights: Array | None, is_whitened: bool) -> InnerProducts:
    if is_whitened:  # A number's R² is the inertia that it explains in the whitened points.
        roots = np.ones((len(points), 1)) if weights is None else np.sqrt(weights)[:, None]
        points = extension(roots / np.linalg.norm(roots), points * roots)[0] / roots
    return InnerProducts.of(Space((Euclidean(points),)), weights)


def _permanova(
    variable: SecondTable, products: InnerProducts, removed: Array, orders: Iterator[Array], n: int
) -> tuple[float, float]:
    """The inertia that a covariate explains beyond the removed basis, and its p-value."""
    basis = extension(removed, design_of(variable).matrix * products.roots[:, None])[0]
    if not basis.size:
        return 0.0, 1.0
    tests, hypothesis = TermTests(products, np.hstack([removed[:, 1:], basis])), Hypothesis(basis)
    [p_value] = tests.p_values([hypothesis], orders, n)
    return tests.observed(hypothesis)[0], p_value


def _r2_of_counts(points: Array, masses: Array, values: Any) -> float:
    """A number's R² after correspondence analysis, as vegan's envfit gives it.

    That is the ordinary correlation between the weighted values and their weighted fit, squared.
    It can differ from the weighted R² by a few hundredths, but users compare with vegan.
    """
    roots = np.sqrt(masses)[:, None]
    basis = extension(roots / np.linalg.norm(roots), points * roots)[0]
    weighted = roots[:, 0] * (values - np.average(values, weights=masses))
    return float(
        cosines(weighted, basis @ (basis.T @ weighted)[:, None], np.ones(len(roots)))[0] ** 2
    )


def _drawn(fit: Ordination, layer: Covariates, tests: CovariateTests) -> ExternalVariables:
    """The axes and levels of the covariates, less those that the fit draws already."""
    cases, p_values = by_case(fit), tests.table["p_value"]
    in_fit = () if fit.external is None else fit.external.table.columns
    names = [name for name in p_values.index[p_values <= (layer.max_p or 1)] if name not in in_fit]
    table = layer.variables.select(names).take(cases.table.rows)
    columns: dict[Hashable, Array | Factor] = {}
    for name, column in table.columns.items():
        if name in fit.table.variables:
            name = f"{display_name(name)} (covariate)"
        columns[name] = replace(column, name=name) if isinstance(column, Factor) else column
    table = replace(table, columns=columns)
    drawn = external_variables("Covariate", table, cases.scores, cases.scores, cases.table.weights)
    pairs = zip(columns, p_values[names])
    drawn = replace(
        drawn, not_significant=frozenset(n for n, p in pairs if not class_tests.rejects(p))
    )
    if not (fit.axes.curves and table.numbers):
        return drawn
    # The axes of one biplot are all straight or all curved.
    curved = [added_axis(fit, name, values) for name, values in table.numbers.items()]
    return replace(drawn, axes=joined(curved))


def _cautions_of_variables(fit: Ordination, variables: SecondTable) -> list[str]:
    table = by_case(fit).table
    variables = variables.take(table.rows)
    cautions = imputation.missing_by_term(table, variables, _NAME)
    cautions += circularity.second_table_cautions(table, variables, _NAME)
    if names := circularity.used_by_the_map(fit, variables):
        cautions.append(
            f"The biplot was fitted to {format_labels(names)}, which makes {_NAME} circular. Test "
            "it with anova(), or after an ordination that does not use it."
        )
    return cautions
