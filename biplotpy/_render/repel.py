"""Places for repelled labels, from adjustText."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from .._arrays import Array

_WORK = 400_000  # iterations times labels squared, as that is how the cost grows


def repelled(
    texts: list[str],
    sizes: list[float],
    anchors: Array,
    others: Array,
    panel: Array,
    font: FontProperties,
) -> Array:
    """The centre of each label, in points.

    adjustText redraws the figure that it is given, so it gets a scratch one of the
    panel's size and not the one that is being drawn.
    """
    from adjustText import adjust_text

    figure = Figure(figsize=tuple(panel / 72), dpi=72)
    FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, panel[0]), ylim=(0, panel[1]))
    ax.set_axis_off()
    # Starts that differ by a fraction of a point keep it from parting ties at random.
    steps = np.arange(1, len(texts) + 1)[:, None]
    starts = anchors + (steps * [0.7548776662, 0.5698402910] % 1 - 0.5) + [0, 4]
    labels = [
        ax.text(
            x,
            y,
            text,
            fontproperties=font,
            size=size,
            ha="center",
            va="center",
            parse_math=False,
        )
        for (x, y), text, size in zip(starts, texts, sizes)
    ]
    adjust_text(
        labels,
        x=others[:, 0],
        y=others[:, 1],
        target_x=anchors[:, 0],
        target_y=anchors[:, 1],
        ax=ax,
        avoid_self=False,
        prevent_crossings=False,
        iter_lim=int(np.clip(_WORK / len(texts) ** 2, 5, 100)),
    )
    return np.array([label.get_position() for label in labels])
