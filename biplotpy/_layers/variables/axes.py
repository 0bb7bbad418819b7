"""The layer of the calibrated axes: which are shown, and where they lie."""

from dataclasses import field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas
from ..._canvas.parts import tidy
from ..._canvas.paths import AxisPath
from ..._canvas.ticks import real_values, tick_values
from ..._errors import BiplotError
from ..._input import Factor, Source, arguments, styles
from ..._input.arguments import select
from ..._methods.column_axes import with_column_axes
from ..._methods.ordination import Ordination
from .. import Analysis, Context, DrawingPlan, Layer
from ..analysis import DEFAULT_EXPAND, bounding_box, expanded_box
from ..points.columns import ColumnPoints
from ..points.emphasis import Candidates, Emphasis, check_line_ranking
from ..styles import AxisStyle, given_looks, restyled
from . import axis_choice
from .axis_choice import AxisChoice
from .axis_drawing import draw_axes, draw_cross_hairs
from .new_variables import AddedVariables, added_variables
from .placement import without_added
from .prediction import Prediction
from .translation import Translation, check_translation, translate_paths

_MARKER_COUNT = 6


class CalibratedAxes(Layer[None]):
    """``axes`` chooses and styles them, and ``translate_axes`` moves them."""

    call = "axes"

    choice: AxisChoice = field(default_factory=AxisChoice)
    style: AxisStyle = field(default_factory=AxisStyle)
    translation: Translation | None = None
    emphasis: Emphasis = field(default_factory=Emphasis)

    def restyled(
        self, which: Any, min_predictivity: float | None, layout: str | None, **given: Any
    ) -> "CalibratedAxes":
        check_line_ranking(given["top_by"])
        emphasis, style = self.emphasis.changed(self.style, **given)
        choice = restyled(
            self.choice,
            which=which,
            top=emphasis.top,
            min_predictivity=min_predictivity,
            layout=layout,
        )
        return replace(self, is_requested=True, choice=choice, style=style, emphasis=emphasis)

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

    @property
    def is_wanted(self) -> bool:
        """Whether the user has asked for some axes, and not for none."""
        return bool(self.translation) or (self.is_requested and self.choice.which is not False)

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        select(self.choice.which, source.names, "variables")

    def plotted_fit(self, analysis: Analysis) -> Ordination:
        if self.is_requested or self.translation or analysis.layers.get(Prediction):
            return analysis.cached(with_column_axes, analysis.fit)
        return analysis.fit

    def check(self, context: Context, final: bool) -> None:
        fit = context.analysis.fit
        if self.translation:
            external = added_variables(context.analysis).external_axes
            check_translation(fit, self.translation, external)
        if not self.is_requested:
            return
        names = axis_choice.needed_axes(fit, "axes()").names
        select(self.fitted_choice(context.analysis).which, names, "variables with an axis")
        given_looks(self.style, names, "variables with an axis")
        self.emphasis.check(Candidates.lines(context.analysis, names))
        _check_layout(fit, self)
        if (self.style.vectors or self.style.unit_circle) and fit.rank == 1:
            raise BiplotError("vectors and unit_circle need two dimensions or three.")

    def _gives_way_to_points(self, analysis: Analysis) -> bool:
        """Whether the variables have axes, and are drawn as points instead."""
        has_points = analysis.layers[ColumnPoints].is_requested and analysis.fit.columns is None
        return has_points and not (self.is_requested or analysis.layers.get(Prediction))

    def undrawn_measures(self, analysis: Analysis) -> list[str]:
        return ["axis_predictivity"] if self._gives_way_to_points(analysis) else []

    def fitted_choice(self, analysis: Analysis) -> AxisChoice:
        """The choice without the names of added variables, whose axes are drawn anyway."""
        if self._gives_way_to_points(analysis):
            return replace(self.choice, which=False)
        which = without_added(added_variables(analysis), self.choice.which)
        if self.choice.top is None:
            return replace(self.choice, which=which)
        lines = Candidates.lines(analysis, axis_choice.all_axes(analysis.fit).names)
        return replace(self.choice, which=which, ranked=self.emphasis.ranking(lines))

    def paths(self, analysis: Analysis, bounds: Array, every: bool = False) -> list[AxisPath]:
        """The axes to draw, or all of them, with those of new variables last."""
        fit, new = analysis.fit, analysis.result(AddedVariables)
        fitted = axis_choice.all_axes(fit)
        chosen = np.arange(len(fitted.names))
        if not every:
            chosen = axis_choice.choose(fit, self.fitted_choice(analysis))
        paths = axis_choice.paths(fitted, chosen, bounds)
        if new is not None:
            which = None if every else analysis.layers[AddedVariables].which
            chosen = select(which, new.axes.names, "new variables")
            paths += axis_choice.paths(new.axes, chosen, bounds)
        if self.translation is None:
            return paths
        if not every:
            external = added_variables(analysis).external_axes
            return translate_paths(paths, fit, self.translation, external)
        drawn = {path.name: path for path in self.paths(analysis, bounds)}
        return [drawn.get(path.name, path) for path in paths]

    def markers(self, analysis: Analysis) -> pd.DataFrame:
        bounds = result_bounds(analysis)
        categorical = {levels.name for levels in analysis.fit.levels}
        paths = [p for p in self.paths(analysis, bounds, every=True) if p.name not in categorical]
        values = [tick_values(path, bounds, _MARKER_COUNT) for path in paths]
        places = [path.points_at(ticks) for path, ticks in zip(paths, values)]
        frame = tidy({"variable": [path.name for path in paths]}, places, len(bounds))
        frame.insert(1, "value", np.concatenate([[], *map(real_values, paths, values)]))
        return frame

    def widen_bounds(self, bounds: Array, context: Context, expand: float) -> Array:
        """Widen the bounds to hold any translated axes, without a further margin."""
        if self.translation is None or expand < 1:
            return bounds
        paths = self.paths(context.analysis, bounds)
        return bounding_box([bounds.T, *(path.points for path in paths)])

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.frames_every_row |= self.translation is not None

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis, plan = context.analysis, context.plan
        if self.is_wanted or not plan.replaces_axes:
            choice, paths = self.fitted_choice(analysis), self.paths(analysis, canvas.bounds)
            choice = replace(choice, layout=_layout(self, context))
            draw_axes(canvas, context, self.style, choice, paths, self.emphasis)
        elif plan.scales:
            # These axes stay on the origin in a zoom, since other lines may end on them.
            around_origin = bounding_box([canvas.bounds.T, -canvas.bounds.T])
            paths = [p for p in self.paths(analysis, around_origin) if p.name in plan.scales]
            choice = AxisChoice(which=False, layout="center")
            draw_axes(canvas, context, self.style, choice, paths, self.emphasis)
            canvas.has_frame_scale = True
        elif canvas.rank == 2 and plan.has_cross_hairs:
            draw_cross_hairs(canvas)


