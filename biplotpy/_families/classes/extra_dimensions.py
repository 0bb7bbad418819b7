"""The dimensions that CVA adds where there are too few canonical ones."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from ..._arrays import Array, row_blocks
from ..._errors import BiplotError
from ..._linalg.linear import NEGLIGIBLE, SINGULAR, descending_eigh, row_squares
from ..._linalg.scatter import Scatter, TallScatter, WideScatter, gram_of
from .class_scatter import ClassMeans


def basis(means: ClassMeans, within: Scatter, directions: Array, low_dim: str, count: int) -> Array:
    """Return M: the canonical dimensions, and then the best others until there are ``count``.

    ``directions`` has a row for each canonical dimension, in the whitened space. There are fewer
    dimensions if the data have no more, and tall data may get more.
    """
    canonical, (n_canonical, rank) = within.weights_of(directions).T, directions.shape
    if (lacking := min(count, rank) - n_canonical) <= 0:
        return canonical
    by_variances = low_dim == "bhattacharyya"
    if by_variances and means.classes.counts.min() < 2:
        raise BiplotError(
            'low_dim="bhattacharyya" needs two rows or more in each class. Use '
            'low_dim="sample_opt".'
        )
    if isinstance(within, TallScatter):
        complement = _rotate_basis(within.whitening, directions.T)[:, n_canonical:]
        rotate = _by_bhattacharyya if by_variances else _by_reconstruction
        return np.hstack([canonical, rotate(means, within, complement)])
    find = _wide_by_bhattacharyya if by_variances else _wide_by_reconstruction
    return np.hstack([canonical, find(means, within, canonical, lacking)])


def slopes(within: Scatter, extra: Array, canonical: Array) -> Array:
    """Regress the residuals of the canonical dimensions on the added ones."""
    products = within.times(extra.T)
    residuals = products - products @ canonical @ within.shrunken_times(canonical.T)
    return np.linalg.pinv(products @ extra, NEGLIGIBLE, hermitian=True) @ residuals


def _rotate_basis(complement: Array, leading: Array) -> Array:
    """Rotate a basis so that its first columns span, in turn, these combinations of it."""
    return complement @ np.linalg.qr(leading, mode="complete")[0]


def _by_reconstruction(means: ClassMeans, within: TallScatter, complement: Array) -> Array:
    """Return the principal components of the residuals of the canonical dimensions."""
    inverse = within.shrunken_times(complement.T) / means.table.scale
    # The samples are then uncorrelated, with equal variances, in these dimensions.
    if not within.shrinkage:
        return complement @ np.linalg.svd(inverse, full_matrices=False)[0]
    values, vectors = descending_eigh(within.times(complement.T) @ complement)
    is_positive = values > NEGLIGIBLE * values[0]
    residuals = (vectors[:, is_positive] * np.sqrt(values[is_positive])).T @ inverse
    return _rotate_basis(complement, inverse @ np.linalg.svd(residuals, full_matrices=False)[2].T)


def _by_bhattacharyya(means: ClassMeans, within: TallScatter, complement: Array) -> Array:
    """Return the dimensions in which the two classes' variances differ, the most unequal first."""
    classes, shrinkage = means.classes, within.shrinkage
    class_sscp = np.zeros((2, complement.shape[1], complement.shape[1]))
    diagonals = np.zeros((2, len(complement)))
    for rows, block in means.deviations():
        for code in range(2):
            members = block[classes.codes[rows] == code]
            part = members @ complement
            class_sscp[code] += part.T @ part
            diagonals[code] += row_squares(members.T)
    whitening = np.eye(complement.shape[1])
    if shrinkage:
        lowest = np.linalg.eigvalsh(class_sscp)[:, 0]
        if lowest.min() > NEGLIGIBLE:
            values, vectors = descending_eigh(class_sscp.sum(axis=0))
            whitening = vectors / np.sqrt(values)
            class_sscp = whitening.T @ class_sscp @ whitening
        else:  # A class has no variance in some direction, perhaps only for lack of rows.
            targets = complement.T * diagonals[:, None] @ complement
            class_sscp = (1 - shrinkage) * class_sscp + shrinkage * targets
    # The two add up to I, so their difference has the eigenvectors of S₂⁻¹S₁, and
    # needs neither to be invertible.
    _, vectors = descending_eigh(class_sscp[0] - class_sscp[1])
    variances = ((class_sscp @ vectors) * vectors).sum(axis=1)
    order = _most_unequal(variances, classes.counts)
    return _rotate_basis(complement, whitening @ vectors[:, order])


def _most_unequal(class_ss: Array, sizes: Array) -> Array:
    """Order dimensions by how much the two classes' variances differ in them."""
    first, second = np.maximum(class_ss, NEGLIGIBLE) / (sizes[:, None] - 1)
    return np.argsort(-first / second - second / first, kind="stable")


def _wide_by_reconstruction(
    means: ClassMeans, within: WideScatter, canonical: Array, count: int
) -> Array:
    deviations, scale = within.standardized, means.table.scale
    points = deviations @ (canonical * within.norms[:, None])
    canonical_slopes = within.shrunken_times(canonical.T)
    residuals = (
        (deviations[:, block] * within.norms[block] - points @ canonical_slopes[:, block])
        / scale[block]
        for block in row_blocks(*deviations.T.shape)
    )
    values, vectors = descending_eigh(gram_of(residuals))
    # The threshold is relative to all deviations, since the canonical dimensions may leave no
    # residual.
    rank = int((values > SINGULAR * (within.diagonal / scale**2).sum()).sum())
    leading = vectors[:, : min(count, rank)].T
    weights = (leading @ deviations * within.norms - leading @ points @ canonical_slopes) / scale**2
    weights -= weights @ canonical_slopes.T @ canonical.T
    white = within.whiten(within.shrunken_times(weights))
    triangle = np.asarray(np.linalg.qr(white.T, mode="r"))
    return np.linalg.solve(triangle.T, weights).T


def _wide_by_bhattacharyya(
    means: ClassMeans, within: WideScatter, canonical: Array, count: int
) -> Array:
    """Find the extreme eigenvectors of the first class's share of S, by Lanczos iteration."""
    sizes, shrinkage, deviations = means.classes.counts, within.shrinkage, within.standardized
    in_first = (means.classes.codes == 0).astype(float)
    diagonal = np.einsum("i,ij,ij->j", in_first, deviations, deviations)
    # At this share the variances are equal, so the canonical direction, at 0, is no extreme.
    equal_share = (sizes[0] - 1) / (sizes.sum() - 2)
    [between] = within.whiten(within.shrunken_times(canonical.T))

    def product(white: Array) -> Array:
        white = white.ravel() - between * (between @ white.ravel())
        weights = within.weights_of(white) * within.norms
        first = (1 - shrinkage) * (deviations @ weights * in_first) @ deviations
        first += shrinkage * diagonal * weights
        result = within.whiten(first * within.norms) - equal_share * white
        return result - between * (between @ result)

    n_vars = len(diagonal)
    start = np.random.default_rng(0).normal(size=n_vars)
    operator = LinearOperator((n_vars, n_vars), product, dtype=float)
    values, vectors = eigsh(operator, min(2 * count, n_vars - 1), which="BE", v0=start, tol=1e-9)
    order = _most_unequal(np.array([equal_share + values, 1 - equal_share - values]), sizes)
    return within.weights_of(vectors[:, order[:count]].T).T
