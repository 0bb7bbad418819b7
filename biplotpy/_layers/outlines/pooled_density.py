"""The layer that shades the joint density of several groups' samples, with a colour bar."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._canvas.continuous_scales import ColorScale
from ..._errors import BiplotError
from ..._geometry import kernels
from ..._input import Factor, format_labels
from ..._input.arguments import select
from ..._methods.ordination import Ordination
from .. import Analysis, Context
from .outline_layer import GroupLayer

_MAX_CONTOURS = 10
_PALE_SHARE = 0.1  # Rulers may cross the shading where it is below this share of the peak.


@dataclass(frozen=True, eq=False)
class Surface:
    heights: Array  # Each band of colour starts at one of these heights.
    peak: float
    bands: list[list[Array]]  # Each band is the rings around all that is higher.


class PooledDensity(GroupLayer[Surface]):
    call = "density2d"

    colors: tuple[str, ...]
    widths: tuple[float, ...] | None  # These are the bandwidths along x and y.
    grid: tuple[int, ...]
    cuts: int
    contour_color: str | None

    def compute(self, analysis: Analysis) -> Surface:
        return analysis.cached(_surface, analysis.fit, analysis.groups, self)

    def extent(self, analysis: Analysis) -> list[Array]:
        return self.compute(analysis).bands[0]

    def draw(self, canvas: Canvas, context: Context) -> None:
        surface, groups = self.compute(context.analysis), context.analysis.groups
        canvas.ramp = ramp = ColorScale("Density", 0.0, surface.peak, self.colors)
        look = {"closed": True, "behind": True, "everywhere": True}
        colors = ramp.colors_of(surface.heights)
        for rings, height, color in zip(surface.bands, surface.heights, colors):
            is_deep = height >= _PALE_SHARE * surface.peak
            canvas.shape(
                "density",
                rings,
                color=color,
                fill=1.0,
                linewidth=0,
                encloses_samples=is_deep,
                **look,
            )
        if self.contour_color is not None:
            step = -(-self.cuts // _MAX_CONTOURS)
            line = {"color": self.contour_color, "opacity": 0.6, "linewidth": palette.LINEWIDTH / 2}
            for rings in surface.bands[step - 1 :: step]:
                canvas.shape("contour", rings, **line, **look)
        whose = "all the samples"
        if groups is not None and self.which is not None:
            whose = format_labels(groups.levels[select(self.which, groups.levels, "groups")])
        canvas.note(f"Shading is the density of {whose}.", f"Shading: density of {whose}.")


def _surface(fit: Ordination, groups: Factor | None, request: PooledDensity) -> Surface:
    if fit.rank != 2:
        raise BiplotError(
            "density2d() needs two dimensions. In one dimension use density(), and in three use "
            "ellipses()."
        )
    rows = np.arange(len(fit.scores))
    if groups is not None:
        rows = rows[np.isin(groups.codes, select(request.which, groups.levels, "groups"))]
    points = fit.scores[rows]
    if len(points) < 2 or not np.ptp(points, axis=0).all():
        raise BiplotError(
            "A density needs samples that vary in both dimensions. Name more groups in which=."
        )
    widths = np.array(request.widths or kernels.rule_widths(points, "nrd", "gaussian"))
    weights = None if fit.table.weights is None else fit.table.weights[rows]
    grid, heights = kernels.binned_density(points, widths, "gaussian", request.grid, weights)
    peak = float(heights.max())
    if not peak:
        raise BiplotError(
            "The kernel is so narrow that it falls between the lines of the grid. Raise h or n."
        )
    thresholds = peak * np.arange(1, request.cuts) / request.cuts
    bands = [kernels.rings_above(grid, heights, height) for height in thresholds]
    return Surface(thresholds, peak, bands)
