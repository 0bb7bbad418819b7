"""``Space``: the squared distances between all rows, and their eigendecomposition."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array, evenly_spaced_rows, row_blocks
from .._linalg.lanczos import Product, largest_eigenpairs
from .._linalg.linear import NEGLIGIBLE, descending_eigh, principal_axes
from .._linalg.ties import Guides, resolve_ties, tied_runs
from .._options import check_square_matrix_size
from .._progress import progress, showing_elapsed_time
from .parts import DistancePart, Euclidean, Mismatch, Precomputed, Selected

_Explicit = Euclidean | Mismatch  # These parts have coordinates.
_SMALL_MATRIX = 100  # Up to this many rows, decomposing a matrix is quicker than iterating.
_MAX_INDICATOR_CELLS = 10**7  # A larger indicator matrix of the levels takes too much memory.
_MAX_COPIED_DISTANCES = 10**7  # Up to this many are read to make the matrix of some rows.
PCO_NEEDS_MATRIX = (
    "pco() with this distance",
    'Use "euclidean", "sqrt_manhattan" or "gower", which need none, or aod()',
)


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues of the inner-product matrix G, and the leading vectors."""

    values: Array  # The positive eigenvalues that were computed, largest first.
    vectors: Array
    total: float  # The sum of all the positive eigenvalues.
    negative: float = 0.0  # The lowest eigenvalue, relative to the largest.
    # The runs of equal eigenvalues, which may go on past ``values``.
    ties: tuple[range, ...] = ()

    @property
    def is_euclidean(self) -> bool:
        return self.negative > -NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class Space:
    """Squared distances that are a sum of parts, which all have these operations."""

    parts: tuple[DistancePart, ...]

    @property
    def size(self) -> int:
        return self.parts[0].size

    @property
    def additive(self) -> bool:
        return all(part.additive for part in self.parts)

    @cached_property
    def trace(self) -> float:
        """The trace of G, which is the sum of all its eigenvalues."""
        return float(self.times(np.ones((self.size, 1))).sum()) / (2 * self.size)

    def times(self, vectors: Array) -> Array:
        return np.asarray(sum(part.times(vectors) for part in self.parts))

    def new_times(self, values: Array, codes: Array, vectors: Array) -> Array:
        return np.asarray(sum(part.new_times(values, codes, vectors) for part in self.parts))

    def new_rows(self, values: Array, codes: Array) -> Array:
        return np.asarray(sum(part.new_rows(values, codes) for part in self.parts))

    def class_totals(self, classes: Array, n_classes: int) -> Array:
        return np.asarray(sum(part.class_totals(classes, n_classes) for part in self.parts))

    def rows(self, which: Array | slice) -> Array:
        return np.asarray(sum(part.rows(which) for part in self.parts))

    def take(self, rows: Array) -> "Space":
        """Return the distances among some rows, which may be repeated. It places no new rows."""
        if np.array_equal(rows, np.arange(self.size)):
            return self
        if self.has_coordinates:
            return Space((Euclidean(self.coordinates()[rows]),))
        selected = Space(tuple(Selected(part, rows) for part in self.parts))
        if len(rows) * max(len(rows), self.size) > _MAX_COPIED_DISTANCES:
            return selected
        return Space((Precomputed(selected.rows(slice(None))),))

    def weighted_row_sum(self, rows: Array, weights: Array) -> Array:
        """Return the weighted sum of some rows of D."""
        if self.additive and len(rows) > 4:
            vector = np.zeros((self.size, 1))
            vector[rows, 0] = weights
            return self.times(vector)[:, 0]
        blocks = row_blocks(len(rows), self.size)
        return np.asarray(sum(weights[block] @ self.rows(rows[block]) for block in blocks))

    def squares_about(self, masses: Array) -> Array:
        """Return each row's squared distance from the centroid with these masses."""
        mean = self.times(masses[:, None])[:, 0]
        return mean - masses @ mean / 2

    @cached_property
    def has_coordinates(self) -> bool:
        n_levels = sum(len(part.weights) for part in self.parts if isinstance(part, Mismatch))
        explicit = all(isinstance(part, _Explicit) for part in self.parts)
        return explicit and n_levels * self.size <= _MAX_INDICATOR_CELLS

    def coordinates(self) -> Array:
        """Return points with these distances, for a space that ``has_coordinates``."""
        blocks = [part.coordinates() for part in self.parts if isinstance(part, _Explicit)]
        return blocks[0] if len(blocks) == 1 else np.hstack(blocks)

    def inner_product(self, step: Callable[[], None]) -> Product:
        """Return a function that multiplies by G, and calls ``step`` each time."""

        def product(rows: Array) -> Array:
            result = self.times((rows - rows.mean(axis=1, keepdims=True)).T).T
            step()
            return (result.mean(axis=1, keepdims=True) - result) / 2

        return product

    def inner_products(self, job: str, remedy: str) -> Array:
        """Return G as a matrix. ``job`` and ``remedy`` word the error if it is too large."""
        check_square_matrix_size(self.size, job, remedy)
        matrix = np.empty((self.size, self.size))
        for block in row_blocks(self.size, self.size // 8, "Distances"):
            matrix[block] = self.rows(block)
        return _double_centered(matrix)

    def subsample_eigenvalues(self, n_rows: int) -> Array:
        """Return the ascending eigenvalues of G among rows that are spread over the table."""
        rows = np.unique(evenly_spaced_rows(np.arange(self.size), n_rows))
        squared = sum(Selected(part, rows).rows(slice(None)) for part in self.parts)
        return np.linalg.eigvalsh(_double_centered(np.asarray(squared)))

    def real_squared_lengths(self) -> Array:
        """Return each row's squared distance from the centroid, in the real dimensions alone."""
        matrix = self.inner_products("Sample predictivity", "Fit a subset of the rows")
        values, vectors = descending_eigh(matrix)
        return np.einsum("ij,ij,j->i", vectors, vectors, np.maximum(values, 0))

    def leading(self, count: int, guides: Guides = tuple) -> Spectrum:
        """Return up to ``count`` leading dimensions, by the cheapest method.

        Tied dimensions follow the guides, each of which has a value for every row.
        """
        if self.has_coordinates:
            return self._by_coordinates(count, guides)
        if self.additive and self.size > max(_SMALL_MATRIX, 4 * count):
            return self._by_lanczos(count, guides)
        matrix = self.inner_products(*PCO_NEEDS_MATRIX)
        if self.size <= max(10 * _SMALL_MATRIX, 4 * count):
            values, vectors = descending_eigh(matrix)
        else:
            with showing_elapsed_time("Eigenvalues"):
                values = np.linalg.eigvalsh(matrix)[::-1]
                vectors = largest_eigenpairs(lambda rows: rows @ matrix, self.size, count)[1]
        return positive_part(values, vectors, count, guides)

    def eigenpairs(self, job: str, remedy: str) -> tuple[Array, Array]:
        """Return all the non-zero eigenvalues, including negative ones, and their vectors."""
        if self.has_coordinates:
            spectrum = self._by_coordinates(self.size)
            return spectrum.values, spectrum.vectors
        values, vectors = descending_eigh(self.inner_products(job, remedy))
        is_nonzero = np.abs(values) > 1e-12 * values[0]
        return values[is_nonzero], vectors[:, is_nonzero]

    def _by_coordinates(self, count: int, guides: Guides = tuple) -> Spectrum:
        points = self.coordinates()
        points -= points.mean(axis=0)
        blocks = (points[block] for block in row_blocks(*points.shape))
        singular, rotation = principal_axes(blocks, points.shape[1])
        values = singular**2
        ties = tuple(tied_runs(values))
        needed = max([count, *(run.stop for run in ties if run.start < count)])
        vectors = points @ (rotation[:, :needed] / singular[:needed])
        return Spectrum(
            values, resolve_ties(values, vectors, count, guides), values.sum(), ties=ties
        )

    def _by_lanczos(self, count: int, guides: Guides) -> Spectrum:
        with progress("Principal coordinates") as step:
            values, vectors = largest_eigenpairs(self.inner_product(step), self.size, count)
        spectrum = positive_part(values, vectors, count, guides)
        return Spectrum(spectrum.values[:count], spectrum.vectors, self.trace, ties=spectrum.ties)


def _double_centered(squared: Array) -> Array:
    """Turn squared distances into inner products, in place."""
    mean = squared.mean(axis=0)
    squared -= mean
    squared -= (mean - mean.mean())[:, None]
    squared *= -0.5
    return squared


def positive_part(
    values: Array, vectors: Array, count: int | None = None, guides: Guides = tuple
) -> Spectrum:
    """Keep the real dimensions of descending eigenvalues, and ``count`` of their vectors."""
    positive = values[values > NEGLIGIBLE * max(values[0], 0)]
    negative = min(values[-1] / values[0], 0) if len(positive) else 0
    count = len(positive) if count is None else min(count, len(positive))
    vectors = resolve_ties(positive, vectors[:, : len(positive)], count, guides)
    return Spectrum(positive, vectors, float(positive.sum()), negative, tuple(tied_runs(positive)))
