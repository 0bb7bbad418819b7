"""The text inside a panel: each piece takes the best place that is still free."""

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .._geometry.polygons import contains
from .boxes import Obstacles, boxes, line_boxes, within
from .lettering import Lettered, Lettering
from .margins import Window

_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 67, 113, 293, 247, 22, 158, 338, 202])
_HEADINGS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SIDES = {"top": (0, 1), "bottom": (0, -1), "right": (1, 0), "left": (-1, 0)}
_NEAR, _FAR = np.array([0, 2.5, 7, 12, 19, 28]), np.array([38, 50, 65, 85, 110, 140])
_NEEDS_LEADER = 4.0


class Placement:
    """Text may never meet text. Marks and lines it avoids where it can."""

    def __init__(self, window: Window, lettering: Lettering, marks: Array, lines: Array):
        self.window, self.lettering = window, lettering
        self.texts, self.marks, self.lines = (Obstacles(), Obstacles(marks), Obstacles(lines))
        self.leader_lines = Obstacles()
        self.placed: list[Lettered] = []
        self.leaders: list[Array] = []

    def free(self, trials: Array) -> Array:
        return within(trials, self.window.size) & (self.texts.hits(trials) == 0)

    def clutter(self, trials: Array) -> Array:
        """A cost, in points of distance, for what lies under each trial box."""
        covered = self.marks.hits(trials)
        return (
            22 * (covered > 0)
            + 5 * np.minimum(covered, 6)
            + 20 * self.leader_lines.hits(trials)
            + 1.5 * np.minimum(self.lines.hits(trials), 4)
        )

    def take(self, text: Lettered, box: Array) -> None:
        backed = self.marks.hits(box[None])[0] > (2 if text.role != "tick" else 0)
        angle = float(np.degrees(np.arctan2(box[5], box[4])))
        self.placed.append(replace(text, center=(box[0], box[1]), angle=angle, backed=backed))
        self.texts.add(box[None])

    def best(self, text: Lettered, trials: Array, costs: Array) -> int | None:
        """Take the cheapest free trial box, if there is one."""
        free = np.flatnonzero(self.free(trials))
        if not len(free):
            return None
        chosen = int(free[(costs[free] + self.clutter(trials[free])).argmin()])
        self.take(text, trials[chosen])
        return chosen

    def beside(
        self,
        text: Lettered,
        anchor: Array,
        clearance: float,
        towards: str | Array = "",
        proposal: Array | None = None,
    ) -> bool:
        """Put a label by its point, or further off with a line to it."""
        size = self.lettering.measure(text.text, text.size, text.bold)
        lean = np.arange(len(_HEADINGS)) * 0.15
        if not isinstance(towards, str):
            lean = 8 * (1 - _HEADINGS @ towards)
        elif towards:  # the user's side gives way only to other text
            lean = 1_000 * (1 - _HEADINGS @ _SIDES[towards])
        # How far the centre must be, in each direction, for the box to clear the mark.
        clear = ((size / 2 + clearance) / np.maximum(np.abs(_HEADINGS), 1e-9)).min(axis=1)
        for gaps in (_NEAR, _FAR):
            centers = anchor + ((clear + gaps[:, None])[..., None] * _HEADINGS).reshape(-1, 2)
            costs = np.tile(lean, len(gaps))
            if proposal is not None:
                centers, costs = np.vstack([centers, proposal]), np.append(costs, -6)
            nearest = np.clip(anchor, centers - size / 2, centers + size / 2)
            lengths = np.hypot(*(nearest - anchor).T) - clearance
            led = np.flatnonzero(lengths > _NEEDS_LEADER)
            costs = costs + np.maximum(lengths, 0)
            costs[led] += 25 * self.texts.hits(
                line_boxes(np.tile(anchor, (len(led), 1)), nearest[led])
            )
            chosen = self.best(text, boxes(centers, size), costs)
            if chosen is None:
                continue
            if chosen in led:
                offset = nearest[chosen] - anchor
                start = anchor + offset * clearance / np.hypot(*offset)
                self.leaders.append(np.array([start, nearest[chosen]]))
                self.leader_lines.add(line_boxes(start[None], nearest[[chosen]]))
            return True
        return False

    def inside(self, text: Lettered, anchor: Array, region: Array) -> bool:
        """Put a name inside a convex region, or if that is too small, point to it."""
        size = self.lettering.measure(text.text, text.size, text.bold)
        steps = np.array([0, 8, 16, 26, 38, 52, 70])[:, None, None]
        centers = anchor + (steps * _HEADINGS).reshape(-1, 2)
        corners = centers[:, None] + size / 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        held = contains(region, corners.reshape(-1, 2), 0).reshape(-1, 4).sum(axis=1)
        allowed = contains(region, centers, 0)
        costs = 0.3 * np.hypot(*(centers - anchor).T) + 25 * (4 - held)
        found = self.best(text, boxes(centers, size)[allowed], costs[allowed])
        return found is not None or self.beside(text, anchor, 0)
