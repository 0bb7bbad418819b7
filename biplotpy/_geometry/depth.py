"""Tukey's half-space depth in the plane, for whitened points."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._progress import track
from .polygons import unit_circle

EXACT_LIMIT = 2_000  # Exact depth needs a square matrix, so it takes at most this many points.
DIRECTIONS = 256  # More points are ranked in this many directions instead.
_SAME_ANGLE = 1e-9  # Angles that differ by less than this differ only by rounding.
# The inner circle is estimated from 8 directions, so it is made a little smaller to suit the
# others.
_RADIUS_SHRINKAGE = 0.97


@dataclass(frozen=True)
class ExactDepth:
    """Exact depth, from counts for the line through each pair of distinct points."""

    of_samples: Array
    deepest: int
    points: Array
    beyond: Array  # The number of samples strictly to the left of the line.
    reached: Array  # The same count, including the samples on the line.

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        start, end = np.nonzero((self.beyond < depth) & (self.reached >= depth))
        edges = self.points[end] - self.points[start]
        normals = edges[:, ::-1] * [-1, 1] / np.hypot(*edges.T)[:, None]
        return normals, np.einsum("ij,ij->i", normals, self.points[start])


def distinct_points(points: Array) -> tuple[Array, Array] | None:
    """Return the first row at each distinct point, and the point of each row.

    The result is None if there are too many distinct points for exact depth.
    """
    for part in (points[: 2 * EXACT_LIMIT], points):
        rounded = np.round(part, 10)
        _, first, point_of_row = np.unique(
            rounded[:, 0] + 1j * rounded[:, 1], return_index=True, return_inverse=True
        )
        if len(first) > EXACT_LIMIT:
            return None
    return first, point_of_row


def exact_depth(points: Array, point_of_row: Array, repeats: Array | None = None) -> ExactDepth:
    """Rotate a line about each distinct point, and count the samples on its two sides."""
    weights, n_points = np.bincount(point_of_row, repeats).astype(np.int64), len(points)
    total = int(weights.sum())
    depths = np.empty(n_points, dtype=int)
    beyond = np.zeros((n_points, n_points), dtype=np.min_scalar_type(total))
    reached = np.zeros_like(beyond)
    for pivot in track(range(n_points), "Depth"):
        others = np.delete(np.arange(n_points), pivot)
        offset = points[others] - points[pivot]
        angles = np.arctan2(offset[:, 1], offset[:, 0])
        order = np.argsort(angles)
        others, angles = others[order], angles[order]
        circle = np.concatenate([angles - 2 * np.pi, angles, angles + 2 * np.pi])
        totals = np.concatenate([[0], np.tile(weights[others], 3).cumsum()])
        turns = [-_SAME_ANGLE, _SAME_ANGLE, np.pi - _SAME_ANGLE, np.pi + _SAME_ANGLE]
        before, after, short, past = totals[np.searchsorted(circle, np.add.outer(turns, angles))]
        beyond[pivot, others] = short - after
        reached[pivot, others] = past - before + weights[pivot]
        # Turned a little further, the line has no other sample on it.
        left = past - after
        right = total - weights[pivot] - left
        depths[pivot] = weights[pivot] + min(left.min(), right.min())
    deepest = max((total + int(weights.max())) // 2, int(depths.max()))
    return ExactDepth(depths[point_of_row], deepest, points, beyond, reached)


@dataclass(frozen=True)
class GridDepth:
    """Depth over a grid of directions. A deeper sample counts as ``deepest + 1``."""

    of_samples: Array
    deepest: int
    normals: Array
    # Each direction has its largest projections, in descending order, and their cumulative counts.
    extremes: list[tuple[Array, Array]]

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        offsets = [values[np.searchsorted(counts, depth)] for values, counts in self.extremes]
        return self.normals, np.array(offsets)


# Each form holds the depth of the samples, which is known up to ``deepest``. Its ``half_planes``
# returns the unit normals and offsets that bound the points of at least a given depth.
Depth = ExactDepth | GridDepth


def grid_depth(points: Array, deepest: int, repeats: Array | None) -> GridDepth:
    """Rank every sample in every direction, as far in as ``deepest``."""
    normals = unit_circle(DIRECTIONS)
    n_ranked = min(deepest, len(points))  # Each row counts at least once, so these reach that far.
    coordinates = np.ascontiguousarray(points.T)
    # No sample inside this circle can project beyond it, so those are set aside.
    radius = _RADIUS_SHRINKAGE * min(
        np.partition(normal @ coordinates, -n_ranked)[-n_ranked]
        for normal in normals[:: DIRECTIONS // 8]
    )
    outer = np.flatnonzero(np.hypot(*coordinates) > radius)
    shell = coordinates[:, outer]
    depths = np.full(len(points), deepest + 1)
    extremes, single_counts = [], np.arange(1, len(points) + 1)
    for direction in track(range(DIRECTIONS), "Depth"):
        projected = normals[direction] @ shell
        beyond = np.flatnonzero(projected > radius)
        rows, projected = outer[beyond], projected[beyond]
        if len(rows) < n_ranked:
            rows, projected = np.arange(len(points)), normals[direction] @ coordinates
        threshold = np.partition(projected, -n_ranked)[-n_ranked]
        top = np.flatnonzero(projected >= threshold)
        top = top[np.argsort(-projected[top])]
        rows, descending = rows[top], projected[top]
        counts = single_counts[: len(rows)] if repeats is None else repeats[rows].cumsum()
        needed = slice(np.searchsorted(counts, deepest) + 1)
        # The copies free the rest of the arrays. Without repeats, all directions share one array.
        kept_counts = single_counts[needed] if repeats is None else counts[needed].copy()
        extremes.append((descending[needed].copy(), kept_counts))
        if (descending[1:] == descending[:-1]).any():
            counts = counts[np.searchsorted(-descending, -descending, side="right") - 1]
        depths[rows] = np.minimum(depths[rows], counts)
    return GridDepth(depths, deepest, normals, extremes)
