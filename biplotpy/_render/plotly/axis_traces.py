"""Plotly's traces for the axes and the labels."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.parts import Axis
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import axis_tick_texts, tick_values
from ..._scene.camera import cut_to_box
from ..layout.axes.placed import PlacedArrow
from ..layout.labels import Label
from ..layout.panel_layout import Layout
from ..layout.window import Window
from ..text.colors import legible
from ..text.metrics import PlacedText
from .traces import MARKER_PIXELS, Traces, escape, joined, line_style, rgba

PIXELS_PER_POINT = 1.45
_POSITION_BY_SIDE = {"bottom": "bottom center", "left": "middle left", "right": "middle right"}
_POSITION_BY_DIM = (("middle left", "middle right"), ("bottom center", "top center"))
_TICK_LENGTH_3D = 0.006  # of the box, to each side of the line
_CROSSING_GAP = 0.12  # of the box: tick labels nearer to the origin would pile up
_ATTACHED_GAP = 5.0  # points: a label so near its mark stays with it in a zoom


def line_of(axis: Axis) -> dict[str, Any]:
    return line_style(axis.color, axis.opacity, 3 * axis.linewidth, axis.linetype)


def arrow_line(arrow: PlacedArrow) -> dict[str, Any]:
    return line_style(arrow.color, arrow.axis.opacity, 1.7 * arrow.linewidth, arrow.linetype)


def add_axes(traces: Traces, layout: Layout, window: Window) -> None:
    """Add the axes and arrows of a layout, which assumes a panel of the usual size."""
    for drawn in layout.axes:
        axis = drawn.axis
        path = window.to_data(joined(drawn.runs()))
        meta = f"axis:{axis.text}"
        traces.add(
            path, mode="lines", line=line_of(axis), meta=meta, **traces.of_axis(axis.text, True)
        )
        parts = [*drawn.ticks(), np.full((2, 2), np.nan) if layout.arrows else drawn.arrowhead()]
        strokes = joined([window.to_data(part) for part in parts])
        line = {"color": rgba(axis.tick_color or axis.text_color, axis.opacity), "width": 1}
        legend = traces.of_axis(axis.text)
        traces.add(strokes, mode="lines", line=line, meta=f"ticks:{axis.text}", **legend)
    for arrow in layout.arrows:
        line, name = arrow_line(arrow), arrow.axis.text
        legend = traces.of_axis(name)
        if arrow.guide is not None:
            dotted = line | {"dash": "dot", "width": 1}
            traces.add(window.to_data(arrow.guide), mode="lines", line=dotted, **legend)
        shaft, head = window.to_data(arrow.shaft), window.to_data(arrow.head)
        traces.add(shaft, mode="lines", line=line, meta=f"direction:{name}", **legend)
        filled: dict[str, Any] = {"fill": "toself", "fillcolor": line["color"]}
        traces.add(head, mode="lines", line={"width": 0}, **filled, **legend)
    if layout.origin is not None:
        cross = {"symbol": "cross-thin", "size": 9, "line": {"color": palette.INK, "width": 1}}
        traces.add(np.zeros((1, 2)), mode="markers", marker=cross, **traces.of_axis())


def add_texts(traces: Traces, layout: Layout, window: Window, labels: pd.DataFrame) -> None:
    """The texts of a layout, and the marks of the samples beyond its frame."""
    beyond = layout.far.dropna(subset="angle")
    for group, marks in beyond.groupby("group"):
        marker = {"symbol": "triangle-right", "angle": -marks["angle"], "color": marks["color"]}
        places = window.to_data(marks[["x", "y"]].to_numpy())
        traces.add(places, mode="markers", marker=marker, **traces.of_group(group))
    if layout.leaders:
        leaders = joined([window.to_data(line) for line in layout.leaders])
        traces.add(leaders, mode="lines", line={"color": palette.GREY, "width": 0.7})
    batches: dict[tuple[Any, ...], list[PlacedText]] = defaultdict(list)
    for text in layout.texts:
        legend = traces.of_axis(text.owner)
        if isinstance(text, Label):
            legend = traces.of_part(labels.loc[text.row])
        batches[text.role, text.owner, tuple(legend.items())].append(text)
    for (role, owner, legend_items), texts in batches.items():
        anchors, positions, clearances = zip(*map(_anchor, texts))
        traces.add(
            window.to_data(np.array(anchors)),
            **_text_properties(
                [_markup(text) for text in texts],
                list(positions),
                np.array([text.size for text in texts]),
                [rgba(text.color, text.opacity) for text in texts],
                np.array(clearances),
            ),
            meta=f"{role}:{owner}" if owner else role,
            **dict(legend_items),
        )


def _markup(text: PlacedText) -> str:
    """The text as plotly's HTML. The name of a variable that has a scale is bold."""
    return f"<b>{escape(text.text)}</b>" if text.bold and text.role == "name" else escape(text.text)


