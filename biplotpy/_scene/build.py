"""Builds a scene: chooses the limits of the panel, and lets each layer draw on a canvas."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._arrays import Array, evenly_spaced_rows
from .._canvas import Canvas
from .._canvas.long_names import short_names
from .._errors import BiplotError
from .._input import display_name
from .._input.frames import distinct_names
from .._layers import Context
from .._layers.analysis import expanded_box
from .._layers.points.samples import colored_by_second_table
from .._methods.ordination import Ordination
from . import captions
from .scene import Scene

Interval = tuple[float, float] | None
_MANY_SAMPLES = 1_000  # With at least this many, a few far samples may be left outside.
_TAIL = 0.005  # the share of samples at each end that is not part of the bulk
_FENCE = 0.4  # how far beyond the tails a sample is far, in lengths of the bulk
_WIDENING = 1.15  # Far samples stay inside unless they widen the plot by this factor.
_QUANTILE_ROWS = 50_000  # This many rows are enough to estimate the quantiles.


def build(context: Context, expand: float, xlim: Interval = None, ylim: Interval = None) -> Scene:
    context.check(final=True)
    context = colored_by_second_table(context)
    fit, plan = context.analysis.fit, context.plan
    zoomed = bool(xlim or ylim) or expand < 1
    far = np.zeros(len(fit.scores), dtype=bool) if zoomed else _far_samples(context)
    canvas = Canvas(_with_limits(_panel_bounds(context, far, expand), xlim, ylim), far)
    captions.note_fit(canvas, fit)
    captions.warn_of_clump(fit)
    for lane in plan.lanes:
        canvas.lane(*lane)
    for layer in context.analysis.layers:
        layer.draw(canvas, context)

    labels = _with_short_names(canvas, fit)
    bounds = canvas.bounds
    if fit.rank == 1:
        bounds = np.vstack([bounds, [canvas.floor - 0.15, 0.1]])
    panels = distinct_names([fit.levels[variable].name for variable in plan.panels])
    return Scene(
        rank=fit.rank,
        bounds=bounds,
        zoomed=zoomed,
        fixed=(xlim is not None, ylim is not None),
        marks=canvas.frame("marks"),
        shapes=canvas.frame("shapes"),
        labels=labels,
        axes=tuple(canvas.axes),
        cloud=canvas.cloud,
        perpendiculars=canvas.perpendiculars,
        offers=canvas.offers,
        bins=canvas.bins,
        panels=tuple(panels) if len(panels) > 1 else (),
        group_title=canvas.legend_title,
        group_names=tuple(distinct_names(context.group_levels)),
        group_colors=tuple(plan.group_colors),
        group_entries=canvas.group_entries,
        shape_title=display_name(plan.shape_by.name) if plan.shape_by else "",
        shape_names=tuple(distinct_names(plan.shape_by.levels)) if plan.shape_by else (),
        shape_markers=tuple(plan.shape_markers),
        other_entries=tuple(canvas.entries),
        legend_position=canvas.legend_position,
        title=context.title,
        notes=tuple(canvas.notes),
        dimensions=fit.dimensions,
        axis_titles=_axis_titles(fit),
        ramp=canvas.ramp,
        size_key=canvas.size_key,
        has_frame_scale=fit.rank < 3 and (canvas.has_frame_scale or not canvas.axes),
        has_user_sizes=plan.has_user_sizes,
        is_facet=len(panels) > 1,
    )


def _with_short_names(canvas: Canvas, fit: Ordination) -> pd.DataFrame:
    """Shorten the very long names of the axes, and return the labels with theirs shortened."""
    labels = canvas.frame("labels")
    written = [*labels["text"], *(axis.text for axis in canvas.axes)]
    if short_names(written):
        # The numbers then follow the table, whichever of its variables are drawn.
        short = short_names([*map(display_name, fit.table.variables), *written])
        canvas.axes = [replace(axis, text=short.get(axis.text, axis.text)) for axis in canvas.axes]
        labels["text"] = labels["text"].map(lambda text: short.get(text, text)).astype(object)
        canvas.note("Long names are shortened, and numbered in order if they become alike.", "")
    return labels


def _with_limits(bounds: Array, xlim: Interval, ylim: Interval) -> Array:
    if (len(bounds) == 3 and (xlim or ylim)) or (len(bounds) == 1 and ylim):
        raise BiplotError(
            "xlim can be used only in a biplot of one or two dimensions, and ylim only in a biplot "
            "of two dimensions. To zoom in any biplot, use the argument expand."
        )
    for dim, limits in enumerate((xlim, ylim)):
        if limits:
            bounds[dim] = limits
    return bounds


def _axis_titles(fit: Ordination) -> tuple[str, ...]:
    """Name the dimensions, unless a rotation has mixed them."""
    if fit.mixes_dimensions:
        return ("",) * fit.rank
    if fit.eigen is None:
        return fit.dimensions
    return tuple(
        f"{name} ({fit.share_text(share)})" if share else name
        for name, share in zip(fit.dimensions, fit.eigen.shares)
    )


def _far_samples(context: Context) -> Array:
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


def _panel_bounds(context: Context, far: Array, expand: float) -> Array:
    """The box [[low, high], ...] around everything that is drawn, except the far samples."""
    analysis, scores = context.analysis, context.analysis.fit.scores
    if far.any():
        scores = np.vstack([scores[~far], *context.plan.framed_points])
    bounds = expanded_box([analysis.box(scores).T], expand)
    for layer in analysis.layers:
        bounds = layer.widen_bounds(bounds, context, expand)
    return bounds
