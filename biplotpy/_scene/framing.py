"""What the panel must show, and the cloud that rulers are laid around."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry import polygons
from . import palette
from .canvas import Canvas
from .looks import FEW, Context, sample_labels
from .scene import Scales

_THOUSANDS = 1_000  # from so many samples, a few far ones are not framed
_TAIL = 0.005
_FENCE = 0.4  # how far beyond the tails a sample is far, in lengths of the bulk
_WORTHWHILE = 1.15  # how much wider they must make the picture
_THIN_TAIL = 0.6  # of the area, which is all that is left without a few more samples
_JUDGED = 50_000  # rows that are enough to find quantiles by
_OBSTACLES = 5_000
_AROUND = np.linspace(0, np.pi, 12, endpoint=False)


def thinned(rows: Array, most: int) -> Array:
    """At most so many rows, evenly spaced. An irrational step avoids any cycle in them."""
    if len(rows) <= most:
        return rows
    shares = np.sort(np.arange(most) * 0.6180339887498949 % 1)
    return rows[(shares * len(rows)).astype(int)]


def far_samples(context: Context) -> Array:
    """Mark the few samples that would squeeze thousands of others into a corner."""
    analysis, scores = context.analysis, context.analysis.fit.scores
    far = np.zeros(len(scores), dtype=bool)
    if len(scores) < _THOUSANDS or scores.shape[1] == 3 or analysis.requests.translation:
        return far
    low, high = np.quantile(thinned(scores, _JUDGED), [_TAIL, 1 - _TAIL], axis=0)
    # Room that the longer side leaves anyway costs nothing.
    reach = _FENCE * np.maximum(high - low, 0.5 * (high - low).max())
    if not reach.all():
        return far
    for column, least, most in zip(scores.T, low - reach, high + reach):
        far |= (column < least) | (column > most)
    if far.any() and (np.ptp(scores, axis=0) < _WORTHWHILE * np.ptp(scores[~far], axis=0)).all():
        return np.zeros(len(scores), dtype=bool)
    far[sample_labels(context)] = False
    if analysis.predictions is not None:
        far[analysis.predictions.rows] = False
    return far


def frame(context: Context, far: Array, means: Array | None, expand: float) -> Array:
    """The box [[low, high], ...] about all that has a place, the far samples apart."""
    analysis, fit = context.analysis, context.analysis.fit
    scores = fit.scores
    if far.any():
        scores = scores[~far] if means is None else np.vstack([scores[~far], means])
    unmoved = replace(analysis.requests, translation=None)
    box = replace(analysis, fit=replace(fit, scores=scores), requests=unmoved).bounds(expand)
    if analysis.requests.translation is None or expand < 1:
        return box
    # Translated axes use the room that ``expand`` makes, and do not multiply it.
    every = np.vstack([box.T, *(path.points for path in analysis.axis_paths(box))])
    return np.column_stack([every.min(axis=0), every.max(axis=0)])


def scales(canvas: Canvas, context: Context, layout: str, offered: dict[Hashable, str]) -> Scales:
    """Describe all that the layers have drawn, to whoever lays out the axes."""
    fit, marks, shapes = context.analysis.fit, canvas.frame("marks"), canvas.frame("shapes")
    samples = thinned(fit.scores[~canvas.far] if canvas.far.any() else fit.scores, _JUDGED)
    others = marks.loc[~marks["of_sample"], ["x", "y"]].to_numpy()
    read = [_bulk(samples), marks.loc[marks["is_read"], ["x", "y"]].to_numpy()]
    if context.analysis.predictions is not None:
        read.append(context.analysis.predictions.points)
    extremes = polygons.hull(np.vstack(read))
    shapes = shapes[shapes["hugged"]]
    outlines = shapes[["x", "y"]].to_numpy()
    labels = canvas.frame("labels")
    named = labels.loc[labels["mode"] != "inside", ["x", "y"]].to_numpy()
    sizes = marks.loc[(marks["role"] == "sample") & ~marks["hidden"], "size"]
    radius = float(palette.radius(sizes.quantile(0.9))) if len(sizes) else 0.5
    return Scales(
        layout=layout,
        offered=offered,
        samples=thinned(samples, _OBSTACLES),
        extremes=extremes,
        hull=polygons.hull(np.vstack([extremes, others, outlines, named])),
        marks=np.vstack([thinned(samples, _OBSTACLES), others, _edges(shapes)]),
        radius=radius,
        is_labelled=len(named) > FEW,
    )


def _edges(shapes: pd.DataFrame) -> Array:
    """Points along the outlines."""
    points, rings = shapes[["x", "y"]].to_numpy(), shapes[["piece", "ring"]].to_numpy()
    follows = (rings[1:] == rings[:-1]).all(axis=1)
    starts, steps = points[:-1][follows], np.diff(points, axis=0)[follows]
    between = starts + np.array([0, 0.25, 0.5, 0.75])[:, None, None] * steps
    return thinned(between.reshape(-1, 2), _OBSTACLES)


def _bulk(samples: Array) -> Array:
    """The samples less the last few in each direction, and less a long thin tail."""
    share = float(np.interp(len(samples), [5_000, 50_000], [0.002, 0.0005]))
    bulk, tight = _peeled(samples, share), _peeled(samples, 4 * share)
    areas = [polygons.area(polygons.hull(own)) for own in (tight, bulk)]
    return tight if areas[0] < _THIN_TAIL * areas[1] else bulk


def _peeled(samples: Array, share: float) -> Array:
    if not (spared := int(share * len(samples))):
        return samples
    centered = samples - samples.mean(axis=0)
    values, vectors = np.linalg.eigh(centered.T @ centered)
    white = centered @ vectors / np.sqrt(np.maximum(values, 1e-12 * values.max()) + 1e-300)
    along = np.column_stack([np.cos(_AROUND), np.sin(_AROUND)]) @ white.T
    ends = np.partition(along, [spared, -1 - spared], axis=1)
    kept = (along >= ends[:, [spared]]) & (along <= ends[:, [-1 - spared]])
    return samples[kept.all(axis=0)]
