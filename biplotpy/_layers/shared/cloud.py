"""The cloud of all that has been drawn, which rulers are laid around."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._arrays import Array, thinned
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Scales
from ..._geometry import polygons
from ..context import Context
from .points import FEW

_THIN_TAIL = 0.6  # of the area, which is all that is left without a few more samples
_JUDGED = 50_000  # rows that are enough to find quantiles by
_OBSTACLES = 5_000
_AROUND = np.linspace(0, np.pi, 12, endpoint=False)


def cloud(canvas: Canvas, context: Context, layout: str, offered: dict[Hashable, str]) -> Scales:
    """Describe all that the layers have drawn, to whoever lays out the axes."""
    fit, marks, shapes = context.analysis.fit, canvas.frame("marks"), canvas.frame("shapes")
    samples = thinned(fit.scores[~canvas.far] if canvas.far.any() else fit.scores, _JUDGED)
    others = marks.loc[~marks["of_sample"], ["x", "y"]].to_numpy()
    read = [_bulk(samples), marks.loc[marks["is_read"], ["x", "y"]].to_numpy()]
    extremes = polygons.hull(np.vstack(read + context.plan.read_points))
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
        is_labelled=len(named) > FEW // 2,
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
