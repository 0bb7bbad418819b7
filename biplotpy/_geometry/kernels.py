"""Kernel densities and their contours. The points are binned, so that the cost is linear."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import gaussian_filter

from .._arrays import Array

# The number of bins in each direction, by the number of dimensions. A width that the user
# chooses may be narrow, and needs the finer bins.
_CELLS, _FINE_CELLS = {1: 512, 2: 160}, {1: 4_096, 2: 512}
# Each kernel's shape from -1 to 1, and its standard deviation there.
_KERNELS: dict[str, tuple[Callable[[Array], Array], float]] = {
    "gaussian": (lambda u: np.exp(-2 * u**2), 0.5),
    "rectangular": (np.ones_like, 3**-0.5),
    "triangular": (lambda u: 1 - np.abs(u), 6**-0.5),
    "epanechnikov": (lambda u: 1 - u**2, 5**-0.5),
    "biweight": (lambda u: (1 - u**2) ** 2, 7**-0.5),
    "cosine": (lambda u: 1 + np.cos(np.pi * u), (1 / 3 - 2 / np.pi**2) ** 0.5),
    "optcosine": (lambda u: np.cos(np.pi * u / 2), (1 - 8 / np.pi**2) ** 0.5),
}
KERNELS = tuple(_KERNELS)
RULES = {"nrd0": 0.9, "nrd": 1.06}  # These are the factors of Silverman and of Scott.


def rule_widths(points: Array, rule: str, kernel: str) -> Array:
    """Return the full width of the kernel in each dimension, by a rule of thumb."""
    deviation = points.std(axis=0, ddof=1)
    # The interquartile range of a normal distribution is 1.34 standard deviations.
    robust_deviation = np.ptp(np.quantile(points, [0.25, 0.75], axis=0), axis=0) / 1.34
    spread = np.where(robust_deviation > 0, np.minimum(deviation, robust_deviation), deviation)
    return 2 * RULES[rule] * spread * len(points) ** -0.2 / _KERNELS[kernel][1]


def binned_density(
    points: Array, widths: Array, kernel: str, counts: Sequence[int], weights: Array | None
) -> tuple[list[Array], Array]:
    """Return grid lines with ``counts`` points each, and the density on them.

    A width is that of the kernel's support. For the Gaussian kernel it is four standard
    deviations.
    """
    padding = widths * (0.9 if kernel == "gaussian" else 0.55)
    bounds = np.column_stack([points.min(axis=0) - padding, points.max(axis=0) + padding])
    n_bins = _FINE_CELLS[len(widths)]
    density, edges = np.histogramdd(points, n_bins, bounds.tolist(), weights=weights)
    density /= density.sum()
    grid = [np.linspace(low, high, count) for (low, high), count in zip(bounds, counts)]
    for line, edge, width in zip(grid, edges, widths):
        offsets = line - (edge[1:] + edge[:-1])[:, None] / 2
        # The midpoint rule gives the area under the kernel.
        area = _heights(kernel, np.arange(-3, 3, 1e-3) + 5e-4).sum() * 1e-3 * width / 2
        # Each product takes the first axis away, and adds its grid line as the last.
        density = np.tensordot(density, _heights(kernel, 2 * offsets / width) / area, (0, 0))
    return grid, density


def _heights(kernel: str, positions: Array) -> Array:
    heights = _KERNELS[kernel][0](positions)
    return heights if kernel == "gaussian" else np.where(np.abs(positions) < 1, heights, 0)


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
