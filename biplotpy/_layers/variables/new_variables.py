"""New variables, placed in a fit that they did not shape."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, row_blocks
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Entry, Glyph
from ..._errors import BiplotError, counted, listed, warn
from ..._input import arguments
from ..._input.align import is_default, labels_or_length
from ..._input.arguments import select
from ..._input.cleaning.text_numbers import hidden_numbers, looks_numeric
from ..._input.containers import dense_vector
from ..._input.factors import Factor, as_factor
from ..._input.frames import as_frame, label_index, written_names
from ..._input.new_rows import frame_numbers
from ..._input.source import Source, holds_numbers
from ..._linalg.linear import group_means, regression, shares
from ..._methods.categorical.column_axes import ReadableColumns
from ..._methods.ordination import Ordination
from ..._methods.readers import Axes, Levels, joined, no_axes, with_splines
from ..._options import check_limit
from ..analysis import Analysis, mean_points
from ..context import Context
from ..layer import Column, Fact, Layer, Section
from ..points.point_layer import named_points
from ..styles import AxisStyle, PointStyle, restyled
from ..wording import worst
from .axis_styles import check_axes

_HALF = 0.5 - 1e-9  # an axis that reads less than this loses more than it shows


@dataclass(frozen=True, eq=False)
class NewVariables:
    """Numbers become axes, or points beside a table's columns; labels become points."""

    axes: Axes
    levels: tuple[Levels, ...]
    columns: pd.DataFrame | None = None
    factors: tuple[Factor, ...] = ()  # that the levels are of

    @property
    def numeric(self) -> tuple[Hashable, ...]:
        return self.axes.names if self.columns is None else tuple(self.columns.index)


@dataclass(frozen=True, eq=False, kw_only=True)
class AddedVariables(Layer[NewVariables]):
    """``interpolate`` gives its data, and ``new_axes`` the style of its axes."""

    call = "new_axes"

    frame: pd.DataFrame | None = None  # with a row for each of the source's
    which: Any = None
    style: AxisStyle = field(default_factory=AxisStyle)

    def with_data(self, source: Source, values: Any) -> "AddedVariables":
        return self if values is None else replace(self, frame=_aligned_variables(source, values))

    def restyled(self, which: Any, **given: Any) -> "AddedVariables":
        style = restyled(self.style, **given)
        chosen = self.which if which is None else arguments.selection(which)
        return replace(self, asked=True, which=chosen, style=style)

    def calls(self) -> list[str]:
        return super().calls() + ([] if self.frame is None else ["interpolate"])

    def values_named(self, given: Any) -> Any:
        """The values of the new variable that ``given`` names; or else ``given`` itself."""
        is_new = self.frame is not None and isinstance(given, str) and given in self.frame
        return self.frame[given] if self.frame is not None and is_new else given

    def numeric_names(self) -> tuple[Hashable, ...]:
        """The new variables that are numbers, which is known before there is a fit."""
        return () if self.frame is None else tuple(self.frame.columns[_are_numbers(self.frame)])

    def direction(self, fit: Ordination, name: Hashable) -> Array:
        """The slopes of a new numeric variable's axis, in the picture of this fit."""
        assert self.frame is not None
        if not isinstance(fit.columns, ReadableColumns):
            return _placed(fit, self.frame[[name]]).axes.slopes[:, 0]
        # A column of counts has the direction that its axis would have, were it a fitted one.
        counts, totals = frame_numbers(self.frame[[name]].iloc[fit.table.rows]), fit.table.masses
        if fit.columns.reads_profiles:
            return regression(fit.scores, counts / totals[:, None], totals)[1][:, 0]
        expected = totals[:, None] * counts.sum()
        residuals = (counts - expected) / np.sqrt(expected)
        return regression(fit.scores, residuals, has_intercept=False)[1][:, 0]

    def cosines(self, analysis: Analysis, is_centered: bool = True) -> pd.DataFrame:
        """The numeric ones' correlations with the dimensions; or their cosines, about zero."""
        assert self.frame is not None
        fit, names = _by_case(analysis.fit), list(self.numeric_names())
        values = frame_numbers(self.frame[names].iloc[fit.table.rows])
        masses, scores, turn = fit.table.masses, fit.scores, np.eye(fit.rank)
        if fit.columns is not None and fit.parts.principal_rows is not None:
            # As for a fitted column, these are the cosines of its point in the whole space.
            values, scores = values / masses[:, None], fit.parts.principal_rows()
            turn = fit.in_view(turn)
        rows = [_cosines(column, scores, masses, is_centered) for column in values.T]
        table = np.reshape(rows, (-1, fit.rank)) @ turn
        return pd.DataFrame(table, label_index(names), list(fit.dimensions))

    def compute(self, analysis: Analysis) -> NewVariables | None:
        return None if self.frame is None else analysis.step(_placed, analysis.fit, self.frame)

    def check(self, context: Context, final: bool) -> None:
        found = self.compute(context.analysis)
        if self.asked and found and found.axes.names:
            select(self.which, found.axes.names, "new variables")
            check_axes(self.style, found.axes.names, "new variables")
        elif self.asked and final:
            raise BiplotError(
                "new_axes() styles the axes of new variables, and there are none. Add "
                ".interpolate(new_variables=...) with numeric columns."
            )

    def extent(self, analysis: Analysis) -> list[Array]:
        if (found := self.compute(analysis)) is None:
            return []
        columns = [] if found.columns is None else [found.columns.to_numpy()]
        return [own.points for own in found.levels] + columns

    def draw(self, canvas: Canvas, context: Context) -> None:
        """Draw any columns. The axes and levels are drawn together with the fit's own."""
        if (found := self.compute(context.analysis)) is None:
            return
        if (added := found.columns) is not None:
            look = Glyph("point", palette.INK, "v", 3.0)
            places = canvas.place(added.to_numpy(), "columns")
            named_points(
                canvas, "column", PointStyle(), places, added.index, [look] * len(added), label=True
            )
            canvas.entries.append(Entry("New column", (look,)))

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if (added := self.compute(analysis)) is None or self.frame is None:
            return
        fit, names = analysis.fit, self.frame.columns
        how_many = counted(len(names), "new variable")
        yield Fact("additions", f"Added afterwards: {how_many} ({written_names(names)}).")
        if added.numeric:
            yield from _report_numbers(fit, added, self.cosines(analysis), hidden)
        if added.factors:
            meaning = "the share of that dimension's variance that lies between its levels"
            columns = {name: Column(name, meaning, "share") for name in fit.dimensions}
            table = _between_levels(_by_case(fit), added.factors)
            yield Section("new_categories", "New categorical variables", table, columns)


