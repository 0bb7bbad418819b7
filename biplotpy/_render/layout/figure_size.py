"""The default size of a figure, which follows the shape of what it holds."""

import math

import numpy as np

from ..._arrays import Array
from ..._scene.scene import Scene
from .axes.arrangement import arrange
from .axes.fan import fan_extent
from .window import PanelSpace

_LONGEST_SIDE, _MIN_HEIGHT, _MIN_WIDTH = 5.9, 3.6, 4.6  # of the panel, in inches


def page_size(scene: Scene) -> tuple[float, float]:
    """Width and height in inches."""
    entries = [entry.text for entry in (*scene.group_entries.values(), *scene.other_entries)]
    entries += [key.title[:16] for key in (scene.ramp, scene.size_key) if key]
    legend_letters = max(map(len, [*entries, *scene.shape_names]), default=0)
    legend_width = 0.0
    if legend_letters and scene.legend_position in ("", "left", "right"):
        legend_letters = max(legend_letters, len(scene.group_title) if scene.group_entries else 0)
        legend_width = 0.5 + 0.065 * float(np.clip(legend_letters, 6, 30))
    longest_name = max((len(axis.text) for axis in scene.axes), default=0)
    n_labels = int((scene.labels["offer"] == "").sum())
    # Long names of variables, and many labels, need a larger figure.
    extra = 0.05 * float(np.clip(longest_name - 14, 0, 20))
    extra += float(np.clip((n_labels - 30) / 30, 0, 2.5))
    if scene.panels:
        n_columns = facet_columns(scene)
        side = (3.3 if n_columns < 3 else 2.8) + (0.9 if scene.axes else 0)
        n_rows = math.ceil(len(scene.panels) / n_columns)
        return n_columns * side + legend_width + extra, min(n_rows * side + 0.6, 24)
    if scene.rank == 1:
        height = float(np.clip(0.5 * np.ptp(scene.bounds[1]) + 1, 2.8, 12))
        return 6.5 + legend_width + extra, height
    width, height = panel_size(scene)
    text_height = 0.76 + (0.3 if scene.title else 0)
    return round(width + 0.4 + legend_width + extra, 2), round(height + text_height + extra, 2)


def facet_columns(scene: Scene) -> int:
    n_panels = len(scene.panels)
    return n_panels if n_panels <= 3 else min(math.ceil(math.sqrt(n_panels)), 8)


def panel_size(scene: Scene) -> Array:
    """The panel of a plane figure, in inches."""
    longest = _LONGEST_SIDE if scene.axes else _LONGEST_SIDE - 0.4
    extent = np.ptp(scene.bounds, axis=1)
    if scene.axes and scene.cloud and scene.cloud.layout != "center" and not scene.zoomed:
        square = PanelSpace(np.full(2, 72 * longest), scene.bounds, True, scene.fixed, False, 1.0)
        if scene.cloud.layout == "auto":
            extent = fan_extent(square, scene.cloud, scene.axes)
        elif (needed := arrange(square, scene).extent) is not None:
            extent = needed
    return np.maximum(longest * extent / extent.max(), [_MIN_WIDTH, _MIN_HEIGHT])
