"""LDA: Wilks' test, the classification rule, and leave-one-out predictions without refitting.

There are n rows in G classes. W is the within-class matrix of sums of squares and cross-products,
and S = (1 - λ) W + λ diag(W) is W after a shrinkage of λ. A row's offset u from a class mean has
the squared distance u'S⁻¹u.

Take a row with the deviation d from the mean of its class of m rows, and let c = m / (m - 1).
Leaving the row out multiplies its offset from that mean by c, and subtracts c dd' from W. So S
becomes A - Δ, where

    A = S - w dd',   w = (1 - λ) c,   Δ = λ c diag(dd').

The Sherman-Morrison formula gives the distances under A exactly:

    u'A⁻¹u = u'S⁻¹u + w (u'S⁻¹d)² / (1 - h),   with the leverage h = w d'S⁻¹d.

Without shrinkage Δ is 0, and that is all. Otherwise the rest comes from the Neumann series

    (A - Δ)⁻¹ = A⁻¹ + A⁻¹ΔA⁻¹ + A⁻¹ΔA⁻¹ΔA⁻¹ + ...

No term lowers a distance, and each adds at most r times as much as the one before. Here r, the
``decay``, is the largest share of a variable's sum of squares in W that leaves with the row. A few
terms thus give a lower and an upper bound on each distance. Only a row whose class these bounds
leave in doubt is refitted.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import fdtrc, softmax

from .._arrays import BLOCK_CELLS, Array, row_blocks
from .._linalg.linear import NEGLIGIBLE, row_squares
from .._linalg.scatter import Scatter, TallScatter, WideScatter
from .._progress import track

_NEARLY_ONE = 1 - 1e-8  # A share above this is 1, apart from rounding.
_MAX_ROUNDS = 8  # After this many pairs of terms of the Neumann series, a refit is cheaper.
_MIN_BATCH_ROWS = 16  # Each batch whitens the class means again, which a few rows would not repay.
# A batch of wide data needs several working arrays, so each gets only this part of the data's size.
_WORKING_ARRAYS = 6
_TIED_CROSS_TERMS = 1e-6  # Values of u'S⁻¹d that differ by less are equal, apart from rounding.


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
    means: Array  # The class means, measured from the centre.
    canonical: Array  # M, with M'SM = I, for the dimensions in which the means differ.
    within: Scatter

    @property
    def _within_df(self) -> int:
        return len(self.values) - len(self.sizes)

    def penalties(self, priors: Priors | None) -> Array:
        if priors is None:
            return np.zeros(len(self.sizes))
        return -2 * np.log(priors.weights / priors.weights.max()) / self._within_df

    def _costs(self, values: Array, priors: Priors | None) -> Iterator[Array]:
        """Yield blocks of the rows' costs in each class, less the part that all classes share."""
        means = self.means @ self.canonical
        for rows in list(row_blocks(len(values), max(self.means.shape))):
            points = (values[rows] - self.center) @ self.canonical
            yield row_squares(means) + self.penalties(priors) - 2 * points @ means.T

    def predict(self, values: Array, priors: Priors | None = None) -> Array:
        return np.hstack([costs.argmin(axis=1) for costs in self._costs(values, priors)])

    def posteriors(self, values: Array, priors: Priors | None = None) -> Array:
        costs = np.vstack(list(self._costs(values, priors)))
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
        """Return the class that a fit to the other rows would give each row."""
        assigned = np.empty(len(self.values), dtype=np.intp)
        for start in track(range(0, len(assigned), self._batch_size()), "Leave-one-out"):
            rows = slice(start, start + self._batch_size())
            penalties = self._penalties_without(self.classes[rows], priors)
            best, doubtful = self._assign_by_update(rows, penalties)
            for row in np.flatnonzero(doubtful).tolist():
                best[row] = (self._refitted_distances(start + row) + penalties[row]).argmin()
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
        """Return c, by which a row's offset from its class mean grows when the row is left out."""
        return self.sizes[codes] / np.maximum(self.sizes[codes] - 1, 1)

    def _refitted_distances(self, row: int) -> Array:
        """Return a row's squared distances to the means, in the metric of the other rows."""
        code, point = self.classes[row], self.values[row] - self.center
        offsets, c = point - self.means, self._offset_factor(code)
        downdate = offsets[code] * np.sqrt(c)
        offsets[code] *= c
        remaining_ss = self.within.diagonal - downdate**2
        varies = remaining_ss > NEGLIGIBLE * self.within.diagonal
        if not varies.any():
            return np.zeros(len(offsets))
        # A variable that varies only in this row is not part of the fit to the others.
        scaling = np.where(varies, 1 / np.sqrt(np.where(varies, remaining_ss, 1)), 0)
        return self._exact_distances(row, offsets * scaling, downdate, scaling)

    @abstractmethod
    def _batch_size(self) -> int: ...

    @abstractmethod
    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """Return the class of each row if it were left out, and whether that is in doubt."""

    @abstractmethod
    def _exact_distances(self, row: int, offsets: Array, downdate: Array, scaling: Array) -> Array:
        """Return the squared distances of a row's offsets, from an exact fit to the other rows.

        Without the row, W is smaller by the outer product of ``downdate`` with itself. ``scaling``
        gives that W a unit diagonal, and the offsets have already been multiplied by it.
        """


