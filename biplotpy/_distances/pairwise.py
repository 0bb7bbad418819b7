"""The term of a distance that has to be worked out pair by pair."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array, row_blocks
from .._errors import BiplotError, listed, warn
from .._options import options
from .._threads import for_each, in_threads
from .terms import Term

_MOST_HELD_ROWS = 2_500  # 50 MB, which save every later pass over the pairs
_TILE_CELLS = 2**16  # of the rows on one side of a tile, which then stay in the cache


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
