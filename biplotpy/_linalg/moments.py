"""Means, spreads and medians of rows that each stand for some number of observations."""

import numpy as np

from .._arrays import Array, tiles
from .._threads import in_threads
from .frequency_tables import are_counts
from .sparse_rows import Matrix, SparseRows


def as_frequencies(weights: Array | None) -> Array | None:
    """How many observations each row stands for.

    Whole numbers count them. Other weights share out as many observations as there are rows.
    """
    if weights is None or are_counts(weights):
        return weights
    relative = weights / weights.max()
    return relative / relative.mean()


def observations(rows: int, frequencies: Array | None) -> int:
    return rows if frequencies is None else round(float(frequencies.sum()))


def mean(values: Matrix, frequencies: Array | None) -> Array:
    if frequencies is None:
        return values.mean(axis=0)
    return frequencies @ values / frequencies.sum()


def squares(values: Matrix, center: Array, frequencies: Array | None) -> Array:
    """Each column's sum of squares about a centre, without a centred copy."""
    if isinstance(values, SparseRows):
        return values.column_squares(center, frequencies)

    def of_tile(tile: tuple[slice, slice]) -> Array:
        block = rooted(values[tile] - center[tile[1]], frequencies, tile[0])
        return np.einsum("ij,ij->j", block, block)

    found, parts = np.zeros(values.shape[1]), tiles(*values.shape)
    for sums, (_, columns) in zip(in_threads(of_tile, parts, "Variances"), parts):
        found[columns] += sums
    return found


def variance(values: Array, frequencies: Array | None) -> Array:
    """With n - 1."""
    if frequencies is None:
        return values.var(axis=0, ddof=1)
    squares = frequencies @ (values - mean(values, frequencies)) ** 2
    return squares / _freedom(frequencies)


def covariance(points: Array, frequencies: Array | None) -> Array:
    """With n - 1."""
    centered = rooted(points - mean(points, frequencies), frequencies)
    freedom = len(points) - 1 if frequencies is None else _freedom(frequencies)
    return centered.T @ centered / freedom


def _freedom(frequencies: Array) -> float:
    # A few light rows, taken out of fractional weights, may not add up to two observations.
    total = float(frequencies.sum())
    return max(total - 1, total / 2)


def median(sample: Array, frequencies: Array | None) -> float:
    if frequencies is None:
        return float(np.median(sample))
    order = np.argsort(sample)
    reached = frequencies[order].cumsum()
    middle = np.searchsorted(reached, reached[-1] / 2 * np.array([1 - 1e-14, 1 + 1e-14]))
    return float(sample[order[middle]].mean())


def rooted(points: Array, frequencies: Array | None, rows: slice = slice(None)) -> Array:
    """These rows, stretched so that their plain sums of products are the weighted ones."""
    return points if frequencies is None else points * np.sqrt(frequencies[rows])[:, None]
