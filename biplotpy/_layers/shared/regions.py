"""The picture divided among classes or levels."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._geometry import polygons, power_diagram
from ..._input.frames import display_name, written_names
from ..._input.styles import Style, spread
from ..._methods.readers import Levels
from ..analysis import Analysis
from ..context import Context
from ..layer import Layer
from ..styles import AreaStyle
from . import axis_choice as calibration
from . import categories
from .level_names import panel_text
from .tidy import tidy

NAMES_LANE = ("regions", 0.5)  # in one dimension
_BEYOND = 1e3  # lanes: further than any panel reaches


def draw_regions(
    canvas: Canvas,
    context: Context,
    levels: Levels,
    style: AreaStyle,
    borders: bool,
    colors: list[str],
    groups: list[int],
    named: bool,
    panel: int,
) -> list[str]:
    """Draw the regions, and name the levels that have none in sight."""
    # The panel takes its shape from the page, so the cells must reach well past it.
    reach = 10 * np.ptp(canvas.bounds, axis=1).max()
    far = categories.cells(levels, canvas.bounds + [-reach, reach])
    near = categories.cells(levels, canvas.bounds)
    owners = power_diagram.owners(levels.sites, levels.offsets)
    fills = spread(style.opacity, levels.levels, 0.15, "classes")
    # Between shadings a gap is border enough, and cannot be taken for an axis.
    border: dict[str, Any] = {"color": palette.AXIS_TEXT, "linewidth": 0.3}
    if min(fills) >= 0.1 and calibration.all_axes(context.analysis.fit).names:
        border = {"color": "#FFFFFF", "linewidth": 0.7}
    for code, cell in enumerate(far):
        if not len(cell):
            continue
        if canvas.rank == 1:
            cell = polygons.box(np.array([cell[:, 0], [-_BEYOND, _BEYOND]]))
        look = {"group": groups[code], "color": colors[code], "panel": panel, "everywhere": True}
        piece = canvas.shape(
            "region", [cell], closed=True, behind=True, fill=fills[code], linewidth=0, **look
        )
        if borders:
            canvas.shape(
                "border", [cell], closed=True, behind=True, avoided=True, panel=panel, **border
            )
        if named:
            seen = near[code] if len(near[code]) else far[code]
            middle = seen.mean(axis=0) if canvas.rank == 1 else polygons.centroid(seen)
            text = " or ".join(
                panel_text(context.analysis.fit, levels.name, own)
                for own in levels.levels[owners == code]
            )
            canvas.label(
                "region",
                canvas.place(middle[None], "regions"),
                text=text,
                size=palette.NAME_SIZE + 0.5,
                bold=True,
                mode="inside",
                first=True,
                piece=piece,
                **look,
            )
    lost = [name for name, at in zip(levels.levels, owners) if not len(near[at])]
    return [f"{display_name(levels.name)} {display_name(name)}" for name in lost]


def note_lost(canvas: Canvas, lost: list[str]) -> None:
    if lost:
        canvas.note(f"No region near the data for {written_names(lost, 10)}.")


def region_frame(variables: list[Levels], bounds: Array) -> pd.DataFrame:
    keys = {
        "variable": [own.name for own in variables for _ in own.levels],
        "level": [level for own in variables for level in own.levels],
    }
    cells = [cell for own in variables for cell in categories.cells(own, bounds)]
    return tidy(keys, cells, len(bounds))


@dataclass(frozen=True, eq=False, kw_only=True)
class VariableLayer(Layer[list[int]]):
    """It gives a panel to each of some categorical variables, whose positions are its result."""

    which: Any = None
    style: AreaStyle = field(default_factory=AreaStyle)

    def compute(self, analysis: Analysis) -> list[int]:
        fit = analysis.fit
        if self.asked:
            return categories.chosen_variables(fit, self.which, f"{self.call}()")
        if not fit.shows_cells:
            return []
        # A Voronoi analysis has every such layer, for the variables that any of them names.
        asked = [own for own in analysis.layers.each(VariableLayer) if own.asked]
        named = next(filter(None, (own.compute(analysis) for own in asked)), None)
        return named or list(range(len(fit.levels)))

    def variables(self, analysis: Analysis) -> list[int]:
        return analysis.result(type(self)) or []


def level_colors(context: Context, variable: int, style: Style | None = None) -> list[str]:
    """Colours for a variable's levels, other than those that the groups have."""
    levels = context.analysis.fit.levels[variable].levels
    used = len(context.group_levels) if context.analysis.groups else 0
    return spread(_known_keys(style, levels), levels, palette.colors(len(levels), used), "levels")


def _known_keys(style: Style | None, names: pd.Index) -> Style | None:
    """The part of a dict that names these, where one dict serves several variables."""
    if style is None or style.keys is None:
        return style
    pairs = {key: value for key, value in zip(style.keys, style.values) if key in names}
    return Style(style.name, tuple(pairs.values()), tuple(pairs))
