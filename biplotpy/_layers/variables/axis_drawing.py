"""Put the calibrated axes on the canvas, with their styles and their notes in the caption."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import evenly_spaced_rows
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.parts import OUTLINE, Axis, LevelInterval, SampleCloud
from ..._canvas.paths import AxisPath
from ..._errors import counted, listed, plural
from ..._geometry import polygons
from ..._input import display_name
from ..._input.styles import Style, values_by_name
from ..._input.transformations import onto_scale
from ..._linalg import moments
from ..._methods.axes_and_levels import Axes, Levels
from ..._methods.column_axes import ReadableColumns
from ..._methods.ordination import Ordination
from .. import Context
from ..diagnostics.preparation import ROW_TRANSFORM_UNITS
from ..points.columns import ColumnPoints
from ..points.emphasis import Emphasis
from ..points.point_layer import FEW_POINTS
from ..styles import AxisStyle, given_looks
from . import axis_choice
from .axis_choice import AxisChoice
from .new_variables import AddedVariables, added_variables
from .placement import NewVariables

_LANE_HEIGHT = 0.62  # In one dimension, each axis has a lane of this height.
_FADED_OPACITY = 0.2  # The faintest axis is still visible.
_POOR_PREDICTIVITY = 1 / 3  # An axis with a lower predictivity is dashed.
_MAX_EXTERNAL_SCALES = 3  # More scales of constraints or covariates would bury the samples.
_MAX_SINGLED_OUT = 7  # A style that is given to more variables does not emphasise them.
_HULL_ROWS, _QUANTILE_ROWS = 50_000, 5_000  # This many rows are enough to find each.
_COLORED = "color", "name_color", "text_color"
# An arrow lies above the samples, and labels and rulers keep clear of it.
ARROW = {"arrow": True, "raised": True, "avoided": True, "encloses_samples": True}


def draw_axes(
    canvas: Canvas,
    context: Context,
    style: AxisStyle,
    choice: AxisChoice,
    paths: list[AxisPath],
    emphasis: Emphasis,
) -> None:
    """Add the axes to the canvas. The renderer lays them out later."""
    analysis, new = context.analysis, added_variables(context.analysis)
    fitted, layout = axis_choice.all_axes(analysis.fit), choice.layout
    looks = _axis_looks(style, fitted, lambda _: (palette.AXIS_LINE, None))
    if style.color is None and layout == "auto":
        for name in looks.keys() & context.plan.arc_colors.keys():
            looks[name] |= dict.fromkeys(_COLORED, context.plan.arc_colors[name])
    predictivity = dict(zip(fitted.names, fitted.predictivity))
    if new.axes.names:
        looks |= _axis_looks(analysis.layers[AddedVariables].style, new.axes, new.colors)
        predictivity |= dict(zip(new.axes.names, new.axes.predictivity))
    merits = dict(zip(fitted.names, axis_choice.merits(analysis.fit)))
    is_plane = canvas.rank == 2 and bool(looks)
    can_choose = is_plane and layout in ("auto", "rulers")
    is_automatic = can_choose and choice.is_default
    has_direction = axis_choice.has_direction(fitted, float(np.ptp(canvas.bounds, axis=1).max()))
    directed = np.flatnonzero(has_direction)
    asked = set(looks)
    # The variables of a second table get room before the fitted ones.
    ranks: dict[Hashable, int] = dict.fromkeys(new.titles, -1)
    if is_automatic:
        asked = _emphasised_names(context, style, fitted.names) | (looks.keys() - set(fitted.names))
        is_asked = np.array([name in asked for name in fitted.names], dtype=bool)
        order = axis_choice.drawing_order(fitted, np.array([*merits.values()]), directed, is_asked)
        ranks |= {fitted.names[position]: rank for rank, position in enumerate(order)}
        added_paths = [path for path in paths if path.name not in merits]
        paths = axis_choice.paths(fitted, np.sort(order), canvas.bounds) + added_paths
    if can_choose and new.titles:
        asked -= _without_scale(context, new)

    drawn = [path.name for path in paths]
    for name, shade in emphasis.line_colors(canvas, context, fitted.names, drawn).items():
        looks[name] |= dict.fromkeys(_COLORED, shade["color"]) | {"entry": shade.get("entry", "")}
    on_axis = {levels.name: levels for levels in analysis.fit.levels if levels.axis}
    for path in paths:
        look = _with_emphasis(looks[path.name], predictivity[path.name], context.axis_predictivity)
        if path.scale and isinstance(look.get("ticks"), tuple):
            asked_for = onto_scale(path.scale, np.array(look["ticks"], dtype=float))
            look["ticks"] = tuple(asked_for[~np.isnan(asked_for)].tolist())
        if canvas.rank == 1:
            canvas.lane(("axis", path.name), _LANE_HEIGHT)
            path = replace(path, points=canvas.place(path.points, ("axis", path.name), -0.1))
        intervals = _level_intervals(on_axis[path.name]) if path.name in on_axis else ()
        look |= {
            "rank": ranks.get(path.name, 0),
            "merit": merits.get(path.name, max(predictivity[path.name], 1e-6)),
            "asked": path.name in asked,
            "margin": context.plan.margins.get(path.name),
        }
        canvas.axes.append(Axis(path, level_intervals=intervals, **look))
    _add_keys(canvas, analysis.fit, new)
    has_points = not fitted.names or analysis.layers[ColumnPoints].is_requested
    if has_points and not canvas.axes and canvas.rank == 2 and not context.plan.shaded:
        draw_cross_hairs(canvas)
    # An automatic choice is noted later, once it is made.
    chosen = range(len(fitted.names)) if is_automatic else axis_choice.choose(analysis.fit, choice)
    if choice.which is None and len(chosen) < len(fitted.names):
        count = f"{len(chosen)} of {counted(len(fitted.names), analysis.fit.family.words.axis)}"
        canvas.note(f"Axes for the {count} {emphasis.reason}.", f"Axes for {count}.", "omission")
    if flat := [display_name(fitted.names[i]) for i in chosen if not has_direction[i]]:
        text = f"No axis for {listed(flat, 4)}: no direction in these dimensions."
        canvas.note(text, kind="omission")
    _note_readings(canvas, context, fitted)
    if style.vectors or style.unit_circle:
        _draw_vectors(
            canvas, context, fitted, style, looks, named=layout in ("rulers", "translated")
        )
    if is_plane:
        offered = (fitted.names[position] for position in directed if is_automatic)
        variables = {name: looks[name]["text"] for name in offered}
        canvas.cloud = _sample_cloud(canvas, context, layout, variables)
    if is_plane and layout == "auto" and len(canvas.axes) > 1:
        _explain_lengths(canvas, analysis.fit)


def _axis_looks(
    style: AxisStyle, axes: Axes, colors: Callable[[Hashable], tuple[str, str | None]]
) -> dict[Hashable, dict[str, Any]]:
    """The fields of each variable's ``Axis``. ``colors`` gives those of its line and texts."""
    looks = given_looks(style, axes.names, "variables")
    for name, look in looks.items():
        line_color, ink = colors(name)
        look["name_color"] = look.get("color", ink or palette.INK)
        look["text_color"] = look.get("color", ink or palette.TICK_TEXT)
        look.setdefault("color", line_color)
        look["text"] = look.pop("names", display_name(name))
        look["has_label_size"] = "label_size" in look
        look["label_margins"] = style.label_margins or Axis.label_margins
        parts = [part for part in ("color", "linetype", "linewidth") if f"predict_{part}" in look]
        look["perpendicular_style"] = {part: look.pop(f"predict_{part}") for part in parts}
    return looks