@dataclass(frozen=True, eq=False)
class TallDiscriminant(Discriminant):
    """The rule for data whose scatter matrix, variables by variables, is stored."""

    within: TallScatter

    def _batch_size(self) -> int:
        return max(BLOCK_CELLS // max(self.means.shape), _MIN_BATCH_ROWS)

    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        centered, codes = self.values[rows] - self.center, self.classes[rows]
        points, means = self.within.whiten(centered), self.within.whiten(self.means)
        squared = row_squares(points)[:, None] - 2 * points @ means.T + row_squares(means)
        c = self._offset_factor(codes)
        deviation, w = points - means[codes], (1 - self.within.shrinkage) * c
        # By Sherman-Morrison, A⁻¹u = S⁻¹(u + beta d). The cross terms are u'S⁻¹d.
        cross_terms = (deviation * points).sum(axis=1)[:, None] - deviation @ means.T
        leverage = w * row_squares(deviation)
        betas = (w / np.maximum(1 - leverage, NEGLIGIBLE))[:, None] * cross_terms
        # Only the offset from the row's own class mean grows.
        growth = np.ones(squared.shape)
        growth[np.arange(len(codes)), codes] = c
        costs = (squared + betas * cross_terms) * growth**2 + penalties
        if not self.within.shrinkage:
            # A leverage of 1 means that only this row varies in some direction. If the classes tie
            # in that direction, the row is refitted without it.
            is_tied = np.ptp(cross_terms * growth, axis=1) < _TIED_CROSS_TERMS
            return costs.argmin(axis=1), (leverage > _NEARLY_ONE) & is_tied
        removed_ss = c[:, None] * (centered - self.means[codes]) ** 2
        next_term = self._first_order_term(points, means, codes, betas, removed_ss) * growth**2
        return _best_and_doubtful(costs, next_term, (removed_ss / self.within.diagonal).max(axis=1))

    def _first_order_term(
        self, points: Array, means: Array, codes: Array, betas: Array, removed_ss: Array
    ) -> Array:
        """Return u'A⁻¹ΔA⁻¹u, the first-order term of the Neumann series, as rows by classes."""
        points, means = points @ self.within.whitening.T, means @ self.within.whitening.T
        deviation = points - means[codes]
        terms = [
            np.einsum("ij,ij->i", removed_ss, (points - mean + beta[:, None] * deviation) ** 2)
            for mean, beta in zip(means, betas.T)
        ]
        return self.within.shrinkage * np.column_stack(terms)

    def _exact_distances(self, row: int, offsets: Array, downdate: Array, scaling: Array) -> Array:
        sscp = self.within.sscp - np.outer(downdate, downdate)
        correlations = sscp * scaling * scaling[:, None]
        if not (shrinkage := self.within.shrinkage):
            inverse = np.linalg.pinv(correlations, NEGLIGIBLE, hermitian=True)
            return np.einsum("ij,ij->i", offsets @ inverse, offsets)
        shrunken = (1 - shrinkage) * correlations + shrinkage * np.eye(len(correlations))
        return np.einsum("ij,ji->i", offsets, np.linalg.solve(shrunken, offsets.T))


@dataclass(frozen=True, eq=False)
class WideDiscriminant(Discriminant):
    """The rule for data with more variables than rows, which never forms the scatter matrix."""

    within: WideScatter

    def _batch_size(self) -> int:
        cells = max(self.values.size // _WORKING_ARRAYS, BLOCK_CELLS)
        return max(cells // self.means.size, 1)

    def _assign_by_update(self, rows: slice, penalties: Array) -> tuple[Array, Array]:
        """Sum the Neumann series, two terms a round, until the rest cannot change the class."""
        codes, shrinkage = self.classes[rows], self.within.shrinkage
        c, standardized = self._offset_factor(codes), self.within.standardized[rows]
        deviation = standardized * self.within.norms
        solved = self.within.solve(deviation)  # S⁻¹d
        w = (1 - shrinkage) * c
        leverage = w * np.einsum("ij,ij->i", deviation, solved)
        weight = w / np.maximum(1 - leverage, NEGLIGIBLE)
        delta = shrinkage * c[:, None] * deviation**2
        decay = c * (standardized**2).max(axis=1)

        offsets = (deviation + self.means[codes])[:, None] - self.means
        offsets[np.arange(len(codes)), codes] *= c[:, None]
        costs, best = penalties.copy(), np.zeros(len(codes), dtype=np.intp)
        doubtful = np.ones(len(codes), dtype=bool)
        active = np.flatnonzero(decay <= _NEARLY_ONE)
        offsets = offsets[active]
        for _ in range(_MAX_ROUNDS):
            if not len(active):
                break
            # Apply A⁻¹ by Sherman-Morrison. Δ times this image starts the next round.
            image = self.within.solve(offsets.reshape(-1, offsets.shape[2])).reshape(offsets.shape)
            betas = weight[active, None] * np.einsum("ikj,ij->ik", offsets, solved[active])
            image += betas[:, :, None] * solved[active, None]
            costs[active] += np.einsum("ikj,ikj->ik", offsets, image)
            np.multiply(image, delta[active, None], out=offsets)
            term = np.einsum("ikj,ikj->ik", offsets, image)
            best[active], doubtful[active] = _best_and_doubtful(costs[active], term, decay[active])
            costs[active] += term
            offsets, active = offsets[doubtful[active]], active[doubtful[active]]
        return best, doubtful

    def _exact_distances(self, row: int, offsets: Array, downdate: Array, scaling: Array) -> Array:
        """Return the distances by Woodbury's identity, which needs only an n x n matrix."""
        deviations, shrinkage = self.within.standardized, self.within.shrinkage
        code = self.classes[row]
        # The shift centres the rest of the class on its new mean, and makes this row 0.
        shift = (self.classes == code) / max(self.sizes[code] - 1, 1)
        shift[row] = -1
        rescaling = self.within.norms * scaling
        gram, cross = shrinkage * np.eye(len(deviations)), np.zeros((len(deviations), len(offsets)))
        for columns in row_blocks(*deviations.T.shape):
            others = deviations[:, columns] * rescaling[columns]
            others += np.outer(shift, others[row])
            gram += (1 - shrinkage) * (others @ others.T)
            cross += others @ offsets[:, columns].T
        explained = np.einsum("ij,ij->j", cross, np.linalg.solve(gram, cross))
        return (row_squares(offsets) - (1 - shrinkage) * explained) / shrinkage


def _best_and_doubtful(costs: Array, next_term: Array, decay: Array) -> tuple[Array, Array]:
    """Return the class of least cost, and whether the rest of the Neumann series could change it.

    The rest is at least ``next_term``, and at most the geometric series next_term / (1 - decay).
    """
    lower = costs + next_term
    rows, best = np.arange(len(lower)), lower.argmin(axis=1)
    upper = costs[rows, best] + next_term[rows, best] / np.maximum(1 - decay, NEGLIGIBLE)
    lower[rows, best] = np.inf
    return best, (upper > lower.min(axis=1)) | (decay > _NEARLY_ONE)


def wilks(eigenvalues: Array, n_rows: int, n_variables: int, n_classes: int) -> Array:
    """Return Λ, Rao's F, its p-value and two df, for each eigenvalue of W⁻¹B with all later."""
    minus_logs = np.log1p(eigenvalues)[::-1].cumsum()[::-1]
    before = np.arange(len(eigenvalues), dtype=float)
    p, q = n_variables - before, n_classes - 1 - before
    power = np.sqrt(np.where(p * q > 2, (p**2 * q**2 - 4) / np.maximum(p**2 + q**2 - 5, 1), 1))
    between_df = p * q
    within_df = (n_rows - 1 - (n_variables + n_classes) / 2) * power - between_df / 2 + 1
    f = np.expm1(minus_logs / power) * within_df / between_df
    p_values = fdtrc(between_df, within_df, f)
    return np.column_stack([np.exp(-minus_logs), f, p_values, between_df, within_df])
