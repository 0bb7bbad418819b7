"""Tables without structure, with which the dimensions of a real table are compared."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._linalg.principal_axes import Standardized

_UNEQUAL_TOTALS = 2  # Totals within this ratio of each other make no dimension of their own.
_DISPERSION_STEPS = 5
_SIGN_FLIPS = 39


@dataclass(frozen=True)
class Shuffled:
    """Each variable is shuffled by itself, which keeps its values and ends its associations."""

    generator: np.random.Generator

    def numbers(self, values: Array) -> Array:
        return self.generator.permuted(values, axis=0)

    def codes(self, codes: Array) -> Array:
        return self.generator.permutation(codes)


class IndependentCounts(Shuffled):
    """Negative binomial counts in rows that differ only in their totals.

    Each column keeps its own overdispersion, which would otherwise pass for a dimension.
    """

    def numbers(self, values: Array) -> Array:
        means, dispersions = _fit_independence(values - _pseudocount(values))
        shapes = 1 / dispersions
        drawn = self.generator.poisson(
            means * self.generator.gamma(shapes, 1 / shapes, means.shape)
        )
        # A logarithm needs the table to stay positive, and presences must stay presences.
        highest = 1 if values.max() == 1 else np.inf
        return np.asarray(np.clip(drawn + _pseudocount(values), min(values.min(), 1), highest))


def _pseudocount(values: Array) -> float:
    """What seems to have been added to every count, so that it has a logarithm."""
    return float(values.min()) if 0 < values.min() <= 1 else 0.0


def _fit_independence(counts: Array) -> tuple[Array, Array]:
    """Return the means, and each column's a in variance = mean + a mean²."""
    means = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    dispersions = np.zeros(counts.shape[1])
    for _ in range(_DISPERSION_STEPS):
        weights = 1 / (1 + dispersions * means)
        # Plain totals would follow the most abundant columns, and so hide their overdispersion.
        for axis in (1, 0):
            means *= _weighted_ratio(counts, means, weights, axis)
        excess = _weighted_ratio((counts - means) ** 2 - means, means**2, weights**2, 0)
        dispersions = np.maximum(excess[0], 1e-9)
    return means, dispersions


def _weighted_ratio(first: Array, second: Array, weights: Array, axis: int) -> Array:
    sums = [(part * weights).sum(axis=axis, keepdims=True) for part in (first, second)]
    return np.asarray(sums[0] / np.maximum(sums[1], 1e-300))


def are_counts_with_unequal_totals(values: Array) -> bool:
    counts = values - _pseudocount(values)
    if not ((counts >= 0) & (counts % 1 == 0) & (counts < 1e15)).all():
        return False
    totals = counts.sum(axis=1)
    return bool(totals.max() > _UNEQUAL_TOTALS * totals.min())


def sign_flip_p_value(centered: Array, seed: int) -> float:
    """Test the first principal component by giving every cell a random sign.

    Unlike shuffling, this keeps the spread of every row as well as that of every column.
    """

    def first_eigenvalue(values: Array) -> float:
        center, scale = np.zeros(values.shape[1]), np.ones(values.shape[1])
        matrix = Standardized(values, center, scale, None, min(values.shape))
        return float(matrix.principal(1).squared_singular.max(initial=0))

    # Centring has moved a share 1 / n of each row into the others, where random signs scatter it.
    observed = first_eigenvalue(centered) * (1 - 1 / len(centered))
    generator = np.random.default_rng(seed)
    signs = (generator.choice([-1.0, 1.0], centered.shape) for _ in range(_SIGN_FLIPS))
    n_as_large = sum(first_eigenvalue(centered * sign) >= observed for sign in signs)
    return (1 + n_as_large) / (1 + _SIGN_FLIPS)
