"""Linear discriminant analysis with equal priors, with each row left out in turn."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, row_blocks
from .linear import NEGLIGIBLE, row_squares

_ALL_BUT_ROUNDING = 1 - 1e-8


@dataclass(frozen=True, eq=False)
class Discriminant:
    """Distances to class means, in the metric of S = (1 - shrinkage) W + shrinkage diag(W)."""

    values: Array
    center: Array
    classes: Array
    sizes: Array
    means: Array  # about the center
    within: Array  # W
    shrinkage: float
    basis: Array  # M, with M'SM = I

    def assign(self) -> tuple[Array, Array]:
        """Each row's nearest mean, and the one that a fit to the other rows would give it.

        Leaving a row out takes a rank-one piece from W, which has a closed form. Only
        the rows that this leaves in doubt are fitted anew.
        """
        means, count = self.means @ self.basis, len(self.values)
        assigned, left_out = np.empty(count, dtype=np.intp), np.empty(count, dtype=np.intp)
        for rows in row_blocks(count, max(len(self.basis), len(means))):
            centered, own = self.values[rows] - self.center, self.classes[rows]
            points = centered @ self.basis
            squared = row_squares(points)[:, None] - 2 * points @ means.T + row_squares(means)
            assigned[rows] = squared.argmin(axis=1)

            sizes, each = self.sizes[own], np.arange(len(own))
            growth = sizes / np.maximum(sizes - 1, 1)
            deviation, weight = points - means[own], (1 - self.shrinkage) * growth
            along = (deviation * points).sum(axis=1)[:, None] - deviation @ means.T
            taken = weight * row_squares(deviation)
            pull = (weight / np.maximum(1 - taken, NEGLIGIBLE))[:, None] * along
            # Without the row, its own class's mean moves straight away from it.
            stretch = np.ones(squared.shape)
            stretch[each, own] = growth
            squared = (squared + pull * along) * stretch**2
            squared[each[sizes == 1], own[sizes == 1]] = np.inf
            if self.shrinkage:
                lost = growth[:, None] * (centered - self.means[own]) ** 2
                gain = self._least_gain(points, means, own, pull, lost) * stretch**2
                best, doubtful = _decided(squared, gain, lost / self.within.diagonal())
            else:
                # A direction in which only this row varies is no part of the others' fit.
                alike = np.ptp(along * stretch, axis=1) < 1e-6
                best, doubtful = squared.argmin(axis=1), (taken > _ALL_BUT_ROUNDING) & alike
            for at in np.flatnonzero(doubtful):
                best[at] = self._refitted(rows.start + at)
            left_out[rows] = best
        return assigned, left_out

    def _least_gain(
        self, points: Array, means: Array, own: Array, pull: Array, lost: Array
    ) -> Array:
        """To first order, what each distance gains when diag(W) loses the row's part too."""
        points, means = points @ self.basis.T, means @ self.basis.T
        deviation = points - means[own]
        gains = [
            np.einsum("ij,ij->i", lost, (points - mean + step[:, None] * deviation) ** 2)
            for mean, step in zip(means, pull.T)
        ]
        return self.shrinkage * np.column_stack(gains)

    def _refitted(self, row: int) -> int:
        own, point = self.classes[row], self.values[row] - self.center
        sizes, means, deviation = self.sizes.copy(), self.means.copy(), point - self.means[own]
        sizes[own] -= 1
        means[own] -= deviation / max(sizes[own], 1)
        deviation *= np.sqrt(self.sizes[own] / max(sizes[own], 1))
        spread = self.within.diagonal() - deviation**2
        used = spread > NEGLIGIBLE * self.within.diagonal()
        unit = np.sqrt(spread[used])
        offsets = (point - means)[:, used] / unit
        if not used.any():
            squared = np.zeros(len(means))
        elif self.shrinkage and len(unit) > len(self.values):
            others = np.delete(self.values - self.center - means[self.classes], row, axis=0)
            squared = _by_rows(offsets, others[:, used] / unit, self.shrinkage)
        else:
            within = (self.within - np.outer(deviation, deviation))[np.ix_(used, used)]
            squared = _by_variables(offsets, within / unit / unit[:, None], self.shrinkage)
        return int(np.where(sizes > 0, squared, np.inf).argmin())


def _decided(squared: Array, gain: Array, lost_shares: Array) -> tuple[Array, Array]:
    """The nearest mean, and whether the higher orders of the gain could change it.

    They add at most a geometric series, in the largest share that a variable loses.
    """
    lower, ratio = squared + gain, lost_shares.max(axis=1)
    each, best = np.arange(len(lower)), lower.argmin(axis=1)
    most = squared[each, best] + gain[each, best] / np.maximum(1 - ratio, NEGLIGIBLE)
    lower[each, best] = np.inf
    return best, (most > lower.min(axis=1)) | (ratio > _ALL_BUT_ROUNDING)


def _by_variables(offsets: Array, correlations: Array, shrinkage: float) -> Array:
    if not shrinkage:
        inverse = np.linalg.pinv(correlations, NEGLIGIBLE, hermitian=True)
        return np.einsum("ij,ij->i", offsets @ inverse, offsets)
    shrunken = (1 - shrinkage) * correlations + shrinkage * np.eye(len(correlations))
    return np.einsum("ij,ji->i", offsets, np.linalg.solve(shrunken, offsets.T))


def _by_rows(offsets: Array, deviations: Array, shrinkage: float) -> Array:
    """The same by Woodbury's identity, in a matrix as small as the rows are few."""
    along = deviations @ offsets.T
    inner = (1 - shrinkage) * deviations @ deviations.T + shrinkage * np.eye(len(deviations))
    explained = np.einsum("ij,ij->j", along, np.linalg.solve(inner, along))
    return (row_squares(offsets) - (1 - shrinkage) * explained) / shrinkage
