"""Alpha-bags (Rousseeuw, Ruts and Tukey 1999)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from .._arrays import Array
from . import polygons
from .depth import Depth, distinct_points, exact_depth, grid_depth
from .linear import whitening

# Regions are widened by this much, so that one that is a point or a line survives.
_WIDEN = 1e-11


def bags(
    points: Array, alphas: Sequence[float], interpolate: bool
) -> list[tuple[Array, Array]] | None:
    """For each alpha, the outline and a mask of the points in it; None if flat."""
    if len(points) < 3 or (maps := whitening(points)) is None:
        return None
    if points.shape[1] == 1:
        return [_interval(points[:, 0], alpha) for alpha in alphas]
    center, forward, back = maps
    white = (points - center) @ forward
    depth = _depth(white, min(alphas))
    middle = _deepest_point(depth, white)
    found = []
    for alpha in alphas:
        outline = _bag(depth, white, middle, alpha, interpolate)
        inside = polygons.contains(outline, white, 1e-8)
        found.append((polygons.hull(outline @ back) + center, inside))
    return found


def _interval(values: Array, alpha: float) -> tuple[Array, Array]:
    low, high = np.quantile(values, [(1 - alpha) / 2, (1 + alpha) / 2])
    return np.array([[low], [high]]), (values >= low) & (values <= high)


def _wanted(alpha: float, size: int) -> int:
    return int(np.floor(alpha * size + 1e-9))


def _depth(white: Array, alpha: float) -> Depth:
    if (distinct := distinct_points(white)) is not None:
        first, place = distinct
        return exact_depth(white[first], place)
    size = len(white)
    # Start from the depth that a normal cloud would need, and go deeper if it fails.
    normal = ndtr(-np.sqrt(-2 * np.log(max(1 - alpha, 1e-12))))
    deepest = min(int(1.1 * normal * size) + 10, size // 2)
    while True:
        depth = grid_depth(white, deepest)
        enough = (depth.of_samples >= deepest).sum() <= _wanted(alpha, size)
        if enough or deepest == size:
            return depth
        deepest = min(2 * deepest, size)


def _region(depth: Depth, white: Array, level: int) -> Array:
    if level > depth.deepest:
        return np.empty((0, 2))
    normals, offsets = depth.half_planes(level)
    frame = polygons.box(np.array([[-2, 2], [-2, 2]]) * np.sqrt(len(white)))
    region = polygons.clip(frame, normals, offsets + _WIDEN, _WIDEN / 100)
    if not len(region) and (deep := depth.of_samples >= level).any():
        # Samples that are collinear but for rounding can cut away their own region.
        return polygons.hull(white[deep])
    return region


def _deepest_point(depth: Depth, white: Array) -> Array:
    low, high = min(int(depth.of_samples.max()), depth.deepest), depth.deepest
    while low < high:
        level = (low + high + 1) // 2
        if len(_region(depth, white, level)):
            low = level
        else:
            high = level - 1
    return polygons.centroid(_region(depth, white, low))


def _reach(depth: Depth, level: int, middle: Array, rays: Array) -> Array:
    """How far each unit ray from the middle runs inside a region."""
    normals, offsets = depth.half_planes(level)
    room = np.maximum(offsets + _WIDEN - normals @ middle, 0)[:, None]
    pace = normals @ rays.T
    leaving = pace > 1e-9
    return np.where(leaving, room / np.where(leaving, pace, 1), np.inf).min(axis=0)


def _bag(depth: Depth, white: Array, middle: Array, alpha: float, interpolate: bool) -> Array:
    size = len(depth.of_samples)
    at_least = np.bincount(depth.of_samples, minlength=depth.deepest + 3)
    at_least = at_least[::-1].cumsum()[::-1]
    level = int(np.argmax(at_least[1:] <= _wanted(alpha, size))) + 1
    outer = _region(depth, white, max(level - 1, 1))
    if level == 1 or not interpolate:
        return polygons.hull(outer)
    share = (alpha * size - at_least[level]) / (at_least[level - 1] - at_least[level])
    inner = _region(depth, white, level)
    if not len(inner):
        return polygons.hull(middle + share * (outer - middle))
    rays = np.vstack([outer, inner]) - middle
    lengths = np.hypot(*rays.T)
    if lengths.max() < 1e-8:
        return middle[None]
    rays = rays[lengths > 1e-8] / lengths[lengths > 1e-8, None]
    near, far = (_reach(depth, at, middle, rays) for at in (level, level - 1))
    ends = middle + rays * (near + share * (far - near))[:, None]
    return polygons.hull(np.vstack([ends, middle]))
