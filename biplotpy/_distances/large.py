"""Principal coordinates from a large matrix of distances: those drawn now, the rest on demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky

from .._arrays import Array, thinned
from .._linalg.lanczos import distinct_eigenpairs
from .._linalg.linear import NEGLIGIBLE
from .._linalg.quadrature import negative_sum
from .._progress import progress, waiting
from .space import Space, Spectrum, positive_part

_FEWEST_ROWS = 2_001
_TRIED_ROWS = 400
_BLOCK = 8  # a pass over the matrix costs hardly more for so many vectors than for two
_ROWS_A_STEP = 25  # more steps than one for so many rows cost more than a decomposition


@dataclass(frozen=True, eq=False)
class Leading:
    """The first eigenvalues of G, which are positive and distinct, and their vectors."""

    space: Space
    values: Array
    vectors: Array
    negative: float  # relative to the first value; the lowest one is at least as low

    @cached_property
    def trace(self) -> float:
        return float(self.space.times(np.ones((self.space.size, 1))).sum()) / (2 * self.space.size)

    @cached_property
    def is_euclidean(self) -> bool:
        """A Cholesky factor proves it, in a small part of the time that eigenvalues take."""
        if self.negative < -NEGLIGIBLE:
            return False
        matrix = self._matrix()
        matrix[np.diag_indices_from(matrix)] += NEGLIGIBLE * self.values[0]
        try:
            with waiting("Quality"):
                cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return False
        return True

    def quick_total(self) -> tuple[float, bool]:
        """The sum of the positive eigenvalues, and whether that is an estimate."""
        if self.is_euclidean:
            return self.trace, False
        with progress("Quality") as step:
            below = negative_sum(self.space.inner_product(step), self.space.size)
        return max(self.trace - below, float(self.values.sum())), True

    @cached_property
    def spectrum(self) -> Spectrum:
        """Every eigenvalue."""
        matrix = self._matrix()
        with waiting("Eigenvalues"):
            return positive_part(np.linalg.eigvalsh(matrix)[::-1], self.vectors, 0)

    def _matrix(self) -> Array:
        return self.space.inner_products("Finding every eigenvalue", "Fit a sample of the rows")


def leading(space: Space, count: int) -> Leading | None:
    """None where ``Space.leading`` is as quick, or must settle ties or a low rank."""
    if space.additive or space.size < max(_FEWEST_ROWS, 50 * count):
        return None
    space.hold_for_pco()
    with progress("Principal coordinates") as step:
        product, steps = space.inner_product(step), space.size // _ROWS_A_STEP
        found = distinct_eigenpairs(product, space.size, count, _BLOCK, steps)
    if found is None:
        return None
    lowest = min(found.lowest, _lowest_of_some_rows(space), 0)
    return Leading(space, found.values, found.vectors, lowest / found.values[0])


def _lowest_of_some_rows(space: Space) -> float:
    """It bounds that of all the rows, and shows what is too small for a few steps to find."""
    rows = np.unique(thinned(np.arange(space.size), _TRIED_ROWS))
    squared = space.rows(rows)[:, rows]
    squared -= squared.mean(axis=0)
    squared -= squared.mean(axis=1, keepdims=True)
    return float(np.linalg.eigvalsh(squared / -2)[0])
