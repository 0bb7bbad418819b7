"""Alpha-bags (Rousseeuw, Ruts and Tukey 1999), which hold the deepest share of some points."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from .._arrays import Array
from .._linalg.linear import whitening
from .._linalg.moments import n_observations
from . import polygons
from .depth import Depth, distinct_points, exact_depth, grid_depth

# Regions are widened by this much, so that one that is a point or a line survives.
_WIDENING = 1e-11
_SHORTEST_RAY = 1e-8  # A shorter ray has no reliable direction.


def bags(
    points: Array, alphas: Sequence[float], interpolate: bool, repeats: Array | None = None
) -> list[tuple[Array, Array]] | None:
    """Return each alpha's outline and a mask of the points in it, or None if they are flat.

    ``repeats`` says how many times each point counts.
    """
    if n_observations(len(points), repeats) < 3 or (maps := whitening(points, repeats)) is None:
        return None
    if points.shape[1] == 1:
        return [_interval(points[:, 0], alpha, repeats) for alpha in alphas]
    center, forward, back = maps
    whitened = (points - center) @ forward
    depth = _depth(whitened, min(alphas), repeats)
    median = _deepest_point(depth, whitened)
    outlines = []
    for alpha in alphas:
        outline = _bag(depth, whitened, median, _bag_depth(depth, alpha, repeats), interpolate)
        inside = polygons.contains(outline, whitened, 1e-8)
        outlines.append((polygons.hull(outline @ back) + center, inside))
    return outlines


def _interval(values: Array, alpha: float, repeats: Array | None) -> tuple[Array, Array]:
    """Return the bag of one-dimensional points, which lies between two quantiles."""
    shares = np.array([1 - alpha, 1 + alpha]) / 2
    if repeats is None:
        low, high = np.quantile(values, shares)
    else:
        order = np.argsort(values)
        ends = repeats[order].cumsum()
        ranks = np.column_stack([ends - repeats[order], ends - 1]).ravel()
        low, high = np.interp(shares * (ends[-1] - 1), ranks, values[order].repeat(2))
    slack = 1e-12 * np.ptp(values)  # Equal rows may differ by rounding.
    return np.array([[low], [high]]), (values >= low - slack) & (values <= high + slack)


def _n_wanted(alpha: float, n_samples: int) -> int:
    return int(np.floor(alpha * n_samples + 1e-9))


def _depth(whitened: Array, alpha: float, repeats: Array | None) -> Depth:
    """Compute the depth exactly for few distinct points, and otherwise on a grid of directions."""
    if (distinct := distinct_points(whitened)) is not None:
        first, point_of_row = distinct
        return exact_depth(whitened[first], point_of_row, repeats)
    n_points = n_observations(len(whitened), repeats)
    # Start from the depth that normal data would need, and go deeper if it fails.
    normal = ndtr(-np.sqrt(-2 * np.log(max(1 - alpha, 1e-12))))
    deepest = min(int(1.1 * normal * n_points) + 10, n_points // 2)
    while True:
        depth = grid_depth(whitened, deepest, repeats)
        if _n_as_deep(depth, deepest, repeats) <= _n_wanted(alpha, n_points) or deepest == n_points:
            return depth
        deepest = min(2 * deepest, n_points)


def _n_as_deep(depth: Depth, min_depth: int, repeats: Array | None) -> int:
    """Count the samples that have at least this depth."""
    deep = depth.of_samples >= min_depth
    return int(deep.sum() if repeats is None else repeats[deep].sum())


def _bag_depth(depth: Depth, alpha: float, repeats: Array | None) -> tuple[int, float]:
    """Return the first depth whose region holds at most the share alpha of the samples.

    The second result is how far the bag extends from that region towards the next larger one.
    """
    n_samples = n_observations(len(depth.of_samples), repeats)
    wanted = _n_wanted(alpha, n_samples)
    depths = range(1, int(depth.of_samples.max()) + 2)
    first = depths[bisect_left(depths, True, key=lambda d: _n_as_deep(depth, d, repeats) <= wanted)]
    if first == 1:
        return first, 0.0
    inner, outer = _n_as_deep(depth, first, repeats), _n_as_deep(depth, first - 1, repeats)
    return first, (alpha * n_samples - inner) / (outer - inner)


def _region(depth: Depth, whitened: Array, min_depth: int) -> Array:
    """Return the polygon of all points that have at least this depth."""
    if min_depth > depth.deepest:
        return np.empty((0, 2))
    normals, offsets = depth.half_planes(min_depth)
    frame = polygons.box(np.array([[-2, 2], [-2, 2]]) * max(whitened.max(), -whitened.min()))
    region = polygons.clip(frame, normals, offsets + _WIDENING, _WIDENING / 100)
    if not len(region) and (deep := depth.of_samples >= min_depth).any():
        # Samples that are collinear but for rounding can cut away their own region.
        return polygons.hull(whitened[deep])
    return region


def _deepest_point(depth: Depth, whitened: Array) -> Array:
    """Return the Tukey median, which is the centroid of the deepest region."""
    low, high = min(int(depth.of_samples.max()), depth.deepest), depth.deepest
    descending = range(high, low, -1)
    n_empty = bisect_left(descending, True, key=lambda d: len(_region(depth, whitened, d)) > 0)
    return polygons.centroid(_region(depth, whitened, high - n_empty))


def _ray_lengths(depth: Depth, min_depth: int, median: Array, rays: Array) -> Array:
    """Return how far each unit ray from the median runs inside a depth region."""
    normals, offsets = depth.half_planes(min_depth)
    clearance = np.maximum(offsets + _WIDENING - normals @ median, 0)[:, None]
    approach = normals @ rays.T
    leaving = approach > 1e-9
    return np.where(leaving, clearance / np.where(leaving, approach, 1), np.inf).min(axis=0)


def _bag(
    depth: Depth, whitened: Array, median: Array, bag_depth: tuple[int, float], interpolate: bool
) -> Array:
    min_depth, share = bag_depth
    if min_depth == 1:  # A grid of directions would give a little more than the hull.
        return polygons.hull(whitened)
    outer = _region(depth, whitened, min_depth - 1)
    if not interpolate:
        return polygons.hull(outer)
    inner = _region(depth, whitened, min_depth)
    if not len(inner):
        return polygons.hull(median + share * (outer - median))
    rays = np.vstack([outer, inner]) - median
    lengths = np.hypot(*rays.T)
    if lengths.max() < _SHORTEST_RAY:
        return median[None]
    rays = rays[lengths > _SHORTEST_RAY] / lengths[lengths > _SHORTEST_RAY, None]
    near, far = (_ray_lengths(depth, bound, median, rays) for bound in (min_depth, min_depth - 1))
    ends = median + rays * (near + share * (far - near))[:, None]
    return polygons.hull(np.vstack([ends, median]))
