"""Asks adjustText for the places of labels that repel each other."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..._arrays import Array
from .metrics import TextMetrics

# An iteration compares every pair of labels that share columns of the page with every
# pair that share rows, so its time and memory grow with the fourth power of the labels.
_WORK = 4e7
_MAX_ITERATIONS = 60


def repelled_centers(
    texts: list[str], font_sizes: list[float], anchors: Array, panel: Array, metrics: TextMetrics
) -> Array:
    """The centre of each label, in points; none if even one iteration costs too much.

    adjustText redraws the figure that it is given, so it gets a scratch one of the
    panel's size and not the one that is being drawn.
    """
    from adjustText import adjust_text

    extents = np.array([metrics.measure(text, size) for text, size in zip(texts, font_sizes)])
    shared = np.abs(anchors[:, None] - anchors) < (extents[:, None] + extents) * 0.6
    n_iterations = min(int(_WORK / shared.sum(axis=(0, 1)).prod()), _MAX_ITERATIONS)
    if not n_iterations:
        return np.empty((0, 2))
    figure = Figure(figsize=tuple(panel / 72), dpi=72)
    FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, panel[0]), ylim=(0, panel[1]))
    ax.set_axis_off()
    # Starts that differ by a fraction of a point keep adjustText from breaking ties at random.
    # The two multipliers give an evenly spread (low-discrepancy) sequence in the unit square.
    steps = np.arange(1, len(texts) + 1)[:, None]
    starts = anchors + (steps * [0.7548776662, 0.5698402910] % 1 - 0.5) + [0, 4]
    style: Any = {"fontproperties": metrics.font, "ha": "center", "va": "center"}
    labels = [
        ax.text(x, y, text, **style, size=size, parse_math=False)
        for (x, y), text, size in zip(starts, texts, font_sizes)
    ]
    adjust_text(
        labels,
        x=anchors[:, 0],
        y=anchors[:, 1],
        target_x=anchors[:, 0],
        target_y=anchors[:, 1],
        ax=ax,
        avoid_self=False,
        prevent_crossings=False,
        iter_lim=n_iterations,
    )
    return np.array([label.get_position() for label in labels])
