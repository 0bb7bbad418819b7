"""The dimensions of a fit: which of them exist, their names, eigenvalues and ties."""

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, warn
from .._linalg.principal_axes import Principal, Standardized
from .abilities import Eigen, LazyEigen


def available_dims(dims: Sequence[int], n_dims: int, method: str) -> list[int]:
    """Return the requested dimensions that exist, as positions from 0."""
    kept = [dim for dim in dims if dim < n_dims]
    fact = f"{method} of these data has {counted(n_dims, 'dimension')}"
    if not kept:
        remedy = "Choose lower dims" if n_dims else "The rows or classes do not differ"
        raise BiplotError(f"{fact}, so there is nothing to draw. {remedy}.")
    if len(kept) < len(dims):
        warn(f"{fact}, so the biplot has {len(kept)} instead of {len(dims)}.")
    return kept


def dimension_names(prefix: str, dims: Sequence[int]) -> tuple[str, ...]:
    return tuple(f"{prefix}{dim + 1}" for dim in dims)


def eigenvalue_series(prefix: str, values: Array) -> pd.Series:
    names = list(dimension_names(prefix, range(len(values))))
    return pd.Series(values, index=names, name="eigenvalue")


def eigen_of(
    matrix: Standardized, principal: Principal, kept: list[int], prefix: str, df: int = 1
) -> Eigen | LazyEigen:
    """Return a table's eigenvalues, which are its squared singular values divided by ``df``."""
    values, total = principal.squared_singular / df, principal.total
    if principal.is_complete:
        return Eigen(eigenvalue_series(prefix, values), principal.squared_singular[kept] / total)
    return LazyEigen(values[kept], partial(_all_eigenvalues, matrix, prefix, df), total / df)


def _all_eigenvalues(matrix: Standardized, prefix: str, df: int) -> pd.Series:
    return eigenvalue_series(prefix, matrix.eigenvalues() / df)


def tie_cautions(runs: Iterable[range], kept: Sequence[int]) -> tuple[str, ...]:
    """Return a caution for each tie between a plotted dimension and one that is not plotted."""
    cautions = []
    for run in runs:
        plotted = [dim for dim in run if dim in kept]
        if plotted and len(plotted) < len(run):
            other = next(dim for dim in run if dim not in kept)
            cautions.append(
                f"Dimension {plotted[0] + 1} ties with dimension {other + 1}, which is not drawn. "
                "Their eigenvalues are equal, so other biplots would fit equally well."
            )
    return tuple(cautions)
