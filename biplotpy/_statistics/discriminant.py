"""Linear discriminant analysis, with each row left out in turn."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from .._arrays import BLOCK_CELLS, Array, row_blocks
from .._linalg.linear import NEGLIGIBLE, row_squares
from .._linalg.scatter import Scatter, TallScatter, WideScatter
from .._progress import track

_ALL_BUT_ROUNDING = 1 - 1e-8
_MOST_ROUNDS = 8  # of the series, after which a refit is cheaper


@dataclass(frozen=True, eq=False)
class Priors:
    """A positive weight for each class. If they count its rows, a row left out is not counted."""

    weights: Array
    are_counts: bool = False


@dataclass(frozen=True, eq=False)
class Discriminant(ABC):
    """A row goes to the class of least cost: its squared distance, plus a prior's penalty.

    Distances are in the metric of the scatter S. The covariance is S / (n - G).
    """

    values: Array
    center: Array
    classes: Array
    sizes: Array
    means: Array  # about the center
    canonical: Array  # M, with M'SM = I, for the dimensions in which the means differ
    within: Scatter

    @property
    def _freedom(self) -> int:
        return len(self.values) - len(self.sizes)

    def penalties(self, priors: Priors | None) -> Array:
        if priors is None:
            return np.zeros(len(self.sizes))
        return -2 * np.log(priors.weights / priors.weights.max()) / self._freedom

    def _costs(self, values: Array, priors: Priors | None) -> Array:
        """Rows by classes, less what all the classes share."""
        means = self.means @ self.canonical
        points = (values - self.center) @ self.canonical
        return row_squares(means) + self.penalties(priors) - 2 * points @ means.T

    def _blocks(self, values: Array) -> list[Array]:
        width = max(values.shape[1], len(self.sizes))
        return [values[rows] for rows in row_blocks(len(values), width)]

    def predict(self, values: Array, priors: Priors | None = None) -> Array:
        return np.hstack([self._costs(own, priors).argmin(axis=1) for own in self._blocks(values)])

    def posteriors(self, values: Array, priors: Priors | None = None) -> Array:
        costs = np.vstack([self._costs(own, priors) for own in self._blocks(values)])
        return softmax(-self._freedom / 2 * costs, axis=1)

    def assign(self, priors: Priors | None = None) -> tuple[Array, Array]:
        """Each row's class, and the one that a fit to the other rows would give it."""
        if priors is None:
            return self._with_equal_priors
        return self.predict(self.values, priors), self._left_out(priors)

    @cached_property
    def _with_equal_priors(self) -> tuple[Array, Array]:
        return self.predict(self.values), self._left_out(None)

    def _left_out(self, priors: Priors | None) -> Array:
        """Leaving a row out takes a rank-one piece from W, which has a closed form.

        What it takes from diag(W) is bounded. Only the rows still in doubt are fitted anew.
        """
        found = np.empty(len(self.values), dtype=np.intp)
        for rows in track(self._batches(), "Leave-one-out"):
            penalties = self._penalties_without(self.classes[rows], priors)
            best, doubtful = self._updated(rows, penalties)
            for at in np.flatnonzero(doubtful):
                best[at] = (self._refitted(rows.start + at) + penalties[at]).argmin()
            found[rows] = best
        return found

    def _penalties_without(self, own: Array, priors: Priors | None) -> Array:
        """Rows by classes, in the fit that lacks one row of each of these classes."""
        is_own = own[:, None] == np.arange(len(self.sizes))
        is_gone = is_own & (self.sizes == 1)
        if priors is None:
            return np.where(is_gone, np.inf, 0)
        weights = priors.weights - is_own if priors.are_counts else priors.weights
        freedom = np.maximum(self._freedom - 1 + is_gone.any(axis=1, keepdims=True), 1)
        penalties = -2 * np.log(np.where(is_gone, 1, weights) / priors.weights.max()) / freedom
        return np.where(is_gone, np.inf, penalties)

    def _growth(self, own: Array) -> Array:
        """Without a row, its own class's mean moves straight away from it, by this factor."""
        return self.sizes[own] / np.maximum(self.sizes[own] - 1, 1)

    def _refitted(self, row: int) -> Array:
        """A row's squared distances to the means, in the metric of the other rows."""
        own, point = self.classes[row], self.values[row] - self.center
        offsets, growth = point - self.means, self._growth(own)
        lost = offsets[own] * np.sqrt(growth)
        offsets[own] *= growth
        spread = self.within.squares - lost**2
        used = spread > NEGLIGIBLE * self.within.squares
        if not used.any():
            return np.zeros(len(offsets))
        # A variable that only this row moves is no part of the others' fit.
        per_unit = np.where(used, 1 / np.sqrt(np.where(used, spread, 1)), 0)
        return self._without(row, offsets * per_unit, lost, per_unit)

    @abstractmethod
    def _batches(self) -> list[slice]: ...

    @abstractmethod
    def _updated(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """The class of each row if it were left out, and whether that is in doubt."""

    @abstractmethod
    def _without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        """Squared lengths of offsets, in the other rows' standard units; W loses lost lost'."""


def _slices(count: int, size: int) -> list[slice]:
    return [slice(at, at + size) for at in range(0, count, size)]


@dataclass(frozen=True, eq=False)
class TallDiscriminant(Discriminant):
    within: TallScatter

    def _batches(self) -> list[slice]:
        return _slices(len(self.values), max(BLOCK_CELLS // max(self.means.shape), 16))

    def _updated(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        centered, own = self.values[rows] - self.center, self.classes[rows]
        points, means = self.within.whiten(centered), self.within.whiten(self.means)
        squared = row_squares(points)[:, None] - 2 * points @ means.T + row_squares(means)
        growth = self._growth(own)
        deviation, weight = points - means[own], (1 - self.within.shrinkage) * growth
        along = (deviation * points).sum(axis=1)[:, None] - deviation @ means.T
        taken = weight * row_squares(deviation)
        pull = (weight / np.maximum(1 - taken, NEGLIGIBLE))[:, None] * along
        stretch = np.ones(squared.shape)
        stretch[np.arange(len(own)), own] = growth
        costs = (squared + pull * along) * stretch**2 + penalties
        if not self.within.shrinkage:
            # A direction in which only this row varies is no part of the others' fit.
            alike = np.ptp(along * stretch, axis=1) < 1e-6
            return costs.argmin(axis=1), (taken > _ALL_BUT_ROUNDING) & alike
        lost = growth[:, None] * (centered - self.means[own]) ** 2
        gain = self._least_gain(points, means, own, pull, lost) * stretch**2
        return _decided(costs, gain, (lost / self.within.squares).max(axis=1))

    def _least_gain(
        self, points: Array, means: Array, own: Array, pull: Array, lost: Array
    ) -> Array:
        """To first order, what each distance gains when diag(W) loses the row's part too."""
        points, means = points @ self.within.whitening.T, means @ self.within.whitening.T
        deviation = points - means[own]
        gains = [
            np.einsum("ij,ij->i", lost, (points - mean + step[:, None] * deviation) ** 2)
            for mean, step in zip(means, pull.T)
        ]
        return self.within.shrinkage * np.column_stack(gains)

    def _without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        correlations = (self.within.products - np.outer(lost, lost)) * per_unit * per_unit[:, None]
        if not (shrinkage := self.within.shrinkage):
            inverse = np.linalg.pinv(correlations, NEGLIGIBLE, hermitian=True)
            return np.einsum("ij,ij->i", offsets @ inverse, offsets)
        shrunken = (1 - shrinkage) * correlations + shrinkage * np.eye(len(correlations))
        return np.einsum("ij,ji->i", offsets, np.linalg.solve(shrunken, offsets.T))


@dataclass(frozen=True, eq=False)
class WideDiscriminant(Discriminant):
    within: WideScatter

    def _batches(self) -> list[slice]:
        cells = max(self.values.size // 6, BLOCK_CELLS)
        return _slices(len(self.values), max(cells // self.means.size, 1))

    def _updated(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """Sum the series of (A - Δ)⁻¹, two terms a round, until its rest cannot matter.

        A is S less the row's rank-one piece, and Δ what the diagonal loses.
        """
        own, shrinkage = self.classes[rows], self.within.shrinkage
        growth, standard = self._growth(own), self.within.standard[rows]
        deviation = standard * self.within.unit
        solved = self.within.solve(deviation)
        weight = (1 - shrinkage) * growth
        weight /= np.maximum(1 - weight * np.einsum("ij,ij->i", deviation, solved), NEGLIGIBLE)
        lost = shrinkage * growth[:, None] * deviation**2
        ratio = growth * (standard**2).max(axis=1)

        offsets = (deviation + self.means[own])[:, None] - self.means
        offsets[np.arange(len(own)), own] *= growth[:, None]
        costs, best = penalties.copy(), np.zeros(len(own), dtype=np.intp)
        doubtful = np.ones(len(own), dtype=bool)
        active = np.flatnonzero(ratio <= _ALL_BUT_ROUNDING)
        offsets = offsets[active]
        for _ in range(_MOST_ROUNDS):
            if not len(active):
                break
            step = self.within.solve(offsets.reshape(-1, offsets.shape[2])).reshape(offsets.shape)
            pull = weight[active, None] * np.einsum("ikj,ij->ik", offsets, solved[active])
            step += pull[:, :, None] * solved[active, None]
            costs[active] += np.einsum("ikj,ikj->ik", offsets, step)
            np.multiply(step, lost[active, None], out=offsets)
            gain = np.einsum("ikj,ikj->ik", offsets, step)
            best[active], doubtful[active] = _decided(costs[active], gain, ratio[active])
            costs[active] += gain
            offsets, active = offsets[doubtful[active]], active[doubtful[active]]
        return best, doubtful

    def _without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        """By Woodbury's identity, in a matrix as small as the rows are few."""
        standard, shrinkage = self.within.standard, self.within.shrinkage
        own = self.classes[row]
        shift = (self.classes == own) / max(self.sizes[own] - 1, 1)
        shift[row] = -1
        factors = self.within.unit * per_unit
        inner, along = shrinkage * np.eye(len(standard)), np.zeros((len(standard), len(offsets)))
        for columns in row_blocks(*standard.T.shape):
            others = standard[:, columns] * factors[columns]
            others += np.outer(shift, others[row])
            inner += (1 - shrinkage) * (others @ others.T)
            along += others @ offsets[:, columns].T
        explained = np.einsum("ij,ij->j", along, np.linalg.solve(inner, along))
        return (row_squares(offsets) - (1 - shrinkage) * explained) / shrinkage


def _decided(costs: Array, gain: Array, ratio: Array) -> tuple[Array, Array]:
    """The class of least cost, and whether the higher orders of the gain could change it.

    They add at most a geometric series, in the largest share that a variable loses.
    """
    lower = costs + gain
    each, best = np.arange(len(lower)), lower.argmin(axis=1)
    most = costs[each, best] + gain[each, best] / np.maximum(1 - ratio, NEGLIGIBLE)
    lower[each, best] = np.inf
    return best, (most > lower.min(axis=1)) | (ratio > _ALL_BUT_ROUNDING)
