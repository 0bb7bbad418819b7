"""The layer that draws the means of the clusters, or else the classes, or else the groups."""

import numpy as np

from ..._canvas import Canvas, Glyph, palette
from ..._canvas.continuous_scales import channels
from ..._input import Factor, Source
from .. import Analysis, Context, DrawingPlan
from ..analysis import mean_points, needs_groups
from .point_layer import PointLayer, check_points, has_labels, named_points

_MEAN_FILL = 0.45  # The fill is translucent, so that samples under a mean stay visible.


class MeanPoints(PointLayer[None]):
    call, draws_groups = "means", True

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        if means is not None:
            check_points(self.style, means.levels, "classes")

    def check(self, context: Context, final: bool) -> None:
        mean_factor = context.analysis.mean_factor
        if mean_factor is not None and self.is_requested:
            check_points(self.style, mean_factor.levels, "classes")
        elif final and self.is_requested:
            raise needs_groups("means()")

    def _factor(self, analysis: Analysis) -> Factor | None:
        """The factor whose means are drawn, if any are."""
        return analysis.mean_factor if self.is_requested or analysis.fit.shows_means else None

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        super().plan(plan, context)
        plan.has_requested_labels |= has_labels(self.style)
        if (factor := self._factor(context.analysis)) is not None:
            analysis = context.analysis
            plan.framed_points.append(analysis.cached(mean_points, analysis.fit, factor))

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis = context.analysis
        if (mean_factor := self._factor(analysis)) is None:
            return
        n_means = len(mean_factor.levels)
        points = analysis.cached(mean_points, analysis.fit, mean_factor)
        as_groups = mean_factor.same_as(analysis.groups)
        if as_groups:
            places = canvas.place_by_group(points, np.arange(n_means))
            shapes = context.plan.group_shapes
        else:
            places, shapes = canvas.place(points, "means"), ["D"] * n_means
        colors = ["" if as_groups else palette.INK] * n_means
        fill = _MEAN_FILL
        if self.style.shade_darker and as_groups:
            colors, fill = [_darken(color) for color in context.plan.group_colors], 1.0
        glyphs = named_points(
            canvas,
            "mean",
            self.style,
            places,
            mean_factor.levels,
            [
                Glyph("point", color, shape, palette.MEAN_SIZE, palette.INK, fill=fill)
                for color, shape in zip(colors, shapes)
            ],
            groups=np.arange(n_means) if as_groups else None,
            label=not as_groups,
            label_size=palette.LABEL_SIZE + (1 if n_means <= 5 else 0),
            is_read=True,
            is_heading=True,
        )
        canvas.glyphs["means"] = glyphs if as_groups else {}
        if glyphs:
            whose = "cluster means" if analysis.clusters else "means"
            canvas.note(f"Large outlined symbols are {whose}.", f"Outlined: {whose}.")


def _darken(color: str) -> str:
    return "#{:02x}{:02x}{:02x}".format(*(channels([color])[0] * 3 // 4))
