"""Kaiser's varimax rotation."""

from itertools import combinations

import numpy as np

from .._arrays import Array

_MAX_SWEEPS = 500
_STARTS = 12  # Random starts are needed in three dimensions, where there can be local maxima.


def varimax(directions: Array) -> Array:
    """Find the rotation (r, r) that brings unit vectors (p, r) closest to the coordinate axes."""
    rank = directions.shape[1]
    starts = [np.eye(rank)]
    if rank > 2:
        generator = np.random.default_rng(0)
        starts += [np.linalg.qr(generator.normal(size=(rank, rank)))[0] for _ in range(_STARTS)]
    maxima = [_local_maximum(directions, start) for start in starts]
    return max(
        maxima, key=lambda rotation: round(((directions @ rotation) ** 2).var(axis=0).sum(), 12)
    )


def _local_maximum(directions: Array, start: Array) -> Array:
    """Rotate each pair of dimensions by its best angle, until the criterion stops improving."""
    rotation = start.copy()
    for _ in range(_MAX_SWEEPS):
        largest = 0.0
        for pair in map(list, combinations(range(len(rotation)), 2)):
            angle = _best_angle(directions @ rotation[:, pair])
            cos, sin = np.cos(angle), np.sin(angle)
            rotation[:, pair] = rotation[:, pair] @ [[cos, -sin], [sin, cos]]
            largest = max(largest, abs(angle))
        if largest < 1e-12:
            break
    return rotation


def _best_angle(points: Array) -> float:
    """Return the rotation angle that maximises the varimax criterion in a plane.

    There the criterion is a sinusoid of four times the angle.
    """
    squares = (points[:, 0] + 1j * points[:, 1]) ** 2
    wave = ((squares - squares.mean()) ** 2).mean()
    return float(np.angle(wave)) / 4 if abs(wave) > 1e-14 else 0.0
