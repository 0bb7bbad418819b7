"""The layers of calibrated axes, their vectors, and the readings on them."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import listed
from .._geometry.splines import read_curve
from .._input.frames import display_name
from .._input.styles import spread
from .._methods.readers import Axes, Levels
from .._overlays import axes as calibration
from .._overlays.axes import AxisPath
from . import palette
from .canvas import Canvas
from .looks import Context
from .regions import line_look
from .samples import sample_places
from .scene import Axis, Stretch
from .styles import AreaStyle, AxisStyle

_LANE = 0.62
_FADED = 0.2
_NOMINAL = ("#8DA0CB", "#E5C494", "#66C2A5", "#E78AC3", "#A6D854", "#FC8D62", "#B3B3B3")


def _looks(
    style: AxisStyle, axes: Axes, color: str, text_color: str | None
) -> dict[Any, dict[str, Any]]:
    """The style of each variable's axis, by name."""

    def each(field: str, default: Any) -> list[Any]:
        return spread(getattr(style, field), axes.names, default, "variables")

    own = each("color", None)
    columns = {
        "text": each("names", [display_name(name) for name in axes.names]),
        "color": each("color", color),
        "linetype": each("linetype", "solid"),
        "linewidth": each("linewidth", 0.4),
        "opacity": each("opacity", 1.0),
        "name_color": [given or text_color or palette.INK for given in own],
        "text_color": [given or text_color or palette.AXIS_TEXT for given in own],
        "label_color": each("label_color", None),
        "label_size": each("label_size", palette.NAME_SIZE),
        "ticks": each("ticks", None),
        "tick_labels": each("tick_labels", True),
        "tick_color": each("tick_color", None),
        "tick_label_size": each("tick_label_size", palette.TICK_SIZE),
    }
    return {
        name: {field: values[at] for field, values in columns.items()}
        for at, name in enumerate(axes.names)
    }


def _stretches(levels: Levels) -> tuple[Stretch, ...]:
    """Ordered levels grow darker and thicker; nominal ones differ in hue."""
    assert levels.axis is not None
    values, tied = np.unique(levels.axis.values.round(9), return_inverse=True)
    edges = [-np.inf, *(values[1:] + values[:-1]) / 2, np.inf]
    found = []
    for at in range(len(values)):
        text = " = ".join(map(display_name, levels.levels[tied == at]))
        rise = at / max(len(values) - 1, 1)
        grey = f"#{int(208 - 110 * rise):02X}{int(214 - 100 * rise):02X}{int(224 - 80 * rise):02X}"
        look = (grey, 0.9 + 1.1 * rise) if levels.axis.ordered else (_NOMINAL[at % 7], 1.5)
        found.append(Stretch(edges[at], edges[at + 1], text, *look))
    return tuple(found)


def axes(canvas: Canvas, context: Context) -> None:
    analysis, styles = context.analysis, context.styles
    fitted, style = calibration.all_axes(analysis.fit), styles.axes or AxisStyle()
    looks = _looks(style, fitted, palette.AXIS_LINE, None)
    quality = dict(zip(fitted.names, fitted.predictivity))
    if analysis.new_variables:
        added = analysis.new_variables.axes
        looks |= _looks(styles.new_axes or AxisStyle(), added, "#B07AA1", "#7B3F6B")
        quality |= dict(zip(added.names, added.predictivity))
    on_axis = {own.name: own for own in analysis.fit.levels if own.axis}
    paths = analysis.axis_paths(canvas.bounds)
    for path in paths:
        look, limit = looks[path.name], context.axis_predictivity
        if limit is not False:
            strength = quality[path.name] if limit is True else quality[path.name] >= limit
            look["opacity"] *= _FADED + (1 - _FADED) * strength
            look["color"] = (
                palette.AXIS_TEXT if look["color"] == palette.AXIS_LINE else look["color"]
            )
        if canvas.rank == 1:
            canvas.lane(("axis", path.name), _LANE)
            path = replace(path, points=canvas.place(path.points, ("axis", path.name), -0.1))
        stretches = _stretches(on_axis[path.name]) if path.name in on_axis else ()
        canvas.axes.append(Axis(path, stretches=stretches, **look))
    if not fitted.names and canvas.rank == 2 and not analysis.region_variables:
        _cross_hairs(canvas)
    _notes(canvas, context, fitted, paths)
    if style.vectors or style.unit_circle:
        _vectors(canvas, context, fitted, style, looks)
    _perpendiculars(canvas, context, paths)


