"""The default layout: every variable is an arrow from the origin, and some also get a scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from ...._arrays import Array, evenly_spaced_rows
from ...._canvas import palette
from ...._canvas.canvas import arc
from ...._canvas.parts import Axis, Note, SampleCloud
from ..boxes import Obstacles, boxes, line_boxes
from ..window import PanelSpace
from .drawn_axis import DrawnAxis
from .fit_to_panel import (
    FittedDrawing,
    ScaledSamples,
    axes_to_draw,
    bounding_box,
    distance_to_box,
    fit_to_panel,
    visible_samples,
)
from .names import Name, measured_name, wrapped_name
from .placed import MOVED_INTO_VIEW, Arrangement, PlacedArrow, PlacedAxis
from .rim import NamesOnRim
from .scale_choice import ScaleChooser, is_opposed
from .straight_axis import AxisLine

# The numbers of names and of scales are interpolated between two panel areas, in square points.
_AREAS, _NAME_COUNTS, _SCALE_COUNTS = (40_000, 100_000), (10, 22), (3, 4)
# With more variables, their names are written smaller.
_VARIABLE_COUNTS, _NAME_SIZES = (8, 16), (1.0, 0.88)
_BOLD_SIZE = 0.95  # Bold letters are wider, so they are set a little smaller.
# The longest arrow is between these shares of the longer side of the samples.
# The lower share is less in a small panel, where arrows would take the samples' room.
_MIN_ARROW_SHARES, _MAX_ARROW_SHARE = (0.26, 0.41), 0.52
# If the low end of a scale lies along another arrow, it stops this many points beyond the
# central 90% of the samples.
_PAST_CORE = 25.0
_CLEAR_ANGLE = 20.0  # degrees from every other arrow, at which a low end may go unnamed
_SHORTEST_ARROW = 8.0  # points
_SHORTEST_HALF = 0.14  # of the panel's side: each half of a scale has room for a number
_MARGIN, _LABEL_MARGIN = 3.0, 5.0  # points between the samples and the names
_MEAN_WIDTH = 7.0  # points: no number may cover the middle of a mean
_ASIDE = "Near-parallel axes are moved apart."
_DEFAULT_GREYS = (palette.AXIS_LINE, palette.AXIS_TEXT)
_SCALE_COLORS: dict[str, Any] = {
    "color": palette.SCALE_LINE,
    "name_color": palette.SCALE_INK,
    "text_color": palette.SCALE_INK,
}
# Shares of a zoom: the arrows start this far inside its edges, and curves end this far inside.
_HUB_INSET, _CURVE_INSET = 0.06, 0.12
_ATTEMPTS = 3  # at choosing the scales
_MAX_SAMPLES = 1_000  # This many are enough to tell where the samples are dense.


@dataclass(frozen=True, eq=False)
class _Ray:
    """One variable at one scale. Places are in points from the origin of the data."""

    line: AxisLine
    start: Array
    shaft: Array
    scale_ends: Array | None  # of its calibrated axis, if it has one
    name: Name
    end: Array  # where its line leaves the rim
    anchor: Array  # where its line meets its name


def fan(space: PanelSpace, cloud: SampleCloud, axes: Sequence[Axis]) -> Arrangement:
    """Lay out the arrows alone, choose at that size which get scales, and lay out again.

    The scales take room, so the choice is checked at the final size, and made anew if it fails.
    """
    area = space.size.prod()
    layout = _Fan(space, cloud, axes)
    fitted = fit_to_panel(space, cloud, partial(layout.rays, {}), roughly=True)

    def draw(line: AxisLine, shift: float) -> DrawnAxis:
        start = layout.hub(fitted.view) + shift * line.left
        ends = layout.scale_ends(line, start, fitted.view)
        placed = _calibrated_axis(line, start, ends, fitted.window.scale)
        return DrawnAxis(placed, fitted.window, space)

    def mean_boxes() -> Obstacles:
        places = fitted.window.to_page(cloud.read_points)
        return Obstacles(boxes(places, np.full(2, _MEAN_WIDTH * space.mark_scale)))

    max_scales, candidates = round(np.interp(area, _AREAS, _SCALE_COUNTS)), layout.lines
    for _ in range(_ATTEMPTS):
        chooser = ScaleChooser(draw, mean_boxes(), _clutter(fitted, space, cloud))
        rays = partial(layout.rays, chooser.choose(candidates, max_scales))
        fitted = fit_to_panel(space, cloud, rays, first_scale=fitted.view.scale)
        arrangement, taken = _arrangement(fitted, layout), mean_boxes()
        centers = np.array([ray.name.center for ray in fitted.drawing]) + fitted.origin
        taken.add(boxes(centers, np.array([ray.name.room for ray in fitted.drawing])))
        drawn = [DrawnAxis(placed, fitted.window, space) for placed in arrangement.axes]
        unasked = [scale for scale in drawn if not scale.axis.asked]
        failed = [scale.axis for scale in unasked if not scale.reads_well(drawn, taken)]
        if not failed or len(candidates) <= 2:
            break
        worst = min(failed, key=lambda axis: axis.merit).path.name
        candidates = [line for line in candidates if line.axis.path.name != worst]
    return arrangement


def _clutter(fitted: FittedDrawing[list[_Ray]], space: PanelSpace, cloud: SampleCloud) -> Obstacles:
    """The samples and the arrows, on which a number would rather not lie."""
    places = fitted.window.to_page(evenly_spaced_rows(cloud.samples, _MAX_SAMPLES))
    clutter = Obstacles(boxes(places, np.full(2, 2 * cloud.radius * space.mark_scale)))
    shafts = np.reshape([ray.shaft for ray in fitted.drawing if len(ray.shaft) == 2], (-1, 2, 2))
    clutter.add(line_boxes(*(shafts + fitted.origin).swapaxes(0, 1)))
    return clutter


def fan_extent(space: PanelSpace, cloud: SampleCloud, axes: Sequence[Axis]) -> Array:
    """About the width and height that the fan needs, found quickly from its arrows alone."""
    rays = partial(_Fan(space, cloud, axes).rays, {})
    return fit_to_panel(space, cloud, rays, roughly=True).extent


class _Fan:
    def __init__(self, space: PanelSpace, cloud: SampleCloud, axes: Sequence[Axis]):
        self.space, self.cloud = space, cloud
        axes = axes_to_draw(axes, int(np.interp(space.size.prod(), _AREAS, _NAME_COUNTS)))
        samples = visible_samples(space, cloud)
        self.center = _meeting_point(space, axes[0])
        self.lines = [
            AxisLine(_visible_part(axis, space, cloud), samples, space, self.center)
            for axis in axes
        ]
        self.headings = np.array([line.heading for line in self.lines])
        self.opposed = {line for line in self.lines if is_opposed(line, self.lines)}
        merits = np.array([axis.merit for axis in axes])
        self.arrow_shares = np.sqrt(merits / merits.max())
        self._name = cache(self._measured_name)

    def hub(self, view: ScaledSamples) -> Array:
        """Where the arrows start. In a zoom they must have room on every side."""
        hub = view.scale * self.center
        if not self.space.zoomed or not self.lines[0].axis.path.endless:
            return hub
        inset = _HUB_INSET * np.ptp(view.box, axis=1)
        return np.clip(hub, view.box[:, 0] + inset, view.box[:, 1] - inset)

    def rays(self, shifts: dict[AxisLine, float], view: ScaledSamples) -> tuple[list[_Ray], Array]:
        """Lay out the fan. ``shifts`` has the lines with a scale, and how far aside each lies."""
        hub = self.hub(view)
        starts = np.array([hub + shifts.get(line, 0) * line.left for line in self.lines])
        shafts, scale_ends = [], []
        for line, start, length in zip(self.lines, starts, self._arrow_lengths(hub, view)):
            is_curve = line in shifts and not line.axis.path.endless
            straight = np.array([start, start + length * line.heading])
            shafts.append(_curved_shaft(line, view.scale, length) if is_curve else straight)
            scale_ends.append(self.scale_ends(line, start, view) if line in shifts else None)

        margin = _MARGIN + self.cloud.radius + (_LABEL_MARGIN if self.cloud.is_labelled else 0)
        arcs = [arc(s[0], s[-1], line.axis.margin) for s, line in zip(shafts, self.lines)]
        scales = [ends for ends in scale_ends if ends is not None]
        inner = np.vstack([view.hull, *shafts, *arcs, *scales])
        names = [self._name(line, line in shifts) for line in self.lines]
        rim = NamesOnRim(inner, margin * self.space.mark_scale, starts, self.headings, names)
        rays = map(_Ray, self.lines, starts, shafts, scale_ends, rim.names, rim.ends, rim.anchors)
        return list(rays), np.vstack([inner, rim.corners])

    def _arrow_lengths(self, hub: Array, view: ScaledSamples) -> Array:
        """The length of each arrow in points: the root of its merit, times one common factor."""
        rooms = np.array([distance_to_box(hub, heading, view.box) for heading in self.headings])
        min_share = np.interp(self.space.size.prod(), _AREAS, _MIN_ARROW_SHARES)
        side = np.ptp(view.box, axis=1).max()
        longest_in_box = (rooms / self.arrow_shares).min()
        longest = np.clip(longest_in_box, min_share * side, _MAX_ARROW_SHARE * side)
        if self.space.zoomed:
            longest = min(longest, longest_in_box)
        return np.maximum(longest * self.arrow_shares, _SHORTEST_ARROW)

    def scale_ends(self, line: AxisLine, start: Array, view: ScaledSamples) -> Array:
        """The two ends of a straight scale, or all the points of a curve.

        A scale reaches the readings of all the samples, unless that takes it outside the box
        around them. It then reaches at least the middle 90%, and the points that are read.
        """
        if not line.axis.path.endless:
            return view.scale * line.axis.path.points
        must_reach = view.scale * self.cloud.read_points
        shortest = _SHORTEST_HALF * np.sqrt(self.space.size.prod())
        ends = []
        for sign in (-1, 1):
            heading = sign * line.heading
            room = distance_to_box(start, heading, view.box)
            core = (sign * view.scale * line.core).max() - start @ heading
            length = max(min(((view.hull - start) @ heading).max(), room), core + 8, shortest)
            if sign < 0:
                # The low end stops at the last value that the variable can have.
                last = start @ line.heading - view.scale * line.length_at(line.lowest_value())
                length = min(length, max(last + 1, _SHORTEST_ARROW))
            if sign < 0 and line in self.opposed:
                length = min(length, max(core + _PAST_CORE, shortest))
            length = max(length, ((must_reach - start) @ heading).max(initial=0) + 2)
            ends.append(start + (min(length, room) if self.space.zoomed else length) * heading)
        return np.array(ends)

    def _measured_name(self, line: AxisLine, has_scale: bool) -> Name:
        axis, space = line.axis, self.space
        shrink = np.interp(len(self.lines), _VARIABLE_COUNTS, _NAME_SIZES)
        shrink *= _BOLD_SIZE if has_scale else 1
        font_size = space.text_size(axis.label_size, 1 if axis.has_label_size else shrink)
        text, level = wrapped_name(axis.text, font_size, space), ""
        if axis.level_intervals and not has_scale:
            level = wrapped_name(f"({axis.level_intervals[-1].text})", font_size, space)
        return measured_name(axis, line.heading, text, font_size, space, has_scale, level)


def _meeting_point(space: PanelSpace, axis: Axis) -> Array:
    """The origin, or the middle of the view if the origin is outside it or near a zoom's edge."""
    if not axis.path.endless:
        return np.zeros(2)
    limits = space.window().limits if space.zoomed else space.limits
    middle = limits.mean(axis=1)
    # In a zoom the frame cannot grow, so an origin near it would leave the axes no room.
    is_in_sight = (np.abs(middle) <= (0.33 if space.zoomed else 0.5) * np.ptp(limits, axis=1)).all()
    return np.zeros(2) if is_in_sight else middle


