"""The dimensions that CVA adds where there are too few canonical ones."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from ..._arrays import Array, row_blocks
from ..._errors import BiplotError
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares
from ..._linalg.scatter import Scatter, TallScatter, WideScatter, gram_of
from .class_scatter import ClassMeans


def in_tall_data(means: ClassMeans, within: TallScatter, rest: Array, low_dim: str) -> Array:
    """Turn a basis of all that the canonical dimensions leave, so that the best come first."""
    if low_dim != "bhattacharyya":
        return _by_reconstruction(means, within, rest)
    _check_spreads_exist(means)
    return _by_bhattacharyya(means, rest, within.shrinkage)


def in_wide_data(
    means: ClassMeans, within: WideScatter, canonical: Array, low_dim: str, count: int
) -> Array:
    """The same dimensions, but only the first ``count``, or as many as there are."""
    if low_dim != "bhattacharyya":
        return _wide_by_reconstruction(means, within, canonical, count)
    _check_spreads_exist(means)
    return _wide_by_bhattacharyya(means, within, canonical, count)


def slopes(within: Scatter, extra: Array, canonical: Array) -> Array:
    """Regress what the canonical dimensions leave unread on the added ones."""
    products = within.times(extra.T)
    unread = products - products @ canonical @ within.shrunken_times(canonical.T)
    return np.linalg.pinv(products @ extra, NEGLIGIBLE, hermitian=True) @ unread


def _check_spreads_exist(means: ClassMeans) -> None:
    if means.classes.counts.min() < 2:
        raise BiplotError(
            'low_dim="bhattacharyya" needs two rows or more in each class. Use '
            'low_dim="sample_opt".'
        )


def _in_order(rest: Array, leading: Array) -> Array:
    """Turn a basis so that its first columns span, in turn, these combinations of it."""
    return rest @ np.linalg.qr(leading, mode="complete")[0]


def _by_reconstruction(means: ClassMeans, within: TallScatter, rest: Array) -> Array:
    """The principal components of what the canonical dimensions leave unread."""
    inverse = within.shrunken_times(rest.T) / means.table.scale
    if not within.shrinkage:  # the samples are then white in these dimensions
        return rest @ np.linalg.svd(inverse, full_matrices=False)[0]
    values, vectors = descending_eigh(within.times(rest.T) @ rest)
    real = values > NEGLIGIBLE * values[0]
    unread = (vectors[:, real] * np.sqrt(values[real])).T @ inverse
    return _in_order(rest, inverse @ np.linalg.svd(unread, full_matrices=False)[2].T)


def _by_bhattacharyya(means: ClassMeans, rest: Array, shrinkage: float) -> Array:
    classes = means.classes
    products = np.zeros((2, rest.shape[1], rest.shape[1]))
    diagonals = np.zeros((2, len(rest)))
    for rows, block in means.deviations():
        for code in range(2):
            own = block[classes.codes[rows] == code]
            part = own @ rest
            products[code] += part.T @ part
            diagonals[code] += row_squares(own.T)
    white = np.eye(rest.shape[1])
    if shrinkage:
        lowest = np.linalg.eigvalsh(products)[:, 0]
        if lowest.min() > NEGLIGIBLE:
            values, vectors = descending_eigh(products.sum(axis=0))
            white = vectors / np.sqrt(values)
            products = white.T @ products @ white
        else:  # a class is flat in some direction, if only for lack of rows
            targets = rest.T * diagonals[:, None] @ rest
            products = (1 - shrinkage) * products + shrinkage * targets
    # The two add up to I, so their difference has the eigenvectors of S₂⁻¹S₁, and
    # needs neither to be invertible.
    _, vectors = descending_eigh(products[0] - products[1])
    variances = ((products @ vectors) * vectors).sum(axis=1)
    return _in_order(rest, white @ vectors[:, _most_unequal(variances, classes.counts)])


def _most_unequal(squares: Array, sizes: Array) -> Array:
    """The order of some dimensions, by the two classes' sums of squares in them."""
    first, second = np.maximum(squares, NEGLIGIBLE) / (sizes[:, None] - 1)
    return np.argsort(-first / second - second / first, kind="stable")


def _wide_by_reconstruction(
    means: ClassMeans, within: WideScatter, canonical: Array, count: int
) -> Array:
    standard, scale = within.standard, means.table.scale
    points = standard @ (canonical * within.unit[:, None])
    readings = within.shrunken_times(canonical.T)
    unread = (
        (standard[:, at] * within.unit[at] - points @ readings[:, at]) / scale[at]
        for at in row_blocks(*standard.T.shape)
    )
    values, vectors = descending_eigh(gram_of(unread))
    # Against all the deviations, since the canonical dimensions may have read every one.
    real = int((values > NEGLIGIBLE / 1_000 * (within.squares / scale**2).sum()).sum())
    leading = vectors[:, : min(count, real)].T
    weights = (leading @ standard * within.unit - leading @ points @ readings) / scale**2
    weights -= weights @ readings.T @ canonical.T
    white = within.whiten(within.shrunken_times(weights))
    triangle = np.asarray(np.linalg.qr(white.T, mode="r"))
    return np.linalg.solve(triangle.T, weights).T


def _wide_by_bhattacharyya(
    means: ClassMeans, within: WideScatter, canonical: Array, count: int
) -> Array:
    """The extreme eigenvectors of the first class's share of S, by Lanczos iteration."""
    sizes, shrinkage, standard = means.classes.counts, within.shrinkage, within.standard
    in_first = (means.classes.codes == 0).astype(float)
    diagonal = np.einsum("i,ij,ij->j", in_first, standard, standard)
    # At this share the variances are equal, so the canonical direction, at 0, is no extreme.
    even = (sizes[0] - 1) / (sizes.sum() - 2)
    [taken] = within.whiten(within.shrunken_times(canonical.T))

    def product(white: Array) -> Array:
        white = white.ravel() - taken * (taken @ white.ravel())
        weights = within.weights_of(white) * within.unit
        first = (1 - shrinkage) * (standard @ weights * in_first) @ standard
        first += shrinkage * diagonal * weights
        result = within.whiten(first * within.unit) - even * white
        return result - taken * (taken @ result)

    width = len(diagonal)
    start = np.random.default_rng(0).normal(size=width)
    operator = LinearOperator((width, width), product, dtype=float)
    values, vectors = eigsh(operator, min(2 * count, width - 1), which="BE", v0=start, tol=1e-9)
    order = _most_unequal(np.array([even + values, 1 - even - values]), sizes)
    return within.weights_of(vectors[:, order[:count]].T).T