def _cross_hairs(canvas: Canvas) -> None:
    """Where no axes meet at the origin, two faint lines show it."""
    ends = 10 * np.abs(canvas.bounds).max() * np.eye(2)
    canvas.segments("frame", -ends, ends, color=palette.AXIS_LINE, linewidth=0.3)


def _notes(canvas: Canvas, context: Context, fitted: Axes, paths: list[AxisPath]) -> None:
    choice = context.analysis.requests.axis_choice
    chosen = [fitted.names[at] for at in calibration.choose(context.analysis.fit, choice)]
    if choice.which is None and len(chosen) < len(fitted.names):
        canvas.notes.append(
            f"Axes: the {len(chosen)} best predicted of {len(fitted.names):,} variables."
        )
    drawn = {path.name for path in paths}
    if flat := [display_name(name) for name in chosen if name not in drawn]:
        canvas.notes.append(f"No axis for {listed(flat, 4)}: no direction in these dimensions.")
    if (limit := context.axis_predictivity) is True:
        canvas.notes.append("Fainter axes are less well predicted.")
    elif limit is not False:
        canvas.notes.append(f"Faint axes have predictivity below {limit:g}.")


def _vectors(
    canvas: Canvas,
    context: Context,
    fitted: Axes,
    style: AxisStyle,
    looks: dict[Any, dict[str, Any]],
) -> None:
    """Arrows whose length, against the circle, is the root of the predictivity.

    The radius is the samples' standard deviation, so in a correlation biplot it is 1
    and the arrows are the correlations.
    """
    scores = context.analysis.fit.scores
    center, radius = scores.mean(axis=0), np.sqrt(scores.var(axis=0, ddof=1).mean())
    if style.unit_circle:
        angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])[:, : canvas.rank]
        canvas.shape(
            "circle",
            [center + radius * circle],
            closed=True,
            color=palette.AXIS_TEXT,
            linewidth=0.4,
        )
    if not style.vectors:
        return
    drawn = {axis.path.name for axis in canvas.axes}
    for at, name in enumerate(fitted.names):
        if name in drawn:
            slope = fitted.slopes[:, at] / np.linalg.norm(fitted.slopes[:, at])
            tip = center + radius * np.sqrt(fitted.predictivity[at]) * slope
            canvas.shape(
                "vector", [np.array([center, tip])], color=looks[name]["name_color"], linewidth=0.6
            )
    canvas.notes.append("Longer arrows are better predicted.")


def _feet(path: AxisPath, points: Array) -> Array:
    if len(path.values) > 2:
        return read_curve(points, path.values, path.points)[1]
    along = path.points[1] - path.points[0]
    return path.points[0] + np.outer((points - path.points[0]) @ along / (along @ along), along)


def _perpendiculars(canvas: Canvas, context: Context, paths: list[AxisPath]) -> None:
    found, averaged = context.analysis.predictions, context.analysis.averaged
    if found is None:
        return
    starts, groups = found.points, context.group_codes[found.rows]
    as_groups = averaged is not None and averaged.same_as(context.analysis.groups)
    groups = np.append(groups, found.means if as_groups else np.full(len(found.means), -1))
    if canvas.rank == 1:
        means = found.points[len(found.rows) :]
        means = (
            canvas.place_by_group(means, found.means) if as_groups else canvas.place(means, "means")
        )
        starts = np.vstack([sample_places(canvas, context)[found.rows], means])
    style = context.styles.prediction or AreaStyle()
    for path in paths:
        if path.name not in found.variables:
            continue
        feet = canvas.place(_feet(path, found.points), ("axis", path.name), -0.1)
        for group in np.unique(groups):
            own = groups == group
            look = line_look(style, "" if group >= 0 else palette.INK, 0.8, "dashed", 0.4)
            canvas.segments("reading", starts[own], feet[own], group=group, **look)
            own &= canvas.holds(feet)
            canvas.mark("foot", feet[own], group=group, color=look["color"], size=0.8)
