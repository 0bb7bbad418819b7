"""The calibrated axes, and their vectors."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Axis, Stretch
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import real_values, tick_values
from ..._errors import BiplotError, listed
from ..._input import arguments, styles
from ..._input.arguments import select
from ..._input.factors import Factor
from ..._input.frames import display_name
from ..._input.source import Source
from ..._input.styles import Style, spread
from ..._input.transformations import onto_scale
from ..._methods.categorical.column_axes import ReadableColumns, with_column_axes
from ..._methods.ordination import Ordination
from ..._methods.readers import Axes, Levels
from ..._types import AxisLayout
from ..analysis import DEFAULT_EXPAND, Analysis, box_about
from ..context import Context, DrawingPlan
from ..diagnostics.preparation import ROW_TRANSFORM_UNITS
from ..layer import Layer
from ..styles import AxisStyle, restyled
from ..tidy_frames import tidy
from . import axis_choice
from .axis_choice import AxisChoice
from .axis_styles import axis_looks, check_axes
from .cloud import cloud
from .new_variables import AddedVariables
from .prediction import Prediction
from .translation import Translation, check_translation, translated
from .vectors import draw_vectors

_LANE_HEIGHT = 0.62
_FADED_OPACITY = 0.2
_POOR_PREDICTIVITY = 1 / 3  # a predictivity under which an axis is dashed
_MARKER_COUNT = 6
_MOST_SINGLED_OUT = 7


@dataclass(frozen=True, eq=False, kw_only=True)
class CalibratedAxes(Layer[None]):
    """``axes`` chooses and styles them, and ``translate_axes`` moves them."""

    call = "axes"

    choice: AxisChoice = field(default_factory=AxisChoice)
    style: AxisStyle = field(default_factory=AxisStyle)
    translation: Translation | None = None

    def restyled(
        self,
        which: Any,
        top: int | None,
        min_predictivity: float | None,
        layout: str | None,
        **given: Any,
    ) -> "CalibratedAxes":
        style = restyled(self.style, **given)
        changes: dict[str, Any] = {}
        if which is not None:
            changes["which"] = arguments.selection(which)
        if top is not None:
            changes["top"] = arguments.whole("top", top)
        if min_predictivity is not None:
            changes["min_predictivity"] = arguments.share("min_predictivity", min_predictivity)
        if layout is not None:
            changes["layout"] = arguments.choice("layout", layout, get_args(AxisLayout))
        return replace(self, asked=True, choice=replace(self.choice, **changes), style=style)

    def moved(self, offsets: Any, gap: float | None) -> "CalibratedAxes":
        if offsets is not None and gap is not None:
            raise BiplotError("gap is for automatic offsets. Give offsets or gap, not both.")
        translation = Translation(
            styles.style("offsets", offsets, arguments.number),
            0.1 if gap is None else arguments.number("gap", gap, 0.01, 1),
        )
        return replace(self, translation=translation)

    def calls(self) -> list[str]:
        return super().calls() + (["translate_axes"] if self.translation else [])

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        select(self.choice.which, source.names, "variables")

    def turned(self, analysis: Analysis) -> Ordination:
        if self.asked or self.translation or analysis.layers.get(Prediction):
            return analysis.step(with_column_axes, analysis.fit)
        return analysis.fit

    def check(self, context: Context, final: bool) -> None:
        fit = context.analysis.fit
        if self.translation:
            check_translation(fit, self.translation)
        if not self.asked:
            return
        names = axis_choice.needed_axes(fit, "axes()").names
        select(self.fitted_choice(context.analysis).which, names, "variables with an axis")
        check_axes(self.style, names, "variables with an axis")
        _check_layout(fit, self)
        if (self.style.vectors or self.style.unit_circle) and fit.rank == 1:
            raise BiplotError("vectors and unit_circle need two dimensions or three.")

    def fitted_choice(self, analysis: Analysis) -> AxisChoice:
        """The choice without the names of added variables, whose axes are drawn anyway."""
        added, which = analysis.result(AddedVariables), self.choice.which
        names = which if isinstance(which, tuple) else (which,)
        is_added = [
            added is not None and isinstance(name, str) and name in added.axes.names
            for name in names
        ]
        if not any(is_added):
            return self.choice
        return replace(
            self.choice, which=tuple(name for name, drop in zip(names, is_added) if not drop)
        )

    def paths(self, analysis: Analysis, bounds: Array, every: bool = False) -> list[AxisPath]:
        """The axes to draw, or all of them, with those of new variables last."""
        fit, new = analysis.fit, analysis.result(AddedVariables)
        fitted = axis_choice.all_axes(fit)
        chosen = (
            np.arange(len(fitted.names))
            if every
            else axis_choice.choose(fit, self.fitted_choice(analysis))
        )
        paths = axis_choice.paths(fitted, chosen, bounds)
        if new is not None:
            which = None if every else analysis.layers[AddedVariables].which
            chosen = select(which, new.axes.names, "new variables")
            paths += axis_choice.paths(new.axes, chosen, bounds)
        if self.translation is None:
            return paths
        if not every:
            return translated(paths, fit, self.translation)
        drawn = {path.name: path for path in self.paths(analysis, bounds)}
        return [drawn.get(path.name, path) for path in paths]

    def markers(self, analysis: Analysis) -> pd.DataFrame:
        bounds = result_bounds(analysis)
        categorical = {levels.name for levels in analysis.fit.levels}
        paths = [p for p in self.paths(analysis, bounds, every=True) if p.name not in categorical]
        values = [tick_values(path, bounds, _MARKER_COUNT) for path in paths]
        places = [path.at(ticks) for path, ticks in zip(paths, values)]
        frame = tidy({"variable": [path.name for path in paths]}, places, len(bounds))
        frame.insert(1, "value", np.concatenate([[], *map(real_values, paths, values)]))
        return frame

    def widened(self, bounds: Array, context: Context, expand: float) -> Array:
        """Translated axes use the room that ``expand`` makes, and do not multiply it."""
        if self.translation is None or expand < 1:
            return bounds
        every = np.vstack(
            [bounds.T, *(path.points for path in self.paths(context.analysis, bounds))]
        )
        return np.column_stack([every.min(axis=0), every.max(axis=0)])

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.frames_every_row |= self.translation is not None

    def draw(self, canvas: Canvas, context: Context) -> None:
        if self.asked or self.translation or not context.plan.replaces_axes:
            _draw(canvas, context, self)
        elif canvas.rank == 2:
            _cross_hairs(canvas)


def result_bounds(analysis: Analysis) -> Array:
    """The box to which results such as ``markers_`` are cut, whatever the figure's size."""
    layer, box = analysis.layers[CalibratedAxes], analysis.box()
    if layer.translation is not None:
        box = box_about([box.T, *(path.points for path in layer.paths(analysis, box))], 1.05)
    return box_about([box.T], DEFAULT_EXPAND)


