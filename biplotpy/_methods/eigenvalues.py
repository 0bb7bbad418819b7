"""The eigenvalues of a table: at hand after a whole decomposition, and else found when read."""

from functools import partial

import pandas as pd

from .._linalg.principal_axes import Principal, Standardized
from .abilities import Eigen, LazyEigen
from .ordination import eigenvalue_series


def eigen_of(
    matrix: Standardized, found: Principal, kept: list[int], prefix: str, freedom: int = 1
) -> Eigen | LazyEigen:
    """The eigenvalues of a table, which are its squared singular values over ``freedom``."""
    values = found.squares / freedom
    if found.is_whole:
        return Eigen(eigenvalue_series(prefix, values), found.squares[kept] / found.total)
    return LazyEigen(values[kept], partial(_every, matrix, prefix, freedom), found.total / freedom)


def _every(matrix: Standardized, prefix: str, freedom: int) -> pd.Series:
    return eigenvalue_series(prefix, matrix.eigenvalues() / freedom)
