"""Rows that lie far out in a PCA's picture (T²), or far off it (Q)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Entry, Glyph, Offer
from ..._errors import BiplotError, counted, listed
from ..._input import arguments
from ..._input.arguments import select
from ..._input.frames import display_name, written_names
from ..._input.source import Source
from ..._linalg import moments
from ..._linalg.sparse_rows import Matrix
from ..._methods.abilities import Subspace
from ..._methods.ordination import Ordination
from ..._statistics import outlyingness, rounding
from ..._statistics.outlyingness import FittedT2, Null
from ..analysis import Analysis
from ..context import Context, Plan
from ..inference import imputation_cautions as imputation
from ..inference.weight_cautions import large_count_cautions
from ..layer import Column, Fact, Layer, Section
from ..points.new_samples import AddedSamples, NewSamples
from ..points.samples import SamplePoints
from . import constant_columns

MOST_NAMED = 15
_MOST_MARKED = 40
_ENOUGH_ROWS = 10  # with seven, a tenth of ordinary new rows have q_p under 0.05
_ENOUGH_COMPLETE_ROWS = 15  # Fewer give too rough an idea of a row without imputed values.
_HARMLESS_GAPS = 0.005  # So small a share of the values hardly lowers Q, even in wide data.
# Q is rounding error if its mean is under twice what rounding gives, and it is at most this
# share of the plotted variance. A row is then off the plane only beyond four standard errors.
_ROUNDING_MARGIN, _ROUNDING_SHARE, _ROUNDING_LIMIT = 2, 1e-3, 4**2
_KINDS = (("t2_p", "o", "Far out: T²"), ("q_p", "s", "Off the plane: Q"))


@dataclass(frozen=True, eq=False)
class Judged:
    """The fitted rows, or the new ones, with the nulls that are theirs."""

    index: pd.Index
    t2: Array
    q: Array
    t2_null: Null
    q_null: Null
    is_new: bool
    rounding: float = 0.0  # The Q that is taken as 0, if the plot holds all but rounding error.
    # New rows by the columns that were constant in the fit: where they have another value.
    moved: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_impossible: Array | bool = False  # Marks those that moved infinitely many deviations.

    def table(self) -> pd.DataFrame:
        columns = {
            "t2": self.t2,
            "t2_p": self.t2_null.p_values(self.t2),
            "q": self.q,
            "q_p": np.where(self.is_impossible, 0.0, self.q_null.p_values(self.q)),
            "new": self.is_new,
        }
        return pd.DataFrame(columns, self.index)

    def limits(self, level: float) -> tuple[float, float]:
        return self.t2_null.limit(level), self.q_null.limit(level)


@dataclass(frozen=True, eq=False)
class Outliers:
    fitted: Judged
    new: Judged | None
    level: float

    @property
    def sets(self) -> list[Judged]:
        return [self.fitted] if self.new is None else [self.fitted, self.new]

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.concat([own.table() for own in self.sets])

    @cached_property
    def flagged(self) -> Array:
        """The positions in the table of those beyond either limit, the most extreme first."""
        least = self.table[["t2_p", "q_p"]].to_numpy().min(axis=1)
        rows = np.flatnonzero(least <= self.level)
        # Far enough out every p-value is 0.
        sizes = self.table[["t2", "q"]].to_numpy()[rows] / np.maximum(
            self.fitted.limits(self.level), 1e-100
        )
        return rows[np.lexsort((-sizes.max(axis=1), least[rows]))]


@dataclass(frozen=True, eq=False, kw_only=True)
class OutlierSearch(Layer[Outliers]):
    call = "outliers"

    level: float

    @classmethod
    def of_call(cls, level: float) -> "OutlierSearch":
        return cls(level=arguments.number("level", level, 0, 0.5, above=True))

    def compute(self, analysis: Analysis) -> Outliers:
        fit, new = analysis.base, analysis.result(AddedSamples)
        fitted, judged = analysis.step(_judge_fitted, fit), None
        if new is not None:
            data, nulls = analysis.layers[AddedSamples].data, analysis.step(_new_nulls, fit, fitted)
            judged = analysis.step(_judge_new, analysis.source, fit, fitted, data, new, nulls)
        return analysis.step(Outliers, fitted, judged, self.level)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, new = analysis.base, self.compute(analysis).new
        cautions, count = large_count_cautions(fit, "outliers()"), fit.table.observations
        if fit.has_fractional_weights:
            cautions.append(
                "The weights are not whole numbers, so outliers() takes each row as one "
                "observation, and its p-values are rough. If they stand for counts, give the "
                "counts."
            )
        if new is not None and count < _ENOUGH_ROWS:
            cautions.append(
                f"With only {count} fitted rows, outliers() gives new rows p-values that are too "
                f"small. Fit {_ENOUGH_ROWS} rows or more."
            )
        gaps, is_complete = imputation.gaps(fit.table), imputation.complete_rows(fit.table)
        if is_complete.sum() < _ENOUGH_COMPLETE_ROWS and gaps.sum() > _HARMLESS_GAPS * gaps.size:
            cautions.append(
                f"Only {is_complete.sum()} of the fitted rows are complete, so outliers() gives "
                "p-values that are too small to rows with few imputed values. Drop the columns "
                f"with the most gaps, or add rows, until {_ENOUGH_COMPLETE_ROWS} are complete."
            )
        if new is not None and (moved := new.moved.to_numpy(dtype=bool)).any():
            effect = "so their p-value of Q is 0" if fit.table.scaled else "which counts in their Q"
            cautions.append(
                f"The new rows {listed(new.index[moved.any(axis=1)], 4)} differ from the fitted "
                f"ones in {listed(new.moved.columns[moved.any(axis=0)], 4)}, where those are "
                f"constant, {effect}. To ignore this, drop such columns from the new data."
            )
        return cautions

    def plan(self, plan: Plan, context: Context) -> None:
        found = self.compute(context.analysis)
        marked = self._shown(context)[:_MOST_MARKED]
        plan.framed_rows.append(marked[marked < len(found.fitted.index)])
        plan.has_own_names |= len(marked) > 0

    def _shown(self, context: Context) -> Array:
        """The outliers, but for those whose points the user has left out."""
        found, layers = self.compute(context.analysis), context.analysis.layers
        groups = select(layers[SamplePoints].style.which, context.group_levels, "groups")
        is_shown = np.zeros(len(found.table), dtype=bool)
        count = len(found.fitted.index)
        is_shown[:count] = np.isin(context.group_codes, groups)
        if found.new is not None:
            which = layers[AddedSamples].style.which
            is_shown[count + select(which, found.new.index, "new samples")] = True
        return found.flagged[is_shown[found.flagged]]

    def draw(self, canvas: Canvas, context: Context) -> None:
        found, shown = self.compute(context.analysis), self._shown(context)
        if not len(found.flagged):
            canvas.note(f"No outliers by T² or Q at p ≤ {self.level:g}.", "No outliers.")
        marked, count = shown[:_MOST_MARKED], len(found.fitted.index)
        places, groups = context.sample_places(canvas), context.group_codes
        if found.new is not None:
            added = context.analysis.layers[AddedSamples].places(canvas, context.analysis)
            places, groups = np.vstack([places, added]), np.append(groups, [-1] * len(added))
        places, groups = places[marked], groups[marked]
        new_size = 1.2 * palette.size_and_opacity(len(found.table) - count)[0]
        sizes = 1.4 * np.where(marked < count, palette.size_and_opacity(count)[0], new_size) + 2.2
        for column, shape, kind in _KINDS:
            own = found.table[column].to_numpy()[marked] <= self.level
            ring = Glyph("point", palette.ALARM, shape, 4.4, hollow=True)
            look = ring.as_mark() | {"size": sizes[own], "group": groups[own]}
            canvas.mark("outlier", places[own], prominent=True, **look)
            if own.any():
                canvas.entries.append(Entry(f"{kind}, p ≤ {self.level:g}", (ring,)))
        if len(marked) < len(shown):
            text = f"The {len(marked)} most extreme of {len(shown):,} outliers are marked."
            canvas.note(text, f"{len(marked)} of {len(shown):,} outliers marked.")
        self._name(canvas, context, marked, places, groups, sizes)

    def _name(
        self,
        canvas: Canvas,
        context: Context,
        marked: Array,
        places: Array,
        groups: Array,
        sizes: Array,
    ) -> None:
        """Name those that have no label yet, unless the user wants none."""
        found, layers = self.compute(context.analysis), context.analysis.layers
        labels = canvas.frame("labels")
        labels = labels[labels["role"].isin(("sample", "new"))]
        taken = set(zip(labels["x"], labels["y"]))
        is_wanted = np.where(
            marked < len(found.fitted.index),
            layers[SamplePoints].style.label is not False,
            layers[AddedSamples].style.label is not False,
        )
        bare = [at for at in np.flatnonzero(is_wanted) if tuple(places[at, :2]) not in taken]
        if not bare:
            return
        noun = "outliers" if len(bare) == len(found.flagged) else "marked outliers"
        if len(bare) < len(marked):
            noun = f"further {noun}"
        canvas.offers["outlier"] = Offer(len(bare), noun, "the most extreme", False)
        named = bare[:MOST_NAMED]
        canvas.label(
            "outlier",
            places[named],
            text=[display_name(name) for name in found.table.index[marked[named]]],
            group=groups[named],
            color=palette.ALARM,
            size=palette.LABEL_SIZE,
            clearance=sizes[named],
            offer="ranked",
            priority=1 / np.arange(1, len(named) + 1),
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        found = self.compute(analysis)
        table = found.table.iloc[found.flagged]
        for own in found.sets:
            tests = 2 if found.fitted.q.any() else 1
            by_chance = len(own.index) * (1 - (1 - self.level) ** tests)
            names = table.index[table["new"].to_numpy() == own.is_new]
            rows = counted(len(own.index), "new sample" if own.is_new else "sample")
            listing = f": {written_names(names)}" if len(names) else "."
            yield Fact(
                "outliers",
                f"Outliers by T² or Q (p ≤ {self.level:g}): {len(names):,} of {rows}, where "
                f"chance gives about {by_chance:,.{0 if by_chance >= 10 else 1}f}{listing}",
            )
        if len(table):
            columns = {
                "t2": Column("T²", "how far out the sample lies in the picture (Hotelling)"),
                "t2_p": Column("p of T²", form="p"),
                "q": Column("Q", "its squared distance from the picture's plane"),
                "q_p": Column("p of Q", form="p"),
                "new": Column("New sample"),
            }
            shown = table.drop(columns="new") if found.new is None else table
            title = "Outliers, from the most extreme"
            yield Section("outliers", title, table, columns, shown=shown)


def _subspace(fit: Ordination) -> Subspace:
    if fit.subspace is None:
        remedy = "Use pca()."
        if fit.geometry.origin is not None:
            remedy = "Use pca(), or typicality() for new rows."
        raise BiplotError(
            "outliers() measures distances within and from the principal components of "
            f"numeric variables, which this {fit.method} biplot does not show. {remedy}"
        )
    if (count := fit.table.observations) < fit.rank + 4:
        raise BiplotError(
            f"outliers() needs {fit.rank + 4} rows or more to learn what is ordinary in "
            f"{counted(fit.rank, 'dimension')}, and there are {count}. Fit more rows."
        )
    return fit.subspace


def _statistics(fit: Ordination, values: Matrix, scores: Array) -> tuple[Array, Array]:
    subspace, scale = _subspace(fit), fit.table.counted_scale
    q = outlyingness.residual_squares(values, subspace.center, scale, subspace.basis)
    return outlyingness.t_squared(scores, fit.scores, fit.table.frequencies), q


def _reference_rows(fit: Ordination) -> Array:
    """Mark the rows that show what is ordinary: the complete ones, if there are enough."""
    is_complete = imputation.complete_rows(fit.table)
    return is_complete | (is_complete.sum() < _ENOUGH_COMPLETE_ROWS)


def _rounding_limit(fit: Ordination, q: Array) -> float:
    """The largest Q that rounding explains, if it explains the fitted rows' Q; otherwise 0."""
    table, subspace = fit.table, _subspace(fit)
    mean = float(moments.mean(q, table.frequencies))
    if fit.eigen is not None and 1 - fit.eigen.shares.sum() > _ROUNDING_SHARE:
        return 0.0
    expected = rounding.residual_variance(table.counted_matrix, table.counted_scale, subspace.basis)
    return _ROUNDING_LIMIT * expected if mean <= _ROUNDING_MARGIN * expected else 0.0


