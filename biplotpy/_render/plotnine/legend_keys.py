"""Draws the symbols in a legend's keys."""

from collections.abc import Sequence
from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from ..._canvas.palette import SHAPE_WEIGHTS, SIZE_TO_POINTS
from ..._canvas.parts import Glyph
from ..text.colors import on_ground

OTHER_KEY_WIDTH = 1.4  # in keys: an entry that is not a group may have to show dashes
FAINT_FACE_EDGE = 1.1  # in points: the edge of a mark whose face is translucent


def draw_glyphs(glyphs: Sequence[Glyph], entry_color: Any, area: Any, ground: str) -> Any:
    """Draw an entry's symbols side by side."""
    width, middle = area.width / max(len(glyphs), 1), area.height / 2
    side = min(width, area.height)
    for position, glyph in enumerate(glyphs):
        color, left = on_ground(glyph.color, ground) or entry_color, position * width
        if glyph.kind == "area":
            corner = (left + 0.1 * width, middle - 0.35 * side)
            area.add_artist(
                Rectangle(corner, 0.8 * width, 0.7 * side, fc=to_rgba(color, 0.3), lw=0)
            )
        elif glyph.kind == "line":
            ends = [left + 0.05 * width, left + 0.95 * width]
            area.add_artist(Line2D(ends, [middle] * 2, color=color, lw=1.1, ls=glyph.linetype))
        else:
            # A white edge separates a mark from its neighbours, and in a key would only shrink it.
            edge = "" if glyph.edge == "#FFFFFF" else on_ground(glyph.edge, ground)
            diameter = min((max(glyph.size, 2.6) + 0.3) * SIZE_TO_POINTS, max(side - 3, side / 2))
            marker = Line2D(
                [left + width / 2],
                [middle],
                marker=glyph.shape,
                linestyle="none",
                markersize=SHAPE_WEIGHTS.get(glyph.shape, 1) * diameter,
                markerfacecolor="none"
                if glyph.is_hollow
                else to_rgba(color, to_rgba(color)[3] * glyph.fill),
                markeredgecolor=edge or color,
                markeredgewidth=FAINT_FACE_EDGE if glyph.fill < 1 and glyph.edge else 0.7,
            )
            area.add_artist(marker)
    return area
