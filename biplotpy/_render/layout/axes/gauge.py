"""A straight axis against the samples: the stretch that they read, and its numbers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...._arrays import Array
from ...._canvas.parts import Axis
from ...._canvas.paths import AxisPath
from ...._canvas.ticks import (
    multiples,
    path_texts,
    round_steps,
    round_values,
    uneven_choices,
    uneven_values,
)
from ...._input.transformations import off_scale
from ...text.metrics import TextMetrics
from ..window import PanelSpace

TICK = 2.0  # points, to each side of the line
LEVEL_SIZE = 1.08  # of a level's name, over that of a number
_ZEROS = str.maketrans("123456789", "0" * 9)  # no digit is wider, so few need measuring
_WIDEST_SPACING, _EASY_SPACING, _AIR = 80.0, 27.0, 6.0  # points
_CLOSEST = 16.0  # points between the ticks of an uneven scale
_REAL_LENIENCE = 1.6  # so 1, 2, 5 always cover enough, and 1, 10 only sometimes
_SHORTEST = 64.0  # points: room for two or three numbers
_BEYOND_REACH = 0.3  # how much longer a ruler grows for a level or a tick of the user's


@dataclass(frozen=True, eq=False)
class Ruling:
    """A gauge at one scale. Places are in points along it, from the origin's foot."""

    low: float
    high: float
    values: Array  # of the ticks
    places: Array  # of the numbers, or of the names of levels
    sizes: Array
    core: Array


def number_sizes(texts: list[str], size: float, metrics: TextMetrics) -> Array:
    found = [metrics.measure(text.translate(_ZEROS), size) for text in texts]
    return np.reshape(found, (-1, 2))


def level_sizes(texts: list[str], number_size: float, metrics: TextMetrics) -> Array:
    """With room at the ends, or two names would read as one."""
    found = [metrics.measure(text, LEVEL_SIZE * number_size) for text in texts]
    return np.reshape(found, (-1, 2)) + [4, 0]


def coverage(low: Array | float, high: Array | float, core: Array) -> Array:
    """The share of the core that lies between two places."""
    between = np.minimum(high, core[1]) - np.maximum(low, core[0])
    return np.maximum(between, 0) / max(core[1] - core[0], 1e-9)


def value_coverage(path: AxisPath, low: float, high: float, core: Array) -> float:
    """The same between two values. The last stretch of a log axis holds most of its range."""
    along = float(coverage(low, high, core))
    if not path.scale:
        return along
    real = off_scale(path.scale, np.array([low, high, *core]))
    if real[3] <= real[2]:
        return along
    in_units = (min(real[1], real[3]) - max(real[0], real[2])) / (real[3] - real[2])
    return min(along, _REAL_LENIENCE * max(in_units, 0))


