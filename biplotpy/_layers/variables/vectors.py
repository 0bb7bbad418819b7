"""Draw the arrows and the unit circle of ``axes(vectors=True, unit_circle=True)``."""

from typing import Any

import numpy as np

from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import OUTLINE
from ..._linalg import moments
from ..._methods.axes_and_levels import Axes
from ..context import Context
from ..styles import AxisStyle

# An arrow lies above the samples, and labels and rulers keep clear of it.
ARROW = {"arrow": True, "raised": True, "avoided": True, "encloses_samples": True}


def draw_vectors(
    canvas: Canvas,
    context: Context,
    fitted: Axes,
    style: AxisStyle,
    looks: dict[Any, dict[str, Any]],
    named: bool,
) -> None:
    """Arrows whose length, against the circle, is the root of the predictivity.

    The radius is the samples' standard deviation, so in a correlation biplot it is 1
    and the arrows are the correlations.
    """
    scores, frequencies = context.analysis.fit.scores, context.analysis.fit.table.frequencies
    center = moments.mean(scores, frequencies)
    radius = np.sqrt(moments.variance(scores, frequencies).mean())
    if style.unit_circle:
        angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])[:, : canvas.rank]
        ring = center + radius * circle
        canvas.shape("circle", [ring], **OUTLINE, color=palette.AXIS_TEXT, linewidth=0.4)
    if not style.vectors:
        return
    drawn = {axis.path.name for axis in canvas.axes}
    for position, name in enumerate(fitted.names):
        if name in drawn:
            slope = fitted.slopes[:, position] / np.linalg.norm(fitted.slopes[:, position])
            tip = center + radius * np.sqrt(fitted.predictivity[position]) * slope
            color, text = looks[name]["name_color"], looks[name]["text"]
            canvas.shape("vector", [np.array([center, tip])], **ARROW, color=color, linewidth=0.6)
            if named:
                canvas.label("vector", tip[None], text=text, size=palette.LABEL_SIZE, color=color)
    canvas.note("Longer arrows are better predicted.")
