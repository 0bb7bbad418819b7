"""Builds the JSON for the figure's script: the axes, the texts, and each sample's values.

Positions are in the data's units. Sizes, offsets and headings are in pixels, with y downwards.
"""

import json
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.parts import Axis, places
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import axis_tick_texts
from ..._input import display_name
from ..._input.transformations import off_scale
from ..._layers.analysis import expanded_box
from ..._scene.camera import cut_to_box
from ..._scene.scene import Scene
from ..layout.axes.drawn_axis import DrawnAxis
from ..layout.axes.names import is_turned, name_gap
from ..layout.axes.placed import PlacedArrow
from ..layout.axes.straight_axis import LEVEL_SIZE
from ..layout.content import Content
from ..layout.labels import Label
from ..layout.panel_layout import Layout
from ..layout.window import Window
from ..text.colors import legible
from ..text.metrics import PlacedText, wrap
from .axis_traces import PIXELS_PER_POINT, arrow_line, label_color, line_of
from .traces import LINE_PIXELS, MANY_POINTS, line_style, rgba
from .value_texts import format_observed, format_predicted

_DOWNWARDS = np.array([1, -1])
# The table lists the drawn variables first, and stops at this many variables or letters in all.
_MAX_VARIABLES, _MAX_LETTERS = 60, 1_600_000
_MAX_UNSCROLLED = 15  # a longer table scrolls, so the variables with an axis go first
_AXIS_POINTS_3D = 41
_NARROW_EXPAND = 1.25
_NUMBER_SIDES: dict[str | None, list[float]] = {"above": [-1e-6, -1], "below": [1e-6, 1]}

Part = dict[str, Any]


