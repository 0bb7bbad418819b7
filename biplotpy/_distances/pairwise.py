"""Any other distance function, evaluated on one block of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array, row_blocks
from .._errors import BiplotError, listed, warn
from .._options import options
from .._threads import for_each, threaded_map
from .parts import DistancePart

# The distances of this many rows take 50 MB. Storing them saves every later pass over the pairs.
_MAX_STORED_ROWS = 2_500
# The rows on one side of a tile have this many cells, which stay in the cache.
_TILE_CELLS = 2**16


class Pairwise(DistancePart):
    """Any function of two tables, given ``values / scale`` a block at a time.

    A row is at distance 0 from itself, whatever the function says. A distance that is
    undefined is an error among the fitted rows, and NaN for a new one.

    A function that ``is_builtin`` is known to be symmetric and safe in threads, so it is
    given tiles of one triangle, several at a time.
    """

    additive = False

    def __init__(
        self,
        values: Array,
        scale: Array,
        function: Callable[..., Array],
        labels: Sequence[object] | None = None,
        is_builtin: bool = True,
    ):
        # cdist is far slower on column-major arrays.
        self.points = np.divide(values, scale, order="C")
        self.scale, self.function, self.is_builtin = scale, function, is_builtin
        self._stored: Array | None = None
        self.points.flags.writeable = False
        self.size = len(values)
        self.labels = range(self.size) if labels is None else labels

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_stored": None}

    def _distances(self, points: Array, columns: slice = slice(None)) -> Array:
        fitted = self.points[columns]
        shape = (len(points), len(fitted))
        try:
            distances = np.asarray(self.function(points, fitted), dtype=float)
        except BiplotError:
            raise
        except (TypeError, ValueError) as error:
            raise BiplotError(
                f"The distance function failed on two tables: {error}. It must take "
                "two tables, as scipy's cdist does, and return the distances between their rows."
            ) from error
        if distances.shape != shape:
            raise BiplotError(
                f"The distance function returned shape {distances.shape} for tables of "
                f"{shape[0]:,} and {shape[1]:,} rows. It must return their matrix of "
                "distances. If your function f takes two rows, use lambda a, b: cdist(a, b, f)."
            )
        return distances

    def _squared_distances(self, points: Array, columns: slice = slice(None)) -> Array:
        """Return squared distances, with NaN where they are undefined."""
        distances = self._distances(points, columns)
        squared = distances**2
        finite = np.isfinite(distances)
        if finite.all() and distances.min() >= 0:
            return squared
        undefined = ~finite | (distances < -1e-8 * np.abs(distances[finite]).max(initial=0))
        for row in np.flatnonzero(undefined.any(axis=1)):
            others = np.flatnonzero(undefined[row])
            is_same = (self.points[columns][others] == points[row]).all(axis=1)
            squared[row, others] = np.where(is_same, 0, np.nan)
        return squared

    def _strips(self) -> list[slice]:
        side = int(np.clip(_TILE_CELLS // self.points.shape[1], 32, 256))
        return [slice(start, min(start + side, self.size)) for start in range(0, self.size, side)]

    def _tiles(self, rows: slice) -> Iterator[tuple[slice, Array]]:
        """Yield the columns and the values of each tile of a strip of D, from the diagonal on."""
        for columns in self._strips():
            if columns.start >= rows.start:
                tile = self._squared_distances(self.points[rows], columns)
                if columns == rows:
                    np.fill_diagonal(tile, 0)
                if np.isnan(tile).any():
                    # This raises an error that names the rows.
                    tile = self._compute_rows(rows)[:, columns]
                yield columns, tile

    def store(self) -> None:
        if self._stored is not None:
            return
        matrix = np.empty((self.size, self.size))

        def fill(rows: slice) -> None:
            for columns, tile in self._tiles(rows):
                matrix[rows, columns], matrix[columns, rows] = tile, tile.T

        if self.is_builtin:
            for_each(fill, self._strips(), "Distances")
        else:
            for block in row_blocks(self.size, self.size // 8, "Distances"):
                matrix[block] = self._compute_rows(block)
        matrix.flags.writeable = False
        self._stored = matrix

    def _matrix(self) -> Array | None:
        if self.size <= min(_MAX_STORED_ROWS, options.max_square_rows):
            self.store()
        return self._stored

    def times(self, vectors: Array) -> Array:
        if (matrix := self._matrix()) is not None:
            return matrix @ vectors
        if not self.is_builtin:
            return super().times(vectors)

        def strip(rows: slice) -> tuple[slice, Array]:
            return rows, np.hstack([tile for _, tile in self._tiles(rows)])

        product = np.zeros(vectors.shape)
        for rows, squared in threaded_map(strip, self._strips(), "Distances"):
            product[rows] += squared @ vectors[rows.start :]
            product[rows.stop :] += squared[:, len(squared) :].T @ vectors[rows]
        return product

    def rows(self, which: Array | slice) -> Array:
        matrix = self._matrix()
        return self._compute_rows(which) if matrix is None else matrix[which]

    def _compute_rows(self, which: Array | slice) -> Array:
        positions = np.arange(self.size)[which]
        squared = self._squared_distances(self.points[which])
        squared[np.arange(len(positions)), positions] = 0
        undefined = np.isnan(squared)
        if undefined.any():
            worst = int(undefined.sum(axis=1).argmax())
            others = [self.labels[row] for row in np.flatnonzero(undefined[worst]).tolist()]
            raise BiplotError(
                "The distance is negative, infinite or undefined between row "
                f"{listed([self.labels[positions[worst]]])} and {listed(others, 4)}. Drop the rows "
                "for which it is not defined, or use another distance."
            )
        return squared

    def new_rows(self, values: Array, codes: Array) -> Array:
        points = np.divide(values, self.scale, order="C")
        squared = self._squared_distances(points)
        for row, point in enumerate(points + 0.0):
            if (equal_row := self._first_rows.get(point.tobytes())) is not None:
                squared[row, equal_row] = 0
        return squared

    @cached_property
    def _first_rows(self) -> dict[bytes, int]:
        """The first fitted row at each point. Adding 0 makes -0 and 0 the same bytes."""
        return {(self.points[row] + 0.0).tobytes(): row for row in reversed(range(self.size))}

    def check_function(self) -> None:
        """Try a user's function on a few rows, to find faults that would silently spoil a map."""
        trial = self._distances(self.points[:16])
        slack = 1e-4 * np.abs(trial[np.isfinite(trial)]).max(initial=0)
        square = np.where(np.isfinite(trial), trial, np.nan)[:, : len(trial)]
        for one, other in np.argwhere(np.abs(square - square.T) > slack)[:1]:
            raise BiplotError(
                "The distance function is not symmetric: its result depends on the order of rows "
                f"{listed([self.labels[one], self.labels[other]])}. To use the mean of the two "
                "results, pass lambda a, b: (f(a, b) + f(b, a).T) / 2."
            )
        if (square.diagonal() > 10 * slack).any():
            warn(
                "The distance function puts rows at a distance from themselves. That distance was "
                "set to 0. If the function gives similarities s, make it return "
                "np.sqrt(np.maximum(1 - s, 0))."
            )
        if not np.allclose(self._distances(self.points[:2]), trial[:2], 0, slack, equal_nan=True):
            warn(
                "The distance between two rows changes when the function is given other rows "
                "with them, so the biplot depends on how the rows are split into blocks. Compute "
                "any estimates, such as variances or ranges, once and outside the function."
            )
