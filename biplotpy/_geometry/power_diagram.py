"""Power diagrams: the regions in which each level has the least ``offset - 2 z @ site``.

With the squared lengths of the sites as offsets these are Voronoi cells.
"""

from itertools import combinations

import numpy as np

from .._arrays import Array, row_blocks
from . import polygons

_TOLERANCE = 1e-9


def _tolerances(sites: Array, offsets: Array) -> tuple[float, float]:
    """Return the differences below which two sites, and two offsets, count as equal."""
    extent = float(np.ptp(sites, axis=0).max())
    size = float(max(np.abs(offsets).max(), np.abs(sites).max() ** 2))
    return _TOLERANCE * max(extent, np.sqrt(size) * 1e-3), _TOLERANCE * size


def owners(sites: Array, offsets: Array) -> Array:
    """Return for each level the first level that has the same site and offset."""
    site_slack, offset_slack = _tolerances(sites, offsets)
    same = np.abs(offsets[:, None] - offsets) <= offset_slack
    for coordinate in sites.T:
        same &= np.abs(coordinate[:, None] - coordinate) <= site_slack
    return same.argmax(axis=1)


def nearest(points: Array, sites: Array, offsets: Array) -> Array:
    """Return the level whose region contains each point."""
    distinct = np.flatnonzero(owners(sites, offsets) == np.arange(len(sites)))
    levels = np.empty(len(points), dtype=np.intp)
    for rows in row_blocks(len(points), len(distinct)):
        cost = offsets[distinct] - 2 * points[rows] @ sites[distinct].T
        levels[rows] = distinct[cost.argmin(axis=1)]
    return levels


def cells(sites: Array, offsets: Array, bounds: Array) -> list[Array]:
    """Return each level's polygon (m, 2) or interval (2, 1) in the bounds. It may be empty."""
    distinct = np.flatnonzero(owners(sites, offsets) == np.arange(len(sites)))
    site_slack, _ = _tolerances(sites, offsets)
    slack = 1e-12 * np.ptp(bounds, axis=1).max()
    regions = [np.empty((0, sites.shape[1]))] * len(sites)
    for level in distinct:
        others = distinct[distinct != level]
        normals = sites[others] - sites[level]
        limits = (offsets[others] - offsets[level]) / 2
        lengths = np.linalg.norm(normals, axis=1)
        apart = lengths > site_slack
        if (limits[~apart] < 0).any():  # Another level at the same site is nearer everywhere.
            continue
        normals = normals[apart] / lengths[apart, None]
        limits = limits[apart] / lengths[apart]
        if sites.shape[1] == 1:
            low = np.max(-limits[normals[:, 0] < 0], initial=bounds[0, 0])
            high = np.min(limits[normals[:, 0] > 0], initial=bounds[0, 1])
            if high - low > slack:
                regions[level] = np.array([[low], [high]])
        else:
            cell = polygons.clip(polygons.box(bounds), normals, limits, slack)
            if len(cell) > 2 and polygons.area(cell) > slack * np.ptp(cell):
                regions[level] = cell
    return regions


def triplets(sites: Array, offsets: Array) -> tuple[Array, Array, Array]:
    """Find where three levels tie: the levels (t, 3), points (t, 2) and which are virtual.

    A tie is virtual where a fourth level is nearer. Three levels whose boundaries
    are parallel have no point.
    """
    triples = np.array(list(combinations(range(len(sites)), 3)), int).reshape(-1, 3)
    edges = sites[triples[:, 1:]] - sites[triples[:, :1]]
    lengths = np.linalg.norm(edges, axis=2)
    site_slack, offset_slack = _tolerances(sites, offsets)
    determinants = edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]
    meet = np.abs(determinants) > site_slack * lengths.max(axis=1)
    triples, edges = triples[meet], edges[meet]
    limits = (offsets[triples[:, 1:]] - offsets[triples[:, :1]]) / 2
    points = np.linalg.solve(edges, limits[..., None])[..., 0]
    best = nearest(points, sites, offsets)

    def cost(levels: Array) -> Array:
        return offsets[levels] - 2 * np.einsum("ij,ij->i", points, sites[levels])

    slack = offset_slack + site_slack * np.abs(points).sum(axis=1)
    return triples, points, cost(best) < cost(triples[:, 0]) - slack


def back_projected(sites: Array, offsets: Array, squared: Array) -> Array | None:
    """Return the points of the plane that project onto each level in the levels' own space.

    ``squared`` holds the squared distances between the levels in the whole space. At such a
    point, every other level costs that much more. If there are many such points, the one
    nearest to the site is taken. There are none if the levels span directions that the plane
    cannot reach.
    """
    site_slack, _ = _tolerances(sites, offsets)
    edges = 2 * (sites - sites.mean(axis=0))
    left, singular, right = np.linalg.svd(edges, full_matrices=False)
    is_spanned = singular > site_slack
    excess = offsets - 2 * sites @ sites.T - squared
    excess -= excess.mean(axis=1, keepdims=True)
    moves = excess @ (left[:, is_spanned] / singular[is_spanned]) @ right[is_spanned]
    if np.abs(moves @ edges.T - excess).max() > 1e-7 * squared.max():
        return None
    return sites + moves
