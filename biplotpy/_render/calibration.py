"""An axis as it lies in a panel: its line, its ticks, and their labels."""

from dataclasses import replace

import numpy as np

from .._arrays import Array
from .._overlays.ticks import tick_texts, tick_values
from .._scene.scene import Axis
from .boxes import boxes
from .lettering import Lettered
from .margins import Window
from .placement import Placement

_TICK = 2.0  # points, to each side
_SPACING = 52  # points between ticks


class DrawnAxis:
    """Everything is in points from the panel's corner."""

    def __init__(self, axis: Axis, window: Window):
        self.axis, self.window = axis, window
        self.spans = axis.path.spans(window.limits)
        self.segments = self._at(self.spans.ravel()).reshape(-1, 2, 2)
        length = float(
            np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1).sum()
        )
        if axis.stretches:
            edges = tuple(stretch.high for stretch in axis.stretches[:-1])
            self.values = tick_values(axis.path, window.limits, edges)
        elif axis.ticks == 0:
            self.values = np.empty(0)
        else:
            count = float(np.clip(length / _SPACING, 3, 8))
            self.values = tick_values(
                axis.path, window.limits, count if axis.ticks is None else axis.ticks
            )
        self._waiting: list[tuple[Lettered, Array]] = []

    def _at(self, values: Array) -> Array:
        return self.window.points(self.axis.path.at(values))

    def heading(self, values: Array) -> Array:
        """Unit vectors towards higher values."""
        along = (
            self.axis.path.heading(values)
            / np.ptp(self.window.limits, axis=1)
            * self.window.size
        )
        return along / np.maximum(np.hypot(*along.T), np.finfo(float).tiny)[:, None]

    def ticks(self) -> Array:
        """A short segment across the line at each value."""
        across = self.heading(self.values)[:, ::-1] * [-_TICK, _TICK]
        return self._at(self.values)[:, None] + np.stack([-across, across], axis=1)

    def stretch(self, low: float, high: float) -> Array | None:
        """The values at which a level's stretch enters and leaves the panel."""
        low, high = max(low, self.spans.min()), min(high, self.spans.max())
        return np.array([low, high]) if low < high else None

    def stretch_lines(self) -> list[tuple[Array, str, float]]:
        return [
            (self._at(seen), own.color, own.linewidth)
            for own in self.axis.stretches
            if (seen := self.stretch(own.low, own.high)) is not None
        ]

    def _trials(self, values: Array, size: Array) -> Array:
        """Boxes along the line at each value: all those above it, then those below."""
        along = self.heading(values)
        along = (
            along
            * np.where(
                along[:, 0] < -1e-6,
                -1,
                np.where(
                    along[:, 0] > 1e-6, 1, np.sign(along[:, 1]) + (along[:, 1] == 0)
                ),
            )[:, None]
        )
        offset = along[:, ::-1] * [-1, 1] * (_TICK + 0.4 + size[1] / 2)
        places = self._at(values)
        return boxes(
            np.vstack([places + offset, places - offset]),
            size,
            np.vstack([along, along]),
        )

    def prepare_labels(self, placement: Placement, look: Lettered) -> None:
        """Place the names of any levels now; numbers wait for their turn."""
        if not self.axis.tick_labels:
            return
        for own in self.axis.stretches:
            if (seen := self.stretch(own.low, own.high)) is not None:
                shares = np.linspace(0.1, 0.9, 9)
                text = replace(look, text=own.text, size=look.size * 1.08)
                size = placement.lettering.measure(text.text, text.size)
                trials = self._trials(seen[0] + shares * np.ptp(seen), size)
                placement.best(text, trials, np.tile(20 * np.abs(shares - 0.5), 2))
        if not self.axis.stretches:
            for value, written in zip(self.values, tick_texts(self.values)):
                size = placement.lettering.measure(written, look.size)
                self._waiting.append(
                    (replace(look, text=written), self._trials(np.array([value]), size))
                )

    def _costs(self, placement: Placement) -> tuple[Array, Array]:
        trials = np.vstack([own for _, own in self._waiting])
        costs = placement.clutter(trials) + np.tile([0, 0.5], len(self._waiting))
        return trials, np.where(placement.free(trials), costs, np.inf)

    def label_one(self, placement: Placement) -> None:
        """Place the label that has the clearest room, far from the middle."""
        if self._waiting:
            trials, costs = self._costs(placement)
            outward = np.hypot(*(trials[:, :2] / self.window.size - 0.5).T)
            chosen = int((costs - outward / 2).argmin())
            if np.isfinite(costs[chosen]):
                placement.take(self._waiting.pop(chosen // 2)[0], trials[chosen])

    def label_the_rest(self, placement: Placement) -> None:
        """Place the labels that would touch nothing at all."""
        if self._waiting:
            trials, costs = self._costs(placement)
            for (text, _), own, cost in zip(
                self._waiting, trials.reshape(-1, 2, 6), costs.reshape(-1, 2)
            ):
                box = own[cost.argmin()]
                if cost.min() < 1 and placement.free(box[None])[0]:
                    placement.take(text, box)
