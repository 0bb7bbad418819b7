"""The columns and dataclasses that describe marks, axes, legend entries and captions."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import label_index
from .._input.styles import OpenMarker
from . import palette
from .paths import AxisPath

# These are the columns of the frames, besides x, y and z, with their defaults. A row with no
# colour takes the colour of its group. A panel of -1 means every panel, and "everywhere" puts a
# row in every group's facet too. The role is only a label: renderers use the other columns.
_COMMON = {"role": "", "group": -1, "color": "", "panel": -1, "everywhere": False}
_COMMON |= {"value": float("nan")}  # the number that its colour stands for on the colour bar
_COMMON |= {"entry": ""}  # the text of its legend entry, if its style does not identify it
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
    "of_sample": False,  # at a sample's place, so names need not clear it if it is far out
    "is_read": False,  # every scale must reach it
    "priority": 0.0,  # Points with more get their regions first.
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
    "encloses_samples": False,  # rulers and the names of axes stay outside it
    "arrow": False,  # a line with a head
    "solid": False,  # points on the surface of a convex body, in three dimensions
}
# The columns that bags, ellipses and other outlines have in common.
OUTLINE = {"closed": True, "avoided": True, "encloses_samples": True}
LABELS = _COMMON | {
    "text": "",
    "size": 7.0,
    "mode": "beside",  # or "repel", or "inside" its region
    "piece": -1,  # the piece of the shapes that is that region
    "side": "",
    "lean": float("nan"),  # or the angle, in radians, at which it stands from its point
    "clearance": 0.0,  # the size of its mark
    "bold": False,
    "first": False,  # placed before the others
    "exact_color": False,  # the user's own, so not to be darkened
    # Labels that the user did not ask for are optional. "ranked" ones are drawn by priority while
    # there is room. Of "all or first" ones, either all are drawn or only those with a priority.
    "offer": "",
    "priority": 0.0,
}


@dataclass(frozen=True, eq=False)
class LevelInterval:
    """The interval of an axis in which one level of a categorical variable is predicted."""

    low: float
    high: float
    value: float  # the position of the level itself
    text: str


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis with its style. Its ticks are chosen when its size is known."""

    path: AxisPath
    text: str
    color: str
    name_color: str  # This and text_color are darkened until they are legible.
    text_color: str
    linetype: str = "solid"
    linewidth: float = 0.4
    opacity: float = 1.0
    label_color: str | None = None
    label_size: float = palette.NAME_SIZE
    ticks: int | tuple[float, ...] | None = None
    tick_labels: bool = True
    tick_color: str | None = None
    tick_label_size: float = palette.TICK_SIZE
    has_label_size: bool = False  # whether the user set it, so that it may not shrink
    label_direction: str = "horizontal"  # or "across" or "along" the side that its name is at
    label_line: float = 0.0  # lines of text between its end and its name
    label_margins: tuple[float, ...] = (0, 0, 0, 0)  # extra lines: bottom, left, top, right
    tick_size: float = 1.0  # a multiple of the default length
    tick_label_side: str | None = None  # "above" or "below" the line
    tick_label_color: str | None = None
    perpendicular_style: dict[str, Any] = field(default_factory=dict)  # of the perpendiculars to it
    level_intervals: tuple[LevelInterval, ...] = ()
    rank: int = 0  # a panel with room for only some variables draws those of lowest rank
    merit: float = 1.0  # from 0 to 1: how well the biplot predicts the variable
    asked: bool = True  # whether the user chose it, so that it must have its scale
    poor: bool = False  # whether its variable is poorly predicted
    dashed_as_poor: bool = False  # whether it is dashed for that reason, and not by the user
    margin: float | None = None  # degrees to each side, within which its direction is uncertain
    entry: str = ""  # the text of its legend entry, if the figure has lines of several kinds

    @property
    def level_boundaries(self) -> list[float]:
        """The values at which the predicted level of a categorical variable changes."""
        return [level.high for level in self.level_intervals[:-1]]

    @property
    def text_opacity(self) -> float:
        """The opacity of the texts, which fade less than the line so that they stay legible."""
        return min(0.35 + 0.8 * self.opacity, 1.0)


