"""How the name of a variable is wrapped, sized, rotated and moved out from its axis.

``outward`` is the unit vector from the end of the axis towards its name.
"""

from dataclasses import replace

from ...._arrays import Array
from ...._canvas.parts import Axis
from ...text.metrics import is_untruncated
from ..window import PanelSpace, legible_size
from .placed import Name

# A line of a name may be this share of the panel's width, or if more, this many font sizes wide.
_PANEL_SHARE, _MIN_WIDTH_IN_EMS = 0.2, 7
_ONE_WORD_FACTOR = 1.2  # A name without spaces gets more width, since it reads best unbroken.
# These pairs are tried in order: a factor for that width, and the largest number of lines.
_WAYS_TO_WRAP = ((1, 2), (1.3, 2), (1.3, 3), (1.5, 3))
_LEVEL_FONT_FACTOR = 0.82  # A level is smaller than its variable's name, to tell the two apart.
_LINE_HEIGHT = 10.0  # points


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


def name_room(axis: Axis, extent: Array, outward: Array) -> Array:
    """The width and height that a name takes, together with its gap."""
    upright = extent[::-1] if is_turned(axis, outward) else extent
    return upright + name_gap(axis, outward) * abs(outward)


def offset_name(name: Name, axis: Axis, outward: Array) -> Name:
    """The name, moved from the middle of its ``name_room`` to the end away from the axis."""
    center = name.center + name_gap(axis, outward) / 2 * outward
    return replace(name, center=center, is_turned=is_turned(axis, outward))
