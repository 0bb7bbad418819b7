"""The layer that marks and reports the outliers of a fit, by Hotelling's T² and the Q residual."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.parts import OptionalLabels
from ..._errors import counted, listed
from ..._input import arguments, display_name, format_labels, label_index
from ..._input.arguments import select
from ..._linalg import moments
from ..._methods.ordination import Ordination
from ..._methods.refitting import on_leading_dimensions
from .. import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..inference import imputation
from ..inference.weight_cautions import large_count_cautions
from ..points.new_samples import AddedSamples, NewSamples
from ..points.samples import SamplePoints
from ..wording import lowest, percent
from . import outlier_tests

MAX_NAMED = 15
_MAX_MARKED = 40
_MAX_EXPLAINED = 200  # The statistics of this many outliers are split by variable.
# Up to this many variables are named as causes, until they make this share of a statistic.
_MAX_CAUSES, _ENOUGH_SHARE = 3, 0.6
_ENOUGH_ROWS = 10  # With seven rows, a tenth of ordinary new rows have q_p under 0.05.
# So small a share of the values hardly lowers Q, even in wide data.
_HARMLESS_MISSING_SHARE = 0.005
_KINDS = (("t2_p", "o", "Far out: T²"), ("q_p", "s", "Off the plane: Q"))


@dataclass(frozen=True, eq=False)
class Outliers:
    fitted: outlier_tests.TestedRows
    new: outlier_tests.TestedRows | None
    level: float  # This is the significance level of each test.
    fit: Ordination  # It has the dimensions that were tested.
    dims: int | None  # This is None if those are the plotted ones.

    @property
    def space(self) -> str:
        """What T² is measured in, and Q from."""
        if self.dims is None:
            return "the plotted plane"
        return "the first component" if self.dims == 1 else f"the first {self.dims} components"

    @property
    def sets(self) -> list[outlier_tests.TestedRows]:
        return [self.fitted] if self.new is None else [self.fitted, self.new]

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.concat([rows.table() for rows in self.sets])

    @cached_property
    def flagged(self) -> Array:
        """The positions in the table of those beyond either limit, the most extreme first."""
        smallest_p = self.table[["t2_p", "q_p"]].to_numpy().min(axis=1)
        rows = np.flatnonzero(smallest_p <= self.level)
        # Far enough out every p-value is 0.
        limits = np.maximum(self.fitted.limits(self.level), 1e-100)
        ratios_to_limit = self.table[["t2", "q"]].to_numpy()[rows] / limits
        return rows[np.lexsort((-ratios_to_limit.max(axis=1), smallest_p[rows]))]


class OutlierSearch(Layer[Outliers]):
    call, draws_groups = "outliers", True

    level: float
    dims: int | None = None

    @classmethod
    def from_arguments(cls, level: float, dims: int | None) -> "OutlierSearch":
        dims = None if dims is None else arguments.integer("dims", dims)
        return cls(level=arguments.number("level", level, 0, 0.5, above=True), dims=dims)

    def n_components(self, analysis: Analysis) -> int | None:
        """How many leading components to test, or None for the plotted ones."""
        return self.dims

    def compute(self, analysis: Analysis) -> Outliers:
        fit, new = analysis.unrotated_fit, analysis.result(AddedSamples)
        if (dims := self.n_components(analysis)) is not None:
            fit = analysis.cached(_with_leading_dimensions, fit, dims)
            new = new and analysis.cached(_placed_again, fit, new)
        fitted, tested_new = analysis.cached(outlier_tests.assess_fitted, fit), None
        if new is not None:
            data = analysis.layers[AddedSamples].data
            nulls = analysis.cached(outlier_tests.new_nulls, fit, fitted)
            tested_new = analysis.cached(
                outlier_tests.assess_new, analysis.source, fit, fitted, data, new, nulls
            )
        return analysis.cached(Outliers, fitted, tested_new, self.level, fit, dims)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, new = analysis.unrotated_fit, self.compute(analysis).new
        cautions, count = large_count_cautions(fit, "outliers()"), fit.table.n_observations
        if fit.has_fractional_weights:
            cautions.append(
                "The weights are not whole numbers, so outliers() takes each row as one "
                "observation, and its p-values are only approximate. If the weights stand for "
                "counts, give the counts themselves."
            )
        if new is not None and count < _ENOUGH_ROWS:
            cautions.append(
                f"With only {count} fitted rows, outliers() gives new rows p-values that are too "
                f"small. Fit {_ENOUGH_ROWS} rows or more."
            )
        missing = imputation.missing_cells(fit.table)
        is_complete = imputation.complete_rows(fit.table)
        has_many_missing = missing.sum() > _HARMLESS_MISSING_SHARE * missing.size
        if has_many_missing and is_complete.sum() < outlier_tests.ENOUGH_COMPLETE_ROWS:
            cautions.append(
                f"Only {is_complete.sum()} of the fitted rows are complete, so outliers() gives "
                "p-values that are too small for rows with few imputed values. Drop the columns "
                "with the most missing values, or add rows, until "
                f"{outlier_tests.ENOUGH_COMPLETE_ROWS} rows are complete."
            )
        if new is not None and (moved := new.moved.to_numpy(dtype=bool)).any():
            effect = (
                "so their p-value of Q is 0"
                if fit.table.scaled
                else "and this difference is added to their Q"
            )
            cautions.append(
                f"The new rows {listed(new.index[moved.any(axis=1)], 4)} differ from the fitted "
                f"rows in {listed(new.moved.columns[moved.any(axis=0)], 4)}, where those are "
                f"constant, {effect}. To ignore the difference, drop these columns from the new "
                "data."
            )
        return cautions

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        outliers = self.compute(context.analysis)
        marked = self._shown_outliers(context)[:_MAX_MARKED]
        plan.framed_rows.append(marked[marked < len(outliers.fitted.index)])
        plan.has_requested_labels |= len(marked) > 0

    def _shown_outliers(self, context: Context) -> Array:
        """The positions of the outliers, without those whose points the user has hidden."""
        outliers, layers = self.compute(context.analysis), context.analysis.layers
        groups = select(layers[SamplePoints].style.which, context.group_levels, "groups")
        is_shown = np.isin(context.group_codes, groups)
        if outliers.new is not None:
            chosen = select(layers[AddedSamples].style.which, outliers.new.index, "new samples")
            is_shown = np.append(is_shown, np.isin(np.arange(len(outliers.new.index)), chosen))
        return outliers.flagged[is_shown[outliers.flagged]]

    def draw(self, canvas: Canvas, context: Context) -> None:
        outliers, shown = self.compute(context.analysis), self._shown_outliers(context)
        if not len(outliers.flagged):
            canvas.note(f"No outliers by T² or Q at p ≤ {self.level:g}.", "No outliers.")
        marked, n_fitted = shown[:_MAX_MARKED], len(outliers.fitted.index)
        places, groups = context.sample_places(canvas), context.group_codes
        if outliers.new is not None:
            added = context.analysis.layers[AddedSamples].places(canvas, context.analysis)
            places, groups = np.vstack([places, added]), np.append(groups, [-1] * len(added))
        places, groups = places[marked], groups[marked]
        new_size = 1.2 * palette.size_and_opacity(len(outliers.table) - n_fitted)[0]
        fitted_size = palette.size_and_opacity(n_fitted)[0]
        sizes = 1.4 * np.where(marked < n_fitted, fitted_size, new_size) + 2.2
        for column, shape, kind in _KINDS:
            is_flagged = outliers.table[column].to_numpy()[marked] <= self.level
            kind = kind if outliers.dims is None else kind.replace("the plane", "the model")
            ring = Glyph("point", palette.ALARM, shape, 4.4, hollow=True)
            look = ring.as_mark() | {"size": sizes[is_flagged], "group": groups[is_flagged]}
            canvas.mark("outlier", places[is_flagged], prominent=True, **look)
            if is_flagged.any():
                canvas.entries.append(Entry(f"{kind}, p ≤ {self.level:g}", (ring,)))
        if outliers.dims is not None:
            canvas.note(f"T² and Q use {outliers.space}.", f"T², Q: {outliers.dims} components.")
        if len(marked) < len(shown):
            text = f"The {len(marked)} most extreme of {len(shown):,} outliers are marked."
            canvas.note(text, f"{len(marked)} of {len(shown):,} outliers marked.")
        self._label(canvas, context, marked, places, groups, sizes)

    def _label(
        self,
        canvas: Canvas,
        context: Context,
        marked: Array,
        places: Array,
        groups: Array,
        sizes: Array,
    ) -> None:
        """Label the marked outliers that have no label yet, unless the user wants no labels."""
        outliers, layers = self.compute(context.analysis), context.analysis.layers
        labels = canvas.frame("labels")
        labels = labels[labels["role"].isin(("sample", "new"))]
        taken = set(zip(labels["x"], labels["y"]))
        is_wanted = np.where(
            marked < len(outliers.fitted.index),
            layers[SamplePoints].style.label is not False,
            layers[AddedSamples].style.label is not False,
        )
        wanted = np.flatnonzero(is_wanted)
        unlabelled = [row for row in wanted if tuple(places[row, :2]) not in taken]
        if not unlabelled:
            return
        noun = "outliers" if len(unlabelled) == len(outliers.flagged) else "marked outliers"
        if len(unlabelled) < len(marked):
            noun = f"further {noun}"
        canvas.offers["outlier"] = OptionalLabels(len(unlabelled), noun, "the most extreme", False)
        named = unlabelled[:MAX_NAMED]
        canvas.label(
            "outlier",
            places[named],
            text=[display_name(name) for name in outliers.table.index[marked[named]]],
            group=groups[named],
            color=palette.ALARM,
            size=palette.LABEL_SIZE,
            clearance=sizes[named],
            offer="ranked",
            priority=1 / np.arange(1, len(named) + 1),
        )

    def methods(self, analysis: Analysis) -> str:
        return (
            f"Outliers were sought by Hotelling's T² within {self.compute(analysis).space}, and by "
            f"the squared residual (Q), each at the level {self.level:g}."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        outliers = self.compute(analysis)
        table = outliers.table.iloc[outliers.flagged]
        space = "" if outliers.dims is None else f"on {outliers.space}, "
        for tested in outliers.sets:
            n_tests = 2 if outliers.fitted.q.any() else 1
            by_chance = len(tested.index) * (1 - (1 - self.level) ** n_tests)
            names = table.index[table["new"].to_numpy() == tested.is_new]
            rows = counted(len(tested.index), "new sample" if tested.is_new else "sample")
            listing = f": {format_labels(names)}" if len(names) else ""
            yield Fact(
                "outliers",
                f"Two tests (T² and Q, {space}each at p ≤ {self.level:g}) find "
                f"{counted(len(names), 'outlier')} among {rows}{listing}. "
                f"About {by_chance:,.{0 if by_chance >= 10 else 1}f} outliers would be expected "
                "by chance.",
            )
        if len(table):
            columns = {
                "t2": Column(
                    "T²",
                    f"Hotelling's measure of the distance from the centre, within {outliers.space}",
                ),
                "t2_p": Column("p of T²", form="p"),
                "q": Column("Q", f"the squared distance from the sample to {outliers.space}"),
                "q_p": Column("p of Q", form="p"),
                "new": Column("New sample"),
                "cause": Column(
                    "Mainly because of",
                    "the variables with the largest shares of the significant statistic. For Q, "
                    "high means higher than the other variables suggest",
                ),
            }
            parts, texts = _causes(outliers, analysis.result(AddedSamples))
            shown = table.drop(columns="new") if outliers.new is None else table
            shown = shown.assign(cause=texts)
            yield Section("outliers", "Outliers, most extreme first", table, columns, shown=shown)
            yield Section("outlier_contributions", "", parts, shown=parts.iloc[:0])


def _with_leading_dimensions(fit: Ordination, count: int) -> Ordination:
    outlier_tests.subspace_of(fit)
    larger = on_leading_dimensions(fit, count, "outliers()")
    return replace(larger, recipe=fit.recipe and fit.recipe.with_dims(count))


def _placed_again(fit: Ordination, new: NewSamples) -> NewSamples:
    assert not isinstance(fit.placing, str)
    return NewSamples(new.rows, fit.placing.place(new.rows))


def _causes(outliers: Outliers, new: NewSamples | None) -> tuple[pd.DataFrame, list[str]]:
    """Split T² and Q of the most extreme outliers by variable, and name the main causes.

    A part of Q is a squared residual. A part of T² is the variable's deviation times its weight in
    the row's direction, which is negative if the variable pulls the row towards the centre.
    """
    fit, table, rows = outliers.fit, outliers.fit.table, outliers.flagged[:_MAX_EXPLAINED]
    fitted, subspace = table.matrix_with_constants, outlier_tests.subspace_of(fit)
    values = [
        fitted[row] if row < len(table) or new is None else new.rows.values[row - len(table)]
        for row in rows.tolist()
    ]
    deviations = (np.array(values) - subspace.center) / table.scale_with_constants
    projections = deviations @ subspace.basis
    residuals = subspace.residuals(deviations)
    # The scores may be rescaled and reflected, so their variances come from the basis.
    principal = fit.scores if fit.parts.principal_rows is None else fit.parts.principal_rows()
    squares = moments.mean(principal**2, table.frequencies)
    variances = squares * table.n_observations / (table.n_observations - 1)
    of_t2 = deviations * ((projections / variances) @ subspace.basis.T)
    tested, names = outliers.table.iloc[rows], label_index(table.numeric_with_constants)
    statistics = ("t2", "T²", of_t2, deviations), ("q", "Q", residuals**2, residuals)
    frames = {}
    texts: list[list[str]] = [[] for _ in outliers.flagged]
    for key, title, parts, signs in statistics:
        frames[key] = pd.DataFrame(parts, tested.index, names)
        for row in np.flatnonzero(tested[f"{key}_p"] <= outliers.level):
            if (parts[row] > 0).any():
                texts[row].append(f"{title}: {_largest_parts(names, parts[row], signs[row])}")
    return pd.concat(frames), ["; ".join(text) for text in texts]


def _largest_parts(names: pd.Index, parts: Array, signs: Array) -> str:
    shares = parts / parts.clip(min=0).sum()
    top = lowest(-shares, _MAX_CAUSES)
    top = top[: np.searchsorted(shares[top].cumsum(), _ENOUGH_SHARE) + 1]
    return ", ".join(
        f"{display_name(name)} {'high' if sign > 0 else 'low'} ({percent(share)})"
        for name, sign, share in zip(names[top], signs[top], shares[top])
    )
