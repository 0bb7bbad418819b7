"""Scores as a linear projection of centred rows."""

import numpy as np

from .._arrays import Array, row_blocks
from .._input.new_rows import Rows


def project(values: Array, center: Array, basis: Array) -> Array:
    """Return (values - center) @ basis, without making a centred copy of the values."""
    scores = np.empty((len(values), basis.shape[1]), order="F")
    for rows in row_blocks(*values.shape):
        scores[rows] = (values[rows] - center) @ basis
    return scores


def leading_scores(values: Array, center: Array | float, rotation: Array, count: int) -> Array:
    return project(values, np.asarray(center), rotation[:, :count])


def place_linearly(center: Array, basis: Array, rows: Rows) -> Array:
    return project(rows.values, center, basis)
