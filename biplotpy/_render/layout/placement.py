"""The text inside a panel: each piece takes the best place that is still free."""

from copy import copy
from dataclasses import replace
from typing import Literal

import numpy as np

from ..._arrays import Array
from ..._geometry.polygons import contains
from ..text.metrics import PlacedText, TextMetrics
from .boxes import Obstacles, boxes, line_boxes, within
from .window import Window

_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 67, 113, 293, 247, 22, 158, 338, 202])
_HEADINGS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SIDES = {"top": (0, 1), "bottom": (0, -1), "right": (1, 0), "left": (-1, 0)}
# Points between a mark and its label. A later set is tried only if it could do better.
_GAPS = (np.array([0, 2.5]), np.array([5, 8, 12, 17, 22, 28]), np.array([38, 50, 65, 85, 110, 140]))
_TOO_DEAR = {"open": 30, "clear": 45, "near": 60}
# The cost of covering any mark, and of each.
_COVERING = {
    "open": (np.inf, 0),
    "clear": (np.inf, 0),
    "near": (12, 1.5),
    "far": (22, 5),
    "tip": (8, 1.5),
}
_HIDING = 200  # more, where every sample can be seen: any free place is better than hiding one
_WORD_SPACE = 2.0  # points beside a label, or two in a row would read as one
_NEEDS_LEADER = 4.0
Reach = Literal["open", "clear", "near", "far", "tip"]


