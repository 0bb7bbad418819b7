"""What the figure's script is told: the axes, the words, and each sample's values.

Places are in the data's units. Sizes, offsets and headings are in pixels, with y downwards.
"""

import json
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.parts import Axis
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import path_texts
from ..._input.frames import display_name
from ..._scene.camera import cut_to_box
from ..._scene.scene import Scene
from ..layout.axes.drawn_axis import DrawnAxis
from ..layout.axes.name_offsets import is_turned, name_gap
from ..layout.axes.placed import PlacedArrow
from ..layout.axes.straight_axis import LEVEL_SIZE
from ..layout.content import Content
from ..layout.labels import Label
from ..layout.panel_layout import Layout
from ..layout.window import Window
from ..text.colors import legible
from ..text.metrics import PlacedText, wrap
from .axis_traces import PIXELS_A_POINT, arrow_line, line_of
from .numbers import written_data, written_readings
from .traces import DASHES, MANY_POINTS, rgba

_DOWNWARDS = np.array([1, -1])
# The table lists the drawn variables first, and stops at so many variables or letters in all.
_MOST_VARIABLES, _MOST_LETTERS = 60, 1_600_000
_MOST_IN_SIGHT = 15  # a longer table scrolls, so the variables with an axis go first
_STEPS_IN_SPACE = 41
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
            trace.uid = f"still{len(self.replaced)}"
            self.replaced.append(trace.uid)

    def _add(self, **parts: Any) -> None:
        number = len(self.panels)
        empty = dict.fromkeys(("arrows", "asked", "fan", "far"), ())
        self.panels.append({"suffix": str(number + 1) if number else ""} | empty | parts)

    def add_plane(self, content: Content, layout: Layout, window: Window, still: list[Any]) -> None:
        """``still`` are the traces of this layout, in whose stead the script will draw."""
        self._replace(still)
        by_meta = {trace.meta: trace.uid for trace in still}
        labels = [own for own in layout.texts if isinstance(own, Label)]
        far = content.marks.loc[layout.far.dropna(subset="angle").index]
        self._add(
            scale=PIXELS_A_POINT * window.scale,
            width=PIXELS_A_POINT * window.size[0],
            axes=[
                self._laid_out(own, layout, window) | {"trace": by_meta[f"axis:{own.axis.text}"]}
                for own in layout.axes
            ],
            arrows=_arrows(content.shapes, labels, window),
            asked=self._asked(still),
            labels=[
                _label(own, window) | {"trace": _trace_of(content.labels.loc[own.row], still)}
                for own in labels
                if own.role != "arrow"
            ],
            fan=[
                self._fan_arrow(arrow, window) | {"trace": by_meta[f"direction:{arrow.axis.text}"]}
                for arrow in layout.arrows
            ],
            far=[
                {"point": [own.x, own.y], "color": own.color, "trace": _trace_of(own, still)}
                for own in far.itertuples()
            ],
            marksOrigin=layout.origin is not None,
        )

    def add_space(self, content: Content, of_axes: list[list[Any]], of_labels: list[Any]) -> None:
        """The same in three dimensions, given the traces of each axis and of the labels."""
        self._replace([trace for own in of_axes for trace in own[1:]] + of_labels)
        axes = []
        for axis, traces in zip(self.scene.axes, of_axes):
            if not traces or (cut := cut_to_box(axis, self.scene.bounds)) is None:
                continue
            path, is_straight = cut.path, len(cut.path.values) == 2
            if is_straight:  # in perspective its values are unevenly spaced, as a curve's are
                values = np.linspace(path.values[0], path.values[1], _STEPS_IN_SPACE)
                path = replace(path, values=values, points=path.at(values))
            line = line_of(axis) | {"width": 0}  # plotly draws it, behind the nearer samples
            own = {"straight": is_straight, "line": line, "trace": traces[-1].uid}
            axes.append(self._axis(axis, path, np.empty(0)) | own)
        labels = [
            {
                "text": own.text,
                "size": PIXELS_A_POINT * own.size,
                "color": own.color if own.exact_color else legible(own.color),
                "bold": own.bold,
                "anchor": [own.x, own.y, own.z],
                "offset": [0, -_clearance(own.clearance) - own.size],
                "clearance": _clearance(own.clearance),
                "trace": _trace_of(own, of_labels),
            }
            for own in content.labels.itertuples()
        ]
        self._add(axes=axes, labels=labels)

    def _axis(self, axis: Axis, path: AxisPath, ticks: Array) -> Part:
        has_own_ticks = isinstance(axis.ticks, tuple)
        if axis.stretches:
            ticks = np.array([own.high for own in axis.stretches[:-1]])
        elif has_own_ticks:
            ticks = np.array(axis.ticks, dtype=float)
        texts = [""] * len(ticks) if axis.stretches else path_texts(path, ticks)
        opacity = axis.text_opacity
        tick_color = axis.tick_color or legible(axis.text_color)
        heading = path.heading(path.values[-1:])[0, :2]  # in space, as if from above
        number_size = axis.tick_label_size * (LEVEL_SIZE if axis.stretches else 1)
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
                "size": PIXELS_A_POINT * axis.label_size,
                "color": rgba(axis.label_color or legible(axis.name_color), opacity),
                "gap": PIXELS_A_POINT * name_gap(axis, heading),
                "isTurned": is_turned(axis, heading),
            },
            "number": {
                "size": PIXELS_A_POINT * number_size,
                "color": rgba(axis.tick_label_color or tick_color, opacity),
            },
            "numberSide": _NUMBER_SIDES.get(axis.tick_label_side),
            "tickColor": rgba(tick_color, opacity),
            "tickSize": axis.tick_size,
            "isNumbered": axis.tick_labels,
            "count": None if has_own_ticks or axis.stretches else axis.ticks,
            "hasOwnTicks": has_own_ticks,
            "ticks": [{"value": value, "text": text} for value, text in zip(ticks, texts)],
            "written": [],
            "levels": [
                {"low": _finite(own.low), "high": _finite(own.high), "text": own.text}
                for own in axis.stretches
            ],
        }

    def _laid_out(self, drawn: DrawnAxis, layout: Layout, window: Window) -> Part:
        """An axis with the places that were found for its words, which the script tries first."""
        axis, name, outward = drawn.axis, drawn.placed.name, drawn.placed.outward
        path = axis.path
        if len(path.values) == 2:
            path = path.cut(drawn.spans.min(), drawn.spans.max())
        found = self._axis(axis, path, drawn.values)
        if name is not None:
            size, center = PIXELS_A_POINT * name.size, window.data(name.center)
            found["name"] |= {"text": name.text, "size": size, "center": center}
            found["name"] |= {"isTurned": name.is_turned, "bold": name.bold}
        low_end = [
            text for text in layout.texts if (text.role, text.owner) == ("low end", axis.text)
        ]
        return found | {
            "hasHead": not layout.arrows,
            "lowEnd": next(
                (_word(text) | {"center": window.data(np.array(text.center))} for text in low_end),
                None,
            ),
            "spansPanel": outward is None,
            "outward": None if outward is None else _heading(outward),
            "written": [
                {"text": own.text, "center": window.data(np.array(own.center))}
                for own in layout.texts
                if own.role == "tick" and own.owner == axis.text
            ],
        }

    def _fan_arrow(self, arrow: PlacedArrow, window: Window) -> Part:
        """An arrow of the fan. One that lies on a calibrated axis has no name of its own."""
        axis, name = arrow.axis, arrow.name
        part = {
            "key": self._key(axis.path.name),
            "text": axis.text,
            "shaft": window.data(arrow.shaft),
            "line": arrow_line(arrow),
        }
        if name is None or arrow.guide is None:
            return part
        word = {
            "text": f"{name.text}\n{name.level}".strip(),
            "size": PIXELS_A_POINT * name.size,
            "color": rgba(axis.label_color or legible(axis.name_color), axis.text_opacity),
            "center": window.data(name.center),
            "isTurned": name.is_turned,
        }
        return part | {"name": word, "guide": window.data(arrow.guide)}

    def _asked(self, still: list[Any]) -> list[Part]:
        """The points that ``prediction`` reads on axes that may move, a group at a time."""
        if (asked := self.scene.perpendiculars) is None:
            return []
        names = [name for name in asked.variables if name in self._keys]

        def line(group: int, look: Part) -> Part:
            return {
                "color": rgba(look["color"] or self.scene.group_colors[group], look["opacity"]),
                "width": 2.4 * look["linewidth"],
                "dash": DASHES[look["linetype"]],
            }

        return [
            {
                "points": asked.starts[asked.groups == group],
                "lines": {
                    self._keys[name]: line(group, look | asked.axis_looks.get(name, {}))
                    for name in names
                },
                "trace": _in_legend_group(f"group {group}" if group >= 0 else None, still),
            }
            for group, look in asked.looks.items()
        ]

    def _variables(self) -> list[Part]:
        """The rows of a clicked sample's table. Of many samples, only as much as stays small."""
        names = list(self.readings.columns)
        observed = {name: position for position, name in enumerate(self.observed.columns)}
        formulas = self._formulas() if len(self.readings) > MANY_POINTS else {}
        order = sorted(
            range(len(names)), key=lambda position: self._keys.get(names[position], np.inf)
        )
        rows, letters = {}, 0
        for position in order[:_MOST_VARIABLES]:
            name, has_room = names[position], letters < _MOST_LETTERS
            row: Part = {"key": self._key(name), "name": display_name(name)}
            if name in formulas:
                row["formula"] = formulas[name]
            elif has_room:
                row["read"] = _packed(written_readings(self.readings.iloc[:, position]))
            else:
                continue
            if name in observed and has_room:
                row["observed"] = _packed(written_data(self.observed.iloc[:, observed[name]]))
            letters += len(json.dumps(row))
            rows[position] = row
        return [
            rows[position] for position in (sorted(rows) if len(rows) <= _MOST_IN_SIGHT else rows)
        ]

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
            if len(axis.path.values) == 2 and not axis.stretches
        }

    def as_json(self) -> str:
        variables = self._variables()
        count = self.readings.shape[1]
        model = {
            "rank": self.scene.rank,
            "panels": self.panels,
            "replaced": self.replaced,
            "variables": variables,
            "note": f"{len(variables)} of {count:,} variables" if len(variables) < count else "",
        }
        return json.dumps(model, separators=(",", ":"), default=lambda own: own.tolist())


