"""The canvas, which collects the marks, shapes, labels and notes that the layers draw."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.styles import OpenMarker
from . import parts
from .bins import Bins
from .continuous_scales import ColorScale, SizeScale
from .parts import Axis, Entry, Glyph, Note, NoteKind, OptionalLabels, Perpendiculars, SampleCloud

_DEGREES_PER_VERTEX = 3
_ARC_END = 0.965  # The strokes at the ends of an arc reach in to this share of its radius.
_ARC_GAP = 0.05  # Two arcs that overlap are apart by this share of the longest arrow.


class Canvas:
    """Collects what the layers draw.

    A biplot of one dimension has no y coordinate. Its parts are put in named horizontal lanes,
    one under another, with a vertical offset (``lift``) in the lane. Other biplots ignore lanes.
    """

    def __init__(self, bounds: Array, far: Array | None = None):
        self.rank, self.bounds = len(bounds), bounds
        self.axes: list[Axis] = []
        self.arrow_names: list[Hashable] = []  # the variables that are drawn as plain arrows
        self.bins: Bins | None = None
        self.cloud: SampleCloud | None = None
        self.perpendiculars: Perpendiculars | None = None
        self.far = np.zeros(0, dtype=bool) if far is None else far  # samples outside the bulk
        self.notes: list[Note] = []
        self.offers: dict[str, OptionalLabels] = {}  # by the role of the labels
        self.entries: list[Entry] = []
        self.glyphs: dict[str, dict[int, Glyph]] = {}  # by layer, then by group
        self.group_entries: dict[int, Entry] = {}
        self.legend_title = self.legend_position = ""
        self.ramp: ColorScale | None = None
        self.size_key: SizeScale | None = None
        self.has_frame_scale = False  # even beside calibrated axes
        self.floor = 0.0
        self._lanes: dict[Hashable, float] = {}
        self._parts: dict[str, list[dict[str, Any]]] = {"marks": [], "shapes": [], "labels": []}
        self._n_pieces = 0

    def note(self, text: str, brief: str | None = None, kind: NoteKind = "key") -> None:
        """Add a sentence to the caption, and any shorter form of it for when room is short."""
        if (note := Note(text, text if brief is None else brief, kind)) not in self.notes:
            self.notes.append(note)

    def lane(self, key: Hashable, height: float = 1.0) -> float:
        """The middle of a lane, which opens below the others on first use."""
        if key not in self._lanes:
            self._lanes[key] = self.floor - height / 2
            self.floor -= height
        return self._lanes[key]

    def place(self, points: Array, lane: Hashable, lift: Array | float = 0.0) -> Array:
        if self.rank > 1:
            return points
        return np.column_stack([points, np.zeros(len(points)) + self.lane(lane) + lift])

    def place_by_group(self, points: Array, codes: Array, lift: Array | float = 0.0) -> Array:
        if self.rank > 1:
            return points
        middles = np.array([self.lane(code) for code in range(codes.max(initial=0) + 1)])
        return np.column_stack([points, middles[codes] + lift])

    def mark(self, role: str, points: Array, **columns: Any) -> None:
        shapes = np.ravel(np.array(columns.get("shape", "o"), dtype=object))
        if any(is_open := [isinstance(shape, OpenMarker) for shape in shapes]):
            columns["hollow"] = np.logical_or(columns.get("hollow", False), is_open)
        self._add("marks", role, points, columns)

    def holds(self, points: Array) -> Array:
        """Whether each point is inside the bounds. Points outside must not enlarge the plot."""
        coordinates, (low, high) = points[:, : self.rank], self.bounds.T
        return ((coordinates >= low) & (coordinates <= high)).all(axis=1)

    def label(self, role: str, points: Array, **columns: Any) -> None:
        self._add("labels", role, points, columns)

    def shape(self, role: str, rings: Sequence[Array], **columns: Any) -> int:
        """Add one outline or line, which may have several rings, and give its number."""
        numbers = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
        columns |= {"ring": numbers, "piece": self._n_pieces}
        self._add("shapes", role, np.concatenate(rings), columns)
        self._n_pieces += 1
        return self._n_pieces - 1

    def segments(self, role: str, starts: Array, ends: Array, **columns: Any) -> None:
        """Add many lines of one style."""
        if len(starts):
            self.shape(role, list(np.stack([starts, ends], axis=1)), **columns)

    def _add(self, kind: str, role: str, points: Array, columns: dict[str, Any]) -> None:
        if len(points):
            self._parts[kind].append(dict(zip("xyz", points.T)) | columns | {"role": role})

    def places(self, kind: str, keep: Callable[[dict[str, Any]], Any]) -> Array:
        """The x and y of the marks, shapes or labels that a test of their columns keeps."""
        kept = [np.empty((0, 2))]
        for part in self._parts[kind]:
            is_kept = np.broadcast_to(keep(getattr(parts, kind.upper()) | part), len(part["x"]))
            kept.append(np.column_stack([part["x"], part["y"]])[is_kept])
        return np.vstack(kept)

    def usual_sample_size(self) -> float:
        """The size that nine in ten of the samples' symbols do not exceed."""
        sizes = [part["size"] for part in self._parts["marks"] if part["role"] == "sample"]
        return float(np.quantile(np.concatenate(sizes), 0.9)) if sizes else 0.0

    def frame(self, kind: str) -> pd.DataFrame:
        """The "marks", "shapes" or "labels" as one tidy frame."""
        defaults = dict.fromkeys("xyz", 0.0) | getattr(parts, kind.upper())
        added, columns = self._parts[kind], {}
        edges = np.cumsum([0, *(len(part["x"]) for part in added)]).tolist()
        index = pd.RangeIndex(edges[-1])
        for name, default in defaults.items():
            dtype = object if isinstance(default, str) else type(default)
            values = np.full(len(index), default, dtype)
            for part, start, stop in zip(added, edges, edges[1:]):
                if name in part:
                    values[start:stop] = np.asarray(part[name], dtype)
            # pandas would make a bare array of texts into its own type of strings.
            columns[name] = pd.Series(values, index, object) if dtype is object else values
        return pd.DataFrame(columns, index)