def _check_layout(fit: Ordination, layer: CalibratedAxes) -> None:
    layout = layer.choice.layout
    if layout != "auto" and layer.translation:
        raise BiplotError(
            f'translate_axes() has put the axes in their places, so layout="{layout}" '
            "cannot. Leave one of the two out."
        )
    if layout == "rulers" and (fit.rank == 3 or fit.axes.curves):
        raise BiplotError(
            'layout="rulers" moves straight axes in the plane: a curve would read other '
            'values if it moved. Use dims=2 and axes="regression", or leave layout out.'
        )
    if layout == "center" and fit.rank == 1:
        raise BiplotError(
            'In one dimension the axes are stacked as rulers, since with layout="center" '
            "they would all be one line. Leave it out."
        )


def _draw(canvas: Canvas, context: Context, layer: CalibratedAxes) -> None:
    analysis, new = context.analysis, context.analysis.result(AddedVariables)
    fitted, style = axis_choice.all_axes(analysis.fit), layer.style
    looks = axis_looks(style, fitted, palette.AXIS_LINE, None)
    quality = dict(zip(fitted.names, fitted.predictivity))
    if new:
        added = new.axes
        looks |= axis_looks(analysis.layers[AddedVariables].style, added, "#B07AA1", "#7B3F6B")
        quality |= dict(zip(added.names, added.predictivity))
    merits = dict(zip(fitted.names, axis_choice.merits(analysis.fit)))
    choice, layout = layer.fitted_choice(analysis), _layout(layer, context, bool(fitted.curves))
    is_plane = canvas.rank == 2 and bool(looks)
    is_free = is_plane and choice.is_default and layout in ("auto", "rulers")
    paths = layer.paths(analysis, canvas.bounds)
    has_direction = axis_choice.has_direction(fitted, float(np.ptp(canvas.bounds, axis=1).max()))
    directed = np.flatnonzero(has_direction)
    directed_names = [fitted.names[position] for position in directed]
    asked = set(looks)
    ranks: dict[Hashable, int] = {}
    if is_free:
        asked = _singled_out(context, style, fitted.names) | (looks.keys() - set(fitted.names))
        is_asked = np.array([name in asked for name in fitted.names], dtype=bool)
        order = axis_choice.drawing_order(fitted, np.array([*merits.values()]), directed, is_asked)
        ranks = {fitted.names[position]: rank for rank, position in enumerate(order)}
        added_paths = [path for path in paths if path.name not in merits]
        paths = axis_choice.paths(fitted, np.sort(order), canvas.bounds) + added_paths

    on_axis = {levels.name: levels for levels in analysis.fit.levels if levels.axis}
    for path in paths:
        look = _emphasised(looks[path.name], quality[path.name], context.axis_predictivity)
        if path.scale and isinstance(look["ticks"], tuple):
            asked_for = onto_scale(path.scale, np.array(look["ticks"], dtype=float))
            look["ticks"] = tuple(asked_for[~np.isnan(asked_for)].tolist())
        if canvas.rank == 1:
            canvas.lane(("axis", path.name), _LANE_HEIGHT)
            path = replace(path, points=canvas.place(path.points, ("axis", path.name), -0.1))
        stretches = _stretches(on_axis[path.name]) if path.name in on_axis else ()
        look |= {
            "rank": ranks.get(path.name, 0),
            "merit": merits.get(path.name, max(quality[path.name], 1e-6)),
            "asked": path.name in asked,
        }
        canvas.axes.append(Axis(path, stretches=stretches, **look))
    if not fitted.names and canvas.rank == 2 and not context.plan.shaded:
        _cross_hairs(canvas)
    _notes(canvas, context, fitted, choice, is_free, set(directed_names))
    if style.vectors or style.unit_circle:
        draw_vectors(
            canvas, context, fitted, style, looks, named=layout in ("rulers", "translated")
        )
    if is_plane:
        variables = {name: looks[name]["text"] for name in directed_names if is_free}
        canvas.cloud = cloud(canvas, context, layout, variables)
    if is_plane and layout == "auto" and len(canvas.axes) > 1:
        _explain_lengths(canvas, analysis.fit)


