"""The layer of calibrated axes, and their vectors."""

from collections.abc import Hashable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from .._errors import listed
from .._input.frames import display_name
from .._input.styles import Style, spread
from .._methods.readers import Axes, Levels
from .._overlays import axes as calibration
from .._overlays.axes import AxisPath
from . import framing, palette, perpendiculars
from .canvas import Canvas
from .looks import Context
from .scene import OUTLINE, Axis, Stretch
from .styles import AxisStyle

_LANE = 0.62
_FADED = 0.2
_POOR = 1 / 3  # a predictivity under which an axis is dashed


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
        "linetype": each("linetype", None),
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
    """The part of the axis that each level owns. Levels with one value share theirs."""
    assert levels.axis is not None
    values, tied = np.unique(levels.axis.values.round(9), return_inverse=True)
    edges = [-np.inf, *(values[1:] + values[:-1]) / 2, np.inf]
    texts = [" = ".join(map(display_name, levels.levels[tied == at])) for at in range(len(values))]
    return tuple(Stretch(*own) for own in zip(edges, edges[1:], values, texts))


def axes(canvas: Canvas, context: Context) -> None:
    analysis, styles = context.analysis, context.styles
    fitted, style = calibration.all_axes(analysis.fit), styles.axes or AxisStyle()
    looks = _looks(style, fitted, palette.AXIS_LINE, None)
    quality = dict(zip(fitted.names, fitted.predictivity))
    if analysis.new_variables:
        added = analysis.new_variables.axes
        looks |= _looks(styles.new_axes or AxisStyle(), added, "#B07AA1", "#7B3F6B")
        quality |= dict(zip(added.names, added.predictivity))
    choice, is_translated = analysis.requests.axis_choice, bool(analysis.requests.translation)
    can_move = canvas.rank == 2 and bool(looks) and not fitted.curves
    layout = "translated" if is_translated else choice.layout
    if layout == "auto" and style.vectors:  # an arrow is known by the axis that it lies on
        layout = "center"
    is_free = can_move and choice.is_default and layout in ("auto", "rulers")
    paths = analysis.axis_paths(canvas.bounds)
    asked = set(looks)
    ranks: dict[Hashable, int] = {}
    if is_free:
        asked = _named_by_user(context, style) | (looks.keys() - set(fitted.names))
        paths, ranks = _most_telling(canvas, context, fitted, paths, asked)

    on_axis = {own.name: own for own in analysis.fit.levels if own.axis}
    for path in paths:
        look = _emphasised(looks[path.name], quality[path.name], context.axis_predictivity)
        if canvas.rank == 1:
            canvas.lane(("axis", path.name), _LANE)
            path = replace(path, points=canvas.place(path.points, ("axis", path.name), -0.1))
        stretches = _stretches(on_axis[path.name]) if path.name in on_axis else ()
        rank = ranks.get(path.name, 0)
        canvas.axes.append(
            Axis(path, stretches=stretches, rank=rank, asked=path.name in asked, **look)
        )
    if not fitted.names and canvas.rank == 2 and not analysis.region_variables:
        _cross_hairs(canvas)
    _notes(canvas, context, fitted, is_free)
    if style.vectors or style.unit_circle:
        _vectors(canvas, context, fitted, style, looks, named=layout in ("rulers", "translated"))
    readings = perpendiculars.perpendiculars(canvas, context)
    if can_move:
        offered = {name: looks[name]["text"] for name in _with_direction(canvas, fitted) if is_free}
        canvas.scales = framing.scales(canvas, context, layout, offered)
        canvas.perpendiculars = readings
    elif readings is not None:
        perpendiculars.drop(canvas, [axis.path for axis in canvas.axes], readings)


def _with_direction(canvas: Canvas, fitted: Axes) -> list[Hashable]:
    directed = calibration.has_direction(fitted, float(np.ptp(canvas.bounds, axis=1).max()))
    return [fitted.names[at] for at in np.flatnonzero(directed)]


