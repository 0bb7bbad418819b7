"""The geometry of a calibrated axis: where each value lies on a line or a curve."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .._input.transformations import onto_scale

FURTHEST_ORIGIN = 0.47  # Further from the middle, as a share of the window, it is at the edge.


@dataclass(frozen=True, eq=False)
class AxisPath:
    """A polyline with rising values. An endless one runs on beyond its two points."""

    name: Hashable
    values: Array
    points: Array
    endless: bool
    observed: tuple[float, float]  # the smallest and the largest value in the data
    scale: str = ""  # the transformation of ``values``, as ``onto_scale`` names it

    @property
    def floor(self) -> float:
        """The value that stands for 0 if the variable is never negative, and otherwise -inf."""
        zero = float(onto_scale(self.scale, np.zeros(())))
        return zero if self.observed[0] >= zero - 1e-12 * abs(zero) else -np.inf

    def points_at(self, values: Array) -> Array:
        """The coordinates of these values on the axis."""
        if len(self.values) > 2:
            return np.column_stack([np.interp(values, self.values, dim) for dim in self.points.T])
        share = (values - self.values[0]) / (self.values[1] - self.values[0])
        return self.points[0] + np.outer(share, self.points[1] - self.points[0])

    def heading(self, values: Array) -> Array:
        """The change in coordinates for one unit of the variable, at each value."""
        segment = np.clip(np.searchsorted(self.values, values) - 1, 0, len(self.values) - 2)
        return (np.diff(self.points, axis=0) / np.diff(self.values)[:, None])[segment]

    def cut(self, low: float, high: float) -> "AxisPath":
        """The part between two values."""
        inner = self.values[1:-1]
        values = np.concatenate([[low], inner[(inner > low) & (inner < high)], [high]])
        return replace(self, values=values, points=self.points_at(values), endless=False)

    def spans(self, bounds: Array) -> Array:
        """The ranges of values (m, 2), a segment at a time, inside a box."""
        start, steps = self.points[:-1], np.diff(self.points, axis=0)
        is_parallel = np.abs(steps) <= 1e-12 * np.abs(steps).max(axis=1, keepdims=True)
        crossings = (bounds.T[:, None] - start) / np.where(is_parallel, 1, steps)
        enter = np.where(is_parallel, -np.inf, crossings.min(axis=0)).max(axis=1)
        leave = np.where(is_parallel, np.inf, crossings.max(axis=0)).min(axis=1)
        if not self.endless:
            enter, leave = np.maximum(enter, 0), np.minimum(leave, 1)
        misses = (is_parallel & ((start < bounds[:, 0]) | (start > bounds[:, 1]))).any(axis=1)
        is_inside = (enter < leave) & ~misses & ~is_parallel.all(axis=1)
        shares = np.column_stack([enter, leave])[is_inside]
        return self.values[:-1][is_inside, None] + shares * np.diff(self.values)[is_inside, None]
