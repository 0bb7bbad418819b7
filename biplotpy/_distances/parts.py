"""The additive parts of a squared distance: Euclidean, Mahalanobis, Manhattan and mismatch.

Each part can multiply by D, its n x n matrix of squared distances, without storing D.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import Array, row_blocks
from .._linalg.linear import group_means, row_squares
from .._linalg.scatter import Scatter
from .._linalg.sparse_rows import Matrix, as_dense
from .._progress import track


class DistancePart(ABC):
    """One part of a squared distance. New rows come as unscaled numbers and level codes."""

    size: int
    additive = True  # Whether a product with D is cheaper than computing D.

    @abstractmethod
    def rows(self, which: Array | slice) -> Array:
        """Return some rows (m, n) of D."""

    @abstractmethod
    def new_rows(self, values: Array, codes: Array) -> Array:
        """Return the squared distances (m, n) from new rows to the fitted ones."""

    def times(self, vectors: Array) -> Array:
        """Return D @ vectors, for vectors (n, k)."""
        blocks = row_blocks(self.size, self.size // 8, "Distances")
        return np.vstack([self.rows(block) @ vectors for block in blocks])

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        """Return the same product for the squared distances of new rows."""
        blocks = row_blocks(len(values), self.size // 8, "Distances")
        return np.vstack([self.new_rows(values[block], codes[block]) @ vectors for block in blocks])

    def class_totals(self, classes: Array, n_classes: int) -> Array:
        """Return the sums (n_classes, n_classes) of D over each pair of classes."""
        indicator = np.eye(n_classes)[classes]
        return indicator.T @ self.times(indicator)


@dataclass(eq=False)
class Euclidean(DistancePart):
    """Squared differences of ``(values - center) / scale``, whitened by any ``scatter``."""

    values: Matrix
    center: Array | float = 0.0
    scale: Array | float = 1.0
    scatter: Scatter | None = None  # With it, these are Mahalanobis distances.

    def __post_init__(self) -> None:
        self.size = len(self.values)

    def _points(self, values: Array) -> Array:
        points = (values - self.center) / self.scale
        return points if self.scatter is None else self.scatter.whiten(points)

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

    def class_totals(self, classes: Array, n_classes: int) -> Array:
        points, sizes = self.coordinates(), np.bincount(classes, minlength=n_classes)
        means = group_means(points, classes, n_classes)
        squares = np.bincount(classes, row_squares(points), n_classes) / sizes
        return (squares[:, None] + squares - 2 * means @ means.T) * np.outer(sizes, sizes)

    def coordinates(self) -> Array:
        return self._points(as_dense(self.values))


class Manhattan(DistancePart):
    """Absolute differences divided by ``scale``. Each column is sorted once, for all products."""

    def __init__(self, values: Array, scale: Array):
        self.values, self.scale, self.size = values, scale, len(values)
        width = values.shape[1]
        self.order = np.empty((width, self.size), dtype=np.int32)
        self.gaps = np.empty((width, self.size - 1))
        for column in track(range(width), "Sorting"):
            self.order[column] = order = np.argsort(values[:, column])
            self.gaps[column] = np.diff(values[:, column].take(order)) / scale[column]

    def rows(self, which: Array | slice) -> Array:
        return self.new_rows(self.values[which], self.values[:0])

    def new_rows(self, values: Array, codes: Array) -> Array:
        return cdist(values, self.values, "cityblock", w=1 / self.scale)

    def _sorted_product(self, column: int, vectors: Array, totals: Array) -> tuple[Array, Array]:
        """Return the product at each sorted value, and its slope just after that value."""
        slope = vectors.take(self.order[column], axis=1)
        np.cumsum(slope, axis=1, out=slope)
        product = np.empty_like(slope)
        product[:, 0] = totals * self.gaps[column].sum() - slope[:, :-1] @ self.gaps[column]
        slope *= 2
        slope -= totals[:, None]
        np.multiply(slope[:, :-1], self.gaps[column], out=product[:, 1:])
        return np.cumsum(product, axis=1, out=product), slope

    def times(self, vectors: Array) -> Array:
        vectors = np.ascontiguousarray(vectors.T)
        totals = vectors.sum(axis=1)
        result, unsorted = np.zeros_like(vectors), np.empty(self.size)
        for column in track(range(len(self.order)), "Distances"):
            order = self.order[column].astype(np.intp)
            for total, part in zip(result, self._sorted_product(column, vectors, totals)[0]):
                unsorted[order] = part
                total += unsorted
        return result.T

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        vectors = np.ascontiguousarray(vectors.T)
        totals = vectors.sum(axis=1)
        result = np.zeros((len(vectors), len(values)))
        for column in track(range(len(self.order)), "Distances"):
            product, slope = self._sorted_product(column, vectors, totals)
            ascending = self.values[:, column].take(self.order[column])
            below = np.searchsorted(ascending, values[:, column], side="right") - 1
            start = np.maximum(below, 0)
            gradient = np.where(below < 0, -totals[:, None], slope[:, start])
            result += product[:, start]
            result += gradient * (values[:, column] - ascending[start]) / self.scale[column]
        return result.T

    def class_totals(self, classes: Array, n_classes: int) -> Array:
        # A gap counts once for each pair of rows that it separates.
        sizes = np.bincount(classes, minlength=n_classes)
        codes = classes.astype(np.min_scalar_type(n_classes))
        labels = np.arange(n_classes, dtype=codes.dtype)[:, None]
        half = np.zeros((n_classes, n_classes))
        for column in track(range(len(self.order)), "Class distances"):
            ranked = codes.take(self.order[column, :-1])
            before = np.zeros((n_classes, 1))
            for block in row_blocks(self.size - 1, 2 * n_classes):
                below = np.cumsum(ranked[block] == labels, axis=1, dtype=np.int32) + before
                before = below[:, -1:].copy()
                weighted = below * self.gaps[column, block]
                half += np.outer(weighted.sum(axis=1), sizes) - weighted @ below.T
        return half + half.T


@dataclass(eq=False)
class Mismatch(DistancePart):
    """One categorical variable: the sum of two levels' weights where they differ."""

    codes: Array
    weights: Array
    column: int  # The position of this variable in the new rows' codes.

    def __post_init__(self) -> None:
        self.size = len(self.codes)

    def table(self) -> Array:
        """Return the squared distances between levels, with a last row for an unseen level."""
        table = np.append(self.weights, self.weights.mean())[:, None] + self.weights
        np.fill_diagonal(table, 0)
        return table

    def rows(self, which: Array | slice) -> Array:
        return self.table()[self.codes[which]][:, self.codes]

    def new_rows(self, values: Array, codes: Array) -> Array:
        return self.table()[codes[:, self.column]][:, self.codes]

    def level_times(self, vectors: Array) -> Array:
        """Return the product with D for a row at each level."""
        n_levels = len(self.weights)
        sums = [np.bincount(self.codes, column, n_levels) for column in vectors.T]
        return self.table() @ np.array(sums).T

    def times(self, vectors: Array) -> Array:
        return self.level_times(vectors)[self.codes]

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        return self.level_times(vectors)[codes[:, self.column]]

    def class_totals(self, classes: Array, n_classes: int) -> Array:
        n_levels = len(self.weights)
        cells = np.bincount(classes * n_levels + self.codes, minlength=n_classes * n_levels)
        cells = cells.reshape(n_classes, n_levels)
        return cells @ self.table()[:-1] @ cells.T

    def coordinates(self) -> Array:
        return np.diag(np.sqrt(self.weights))[self.codes]


@dataclass(eq=False)
class Precomputed(DistancePart):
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


@dataclass(eq=False)
class Selected(DistancePart):
    """Some rows of another part, which may be repeated."""

    part: DistancePart
    positions: Array

    def __post_init__(self) -> None:
        self.size, self.additive = len(self.positions), self.part.additive

    def rows(self, which: Array | slice) -> Array:
        blocks = row_blocks(len(wanted := self.positions[which]), self.part.size)
        return np.vstack([self.part.rows(wanted[block])[:, self.positions] for block in blocks])

    def times(self, vectors: Array) -> Array:
        padded = np.zeros((self.part.size, vectors.shape[1]))
        np.add.at(padded, self.positions, vectors)
        return self.part.times(padded)[self.positions]

    def new_rows(self, values: Array, codes: Array) -> Array:
        return self.part.new_rows(values, codes)[:, self.positions]
