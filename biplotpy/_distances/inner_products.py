"""The rows' inner products about their weighted centroid, for the fit and test of a linear model.

With row weights w, the matrix is G = W^½ (inner products) W^½. Every vector that it is given must
be orthogonal to the roots of the weights, which stand for the model's constant.
"""

from functools import cached_property

import numpy as np
from scipy.linalg.blas import dtrmm

from .._arrays import Array, row_blocks
from .._linalg.bases import narrowed, residuals
from .._linalg.lanczos import largest_eigenpairs
from .._linalg.linear import descending_eigh, group_means, row_squares
from .._linalg.principal_axes import Standardized
from .._options import check_square_matrix_size, options
from .._progress import showing_elapsed_time
from .space import Space

_MAX_MATRIX_ROWS = 5_000  # The distances of this many rows take 200 MB, and are kept.
_MAX_DECOMPOSED_ROWS = 1_000  # A full decomposition of this many rows takes no noticeable time.
_MAX_DECOMPOSED_CELLS = 250_000  # The same holds for a table with this many cells.


class InnerProducts:
    """The matrix G, known by the distances between the rows. It is not always formed."""

    def __init__(self, space: Space, weights: Array):
        self.space, self.weights, self.roots = space, weights, np.sqrt(weights)
        # This says whether finding every eigenvalue is quick.
        self.is_small = space.size <= _MAX_DECOMPOSED_ROWS

    @staticmethod
    def of(space: Space, weights: Array | None = None) -> "InnerProducts":
        weights = np.ones(space.size) if weights is None else weights
        kind = _OfCoordinates if space.has_coordinates else InnerProducts
        return kind(space, weights)

    @cached_property
    def diagonal(self) -> Array:
        """Each row's weighted squared distance from the centroid."""
        return self.weights * self.space.squares_about(self.weights / self.weights.sum())

    @cached_property
    def trace(self) -> float:
        return float(self.diagonal.sum())

    def within_trace(self, strata: Array) -> float:
        """Return the part of the trace that lies within the strata."""
        shares, total = self.weights / np.bincount(strata, self.weights)[strata], 0.0
        for rows in row_blocks(len(strata), len(strata), "Distances"):
            same_stratum = self.space.rows(rows) * (strata[rows, None] == strata)
            total += self.weights[rows] @ same_stratum @ shares
        return total / 2

    def times(self, vectors: Array) -> Array:
        product = self.space.times(self.roots[:, None] * vectors)
        product -= self.weights @ product / self.weights.sum()
        return product * (self.roots[:, None] / -2)

    @cached_property
    def _squared_distances(self) -> Array | None:
        is_kept = self.space.size <= min(_MAX_MATRIX_ROWS, options.max_square_rows)
        return self.space.rows(slice(None)) if is_kept else None

    def forms(self, bases: Array) -> Array:
        """Return B @ G @ B.T for each B in a stack of shape (m, k, n)."""
        weighted = bases * self.roots
        vectors = weighted.reshape(-1, self.space.size).T
        if (squared := self._squared_distances) is None:
            products = self.space.times(vectors).T.reshape(bases.shape)
            return products @ weighted.swapaxes(1, 2) / -2
        # D is symmetric with a zero diagonal, so one triangle gives the forms at half the cost.
        in_columns = squared if squared.flags.f_contiguous else squared.T
        half = dtrmm(1.0, in_columns, vectors).T.reshape(bases.shape) @ weighted.swapaxes(1, 2)
        return (half + half.swapaxes(1, 2)) / -2

    def _residual_matrix(self, basis: Array) -> Array:
        job = "Finding the residual dimensions"
        check_square_matrix_size(self.space.size, job, "Fit a subset of the rows")
        matrix = self.space.rows(slice(None)) * np.outer(self.roots, self.roots / -2)
        return residuals(basis, residuals(basis, matrix).T)

    def residual_pairs(self, basis: Array, count: int) -> tuple[Array, Array]:
        """Return the leading eigenvalues and vectors of what an orthonormal basis leaves of G."""
        if self.is_small:
            values, vectors = descending_eigh(self._residual_matrix(basis))
        else:

            def product(rows: Array) -> Array:
                return residuals(basis, self.times(residuals(basis, rows.T))).T

            with showing_elapsed_time("Residual dimensions"):
                values, vectors = largest_eigenpairs(product, self.space.size, count)
        return values[:count], vectors[:, :count]

    def residual_values(self, basis: Array) -> Array:
        """Return all those eigenvalues, largest first."""
        with showing_elapsed_time("Eigenvalues"):
            return np.linalg.eigvalsh(self._residual_matrix(basis))[::-1]


class _OfCoordinates(InnerProducts):
    """The same for a space with coordinates, which needs no distances."""

    def __init__(self, space: Space, weights: Array):
        super().__init__(space, weights)
        self.points = space.coordinates()
        self.points -= weights @ self.points / weights.sum()
        if np.ptp(weights) or weights[0] != 1:
            self.points *= self.roots[:, None]
        self.is_small = self.points.size <= _MAX_DECOMPOSED_CELLS

    @cached_property
    def diagonal(self) -> Array:
        return row_squares(self.points)

    def within_trace(self, strata: Array) -> float:
        weights = self.weights
        means = group_means(self.points / self.roots[:, None], strata, strata.max() + 1, weights)
        return self.trace - float(np.bincount(strata, weights) @ row_squares(means))

    def times(self, vectors: Array) -> Array:
        return self.points @ (self.points.T @ vectors)

    @cached_property
    def _narrow_points(self) -> Array:
        return narrowed(self.points)

    def forms(self, bases: Array) -> Array:
        products = bases.reshape(-1, len(self.points)) @ self._narrow_points
        products = products.reshape(*bases.shape[:2], -1)
        return products @ products.swapaxes(1, 2)

    def _residuals(self, basis: Array) -> Standardized:
        n_rows, n_columns = self.points.shape
        rank = min(n_rows - basis.shape[1], n_columns)
        center, scale = np.zeros(n_columns), np.ones(n_columns)
        floor = 1e-8 * np.sqrt(self.trace)
        return Standardized(residuals(basis, self.points), center, scale, None, rank, floor)

    def residual_pairs(self, basis: Array, count: int) -> tuple[Array, Array]:
        matrix = self._residuals(basis)
        principal = matrix.principal(count)
        values = principal.squared_singular[: principal.rotation.shape[1]]
        return values, matrix.values @ principal.rotation / np.sqrt(values)

    def residual_values(self, basis: Array) -> Array:
        return self._residuals(basis).eigenvalues()
