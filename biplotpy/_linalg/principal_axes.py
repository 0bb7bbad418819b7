"""Principal axes of a table, by the quickest route that is exact for it.

The careful route is a singular value decomposition, which finds every dimension. A large
table first tries for the leading ones alone, by Lanczos iteration or from its cross-product.
Both square the condition, so their result stands only if its eigenvalues are well apart.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from .._arrays import Array, row_blocks, tiles
from .._progress import progress, track, waiting
from .._threads import in_threads
from . import moments
from .lanczos import Product, are_distinct, distinct_eigenpairs, largest_eigenpairs
from .linear import NEGLIGIBLE, descending_eigh, principal_axes, row_squares
from .sparse_rows import Matrix, SparseRows, as_dense
from .ties import settled

_FEWEST_QUICK_CELLS = 250_000
_MOST_CROSSED = 500  # up to this order, a cross-product costs less than a few Lanczos steps
_BLOCK, _SPARSE_BLOCK = 16, 2  # a dense pass costs hardly more for more vectors
_CROSS_BLOCK_CELLS = 2**20
_MOST_THIN_COLUMNS, _UNSPREAD_WORK = 40, 200_000
_MOST_OFFSET = 1e3  # of the centre over the first singular value: the digits lost uncentred
# A sparse table takes the careful route only if it is narrow, or small when dense.
_MOST_CAREFUL_COLUMNS, _MOST_CAREFUL_CELLS = 2_000, 10**7
_SCREE = 10
_DEPTH = 30  # steps between restarts; the later dimensions lie close together


@dataclass(frozen=True, eq=False)
class Principal:
    squares: Array  # singular values squared: all that are not zero, if ``is_whole``
    rotation: Array  # the directions asked for, if there are so many; tied ones settled
    total: float
    is_whole: bool


@dataclass(eq=False)
class Standardized:
    """The table ``(values - center) / scale``, its rows stretched by the roots of any weights.

    The centre is the weighted mean, or 0. It has at most ``rank`` dimensions, and
    none with a singular value below ``floor``.
    """

    values: Matrix
    center: Array
    scale: Array
    weights: Array | None
    rank: int
    floor: float = 0.0

    def principal(self, count: int) -> Principal:
        found = None
        if self.values.size >= _FEWEST_QUICK_CELLS and count <= self.rank:
            found = self._quickly(count)
        if found is not None and found.squares[-1] > self.floor**2:
            return found
        return self._carefully(count) if self._can_be_careful else self._by_wide_blocks(count)

    def eigenvalues(self) -> Array:
        """The squares of all singular values; for a large sparse table, of the leading ones."""
        if self._can_be_careful:
            return self._carefully(0).squares
        # A value's error goes with the square of its vector's, so less is asked of those.
        return self._by_wide_blocks(_SCREE, tolerance=1e-6).squares

    def scores(self, found: Principal, basis: Array) -> Array:
        """The unweighted rows times ``basis`` (columns, k)."""
        is_sparse = isinstance(self.values, SparseRows)
        if (is_sparse or not found.is_whole) and self._is_near_origin(found.squares[0]):
            return np.asfortranarray(self._times(basis))
        scores, basis = np.empty((len(self.values), basis.shape[1]), order="F"), self._over(basis)
        for rows in row_blocks(*self.values.shape):
            scores[rows] = (self.values[rows] - self.center) @ basis
        return scores

    @cached_property
    def column_squares(self) -> Array:
        return moments.squares(self.values, self.center, self.weights) / self.scale**2

    def row_squares(self) -> Array:
        """Of the unweighted rows."""
        if isinstance(self.values, SparseRows):
            return self.values.row_squares(self.center, self.scale)
        return np.concatenate(
            [
                row_squares((self.values[rows] - self.center) / self.scale)
                for rows in row_blocks(*self.values.shape)
            ]
        )

    @property
    def _can_be_careful(self) -> bool:
        is_small = self.values.size <= _MOST_CAREFUL_CELLS
        is_narrow = self.values.shape[1] <= _MOST_CAREFUL_COLUMNS
        return is_small or is_narrow or not isinstance(self.values, SparseRows)

    def _carefully(self, count: int) -> Principal:
        blocks = (
            moments.rooted((self.values[rows] - self.center) / self.scale, self.weights, rows)
            for rows in row_blocks(*self.values.shape)
        )
        singular, rotation = principal_axes(blocks, len(self.scale))
        squares = singular[singular > self.floor][: self.rank] ** 2
        rotation = settled(squares, rotation[:, : len(squares)], min(count, len(squares)))
        return Principal(squares, rotation, float(squares.sum()), True)

    def _quickly(self, count: int) -> Principal | None:
        order = min(self.values.shape)
        if isinstance(self.values, SparseRows):
            return self._by_lanczos(count, _SPARSE_BLOCK, 1_000) if 8 * count < order else None
        # Noise converges slowly, so it gets only the steps that a cross-product would cost.
        found = None
        if order > max(_MOST_CROSSED, 20 * count):
            found = self._by_lanczos(count, _BLOCK, max(order // 150, 10))
        return found or self._by_cross_product(count)

    def _by_lanczos(self, count: int, width: int, most_steps: int) -> Principal | None:
        is_wide = len(self.values) < len(self.scale)
        with progress("Principal axes") as step:
            product = self._square(is_wide, step)
            found = distinct_eigenpairs(product, min(self.values.shape), count, width, most_steps)
        if found is None or not self._is_near_origin(found.values[0]):
            return None
        rotation = found.vectors
        if is_wide:
            rotation = self._transposed_times(self._rooted(rotation)) / np.sqrt(found.values)
        return Principal(found.values, rotation, float(self.column_squares.sum()), False)

    def _by_wide_blocks(self, count: int, tolerance: float = 1e-11) -> Principal:
        """Lanczos iteration whose block grows until it holds any tie."""
        with progress("Principal axes") as step:
            product = self._square(False, step)
            size, count = len(self.scale), min(count, self.rank)
            squares, rotation = largest_eigenpairs(product, size, count, _DEPTH, tolerance)
        squares = squares[squares > max(NEGLIGIBLE * squares[0], self.floor**2)]
        rotation = settled(squares, rotation[:, : len(squares)], min(count, len(squares)))
        return Principal(squares, rotation, float(self.column_squares.sum()), False)

    def _by_cross_product(self, count: int) -> Principal | None:
        rows, columns = self.values.shape
        cross = np.zeros((min(rows, columns),) * 2)
        if rows >= columns:
            for part in self._crosses_of_rows():
                cross += part
            cross /= np.outer(self.scale, self.scale)
            self.column_squares = cross.diagonal().copy()
        else:
            for block in self._standard_columns():
                cross += block @ block.T
        squares, vectors = _leading_eigenpairs(cross, count + 1)
        if not are_distinct(np.append(squares, 0)[: count + 1]):
            return None
        squares, vectors = squares[:count], vectors[:, :count]
        if rows < columns:
            vectors = np.hstack([vectors.T @ block for block in self._standard_columns()]).T
            vectors /= np.sqrt(squares)
        return Principal(squares, vectors, float(cross.trace()), False)

    def _crosses_of_rows(self) -> Iterator[Array]:
        """The cross-product of each block of centred and weighted rows."""
        rows, columns = self.values.shape
        if columns <= _MOST_THIN_COLUMNS:
            blocks = [own for own, _ in tiles(rows, columns)]
            yield from in_threads(self._thin_cross, blocks, "Cross-product")
            return
        height = min(max(_CROSS_BLOCK_CELLS // columns, 2 * columns), rows)
        # Where the means are small beside the spread, they may come off afterwards.
        first = self.values[:height] - self.center
        is_near = (rows * self.center**2 <= 300 * np.einsum("ij,ij->j", first, first)).all()
        if is_near and self.weights is None:
            values = as_dense(self.values)
            yield values.T @ values - rows * np.outer(self.center, self.center)
            return
        room = np.empty((height, columns), order="F")
        for start in track(range(0, rows, height), "Cross-product"):
            own = slice(start, min(start + height, rows))
            block = np.subtract(self.values[own], self.center, out=room[: own.stop - start])
            block = moments.rooted(block, self.weights, own)
            yield block.T @ block

    def _thin_cross(self, rows: slice) -> Array:
        """BLAS spreads a thin product badly over threads, so it gets parts too small to spread."""
        block = moments.rooted(self.values[rows] - self.center, self.weights, rows)
        columns = block.shape[1]
        height = _UNSPREAD_WORK // columns**2
        whole = len(block) // height * height
        parts = block[:whole].T.reshape(columns, whole // height, height).swapaxes(0, 1)
        return (parts @ parts.swapaxes(1, 2)).sum(axis=0) + block[whole:].T @ block[whole:]

    def _standard_columns(self) -> Iterator[Array]:
        rows, columns = self.values.shape
        width = max(_CROSS_BLOCK_CELLS // rows, 2 * rows)
        for start in track(range(0, columns, width), "Cross-product"):
            own = slice(start, start + width)
            block = as_dense(self.values)[:, own] - self.center[own]
            block /= self.scale[own]
            yield self._rooted(block)

    def _is_near_origin(self, first_square: float) -> bool:
        """Whether the centre may be taken off after a product, which spares a centred copy."""
        mass = len(self.values) if self.weights is None else self.weights.sum()
        return bool(
            mass * ((self.center / self.scale) ** 2).sum() <= _MOST_OFFSET**2 * first_square
        )

    def _over(self, vectors: Array) -> Array:
        return vectors / self.scale[:, None]

    def _rooted(self, vectors: Array) -> Array:
        return moments.rooted(vectors, self.weights)

    def _times(self, vectors: Array) -> Array:
        vectors = self._over(vectors)
        if isinstance(self.values, SparseRows):
            product = self.values.times(vectors)
        else:
            product = (vectors.T @ self.values.T).T  # BLAS is quicker this way round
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

    def _square(self, of_rows: bool, step: Callable[[], None]) -> Product:
        """The product with the cross-product of the rows, or of the columns."""

        def product(vectors: Array) -> Array:
            step()
            if of_rows:
                return self._rooted(self._times(self._transposed_times(self._rooted(vectors.T)))).T
            if isinstance(self.values, SparseRows):
                return self._sparse_square(self.values, vectors.T).T
            return self._transposed_times(self._rooted(self._rooted(self._times(vectors.T)))).T

        return product

    def _sparse_square(self, values: SparseRows, vectors: Array) -> Array:
        vectors = np.asfortranarray(self._over(vectors))
        shift, scores = self.center @ vectors, np.empty((vectors.shape[1], len(values))).T

        def centered(rows: slice, product: Array) -> Array:
            weights = 1 if self.weights is None else self.weights[rows, None]
            scores[rows] = product = (product - shift) * weights
            return product

        product = values.there_and_back(vectors, centered)
        return self._over(product - np.outer(self.center, scores.sum(axis=0)))


def _leading_eigenpairs(matrix: Array, count: int) -> tuple[Array, Array]:
    order = len(matrix)
    if order <= max(_MOST_CROSSED, count):
        return descending_eigh(matrix)
    with waiting("Eigenvalues"):
        values, vectors = eigh(matrix, subset_by_index=[order - count, order - 1])
    return values[::-1], vectors[:, ::-1]
