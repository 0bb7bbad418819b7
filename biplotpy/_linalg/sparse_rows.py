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
from .._threads import threaded_map

_STRIP_CELLS = 2**19  # A strip stores this many cells, which bounds each working array.
_FEW_VECTORS = 3  # SciPy multiplies this many vectors faster one at a time.
# A difference of sums that is a smaller share of them has lost too many digits, and is recomputed.
_MIN_ROW_SHARE = 1e-4


class SparseRows:
    """A table stored as strips of rows in CSR form. Its float64 cells are non-zero and unique."""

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
        index_type = np.int32 if matrix.shape[1] < 2**30 else np.int64

        def copy(rows: tuple[int, int]) -> sparse.csr_array:
            ends = matrix.indptr[rows[0] : rows[1] + 1]
            cells = slice(ends[0], ends[-1])
            parts = matrix.data[cells].astype(float), matrix.indices[cells].astype(index_type)
            shape = (len(ends) - 1, matrix.shape[1])
            strip = sparse.csr_array((*parts, (ends - ends[0]).astype(index_type)), shape)
            strip.sum_duplicates()
            if not strip.data.all():
                strip.eliminate_zeros()
            return strip

        return cls(list(threaded_map(copy, list(pairwise(edges)), "Copying")))

    def _strip(self, number: int) -> sparse.csr_array:
        return self._strips[number]

    def _map_strips(self, function: Callable[[slice, sparse.csr_array], Any]) -> Iterator[Any]:
        """Call a function with the rows and the cells of each strip."""

        def call(number: int) -> Any:
            return function(slice(*self._edges[number : number + 2]), self._strip(number))

        return threaded_map(call, range(len(self._strips)), "Rows")

    def times(self, vectors: Array) -> Array:
        """Multiply the table by vectors (columns, k)."""
        return np.vstack(list(self._map_strips(lambda _, strip: _product(strip, vectors))))

    def transposed_times(self, vectors: Array) -> Array:
        """Multiply the transposed table by vectors (rows, k)."""
        return np.asarray(sum(self._map_strips(lambda rows, strip: strip.T @ vectors[rows])))

    def column_squares(self, center: Array, weights: Array | None) -> Array:
        """Return the weighted sum of squares of each column about its centre."""
        masses = np.ones(len(self)) if weights is None else weights

        def sums(rows: slice, strip: sparse.csr_array) -> Array:
            cells = (strip.data - center[strip.indices]) ** 2, np.ones(strip.nnz)
            return np.array([_with_cells(strip, values).T @ masses[rows] for values in cells])

        squares, stored_mass = np.asarray(sum(self._map_strips(sums)))
        zero_mass = np.where(self._stored_counts == len(self), 0, masses.sum() - stored_mass)
        return squares + np.maximum(zero_mass, 0) * center**2

    def row_squares(self, center: Array, scale: Array) -> Array:
        """Return the sum of squares of each row of ``(values - center) / scale``."""
        zero_squares = (center / scale) ** 2

        def sums(_: slice, strip: sparse.csr_array) -> Array:
            cells = (strip.data - center[strip.indices]) / scale[strip.indices]
            squares = (
                _with_cells(strip, cells**2 - zero_squares[strip.indices]).sum(axis=1)
                + zero_squares.sum()
            )
            # Too many digits have cancelled.
            for row in np.flatnonzero(squares < _MIN_ROW_SHARE * zero_squares.sum()):
                squares[row] = (((strip[[row]].toarray() - center) / scale) ** 2).sum()
            return np.asarray(squares)

        return np.concatenate(list(self._map_strips(sums)))

    @cached_property
    def _stored_counts(self) -> Array:
        """The number of stored cells in each column."""
        counts = self._map_strips(
            lambda _, strip: np.bincount(strip.indices, minlength=self.shape[1])
        )
        return np.asarray(sum(counts))

    def extremes(self) -> tuple[Array, Array]:
        """Return each column's minimum and maximum, which are NaN if it has a missing value."""
        is_full = self._stored_counts == len(self)
        low, high = np.where(is_full, np.inf, 0), np.where(is_full, -np.inf, 0)

        def of_strip(_: slice, strip: sparse.csr_array) -> tuple[Array, Array]:
            least, most = low.copy(), high.copy()
            with np.errstate(invalid="ignore"):
                # With counts, a column's minimum stays 0 unless all of its cells are stored.
                if not strip.data.min(initial=np.inf) >= least.max(initial=0):
                    np.minimum.at(least, strip.indices, strip.data)
                np.maximum.at(most, strip.indices, strip.data)
            return least, most

        return reduce(_joint_range, self._map_strips(of_strip))

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        """The column sums and the row sums."""
        row_sums = self.times(np.ones((self.shape[1], 1)))[:, 0]
        return np.ones(len(self)) @ self, row_sums

    def sum(self, axis: int | None = None) -> Any:
        return self._sums[0].sum() if axis is None else self._sums[axis].copy()

    def mean(self, axis: int | None = None) -> Any:
        return self.sum(axis) / (self.size if axis is None else self.shape[axis])

    def filled_rows(self) -> Array:
        """Mark the rows that are not all zeros."""
        return np.concatenate([np.diff(strip.indptr) > 0 for strip in self._strips])

    def without(self, rows: Array | None = None, columns: Array | None = None) -> "SparseRows":
        """Leave out the marked rows and columns. If those are all zeros, no cell is copied."""
        if columns is not None and not columns.any():
            columns = None
        if rows is None and columns is None:
            return self

        def take(strip_rows: slice, strip: sparse.csr_array) -> sparse.csr_array:
            strip = strip if rows is None else _without_rows(strip, rows[strip_rows])
            return strip if columns is None else _without_columns(strip, columns)

        return SparseRows([strip for strip in self._map_strips(take) if strip.shape[0]])

    def take(self, rows: Array) -> "SparseRows":
        """Keep the rows at these positions, which may repeat."""
        if (np.diff(rows) > 0).all():
            return self.without(rows=~np.isin(np.arange(len(self)), rows))
        strips = [self._strip(number) for number in range(len(self._strips))]
        return SparseRows.copy_of(sparse.vstack(strips, format="csr")[rows])

    def divided(self, divisors: Array) -> "SparseRows":
        """Divide each row by its divisor, without copying the table."""
        return _DividedRows(self._strips, divisors)

    @cached_property
    def dense(self) -> Array:
        check_dense(self.shape)
        values = np.empty(self.shape, order="F")
        for number, (start, stop) in enumerate(pairwise(self._edges)):
            values[start:stop] = self._strip(number).toarray()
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
            parts = self._map_strips(lambda _, strip: strip[:, [column]].toarray()[:, 0])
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


