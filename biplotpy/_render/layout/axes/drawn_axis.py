"""An axis as it lies in a panel: its line, its ticks, and their labels."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...._arrays import Array
from ...._canvas.ticks import (
    axis_tick_texts,
    plausible_range,
    plausible_values,
    real_values,
    rounder_subsets,
    roundness,
    tick_values,
)
from ...text.metrics import PlacedText
from ..boxes import Obstacles, arrowhead, boxes, distances_to_lines, line_boxes, overlaps
from ..placement import Placement
from ..window import PanelSpace, Window
from . import straight_axis
from .placed import PlacedAxis

_DISTANCE_RATIO = 1.6  # Any other axis must be this many times further from a number than its own.
_ON_ARROW, _ON_SAMPLES, _ON_OTHER_AXIS = 1.0, 1.5, 6.0  # A place that costs under 1 is clear.
# These small costs only choose among clear places.
_PER_SAMPLE, _ON_OUTLINE, _WRONG_SIDE, _STANDING_OFF, _NEAR_AXIS = 0.1, 0.15, 0.3, 0.35, 0.45
_STAND_OFF = 4.5  # points by which a number of the fan may move out, to miss the samples
_COARSE_SEGMENTS = 16
_LONGEST_GAP = 45.0  # points from the nearest number, past which a second-best place will do
_SPREAD_BONUS = 0.3  # is taken off the cost of two end numbers for each step between them
_SPACING = 52  # points between the ticks of a curve, or in one or three dimensions
_SIDES: dict[str | None, tuple[int, int]] = {"above": (1, 1), "below": (-1, -1)}  # if asked for
_SLIDES = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9])  # positions in a level's interval


class DrawnAxis:
    """An axis in a panel. All positions are in points from the panel's corner.

    ``trials`` has the box of each label on one side of the line, then each on the other. In
    the fan both follow once more a little further out, where a number may miss the samples.
    """

    def __init__(self, placed: PlacedAxis, window: Window, space: PanelSpace):
        axis = placed.axis
        self.placed, self.axis, self.window, self._space = placed, axis, window, space
        self.spans = axis.path.spans(window.limits)
        self.segments = self._points_at(self.spans.ravel()).reshape(-1, 2, 2)
        # A few segments suffice to keep text off the line.
        self.outline = self.segments
        if len(self.segments) > _COARSE_SEGMENTS and len(runs := self.runs()) == 1:
            steps = np.linspace(0, len(self.segments), _COARSE_SEGMENTS + 1)
            corners = runs[0][steps.round().astype(int)]
            self.outline = np.stack([corners[:-1], corners[1:]], axis=1)
        self.values = self._tick_values()
        self.text_size = space.text_size(axis.tick_label_size)
        self.label_values, self.texts = np.empty(0), []
        self.level_intervals = np.empty((0, 2))
        if axis.tick_labels and axis.level_intervals and len(self.spans):
            ends = np.array([(level.low, level.high) for level in axis.level_intervals])
            ends = ends.clip(self.spans.min(), self.spans.max())
            seen = np.flatnonzero(ends[:, 0] < ends[:, 1])
            self.level_intervals, self.label_values = ends[seen], ends[seen].mean(axis=1)
            self.texts = [axis.level_intervals[index].text for index in seen]
        elif axis.tick_labels and not axis.level_intervals:
            self.label_values = self._numbered_values()
            self.texts = axis_tick_texts(axis.path, self.label_values)
        measure = straight_axis.level_sizes if axis.level_intervals else straight_axis.number_sizes
        self.sizes = measure(self.texts, self.text_size, self._space)
        self.trials = self._trials(self.label_values, self.sizes)
        self._is_unwritten = np.ones(len(self.texts), dtype=bool)
        self._costs: Array = np.zeros(0)

    def _tick_values(self) -> Array:
        axis, limits = self.axis, self.window.limits
        if axis.level_intervals:
            return tick_values(axis.path, limits, axis.level_boundaries)
        if self.placed.values is not None:
            return tick_values(axis.path, limits, self.placed.values.tolist())
        if isinstance(axis.ticks, tuple) or axis.ticks == 0 or not len(self.spans):
            return tick_values(axis.path, limits, axis.ticks or ())
        path = axis.path.cut(*plausible_range(axis.path, self.spans.min(), self.spans.max()))
        length = np.hypot(*np.diff(self.window.to_page(path.points), axis=0).T).sum()
        count = axis.ticks or float(np.clip(length / _SPACING, 3, 8))
        return plausible_values(path, tick_values(path, limits, count))

    def _numbered_values(self) -> Array:
        """All the ticks if their numbers have room, and else the round ones among them."""
        path, ticks = self.axis.path, np.sort(self.values)
        if self.placed.values is not None and self.axis.ticks is None and not self._space.upright:
            return ticks  # They were chosen so that their numbers have room.

        def conflicts(values: Array) -> Array:
            sizes = straight_axis.number_sizes(
                axis_tick_texts(path, values), self.text_size, self._space
            )
            trials = self._trials(values, sizes + [2, 0])[: len(values)]
            return overlaps(trials, trials) & ~np.eye(len(values), dtype=bool)

        if not (collides := conflicts(ticks)).any():
            return ticks
        for subset in rounder_subsets(path, ticks):
            if len(subset) > 1 and not conflicts(subset).any():
                return subset
        real, chosen = real_values(path, ticks).tolist(), list[int]()
        for index in sorted(range(len(ticks)), key=lambda index: roundness(real[index])):
            if not collides[index][chosen].any():
                chosen.append(index)
        return ticks[sorted(chosen)]

    def _points_at(self, values: Array) -> Array:
        return self.window.to_page(self.axis.path.points_at(values))

    def heading(self, values: Array) -> Array:
        """Unit vectors towards higher values."""
        tangents = self.window.steps_to_page(self.axis.path.heading(values))
        return tangents / np.maximum(np.hypot(*tangents.T), np.finfo(float).tiny)[:, None]

    def runs(self) -> list[Array]:
        """The segments that follow on, joined, so that dashes run through a curve."""
        gaps = np.abs(self.segments[1:, 0] - self.segments[:-1, 1]).max(axis=1)
        runs = np.split(self.segments, np.flatnonzero(gaps > 1e-6) + 1)
        return [np.vstack([run[:, 0], run[-1:, 1]]) for run in runs]

    def ticks(self) -> Array:
        """A short segment across the line at each value."""
        half = self.axis.tick_size * (
            1.6 * straight_axis.TICK if self.axis.level_intervals else straight_axis.TICK
        )
        across = self.heading(self.values)[:, ::-1] * [-half, half]
        return self._points_at(self.values)[:, None] + np.stack([-across, across], axis=1)

    def band(self) -> Array:
        """The box that a ruler and its numbers take."""
        assert self.placed.outward is not None
        depth = self.axis.tick_size * straight_axis.TICK + self.text_size
        middle = self.segments[0] + self.placed.outward * depth / 2
        return line_boxes(middle[:1], middle[1:]) + [0, 0, 0, depth / 2, 0, 0]

    def arrowhead(self) -> Array:
        return arrowhead(self.segments[-1, 1], self.heading(self.spans[-1:].mean(axis=1))[0])

    def _trials(self, values: Array, extents: Array) -> Array:
        """Boxes at each value: on a ruler's outer side, or above the line; then opposite."""
        tangents = self.heading(values)
        tangents[tangents @ [1, 1e-6] < 0] *= -1  # so that no text is upside down
        extents = np.broadcast_to(extents, tangents.shape)
        normals = tangents[:, ::-1] * [-1, 1]
        sides = _SIDES.get(self.axis.tick_label_side, (1, -1))
        if self.placed.outward is not None and self.axis.tick_label_side is None:
            normals *= np.sign(normals @ self.placed.outward)[:, None]
        depth = (np.abs(normals) * extents).sum(axis=1) if self._space.upright else extents[:, 1]
        offset = normals * (self.axis.tick_size * straight_axis.TICK + 0.4 + depth[:, None] / 2)
        if self._space.upright:  # A tick right beside a number would look like a minus sign.
            offset += normals * np.abs(normals[:, :1])
        positions, headings = self._points_at(values), None if self._space.upright else tangents
        offsets = [offset]
        if self.placed.in_fan and not self.axis.level_intervals:
            offsets.append(offset + _STAND_OFF * normals)
        centers = [positions + side * offset for offset in offsets for side in sides]
        return np.vstack([boxes(one_side, extents, headings) for one_side in centers])

    def unambiguous(
        self, trials: Array, axes: Sequence["DrawnAxis"], ratio: float = _DISTANCE_RATIO
    ) -> Array:
        """Mark the boxes that are so much nearer to this axis that no other could claim them."""
        others = [other.outline for other in axes if other is not self]
        if not (others and len(trials)):
            return np.ones(len(trials), dtype=bool)
        lines = np.concatenate(others)
        distances = distances_to_lines(trials[:, :2], self.outline)
        apart = distances_to_lines(trials[:, :2], lines) >= ratio * distances
        return apart & ~overlaps(trials, line_boxes(lines[:, 0], lines[:, 1])).any(axis=1)

    def reads_well(self, axes: Sequence["DrawnAxis"], taken: Obstacles) -> bool:
        """Whether enough of its labels have a free and unambiguous place among these axes."""
        if not self.texts:
            return bool(len(self.spans))
        if self.axis.level_intervals:
            starts, ends = map(self._points_at, self.level_intervals.T)
            long_levels = np.flatnonzero(np.hypot(*(ends - starts).T) > self.sizes[:, 0] / 2)
            return len(self.texts) > 1 and all(
                self.unambiguous(self._level_trials(level), axes).any()
                for level in long_levels.tolist()
            )
        is_clear = self.unambiguous(self.trials, axes) & (taken.hits(self.trials) == 0)
        readable = self.label_values[is_clear.reshape(-1, len(self.texts)).any(axis=0)]
        return len(readable) > 1 and self._coverage(readable) >= straight_axis.MIN_COVERAGE

    def _coverage(self, values: Array) -> float:
        """The share of the middle 90% of the readings that lies between these numbers."""
        core = self.label_values[[0, -1]] if self.placed.core is None else self.placed.core
        return straight_axis.value_coverage(self.axis.path, values.min(), values.max(), core)

    def _level_trials(self, level: int) -> Array:
        low, high = self.level_intervals[level]
        return self._trials(low + _SLIDES * (high - low), self.sizes[level])

    def name_levels(
        self, placement: Placement, look: PlacedText, axes: Sequence["DrawnAxis"]
    ) -> None:
        """Write each level's name on its interval, the shortest interval first."""
        for level in np.ptp(self.level_intervals, axis=1).argsort() if self.texts else ():
            trials = self._level_trials(level)
            costs = np.append(20 * np.abs(_SLIDES - 0.5), 10 + 20 * np.abs(_SLIDES - 0.5))
            is_unambiguous = self.unambiguous(trials, axes)
            text = replace(look, text=self.texts[level], size=straight_axis.LEVEL_SIZE * look.size)
            placed = placement.take_cheapest(text, trials[is_unambiguous], costs[is_unambiguous])
            self._is_unwritten[level] = not placed

    def unnamed_levels(self) -> list[str]:
        named = {text for text, waiting in zip(self.texts, self._is_unwritten) if not waiting}
        levels = self.axis.level_intervals if self.axis.tick_labels else ()
        return [level.text for level in levels if level.text not in named]

    def set_number_costs(self, placement: Placement, axes: Sequence["DrawnAxis"]) -> None:
        """Give each trial box a cost. Open ground is better than a gap between samples."""
        covered = placement.marks.hits(self.trials)
        costs = _ON_SAMPLES * (covered > 0) + _PER_SAMPLE * np.minimum(covered, 15)
        nearby = placement.marks.hits(self.trials + [0, 0, 3, 3, 0, 0])
        costs += _PER_SAMPLE * np.minimum(nearby, 4)
        costs += _ON_OTHER_AXIS * ~self.unambiguous(self.trials, axes)
        costs += _NEAR_AXIS * ~self.unambiguous(self.trials, axes, 2 * _DISTANCE_RATIO)
        # Right beside a name, a number would be read as part of it.
        costs += _ON_ARROW * (placement.texts.hits(self.trials + [0, 0, 4, 2, 0, 0]) > 0)
        costs += _ON_OUTLINE * (placement.outlines.hits(self.trials) > 0)
        costs += _ON_ARROW * (placement.arrows.hits(self.trials) > 0)
        self._costs = costs.reshape(-1 if len(costs) else 2, len(self.texts))
        self._costs[2:] += _STANDING_OFF
        if self.placed.keeps_outside:
            self._costs[1] += _ON_SAMPLES
        else:  # The numbers keep to the clearer side.
            self._costs[int(self._costs[1].sum() >= self._costs[0].sum()) :: 2] += _WRONG_SIDE

    def _free_costs(self, placement: Placement) -> Array:
        """The cost of each side of each number still to be written, or infinity if not free."""
        is_free = placement.free(self.trials).reshape(self._costs.shape) & self._is_unwritten
        return np.where(is_free, self._costs, np.inf)

    def _write(self, index: int, costs: Array, placement: Placement, look: PlacedText) -> None:
        box = self.trials[index + len(self.texts) * costs[:, index].argmin()]
        if placement.texts.hits(box[None])[0] == 0:
            placement.take(replace(look, text=self.texts[index]), box)
            self._is_unwritten[index] = False

    def write_end_numbers(self, placement: Placement, look: PlacedText) -> None:
        """Write the two numbers that every scale needs, before any scale gets more.

        They cover samples only if no clear pair spans enough of the readings.
        """
        costs = self._free_costs(placement)
        best = costs.min(axis=0)
        usable = np.flatnonzero(best < _ON_OTHER_AXIS).tolist()

        def shortfall(pair: tuple[int, int]) -> tuple[float, float]:
            missing = max(
                straight_axis.MIN_COVERAGE - self._coverage(self.label_values[list(pair)]), 0
            )
            return missing, best[pair[0]] + best[pair[1]] - _SPREAD_BONUS * (pair[1] - pair[0])

        for index in min(combinations(usable, 2), key=shortfall, default=()):
            self._write(index, costs, placement, look)

    def write_numbers(self, placement: Placement, look: PlacedText, only_a_few: bool) -> None:
        """Write the clear numbers, or just one more, and then any that the scale would miss."""
        costs = self._free_costs(placement)
        best = costs.min(axis=0)
        clear = np.flatnonzero(best < 1).tolist()
        for index in clear[len(clear) // 2 :][:1] if only_a_few else clear:
            self._write(index, costs, placement, look)
        # On one given side there are fewer clear places, so more may be second best.
        fewest = 2 if self.axis.tick_label_side is None else 4
        others = np.flatnonzero(np.isfinite(best) & (best >= 1))
        for index in others[np.argsort(best[others], kind="stable")].tolist():
            written = self.label_values[~self._is_unwritten]
            may_fill = best[index] < _ON_OTHER_AXIS and not only_a_few
            if len(written) < fewest or (may_fill and self._fills_a_gap(index, written, placement)):
                self._write(index, costs, placement, look)

    def _fills_a_gap(self, index: int, written: Array, placement: Placement) -> bool:
        """Whether a long part of the scale would have no number without this one."""
        offsets = self._points_at(written) - self._points_at(self.label_values[[index]])
        gap = np.hypot(*offsets.T).min()
        trials = self.trials[index :: len(self.texts)]
        is_buried = (placement.marks.hits(trials) + placement.arrows.hits(trials)).min() > 0
        # In a crowd no place is clear, and two numbers alone would make a poor scale.
        is_needed = placement.is_crowded and len(written) < 3 and gap > 1.5 * _LONGEST_GAP
        return bool(is_needed or (gap > _LONGEST_GAP and not (is_buried and self.placed.in_fan)))

    def trim_low_end(self) -> None:
        """End the axis at its lowest number, since a bare end looks like another variable's tip."""
        if self.placed.low_limit is None or self._is_unwritten.all():
            return
        lowest_number = self.label_values[~self._is_unwritten].min()
        low = max(min(lowest_number, self.placed.low_limit), self.spans[0, 0])
        self.spans[0, 0], self.values = low, self.values[self.values >= low]
        self.segments[0, 0] = self._points_at(np.array([low]))[0]
