"""Plotly's traces for the shapes and marks of one panel, and for the legend."""

import html
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from ..._arrays import Array
from ..._canvas import Entry, Glyph, palette
from ..._scene.scene import Scene
from ..bin_colors import bin_colors
from .value_texts import format_observed, format_predicted

_SYMBOLS = {
    "o": "circle", ".": "circle", "s": "square", "^": "triangle-up", "v": "triangle-down",
    "<": "triangle-left", ">": "triangle-right", "D": "diamond", "d": "diamond-tall",
    "P": "cross", "+": "cross", "X": "x", "x": "x", "*": "star", "p": "pentagon",
    "h": "hexagon", "H": "hexagon2", "8": "octagon",
}  # fmt: skip
_SYMBOLS_3D = ("circle", "square", "diamond", "cross", "x")
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "dot", "dashdot": "dashdot"}
# Pixels for one of plotnine's units, in the size of a marker and in the width of a line.
MARKER_PIXELS, LINE_PIXELS = 3.0, 2.4
MANY_POINTS = 2_000  # More are drawn with WebGL, and with only the digits that a zoom can show.
_PLACE_DIGITS = 6
# A hover text lists so many variables, while all the texts together hold at most this many values.
_HOVER_VARIABLES, _HOVER_VALUES = 20, 60_000
_COLOR_BAR = {"len": 0.4, "thickness": 14, "y": 0, "yanchor": "bottom", "outlinewidth": 0}
# The order of the legend's blocks.
_SHAPE_RANK, _OTHER_RANK, _SIZE_RANK, _AXES_RANK = 2_000, 3_000, 3_500, 4_000


