"""Places the texts of a panel one by one, each in the best place that is still free.

Every cost is in points: it is the extra distance that a label would go to avoid something.
"""

from copy import copy
from dataclasses import replace
from typing import Literal

import numpy as np

from ..._arrays import Array
from ..._geometry.polygons import contains
from ..text.metrics import PlacedText, TextMetrics
from .boxes import CORNERS, NO_BOXES, Obstacles, boxes, line_boxes, within
from .window import Window

_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 67, 113, 293, 247, 22, 158, 338, 202])
_HEADINGS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SIDES = {"top": (0, 1), "bottom": (0, -1), "right": (1, 0), "left": (-1, 0)}
# Points between a mark and its label. A later set is tried only if it could do better.
_GAPS = (np.array([0, 2.5]), np.array([5, 8, 12, 17, 22, 28]), np.array([38, 50, 65, 85, 110, 140]))
# Above these costs, a label is left out.
_HIGHEST_COSTS = {"open": 30, "clear": 45, "near": 42, "further": 66}
_ROOMY = 300  # In a panel whose side has fewer points, the leaders are shorter in proportion.
_PROPOSAL_COST = -6  # This favours the position that the repulsion of labels has proposed.
# For each reach: the cost of covering any mark at all, and the cost for each mark.
_COVERING_COSTS = {
    "open": (np.inf, 0),
    "clear": (np.inf, 0),
    "near": (12, 1.5),
    "further": (12, 1.5),
    "far": (22, 5),
    "tip": (8, 4),
}
_HIDING_COST = 200  # Where every sample can be seen, any free place is better than hiding one.
# Text on another text's leader or on a ruler misleads, while text on a line is only less clear.
_ON_LEADER, _ON_RULER, _ON_ARROW = 20, 40, 24
_ON_AXIS, _ON_AXIS_IF_OPEN, _ON_OUTLINE, _ON_OUTLINE_IF_TIP = 12, 50, 12, 16
_LEADER_ON_TEXT, _LEADER_ON_LEADER = 45, 8
# A label within this many points of another named point could be taken for its name, above
# all if it has no line to its own.
_NEARNESS, _BY_ANOTHER_POINT, _BY_ANOTHER_IF_LED = 7.0, 16, 6
# A level leader that is shorter than this, in front of a name, reads as a minus sign.
_DASH, _LIKE_A_MINUS = 14, 15
_MAX_LINES, _MAX_MARKS = 3, 12  # Covering more than this many makes a place no worse.
_WORD_SPACE = 2.0  # points beside a label, so that two in a row do not read as one
_NEEDS_LEADER = 4.0  # A label that is further from its mark, in points, gets a line to it.
# How far a label may go, and what it may cover. ``Placement.place_beside`` explains each.
Reach = Literal["open", "clear", "near", "further", "far", "tip"]


def _centers_around(anchor: Array, extent: Array, clearance: float, gaps: Array) -> Array:
    """The centre of a box in each direction from a mark, for each gap between the two."""
    touching = ((extent / 2 + clearance) / np.maximum(np.abs(_HEADINGS), 1e-9)).min(axis=1)
    return anchor + ((touching + gaps[:, None])[..., None] * _HEADINGS).reshape(-1, 2)


