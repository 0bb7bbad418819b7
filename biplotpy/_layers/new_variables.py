"""New variables, placed in a fit that they did not shape."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._canvas import palette
from .._canvas.canvas import Canvas
from .._canvas.parts import Entry, Glyph
from .._errors import BiplotError, listed, warn
from .._input import arguments
from .._input.align import is_default, labels_or_length
from .._input.arguments import select
from .._input.factors import Factor, as_factor
from .._input.frames import as_frame
from .._input.new_rows import frame_numbers
from .._input.source import Source, holds_numbers
from .._input.text_numbers import hidden_numbers, looks_numeric
from .._methods.ordination import Ordination
from .._methods.readers import Axes, Levels, joined, no_axes, with_splines
from .._options import check_limit
from .analysis import Analysis, mean_points
from .context import Context
from .layer import Layer
from .shared.axis_styles import check_axes
from .shared.points import named_points
from .styles import AxisStyle, PointStyle, restyled


@dataclass(frozen=True, eq=False)
class NewVariables:
    """Numbers become axes, or points beside a table's columns; labels become points."""

    axes: Axes
    levels: tuple[Levels, ...]
    columns: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class AddedVariables(Layer[NewVariables]):
    """``interpolate`` gives its data, and ``new_axes`` the style of its axes."""

    call, stage = "new_axes", 55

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


def _aligned_variables(source: Source, values: Any) -> pd.DataFrame:
    frame = as_frame(values, "new_variables")
    if is_default(frame.columns):
        frame.columns = [f"New {number + 1}" for number in frame.columns]
    if isinstance(values, dict) and any(isinstance(v, pd.Series) for v in values.values()):
        values = frame
    rows = source.rows_in(labels_or_length(values, len(frame)), "new_variables")
    return frame.iloc[rows].set_axis(source.index).copy()


def _placed(fit: Ordination, frame: pd.DataFrame) -> NewVariables:
    """Place variables that have a value for each row of the source."""
    if fit.cases is not None:  # a new variable may differ within a cell
        fit = replace(fit, table=fit.cases.table, scores=fit.scores[fit.cases.cells])
    frame = frame.iloc[fit.table.rows]
    if taken := [name for name in frame.columns if name in fit.table.variables]:
        raise BiplotError(
            f"The fit has the variables {listed(taken)} already. Give the new ones other names."
        )
    if empty := list(frame.columns[frame.isna().all()]):
        raise BiplotError(f"The new variables {listed(empty)} have no values. Drop them.")
    if gappy := list(frame.columns[frame.isna().any()]):
        warn(f"Placed the new variables {listed(gappy)} by the rows that have them.")
    numeric = holds_numbers(frame)
    for at in np.flatnonzero(~numeric):
        column = frame.iloc[:, at]
        numeric[at] = column.dtype not in ("category", bool) and looks_numeric(column)
        is_text = not numeric[at] and column.dtype != "category"
        if is_text and (reason := hidden_numbers(column)):
            warn(f"Took the values of {listed([column.name])} as levels, since {reason}")
    factors = [as_factor(column, name) for name, column in frame.loc[:, ~numeric].items()]
    levels = tuple(_levels(fit, factor) for factor in factors)
    names, values = frame.columns[numeric], frame_numbers(frame.loc[:, numeric])
    if not len(names):
        return NewVariables(no_axes(fit.rank), levels)
    if fit.columns is not None:
        if np.isnan(values).any():
            raise BiplotError("A new column has gaps. If they are zeros, use .fillna(0).")
        places = fit.in_view(fit.columns.place(values))
        return NewVariables(no_axes(fit.rank), levels, pd.DataFrame(places, names))
    each = [_axis(fit, name, column) for name, column in zip(names, values.T)]
    return NewVariables(joined(each), levels)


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
    fitted, axes, rows = fit.table.values, fit.axes, np.flatnonzero(known)
    ends = [values.argmin(), values.argmax()]
    (low, high), (start, end) = values[ends], fitted[rows[ends]]
    shares, matches = (values - low) / (high - low), start != end
    for block in row_blocks(len(rows), len(start)):
        if not matches.any():
            return None
        misfit = fitted[rows[block]] - start - np.outer(shares[block], end - start)
        matches &= np.abs(misfit).max(axis=0) <= 1e-9 * np.abs(end - start)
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
