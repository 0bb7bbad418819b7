"""Chooses the variables of the fan that get a calibrated axis."""

from collections.abc import Callable, Sequence

import numpy as np

from ...text.metrics import TextMetrics
from ..window import PanelSpace, Window
from .drawn_axis import DrawnAxis
from .placed import PlacedAxis
from .straight_axis import StraightAxis

# Two scales must differ by this many degrees; by the second number if there are few variables.
_APART, _APART_IF_FEW, _FEW = 20.0, 12.0, 5
_LEAST_SCALES = 2
_WEAK = 0.25  # A variable with less than this share of the best merit is badly predicted.
_SHIFTS = (16.0, -16.0, 32.0, -32.0)  # points by which a scale may move off a neighbour
_MOST_SHIFTED = 12  # If the user asks for more scales than this, they all stay in the centre.


def choose_scales(
    lines: Sequence[StraightAxis],
    most: int,
    place: Callable[[StraightAxis, float], PlacedAxis],
    window: Window,
    space: PanelSpace,
    metrics: TextMetrics,
    upright: bool,
) -> dict[StraightAxis, float]:
    """The lines that get a scale, each with the points by which it moves to its left.

    From the best predicted down, a variable gets a scale if its numbers can be told from
    those of the scales before it. One that the user has asked for moves aside if it must.
    """
    ranked = sorted(lines, key=lambda line: -line.axis.merit)
    asked = [line for line in ranked if line.axis.asked]
    if len(asked) > _MOST_SHIFTED:
        return dict.fromkeys(asked, 0.0)
    apart = _APART_IF_FEW if len(lines) <= _FEW or len(asked) == len(lines) else _APART
    shifts: dict[StraightAxis, float] = {}
    drawn: list[DrawnAxis] = []

    def add(line: StraightAxis, shift: float, least_angle: float, checked: bool = True) -> bool:
        if any(shifts[other] == shift and _angle(line, other) < least_angle for other in shifts):
            return False
        trial = [*drawn, DrawnAxis(place(line, shift), window, space, metrics, upright)]
        # A scale that was already hard to read must not keep all the others out.
        judged = [axis for axis in drawn if axis.reads_well(drawn)] + trial[-1:]
        if checked and not all(axis.reads_well(trial) for axis in judged):
            return False
        shifts[line] = shift
        drawn.append(trial[-1])
        return True

    def add_aside(line: StraightAxis) -> bool:
        if not (shifts and line.axis.path.endless):  # A curve would read other values elsewhere.
            return False
        neighbour = min(shifts, key=lambda other: _angle(line, other))
        away = 1 if line.heading @ neighbour.left * (line.heading @ neighbour.heading) >= 0 else -1
        return any(add(line, away * shift, _APART_IF_FEW) for shift in _SHIFTS)

    for line in asked:
        if not (add(line, 0.0, _APART_IF_FEW) or add_aside(line)):
            add(line, 0.0, 0.0, checked=False)
    strong = [line for line in ranked if not _is_weak(line, ranked[0])]
    for line in strong:
        if line not in shifts and len(shifts) < max(most, len(asked) + _LEAST_SCALES):
            add(line, 0.0, apart)
    # Where all the variables point the same way, a second scale still shows a second value.
    for candidates in (strong, ranked):
        for attempt in (lambda line: add(line, 0.0, _APART_IF_FEW), add_aside):
            for line in candidates:
                if line not in shifts and len(shifts) < _LEAST_SCALES:
                    attempt(line)
    return shifts or {ranked[0]: 0.0}


def _angle(first: StraightAxis, second: StraightAxis) -> float:
    """Between two lines, in degrees. Opposite directions lie on the same line."""
    return float(np.degrees(np.arccos(min(abs(first.heading @ second.heading), 1))))


def _is_weak(line: StraightAxis, best: StraightAxis) -> bool:
    is_poor = line.axis.poor and not best.axis.poor
    return is_poor or line.axis.merit < _WEAK * best.axis.merit
