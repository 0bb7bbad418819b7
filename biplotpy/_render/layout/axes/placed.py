"""Axes whose place in a panel has been decided."""

from dataclasses import dataclass

from ...._arrays import Array
from ...._canvas.parts import Axis


@dataclass(frozen=True)
class Name:
    """The name of an axis, with its centre in points from the panel's corner."""

    text: str
    size: float
    center: Array
    align: str = "center"
    leader: Array | None = None
    is_turned: bool = False  # whether it reads upwards


@dataclass(frozen=True, eq=False)
class PlacedAxis:
    """An axis whose path has been moved to its place, and cut to its length."""

    axis: Axis
    name: Name | None  # with none, it is put wherever there is room by the high end
    values: Array | None = None  # of the ticks, where they have been chosen already
    core: Array | None = None  # the values between which the middle 90% of the samples lie
    outward: Array | None = None  # the side of its numbers, if it has left the centre
    keeps_outside: bool = False  # whether they may not take the other
