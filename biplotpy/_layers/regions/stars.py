"""The layer that draws a line from each sample to the point of its own level."""

from dataclasses import dataclass

import numpy as np

from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..context import Context, DrawingPlan
from ..styles import line_look
from .drawing import VariableLayer, level_colors

_MAX_STARS = 5_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Stars(VariableLayer):
    call = "stars"

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.joined = self.variables(context.analysis)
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
