"""The numeric variables' correlations with the dimensions, at a cost that a summary can bear."""

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.frames import label_index
from .._layers.analysis import Analysis
from .._layers.diagnostics.measures import measure_named
from .._methods.ordination import Ordination

_FEW_CELLS = 10**6
_MOST_CELLS = 10**7
_FEWEST_ROWS, _MOST_ROWS = 1_000, 20_000  # the latter gives about two decimals
_RUNS = 250


def correlations(analysis: Analysis) -> tuple[pd.DataFrame, int | None]:
    """The correlations, and how many rows they are estimated from if not from all.

    A quantified categorical variable is left out, since its sign is arbitrary.
    """
    fit = analysis.fit
    table, dimensions = fit.table, list(fit.dimensions)
    if not table.numeric:
        return pd.DataFrame(columns=dimensions, dtype=float), None
    names = label_index(table.numeric)
    if fit.parts.is_centered and not fit.shows_means and not fit.axes.curves:
        return pd.DataFrame(_from_axes(fit), names, dimensions), None
    count = int(np.clip(_MOST_CELLS // len(names), _FEWEST_ROWS, _MOST_ROWS))
    count -= count % _RUNS
    if count < len(table) and len(table) * len(names) > _FEW_CELLS:
        return pd.DataFrame(_from_some_rows(fit, count), names, dimensions), count
    every = pd.DataFrame(measure_named(analysis, "correlations"))
    return every.iloc[: len(table.variables if fit.parts.quantified is not None else names)], None


def _from_axes(fit: Ordination) -> Array:
    """An axis that is the samples' regression holds them already, in its slopes and its R²."""
    covariance = np.atleast_2d(np.cov(fit.scores.T, aweights=fit.table.weights, bias=True))
    across = fit.axes.slopes.T @ covariance
    read = np.einsum("jk,kj->j", across, fit.axes.slopes)
    squares = np.outer(read, covariance.diagonal())
    return _ratio(across * np.sqrt(fit.axes.predictivity)[:, None], squares)


def _from_some_rows(fit: Ordination, count: int) -> Array:
    """Take short runs from all over the table, since sparse rows come only by the slice."""
    table, length = fit.table, count // _RUNS
    origin, total = table.matrix[0], 0.0
    sums, squares = np.zeros((2, len(origin) + fit.rank))
    products = np.zeros((len(origin), fit.rank))
    for start in np.linspace(0, len(table) - length, _RUNS).astype(int).tolist():
        rows = slice(start, start + length)
        weights = np.ones(length) if table.weights is None else table.weights[rows]
        block = np.hstack([table.matrix[rows] - origin, fit.scores[rows] - fit.scores[0]])
        total += weights.sum()
        sums += weights @ block
        squares += weights @ block**2
        products += block[:, : -fit.rank].T @ (block[:, -fit.rank :] * weights[:, None])
    products -= np.outer(*np.split(sums, [-fit.rank])) / total
    return _ratio(products, np.outer(*np.split(squares - sums**2 / total, [-fit.rank])))


def _ratio(products: Array, squares: Array) -> Array:
    roots = np.sqrt(squares.clip(0))
    return np.divide(products, roots, out=np.zeros(products.shape), where=roots > 0).clip(-1, 1)
