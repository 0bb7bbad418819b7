"""Decompositions, means and regressions that the methods share."""

from collections.abc import Iterable

import numpy as np

from .._arrays import Array, row_blocks
from .._progress import showing_elapsed_time
from .sparse_rows import Matrix, SparseRows

NEGLIGIBLE = 1e-10  # An eigenvalue below this share of the largest counts as zero.
# A standardised SSCP matrix with an eigenvalue this small cannot be inverted, since the eigenvalue
# is hardly larger than its rounding error.
SINGULAR = NEGLIGIBLE / 1_000
_TIE = 1e-9  # Ends of a dimension that differ by this share of its range are equally far out.


def descending_eigh(matrix: Array) -> tuple[Array, Array]:
    """Return the eigenvalues of a symmetric matrix, largest first, and their vectors."""
    with showing_elapsed_time("Eigenvalues"):
        values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1]


def principal_axes(blocks: Iterable[Array], n_columns: int) -> tuple[Array, Array]:
    """Return the non-zero singular values (k,) and right vectors (p, k) of stacked blocks of rows.

    Tall data are reduced to a triangular matrix by QR, which keeps the small components that a
    cross-product would lose to rounding. For wide data, no p x p matrix is formed.
    """
    pending: list[Array] = []
    for block in blocks:
        pending.append(block)
        if sum(map(len, pending)) > 4 * n_columns:
            pending = [np.asarray(np.linalg.qr(np.vstack(pending), mode="r"))]
    with showing_elapsed_time("Singular values"):
        _, singular, rotation = np.linalg.svd(np.vstack(pending), full_matrices=False)
    rank = int((singular > NEGLIGIBLE * singular[0]).sum())
    return singular[:rank], rotation[:rank].T


def signs(scores: Array) -> Array:
    """Return the sign for each column that puts its farthest sample on the positive side."""
    column_signs = np.ones(scores.shape[1])
    for dimension, column in enumerate(scores.T):
        low, high = column.min(), column.max()
        asymmetry = high + low
        # Rounding must not decide a tie, so skewness does.
        if abs(asymmetry) <= _TIE * (high - low):
            asymmetry = np.sum((column / (high - low or 1)) ** 3) + _TIE
        column_signs[dimension] = 1 if asymmetry >= 0 else -1
    return column_signs


def group_means(values: Matrix, codes: Array, n_groups: int, weights: Array | None = None) -> Array:
    """Return the group means (n_groups, k) of the columns of values (n, k)."""
    totals = np.bincount(codes, weights, n_groups)
    if isinstance(values, SparseRows):
        indicator = np.zeros((len(codes), n_groups))
        indicator[np.arange(len(codes)), codes] = 1 if weights is None else weights
        return values.transposed_times(indicator).T / totals[:, None]
    sums = np.empty((n_groups, values.shape[1]))
    for position, column in enumerate(values.T):
        weighted = column if weights is None else column * weights
        sums[:, position] = np.bincount(codes, weighted, n_groups)
    return sums / totals[:, None]


def row_squares(matrix: Array) -> Array:
    """Return the sum of squares of each row."""
    return np.einsum("ij,ij->i", matrix, matrix)


def shares(part: Array, total: Array, floor: Array | float | None = None) -> Array:
    """Return ``part / total``, clipped to [0, 1]. Where the total is zero, the share is 1."""
    floor = 1e-20 * np.max(total) if floor is None else floor
    ratio = np.divide(part, total, out=np.ones(np.shape(total)), where=total > floor)
    return np.clip(ratio, 0, 1)


def regression(
    points: Array, values: Array, weights: Array | None = None, has_intercept: bool = True
) -> tuple[Array, Array, Array]:
    """Regress values (n, p) on points (n, r). Return intercepts (p,), slopes (r, p) and R² (p,)."""
    masses = np.ones(len(points)) if weights is None else weights
    masses = masses / masses.sum()
    center, mean = masses @ points, masses @ values
    if not has_intercept:
        center, mean = np.zeros_like(center), np.zeros_like(mean)
    centered = points - center
    deviation = np.sqrt(masses @ centered**2)
    deviation[deviation == 0] = 1
    centered /= deviation
    weighted = centered * masses[:, None]
    cross = np.zeros((points.shape[1], values.shape[1]))
    total = np.zeros(values.shape[1])
    for rows in row_blocks(*values.shape):
        block = values[rows] - mean
        cross += weighted[rows].T @ block
        total += masses[rows] @ block**2
    slopes = np.linalg.pinv(weighted.T @ centered, 1e-12, hermitian=True) @ cross
    explained = shares((slopes * cross).sum(axis=0), total, 0)
    slopes /= deviation[:, None]
    return mean - center @ slopes, slopes, explained


def whitening(points: Array, weights: Array | None = None) -> tuple[Array, Array, Array] | None:
    """Return the centre, the map to unit covariance and its inverse, or None if it is singular."""
    if len(points) <= points.shape[1]:
        return None
    center = np.average(points, axis=0, weights=weights)
    covariance = np.atleast_2d(np.cov(points, rowvar=False, aweights=weights))
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= max(1e-13 * values[-1], 1e-24 * (center @ center)):
        return None
    return center, vectors / np.sqrt(values), (vectors * np.sqrt(values)).T