class Placement:
    """Text may never meet text. Marks and lines it avoids where it can."""

    def __init__(
        self,
        window: Window,
        metrics: TextMetrics,
        marks: Array,
        axes: Array,
        arrows: Array,
        outlines: Array,
        is_crowd: bool,
    ):
        self.window, self.metrics = window, metrics
        self.marks, self.axes, self.outlines = (
            Obstacles(marks),
            Obstacles(axes),
            Obstacles(outlines),
        )
        self.is_crowd = is_crowd  # whether the samples are so many that text may cover some
        self.arrows = Obstacles(arrows)
        self.texts, self.leader_lines = Obstacles(), Obstacles()
        self.rulers = Obstacles()  # with their numbers: there is always a better place
        self.placed: list[PlacedText] = []
        self.placed_boxes: list[Array] = []
        self.leaders: list[Array] = []

    def fork(self) -> "Placement":
        """A copy, on which labels can be tried."""
        other = copy(self)
        other.texts, other.leader_lines = copy(self.texts), copy(self.leader_lines)
        other.placed, other.leaders = self.placed.copy(), self.leaders.copy()
        other.placed_boxes = self.placed_boxes.copy()
        return other

    def free(self, trials: Array) -> Array:
        return within(trials, self.window.size) & (self.texts.hits(trials) == 0)

    def _line_costs(self, trials: Array, reach: Reach) -> Array:
        """A cost, in points of distance, for the lines under each trial box."""
        return (
            20 * self.leader_lines.hits(trials)
            + (50 if reach == "open" else 7) * np.minimum(self.axes.hits(trials), 3)
            + 5 * np.minimum(self.arrows.hits(trials), 3)
            + 40 * self.rulers.hits(trials)
            + (12 if reach == "tip" else 6) * np.minimum(self.outlines.hits(trials), 3)
        )

    def _mark_costs(self, trials: Array, reach: Reach) -> Array:
        covered = self.marks.hits(trials)
        first, each = _COVERING[reach]
        first += 0 if self.is_crowd else _HIDING
        return np.where(covered > 0, first, 0) + each * np.minimum(covered, 12)

    def take(self, text: PlacedText, box: Array) -> None:
        angle = float(np.degrees(np.arctan2(box[5], box[4])))
        self.placed.append(replace(text, center=(box[0], box[1]), angle=angle))
        self.placed_boxes.append(box)
        self.texts.add(box[None])

    def lead(self, line: Array) -> None:
        self.leaders.append(line)
        self.leader_lines.add(line_boxes(line[:-1], line[1:]))

    def _cheapest(self, trials: Array, costs: Array, reach: Reach) -> tuple[int, float]:
        free = np.flatnonzero(self.free(trials + [0, 0, _WORD_SPACE, 0, 0, 0]))
        if not len(free):
            return 0, np.inf
        costs = costs[free] + self._mark_costs(trials[free], reach)
        if np.isinf(costs).all():
            return 0, np.inf
        costs += self._line_costs(trials[free], reach)
        return int(free[costs.argmin()]), float(costs.min())

    def best(self, text: PlacedText, trials: Array, costs: Array) -> int | None:
        """Take the cheapest free trial box, if there is one."""
        chosen, cost = self._cheapest(trials, costs, "far")
        if np.isinf(cost):
            return None
        self.take(text, trials[chosen])
        return chosen

    def beside(
        self,
        text: PlacedText,
        anchor: Array,
        clearance: float,
        towards: str | Array = "",
        proposal: Array | None = None,
        reach: Reach = "far",
    ) -> bool:
        """Put a label by its point, or further off with a line to it.

        A ``reach`` of "near" keeps the line short, "clear" covers no mark either, and "open"
        crosses no axis or arrow as well.
        "tip" goes as far as it must, but in a crowd it minds marks least.
        """
        size = self.metrics.measure(text.text, text.size, text.bold)
        if text.angle:  # it reads upwards
            size = size[::-1]
        lean = np.arange(len(_HEADINGS)) * 0.15
        if not isinstance(towards, str):
            lean = 8 * (1 - _HEADINGS @ towards)
        elif towards:  # the user's side gives way only to other text
            lean = 1_000 * (1 - _HEADINGS @ _SIDES[towards])
        # How far the centre must be, in each direction, for the box to clear the mark.
        clear = ((size / 2 + clearance) / np.maximum(np.abs(_HEADINGS), 1e-9)).min(axis=1)
        best: tuple[float, Array, Array | None] | None = None
        for gaps in _GAPS if reach not in _TOO_DEAR else _GAPS[:2]:
            if best is not None and best[0] <= gaps[0]:
                break
            centers = anchor + ((clear + gaps[:, None])[..., None] * _HEADINGS).reshape(-1, 2)
            # The further off a name is, the more its direction matters.
            costs = np.outer(1 + gaps / 8 if reach == "tip" else np.ones(len(gaps)), lean).ravel()
            if proposal is not None and best is None:
                centers, costs = np.vstack([centers, proposal]), np.append(costs, -6)
            nearest = np.clip(anchor, centers - size / 2, centers + size / 2)
            lengths = np.hypot(*(nearest - anchor).T) - clearance
            led = np.flatnonzero(lengths > _NEEDS_LEADER)
            costs = costs + np.maximum(lengths, 0)
            if len(led):
                # A line starts outside its own mark, which may be an obstacle too.
                offsets = nearest[led] - anchor
                starts = anchor + offsets * (clearance / np.hypot(*offsets.T))[:, None]
                leaders = line_boxes(starts, nearest[led])
                costs[led] += 45 * self.texts.hits(leaders) + 8 * self.leader_lines.hits(leaders)
            trials = boxes(centers, size)
            chosen, cost = self._cheapest(trials, costs, reach)
            if cost < (np.inf if best is None else best[0]):
                leader = None
                if chosen in led:
                    leader = np.array([starts[led == chosen][0], nearest[chosen]])
                best = cost, trials[chosen], leader
        if best is None or (reach in _TOO_DEAR and not len(towards) and best[0] > _TOO_DEAR[reach]):
            return False
        box = best[1]
        self.take(text, np.array([*box[:2], box[3], box[2], 0, 1]) if text.angle else box)
        if best[2] is not None:
            self.lead(best[2])
        return True

    def in_the_open(self, text: PlacedText, anchor: Array, towards: Array) -> None:
        """Put a text near a point if there is a place with nothing under it, or else omit it."""
        size = self.metrics.measure(text.text, text.size)
        clear = ((size / 2 + 2) / np.maximum(np.abs(_HEADINGS), 1e-9)).min(axis=1)
        gaps = np.array([0, 4, 9])
        trials = boxes(
            anchor + ((clear + gaps[:, None])[..., None] * _HEADINGS).reshape(-1, 2), size
        )
        costs = (gaps[:, None] + 4 * (1 - _HEADINGS @ towards)).ravel()
        is_open = np.tile(_HEADINGS @ towards > -0.1, len(gaps)) & self.free(trials)
        # Right beside a sample, the text would be taken for that sample's name.
        is_open &= self.marks.hits(trials + [0, 0, 6, 3, 0, 0]) == 0
        for obstacles in (self.arrows, self.axes, self.outlines):
            is_open &= obstacles.hits(trials + [0, 0, 1, 1, 0, 0]) == 0
        if is_open.any():
            self.take(text, trials[is_open][costs[is_open].argmin()])

    def inside(self, text: PlacedText, anchor: Array, region: Array) -> bool:
        """Put a name inside a convex region, or if that is too small, point to it."""
        size = self.metrics.measure(text.text, text.size, text.bold)
        steps = np.array([0, 8, 16, 26, 38, 52, 70])[:, None, None]
        centers = anchor + (steps * _HEADINGS).reshape(-1, 2)
        corners = centers[:, None] + size / 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        held = contains(region, corners.reshape(-1, 2), 0).reshape(-1, 4).sum(axis=1)
        allowed = contains(region, centers, 0)
        costs = 0.3 * np.hypot(*(centers - anchor).T) + 25 * (4 - held)
        found = self.best(text, boxes(centers, size)[allowed], costs[allowed])
        return found is not None or self.beside(text, anchor, 0)
