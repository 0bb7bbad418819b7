"""The regions of any rule that gives each point a level, traced on a grid.

Marching squares finds the edges of the grid that a border crosses, and bisection finds
where. So borders are smooth whatever the rule, and neighbours share their vertices.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt

from .._arrays import Array

Reader = Callable[[Array], Array]
_CELLS = 240  # across the bounds, in each direction
_GROWTH = 1.15  # from one cell to the next, beyond them
_HALVINGS = 10


@dataclass(frozen=True, eq=False)
class Region:
    """Outer rings run anticlockwise, and holes clockwise. On a line a ring is (2, 1)."""

    rings: list[Array]
    holes: list[bool]
    middle: Array | None  # its deepest point inside the bounds, if it has any there


def regions(read: Reader, count: int, bounds: Array, reach: float = 0.0) -> list[Region]:
    """The region of each of ``count`` levels, in the bounds and at least ``reach`` beyond."""
    lines = [_grid_line(low, high, reach) for low, high in bounds]
    nodes = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    levels = read(nodes.reshape(-1, len(bounds))).reshape(nodes.shape[:-1])
    outlines = [_outlines(levels == level) for level in range(count)]
    places = np.vstack([ring for own in outlines for ring, _ in own])
    edges, edge_of = np.unique(places, axis=0, return_inverse=True)
    ends = [tuple(end(edges).astype(int).T) for end in (np.floor, np.ceil)]
    vertices = _crossings(read, nodes[ends[0]], nodes[ends[1]], levels[ends[0]])[edge_of.ravel()]
    sizes = [len(ring) for own in outlines for ring, _ in own]
    rings = iter(np.split(vertices, np.cumsum(sizes)[:-1]))

    near = tuple(slice((len(own) - _CELLS - 1) // 2, (len(own) + _CELLS + 1) // 2) for own in lines)
    return [
        Region(
            [next(rings) for _ in own],
            [is_hole for _, is_hole in own],
            _deepest(levels[near] == level, nodes[near], np.ptp(bounds, axis=1)),
        )
        for level, own in enumerate(outlines)
    ]


def _grid_line(low: float, high: float, reach: float) -> Array:
    step = (high - low) / _CELLS
    count = int(np.ceil(np.log1p(reach / step * (_GROWTH - 1)) / np.log(_GROWTH)))
    beyond = step * np.cumsum(_GROWTH ** np.arange(count))
    return np.concatenate([low - beyond[::-1], np.linspace(low, high, _CELLS + 1), high + beyond])


def _outlines(inside: Array) -> list[tuple[Array, bool]]:
    """Rings, in units of the grid, that pass halfway between nodes; and which are holes."""
    if inside.ndim == 1:
        changes = np.flatnonzero(np.diff(inside, prepend=False, append=False)) - 0.5
        return [(ends, False) for ends in np.clip(changes, 0, len(inside) - 1).reshape(-1, 2, 1)]
    from contourpy import contour_generator

    generator = contour_generator(z=inside.T.astype(float), fill_type="OuterOffset")
    return [
        (ring[:-1], number > 0)
        for points, offsets in zip(*generator.filled(0.5, 2))
        for number, ring in enumerate(np.split(np.asarray(points), np.asarray(offsets)[1:-1]))
    ]


def _crossings(read: Reader, starts: Array, stops: Array, levels: Array) -> Array:
    """Where, on the way from each start to its stop, the start's level ends."""
    for _ in range(_HALVINGS):
        middles = (starts + stops) / 2
        is_same = (read(middles) == levels)[:, None]
        starts, stops = np.where(is_same, middles, starts), np.where(is_same, stops, middles)
    return (starts + stops) / 2


def _deepest(inside: Array, nodes: Array, spans: Array) -> Array | None:
    if not inside.any():
        return None
    depth = distance_transform_edt(np.pad(inside, 1), spans)[(slice(1, -1),) * inside.ndim]
    return nodes[np.unravel_index(depth.argmax(), depth.shape)]