def _report_numbers(
    fit: Ordination, added: NewVariables, table: pd.DataFrame, hidden: Collection[str]
) -> Iterator[Fact | Section]:
    meaning = "the new variable's correlation (r) with that dimension"
    columns = {name: Column(name, meaning, "correlation") for name in fit.dimensions}
    if added.axes.names and "axis_predictivity" not in hidden:
        between = " between the class means" if fit.shows_means and not fit.axes.curves else ""
        meaning = f"the share of its variation{between} that its axis reads"
        columns["axis_predictivity"] = Column("Axis predictivity", meaning, "share")
        read = pd.Series(added.axes.predictivity, table.index)
        table = table.assign(axis_predictivity=read)
        if len(poor := read[read < _HALF]):
            text = f"The new axes read under half of the variation{between} in {worst(poor)}."
            yield Fact("poor variables", text)
    yield Section("new_variables", "New variables", table, columns)


def _cosines(values: Array, scores: Array, masses: Array, is_centered: bool) -> Array:
    """Of one variable with each dimension, over the rows that have it."""
    known = ~np.isnan(values)
    both, masses = np.column_stack([values[known], scores[known]]), masses[known]
    if is_centered:
        both -= np.average(both, axis=0, weights=masses)
    lengths = np.sqrt(masses @ both**2)
    products, divisors = (masses * both[:, 0]) @ both[:, 1:], lengths[0] * lengths[1:]
    return np.divide(products, divisors, out=np.zeros(len(products)), where=divisors > 0).clip(
        -1, 1
    )


def _between_levels(fit: Ordination, factors: tuple[Factor, ...]) -> pd.DataFrame:
    """The share of each dimension's variance between the levels, over the rows that have one."""
    rows = []
    for factor in factors:
        known = factor.codes >= 0
        codes, masses = factor.codes[known], fit.table.masses[known]
        centered = fit.scores[known] - np.average(fit.scores[known], axis=0, weights=masses)
        means = group_means(centered, codes, len(factor.levels), masses)
        rows.append(shares(np.bincount(codes, masses) @ means**2, masses @ centered**2))
    return pd.DataFrame(rows, label_index(factor.name for factor in factors), list(fit.dimensions))


def _aligned_variables(source: Source, values: Any) -> pd.DataFrame:
    frame = as_frame(dense_vector(values), "new_variables")
    if is_default(frame.columns):
        frame.columns = [f"New {number + 1}" for number in frame.columns]
    if isinstance(values, dict) and any(isinstance(v, pd.Series) for v in values.values()):
        values = frame
    rows = source.rows_in(labels_or_length(values, len(frame)), "new_variables")
    return frame.iloc[rows].set_axis(source.index).copy()


def _by_case(fit: Ordination) -> Ordination:
    """The fit with a point for each row of the data: a new variable may differ within a cell."""
    if fit.cases is None:
        return fit
    return replace(fit, table=fit.cases.table, scores=fit.scores[fit.cases.cells])


def _are_numbers(frame: pd.DataFrame) -> Array:
    """Mark the columns of numbers, also those that are written as text."""
    numeric = holds_numbers(frame)
    for position in np.flatnonzero(~numeric):
        column = frame.iloc[:, position]
        numeric[position] = column.dtype not in ("category", bool) and looks_numeric(column)
    return numeric


