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
_ZEROS = str.maketrans("123456789", "0" * 9)  # no digit is wider, so few need measuring
_SPACING = 52  # points between ticks


class DrawnAxis:
    """Everything is in points from the panel's corner."""

    def __init__(self, axis: Axis, window: Window):
        self.axis, self.window = axis, window
        self.spans = axis.path.spans(window.limits)
        self.segments = self._at(self.spans.ravel()).reshape(-1, 2, 2)
        length = float(np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1).sum())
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
            self.axis.path.heading(values) / np.ptp(self.window.limits, axis=1) * self.window.size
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

    def _trials(self, values: Array, sizes: Array) -> Array:
        """Boxes along the line at each value: all those above it, then those below."""
        along = self.heading(values)
        along[along @ [1, 1e-6] < 0] *= -1  # so that no text is upside down
        sizes = np.broadcast_to(sizes, along.shape)
        offset = along[:, ::-1] * [-1, 1] * (_TICK + 0.4 + sizes[:, 1:] / 2)
        places = self._at(values)
        return np.vstack([boxes(places + side * offset, sizes, along) for side in (1, -1)])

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
        if not self.axis.stretches and len(self.values):
            texts, measure = tick_texts(self.values), placement.lettering.measure
            sizes = np.array([measure(text.translate(_ZEROS), look.size) for text in texts])
            above, below = np.split(self._trials(self.values, sizes), 2)
            pairs = np.stack([above, below], axis=1)
            self._waiting = [(replace(look, text=t), own) for t, own in zip(texts, pairs)]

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
