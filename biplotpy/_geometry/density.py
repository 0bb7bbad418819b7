"""Gaussian kernel densities, binned so that their cost is linear in the rows."""

import numpy as np
from scipy.ndimage import gaussian_filter

from .._arrays import Array

_CELLS = {1: 512, 2: 160}


def kernel_density(
    white: Array, size: int, bandwidth: float, weights: Array | None = None
) -> tuple[list[Array], Array]:
    """Grid lines and the density on them, for points of unit covariance.

    The kernel's width is Scott's rule for ``size`` observations, times ``bandwidth``.
    """
    dims = white.shape[1]
    width = bandwidth * size ** (-1 / (dims + 4))
    bounds = np.column_stack([white.min(axis=0) - 4 * width, white.max(axis=0) + 4 * width])
    counts, edges = np.histogramdd(white, _CELLS[dims], bounds.tolist(), weights=weights)
    steps = np.ptp(bounds, axis=1) / _CELLS[dims]
    density = gaussian_filter(counts, width / steps, mode="constant")
    density /= density.sum() * steps.prod()
    return [(edge[1:] + edge[:-1]) / 2 for edge in edges], density


def highest_density_rings(grid: list[Array], density: Array, mass: float) -> list[Array]:
    """The closed outlines of the smallest region that holds this share of the mass."""
    falling = np.sort(density.ravel())[::-1]
    level = falling[np.searchsorted(falling.cumsum(), mass * falling.sum())]
    return rings_above(grid, density, level)


def rings_above(grid: list[Array], density: Array, level: float) -> list[Array]:
    """The closed outlines of the region where the density reaches a level."""
    from contourpy import contour_generator

    # A border of zeros closes any contour that would run off the grid.
    x, y = (np.pad(line, 1, "reflect", reflect_type="odd") for line in grid)
    generator = contour_generator(x, y, np.pad(density, 1).T, line_type="Separate")
    return [np.asarray(ring) for ring in generator.lines(level * (1 - 1e-9))]
