"""Operations on convex polygons, which are arrays (m, 2) of vertices in anticlockwise order."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from .._arrays import Array


def box(bounds: Array) -> Array:
    """Return the rectangle with bounds [[x0, x1], [y0, y1]]."""
    (left, right), (bottom, top) = bounds
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


def unit_circle(n_vertices: int) -> Array:
    """Return evenly spaced unit vectors, starting from (1, 0)."""
    angles = np.linspace(0, 2 * np.pi, n_vertices, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _next_vertices(values: Array) -> Array:
    return np.concatenate([values[1:], values[:1]])


def _cut(polygon: Array, excess: Array) -> Array:
    """Cut a polygon by one half-plane, given how far each vertex lies outside it."""
    inside = excess <= 0
    crossing = inside != _next_vertices(inside)
    share = excess / np.where(crossing, excess - _next_vertices(excess), 1)
    crossings = polygon + share[:, None] * (_next_vertices(polygon) - polygon)
    candidates = np.stack([polygon, crossings], axis=1).reshape(-1, 2)
    return candidates[np.stack([inside, crossing], axis=1).ravel()]


def clip(polygon: Array, normals: Array, offsets: Array, slack: float) -> Array:
    """Return the part of a polygon where normals @ z <= offsets, for unit normals.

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
        is_violated = worst > slack
        is_violated[deepest] = False
        normals, offsets = normals[is_violated], offsets[is_violated]
    if len(polygon) > 1:
        apart = np.abs(polygon - _next_vertices(polygon)).max(axis=1) > slack
        polygon = polygon[apart] if apart.any() else polygon[:1]
    return polygon


def _cross_products(polygon: Array) -> Array:
    local = polygon - polygon[0]
    after = _next_vertices(local)
    return local[:, 0] * after[:, 1] - local[:, 1] * after[:, 0]


def area(polygon: Array) -> float:
    return abs(float(_cross_products(polygon).sum())) / 2 if len(polygon) > 2 else 0.0


def centroid(polygon: Array) -> Array:
    """Return the centre of area, or the midpoint if the polygon is flat."""
    low, high = polygon.min(axis=0), polygon.max(axis=0)
    if area(polygon) <= 1e-7 * np.sum((high - low) ** 2):
        return (low + high) / 2
    products, local = _cross_products(polygon), polygon - polygon[0]
    return polygon[0] + products @ (local + _next_vertices(local)) / (3 * products.sum())


def hull(points: Array) -> Array:
    """Return the convex hull, or the two ends if the points lie on a line."""
    try:
        return points[ConvexHull(points).vertices]
    except QhullError:
        coordinate = points[:, np.ptp(points, axis=0).argmax()]
        return points[[coordinate.argmin(), coordinate.argmax()]]


def half_planes(polygon: Array) -> tuple[Array, Array]:
    """Return the outward unit normals and the offsets of the edges."""
    edges = _next_vertices(polygon) - polygon
    lengths = np.hypot(*edges.T)
    has_length = lengths > 0
    normals = edges[has_length][:, ::-1] * [1, -1] / lengths[has_length, None]
    return normals, np.einsum("ij,ij->i", normals, polygon[has_length])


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
    near_edge = np.flatnonzero(inside & (np.hypot(x - middle[0], y - middle[1]) >= radius))
    x, y = x[near_edge], y[near_edge]
    within = np.ones(len(near_edge), dtype=bool)
    for (a, b), offset in zip(normals, offsets):
        within &= a * x + b * y <= offset + slack
    inside[near_edge] = within
    return inside
