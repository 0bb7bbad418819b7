"""Axes that run across the panel, with their names in bands along its edges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from ...._arrays import Array
from ...._canvas.parts import Axis, SampleCloud
from ...._canvas.paths import FURTHEST_ORIGIN
from ...text.metrics import is_untruncated
from ..window import PanelSpace, Window, legible_size
from .fit_to_panel import visible_samples
from .names import name_room, offset_name
from .placed import MOVED_INTO_VIEW, Arrangement, Name, PlacedAxis
from .straight_axis import AxisLine

_EDGE = 4.0  # points between a name and the frame
_GAP, _LEADER_GAP = 3.0, 12.0  # points between an axis and its name, without and with a leader
_NEEDS_LEADER = 4.0  # A name that is moved by more points than this gets a leader.
# These are tried in order: factors for the font size and the width, and the most lines of a name.
_WAYS_TO_WRITE = ((1, 1, 2), (0.85, 1.15, 2), (0.85, 1.1, 3), (0.7, 1.7, 1))
_MAX_MARGIN = 0.38  # the share of the panel that the names on one side may take
_ATTEMPTS = 12  # at finding margins that hold the names
_BETWEEN = 6.0  # points between names in one row
# The names on one side, the value at which each axis stops, and the depth of the room taken.
_Band = tuple[list[Name], list[float], float]


@dataclass(frozen=True)
class _AxisEnd:
    """Where an axis leaves the inner box, in points."""

    axis: Axis
    value: float
    point: Array
    heading: Array
    outward: Array  # perpendicular to the side

    @property
    def runs_on(self) -> bool:
        """Whether the axis is straight and steep, so that it can be extended to a lifted name."""
        return self.axis.path.endless and bool(abs(self.heading[1]) > 1.5 * abs(self.heading[0]))

    def lifted_x(self, lift: float) -> float:
        """The x of the axis at a given distance beyond its end."""
        slant = self.heading[0] / abs(self.heading[1]) if self.runs_on else 0
        return float(self.point[0] + slant * lift)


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
        needed = np.zeros((2, 2))
        named: dict[Axis, tuple[Name | None, float]] = {}
        for (dim, side), ends in _ends_by_side(axes, window, inner).items():
            ends.sort(key=lambda end: end.point[1 - dim])
            if dim == 0:
                names, stops, depth = _names_in_column(ends, side, inner, window, space)
            else:
                names, stops, depth = _names_in_rows(ends, side, window, space)
            needed[dim, side] = min(depth + _EDGE, _MAX_MARGIN * window.size[dim])
            for end, written, stop in zip(ends, names, stops):
                named[end.axis] = offset_name(written, end.axis, end.outward), stop
        if (needed <= margins + 0.5).all() and (attempt > 2 or np.allclose(needed, margins, 0, 1)):
            break
        # A new margin can send a name round a corner, so in the end they only grow.
        margins = needed if attempt < 3 else np.maximum(needed, margins)
    placed = []
    for axis in axes:
        if len(spans := axis.path.spans(window.limits)):
            name, stop = named.get(axis, (None, np.inf))
            path = axis.path.cut(spans.min(), min(stop, spans.max()))
            placed.append(PlacedAxis(replace(axis, path=path), name))
    return window, placed


def _ends_by_side(
    axes: Sequence[Axis], window: Window, inner: Array
) -> dict[tuple[int, int], list[_AxisEnd]]:
    """The high ends of the axes, by the dimension and the side at which they leave."""
    box = window.to_data(inner.T).T
    by_side: dict[tuple[int, int], list[_AxisEnd]] = {}
    for axis in axes:
        spans = axis.path.spans(box)
        if not (axis.text and len(spans)):
            continue
        value = spans.max(keepdims=True)[0]
        point = window.to_page(axis.path.points_at(value))[0]
        heading = window.steps_to_page(axis.path.heading(value)[0])
        sides = np.argwhere(np.abs(inner - point[:, None]) < 0.01)
        if len(sides):
            dim, side = sides[0].tolist()
            end = _AxisEnd(axis, float(value[0]), point, heading, np.eye(2)[dim] * (2 * side - 1))
            by_side.setdefault((dim, side), []).append(end)
    return by_side


def _wrapped_names(
    ends: list[_AxisEnd], width: float, space: PanelSpace, fits: Callable[[Array], bool]
) -> tuple[list[str], list[float], Array]:
    """The names, their font sizes and extents, in the first way of writing them that fits."""
    for shrink, width_factor, n_lines in _WAYS_TO_WRITE:
        given = [end.axis.label_size for end in ends]
        font_sizes = [space.text_size(legible_size(size, shrink * size)) for size in given]
        texts = [
            space.metrics.wrap_to_width(end.axis.text, size, width_factor * width, n_lines)
            for end, size in zip(ends, font_sizes)
        ]
        extents = np.array(list(map(space.metrics.measure, texts, font_sizes)))
        if any("\n" in text for text in texts):
            extents[:, 1] += 2  # The lines of two names must not run together.
        extents = np.array(
            [name_room(end.axis, extent, end.outward) for end, extent in zip(ends, extents)]
        )
        is_complete = all(is_untruncated(text, end.axis.text) for text, end in zip(texts, ends))
        if is_complete and fits(extents):
            break
    return texts, font_sizes, extents


def _names_in_column(
    ends: list[_AxisEnd], side: int, inner: Array, window: Window, space: PanelSpace
) -> _Band:
    """Names at the left or right: each level with its axis, or led to it."""
    anchors = np.array([end.point[1] for end in ends])
    # The corners belong to the top and the bottom.
    low, high = max(inner[1, 0], 2), min(inner[1, 1], window.size[1] - 2)
    width = max(0.2 * window.size[0], 50)
    texts, font_sizes, extents = _wrapped_names(
        ends, width, space, lambda extents: extents[:, 1].sum() <= high - low
    )
    heights = extents[:, 1]
    packed = heights.cumsum() - heights / 2
    shifts = isotonic_regression(anchors - packed).x
    name_ys = packed + np.clip(shifts, low, high - heights.sum())
    needs_leaders = bool((np.abs(name_ys - anchors) > _NEEDS_LEADER).any())
    gap = _LEADER_GAP if needs_leaders else _GAP
    outward, edge, align = 2 * side - 1, inner[0, side], "left" if side else "right"
    names = []
    for index, end in enumerate(ends):
        center = np.array([edge + outward * (gap + extents[index, 0] / 2), name_ys[index]])
        name_edge = [edge + outward * (gap - 1), name_ys[index]]
        leader = np.array([end.point, name_edge]) if needs_leaders else None
        names.append(Name(texts[index], font_sizes[index], center, align, leader))
    return names, [end.value for end in ends], gap + extents[:, 0].max()


def _names_in_rows(ends: list[_AxisEnd], side: int, window: Window, space: PanelSpace) -> _Band:
    """Names at the top or bottom. Crowded ones step outward, like flags on their axes."""
    width = max(0.3 * window.size[0], 60)

    def depth(extents: Array) -> float:
        lifts, _ = _lifts_and_shifts(ends, extents, window.size[0])
        return float((lifts + extents[:, 1]).max()) + _GAP

    texts, font_sizes, extents = _wrapped_names(
        ends, width, space, lambda extents: depth(extents) <= 0.25 * window.size[1]
    )
    lifts, shifts = _lifts_and_shifts(ends, extents, window.size[0])
    outward = 2 * side - 1
    names, stops = [], []
    for index, end in enumerate(ends):
        is_beside_axis = abs(shifts[index]) > extents[index, 0] / 2
        rise = lifts[index] + (extents[index, 1] / 2 if is_beside_axis else 0)
        run = rise / abs(end.heading[1]) if end.runs_on else 0.0
        tip = end.point + run * end.heading
        height = end.point[1] + outward * (_GAP + lifts[index] + extents[index, 1] / 2)
        center = np.array([end.lifted_x(lifts[index]) + shifts[index], height])
        leader = None
        if lifts[index] and not end.runs_on:
            leader = np.array([tip, tip + [0, outward * (rise + _GAP)]])
        names.append(Name(texts[index], font_sizes[index], center, "center", leader))
        stops.append(end.value + run)
    return names, stops, depth(extents)


def _lifts_and_shifts(ends: list[_AxisEnd], extents: Array, width: float) -> tuple[Array, Array]:
    """How far out each name stands, and how far to the side of its axis.

    The names are taken from the two ends of the row inward, so that a lifted name passes
    over the shorter axes beside it.
    """
    n_names, row_height = len(ends), extents[:, 1].max() + 0.5
    lifts, shifts = np.zeros(n_names), np.zeros(n_names)
    taken: list[tuple[int, float, float]] = []  # the row, and the ends of a name
    waiting = set(range(n_names))
    for index in sorted(range(n_names), key=lambda index: -abs(index - (n_names - 1) / 2)):
        waiting.remove(index)
        half = extents[index, 0] / 2
        away = 1 if index >= n_names / 2 else -1
        for row in range(n_names + 1):
            x = ends[index].lifted_x(row * row_height)
            # The axes of the names that are still to come, or further out, cross this row.
            passing = [*waiting, *np.flatnonzero(lifts > row * row_height)]
            axis_xs = [ends[other].lifted_x(row * row_height) for other in passing]
            beside = [(low, high) for other_row, low, high in taken if other_row == row]
            middles = x + away * np.array([0, half / 2, half - 2, half + _GAP + 1])
            free = [
                middle
                for middle in np.clip(middles, half + 2, width - half - 2)
                if all(abs(middle - axis_x) > half + 1 for axis_x in axis_xs)
                and all(
                    middle + half + _BETWEEN < low or middle - half - _BETWEEN > high
                    for low, high in beside
                )
            ]
            # An axis may not run through a name on its way out.
            is_blocked = any(other_row > row and low < x < high for other_row, low, high in taken)
            if free and not is_blocked:
                break
        middle = free[0] if free else x
        lifts[index], shifts[index] = row * row_height, middle - x
        taken.append((row, middle - half, middle + half))
    return lifts, shifts
