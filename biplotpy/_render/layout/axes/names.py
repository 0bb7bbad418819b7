"""How the name of a variable is wrapped, sized, rotated and moved out from its axis.

``outward`` is the unit vector from the end of the axis towards its name.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis
from ...text.metrics import is_untruncated
from ..window import PanelSpace, legible_size

# A line of a name may be this share of the panel's width, or if more, this many font sizes wide.
_PANEL_SHARE, _MIN_WIDTH_IN_EMS = 0.2, 7
_ONE_WORD_FACTOR = 1.2  # A name without spaces gets more width, since it reads best unbroken.
# These pairs are tried in order: a factor for that width, and the largest number of lines.
_WAYS_TO_WRAP = ((1, 2), (1.3, 2), (1.3, 3), (1.5, 3))
_LEVEL_FONT_FACTOR = 0.82  # A level is smaller than its variable's name, to tell the two apart.
_LINE_HEIGHT = 10.0  # points


@dataclass(frozen=True)
class Name:
    """The name of a variable, with its centre in points from the panel's corner."""

    text: str
    size: float
    room: Array  # the width and height that it takes, together with its gap
    gap: Array  # the step from the end of its axis that the user has asked to keep free
    is_turned: bool  # whether it reads upwards
    bold: bool
    level: str  # the level that an arrow points to, which is written under the name
    center: Array = field(default_factory=lambda: np.zeros(2))
    align: str = "center"
    leader: Array | None = None  # the line from the end of its axis

    def at(self, middle: Array, anchor: Array | None = None) -> "Name":
        """The name in a room with this middle, aligned to any point where a line meets it."""
        center = middle + self.gap / 2
        side = 0 if anchor is None else center[0] - anchor[0]
        align = "center" if abs(side) < 4 else "left" if side > 0 else "right"
        return replace(self, center=center, align=align)


def measured_name(
    axis: Axis,
    outward: Array,
    text: str,
    font_size: float,
    space: PanelSpace,
    bold: bool = False,
    level: str = "",
) -> Name:
    """A name that has no place yet."""
    extent = space.metrics.measure(text, font_size, bold)
    if level:
        below = space.metrics.measure(level, level_font_size(font_size))
        extent = np.array([max(extent[0], below[0]), extent[1] + below[1]])
    turned, gap = is_turned(axis, outward), name_gap(axis, outward) * outward
    room = (extent[::-1] if turned else extent) + np.abs(gap)
    return Name(text, font_size, room, gap, turned, bold, level)


def wrapped_name(text: str, font_size: float, space: PanelSpace) -> str:
    """The name with line breaks. It is truncated only if no way of wrapping holds all of it."""
    width = max(_PANEL_SHARE * space.size[0], _MIN_WIDTH_IN_EMS * font_size)
    if " " not in text:
        width *= _ONE_WORD_FACTOR
    for width_factor, max_lines in _WAYS_TO_WRAP:
        wrapped = space.metrics.wrap_to_width(text, font_size, width_factor * width, max_lines)
        if is_untruncated(wrapped, text):
            break
    return wrapped


def level_font_size(name_font_size: float) -> float:
    """The font size of the level that is written under the name of a categorical variable."""
    return legible_size(name_font_size, _LEVEL_FONT_FACTOR * name_font_size)


def _side(outward: Array) -> int:
    """The side of the panel that an axis points to: 0 is the bottom, and then clockwise."""
    if abs(outward[0]) >= abs(outward[1]):
        return 3 if outward[0] > 0 else 1
    return 2 if outward[1] > 0 else 0


def is_turned(axis: Axis, outward: Array) -> bool:
    """Whether the name reads upwards."""
    return axis.label_direction == ("along" if _side(outward) % 2 else "across")


def name_gap(axis: Axis, outward: Array) -> float:
    return _LINE_HEIGHT * (axis.label_line + axis.label_margins[_side(outward)])
