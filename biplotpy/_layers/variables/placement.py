"""Compute the axes and points of supplementary variables, which took no part in the fit."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, row_blocks
from ..._canvas import palette
from ..._errors import BiplotError, listed, warn
from ..._input import Factor
from ..._input.cleaning.text_numbers import hidden_numbers, looks_numeric
from ..._input.column_warnings import merged_warnings, warn_of_column
from ..._input.factors import as_factor
from ..._input.new_rows import frame_numbers
from ..._input.source import holds_numbers
from ..._methods.axes_and_levels import Axes, Levels, joined, no_axes, with_splines
from ..._methods.external_variables import ExternalVariables
from ..._methods.ordination import Ordination
from ..._options import check_limit
from ..analysis import mean_points


@dataclass(frozen=True, eq=False)
class NewVariables:
    """Numbers become axes, or points beside a table's columns; labels become points."""

    axes: Axes
    levels: tuple[Levels, ...]
    columns: pd.DataFrame | None = None
    factors: tuple[Factor, ...] = ()  # These are the variables that the levels belong to.
    # The numbers behind each axis, with one for each row of the data in the fit.
    values: dict[Hashable, Array] = field(default_factory=dict)
    # What the legend calls each variable of a second table, such as "Constraint".
    titles: dict[Hashable, str] = field(default_factory=dict)
    not_significant: frozenset[Hashable] = frozenset()

    def title(self, name: Hashable) -> str:
        return (
            "Not significant"
            if name in self.not_significant
            else self.titles.get(name, "New variable")
        )

    def colors(self, name: Hashable) -> tuple[str, str]:
        """The colours of a variable's line and texts, which differ for each second table."""
        if name not in self.titles:
            return palette.NEW_LINE, palette.NEW_INK
        if name in self.not_significant:
            return palette.PALE, palette.PALE
        is_first_table = self.titles[name] == next(iter(self.titles.values()))
        return palette.EXTERNAL_COLORS[0 if is_first_table else 1]

    @property
    def external_axes(self) -> list[Hashable]:
        """The variables of second tables that have an axis."""
        return [name for name in self.axes.names if name in self.titles]

    @property
    def numeric(self) -> tuple[Hashable, ...]:
        return self.axes.names if self.columns is None else tuple(self.columns.index)


def without_added(added: NewVariables, which: Any) -> Any:
    """A choice of variables without the names of the added ones, which are drawn anyway."""
    names = which if isinstance(which, tuple) else (which,)
    new_names = added.axes.names
    fitted = tuple(name for name in names if not (isinstance(name, str) and name in new_names))
    return which if len(fitted) == len(names) else fitted


def with_external(
    fit: Ordination, new: NewVariables | None, *externals: ExternalVariables
) -> NewVariables | None:
    """Put the variables of second tables before the new ones, so that all are drawn together."""
    merged = new
    for external in reversed(externals):
        merged = merged or NewVariables(no_axes(fit.rank), ())
        names = [*external.axes.names, *(levels.name for levels in external.levels)]
        later = {*merged.numeric, *(levels.name for levels in merged.levels)}
        if shared := [name for name in names if name in later]:
            raise BiplotError(
                f"The biplot has the {external.title.lower()} {listed(shared)} already. Give the "
                "new variables other names."
            )
        merged = NewVariables(
            joined([external.axes, merged.axes]),
            (*external.levels, *merged.levels),
            merged.columns,
            (*external.table.factors, *merged.factors),
            external.table.numbers | merged.values,
            dict.fromkeys(names, external.title) | merged.titles,
            external.not_significant | merged.not_significant,
        )
    return merged


def by_case(fit: Ordination) -> Ordination:
    """The fit with a point for each row of the data: a new variable may differ within a cell."""
    if fit.cases is None:
        return fit
    return replace(fit, table=fit.cases.table, scores=fit.scores[fit.cases.cells])


def are_numbers(frame: pd.DataFrame) -> Array:
    """Mark the columns of numbers, also those that are written as text."""
    numeric = holds_numbers(frame)
    for position in np.flatnonzero(~numeric):
        column = frame.iloc[:, position]
        numeric[position] = column.dtype not in ("category", bool) and looks_numeric(column)
    return numeric


@merged_warnings()
def place_variables(fit: Ordination, frame: pd.DataFrame) -> NewVariables:
    """Place variables that have a value for each row of the source."""
    fit, numeric = by_case(fit), are_numbers(frame)
    frame = frame.iloc[fit.table.rows]
    if taken := [name for name in frame.columns if name in fit.table.variables]:
        raise BiplotError(
            f"The fit has the variables {listed(taken)} already. Give the new ones other names."
        )
    if empty := list(frame.columns[frame.isna().all()]):
        raise BiplotError(f"The new variables {listed(empty)} have no values. Drop them.")
    if incomplete := list(frame.columns[frame.isna().any()]):
        warn(
            f"The new variables {listed(incomplete)} have missing values, so they were placed "
            "using only the rows that have them."
        )
    for _, column in frame.loc[:, ~numeric].items():
        if column.dtype != "category" and (reason := hidden_numbers(column)):
            message = (
                f"The values of {listed([column.name])} were treated as levels, since {reason}"
            )
            warn_of_column(column.name, "hidden numbers", message)
    factors = tuple(as_factor(column, name) for name, column in frame.loc[:, ~numeric].items())
    levels = tuple(_levels(fit, factor) for factor in factors)
    names, values = frame.columns[numeric], frame_numbers(frame.loc[:, numeric])
    if not len(names):
        return NewVariables(no_axes(fit.rank), levels, factors=factors)
    if fit.columns is not None:
        if np.isnan(values).any():
            raise BiplotError(
                "A new column has missing values. If they stand for zeros, use .fillna(0)."
            )
        places = fit.in_view(fit.columns.place(values))
        return NewVariables(no_axes(fit.rank), levels, pd.DataFrame(places, names), factors)
    axes = [added_axis(fit, name, column) for name, column in zip(names, values.T)]
    return NewVariables(joined(axes), levels, factors=factors, values=dict(zip(names, values.T)))


def added_axis(fit: Ordination, name: Hashable, column: Array) -> Axes:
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

    Fitted anew, it would differ by its missing values, or by the search for a spline.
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
    match = int(matches.argmax())
    ratio = (high - low) / (end[match] - start[match])
    shift, order = low - ratio * start[match], int(np.sign(ratio))
    curves = [
        ((shift + ratio * ticks)[::order], points[::order])
        for ticks, points in axes.curves[match : match + 1]
    ]
    return Axes(
        (name,),
        shift + ratio * axes.intercepts[[match]],
        ratio * axes.slopes[:, [match]],
        axes.predictivity[[match]],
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
