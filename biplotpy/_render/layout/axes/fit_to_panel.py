"""Finds the largest size at which the samples, the axes and their names fit in a panel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis, SampleCloud
from ...._geometry import polygons
from ..window import PanelSpace, Window

Drawing = TypeVar("Drawing")

EDGE = 4.0  # points between the outermost name and the frame
_ATTEMPTS = 12
_FIRST_GUESS = 0.85  # of the scale at which the samples alone would fill the panel
_TOLERANCE, _ROUGH_TOLERANCE = 0.01, 0.06  # the share of the room that may stay unused
_MAX_INSET = 0.42  # of a zoom, from each side, so that some room is left in the middle
_SMALLEST = 0.12  # the share of their size that the samples keep, whatever is drawn around them


@dataclass(frozen=True, eq=False)
class ScaledSamples:
    """The samples at one scale. Places are in points from the origin of the data."""

    scale: float  # points for a unit of the data
    hull: Array
    box: Array  # [[left, right], [bottom, top]]: a zoom's room for lines, or else the hull's box


@dataclass(frozen=True, eq=False)
class FittedDrawing(Generic[Drawing]):
    drawing: Drawing
    view: ScaledSamples
    window: Window
    extent: Array  # the width and height of all that is drawn, in points
    fits: bool

    @property
    def origin(self) -> Array:
        """The origin of the data, in points from the panel's corner."""
        return self.window.to_page(np.zeros(2))


def bounding_box(points: Array) -> Array:
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def axes_to_draw(axes: Sequence[Axis], max_axes: int) -> list[Axis]:
    """Those asked for or of a second table, and the best ranked others up to ``max_axes``."""
    preferred = sorted(axes, key=lambda axis: (not axis.asked, axis.rank))[:max_axes]
    return [axis for axis in axes if axis.asked or axis.rank < 0 or axis in preferred]


def fit_to_panel(
    space: PanelSpace,
    cloud: SampleCloud,
    draw: Callable[[ScaledSamples], tuple[Drawing, Array]],
    roughly: bool = False,
    first_scale: float | None = None,
) -> FittedDrawing[Drawing]:
    """The drawing at about the largest scale that fits the panel, found by a bracketed search.

    ``draw`` returns the drawing for one scale of the samples, and its outermost points.
    """
    if space.zoomed:
        return _fit_zoom(space, cloud, draw)
    tolerance = _ROUGH_TOLERANCE if roughly else _TOLERANCE
    room, spans = space.size - 2 * EDGE, np.ptp(space.limits, axis=1)
    largest = float((room / spans).min())
    scale, low, high = first_scale or _FIRST_GUESS * largest, _SMALLEST * largest, largest
    best = None
    for _ in range(_ATTEMPTS):
        view = ScaledSamples(scale, scale * cloud.hull, scale * bounding_box(cloud.hull))
        drawing, outer = draw(view)
        box = bounding_box(np.vstack([outer, scale * space.limits.T]))
        extent = np.ptp(box, axis=1)
        overflow = float((extent / room).max())
        if overflow <= 1 or best is None or not best.fits:
            frame = box.mean(axis=1)[:, None] + np.outer(space.size / 2, [-1, 1])
            window = Window(np.zeros(2), space.size, frame / scale)
            best = FittedDrawing(drawing, view, window, extent + 2 * EDGE, overflow <= 1)
        low, high = (scale, high) if overflow <= 1 else (low, scale)
        if 1 - tolerance <= overflow <= 1 or high - low < tolerance * high:
            break
        # Words keep their size, so the scale must change by somewhat more than the overflow.
        guess = scale * ((1 - tolerance / 2) / overflow) ** 1.3
        scale = guess if low < guess < high else (low + high) / 2
    assert best is not None
    return best


def _fit_zoom(
    space: PanelSpace, cloud: SampleCloud, draw: Callable[[ScaledSamples], tuple[Drawing, Array]]
) -> FittedDrawing[Drawing]:
    """The drawing in a zoom. Its scale is fixed, so the lines are shortened until they fit."""
    window = space.window()
    frame = window.scale * window.limits + [EDGE, -EDGE]
    insets = np.zeros((2, 2))
    for _ in range(_ATTEMPTS):
        box = frame + insets * [1, -1]
        view = ScaledSamples(window.scale, part_in_box(window.scale * cloud.hull, box), box)
        drawing, outer = draw(view)
        overflow = (bounding_box(outer) - frame) * [-1, 1]
        if overflow.max() <= EDGE / 2:
            break
        grown = insets + np.where(overflow > 0, overflow + 1, 0)
        insets = np.minimum(grown, _MAX_INSET * np.ptp(frame, axis=1, keepdims=True))
    return FittedDrawing(drawing, view, window, window.size, bool(overflow.max() <= EDGE))


def part_in_box(hull: Array, box: Array) -> Array:
    """The part of a convex shape that is inside a box; if next to none is, the box itself."""
    part = polygons.clip(hull, *polygons.half_planes(polygons.box(box)), 0)
    is_unclipped = len(part) > 1 and np.array_equal(part, hull)
    is_large = polygons.area(part) > 0.01 * np.ptp(box, axis=1).prod()
    return part if is_unclipped or is_large else polygons.box(box)


def visible_samples(space: PanelSpace, cloud: SampleCloud) -> Array:
    """The samples that the scales must serve. An empty zoom has its corners instead."""
    if not space.zoomed:
        return cloud.samples
    window = space.window()
    visible = cloud.samples[window.holds(cloud.samples)]
    return visible if len(visible) > 4 else part_in_box(cloud.hull, window.limits)


def distance_to_box(start: Array, heading: Array, box: Array) -> float:
    """How far a ray runs before it leaves a box; zero if it has left already."""
    walls = np.where(heading > 0, box[:, 1], box[:, 0])
    moving = np.abs(heading) > 1e-9
    return max(float(((walls - start)[moving] / heading[moving]).min()), 0.0)
