"""Draws the perpendicular lines from points to their predicted values on the axes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry.splines import read_curve
from .canvas import Canvas
from .parts import Perpendiculars
from .paths import AxisPath


def drop(canvas: Canvas, paths: Sequence[AxisPath], request: Perpendiculars) -> None:
    """Draw each perpendicular, and a dot where it meets its axis."""
    for path in paths:
        if path.name not in request.variables:
            continue
        feet = _feet(path, request.starts)
        for group, group_look in request.looks.items():
            look = group_look | request.axis_looks.get(path.name, {})
            chosen = request.groups == group
            canvas.segments("reading", request.starts[chosen], feet[chosen], group=group, **look)
            chosen &= canvas.holds(feet)
            canvas.mark("foot", feet[chosen], group=group, color=look["color"], size=0.8)


def perpendicular_frames(
    paths: Sequence[AxisPath], request: Perpendiculars, limits: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lines and their feet, for axes whose places were decided by a renderer."""
    canvas = Canvas(limits)
    drop(canvas, paths, request)
    return canvas.frame("shapes"), canvas.frame("marks")


def _feet(path: AxisPath, points: Array) -> Array:
    if len(path.values) > 2:
        return read_curve(points, path.values, path.points)[1]
    direction = path.points[1] - path.points[0]
    shares = (points - path.points[0]) @ direction / (direction @ direction)
    return path.points[0] + np.outer(shares, direction)