def _layout(layer: CalibratedAxes, context: Context, has_curves: bool) -> str:
    """The layout that was asked for, unless the fan's arrows would be mistaken for others."""
    if layer.translation is not None:
        return "translated"
    if layer.choice.layout != "auto":
        return layer.choice.layout
    if layer.style.vectors:  # A vector is known by the axis that it lies on.
        return "center"
    return "rulers" if context.plan.replaces_axes and not has_curves else "auto"


def _explain_lengths(canvas: Canvas, fit: Ordination) -> None:
    if fit.shows_means:
        text = "Longer arrows separate the classes better."
        canvas.note(text, "Longer arrows separate better.")
    else:
        canvas.note("Longer arrows are better predicted.")


def _stretches(levels: Levels) -> tuple[Stretch, ...]:
    """The part of the axis that each level owns. Levels with one value share theirs."""
    assert levels.axis is not None
    values, tied = np.unique(levels.axis.values.round(9), return_inverse=True)
    edges = [-np.inf, *(values[1:] + values[:-1]) / 2, np.inf]
    texts = [
        " = ".join(map(display_name, levels.levels[tied == code])) for code in range(len(values))
    ]
    return tuple(Stretch(*parts) for parts in zip(edges, edges[1:], values, texts))


def _singled_out(context: Context, style: AxisStyle, names: Sequence[Hashable]) -> set[Hashable]:
    """The variables that the user has read a value on, or styled unlike the others."""
    named: set[Hashable] = set()
    unusual: set[Hashable] = set()
    for part in fields(style):
        if part.name == "names" or not isinstance(given := getattr(style, part.name), Style):
            continue
        named.update(given.keys or ())
        values = spread(given, names, None, "variables")
        [(usual, count)] = Counter(values).most_common(1)
        if len(names) - count <= min(len(names) / 3, _MOST_SINGLED_OUT):
            unusual.update(name for name, value in zip(names, values) if value != usual)
    if len(named) > _MOST_SINGLED_OUT:  # A look for every variable singles out none.
        named = set()
    return named | unusual | context.plan.needed_axes