def _visible_part(axis: Axis, space: PanelSpace, cloud: SampleCloud) -> Axis:
    """Cut a curve to the box around the samples, or to the middle of a zoom."""
    if axis.path.endless:
        return axis
    box = bounding_box(cloud.hull)
    if space.zoomed:
        limits = space.window().limits
        box = limits + _CURVE_INSET * np.ptp(limits, axis=1, keepdims=True) * [1, -1]
    spans = axis.path.spans(box)
    return replace(axis, path=axis.path.cut(spans.min(), spans.max())) if len(spans) else axis


def _curved_shaft(line: AxisLine, scale: float, length: float) -> Array:
    """The part of a curve that starts nearest to the origin and has a given length."""
    points = scale * line.axis.path.points
    travelled = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    start = min(travelled[np.hypot(*points.T).argmin()], travelled[-1] - _SHORTEST_ARROW)
    stops = np.linspace(start, min(start + length, travelled[-1]), 30)
    return np.column_stack([np.interp(stops, travelled, column) for column in points.T])


def _calibrated_axis(
    line: AxisLine, start: Array, ends: Array, scale: float, name: Name | None = None
) -> PlacedAxis:
    """The axis of a line that starts at ``start``, cut at ``ends``, and with its ticks chosen."""
    if not line.axis.path.endless:
        return PlacedAxis(line.axis, name, None, line.core_values)
    lengths = ends @ line.heading / scale
    # A number at the very tip would run into the name.
    ticks = line.ticks(scale, lengths - [0, (_MARGIN + 2 if name else 0) / scale])
    axis = line.moved(start @ line.left / scale, lengths)
    return PlacedAxis(axis, name, ticks, line.core_values, in_fan=True)


