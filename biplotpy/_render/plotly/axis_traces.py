"""Plotly's traces for the axes and the labels."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.parts import Axis
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import path_texts, tick_values
from ..._scene.camera import cut_to_box
from ..layout.axes.placed import PlacedArrow
from ..layout.labels import Label
from ..layout.panel_layout import Layout
from ..layout.window import Window
from ..text.colors import legible
from ..text.metrics import PlacedText
from .traces import DASHES, PIXELS, Traces, escape, joined, rgba

PIXELS_A_POINT = 1.45
_BY_SIDE = {"bottom": "bottom center", "left": "middle left", "right": "middle right"}
_BY_WAY = (("middle left", "middle right"), ("bottom center", "top center"))
_TICK_IN_SPACE = 0.006  # of the box, to each side of the line
_ATTACHED = 5.0  # points: a label so near its mark stays with it in a zoom


def line_of(axis: Axis) -> dict[str, Any]:
    return {
        "color": rgba(axis.color, axis.opacity),
        "width": 3 * axis.linewidth,
        "dash": DASHES[axis.linetype],
    }


def arrow_line(arrow: PlacedArrow) -> dict[str, Any]:
    return {
        "color": rgba(arrow.color, arrow.axis.opacity),
        "width": 1.7 * arrow.linewidth,
        "dash": DASHES[arrow.linetype],
    }


def laid_out_axes(traces: Traces, layout: Layout, window: Window) -> None:
    """The lines of a layout. It has been made for a panel of the usual size."""
    for own in layout.axes:
        axis = own.axis
        path = window.data(np.vstack([own.segments[:, 0], own.segments[-1:, 1]]))
        if len(own.segments) > 1:
            path = joined(window.data(own.segments))
        meta = f"axis:{axis.text}"
        traces.add(path, mode="lines", line=line_of(axis), meta=meta, **traces.of_axes(True))
        parts = [*own.ticks(), np.full((2, 2), np.nan) if layout.arrows else own.arrowhead()]
        strokes = joined([window.data(part) for part in parts])
        ink = {"color": rgba(axis.tick_color or axis.text_color, axis.opacity), "width": 1}
        traces.add(strokes, mode="lines", line=ink, meta=f"ticks:{axis.text}", **traces.of_axes())
    for arrow in layout.arrows:
        line, name = arrow_line(arrow), arrow.axis.text
        if arrow.guide is not None:
            dotted = line | {"dash": "dot", "width": 1}
            traces.add(window.data(arrow.guide), mode="lines", line=dotted, **traces.of_axes())
        shaft, head = window.data(arrow.shaft), window.data(arrow.head)
        traces.add(shaft, mode="lines", line=line, meta=f"direction:{name}", **traces.of_axes())
        filled = {"fill": "toself", "fillcolor": line["color"], "line": {"width": 0}}
        traces.add(head, mode="lines", **filled, **traces.of_axes())
    if layout.origin is not None:
        cross = {"symbol": "cross-thin", "size": 9, "line": {"color": palette.INK, "width": 1}}
        traces.add(np.zeros((1, 2)), mode="markers", marker=cross, **traces.of_axes())


def laid_out_words(traces: Traces, layout: Layout, window: Window, labels: pd.DataFrame) -> None:
    """The texts of a layout, and the marks of the samples beyond its frame."""
    beyond = layout.far.dropna(subset="angle")
    for group, own in beyond.groupby("group"):
        marker = {"symbol": "triangle-right", "angle": -own["angle"], "color": own["color"]}
        places = window.data(own[["x", "y"]].to_numpy())
        traces.add(places, mode="markers", marker=marker, **traces.of_group(group))
    if layout.leaders:
        leaders = joined([window.data(line) for line in layout.leaders])
        traces.add(leaders, mode="lines", line={"color": palette.QUIET, "width": 0.7})
    kinds: dict[tuple[Any, ...], list[PlacedText]] = defaultdict(list)
    for text in layout.texts:
        legend = (
            traces.of_part(labels.loc[text.row]) if isinstance(text, Label) else traces.of_axes()
        )
        kinds[text.role, text.owner, tuple(legend.items())].append(text)
    for (role, owner, legend_items), texts in kinds.items():
        anchors, positions, clearances = zip(*map(_pinned, texts))
        traces.add(
            window.data(np.array(anchors)),
            **_texts(
                [_marked_up(text) for text in texts],
                list(positions),
                np.array([text.size for text in texts]),
                [rgba(text.color, text.opacity) for text in texts],
                np.array(clearances),
            ),
            meta=f"{role}:{owner}" if owner else role,
            **dict(legend_items),
        )


def _marked_up(text: PlacedText) -> str:
    """Bold type tells which variables have a scale."""
    return f"<b>{escape(text.text)}</b>" if text.bold and text.role == "name" else escape(text.text)


def _pinned(text: PlacedText) -> tuple[Array, str, float]:
    """The point that a text is pinned to, on which side of it, and the size of its mark."""
    center = np.array(text.center)
    if isinstance(text, Label) and text.clearance:
        offset = center - text.anchor
        gap = (np.abs(offset) - text.extent / 2).max() - palette.radius(text.clearance)
        if gap < _ATTACHED and np.abs(offset).min() < 2:
            way = int(np.abs(offset).argmax())
            return text.anchor, _BY_WAY[way][bool(offset[way] > 0)], text.clearance
    return center, "middle center", 0.0


def _texts(
    texts: list[str], positions: list[str], sizes: Array, colors: list[str], clearances: Array
) -> dict[str, Any]:
    return {
        # Text keeps clear of a marker, so it gets an unseen one.
        "mode": "markers+text",
        "marker": {"size": (clearances * PIXELS + 1).tolist(), "opacity": 0},
        "text": texts,
        "textposition": positions,
        "textfont": {"size": (PIXELS_A_POINT * sizes).tolist(), "color": colors},
    }


def axis_in_space(traces: Traces, axis: Axis) -> None:
    """In three dimensions the view keeps turning, so nothing can be laid out."""
    bounds = traces.scene.bounds
    cut = cut_to_box(axis, bounds)
    if cut is None or not len(spans := cut.path.spans(bounds)):
        return
    path = cut.path
    traces.add(path.points, mode="lines", line=line_of(axis), **traces.of_axes(True))
    values = np.empty(0) if axis.ticks == 0 else tick_values(path, bounds, axis.ticks or 5)
    texts = path_texts(path, values)
    if axis.path.endless:  # labels would pile up where axes meet
        crossing = np.linalg.norm(path.at(values) - axis.path.points[0], axis=1)
        clear = crossing > 0.12 * np.ptp(bounds, axis=1).max()
        texts = [text if keep else "" for text, keep in zip(texts, clear)]
    marked = values
    if axis.stretches:
        marked = tick_values(path, bounds, [own.high for own in axis.stretches[:-1]])
        seen = [(max(s.low, spans.min()), min(s.high, spans.max()), s) for s in axis.stretches]
        seen = [own for own in seen if own[0] < own[1]]
        values = np.array([(low + high) / 2 for low, high, _ in seen])
        texts = [escape(own.text) for *_, own in seen]
    color = axis.tick_color or legible(axis.text_color)
    if len(marked):
        strokes = _crosses(
            path, marked, axis.tick_size * _TICK_IN_SPACE * np.ptp(bounds, axis=1).max()
        )
        line = {"color": color, "width": 2}
        traces.add(strokes, mode="lines", line=line, meta=f"ticks:{axis.text}", **traces.of_axes())
    if axis.tick_labels:
        traces.add(
            path.at(values),
            mode="text",
            text=texts,
            textposition="top center",
            textfont={
                "size": PIXELS_A_POINT * axis.tick_label_size,
                "color": axis.tick_label_color or color,
            },
            **traces.of_axes(),
        )
    color = axis.label_color or legible(axis.name_color)
    traces.add(
        path.at(spans.max(keepdims=True)[0]),
        mode="text",
        text=[escape(axis.text)],
        textposition="top center",
        textfont={"size": PIXELS_A_POINT * axis.label_size, "color": color},
        **traces.of_axes(),
    )


def _crosses(path: AxisPath, values: Array, reach: float) -> Array:
    """Two strokes across the axis at each value, so that one shows from any side."""
    sides = [np.linalg.svd(heading[None])[2][1:] for heading in path.heading(values)]
    return joined(
        [
            place + np.outer([-reach, reach], side)
            for place, pair in zip(path.at(values), sides)
            for side in pair
        ]
    )


def labels_in_space(traces: Traces, labels: pd.DataFrame) -> None:
    for _, own in labels.groupby(["role", "group", "entry"]):
        colors = [c if exact else legible(c) for c, exact in zip(own["color"], own["exact_color"])]
        positions = [_BY_SIDE.get(side, "top center") for side in own["side"]]
        traces.add(
            own[["x", "y", "z"]].to_numpy(),
            **_texts(
                list(map(escape, own["text"])), positions, own["size"], colors, own["clearance"]
            ),
            **traces.of_part(own.iloc[0]),
        )
