"""Short named arrows, for the variables that have no room for a scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis
from ...text.metrics import PlacedText
from ..boxes import boxes, line_boxes, within
from ..placement import Placement

_LENGTH, _AIR = 17.0, 7.5  # points
_ASIDE = np.array([0, 9, -9, 18, -18])  # points from the ray through the origin


@dataclass(frozen=True, eq=False)
class Direction:
    axis: Axis
    line: Array  # in points


def direction_text(axis: Axis) -> str:
    """A categorical axis points to its last level."""
    return f"{axis.text}: {axis.stretches[-1].text}" if axis.stretches else axis.text


def place_directions(
    wanted: Sequence[tuple[Axis, PlacedText]], hull: Array, placement: Placement
) -> list[Direction]:
    """Put each arrow beyond the samples, pointing from the origin, if all is clear there."""
    window, found = placement.window, []
    origin, hull = window.points(np.zeros(2)), window.points(hull)
    for axis, name in wanted:
        heading = axis.path.points[1] - axis.path.points[0]
        heading /= np.hypot(*heading)
        left = np.array([-heading[1], heading[0]])
        out = ((hull - origin) @ heading).max() + np.arange(_AIR, window.size.max() / 2, 4)
        starts = origin + (out[:, None, None] * heading + _ASIDE[:, None] * left).reshape(-1, 2)
        costs = (out[:, None] + 3 * np.abs(_ASIDE)).ravel()
        tips = starts + _LENGTH * heading
        size = placement.metrics.measure(name.text, name.size)
        clear = ((size / 2 + 2) / np.maximum(np.abs(heading), 1e-9)).min()
        names, lines = boxes(tips + clear * heading, size), line_boxes(starts, tips)
        free = np.flatnonzero(within(names, window.size, 3) & within(lines, window.size))
        for trials in (names, lines):
            aired = trials + [0, 0, _AIR, _AIR, 0, 0]
            for taken in (
                placement.texts,
                placement.axes,
                placement.rulers,
                placement.marks,
                placement.leader_lines,
            ):
                free = free[taken.hits(aired[free]) == 0]
        if len(free):
            chosen = free[costs[free].argmin()]
            placement.take(replace(name, role="name"), names[chosen])
            placement.texts.add(lines[[chosen]])
            found.append(Direction(axis, np.array([starts[chosen], tips[chosen]])))
    return found
