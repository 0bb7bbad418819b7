"""The layers of named points: means, new samples and columns."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.arguments import select
from .._input.frames import display_name, label_index
from .._input.styles import Style, spread
from .._overlays.classify import mean_points
from . import palette
from .canvas import Canvas, scatter_lift
from .looks import FEW, Context, contributions, has_labels, labelled, most_telling
from .scene import Entry, Glyph, Offer
from .styles import PointStyle

_MEAN_FILL = 0.45
_MOST_OVER = 100  # so few samples are drawn over the larger symbols, and hide none


def named_points(
    canvas: Canvas,
    role: str,
    style: PointStyle,
    places: Array,
    names: Sequence[Hashable] | pd.Index,
    looks: list[Glyph],
    *,
    owners: Array | None = None,
    texts: Sequence[str] | None = None,
    groups: Array | None = None,
    label: bool = False,
    priority: Array | None = None,
    label_size: float = palette.LABEL_SIZE + 1,
    panel: int | None = None,
    is_read: bool = False,
    is_heading: bool = False,
    on_top: bool = False,
) -> dict[int, Glyph]:
    """Draw points in the style of their name, and give the symbol of each name shown.

    With ``owners``, several points share a name, as a variable's levels do. With a
    ``priority``, they are labelled unasked as far as there is room, the highest first.
    ``is_read`` points must be reached by the rulers, and the label of a heading is bold
    and placed first.
    """
    index = names if isinstance(names, pd.Index) else label_index(names)
    owners = np.arange(len(index)) if owners is None else owners

    in_panel, panel = panel is not None, -1 if panel is None else panel

    def each(given: Style | None, default: Any) -> Array:
        return np.array(spread(given, index, default, role), dtype=object)

    styled = {
        field: each(getattr(style, field), [getattr(look, field) for look in looks])
        for field in ("color", "shape", "size")
    }
    chosen = select(style.which, index, role)
    shown = np.flatnonzero(np.isin(owners, chosen))
    if texts is None:
        given = style.label_text if isinstance(style.label_text, Style) else None
        texts = each(given, [display_name(name) for name in index]).tolist()
    written = np.array(texts, dtype=object)
    groups = np.full(len(places), -1) if groups is None else groups
    own = owners[shown]
    is_offered = priority is not None and style.label is None and not has_labels(style)
    telling = shown[most_telling(priority[shown])] if priority is not None else shown
    # Those that will not be named step back.
    faint = np.where(is_offered & ~np.isin(shown, telling) & (style.opacity is None), 0.4, 1)
    canvas.mark(
        role,
        places[shown],
        **{field: values[own] for field, values in styled.items()},
        edge=[looks[at].edge for at in own],
        fill=[looks[at].fill if style.opacity is None else 1.0 for at in own],
        prominent=True,
        is_read=is_read,
        under=not on_top and len(canvas.far) <= _MOST_OVER,
        opacity=each(style.opacity, 1.0)[own] * faint,
        group=groups[shown],
        name=written[shown],
        panel=panel,
    )
    offer = {}
    if is_offered and priority is not None:
        earlier = canvas.offers[role].count if role in canvas.offers else 0
        canvas.offers[role] = Offer(
            earlier + len(shown), f"{role}s", "those that contribute most", True
        )
        shown = telling
        offer = {"offer": "ranked", "priority": priority[shown]}
    else:
        shown = shown[np.isin(own, labelled(style, index, role, label))]
    own = owners[shown]
    canvas.label(
        role,
        places[shown],
        text=written[shown],
        group=groups[shown],
        color=each(style.label_color, styled["color"].tolist())[own],
        exact_color=each(style.label_color, "")[own] != "",
        size=each(style.label_size, label_size)[own],
        side=each(style.label_side, "")[own],
        clearance=styled["size"][own],
        bold=is_heading or in_panel,
        first=is_heading,
        mode=style.label_mode,
        panel=panel,
        **offer,
    )
    return {
        int(at): replace(looks[at], **{field: values[at] for field, values in styled.items()})
        for at in chosen
    }


def means(canvas: Canvas, context: Context) -> None:
    analysis, style = context.analysis, context.styles.means
    averaged = analysis.averaged
    if averaged is None or not (style or analysis.fit.shows_means):
        return
    count, points = len(averaged.levels), mean_points(analysis.fit, averaged)
    as_groups = averaged.same_as(analysis.groups)
    if as_groups:
        places = canvas.place_by_group(points, np.arange(count))
        shapes = context.group_shapes()
    else:
        places, shapes = canvas.place(points, "means"), ["D"] * count
    color = "" if as_groups else palette.INK
    glyphs = named_points(
        canvas,
        "mean",
        style or PointStyle(),
        places,
        averaged.levels,
        [
            Glyph("point", color, shape, palette.MEAN_SIZE, palette.INK, fill=_MEAN_FILL)
            for shape in shapes
        ],
        groups=np.arange(count) if as_groups else None,
        label=not as_groups,
        is_read=True,
        is_heading=True,
    )
    canvas.glyphs["means"] = glyphs if as_groups else {}
    if glyphs:
        whose = "cluster means" if analysis.tree else "means"
        canvas.note(f"Large outlined symbols are {whose}.", f"Outlined: {whose}.")


def new_samples(canvas: Canvas, context: Context) -> None:
    analysis = context.analysis
    if analysis.new_samples is None or analysis.new_scores is None:
        return
    index = analysis.new_samples.rows.index
    size, _ = palette.size_and_opacity(len(index))
    look = Glyph("point", palette.INK, "X", 1.55 * size, "#FFFFFF")
    lift = scatter_lift(len(index)) if len(index) > 1 else 0.0
    places = canvas.place(analysis.new_scores, "new samples", lift)
    style = context.styles.new_samples or PointStyle()
    glyphs = named_points(
        canvas,
        "new",
        style,
        places,
        index,
        [look] * len(index),
        label=len(index) <= FEW,
        label_size=palette.LABEL_SIZE,
        is_read=True,
        on_top=True,
    )
    legend = context.styles.legend
    in_legend = not (legend and legend.new is False)
    if glyphs and in_legend:
        canvas.entries.append(Entry("New sample", (next(iter(glyphs.values())),)))
    if analysis.typicality is not None:
        odd = [at for at in np.flatnonzero(analysis.typicality.atypical) if at in glyphs]
        ring = Glyph("point", palette.ALARM, size=1.8 * size + 2.4, hollow=True)
        canvas.mark("atypical", places[odd], prominent=True, **ring.as_mark())
        if odd and in_legend:
            level = analysis.typicality.request.level
            canvas.entries.append(Entry(f"Atypical (p ≤ {level:g})", (ring,)))


def columns(canvas: Canvas, context: Context) -> None:
    """The columns of a table of counts, and any supplementary ones."""
    analysis, fit = context.analysis, context.analysis.fit
    if fit.columns is None:
        return
    names = fit.table.numeric
    look = Glyph("point", palette.INK if analysis.groups else palette.ACCENT, "^", 3.0)
    glyphs = named_points(
        canvas,
        "column",
        context.styles.columns or PointStyle(),
        canvas.place(fit.columns.scores, "columns"),
        names,
        [look] * len(names),
        priority=contributions(fit.columns.scores, fit.table.values.sum(axis=0)),
    )
    rows_name, columns_name = fit.table.index.name, context.source.columns_name
    if analysis.groups is None:
        row = Glyph("point", context.group_colors()[0], context.group_shapes()[0])
        canvas.entries.append(Entry(display_name(rows_name or "Rows"), (row,)))
    if glyphs:
        glyph = next(iter(glyphs.values()))
        canvas.entries.append(Entry(display_name(columns_name or "Columns"), (glyph,)))
    if analysis.new_variables and (added := analysis.new_variables.columns) is not None:
        look = Glyph("point", palette.INK, "v", 3.0)
        places = canvas.place(added.to_numpy(), "columns")
        named_points(
            canvas, "column", PointStyle(), places, added.index, [look] * len(added), label=True
        )
        canvas.entries.append(Entry("New column", (look,)))
