"""Reads the distances that a method maps: from the variables, or from a ready matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._distances.metrics import Distance
from ..._distances.parts import Precomputed
from ..._distances.space import Space
from ..._errors import BiplotError, listed, warn
from ..._input.matrices import check_not_negative, read_squared_distances
from ..._input.new_rows import Rows, new_frame, read_new_rows, read_numbers
from ..._input.selection import DISTANCES_AS_VARIABLES, prepare
from ..._input.source import Source
from ..._input.table import Table
from ..._linalg.sparse_rows import as_dense
from . import distance_map


class DistanceInput(NamedTuple):
    table: Table
    space: Space
    read_new: Callable[[Any], Rows]
    note: str  # It names the distance in a caption.


def read_distances(
    source: Source, distance: Distance, cat_distance: str = "matching", dissimilarity: Any = None
) -> DistanceInput:
    if distance == "precomputed" or dissimilarity is not None:
        table, space = _precomputed(source, dissimilarity)
        read_new = partial(_read_new_distances, table)
        return DistanceInput(table, space, read_new, "Distance: as given.")
    warn_if_matrix(source)
    table = prepare(source, "mixed", distance_map.needs_of(source, distance))
    return DistanceInput(
        table,
        distance_map.table_space(table, distance, cat_distance),
        partial(read_new_rows, table, unseen_allowed=cat_distance == "matching"),
        distance_map.describe(table, distance, cat_distance),
    )


def warn_if_matrix(source: Source) -> None:
    if source.numbers.shape != (len(source.index), len(source.index)):
        return
    if np.nan_to_num(as_dense(source.numbers).diagonal()).any():
        return
    values = np.nan_to_num(as_dense(source.numbers))
    is_triangle = not (np.triu(values).any() and np.tril(values).any())
    if is_triangle or np.allclose(values, values.T, atol=0):
        warn(DISTANCES_AS_VARIABLES)


def _precomputed(source: Source, matrix: Any) -> tuple[Table, Space]:
    """Read a precomputed matrix. The data then only give axes, unless they are the matrix."""
    skip = []
    if matrix is None:
        roles = (source.class_column, source.group_column, *source.set_aside)
        skip = [name for name in source.names if name not in roles]
        matrix = source.frame(skip)
    squared = read_squared_distances(source, matrix)
    table = prepare(source, "numeric", skip=skip, needs_variables=False)
    return table, Space((Precomputed(squared[table.rows][:, table.rows]),))


def _read_new_distances(table: Table, data: Any) -> Rows:
    frame = new_frame(data)
    if table.variables and set(table.variables) <= set(frame.columns) - set(table.index):
        raise BiplotError(
            "This biplot was fitted to a distance matrix, so new rows must be given by their "
            "distances to the fitted rows, and not by their variables. Give a column for each of "
            f"{listed(table.index, 3)}."
        )
    rows = read_numbers(list(table.index), frame, "new distances")
    check_not_negative(rows.values, rows.index, table.index, "Distances")
    return rows
