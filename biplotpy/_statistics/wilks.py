"""Wilks' test of the dimensions that class means span."""

import numpy as np
from scipy.special import fdtrc

from .._arrays import Array


def wilks(eigenvalues: Array, n_rows: int, n_variables: int, n_classes: int) -> Array:
    """Return Λ, Rao's F, its p-value and two df, for each eigenvalue of W⁻¹B with all later."""
    minus_logs = np.log1p(eigenvalues)[::-1].cumsum()[::-1]
    before = np.arange(len(eigenvalues), dtype=float)
    p, q = n_variables - before, n_classes - 1 - before
    power = np.sqrt(np.where(p * q > 2, (p**2 * q**2 - 4) / np.maximum(p**2 + q**2 - 5, 1), 1))
    between_df = p * q
    within_df = (n_rows - 1 - (n_variables + n_classes) / 2) * power - between_df / 2 + 1
    f = np.expm1(minus_logs / power) * within_df / between_df
    p_values = fdtrc(between_df, within_df, f)
    return np.column_stack([np.exp(-minus_logs), f, p_values, between_df, within_df])
