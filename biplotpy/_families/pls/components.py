"""Partial least squares by the kernel algorithm of Dayal and MacGregor (1997).

Many subsets of the rows are fitted together. Each component then takes two passes over the
table for all of them, and the table is neither copied nor deflated.
"""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array

# A covariance or a variance below this share of its first value is rounding.
_NEGLIGIBLE = 1e-12
_SQUARED_CELLS = 250_000  # This many cells are squared at a time, which suits the cache.


@dataclass(frozen=True, eq=False)
class Components:
    """The arrays have a row for each component. A component that does not exist is zero."""

    weights: Array  # They have unit length, and refer to the scaled and deflated variables.
    rotations: Array  # A centred row times these gives its scores.
    loadings: Array  # These are the slopes of the variables on the scores, in their own units.
    scores: Array  # There is one for every row, also for those that the fit did not use.
    response_loadings: Array  # These are the slopes of the responses, in their own units.
    response_means: Array

    def first(self, count: int) -> "Components":
        by_component = self.weights, self.rotations, self.loadings, self.scores
        weights, rotations, loadings, scores = (part[:count] for part in by_component)
        slopes = self.response_loadings[:count]
        return Components(weights, rotations, loadings, scores, slopes, self.response_means)

    def predictions(self, rows: Array) -> Array:
        """Predict the responses with 1, 2, ... components, as (rows, components, responses)."""
        parts = self.scores[:, rows].T[:, :, None] * self.response_loadings
        return np.asarray(self.response_means + parts.cumsum(axis=1))


def fit_components(
    values: Array, responses: Array, is_used: Array, count: int, powers: tuple[float, float]
) -> list[Components]:
    """Fit ``count`` components to each subset of the rows that a row of ``is_used`` marks.

    Each fit centres the variables and the responses anew, and divides them by these ``powers`` of
    their standard deviations. The ``values`` must not lie far from zero for their spread.
    """
    masks, sizes = is_used.astype(float), is_used.sum(axis=1, keepdims=True)
    (n_fits, n_rows), n_responses = masks.shape, responses.shape[1]
    response_means = masks @ responses / sizes
    deviations = (responses.T - response_means[:, :, None]) * masks[:, None]
    response_variances = (deviations**2).sum(axis=2) / np.maximum(sizes - 1, 1)
    response_factors = _factors(response_variances, responses.var(axis=0), powers[1])
    deviations *= response_factors[:, :, None]
    products = np.vstack([masks, deviations.reshape(-1, n_rows)]) @ values
    means = products[:n_fits] / sizes
    factors = _variable_factors(values, masks, means, powers[0])
    covariances = products[n_fits:].reshape(n_fits, n_responses, -1) * factors[:, None]
    floors = _NEGLIGIBLE * np.linalg.norm(covariances, axis=(1, 2))

    weights, rotations, loadings = np.zeros((3, n_fits, count, values.shape[1]))
    scores, slopes = np.zeros((n_fits, count, n_rows)), np.zeros((n_fits, count, n_responses))
    exists = np.ones(n_fits, dtype=bool)
    for step in range(count):
        weight = _leading_direction(covariances)
        length = np.linalg.norm(weight, axis=1)
        exists &= (length > floors) & (step < sizes[:, 0] - 1)
        if not exists.any():
            break
        weight *= _reciprocals(length, exists)[:, None]
        overlaps = loadings[:, :step] @ weight[:, :, None]
        rotation = weight - (overlaps.transpose(0, 2, 1) @ rotations[:, :step])[:, 0]
        direction = rotation * factors
        score = direction @ values.T - (direction * means).sum(axis=1, keepdims=True)
        used = score * masks
        squares = (used * score).sum(axis=1)
        inverse = _reciprocals(squares, squares > 0)[:, None]
        loading = used @ values * factors * inverse
        explained = (deviations @ used[:, :, None])[:, :, 0]
        covariances -= explained[:, :, None] * loading[:, None]
        weights[:, step], rotations[:, step], loadings[:, step] = weight, rotation, loading
        scores[:, step], slopes[:, step] = score, explained * inverse
    rotations *= factors[:, None]
    loadings *= _reciprocals(factors, factors > 0)[:, None]
    slopes *= _reciprocals(response_factors, response_factors > 0)[:, None]
    by_fit = zip(weights, rotations, loadings, scores, slopes, response_means)
    return [Components(*arrays) for arrays in by_fit]


def _leading_direction(covariances: Array) -> Array:
    """The first right singular vector of each matrix, times its singular value."""
    if covariances.shape[1] == 1:
        return covariances[:, 0].copy()
    if covariances.shape[1] > covariances.shape[2]:
        _, singular, vectors = np.linalg.svd(covariances, full_matrices=False)
        return np.asarray(vectors[:, 0] * singular[:, :1])
    mixtures = np.linalg.eigh(covariances @ covariances.transpose(0, 2, 1))[1][:, :, -1]
    return np.asarray((mixtures[:, None] @ covariances)[:, 0])


def _variable_factors(values: Array, masks: Array, means: Array, power: float) -> Array:
    if not power:
        return np.ones(means.shape)
    squares, width = np.empty(means.shape), max(_SQUARED_CELLS // len(values), 1)
    for start in range(0, values.shape[1], width):
        columns = slice(start, start + width)
        squares[:, columns] = masks @ values[:, columns] ** 2
    sizes = masks.sum(axis=1, keepdims=True)
    variances = (squares - sizes * means**2) / np.maximum(sizes - 1, 1)
    return _factors(variances, squares / sizes, power)


def _factors(variances: Array, typical: Array, power: float) -> Array:
    """What scales each column. A column that is constant in a subset gets 0, and drops out."""
    varies = variances > _NEGLIGIBLE * typical
    return np.asarray(_reciprocals(variances, varies) ** (power / 2) * varies)


def _reciprocals(values: Array, where: Array) -> Array:
    return np.asarray(np.divide(1, values, out=np.zeros(values.shape), where=where))
