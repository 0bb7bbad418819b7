"""Bags, ellipses and densities, a group at a time."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from .._arrays import Array
from .._errors import BiplotError, listed, warn
from .._geometry import bags, density, polygons
from .._geometry.linear import row_squares, whitening
from .._input.arguments import select
from .._input.factors import Factor
from .._methods.ordination import Ordination
from .._progress import track

ALL = "All"
_WEIGHT_STEPS = 2**20  # depth is a count, so fractions are taken in such steps of the largest


@dataclass(frozen=True, eq=False)
class BagRequest:
    which: Any
    alphas: tuple[float, ...]
    interpolate: bool


@dataclass(frozen=True, eq=False)
class EllipseRequest:
    which: Any
    alphas: tuple[float, ...]
    kappas: tuple[float, ...]
    of_mean: bool


@dataclass(frozen=True, eq=False)
class DensityRequest:
    which: Any
    masses: tuple[float, ...] | None
    bandwidth: float


@dataclass(frozen=True, eq=False)
class Outline:
    """Closed rings; in one dimension an interval, in three the points of a surface."""

    code: int
    group: Hashable
    level: float  # the coverage that was asked for
    rings: tuple[Array, ...]
    size: int = 0  # the rows of its group
    # The positions of the samples in it.
    inside: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    heights: Array | None = None  # of a density curve
    # Of a bag: the observations in its group and in it, and its share of the weight.
    count: int = 0
    count_inside: int = 0
    share_inside: float = np.nan

    @property
    def area(self) -> float:
        ring = self.rings[0]
        return float(np.ptp(ring)) if ring.shape[1] == 1 else polygons.area(ring)


def _members(
    fit: Ordination, groups: Factor | None, which: Any
) -> Iterator[tuple[int, Hashable, Array]]:
    if groups is None:
        yield 0, ALL, np.arange(len(fit.scores))
        return
    for code in track(np.sort(select(which, groups.levels, "groups")).tolist(), "Outlines"):
        yield code, groups.levels[code], np.flatnonzero(groups.codes == code)


def _warn_of_skipped(kind: str, skipped: list[Hashable], fit: Ordination) -> None:
    if skipped:
        flat = ("at one point", "on a line", "in a plane")[fit.rank - 1]
        warn(f"No {kind} for {listed(skipped)}: too few samples, or all {flat}.")


def _check_not_solid(fit: Ordination, call: str) -> None:
    if fit.rank == 3:
        raise BiplotError(f"{call} is defined in one and two dimensions. In three, use ellipses().")


def _bag_weights(fit: Ordination, rows: Array) -> Array | None:
    if fit.has_fractional_weights:
        masses = fit.table.masses[rows]
        return np.ceil(masses / masses.max() * _WEIGHT_STEPS).astype(np.int64)
    return None if fit.repeats is None else fit.repeats[rows]


def alpha_bags(fit: Ordination, groups: Factor | None, request: BagRequest) -> list[Outline]:
    _check_not_solid(fit, "alpha_bags()")
    outlines, skipped = [], []
    for code, name, rows in _members(fit, groups, request.which):
        weights = _bag_weights(fit, rows)
        found = bags.bags(fit.scores[rows], request.alphas, request.interpolate, weights)
        if found is None:
            skipped.append(name)
            continue
        outlines += [
            Outline(
                code,
                name,
                alpha,
                (ring,),
                len(rows),
                rows[inside],
                count=fit.count(rows),
                count_inside=fit.count(rows[inside]),
                share_inside=float(np.average(inside, weights=weights)),
            )
            for alpha, (ring, inside) in zip(request.alphas, found)
        ]
    _warn_of_skipped("bag", skipped, fit)
    return outlines


def _effective_size(weights: Array) -> float:
    """Kish's: so many equal rows would give as precise a mean."""
    masses = weights / weights.sum()
    return float(1 / (masses @ masses))


def _whitened(
    fit: Ordination, groups: Factor | None, which: Any, kind: str
) -> Iterator[tuple[int, Hashable, Array, Array, Array, Array]]:
    """Each group that has spread, with its points at unit covariance and the way back."""
    skipped = []
    for code, name, rows in _members(fit, groups, which):
        points, count = fit.scores[rows], fit.count(rows)
        weights = None if fit.table.weights is None else fit.table.weights[rows]
        if count < 3 or (maps := whitening(points, weights)) is None:
            skipped.append(name)
            continue
        center, forward, back = maps
        if fit.repeats is not None:
            # Each repeat is a degree of freedom, which a mere weight is not.
            shrink = np.sqrt((1 - 1 / _effective_size(fit.repeats[rows])) / (1 - 1 / count))
            forward, back = forward / shrink, back * shrink
        yield code, name, rows, (points - center) @ forward, center, back
    _warn_of_skipped(kind, skipped, fit)


def _unit_sphere(rank: int) -> Array:
    if rank == 1:
        return np.array([[-1.0], [1.0]])
    if rank == 2:
        angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    steps = np.arange(1_200)  # a Fibonacci lattice covers the sphere evenly
    height, angles = 1 - (2 * steps + 1) / len(steps), steps * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), height])


def _radii(request: EllipseRequest, size: float, rank: int) -> list[tuple[float, float]]:
    """Each ellipse's coverage, and its radius in standard deviations."""
    if request.kappas:
        return [(special.chdtr(rank, kappa**2), kappa) for kappa in request.kappas]
    if not request.of_mean:
        return [(a, np.sqrt(special.chdtri(rank, 1 - a))) for a in request.alphas]
    hotelling = rank * (size - 1) / (size - rank) / size
    return [
        (alpha, np.sqrt(hotelling * special.fdtri(rank, size - rank, alpha)))
        for alpha in request.alphas
    ]


def ellipses(fit: Ordination, groups: Factor | None, request: EllipseRequest) -> list[Outline]:
    outlines = []
    for code, name, rows, white, center, back in _whitened(fit, groups, request.which, "ellipse"):
        squared, size = row_squares(white), float(fit.count(rows))
        if fit.has_fractional_weights:
            size = max(_effective_size(fit.table.masses[rows]), fit.rank + 1)
        for level, radius in _radii(request, size, fit.rank):
            ring = center + radius * _unit_sphere(fit.rank) @ back
            inside = rows[squared <= radius**2]
            outlines.append(Outline(code, name, level, (ring,), len(rows), inside))
    return outlines


def densities(fit: Ordination, groups: Factor | None, request: DensityRequest) -> list[Outline]:
    _check_not_solid(fit, "density()")
    if fit.rank == 1 and request.masses is not None:
        raise BiplotError(
            "levels are for contours, and in one dimension density() draws a curve. Leave them out."
        )
    outlines = []
    for code, name, rows, white, center, back in _whitened(fit, groups, request.which, "density"):
        weights = None if fit.table.weights is None else fit.table.weights[rows]
        grid, heights = density.kernel_density(white, fit.count(rows), request.bandwidth, weights)
        if fit.rank == 1:
            line = center + grid[0][:, None] @ back
            outlines.append(Outline(code, name, 1, (line,), heights=heights / abs(back[0, 0])))
            continue
        for mass in request.masses or (0.25, 0.5, 0.75, 0.9):
            rings = density.highest_density_rings(grid, heights, mass)
            outlines.append(Outline(code, name, mass, tuple(center + r @ back for r in rings)))
    return outlines
