"""Draw and tabulate the regions of classes or levels."""

from collections.abc import Sequence
from dataclasses import field
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._canvas.parts import tidy
from ..._geometry import decision_regions, polygons, power_diagram
from ..._geometry.decision_regions import Region
from ..._input import display_name, format_labels
from ..._input.styles import Style, values_by_name
from ..._methods.axes_and_levels import Levels
from .. import Analysis, Context, Layer
from ..styles import AreaStyle
from ..variables.axis_choice import all_axes
from .categories import cells, chosen_variables, panel_text
from .class_model import FittedModel

NAMES_LANE = ("regions", 0.5)  # In one dimension, the names of the regions have this lane.
_STRIP_HALF_HEIGHT = 1e3  # Measured in lanes, this is further than any panel reaches.
_FILL_OPACITY = 0.15  # The shading is pale, so that the points on it stay clear.
_BACKDROP = {"closed": True, "behind": True}


def _regions(levels: Levels | FittedModel, bounds: Array, reach: float = 0.0) -> list[Region]:
    """Return each level's region, which extends at least ``reach`` past the bounds."""
    if isinstance(levels, FittedModel):
        return decision_regions.regions(levels.read, len(levels.levels), bounds, reach)
    wider = bounds + np.array([-reach, reach])
    return [
        Region([cell] if len(cell) else [], [False], _middle(seen) if len(seen) else None)
        for cell, seen in zip(cells(levels, wider), cells(levels, bounds))
    ]


def _middle(cell: Array) -> Array:
    return cell.mean(axis=0) if cell.shape[1] == 1 else polygons.centroid(cell)


def _strip(interval: Array) -> Array:
    return polygons.box(np.array([interval[:, 0], [-_STRIP_HALF_HEIGHT, _STRIP_HALF_HEIGHT]]))


def _border(context: Context, fills: list[float]) -> dict[str, Any]:
    """The style of the borders. Between shaded regions, white cannot be mistaken for an axis."""
    if min(fills) >= 0.1 and all_axes(context.analysis.fit).names:
        return {"color": "#FFFFFF", "linewidth": 0.7}
    return {"color": palette.AXIS_TEXT, "linewidth": 0.3}


def draw_regions(
    canvas: Canvas,
    context: Context,
    levels: Levels | FittedModel,
    style: AreaStyle,
    borders: bool,
    colors: list[str],
    groups: list[int],
    named: bool,
    panel: int,
) -> list[str]:
    """Draw the regions, and return the names of the levels that have none in the panel.

    The regions of levels are convex, whereas those of a model may have holes and islands.
    """
    # The regions extend far past the bounds, since the page may reshape the panel.
    regions = _regions(levels, canvas.bounds, 10 * np.ptp(canvas.bounds, axis=1).max())
    owners, is_convex = np.arange(len(regions)), isinstance(levels, Levels)
    if isinstance(levels, Levels):
        owners = power_diagram.owners(levels.sites, levels.offsets)
    fills = values_by_name(style.opacity, levels.levels, _FILL_OPACITY, "classes")
    border = _border(context, fills)
    for code, region in enumerate(regions):
        if not region.rings:
            continue
        rings = list(map(_strip, region.rings)) if canvas.rank == 1 else region.rings
        look = {"group": groups[code], "color": colors[code], "panel": panel, "everywhere": True}
        piece = canvas.shape("region", rings, **_BACKDROP, fill=fills[code], linewidth=0, **look)
        if borders:
            canvas.shape("border", rings, **_BACKDROP, avoided=is_convex, panel=panel, **border)
        middle = region.middle
        if is_convex:  # The layout moves such a name to the part of its region that is seen.
            middle = _middle(region.rings[0]) if middle is None else middle
            look |= {"mode": "inside", "piece": piece}
        if named and middle is not None:
            text = panel_text(context.analysis.fit, levels.name, *levels.levels[owners == code])
            size, place = palette.NAME_SIZE + 0.5, canvas.place(middle[None], "regions")
            canvas.label("region", place, text=text, size=size, bold=True, first=True, **look)
    unseen = [name for name, owner in zip(levels.levels, owners) if regions[owner].middle is None]
    return [f"{display_name(levels.name)} {display_name(name)}" for name in unseen]


def note_missing_regions(canvas: Canvas, names: list[str]) -> None:
    if names:
        canvas.note(f"No region near the data for {format_labels(names, 10)}.", kind="omission")


def region_frame(variables: Sequence[Levels | FittedModel], bounds: Array) -> pd.DataFrame:
    """Tabulate the regions' vertices. Two more columns tell apart a model's several rings."""
    keys: dict[str, list[Any]] = {"variable": [], "level": [], "ring": [], "hole": []}
    rings = []
    for variable in variables:
        for level, region in zip(variable.levels, _regions(variable, bounds)):
            for number, (ring, is_hole) in enumerate(zip(region.rings, region.holes)):
                rings.append(ring)
                for column, value in zip(keys.values(), (variable.name, level, number, is_hole)):
                    column.append(value)
    columns = ["variable", "level", "x", "y"]
    if any(isinstance(variable, FittedModel) for variable in variables):
        columns += ["ring", "hole"]
    return tidy(keys, rings, len(bounds))[columns]


class VariableLayer(Layer[list[int]]):
    """A layer with a panel for each of some categorical variables. It computes their positions."""

    which: Any = None
    style: AreaStyle = field(default_factory=AreaStyle)

    def compute(self, analysis: Analysis) -> list[int]:
        fit = analysis.fit
        if self.is_requested:
            return chosen_variables(fit, self.which, f"{self.call}()")
        if not fit.geometry.has_cells:
            return []
        # A Voronoi analysis has every such layer, for the variables that any of them names.
        asked = [layer for layer in analysis.layers.each(VariableLayer) if layer.is_requested]
        named = next(filter(None, (layer.compute(analysis) for layer in asked)), None)
        return named or list(range(len(fit.levels)))


def level_colors(context: Context, variable: int, style: Style | None = None) -> list[str]:
    """Colours for a variable's levels, other than those that the groups have."""
    levels = context.analysis.fit.levels[variable].levels
    default = palette.colors(len(levels), context.used_colors)
    return values_by_name(_known_keys(style, levels), levels, default, "levels")


def _known_keys(style: Style | None, names: pd.Index) -> Style | None:
    """The part of a dict that names these, where one dict serves several variables."""
    if style is None or style.keys is None:
        return style
    pairs = {key: value for key, value in zip(style.keys, style.values) if key in names}
    return Style(style.name, tuple(pairs.values()), tuple(pairs))
