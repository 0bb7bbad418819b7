"""A sparse table, with the operations that do not need to make it dense.

Sums, products, blocks of rows and single columns are computed from the stored cells. Code that
needs the whole table as an array calls ``as_dense``, which refuses a table beyond the limit.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any, SupportsIndex

import numpy as np
from scipy import sparse

from .._arrays import Array
from .._options import check_dense
from .._threads import in_threads

_STRIP_CELLS = 2**19  # stored ones; every working array is of this size
_FEW_VECTORS = 3  # SciPy multiplies so many sooner one by one


class SparseRows:
    """Strips of rows in CSR form, with float64 cells, none of which is 0 or given twice."""

    # NumPy must raise an error, and not read the table row by row into an array of any size.
    __array__ = __array_ufunc__ = None

    def __init__(self, strips: Sequence[sparse.csr_array]):
        self._strips = strips
        self._edges = np.cumsum([0, *(strip.shape[0] for strip in strips)])
        self.shape = (int(self._edges[-1]), int(strips[0].shape[1]))
        self.size = self.shape[0] * self.shape[1]

    @classmethod
    def copy_of(cls, matrix: Any) -> "SparseRows":
        matrix = matrix.tocsr()
        starts = matrix.indptr.searchsorted(np.arange(0, matrix.nnz, _STRIP_CELLS)[1:])
        edges = np.unique([0, *starts, matrix.shape[0]])
        narrow = np.int32 if matrix.shape[1] < 2**30 else np.int64

        def copy(rows: tuple[int, int]) -> sparse.csr_array:
            ends = matrix.indptr[rows[0] : rows[1] + 1]
            cells = slice(ends[0], ends[-1])
            parts = matrix.data[cells].astype(float), matrix.indices[cells].astype(narrow)
            shape = (len(ends) - 1, matrix.shape[1])
            strip = sparse.csr_array((*parts, (ends - ends[0]).astype(narrow)), shape)
            strip.sum_duplicates()
            if not strip.data.all():
                strip.eliminate_zeros()
            return strip

        return cls(list(in_threads(copy, list(pairwise(edges)), "Copying")))

    def _strip(self, at: int) -> sparse.csr_array:
        return self._strips[at]

    def _each(self, function: Callable[[slice, sparse.csr_array], Any]) -> Iterator[Any]:
        """Call a function with the rows and the cells of each strip."""

        def call(at: int) -> Any:
            return function(slice(*self._edges[at : at + 2]), self._strip(at))

        return in_threads(call, range(len(self._strips)), "Rows")

    def times(self, vectors: Array) -> Array:
        """The table times vectors (columns, k)."""
        return np.vstack(list(self._each(lambda _, strip: _product(strip, vectors))))

    def transposed_times(self, vectors: Array) -> Array:
        """Its transpose times vectors (rows, k)."""
        return np.asarray(sum(self._each(lambda rows, strip: strip.T @ vectors[rows])))

    def there_and_back(self, vectors: Array, between: Callable[[slice, Array], Array]) -> Array:
        """``transposed_times(between(times(vectors)))``, while each strip is in the cache."""

        def both(rows: slice, strip: sparse.csr_array) -> Array:
            return np.asarray(strip.T @ between(rows, _product(strip, vectors)))

        return np.asarray(sum(self._each(both)))

    def column_squares(self, center: Array, weights: Array | None) -> Array:
        """The weighted sum of squares of each column about its centre."""
        masses = np.ones(len(self)) if weights is None else weights
        first, second = self._powers(np.column_stack([masses, masses]))
        found = second - 2 * center * first + masses.sum() * center**2
        if (found >= 1e-2 * second).all():  # little has cancelled
            return np.asarray(found)

        def sums(rows: slice, strip: sparse.csr_array) -> Array:
            cells = (strip.data - center[strip.indices]) ** 2, np.ones(strip.nnz)
            return np.array([_refilled(strip, own).T @ masses[rows] for own in cells])

        squares, filled = np.asarray(sum(self._each(sums)))
        blank = np.where(self._filled == len(self), 0, masses.sum() - filled)
        return squares + np.maximum(blank, 0) * center**2

    def _powers(self, masses: Array) -> Array:
        """The column sums of the cells and of their squares, each with its masses (rows, 2)."""

        def sums(rows: slice, strip: sparse.csr_array) -> Array:
            squared = _refilled(strip, strip.data**2)
            return np.array([strip.T @ masses[rows, 0], squared.T @ masses[rows, 1]])

        return np.asarray(sum(self._each(sums)))

    def row_squares(self, center: Array, scale: Array) -> Array:
        """The sum of squares of each row of ``(values - center) / scale``."""
        zero = (center / scale) ** 2

        def sums(_: slice, strip: sparse.csr_array) -> Array:
            cells = (strip.data - center[strip.indices]) / scale[strip.indices]
            found = _refilled(strip, cells**2 - zero[strip.indices]).sum(axis=1) + zero.sum()
            for row in np.flatnonzero(found < 1e-4 * zero.sum()):  # too much has cancelled
                found[row] = (((strip[[row]].toarray() - center) / scale) ** 2).sum()
            return np.asarray(found)

        return np.concatenate(list(self._each(sums)))

    @cached_property
    def _filled(self) -> Array:
        """The number of stored cells in each column."""
        counts = self._each(lambda _, strip: np.bincount(strip.indices, minlength=self.shape[1]))
        return np.asarray(sum(counts))

    def extremes(self) -> tuple[Array, Array]:
        """The least and the greatest of each column; NaN where it has a gap."""
        is_full = self._filled == len(self)
        low, high = np.where(is_full, np.inf, 0), np.where(is_full, -np.inf, 0)

        def of_strip(_: slice, strip: sparse.csr_array) -> tuple[Array, Array]:
            least, most = low.copy(), high.copy()
            with np.errstate(invalid="ignore"):
                # Counts leave the least of a column at 0, unless it is full.
                if not strip.data.min(initial=np.inf) >= least.max(initial=0):
                    np.minimum.at(least, strip.indices, strip.data)
                np.maximum.at(most, strip.indices, strip.data)
            return least, most

        return reduce(_widest, self._each(of_strip))

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        """Of the columns, and of the rows."""
        ones = np.ones((max(self.shape), 1))
        return self.transposed_times(ones[: len(self)])[:, 0], self.times(ones[: self.shape[1]])[
            :, 0
        ]

    def sum(self, axis: int | None = None) -> Any:
        return self._sums[0].sum() if axis is None else self._sums[axis].copy()

    def mean(self, axis: int | None = None) -> Any:
        return self.sum(axis) / (self.size if axis is None else self.shape[axis])

    def filled_rows(self) -> Array:
        """Mark the rows that are not all zeros."""
        return np.concatenate([np.diff(strip.indptr) > 0 for strip in self._strips])

    def without(self, rows: Array | None = None, columns: Array | None = None) -> "SparseRows":
        """Leave out the marked rows and columns. Where those are empty, the cells are shared."""
        if columns is not None and not columns.any():
            columns = None
        if rows is None and columns is None:
            return self

        def take(own: slice, strip: sparse.csr_array) -> sparse.csr_array:
            strip = strip if rows is None else _without_rows(strip, rows[own])
            return strip if columns is None else _without_columns(strip, columns)

        return SparseRows([strip for strip in self._each(take) if strip.shape[0]])

    def divided(self, divisors: Array) -> "SparseRows":
        """Each row over its divisor, without a copy."""
        return _Divided(self._strips, divisors)

    @cached_property
    def dense(self) -> Array:
        check_dense(self.shape)
        values = np.empty(self.shape, order="F")
        for at, (start, stop) in enumerate(pairwise(self._edges)):
            values[start:stop] = self._strip(at).toarray()
        values.flags.writeable = False
        return values

    def _block(self, start: int, stop: int) -> Array:
        check_dense((stop - start, self.shape[1]))
        block = np.empty((stop - start, self.shape[1]))
        for strip, (first, last) in zip(self._strips, pairwise(self._edges)):
            low, high = max(first, start), min(last, stop)
            if low < high:
                strip[low - first : high - first].toarray(out=block[low - start : high - start])
        return block

    def __getitem__(self, key: slice | SupportsIndex | tuple[slice, SupportsIndex]) -> Array:
        """Return consecutive rows, one row or one column as a dense array."""
        if isinstance(key, tuple):
            rows, column = key[0], range(self.shape[1])[key[1]]
            parts = self._each(lambda _, strip: strip[:, [column]].toarray()[:, 0])
            return np.concatenate(list(parts))[rows]
        if not isinstance(key, slice):
            row = range(len(self))[key]
            return self._block(row, row + 1)[0]
        start, stop, step = key.indices(len(self))
        assert step == 1, "A sparse table gives only consecutive rows."
        return self._block(start, max(start, stop))

    def __len__(self) -> int:
        return self.shape[0]

    def __rmatmul__(self, weights: Array) -> Array:
        """Return the weighted sum of the rows."""
        return self.transposed_times(weights[:, None])[:, 0]


Matrix = Array | SparseRows


def as_dense(matrix: Matrix) -> Array:
    """Return the matrix as an array. A sparse one beyond ``max_dense_cells`` is refused."""
    return matrix.dense if isinstance(matrix, SparseRows) else matrix


class _Divided(SparseRows):
    def __init__(self, strips: Sequence[sparse.csr_array], divisors: Array):
        super().__init__(strips)
        self._whole, self._divisors = SparseRows(strips), divisors[:, None]

    def _strip(self, at: int) -> sparse.csr_array:
        strip, divisors = self._strips[at], self._divisors[slice(*self._edges[at : at + 2]), 0]
        return _refilled(strip, strip.data / divisors.repeat(np.diff(strip.indptr)))

    def _block(self, start: int, stop: int) -> Array:
        return super()._block(start, stop) / self._divisors[start:stop]

    def times(self, vectors: Array) -> Array:
        return self._whole.times(vectors) / self._divisors

    def transposed_times(self, vectors: Array) -> Array:
        return self._whole.transposed_times(vectors / self._divisors)

    def there_and_back(self, vectors: Array, between: Callable[[slice, Array], Array]) -> Array:
        def divided(rows: slice, product: Array) -> Array:
            return between(rows, product / self._divisors[rows]) / self._divisors[rows]

        return self._whole.there_and_back(vectors, divided)

    def _powers(self, masses: Array) -> Array:
        return self._whole._powers(masses / self._divisors ** [1, 2])


def _product(strip: Any, vectors: Array) -> Array:
    if vectors.shape[1] > _FEW_VECTORS:
        return np.asarray(strip @ vectors)
    return np.column_stack([strip @ vector for vector in vectors.T])


def _widest(one: tuple[Array, Array], other: tuple[Array, Array]) -> tuple[Array, Array]:
    return np.minimum(one[0], other[0]), np.maximum(one[1], other[1])


def _refilled(strip: sparse.csr_array, cells: Array) -> sparse.csr_array:
    return sparse.csr_array((cells, strip.indices, strip.indptr), strip.shape)


def _without_rows(strip: sparse.csr_array, gone: Array) -> sparse.csr_array:
    if np.diff(strip.indptr)[gone].any():
        return strip[np.flatnonzero(~gone)]
    ends = strip.indptr[np.append(True, ~gone)]
    return sparse.csr_array((strip.data, strip.indices, ends), (len(ends) - 1, strip.shape[1]))


def _without_columns(strip: sparse.csr_array, gone: Array) -> sparse.csr_array:
    if gone[strip.indices].any():
        return strip[:, np.flatnonzero(~gone)]
    place = (np.cumsum(~gone) - 1).astype(strip.indices.dtype)
    shape = (strip.shape[0], int((~gone).sum()))
    return sparse.csr_array((strip.data, place[strip.indices], strip.indptr), shape)