class ScriptData:
    def __init__(self, scene: Scene, readings: pd.DataFrame, observed: pd.DataFrame):
        self.scene, self.readings, self.observed = scene, readings, observed
        self.panels: list[Part] = []
        self.replaced: list[str] = []
        self._keys: dict[Hashable, int] = {}  # a variable's name need not suit JSON

    def _key(self, name: Hashable) -> int:
        return self._keys.setdefault(name, len(self._keys))

    def _replace(self, traces: list[Any]) -> None:
        """The script hides these traces, and draws a part for as long as its trace is shown."""
        for trace in traces:
            trace.uid = f"static{len(self.replaced)}"
            self.replaced.append(trace.uid)

    def _add(self, **parts: Any) -> None:
        number = len(self.panels)
        empty = dict.fromkeys(("arrows", "perpendiculars", "fan", "far"), ())
        self.panels.append({"suffix": str(number + 1) if number else ""} | empty | parts)

    def add_plane(
        self, content: Content, layout: Layout, window: Window, traces: list[Any]
    ) -> None:
        """Add a panel of one or two dimensions. The script draws in place of these traces."""
        self._replace(traces)
        by_meta = {trace.meta: trace.uid for trace in traces}
        labels = [text for text in layout.texts if isinstance(text, Label)]
        far = content.marks.loc[layout.far.dropna(subset="angle").index]
        self._add(
            scale=PIXELS_PER_POINT * window.scale,
            width=PIXELS_PER_POINT * window.size[0],
            axes=[
                self._laid_out_axis(drawn, layout, window)
                | {"trace": by_meta[f"axis:{drawn.axis.text}"]}
                for drawn in layout.axes
            ],
            arrows=_arrows(content.shapes, labels, window),
            bounds=_around_points(content),
            perpendiculars=self._perpendiculars(traces),
            labels=[
                _label(label, window) | {"trace": _trace_of(content.labels.loc[label.row], traces)}
                for label in labels
                if label.role != "arrow"
            ],
            fan=[
                self._fan_arrow(arrow, window) | {"trace": by_meta[f"direction:{arrow.axis.text}"]}
                for arrow in layout.arrows
            ],
            far=[
                {"point": [mark.x, mark.y], "color": mark.color, "trace": _trace_of(mark, traces)}
                for mark in far.itertuples()
            ],
            marksOrigin=layout.origin is not None,
        )

    def add_space(
        self, content: Content, traces_by_axis: list[list[Any]], label_traces: list[Any]
    ) -> None:
        """Add a panel of three dimensions, given the traces of each axis and of the labels."""
        self._replace([trace for traces in traces_by_axis for trace in traces[1:]] + label_traces)
        axes = []
        for axis, traces in zip(self.scene.axes, traces_by_axis):
            if not traces or (cut := cut_to_box(axis, self.scene.bounds)) is None:
                continue
            path, is_straight = cut.path, len(cut.path.values) == 2
            if is_straight:  # in perspective its values are unevenly spaced, as a curve's are
                values = np.linspace(path.values[0], path.values[1], _AXIS_POINTS_3D)
                path = replace(path, values=values, points=path.points_at(values))
            line = line_of(axis) | {"width": 0}  # plotly draws it, behind the nearer samples
            overrides = {"straight": is_straight, "line": line, "trace": traces[-1].uid}
            axes.append(self._axis(axis, path, np.empty(0)) | overrides)
        labels = [
            {
                "text": label.text,
                "size": PIXELS_PER_POINT * label.size,
                "color": label_color(label),
                "bold": label.bold,
                "anchor": [label.x, label.y, label.z],
                "offset": [0, -_clearance(label.clearance) - label.size],
                "clearance": _clearance(label.clearance),
                "trace": _trace_of(label, label_traces),
            }
            for label in content.labels.itertuples()
        ]
        self._add(axes=axes, labels=labels)

    def _axis(self, axis: Axis, path: AxisPath, ticks: Array) -> Part:
        has_given_ticks = isinstance(axis.ticks, tuple)
        if axis.level_intervals:
            ticks = np.array(axis.level_boundaries)
        elif has_given_ticks:
            ticks = np.array(axis.ticks, dtype=float)
        texts = [""] * len(ticks) if axis.level_intervals else axis_tick_texts(path, ticks)
        opacity = axis.text_opacity
        tick_color = axis.tick_color or legible(axis.text_color)
        heading = path.heading(path.values[-1:])[0, :2]  # in space, as if from above
        number_size = axis.tick_label_size * (LEVEL_SIZE if axis.level_intervals else 1)
        return {
            "key": self._key(path.name),
            "text": axis.text,
            "values": path.values,
            "points": path.points,
            "straight": len(path.values) == 2,
            "hasHead": True,
            "observed": path.observed,
            "scale": path.scale,
            "line": line_of(axis),
            "name": {
                "text": wrap(axis.text, 24, 3),
                "size": PIXELS_PER_POINT * axis.label_size,
                "color": rgba(axis.label_color or legible(axis.name_color), opacity),
                "gap": PIXELS_PER_POINT * name_gap(axis, heading),
                "isTurned": is_turned(axis, heading),
            },
            "number": {
                "size": PIXELS_PER_POINT * number_size,
                "color": rgba(axis.tick_label_color or tick_color, opacity),
            },
            "numberSide": _NUMBER_SIDES.get(axis.tick_label_side),
            "tickColor": rgba(tick_color, opacity),
            "tickSize": axis.tick_size,
            "isNumbered": axis.tick_labels,
            "count": None if has_given_ticks or axis.level_intervals else axis.ticks,
            "hasGivenTicks": has_given_ticks,
            "ticks": [{"value": value, "text": text} for value, text in zip(ticks, texts)],
            "written": [],
            "levels": [
                {"low": _or_null(level.low), "high": _or_null(level.high), "text": level.text}
                for level in axis.level_intervals
            ],
        }

    def _laid_out_axis(self, drawn: DrawnAxis, layout: Layout, window: Window) -> Part:
        """An axis with the positions of its texts in the layout, which the script tries first."""
        axis, name, outward = drawn.axis, drawn.placed.name, drawn.placed.outward
        path = axis.path
        if len(path.values) == 2:
            path = path.cut(drawn.spans.min(), drawn.spans.max())
        part = self._axis(axis, path, drawn.values)
        if name is not None:
            size, center = PIXELS_PER_POINT * name.size, window.to_data(name.center)
            part["name"] |= {"text": name.text, "size": size, "center": center}
            part["name"] |= {"isTurned": name.is_turned, "bold": name.bold}
        texts = [text for text in layout.texts if text.owner == axis.text]
        numbers = [text for text in texts if text.role == "tick"]
        low_end = next((text for text in texts if text.role == "low end"), None)
        return part | {
            "hasHead": not layout.arrows,
            "lowEnd": low_end and _text_part(low_end) | {"center": _center(low_end, window)},
            "spansPanel": outward is None,
            "outward": None if outward is None else _heading(outward),
            "written": [{"text": text.text, "center": _center(text, window)} for text in numbers],
        }

    def _fan_arrow(self, arrow: PlacedArrow, window: Window) -> Part:
        """An arrow of the fan. One that lies on a calibrated axis has no name of its own."""
        axis, name = arrow.axis, arrow.name
        part = {
            "key": self._key(axis.path.name),
            "text": axis.text,
            "shaft": window.to_data(arrow.shaft),
            "line": arrow_line(arrow),
        }
        if name is None or arrow.guide is None:
            return part
        word = {
            "text": f"{name.text}\n{name.level}".strip(),
            "size": PIXELS_PER_POINT * name.size,
            "color": rgba(axis.label_color or legible(axis.name_color), axis.text_opacity),
            "center": window.to_data(name.center),
            "isTurned": name.is_turned,
        }
        return part | {"name": word, "guide": window.to_data(arrow.guide)}

    def _perpendiculars(self, traces: list[Any]) -> list[Part]:
        """The points that ``prediction`` reads on axes that may move, a group at a time."""
        if (perpendiculars := self.scene.perpendiculars) is None:
            return []
        names = [name for name in perpendiculars.variables if name in self._keys]

        def line(group: int, look: Part) -> Part:
            color = look["color"] or self.scene.group_colors[group]
            width = LINE_PIXELS * look["linewidth"]
            return line_style(color, look["opacity"], width, look["linetype"])

        return [
            {
                "points": perpendiculars.starts[perpendiculars.groups == group],
                "lines": {
                    self._keys[name]: line(group, look | perpendiculars.axis_looks.get(name, {}))
                    for name in names
                },
                "trace": _in_legend_group(f"group {group}" if group >= 0 else None, traces),
            }
            for group, look in perpendiculars.looks.items()
        ]

    def _variables(self) -> list[Part]:
        """The rows of a clicked sample's table, limited so that the file stays small."""
        names = list(self.readings.columns)
        observed = {name: position for position, name in enumerate(self.observed.columns)}
        others = self._read_otherwise()
        formulas = self._formulas() if len(self.readings) > MANY_POINTS else {}
        order = sorted(
            range(len(names)), key=lambda position: self._keys.get(names[position], np.inf)
        )
        rows, n_letters = {}, 0
        for position in order[:_MAX_VARIABLES]:
            name, has_room = names[position], n_letters < _MAX_LETTERS
            row: Part = {"key": self._key(name), "name": display_name(name)}
            row["isOnAxis"] = name not in others
            if name in formulas and name not in others:
                row["formula"] = formulas[name]
            elif has_room:
                row["read"] = _pack(format_predicted(self.readings.iloc[:, position]))
            else:
                continue
            if name in observed and has_room:
                row["observed"] = _pack(format_observed(self.observed.iloc[:, observed[name]]))
            n_letters += len(json.dumps(row))
            rows[position] = row
        positions = sorted(rows) if len(rows) <= _MAX_UNSCROLLED else list(rows)
        return [rows[position] for position in positions]

    def _read_otherwise(self) -> set[Hashable]:
        """The variables whose axes do not read the predicted values, as in CA and AMMI."""
        scene, others = self.scene, set()
        samples = scene.marks[scene.marks["role"] == "sample"].head(_MAX_VARIABLES)
        points = samples[list("xyz"[: scene.rank])].to_numpy()
        for name, axis in self._formulas().items():
            if name in self.readings and len(points):
                (low, high), (start, end) = axis["values"], np.array(axis["points"])
                shares = (points - start) @ (end - start) / ((end - start) @ (end - start))
                values = off_scale(axis["scale"], low + shares * (high - low))
                predicted = self.readings[name].to_numpy()[samples["row"]]
                if np.abs(values - predicted).max() > 1e-6 * np.ptp(values):
                    others.add(name)
        return others

    def _formulas(self) -> dict[Hashable, Part]:
        """The straight axes, from which the script can work out a reading by itself."""
        return {
            axis.path.name: {
                "values": axis.path.values.tolist(),
                "points": axis.path.points[:, : self.scene.rank].tolist(),
                "scale": axis.path.scale,
                "levels": [],
            }
            for axis in self.scene.axes
            if len(axis.path.values) == 2 and not axis.level_intervals
        }

    def as_json(self) -> str:
        variables = self._variables()
        total = self.readings.shape[1]
        model = {
            "rank": self.scene.rank,
            "panels": self.panels,
            "replaced": self.replaced,
            "variables": variables,
            "note": f"{len(variables)} of {total:,} variables" if len(variables) < total else "",
        }
        return json.dumps(model, separators=(",", ":"), default=lambda array: array.tolist())


