"""Wilks' test of the dimensions that class means span."""

import numpy as np
from scipy.special import fdtrc

from .._arrays import Array


def wilks(eigenvalues: Array, rows: int, variables: int, classes: int) -> Array:
    """Λ, Rao's F and its p-value, for each eigenvalue of W⁻¹B together with all after it."""
    minus_logs = np.log1p(eigenvalues)[::-1].cumsum()[::-1]
    before = np.arange(len(eigenvalues), dtype=float)
    p, q = variables - before, classes - 1 - before
    power = np.sqrt(np.where(p * q > 2, (p**2 * q**2 - 4) / np.maximum(p**2 + q**2 - 5, 1), 1))
    between = p * q
    within = (rows - 1 - (variables + classes) / 2) * power - between / 2 + 1
    f = np.expm1(minus_logs / power) * within / between
    return np.column_stack([np.exp(-minus_logs), f, fdtrc(between, within, f)])
