"""Measure how new rows differ in the columns that the fit dropped as constant."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._input import Source, Table, label_index
from ..._input.align import find_labels, is_default
from ..._input.new_rows import frame_numbers, match_columns
from ..._input.preparation import Preparation
from ..._input.transformations import Transformation

_ROUNDING_TOLERANCE = 1e-12  # A relative difference below this is rounding.


def new_differences(
    source: Source, table: Table, data: pd.DataFrame, n_placed: int
) -> pd.DataFrame:
    """The placed new rows' differences from each constant, after any transformation.

    The constants that the new data lack are left out, and a missing value counts as no difference.
    """
    names = [name for name, reason in table.left_out.items() if reason == "constant"]
    preparation = table.preparation
    inputs = list(table.numeric_with_constants if preparation is None else preparation.columns)
    if (
        names
        and is_default(data.columns)
        and data.shape[1] in (len(inputs), len(table.numeric_with_constants))
    ):
        # Columns without names were matched to those of the fit by their position.
        data = match_columns(
            data, inputs if data.shape[1] == len(inputs) else table.numeric_with_constants
        )
    constants = {name: _constant(source, table, name) for name in _present_columns(data, names)}
    constants = {name: value for name, value in constants.items() if not np.isnan(value)}
    if not (names := list(constants)):
        return pd.DataFrame(index=range(n_placed))
    if n_placed < len(data):
        missing = np.isnan(frame_numbers(match_columns(data, _present_columns(data, inputs))))
        data = data[~(missing.all(axis=1) if source.imputes else missing.any(axis=1))]
    if preparation is not None and preparation.transformation.by_row:
        names = [name for name in names if name in inputs]
        fitted, values = _transformed_by_row(preparation, data, names)
    else:
        fitted, values = _transformed_by_column(source, data, constants)
    differences = np.nan_to_num(values - fitted)
    differences[np.abs(differences) <= _ROUNDING_TOLERANCE * np.abs(fitted)] = 0
    return pd.DataFrame(differences, columns=label_index(names))


def _present_columns(data: pd.DataFrame, names: list[Hashable]) -> list[Hashable]:
    if not names:
        return []
    positions = find_labels(data.columns, label_index(names))
    return [name for name, position in zip(names, positions) if position >= 0]


def _transformed_by_column(
    source: Source, data: pd.DataFrame, constants: dict[Hashable, float]
) -> tuple[Array, Array]:
    """The constants and the new values, each column on its own transformed scale."""
    names = list(constants)
    both = np.vstack([list(constants.values()), frame_numbers(match_columns(data, names))])
    transformed = Transformation.of(source.transformation, names, source.pseudocount).apply(both)
    # A value that the transformation cannot take is compared as it was given.
    is_refused = (np.isnan(transformed) & ~np.isnan(both)).any(axis=0)
    both = np.where(is_refused, both, transformed)
    return both[0], both[1:]


def _constant(source: Source, table: Table, name: Hashable) -> float:
    """The column's value in the fitted rows, which is NaN if it has none."""
    position = source.position.get(name)
    if position is not None and source.low[position] == source.high[position]:
        return float(source.low[position])
    return float(np.fmin.reduce(frame_numbers(source.frame([name]))[table.rows, 0]))


def _transformed_by_row(
    preparation: Preparation, data: pd.DataFrame, names: list[Hashable]
) -> tuple[Array, Array]:
    """The constants and the new values, where the transformation works on whole rows.

    An example is a species that is absent from every fitted row.
    """
    columns, first = label_index(preparation.columns), preparation.completed[:1]
    present = _present_columns(data, preparation.columns)
    rows = np.tile(first, (len(data), 1))
    rows[:, columns.get_indexer(label_index(present))] = frame_numbers(match_columns(data, present))
    chosen = columns.get_indexer(label_index(names))
    values = preparation.of_new_rows(rows, data.index)[:, chosen]
    is_missing = np.isnan(rows[:, chosen])
    return preparation.transformation.apply(first)[0, chosen], np.where(is_missing, np.nan, values)
