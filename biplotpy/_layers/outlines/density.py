"""The layer of each group's kernel density: curves in one dimension, and contours in two."""

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas
from ..._errors import BiplotError
from ..._geometry import kernels
from ..._input import Factor
from ..._methods.ordination import Ordination
from .. import Analysis, Context, DrawingPlan
from .outline_layer import GroupLayer, Outline, check_not_solid, percent, whitened_groups

_LANE_HEIGHT = 2.5  # In one dimension, the curves share a lane of this height.


class Density(GroupLayer[list[Outline]]):
    call = "density"

    coverages: tuple[float, ...] | None  # Each contour encloses this share of the density.
    bandwidth: float
    # This is the kernel of a curve, and its bandwidth or the name of a rule for that.
    kernel: tuple[str, float | str] | None = None

    def compute(self, analysis: Analysis) -> list[Outline]:
        return analysis.cached(_densities, analysis.fit, analysis.groups, self)

    def extent(self, analysis: Analysis) -> list[Array]:
        return [ring for outline in self.compute(analysis) for ring in outline.rings]

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        if self.compute(context.analysis):
            plan.lanes.append(("density", _LANE_HEIGHT))

    def draw(self, canvas: Canvas, context: Context) -> None:
        outlines, style = self.compute(context.analysis), self.style
        if not outlines:
            return
        colors = context.by_group(style.color, "")
        fills = context.by_group(style.opacity, 0.25 if canvas.rank == 1 else 0.14)
        widths = context.by_group(style.linewidth, 0.5 if canvas.rank == 1 else 0.25)
        tallest = max(0 if line.heights is None else line.heights.max() for line in outlines)
        for outline in outlines:
            rings = list(outline.rings)
            if outline.heights is not None:
                lift = _LANE_HEIGHT * (0.92 * outline.heights / tallest - 0.5)
                rings = [canvas.place(rings[0], "density", lift)]
            canvas.shape(
                "density",
                rings,
                closed=True,
                behind=True,
                encloses_samples=True,
                group=outline.code,
                color=colors[outline.code],
                fill=fills[outline.code],
                opacity=0.9 if canvas.rank == 1 else 0.35,
                linewidth=widths[outline.code],
            )
        if canvas.rank == 1:
            canvas.note("Curves are kernel densities.")
        else:
            coverages = ", ".join(map(percent, sorted({outline.coverage for outline in outlines})))
            canvas.note(f"Contours hold {coverages} of the density.")


def _densities(fit: Ordination, groups: Factor | None, request: Density) -> list[Outline]:
    check_not_solid(fit, "density()")
    if fit.rank == 1 and request.coverages is not None:
        raise BiplotError(
            "levels are for contours, but in one dimension density() draws a curve. Leave levels "
            "out."
        )
    if fit.rank == 2 and request.kernel is not None:
        raise BiplotError(
            "kernel and h apply to the density curve in one dimension. In two dimensions, use "
            "density2d(h=)."
        )
    outlines = []
    for code, name, rows, points, center, unwhiten in whitened_groups(
        fit, groups, request.which, "density"
    ):
        weights = None if fit.table.weights is None else fit.table.weights[rows]
        if request.kernel is not None:
            (kernel, rule), scores = request.kernel, fit.scores[rows]
            width = kernels.rule_widths(scores, rule, kernel) if isinstance(rule, str) else [rule]
            widths = request.bandwidth * np.array(width)
            [line], heights = kernels.binned_density(scores, widths, kernel, [512], weights)
            outlines.append(Outline(code, name, 1, (line[:, None],), heights=heights))
            continue
        grid, heights = kernels.kernel_density(points, fit.count(rows), request.bandwidth, weights)
        if fit.rank == 1:
            line = center + grid[0][:, None] @ unwhiten
            outlines.append(Outline(code, name, 1, (line,), heights=heights / abs(unwhiten[0, 0])))
            continue
        for coverage in request.coverages or (0.25, 0.5, 0.75, 0.9):
            rings = kernels.highest_density_rings(grid, heights, coverage)
            outlines.append(
                Outline(code, name, coverage, tuple(center + ring @ unwhiten for ring in rings))
            )
    return outlines
