"""An axis as a straight line through the samples, and the choice of its ticks."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis
from ...._canvas.paths import AxisPath
from ...._canvas.ticks import (
    axis_tick_texts,
    multiples,
    plausible_range,
    plausible_values,
    round_steps,
    round_values,
    uneven_choices,
    uneven_values,
)
from ...._input.transformations import off_scale
from ..window import PanelSpace

TICK = 2.0  # points, to each side of the line
LEVEL_SIZE = 1.08  # the font size of a level's name, divided by that of a number
_ZEROS = str.maketrans("123456789", "0" * 9)  # No digit is wider, so few texts need measuring.
# In points: the widest spacing of ticks, the closest that reads easily, and a gap between numbers.
_WIDEST_SPACING, _EASY_SPACING, _GAP = 80.0, 29.0, 6.0
_MIN_SPACING = 16.0  # points between the ticks of an uneven scale
_ENOUGH_TICKS = 4  # An axis with more ticks than this gets no finer ones.
MIN_COVERAGE = 0.6  # the share of the middle 90% of the readings that the ticks should span
_REAL_UNITS_FACTOR = 1.2  # In real units, a logarithmic scale may span a little less than that.


def number_sizes(texts: list[str], font_size: float, space: PanelSpace) -> Array:
    sizes = [space.metrics.measure(text.translate(_ZEROS), font_size) for text in texts]
    return np.reshape(sizes, (-1, 2))


def level_sizes(texts: list[str], number_size: float, space: PanelSpace) -> Array:
    """The sizes of the names of levels, with room at the ends so that two do not read as one."""
    sizes = [space.metrics.measure(text, LEVEL_SIZE * number_size) for text in texts]
    return np.reshape(sizes, (-1, 2)) + [4, 0]


def coverage(low: float, high: float, core: Array) -> float:
    """The share of the core that lies between two places."""
    between = min(high, core[1]) - max(low, core[0])
    return max(between, 0) / max(core[1] - core[0], np.finfo(float).tiny)


def value_coverage(path: AxisPath, low: float, high: float, core: Array) -> float:
    """The coverage between two values, judged also in real units if the axis is logarithmic."""
    real = off_scale(path.scale, np.array([low, high, *core]))
    in_real_units = coverage(real[0], real[1], real[2:]) if real[3] > real[2] else 1
    return min(coverage(low, high, core), _REAL_UNITS_FACTOR * in_real_units)


class AxisLine:
    """An axis as a straight line.

    Lengths are in the data's units along the axis, from the point nearest to the origin.
    ``core`` is the interval that holds the middle 90% of the projected samples. For a curve,
    the line is the one from ``center`` towards its high end.
    """

    def __init__(self, axis: Axis, samples: Array, space: PanelSpace, center: Array | None = None):
        self.axis, self._space = axis, space
        self.number_size = space.text_size(axis.tick_label_size)
        path = axis.path
        direction = path.points[-1] - path.points[0]
        self._values_per_length = float(path.values[-1] - path.values[0]) / math.hypot(*direction)
        if center is not None and not path.endless and (path.points[-1] != center).any():
            direction = path.points[-1] - center
        self.heading = direction / math.hypot(*direction)
        self.left = np.array([-self.heading[1], self.heading[0]])
        self._origin_value = float(
            path.values[0] - self._values_per_length * (path.points[0] @ self.heading)
        )
        projections = samples @ self.heading
        self.core = np.quantile(projections, [0.05, 0.95])
        if np.ptp(self.core) <= 1e-6 * np.ptp(projections):
            self.core = np.array([projections.min(), projections.max()])
        self.core_values = self.value_at(self.core)

    def value_at(self, lengths: Array) -> Array:
        return self._origin_value + self._values_per_length * lengths

    def length_at(self, values: Array) -> Array:
        return (values - self._origin_value) / self._values_per_length

    def lowest_value(self) -> Array:
        """The lowest value that is worth a tick. The lowest level has no lower end."""
        asked = self.axis.ticks if isinstance(self.axis.ticks, tuple) else ()
        lowest = min([plausible_range(self.axis.path, -np.inf, np.inf)[0], *asked])
        return np.array(-np.inf if self.axis.level_intervals else lowest)

    @cached_property
    def number_depth(self) -> float:
        """How far the ticks and numbers reach from the line, in points."""
        depth = 1.1 * self.number_size
        if self._space.upright:
            depth += 2 * self.number_size * abs(self.left[0])
        return self.axis.tick_size * TICK + (depth if self.axis.tick_labels else 0)

    def moved(self, offset: float, ends: Array) -> Axis:
        """The axis moved ``offset`` to the left of the origin, and cut at the lengths ``ends``."""
        points = np.outer(ends, self.heading) + offset * self.left
        path = replace(self.axis.path, values=self.value_at(ends), points=points, endless=False)
        return replace(self.axis, path=path)

    def ticks(self, scale: float, lengths: Array) -> Array | None:
        """The values to mark between two lengths, at this many points to the unit."""
        path, asked = self.axis.path, self.axis.ticks
        if self.axis.level_intervals:
            return None
        low, high = self.value_at(lengths)
        if isinstance(asked, tuple):
            return np.array([value for value in asked if low <= value <= high])
        low, high = plausible_range(path, low, high)
        if asked is None:
            choose = self._uneven_ticks if path.scale else self._round_ticks
            values = choose(low, high, scale / self._values_per_length)
        elif asked == 0:
            values = np.empty(0)
        elif path.scale:
            values = uneven_values(path, low, high, asked)
        else:
            values = round_values(low, high, asked)
        return plausible_values(path, values)

    def _number_sizes(self, values: Array) -> Array:
        return number_sizes(axis_tick_texts(self.axis.path, values), self.number_size, self._space)

    def _round_ticks(self, low: float, high: float, points_per_value: float) -> Array:
        values, core = np.empty(0), self.core_values
        # A count or a rating is better marked at whole numbers only.
        is_integer = all(value.is_integer() for value in self.axis.path.observed)
        for step in round_steps(_WIDEST_SPACING / points_per_value):
            finer = plausible_values(self.axis.path, multiples(low, high, step))
            spacing = step * points_per_value
            widths = self._number_sizes(finer)[:, 0]
            if len(values) > 1 and spacing < widths.max(initial=0) + _GAP:
                break
            covers_core = len(values) > 1 and coverage(values[0], values[-1], core) > MIN_COVERAGE
            if covers_core and is_integer and step < 1:
                break
            is_dense = len(values) > _ENOUGH_TICKS or spacing < _EASY_SPACING
            if covers_core and len(values) > 2 and is_dense:
                break
            values = finer
        return values

    def _uneven_ticks(self, low: float, high: float, points_per_value: float) -> Array:
        """The roundest values of a scale of logarithms or roots that cover the core."""
        path, best, best_score = self.axis.path, np.empty(0), (0, 0.0)
        for values in uneven_choices(path, low, high, _MIN_SPACING / points_per_value):
            values = self._thin_evenly(values, points_per_value)
            if not len(values):
                continue
            covered = value_coverage(path, values[0], values[-1], self.core_values)
            widest = points_per_value * np.diff(values).max(initial=0)
            if len(values) > 2 and covered > MIN_COVERAGE and widest < 1.25 * _WIDEST_SPACING:
                return values
            if (score := (min(len(values), 3), round(covered, 1))) > best_score:
                best, best_score = values, score
        return best

    def _thin_evenly(self, values: Array, points_per_value: float) -> Array:
        """The values whose numbers fit. Of five or more evenly spaced ones, every other is kept."""
        roomy = self._without_collisions(values, points_per_value)
        if len(roomy) == len(values) or len(values) < 5 or not np.allclose(np.diff(values, 2), 0):
            return roomy
        has_one = np.isclose(values, 0).any()
        start = int(np.abs(values).argmin()) % 2 if has_one and len(values) % 2 == 0 else 0
        return self._without_collisions(values[start::2], points_per_value)

    def _without_collisions(self, values: Array, points_per_value: float) -> Array:
        """Leave out each number that would run into the one before it."""
        places, halves = points_per_value * values, self._number_sizes(values)[:, 0] / 2
        chosen: list[int] = []
        for index, (position, half) in enumerate(zip(places, halves)):
            if not chosen or position - places[chosen[-1]] >= half + halves[chosen[-1]] + _GAP:
                chosen.append(index)
        return values[chosen]
