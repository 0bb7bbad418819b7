"""The squared error of Gower's interpolation, and its null distributions.

``values`` and ``vectors`` are the non-zero eigenpairs of the inner-product matrix G.
"""

import numpy as np

from .._arrays import Array
from .._errors import BiplotError
from .._progress import track
from .space import Space


def errors(
    space: Space, values: Array, vectors: Array, numbers: Array, codes: Array
) -> tuple[Array, Array]:
    """Return the error of each new row, and its squared distance from the centroid."""
    masses = np.full(space.size, 1 / space.size)
    fitted = space.squares_about(masses)
    centered = vectors - vectors.mean(axis=0)
    products = space.new_times(numbers, codes, np.column_stack([masses, centered]))
    squared_lengths = products[:, 0] - fitted.mean()
    projections = fitted @ centered - products[:, 1:]
    return squared_lengths - projections**2 @ (1 / values) / 4, squared_lengths


def leave_one_out(values: Array, vectors: Array) -> Array:
    """Return each row's error against all the other rows, from a single decomposition."""
    squared_vectors = vectors**2
    outside = squared_vectors.sum(axis=1) > 1 - 1 / len(vectors) - 1e-8
    inverse = squared_vectors @ (1 / values)
    return np.divide(1, inverse, out=np.zeros(len(vectors)), where=outside & (inverse != 0))


def held_out_errors(values: Array, vectors: Array, held: Array) -> Array:
    """Return the errors of the rows in a mask, against the other rows."""
    if len(values) == len(vectors) - 1:
        # The residuals' inner products are the inverse of their block of G⁺.
        block = (vectors[held] / values) @ vectors[held].T
        return np.linalg.pinv(block, 1e-14, hermitian=True).diagonal()
    points, signature = vectors * np.sqrt(np.abs(values)), np.sign(values)
    points -= points[~held].mean(axis=0)
    _, singular, directions = np.linalg.svd(points[~held], full_matrices=False)
    span = directions[singular > 1e-7 * np.sqrt(np.abs(values).max())]
    signed = span * signature
    residuals = points[held] - points[held] @ signed.T @ np.linalg.solve(signed @ span.T, span)
    return residuals**2 @ signature


def random_splits(
    values: Array,
    vectors: Array,
    strata: Array | None,
    splits: int,
    share: float,
    seed: int,
    growth: Array,
) -> Array:
    """Pool the errors of held-out rows over random splits, each times its row's ``growth``."""
    generator = np.random.default_rng(seed)
    codes = np.unique([] if strata is None else strata)
    members = [np.flatnonzero(strata == code) for code in codes]
    pooled = []
    for _ in track(range(splits), "Random splits"):
        draws = generator.random(len(vectors))
        held = draws < share
        for rows in members:  # Each class gives its share of rows, rounded at random.
            count = int(share * len(rows) + generator.random())
            held[rows] = draws[rows].argsort().argsort() < count
        if held.any() and not held.all():
            pooled.append(held_out_errors(values, vectors, held) * growth[held])
    if not pooled:
        raise BiplotError("No random split had both held-out rows and fitted rows. Raise splits.")
    return np.concatenate(pooled)