def _placed(fit: Ordination, frame: pd.DataFrame) -> NewVariables:
    """Place variables that have a value for each row of the source."""
    fit, numeric = _by_case(fit), _are_numbers(frame)
    frame = frame.iloc[fit.table.rows]
    if taken := [name for name in frame.columns if name in fit.table.variables]:
        raise BiplotError(
            f"The fit has the variables {listed(taken)} already. Give the new ones other names."
        )
    if empty := list(frame.columns[frame.isna().all()]):
        raise BiplotError(f"The new variables {listed(empty)} have no values. Drop them.")
    if gappy := list(frame.columns[frame.isna().any()]):
        warn(f"Placed the new variables {listed(gappy)} by the rows that have them.")
    for _, column in frame.loc[:, ~numeric].items():
        if column.dtype != "category" and (reason := hidden_numbers(column)):
            warn(f"Took the values of {listed([column.name])} as levels, since {reason}")
    factors = tuple(as_factor(column, name) for name, column in frame.loc[:, ~numeric].items())
    levels = tuple(_levels(fit, factor) for factor in factors)
    names, values = frame.columns[numeric], frame_numbers(frame.loc[:, numeric])
    if not len(names):
        return NewVariables(no_axes(fit.rank), levels, factors=factors)
    if fit.columns is not None:
        if np.isnan(values).any():
            raise BiplotError("A new column has gaps. If they are zeros, use .fillna(0).")
        places = fit.in_view(fit.columns.place(values))
        return NewVariables(no_axes(fit.rank), levels, pd.DataFrame(places, names), factors)
    each = [_axis(fit, name, column) for name, column in zip(names, values.T)]
    return NewVariables(joined(each), levels, factors=factors)


def _axis(fit: Ordination, name: Hashable, column: Array) -> Axes:
    known = ~np.isnan(column)
    scores, values = fit.scores[known], column[known, None]
    if len(values) <= fit.rank or not np.ptp(values):
        raise BiplotError(
            f"The new variable {listed([name])} is constant, or nearly all missing, so "
            "it has no axis. Leave it out."
        )
    if (copy := _copied_axis(fit, name, values[:, 0], known)) is not None:
        return copy
    line = fit.calibrated(column[:, None], known)
    axes = Axes((name,), *line, values.min(axis=0), values.max(axis=0))
    return with_splines(axes, values, scores) if fit.axes.curves else axes


def _copied_axis(fit: Ordination, name: Hashable, values: Array, known: Array) -> Axes | None:
    """The axis of a fitted variable that has these values, perhaps in other units.

    Fitted anew, it would differ by its gaps, or by the search for a spline.
    """
    fitted, axes, rows = fit.table.matrix, fit.axes, np.flatnonzero(known)
    ends = [values.argmin(), values.argmax()]
    # Single rows and slices are all that a sparse table gives without being made dense.
    (low, high), (start, end) = values[ends], (fitted[row] for row in rows[ends])
    fractions, matches = np.zeros(len(known)), start != end
    fractions[known] = (values - low) / (high - low)
    for block in row_blocks(len(known), len(start)):
        if not matches.any():
            return None
        misfit = fitted[block] - start - np.outer(fractions[block], end - start)
        matches &= np.abs(misfit[known[block]]).max(axis=0, initial=0) <= 1e-9 * np.abs(end - start)
    if not matches.any() or len(rows) < len(known) / 2:
        return None
    at = int(matches.argmax())
    ratio = (high - low) / (end[at] - start[at])
    shift, order = low - ratio * start[at], int(np.sign(ratio))
    curves = [
        ((shift + ratio * own)[::order], points[::order])
        for own, points in axes.curves[at : at + 1]
    ]
    return Axes(
        (name,),
        shift + ratio * axes.intercepts[[at]],
        ratio * axes.slopes[:, [at]],
        axes.predictivity[[at]],
        np.array([low]),
        np.array([high]),
        tuple(curves),
    )


def _levels(fit: Ordination, factor: Factor) -> Levels:
    what = f"The new variable {listed([factor.name])} has {len(factor.levels):,} levels"
    check_limit("max_levels", len(factor.levels), what, "Merge its rare levels")
    points = _copied_points(fit, factor)
    if points is None:
        centroids = mean_points(fit, factor.with_missing_level())[: len(factor.levels)]
        points = fit.level_points(centroids)
    return Levels.nearest_point(factor.name, factor.levels, points)


def _copied_points(fit: Ordination, factor: Factor) -> Array | None:
    """The points of a fitted variable that has these levels, perhaps by other names."""
    known = factor.codes >= 0
    codes = factor.codes[known]
    first = np.unique(codes, return_index=True)[1]
    for fitted, levels in zip(fit.table.factors, fit.levels):
        theirs = fitted.codes[known]
        matching = theirs[first]
        is_one_to_one = len(np.unique(matching)) == len(matching)
        if is_one_to_one and np.array_equal(matching[codes], theirs) and known.mean() >= 0.5:
            return levels.points[matching]
    return None
