"""Places the names of the variables around the rim of the samples, each in its own direction."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from ...._arrays import Array
from ..boxes import boxes, line_boxes, overlaps

_ANGLES = np.radians(np.arange(0, 360, 5))
_NORMALS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_NO_SIZE = np.zeros(2)  # the width and height of a point
_BUNDLE_ANGLE = np.radians(6)  # Rays that are closer than this belong to one bundle.
_GAP = 2.0  # points between the end of a line and its name
_BETWEEN = 7.0  # points between two names in one row, so that they do not read as one
_LONGEST_ELBOW = 20.0  # points that a stack of names stands back, to make room for its leaders
_OUTWARD_STEPS = np.arange(0, 120, 2.0)  # points by which a crowded name may move along its ray
_HANGING_COSTS = np.array([0, 6, 22])  # over the ray, on its outer side, and on its inner side
_CROSSING_COST = 150.0  # A name would rather move this many points than lie across a ray.


class Rim:
    """A convex outline around some points, stored as its support function in many directions."""

    def __init__(self, points: Array, margin: float):
        self.offsets = (points @ _NORMALS.T).max(axis=0) + margin

    def exit(self, starts: Array, headings: Array, sizes: Array = _NO_SIZE) -> Array:
        """How far each point, or each box around it, must move along its heading to be outside."""
        return self._distances(starts, headings, sizes).min(axis=1)

    def normals(self, starts: Array, headings: Array) -> Array:
        """The direction that the outline faces where each ray leaves it."""
        return _NORMALS[self._distances(starts, headings, _NO_SIZE).argmin(axis=1)]

    def _distances(self, starts: Array, headings: Array, sizes: Array) -> Array:
        gaps = self.offsets - starts @ _NORMALS.T + sizes / 2 @ np.abs(_NORMALS).T
        cosines = headings @ _NORMALS.T
        distances = np.where(cosines > 1e-6, gaps / np.maximum(cosines, 1e-6), np.inf)
        return np.where(gaps <= 0, 0, distances)


@dataclass(frozen=True, eq=False)
class RimNames:
    """For each ray: where it ends, its name's centre, and where a line meets that name."""

    ends: Array
    centers: Array
    anchors: Array


def names_on_rim(rim: Rim, starts: Array, headings: Array, sizes: Array) -> RimNames:
    """Put each name where its ray leaves the rim, and part those that would collide.

    Names at the left and right are stacked in the order of their rays. Those at the top
    and bottom stay on their rays, and move outward like flags on poles.
    """
    ends = starts + rim.exit(starts, headings)[:, None] * headings
    offsets = _name_offsets(headings, sizes)
    travel = rim.exit(ends + offsets, headings, sizes)
    centers = ends + offsets + travel[:, None] * headings
    names = RimNames(ends, centers, centers - offsets)

    normals = rim.normals(starts, headings)
    is_beside = _is_stacked(headings, normals)
    for side in (-1, 1):
        members = np.flatnonzero(is_beside & (side * headings[:, 0] > 0))
        if len(members) > 1:
            _stack_names(names, members, side, rim, headings, normals, sizes)
    _place_steep_names(names, is_beside, rim, starts, headings, sizes)
    return names


def _is_stacked(headings: Array, normals: Array) -> Array:
    """Mark the rays that leave the rim sideways. The rays of one bundle are treated alike."""
    is_near = headings @ headings.T > np.cos(_BUNDLE_ANGLE)
    # A bundle is all the rays within a few steps of each other.
    together = np.linalg.matrix_power(is_near, 4)
    facing, direction = np.abs(together @ (headings + normals)), np.abs(together @ headings)
    is_slanted_bundle = (together.sum(axis=1) > 2) & (direction[:, 0] > 0.5 * direction[:, 1])
    return (facing[:, 0] > 0.8 * facing[:, 1]) | is_slanted_bundle


def _name_offsets(headings: Array, sizes: Array) -> Array:
    """From the end of a ray to its name's centre: beside a flat ray, and above a steep one."""
    shares = np.clip(headings * [2.2, 1.3], -1, 1)
    return shares * (sizes / 2 + _GAP)


