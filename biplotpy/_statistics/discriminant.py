"""The classification rule of LDA, and its leave-one-out predictions by rank-one downdates."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from .._arrays import BLOCK_CELLS, Array, row_blocks
from .._linalg.linear import NEGLIGIBLE, row_squares
from .._linalg.scatter import Scatter, TallScatter, WideScatter
from .._progress import track

_NEARLY_ONE = 1 - 1e-8  # A share above this is 1, apart from rounding.
_MAX_ROUNDS = 8  # After this many rounds of the series, a refit is cheaper.


@dataclass(frozen=True, eq=False)
class Priors:
    """A positive weight for each class. If they are counts, a left-out row is subtracted."""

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
    means: Array  # They are measured from the center.
    canonical: Array  # M, with M'SM = I, for the dimensions in which the means differ.
    within: Scatter

    @property
    def _within_df(self) -> int:
        return len(self.values) - len(self.sizes)

    def penalties(self, priors: Priors | None) -> Array:
        if priors is None:
            return np.zeros(len(self.sizes))
        return -2 * np.log(priors.weights / priors.weights.max()) / self._within_df

    def _costs(self, values: Array, priors: Priors | None) -> Array:
        """Return the cost of each row in each class, less the part that all classes share."""
        means = self.means @ self.canonical
        points = (values - self.center) @ self.canonical
        return row_squares(means) + self.penalties(priors) - 2 * points @ means.T

    def _blocks(self, values: Array) -> list[Array]:
        width = max(values.shape[1], len(self.sizes))
        return [values[rows] for rows in row_blocks(len(values), width)]

    def predict(self, values: Array, priors: Priors | None = None) -> Array:
        costs = (self._costs(rows, priors) for rows in self._blocks(values))
        return np.hstack([block.argmin(axis=1) for block in costs])

    def posteriors(self, values: Array, priors: Priors | None = None) -> Array:
        costs = np.vstack([self._costs(rows, priors) for rows in self._blocks(values)])
        return softmax(-self._within_df / 2 * costs, axis=1)

    def assign(self, priors: Priors | None = None) -> tuple[Array, Array]:
        """Return each row's class, and the class that a fit to the other rows would give it."""
        if priors is None:
            return self._with_equal_priors
        return self.predict(self.values, priors), self._leave_one_out(priors)

    @cached_property
    def _with_equal_priors(self) -> tuple[Array, Array]:
        return self.predict(self.values), self._leave_one_out(None)

    def _leave_one_out(self, priors: Priors | None) -> Array:
        """Assign each row as a fit to the other rows would.

        Leaving a row out is a rank-one update of W, which has a closed form. Its effect on
        diag(W) is only bounded, so the rows whose class is still in doubt are fitted again.
        """
        assigned = np.empty(len(self.values), dtype=np.intp)
        for rows in track(self._batches(), "Leave-one-out"):
            penalties = self._penalties_without(self.classes[rows], priors)
            best, doubtful = self._assign_by_update(rows, penalties)
            for row in np.flatnonzero(doubtful):
                best[row] = (self._refitted_distances(rows.start + row) + penalties[row]).argmin()
            assigned[rows] = best
        return assigned

    def _penalties_without(self, codes: Array, priors: Priors | None) -> Array:
        """Return the penalties, rows by classes, of the fits that each lack one of these rows."""
        is_own = codes[:, None] == np.arange(len(self.sizes))
        is_emptied = is_own & (self.sizes == 1)
        if priors is None:
            return np.where(is_emptied, np.inf, 0)
        weights = priors.weights - is_own if priors.are_counts else priors.weights
        df = np.maximum(self._within_df - 1 + is_emptied.any(axis=1, keepdims=True), 1)
        penalties = -2 * np.log(np.where(is_emptied, 1, weights) / priors.weights.max()) / df
        return np.where(is_emptied, np.inf, penalties)

    def _offset_factor(self, codes: Array) -> Array:
        """Return how much a row's offset from its class mean grows when it is left out."""
        return self.sizes[codes] / np.maximum(self.sizes[codes] - 1, 1)

    def _refitted_distances(self, row: int) -> Array:
        """Return a row's squared distances to the means, in the metric of the other rows."""
        code, point = self.classes[row], self.values[row] - self.center
        offsets, factor = point - self.means, self._offset_factor(code)
        lost = offsets[code] * np.sqrt(factor)
        offsets[code] *= factor
        squares = self.within.squares - lost**2
        used = squares > NEGLIGIBLE * self.within.squares
        if not used.any():
            return np.zeros(len(offsets))
        # A variable that varies only in this row is not part of the fit to the others.
        per_unit = np.where(used, 1 / np.sqrt(np.where(used, squares, 1)), 0)
        return self._distances_without(row, offsets * per_unit, lost, per_unit)

    @abstractmethod
    def _batches(self) -> list[slice]: ...

    @abstractmethod
    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """Return the class of each row if it were left out, and whether that is in doubt."""

    @abstractmethod
    def _distances_without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        """Return the squared lengths of offsets in the other rows' standard units.

        Without the row, W is smaller by the outer product of ``lost`` with itself.
        """


