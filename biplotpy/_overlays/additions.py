"""New samples and new variables, placed in a fit that they did not shape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed
from .._input.factors import Factor, as_factor
from .._input.new_rows import Rows, frame_numbers
from .._input.source import holds_numbers
from .._input.text_numbers import looks_numeric
from .._methods.ordination import Ordination
from .._methods.readers import Axes, Levels, no_axes, with_splines
from .._options import check_limit
from .classify import mean_points


@dataclass(frozen=True, eq=False)
class NewSamples:
    rows: Rows
    scores: Array  # before any turn of the view


@dataclass(frozen=True, eq=False)
class NewVariables:
    """Numbers become axes, or points beside a table's columns; labels become points."""

    axes: Axes
    levels: tuple[Levels, ...]
    columns: pd.DataFrame | None = None


def new_samples(fit: Ordination, data: Any) -> NewSamples:
    return NewSamples(*fit.place(data))


def new_variables(fit: Ordination, frame: pd.DataFrame) -> NewVariables:
    """Place variables that have a value for each row of the source."""
    frame = frame.iloc[fit.table.rows]
    if taken := [name for name in frame.columns if name in fit.table.variables]:
        raise BiplotError(
            f"The fit has the variables {listed(taken)} already. Give the new ones "
            "other names."
        )
    for row, at in np.argwhere(frame.isna().to_numpy())[:1]:
        raise BiplotError(
            f"The new variable {listed([frame.columns[at]])} has no value in row "
            f"{listed([frame.index[row]])}. Fill its gaps, or drop those rows from the data."
        )
    numeric = holds_numbers(frame)
    for at in np.flatnonzero(~numeric):
        column = frame.iloc[:, at]
        numeric[at] = column.dtype not in ("category", bool) and looks_numeric(column)
    factors = [
        as_factor(column, name) for name, column in frame.loc[:, ~numeric].items()
    ]
    levels = tuple(_centroids(fit, factor) for factor in factors)
    names, values = frame.columns[numeric], frame_numbers(frame.loc[:, numeric])
    if not len(names):
        return NewVariables(no_axes(fit.rank), levels)
    if fit.columns is not None:
        places = fit.in_view(fit.columns.place(values))
        return NewVariables(no_axes(fit.rank), levels, pd.DataFrame(places, names))
    low, high = values.min(axis=0), values.max(axis=0)
    if not (high > low).all():
        raise BiplotError(
            f"The new variables {listed(names[~(high > low)])} are constant or have "
            "gaps, so they have no axis. Leave them out."
        )
    axes = Axes(tuple(names), *fit.calibrate(fit.scores, values), low, high)
    return NewVariables(
        with_splines(axes, values, fit.scores) if fit.axes.curves else axes, levels
    )


def _centroids(fit: Ordination, factor: Factor) -> Levels:
    what = f"The new variable {listed([factor.name])} has {len(factor.levels):,} levels"
    check_limit("max_levels", len(factor.levels), what, "Merge its rare levels")
    factor = factor.with_missing_level()
    return Levels.nearest_point(factor.name, factor.levels, mean_points(fit, factor))
