"""Traces the decision regions of any classifier, by marching squares.

Marching squares finds the edges of the grid that a border crosses, and bisection finds
where. So borders are smooth whatever the rule, and neighbours share their vertices.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt

from .._arrays import Array

Reader = Callable[[Array], Array]
_CELLS = 240  # The grid has this many cells across the bounds, in each direction.
_GROWTH = 1.15  # Beyond the bounds, each cell is this much larger than the one before.
_BISECTIONS = 10  # They locate a border to about a thousandth of a cell.


@dataclass(frozen=True, eq=False)
class Region:
    """Outer rings run anticlockwise, and holes clockwise. On a line a ring is (2, 1)."""

    rings: list[Array]
    holes: list[bool]
    middle: Array | None  # The point farthest from its border, if it has any inside the bounds.


def regions(classify: Reader, count: int, bounds: Array, reach: float = 0.0) -> list[Region]:
    """Trace the region of each of ``count`` levels, up to ``reach`` or more beyond the bounds."""
    lines = [_grid_line(low, high, reach) for low, high in bounds]
    nodes = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    levels = classify(nodes.reshape(-1, len(bounds))).reshape(nodes.shape[:-1])
    outlines = [_outlines(levels == level) for level in range(count)]
    midpoints = np.vstack([ring for outline in outlines for ring, _ in outline])
    edges, edge_of = np.unique(midpoints, axis=0, return_inverse=True)
    ends = [tuple(end(edges).astype(int).T) for end in (np.floor, np.ceil)]
    crossings = _crossings(classify, nodes[ends[0]], nodes[ends[1]], levels[ends[0]])
    sizes = [len(ring) for outline in outlines for ring, _ in outline]
    rings = iter(np.split(crossings[edge_of.ravel()], np.cumsum(sizes)[:-1]))

    # The core is the part of the grid that lies inside the bounds.
    margins = [(len(line) - _CELLS - 1) // 2 for line in lines]
    core = tuple(slice(margin, margin + _CELLS + 1) for margin in margins)
    return [
        Region(
            [next(rings) for _ in outline],
            [is_hole for _, is_hole in outline],
            _innermost_point(levels[core] == level, nodes[core], np.ptp(bounds, axis=1)),
        )
        for level, outline in enumerate(outlines)
    ]


def _grid_line(low: float, high: float, reach: float) -> Array:
    step = (high - low) / _CELLS
    count = int(np.ceil(np.log1p(reach / step * (_GROWTH - 1)) / np.log(_GROWTH)))
    beyond = step * np.cumsum(_GROWTH ** np.arange(count))
    return np.concatenate([low - beyond[::-1], np.linspace(low, high, _CELLS + 1), high + beyond])


def _outlines(inside: Array) -> list[tuple[Array, bool]]:
    """Return rings that pass halfway between nodes, in grid units, and whether each is a hole."""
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


def _crossings(classify: Reader, starts: Array, stops: Array, levels: Array) -> Array:
    """Find by bisection where the level of each start ends, on the way to its stop."""
    for _ in range(_BISECTIONS):
        middles = (starts + stops) / 2
        is_same = (classify(middles) == levels)[:, None]
        starts, stops = np.where(is_same, middles, starts), np.where(is_same, stops, middles)
    return (starts + stops) / 2


def _innermost_point(inside: Array, nodes: Array, spans: Array) -> Array | None:
    if not inside.any():
        return None
    depth = distance_transform_edt(np.pad(inside, 1), spans)[(slice(1, -1),) * inside.ndim]
    return nodes[np.unravel_index(depth.argmax(), depth.shape)]