def _judge_fitted(fit: Ordination) -> Judged:
    t2, q = _statistics(fit, fit.table.counted_matrix, fit.scores)
    limit = _rounding_limit(fit, q)
    q[q <= limit] = 0
    frequencies, reference = fit.table.frequencies, _reference_rows(fit)
    t2_null = FittedT2(fit.table.observations, fit.rank)
    return Judged(
        fit.table.index,
        t2,
        q,
        outlyingness.for_complete_rows(t2_null, t2, frequencies, reference),
        outlyingness.q_null(q, frequencies, reference, judges_others=False),
        is_new=False,
        rounding=limit,
    )


def _new_nulls(fit: Ordination, fitted: Judged) -> tuple[Null, Null]:
    """The fit leans towards its own rows, so a new one is compared with rows left out of it."""
    table, dims = fit.table, _subspace(fit).dims
    settings = dims, fit.parts.is_centered, table.scaled
    held = outlyingness.held_out(
        table.counted_matrix, table.frequencies, *settings, fitted.t2, fitted.q
    )
    t2_null, reference = outlyingness.new_t2_null(held, fit.rank), _reference_rows(fit)[held.rows]
    return (
        outlyingness.for_complete_rows(t2_null, held.t2, held.frequencies, reference),
        outlyingness.q_null(held.q, held.frequencies, reference, judges_others=True),
    )


def _judge_new(
    source: Source,
    fit: Ordination,
    fitted: Judged,
    data: pd.DataFrame,
    new: NewSamples,
    nulls: tuple[Null, Null],
) -> Judged:
    t2, q = _statistics(fit, new.rows.values, new.scores)
    # Rounding also tilts the plane a little, which shows more in a row that lies far out.
    q[q <= fitted.rounding * (1 + t2 / len(fit.table))] = 0
    # A constant column is at right angles to the plane. It has no deviation to scale it by.
    movements = constant_columns.movements(source, fit.table, data, len(q))
    squares = (movements.to_numpy(dtype=float) ** 2).sum(axis=1)
    return Judged(
        new.rows.index,
        t2,
        q + squares,
        *nulls,
        is_new=True,
        moved=movements != 0,
        is_impossible=(squares > 0) & fit.table.scaled,
    )
