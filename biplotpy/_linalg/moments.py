"""Means, variances and medians of rows with frequency weights."""

import numpy as np

from .._arrays import Array, tiles
from .._threads import threaded_map
from .frequency_tables import are_counts
from .sparse_rows import Matrix, SparseRows


def as_frequencies(weights: Array | None) -> Array | None:
    """Convert weights to the number of observations that each row stands for.

    Whole numbers are taken as counts. Other weights are scaled to add up to the number of rows.
    """
    if weights is None or are_counts(weights):
        return weights
    relative = weights / weights.max()
    return relative / relative.mean()


def n_observations(rows: int, frequencies: Array | None) -> int:
    return rows if frequencies is None else round(float(frequencies.sum()))


def mean(values: Matrix, frequencies: Array | None) -> Array:
    if frequencies is None:
        return values.mean(axis=0)
    return frequencies @ values / frequencies.sum()


def squares(values: Matrix, center: Array, frequencies: Array | None) -> Array:
    """Return each column's sum of squares about a centre, without making a centred copy."""
    if isinstance(values, SparseRows):
        return values.column_squares(center, frequencies)

    def of_tile(tile: tuple[slice, slice]) -> Array:
        block = root_weighted(values[tile] - center[tile[1]], frequencies, tile[0])
        return np.einsum("ij,ij->j", block, block)

    totals, parts = np.zeros(values.shape[1]), tiles(*values.shape)
    for sums, (_, columns) in zip(threaded_map(of_tile, parts, "Variances"), parts):
        totals[columns] += sums
    return totals


def variance(values: Array, frequencies: Array | None) -> Array:
    """Return each column's variance, with the divisor n - 1."""
    if frequencies is None:
        return values.var(axis=0, ddof=1)
    squares = frequencies @ (values - mean(values, frequencies)) ** 2
    return squares / _degrees_of_freedom(frequencies)


def covariance(points: Array, frequencies: Array | None) -> Array:
    """Return the covariance matrix, with the divisor n - 1."""
    centered = root_weighted(points - mean(points, frequencies), frequencies)
    degrees = len(points) - 1 if frequencies is None else _degrees_of_freedom(frequencies)
    return centered.T @ centered / degrees


def _degrees_of_freedom(frequencies: Array) -> float:
    # A subset of rows with fractional weights may add up to fewer than two observations.
    total = float(frequencies.sum())
    return max(total - 1, total / 2)


def median(sample: Array, frequencies: Array | None) -> float:
    if frequencies is None:
        return float(np.median(sample))
    order = np.argsort(sample)
    cumulative = frequencies[order].cumsum()
    middle = np.searchsorted(cumulative, cumulative[-1] / 2 * np.array([1 - 1e-14, 1 + 1e-14]))
    return float(sample[order[middle]].mean())


def root_weighted(points: Array, frequencies: Array | None, rows: slice = slice(None)) -> Array:
    """Multiply rows by the square roots of their frequencies, so that products are weighted."""
    return points if frequencies is None else points * np.sqrt(frequencies[rows])[:, None]
