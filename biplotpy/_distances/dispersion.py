"""Anderson's test of equal dispersion (PERMDISP): an ANOVA of distances to class centroids.

A table is rows by classes, with the weight that each row has in each class.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array
from .anova import batch_sizes
from .space import Space

_BATCH_CELLS = 10**6  # This bounds the memory of one batch of permutations.


@dataclass(frozen=True, eq=False)
class Residuals:
    """Each row less its class's centroid, known by their inner products."""

    space: Space
    table: Array
    units: Array  # The weight of one observation in each row.
    observations: int

    @cached_property
    def _shares(self) -> Array:
        return self.table / self.table.sum(axis=0)

    @cached_property
    def _members(self) -> Array:
        return (self.table > 0).astype(float)

    @cached_property
    def squares(self) -> Array:
        """Each row's squared distance from its centroid, or 0 if it is in no class."""
        mean = self.space.times(self._shares)
        squared = mean - np.einsum("ij,ij->j", self._shares, mean) / 2
        # A row at its centroid keeps a rounding error, which a square root would magnify.
        squared[np.abs(squared) < 1e-13 * mean.max()] = 0
        return np.einsum("ij,ij->i", squared, self._members)

    @property
    def distances(self) -> Array:
        """The distances to the centroids. An imaginary one (if not Euclidean) counts as 0."""
        return np.sqrt(np.maximum(self.squares, 0))

    def _times(self, vectors: Array) -> Array:
        """Multiply vectors by the matrix of the residuals' inner products."""
        product = self.space.times(vectors - self._shares @ (self._members.T @ vectors))
        return (self._members @ (self._shares.T @ product) - product) / 2

    def _variance_share(self, tables: Array) -> Array:
        """Return a row's expected squared distance from a centroid that includes the row.

        It is a share of the variance: 1 - 1/n for n equal weights.
        """
        totals, units = tables.sum(axis=0), self.units[:, None, None]
        share = 1 - 2 * units / totals + (tables * units).sum(axis=0) / totals**2
        return np.where(tables > 0, np.maximum(share, 1e-12), 1)

    def sums_of_squares(self) -> tuple[float, float, float]:
        """Return the between and within sums of squares, and F."""
        between, within, f = self._anova(self.distances[:, None, None], self.table[:, None], 0)
        return float(between[0]), float(within[0]), float(f[0])

    def _anova(
        self, distances: Array, tables: Array, influence: Array | float
    ) -> tuple[Array, Array, Array]:
        """Return the sums of squares and F, for arrays of shape (n, shuffles, classes).

        ``influence`` is each row's effect on its class's mean distance, by moving the centroid.
        """
        totals = tables.sum(axis=0)
        means = (tables * distances).sum(axis=0) / totals
        overall = np.average(means, axis=1, weights=totals)
        between = (totals * (means - overall[:, None]) ** 2).sum(axis=1)
        within = (tables * (distances - influence - means) ** 2).sum(axis=(0, 2))
        rounding = 1e-13 * (totals * means**2).sum(axis=1)
        between, within = (np.where(sums > rounding, sums, 0) for sums in (between, within))
        n_classes = tables.shape[2]
        ratio = np.divide(between, within, out=np.where(between > 0, np.inf, 0), where=within > 0)
        return between, within, ratio * (self.observations - n_classes) / (n_classes - 1)

    def _adjusted_f(self, tables: Array, row_factors: Array) -> Array:
        """Return F for the residuals times ``row_factors``, allowing for estimated centroids.

        The rows of a small class lie nearer to their centroid. In a skewed class, a row that
        moves the centroid changes all the other distances, which adds to the variance.
        """
        shares = (tables / tables.sum(axis=0)).reshape(len(tables), -1)
        squared_lengths = row_factors**2 * self.squares[:, None]
        cross = row_factors * self._times(row_factors * shares)
        squares = squared_lengths - 2 * cross + np.einsum("ij,ij->j", shares, cross)
        distances = np.sqrt(np.where(squares > 1e-13 * squared_lengths.max(), squares, 0))
        # Each class's mean unit vector, as a combination of the residuals.
        slopes = np.divide(shares, distances, out=np.zeros(shares.shape), where=distances > 0)
        influence = row_factors * self._times(row_factors * (slopes - shares * slopes.sum(axis=0)))
        influence -= np.einsum("ij,ij->j", shares, influence)
        root = np.sqrt(self._variance_share(tables))
        distances, influence = (
            array.reshape(tables.shape) / root for array in (distances, influence)
        )
        return self._anova(distances, tables, influence)[2]

    @cached_property
    def adjusted_f(self) -> float:
        """The F that the p-value tests, which allows for the estimated centroids."""
        return float(self._adjusted_f(self.table[:, None], np.ones((len(self.table), 1)))[0])

    @property
    def adjusted_distances(self) -> Array:
        """The distances that the test compares, as if a row had not moved its centroid."""
        return self.distances * self._row_factors[:, 0]

    @property
    def _row_factors(self) -> Array:
        """The factor for each row that gives the residuals of every class the same variance."""
        share = self._variance_share(self.table[:, None])[:, 0]
        return (self._members / np.sqrt(share)).sum(axis=1, keepdims=True)

    def p_value(self, shuffles: Iterator[Array], permutations: int) -> float:
        """Shuffle the residuals among the classes, and compute their centroids again."""
        observed, row_factors, as_extreme = self.adjusted_f, self._row_factors, 0
        for size in batch_sizes(permutations, self.table.size, _BATCH_CELLS):
            tables = [next(shuffles) for _ in range(size)]
            statistics = self._adjusted_f(np.stack(tables, axis=1).astype(float), row_factors)
            as_extreme += int((statistics >= observed * (1 - 1e-7)).sum())
        return (1 + as_extreme) / (1 + permutations)
