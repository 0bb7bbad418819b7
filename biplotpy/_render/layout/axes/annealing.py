"""The choice of one place for each ruler, by simulated annealing of many trials at once."""

from collections.abc import Sequence

import numpy as np

from ...._arrays import Array
from .candidates import FORBIDDEN, NAME_PLACES, Candidates, as_bits, gap_to_bands

TRIALS = 32
CLEAR = 1.6  # another line must be so many times further from a number than its own
_KNOT = 16.0  # points between two crossings that read as one
_SINGLE = np.float32


class Contest:
    """What each pair of candidates costs together.

    A trial has a row of choices, each ``line * NAME_PLACES + place`` among all lines.
    """

    def __init__(
        self, rulers: Sequence[Candidates], needed: Array, room: Array | None, worth: float
    ):
        """``needed`` is a box that must be shown too; with no ``room`` nothing need fit.

        ``worth`` is the cost of losing the whole scale of the plot.
        """
        self.rulers, self.room, self.worth = rulers, room, worth
        self.needed = needed.T.ravel()
        counts = [len(own.offsets) for own in rulers]
        self.firsts = np.cumsum([0, *counts])
        owners = np.repeat(np.arange(len(rulers)), counts)

        def joined(parts: Sequence[Array]) -> Array:
            return np.concatenate(parts).astype(_SINGLE)

        self.starts = joined([own.starts for own in rulers])
        self.outward = joined([own.outward for own in rulers])
        self.lengths = joined([np.ptp(own.ends, axis=1) for own in rulers])
        self.headings = np.array([own.heading for own in rulers], _SINGLE)[owners]
        self.depths = np.array([own.depth for own in rulers], _SINGLE)[owners]
        self.line_costs = joined([own.costs for own in rulers])
        self.hidden = np.concatenate([own.hidden for own in rulers])
        self.loss = np.array([own.loss for own in rulers], _SINGLE)
        self.name_costs = joined([own.name_costs.ravel() for own in rulers])
        self.name_x, self.name_y = joined([own.name_centers.reshape(-1, 2) for own in rulers]).T
        self.name_halves = np.array([own.name_half for own in rulers], _SINGLE)
        self.boxes = joined([own.boxes.reshape(-1, 4) for own in rulers])

        others = owners[:, None] != owners
        self.pair_costs, self.crossings = self._meetings(others)
        self.blocked = np.vstack([self._blocked(own) for own in rulers]) * others
        self.name_on_line = self._names_on_lines(owners) * others.repeat(NAME_PLACES, axis=0)

    def _meetings(self, others: Array) -> tuple[Array, Array]:
        """The cost of each two lines, and where along the first they cross, or NaN."""
        (x, y), (dx, dy) = self.starts.T, self.headings.T
        sine = dx[:, None] * dy - dy[:, None] * dx
        apart_x, apart_y = x - x[:, None], y - y[:, None]
        along = (apart_x * dy - apart_y * dx) / np.where(np.abs(sine) < 1e-6, 1e-6, sine)
        depth = np.minimum(along, self.lengths[:, None] - along)  # of the crossing, from an end
        cross = (depth > 0) & (depth.T > 0) & others
        angle = np.degrees(np.arcsin(np.minimum(np.abs(sine), 1)))
        costs = cross * np.interp(angle, [15, 25, 35, 50, 90], [FORBIDDEN, 7, 2.5, 1.2, 0.8])
        # An end that touches another line seems to join it, and a hidden arrow is lost.
        for ends, cost in ((0, 0.8), (self.lengths, 2.0)):
            to_x, to_y = (x + ends * dx)[:, None] - x, (y + ends * dy)[:, None] - y
            foot = np.clip(to_x * dx + to_y * dy, 0, self.lengths)
            distance = np.hypot(to_x - foot * dx, to_y - foot * dy)
            near = np.clip((11 - distance) / 6, 0, 1) * others * np.where(angle < 25, 5, cost)
            costs += near + near.T
        return costs.astype(_SINGLE), np.where(cross, along, np.nan)

    def _blocked(self, own: Candidates) -> Array:
        """For each line of a ruler and each other line, the numbers that it spoils."""
        numbers = own.numbers.astype(_SINGLE)
        width, height = own.number_halves.astype(_SINGLE).T[..., None]
        cos = np.abs(self.headings @ own.heading.astype(_SINGLE))
        sin = np.sqrt(np.maximum(1 - cos**2, 0))
        keep_off = CLEAR * (_SINGLE(own.depth) - height)
        along = numbers @ self.headings.T - (self.starts * self.headings).sum(axis=1)
        across = numbers @ self.outward.T - (self.starts * self.outward).sum(axis=1)
        length = np.maximum(width * cos + height * sin + 2, keep_off)
        breadth = width * sin + height * cos
        spoilt = (along > -length) & (along < self.lengths + length)
        spoilt &= across > -np.maximum(breadth + 1, keep_off)
        spoilt &= across < np.maximum(breadth + self.depths, keep_off)
        return as_bits(spoilt, axis=1)

    def _names_on_lines(self, owners: Array) -> Array:
        centers = np.column_stack([self.name_x, self.name_y])[:, None]
        halves = self.name_halves[owners.repeat(NAME_PLACES)][:, None]
        bands = (self.starts, self.headings, self.outward, self.lengths, self.depths)
        return _nearness(gap_to_bands(centers, halves, *bands))

    def random_trials(self, generator: np.random.Generator) -> Array:
        edges = self.firsts * NAME_PLACES
        return generator.integers(edges[:-1], edges[1:], (TRIALS, len(self.rulers)))

    def anneal(
        self, trials: Array, heats: Sequence[float], must_fit: bool, generator: np.random.Generator
    ) -> Array:
        """Let each ruler choose anew at each heat. The best trial comes first."""
        trials = trials.copy()
        for heat in heats:
            for at in range(len(self.rulers)):
                costs = self._choice_costs(trials, at, must_fit)
                # The first trial stays cold, so that the best so far is never lost.
                costs[1:] -= heat * generator.gumbel(size=costs[1:].shape)
                trials[:, at] = self.firsts[at] * NAME_PLACES + costs.argmin(axis=1)
        return trials[self.costs(trials, must_fit).argsort(kind="stable")]

    def _choice_costs(self, trials: Array, at: int, must_fit: bool) -> Array:
        """In each trial, the cost of each choice of one ruler, given the others."""
        rest = np.delete(np.arange(len(self.rulers)), at)
        own_lines = slice(self.firsts[at], self.firsts[at + 1])
        own_names = slice(own_lines.start * NAME_PLACES, own_lines.stop * NAME_PLACES)
        names = trials[:, rest]
        lines = names // NAME_PLACES

        by_line = self.line_costs[own_lines] + self.pair_costs[lines, own_lines].sum(axis=1)
        by_line += self.name_on_line[names, own_lines].sum(axis=1)
        own_lost = np.bitwise_or.reduce(self.blocked.T[lines, own_lines], axis=1)
        by_line += self.loss[at, own_lost | self.hidden[own_lines]]
        others_lost = self.lost(lines)[..., None] | self.blocked[lines, own_lines]
        by_line += self.loss[rest[:, None], others_lost].sum(axis=1)
        by_line += _knots(self.crossings.T[lines, own_lines])

        costs = by_line.repeat(NAME_PLACES, axis=1) + self.name_costs[own_names]
        costs += self.name_on_line.T[lines, own_names].sum(axis=1)
        width, height = (self.name_halves[rest] + self.name_halves[at]).T[..., None]
        gaps = np.maximum(
            np.abs(self.name_x[names][..., None] - self.name_x[own_names]) - width - 3,
            np.abs(self.name_y[names][..., None] - self.name_y[own_names]) - height,
        )
        costs += _nearness(gaps).sum(axis=1)
        box, own = self.extent(names)[:, None], self.boxes[own_names]
        sizes = np.maximum(box[..., 2:], own[:, 2:]) - np.minimum(box[..., :2], own[:, :2])
        return costs + self._size_costs(sizes, must_fit)

    def costs(self, trials: Array, must_fit: bool) -> Array:
        lines = trials // NAME_PLACES
        first, second = lines[:, :, None], lines[:, None]
        each = self.line_costs[lines] + self.name_costs[trials]
        each += self.loss[np.arange(len(self.rulers)), self.lost(lines)]
        each += _knots(self.crossings[second, first]) / 3
        pairs = self.pair_costs[first, second] / 2 + self.name_on_line[trials[:, :, None], second]
        width, height = (self.name_halves[:, None] + self.name_halves).transpose(2, 0, 1)
        x, y = self.name_x[trials], self.name_y[trials]
        gaps = np.maximum(
            np.abs(x[:, :, None] - x[:, None]) - width - 3,
            np.abs(y[:, :, None] - y[:, None]) - height,
        )
        pairs += np.triu(_nearness(gaps), 1)
        box = self.extent(trials)
        size_costs = self._size_costs(box[:, 2:] - box[:, :2], must_fit)
        return each.sum(axis=1) + pairs.sum(axis=(1, 2)) + size_costs

    def lost(self, lines: Array) -> Array:
        """The numbers that each of these lines loses, to marks or to the others."""
        spoilt = self.blocked[lines[:, :, None], lines[:, None]]
        return np.bitwise_or.reduce(spoilt, axis=2) | self.hidden[lines]

    def extent(self, names: Array) -> Array:
        """The low and high corners of all that each trial shows."""
        boxes = self.boxes[names]
        low = np.minimum(boxes[..., :2].min(axis=1, initial=np.inf), self.needed[:2])
        high = np.maximum(boxes[..., 2:].max(axis=1, initial=-np.inf), self.needed[2:])
        return np.hstack([low, high])

    def _size_costs(self, sizes: Array, must_fit: bool) -> Array | float:
        if self.room is None:
            return 0.0
        width, height = sizes[..., 0] / self.room[0], sizes[..., 1] / self.room[1]
        # The slack side counts a little, or a ruler would have no reason to come in.
        tidiness = 2 * (width + height)
        excess = np.maximum(width, height) - 1
        if must_fit:
            return tidiness + np.where(excess > 0, FORBIDDEN / 2 + 10 * self.worth * excess, 0)
        return tidiness + self.worth * excess


def _nearness(gaps: Array) -> Array:
    """The cost of a name so many points from something else."""
    return _SINGLE(FORBIDDEN) * (gaps < 1) + _SINGLE(0.15) * np.clip(8 - gaps, 0, 8)


def _knots(crossings: Array) -> Array:
    """The cost of three lines through one place, from where others cross each."""
    spacing = np.diff(np.sort(crossings, axis=1), axis=1)
    return 2.5 * (spacing < _KNOT).sum(axis=1, dtype=_SINGLE)
