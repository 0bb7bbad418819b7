"""The regression biplot: axes for a map that another method made, such as t-SNE or UMAP."""

import copy
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, has_missing
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, listed, warn
from ..._input.align import is_default
from ..._input.cleaning.column_roles import Needs
from ..._input.frames import as_frame, clean_name, display_name, label_index
from ..._input.matrices import read_row_matrix
from ..._input.new_rows import Rows, frame_numbers, read_new_rows
from ..._input.pipelines import steps_of, weighted_as_prepared
from ..._input.selection import prepare
from ..._input.source import Source
from ..._input.table import Table
from ..._linalg.linear import row_squares, shares
from ..._methods.abilities import SpaceProperties
from ..._methods.axes_and_levels import Axes, regression_axes
from ..._methods.dimensions import available_dims, dimension_names
from ..._methods.ordination import MeasureDict, NewRowMapping, Ordination, axis_measures, by_row
from ..._methods.projection import first_columns
from ..distances.distance_map import axes_of_kind

_CANNOT_PLACE = (
    "New rows cannot be placed, because regress() was given only the coordinates of a map. "
    "Give regress() the fitted object that made the map, if that has a transform method."
)


def regress(
    source: Source, dims: tuple[int, ...], scores: Any, axes: str = "regression"
) -> Ordination:
    """Fit axes to ``scores``: the rows' coordinates, or a fitted object with ``transform``."""
    # A pandas frame also has a transform method. Its shape tells it from a model.
    is_model = hasattr(scores, "transform") and not hasattr(scores, "shape")
    if is_model:
        if source.transformation:
            warn(
                "The fitted object was given the transformed values. If it was fitted on the "
                "raw values, pass the coordinates that it gives for the rows instead."
            )
        scores = copy.deepcopy(scores)  # The user may fit their object again later.
        table = prepare(source, "numeric", Needs(keeps_constants=True))
        full_map, names = _transform_rows(scores, table, table.values_with_constants)
        table = _apply_pipeline_scaling(scores, table)
    elif hasattr(scores, "fit"):
        raise BiplotError(
            f"{type(scores).__name__} has no transform method. Pass the coordinates of "
            "the rows instead, such as the result of fit_transform."
        )
    else:
        full_map, names = read_row_matrix(source, scores, "scores")
        table = prepare(source, "numeric", lacking=has_missing(full_map))
        full_map = full_map[table.rows]
    kept = available_dims(dims, full_map.shape[1], "The map")
    plotted = full_map[:, kept]
    if not np.ptp(plotted, axis=0).any():
        raise BiplotError("The map puts every row at one point. Give coordinates that differ.")
    labels = dimension_names("Dim", range(full_map.shape[1]))
    if not is_default(names):
        labels = tuple(map(display_name, names))
    biplot_axes = axes_of_kind(regression_axes(table, plotted), axes, table, plotted)
    placing = NewRowMapping(
        partial(read_new_rows, table),
        partial(_place, scores, table, kept),
        partial(_full_map, scores, table),
    )
    return Ordination(
        method="Regression",
        table=table,
        dimensions=tuple(labels[dim] for dim in kept),
        scores=plotted,
        axes=biplot_axes,
        measure=partial(_measure, table, plotted, biplot_axes),
        quality=_variance_explained(table, biplot_axes),
        quality_of="the variance of the variables"
        + ("" if table.divisors is None else ", as the pipeline scales them"),
        space=Space((Euclidean(full_map, full_map.mean(axis=0)),)),
        placing=placing if is_model else _CANNOT_PLACE,
        geometry=SpaceProperties(
            components=partial(first_columns, full_map),
            component_names=labels,
            supervised=True if is_model and _is_supervised(scores) else None,
        ),
    )


def _apply_pipeline_scaling(model: Any, table: Table) -> Table:
    """Return the table with a pipeline's scaling, so that the quality is of the scaled variance."""
    steps = steps_of(model)
    if table.scaled or len(steps) < 2:
        return table
    first_steps = type(model)([(str(number), step) for number, step in enumerate(steps[:-1])])
    try:
        prepared, _ = _transform_rows(first_steps, table, table.values_with_constants)
    except BiplotError:  # The last step may take something other than a table of numbers.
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


def _transform(model: Any, names: Sequence[Hashable], values: Array) -> tuple[Array, pd.Index]:
    inputs: Any = values.copy()
    if (expected := getattr(model, "feature_names_in_", None)) is not None:
        inputs = pd.DataFrame(inputs, columns=label_index(names))
        inputs = inputs.reindex(columns=[clean_name(name) for name in expected])
        inputs.columns = expected
        if absent := list(inputs.columns[inputs.isna().any()]):
            raise BiplotError(
                f"The fitted object needs the columns {listed(absent)}, which are not among the "
                "variables. Pass the coordinates that it gives for the rows instead."
            )
    try:
        result = model.transform(inputs)
    except (ValueError, TypeError, AttributeError) as error:
        raise BiplotError(
            f"The object's transform failed on the variables {listed(names)}: {error} "
            "Fit it on these columns first, or pass the coordinates of the rows instead."
        ) from error
    frame = as_frame(result, "result of transform")
    mapped = frame_numbers(frame)
    if len(mapped) != len(values) or np.isnan(mapped).any():
        raise BiplotError(
            f"The object's transform must give a complete row for each of the "
            f"{len(values):,} rows, but gave {int((~has_missing(mapped)).sum()):,} complete rows."
        )
    return mapped, frame.columns


def _transform_rows(model: Any, table: Table, values: Array) -> tuple[Array, pd.Index]:
    """Return the model's map of these rows, and the names of its columns.

    The model may have been fitted with the constant columns or without them.
    """
    is_unnamed = not hasattr(model, "feature_names_in_")
    if is_unnamed and getattr(model, "n_features_in_", None) == len(table.numeric):
        return _transform(model, table.numeric, values[:, table.is_varying])
    return _transform(model, table.numeric_with_constants, values)


def _full_map(model: Any, table: Table, rows: Rows) -> Array:
    return _transform_rows(model, table, rows.values)[0]


def _place(model: Any, table: Table, kept: list[int], rows: Rows) -> Array:
    return _full_map(model, table, rows)[:, kept]


def _variance_explained(table: Table, axes: Axes) -> float:
    """Return the share of the variables' variance that the axes reproduce."""
    variances = (table.deviation / table.scale) ** 2
    return float(axes.predictivity @ variances / variances.sum())


def _measure(table: Table, scores: Array, axes: Axes) -> MeasureDict:
    """Compare the readings of the axes with the data."""
    residual, total = np.empty(len(table)), np.empty(len(table))
    for rows, block in table.centered_blocks():
        readings = table.standardize(axes.read(scores[rows]))
        block /= table.scale
        residual[rows], total[rows] = row_squares(block - readings), row_squares(block)
    by_sample = shares(total - residual, total)
    return axis_measures(table, axes) | {"sample_predictivity": by_row(table, by_sample)}
