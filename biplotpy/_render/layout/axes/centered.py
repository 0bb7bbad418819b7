"""Axes that run across the panel, with their names in bands along its edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis, SampleCloud
from ...._canvas.paths import FURTHEST_ORIGIN
from ...._geometry import polygons
from ...text.metrics import is_untruncated
from ..window import PanelSpace, Window, legible_size
from .fit_to_panel import EDGE, bounding_box, visible_samples
from .names import Name, measured_name
from .placed import MOVED_INTO_VIEW, Arrangement, PlacedAxis
from .rim import NamesOnRim
from .straight_axis import AxisLine

_NEEDS_LEADER = 6.0  # A name that is further than this from its axis, in points, gets a leader.
# These are tried in order: factors for the font size and the width, and the most lines of a name.
_WAYS_TO_WRITE = ((1, 1, 2), (0.85, 1.15, 2), (0.85, 1.1, 3), (0.7, 1.7, 1))
_MAX_MARGIN = 0.38  # the share of the panel that the names on one side may take
_USUAL_MARGIN = 0.25  # Names that take more than this share of the height are written smaller.
_ATTEMPTS = 12  # at finding margins that hold the names


@dataclass(frozen=True)
class _AxisEnd:
    """Where an axis leaves the inner box, in points."""

    axis: Axis
    value: float
    point: Array
    heading: Array


def centered(space: PanelSpace, cloud: SampleCloud, axes: Sequence[Axis]) -> Arrangement:
    """The classical layout: every axis runs through the origin, from side to side."""
    given, frame = list(axes), space.window().limits
    axes = [_moved_into_view(axis, frame) if space.zoomed else axis for axis in given]
    notes = () if axes == given else (MOVED_INTO_VIEW,)
    window, placed_axes = across_the_panel(space, axes)
    if not axes[0].path.endless:
        return Arrangement(window, placed_axes, notes=notes)
    samples, calibrated = visible_samples(space, cloud), []
    for placed in placed_axes:
        line = AxisLine(placed.axis, samples, space)
        values = line.ticks(window.scale, line.length_at(placed.axis.path.values))
        calibrated.append(replace(placed, values=values, core=line.core_values))
    return Arrangement(window, calibrated, notes=notes)


def _moved_into_view(axis: Axis, frame: Array) -> Axis:
    """Move a straight axis into a zoom that it misses. It reads the same anywhere."""
    path, middle = axis.path, frame.mean(axis=1)
    if not path.endless:
        return axis
    direction = path.points[1] - path.points[0]
    shift = middle - path.points[0]
    shift -= direction * (shift @ direction) / (direction @ direction)
    if (np.abs(shift) <= FURTHEST_ORIGIN * np.ptp(frame, axis=1)).all():
        return axis
    return replace(axis, path=replace(path, points=path.points + shift))


def across_the_panel(space: PanelSpace, axes: Sequence[Axis]) -> tuple[Window, list[PlacedAxis]]:
    """Find margins that hold the names, and stop each axis at its own."""
    margins = np.zeros((2, 2))
    for attempt in range(_ATTEMPTS):
        window = space.window(margins)
        inner = np.column_stack([margins[:, 0], window.size - margins[:, 1]])
        ends = [end for axis in axes if (end := _high_end(axis, window, inner))]
        names, depths = _names_around(ends, inner, window, space) if ends else ([], margins)
        needed = np.minimum(depths, _MAX_MARGIN * window.size[:, None])
        if (needed <= margins + 0.5).all() and (attempt > 2 or np.allclose(needed, margins, 0, 1)):
            break
        # A new margin can send a name round a corner, so in the end they only grow.
        margins = needed if attempt < 3 else np.maximum(needed, margins)
    named = {end.axis: (name, end.value) for end, name in zip(ends, names)}
    placed = []
    for axis in axes:
        if len(spans := axis.path.spans(window.limits)):
            name, stop = named.get(axis, (None, np.inf))
            path = axis.path.cut(spans.min(), min(stop, spans.max()))
            placed.append(PlacedAxis(replace(axis, path=path), name))
    return window, placed


def _high_end(axis: Axis, window: Window, inner: Array) -> _AxisEnd | None:
    """The high end of a named axis, unless it stops inside the box."""
    spans = axis.path.spans(window.to_data(inner.T).T)
    if not (axis.text and len(spans)):
        return None
    value = spans.max(keepdims=True)[0]
    point = window.to_page(axis.path.points_at(value))[0]
    if np.abs(inner - point[:, None]).min() > 0.01:
        return None
    heading = window.steps_to_page(axis.path.heading(value)[0])
    return _AxisEnd(axis, float(value[0]), point, heading / np.hypot(*heading))


def _names_around(
    ends: list[_AxisEnd], inner: Array, window: Window, space: PanelSpace
) -> tuple[list[Name], Array]:
    """The names, in the first way of writing them that fits, and the margins that they need."""
    starts = np.array([end.point for end in ends])
    headings = np.array([end.heading for end in ends])
    for shrink, width_factor, n_lines in _WAYS_TO_WRITE:
        names, width = [], width_factor * max(0.2 * window.size[0], 50)
        for end in ends:
            size = space.text_size(legible_size(end.axis.label_size, shrink * end.axis.label_size))
            text = space.metrics.wrap_to_width(end.axis.text, size, width, n_lines)
            names.append(measured_name(end.axis, end.heading, text, size, space))
        rim = NamesOnRim(polygons.box(inner), 0, starts, headings, names)
        beyond = (bounding_box(rim.corners) - inner) * [-1, 1]
        are_whole = all(is_untruncated(name.text, end.axis.text) for name, end in zip(names, ends))
        if are_whole and (beyond[1] <= _USUAL_MARGIN * window.size[1]).all():
            break
    names = [
        replace(name, leader=line) if np.hypot(*(line[1] - line[0])) > _NEEDS_LEADER else name
        for name, line in zip(rim.names, np.stack([starts, rim.anchors], axis=1))
    ]
    return names, np.where(beyond > 0, beyond + EDGE, 0)
