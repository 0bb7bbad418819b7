"""The lines from points to their readings on the axes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry.splines import read_curve
from .canvas import Canvas
from .parts import Perpendiculars
from .paths import AxisPath


def drop(canvas: Canvas, paths: Sequence[AxisPath], asked: Perpendiculars) -> None:
    for path in paths:
        if path.name not in asked.variables:
            continue
        feet = _feet(path, asked.starts)
        for group, of_group in asked.looks.items():
            look = of_group | asked.axis_looks.get(path.name, {})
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
