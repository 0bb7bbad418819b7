"""Builds the plotly figure of a scene."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ..._canvas import palette
from ..._canvas.parts import Note, in_panel
from ..._canvas.perpendiculars import perpendicular_frames
from ..._errors import BiplotError
from ..._scene.scene import Scene
from ..._threads import drawing_lock
from ..layout.axes.arrangement import arc_shapes, arrange
from ..layout.axes.placed import Arrangement
from ..layout.content import Content
from ..layout.figure_size import facet_columns, panel_size
from ..layout.panel_layout import lay_out
from ..layout.window import PanelSpace, Window
from ..text.captions import CAPTION_LINES, short_caption
from . import axis_traces
from .axis_traces import PIXELS_PER_POINT
from .script_data import ScriptData
from .traces import Traces, escape, labels_with_entries, with_entries

# These are in pixels. A figure takes its width from the page, so a notebook's width is assumed.
_WIDTH, _FACET_SIZE, _TOP_MARGIN, _AXIS_TITLE_HEIGHT, _CAPTION_LINE = 740, 400, 25, 45, 15
_LINE_LENGTH = 125  # letters in a line of the caption
_LEGEND_POSITIONS = {
    "left": {"x": -0.08, "xanchor": "right"},
    "top": {"orientation": "h", "y": 1.01, "yanchor": "bottom"},
    "bottom": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
}
_HOVER_DISTANCE = 10  # pixels from a sample within which it is named, and a click chooses it
# These buttons are removed. Selections do nothing here, and autoscale repeats the reset.
_UNUSED_BUTTONS = ["select2d", "lasso2d", "autoScale2d"]
_UPLOAD_BUTTONS = ["sendChartToCloud", "sendDataToCloud", "editInChartStudio"]
_NO_GRID = {"showgrid": False, "zeroline": False}


@drawing_lock()
def interactive(scene: Scene, readings: pd.DataFrame, observed: pd.DataFrame) -> Any:
    """Draw the scene, given the predicted and the observed values of each sample."""
    try:
        import plotly.graph_objects as graph
        from plotly.subplots import make_subplots

        from .live_figure import LiveFigure
    except ImportError as error:
        raise MissingPlotlyError(
            "interactive() needs plotly. Install it with `pip install plotly`."
        ) from error

    n_panels = max(len(scene.panels), 1)
    n_columns = max(facet_columns(scene), 1)
    n_rows = math.ceil(n_panels / n_columns)
    kind = {"type": "scene" if scene.rank == 3 else "xy"}
    figure = make_subplots(
        n_rows,
        n_columns,
        specs=[[kind] * n_columns] * n_rows,
        subplot_titles=[escape(name) for name in scene.panels],
        horizontal_spacing=0.04,
        vertical_spacing=0.14 / n_rows,
        figure=LiveFigure(),
    )
    script_data = ScriptData(scene, readings, observed)
    # The browser's font is unknown, and the default one is as wide as any that it may take.
    space = _panel_space(scene, n_columns)
    arrangement = None if scene.rank == 3 else arrange(space, scene)
    in_legend: set[str] = set()
    notes: list[Note] = []
    for panel in range(n_panels):
        traces = Traces(graph, scene, readings, observed, in_legend)
        marks, shapes, labels = (
            in_panel(frame, panel, scene.group_colors)
            for frame in (scene.marks, scene.shapes, scene.labels)
        )
        marks, shapes = with_entries(scene, marks), with_entries(scene, shapes)
        labels = labels_with_entries(scene, labels, marks)
        content = Content(scene, marks, shapes, labels, "#ffffff")
        subplot = {"row": panel // n_columns + 1, "col": panel % n_columns + 1}
        if arrangement is None:
            _draw_in_space(traces, content, script_data)
            figure.update_scenes(**_layout_3d(scene), **subplot)
        else:
            notes += _draw_in_plane(traces, content, arrangement, space, script_data)
            _set_frame(figure, scene, arrangement.window, panel, n_columns)
        if panel == n_panels - 1:
            traces.complete_legend()
        figure.add_traces(traces.added, rows=subplot["row"], cols=subplot["col"])

    caption = short_caption(
        [*scene.notes, *notes],
        lambda text: len(textwrap.wrap(text, _LINE_LENGTH)) <= CAPTION_LINES,
    )
    titles_height = _AXIS_TITLE_HEIGHT + (_CAPTION_LINE if scene.has_frame_scale else 0)
    lines = textwrap.wrap(caption, _LINE_LENGTH)
    figure.add_annotation(
        name="caption",
        text="<br>".join(map(escape, lines)),
        x=0,
        y=0,
        xref="paper",
        yref="paper",
        xanchor="left",
        yanchor="top",
        yshift=-titles_height,
        align="left",
        showarrow=False,
        font={"size": 11, "color": palette.AXIS_TEXT},
    )
    panels_height = round(PIXELS_PER_POINT * space.size[1] * n_rows * (1.14 if n_rows > 1 else 1))
    top = _TOP_MARGIN + (35 if scene.title or scene.panels else 0)
    bottom = titles_height + _CAPTION_LINE * (len(lines) + 1)
    legend = {
        "title": escape(scene.group_title),
        "itemsizing": "trace" if scene.size_key else "constant",
        "tracegroupgap": 0,
        "itemdoubleclick": False,  # To show one entry alone would also hide the axes.
    }
    figure.update_layout(
        template="plotly_white",
        title=escape(scene.title) if scene.title else None,
        height=panels_height + top + bottom,
        hovermode="closest",
        hoverdistance=_HOVER_DISTANCE,
        modebar={"remove": _UNUSED_BUTTONS + _UPLOAD_BUTTONS},
        showlegend=scene.legend_position != "none",
        legend=legend | _LEGEND_POSITIONS.get(scene.legend_position, {}),
        margin={"l": 50, "r": 20, "t": top, "b": bottom},
    )
    figure._model = script_data.as_json()
    return figure


def _panel_space(scene: Scene, n_columns: int) -> PanelSpace:
    if scene.panels:
        pixels = np.minimum(np.array([1, 1.1]) * _WIDTH / n_columns, _FACET_SIZE)
    elif scene.rank == 1:
        pixels = np.array([_WIDTH, np.clip(52 * np.ptp(scene.bounds[1]), 250, 1_100)])
    elif scene.rank == 2:
        width, height = panel_size(scene)
        pixels = np.array([_WIDTH, np.clip(_WIDTH * height / width, 420, 640)])
    else:
        pixels = np.array([_WIDTH, 580])
    size = pixels / PIXELS_PER_POINT
    return PanelSpace(
        size, scene.bounds, scene.rank > 1, scene.fixed, scene.zoomed, 1.0, upright=True
    )


def _draw_in_plane(
    traces: Traces,
    content: Content,
    arrangement: Arrangement,
    space: PanelSpace,
    script_data: ScriptData,
) -> list[Note]:
    scene, window = content.scene, arrangement.window
    layout = lay_out(content, arrangement, space)
    behind = content.shapes["behind"]
    traces.shapes(content.shapes[behind])
    if any(axis.margin is not None for axis in scene.axes):
        traces.shapes(arc_shapes(arrangement).assign(entry=-1))
    static_traces: list[Any] = []  # The script redraws these for each view.
    with traces.recording(static_traces):
        axis_traces.add_axes(traces, layout, window)
    traces.bins()
    traces.shapes(content.shapes[~behind])
    if scene.perpendiculars is not None:
        paths = [placed.axis.path for placed in arrangement.axes]
        lines, feet = perpendicular_frames(paths, scene.perpendiculars, window.limits)
        with traces.recording(static_traces):
            traces.shapes(in_panel(lines, -1, scene.group_colors).assign(entry=-1))
            traces.marks(in_panel(feet, -1, scene.group_colors).assign(entry=-1))
    # The far samples are there for whoever zooms out.
    marks = content.marks
    is_far = marks["role"] == "far"
    if scene.bins is None:
        is_far = marks["row"].isin(marks.loc[is_far, "row"]) & (marks["role"] == "sample")
    traces.marks(marks[~marks["hidden"] | is_far])
    with traces.recording(static_traces):
        axis_traces.add_texts(traces, layout, window, content.labels)
    script_data.add_plane(content, layout, window, static_traces)
    return layout.notes


def _set_frame(figure: Any, scene: Scene, window: Window, panel: int, n_columns: int) -> None:
    titles = [escape(title) for title in (*scene.axis_titles, "")]
    subplot = {"row": panel // n_columns + 1, "col": panel % n_columns + 1}
    look: dict[str, Any] = _NO_GRID | {"showline": True, "mirror": True, "linecolor": "#999999"}
    x_range, y_range = window.limits.tolist()
    if any(scene.fixed):
        look["constrain"] = "domain"
    is_lowest = panel + n_columns >= max(len(scene.panels), 1)
    figure.update_xaxes(
        **look,
        title=titles[0] if is_lowest else "",
        **_home_range(*x_range),
        showticklabels=scene.has_frame_scale,
        **subplot,
    )
    if scene.rank == 2:
        look["scaleanchor"] = f"x{panel + 1 if panel else ''}"
    figure.update_yaxes(
        **look,
        title="" if panel % n_columns else titles[1],
        **_home_range(*y_range),
        fixedrange=scene.rank == 1,  # heights mean nothing there
        showticklabels=scene.has_frame_scale and scene.rank == 2,
        **subplot,
    )


def _home_range(low: float, high: float) -> dict[str, Any]:
    """A range to which autoscaling also returns. Regions reach far beyond the samples."""
    return {"range": [low, high], "autorangeoptions": {"minallowed": low, "maxallowed": high}}


def _draw_in_space(traces: Traces, content: Content, script_data: ScriptData) -> None:
    traces_by_axis: list[list[Any]] = [[] for _ in content.scene.axes]
    label_traces: list[Any] = []
    for axis, added in zip(content.scene.axes, traces_by_axis):
        with traces.recording(added):
            axis_traces.add_axis_3d(traces, axis)
    traces.shapes(content.shapes)
    traces.marks(content.marks[~content.marks["hidden"]])
    with traces.recording(label_traces):
        axis_traces.add_labels_3d(traces, content.labels)
    script_data.add_space(content, traces_by_axis, label_traces)


def _layout_3d(scene: Scene) -> dict[str, Any]:
    room = np.array([0.16, 0.06, 0.06]) if scene.axes else np.zeros(3)  # for their names
    view = scene.bounds + np.outer(room * np.ptp(scene.bounds, axis=1), [-1, 1])
    wall = _NO_GRID | {"showticklabels": not scene.axes, "backgroundcolor": "#F6F6F6"}
    walls = {
        f"{name}axis": wall | {"title": escape(title), "range": limits}
        for name, title, limits in zip("xyz", scene.axis_titles, view.tolist())
    }
    ratios = np.ptp(view, axis=1) / np.ptp(view, axis=1).max() * 1.3
    return walls | {
        "aspectmode": "manual",
        "camera": {"eye": {"x": 0.8, "y": -1.4, "z": 0.6}},
        "aspectratio": dict(zip("xyz", ratios)),
    }


class MissingPlotlyError(BiplotError, ImportError):
    """The extra for interactive figures is not installed."""