def _around_points(content: Content) -> Array | None:
    """The ranges to which a narrow figure zooms, since the names' margins would fill it."""
    scene, marks = content.scene, content.marks[~content.marks["hidden"]]
    if scene.rank == 1 or scene.zoomed or scene.bins or not (scene.axes and len(marks)):
        return None
    return expanded_box([places(marks)], _NARROW_EXPAND)


def _pack(texts: list[str]) -> str | list[str]:
    """Texts as one string, which is shorter than a list, unless any has a space in it."""
    return texts if any(" " in text for text in texts) else " ".join(texts)


def _trace_of(part: Any, traces: list[Any]) -> str | None:
    """One of these traces that the legend shows and hides together with a mark or label."""
    if part.entry >= 0:
        return _in_legend_group(f"entry {part.entry}", traces)
    return _in_legend_group(f"group {part.group}" if part.group >= 0 else None, traces)


def _in_legend_group(key: str | None, traces: list[Any]) -> str | None:
    return next((trace.uid for trace in traces if trace.legendgroup == key), None)


def _clearance(size: float) -> float:
    return PIXELS_PER_POINT * float(palette.radius(size)) if size else 0.0


def _or_null(value: float) -> float | None:
    """The value, or None if it is infinite, which JSON cannot hold."""
    return float(value) if np.isfinite(value) else None


