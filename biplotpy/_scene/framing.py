"""Chooses the limits of the panel, and the far samples that are left outside them."""

import numpy as np

from .._arrays import Array, evenly_spaced_rows
from .._layers.analysis import expanded_box
from .._layers.context import Context

_MANY_SAMPLES = 1_000  # With at least this many, a few far samples may be left outside.
_TAIL = 0.005  # the share of samples at each end that is not part of the bulk
_FENCE = 0.4  # how far beyond the tails a sample is far, in lengths of the bulk
_WIDENING = 1.15  # Far samples stay inside unless they widen the plot by this factor.
_QUANTILE_ROWS = 50_000  # This many rows are enough to estimate the quantiles.


def far_samples(context: Context) -> Array:
    """Mark the few samples that would squeeze thousands of others into a corner."""
    scores = context.analysis.fit.scores
    far = np.zeros(len(scores), dtype=bool)
    if len(scores) < _MANY_SAMPLES or scores.shape[1] == 3 or context.plan.frames_every_row:
        return far
    low, high = np.quantile(evenly_spaced_rows(scores, _QUANTILE_ROWS), [_TAIL, 1 - _TAIL], axis=0)
    # Room that the longer side leaves anyway costs nothing.
    margin = _FENCE * np.maximum(high - low, 0.5 * (high - low).max())
    if not margin.all():
        return far
    for column, lower_fence, upper_fence in zip(scores.T, low - margin, high + margin):
        far |= (column < lower_fence) | (column > upper_fence)
    if far.any() and (np.ptp(scores, axis=0) < _WIDENING * np.ptp(scores[~far], axis=0)).all():
        return np.zeros(len(scores), dtype=bool)
    for rows in context.plan.framed_rows:
        far[rows] = False
    return far


def panel_bounds(context: Context, far: Array, expand: float) -> Array:
    """The box [[low, high], ...] around everything that is drawn, except the far samples."""
    analysis, scores = context.analysis, context.analysis.fit.scores
    if far.any():
        scores = np.vstack([scores[~far], *context.plan.framed_points])
    bounds = expanded_box([analysis.box(scores).T], expand)
    for layer in analysis.layers:
        bounds = layer.widen_bounds(bounds, context, expand)
    return bounds