def _stack_names(
    names: RimNames,
    members: Array,
    side: int,
    rim: Rim,
    headings: Array,
    normals: Array,
    sizes: Array,
) -> None:
    """Spread the names on one side as little as possible, and line up each crowded run."""
    # Compare the rays at one distance, which also orders parallel rays that lie side by side.
    reach = np.abs(names.ends[members, 0]).max()
    slopes = headings[members, 1] / np.abs(headings[members, 0])
    ray_ys = names.ends[members, 1] + slopes * (reach - side * names.ends[members, 0])
    members = members[np.argsort(ray_ys, kind="stable")]
    heights = sizes[members, 1]
    packed = heights.cumsum() - heights / 2
    wanted = names.centers[members, 1] - packed
    # Isotonic regression gives the least-squares positions at which no two names overlap.
    isotonic = isotonic_regression(wanted)
    # Where the rim faces up or down, a run grows away from it instead of both ways.
    for first, last in zip(isotonic.blocks, isotonic.blocks[1:]):
        upward = normals[members[first:last], 1].mean()
        inward = (np.sign(upward) * (wanted - isotonic.x)[first:last]).max()
        wanted[first:last] += upward * inward
    isotonic = isotonic_regression(wanted)
    for first, last in zip(isotonic.blocks, isotonic.blocks[1:]):
        if last - first < 2:
            continue
        run, name_ys = members[first:last], (packed + isotonic.x)[first:last]
        moved = np.abs(name_ys - names.ends[run, 1]).max()
        edge = (side * names.ends[run, 0]).max() + min(0.6 * moved, _LONGEST_ELBOW) + _GAP
        centers = np.column_stack([side * (edge + sizes[run, 0] / 2), name_ys])
        sideways = np.tile([side, 0.0], (len(run), 1))
        names.centers[run] = centers + rim.exit(centers, sideways, sizes[run]).max() * sideways
        names.anchors[run] = names.centers[run] - sideways * (sizes[run] / 2 + _GAP / 2)


def _place_steep_names(
    names: RimNames, is_beside: Array, rim: Rim, starts: Array, headings: Array, sizes: Array
) -> None:
    """Place the other names from the flattest ray to the steepest, each beyond the last."""
    is_placed = is_beside.copy()
    steep = np.flatnonzero(~is_beside)
    for ray in steep[np.argsort(np.abs(headings[steep, 1]), kind="stable")]:
        heading, size = headings[ray], sizes[ray]
        natural = _name_offsets(heading, size)
        # A name may also hang to either side of its ray, which lets a neighbour's ray pass.
        aside = size[0] / 2 + _GAP + 1 + size[1] / 2 * abs(heading[0]) / max(abs(heading[1]), 0.3)
        outer = 1 if heading[0] >= 0 else -1
        offsets = np.array([natural, [outer * aside, 0], [-outer * aside, 0]])
        min_travel = rim.exit(names.ends[ray] + offsets, heading, size)
        travel = min_travel[:, None] + _OUTWARD_STEPS
        anchors = (names.ends[ray] + travel[..., None] * heading).reshape(-1, 2)
        centers = anchors + offsets.repeat(len(_OUTWARD_STEPS), axis=0)
        costs = (travel + _HANGING_COSTS[:, None]).ravel()

        others = np.arange(len(starts)) != ray
        tips = np.where(is_placed[:, None], names.anchors, names.ends + 200 * headings)
        poles = line_boxes(names.ends[others] - headings[others], tips[others])
        costs += _CROSSING_COST * overlaps(boxes(centers, size + [2, 0]), poles).any(axis=1)
        taken = boxes(names.centers[is_placed], sizes[is_placed])
        costs += 1e6 * overlaps(boxes(centers, size + [2 * _BETWEEN, 0]), taken).any(axis=1)
        best = int(costs.argmin())
        names.centers[ray], names.anchors[ray], is_placed[ray] = centers[best], anchors[best], True