def jitter(count: int) -> Array:
    """Evenly spread, repeatable jitter for the points of one lane, from the golden ratio."""
    return (np.arange(count) * 0.6180339887 % 1 - 0.5) / 2


def arc(apex: Array, tip: Array, margin: float | None) -> Array:
    """The arc through the tip, ``margin`` degrees to each side. It is empty without a margin."""
    if margin is None:
        return np.empty((0, len(tip)))
    step = tip - apex
    turns = np.radians(np.linspace(-margin, margin, int(2 * margin / _DEGREES_PER_VERTEX) + 3))
    angles = np.arctan2(step[1], step[0]) + turns
    return np.asarray(apex + np.hypot(*step) * np.column_stack([np.cos(angles), np.sin(angles)]))


def draw_arcs(canvas: Canvas, arrows: Sequence[tuple[Array, Array, float | None, str]]) -> None:
    """Draw the arc of each (apex, tip, margin, colour). One that would cover another moves in."""
    lengths = [float(np.linalg.norm(tip - apex)) for apex, tip, *_ in arrows]
    gap = _ARC_GAP * max(lengths, default=0)
    drawn: list[tuple[float, Array, float]] = []
    for position in np.argsort(lengths, kind="stable")[::-1]:
        apex, tip, margin, color = arrows[position]
        if margin is None or not (radius := lengths[position]):
            continue
        heading = (tip - apex) / radius
        for other_radius, other_heading, other_margin in sorted(drawn, key=lambda each: -each[0]):
            overlaps = heading @ other_heading > np.cos(np.radians(margin + other_margin))
            if overlaps and abs(radius - other_radius) < gap and other_radius > 4 * gap:
                radius = other_radius - gap
        drawn.append((radius, heading, margin))
        points = arc(apex, apex + radius * heading, margin)
        # A short stroke at each end shows where one arc stops and the next begins.
        first, last = apex + _ARC_END * (points[[0, -1]] - apex)
        line = np.vstack([first, points, last])
        canvas.shape("arc", [line], linewidth=0.45, color=color, avoided=True)