@dataclass(frozen=True, eq=False)
class SampleCloud:
    """The samples and outlines, as a renderer needs them to lay out the axes in the plane."""

    layout: str  # "auto", "center", "rulers" or "translated"
    variables: dict[Hashable, str]  # the written names of those among which the figure chooses
    noun: str  # what the caption calls one of those
    samples: Array  # a subset that is large enough to show where most samples lie
    read_points: Array  # means and other points whose values every scale must reach
    hull: Array  # of everything that names and rulers must stay clear of
    radius: float  # of a sample, in points
    is_labelled: bool  # whether many labels need room among the samples


@dataclass(frozen=True, eq=False)
class Perpendiculars:
    """The points to project onto some axes, and the style of each group's lines."""

    starts: Array
    groups: Array
    looks: dict[int, dict[str, Any]]
    variables: tuple[Hashable, ...]
    axis_looks: dict[Hashable, dict[str, Any]]  # these override the groups'


@dataclass(frozen=True)
class OptionalLabels:
    """What the caption says when only some of ``count`` points get a label."""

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

    @property
    def is_hollow(self) -> bool:
        return self.hollow or isinstance(self.shape, OpenMarker)

    def as_mark(self) -> dict[str, Any]:
        """The columns of a mark that looks like this."""
        names = ("color", "shape", "size", "edge", "hollow", "fill")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Entry:
    """One entry of the legend."""

    text: str
    glyphs: tuple[Glyph, ...]
    switch: str = ""  # the argument of ``legend`` that can take it out


# The two lines of caption in an image are filled in this order. Details stay out of them.
NoteKind = Literal["fit", "caution", "omission", "key", "detail"]


@dataclass(frozen=True)
class Note:
    """A sentence of the caption. If ``brief`` is empty, it is shown whole or not at all."""

    text: str
    brief: str
    kind: NoteKind = "key"


def in_panel(frame: pd.DataFrame, panel: int, group_colors: Sequence[str]) -> pd.DataFrame:
    """The rows of one panel, each with its colour filled in."""
    is_here = np.isin(frame["panel"].to_numpy(), (-1, panel))
    frame = (frame if is_here.all() else frame[is_here]).reset_index(drop=True)
    by_group = np.array([*group_colors, palette.INK], dtype=object)[frame["group"]]
    return frame.assign(color=np.where(frame["color"] == "", by_group, frame["color"]))


def records(frame: pd.DataFrame) -> list[Any]:
    """The rows of a small, wide frame as objects. It is much faster than ``itertuples``."""
    names, rows = list(frame.columns), frame.to_numpy(dtype=object).tolist()
    return [
        SimpleNamespace(Index=label, **dict(zip(names, row)))
        for label, row in zip(frame.index, rows)
    ]


def places(frame: pd.DataFrame) -> Array:
    """The x and y of each row."""
    return np.column_stack([frame["x"].to_numpy(), frame["y"].to_numpy()])


def pieces(shapes: pd.DataFrame) -> Iterator[tuple[Any, list[Array]]]:
    """Yield the first row of each piece of some shapes, and the x and y of each of its rings."""
    points, rings = places(shapes), shapes["ring"].to_numpy()
    starts = np.flatnonzero(np.diff(shapes["piece"].to_numpy(), prepend=np.nan))
    for look, start, stop in zip(records(shapes.iloc[starts]), starts, [*starts[1:], len(shapes)]):
        yield look, np.split(points[start:stop], np.flatnonzero(np.diff(rings[start:stop])) + 1)


def tidy(keys: Mapping[str, Any], parts: Sequence[Array], rank: int) -> pd.DataFrame:
    """Stack sets of points, with each set's keys on its rows. In one dimension y is 0."""
    points = np.vstack([np.empty((0, rank)), *parts])
    sizes = [len(part) for part in parts]
    columns = {name: label_index(values).repeat(sizes) for name, values in keys.items()}
    coordinates = {"x": 0.0, "y": np.zeros(len(points))} | dict(zip("xyz", points.T))
    return pd.DataFrame(columns | coordinates)
