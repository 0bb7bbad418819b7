"""The named distances, and the parts that compute each of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import Array
from .pairwise import Pairwise
from .parts import DistancePart, Euclidean, Manhattan, Mismatch

Distance = str | Callable[[Array, Array], Array]

BUILTIN_DISTANCES = ("euclidean", "sqrt_manhattan", "gower", "clark")
SCIPY_DISTANCES = tuple(
    "braycurtis canberra chebyshev cityblock correlation cosine dice hamming jaccard "
    "jensenshannon mahalanobis minkowski rogerstanimoto russellrao seuclidean "
    "sokalsneath sqeuclidean yule".split()
)
FOR_AMOUNTS = ("clark", "braycurtis", "jensenshannon")
FOR_PRESENCE = ("dice", "jaccard", "rogerstanimoto", "russellrao", "sokalsneath", "yule")
SCALE_FREE = (*FOR_PRESENCE, "hamming", "canberra")
# A constant column adds the same to every squared distance of a row, or has no scale.
IGNORE_CONSTANTS = (*BUILTIN_DISTANCES, "minkowski", "seuclidean", "mahalanobis")
# What each distance compares, for those that depend on the units of the columns.
COMPARES: dict[str, Literal["squares", "differences", "profiles"]] = {
    **dict.fromkeys(("euclidean", "sqeuclidean", "minkowski"), "squares"),
    **dict.fromkeys(("cityblock", "sqrt_manhattan", "chebyshev"), "differences"),
    **dict.fromkeys(("braycurtis", "cosine", "correlation", "jensenshannon"), "profiles"),
}
# These give 0 / 0 for two rows of zeros.
UNDEFINED_FOR_EMPTY_PAIRS = ("braycurtis", "dice", "sokalsneath")
# By rounding, equivalent rows come out up to this far apart, or as the root of a negative number.
_ROUNDING = {"cosine": 1e-14, "correlation": 1e-14, "jensenshannon": 1e-7}


def undefined_rows(distance: Distance, points: Array) -> Array:
    """Mark the rows that have no distance to any other."""
    if distance == "correlation":
        return np.ptp(points, axis=1) <= 1e-14 * np.abs(points).max(axis=1)
    if distance in ("cosine", "jensenshannon"):
        return np.asarray(~points.any(axis=1))
    return np.zeros(len(points), dtype=bool)


def numeric_part(
    values: Array,
    scale: Array,
    distance: Distance,
    n_variables: int,
    labels: Sequence[object] | None = None,
) -> DistancePart:
    """Return the part of the numeric columns. ``n_variables`` includes the categorical ones."""
    if callable(distance):
        part = Pairwise(values, scale, distance, labels, is_builtin=False)
        part.check_function()
        return part
    if distance == "euclidean":
        return Euclidean(values, values.mean(axis=0), scale)
    if distance == "sqrt_manhattan":
        return Manhattan(values, scale)
    if distance == "gower":
        return Manhattan(values, np.ptp(values, axis=0) * n_variables)
    # SciPy would estimate the scales of these two distances again for each block of rows.
    if distance == "seuclidean":
        return Pairwise(values, values.std(axis=0, ddof=1), cdist, labels)
    if distance == "mahalanobis":
        scale = values.std(axis=0, ddof=1)
        variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(values / scale, rowvar=False)))
        is_positive = variances > 1e-10 * variances[-1]
        basis = directions[:, is_positive] / np.sqrt(variances[is_positive])
        return Pairwise(values, scale, partial(_mahalanobis, basis), labels)
    return Pairwise(values, scale, partial(_named_distance, distance), labels)


def _mahalanobis(basis: Array, a: Array, b: Array) -> Array:
    return cdist((a - b[0]) @ basis, (b - b[0]) @ basis)


def _named_distance(distance: str, a: Array, b: Array) -> Array:
    """Return the distances from rows a to the fitted rows b, with NaN where undefined."""
    if distance in FOR_PRESENCE:
        return cdist(a != 0, b != 0, distance)
    function = {"clark": _clark, "braycurtis": _bray_curtis}.get(distance)
    distances = cdist(a, b, distance) if function is None else function(a, b)
    if distance in _ROUNDING:
        distances[~(distances > _ROUNDING[distance])] = 0
        distances[undefined_rows(distance, a)] = np.nan
    if distance in FOR_AMOUNTS:
        distances[(a < 0).any(axis=1)] = np.nan
    return distances


def _bray_curtis(a: Array, b: Array) -> Array:
    """For amounts the denominator is the sum of two totals, which spares a pass over each pair."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return cdist(a, b, "cityblock") / (a.sum(axis=1)[:, None] + b.sum(axis=1))


def _clark(a: Array, b: Array) -> Array:
    squared = np.zeros((len(a), len(b)))
    for x, y in zip(a.T, b.T):
        total = x[:, None] + y
        squared += ((x[:, None] - y) / np.where(total > 0, total, 1)) ** 2
    return np.sqrt(squared)


def mismatch_parts(
    codes: Sequence[Array], masses: Array, kind: str, n_vars: int
) -> list[DistancePart]:
    """Return one part for each categorical column.

    ``kind`` is "matching", "chi2", "gower", or "profile" for the plain Euclidean
    distance between the row profiles of the indicator matrix.
    """
    level_weight = {"matching": 0.5, "gower": 0.5 / n_vars, "profile": 1 / n_vars**2}
    parts: list[DistancePart] = []
    for column, levels in enumerate(codes):
        level_masses = np.bincount(levels, masses)
        if kind == "chi2":
            weights = 1 / (len(codes) * level_masses)
        else:
            weights = np.full(len(level_masses), level_weight[kind])
        parts.append(Mismatch(levels, weights, column))
    return parts
