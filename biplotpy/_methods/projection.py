"""Scores as a linear projection of centred rows."""

from functools import partial

import numpy as np

from .._arrays import Array, row_blocks
from .._input import Table
from .._input.new_rows import Rows, read_new_rows
from .ordination import NewRowMapping


def project(values: Array, center: Array, basis: Array) -> Array:
    """Return (values - center) @ basis, without making a centred copy of the values."""
    scores = np.empty((len(values), basis.shape[1]), order="F")
    for rows in row_blocks(*values.shape):
        scores[rows] = (values[rows] - center) @ basis
    return scores


def first_columns(scores: Array, count: int) -> Array:
    return scores[:, :count]


def leading_scores(values: Array, center: Array | float, rotation: Array, count: int) -> Array:
    return project(values, np.asarray(center), rotation[:, :count])


def linear_mapping(table: Table, center: Array, basis: Array) -> NewRowMapping:
    """Return the mapping that projects new rows as ``project`` does the fitted ones."""
    return NewRowMapping(partial(read_new_rows, table), partial(_project_new, center, basis))


def _project_new(center: Array, basis: Array, rows: Rows) -> Array:
    return project(rows.values, center, basis)
