"""Smooths a variable over the plane with a thin-plate spline, and traces its contours."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from .._arrays import Array
from .._linalg.linear import group_means
from . import polygons

_MOST_KNOTS, _CELLS = 300, 18  # More points are averaged in a grid with so many cells on a side.
# These penalties, for points of unit spread and each of unit weight, run from a plane downwards.
_SMOOTHINGS = 1e9, *np.logspace(2, -3.5, 12)
_GRID = 150
_FEW_TIES = 0.1  # With more equal pairs of values, neighbours agree without being replicates.


@dataclass(frozen=True, eq=False)
class Smooth:
    """The fitted surface inside the hull of the points, and its leave-one-out errors."""

    grid: Array  # The x and the y of each node.
    heights: np.ma.MaskedArray
    errors: Array  # The squared error of each point, by the spline, a plane and the mean.
    has_replicates: bool  # A left-out point is then predicted by its twin.

    def contours(self, level: float) -> list[Array]:
        from contourpy import contour_generator

        generator = contour_generator(
            self.grid[0], self.grid[1], self.heights, line_type="Separate"
        )
        return [np.asarray(line) for line in generator.lines(level)]


def smooth(points: Array, values: Array, weights: Array) -> Smooth:
    """Take the smoothest spline whose error is within a standard error of the lowest."""
    center = points.mean(axis=0)
    size = np.sqrt(points.var(axis=0).sum())
    scaled, weights = (points - center) / size, weights / weights.mean()
    cells = scaled.round(9)
    if len(np.unique(cells, axis=0)) > _MOST_KNOTS:
        cells = np.round(_CELLS * scaled / np.ptp(scaled, axis=0))
    codes = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    totals = np.bincount(codes, weights)
    means = group_means(np.column_stack([scaled, values]), codes, len(totals), weights)
    knots, shares = means[:, :2], weights / totals[codes]

    def spline(heights: Array, smoothing: float) -> RBFInterpolator:
        return RBFInterpolator(knots, heights, smoothing=smoothing / totals)

    def left_out_errors(smoothing: float) -> Array:
        leverages = spline(np.eye(len(knots)), smoothing)(knots).diagonal()[codes] * shares
        residuals = values - spline(means[:, 2], smoothing)(scaled)
        return np.asarray(weights * (residuals / np.maximum(1 - leverages, 1e-9)) ** 2)

    errors = np.array([left_out_errors(smoothing) for smoothing in _SMOOTHINGS])
    excess = errors - errors[errors.mean(axis=1).argmin()]
    chosen = np.argmax(excess.mean(axis=1) <= excess.std(axis=1) / np.sqrt(len(values)))
    deviations = values - np.average(values, weights=weights)
    of_mean = weights * (deviations / (1 - weights / len(weights))) ** 2

    grid = np.array(np.meshgrid(*np.linspace(points.min(axis=0), points.max(axis=0), _GRID).T))
    nodes = grid.reshape(2, -1).T
    heights = spline(means[:, 2], _SMOOTHINGS[chosen])((nodes - center) / size)
    is_outside = ~polygons.contains(polygons.hull(points), nodes, 0)
    masked = np.ma.masked_array(heights, is_outside).reshape(_GRID, _GRID)
    nearest = KDTree(scaled).query(scaled, [2])[1][:, 0]
    by_chance = np.sum((np.unique(values, return_counts=True)[1] / len(values)) ** 2)
    has_replicates = bool(np.mean(values == values[nearest]) > 0.5 and by_chance < _FEW_TIES)
    return Smooth(grid, masked, np.array([errors[chosen], errors[0], of_mean]), has_replicates)