def _named_by_user(context: Context, style: AxisStyle) -> set[Hashable]:
    """The variables that the user has styled, or read a value on, by name."""
    given = [getattr(style, field.name) for field in fields(style) if field.name != "names"]
    named = {key for own in given if isinstance(own, Style) for key in own.keys or ()}
    if len(named) > calibration.MOST_AXES // 2:  # a look for every variable singles out none
        named = set()
    analysis = context.analysis
    if analysis.predictions and analysis.requests.prediction.which is not None:  # type: ignore[union-attr]
        named |= set(analysis.predictions.variables)
    turned_to = (getattr(step, "variable", None) for step in analysis.requests.view)
    return named | {name for name in turned_to if name is not None}


def _most_telling(
    canvas: Canvas, context: Context, fitted: Axes, paths: list[AxisPath], asked: set[Hashable]
) -> tuple[list[AxisPath], dict[Hashable, int]]:
    """The paths among which the figure may choose, and the rank of each variable."""
    fit = context.analysis.fit
    directed = calibration.has_direction(fitted, float(np.ptp(canvas.bounds, axis=1).max()))
    first = np.array([name in asked for name in fitted.names], dtype=bool)
    order = calibration.most_telling(fit, np.flatnonzero(directed), first)
    added = [path for path in paths if path.name not in fitted.names]
    ranks = {fitted.names[at]: rank for rank, at in enumerate(order)}
    return calibration.paths(fitted, np.sort(order), canvas.bounds) + added, ranks


def _emphasised(look: dict[str, Any], quality: float, limit: bool | float) -> dict[str, Any]:
    """Fade an axis as the user asks, or else dash one that reads its variable badly."""
    poor = look["linetype"] is None and limit is False and quality < _POOR
    look = look | {"poor": poor, "linetype": look["linetype"] or ("dashed" if poor else "solid")}
    if limit is not False:
        strength = quality if limit is True else quality >= limit
        look["opacity"] *= _FADED + (1 - _FADED) * strength
        if look["color"] == palette.AXIS_LINE:
            look["color"] = palette.AXIS_TEXT
    return look


def _cross_hairs(canvas: Canvas) -> None:
    """Where no axes meet at the origin, two faint lines show it."""
    ends = 10 * np.abs(canvas.bounds).max() * np.eye(2)
    canvas.segments(
        "frame", -ends, ends, behind=True, avoided=True, color=palette.AXIS_LINE, linewidth=0.3
    )


def _notes(canvas: Canvas, context: Context, fitted: Axes, is_free: bool) -> None:
    """A figure that is free to choose its axes says what it chose, once it has."""
    fit, choice = context.analysis.fit, context.analysis.requests.axis_choice
    chosen = (
        fitted.names if is_free else [fitted.names[at] for at in calibration.choose(fit, choice)]
    )
    if choice.which is None and len(chosen) < len(fitted.names):
        canvas.note(f"Axes: the {len(chosen)} best predicted of {len(fitted.names):,} variables.")
    directed = set(_with_direction(canvas, fitted))
    if flat := [display_name(name) for name in chosen if name not in directed]:
        canvas.note(f"No axis for {listed(flat, 4)}: no direction in these dimensions.")
    if fit.shows_means and canvas.axes:
        canvas.note("Axes read class means.")
    if (limit := context.axis_predictivity) is True:
        canvas.note("Fainter axes are less well predicted.")
    elif limit is not False:
        canvas.note(f"Faint axes have predictivity below {limit:g}.")


def _vectors(
    canvas: Canvas,
    context: Context,
    fitted: Axes,
    style: AxisStyle,
    looks: dict[Any, dict[str, Any]],
    named: bool,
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
            **OUTLINE,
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
                "vector",
                [np.array([center, tip])],
                arrow=True,
                raised=True,
                avoided=True,
                hugged=True,
                color=looks[name]["name_color"],
                linewidth=0.6,
            )
            if named:
                size, color = palette.LABEL_SIZE, looks[name]["name_color"]
                canvas.label("vector", tip[None], text=looks[name]["text"], size=size, color=color)
    canvas.note("Longer arrows are better predicted.")