class _DividedRows(SparseRows):
    """A sparse table whose rows are divided only when they are used."""

    def __init__(self, strips: Sequence[sparse.csr_array], divisors: Array):
        super().__init__(strips)
        self._undivided, self._divisors = SparseRows(strips), divisors[:, None]

    def _strip(self, number: int) -> sparse.csr_array:
        strip, rows = self._strips[number], slice(*self._edges[number : number + 2])
        return _with_cells(strip, strip.data / self._divisors[rows].repeat(np.diff(strip.indptr)))

    def _block(self, start: int, stop: int) -> Array:
        return super()._block(start, stop) / self._divisors[start:stop]

    def times(self, vectors: Array) -> Array:
        return self._undivided.times(vectors) / self._divisors

    def transposed_times(self, vectors: Array) -> Array:
        return self._undivided.transposed_times(vectors / self._divisors)


def _product(strip: Any, vectors: Array) -> Array:
    if vectors.shape[1] > _FEW_VECTORS:
        return np.asarray(strip @ vectors)
    return np.column_stack([strip @ vector for vector in vectors.T])


def _joint_range(one: tuple[Array, Array], other: tuple[Array, Array]) -> tuple[Array, Array]:
    return np.minimum(one[0], other[0]), np.maximum(one[1], other[1])


def _with_cells(strip: sparse.csr_array, cells: Array) -> sparse.csr_array:
    return sparse.csr_array((cells, strip.indices, strip.indptr), strip.shape)


def _without_rows(strip: sparse.csr_array, dropped: Array) -> sparse.csr_array:
    if np.diff(strip.indptr)[dropped].any():
        return strip[np.flatnonzero(~dropped)]
    ends = strip.indptr[np.append(True, ~dropped)]
    return sparse.csr_array((strip.data, strip.indices, ends), (len(ends) - 1, strip.shape[1]))


def _without_columns(strip: sparse.csr_array, dropped: Array) -> sparse.csr_array:
    if dropped[strip.indices].any():
        return strip[:, np.flatnonzero(~dropped)]
    new_position = (np.cumsum(~dropped) - 1).astype(strip.indices.dtype)
    shape = (strip.shape[0], int((~dropped).sum()))
    return sparse.csr_array((strip.data, new_position[strip.indices], strip.indptr), shape)
