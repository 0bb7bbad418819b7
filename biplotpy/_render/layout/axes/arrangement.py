"""Chooses the layout of a panel's axes, and adds the arcs that follow it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...._canvas import Canvas, palette
from ...._canvas.canvas import draw_arcs
from ...._canvas.parts import Note
from ...._scene.scene import Scene
from ..window import PanelSpace
from .centered import across_the_panel, centered
from .fan import fan
from .placed import Arrangement
from .rulers import rulers

_RADIUS = 0.38  # The arc of an axis without an arrow reaches this share of the panel's side.


def arrange(space: PanelSpace, scene: Scene) -> Arrangement:
    cloud = scene.cloud
    if cloud is None or not scene.axes:
        return Arrangement(*across_the_panel(space, scene.axes))
    if cloud.layout == "center":
        return centered(space, cloud, scene.axes)
    if cloud.layout == "auto":
        return fan(space, cloud, scene.axes)
    if (arrangement := rulers(space, cloud, scene.axes)) is not None:
        return arrangement
    text = "There is no room for so many rulers, so the variables are drawn as arrows."
    note = Note(text, "No room for rulers.", "caution")
    fallback = fan(space, cloud, scene.axes)
    return replace(fallback, notes=(note, *fallback.notes))


def arc_shapes(arrangement: Arrangement) -> pd.DataFrame:
    """Give each axis its arc of uncertainty, now that its place and length are known."""
    window = arrangement.window
    canvas = Canvas(window.limits)
    arcs: list[Any] = [
        (*window.to_data(arrow.shaft[[0, -1]]), arrow.axis.margin, arrow.color)
        for arrow in arrangement.arrows
    ]
    for placed in [] if arrangement.arrows else arrangement.axes:
        axis = placed.axis
        if axis.margin is not None:
            start, end = axis.path.points[np.argsort(axis.path.values)[[0, -1]]]
            heading = (end - start) / np.linalg.norm(end - start)
            apex = start - (start @ heading) * heading
            radius = _RADIUS * np.ptp(window.limits, axis=1).min() * np.sqrt(axis.merit)
            color = palette.ARROW if axis.color == palette.AXIS_LINE else axis.color
            arcs.append((apex, apex + radius * heading, axis.margin, color))
    draw_arcs(canvas, arcs)
    return canvas.frame("shapes")
