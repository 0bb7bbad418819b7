"""Biplot axes on a map that something else made."""

import copy
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, has_gap
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._errors import BiplotError, listed, warn
from .._input.align import is_default
from .._input.frames import as_frame, display_name, label_index
from .._input.matrices import read_row_matrix
from .._input.new_rows import Rows, frame_numbers, read_new_rows
from .._input.pipelines import steps_of, weighted_as_prepared
from .._input.selection import prepare
from .._input.source import Source
from .._input.table import Table
from .._linalg.linear import row_squares, shares
from . import ordination as common
from .abilities import Geometry
from .distances.distance_map import finish_axes
from .ordination import Measured, Ordination, Placing
from .readers import Axes, regression_axes

_CANNOT_PLACE = (
    "A ready map does not say where new rows go. Give regress() the fitted object "
    "that made it, if that has a transform method."
)


def regress(
    source: Source, dims: tuple[int, ...], scores: Any, axes: str = "regression"
) -> Ordination:
    # A pandas frame has a transform method too, but no fit.
    is_model = hasattr(scores, "transform") and not hasattr(scores, "shape")
    if is_model:
        if source.transformation:
            warn(
                "The fitted object was given the transformed values. If it was fitted on the "
                "raw ones, pass its map of the rows instead."
            )
        scores = copy.deepcopy(scores)  # the user may fit theirs again
        table = prepare(replace(source, keeps_constants=True), "numeric")
        whole, names = _transform_rows(scores, table, table.counted_values)
        table = _weighted_as_in(scores, table)
    elif hasattr(scores, "fit"):
        raise BiplotError(
            f"{type(scores).__name__} has no transform method. Pass its map of the "
            "rows instead, such as the result of fit_transform."
        )
    else:
        whole, names = read_row_matrix(source, scores, "scores")
        table = prepare(source, "numeric", lacking=has_gap(whole))
        whole = whole[table.rows]
    kept = common.available(dims, whole.shape[1], "The map")
    plotted = whole[:, kept]
    if not np.ptp(plotted, axis=0).any():
        raise BiplotError("The map puts every row at one point. Give one that spreads them.")
    labels = common.dimension_names("Dim", range(whole.shape[1]))
    if not is_default(names):
        labels = tuple(map(display_name, names))
    found = finish_axes(regression_axes(table, plotted), axes, table, plotted)
    placing = Placing(
        partial(read_new_rows, table),
        partial(_place, scores, table, kept),
        partial(_whole_map, scores, table),
    )
    return Ordination(
        method="Regression",
        table=table,
        dimensions=tuple(labels[dim] for dim in kept),
        scores=plotted,
        axes=found,
        measure=partial(measure_readings, table, plotted, found),
        quality=share_read(table, found),
        quality_of="the variance of the variables"
        + ("" if table.divisors is None else ", as the pipeline scales them"),
        space=Space((Euclidean(whole, whole.mean(axis=0)),)),
        placing=placing if is_model else _CANNOT_PLACE,
        geometry=Geometry(
            components=partial(first_columns, whole),
            component_names=labels,
            supervised=True if is_model and _is_supervised(scores) else None,
        ),
    )


def _weighted_as_in(model: Any, table: Table) -> Table:
    """The quality of a pipeline that scales the variables is a share of the scaled variance."""
    steps = steps_of(model)
    if table.scaled or len(steps) < 2:
        return table
    first_steps = type(model)([(str(number), step) for number, step in enumerate(steps[:-1])])
    try:
        prepared, _ = _transform_rows(first_steps, table, table.counted_values)
    except BiplotError:  # the last step may take what is no table of numbers
        return table
    return weighted_as_prepared(table, prepared)


def _is_supervised(model: Any) -> bool:
    """Whether a fitted object, or a step of a pipeline, has learnt from a target."""
    if any(hasattr(model, name) for name in ("classes_", "y_loadings_", "pvalues_")):
        return True
    if any(_is_supervised(step) for _, step in getattr(model, "steps", ())):
        return True
    try:
        return bool(model.__sklearn_tags__().target_tags.required)
    except AttributeError:
        return False


def first_columns(matrix: Array, count: int) -> Array:
    return matrix[:, :count]


def _transform(model: Any, names: Sequence[Hashable], values: Array) -> tuple[Array, pd.Index]:
    given: Any = values.copy()
    if (expected := getattr(model, "feature_names_in_", None)) is not None:
        given = pd.DataFrame(given, columns=label_index(names))
        given = given.reindex(columns=[name.strip() for name in expected])
        given.columns = expected
        if absent := list(given.columns[given.isna().any()]):
            raise BiplotError(
                f"The fitted object needs the columns {listed(absent)}, which are not among the "
                "variables. Pass its map of the rows instead."
            )
    try:
        result = model.transform(given)
    except (ValueError, TypeError, AttributeError) as error:
        raise BiplotError(
            f"The object's transform failed on the variables {listed(names)}: {error} "
            "Fit it on these columns first, or pass its map of the rows."
        ) from error
    frame = as_frame(result, "result of transform")
    mapped = frame_numbers(frame)
    if len(mapped) != len(values) or np.isnan(mapped).any():
        raise BiplotError(
            f"The object's transform must give a complete row for each of the "
            f"{len(values):,} rows, but gave {int((~has_gap(mapped)).sum()):,}."
        )
    return mapped, frame.columns


def _transform_rows(model: Any, table: Table, values: Array) -> tuple[Array, pd.Index]:
    """The object may have been fitted with the constant columns or without them."""
    is_unnamed = not hasattr(model, "feature_names_in_")
    if is_unnamed and getattr(model, "n_features_in_", None) == len(table.numeric):
        return _transform(model, table.numeric, values[:, table.varies])
    return _transform(model, table.counted, values)


def _whole_map(model: Any, table: Table, rows: Rows) -> Array:
    return _transform_rows(model, table, rows.values)[0]


def _place(model: Any, table: Table, kept: list[int], rows: Rows) -> Array:
    return _whole_map(model, table, rows)[:, kept]


def share_read(table: Table, axes: Axes) -> float:
    """The share of the variables' variance that the axes give back."""
    variances = (table.deviation / table.scale) ** 2
    return float(axes.predictivity @ variances / variances.sum())


def measure_readings(table: Table, scores: Array, axes: Axes) -> Measured:
    """Fit measures that compare the readings with the data."""
    missed, total = np.empty(len(table)), np.empty(len(table))
    for rows, block in table.centered_blocks():
        read = table.standardize(axes.read(scores[rows]))
        block /= table.scale
        missed[rows], total[rows] = row_squares(block - read), row_squares(block)
    return {
        "quality": share_read(table, axes),
        "axis_predictivity": common.by_variable(table, axes.predictivity),
        "sample_predictivity": common.by_row(table, shares(total - missed, total)),
    }
