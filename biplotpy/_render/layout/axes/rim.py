"""Places the names of the variables around the rim of the samples, each in its own direction."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import isotonic_regression

from ...._arrays import Array
from ..boxes import boxes, line_boxes, overlaps
from .names import Name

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


class NamesOnRim:
    """Puts each name where its ray leaves the rim, and parts those that would collide.

    The rim is a convex outline around some points, stored as its support function in many
    directions. Names at the left and right are stacked in the order of their rays. Those at the
    top and bottom stay on their rays, and move outward like flags on poles.
    """

    def __init__(
        self, points: Array, margin: float, starts: Array, headings: Array, names: Sequence[Name]
    ):
        sizes = np.array([name.room for name in names])
        # The lines of two names must not run together.
        sizes[:, 1] += [2.4 if "\n" in name.text or name.level else 0.4 for name in names]
        self._support = (points @ _NORMALS.T).max(axis=0) + margin
        self._headings, self._sizes = headings, sizes
        distances = self._distances(starts, headings, _NO_SIZE)
        self.ends = starts + distances.min(axis=1)[:, None] * headings  # where rays leave the rim
        offsets = _name_offsets(headings, sizes)
        travel = self._exit(self.ends + offsets, headings, sizes)
        self.centers = self.ends + offsets + travel[:, None] * headings
        self.anchors = self.centers - offsets  # where a line meets each name

        normals = _NORMALS[distances.argmin(axis=1)]  # the way that the rim faces at each end
        is_beside = _is_stacked(headings, normals)
        for side in (-1, 1):
            members = np.flatnonzero(is_beside & (side * headings[:, 0] > 0))
            if len(members) > 1:
                self._stack_names(members, side, normals)
        self._place_steep_names(is_beside)
        self.names = list(map(Name.at, names, self.centers, self.anchors))
        self.corners = np.vstack([self.centers - sizes / 2, self.centers + sizes / 2])

    def _exit(self, starts: Array, headings: Array, sizes: Array) -> Array:
        """How far each box must move along its heading to be outside the rim."""
        return self._distances(starts, headings, sizes).min(axis=1)

    def _distances(self, starts: Array, headings: Array, sizes: Array) -> Array:
        gaps = self._support - starts @ _NORMALS.T + sizes / 2 @ np.abs(_NORMALS).T
        cosines = headings @ _NORMALS.T
        distances = np.where(cosines > 1e-6, gaps / np.maximum(cosines, 1e-6), np.inf)
        return np.where(gaps <= 0, 0, distances)

    def _stack_names(self, members: Array, side: int, normals: Array) -> None:
        """Spread the names on one side as little as possible, and line up each crowded run."""
        headings, sizes = self._headings, self._sizes
        # Compare the rays at one distance, which also orders parallel rays that lie side by side.
        reach = (side * self.ends[members, 0]).max()
        slopes = headings[members, 1] / np.abs(headings[members, 0])
        ray_ys = self.ends[members, 1] + slopes * (reach - side * self.ends[members, 0])
        members = members[np.argsort(ray_ys, kind="stable")]
        heights = sizes[members, 1]
        packed = heights.cumsum() - heights / 2
        wanted = self.centers[members, 1] - packed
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
            moved = np.abs(name_ys - self.ends[run, 1]).max()
            edge = (side * self.ends[run, 0]).max() + min(0.6 * moved, _LONGEST_ELBOW) + _GAP
            centers = np.column_stack([side * (edge + sizes[run, 0] / 2), name_ys])
            sideways = np.tile([side, 0.0], (len(run), 1))
            self.centers[run] = centers + self._exit(centers, sideways, sizes[run]).max() * sideways
            self.anchors[run] = self.centers[run] - sideways * (sizes[run] / 2 + _GAP / 2)

    def _place_steep_names(self, is_beside: Array) -> None:
        """Place the other names from the flattest ray to the steepest, each beyond the last."""
        headings, sizes, is_placed = self._headings, self._sizes, is_beside.copy()
        steep = np.flatnonzero(~is_beside)
        for ray in steep[np.argsort(np.abs(headings[steep, 1]), kind="stable")]:
            heading, size = headings[ray], sizes[ray]
            natural = _name_offsets(heading, size)
            # A name may also hang to either side of its ray, which lets a neighbour's ray pass.
            lean = size[1] / 2 * abs(heading[0]) / max(abs(heading[1]), 0.3)
            aside = size[0] / 2 + _GAP + 1 + lean
            outer = 1 if heading[0] >= 0 else -1
            offsets = np.array([natural, [outer * aside, 0], [-outer * aside, 0]])
            min_travel = self._exit(self.ends[ray] + offsets, heading, size)
            travel = min_travel[:, None] + _OUTWARD_STEPS
            anchors = (self.ends[ray] + travel[..., None] * heading).reshape(-1, 2)
            centers = anchors + offsets.repeat(len(_OUTWARD_STEPS), axis=0)
            costs = (travel + _HANGING_COSTS[:, None]).ravel()

            others = np.arange(len(headings)) != ray
            tips = np.where(is_placed[:, None], self.anchors, self.ends + 200 * headings)
            poles = line_boxes(self.ends[others] - headings[others], tips[others])
            costs += _CROSSING_COST * overlaps(boxes(centers, size + [2, 0]), poles).any(axis=1)
            taken = boxes(self.centers[is_placed], sizes[is_placed])
            costs += 1e6 * overlaps(boxes(centers, size + [2 * _BETWEEN, 0]), taken).any(axis=1)
            best = int(costs.argmin())
            self.centers[ray], self.anchors[ray] = centers[best], anchors[best]
            is_placed[ray] = True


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