def _arrangement(fitted: FittedDrawing[list[_Ray]], layout: _Fan) -> Arrangement:
    axes, arrows, origin, scale = [], [], fitted.origin, fitted.window.scale
    is_classical = all(ray.scale_ends is not None for ray in fitted.drawing)
    # A colour that singles out a variable must not have to compete with that of the scales.
    has_user_colors = any(line.axis.color not in _DEFAULT_GREYS for line in layout.lines)
    for ray in fitted.drawing:
        axis, shaft = ray.line.axis, ray.shaft + origin
        name = replace(ray.name, center=ray.name.center + origin)
        if ray.scale_ends is None:
            guide = np.array([ray.shaft[-1], ray.end, ray.anchor]) + origin
            arrows.append(PlacedArrow(axis, shaft, name, guide))
            continue
        ends, leader = np.array([ray.scale_ends[0], ray.end]), [ray.end, ray.anchor]
        if not axis.path.endless:
            leader.insert(0, ray.scale_ends[-1])
        name = replace(name, leader=np.array(leader) + origin)
        placed = _calibrated_axis(ray.line, ray.start, ends, scale, name)
        if is_opposed(ray.line, layout.lines, _CLEAR_ANGLE):
            placed = replace(placed, crowded_from=shaft[0])
        # If all have scales, no arrow can be confused with a low end, so it reaches all samples.
        if not is_classical and placed.values is not None:
            needed = np.vstack([layout.cloud.read_points, ray.start / scale]) @ ray.line.heading
            placed = replace(placed, low_limit=ray.line.value_at(needed).min())
        if not (is_classical or has_user_colors):
            placed = replace(placed, axis=replace(placed.axis, **_SCALE_COLORS))
        axes.append(placed)
        arrows.append(PlacedArrow(placed.axis, shaft))
    # A scale's arrow is drawn last, on top of parallel ones.
    arrows.sort(key=lambda arrow: arrow.name is None)
    hub, notes = layout.hub(fitted.view), []
    if hub.any():
        notes.append(MOVED_INTO_VIEW)
    if not np.allclose([ray.start for ray in fitted.drawing], hub):
        notes.append(Note(_ASIDE, _ASIDE))
    return Arrangement(fitted.window, axes, arrows, notes=tuple(notes))
