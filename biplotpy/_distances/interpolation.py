"""The squared error of Gower's interpolation, and its null distributions.

``values`` and ``vectors`` are the non-zero eigenpairs of the inner-product matrix G.
"""

import numpy as np

from .._arrays import Array, row_blocks
from .._errors import BiplotError
from .._linalg.sparse_rows import as_dense
from .._progress import track
from .parts import Euclidean, Manhattan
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


def error_inflation(space: Space, values: Array, vectors: Array, errors: Array) -> Array:
    """Return the factor for each row's leave-one-out error, to first order and never too small.

    A new row does not affect the ranges or standard deviations, so it looks more unusual than a
    fitted one. With many variables, or skewed ones, that spoils the null distribution.

    An error is the squared length of the row less an affine combination of the others,
    and adds over variables. The combination is kept, and each variable's part rescaled.
    """
    increases, outside = np.zeros(len(errors)), np.flatnonzero(errors > 0)
    for part in space.parts:
        if not isinstance(part, Euclidean | Manhattan) or np.all(part.scale == 1):
            continue
        ratios = _scale_ratios(as_dense(part.values), np.asarray(part.scale), outside)
        for block in row_blocks(len(outside), space.size):
            rows = outside[block]
            residuals = (vectors[rows] / values) @ vectors.T * errors[rows, None]
            if isinstance(part, Euclidean):
                squares = (residuals @ part.coordinates()) ** 2
                increases[rows] += (squares * (ratios[block] ** 2 - 1)).sum(axis=1)
            else:
                increases[rows] += _manhattan_increases(part, residuals, ratios[block] - 1)
    return 1 + increases / np.where(errors > 0, errors, 1)


def _manhattan_increases(part: Manhattan, residuals: Array, extra: Array) -> Array:
    increases = np.zeros(len(residuals))
    for order, gaps, excess in zip(part.order, part.gaps, extra.T):
        rows = np.flatnonzero(excess)
        cumulative = residuals[np.ix_(rows, order[:-1])].cumsum(axis=1)
        increases[rows] += excess[rows] * (cumulative**2 @ gaps)
    return increases


def _scale_ratios(values: Array, scale: Array, rows: Array) -> Array:
    """Return each variable's scale (deviation or range), divided by its scale without each row."""
    n_rows, deviation = len(values), values.std(axis=0, ddof=1)
    if np.allclose(scale, deviation, atol=0):
        removed_ss = ((values[rows] - values.mean(axis=0)) / scale) ** 2 * n_rows / (n_rows - 1)
        remaining = np.sqrt(np.maximum(n_rows - 1 - removed_ss, 0) / (n_rows - 2))
    else:
        ordered = np.sort(values, axis=0)
        low, next_low, next_high, high = ordered[0], ordered[1], ordered[-2], ordered[-1]
        top = np.where(values[rows] == high, next_high, high)
        bottom = np.where(values[rows] == low, next_low, low)
        remaining = np.subtract(top, bottom) / np.where(high > low, high - low, 1)
    # A variable that varies only in this row would not be part of the fit to the others.
    return 1 / np.where(remaining > 1e-6, remaining, 1)
