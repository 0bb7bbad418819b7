"""The numeric variables' correlations with the dimensions, at a cost that a summary can bear."""

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.frames import label_index
from .._layers.analysis import Analysis
from .._layers.measures import measure_named
from .._methods.ordination import Ordination

_FEW_CELLS = 10**6
_MOST_CELLS = 10**7
_FEWEST_ROWS, _MOST_ROWS = 1_000, 20_000  # the latter gives a standard error of at most 0.007


def correlations(analysis: Analysis) -> tuple[pd.DataFrame, int | None]:
    """The correlations, and how many rows they are estimated from if not from all.

    A quantified categorical variable is left out, since its sign is arbitrary.
    """
    fit = analysis.fit
    table, dimensions = fit.table, list(fit.dimensions)
    if not table.numeric:
        return pd.DataFrame(columns=dimensions, dtype=float), None
    names = label_index(table.numeric)
    if len(table) * len(names) > _FEW_CELLS:
        if fit.parts.is_centered and not fit.shows_means and not fit.axes.curves:
            return pd.DataFrame(from_axes(fit), names, dimensions), None
        count = int(np.clip(_MOST_CELLS // len(names), _FEWEST_ROWS, _MOST_ROWS))
        if count < len(table):
            return pd.DataFrame(_from_some_rows(fit, count), names, dimensions), count
    found = pd.DataFrame(measure_named(analysis, "correlations"))
    numeric = set(table.numeric)
    return found.loc[[name in numeric for name in found.index]], None


def from_axes(fit: Ordination) -> Array:
    """An axis that is the samples' regression holds them already, in its slopes and its R²."""
    covariance = np.atleast_2d(np.cov(fit.scores.T, aweights=fit.table.weights, bias=True))
    across = fit.axes.slopes.T @ covariance
    read = np.einsum("jk,kj->j", across, fit.axes.slopes)
    squares = np.outer(read, covariance.diagonal())
    return _ratio(across * np.sqrt(fit.axes.predictivity)[:, None], squares)


def _from_some_rows(fit: Ordination, count: int) -> Array:
    rows = np.sort(np.random.default_rng(0).choice(len(fit.table), count, replace=False))
    weights = np.ones(count) if fit.table.weights is None else fit.table.weights[rows]
    masses = weights / weights.sum()
    values, scores = (own[rows] for own in (fit.table.values, fit.scores))
    values, scores = values - masses @ values, scores - masses @ scores
    squares = np.outer(masses @ values**2, masses @ scores**2)
    return _ratio(values.T @ (scores * masses[:, None]), squares)


def _ratio(products: Array, squares: Array) -> Array:
    roots = np.sqrt(squares.clip(0))
    return np.divide(products, roots, out=np.zeros(products.shape), where=roots > 0)
