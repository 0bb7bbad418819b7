"""The layers of regions, with Gower's construction and the stars."""

from itertools import combinations
from typing import Any

import numpy as np

from .._arrays import Array
from .._geometry import polygons, power_diagram
from .._input.frames import display_name
from .._input.styles import spread
from .._methods.readers import Levels
from .._overlays import axes as calibration
from .._overlays import categories
from . import palette
from .canvas import Canvas
from .looks import Context
from .samples import MOST_POINTS, sample_places
from .scene import Entry, Glyph
from .styles import AreaStyle

_BEYOND = 1e3  # lanes: further than any panel reaches
_MOST_NAMED_TRIPLETS = 5  # levels


def _regions(
    canvas: Canvas,
    context: Context,
    levels: Levels,
    style: AreaStyle,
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
        if style.borders:
            canvas.shape(
                "border", [cell], closed=True, behind=True, avoided=True, panel=panel, **border
            )
        if named:
            seen = near[code] if len(near[code]) else far[code]
            middle = seen.mean(axis=0) if canvas.rank == 1 else polygons.centroid(seen)
            text = " or ".join(
                context.panel_text(levels.name, own) for own in levels.levels[owners == code]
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


def _note_lost(canvas: Canvas, lost: list[str]) -> None:
    if lost:
        more = f" and {len(lost) - 10:,} more" * (len(lost) > 10)
        canvas.note(f"No region near the data for {', '.join(lost[:10])}{more}.")


def class_regions(canvas: Canvas, context: Context) -> None:
    levels, groups = context.analysis.class_regions, context.analysis.groups
    style = context.styles.classify or AreaStyle()
    if levels is None or not style.shown:
        return
    if canvas.rank == 3:
        canvas.note("Class regions are not drawn in three dimensions.")
        return
    count, classes = len(levels.levels), context.analysis.fit.table.classes
    codes = [-1] * count
    if groups and (classes is None or classes.same_as(groups)):
        codes = groups.levels.get_indexer(levels.levels).tolist()
    spare = palette.colors(count, len(context.group_levels))
    default = ["" if code >= 0 else color for code, color in zip(codes, spare)]
    colors = spread(style.color, levels.levels, default, "classes")
    _note_lost(canvas, _regions(canvas, context, levels, style, colors, codes, min(codes) < 0, -1))
    canvas.glyphs["regions"] = {
        c: Glyph("area", color) for c, color in zip(codes, colors) if c >= 0
    }
    nearest = "most probable class" if context.analysis.fit.class_regions else "nearest class mean"
    canvas.note(f"Shading shows the {nearest}.", f"Shading: {nearest}.")


def category_regions(canvas: Canvas, context: Context) -> None:
    analysis, style = context.analysis, context.styles.category_regions or AreaStyle()
    lost = []
    for at in analysis.region_variables:
        levels, panel = analysis.fit.levels[at], context.panel_of(at)
        # A Voronoi cell is named by its own point, if that is drawn.
        named = not (analysis.fit.shows_cells and at in analysis.star_variables)
        groups = [-1] * len(levels.levels)
        lost += _regions(
            canvas, context, levels, style, context.level_colors(at), groups, named, panel
        )
        if style.construction:
            _construction(canvas, levels, panel)
    if len(context.panel_variables) == 1:
        name = display_name(analysis.fit.levels[context.panel_variables[0]].name)
        canvas.note(
            f"{'Regions predict' if analysis.region_variables else 'Stars join up'} {name}."
        )
    _note_lost(canvas, lost)
    if style.construction:
        canvas.entries += [
            Entry("Triplet", (_TRIPLETS[False],)),
            Entry("Virtual triplet", (_TRIPLETS[True],)),
            Entry("Virtual boundary", (Glyph("line", palette.INK, linetype="dotted"),)),
        ]


_TRIPLETS = {
    virtual: Glyph("point", palette.INK, "s", 1.8, hollow=virtual) for virtual in (False, True)
}


def _construction(canvas: Canvas, levels: Levels, panel: int) -> None:
    """Gower's triplet points, and the lines on which those of one pair lie."""
    trios, points, virtual = power_diagram.triplets(levels.sites, levels.offsets)
    seen = canvas.holds(points)
    for kind, glyph in _TRIPLETS.items():
        canvas.mark("triplet", points[seen & (virtual == kind)], panel=panel, **glyph.as_mark())
    if len(levels.levels) <= _MOST_NAMED_TRIPLETS:
        texts = ["·".join(map(display_name, levels.levels[trio])) for trio in trios[seen]]
        canvas.label(
            "triplet",
            points[seen],
            text=texts,
            color=palette.AXIS_TEXT,
            size=palette.TICK_SIZE,
            clearance=1.8,
            panel=panel,
        )
    ends: list[Array] = []
    for pair in combinations(range(len(levels.levels)), 2):
        on_line = points[np.isin(trios, pair).sum(axis=1) == 2]
        if len(on_line) > 1:
            along = on_line[:, np.ptp(on_line, axis=0).argmax()]
            ends.append(on_line[[along.argmin(), along.argmax()]])
    if ends:
        starts, stops = np.stack(ends, axis=1)
        canvas.segments(
            "virtual",
            starts,
            stops,
            color=palette.INK,
            linetype="dotted",
            linewidth=0.4,
            panel=panel,
        )


def stars(canvas: Canvas, context: Context) -> None:
    analysis, style = context.analysis, context.styles.stars or AreaStyle()
    if not analysis.star_variables:
        return
    places = sample_places(canvas, context)
    rows = np.arange(0, len(places), -(-len(places) * 10 // MOST_POINTS))
    if len(rows) < len(places):
        canvas.note(f"Stars are drawn for {len(rows):,} of the samples.")
    faint = 0.6 * palette.size_and_opacity(len(rows))[1]
    for at in analysis.star_variables:
        codes = analysis.fit.table.factors[at].codes[rows]
        centers = canvas.place(analysis.fit.levels[at].points, "levels")
        for code, color in enumerate(context.level_colors(at)):
            own = places[rows[codes == code]]
            canvas.segments(
                "star",
                own,
                np.broadcast_to(centers[code], own.shape),
                panel=context.panel_of(at),
                **line_look(style, color, faint, "solid", 0.35),
            )


def line_look(
    style: AreaStyle, color: str, opacity: float, linetype: str, linewidth: float
) -> dict:
    """The columns of helping lines, whose style has one value for each argument."""
    look = {"color": color, "opacity": opacity, "linetype": linetype, "linewidth": linewidth}
    return {
        name: given.values[0] if (given := getattr(style, name)) else default
        for name, default in look.items()
    }


def with_triplets(bounds: Array, context: Context) -> Array:
    """Widen the bounds for the triplets that lie no further off than the data are wide."""
    reach = np.ptp(bounds, axis=1).max()
    corners = [bounds.T]
    for at in context.analysis.region_variables:
        levels = context.analysis.fit.levels[at]
        points = power_diagram.triplets(levels.sites, levels.offsets)[1]
        near = points[(np.abs(points - bounds.mean(axis=1)) < 1.25 * reach).all(axis=1)]
        corners += [near - 0.08 * reach, near + 0.08 * reach]
    every = np.vstack(corners)
    return np.column_stack([every.min(axis=0), every.max(axis=0)])
