"""Makes room for the name of an axis that the user has rotated or moved further out.

``outward`` is the unit vector from the end of the axis towards its name.
"""

from dataclasses import replace

from ...._arrays import Array
from ...._canvas.parts import Axis
from .placed import Name

_LINE_HEIGHT = 10.0  # points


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
