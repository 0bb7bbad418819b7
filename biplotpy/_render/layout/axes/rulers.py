"""Axes that are moved out around the samples, as rulers, by a fixed rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis, SampleCloud
from ...._geometry.polygons import unit_circle
from ..boxes import CORNERS, NO_BOXES, boxes, distances_to_lines, line_boxes, overlaps
from ..window import PanelSpace
from .fit_to_panel import ScaledSamples, axes_to_draw, bounding_box, fit_to_panel, visible_samples
from .names import measured_name, wrapped_name
from .placed import Arrangement, PlacedAxis
from .straight_axis import MIN_COVERAGE, TICK, AxisLine, value_coverage

# The number of rulers is interpolated between these panel areas, in square points.
_AREAS, _RULER_COUNTS = (42_000, 90_000, 200_000, 330_000), (4, 8, 8, 11)
_GAP, _LABEL_GAP = 7.0, 5.0  # points between the samples and the first ruler
_BETWEEN = 7.0  # points between a ruler's numbers and the next ruler
_HEAD = 5.0  # points at the tip that are kept free of ticks
_NUMBER_ROOM = 17.0  # points between the last number of a ruler and any other ruler
_SHORTEST = 64.0  # points, which is room for two or three numbers
# A ruler clears an earlier one that is within the first angle of it, and may cross one beyond
# the second. Between the two it gives way gradually, so that no small turn moves it far.
_CLEARING_ANGLES = (22.0, 42.0)
_NAME_STEPS = np.arange(0, 90, 2.0)  # points by which a ruler may grow to free its name


@dataclass(frozen=True, eq=False)
class _Ruler:
    """An axis that is moved aside. Positions are in points from the origin of the data."""

    line: AxisLine
    ends: Array
    outward: Array

    @property
    def corners(self) -> Array:
        return np.vstack([self.ends, self.ends + self.line.number_depth * self.outward])

    @property
    def box(self) -> Array:
        half_depth = self.line.number_depth / 2
        middle = self.ends + half_depth * self.outward
        return line_boxes(middle[:1], middle[1:]) + [0, 0, 0, half_depth + TICK, 0, 0]


def rulers(space: PanelSpace, cloud: SampleCloud, axes: Sequence[Axis]) -> Arrangement | None:
    """Lay out rulers, or the axes of ``translate_axes``. None means that they do not fit."""
    is_translated = cloud.layout == "translated"
    samples = visible_samples(space, cloud)
    drawn = axes_to_draw(axes, int(np.interp(space.size.prod(), _AREAS, _RULER_COUNTS)))
    lines = _in_clockwise_order([AxisLine(axis, samples, space) for axis in drawn])
    names = []
    for line in lines:
        font_size = space.text_size(line.axis.label_size)
        text = wrapped_name(line.axis.text, font_size, space)
        names.append(measured_name(line.axis, line.heading, text, font_size, space))
    rooms = np.array([name.room for name in names])

    def draw(view: ScaledSamples) -> tuple[tuple[list[_Ruler], Array], Array]:
        if is_translated:
            laid_out = [_translated_ruler(line, view) for line in lines]
        else:
            laid_out = _rulers_around_samples(lines, view, space, cloud)
        centers = _name_centers(laid_out, rooms)
        corners = (centers[:, None] + rooms[:, None] / 2 * CORNERS).reshape(-1, 2)
        return (laid_out, centers), np.vstack([corners, *(ruler.corners for ruler in laid_out)])

    fitted = fit_to_panel(space, cloud, draw)
    if not (fitted.fits or is_translated):
        return None
    placed, scale = [], fitted.window.scale
    for ruler, center, name in zip(*fitted.drawing, names):
        line, outward = ruler.line, ruler.outward
        lengths = ruler.ends @ line.heading / scale
        tip = center @ line.heading - _clearance(name.room, line.heading)
        axis = line.moved(ruler.ends[0] @ line.left / scale, np.array([lengths[0], tip / scale]))
        name = name.at(center + fitted.origin)
        ticks = _ticks(ruler, fitted.drawing[0], scale)
        placed.append(PlacedAxis(axis, name, ticks, line.core_values, outward, not is_translated))
    return Arrangement(fitted.window, placed, extent=fitted.extent)


def _in_clockwise_order(lines: list[AxisLine]) -> list[AxisLine]:
    """Order the lines from the widest gap. The tips of a bundle then spread, as its names need."""
    angles = np.array([-np.arctan2(*line.heading[::-1]) for line in lines])
    order = np.argsort(angles, kind="stable")
    gaps = np.diff(angles[order], prepend=angles.max() - 2 * np.pi)
    return [lines[index] for index in np.roll(order, -gaps.argmax())]


def _translated_ruler(line: AxisLine, view: ScaledSamples) -> _Ruler:
    ends = view.scale * line.axis.path.points
    side = 1 if (ends[0] - view.hull.mean(axis=0)) @ line.left > 0 else -1
    return _Ruler(line, ends, side * line.left)


def _rulers_around_samples(
    lines: Sequence[AxisLine], view: ScaledSamples, space: PanelSpace, cloud: SampleCloud
) -> list[_Ruler]:
    """The rulers, each to the right of its own direction and outside earlier, similar ones.

    In this way the side turns smoothly with the direction, and a bundle of variables shares a side.
    """
    hull = view.hull
    gap = (_GAP + cloud.radius + (_LABEL_GAP if cloud.is_labelled else 0)) * space.mark_scale
    if space.zoomed:  # There is no room outside the samples, so the rulers lie among them.
        box, circle = bounding_box(hull), unit_circle(36)
        must_reach = box.mean(axis=1) + circle * np.ptp(box, axis=1) / 2
        hull = box.mean(axis=1) + circle * np.ptp(box, axis=1) / 5
    else:
        must_reach = np.vstack([hull, view.scale * cloud.read_points])
    laid_out: list[_Ruler] = []
    for line in lines:
        outward, projections = -line.left, must_reach @ line.heading
        lengths = np.array([projections.min(), projections.max()])
        lengths += np.array([-1, 1]) * max(4, (_SHORTEST - np.ptp(lengths)) / 2) + [0, _HEAD]
        nearest = offset = (hull @ outward).max() + gap
        for earlier in laid_out:
            angle = np.degrees(np.arccos(np.clip(line.heading @ earlier.line.heading, -1, 1)))
            clear = (earlier.corners @ outward).max() + _BETWEEN
            share = np.interp(angle, _CLEARING_ANGLES, [1, 0])
            offset = max(offset, nearest + share * (clear - nearest))
        ends = np.outer(lengths, line.heading) + offset * outward
        laid_out.append(_Ruler(line, ends, outward))
    return laid_out


def _ticks(ruler: _Ruler, laid_out: Sequence[_Ruler], scale: float) -> Array | None:
    """Keep the ticks off an end that another ruler touches, if the rest covers the samples."""
    line = ruler.line
    low, high = ruler.ends @ line.heading
    lengths = np.linspace(low, high - _HEAD, 100)
    others = np.array([other.ends for other in laid_out if other is not ruler])
    numbers = ruler.ends[0] + np.outer(lengths - low, line.heading)
    numbers += line.number_depth / 2 * ruler.outward
    clear = lengths[distances_to_lines(numbers, others) > _NUMBER_ROOM] if len(others) else lengths
    may_trim = len(clear) > 1 and line.axis.ticks is None
    ticks = line.ticks(scale, clear[[0, -1]] / scale) if may_trim else None
    if ticks is not None and len(ticks) > 1:
        covered = value_coverage(line.axis.path, ticks[0], ticks[-1], line.core_values)
        if covered > MIN_COVERAGE:
            return ticks
    return line.ticks(scale, lengths[[0, -1]] / scale)


def _clearance(room: Array, heading: Array) -> float:
    """How far beyond a tip the centre of a name must be, for the name to clear it."""
    return float(((room / 2 + 2) / np.maximum(np.abs(heading), 1e-9)).min())


def _name_centers(laid_out: Sequence[_Ruler], rooms: Array) -> Array:
    """Put each name at the tip of its ruler, which grows until the name is free."""
    bands = np.vstack([ruler.box for ruler in laid_out])
    taken = NO_BOXES
    for index, (ruler, room) in enumerate(zip(laid_out, rooms)):
        heading = ruler.line.heading
        steps = _clearance(room, heading) + _NAME_STEPS
        trials = boxes(ruler.ends[1] + steps[:, None] * heading, room)
        on_rulers = overlaps(trials, np.delete(bands, index, axis=0)).any(axis=1)
        on_names = overlaps(trials + [0, 0, 4, 0, 0, 0], taken).any(axis=1)
        name = trials[(on_rulers + 2 * on_names).argmin()]
        taken = np.vstack([taken, name])
        bands[index] = replace(ruler, ends=np.array([ruler.ends[0], name[:2]])).box[0]
    return taken[:, :2]