def _emphasised(look: dict[str, Any], quality: float, limit: bool | float) -> dict[str, Any]:
    """Fade an axis as the user asks, or else dash one that reads its variable badly."""
    poor = look["linetype"] is None and limit is False and quality < _POOR_PREDICTIVITY
    look = look | {"poor": poor, "linetype": look["linetype"] or ("dashed" if poor else "solid")}
    if limit is not False:
        strength = quality if limit is True else quality >= limit
        look["opacity"] *= _FADED_OPACITY + (1 - _FADED_OPACITY) * strength
        if look["color"] == palette.AXIS_LINE:
            look["color"] = palette.AXIS_TEXT
    return look


def _cross_hairs(canvas: Canvas) -> None:
    """Where no axes meet at the origin, two faint lines show it."""
    ends = 10 * np.abs(canvas.bounds).max() * np.eye(2)
    canvas.segments(
        "frame", -ends, ends, behind=True, avoided=True, color=palette.AXIS_LINE, linewidth=0.3
    )


def _notes(
    canvas: Canvas,
    context: Context,
    fitted: Axes,
    choice: AxisChoice,
    is_free: bool,
    directed: set[Hashable],
) -> None:
    """A figure that is free to choose its axes says what it chose, once it has."""
    fit = context.analysis.fit
    chosen = (
        fitted.names
        if is_free
        else [fitted.names[position] for position in axis_choice.choose(fit, choice)]
    )
    if choice.which is None and len(chosen) < len(fitted.names):
        canvas.note(
            f"Axes: the {len(chosen)} best predicted of {len(fitted.names):,} variables.",
            kind="omission",
        )
    if flat := [display_name(name) for name in chosen if name not in directed]:
        canvas.note(
            f"No axis for {listed(flat, 4)}: no direction in these dimensions.", kind="omission"
        )
    if fit.table.preparation is not None and canvas.axes:
        if units := ROW_TRANSFORM_UNITS.get(fit.table.preparation.transformation.by_row):
            canvas.note(f"Ticks are {units}.", f"Ticks are {units}.", kind="caution")
        elif any(axis.path.scale for axis in canvas.axes):
            canvas.note("Ticks are in the original units.", "")
    if isinstance(fit.columns, ReadableColumns) and canvas.axes:
        full, brief = (f"Ticks are {units}." for units in fit.columns.ticks)
        canvas.note(full, brief, kind="caution")
    if fit.shows_means and canvas.axes:
        canvas.note("The axes are calibrated to predict the class means.", kind="detail")
    if (limit := context.axis_predictivity) is True:
        canvas.note("Fainter axes are less well predicted.")
    elif limit is not False:
        canvas.note(f"Faint axes have predictivity below {limit:g}.")
