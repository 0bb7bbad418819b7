"""The layer of concentration and confidence ellipses (intervals in 1-D, ellipsoids in 3-D)."""

from typing import Any

import numpy as np
from scipy import special

from ..._arrays import Array
from ..._errors import BiplotError
from ..._geometry.polygons import unit_circle
from ..._input import Factor, arguments
from ..._linalg.linear import row_squares
from ..._methods.ordination import Ordination
from .. import Analysis
from ..inference import circularity, imputation
from ..inference.weight_cautions import fractional_weight_cautions, large_count_cautions
from ..styles import AreaStyle
from ..wording import in_words, percent
from .outline_layer import Outline, OutlineLayer, effective_size, whitened_groups

_CIRCLE_POINTS, _SPHERE_POINTS = 120, 1_200  # With this many vertices, an outline looks smooth.


class Ellipses(OutlineLayer):
    call = legend_argument = "ellipses"

    alphas: tuple[float, ...]  # These are coverages, such as 0.95, and not significance levels.
    kappas: tuple[float, ...]  # Radii in Mahalanobis distance. If given, they replace the alphas.
    of_mean: bool  # True gives confidence regions for the mean, and False concentration ellipses.

    @classmethod
    def from_arguments(
        cls, alpha: Any, kappa: Any, of: str, which: Any, style: AreaStyle
    ) -> "Ellipses":
        alphas = arguments.positive_numbers("alpha", alpha, 1)
        of_mean = arguments.choice("of", of, ("samples", "mean")) == "mean"
        if alphas[-1] == 1:
            raise BiplotError(
                "An ellipse with alpha=1 would be infinitely large. Give a value below 1."
            )
        if kappa is not None and (alphas != (0.95,) or of_mean):
            raise BiplotError(
                'kappa replaces alpha, and cannot be used with of="mean". Give only one of them.'
            )
        kappas = () if kappa is None else arguments.positive_numbers("kappa", kappa)
        return cls(which=which, alphas=alphas, kappas=kappas, of_mean=of_mean, style=style)

    @property
    def n_coverages(self) -> int:
        return len(self.kappas or self.alphas)

    def methods(self, analysis: Analysis) -> str:
        sizes = [f"radius {kappa:g}" for kappa in self.kappas] or list(map(percent, self.alphas))
        kind = "Confidence ellipses of the mean" if self.of_mean else "Concentration ellipses"
        groups = self.describe_groups(analysis)
        return f"{kind} ({in_words(sizes)}) were drawn for {groups}, assuming normal distributions."

    def compute(self, analysis: Analysis) -> list[Outline]:
        return analysis.cached(_ellipses, analysis.fit, analysis.groups, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        if not self.of_mean:
            return []
        fit = analysis.fit
        return [
            *circularity.ellipse_cautions(analysis),
            *fractional_weight_cautions(fit),
            *large_count_cautions(fit, "the size of the confidence ellipses"),
            *imputation.imputed_ellipse_cautions(fit.table, analysis.groups),
        ]

    def noun(self, rank: int) -> str:
        kind = "confidence" if self.of_mean else "concentration"
        return f"{kind} {('interval', 'ellipse', 'ellipsoid')[rank - 1]}"


def _unit_sphere(n_dims: int) -> Array:
    if n_dims == 1:
        return np.array([[-1.0], [1.0]])
    if n_dims == 2:
        return unit_circle(_CIRCLE_POINTS)
    steps = np.arange(_SPHERE_POINTS)  # A Fibonacci lattice covers the sphere evenly.
    height, angles = 1 - (2 * steps + 1) / len(steps), steps * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), height])


def _radii(request: Ellipses, sample_size: float, n_dims: int) -> list[tuple[float, float]]:
    """Return each ellipse's coverage, and its radius in Mahalanobis distance."""
    if request.kappas:
        return [(special.chdtr(n_dims, kappa**2), kappa) for kappa in request.kappas]
    if not request.of_mean:
        return [(alpha, np.sqrt(special.chdtri(n_dims, 1 - alpha))) for alpha in request.alphas]
    t2_factor = n_dims * (sample_size - 1) / (sample_size - n_dims) / sample_size
    return [
        (alpha, np.sqrt(t2_factor * special.fdtri(n_dims, sample_size - n_dims, alpha)))
        for alpha in request.alphas
    ]


def _ellipses(fit: Ordination, groups: Factor | None, request: Ellipses) -> list[Outline]:
    outlines = []
    for code, name, rows, whitened, center, unwhiten in whitened_groups(
        fit, groups, request.which, "ellipse"
    ):
        squared_mahalanobis, sample_size = row_squares(whitened), float(fit.count(rows))
        if fit.has_fractional_weights:
            sample_size = max(effective_size(fit.table.masses[rows]), fit.rank + 1)
        for coverage, radius in _radii(request, sample_size, fit.rank):
            ring = center + radius * _unit_sphere(fit.rank) @ unwhiten
            inside = rows[squared_mahalanobis <= radius**2]
            outlines.append(Outline(code, name, coverage, (ring,), inside))
    return outlines
