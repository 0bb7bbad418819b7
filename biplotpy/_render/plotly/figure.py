"""From a scene to a plotly figure."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ..._canvas import palette
from ..._canvas.parts import Note, in_panel
from ..._canvas.perpendiculars import dropped_on
from ..._errors import BiplotError
from ..._scene.scene import Scene
from ..layout.axes.arrangement import arrange
from ..layout.axes.placed import Arrangement
from ..layout.content import Content
from ..layout.figure_size import facet_columns, panel_size
from ..layout.panel_layout import lay_out
from ..layout.window import PanelSpace
from ..text.captions import CAPTION_LINES, short_caption
from ..text.metrics import TextMetrics
from . import axis_traces
from .axis_traces import PIXELS_A_POINT
from .entries import labels_with_entries, with_entries
from .script_data import ScriptData
from .traces import Traces, escape

# In pixels. A figure takes its width from the page, so this is a notebook's usual one.
_WIDTH, _FACET, _ABOVE, _TITLES, _CAPTION_LINE = 740, 400, 25, 45, 15
_LETTERS = 125  # in a line of the caption
_LEGENDS = {
    "left": {"x": -0.08, "xanchor": "right"},
    "top": {"orientation": "h", "y": 1.01, "yanchor": "bottom"},
    "bottom": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
}
_REACH = 10  # pixels from a sample within which it is named, and a click chooses it
# Selections do nothing here, autoscale repeats the reset, and the rest would upload the data.
_REMOVED_BUTTONS = [
    "select2d",
    "lasso2d",
    "autoScale2d",
    "sendChartToCloud",
    "sendDataToCloud",
    "editInChartStudio",
]
_FRAME = {"showgrid": False, "zeroline": False}


def interactive(scene: Scene, readings: pd.DataFrame, observed: pd.DataFrame) -> Any:
    """Draw the scene, given what each sample reads and the values that it really has."""
    try:
        import plotly.graph_objects as graph
        from plotly.subplots import make_subplots

        from .live_figure import LiveFigure
    except ImportError as error:
        raise MissingPlotlyError(
            "interactive() needs plotly. Install it with `pip install plotly`."
        ) from error

    count = max(len(scene.panels), 1)
    columns = max(facet_columns(scene), 1)
    rows = -(-count // columns)
    kind = {"type": "scene" if scene.rank == 3 else "xy"}
    figure = make_subplots(
        rows,
        columns,
        specs=[[kind] * columns] * rows,
        subplot_titles=[escape(name) for name in scene.panels],
        horizontal_spacing=0.04,
        vertical_spacing=0.14 / rows,
        figure=LiveFigure(),
    )
    model = ScriptData(scene, readings, observed)
    # The browser's font is unknown, and the default one is as wide as any that it may take.
    page, metrics = _page(scene, columns), TextMetrics()
    arrangement = None if scene.rank == 3 else arrange(page, scene, metrics, upright_numbers=True)
    in_legend: set[str] = set()
    notes: list[Note] = []
    for panel in range(count):
        traces = Traces(graph, scene, readings, observed, in_legend)
        marks, shapes, labels = (
            in_panel(frame, panel, scene.group_colors)
            for frame in (scene.marks, scene.shapes, scene.labels)
        )
        marks, shapes = with_entries(scene, marks), with_entries(scene, shapes)
        content = Content(scene, marks, shapes, labels_with_entries(labels, marks), "#ffffff")
        place = {"row": panel // columns + 1, "col": panel % columns + 1}
        if arrangement is None:
            _draw_in_space(traces, content, model)
            figure.update_scenes(**_space(scene), **place)
        else:
            notes += _draw_in_plane(traces, content, arrangement, page, metrics, model)
            _frame(figure, scene, arrangement, panel, columns)
        if panel == count - 1:
            traces.complete_legend()
        figure.add_traces(traces.found, rows=place["row"], cols=place["col"])

    caption = short_caption(
        [*scene.notes, *notes], lambda text: len(textwrap.wrap(text, _LETTERS)) <= CAPTION_LINES
    )
    titles = _TITLES + (_CAPTION_LINE if scene.has_frame_scale else 0)
    lines = textwrap.wrap(caption, _LETTERS)
    figure.add_annotation(
        name="caption",
        text="<br>".join(map(escape, lines)),
        x=0,
        y=0,
        xref="paper",
        yref="paper",
        xanchor="left",
        yanchor="top",
        yshift=-titles,
        align="left",
        showarrow=False,
        font={"size": 11, "color": palette.AXIS_TEXT},
    )
    top = _ABOVE + (35 if scene.title or scene.panels else 0)
    bottom = titles + _CAPTION_LINE * (len(lines) + 1)
    legend = {
        "title": escape(scene.group_title),
        "itemsizing": "trace" if scene.size_key else "constant",
        "tracegroupgap": 0,
        "itemdoubleclick": False,  # To show one entry alone would also hide the axes.
    }
    figure.update_layout(
        template="plotly_white",
        title=escape(scene.title) if scene.title else None,
        height=round(PIXELS_A_POINT * page.size[1] * rows * (1.14 if rows > 1 else 1))
        + top
        + bottom,
        hovermode="closest",
        hoverdistance=_REACH,
        modebar={"remove": _REMOVED_BUTTONS},
        showlegend=scene.legend_position != "none",
        legend=legend | _LEGENDS.get(scene.legend_position, {}),
        margin={"l": 50, "r": 20, "t": top, "b": bottom},
    )
    figure._model = model.as_json()
    return figure


def _page(scene: Scene, columns: int) -> PanelSpace:
    if scene.panels:
        pixels = np.array([min(_WIDTH / columns, _FACET), min(1.1 * _WIDTH / columns, _FACET)])
    elif scene.rank == 1:
        pixels = np.array([_WIDTH, np.clip(52 * np.ptp(scene.bounds[1]), 250, 1_100)])
    elif scene.rank == 2:
        width, height = panel_size(scene)
        pixels = np.array([_WIDTH, np.clip(_WIDTH * height / width, 420, 640)])
    else:
        pixels = np.array([_WIDTH, 580])
    size = pixels / PIXELS_A_POINT
    return PanelSpace(size, scene.bounds, scene.rank > 1, scene.fixed, scene.zoomed, 1.0)


def _draw_in_plane(
    traces: Traces,
    content: Content,
    arrangement: Arrangement,
    page: PanelSpace,
    metrics: TextMetrics,
    model: ScriptData,
) -> list[Note]:
    scene, window = content.scene, arrangement.window
    layout = lay_out(content, arrangement, page, metrics, upright=True)
    behind = content.shapes["behind"]
    traces.shapes(content.shapes[behind])
    still: list[Any] = []  # what the script draws anew for each view
    with traces.noted(still):
        axis_traces.laid_out_axes(traces, layout, window)
    traces.bins()
    traces.shapes(content.shapes[~behind])
    if scene.perpendiculars is not None:
        paths = [own.axis.path for own in arrangement.axes]
        lines, feet = dropped_on(paths, scene.perpendiculars, window.limits)
        with traces.noted(still):
            traces.shapes(in_panel(lines, -1, scene.group_colors).assign(entry=-1))
            traces.marks(in_panel(feet, -1, scene.group_colors).assign(entry=-1))
    # The far samples are there for whoever zooms out.
    marks = content.marks
    is_far = marks["role"] == "far"
    if scene.bins is None:
        is_far = marks["row"].isin(marks.loc[is_far, "row"]) & (marks["role"] == "sample")
    traces.marks(marks[~marks["hidden"] | is_far])
    with traces.noted(still):
        axis_traces.laid_out_words(traces, layout, window, content.labels)
    model.add_plane(content, layout, window, still)
    return layout.notes


def _frame(figure: Any, scene: Scene, arrangement: Arrangement, panel: int, columns: int) -> None:
    titles = [escape(title) for title in (*scene.axis_titles, "")]
    place = {"row": panel // columns + 1, "col": panel % columns + 1}
    look: dict[str, Any] = _FRAME | {"showline": True, "mirror": True, "linecolor": "#999999"}
    x_range, y_range = arrangement.window.limits.tolist()
    if any(scene.fixed):
        look["constrain"] = "domain"
    is_lowest = panel + columns >= max(len(scene.panels), 1)
    figure.update_xaxes(
        **look,
        title=titles[0] if is_lowest else "",
        **_home_range(*x_range),
        showticklabels=scene.has_frame_scale,
        **place,
    )
    if scene.rank == 2:
        look["scaleanchor"] = f"x{panel + 1 if panel else ''}"
    figure.update_yaxes(
        **look,
        title="" if panel % columns else titles[1],
        **_home_range(*y_range),
        fixedrange=scene.rank == 1,  # heights mean nothing there
        showticklabels=scene.has_frame_scale and scene.rank == 2,
        **place,
    )


def _home_range(low: float, high: float) -> dict[str, Any]:
    """A range to which autoscaling also returns. Regions reach far beyond the samples."""
    return {"range": [low, high], "autorangeoptions": {"minallowed": low, "maxallowed": high}}


def _draw_in_space(traces: Traces, content: Content, model: ScriptData) -> None:
    of_axes: list[list[Any]] = [[] for _ in content.scene.axes]
    of_labels: list[Any] = []
    for axis, own in zip(content.scene.axes, of_axes):
        with traces.noted(own):
            axis_traces.axis_in_space(traces, axis)
    traces.shapes(content.shapes)
    traces.marks(content.marks[~content.marks["hidden"]])
    with traces.noted(of_labels):
        axis_traces.labels_in_space(traces, content.labels)
    model.add_space(content, of_axes, of_labels)


def _space(scene: Scene) -> dict[str, Any]:
    room = np.array([0.16, 0.06, 0.06]) if scene.axes else np.zeros(3)  # for their names
    view = scene.bounds + np.outer(room * np.ptp(scene.bounds, axis=1), [-1, 1])
    wall = _FRAME | {"showticklabels": not scene.axes, "backgroundcolor": "#F6F6F6"}
    walls = {
        f"{name}axis": wall | {"title": escape(title), "range": own}
        for name, title, own in zip("xyz", scene.axis_titles, view.tolist())
    }
    ratios = np.ptp(view, axis=1) / np.ptp(view, axis=1).max() * 1.3
    return walls | {
        "aspectmode": "manual",
        "camera": {"eye": {"x": 0.8, "y": -1.4, "z": 0.6}},
        "aspectratio": dict(zip("xyz", ratios)),
    }


class MissingPlotlyError(BiplotError, ImportError):
    """The extra for interactive figures is not installed."""
