"""The parts that a squared distance adds up from.

Each acts on its n x n matrix D without having to hold it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import Array, row_blocks
from .._errors import BiplotError, listed, warn
from .._geometry.linear import group_means, row_squares
from .._options import options
from .._progress import track
from .._threads import for_each, in_threads

_MOST_HELD_ROWS = 2_500  # 50 MB, which save every later pass over the pairs
_TILE_CELLS = 2**16  # of the rows on one side of a tile, which then stay in the cache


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

    values: Array
    center: Array | float = 0.0
    scale: Array | float = 1.0
    basis: Array | None = None

    def __post_init__(self) -> None:
        self.size = len(self.values)

    def _points(self, values: Array) -> Array:
        points = (values - self.center) / self.scale
        return points if self.basis is None else points @ self.basis

    def rows(self, which: Array | slice) -> Array:
        return self.new_rows(self.values[which], self.values[:0])

    def new_rows(self, values: Array, codes: Array) -> Array:
        return cdist(self._points(values), self.coordinates(), "sqeuclidean")

    def times(self, vectors: Array) -> Array:
        return self.new_times(self.values, self.values[:0], vectors)

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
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
        return self._points(self.values)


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


class Pairwise(Term):
    """Any function of two tables, given ``values / scale`` a block at a time.

    A row is at distance 0 from itself, whatever the function says. A distance that is
    undefined is an error among the fitted rows, and NaN for a new one.

    A function that ``is_own`` is known to be symmetric and safe in threads, so it is
    given tiles of one triangle, several at a time.
    """

    additive = False

    def __init__(
        self,
        values: Array,
        scale: Array,
        function: Callable[..., Array],
        labels: Sequence[object] | None = None,
        is_own: bool = True,
    ):
        self.points = np.divide(values, scale, order="C")  # cdist is far slower on columns
        self.scale, self.function, self.is_own = scale, function, is_own
        self._held: Array | None = None
        self.points.flags.writeable = False
        self.size = len(values)
        self.labels = range(self.size) if labels is None else labels

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_held": None}

    def _distances(self, points: Array, columns: slice = slice(None)) -> Array:
        fitted = self.points[columns]
        wanted = (len(points), len(fitted))
        try:
            found = np.asarray(self.function(points, fitted), dtype=float)
        except BiplotError:
            raise
        except (TypeError, ValueError) as error:
            raise BiplotError(
                f"The distance function failed on two tables: {error}. It must take "
                "them as scipy's cdist does, and return their matrix of distances."
            ) from error
        if found.shape != wanted:
            raise BiplotError(
                f"The distance function returned shape {found.shape} for tables of "
                f"{wanted[0]:,} and {wanted[1]:,} rows. It must return their matrix of "
                "distances; for a function f of two rows, use lambda a, b: cdist(a, b, f)."
            )
        return found

    def _squared(self, points: Array, columns: slice = slice(None)) -> Array:
        """Squared distances, with NaN where there is none."""
        found = self._distances(points, columns)
        squared = found**2
        finite = np.isfinite(found)
        if finite.all() and found.min() >= 0:
            return squared
        undefined = ~finite | (found < -1e-8 * np.abs(found[finite]).max(initial=0))
        for row in np.flatnonzero(undefined.any(axis=1)):
            others = np.flatnonzero(undefined[row])
            is_same = (self.points[columns][others] == points[row]).all(axis=1)
            squared[row, others] = np.where(is_same, 0, np.nan)
        return squared

    def _strips(self) -> list[slice]:
        side = int(np.clip(_TILE_CELLS // self.points.shape[1], 32, 256))
        return [slice(at, min(at + side, self.size)) for at in range(0, self.size, side)]

    def _tiles(self, rows: slice) -> Iterator[tuple[slice, Array]]:
        """The columns and the values of each tile of a strip of D, from the diagonal on."""
        for columns in self._strips():
            if columns.start >= rows.start:
                tile = self._squared(self.points[rows], columns)
                if columns == rows:
                    np.fill_diagonal(tile, 0)
                if np.isnan(tile).any():
                    tile = self._whole_rows(rows)[:, columns]  # which names the fault
                yield columns, tile

    def hold(self) -> None:
        if self._held is not None:
            return
        matrix = np.empty((self.size, self.size))

        def fill(rows: slice) -> None:
            for columns, tile in self._tiles(rows):
                matrix[rows, columns], matrix[columns, rows] = tile, tile.T

        if self.is_own:
            for_each(fill, self._strips(), "Distances")
        else:
            for block in row_blocks(self.size, self.size // 8, "Distances"):
                matrix[block] = self._whole_rows(block)
        matrix.flags.writeable = False
        self._held = matrix

    def _matrix(self) -> Array | None:
        if self.size <= min(_MOST_HELD_ROWS, options.max_square_rows):
            self.hold()
        return self._held

    def times(self, vectors: Array) -> Array:
        if (matrix := self._matrix()) is not None:
            return matrix @ vectors
        if not self.is_own:
            return super().times(vectors)

        def strip(rows: slice) -> tuple[slice, Array]:
            return rows, np.hstack([tile for _, tile in self._tiles(rows)])

        product = np.zeros(vectors.shape)
        for rows, found in in_threads(strip, self._strips(), "Distances"):
            product[rows] += found @ vectors[rows.start :]
            product[rows.stop :] += found[:, len(found) :].T @ vectors[rows]
        return product

    def rows(self, which: Array | slice) -> Array:
        matrix = self._matrix()
        return self._whole_rows(which) if matrix is None else matrix[which]

    def _whole_rows(self, which: Array | slice) -> Array:
        own = np.arange(self.size)[which]
        squared = self._squared(self.points[which])
        squared[np.arange(len(own)), own] = 0
        undefined = np.isnan(squared)
        if undefined.any():
            worst = int(undefined.sum(axis=1).argmax())
            others = [self.labels[at] for at in np.flatnonzero(undefined[worst]).tolist()]
            raise BiplotError(
                "The distance is negative, infinite or undefined between row "
                f"{listed([self.labels[own[worst]]])} and {listed(others, 4)}. Drop the rows "
                "that it cannot take, or use another distance."
            )
        return squared

    def new_rows(self, values: Array, codes: Array) -> Array:
        points = np.divide(values, self.scale, order="C")
        squared = self._squared(points)
        twins = self._twins(points)
        squared[np.flatnonzero(twins >= 0), twins[twins >= 0]] = 0
        return squared

    def _twins(self, points: Array) -> Array:
        """The first fitted row that each of these equals, or -1."""
        return np.array([self._first_rows.get(row.tobytes(), -1) for row in points + 0.0])

    @cached_property
    def _first_rows(self) -> dict[bytes, int]:
        # Adding 0 makes -0 and 0 the same bytes.
        return {(self.points[at] + 0.0).tobytes(): at for at in reversed(range(self.size))}

    def check_function(self) -> None:
        """Try a user's function on a few rows, for what would spoil a map unseen."""
        few = self._distances(self.points[:16])
        slack = 1e-4 * np.abs(few[np.isfinite(few)]).max(initial=0)
        among = np.where(np.isfinite(few), few, np.nan)[:, : len(few)]
        for one, other in np.argwhere(np.abs(among - among.T) > slack)[:1]:
            raise BiplotError(
                "The distance function is not symmetric: it differs by direction between rows "
                f"{listed([self.labels[one], self.labels[other]])}. If the mean of the two is "
                "meant, pass lambda a, b: (f(a, b) + f(b, a).T) / 2."
            )
        if (among.diagonal() > 10 * slack).any():
            warn(
                "The distance function puts rows at a distance from themselves, which was taken "
                "as 0. If it gives similarities s, return np.sqrt(np.maximum(1 - s, 0))."
            )
        if not np.allclose(self._distances(self.points[:2]), few[:2], 0, slack, equal_nan=True):
            warn(
                "The distance function gives two rows another distance when other rows come "
                "with them, so the map hangs on how they are split into blocks. Fix what it "
                "estimates, such as variances or ranges, beforehand."
            )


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
