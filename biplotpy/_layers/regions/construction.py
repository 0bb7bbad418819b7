"""Draws Gower's construction of the regions: the circumcentres of three levels, and their lines."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._distances.parts import Mismatch
from ..._geometry import power_diagram
from ..._input import display_name, format_labels
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination
from ..analysis import bounding_box
from .categories import panel_text

_MAX_NAMED_TRIPLETS = 5  # Triplets are labelled for variables with at most this many levels.
# How far from the middle of the data, in their widths, the frame goes to hold a point.
_TRIPLET_REACH, _LEVEL_REACH = 1.25, 2.5
_TRIPLET = Glyph("point", palette.INK, "s", 1.8)
_VIRTUAL = Glyph("point", palette.INK, "s", 1.8, hollow=True)
_CIRCUMCENTER = Glyph("point", palette.INK, "*", 4.2)
_LEVEL = Glyph("point", palette.AXIS_LINE, "^", 3.4, palette.INK)
_MIDPOINT = Glyph("point", palette.INK, "x", 1.8)


def back_projected(fit: Ordination, variable: int) -> Array | None:
    """Where a variable's category points come to lie in the plane, if they reach it."""
    levels = fit.levels[variable]
    if levels.axis is not None:
        squared = np.subtract.outer(levels.axis.values, levels.axis.values) ** 2
    elif fit.geometry.has_cells:
        squared = cdist(levels.points, levels.points, "sqeuclidean")
    else:
        mismatches = [part for part in fit.space.parts if isinstance(part, Mismatch)]
        squared = mismatches[variable].table()[:-1]
    return power_diagram.back_projected(levels.sites, levels.offsets, squared)


def with_construction(bounds: Array, fit: Ordination, variables: list[int]) -> Array:
    """Widen the bounds for the points of the construction that are not far off."""
    width, corners = np.ptp(bounds, axis=1).max(), [bounds.T]
    for variable in variables:
        levels = fit.levels[variable]
        triplets = power_diagram.triplets(levels.sites, levels.offsets)[1]
        level_points = back_projected(fit, variable)
        for points, reach in ((triplets, _TRIPLET_REACH), (level_points, _LEVEL_REACH)):
            if points is not None:
                near = points[(np.abs(points - bounds.mean(axis=1)) < reach * width).all(axis=1)]
                corners += [near - 0.08 * width, near + 0.08 * width]
    return bounding_box(corners)


def draw_construction(
    canvas: Canvas, fit: Ordination, colors: dict[int, list[str]], panels: dict[int, int]
) -> None:
    """Draw the construction in each variable's panel, and note what cannot be shown."""
    unreached, beyond = [], []
    for variable, panel in panels.items():
        levels, points = fit.levels[variable], back_projected(fit, variable)
        _draw_triplets(canvas, levels, panel, is_center=points is not None and len(points) == 3)
        if points is None:
            unreached.append(levels.name)
            continue
        _draw_midpoints(canvas, levels, points, panel)
        if not fit.geometry.has_cells:  # In a Voronoi analysis they are the levels' own points.
            _draw_level_points(canvas, fit, levels, points, colors[variable], panel)
            outside = levels.levels[~canvas.holds(points)]
            beyond += [f"{display_name(levels.name)} {display_name(level)}" for level in outside]
    if unreached:
        canvas.note(
            f"No back-projected levels for {format_labels(unreached)}: they span more than the "
            "plane can reach.",
            "",
        )
    if beyond:
        canvas.note(
            f"Back-projected beyond the frame: {format_labels(beyond)}.", "", kind="omission"
        )


def _add_legend_entry(canvas: Canvas, text: str, glyph: Glyph) -> None:
    if all(entry.text != text for entry in canvas.entries):
        canvas.entries.append(Entry(text, (glyph,)))


def _mark(canvas: Canvas, role: str, points: Array, glyph: Glyph, text: str, panel: int) -> None:
    seen = points[canvas.holds(points)]
    canvas.mark(role, seen, panel=panel, **glyph.as_mark())
    if len(seen):
        _add_legend_entry(canvas, text, glyph)