def result_bounds(analysis: Analysis) -> Array:
    """The box to which results such as ``markers_`` are cut, whatever the figure's size."""
    layer, box = analysis.layers[CalibratedAxes], analysis.box()
    if layer.translation is not None:
        box = expanded_box([box.T, *(path.points for path in layer.paths(analysis, box))], 1.05)
    return expanded_box([box.T], DEFAULT_EXPAND)


def _check_layout(fit: Ordination, layer: CalibratedAxes) -> None:
    layout = layer.choice.layout
    if layout != "auto" and layer.translation:
        raise BiplotError(
            f'translate_axes() has already placed the axes, so layout="{layout}" cannot place '
            "them too. Leave one of the two out."
        )
    if layout == "rulers" and (fit.rank == 3 or fit.axes.curves):
        raise BiplotError(
            'layout="rulers" moves straight axes in the plane. It cannot be used in three '
            "dimensions, or with curved axes, which would give other values if they moved. Use "
            'dims=2 and axes="regression", or leave layout out.'
        )
    if layout == "center" and fit.rank == 1:
        raise BiplotError(
            'In one dimension the axes are stacked as rulers, because with layout="center" they '
            "would all lie on one line. Leave layout out."
        )


def _layout(layer: CalibratedAxes, context: Context) -> str:
    """The layout that was asked for, unless the fan's arrows would be mistaken for others."""
    if layer.translation is not None:
        return "translated"
    if layer.choice.layout != "auto":
        return layer.choice.layout
    if layer.style.vectors:  # A vector is known by the axis that it lies on.
        return "center"
    has_curves = axis_choice.all_axes(context.analysis.fit).curves
    return "rulers" if context.plan.replaces_axes and not has_curves else "auto"
