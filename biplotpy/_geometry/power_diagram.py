"""Regions in which one level has the least ``offset - 2 z @ site``.

With the squared lengths of the sites as offsets these are Voronoi cells.
"""

from itertools import combinations

import numpy as np

from .._arrays import Array, row_blocks
from . import polygons

_TOLERANCE = 1e-9


def _units(sites: Array, offsets: Array) -> tuple[float, float]:
    reach = float(np.ptp(sites, axis=0).max())
    size = float(max(np.abs(offsets).max(), np.abs(sites).max() ** 2))
    return _TOLERANCE * max(reach, np.sqrt(size) * 1e-3), _TOLERANCE * size


def owners(sites: Array, offsets: Array) -> Array:
    """For each level, the first one that the plane cannot tell from it."""
    near, level = _units(sites, offsets)
    same = np.abs(offsets[:, None] - offsets) <= level
    for coordinate in sites.T:
        same &= np.abs(coordinate[:, None] - coordinate) <= near
    return same.argmax(axis=1)


def nearest(points: Array, sites: Array, offsets: Array) -> Array:
    """The level that each point reads."""
    rivals = np.flatnonzero(owners(sites, offsets) == np.arange(len(sites)))
    found = np.empty(len(points), dtype=np.intp)
    for rows in row_blocks(len(points), len(rivals)):
        cost = offsets[rivals] - 2 * points[rows] @ sites[rivals].T
        found[rows] = rivals[cost.argmin(axis=1)]
    return found


def cells(sites: Array, offsets: Array, bounds: Array) -> list[Array]:
    """Each level's polygon (m, 2) or interval (2, 1) in the bounds; empty if none."""
    rivals = np.flatnonzero(owners(sites, offsets) == np.arange(len(sites)))
    near, _ = _units(sites, offsets)
    slack = 1e-12 * np.ptp(bounds, axis=1).max()
    found = [np.empty((0, sites.shape[1]))] * len(sites)
    for level in rivals:
        others = rivals[rivals != level]
        normals = sites[others] - sites[level]
        limits = (offsets[others] - offsets[level]) / 2
        lengths = np.linalg.norm(normals, axis=1)
        apart = lengths > near
        if (limits[~apart] < 0).any():  # a level at the same site is nearer everywhere
            continue
        normals = normals[apart] / lengths[apart, None]
        limits = limits[apart] / lengths[apart]
        if sites.shape[1] == 1:
            low = np.max(-limits[normals[:, 0] < 0], initial=bounds[0, 0])
            high = np.min(limits[normals[:, 0] > 0], initial=bounds[0, 1])
            if high - low > slack:
                found[level] = np.array([[low], [high]])
        else:
            cell = polygons.clip(polygons.box(bounds), normals, limits, slack)
            if len(cell) > 2 and polygons.area(cell) > slack * np.ptp(cell):
                found[level] = cell
    return found


def triplets(sites: Array, offsets: Array) -> tuple[Array, Array, Array]:
    """Levels (t, 3), points (t, 2) and virtual flags of the three-way ties.

    A tie is virtual where a fourth level is nearer. Three levels whose boundaries
    are parallel have no point.
    """
    trios = np.array(list(combinations(range(len(sites)), 3)), int).reshape(-1, 3)
    edges = sites[trios[:, 1:]] - sites[trios[:, :1]]
    lengths = np.linalg.norm(edges, axis=2)
    near, level = _units(sites, offsets)
    crossed = edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]
    meet = np.abs(crossed) > near * lengths.max(axis=1)
    trios, edges = trios[meet], edges[meet]
    gaps = (offsets[trios[:, 1:]] - offsets[trios[:, :1]]) / 2
    points = np.linalg.solve(edges, gaps[..., None])[..., 0]
    best = nearest(points, sites, offsets)

    def cost(levels: Array) -> Array:
        return offsets[levels] - 2 * np.einsum("ij,ij->i", points, sites[levels])

    slack = level + near * np.abs(points).sum(axis=1)
    return trios, points, cost(best) < cost(trios[:, 0]) - slack


def back_projected(sites: Array, offsets: Array, squared: Array) -> Array | None:
    """The points of the plane that project, on the levels' own space, onto each level.

    ``squared`` are the levels' distances in the whole space: at such a point, every other level
    costs that much more. Of many such points it is the nearest to the site. There are none if
    the levels span directions that the plane cannot reach.
    """
    near, _ = _units(sites, offsets)
    edges = 2 * (sites - sites.mean(axis=0))
    left, singular, right = np.linalg.svd(edges, full_matrices=False)
    seen = singular > near
    excess = offsets - 2 * sites @ sites.T - squared
    excess -= excess.mean(axis=1, keepdims=True)
    moves = excess @ (left[:, seen] / singular[seen]) @ right[seen]
    if np.abs(moves @ edges.T - excess).max() > 1e-7 * squared.max():
        return None
    return sites + moves
