"""Describe the area that points and outlines take up, so that the axes can go around it."""

from collections.abc import Hashable

import numpy as np

from ..._arrays import evenly_spaced_rows
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import SampleCloud
from ..._geometry import polygons
from ..context import Context
from ..points.point_layer import FEW_POINTS

_HULL_ROWS, _QUANTILE_ROWS = 50_000, 5_000  # This many rows are enough to find each.


def sample_cloud(
    canvas: Canvas, context: Context, layout: str, variables: dict[Hashable, str]
) -> SampleCloud:
    """Describe all that the layers have drawn, to whoever lays out the axes."""
    fit = context.analysis.fit
    samples = evenly_spaced_rows(
        fit.scores[~canvas.far] if canvas.far.any() else fit.scores, _HULL_ROWS
    )
    others = canvas.places("marks", lambda mark: np.logical_not(mark["of_sample"]))
    outlines = canvas.places("shapes", lambda shape: shape["encloses_samples"])
    labelled = canvas.places("labels", lambda label: label["mode"] != "inside")
    read_marks = canvas.places("marks", lambda mark: mark["is_read"])
    return SampleCloud(
        layout=layout,
        variables=variables,
        samples=evenly_spaced_rows(samples, _QUANTILE_ROWS),
        read_points=np.vstack([read_marks, *context.plan.read_points]),
        hull=polygons.hull(np.vstack([samples, others, outlines, labelled])),
        radius=float(palette.radius(canvas.usual_sample_size())),
        is_labelled=len(labelled) > FEW_POINTS // 2,
    )
