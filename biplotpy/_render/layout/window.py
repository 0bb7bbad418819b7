"""Converts between the data's coordinates and positions in a panel on the page."""

from dataclasses import dataclass, field

import numpy as np

from ..._arrays import Array
from ..text.metrics import TextMetrics

_SMALLEST_TEXT = 6.0  # points


def legible_size(font_size: float, reduced: float) -> float:
    """The reduced font size, but not below the smallest legible one unless it began there."""
    return max(float(reduced), min(font_size, _SMALLEST_TEXT))


@dataclass(frozen=True)
class Window:
    """A panel: its corner and size in points, and its limits in the data's units."""

    corner: Array
    size: Array
    limits: Array

    @property
    def scale(self) -> float:
        """The length on the page, in points, of one unit of x."""
        return float(self.size[0] / np.ptp(self.limits[0]))

    def to_page(self, data: Array) -> Array:
        """Data coordinates, as points from the panel's corner."""
        return self.steps_to_page(data - self.limits[:, 0])

    def steps_to_page(self, steps: Array) -> Array:
        """Differences of data coordinates, as differences in points."""
        return steps / np.ptp(self.limits, axis=1) * self.size

    def to_data(self, points: Array) -> Array:
        return self.limits[:, 0] + points / self.size * np.ptp(self.limits, axis=1)

    def holds(self, data: Array) -> Array:
        return np.minimum(data - self.limits[:, 0], self.limits[:, 1] - data).min(axis=1) >= 0


@dataclass(frozen=True)
class PanelSpace:
    """The room that a panel is given, the limits that it must show, and how its text is set."""

    size: Array
    limits: Array
    equal_scale: bool
    fixed: tuple[bool, bool]  # whether x, and y, must have exactly these limits
    zoomed: bool  # whether the user chose the view, which then makes no room for axes
    text_scale: float
    mark_scale: float = 1.0
    metrics: TextMetrics = field(default_factory=TextMetrics)
    upright: bool = False  # whether the numbers are horizontal, and do not follow their axis

    def text_size(self, font_size: float, shrink: float = 1.0) -> float:
        """The font size in this panel. Text shrinks with the panel, as long as it is legible."""
        return legible_size(font_size, font_size * shrink * self.text_scale)

    def window(self, margins: Array | None = None) -> Window:
        """A window that shows the limits inside margins [[left, right], [bottom, top]], in points.

        For equal scales, free limits are widened; with fixed ones the panel shrinks.
        """
        if margins is None or self.zoomed:
            margins = np.zeros((2, 2))
        spans = np.ptp(self.limits, axis=1)
        room = np.maximum(self.size - margins.sum(axis=1), 10)
        scales = room / spans
        if self.equal_scale:
            scales = np.full(2, scales.min())
        size = np.where(self.fixed, spans * scales, self.size)
        middle = self.limits.mean(axis=1) + (margins[:, 1] - margins[:, 0]) / 2 / scales
        limits = middle[:, None] + np.outer(size / scales / 2, [-1, 1])
        return Window((self.size - size) / 2, size, limits)
