"""The layer that tells of the constraints of an RDA or a CCA, in the caption and the summary."""

from collections.abc import Collection, Hashable, Iterator
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._canvas import Canvas
from ..._errors import listed
from ..._input import display_name, format_labels
from ..._input.second_tables import SecondTable
from ..._layers import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.hierarchy import Clustering
from ..._layers.inference import circularity, overfitting
from ..._layers.inference.bootstrap import Bootstrap
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.wording import in_words
from ..._methods.external_variables import between_levels, correlations
from ..._methods.ordination import Ordination
from ..._report.dimensions import WEAK_CORRELATION, by_variables
from .solution import Dimensions, Solution

_HIGH_VIF = 10  # This is the usual rule of thumb.
_CLEARLY_SIGNIFICANT = 0.01
_INERTIA_COLUMNS = {"share": Column("Share", form="percent")}
_VIF_COLUMNS = {
    "vif": Column(
        "VIF", "the variance inflation factor, which is 1 if the other constraints are unrelated"
    )
}


class ConstraintNotes(Layer[None]):
    follows = "preparation", 1

    solution: Solution
    plotted: Dimensions  # These are as they were before any rotation.

    def cautions(self, analysis: Analysis) -> list[str]:
        fit = analysis.unrotated_fit
        cautions = list(analysis.cached(_circular_constraints, fit, self.solution))
        if analysis.layers.get(Bootstrap) and (weak := analysis.cached(_weak_constraints, fit)):
            cautions.append(
                f"The direction of {listed(weak)} may be due to chance, which the map and each "
                "resample overfit. The bootstrap margin of so weak a constraint is too small. Test "
                "it with anova()."
            )
        classes = analysis.layers[ClassRegions]
        # A model classifies the plotted points, from which the given variables are gone.
        uses_space = {
            "hierarchy": analysis.layers.get(Clustering) is not None,
            "classify": classes.is_requested and classes.rule.model is None,
        }
        if self.solution.request.given is not None:
            cautions += [
                f"{call}() uses all the variation of the responses, including that of the given "
                "variables, which the biplot leaves out. Its results may not match the figure."
                for call in uses_space
                if uses_space[call]
            ]
        return cautions

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.keys_arrows = context.analysis.fit.columns is None

    def dimension_remarks(self, analysis: Analysis) -> list[str]:
        """Name the constraints that go with each dimension, if any do."""
        fit = analysis.fit
        assert fit.external is not None
        pearson = _partial_correlations(fit, self.solution).set_axis(range(fit.rank), axis=1)
        ratios = between_levels(fit.external.table.factors, fit.scores, fit.table.masses) ** 0.5
        strongest = pd.concat([pearson.abs(), ratios]).max()
        return [
            f"Of the constraints, it {by_variables(pearson[dim], ratios[dim], 'constraint')}."
            if strongest[dim] >= WEAK_CORRELATION
            else ""
            for dim in range(fit.rank)
        ]

    def draw(self, canvas: Canvas, context: Context) -> None:
        solution = self.solution
        explained = f"{solution.r2:.1%}"
        if not np.isnan(solution.adjusted_r2):
            explained += f" (adjusted {solution.adjusted_r2:.1%})"
        canvas.note(f"The constraints explain {explained}.", f"R² {explained}.", "fit")
        if solution.request.given is not None:
            given = solution.request.given.columns
            text, brief = (f"Given {format_labels(given, most)}." for most in (12, 2))
            canvas.note(text, brief, "fit")
        if solution.request.shows_fitted:
            canvas.note("Samples are at their fitted scores.", "Fitted scores.", "caution")
        else:
            canvas.note("Samples are at their observed scores.", kind="detail")
        if residual := _residual_sentence(context.analysis.fit, self.plotted):
            canvas.note(residual, "")
        if solution.is_overfitted:
            canvas.note("There are too many constraints.", "Too many constraints.", "caution")

    def methods(self, analysis: Analysis) -> str:
        solution, request, model = self.solution, self.solution.request, self.solution.model
        text = f"The constraints were {_described(model.design.table)}"
        if request.formula is not None:
            text += f", in the model {request.formula}"
        if model.given is not None:
            text += f", after the effect of {_described(model.given.table)} was removed"
        kind = "fitted (LC)" if request.shows_fitted else "observed (WA)"
        chance = "" if solution.weights is None else f" by permutation, with seed {request.seed}"
        return (
            f"{text}. The {kind} scores were plotted. R² was adjusted{chance} "
            "(Peres-Neto et al. 2006)."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        solution, request, plotted = self.solution, self.solution.request, self.plotted
        yield Fact("overview", f"The constraints are {_described(solution.model.design.table)}.")
        if request.formula is not None:
            terms = format_labels([term.name for term in solution.model.terms], 30)
            yield Fact("overview", f"The model has the terms {terms}.")
        if solution.model.given is not None:
            given = _described(solution.model.given.table)
            yield Fact("overview", f"The effect of these variables was removed first: {given}.")
            text = "The axes, correlations and predictivities refer to the variation that remains."
            yield Fact("overview", text)
        yield _explained(analysis.fit, solution)
        if residual := _residual_sentence(analysis.fit, plotted):
            share = plotted.values[plotted.is_constrained].sum() / solution.total
            yield Fact("quality", f"{residual} Only {share:.1%} is both plotted and explained.")
        yield Fact("method notes", _scores_sentence(solution, plotted))
        table = solution.inertia_table()
        shown = table if request.given is not None else table.drop("conditioned")
        yield Section("inertia", "Partition of the inertia", table, _INERTIA_COLUMNS, shown=shown)
        if not (table := _partial_correlations(analysis.fit, solution)).empty:
            meaning = "the correlation (r) of the constraint with that dimension"
            columns = {
                name: Column(name, meaning, "correlation") for name in analysis.fit.dimensions
            }
            yield Section("constraints", "Numeric constraints", table, columns, place="covariates")
        yield from _variance_inflation(solution)


def _weak_constraints(fit: Ordination) -> list[Hashable]:
    """Name the numeric constraints whose effect, or whose direction in the plot, may be chance."""
    assert fit.external is not None
    if not (numbers := fit.external.table.numbers):
        return []
    ratios = overfitting.pseudo_f(
        fit, fit.space, np.column_stack([*numbers.values()]), np.eye(len(numbers))
    )
    # For a random variable, n R² has about a chi-squared distribution.
    p_values = chdtrc(fit.rank, len(fit.table) * fit.external.axes.predictivity)
    is_weak = (ratios < overfitting.MIN_PSEUDO_F) | (p_values > _CLEARLY_SIGNIFICANT)
    return list(compress(numbers, is_weak))


def _circular_constraints(fit: Ordination, solution: Solution) -> list[str]:
    table = solution.model.design.table
    return circularity.second_table_cautions(fit.table, table, "the fit and its tests")


def _described(table: SecondTable) -> str:
    names = [f"{display_name(name)} (numeric)" for name in table.numbers]
    names += [f"{display_name(f.name)} ({len(f.levels):,} levels)" for f in table.factors]
    return in_words(names, 20)


def _explained(fit: Ordination, solution: Solution) -> Fact:
    names, given = format_labels(solution.model.variables, 4), solution.request.given
    after = "" if given is None else f"After allowing for {format_labels(given.columns, 4)}, the"
    text = (
        f"{after or 'The'} constraints ({names}) explain {solution.r2:.1%} of {fit.quality_of} "
        "(R²)."
    )
    if not np.isnan(adjusted := solution.adjusted_r2):
        text += f" The adjusted R², which allows for chance, is {adjusted:.1%}."
    return Fact("explained", text, "Add .anova() to test them.")


def _residual_sentence(fit: Ordination, plotted: Dimensions) -> str:
    names = [name for name, kept in zip(plotted.names, plotted.is_constrained) if not kept]
    if not names:
        return ""
    verb = "shows" if len(names) == 1 else "show"
    when = "Before the rotation, " if fit.mixes_dimensions else ""
    return f"{when}{in_words(names)} {verb} variation that the constraints do not explain."


def _scores_sentence(solution: Solution, plotted: Dimensions) -> str:
    if solution.request.shows_fitted:
        return (
            "Each sample is drawn where its constraints predict it (fitted scores), so the biplot "
            "does not show how far the samples depart from that."
        )
    weights = solution.model.roots**2
    # The fitted scores are the projections of the observed ones, so this ratio is their r².
    squared = (weights @ plotted.fitted**2) / (weights @ plotted.observed**2)
    parts = [
        f"{np.sqrt(r2):.2f} on {name}"
        for name, r2, is_constrained in zip(plotted.names, squared, plotted.is_constrained)
        if is_constrained
    ]
    agreement = f" The two kinds of score have a correlation of {in_words(parts)}." if parts else ""
    return (
        "Each sample is drawn by its own responses (observed scores). The variables are fitted to "
        f"the scores that the constraints predict (fitted scores).{agreement}"
    )


def _variance_inflation(solution: Solution) -> Iterator[Fact | Section]:
    vif = solution.model.variance_inflation()
    table = vif.to_frame("vif")
    is_alone = len(solution.model.terms) == 1 and solution.request.given is None
    shown = table.iloc[:0] if is_alone else None
    has_interactions = any(len(term.parts) > 1 for term in solution.model.terms)
    remark = "An interaction raises the VIFs of its own variables, which does no harm."
    meaning = remark if has_interactions else ""
    yield Section(
        "vif",
        "Variance inflation",
        table,
        _VIF_COLUMNS,
        meaning=meaning,
        shown=shown,
        place="covariates",
    )
    if len(high := vif.index[vif > _HIGH_VIF]) and not (is_alone or has_interactions):
        yield Fact(
            "collinearity",
            f"These constraints are nearly determined by the others (VIF above {_HIGH_VIF}): "
            f"{format_labels(high, 6)}. Their separate effects cannot be told apart.",
        )


def _partial_correlations(fit: Ordination, solution: Solution) -> pd.DataFrame:
    """The numeric constraints' correlations with the scores, after any given variables."""
    assert fit.external is not None
    table = correlations(fit.external.table, fit.scores, fit.table.masses)
    numbers = np.reshape([*fit.external.table.numbers.values()], (-1, len(fit.table))).T
    remaining = solution.model.remaining_shares(numbers)
    return table.div(np.sqrt(remaining), axis=0).clip(-1, 1).set_axis(fit.dimensions, axis=1)
