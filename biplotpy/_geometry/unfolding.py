"""Non-metric unfolding for ``voronoi``: monotone regression, and SMACOF updates.

The first finds target distances, in which each sample is nearest to its own level. The second
moves the points towards those targets. ``codes`` holds the level of each sample.
"""

import numpy as np

from .._arrays import Array


def _monotone_targets(distances: Array, codes: Array) -> Array:
    """Return the nearest rows (n, k) in which each sample's own level has the least entry."""
    rows = np.arange(len(codes))
    to_level = distances[rows, codes]
    others = distances.copy()
    others[rows, codes] = np.inf
    others.sort(axis=1)
    # Pooling takes in nearer levels for as long as that lowers the mean.
    sizes = np.arange(2, distances.shape[1] + 1)
    pooled = (to_level[:, None] + others[:, :-1].cumsum(axis=1)) / sizes
    floor = np.minimum(to_level, pooled.min(axis=1))
    fitted = np.maximum(distances, floor[:, None])
    fitted[rows, codes] = floor
    return fitted


def margin_targets(distances: Array, codes: Array, margin: float) -> Array:
    """Return the nearest rows in which the own level is nearer than the others by a margin."""
    shift = np.zeros_like(distances)
    shift[np.arange(len(codes)), codes] = margin
    return _monotone_targets(distances + shift, codes) - shift


def normalized_targets(distances: Array, codes: Array, squares: float = 1.0) -> Array:
    """Return the nearest rows with the own level least and this centred sum of squares."""
    mean = distances.mean(axis=1, keepdims=True)
    centered = _monotone_targets(distances - mean, codes)
    flat = np.flatnonzero(np.ptp(centered, axis=1) <= 1e-12 * mean[:, 0])
    others = distances[flat]
    others[np.arange(len(flat)), codes[flat]] = -np.inf
    centered[flat] = np.eye(distances.shape[1])[others.argmax(axis=1)]
    centered -= centered.mean(axis=1, keepdims=True)
    return mean + np.sqrt(squares) * centered / np.linalg.norm(centered, axis=1, keepdims=True)


def _majorize(distances: Array, targets: Array) -> tuple[Array, Array]:
    """Return the weights and pulls of a quadratic that lies above the loss and touches it here.

    A negative target adds to the weight instead of pulling (Heiser 1991).
    """
    ratio = targets / np.maximum(distances, 1e-9)
    return 1 - np.minimum(ratio, 0), np.maximum(ratio, 0) * (distances >= 1e-9)


def move_samples(samples: Array, levels: Array, distances: Array, targets: Array) -> Array:
    """Take one SMACOF step for the samples, with the level points fixed."""
    weights, pulls = _majorize(distances, targets)
    weighted_sum = pulls.sum(axis=1)[:, None] * samples + (weights - pulls) @ levels
    return weighted_sum / weights.sum(axis=1)[:, None]


def move_both(
    samples: Array, levels: Array, distances: Array, targets: Array, counts: Array
) -> tuple[Array, Array]:
    """Take one SMACOF step for the level points and the samples, which occur ``counts`` times."""
    weights, pulls = _majorize(distances, targets)
    on_samples = pulls.sum(axis=1)[:, None] * samples - pulls @ levels
    on_levels = (counts @ pulls)[:, None] * levels - pulls.T @ (counts[:, None] * samples)
    totals = weights.sum(axis=1)[:, None]
    if targets.min() >= 0:  # The weights are equal, so the inverse has a closed form.
        levels = on_levels / counts.sum()
    else:  # The block of the samples is diagonal, so they are eliminated first.
        scaled = (weights * counts[:, None] / totals).T
        system = np.diag(counts @ weights) - scaled @ weights
        # This fixes the translation, which is otherwise free.
        system += counts.sum() / len(levels)
        levels = np.linalg.solve(system, on_levels + scaled @ on_samples)
    samples = (on_samples + weights @ levels) / totals
    center = counts @ samples / counts.sum()
    return samples - center, levels - center
