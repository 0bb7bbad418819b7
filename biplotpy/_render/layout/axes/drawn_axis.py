"""An axis as it lies in a panel: its line, its ticks, and their labels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._arrays import Array
from ...._canvas.ticks import path_texts, tick_values
from ...text.metrics import PlacedText, TextMetrics
from ..boxes import arrowhead, boxes, distances_to_lines, line_boxes, meeting
from ..placement import Placement
from ..window import PanelSpace, Window
from .annealing import CLEAR
from .gauge import LEVEL_SIZE, TICK, level_sizes, number_sizes, value_coverage
from .placed import PlacedAxis

_SPACING = 52  # points between the ticks of a curve, or in one or three dimensions
_SIDES: dict[str | None, tuple[int, int]] = {"above": (1, 1), "below": (-1, -1)}  # if asked for
_SLIDES = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9])  # along a level's stretch


class DrawnAxis:
    """Everything is in points from the panel's corner.

    ``trials`` has the box of each label on one side of the line, then each on the other.
    """

    def __init__(
        self,
        placed: PlacedAxis,
        window: Window,
        page: PanelSpace,
        metrics: TextMetrics,
        upright: bool,
    ):
        axis = placed.axis
        self.placed, self.axis, self.window, self.upright = placed, axis, window, upright
        self.spans = axis.path.spans(window.limits)
        self.segments = self._at(self.spans.ravel()).reshape(-1, 2, 2)
        self.values = self._tick_values()
        self.text_size = page.text_size(axis.tick_label_size)
        self.labelled, self.texts = np.empty(0), []
        self.stretches = np.empty((0, 2))
        if axis.stretches and len(self.spans):
            ends = np.array([(own.low, own.high) for own in axis.stretches])
            ends = ends.clip(self.spans.min(), self.spans.max())
            seen = ends[:, 0] < ends[:, 1]
            self.stretches, self.labelled = ends[seen], ends[seen].mean(axis=1)
            self.texts = [own.text for own, kept in zip(axis.stretches, seen) if kept]
        elif not axis.stretches:
            self.labelled, self.texts = self.values, path_texts(axis.path, self.values)
        if not axis.tick_labels:
            self.labelled, self.texts = np.empty(0), []
        measure = level_sizes if axis.stretches else number_sizes
        self.sizes = measure(self.texts, self.text_size, metrics)
        self.trials = self._trials(self.labelled, self.sizes)
        self._waiting = np.ones(len(self.texts), dtype=bool)
        self._costs = np.zeros(0)

    def _tick_values(self) -> Array:
        axis, limits = self.axis, self.window.limits
        if axis.stretches:
            return tick_values(axis.path, limits, [own.high for own in axis.stretches[:-1]])
        if self.placed.values is not None:
            return tick_values(axis.path, limits, self.placed.values.tolist())
        if axis.ticks == 0:
            return np.empty(0)
        length = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1).sum()
        count = float(np.clip(length / _SPACING, 3, 8))
        return tick_values(axis.path, limits, count if axis.ticks is None else axis.ticks)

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
        half = self.axis.tick_size * (1.6 * TICK if self.axis.stretches else TICK)
        across = self.heading(self.values)[:, ::-1] * [-half, half]
        return self._at(self.values)[:, None] + np.stack([-across, across], axis=1)

    def band(self) -> Array:
        """The box that a ruler and its numbers take."""
        assert self.placed.outward is not None
        depth = self.axis.tick_size * TICK + self.text_size
        middle = self.segments[0] + self.placed.outward * depth / 2
        return line_boxes(middle[:1], middle[1:]) + [0, 0, 0, depth / 2, 0, 0]

    def arrowhead(self) -> Array:
        return arrowhead(self.segments[-1, 1], self.heading(self.spans[-1:].mean(axis=1))[0])

    def _trials(self, values: Array, sizes: Array) -> Array:
        """Boxes at each value: on a ruler's outer side, or above the line; then opposite."""
        along = self.heading(values)
        along[along @ [1, 1e-6] < 0] *= -1  # so that no text is upside down
        sizes = np.broadcast_to(sizes, along.shape)
        across = along[:, ::-1] * [-1, 1]
        sides = _SIDES.get(self.axis.tick_label_side, (1, -1))
        if self.placed.outward is not None and self.axis.tick_label_side is None:
            across *= np.sign(across @ self.placed.outward)[:, None]
        depth = (np.abs(across) * sizes).sum(axis=1) if self.upright else sizes[:, 1]
        offset = across * (self.axis.tick_size * TICK + 0.4 + depth[:, None] / 2)
        places, headings = self._at(values), None if self.upright else along
        return np.vstack([boxes(places + side * offset, sizes, headings) for side in sides])

    def belong(self, trials: Array, axes: Sequence["DrawnAxis"]) -> Array:
        """Mark the boxes that are plainly this axis', and not another's."""
        others = [own.segments for own in axes if own is not self]
        if not (others and len(trials)):
            return np.ones(len(trials), dtype=bool)
        lines = np.concatenate(others)
        own = distances_to_lines(trials[:, :2], self.segments)
        apart = distances_to_lines(trials[:, :2], lines) >= (CLEAR - 0.05) * own
        return apart & ~meeting(trials, line_boxes(lines[:, 0], lines[:, 1])).any(axis=1)

    def reads_well(self, clear: Array) -> bool:
        """Whether enough of the labels have a clear trial box where the samples are."""
        clear, core = np.logical_or(*clear.reshape(2, -1)), self.placed.core
        if self.axis.stretches or len(clear) < 2 or core is None:
            return bool(clear.all())
        in_core = (self.labelled >= core[0]) & (self.labelled <= core[1])
        kept = self.labelled[clear]
        if len(kept) < min(3, len(clear)) or clear[in_core].sum() < 0.55 * in_core.sum():
            return False
        possible = value_coverage(self.axis.path, self.labelled[0], self.labelled[-1], core)
        return value_coverage(self.axis.path, kept[0], kept[-1], core) >= min(0.55, 0.99 * possible)

    def name_levels(
        self, placement: Placement, look: PlacedText, axes: Sequence["DrawnAxis"]
    ) -> None:
        """Write each level's name on its stretch, the shortest stretch first."""
        for at in np.ptp(self.stretches, axis=1).argsort() if self.texts else ():
            low, high = self.stretches[at]
            trials = self._trials(low + _SLIDES * (high - low), self.sizes[at])
            costs = np.append(20 * np.abs(_SLIDES - 0.5), 10 + 20 * np.abs(_SLIDES - 0.5))
            ours = self.belong(trials, axes)
            text = replace(look, text=self.texts[at], size=LEVEL_SIZE * look.size)
            found = placement.best(text, trials[ours], costs[ours])
            self._waiting[at] = found is None

    def unnamed_levels(self) -> list[str]:
        named = {text for text, waiting in zip(self.texts, self._waiting) if not waiting}
        every = [own.text for own in self.axis.stretches] if self.axis.tick_labels else []
        return [text for text in every if text not in named]

    def judge_numbers(self, placement: Placement, axes: Sequence["DrawnAxis"]) -> None:
        """Give each trial box a cost, which is under 1 if its number would be clear."""
        on_marks = placement.marks.hits(self.trials)
        costs = 3.0 * on_marks + 2 * ~self.belong(self.trials, axes)
        costs += 0.3 * (placement.outlines.hits(self.trials) > 0)
        costs = costs.reshape(2, -1)
        if self.placed.outward is not None and self.placed.keeps_outside:
            costs[1] += 2.5
        else:  # the numbers keep to the clearer side
            costs[int(costs[1].sum() >= costs[0].sum())] += 0.2
        self._costs = costs

    def write_numbers(self, placement: Placement, look: PlacedText, only_a_few: bool) -> None:
        """Write the clear numbers, or just enough of them to read by; two in any case."""
        count = len(self.texts)
        costs = np.where(placement.free(self.trials).reshape(2, -1), self._costs, np.inf)
        best = costs.min(axis=0)
        clear = np.flatnonzero((best < 1) & self._waiting)
        if only_a_few and len(clear) > 3:
            core = self.labelled[clear[[0, -1]]] if self.placed.core is None else self.placed.core
            wanted = np.array([core[0], core[1], core.mean()])
            nearest = np.abs(self.labelled[clear] - wanted[:, None]).argmin(axis=1)
            clear = clear[np.unique(nearest)]
        makeshift = np.flatnonzero(np.isfinite(best) & (best >= 1) & self._waiting)
        outward = np.abs(makeshift - (count - 1) / 2)
        least = 2 if self.axis.tick_label_side is None else 4  # one side has fewer clear places
        for at in [*clear, *makeshift[(best[makeshift] - 0.1 * outward).argsort()]]:
            if best[at] >= 1 and count - self._waiting.sum() >= least:
                break
            box = self.trials[at + count * costs[:, at].argmin()]
            if placement.texts.hits(box[None])[0] == 0:
                placement.take(replace(look, text=self.texts[at]), box)
                self._waiting[at] = False
