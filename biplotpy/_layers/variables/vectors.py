"""The vectors of the variables, in units that let them be compared, and enlarged to the plot."""

import numpy as np

from ..._arrays import Array, evenly_spaced_rows
from ..._linalg import moments
from .. import Analysis
from . import axis_choice
from .new_variables import added_variables
from .placement import NewVariables


def by_r2(added: NewVariables) -> Array:
    """Arrows along the added axes, each as long as the root of its R², as in vegan's envfit."""
    lengths = np.maximum(np.linalg.norm(added.axes.slopes, axis=0), 1e-300)
    return np.asarray(added.axes.slopes * np.sqrt(added.axes.predictivity) / lengths).T


def slopes_and_meaning(
    analysis: Analysis, chosen: Array, as_correlations: bool, standardized: bool | None
) -> tuple[Array, str]:
    """The slopes of the chosen axes and of any new ones, in units that let them be compared."""
    fit, table = analysis.fit, analysis.fit.table
    axes = axis_choice.all_axes(fit)
    deviations = np.ones(len(axes.names))  # Quantified levels have unit variance.
    deviations[: len(table.numeric)] = table.deviation
    slopes, deviations = axes.slopes.T[chosen], deviations[chosen]
    if (new := added_variables(analysis)).axes.names:
        slopes = np.vstack([slopes, new.axes.slopes.T])
        deviations = np.append(deviations, new_deviations(analysis))
    if standardized is False:  # They are in the units of the analysis, and so scaled if it is.
        units = np.append(table.scale, np.ones(len(axes.names) - len(table.numeric)))[chosen]
        return slopes / np.append(units, np.ones(len(slopes) - len(units)))[:, None], "loadings"
    # Slopes give correlations only on uncorrelated dimensions, which a rotation may not leave.
    covariance = moments.covariance(fit.regressors, table.frequencies)
    score_sd = np.sqrt(covariance.diagonal())
    is_whitened = np.allclose(covariance, np.eye(fit.rank), 0, 1e-8)
    correlation = covariance / np.outer(score_sd, score_sd)
    is_uncorrelated = np.allclose(correlation, np.eye(fit.rank), 0, 1e-8)
    is_regression = not fit.shows_means and fit.parts.is_centered
    is_whitened &= fit.external is None  # In scaling 2, a rare species must keep a short arrow.
    if is_regression and (is_whitened or (as_correlations and is_uncorrelated)):
        return slopes * score_sd / deviations[:, None], "correlations"
    if fit.geometry.depends_on_units and not (table.scaled or standardized) and len(chosen):
        return slopes, "loadings"
    return slopes / deviations[:, None], "standardised loadings"


def new_deviations(analysis: Analysis) -> Array:
    added = added_variables(analysis)
    values = np.column_stack([added.values[name] for name in added.axes.names])
    if (frequencies := analysis.fit.table.frequencies) is None:
        return np.nanstd(values, axis=0, ddof=1)
    pairs = zip(values.T, ~np.isnan(values.T))
    return np.sqrt([moments.variance(column[known], frequencies[known]) for column, known in pairs])


def scale_factor(scores: Array, vectors: Array) -> float:
    """A round factor that puts the tips of the arrows near the edge of the samples."""
    lengths, scores = np.linalg.norm(vectors, axis=1), evenly_spaced_rows(scores, 20_000)
    radius = float(np.quantile(np.linalg.norm(scores, axis=1), 0.99))
    if not (lengths.any() and radius):
        return 1.0
    long = lengths >= 0.3 * lengths.max()
    reaches = np.quantile(scores @ (vectors[long].T / lengths[long]), 0.99, axis=0)
    # However flat or skewed the samples are, the longest arrow is about as long as their radius.
    least, most = np.array([0.75, 1.1]) * radius / lengths.max()
    return float(f"{np.clip(np.median(reaches / lengths[long]), least, most):.2g}")