class Placement:
    """A text never overlaps another text, and it avoids marks and lines where it can."""

    def __init__(
        self,
        window: Window,
        metrics: TextMetrics,
        marks: Array,
        axes: Array,
        arrows: Array = NO_BOXES,
        outlines: Array = NO_BOXES,
        is_crowded: bool = False,
    ):
        self.window, self.metrics = window, metrics
        self.marks, self.outlines = Obstacles(marks), Obstacles(outlines)
        self.axes, self.arrows = Obstacles(axes), Obstacles(arrows)
        self.is_crowded = is_crowded  # whether the samples are so many that text may cover some
        self.texts, self.leader_lines = Obstacles(), Obstacles()
        self.rulers = Obstacles()  # These boxes include the numbers of each ruler.
        self.named_points = np.empty((0, 2))
        self.placed: list[PlacedText] = []
        self.placed_boxes: list[Array] = []
        self.leaders: list[Array] = []
        self.cost = 0.0  # This is the sum over the labels that are placed beside their points.

    def copy(self) -> "Placement":
        """A copy, on which labels can be tried."""
        other = copy(self)
        other.texts, other.leader_lines = copy(self.texts), copy(self.leader_lines)
        other.placed, other.leaders = self.placed.copy(), self.leaders.copy()
        other.placed_boxes = self.placed_boxes.copy()
        return other

    def free(self, trials: Array) -> Array:
        """Mark the trial boxes that are inside the panel and overlap no text."""
        return within(trials, self.window.size) & (self.texts.hits(trials) == 0)

    def _line_costs(self, trials: Array, reach: Reach) -> Array:
        """The cost of the lines under each trial box."""
        on_axis = _ON_AXIS_IF_OPEN if reach == "open" else _ON_AXIS
        on_outline = _ON_OUTLINE_IF_TIP if reach == "tip" else _ON_OUTLINE
        costs = _ON_LEADER * self.leader_lines.hits(trials) + _ON_RULER * self.rulers.hits(trials)
        lines = (self.axes, self.arrows, self.outlines)
        for cost, obstacles in zip((on_axis, _ON_ARROW, on_outline), lines):
            costs += cost * np.minimum(obstacles.hits(trials), _MAX_LINES)
        return costs

    def _mark_costs(self, trials: Array, reach: Reach) -> Array:
        covered = self.marks.hits(trials)
        for_any, for_each = _COVERING_COSTS[reach]
        for_any += 0 if self.is_crowded else _HIDING_COST
        return np.where(covered > 0, for_any, 0) + for_each * np.minimum(covered, _MAX_MARKS)

    def take(self, text: PlacedText, box: Array) -> None:
        angle = float(np.degrees(np.arctan2(box[5], box[4])))
        self.placed.append(replace(text, center=(box[0], box[1]), angle=angle))
        self.placed_boxes.append(box)
        self.texts.add(box[None])

    def add_leader(self, line: Array) -> None:
        self.leaders.append(line)
        self.leader_lines.add(line_boxes(line[:-1], line[1:]))

    def _cheapest(self, trials: Array, costs: Array, reach: Reach) -> tuple[int, float]:
        """The index and cost of the best trial box. The cost is infinite if none is allowed."""
        free = np.flatnonzero(self.free(trials + [0, 0, _WORD_SPACE, 0, 0, 0]))
        costs = costs[free] + self._mark_costs(trials[free], reach)
        if np.isinf(costs).all():
            return 0, np.inf
        costs += self._line_costs(trials[free], reach)
        return int(free[costs.argmin()]), float(costs.min())

    def take_cheapest(self, text: PlacedText, trials: Array, costs: Array) -> bool:
        """Take the cheapest free trial box. Return whether there is one."""
        chosen, cost = self._cheapest(trials, costs, "far")
        if np.isinf(cost):
            return False
        self.take(text, trials[chosen])
        return True

    def place_beside(
        self,
        text: PlacedText,
        anchor: Array,
        clearance: float,
        towards: str | Array = "",
        proposal: Array | None = None,
        reach: Reach = "far",
    ) -> bool:
        """Put a label by its point, or further off with a line to it. Return whether it fits.

        A ``reach`` of "near" keeps the line short, "clear" covers no mark either, and "open"
        also crosses no axis. "further" allows a longer line.
        "far" and "tip" go as far as they must, and "tip", which is for the name of an arrow, keeps
        its direction even if it must cover marks.
        """
        extent = self.metrics.measure(text.text, text.size, text.bold)
        if text.angle:  # The text reads upwards.
            extent = extent[::-1]
        direction_costs = np.arange(len(_HEADINGS)) * 0.15
        if not isinstance(towards, str):
            direction_costs = 8 * (1 - _HEADINGS @ towards)
        elif towards:  # The side that the user chose gives way only to other text.
            direction_costs = 1_000 * (1 - _HEADINGS @ _SIDES[towards])
        is_other = np.hypot(*(self.named_points - anchor).T) > _NEARNESS / 3
        others = Obstacles(boxes(self.named_points[is_other], np.full(2, 2 * _NEARNESS)))
        best: tuple[float, Array, Array | None] | None = None
        for gaps in _GAPS if reach in ("further", "far", "tip") else _GAPS[:2]:
            if best is not None and best[0] <= gaps[0]:
                break
            centers = _centers_around(anchor, extent, clearance, gaps)
            # The further off a name is, the more its direction matters.
            costs = np.outer(
                1 + gaps / 8 if reach == "tip" else np.ones(len(gaps)), direction_costs
            ).ravel()
            if proposal is not None and best is None:
                centers, costs = np.vstack([centers, proposal]), np.append(costs, _PROPOSAL_COST)
            nearest = np.clip(anchor, centers - extent / 2, centers + extent / 2)
            lengths = np.hypot(*(nearest - anchor).T) - clearance
            with_leader = np.flatnonzero(lengths > _NEEDS_LEADER)
            costs = costs + np.maximum(lengths, 0)
            if len(with_leader):
                # A line starts outside its own mark, which may be an obstacle too.
                offsets = nearest[with_leader] - anchor
                starts = anchor + offsets * (clearance / np.hypot(*offsets.T))[:, None]
                leaders = line_boxes(starts, nearest[with_leader])
                costs[with_leader] += _LEADER_ON_TEXT * self.texts.hits(leaders)
                costs[with_leader] += _LEADER_ON_LEADER * self.leader_lines.hits(leaders)
                is_dash = (offsets[:, 0] > 3 * np.abs(offsets[:, 1])) & (offsets[:, 0] < _DASH)
                costs[with_leader] += _LIKE_A_MINUS * is_dash
            trials = boxes(centers, extent)
            confusion = np.where(lengths > _NEEDS_LEADER, _BY_ANOTHER_IF_LED, _BY_ANOTHER_POINT)
            costs += confusion * (others.hits(trials) > 0)
            chosen, cost = self._cheapest(trials, costs, reach)
            if cost < (np.inf if best is None else best[0]):
                leader = None
                if chosen in with_leader:
                    leader = np.array([starts[with_leader == chosen][0], nearest[chosen]])
                best = cost, trials[chosen], leader
        limit = _HIGHEST_COSTS.get(reach, np.inf)
        if reach in ("near", "further"):
            limit *= min(np.sqrt(self.window.size.prod()) / _ROOMY, 1)
        if best is None or (not len(towards) and best[0] > limit):
            return False
        cost, box, leader = best
        self.cost += cost
        self.take(text, np.array([*box[:2], box[3], box[2], 0, 1]) if text.angle else box)
        if leader is not None:
            self.add_leader(leader)
        return True

    def place_in_open_space(self, text: PlacedText, anchor: Array, towards: Array) -> bool:
        """Put a text near a point if a place has nothing under it. Return whether one has."""
        extent = self.metrics.measure(text.text, text.size)
        gaps = np.array([0, 4, 9])
        trials = boxes(_centers_around(anchor, extent, 2, gaps), extent)
        costs = (gaps[:, None] + 4 * (1 - _HEADINGS @ towards)).ravel()
        is_open = np.tile(_HEADINGS @ towards > -0.1, len(gaps)) & self.free(trials)
        # Right beside a sample, the text would be taken for that sample's name.
        is_open &= self.marks.hits(trials + [0, 0, 6, 3, 0, 0]) == 0
        for obstacles in (self.arrows, self.axes, self.outlines):
            is_open &= obstacles.hits(trials + [0, 0, 1, 1, 0, 0]) == 0
        if is_open.any():
            self.take(text, trials[is_open][costs[is_open].argmin()])
        return bool(is_open.any())

    def place_inside(self, text: PlacedText, anchor: Array, region: Array) -> bool:
        """Put a name inside a convex region, or if that is too small, point to it."""
        extent = self.metrics.measure(text.text, text.size, text.bold)
        steps = np.array([0, 8, 16, 26, 38, 52, 70])[:, None, None]
        centers = anchor + (steps * _HEADINGS).reshape(-1, 2)
        corners = centers[:, None] + extent / 2 * CORNERS
        corners_inside = contains(region, corners.reshape(-1, 2), 0).reshape(-1, 4).sum(axis=1)
        allowed = contains(region, centers, 0)
        costs = 0.3 * np.hypot(*(centers - anchor).T) + 25 * (4 - corners_inside)
        is_placed = self.take_cheapest(text, boxes(centers, extent)[allowed], costs[allowed])
        return is_placed or self.place_beside(text, anchor, 0)