class Gauge:
    """Lengths are in the data's units along the axis, from the foot of the origin.

    ``reach`` is the stretch that the samples read, and ``core`` that of their middle 90%.
    """

    def __init__(
        self, axis: Axis, samples: Array, extremes: Array, page: PanelSpace, letters: TextMetrics
    ):
        self.axis, self.metrics = axis, letters
        self.number_size = page.text_size(axis.tick_label_size)
        path = axis.path
        along = path.points[-1] - path.points[0]
        length = math.hypot(*along)
        self.heading = along / length
        self.left = np.array([-self.heading[1], self.heading[0]])
        self.offset = float(path.points[0] @ self.left)
        self._rate = float(path.values[-1] - path.values[0]) / length
        self._at_origin = float(path.values[0] - self._rate * (path.points[0] @ self.heading))
        self.core = np.quantile(samples @ self.heading, [0.05, 0.95])
        read = (extremes if path.endless else path.points) @ self.heading
        self.reach = np.array([read.min(), read.max()])
        if path.endless and not page.zoomed:
            self._lengthen()
        if np.ptp(self.core) <= 1e-6 * np.ptp(self.reach):
            self.core = self.reach.copy()

    def _lengthen(self) -> None:
        """Take in the levels, and the user's own ticks, that lie a little further out."""
        wanted = [stretch.value for stretch in self.axis.stretches]
        if isinstance(self.axis.ticks, tuple):
            wanted += self.axis.ticks
        places = self.length_at(np.array(wanted))
        slack = _BEYOND_REACH * np.ptp(self.reach)
        near = places[(places > self.reach[0] - slack) & (places < self.reach[1] + slack)]
        every = np.append(self.reach, near)
        self.reach = np.array([every.min(), every.max()])

    def value_at(self, lengths: Array) -> Array:
        return self._at_origin + self._rate * lengths

    def length_at(self, values: Array) -> Array:
        return (values - self._at_origin) / self._rate

    def moved(self, offset: float, ends: Array) -> Axis:
        """The axis so far to the left of the origin, and cut to these two lengths."""
        points = np.outer(ends, self.heading) + offset * self.left
        path = replace(self.axis.path, values=self.value_at(ends), points=points, endless=False)
        return replace(self.axis, path=path)

    def ruling(self, scale: float, reach: Array | None = None) -> Ruling:
        """Rule the reach, or another stretch, at so many points to the unit."""
        ends = scale * (self.reach if reach is None else reach)
        if reach is None and self.axis.path.endless:
            ends = ends + np.array([-1, 1]) * max(4, (_SHORTEST - np.ptp(ends)) / 2)
        low, high = self.value_at(ends / scale)
        if self.axis.stretches:
            values, labelled, sizes = self._levels(low, high)
        else:
            values = labelled = self._ticks(low, high, scale / self._rate)
            sizes = self._sizes(values)
        if not self.axis.tick_labels:
            labelled, sizes = labelled[:0], sizes[:0]
        places = scale * self.length_at(labelled)
        return Ruling(ends[0], ends[1], values, places, sizes, scale * self.core)

    def _sizes(self, values: Array) -> Array:
        return number_sizes(path_texts(self.axis.path, values), self.number_size, self.metrics)

    def _levels(self, low: float, high: float) -> tuple[Array, Array, Array]:
        seen = [own for own in self.axis.stretches if own.low < high and own.high > low]
        middles = [(max(own.low, low) + min(own.high, high)) / 2 for own in seen]
        sizes = level_sizes([own.text for own in seen], self.number_size, self.metrics)
        return np.array([own.high for own in seen[:-1]]), np.array(middles), sizes

    def _ticks(self, low: float, high: float, points_per_value: float) -> Array:
        asked, core = self.axis.ticks, np.clip(self.value_at(self.core), low, high)
        if isinstance(asked, tuple):
            return np.array([value for value in asked if low <= value <= high])
        if asked == 0:
            return np.empty(0)
        if self.axis.path.scale and asked is not None:
            return uneven_values(self.axis.path, low, high, asked)
        if self.axis.path.scale:
            return self._uneven_ticks(low, high, core, points_per_value)
        if self.axis.path.never_negative and low < 0 and coverage(0, high, core) > 0.6:
            low, core = 0, np.maximum(core, 0)
        if asked is not None:
            return round_values(low, high, asked)
        values = np.empty(0)
        for step in round_steps(_WIDEST_SPACING / points_per_value):
            finer, spacing = multiples(low, high, step), step * points_per_value
            widths = self._sizes(finer)[:, 0]
            if len(values) > 1 and spacing < widths.max(initial=0) + _AIR:
                break
            if len(values) > 2 and coverage(values[0], values[-1], core) > 0.6:
                in_core = np.count_nonzero((values >= core[0]) & (values <= core[1]))
                if in_core > 2 or spacing < _EASY_SPACING:
                    break
            values = finer
        return values

    def _uneven_ticks(self, low: float, high: float, core: Array, points_per_value: float) -> Array:
        """The roundest values of a scale of logarithms or roots that cover the core."""
        path, best, best_worth = self.axis.path, np.empty(0), (0, 0.0)
        for values in uneven_choices(path, low, high, _CLOSEST / points_per_value):
            values = self._evenly_with_room(values, points_per_value)
            if not len(values):
                continue
            covered = value_coverage(path, values[0], values[-1], core)
            widest = points_per_value * np.diff(values).max(initial=0)
            if len(values) > 2 and covered > 0.6 and widest < 1.25 * _WIDEST_SPACING:
                return values
            if (worth := (min(len(values), 3), round(covered, 1))) > best_worth:
                best, best_worth = values, worth
        return best

    def _evenly_with_room(self, values: Array, points_per_value: float) -> Array:
        """Of evenly spaced powers of ten, leave out every other one, if three are left."""
        roomy = self._with_room(values, points_per_value)
        if len(roomy) == len(values) or len(values) < 5 or not np.allclose(np.diff(values, 2), 0):
            return roomy
        has_one = np.isclose(values, 0).any()
        start = int(np.abs(values).argmin()) % 2 if has_one and len(values) % 2 == 0 else 0
        return self._with_room(values[start::2], points_per_value)

    def _with_room(self, values: Array, points_per_value: float) -> Array:
        """Leave out each number that would run into the one before it."""
        places, halves = points_per_value * values, self._sizes(values)[:, 0] / 2
        kept: list[int] = []
        for at in range(len(values)):
            if not kept or places[at] - places[kept[-1]] >= halves[at] + halves[kept[-1]] + _AIR:
                kept.append(at)
        return values[kept]
