"""The lines from samples and means to their readings on the axes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry.splines import read_curve
from .._overlays.axes import AxisPath
from . import palette
from .canvas import Canvas
from .looks import Context
from .regions import line_look
from .samples import sample_places
from .scene import Perpendiculars
from .styles import AreaStyle


def perpendiculars(canvas: Canvas, context: Context) -> Perpendiculars | None:
    found, averaged = context.analysis.predictions, context.analysis.averaged
    if found is None:
        return None
    starts, groups = found.points, context.group_codes[found.rows]
    as_groups = averaged is not None and averaged.same_as(context.analysis.groups)
    groups = np.append(groups, found.means if as_groups else np.full(len(found.means), -1))
    if canvas.rank == 1:
        means = found.points[len(found.rows) :]
        means = (
            canvas.place_by_group(means, found.means) if as_groups else canvas.place(means, "means")
        )
        starts = np.vstack([sample_places(canvas, context)[found.rows], means])
    style = context.styles.prediction or AreaStyle()
    looks = {
        group: line_look(style, "" if group >= 0 else palette.INK, 0.8, "dashed", 0.4)
        for group in np.unique(groups).tolist()
    }
    return Perpendiculars(starts, groups, looks, found.variables)


def drop(canvas: Canvas, paths: Sequence[AxisPath], asked: Perpendiculars) -> None:
    for path in paths:
        if path.name not in asked.variables:
            continue
        feet = _feet(path, asked.starts)
        for group, look in asked.looks.items():
            own = asked.groups == group
            canvas.segments("reading", asked.starts[own], feet[own], group=group, **look)
            own &= canvas.holds(feet)
            canvas.mark("foot", feet[own], group=group, color=look["color"], size=0.8)


def dropped_on(
    paths: Sequence[AxisPath], asked: Perpendiculars, limits: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lines and their feet, for axes whose places were decided by a renderer."""
    canvas = Canvas(limits)
    drop(canvas, paths, asked)
    return canvas.frame("shapes"), canvas.frame("marks")


def _feet(path: AxisPath, points: Array) -> Array:
    if len(path.values) > 2:
        return read_curve(points, path.values, path.points)[1]
    along = path.points[1] - path.points[0]
    return path.points[0] + np.outer((points - path.points[0]) @ along / (along @ along), along)
