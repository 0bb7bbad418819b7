"""Computes the correlations of the variables with the dimensions, quickly even for large data."""

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import label_index
from .._layers import Analysis
from .._layers.diagnostics.measures import measure_named
from .._methods.ordination import Ordination

_FEW_CELLS = 10**6  # Up to this many cells, all rows are used.
_MAX_CELLS = 10**7  # From a larger table, rows are sampled to make about this many cells.
_MIN_ROWS, _MAX_ROWS = 1_000, 20_000  # The upper limit gives about two correct decimals.
_RUNS = 250  # The sampled rows are taken in this many runs of consecutive rows.


def correlations(analysis: Analysis) -> tuple[pd.DataFrame, int | None]:
    """Return the correlations, and the number of rows sampled (None if all were used).

    A quantified categorical variable is left out, since its sign is arbitrary.
    """
    fit = analysis.fit
    table, dimensions = fit.table, list(fit.dimensions)
    if not table.numeric:
        return pd.DataFrame(columns=dimensions, dtype=float), None
    names = label_index(table.numeric)
    are_regressions = not (fit.shows_means or fit.axes.curves) and fit.parts.regressors is None
    if fit.parts.is_centered and are_regressions:
        return pd.DataFrame(_from_axes(fit), names, dimensions), None
    n_rows = int(np.clip(_MAX_CELLS // len(names), _MIN_ROWS, _MAX_ROWS))
    n_rows -= n_rows % _RUNS
    is_partial = fit.parts.remaining_shares is not None
    if not is_partial and n_rows < len(table) and len(table) * len(names) > _FEW_CELLS:
        return pd.DataFrame(_from_some_rows(fit, n_rows), names, dimensions), n_rows
    exact = pd.DataFrame(measure_named(analysis, "correlations"))
    return exact.iloc[: len(table.variables if fit.parts.quantified is not None else names)], None


def _from_axes(fit: Ordination) -> Array:
    """Derive the correlations from the slopes and R² of axes that are regressions on the scores."""
    covariance = np.atleast_2d(np.cov(fit.scores.T, aweights=fit.table.weights, bias=True))
    covariances = fit.axes.slopes.T @ covariance
    predicted_variances = np.einsum("jk,kj->j", covariances, fit.axes.slopes)
    variance_products = np.outer(predicted_variances, covariance.diagonal())
    return _correlation(covariances * np.sqrt(fit.axes.predictivity)[:, None], variance_products)


def _from_some_rows(fit: Ordination, n_rows: int) -> Array:
    """Estimate from evenly spaced runs of rows, since sparse data can only be read in slices."""
    table, run_length = fit.table, n_rows // _RUNS
    origin, total_weight = table.matrix[0], 0.0
    sums, sums_of_squares = np.zeros((2, len(origin) + fit.rank))
    cross_products = np.zeros((len(origin), fit.rank))
    for start in np.linspace(0, len(table) - run_length, _RUNS).astype(int).tolist():
        rows = slice(start, start + run_length)
        weights = np.ones(run_length) if table.weights is None else table.weights[rows]
        block = np.hstack([table.matrix[rows] - origin, fit.scores[rows] - fit.scores[0]])
        total_weight += weights.sum()
        sums += weights @ block
        sums_of_squares += weights @ block**2
        cross_products += block[:, : -fit.rank].T @ (block[:, -fit.rank :] * weights[:, None])
    cross_products -= np.outer(*np.split(sums, [-fit.rank])) / total_weight
    sums_of_squares -= sums**2 / total_weight
    return _correlation(cross_products, np.outer(*np.split(sums_of_squares, [-fit.rank])))


def _correlation(covariances: Array, variance_products: Array) -> Array:
    """Each covariance divided by its two standard deviations, or 0 if one of those is 0."""
    sd_products = np.sqrt(variance_products.clip(0))
    ratios = np.divide(covariances, sd_products, np.zeros(covariances.shape), where=sd_products > 0)
    return ratios.clip(-1, 1)
