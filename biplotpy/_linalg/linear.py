"""Decompositions, means and regressions that the methods share."""

from collections.abc import Iterable

import numpy as np

from .._arrays import Array, row_blocks
from .._progress import waiting
from .sparse_rows import Matrix, SparseRows

NEGLIGIBLE = 1e-10  # an eigenvalue, relative to the largest


def descending_eigh(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues of a symmetric matrix, largest first, and their vectors."""
    with waiting("Eigenvalues"):
        values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1]


def principal_axes(blocks: Iterable[Array], width: int) -> tuple[Array, Array]:
    """Non-zero singular values (k,) and right vectors (width, k) of stacked blocks.

    Tall data are folded into a triangle by QR, which keeps the small components
    that a cross-product would round away. Wide data never meet a square matrix.
    """
    pending: list[Array] = []
    for block in blocks:
        pending.append(block)
        if sum(map(len, pending)) > 4 * width:
            pending = [np.asarray(np.linalg.qr(np.vstack(pending), mode="r"))]
    with waiting("Singular values"):
        _, singular, rotation = np.linalg.svd(np.vstack(pending), full_matrices=False)
    rank = int((singular > NEGLIGIBLE * singular[0]).sum())
    return singular[:rank], rotation[:rank].T


def signs(scores: Array) -> Array:
    """The sign for each column that puts its farthest sample on the positive side."""
    result = np.ones(scores.shape[1])
    for at, column in enumerate(scores.T):
        low, high = column.min(), column.max()
        lean = high + low
        if abs(lean) <= 1e-9 * (high - low):  # a tie must not fall to rounding
            lean = np.sum((column / (high - low or 1)) ** 3) + 1e-9
        result[at] = 1 if lean >= 0 else -1
    return result


def group_means(values: Matrix, codes: Array, groups: int, weights: Array | None = None) -> Array:
    """Means (groups, k) of the columns of values (n, k)."""
    totals = np.bincount(codes, weights, groups)
    if isinstance(values, SparseRows):
        indicator = np.zeros((len(codes), groups))
        indicator[np.arange(len(codes)), codes] = 1 if weights is None else weights
        return values.transposed_times(indicator).T / totals[:, None]
    sums = np.empty((groups, values.shape[1]))
    for at, column in enumerate(values.T):
        weighted = column if weights is None else column * weights
        sums[:, at] = np.bincount(codes, weighted, groups)
    return sums / totals[:, None]


def row_squares(matrix: Array) -> Array:
    """Sum of squares of each row."""
    return np.einsum("ij,ij->i", matrix, matrix)


def shares(part: Array, total: Array, floor: Array | float | None = None) -> Array:
    """Ratios in [0, 1]. Where there is nothing to represent, all of it is."""
    floor = 1e-20 * np.max(total) if floor is None else floor
    ratio = np.divide(part, total, out=np.ones(np.shape(total)), where=total > floor)
    return np.clip(ratio, 0, 1)


def regression(
    points: Array, values: Array, weights: Array | None = None, has_intercept: bool = True
) -> tuple[Array, Array, Array]:
    """Intercepts (p,), slopes (r, p) and R² (p,) of values (n, p) on points (n, r)."""
    masses = np.ones(len(points)) if weights is None else weights
    masses = masses / masses.sum()
    center, mean = masses @ points, masses @ values
    if not has_intercept:
        center, mean = np.zeros_like(center), np.zeros_like(mean)
    centered = points - center
    spread = np.sqrt(masses @ centered**2)
    spread[spread == 0] = 1
    centered /= spread
    weighted = centered * masses[:, None]
    cross = np.zeros((points.shape[1], values.shape[1]))
    total = np.zeros(values.shape[1])
    for rows in row_blocks(*values.shape):
        block = values[rows] - mean
        cross += weighted[rows].T @ block
        total += masses[rows] @ block**2
    slopes = np.linalg.pinv(weighted.T @ centered, 1e-12, hermitian=True) @ cross
    explained = shares((slopes * cross).sum(axis=0), total, 0)
    slopes /= spread[:, None]
    return mean - center @ slopes, slopes, explained


def whitening(points: Array, weights: Array | None = None) -> tuple[Array, Array, Array] | None:
    """Centre, map to unit covariance and map back; None if the points are flat."""
    if len(points) <= points.shape[1]:
        return None
    center = np.average(points, axis=0, weights=weights)
    covariance = np.atleast_2d(np.cov(points, rowvar=False, aweights=weights))
    values, vectors = np.linalg.eigh(covariance)
    if values[0] <= max(1e-13 * values[-1], 1e-24 * (center @ center)):
        return None
    return center, vectors / np.sqrt(values), (vectors * np.sqrt(values)).T
