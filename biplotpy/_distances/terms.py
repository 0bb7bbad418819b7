"""The parts that a squared distance adds up from.

Each acts on its n x n matrix D without having to hold it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import Array, row_blocks
from .._linalg.linear import group_means, row_squares
from .._linalg.sparse_rows import Matrix, as_dense
from .._progress import track


class Term(ABC):
    """New rows come as numbers in their own units and as level codes."""

    size: int
    additive = True  # whether a product with D costs less than D

    @abstractmethod
    def rows(self, which: Array | slice) -> Array:
        """Rows (m, n) of D."""

    @abstractmethod
    def new_rows(self, values: Array, codes: Array) -> Array:
        """Squared distances (m, n) from new rows."""

    def times(self, vectors: Array) -> Array:
        """D @ vectors, for vectors (n, k)."""
        blocks = row_blocks(self.size, self.size // 8, "Distances")
        return np.vstack([self.rows(block) @ vectors for block in blocks])

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        """The same product for new rows."""
        blocks = row_blocks(len(values), self.size // 8, "Distances")
        return np.vstack([self.new_rows(values[b], codes[b]) @ vectors for b in blocks])

    def class_totals(self, classes: Array, count: int) -> Array:
        """Sums (count, count) of D over each pair of classes."""
        indicator = np.eye(count)[classes]
        return indicator.T @ self.times(indicator)

    def coordinates(self) -> Array | None:
        """Points with these distances, where they are few columns."""
        return None

    def hold(self) -> None:
        """Keep D, if that makes products cheaper."""
        return None


@dataclass(eq=False)
class Euclidean(Term):
    """Squared differences of ``(values - center) / scale``, times any ``basis``."""

    values: Matrix
    center: Array | float = 0.0
    scale: Array | float = 1.0
    basis: Array | None = None

    def __post_init__(self) -> None:
        self.size = len(self.values)

    def _points(self, values: Array) -> Array:
        points = (values - self.center) / self.scale
        return points if self.basis is None else points @ self.basis

    def rows(self, which: Array | slice) -> Array:
        return self.new_rows(as_dense(self.values)[which], self.values[:0])

    def new_rows(self, values: Array, codes: Array) -> Array:
        return cdist(self._points(values), self.coordinates(), "sqeuclidean")

    def times(self, vectors: Array) -> Array:
        return self.new_times(self.values, self.values[:0], vectors)

    def new_times(self, values: Matrix, codes: Array, vectors: Array) -> Array:
        cross = np.zeros((self._points(values[:0]).shape[1], vectors.shape[1]))
        constant, totals = np.zeros(vectors.shape[1]), vectors.sum(axis=0)
        for block in row_blocks(*self.values.shape):
            points = self._points(self.values[block])
            cross += points.T @ vectors[block]
            constant += row_squares(points) @ vectors[block]
        product = np.empty((len(values), vectors.shape[1]))
        for block in row_blocks(*values.shape):
            points = self._points(values[block])
            product[block] = np.outer(row_squares(points), totals) - 2 * points @ cross
        return product + constant

    def class_totals(self, classes: Array, count: int) -> Array:
        points, sizes = self.coordinates(), np.bincount(classes, minlength=count)
        means = group_means(points, classes, count)
        squares = np.bincount(classes, row_squares(points), count) / sizes
        return (squares[:, None] + squares - 2 * means @ means.T) * np.outer(sizes, sizes)

    def coordinates(self) -> Array:
        return self._points(as_dense(self.values))


class Manhattan(Term):
    """Absolute differences over ``scale``. One sort a column serves every product."""

    def __init__(self, values: Array, scale: Array):
        self.values, self.scale, self.size = values, scale, len(values)
        width = values.shape[1]
        self.order = np.empty((width, self.size), dtype=np.int32)
        self.gaps = np.empty((width, self.size - 1))
        for at in track(range(width), "Sorting"):
            self.order[at] = order = np.argsort(values[:, at])
            self.gaps[at] = np.diff(values[:, at].take(order)) / scale[at]

    def rows(self, which: Array | slice) -> Array:
        return self.new_rows(self.values[which], self.values[:0])

    def new_rows(self, values: Array, codes: Array) -> Array:
        return cdist(values, self.values, "cityblock", w=1 / self.scale)

    def _running(self, at: int, vectors: Array, totals: Array) -> tuple[Array, Array]:
        """The product at each sorted value, and its slope just after that value."""
        slope = vectors.take(self.order[at], axis=1)
        np.cumsum(slope, axis=1, out=slope)
        product = np.empty_like(slope)
        product[:, 0] = totals * self.gaps[at].sum() - slope[:, :-1] @ self.gaps[at]
        slope *= 2
        slope -= totals[:, None]
        np.multiply(slope[:, :-1], self.gaps[at], out=product[:, 1:])
        return np.cumsum(product, axis=1, out=product), slope

    def times(self, vectors: Array) -> Array:
        vectors = np.ascontiguousarray(vectors.T)
        totals = vectors.sum(axis=1)
        result, unsorted = np.zeros_like(vectors), np.empty(self.size)
        for at in track(range(len(self.order)), "Distances"):
            order = self.order[at].astype(np.intp)
            for total, part in zip(result, self._running(at, vectors, totals)[0]):
                unsorted[order] = part
                total += unsorted
        return result.T

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        vectors = np.ascontiguousarray(vectors.T)
        totals = vectors.sum(axis=1)
        result = np.zeros((len(vectors), len(values)))
        for at in track(range(len(self.order)), "Distances"):
            product, slope = self._running(at, vectors, totals)
            rising = self.values[:, at].take(self.order[at])
            below = np.searchsorted(rising, values[:, at], side="right") - 1
            start = np.maximum(below, 0)
            pace = np.where(below < 0, -totals[:, None], slope[:, start])
            result += product[:, start]
            result += pace * (values[:, at] - rising[start]) / self.scale[at]
        return result.T

    def class_totals(self, classes: Array, count: int) -> Array:
        # A gap counts once for each pair of rows that it separates.
        sizes = np.bincount(classes, minlength=count)
        narrow = classes.astype(np.min_scalar_type(count))
        labels = np.arange(count, dtype=narrow.dtype)[:, None]
        half = np.zeros((count, count))
        for at in track(range(len(self.order)), "Class distances"):
            ranked = narrow.take(self.order[at, :-1])
            before = np.zeros((count, 1))
            for block in row_blocks(self.size - 1, 2 * count):
                below = np.cumsum(ranked[block] == labels, axis=1, dtype=np.int32) + before
                before = below[:, -1:].copy()
                weighted = below * self.gaps[at, block]
                half += np.outer(weighted.sum(axis=1), sizes) - weighted @ below.T
        return half + half.T


@dataclass(eq=False)
class Mismatch(Term):
    """One categorical variable: the sum of two levels' weights where they differ."""

    codes: Array
    weights: Array
    column: int  # of the new rows' codes

    def __post_init__(self) -> None:
        self.size = len(self.codes)

    def table(self) -> Array:
        """Squared distances between levels; a last row is for an unseen level."""
        table = np.append(self.weights, self.weights.mean())[:, None] + self.weights
        np.fill_diagonal(table, 0)
        return table

    def rows(self, which: Array | slice) -> Array:
        return self.table()[self.codes[which]][:, self.codes]

    def new_rows(self, values: Array, codes: Array) -> Array:
        return self.table()[codes[:, self.column]][:, self.codes]

    def level_times(self, vectors: Array) -> Array:
        """The product for a row at each level."""
        count = len(self.weights)
        sums = [np.bincount(self.codes, column, count) for column in vectors.T]
        return self.table() @ np.array(sums).T

    def times(self, vectors: Array) -> Array:
        return self.level_times(vectors)[self.codes]

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        return self.level_times(vectors)[codes[:, self.column]]

    def class_totals(self, classes: Array, count: int) -> Array:
        levels = len(self.weights)
        cells = np.bincount(classes * levels + self.codes, minlength=count * levels)
        cells = cells.reshape(count, levels)
        return cells @ self.table()[:-1] @ cells.T

    def coordinates(self) -> Array:
        return np.diag(np.sqrt(self.weights))[self.codes]


@dataclass(eq=False)
class Ready(Term):
    """A matrix of squared distances. A new row's values are its distances."""

    squared: Array
    additive = False

    def __post_init__(self) -> None:
        self.size = len(self.squared)

    def rows(self, which: Array | slice) -> Array:
        return self.squared[which]

    def times(self, vectors: Array) -> Array:
        return self.squared @ vectors

    def new_rows(self, values: Array, codes: Array) -> Array:
        return values**2