def _consecutive_slices(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


@dataclass(frozen=True, eq=False)
class TallDiscriminant(Discriminant):
    """The rule for data whose scatter matrix, variables by variables, is stored."""

    within: TallScatter

    def _batches(self) -> list[slice]:
        return _consecutive_slices(len(self.values), max(BLOCK_CELLS // max(self.means.shape), 16))

    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        centered, codes = self.values[rows] - self.center, self.classes[rows]
        points, means = self.within.whiten(centered), self.within.whiten(self.means)
        squared = row_squares(points)[:, None] - 2 * points @ means.T + row_squares(means)
        factor = self._offset_factor(codes)
        deviation, weight = points - means[codes], (1 - self.within.shrinkage) * factor
        along = (deviation * points).sum(axis=1)[:, None] - deviation @ means.T
        leverage = weight * row_squares(deviation)
        pull = (weight / np.maximum(1 - leverage, NEGLIGIBLE))[:, None] * along
        stretch = np.ones(squared.shape)
        stretch[np.arange(len(codes)), codes] = factor
        costs = (squared + pull * along) * stretch**2 + penalties
        if not self.within.shrinkage:
            # A direction in which only this row varies is not part of the fit to the others.
            is_tied = np.ptp(along * stretch, axis=1) < 1e-6
            return costs.argmin(axis=1), (leverage > _NEARLY_ONE) & is_tied
        lost = factor[:, None] * (centered - self.means[codes]) ** 2
        gain = self._least_gain(points, means, codes, pull, lost) * stretch**2
        return _best_and_doubtful(costs, gain, (lost / self.within.squares).max(axis=1))

    def _least_gain(
        self, points: Array, means: Array, codes: Array, pull: Array, lost: Array
    ) -> Array:
        """Return, to first order, what each distance gains when diag(W) loses the row too."""
        points, means = points @ self.within.whitening.T, means @ self.within.whitening.T
        deviation = points - means[codes]
        gains = [
            np.einsum("ij,ij->i", lost, (points - mean + step[:, None] * deviation) ** 2)
            for mean, step in zip(means, pull.T)
        ]
        return self.within.shrinkage * np.column_stack(gains)

    def _distances_without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        correlations = (self.within.products - np.outer(lost, lost)) * per_unit * per_unit[:, None]
        if not (shrinkage := self.within.shrinkage):
            inverse = np.linalg.pinv(correlations, NEGLIGIBLE, hermitian=True)
            return np.einsum("ij,ij->i", offsets @ inverse, offsets)
        shrunken = (1 - shrinkage) * correlations + shrinkage * np.eye(len(correlations))
        return np.einsum("ij,ji->i", offsets, np.linalg.solve(shrunken, offsets.T))


@dataclass(frozen=True, eq=False)
class WideDiscriminant(Discriminant):
    """The rule for data with more variables than rows, which never forms the scatter matrix."""

    within: WideScatter

    def _batches(self) -> list[slice]:
        cells = max(self.values.size // 6, BLOCK_CELLS)
        return _consecutive_slices(len(self.values), max(cells // self.means.size, 1))

    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """Sum the series of (A - Δ)⁻¹, two terms a round, until the remainder cannot matter.

        A is S less the row's rank-one part, and Δ is what the diagonal loses.
        """
        codes, shrinkage = self.classes[rows], self.within.shrinkage
        factor, standard = self._offset_factor(codes), self.within.standard[rows]
        deviation = standard * self.within.unit
        solved = self.within.solve(deviation)
        weight = (1 - shrinkage) * factor
        weight /= np.maximum(1 - weight * np.einsum("ij,ij->i", deviation, solved), NEGLIGIBLE)
        lost = shrinkage * factor[:, None] * deviation**2
        ratio = factor * (standard**2).max(axis=1)

        offsets = (deviation + self.means[codes])[:, None] - self.means
        offsets[np.arange(len(codes)), codes] *= factor[:, None]
        costs, best = penalties.copy(), np.zeros(len(codes), dtype=np.intp)
        doubtful = np.ones(len(codes), dtype=bool)
        active = np.flatnonzero(ratio <= _NEARLY_ONE)
        offsets = offsets[active]
        for _ in range(_MAX_ROUNDS):
            if not len(active):
                break
            step = self.within.solve(offsets.reshape(-1, offsets.shape[2])).reshape(offsets.shape)
            pull = weight[active, None] * np.einsum("ikj,ij->ik", offsets, solved[active])
            step += pull[:, :, None] * solved[active, None]
            costs[active] += np.einsum("ikj,ikj->ik", offsets, step)
            np.multiply(step, lost[active, None], out=offsets)
            gain = np.einsum("ikj,ikj->ik", offsets, step)
            best[active], doubtful[active] = _best_and_doubtful(costs[active], gain, ratio[active])
            costs[active] += gain
            offsets, active = offsets[doubtful[active]], active[doubtful[active]]
        return best, doubtful

    def _distances_without(self, row: int, offsets: Array, lost: Array, per_unit: Array) -> Array:
        """Use Woodbury's identity, which needs only a matrix of rows by rows."""
        standard, shrinkage = self.within.standard, self.within.shrinkage
        code = self.classes[row]
        shift = (self.classes == code) / max(self.sizes[code] - 1, 1)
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


def _best_and_doubtful(costs: Array, gain: Array, ratio: Array) -> tuple[Array, Array]:
    """Return the class of least cost, and whether higher orders of the gain could change it.

    They add at most a geometric series, in the largest share that a variable loses.
    """
    lower = costs + gain
    rows, best = np.arange(len(lower)), lower.argmin(axis=1)
    upper = costs[rows, best] + gain[rows, best] / np.maximum(1 - ratio, NEGLIGIBLE)
    lower[rows, best] = np.inf
    return best, (upper > lower.min(axis=1)) | (ratio > _NEARLY_ONE)
