"""The regions in which the picture predicts each level, with Gower's construction."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from .._arrays import Array
from .._canvas import palette
from .._canvas.canvas import Canvas
from .._canvas.parts import Entry, Glyph
from .._errors import BiplotError
from .._geometry import power_diagram
from .._input import arguments
from .._input.frames import display_name
from .._input.styles import spread
from .._methods.readers import Levels
from .analysis import Analysis
from .context import Context, Plan
from .shared.regions import NAMES_LANE, VariableLayer, draw_regions, level_colors, note_lost
from .styles import area_style

_MOST_NAMED_TRIPLETS = 5  # levels
_MOST_TRIPLET_LEVELS = 30
_TRIPLETS = {
    virtual: Glyph("point", palette.INK, "s", 1.8, hollow=virtual) for virtual in (False, True)
}


@dataclass(frozen=True, eq=False, kw_only=True)
class CategoryRegions(VariableLayer):
    call, stage = "category_regions", 11

    construction: bool = False
    borders: bool = True

    @classmethod
    def of_call(
        cls, variable: Any, construction: bool, borders: bool, color: Any, opacity: float | None
    ) -> "CategoryRegions":
        if arguments.is_many(opacity):
            raise BiplotError("opacity takes one value here, for all the levels.")
        return cls(
            which=arguments.selection(variable),
            construction=arguments.flag("construction", construction),
            borders=arguments.flag("borders", borders),
            style=area_style(color=color, opacity=opacity),
        )

    def compute(self, analysis: Analysis) -> list[int]:
        variables = super().compute(analysis)
        if analysis.fit.rank == 3 and self.asked:
            raise BiplotError(
                "category_regions() is for one or two dimensions: in three, the regions would "
                "hide each other. Use dims=2; predict() reads the levels in any."
            )
        return variables if analysis.fit.rank < 3 else []

    def check(self, context: Context, final: bool) -> None:
        fit, variables, color = (
            context.analysis.fit,
            self.variables(context.analysis),
            self.style.color,
        )
        levels = [fit.levels[at].levels for at in variables]
        if color and color.keys:
            spread(color, [name for own in levels for name in own], None, "levels")
        for at in variables:
            level_colors(context, at, color)
        most = max(map(len, levels), default=0)
        if self.construction and (fit.rank != 2 or most > _MOST_TRIPLET_LEVELS):
            raise BiplotError(
                "construction=True draws the triplets of levels in two dimensions, for up "
                f"to {_MOST_TRIPLET_LEVELS} levels. Leave it out."
            )

    def widened(self, bounds: Array, context: Context, expand: float) -> Array:
        if not self.construction:
            return bounds
        fit = context.analysis.fit
        return _with_triplets(bounds, [fit.levels[at] for at in self.variables(context.analysis)])

    def plan(self, plan: Plan, context: Context) -> None:
        plan.shaded = self.variables(context.analysis)
        plan.level_colors |= {at: level_colors(context, at, self.style.color) for at in plan.shaded}
        if plan.shaded:
            plan.lanes.append(NAMES_LANE)

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, plan, lost = context.analysis.fit, context.plan, []
        for at in plan.shaded:
            levels, colors, panel = fit.levels[at], plan.level_colors[at], context.panel_of(at)
            # A Voronoi cell is named by its own point, if that is drawn.
            named = not (fit.shows_cells and at in plan.joined)
            groups = [-1] * len(levels.levels)
            lost += draw_regions(
                canvas, context, levels, self.style, self.borders, colors, groups, named, panel
            )
            if self.construction:
                _construction(canvas, levels, panel)
        if len(plan.panels) == 1:
            name = display_name(fit.levels[plan.panels[0]].name)
            canvas.note(f"{'Regions predict' if plan.shaded else 'Stars join up'} {name}.")
        note_lost(canvas, lost)
        if self.construction:
            canvas.entries += [
                Entry("Triplet", (_TRIPLETS[False],)),
                Entry("Virtual triplet", (_TRIPLETS[True],)),
                Entry("Virtual boundary", (Glyph("line", palette.INK, linetype="dotted"),)),
            ]


def _construction(canvas: Canvas, levels: Levels, panel: int) -> None:
    """Gower's triplet points, and the lines on which those of one pair lie."""
    trios, points, virtual = power_diagram.triplets(levels.sites, levels.offsets)
    seen = canvas.holds(points)
    for kind, glyph in _TRIPLETS.items():
        canvas.mark("triplet", points[seen & (virtual == kind)], panel=panel, **glyph.as_mark())
    if len(levels.levels) <= _MOST_NAMED_TRIPLETS:
        texts = ["·".join(map(display_name, levels.levels[trio])) for trio in trios[seen]]
        canvas.label(
            "triplet",
            points[seen],
            text=texts,
            color=palette.AXIS_TEXT,
            size=palette.TICK_SIZE,
            clearance=1.8,
            panel=panel,
        )
    ends: list[Array] = []
    for pair in combinations(range(len(levels.levels)), 2):
        on_line = points[np.isin(trios, pair).sum(axis=1) == 2]
        if len(on_line) > 1:
            along = on_line[:, np.ptp(on_line, axis=0).argmax()]
            ends.append(on_line[[along.argmin(), along.argmax()]])
    if ends:
        starts, stops = np.stack(ends, axis=1)
        canvas.segments(
            "virtual",
            starts,
            stops,
            color=palette.INK,
            linetype="dotted",
            linewidth=0.4,
            panel=panel,
        )


def _with_triplets(bounds: Array, variables: list[Levels]) -> Array:
    """Widen the bounds for the triplets that lie no further off than the data are wide."""
    reach = np.ptp(bounds, axis=1).max()
    corners = [bounds.T]
    for levels in variables:
        points = power_diagram.triplets(levels.sites, levels.offsets)[1]
        near = points[(np.abs(points - bounds.mean(axis=1)) < 1.25 * reach).all(axis=1)]
        corners += [near - 0.08 * reach, near + 0.08 * reach]
    every = np.vstack(corners)
    return np.column_stack([every.min(axis=0), every.max(axis=0)])