def _packed(texts: list[str]) -> str | list[str]:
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
    return PIXELS_A_POINT * float(palette.radius(size)) if size else 0.0


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _heading(step: Array) -> Array:
    return step * _DOWNWARDS / np.hypot(*step)


def _word(text: PlacedText) -> Part:
    return {
        "text": text.text,
        "size": PIXELS_A_POINT * text.size,
        "color": rgba(text.color, text.opacity),
        "bold": bool(text.bold),
        "italic": text.italic,
    }


def _label(label: Label, window: Window) -> Part:
    center = np.array(label.center)
    anchor = label.anchor if label.clearance else center
    return _word(label) | {
        "anchor": window.data(anchor),
        "offset": PIXELS_A_POINT * _DOWNWARDS * (center - anchor),
        "clearance": _clearance(label.clearance),
    }


def _arrows(shapes: pd.DataFrame, labels: list[Label], window: Window) -> list[Part]:
    """The arrows of variables, each with the name that stands at its tip."""
    names, found = [own for own in labels if own.role == "arrow"], []
    for piece, rows in shapes[shapes["role"] == "arrow"].groupby("piece"):
        points = rows[["x", "y"]].to_numpy()
        tip = window.points(points[-1])
        at = next((at for at, own in enumerate(names) if np.allclose(own.anchor, tip)), None)
        name = None if at is None else _label(names.pop(at), window)
        color = rows["color"].iloc[0]
        found.append({"key": f"arrow {piece}", "points": points, "color": color, "name": name})
    return found
