"""Convex polygons, as vertices (m, 2) in anticlockwise order."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from .._arrays import Array


def box(bounds: Array) -> Array:
    """The rectangle with bounds [[x0, x1], [y0, y1]]."""
    (left, right), (bottom, top) = bounds
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


def _following(values: Array) -> Array:
    return np.concatenate([values[1:], values[:1]])


def _cut(polygon: Array, excess: Array) -> Array:
    inside = excess <= 0
    crossing = inside != _following(inside)
    share = excess / np.where(crossing, excess - _following(excess), 1)
    meeting = polygon + share[:, None] * (_following(polygon) - polygon)
    both = np.stack([polygon, meeting], axis=1).reshape(-1, 2)
    return both[np.stack([inside, crossing], axis=1).ravel()]


def clip(polygon: Array, normals: Array, offsets: Array, slack: float) -> Array:
    """The part of a polygon where normals @ z <= offsets, for unit normals.

    Qhull needs a point strictly inside, which an empty or flat region lacks. Cutting
    by the worst violation first makes most of the half-planes redundant at once.
    """
    while len(polygon) and len(offsets):
        excess = normals @ polygon.T - offsets[:, None]
        worst = excess.max(axis=1)
        deepest = int(worst.argmax())
        if worst[deepest] <= slack:
            break
        polygon = _cut(polygon, excess[deepest])
        open_ = worst > slack
        open_[deepest] = False
        normals, offsets = normals[open_], offsets[open_]
    if len(polygon) > 1:
        apart = np.abs(polygon - _following(polygon)).max(axis=1) > slack
        polygon = polygon[apart] if apart.any() else polygon[:1]
    return polygon


def _crosses(polygon: Array) -> Array:
    local = polygon - polygon[0]
    after = _following(local)
    return local[:, 0] * after[:, 1] - local[:, 1] * after[:, 0]


def area(polygon: Array) -> float:
    return abs(float(_crosses(polygon).sum())) / 2 if len(polygon) > 2 else 0.0


def centroid(polygon: Array) -> Array:
    """The centre of area; of a flat polygon, the middle of its length."""
    low, high = polygon.min(axis=0), polygon.max(axis=0)
    if area(polygon) <= 1e-7 * np.sum((high - low) ** 2):
        return (low + high) / 2
    crosses, local = _crosses(polygon), polygon - polygon[0]
    return polygon[0] + crosses @ (local + _following(local)) / (3 * crosses.sum())


def hull(points: Array) -> Array:
    """The convex hull; of points on a line, its two ends."""
    try:
        return points[ConvexHull(points).vertices]
    except QhullError:
        along = points[:, np.ptp(points, axis=0).argmax()]
        return points[[along.argmin(), along.argmax()]]


def half_planes(polygon: Array) -> tuple[Array, Array]:
    """Outward unit normals and offsets of the edges."""
    edges = _following(polygon) - polygon
    lengths = np.hypot(*edges.T)
    real = lengths > 0
    normals = edges[real][:, ::-1] * [1, -1] / lengths[real, None]
    return normals, np.einsum("ij,ij->i", normals, polygon[real])


def contains(polygon: Array, points: Array, slack: float) -> Array:
    """Mark the points inside or on a polygon."""
    low, high = polygon.min(axis=0) - slack, polygon.max(axis=0) + slack
    x, y = points.T
    inside = (x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1])
    if len(polygon) < 2:
        return inside
    normals, offsets = half_planes(polygon)
    middle = polygon.mean(axis=0)
    radius = max((offsets - normals @ middle).min(), 0)
    doubtful = np.flatnonzero(inside & (np.hypot(x - middle[0], y - middle[1]) >= radius))
    x, y = x[doubtful], y[doubtful]
    within = np.ones(len(doubtful), dtype=bool)
    for (a, b), offset in zip(normals, offsets):
        within &= a * x + b * y <= offset + slack
    inside[doubtful] = within
    return inside
