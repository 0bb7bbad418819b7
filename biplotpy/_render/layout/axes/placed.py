"""Axes and arrows whose place in a panel has been decided."""

from dataclasses import dataclass, field

import numpy as np

from ...._arrays import Array
from ...._canvas import palette
from ...._canvas.parts import Axis, Note
from ..boxes import arrowhead
from ..window import Window
from .names import Name

MOVED_INTO_VIEW = Note(
    "Axes are moved into view, which changes no reading.", "Axes moved into view.", "caution"
)


@dataclass(frozen=True, eq=False)
class PlacedAxis:
    """An axis whose path has been moved to its place, and cut to its length."""

    axis: Axis
    name: Name | None  # With none, the name goes wherever there is room by the high end.
    values: Array | None = None  # of the ticks, if they have been chosen already
    core: Array | None = None  # the values between which the middle 90% of the samples lie
    outward: Array | None = None  # the side of its numbers, if it has left the centre
    keeps_outside: bool = False  # whether the numbers may not take the other side
    low_limit: float | None = None  # if the line may be trimmed, the value that it must reach
    in_fan: bool = False  # whether its numbers may stand off, and its low end is named
    crowded_from: Array | None = None  # if its low end runs close to an arrow, where it begins


@dataclass(frozen=True, eq=False)
class PlacedArrow:
    """A variable's arrow in the fan. Its lines are in points from the panel's corner."""

    axis: Axis
    shaft: Array
    # An arrow that lies on its calibrated axis has neither of these.
    name: Name | None = None
    guide: Array | None = None  # the dotted line from its tip to its name

    @property
    def color(self) -> str:
        defaults = {palette.AXIS_LINE: palette.ARROW, palette.SCALE_LINE: palette.SCALE_INK}
        return defaults.get(self.axis.color, self.axis.color)

    @property
    def linewidth(self) -> float:
        """The width of the line in points. An arrow is a little heavier than an axis."""
        return self.axis.linewidth * palette.SIZE_TO_POINTS * 1.15

    @property
    def linetype(self) -> str:
        """The axis' line type, except that a poor fit is shown by a short arrow, not by dashes."""
        return "solid" if self.axis.dashed_as_poor else self.axis.linetype

    @property
    def head(self) -> Array:
        step = self.shaft[-1] - self.shaft[-2]
        heading = step / max(np.hypot(*step), 1e-9)
        # The head reaches a little past the shaft, whose blunt end would otherwise show.
        return arrowhead(self.shaft[-1] + 1.5 * heading, heading, 1.45)


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The part of the plane that a panel shows, and where the variables lie in it."""

    window: Window
    axes: list[PlacedAxis]
    arrows: list[PlacedArrow] = field(default_factory=list)
    extent: Array | None = None  # the width and height that rulers need, in points
    notes: tuple[Note, ...] = ()
