"""Alpha-bags (Rousseeuw, Ruts and Tukey 1999)."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from .._arrays import Array
from .._linalg.linear import whitening
from . import polygons
from .depth import Depth, distinct_points, exact_depth, grid_depth, repeated_grid_depth

# Regions are widened by this much, so that one that is a point or a line survives.
_WIDEN = 1e-11


def bags(
    points: Array, alphas: Sequence[float], interpolate: bool, repeats: Array | None = None
) -> list[tuple[Array, Array]] | None:
    """For each alpha, the outline and a mask of the points in it; None if flat.

    ``repeats`` says how many times each point counts.
    """
    if _total(points, repeats) < 3 or (maps := whitening(points, repeats)) is None:
        return None
    if points.shape[1] == 1:
        return [_interval(points[:, 0], alpha, repeats) for alpha in alphas]
    center, forward, back = maps
    white = (points - center) @ forward
    depth = _depth(white, min(alphas), repeats)
    middle = _deepest_point(depth, white)
    found = []
    for alpha in alphas:
        outline = _bag(depth, white, middle, _layer(depth, alpha, repeats), interpolate)
        inside = polygons.contains(outline, white, 1e-8)
        found.append((polygons.hull(outline @ back) + center, inside))
    return found


def _total(points: Array, repeats: Array | None) -> int:
    return len(points) if repeats is None else int(repeats.sum())


def _interval(values: Array, alpha: float, repeats: Array | None) -> tuple[Array, Array]:
    shares = np.array([1 - alpha, 1 + alpha]) / 2
    if repeats is None:
        low, high = np.quantile(values, shares)
    else:
        order = np.argsort(values)
        ends = repeats[order].cumsum()
        ranks = np.column_stack([ends - repeats[order], ends - 1]).ravel()
        low, high = np.interp(shares * (ends[-1] - 1), ranks, values[order].repeat(2))
    slack = 1e-12 * np.ptp(values)  # equal rows may differ by rounding
    return np.array([[low], [high]]), (values >= low - slack) & (values <= high + slack)


def _wanted(alpha: float, size: int) -> int:
    return int(np.floor(alpha * size + 1e-9))


def _depth(white: Array, alpha: float, repeats: Array | None) -> Depth:
    if (distinct := distinct_points(white)) is not None:
        first, place = distinct
        return exact_depth(white[first], place, repeats)
    size = _total(white, repeats)
    # Start from the depth that a normal cloud would need, and go deeper if it fails.
    normal = ndtr(-np.sqrt(-2 * np.log(max(1 - alpha, 1e-12))))
    deepest = min(int(1.1 * normal * size) + 10, size // 2)
    while True:
        depth: Depth
        if repeats is None:
            depth = grid_depth(white, deepest)
        else:
            depth = repeated_grid_depth(white, repeats, deepest)
        if _held(depth, deepest, repeats) <= _wanted(alpha, size) or deepest == size:
            return depth
        deepest = min(2 * deepest, size)


def _held(depth: Depth, level: int, repeats: Array | None) -> int:
    """The number of samples of at least this depth."""
    deep = depth.of_samples >= level
    return int(deep.sum() if repeats is None else repeats[deep].sum())


def _layer(depth: Depth, alpha: float, repeats: Array | None) -> tuple[int, float]:
    """The first depth that holds no more than is wanted, and how far to go beyond it."""
    size = _total(depth.of_samples, repeats)
    wanted = _wanted(alpha, size)
    levels = range(1, int(depth.of_samples.max()) + 2)
    level = levels[bisect_left(levels, True, key=lambda at: _held(depth, at, repeats) <= wanted)]
    if level == 1:
        return level, 0.0
    inner, outer = _held(depth, level, repeats), _held(depth, level - 1, repeats)
    return level, (alpha * size - inner) / (outer - inner)


def _region(depth: Depth, white: Array, level: int) -> Array:
    if level > depth.deepest:
        return np.empty((0, 2))
    normals, offsets = depth.half_planes(level)
    frame = polygons.box(np.array([[-2, 2], [-2, 2]]) * max(white.max(), -white.min()))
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


def _bag(
    depth: Depth, white: Array, middle: Array, layer: tuple[int, float], interpolate: bool
) -> Array:
    level, share = layer
    if level == 1:  # a grid of directions would give a little more than the hull
        return polygons.hull(white)
    outer = _region(depth, white, level - 1)
    if not interpolate:
        return polygons.hull(outer)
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
