"""The cloud of all that has been drawn, around which the axes are laid out."""

from collections.abc import Hashable

import numpy as np

from ..._arrays import thinned
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Cloud
from ..._geometry import polygons
from ..context import Context
from .points import FEW

_HULL_ROWS, _QUANTILE_ROWS = 50_000, 5_000  # so many rows are enough to find each


def cloud(canvas: Canvas, context: Context, layout: str, variables: dict[Hashable, str]) -> Cloud:
    """Describe all that the layers have drawn, to whoever lays out the axes."""
    fit = context.analysis.fit
    marks, shapes, labels = (canvas.frame(kind) for kind in ("marks", "shapes", "labels"))
    samples = thinned(fit.scores[~canvas.far] if canvas.far.any() else fit.scores, _HULL_ROWS)
    others = [
        marks[~marks["of_sample"]],
        shapes[shapes["hugged"]],
        labels[labels["mode"] != "inside"],
    ]
    read_marks = marks.loc[marks["is_read"], ["x", "y"]].to_numpy()
    sizes = marks.loc[(marks["role"] == "sample") & ~marks["hidden"], "size"]
    return Cloud(
        layout=layout,
        variables=variables,
        samples=thinned(samples, _QUANTILE_ROWS),
        read_points=np.vstack([read_marks, *context.plan.read_points]),
        hull=polygons.hull(np.vstack([samples, *(part[["x", "y"]].to_numpy() for part in others)])),
        radius=float(palette.radius(sizes.quantile(0.9))) if len(sizes) else 0.5,
        is_labelled=len(others[-1]) > FEW // 2,
    )
