"""Computes the principal axes of a table by the fastest method that is exact for it.

A singular value decomposition (SVD) finds every dimension. For a large table, the leading ones
are first sought by Lanczos iteration or from the cross-product matrix. Both of those square the
condition number, so their result is accepted only if its eigenvalues are well separated.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from .._arrays import Array, row_blocks, tiles
from .._progress import progress, showing_elapsed_time, track
from .._threads import threaded_map
from . import moments
from .lanczos import Product, are_distinct, distinct_eigenpairs, largest_eigenpairs
from .linear import NEGLIGIBLE, descending_eigh, principal_axes, row_squares
from .sparse_rows import Matrix, SparseRows, as_dense
from .ties import resolve_ties

_MIN_CELLS_FOR_LEADING = 250_000  # With fewer cells, the full SVD is quick enough.
# Up to this order, a cross-product costs less than a few Lanczos steps.
_MAX_CROSS_PRODUCT_ORDER = 500
_DENSE_BLOCK, _SPARSE_BLOCK = 16, 2  # A pass over dense data costs hardly more with more vectors.
_CROSS_BLOCK_CELLS = 2**20
_MAX_THIN_COLUMNS, _ONE_THREAD_WORK = 40, 200_000
# Centring after a product loses digits in proportion to the size of the centre over the first
# singular value, so that ratio is limited.
_MAX_OFFSET = 1e3
# A sparse table gets an SVD only if it is narrow, or small when dense.
_MAX_SVD_COLUMNS, _MAX_SVD_CELLS = 2_000, 10**7
_SCREE_VALUES = 10  # A scree plot needs only this many eigenvalues of a large sparse table.
_RESTART_STEPS = 30  # Restarts are rare, because the later eigenvalues lie close together.
_ORDER_PER_STEP = 150  # A cross-product costs as much as one Lanczos step per 150 of its order.
_MAX_MEAN_RATIO = 300  # Larger squared means, relative to the squares, would cancel digits.


@dataclass(frozen=True, eq=False)
class Principal:
    """The leading principal axes of a table, and its total sum of squares."""

    squared_singular: Array  # With ``is_complete``, all the non-zero values are here.
    rotation: Array  # The requested directions, as far as they exist. Ties are resolved.
    total: float
    is_complete: bool


@dataclass(eq=False)
class Standardized:
    """The table ``(values - center) / scale``, with rows times the square roots of any weights.

    The centre is the weighted mean, or 0. It has at most ``rank`` dimensions, and none with a
    singular value below ``floor``.
    """

    values: Matrix
    center: Array
    scale: Array
    weights: Array | None
    rank: int
    floor: float = 0.0

    def principal(self, count: int) -> Principal:
        """Return the first ``count`` principal axes, or all of them if there are fewer."""
        leading = None
        if self.values.size >= _MIN_CELLS_FOR_LEADING and count <= self.rank:
            leading = self._leading_only(count)
        if leading is not None and leading.squared_singular[-1] > self.floor**2:
            return leading
        return self._by_svd(count) if self._can_use_svd else self._by_growing_blocks(count)

    def eigenvalues(self) -> Array:
        """Return all squared singular values, or only the leading ones of a large sparse table."""
        if self._can_use_svd:
            return self._by_svd(0).squared_singular
        # An eigenvalue's error is the square of its vector's, so a loose tolerance is enough.
        return self._by_growing_blocks(_SCREE_VALUES, tolerance=1e-6).squared_singular

    def scores(self, principal: Principal, basis: Array) -> Array:
        """Multiply the standardized, unweighted rows by ``basis`` (columns, k)."""
        avoids_copy = isinstance(self.values, SparseRows) or not principal.is_complete
        if avoids_copy and self._is_near_origin(principal.squared_singular[0]):
            return np.asfortranarray(self._times(basis))
        basis = basis / self.scale[:, None]
        scores = np.empty((len(self.values), basis.shape[1]), order="F")
        for rows in row_blocks(*self.values.shape):
            scores[rows] = (self.values[rows] - self.center) @ basis
        return scores

    @cached_property
    def column_squares(self) -> Array:
        return moments.squares(self.values, self.center, self.weights) / self.scale**2

    def row_squares(self) -> Array:
        """Return the sum of squares of each standardized, unweighted row."""
        if isinstance(self.values, SparseRows):
            return self.values.row_squares(self.center, self.scale)
        return np.concatenate([row_squares(block) for _, block in self._row_blocks()])

    def _row_blocks(self) -> Iterator[tuple[slice, Array]]:
        for rows in row_blocks(*self.values.shape):
            yield rows, (self.values[rows] - self.center) / self.scale

    @property
    def _can_use_svd(self) -> bool:
        is_small = self.values.size <= _MAX_SVD_CELLS
        is_narrow = self.values.shape[1] <= _MAX_SVD_COLUMNS
        return is_small or is_narrow or not isinstance(self.values, SparseRows)

    def _by_svd(self, count: int) -> Principal:
        """Find every dimension by a singular value decomposition."""
        blocks = (
            moments.root_weighted(part, self.weights, rows) for rows, part in self._row_blocks()
        )
        singular, rotation = principal_axes(blocks, len(self.scale))
        eigenvalues = singular[singular > self.floor][: self.rank] ** 2
        rotation = resolve_ties(eigenvalues, rotation[:, : len(eigenvalues)], count)
        return Principal(eigenvalues, rotation, float(eigenvalues.sum()), True)

    def _leading_only(self, count: int) -> Principal | None:
        """Find only the leading dimensions. Return None if that cannot be done accurately."""
        order = min(self.values.shape)
        if isinstance(self.values, SparseRows):
            return self._by_lanczos(count, _SPARSE_BLOCK, 1_000) if 8 * count < order else None
        # Noise converges slowly, so Lanczos may cost only as much as a cross-product would.
        leading = None
        if order > max(_MAX_CROSS_PRODUCT_ORDER, 20 * count):
            leading = self._by_lanczos(count, _DENSE_BLOCK, max(order // _ORDER_PER_STEP, 10))
        return leading or self._by_cross_product(count)

    def _by_lanczos(self, count: int, width: int, most_steps: int) -> Principal | None:
        is_wide = len(self.values) < len(self.scale)
        with progress("Principal axes") as step:
            product = self._cross_operator(is_wide, step)
            pairs = distinct_eigenpairs(product, min(self.values.shape), count, width, most_steps)
        if pairs is None or not self._is_near_origin(pairs.values[0]):
            return None
        rotation = pairs.vectors
        if is_wide:
            rotation = self._transposed_times(self._weight_rows(rotation)) / np.sqrt(pairs.values)
        return Principal(pairs.values, rotation, float(self.column_squares.sum()), False)

    def _by_growing_blocks(self, count: int, tolerance: float = 1e-11) -> Principal:
        """Run Lanczos iteration with a block that grows until it holds any tied eigenvalues."""
        with progress("Principal axes") as step:
            product = self._cross_operator(False, step)
            size, count = len(self.scale), min(count, self.rank)
            values, rotation = largest_eigenpairs(product, size, count, _RESTART_STEPS, tolerance)
        values = values[values > max(NEGLIGIBLE * values[0], self.floor**2)]
        rotation = resolve_ties(values, rotation[:, : len(values)], count)
        return Principal(values, rotation, float(self.column_squares.sum()), False)

    def _by_cross_product(self, count: int) -> Principal | None:
        n_rows, n_columns = self.values.shape
        cross = np.zeros((min(n_rows, n_columns),) * 2)
        if n_rows >= n_columns:
            for part in self._crosses_of_rows():
                cross += part
            cross /= np.outer(self.scale, self.scale)
            self.column_squares = cross.diagonal().copy()
        else:
            for block in self._column_blocks():
                cross += block @ block.T
        eigenvalues, vectors = _leading_eigenpairs(cross, count + 1)
        if not are_distinct(np.append(eigenvalues, 0)[: count + 1]):
            return None
        eigenvalues, vectors = eigenvalues[:count], vectors[:, :count]
        if n_rows < n_columns:
            vectors = np.hstack([vectors.T @ block for block in self._column_blocks()]).T
            vectors /= np.sqrt(eigenvalues)
        return Principal(eigenvalues, vectors, float(cross.trace()), False)

    def _crosses_of_rows(self) -> Iterator[Array]:
        """Yield the cross-product of each block of centred and weighted rows."""
        n_rows, n_columns = self.values.shape
        if n_columns <= _MAX_THIN_COLUMNS:
            blocks = [block_rows for block_rows, _ in tiles(n_rows, n_columns)]
            yield from threaded_map(self._thin_cross, blocks, "Cross-product")
            return
        height = min(max(_CROSS_BLOCK_CELLS // n_columns, 2 * n_columns), n_rows)
        # If the means are small relative to the spread, they can be subtracted afterwards.
        first = self.values[:height] - self.center
        squares = np.einsum("ij,ij->j", first, first)
        if self.weights is None and (n_rows * self.center**2 <= _MAX_MEAN_RATIO * squares).all():
            values = as_dense(self.values)
            yield values.T @ values - n_rows * np.outer(self.center, self.center)
            return
        buffer = np.empty((height, n_columns), order="F")
        for start in track(range(0, n_rows, height), "Cross-product"):
            block_rows = slice(start, min(start + height, n_rows))
            block = buffer[: block_rows.stop - start]
            np.subtract(self.values[block_rows], self.center, out=block)
            block = moments.root_weighted(block, self.weights, block_rows)
            yield block.T @ block

    def _thin_cross(self, rows: slice) -> Array:
        """Return the cross-product of some rows of a table with few columns.

        BLAS threads such a product badly, so it is given parts that are too small to thread.
        """
        block = moments.root_weighted(self.values[rows] - self.center, self.weights, rows)
        n_columns = block.shape[1]
        height = _ONE_THREAD_WORK // n_columns**2
        stop = len(block) // height * height
        parts = block[:stop].T.reshape(n_columns, stop // height, height).swapaxes(0, 1)
        return (parts @ parts.swapaxes(1, 2)).sum(axis=0) + block[stop:].T @ block[stop:]

    def _column_blocks(self) -> Iterator[Array]:
        """Yield blocks of the standardized and weighted columns."""
        n_rows, n_columns = self.values.shape
        width = max(_CROSS_BLOCK_CELLS // n_rows, 2 * n_rows)
        for start in track(range(0, n_columns, width), "Cross-product"):
            block_columns = slice(start, start + width)
            block = as_dense(self.values)[:, block_columns] - self.center[block_columns]
            block /= self.scale[block_columns]
            yield self._weight_rows(block)

    def _is_near_origin(self, first_square: float) -> bool:
        """Whether the centre can be subtracted after a product, which saves a centred copy."""
        mass = len(self.values) if self.weights is None else self.weights.sum()
        squared_offset = mass * ((self.center / self.scale) ** 2).sum()
        return bool(squared_offset <= _MAX_OFFSET**2 * first_square)

    def _weight_rows(self, vectors: Array) -> Array:
        return moments.root_weighted(vectors, self.weights)

    def _times(self, vectors: Array) -> Array:
        vectors = vectors / self.scale[:, None]
        if isinstance(self.values, SparseRows):
            product = self.values.times(vectors)
        else:
            product = (vectors.T @ self.values.T).T  # BLAS is faster in this order.
        product -= self.center @ vectors
        return product

    def _transposed_times(self, vectors: Array) -> Array:
        if isinstance(self.values, SparseRows):
            product = self.values.transposed_times(vectors)
        else:
            product = self.values.T @ vectors
        product -= self.center[:, None] * vectors.sum(axis=0)
        product /= self.scale[:, None]
        return product

    def _cross_operator(self, of_rows: bool, step: Callable[[], None]) -> Product:
        """Return a function that multiplies by the cross-product of the rows or columns."""

        def product(vectors: Array) -> Array:
            step()
            if of_rows:
                loadings = self._transposed_times(self._weight_rows(vectors.T))
                return self._weight_rows(self._times(loadings)).T
            scores = self._weight_rows(self._times(vectors.T))
            return self._transposed_times(self._weight_rows(scores)).T

        return product


def _leading_eigenpairs(matrix: Array, count: int) -> tuple[Array, Array]:
    order = len(matrix)
    if order <= max(_MAX_CROSS_PRODUCT_ORDER, count):
        return descending_eigh(matrix)
    with showing_elapsed_time("Eigenvalues"):
        values, vectors = eigh(matrix, subset_by_index=[order - count, order - 1])
    return values[::-1], vectors[:, ::-1]