def _without_scale(context: Context, added: NewVariables) -> set[Hashable]:
    """The variables of second tables that are drawn as arrows, unless the fan has room for more.

    A few always get a scale. Of many, the best predicted of each distinct direction does.
    """
    layer, axes = context.analysis.layers[AddedVariables], added.axes
    among = np.flatnonzero([name in added.titles for name in axes.names])
    if len(among) <= _MAX_EXTERNAL_SCALES or layer.which is not None:
        return set()
    merit = np.maximum(axes.predictivity, 1e-6)
    scales = axis_choice.distinct_lines(axes, merit, among, _MAX_EXTERNAL_SCALES)
    emphasised = _emphasised_names(context, layer.style, axes.names)
    return {axes.names[position] for position in among if position not in scales} - emphasised


def _add_keys(canvas: Canvas, fit: Ordination, added: NewVariables) -> None:
    """If a second table is drawn, say in the legend which lines belong to which table."""
    if not added.titles:
        return
    fitted = fit.family.words.axis.capitalize()
    colors: dict[str, set[str]] = {}
    for position, axis in enumerate(canvas.axes):
        name = axis.path.name
        title = added.title(name) if name in added.axes.names else fitted
        colors.setdefault(title, set()).add(axis.color)
        canvas.axes[position] = replace(axis, entry=axis.entry or title)
    add_line_keys(canvas, colors)