def _draw_level_points(
    canvas: Canvas, fit: Ordination, levels: Levels, points: Array, colors: list[str], panel: int
) -> None:
    owners = power_diagram.owners(levels.sites, levels.offsets)
    shown = np.flatnonzero(canvas.holds(points) & (owners == np.arange(len(owners))))
    if not len(shown):
        return
    texts = [panel_text(fit, levels.name, *levels.levels[owners == code]) for code in shown]
    look = {"color": [colors[code] for code in shown], "panel": panel}
    marks = _LEVEL.as_mark() | look
    canvas.mark("back-projected", points[shown], name=texts, prominent=True, **marks)
    if levels.axis is None:  # Otherwise the axis labels them.
        words = {"text": texts, "size": palette.LABEL_SIZE, "clearance": _LEVEL.size}
        canvas.label("back-projected", points[shown], **words, **look)
    _add_legend_entry(canvas, "Back-projected level", _LEVEL)


def _draw_midpoints(canvas: Canvas, levels: Levels, points: Array, panel: int) -> None:
    """Join neighbouring levels. The boundary between two passes half way."""
    if levels.axis is not None:
        in_order = points[np.unique(levels.axis.values.round(9), return_index=True)[1]]
        starts, stops = in_order[:-1], in_order[1:]
    elif len(points) <= 3:
        starts, stops = points[np.array(np.triu_indices(len(points), 1))]
    else:
        return
    canvas.segments("simplex", starts, stops, color=palette.AXIS_TEXT, linewidth=0.3, panel=panel)
    _mark(canvas, "midpoint", (starts + stops) / 2, _MIDPOINT, "Mid-point", panel)


def _draw_triplets(canvas: Canvas, levels: Levels, panel: int, is_center: bool) -> None:
    """Draw the points where three regions meet. With three levels it is the circumcentre."""
    trios, points, virtual = power_diagram.triplets(levels.sites, levels.offsets)
    seen = canvas.holds(points)
    if is_center:
        _mark(canvas, "triplet", points, _CIRCUMCENTER, "Circumcentre", panel)
    else:
        _mark(canvas, "triplet", points[~virtual], _TRIPLET, "Triplet", panel)
        _mark(canvas, "triplet", points[virtual], _VIRTUAL, "Virtual triplet", panel)
    if len(levels.levels) <= _MAX_NAMED_TRIPLETS:
        texts = ["·".join(map(display_name, levels.levels[trio])) for trio in trios[seen]]
        canvas.label(
            "triplet",
            points[seen],
            text=display_name(levels.name) if is_center else texts,
            color=palette.INK if is_center else palette.AXIS_TEXT,
            size=palette.LABEL_SIZE if is_center else palette.TICK_SIZE,
            clearance=(_CIRCUMCENTER if is_center else _TRIPLET).size,
            panel=panel,
        )
    _draw_virtual_boundaries(canvas, len(levels.levels), trios, points, panel)


def _draw_virtual_boundaries(
    canvas: Canvas, n_levels: int, trios: Array, points: Array, panel: int
) -> None:
    """Draw a dotted line through the triplets that share each pair of levels."""
    ends: list[Array] = []
    for pair in combinations(range(n_levels), 2):
        on_line = points[np.isin(trios, pair).sum(axis=1) == 2]
        if len(on_line) > 1:
            coordinates = on_line[:, np.ptp(on_line, axis=0).argmax()]
            ends.append(on_line[[coordinates.argmin(), coordinates.argmax()]])
    if ends:
        starts, stops = np.stack(ends, axis=1)
        look = {"color": palette.INK, "linetype": "dotted", "linewidth": 0.4, "panel": panel}
        canvas.segments("virtual", starts, stops, **look)
        _add_legend_entry(canvas, "Virtual boundary", Glyph("line", palette.INK, linetype="dotted"))
