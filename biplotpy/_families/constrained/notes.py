"""The layer that tells of the constraints of an RDA or a CCA, in the caption and the summary."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._canvas.canvas import Canvas
from ..._input.frames import display_name, format_labels
from ..._input.second_tables import SecondTable
from ..._layers.analysis import Analysis
from ..._layers.context import Context
from ..._layers.hierarchy import Clustering
from ..._layers.inference import circularity
from ..._layers.layer import Column, Fact, Layer, Section
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.wording import in_words
from ..._methods.abilities import Constraints
from ..._methods.external_variables import correlations
from ..._methods.ordination import Ordination
from .solution import Solution

_HIGH_VIF = 10  # This is the usual rule of thumb.
_INERTIA_COLUMNS = {"share": Column("Share", form="percent")}
_VIF_COLUMNS = {
    "vif": Column(
        "VIF", "the variance inflation factor, which is 1 if the other constraints are unrelated"
    )
}


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstraintNotes(Layer[None]):
    """Every chain has this layer. It does nothing unless the ordination has constraints."""

    call = "constraints"

    def cautions(self, analysis: Analysis) -> list[str]:
        fit = analysis.unrotated_fit
        if fit.constraints is None:
            return []
        cautions = list(analysis.cached(_circular_constraints, fit))
        classes = analysis.layers[ClassRegions]
        # A model classifies the plotted points, from which the given variables are gone.
        uses_space = {
            "hierarchy": analysis.layers.get(Clustering) is not None,
            "classify": classes.is_requested and classes.rule.model is None,
        }
        if fit.constraints.solution.request.given is not None:
            cautions += [
                f"{call}() uses all the variation of the responses, including that of the given "
                "variables, which the biplot leaves out. Its results may not match the figure."
                for call in uses_space
                if uses_space[call]
            ]
        return cautions

    def draw(self, canvas: Canvas, context: Context) -> None:
        if (constraints := context.analysis.fit.constraints) is None:
            return
        solution = constraints.solution
        explained = f"{solution.r2:.1%}{_adjusted(solution)}"
        canvas.note(f"The constraints explain {explained}.", f"R² {explained}.", "fit")
        if solution.request.given is not None:
            given = solution.request.given.columns
            text, brief = (f"Given {format_labels(given, most)}." for most in (12, 2))
            canvas.note(text, brief, "fit")
        if solution.shows_fitted:
            canvas.note("Samples are at their fitted scores.", "Fitted scores.", "caution")
        else:
            canvas.note("Samples are at their observed scores.", kind="detail")
        if residual := _residual_sentence(constraints):
            canvas.note(residual, "")
        if solution.is_overfitted:
            canvas.note("There are too many constraints.", "Too many constraints.", "caution")

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if (constraints := analysis.fit.constraints) is None:
            return
        solution, request = constraints.solution, constraints.solution.request
        yield Fact("overview", f"The constraints are {_described(solution.model.design.table)}.")
        if request.formula is not None:
            terms = format_labels([term.name for term in solution.model.terms], 30)
            yield Fact("overview", f"The model has the terms {terms}.")
        if solution.model.given is not None:
            given = _described(solution.model.given.table)
            yield Fact("overview", f"The effect of these variables was removed first: {given}.")
            text = "The axes, correlations and predictivities refer to the variation that remains."
            yield Fact("overview", text)
        yield from _explained(analysis.fit, solution)
        if residual := _residual_sentence(constraints):
            plotted = constraints.plotted
            share = plotted.values[plotted.is_constrained].sum() / solution.total
            yield Fact("constraints", f"{residual} Only {share:.1%} is both plotted and explained.")
        yield Fact("method notes", _scores_sentence(constraints))
        table = solution.inertia_table()
        shown = table if request.given is not None else table.drop("conditioned")
        yield Section("inertia", "Partition of the inertia", table, _INERTIA_COLUMNS, shown=shown)
        yield from _variance_inflation(solution)
        yield from _correlations(analysis.fit)


def _circular_constraints(fit: Ordination) -> list[str]:
    assert fit.constraints is not None
    table = fit.constraints.solution.model.design.table
    return circularity.second_table_cautions(fit.table, table, "the fit and its tests")


def _described(table: SecondTable) -> str:
    names = [f"{display_name(name)} (numeric)" for name in table.numbers]
    names += [f"{display_name(f.name)} ({len(f.levels):,} levels)" for f in table.factors]
    return in_words(names[:20], len(names[20:]))


def _adjusted(solution: Solution) -> str:
    return "" if np.isnan(solution.adjusted_r2) else f" (adjusted {solution.adjusted_r2:.1%})"


def _explained(fit: Ordination, solution: Solution) -> Iterator[Fact]:
    text = f"In all their dimensions, the constraints explain {solution.r2:.1%} of {fit.quality_of}"
    text += " (R²)."
    if not np.isnan(adjusted := solution.adjusted_r2):
        text += f" After allowing for what chance would explain, the adjusted R² is {adjusted:.1%}."
    yield Fact("constraints", text)


def _residual_sentence(constraints: Constraints) -> str:
    plotted = constraints.plotted
    names = [name for name, kept in zip(plotted.names, plotted.is_constrained) if not kept]
    if not names:
        return ""
    verb = "shows" if len(names) == 1 else "show"
    return f"{in_words(names)} {verb} variation that the constraints do not explain."


def _scores_sentence(constraints: Constraints) -> str:
    if constraints.solution.shows_fitted:
        return (
            "Each sample is drawn where its constraints predict it (fitted scores), so the biplot "
            "does not show how far the samples depart from that."
        )
    plotted, weights = constraints.plotted, constraints.solution.model.roots**2
    # The fitted scores are the projections of the observed ones, so this ratio is their r².
    squared = (weights @ plotted.fitted**2) / (weights @ plotted.observed**2)
    parts = [
        f"{np.sqrt(r2):.2f} on {name}"
        for name, r2, is_constrained in zip(plotted.names, squared, plotted.is_constrained)
        if is_constrained
    ]
    agreement = f" The two kinds of score have a correlation of {in_words(parts)}." if parts else ""
    return (
        "Each sample is drawn by its own responses (observed scores). The axes are calibrated to "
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
    yield Section("vif", "Variance inflation", table, _VIF_COLUMNS, meaning=meaning, shown=shown)
    if len(high := vif.index[vif > _HIGH_VIF]) and not (is_alone or has_interactions):
        yield Fact(
            "collinearity",
            f"These constraints are nearly determined by the others (VIF above {_HIGH_VIF}): "
            f"{format_labels(high, 6)}. Their separate effects cannot be told apart.",
        )


def constraint_correlations(fit: Ordination) -> pd.DataFrame:
    """The numeric constraints' correlations with the scores, after any given variables."""
    assert fit.external is not None and fit.constraints is not None
    table = correlations(fit.external.table, fit.scores, fit.table.masses)
    numbers = np.reshape([*fit.external.table.numbers.values()], (-1, len(fit.table))).T
    remaining = fit.constraints.solution.model.remaining_shares(numbers)
    return table.div(np.sqrt(remaining), axis=0).clip(-1, 1).set_axis(fit.dimensions, axis=1)


def _correlations(fit: Ordination) -> Iterator[Section]:
    if not (table := constraint_correlations(fit)).empty:
        meaning = "the correlation (r) of the constraint with that dimension"
        headings = {name: Column(name, meaning, "correlation") for name in fit.dimensions}
        yield Section("constraints", "Numeric constraints", table, headings)