def _heading(step: Array) -> Array:
    return step * _DOWNWARDS / np.hypot(*step)


def _text_part(text: PlacedText) -> Part:
    return {
        "text": text.text,
        "size": PIXELS_PER_POINT * text.size,
        "color": rgba(text.color, text.opacity),
        "bold": bool(text.bold),
        "italic": text.italic,
    }


def _center(text: PlacedText, window: Window) -> Array:
    return window.to_data(np.array(text.center))


def _label(label: Label, window: Window) -> Part:
    center = np.array(label.center)
    anchor = label.anchor if label.clearance else center
    return _text_part(label) | {
        "anchor": window.to_data(anchor),
        "offset": PIXELS_PER_POINT * _DOWNWARDS * (center - anchor),
        "clearance": _clearance(label.clearance),
    }


def _arrows(shapes: pd.DataFrame, labels: list[Label], window: Window) -> list[Part]:
    """The arrows of variables, each with the name that stands at its tip."""
    names, arrows = [label for label in labels if label.role == "arrow"], []
    for piece, rows in shapes[shapes["role"] == "arrow"].groupby("piece"):
        points = rows[["x", "y"]].to_numpy()
        tip = window.to_page(points[-1])
        matches = [index for index, label in enumerate(names) if np.allclose(label.anchor, tip)]
        name = _label(names.pop(matches[0]), window) if matches else None
        color = rows["color"].iloc[0]
        arrow = {"key": f"arrow {piece}", "points": points, "color": color, "name": name}
        arrows.append(arrow | {"legendGroup": f"entry {rows['entry'].iloc[0]}"})
    return arrows
