"""The default size of a figure, which follows the shape of what it holds."""

import math

import numpy as np

from ..._arrays import Array
from ..._scene.scene import Scene

_PANEL, _LOWEST, _NARROWEST = 5.9, 3.6, 4.6  # inches
_MOST_RULERS = 8


def page_size(scene: Scene) -> tuple[float, float]:
    """Width and height in inches."""
    entries = [own.text for own in (*scene.group_entries.values(), *scene.other_entries)]
    entries += [own.title[:16] for own in (scene.ramp, scene.size_key) if own]
    letters = max(map(len, [*entries, *scene.shape_names]), default=0)
    legend = 0.0
    if letters and scene.legend_position in ("", "left", "right"):
        letters = max(letters, len(scene.group_title) if scene.group_entries else 0)
        legend = 0.5 + 0.065 * float(np.clip(letters, 6, 30))
    names = max((len(axis.text) for axis in scene.axes), default=0)
    asked = int((scene.labels["offer"] == "").sum())
    room = 0.05 * float(np.clip(names - 14, 0, 20)) + float(np.clip((asked - 30) / 30, 0, 2.5))
    if scene.panels:
        columns = facet_columns(scene)
        side = (3.3 if columns < 3 else 2.8) + (0.9 if scene.axes else 0)
        rows = math.ceil(len(scene.panels) / columns)
        return columns * side + legend + room, min(rows * side + 0.6, 24)
    if scene.rank == 1:
        return 6.5 + legend + room, float(np.clip(0.5 * np.ptp(scene.bounds[1]) + 1, 2.8, 12))
    width, height = panel_size(scene)
    words = 0.5 + 0.13 * (1 + len(scene.caption) // 80) + (0.3 if scene.title else 0)
    return round(width + 0.4 + legend + room, 2), round(height + words + room, 2)


def facet_columns(scene: Scene) -> int:
    count = len(scene.panels)
    return count if count <= 3 else min(math.ceil(math.sqrt(count)), 8)


def panel_size(scene: Scene) -> Array:
    """The panel of a plane figure, in inches."""
    spans, padding = np.ptp(scene.bounds, axis=1), np.zeros(2)
    may_move = scene.scales is not None and scene.scales.layout in ("auto", "rulers")
    if may_move and len(scene.axes) > 2 and not scene.zoomed:
        spans, padding = _with_rulers(scene)
    longest = _PANEL if scene.axes else _PANEL - 0.4
    scale = ((longest - padding) / spans).min()
    return np.maximum(scale * spans + padding, [_NARROWEST, _LOWEST])


def _with_rulers(scene: Scene) -> tuple[Array, Array]:
    """About the spans that rulers reach to, and the inches that their words add."""
    assert scene.scales is not None
    low, high = scene.bounds.T
    padding = np.array([0.7, 0.3])
    for axis in sorted(scene.axes, key=lambda own: own.rank)[:_MOST_RULERS]:
        heading = axis.path.points[1] - axis.path.points[0]
        heading /= np.hypot(*heading)
        left = np.array([-heading[1], heading[0]])
        along, across = scene.scales.extremes @ heading, scene.scales.hull @ left
        line = np.outer([along.min(), along.max()], heading)
        sides = [np.vstack([low, high, line + own * left]) for own in (across.min(), across.max())]
        nearer = min(sides, key=lambda corners: np.ptp(corners, axis=0).sum())
        low, high = nearer.min(axis=0), nearer.max(axis=0)
        padding += 0.22 * left**2
    return high - low, padding