def _anchor(text: PlacedText) -> tuple[Array, str, float]:
    """The point that a text is pinned to, on which side of it, and the size of its mark."""
    center = np.array(text.center)
    if isinstance(text, Label) and text.clearance:
        offset = center - text.anchor
        gap = (np.abs(offset) - text.extent / 2).max() - palette.radius(text.clearance)
        if gap < _ATTACHED_GAP and np.abs(offset).min() < 2:
            dim = int(np.abs(offset).argmax())
            return text.anchor, _POSITION_BY_DIM[dim][bool(offset[dim] > 0)], text.clearance
    return center, "middle center", 0.0


def _text_properties(
    texts: list[str], positions: list[str], sizes: Array, colors: list[str], clearances: Array
) -> dict[str, Any]:
    return {
        # Text keeps clear of a marker, so it gets an invisible one.
        "mode": "markers+text",
        "marker": {"size": (clearances * MARKER_PIXELS + 1).tolist(), "opacity": 0},
        "text": texts,
        "textposition": positions,
        "textfont": {"size": (PIXELS_PER_POINT * sizes).tolist(), "color": colors},
    }


def add_axis_3d(traces: Traces, axis: Axis) -> None:
    """Add an axis in three dimensions. The view can turn, so its texts are not laid out."""
    bounds = traces.scene.bounds
    cut = cut_to_box(axis, bounds)
    if cut is None or not len(spans := cut.path.spans(bounds)):
        return
    path, legend = cut.path, traces.of_axis(axis.text)

    def add_along_axis(values: Array, texts: list[str], size: float, color: str) -> None:
        font = {"size": PIXELS_PER_POINT * size, "color": color}
        look: dict[str, Any] = {"text": texts, "textposition": "top center", "textfont": font}
        traces.add(path.points_at(values), mode="text", **look, **legend)

    traces.add(path.points, mode="lines", line=line_of(axis), **traces.of_axis(axis.text, True))
    values = np.empty(0) if axis.ticks == 0 else tick_values(path, bounds, axis.ticks or 5)
    texts = axis_tick_texts(path, values)
    if axis.path.endless:
        crossing = np.linalg.norm(path.points_at(values) - axis.path.points[0], axis=1)
        clear = crossing > _CROSSING_GAP * np.ptp(bounds, axis=1).max()
        texts = [text if keep else "" for text, keep in zip(texts, clear)]
    marked = values
    if axis.level_intervals:
        marked = tick_values(path, bounds, axis.level_boundaries)
        visible = [
            (low, high, escape(level.text))
            for level in axis.level_intervals
            if (low := max(level.low, spans.min())) < (high := min(level.high, spans.max()))
        ]
        values = np.array([(low + high) / 2 for low, high, _ in visible])
        texts = [text for *_, text in visible]
    color = axis.tick_color or legible(axis.text_color)
    if len(marked):
        strokes = _crosses(
            path, marked, axis.tick_size * _TICK_LENGTH_3D * np.ptp(bounds, axis=1).max()
        )
        line = {"color": color, "width": 2}
        traces.add(strokes, mode="lines", line=line, meta=f"ticks:{axis.text}", **legend)
    if axis.tick_labels:
        add_along_axis(values, texts, axis.tick_label_size, axis.tick_label_color or color)
    color = axis.label_color or legible(axis.name_color)
    add_along_axis(spans.max(keepdims=True)[0], [escape(axis.text)], axis.label_size, color)


def _crosses(path: AxisPath, values: Array, reach: float) -> Array:
    """Two strokes across the axis at each value, so that one shows from any side."""
    sides = [np.linalg.svd(heading[None])[2][1:] for heading in path.heading(values)]
    return joined(
        [
            place + np.outer([-reach, reach], side)
            for place, pair in zip(path.points_at(values), sides)
            for side in pair
        ]
    )


def label_color(label: Any) -> str:
    return label.color if label.exact_color else legible(label.color)


def add_labels_3d(traces: Traces, labels: pd.DataFrame) -> None:
    for _, batch in labels.groupby(["role", "group", "entry"]):
        colors = [label_color(label) for label in batch.itertuples()]
        positions = [_POSITION_BY_SIDE.get(side, "top center") for side in batch["side"]]
        texts = list(map(escape, batch["text"]))
        look = _text_properties(texts, positions, batch["size"], colors, batch["clearance"])
        traces.add(batch[["x", "y", "z"]].to_numpy(), **look, **traces.of_part(batch.iloc[0]))
