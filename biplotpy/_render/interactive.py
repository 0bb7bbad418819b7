"""From a scene to a plotly figure."""

import html
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError
from .._overlays.ticks import tick_texts, tick_values
from .._scene import palette
from .._scene.camera import cut_to_box
from .._scene.scene import BEHIND_AXES, Axis, Scene, in_panel
from .colors import legible

_SYMBOLS = {
    "o": "circle", ".": "circle", "s": "square", "^": "triangle-up", "v": "triangle-down",
    "<": "triangle-left", ">": "triangle-right", "D": "diamond", "d": "diamond-tall",
    "P": "cross", "+": "cross", "X": "x", "x": "x", "*": "star", "p": "pentagon",
    "h": "hexagon", "H": "hexagon2", "8": "octagon",
}  # fmt: skip
_IN_SPACE = ("circle", "square", "diamond", "cross", "x")
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "dot", "dashdot": "dashdot"}
_POSITIONS = {
    "": "top center",
    "top": "top center",
    "bottom": "bottom center",
    "left": "middle left",
    "right": "middle right",
}
_KINDS = {"mean": "Mean", "new": "New sample", "column": "Column", "level": "Level"}
_PIXELS = 3.0  # for a unit of plotnine's sizes
_MOST_READINGS = 20


def _escape(text: object) -> str:
    """Plotly reads a subset of HTML, and in a notebook dollars start mathematics."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def _rgba(color: str, opacity: float) -> str:
    red, green, blue = (int(color[at : at + 2], 16) for at in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity:g})"


def _written(value: Any, digits: int) -> str:
    return f"{value:,.{digits}f}" if isinstance(value, float) else _escape(value)


class _Traces:
    """The traces of one panel."""

    def __init__(
        self, graph: Any, scene: Scene, panel: int, readings: pd.DataFrame, in_legend: set[str]
    ):
        self.graph, self.scene, self.panel = graph, scene, panel
        self.readings, self.in_legend = readings, in_legend
        self.coordinates = list("xyz" if scene.rank == 3 else "xy")
        self.found: list[Any] = []

    def _own(self, frame: pd.DataFrame) -> pd.DataFrame:
        return in_panel(frame, self.panel, self.scene.group_colors)

    def _add(self, points: Array, many: bool = False, **look: Any) -> None:
        kind = "Scatter3d" if self.scene.rank == 3 else "Scattergl" if many else "Scatter"
        look = {"hoverinfo": "skip", "showlegend": False} | look
        places = dict(zip(self.coordinates, points.T.tolist()))
        self.found.append(getattr(self.graph, kind)(**places, **look))

    def _legend(self, name: str, key: str, may_show: bool = True) -> dict[str, Any]:
        """One entry toggles every trace that shares its key."""
        show = may_show and key not in self.in_legend
        self.in_legend.update([key] * show)
        return {"name": _escape(name), "legendgroup": key, "showlegend": show}

    def _group_legend(self, group: int, role: str, may_show: bool) -> dict[str, Any]:
        if group < 0:
            return self._legend(
                _KINDS.get(role, role.capitalize()), role, may_show and role in _KINDS
            )
        return self._legend(
            self.scene.group_names[group],
            f"group {group}",
            may_show and group in self.scene.group_entries,
        )

    def shapes(self, behind: bool) -> None:
        shapes = self._own(self.scene.shapes)
        for _, piece in shapes[shapes["role"].isin(BEHIND_AXES) == behind].groupby("piece"):
            look = piece.iloc[0]
            legend = self._group_legend(look["group"], look["role"], False)
            points = piece[self.coordinates].to_numpy()
            if look["role"] == "solid":
                places = dict(zip("xyz", points[::3].T))
                self.found.append(
                    self.graph.Mesh3d(
                        **places,
                        alphahull=0,
                        color=look["color"],
                        opacity=max(look["fill"], 0.15),
                        hoverinfo="skip",
                        **legend,
                    )
                )
                continue
            gap = np.full((1, points.shape[1]), np.nan)
            rings = np.split(points, np.flatnonzero(np.diff(piece["ring"])) + 1)
            joined = np.vstack(
                [part for ring in rings for part in (ring, ring[: int(look["closed"])], gap)]
            )
            line = {
                "color": _rgba(look["color"], look["opacity"]),
                "width": 2.4 * look["linewidth"],
                "dash": _DASHES[look["linetype"]],
            }
            fill: dict[str, Any] = {
                "fill": "toself",
                "fillcolor": _rgba(look["color"], look["fill"]),
            }
            self._add(
                joined[:-1], mode="lines", line=line, **legend, **(fill if look["fill"] else {})
            )

    def axis(self, axis: Axis) -> None:
        bounds = self.scene.bounds
        cut = cut_to_box(axis, bounds)
        if cut is None or not len(spans := cut.path.spans(bounds)):
            return
        path, legend = cut.path, self._legend("Axes", "axes")
        line = {
            "color": _rgba(axis.color, axis.opacity),
            "width": 3 * axis.linewidth,
            "dash": _DASHES[axis.linetype],
        }
        self._add(path.points, mode="lines", line=line, legendrank=2_000, **legend)
        legend = legend | {"showlegend": False}
        values = np.empty(0) if axis.ticks == 0 else tick_values(path, bounds, axis.ticks or 5)
        texts = tick_texts(values)
        if self.scene.rank > 1 and axis.path.endless:  # labels would pile up where axes meet
            crossing = np.linalg.norm(path.at(values) - axis.path.points[0], axis=1)
            clear = crossing > 0.12 * np.ptp(bounds, axis=1).max()
            texts = [text if keep else "" for text, keep in zip(texts, clear)]
        if axis.stretches:
            seen = [(max(s.low, spans.min()), min(s.high, spans.max()), s) for s in axis.stretches]
            seen = [own for own in seen if own[0] < own[1]]
            for low, high, own in seen:
                self._add(
                    path.at(np.array([low, high])),
                    mode="lines",
                    line={"color": own.color, "width": 2.4 * own.linewidth},
                    **legend,
                )
            values = np.array([(low + high) / 2 for low, high, _ in seen])
            texts = [_escape(own.text) for *_, own in seen]
        color = axis.tick_color or legible(axis.text_color)
        self._add(
            path.at(values),
            mode="markers+text" if axis.tick_labels else "markers",
            text=texts,
            textposition="top center",
            textfont={"size": 1.45 * axis.tick_label_size, "color": color},
            marker={"size": 2 if self.scene.rank == 3 else 4, "color": color},
            **legend,
        )
        top = spans.max(keepdims=True)[0]
        end, heading = path.at(top), path.heading(top)[0]
        upright = abs(heading[1]) > abs(heading[0])
        position = (
            ("top center" if heading[1] > 0 else "bottom center")
            if upright
            else ("middle right" if heading[0] > 0 else "middle left")
        )
        font = {
            "size": 1.45 * axis.label_size,
            "color": axis.label_color or legible(axis.name_color),
        }
        self._add(
            end,
            mode="text",
            text=[_escape(axis.text)],
            textposition=position,
            textfont=font,
            **legend,
        )

    def _hover(self, marks: pd.DataFrame) -> list[str]:
        group = marks["group"].iloc[0]
        lines = [[f"<b>{_escape(name)}</b>" for name in marks["name"]]]
        if group >= 0 and self.scene.group_title:
            text = f"{self.scene.group_title}: {self.scene.group_names[group]}"
            lines.append([_escape(text)] * len(marks))
        if marks["role"].iloc[0] == "sample":
            for name, column in list(self.readings.items())[:_MOST_READINGS]:
                spread = column.max() - column.min() if column.dtype == float else 1
                digits = int(np.clip(2 - np.floor(np.log10(spread or 1)), 0, 20))
                values = column.iloc[marks["row"]].tolist()
                lines.append([f"{_escape(name)}: {_written(value, digits)}" for value in values])
        return ["<br>".join(parts) for parts in zip(*lines)]

    def marks(self) -> None:
        scene, marks = self.scene, self._own(self.scene.marks)
        for (role, group), own in sorted(
            marks.groupby(["role", "group"]), key=lambda item: (item[0][0] != "sample", item[0][1])
        ):
            shapes = own["shape"]
            if role == "sample" and scene.shape_names:
                shapes = np.array(scene.shape_markers)[own["shape_level"]]
            symbols = [_SYMBOLS.get(shape, "circle") for shape in shapes]
            if scene.rank == 3:
                symbols = [symbol if symbol in _IN_SPACE else "diamond" for symbol in symbols]
            marker = {
                "symbol": [s + "-open" * hollow for s, hollow in zip(symbols, own["hollow"])],
                "size": (own["size"] * _PIXELS + 1).tolist(),
                "color": [_rgba(*pair) for pair in zip(own["color"], own["opacity"])],
                "line": {
                    "color": own["edge"].iloc[0] or "white",
                    "width": int(bool(own["edge"].iloc[0])),
                },
            }
            hover = (
                {"hovertext": self._hover(own), "hoverinfo": "text"} if own["name"].iloc[0] else {}
            )
            self._add(
                own[self.coordinates].to_numpy(),
                len(own) > 2_000,
                mode="markers",
                marker=marker,
                **hover,
                **self._group_legend(group, role, True),
            )

    def bins(self) -> None:
        if (bins := self.scene.bins) is None:
            return
        for group, counts in enumerate(bins.counts):
            cells = np.argwhere(counts)
            sizes = counts[tuple(cells.T)]
            points = bins.bounds[:, 0] + (cells + 0.5) / counts.shape * np.ptp(bins.bounds, axis=1)
            opacity = 0.15 + 0.7 * np.log1p(sizes) / np.log1p(bins.counts.max())
            marker = {
                "symbol": "square",
                "size": 3,
                "color": self.scene.group_colors[group],
                "opacity": opacity,
            }
            hover = [f"{_escape(self.scene.group_names[group])}: {size:,}" for size in sizes]
            self._add(
                points,
                True,
                mode="markers",
                marker=marker,
                hovertext=hover,
                hoverinfo="text",
                **self._group_legend(group, "sample", True),
            )

    def labels(self) -> None:
        for (role, group), own in self._own(self.scene.labels).groupby(["role", "group"]):
            colors = [
                c if exact else legible(c) for c, exact in zip(own["color"], own["exact_color"])
            ]
            self._add(
                own[self.coordinates].to_numpy(),
                # Text keeps clear of a marker, so it gets an unseen one.
                mode="markers+text",
                marker={"size": (own["clearance"] * _PIXELS + 1).tolist(), "opacity": 0},
                text=[_escape(text) for text in own["text"]],
                textposition=[
                    "middle center" if role == "region" else _POSITIONS[side]
                    for side in own["side"]
                ],
                textfont={"size": (1.45 * own["size"]).tolist(), "color": colors},
                **self._group_legend(group, role, False),
            )


def interactive(scene: Scene, readings: pd.DataFrame) -> Any:
    """Draw the scene. ``readings`` has what each sample reads, for its hover text."""
    try:
        import plotly.graph_objects as graph
        from plotly.subplots import make_subplots
    except ImportError as error:
        raise MissingPlotlyError(
            "interactive() needs plotly. Install it with `pip install plotly`, or "
            'install biplotpy with its extra, "biplotpy[interactive]".'
        ) from error

    count = max(len(scene.panels), 1)
    columns = count if count <= 3 else int(np.ceil(np.sqrt(count)))
    rows = -(-count // columns)
    kind = {"type": "scene" if scene.rank == 3 else "xy"}
    figure = make_subplots(
        rows,
        columns,
        specs=[[kind] * columns] * rows,
        subplot_titles=[_escape(name) for name in scene.panels],
        horizontal_spacing=0.04,
        vertical_spacing=0.2 / rows,
    )
    in_legend: set[str] = set()
    # Room for the names at the ends of the axes.
    room = np.array([0.16, 0.06, 0.06][: len(scene.bounds)]) * bool(scene.axes)
    view = scene.bounds + np.outer(room * np.ptp(scene.bounds, axis=1), [-1, 1])
    titles = [_escape(title) for title in (*scene.axis_titles, "")]
    frame: dict[str, Any] = {"showticklabels": False, "showgrid": False, "zeroline": False}
    for panel in range(count):
        traces = _Traces(graph, scene, panel, readings, in_legend)
        traces.shapes(behind=True)
        for axis in scene.axes:
            traces.axis(axis)
        traces.bins()
        traces.shapes(behind=False)
        traces.marks()
        traces.labels()
        place = {"row": panel // columns + 1, "col": panel % columns + 1}
        figure.add_traces(traces.found, rows=place["row"], cols=place["col"])
        if scene.rank == 3:
            walls = {
                f"{c}axis": frame | {"title": title, "range": own, "backgroundcolor": "#F6F6F6"}
                for c, title, own in zip("xyz", titles, view.tolist())
            }
            ratios = np.ptp(view, axis=1) / np.ptp(view, axis=1).max() * 1.3
            figure.update_scenes(
                **walls,
                aspectmode="manual",
                camera={"eye": {"x": 0.8, "y": -1.4, "z": 0.6}},
                aspectratio=dict(zip("xyz", ratios)),
                **place,
            )
            continue
        frame |= {"showline": True, "mirror": True, "linecolor": "#999999"}
        equal = {"scaleanchor": f"x{panel + 1 if panel else ''}"} if scene.rank == 2 else {}
        figure.update_xaxes(
            **frame, title=titles[0] * (panel + columns >= count), range=view[0].tolist(), **place
        )
        figure.update_yaxes(
            **frame,
            **equal,
            title=titles[1] * (panel % columns == 0),
            range=view[1].tolist(),
            **place,
        )
    caption = "<br>".join(map(_escape, textwrap.wrap(scene.caption, 130)))
    figure.add_annotation(
        text=caption,
        x=0,
        y=0,
        xref="paper",
        yref="paper",
        xanchor="left",
        yanchor="top",
        yshift=-38,
        align="left",
        showarrow=False,
        font={"size": 11, "color": palette.AXIS_TEXT},
    )
    figure.update_layout(
        template="plotly_white",
        title=_escape(scene.title) if scene.title else None,
        height=max(680, 380 * rows),
        hovermode="closest",
        showlegend=scene.legend_position != "none",
        legend={"title": _escape(scene.group_title), "itemsizing": "constant", "tracegroupgap": 0},
        margin={"l": 50, "r": 20, "t": 60 if scene.title or scene.panels else 25, "b": 90},
    )
    return figure


class MissingPlotlyError(BiplotError, ImportError):
    """The extra for interactive figures is not installed."""
