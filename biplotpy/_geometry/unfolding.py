"""The two steps of Voronoi analysis (de Leeuw 2026)."""

import numpy as np

from .._arrays import Array


def pool_own(distances: Array, own: Array) -> Array:
    """The nearest rows (n, k) in which the entry ``own`` is the least."""
    rows = np.arange(len(own))
    mine = distances[rows, own]
    others = distances.copy()
    others[rows, own] = np.inf
    others.sort(axis=1)
    # Pooling takes in nearer levels for as long as that lowers the mean.
    pooled = (mine[:, None] + others[:, :-1].cumsum(axis=1)) / np.arange(2, distances.shape[1] + 1)
    level = np.minimum(mine, pooled.min(axis=1))
    fitted = np.maximum(distances, level[:, None])
    fitted[rows, own] = level
    return fitted


def margin_targets(distances: Array, own: Array, margin: float) -> Array:
    """The nearest rows in which the own entry is less than the others by a margin."""
    shift = np.zeros_like(distances)
    shift[np.arange(len(own)), own] = margin
    return pool_own(distances + shift, own) - shift


def normalized_targets(distances: Array, own: Array, squares: float = 1.0) -> Array:
    """The nearest rows with the own entry least and this centred sum of squares."""
    mean = distances.mean(axis=1, keepdims=True)
    centered = pool_own(distances - mean, own)
    flat = np.flatnonzero(np.ptp(centered, axis=1) <= 1e-12 * mean[:, 0])
    others = distances[flat]
    others[np.arange(len(flat)), own[flat]] = -np.inf
    centered[flat] = np.eye(distances.shape[1])[others.argmax(axis=1)]
    centered -= centered.mean(axis=1, keepdims=True)
    return mean + np.sqrt(squares) * centered / np.linalg.norm(centered, axis=1, keepdims=True)


def _majorize(distances: Array, targets: Array) -> tuple[Array, Array]:
    """Weights and pulls of a quadratic that lies above the loss and touches it here.

    A negative target adds to the weight instead of pulling (Heiser 1991).
    """
    ratio = targets / np.maximum(distances, 1e-9)
    return 1 - np.minimum(ratio, 0), np.maximum(ratio, 0) * (distances >= 1e-9)


def move_samples(samples: Array, levels: Array, distances: Array, targets: Array) -> Array:
    """One SMACOF step for the samples, with the level points held still."""
    weights, pulls = _majorize(distances, targets)
    drawn = pulls.sum(axis=1)[:, None] * samples + (weights - pulls) @ levels
    return drawn / weights.sum(axis=1)[:, None]


def move_both(
    samples: Array, levels: Array, distances: Array, targets: Array, counts: Array
) -> tuple[Array, Array]:
    """One SMACOF step for samples, which occur ``counts`` times, and level points."""
    weights, pulls = _majorize(distances, targets)
    on_samples = pulls.sum(axis=1)[:, None] * samples - pulls @ levels
    on_levels = (counts @ pulls)[:, None] * levels - pulls.T @ (counts[:, None] * samples)
    totals = weights.sum(axis=1)[:, None]
    if targets.min() >= 0:  # equal weights: the inverse is in closed form
        levels = on_levels / counts.sum()
    else:  # eliminate the samples, whose block is diagonal
        scaled = (weights * counts[:, None] / totals).T
        system = np.diag(counts @ weights) - scaled @ weights
        system += counts.sum() / len(levels)  # fixes the free shift
        levels = np.linalg.solve(system, on_levels + scaled @ on_samples)
    samples = (on_samples + weights @ levels) / totals
    center = counts @ samples / counts.sum()
    return samples - center, levels - center
