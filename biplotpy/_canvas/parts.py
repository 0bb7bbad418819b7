"""The parts of a figure: the columns of its frames, its axes, legend and caption."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from . import palette
from .paths import AxisPath

# Columns, with their defaults, besides x, y and z. A row with no colour of its own
# takes that of its group; a panel of -1 means every panel, and "everywhere" in every group's
# facet too. The role only labels what is drawn: renderers go by the other columns.
_COMMON = {"role": "", "group": -1, "color": "", "panel": -1, "everywhere": False}
_COMMON |= {"value": float("nan")}  # the number that its colour stands for on the colour bar
MARKS = _COMMON | {
    "shape": "o",
    "size": 1.0,
    "opacity": 1.0,
    "edge": "",
    "hollow": False,
    "name": "",
    "row": -1,
    "shape_level": -1,
    "fill": 1.0,  # multiplies the opacity of the face alone
    "hidden": False,  # kept for users' layers, but not drawn
    "under": False,  # beneath the samples, though not one of them
    "prominent": False,  # no text may cover it
    "of_sample": False,  # at a sample's place, so rulers need not clear it if it is far out
    "is_read": False,  # rulers must reach it
}
SHAPES = _COMMON | {
    "piece": 0,
    "ring": 0,
    "closed": False,
    "fill": 0.0,
    "opacity": 1.0,
    "linewidth": 0.5,
    "linetype": "solid",
    "behind": False,  # under the axes
    "raised": False,  # over the samples, when they are very many
    "avoided": False,  # text keeps off its line
    "hugged": False,  # rulers stay outside it
    "arrow": False,  # a line with a head
    "solid": False,  # points on the surface of a convex body, in three dimensions
}
# What bags, ellipses and their kin have in common.
OUTLINE = {"closed": True, "avoided": True, "hugged": True}
LABELS = _COMMON | {
    "text": "",
    "size": 7.0,
    "mode": "beside",  # or "repel", or "inside" its region
    "piece": -1,  # that region
    "side": "",
    "lean": float("nan"),  # or the angle, in radians, at which it stands from its point
    "clearance": 0.0,  # the size of its mark
    "bold": False,
    "first": False,  # placed before the others
    "exact_color": False,  # the user's own, so not to be darkened
    # Unasked labels are offered: "ranked" ones by priority while there is room, and
    # "all or first" ones either all, or only those that have a priority.
    "offer": "",
    "priority": 0.0,
}


@dataclass(frozen=True, eq=False)
class Stretch:
    """The part of an axis that one level owns."""

    low: float
    high: float
    value: float  # the level's own
    text: str


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis with its style. Its ticks are chosen when its size is known."""

    path: AxisPath
    text: str
    color: str
    linetype: str
    linewidth: float
    opacity: float
    name_color: str  # these two are darkened until they are legible
    text_color: str
    label_color: str | None
    label_size: float
    ticks: int | tuple[float, ...] | None
    tick_labels: bool
    tick_color: str | None
    tick_label_size: float
    label_direction: str = "horizontal"  # or "across" or "along" the side that its name is at
    label_line: float = 0.0  # lines of text between its end and its name
    label_margins: tuple[float, ...] = (0, 0, 0, 0)  # more, at the bottom, left, top and right
    tick_size: float = 1.0  # a multiple
    tick_label_side: str | None = None  # "above" or "below" the line
    tick_label_color: str | None = None
    reading_look: dict[str, Any] = field(default_factory=dict)  # of the perpendiculars to it
    stretches: tuple[Stretch, ...] = ()
    rank: int = 0  # from the most telling
    asked: bool = True  # whether the user chose it, so that it must have its scale
    poor: bool = False  # whether it is dashed because it reads its variable badly


@dataclass(frozen=True, eq=False)
class Scales:
    """What a renderer needs to lay out straight axes in the plane, at its own size."""

    layout: str  # "auto", "center", "rulers" or "translated"
    offered: dict[Hashable, str]  # the variables among which the figure itself chooses
    samples: Array  # enough of them to tell where most lie
    extremes: Array  # the hull of the points that the rulers must reach
    hull: Array  # and of all that they must stay clear of
    marks: Array  # the places that no number may cover
    radius: float  # of a sample, in points
    is_labelled: bool  # whether many labels need room among the samples


@dataclass(frozen=True, eq=False)
class Perpendiculars:
    """Points to be read on some axes, and the look of each group's lines."""

    starts: Array
    groups: Array
    looks: dict[int, dict[str, Any]]
    variables: tuple[Hashable, ...]
    axis_looks: dict[Hashable, dict[str, Any]]  # these override the groups'


@dataclass(frozen=True)
class Offer:
    """For the caption, when only some of so many points get a label."""

    count: int
    noun: str
    which: str
    matters: bool  # whether a small page must say it too


@dataclass(frozen=True)
class Glyph:
    """A symbol in a legend. With no colour it takes its entry's."""

    kind: str  # "point", "line" or "area"
    color: str = ""
    shape: str = "o"
    size: float = 2.2
    edge: str = ""
    hollow: bool = False
    linetype: str = "solid"
    fill: float = 1.0

    def as_mark(self) -> dict[str, Any]:
        """The columns of a mark that looks like this."""
        names = ("color", "shape", "size", "edge", "hollow", "fill")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Entry:
    text: str
    glyphs: tuple[Glyph, ...]
    switch: str = ""  # the argument of ``legend`` that can take it out


@dataclass(frozen=True)
class Note:
    """A sentence of the caption, and its form for a small page, which may be empty."""

    text: str
    brief: str


def in_panel(frame: pd.DataFrame, panel: int, group_colors: Sequence[str]) -> pd.DataFrame:
    """The rows of one panel, each with its colour filled in."""
    frame = frame[frame["panel"].isin((-1, panel))].reset_index(drop=True)
    by_group = np.array([*group_colors, palette.INK], dtype=object)[frame["group"]]
    return frame.assign(color=np.where(frame["color"] == "", by_group, frame["color"]))