def add_line_keys(canvas: Canvas, colors: dict[str, set[str]]) -> None:
    """Add a key for each kind of line that has one colour, and no key yet."""
    for title, used in colors.items():
        if len(used) == 1 and all(entry.text != title for entry in canvas.entries):
            color = palette.ARROW if palette.AXIS_LINE in used else used.pop()
            canvas.entries.append(Entry(title, (Glyph("line", color),)))


def _explain_lengths(canvas: Canvas, fit: Ordination) -> None:
    if fit.shows_means:
        text = "Longer arrows separate the classes better."
        canvas.note(text, "Longer arrows separate better.")
    else:
        canvas.note("Longer arrows are better predicted.")


def _level_intervals(levels: Levels) -> tuple[LevelInterval, ...]:
    """The part of the axis that each level owns. Levels with one value share theirs."""
    assert levels.axis is not None
    values, tied = np.unique(levels.axis.values.round(9), return_inverse=True)
    edges = [-np.inf, *(values[1:] + values[:-1]) / 2, np.inf]
    shared = (levels.levels[tied == code] for code in range(len(values)))
    texts = [" = ".join(map(display_name, names)) for names in shared]
    return tuple(LevelInterval(*parts) for parts in zip(edges, edges[1:], values, texts))


def _emphasised_names(
    context: Context, style: AxisStyle, names: Sequence[Hashable]
) -> set[Hashable]:
    """The variables that the user has read a value on, or styled unlike the others."""
    named: set[Hashable] = set()
    unusual: set[Hashable] = set()
    for part, given in vars(style).items():
        if part == "names" or not isinstance(given, Style):
            continue
        named.update(given.keys or ())
        values = values_by_name(given, names, None, "variables")
        [(usual, count)] = Counter(values).most_common(1)
        if len(names) - count <= min(len(names) / 3, _MAX_SINGLED_OUT):
            unusual.update(name for name, value in zip(names, values) if value != usual)
    if len(named) > _MAX_SINGLED_OUT:  # A look for every variable singles out none.
        named = set()
    return named | unusual | context.plan.needed_axes


def _with_emphasis(
    look: dict[str, Any], predictivity: float, limit: bool | float
) -> dict[str, Any]:
    """Fade an axis as the user asks, or else dash it if its variable is poorly predicted."""
    poor = predictivity < _POOR_PREDICTIVITY
    dashed = poor and "linetype" not in look and limit is False
    usual = {"linetype": "dashed" if dashed else "solid", "opacity": 1.0}
    look = usual | look | {"poor": poor, "dashed_as_poor": dashed}
    if limit is not False:
        strength = predictivity if limit is True else predictivity >= limit
        look["opacity"] *= _FADED_OPACITY + (1 - _FADED_OPACITY) * strength
        if look["color"] == palette.AXIS_LINE:
            look["color"] = palette.AXIS_TEXT
    return look


