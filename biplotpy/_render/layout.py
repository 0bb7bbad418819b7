"""Ticks, names and labels, placed together once a panel's size is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .._arrays import Array
from .._geometry import polygons
from .._progress import track
from .._scene.scene import Axis, Scene
from .boxes import boxes, line_boxes
from .calibration import DrawnAxis
from .colors import legible
from .lettering import Lettered, Lettering
from .margins import Name, Window
from .placement import Placement
from .repel import repelled

SIZE_TO_POINTS = float(np.sqrt(np.pi))  # plotnine's factor for sizes and line widths
_OUTLINES = ("bags", "ellipses", "solid", "border", "circle", "vector")
_FIRST = ("dimension", "mean", "region")


@dataclass(frozen=True)
class Layout:
    axes: list[DrawnAxis]
    texts: list[Lettered]
    leaders: list[Array]
    unplaced: list[str]


@dataclass(frozen=True, eq=False)
class Content:
    """One panel's part of a scene. The frames' colours are all filled in."""

    scene: Scene
    marks: pd.DataFrame
    shapes: pd.DataFrame
    labels: pd.DataFrame
    ground: str  # the colours of the panel and of the page
    paper: str


def _radius(size: Array | float) -> Array:
    return (np.asarray(size) + 0.3) * SIZE_TO_POINTS / 2


def _mark_boxes(content: Content, window: Window) -> Array:
    places = window.points(content.marks[["x", "y"]].to_numpy())
    widths = 2 * _radius(content.marks["size"].to_numpy())
    if (bins := content.scene.bins) is not None:
        total = bins.counts.sum(axis=0)
        cells = (np.argwhere(total > 1) + 0.5) / total.shape
        filled = window.points(bins.bounds[:, 0] + cells * np.ptp(bins.bounds, axis=1))
        places, widths = (np.vstack([places, filled]), np.append(widths, np.full(len(filled), 2)))
    if len(places) > 1_000:  # one box stands for all the marks in a small square
        cells = np.round(places / 5)
        cells = np.unique(cells[:, 0] + 1j * cells[:, 1])
        return boxes(5 * np.column_stack([cells.real, cells.imag]), np.full(2, 5.0))
    return boxes(places, widths[:, None])


def _outline_segments(content: Content, window: Window) -> Array:
    """The edges of the outlines, which text keeps off as it does off the axes."""
    shapes = content.shapes[content.shapes["role"].isin(_OUTLINES) & (content.scene.rank > 1)]
    found = [np.empty((0, 2, 2))]
    points = window.points(shapes[["x", "y"]].to_numpy())
    for ring in np.split(points, np.flatnonzero(np.diff(shapes["piece"])) + 1):
        ring = ring[:: len(ring) // 30 + 1]
        found.append(np.stack([ring, np.roll(ring, 1, axis=0)], axis=1))
    return np.concatenate(found)


def lay_out(
    content: Content, window: Window, names: list[Name], scale: float, lettering: Lettering
) -> Layout:
    axes = [own for axis in content.scene.axes if len((own := DrawnAxis(axis, window)).spans)]
    lines = np.concatenate([np.empty((0, 2, 2)), *(own.segments for own in axes)])
    lines = np.concatenate([lines, _outline_segments(content, window)])
    marks = _mark_boxes(content, window)
    placement = Placement(window, lettering, marks, line_boxes(lines[:, 0], lines[:, 1]))

    prominent = content.marks[content.marks["role"].isin(("mean", "atypical", "level"))]
    if len(prominent) <= 50:  # no text may cover these
        widths = 1.4 * _radius(prominent["size"].to_numpy())[:, None]
        placement.texts.add(boxes(window.points(prominent[["x", "y"]].to_numpy()), widths))

    def name_of(axis: Axis, ground: str) -> Lettered:
        color = axis.label_color or legible(axis.name_color, ground)
        size = axis.label_size * scale
        return Lettered("name", axis.text, (0, 0), size, color, opacity=_text_opacity(axis))

    outside = [
        replace(
            name_of(n.axis, content.paper),
            text=n.text,
            center=tuple(n.center),
            size=n.size,
            angle=n.angle,
            align=n.align,
        )
        for n in names
    ]
    unplaced = []
    for own in axes:
        if own.axis.text and not any(name.axis is own.axis for name in names):
            text = name_of(own.axis, content.ground)
            text = replace(
                text, text=lettering.fitted(text.text, text.size, 0.35 * window.size[0], 3)
            )
            heading = own.heading(own.spans[-1, 1:])[0]
            if not placement.beside(text, own.segments[-1, 1], 1.5, heading):
                unplaced.append(own.axis.text)

    place_labels = _label_placer(content, placement, scale)
    first = content.labels["role"].isin(_FIRST)
    unplaced += place_labels(content.labels[first])
    for own in axes:
        axis = own.axis
        color = axis.tick_color or legible(axis.text_color, content.ground)
        size = axis.tick_label_size * max(scale, 0.85)
        own.prepare_labels(
            placement,
            Lettered("tick", "", (0, 0), size, color, opacity=_text_opacity(axis), owner=axis.text),
        )
    for own in axes * 2:  # two labels make an axis readable, so they come before others
        own.label_one(placement)
    unplaced += place_labels(content.labels[~first])
    for own in axes:
        own.label_the_rest(placement)
    leaders = [name.leader for name in names if name.leader is not None]
    return Layout(axes, outside + placement.placed, leaders + placement.leaders, unplaced)


def _text_opacity(axis: Axis) -> float:
    return min(0.35 + 0.8 * axis.opacity, 1.0)


def _label_placer(
    content: Content, placement: Placement, scale: float
) -> Callable[[pd.DataFrame], list[str]]:
    """Make a function that places some of the labels, and lists those left over."""
    window, lettering, labels = placement.window, placement.lettering, content.labels
    places = window.points(labels[["x", "y"]].to_numpy())
    regions = {
        at: _visible_region(content, window, piece)
        for at, piece in enumerate(labels["piece"])
        if piece >= 0
    }
    for at, region in regions.items():
        middle = polygons.centroid(region) if polygons.area(region) > 30 else [-1, -1]
        places[at, : content.scene.rank] = middle[: content.scene.rank]
    seen = ((places >= 0) & (places <= window.size)).all(axis=1) & (labels["text"] != "").to_numpy()
    proposals: dict[int, Array] = {}
    if len(moving := np.flatnonzero(seen & (labels["mode"] == "repel").to_numpy())):
        own = labels.iloc[moving]
        sizes = (own["size"] * scale).tolist()
        found = repelled(own["text"].tolist(), sizes, places[moving], window.size, lettering)
        proposals = dict(zip(moving.tolist(), found))
    crowd = np.zeros(len(labels))
    if seen.any():
        crowd[seen] = KDTree(places[seen]).query_ball_point(places[seen], 30, return_length=True)

    def place(part: pd.DataFrame) -> list[str]:
        left_over = []
        # Where labels are thickest they have least choice, so those go first.
        ordered = sorted(part.itertuples(), key=lambda own: -crowd[own.Index])
        for label in track(ordered, "Labels"):
            if not seen[at := label.Index]:
                continue
            color = label.color if label.exact_color else legible(label.color, content.ground)
            size = label.size * scale
            written = lettering.fitted(
                label.text, size, max(0.4 * window.size[0], 50), 3, label.bold
            )
            text = Lettered(label.role, written, (0, 0), size, color, bold=label.bold)
            if label.mode == "inside":
                done = placement.inside(text, places[at], regions[at])
            else:
                clearance = float(_radius(label.clearance)) + 0.3
                done = placement.beside(text, places[at], clearance, label.side, proposals.get(at))
            left_over += [label.text] * (not done)
        return left_over

    return place


def _visible_region(content: Content, window: Window, piece: int) -> Array:
    """The part of a region that the panel shows, in points."""
    own = content.shapes.loc[content.shapes["piece"] == piece, ["x", "y"]].to_numpy()
    panel = polygons.box(np.column_stack([[0, 0], window.size]))
    return polygons.clip(window.points(own), *polygons.half_planes(panel), 1e-6)
