"""From the name of a distance to its terms."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import Array
from .._errors import BiplotError
from .terms import Euclidean, Manhattan, Mismatch, Pairwise, Term

Distance = str | Callable[[Array, Array], Array]

OWN_DISTANCES = ("euclidean", "sqrt_manhattan", "gower", "clark")
SCIPY_DISTANCES = tuple(
    "braycurtis canberra chebyshev cityblock correlation cosine dice hamming jaccard "
    "jensenshannon mahalanobis minkowski rogerstanimoto russellrao seuclidean "
    "sokalsneath sqeuclidean yule".split()
)
_FOR_AMOUNTS = ("clark", "braycurtis", "jensenshannon")


def numeric_term(values: Array, scale: Array, distance: Distance, variables: int) -> Term:
    """The term of the numeric columns. ``variables`` counts the categorical too."""
    if callable(distance):
        return Pairwise(values, scale, distance)
    if distance == "euclidean":
        return Euclidean(values, values.mean(axis=0), scale)
    if distance == "sqrt_manhattan":
        return Manhattan(values, scale)
    if distance == "gower":
        return Manhattan(values, np.ptp(values, axis=0) * variables)
    # These two would otherwise be estimated anew on each block of rows.
    fixed = {}
    if distance == "seuclidean":
        fixed["V"] = (values / scale).var(axis=0, ddof=1)
    elif distance == "mahalanobis":
        scale = values.std(axis=0)
        covariance = np.atleast_2d(np.cov(values / scale, rowvar=False))
        fixed["VI"] = np.linalg.pinv(covariance, 1e-10, hermitian=True)
    return Pairwise(values, scale, partial(_named, distance, fixed))


def _named(distance: str, fixed: dict[str, Array], a: Array, b: Array) -> Array:
    if distance in _FOR_AMOUNTS and min(a.min(), b.min()) < 0:
        raise BiplotError(
            f"The {distance} distance is for amounts, but the data have negative "
            'values. Use "euclidean", "sqrt_manhattan" or "gower".'
        )
    if distance != "clark":
        return cdist(a, b, distance, **fixed)
    squared = np.zeros((len(a), len(b)))
    for x, y in zip(a.T, b.T):
        total = x[:, None] + y
        squared += ((x[:, None] - y) / np.where(total > 0, total, 1)) ** 2
    return np.sqrt(squared)


def mismatch_terms(codes: Sequence[Array], masses: Array, kind: str, variables: int) -> list[Term]:
    """One term a categorical column.

    ``kind`` is "matching", "chi2", "gower", or "profile" for the plain Euclidean
    distance between the row profiles of the indicator matrix.
    """
    even = {"matching": 0.5, "gower": 0.5 / variables, "profile": 1 / variables**2}
    terms: list[Term] = []
    for column, levels in enumerate(codes):
        level_masses = np.bincount(levels, masses)
        if kind == "chi2":
            weights = 1 / (len(codes) * level_masses)
        else:
            weights = np.full(len(level_masses), even[kind])
        terms.append(Mismatch(levels, weights, column))
    return terms
