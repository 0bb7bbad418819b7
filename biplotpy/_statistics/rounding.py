"""The residual variance that is expected because the recorded data were rounded."""

import numpy as np

from .._arrays import Array, row_blocks
from .._linalg.linear import row_squares
from .._linalg.sparse_rows import Matrix

# A stored number has usually been through a few operations, each of which rounds it again.
_STEPS_LOST = 16
_MAX_DECIMALS = 9


def residual_variance(values: Matrix, scale: Array, basis: Array) -> float:
    """Return the mean squared distance from an orthonormal basis that rounding would give."""
    steps = _steps(values[next(iter(row_blocks(*values.shape)))]) / scale
    # An error that is uniform over one step has a variance of a twelfth of its square.
    return float(np.maximum(1 - row_squares(basis), 0) @ steps**2 / 12)


def _steps(rows: Array) -> Array:
    """Return the precision of each column: its last decimal, or that of its number format.

    Whole numbers are taken as exact, since they are usually counts or codes.
    """
    sizes = np.abs(rows).max(axis=0)
    steps = _STEPS_LOST * np.finfo(float).eps * sizes
    has_fractions = (rows != rows.round()).any(axis=0)
    with np.errstate(over="ignore"):
        is_single = has_fractions & (rows == rows.astype(np.float32)).all(axis=0)
    steps[is_single] = 2 * np.finfo(np.float32).eps * sizes[is_single]
    for decimals in range(_MAX_DECIMALS, 0, -1):
        ends_here = has_fractions & (rows == rows.round(decimals)).all(axis=0)
        steps[ends_here] = np.maximum(steps[ends_here], 10.0**-decimals)
    return steps
