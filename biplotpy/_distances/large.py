"""Principal coordinates of many rows: the plotted dimensions at once, and the rest on demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky

from .._arrays import Array
from .._linalg.lanczos import distinct_eigenpairs
from .._linalg.linear import NEGLIGIBLE
from .._linalg.quadrature import negative_sum
from .._options import check_square_matrix_size
from .._progress import progress, showing_elapsed_time
from .pairwise import Pairwise
from .space import PCO_NEEDS_MATRIX, Space, Spectrum, positive_part

_MIN_ROWS = 2_001  # With fewer rows, a full decomposition is quick enough.
_SUBSAMPLE_ROWS = 400  # This many rows are decomposed in full, to look for negative eigenvalues.
_BLOCK_VECTORS = 8  # A pass over the matrix costs hardly more for this many vectors than for two.
_ROWS_PER_STEP = 25  # With more than one step for this many rows, a full decomposition is cheaper.


@dataclass(frozen=True, eq=False)
class Leading:
    """The first eigenvalues of G, which are positive and distinct, and their vectors."""

    space: Space
    values: Array
    vectors: Array
    negative: float  # An upper bound on the lowest eigenvalue, relative to the first.
    ties: tuple[range, ...] = ()

    @cached_property
    def is_euclidean(self) -> bool:
        """Test it by a Cholesky factorisation, which is much quicker than the eigenvalues."""
        if self.negative < -NEGLIGIBLE:
            return False
        matrix = self._matrix()
        matrix[np.diag_indices_from(matrix)] += NEGLIGIBLE * self.values[0]
        try:
            with showing_elapsed_time("Quality"):
                cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return False
        return True

    def quick_total(self) -> tuple[float, bool]:
        """Return the sum of the positive eigenvalues, and whether that is an estimate."""
        if self.is_euclidean:
            return self.space.trace, False
        with progress("Quality") as step:
            below = negative_sum(self.space.inner_product(step), self.space.size)
        return max(self.space.trace - below, float(self.values.sum())), True

    @cached_property
    def spectrum(self) -> Spectrum:
        """All the eigenvalues, which need a full decomposition."""
        matrix = self._matrix()
        with showing_elapsed_time("Eigenvalues"):
            return positive_part(np.linalg.eigvalsh(matrix)[::-1], self.vectors, 0)

    def _matrix(self) -> Array:
        return self.space.inner_products("Finding every eigenvalue", "Fit a subset of the rows")


def leading(space: Space, count: int) -> Leading | None:
    """Find the first ``count`` dimensions by block Lanczos iteration.

    The result is None if ``Space.leading`` is as quick, or is needed for ties or a low rank.
    """
    if space.additive or space.size < max(_MIN_ROWS, 50 * count):
        return None
    check_square_matrix_size(space.size, *PCO_NEEDS_MATRIX)
    for part in space.parts:
        if isinstance(part, Pairwise):  # Many products follow, so the distances are computed once.
            part.store()
    with progress("Principal coordinates") as step:
        product, steps = space.inner_product(step), space.size // _ROWS_PER_STEP
        pairs = distinct_eigenpairs(product, space.size, count, _BLOCK_VECTORS, steps)
    if pairs is None:
        return None
    # The lowest eigenvalue of a subsample bounds that of all the rows. It reveals negative ones
    # that are too small for a few Lanczos steps to find.
    lowest = min(pairs.lowest, space.subsample_eigenvalues(_SUBSAMPLE_ROWS)[0], 0)
    return Leading(space, pairs.values, pairs.vectors, lowest / pairs.values[0])
