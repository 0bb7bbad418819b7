"""Pearson's tests of two-way and three-way tables of counts."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import chdtrc

from .._arrays import Array
from .._linalg.frequency_tables import are_counts

_MAX_CYCLES = 500  # Iterative proportional fitting stops after this many cycles.
_MAX_PARAMETERS = 2_000  # With more, the rank of the design matrix is too expensive to compute.
# If the harmonic mean of the expected counts is below this, the 5% test rejects up to 12%.
_MIN_EXPECTED = 2
_SIMULATIONS = 1_999
# Larger tables are too expensive to simulate.
MAX_SIMULATED_CELLS = 2_500
_MAX_SIMULATED_COUNT = 10**7


@dataclass(frozen=True)
class ChiSquared:
    statistic: float
    df: int
    p_value: float
    is_simulated: bool = False


def independence(counts: Array) -> ChiSquared:
    """Test the independence of a two-way table.

    If the counts are small, the p-value comes from random tables with the same margins.
    """
    row_sums, column_sums = counts.sum(axis=1), counts.sum(axis=0)
    expected = np.outer(row_sums, column_sums) / counts.sum()
    statistic = float(_pearson(counts.ravel(), expected.ravel()))
    test = independence_from_margins(statistic, row_sums, column_sums)
    if not are_counts(counts):
        return replace(test, p_value=float(chdtrc(test.df, statistic)))
    is_large = counts.size > MAX_SIMULATED_CELLS or counts.sum() > _MAX_SIMULATED_COUNT
    if is_large or not np.isnan(test.p_value):
        return test
    from scipy.stats import random_table  # It is slow to import.

    margins = row_sums.round().astype(int), column_sums.round().astype(int)
    tables = random_table.rvs(*margins, size=_SIMULATIONS, random_state=np.random.default_rng(0))
    null = _pearson(tables.reshape(_SIMULATIONS, -1), expected.ravel())
    as_large = int((null >= statistic * (1 - 1e-10)).sum())
    return ChiSquared(statistic, test.df, (1 + as_large) / (1 + _SIMULATIONS), True)


def independence_from_margins(statistic: float, row_sums: Array, column_sums: Array) -> ChiSquared:
    """Test by the chi-squared distribution. If the counts are small, the p-value is NaN."""
    df = (len(row_sums) - 1) * (len(column_sums) - 1)
    # Small cells add about the sum of 1 / expected to a variance that should be 2 df.
    is_valid = row_sums.sum() * (1 / row_sums).sum() * (1 / column_sums).sum() <= df
    return ChiSquared(statistic, df, float(chdtrc(df, statistic)) if is_valid else np.nan)


def three_way_interaction(counts: Array) -> ChiSquared:
    """Compare a table with the log-linear model that has all its two-way interactions."""
    fitted = _pairwise_fit(counts)
    df, expected = _degrees_of_freedom(fitted), fitted[fitted > 0]
    statistic = float(_pearson(counts[fitted > 0], expected))
    is_valid = df > 0 and np.mean(1 / np.maximum(expected, 1e-100)) <= 1 / _MIN_EXPECTED
    return ChiSquared(statistic, df, float(chdtrc(df, statistic)) if is_valid else np.nan)


def _pearson(counts: Array, expected: Array) -> Array:
    return ((counts - expected) ** 2 / expected).sum(axis=-1)


def _pairwise_fit(counts: Array) -> Array:
    """Return the expected counts that keep all three two-way margins, by proportional fitting."""
    margins = [counts.sum(axis=way, keepdims=True) for way in range(3)]
    fitted = np.ones(counts.shape)
    for _ in range(_MAX_CYCLES):
        change = 0.0
        for way, margin in enumerate(margins):
            current = fitted.sum(axis=way, keepdims=True)
            change = max(change, (np.abs(current - margin) / np.where(margin > 0, margin, 1)).max())
            fitted *= margin / np.where(current > 0, current, 1)
        if change < 1e-10:
            break
    return fitted


def _degrees_of_freedom(fitted: Array) -> int:
    """Count the cells that the margins allow to be filled, less the parameters that they fix."""
    shape = np.array(fitted.shape)
    cells = np.argwhere(fitted > 0)
    if len(cells) == fitted.size:
        return int(np.prod(shape - 1))
    pairs = ([0, 1], [0, 2], [1, 2])
    codes = [np.unique(cells[:, pair], axis=0, return_inverse=True)[1].ravel() for pair in pairs]
    n_parameters = sum(int(code.max()) + 1 for code in codes)
    # This count is exact, unless the zeros cut the table into separate parts.
    if n_parameters > _MAX_PARAMETERS:
        return max(len(cells) - n_parameters + int(shape.sum()) - 1, 0)
    rows, ones = np.arange(len(cells)), np.ones(len(cells))
    design = sparse.hstack([sparse.csr_array((ones, (rows, code))) for code in codes])
    return len(cells) - int(np.linalg.matrix_rank((design.T @ design).toarray(), hermitian=True))