def escape(text: object) -> str:
    """Plotly reads a subset of HTML, and in a notebook dollars start mathematics."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("\n", "<br>")


def rgba(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:7])
    return f"rgba({red},{green},{blue},{opacity:g})"


def line_style(color: str, opacity: float, width: float, linetype: str) -> dict[str, Any]:
    return {"color": rgba(color, opacity), "width": width, "dash": _DASHES[linetype]}


def joined(parts: Any) -> Array:
    """Several lines as the points of one trace."""
    gap = np.full((1, np.shape(parts[0])[1]), np.nan)
    return np.vstack([block for part in parts for block in (part, gap)])[:-1]


def _one_if_equal(values: list[Any]) -> Any:
    """One value in place of a list of equal ones, which keeps the file small."""
    return values[0] if len(set(values)) == 1 else values


def with_entries(scene: Scene, frame: pd.DataFrame) -> pd.DataFrame:
    """Link marks, shapes or labels to their legend entries, so that one click hides them all.

    The column "entry" becomes a position in ``scene.other_entries``, or -1.
    """
    positions = np.full(len(frame), -1)
    has_own_entry = (frame["role"] != "sample") & (frame["entry"] != "")
    is_free = has_own_entry | ~frame["group"].isin(scene.group_entries)
    for position, entry in enumerate(scene.other_entries):
        looks_alike = (frame["entry"] == "") & _looks_like(entry.glyphs[0], frame)
        positions[is_free & (looks_alike | (frame["entry"] == entry.text))] = position
    return frame.assign(entry=positions)


def _looks_like(glyph: Glyph, frame: pd.DataFrame) -> pd.Series:
    has_color = frame["color"] == glyph.color
    if "shape" in frame:
        has_shape = (frame["shape"] == glyph.shape) & (frame["hollow"] == glyph.is_hollow)
        return has_color & has_shape & (glyph.kind == "point")
    if "text" in frame:
        return has_color & frame["role"].isin(("arrow", "tick")) & (glyph.kind == "line")
    return has_color & (np.where(frame["closed"], "area", "line") == glyph.kind)


def labels_with_entries(scene: Scene, labels: pd.DataFrame, marks: pd.DataFrame) -> pd.DataFrame:
    """Give each label the entry of the mark or the line that it names."""
    keys, labels = ["role", "x", "y", "z"], with_entries(scene, labels)
    named = marks.loc[marks["entry"] >= 0, [*keys, "entry"]].drop_duplicates(keys)
    entries = labels[keys].merge(named, how="left")["entry"]
    return labels.assign(entry=entries.fillna(labels["entry"]).to_numpy(dtype=int))


class Traces:
    """The traces of one panel. ``in_legend`` holds the keys that already have an entry."""

    def __init__(
        self,
        graph: Any,
        scene: Scene,
        readings: pd.DataFrame,
        observed: pd.DataFrame,
        in_legend: set[str],
    ):
        self.graph, self.scene = graph, scene
        self.readings, self.observed, self.in_legend = readings, observed, in_legend
        self.coordinates = list("xyz" if scene.rank == 3 else "xy")
        self.added: list[Any] = []

    def add(self, points: Array, many: bool = False, **look: Any) -> None:
        kind = "Scatter3d" if self.scene.rank == 3 else "Scattergl" if many else "Scatter"
        look = {"hoverinfo": "skip", "showlegend": False} | look
        if many:
            span = np.ptp(self.scene.bounds, axis=1).max()
            points = points.round(_PLACE_DIGITS - math.floor(math.log10(span)))
        places = dict(zip(self.coordinates, points.T.tolist()))
        self.added.append(getattr(self.graph, kind)(**places, **look))

    @contextmanager
    def recording(self, added: list[Any]) -> Iterator[None]:
        """Append to ``added`` the traces that are added inside the ``with`` block."""
        first = len(self.added)
        yield
        added += self.added[first:]

    def _legend(self, name: str, key: str, order: int, may_show: bool) -> dict[str, Any]:
        """One entry toggles every trace that shares its key."""
        show = may_show and key not in self.in_legend
        if show:
            self.in_legend.add(key)
        # Without a space of no width, plotly would take "%{" for the start of a template.
        name = escape(name).replace("%{", "%\u200b{")
        return {"name": name, "legendgroup": key, "showlegend": show, "legendrank": order}

    def of_axis(self, name: str = "", may_show: bool = False) -> dict[str, Any]:
        """The key of the axis with this written name: its own entry, or that of all the axes."""
        own = next((axis.entry for axis in self.scene.axes if axis.text == name), "")
        if own in (texts := [entry.text for entry in self.scene.other_entries]):
            return self._of_entry(texts.index(own), False)
        return self._legend("Axes", "axes", _AXES_RANK, may_show)

    def of_group(self, group: int, may_show: bool = False) -> dict[str, Any]:
        if group < 0:
            return {}
        may_show = may_show and group in self.scene.group_entries
        return self._legend(self.scene.group_names[group], f"group {group}", group + 1, may_show)

    def _of_entry(self, position: int, may_show: bool) -> dict[str, Any]:
        text = self.scene.other_entries[position].text
        return self._legend(text, f"entry {position}", _OTHER_RANK + position, may_show)

    def _symbol(self, shape: str, hollow: bool = False) -> str:
        symbol = _SYMBOLS.get(shape, "circle")
        if self.scene.rank == 3 and symbol not in _SYMBOLS_3D:
            symbol = "diamond"
        return f"{symbol}-open" if hollow else symbol

    def shapes(self, shapes: pd.DataFrame) -> None:
        for _, piece in shapes.groupby("piece"):
            look, points = piece.iloc[0], piece[self.coordinates].to_numpy()
            legend = self.of_part(look)
            if look["solid"]:
                places = dict(zip("xyz", points[::3].T))
                solid = {"alphahull": 0, "color": look["color"], "opacity": max(look["fill"], 0.15)}
                self.added.append(self.graph.Mesh3d(**places, **solid, hoverinfo="skip", **legend))
                continue
            rings = np.split(points, np.flatnonzero(np.diff(piece["ring"])) + 1)
            if look["closed"]:
                rings = [np.vstack([ring, ring[:1]]) for ring in rings]
            width = LINE_PIXELS * look["linewidth"]
            line = line_style(look["color"], look["opacity"], width, look["linetype"])
            if self.scene.rank == 3:  # There plotly draws a translucent colour wrongly.
                line["color"], legend["opacity"] = look["color"], look["opacity"]
            if look["fill"]:
                legend |= {"fill": "toself", "fillcolor": rgba(look["color"], look["fill"])}
            self.add(joined(rings), **self._mode(look), line=line, **legend)

    def _mode(self, look: pd.Series) -> dict[str, Any]:
        """A line, with a head if it is an arrow."""
        if not look["arrow"]:
            return {"mode": "lines"}
        head: dict[str, Any] = {"size": [0, 4], "symbol": "diamond"}
        if self.scene.rank < 3:
            head = {"size": [0, 11], "symbol": "arrow", "angleref": "previous"}
        head |= {"color": look["color"], "opacity": look["opacity"], "line": {"width": 0}}
        return {"mode": "lines+markers", "marker": head}

    def of_part(self, part: Any) -> dict[str, Any]:
        """The legend's key for a row of a frame that has been through ``with_entries``."""
        return self._of_entry(part.entry, False) if part.entry >= 0 else self.of_group(part.group)

    @cached_property
    def _value_lines(self) -> list[list[str]]:
        """For each variable, a line of hover text for each sample: the observed value, if any."""
        readings = self.readings.iloc[:, :_HOVER_VARIABLES]
        if readings.size > _HOVER_VALUES:
            return []
        positions = {name: position for position, name in enumerate(self.observed.columns)}
        lines = []
        for name, column in readings.items():
            if name in positions:
                label, texts = name, format_observed(self.observed.iloc[:, positions[name]])
            else:
                label, texts = f"{name} (predicted)", format_predicted(column)
            lines.append([escape(f"{label}: {text}") for text in texts])
        return lines

    def _hover(self, marks: pd.DataFrame) -> dict[str, Any]:
        """Each mark's name and values. What all the marks share is written only once."""
        group, ramp = marks["group"].iloc[0], self.scene.ramp
        lines = [[escape(name) for name in marks["name"]]]
        if ramp is not None and marks["value"].notna().any():
            texts = (
                "missing" if math.isnan(value) else ramp.text(value) for value in marks["value"]
            )
            lines.append([escape(f"{ramp.title}: {text}") for text in texts])
        shared = []
        if group >= 0 and self.scene.group_title:
            shared.append(escape(f"{self.scene.group_title}: {self.scene.group_names[group]}"))
        has_values = marks["role"].iloc[0] == "sample" and len(self.readings)
        if has_values and not self._value_lines:
            shared.append("Click for its values.")
            template = "<br>".join(["%{hovertext}", *shared]).replace("%", "&#37;")
            return {
                "hovertext": ["<br>".join(parts) for parts in zip(*lines)],
                "hovertemplate": template.replace("&#37;", "%", 1) + "<extra></extra>",
                "hoverinfo": "text",
            }
        lines += [[text] * len(marks) for text in shared]
        if has_values:
            rows = marks["row"].tolist()
            lines += [[texts[row] for row in rows] for texts in self._value_lines]
        lines[0] = [f"<b>{name}</b>" for name in lines[0]]
        return {"hovertext": ["<br>".join(parts) for parts in zip(*lines)], "hoverinfo": "text"}

    def marks(self, marks: pd.DataFrame) -> None:
        scene = self.scene
        is_many = len(marks) > MANY_POINTS
        marks = marks.assign(over=marks["role"] != "sample")
        for (_, role, group, entry), batch in marks.groupby(["over", "role", "group", "entry"]):
            shapes = batch["shape"]
            if role == "sample" and scene.shape_names:
                shapes = np.array(scene.shape_markers)[batch["shape_level"]]
            edge, opacities = batch["edge"].iloc[0], batch["opacity"] * batch["fill"]
            symbols = [self._symbol(*pair) for pair in zip(shapes, batch["hollow"])]
            marker = {
                "symbol": _one_if_equal(symbols),
                "size": _one_if_equal((batch["size"] * MARKER_PIXELS + 1).round(2).tolist()),
                "color": _one_if_equal([rgba(*pair) for pair in zip(batch["color"], opacities)]),
                "opacity": 1,  # or plotly fades markers whose sizes are listed
                "line": {"color": edge or "white", "width": 1.3 if edge else 0},
            }
            if scene.rank == 3 or (is_many and opacities.nunique() == 1):
                marker["color"] = _one_if_equal(batch["color"].tolist())
                marker["opacity"] = float(opacities.mean())
            look = self.of_group(group, role == "sample" and self._matches_legend_key(group, batch))
            if entry >= 0:
                look = self._of_entry(entry, False)
            if batch["name"].iloc[0]:
                look |= self._hover(batch)
            if role == "sample" and len(self.readings):
                look |= {"meta": "samples", "customdata": batch["row"].tolist()}
            points = batch[self.coordinates].to_numpy()
            self.add(points, is_many and role == "sample", mode="markers", marker=marker, **look)

    def _matches_legend_key(self, group: int, samples: pd.DataFrame) -> bool:
        """Whether a group's first sample looks as its entry in the legend should."""
        entry, first = self.scene.group_entries.get(group), samples.iloc[0]
        if entry is None or self.scene.shape_names:
            return False
        is_plain = entry.glyphs == (Glyph("point", shape=first["shape"]),)
        return is_plain and not first["hollow"] and first["color"] == self.scene.group_colors[group]

    def bins(self) -> None:
        if (bins := self.scene.bins) is None:
            return
        for group in np.unique(bins.groups).tolist():
            group_bins = bins.of_group(group)
            marker = {
                "symbol": "square",
                "size": 3,
                "color": self.scene.group_colors[group],
                "opacity": 0.15 + 0.7 * np.log1p(group_bins.counts) / np.log1p(bins.counts.max()),
            }
            if group_bins.means is not None:
                rgb = bin_colors(group_bins, self.scene.group_colors, self.scene.ramp)
                marker |= {"color": [to_hex(color) for color in rgb], "opacity": 0.8}
            name = escape(self.scene.group_names[group])
            texts = [f"{name}: {count:,}" for count in group_bins.counts]
            look = self.of_group(group) | {"hovertext": texts, "hoverinfo": "text"}
            centers = group_bins.centers(group_bins.cells)
            self.add(centers, many=True, mode="markers", marker=marker, **look)

    def complete_legend(self) -> None:
        """Give an empty trace to each entry of the static figure's legend that has none."""
        scene = self.scene
        for group, entry in scene.group_entries.items():
            self._add_key(entry, scene.group_colors[group], self.of_group(group, True))
        for position, (name, shape) in enumerate(zip(scene.shape_names, scene.shape_markers)):
            legend = self._legend(name, "shapes", _SHAPE_RANK + position, False)
            legend |= {"showlegend": True, "legendgrouptitle_text": escape(scene.shape_title)}
            self._add_key(Entry(name, (Glyph("point", shape=shape),)), palette.INK, legend)
        for position, entry in enumerate(scene.other_entries):
            self._add_key(entry, palette.INK, self._of_entry(position, True))
        if (key := scene.size_key) is not None:
            values, texts = key.ticks()
            for position, (size, text) in enumerate(zip(key.sizes_of(values), texts)):
                legend = self._legend(text, "sizes", _SIZE_RANK + position, False)
                legend |= {"showlegend": True, "legendgrouptitle_text": escape(key.title)}
                marker = {"size": size * MARKER_PIXELS + 1, "color": palette.AXIS_TEXT}
                self.add(self._missing_point, mode="markers", marker=marker, **legend)
        if (ramp := scene.ramp) is not None:
            values, texts = ramp.ticks()
            bar = _COLOR_BAR | {"title": escape(ramp.title), "tickvals": values, "ticktext": texts}
            scale = {"cmin": ramp.low, "cmax": ramp.high, "colorscale": list(ramp.colors)}
            shown = {"color": [ramp.low], "showscale": True, "colorbar": bar}
            self.add(self._missing_point, mode="markers", marker=scale | shown)

    @property
    def _missing_point(self) -> Array:
        return np.full((1, len(self.coordinates)), None)

    def _add_key(self, entry: Entry, color: str, legend: dict[str, Any]) -> None:
        if not legend["showlegend"]:
            return
        look: dict[str, Any] = {}
        for glyph in entry.glyphs:
            glyph_color = glyph.color or color
            if glyph.kind == "line":
                look["line"] = {"color": glyph_color, "dash": _DASHES[glyph.linetype], "width": 1.5}
            elif glyph.kind == "area":
                look.setdefault("marker", {"symbol": "square", "color": rgba(glyph_color, 0.3)})
            else:
                look["marker"] = {
                    "symbol": self._symbol(glyph.shape, glyph.is_hollow),
                    "color": rgba(glyph_color, glyph.fill),
                    "size": 9,
                    "line": {"color": glyph.edge or glyph_color, "width": 1 if glyph.edge else 0},
                }
        mode = "+".join(f"{part}s" for part in ("line", "marker") if part in look)
        self.add(self._missing_point, mode=mode, **look, **legend)