def draw_cross_hairs(canvas: Canvas) -> None:
    """Where no axes meet at the origin, two faint lines show it."""
    ends = 10 * np.abs(canvas.bounds).max() * np.eye(2)
    canvas.segments(
        "frame", -ends, ends, behind=True, avoided=True, color=palette.AXIS_LINE, linewidth=0.3
    )


def _note_readings(canvas: Canvas, context: Context, fitted: Axes) -> None:
    """Say what the axes read, and why any are faint."""
    fit = context.analysis.fit
    _note_units(canvas, fit, fitted)
    if fit.shows_means and canvas.axes:
        canvas.note("The axes are calibrated to predict the class means.", kind="detail")
    if (limit := context.axis_predictivity) is True:
        canvas.note("Fainter axes are less well predicted.")
    elif limit is not False:
        canvas.note(f"Faint axes have predictivity below {limit:g}.")


def _note_units(canvas: Canvas, fit: Ordination, fitted: Axes) -> None:
    """Say what the ticks of the fitted variables read, if that is not simply their values."""
    drawn = [axis for axis in canvas.axes if axis.path.name in fitted.names]
    if not drawn:
        return
    whose = "Ticks"
    if len(drawn) < len(canvas.axes):
        whose = f"Any ticks of {plural(fit.family.words.axis)}"
    if fit.table.preparation is not None:
        if units := ROW_TRANSFORM_UNITS.get(fit.table.preparation.transformation.by_row):
            canvas.note(f"{whose} are {units}.", kind="caution")
        elif any(axis.path.scale for axis in drawn):
            canvas.note("Ticks are in the original units.", "")
    if isinstance(fit.columns, ReadableColumns):
        full, brief = (f"{whose} are {units}." for units in fit.columns.ticks)
        canvas.note(full, brief, kind="caution")


def _sample_cloud(
    canvas: Canvas, context: Context, layout: str, variables: dict[Hashable, str]
) -> SampleCloud:
    """Describe the area that points and outlines take up, so that the axes can go around it."""
    fit = context.analysis.fit
    samples = evenly_spaced_rows(
        fit.scores[~canvas.far] if canvas.far.any() else fit.scores, _HULL_ROWS
    )
    others = canvas.places("marks", lambda mark: np.logical_not(mark["of_sample"]))
    outlines = canvas.places("shapes", lambda shape: shape["encloses_samples"])
    labelled = canvas.places("labels", lambda label: label["mode"] != "inside")
    read_marks = canvas.places("marks", lambda mark: mark["is_read"])
    return SampleCloud(
        layout=layout,
        variables=variables,
        noun=fit.family.words.axis,
        samples=evenly_spaced_rows(samples, _QUANTILE_ROWS),
        read_points=np.vstack([read_marks, *context.plan.read_points]),
        hull=polygons.hull(np.vstack([samples, others, outlines, labelled])),
        radius=float(palette.radius(canvas.usual_sample_size())),
        is_labelled=len(labelled) > FEW_POINTS // 2,
    )


def _draw_vectors(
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
    scores, frequencies = context.analysis.fit.scores, context.analysis.fit.table.frequencies
    center = moments.mean(scores, frequencies)
    radius = np.sqrt(moments.variance(scores, frequencies).mean())
    if style.unit_circle:
        ring = center + radius * polygons.unit_circle(120) @ np.eye(2, canvas.rank)
        canvas.shape("circle", [ring], **OUTLINE, color=palette.AXIS_TEXT, linewidth=0.4)
    if not style.vectors:
        return
    drawn = {axis.path.name for axis in canvas.axes}
    for position, name in enumerate(fitted.names):
        if name in drawn:
            slope = fitted.slopes[:, position] / np.linalg.norm(fitted.slopes[:, position])
            tip = center + radius * np.sqrt(fitted.predictivity[position]) * slope
            color, text = looks[name]["name_color"], looks[name]["text"]
            canvas.shape("vector", [np.array([center, tip])], **ARROW, color=color, linewidth=0.6)
            if named:
                canvas.label("vector", tip[None], text=text, size=palette.LABEL_SIZE, color=color)
    canvas.note("Longer arrows are better predicted.")
