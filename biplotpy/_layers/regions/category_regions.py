"""The layers that give each categorical variable a panel, with its regions or its stars."""

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._errors import BiplotError
from ..._input import display_name
from ..._input.styles import values_by_name
from .. import Analysis, Context, DrawingPlan
from ..styles import line_look
from .construction import draw_construction, with_construction
from .drawing import NAMES_LANE, VariableLayer, draw_regions, level_colors, note_missing_regions

_MAX_TRIPLET_LEVELS = 30
_MAX_STARS = 5_000


class CategoryRegions(VariableLayer):
    call = "category_regions"

    construction: bool = False
    borders: bool = True

    def compute(self, analysis: Analysis) -> list[int]:
        variables = super().compute(analysis)
        if analysis.fit.rank == 3 and self.is_requested:
            raise BiplotError(
                "category_regions() is for one or two dimensions, because in three the regions "
                "would hide each other. Use dims=2. predict() gives the predicted levels in any "
                "number of dimensions."
            )
        return variables if analysis.fit.rank < 3 else []

    def check(self, context: Context, final: bool) -> None:
        fit, color = context.analysis.fit, self.style.color
        variables = self.compute(context.analysis)
        levels = [fit.levels[variable].levels for variable in variables]
        if color and color.keys:
            values_by_name(color, [name for names in levels for name in names], None, "levels")
        for variable in variables:
            level_colors(context, variable, color)
        max_levels = max(map(len, levels), default=0)
        if self.construction and (fit.rank != 2 or max_levels > _MAX_TRIPLET_LEVELS):
            raise BiplotError(
                "construction=True draws the triplets of levels, which needs two dimensions and "
                f"up to {_MAX_TRIPLET_LEVELS} levels. Leave construction out."
            )

    def widen_bounds(self, bounds: Array, context: Context, expand: float) -> Array:
        if not self.construction:
            return bounds
        return with_construction(bounds, context.analysis.fit, self.compute(context.analysis))

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.shaded = self.compute(context.analysis)
        for variable in plan.shaded:
            plan.level_colors[variable] = level_colors(context, variable, self.style.color)
        if plan.shaded:
            plan.lanes.append(NAMES_LANE)

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, plan, without_region = context.analysis.fit, context.plan, []
        for variable in plan.shaded:
            levels, colors = fit.levels[variable], plan.level_colors[variable]
            # A Voronoi cell is named by its own point, if that is drawn.
            named = not (fit.geometry.has_cells and variable in plan.joined)
            groups, panel = [-1] * len(levels.levels), context.panel_of(variable)
            without_region += draw_regions(
                canvas, context, levels, self.style, self.borders, colors, groups, named, panel
            )
        if len(plan.panels) == 1:
            name = display_name(fit.levels[plan.panels[0]].name)
            canvas.note(f"{'Regions predict' if plan.shaded else 'Stars join up'} {name}.")
        note_missing_regions(canvas, without_region)
        if self.construction:
            panels = {variable: context.panel_of(variable) for variable in plan.shaded}
            draw_construction(canvas, fit, plan.level_colors, panels)


class Stars(VariableLayer):
    """The layer that draws a line from each sample to the point of its own level."""

    call = "stars"

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.joined = self.compute(context.analysis)
        for variable in plan.joined:
            plan.level_colors.setdefault(variable, level_colors(context, variable))

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis, style = context.analysis, self.style
        if not context.plan.joined:
            return
        places = context.sample_places(canvas)
        rows = np.arange(0, len(places), -(-len(places) // _MAX_STARS))
        if len(rows) < len(places):
            canvas.note(f"Stars are drawn for {len(rows):,} of the samples.", kind="omission")
        faint = 0.6 * palette.size_and_opacity(len(rows))[1]
        for variable in context.plan.joined:
            codes = analysis.fit.table.factors[variable].codes[rows]
            centers = canvas.place(analysis.fit.levels[variable].points, "levels")
            for code, color in enumerate(context.plan.level_colors[variable]):
                starts = places[rows[codes == code]]
                ends = np.broadcast_to(centers[code], starts.shape)
                look = line_look(style, color, faint, "solid", 0.35)
                canvas.segments("star", starts, ends, panel=context.panel_of(variable), **look)
