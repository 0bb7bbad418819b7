"""Chooses the variables of the fan that get a calibrated axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..boxes import Obstacles
from .drawn_axis import DrawnAxis
from .straight_axis import AxisLine

_FEW_VARIABLES = 6  # So few variables may all have a scale, as in the classical biplot.
# Two scales must differ by this many degrees; by the second number if there are few variables.
_APART, _APART_IF_FEW = 22.0, 6.0
_MIN_SCALES = 2  # These are drawn even if some of their numbers must lie on samples.
_APART_IF_MOVED = 12.0  # degrees between two scales that are moved aside by the same distance
_WEAK = 0.25  # A variable with less than this share of the best merit is badly predicted.
_OPPOSED_ANGLE = 12.0  # degrees
# A scale along another variable's arrow is easily misread, so it gives way to one nearly as good.
_OPPOSED_FACTOR = 0.75
_SHIFTS = (18.0, -18.0, 36.0, -36.0)  # points by which a scale may move off a neighbour
_MAX_SHIFTED = 12  # If the user asks for more scales than this, they all stay in the centre.


@dataclass
class ScaleChooser:
    """Adds scales one at a time, as long as the numbers of each can be told from the others'."""

    draw: Callable[[AxisLine, float], DrawnAxis]  # gives a line's scale, moved to its left
    taken: Obstacles  # where no number can stand
    clutter: Obstacles  # the samples and arrows, on which a number would rather not stand
    shifts: dict[AxisLine, float] = field(default_factory=dict)
    drawn: list[DrawnAxis] = field(default_factory=list)

    def choose(self, lines: Sequence[AxisLine], max_scales: int) -> dict[AxisLine, float]:
        """The lines that get a scale, each with the points by which it moves to its left.

        First come those that the user has asked for, then the others from the best down.
        """
        best = max(lines, key=lambda line: line.axis.merit)

        def preference(line: AxisLine) -> float:
            gives_way = line is not best and is_opposed(line, lines)
            return line.axis.merit * (_OPPOSED_FACTOR if gives_way else 1)

        ranked = sorted(lines, key=preference, reverse=True)
        asked = [line for line in ranked if line.axis.asked]
        if len(asked) > _MAX_SHIFTED:
            return dict.fromkeys(asked, 0.0)
        for line in asked:
            if not (self._add(line, 0.0, _APART_IF_FEW) or self._add_aside(line)):
                self.shifts[line] = 0.0
                self.drawn.append(self.draw(line, 0.0))
        if best.axis.margin is not None:  # More scales would compete with the arcs.
            max_scales = _MIN_SCALES
        elif len(lines) <= _FEW_VARIABLES and self._add_all(ranked, best):
            return self.shifts
        strong = [line for line in ranked if not _is_weak(line, best)]
        max_scales = max(max_scales, len(asked) + _MIN_SCALES)
        for line in strong:
            is_misread = is_opposed(line, lines) and len(self.shifts) >= _MIN_SCALES
            if line not in self.shifts and len(self.shifts) < max_scales and not is_misread:
                self._add(line, 0.0, _APART, in_the_open=True)
        for line in strong:
            if line not in self.shifts and len(self.shifts) < _MIN_SCALES:
                self._add(line, 0.0, _APART)
        self._add_up_to_two(strong)
        self._add_up_to_two(ranked)
        return self.shifts or {best: 0.0}

    def _add_all(self, lines: Sequence[AxisLine], best: AxisLine) -> bool:
        """Give a scale to every variable that is not badly predicted, or else add no scale."""
        before = dict(self.shifts), self.drawn
        waiting = [line for line in lines if line not in self.shifts and not _is_weak(line, best)]
        if len(waiting) + len(self.shifts) >= _MIN_SCALES and all(
            self._add(line, 0.0, _APART_IF_FEW) for line in waiting
        ):
            return True
        self.shifts, self.drawn = before
        return False

    def _add_up_to_two(self, lines: Sequence[AxisLine]) -> None:
        """Add scales until there are two, even if all the variables point the same way."""
        numeric = [line for line in lines if not line.axis.level_intervals] or list(lines)
        for add in (partial(self._add, shift=0.0, min_angle=_APART_IF_FEW), self._add_aside):
            for line in numeric:
                if line not in self.shifts and len(self.shifts.keys() & numeric) < _MIN_SCALES:
                    add(line)

    def _add(
        self, line: AxisLine, shift: float, min_angle: float, in_the_open: bool = False
    ) -> bool:
        """Add a scale if it and the others stay readable. Return whether it was added."""
        neighbours = [other for other, other_shift in self.shifts.items() if other_shift == shift]
        if any(_angle(line, other) < min_angle for other in neighbours):
            return False
        new = self.draw(line, shift)
        trial = [*self.drawn, new]
        # A scale that was already hard to read must not keep all the others out.
        readable = [axis for axis in self.drawn if axis.reads_well(self.drawn, self.taken)]
        if not all(axis.reads_well(trial, self.taken) for axis in (new, *readable)):
            return False
        if in_the_open and not new.reads_well(trial, self.clutter):
            return False
        self.shifts[line], self.drawn = shift, trial
        return True

    def _add_aside(self, line: AxisLine) -> bool:
        if not (self.shifts and line.axis.path.endless):  # A moved curve would read other values.
            return False
        nearest = min(self.shifts, key=lambda other: _angle(line, other))
        away = 1 if (line.heading @ nearest.left) * (line.heading @ nearest.heading) >= 0 else -1
        return any(self._add(line, away * shift, _APART_IF_MOVED) for shift in _SHIFTS)


def is_opposed(line: AxisLine, lines: Sequence[AxisLine], degrees: float = _OPPOSED_ANGLE) -> bool:
    """Whether the low end of a scale would lie along the arrow of another variable."""
    return any(line.heading @ other.heading < -np.cos(np.radians(degrees)) for other in lines)


def _angle(first: AxisLine, second: AxisLine) -> float:
    """The angle between two lines in degrees, from 0 to 90."""
    return float(np.degrees(np.arccos(min(abs(first.heading @ second.heading), 1))))


def _is_weak(line: AxisLine, best: AxisLine) -> bool:
    is_poor = line.axis.poor and not best.axis.poor
    return is_poor or line.axis.merit < _WEAK * best.axis.merit
