"""Corrects leave-one-out interpolation errors for scales that the left-out row helped to set.

A new row does not affect the ranges or standard deviations, so it looks more unusual than a
fitted one. With many variables, or skewed ones, that spoils the null distribution.
"""

import numpy as np

from .._arrays import Array, row_blocks
from .._linalg.sparse_rows import as_dense
from .parts import Euclidean, Manhattan
from .space import Space


def error_inflation(space: Space, values: Array, vectors: Array, errors: Array) -> Array:
    """Return the factor for each row's leave-one-out error, to first order and never too small.

    An error is the squared length of the row less an affine combination of the others,
    and adds over variables. The combination is kept, and each variable's part rescaled.
    """
    increases, outside = np.zeros(len(errors)), np.flatnonzero(errors > 0)
    for part in space.parts:
        if not isinstance(part, Euclidean | Manhattan) or np.all(part.scale == 1):
            continue
        ratios = _scale_ratios(as_dense(part.values), np.asarray(part.scale), outside)
        for block in row_blocks(len(outside), space.size):
            rows = outside[block]
            residuals = (vectors[rows] / values) @ vectors.T * errors[rows, None]
            if isinstance(part, Euclidean):
                squares = (residuals @ part.coordinates()) ** 2
                increases[rows] += (squares * (ratios[block] ** 2 - 1)).sum(axis=1)
            else:
                increases[rows] += _manhattan_increases(part, residuals, ratios[block] - 1)
    return 1 + increases / np.where(errors > 0, errors, 1)


def _manhattan_increases(part: Manhattan, residuals: Array, extra: Array) -> Array:
    increases = np.zeros(len(residuals))
    for order, gaps, excess in zip(part.order, part.gaps, extra.T):
        rows = np.flatnonzero(excess)
        cumulative = residuals[np.ix_(rows, order[:-1])].cumsum(axis=1)
        increases[rows] += excess[rows] * (cumulative**2 @ gaps)
    return increases


def _scale_ratios(values: Array, scale: Array, rows: Array) -> Array:
    """Return each variable's scale (deviation or range), divided by its scale without each row."""
    n_rows, deviation = len(values), values.std(axis=0, ddof=1)
    if np.allclose(scale, deviation, atol=0):
        removed_ss = ((values[rows] - values.mean(axis=0)) / scale) ** 2 * n_rows / (n_rows - 1)
        remaining = np.sqrt(np.maximum(n_rows - 1 - removed_ss, 0) / (n_rows - 2))
    else:
        ordered = np.sort(values, axis=0)
        low, next_low, next_high, high = ordered[0], ordered[1], ordered[-2], ordered[-1]
        top = np.where(values[rows] == high, next_high, high)
        bottom = np.where(values[rows] == low, next_low, low)
        remaining = np.subtract(top, bottom) / np.where(high > low, high - low, 1)
    # A variable that varies only in this row would not be part of the fit to the others.
    return 1 / np.where(remaining > 1e-6, remaining, 1)
