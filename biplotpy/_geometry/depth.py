"""Tukey's half-space depth in the plane, for whitened points."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._arrays import Array
from .._progress import track

EXACT_LIMIT = 2_000
DIRECTIONS = 256
_SAME_ANGLE = 1e-9


class Depth(Protocol):
    """The depth of each sample, known up to ``deepest``, and the depth regions."""

    @property
    def of_samples(self) -> Array: ...

    @property
    def deepest(self) -> int: ...

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        """Unit normals and offsets that bound the points of at least this depth."""


@dataclass(frozen=True)
class ExactDepth:
    """Counts for the line from each distinct point through each other one."""

    of_samples: Array
    deepest: int
    points: Array
    beyond: Array  # samples strictly to the left of the line
    reached: Array  # the same, with those on it

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        start, end = np.nonzero((self.beyond < depth) & (self.reached >= depth))
        along = self.points[end] - self.points[start]
        normals = along[:, ::-1] * [-1, 1] / np.hypot(*along.T)[:, None]
        return normals, np.einsum("ij,ij->i", normals, self.points[start])


def distinct_points(points: Array) -> tuple[Array, Array] | None:
    """The first row at each place and each row's place, if there are few enough."""
    for part in (points[: 2 * EXACT_LIMIT], points):
        rounded = np.round(part, 10)
        _, first, place = np.unique(
            rounded[:, 0] + 1j * rounded[:, 1], return_index=True, return_inverse=True
        )
        if len(first) > EXACT_LIMIT:
            return None
    return first, place


def exact_depth(points: Array, place: Array, repeats: Array | None = None) -> ExactDepth:
    """Sweep a line about each distinct point. ``place`` maps samples to points."""
    weights, size = np.bincount(place, repeats).astype(np.int64), len(points)
    total = int(weights.sum())
    depths = np.empty(size, dtype=int)
    beyond = np.zeros((size, size), dtype=np.min_scalar_type(total))
    reached = np.zeros_like(beyond)
    for at in track(range(size), "Depth"):
        others = np.delete(np.arange(size), at)
        offset = points[others] - points[at]
        angles = np.arctan2(offset[:, 1], offset[:, 0])
        order = np.argsort(angles)
        others, angles = others[order], angles[order]
        circle = np.concatenate([angles - 2 * np.pi, angles, angles + 2 * np.pi])
        running = np.concatenate([[0], np.tile(weights[others], 3).cumsum()])
        turns = [-_SAME_ANGLE, _SAME_ANGLE, np.pi - _SAME_ANGLE, np.pi + _SAME_ANGLE]
        before, after, short, past = running[np.searchsorted(circle, np.add.outer(turns, angles))]
        beyond[at, others] = short - after
        reached[at, others] = past - before + weights[at]
        # Turned a little further, the line has no other sample on it.
        left = past - after
        right = total - weights[at] - left
        depths[at] = weights[at] + min(left.min(), right.min())
    deepest = max((total + int(weights.max())) // 2, int(depths.max()))
    return ExactDepth(depths[place], deepest, points, beyond, reached)


@dataclass(frozen=True)
class GridDepth:
    """Depth over a grid of directions. A deeper sample counts as ``deepest + 1``."""

    of_samples: Array
    deepest: int
    normals: Array
    extremes: Array  # the largest projections in each direction, in order

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        return self.normals, self.extremes[:, depth - 1]


def _directions() -> Array:
    angles = np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS
    return np.column_stack([np.cos(angles), np.sin(angles)])


def grid_depth(points: Array, deepest: int) -> GridDepth:
    """Rank every sample in every direction, as far in as ``deepest``."""
    normals = _directions()
    coordinates = np.ascontiguousarray(points.T)
    # No sample inside this circle can project beyond it, so those are set aside.
    radius = 0.97 * min(
        np.partition(normal @ coordinates, -deepest)[-deepest]
        for normal in normals[:: DIRECTIONS // 8]
    )
    outer = np.flatnonzero(np.hypot(*coordinates) > radius)
    shell = coordinates[:, outer]
    depths = np.full(len(points), deepest + 1)
    extremes = np.empty((DIRECTIONS, deepest))
    for at in track(range(DIRECTIONS), "Depth"):
        projected = normals[at] @ shell
        beyond = np.flatnonzero(projected > radius)
        rows, projected = outer[beyond], projected[beyond]
        if len(rows) < deepest:
            rows, projected = np.arange(len(points)), normals[at] @ coordinates
        edge = np.partition(projected, -deepest)[-deepest]
        top = np.flatnonzero(projected >= edge)
        top = top[np.argsort(-projected[top])]
        rows, falling = rows[top], projected[top]
        extremes[at] = falling[:deepest]
        ranks = np.arange(1, len(top) + 1)
        if (falling[1:] == falling[:-1]).any():
            ranks = np.searchsorted(-falling, -falling, side="right")
        depths[rows] = np.minimum(depths[rows], ranks)
    return GridDepth(depths, deepest, normals, extremes)


@dataclass(frozen=True)
class RepeatedGridDepth:
    """``GridDepth`` of rows that count many times, in memory for the rows alone."""

    of_samples: Array
    deepest: int
    normals: Array
    extremes: list[tuple[Array, Array]]  # falling projections, and the count down to each

    def half_planes(self, depth: int) -> tuple[Array, Array]:
        offsets = [falling[np.searchsorted(counts, depth)] for falling, counts in self.extremes]
        return self.normals, np.array(offsets)


def repeated_grid_depth(points: Array, repeats: Array, deepest: int) -> RepeatedGridDepth:
    normals, extremes = _directions(), []
    depths = np.full(len(points), deepest + 1)
    for at in track(range(DIRECTIONS), "Depth"):
        projected = points @ normals[at]
        rows = np.argsort(-projected)
        falling, counts = projected[rows], repeats[rows].cumsum()
        ranks = counts[np.searchsorted(-falling, -falling, side="right") - 1]
        depths[rows] = np.minimum(depths[rows], ranks)
        needed = np.searchsorted(counts, deepest) + 1
        extremes.append((falling[:needed].copy(), counts[:needed].copy()))
    return RepeatedGridDepth(depths, deepest, normals, extremes)
