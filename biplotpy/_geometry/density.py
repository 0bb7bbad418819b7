"""Gaussian kernel densities, binned so that their cost is linear in the rows."""

import numpy as np
from scipy.ndimage import gaussian_filter

from .._arrays import Array

_CELLS = {1: 512, 2: 160}  # The number of bins in each direction, by the number of dimensions.


def kernel_density(
    whitened: Array, size: int, bandwidth: float, weights: Array | None = None
) -> tuple[list[Array], Array]:
    """Return the grid lines and the density on them, for points of unit covariance.

    The kernel's width is Scott's rule for ``size`` observations, times ``bandwidth``.
    """
    dims = whitened.shape[1]
    width = bandwidth * size ** (-1 / (dims + 4))
    bounds = np.column_stack([whitened.min(axis=0) - 4 * width, whitened.max(axis=0) + 4 * width])
    counts, edges = np.histogramdd(whitened, _CELLS[dims], bounds.tolist(), weights=weights)
    steps = np.ptp(bounds, axis=1) / _CELLS[dims]
    density = gaussian_filter(counts, width / steps, mode="constant")
    density /= density.sum() * steps.prod()
    return [(edge[1:] + edge[:-1]) / 2 for edge in edges], density


def highest_density_rings(grid: list[Array], density: Array, mass: float) -> list[Array]:
    """Return the closed outlines of the smallest region that holds this share of the mass."""
    descending = np.sort(density.ravel())[::-1]
    level = descending[np.searchsorted(descending.cumsum(), mass * descending.sum())]
    return rings_above(grid, density, level)


def rings_above(grid: list[Array], density: Array, level: float) -> list[Array]:
    """Return the closed outlines of the region where the density reaches a level."""
    from contourpy import contour_generator

    # A border of zeros closes any contour that would run off the grid.
    x, y = (np.pad(line, 1, "reflect", reflect_type="odd") for line in grid)
    generator = contour_generator(x, y, np.pad(density, 1).T, line_type="Separate")
    return [np.asarray(ring) for ring in generator.lines(level * (1 - 1e-9))]
