"""Non-metric unfolding for ``voronoi``: monotone regression, and SMACOF updates.

``distances`` (n, k) go from each sample to the point of each level, and ``codes`` holds the level
that each sample has. Monotone regression turns them into target distances, in which each sample is
nearest to its own level. SMACOF then moves the points to lower the stress, which is the sum of
squared differences between distances and targets.
"""

import numpy as np

from .._arrays import Array


def _monotone_targets(distances: Array, codes: Array) -> Array:
    """Return the least-squares fit to the distances in which a sample's level is its nearest."""
    rows = np.arange(len(codes))
    to_level = distances[rows, codes]
    others = distances.copy()
    others[rows, codes] = np.inf
    others.sort(axis=1)
    # Pool adjacent violators: average the sample's level with the nearest other levels, for as
    # long as that lowers the mean.
    pool_sizes = np.arange(2, distances.shape[1] + 1)
    pooled = (to_level[:, None] + others[:, :-1].cumsum(axis=1)) / pool_sizes
    level_target = np.minimum(to_level, pooled.min(axis=1))
    targets = np.maximum(distances, level_target[:, None])
    targets[rows, codes] = level_target
    return targets


def margin_targets(distances: Array, codes: Array, margin: float) -> Array:
    """Return the least-squares targets in which the sample's level is nearest by a margin."""
    shift = np.zeros_like(distances)
    shift[np.arange(len(codes)), codes] = margin
    return _monotone_targets(distances + shift, codes) - shift


def normalized_targets(distances: Array, codes: Array, row_ss: float = 1.0) -> Array:
    """Return monotone targets, with the sum of squares ``row_ss`` about the mean of each row."""
    mean = distances.mean(axis=1, keepdims=True)
    centered = _monotone_targets(distances - mean, codes)
    # A row that was pooled into a constant cannot be rescaled. The best pattern that is not
    # constant sets the farthest other level apart, and leaves the rest equal.
    constant_rows = np.flatnonzero(np.ptp(centered, axis=1) <= 1e-12 * mean[:, 0])
    others = distances[constant_rows]
    others[np.arange(len(constant_rows)), codes[constant_rows]] = -np.inf
    centered[constant_rows] = np.eye(distances.shape[1])[others.argmax(axis=1)]
    centered -= centered.mean(axis=1, keepdims=True)
    return mean + np.sqrt(row_ss) * centered / np.linalg.norm(centered, axis=1, keepdims=True)


def _majorize(distances: Array, targets: Array) -> tuple[Array, Array]:
    """Return the weights and the ratios of target to distance that define SMACOF's next step.

    They give the majorizing function: a quadratic that equals the stress at the current points and
    is nowhere below it, so that minimising it lowers the stress. A negative target gets a ratio of
    0 and a larger weight (Heiser 1991).
    """
    ratio = targets / np.maximum(distances, 1e-9)
    return 1 - np.minimum(ratio, 0), np.maximum(ratio, 0) * (distances >= 1e-9)


def move_samples(samples: Array, level_points: Array, distances: Array, targets: Array) -> Array:
    """Take one SMACOF step for the samples, with the level points fixed."""
    weights, ratios = _majorize(distances, targets)
    weighted_sum = ratios.sum(axis=1)[:, None] * samples + (weights - ratios) @ level_points
    return weighted_sum / weights.sum(axis=1)[:, None]


def move_both(
    samples: Array, level_points: Array, distances: Array, targets: Array, counts: Array
) -> tuple[Array, Array]:
    """Take one SMACOF step for the level points and the samples, which occur ``counts`` times."""
    weights, ratios = _majorize(distances, targets)
    # These are the right-hand sides of the linear equations for the new points.
    sample_rhs = ratios.sum(axis=1)[:, None] * samples - ratios @ level_points
    level_rhs = (counts @ ratios)[:, None] * level_points - ratios.T @ (counts[:, None] * samples)
    totals = weights.sum(axis=1)[:, None]
    if targets.min() >= 0:  # The weights are equal, so the inverse has a closed form.
        level_points = level_rhs / counts.sum()
    else:  # The block of the samples is diagonal, so they are eliminated first.
        scaled = (weights * counts[:, None] / totals).T
        system = np.diag(counts @ weights) - scaled @ weights
        # Shifting all points alike changes no distance, so the system is singular. Adding a
        # constant selects one of its solutions.
        system += counts.sum() / len(level_points)
        level_points = np.linalg.solve(system, level_rhs + scaled @ sample_rhs)
    samples = (sample_rhs + weights @ level_points) / totals
    center = counts @ samples / counts.sum()
    return samples - center, level_points - center
