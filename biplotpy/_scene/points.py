"""The layers of named points: means, new samples, columns and levels."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.arguments import select
from .._input.frames import display_name, label_index
from .._input.styles import Style, spread
from .._methods.readers import Levels
from .._overlays.classify import mean_points
from . import palette
from .canvas import Canvas, scatter_lift
from .looks import FEW, LABELLED_BY_DEFAULT, Context, labelled, level_text
from .scene import Entry, Glyph
from .styles import PointStyle


def _named_points(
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
    label_size: float = palette.LABEL_SIZE + 1,
    panel: int | None = None,
) -> dict[int, Glyph]:
    """Draw points in the style of their name, and give the symbol of each name shown.

    With ``owners``, several points share a name, as a variable's levels do.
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
    canvas.mark(
        role,
        places[shown],
        **{field: values[own] for field, values in styled.items()},
        edge=[looks[at].edge for at in own],
        opacity=each(style.opacity, 1.0)[own],
        group=groups[shown],
        name=written[shown],
        panel=panel,
    )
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
        bold=role == "mean" or in_panel,
        mode=style.label_mode,
        panel=panel,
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
    glyphs = _named_points(
        canvas,
        "mean",
        style or PointStyle(),
        places,
        averaged.levels,
        [Glyph("point", color, shape, palette.MEAN_SIZE, palette.INK) for shape in shapes],
        groups=np.arange(count) if as_groups else None,
        label=not as_groups,
    )
    canvas.glyphs["means"] = glyphs if as_groups else {}
    if glyphs:
        canvas.notes.append(f"Large symbols are {'cluster ' * bool(analysis.tree)}means.")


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
    glyphs = _named_points(
        canvas,
        "new",
        style,
        places,
        index,
        [look] * len(index),
        label=len(index) <= FEW,
        label_size=palette.LABEL_SIZE,
    )
    legend = context.styles.legend
    in_legend = not (legend and legend.new is False)
    if glyphs and in_legend:
        canvas.entries.append(Entry("New sample", (next(iter(glyphs.values())),)))
    if analysis.typicality is not None:
        odd = [at for at in np.flatnonzero(analysis.typicality.atypical) if at in glyphs]
        ring = Glyph("point", palette.ALARM, size=1.8 * size + 2.4, hollow=True)
        canvas.mark("atypical", places[odd], **ring.as_mark())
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
    glyphs = _named_points(
        canvas,
        "column",
        context.styles.columns or PointStyle(),
        canvas.place(fit.columns.scores, "columns"),
        names,
        [look] * len(names),
        label=len(names) <= LABELLED_BY_DEFAULT,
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
        _named_points(
            canvas, "column", PointStyle(), places, added.index, [look] * len(added), label=True
        )
        canvas.entries.append(Entry("New column", (look,)))


def category_points(canvas: Canvas, context: Context) -> None:
    analysis, style = context.analysis, context.styles.category_points
    fit, added = analysis.fit, analysis.new_variables
    if context.panel_variables:
        _points_in_panels(canvas, context)
    elif style or any(not own.axis for own in fit.levels):
        _level_points(canvas, context, fit.levels, style or PointStyle(), 0)
    if added and added.levels:
        _level_points(canvas, context, added.levels, PointStyle(), len(fit.levels))


def _level_points(
    canvas: Canvas, context: Context, variables: Sequence[Levels], style: PointStyle, skip: int
) -> None:
    names = [level_text(own.name, level) for own in variables for level in own.levels]
    owners = np.repeat(np.arange(len(variables)), [len(own.levels) for own in variables])
    repeats = Counter(names)
    texts = [
        f"{display_name(variables[at].name)}: {name}" if repeats[name] > 1 else name
        for at, name in zip(owners.tolist(), names)
    ]
    plain = context.analysis.groups is not None or skip > 0
    colors = [palette.INK] * len(variables) if plain else palette.colors(len(variables))
    shapes = palette.SHAPES[1:]
    looks = [
        Glyph("point", color, shapes[(at + skip) % len(shapes)], 3.0, "#FFFFFF")
        for at, color in enumerate(colors)
    ]
    places = np.vstack([canvas.place(own.points, ("levels", own.name)) for own in variables])
    # Beside numeric axes the levels crowd round the origin.
    few = len(names) <= 2 * (FEW if context.analysis.fit.axes.names else LABELLED_BY_DEFAULT)
    glyphs = _named_points(
        canvas,
        "level",
        style,
        places,
        [own.name for own in variables],
        looks,
        owners=owners,
        texts=texts,
        label=few,
    )
    if not few and style.label is None:
        canvas.notes.append(f"The {len(names):,} levels are not labelled.")
    canvas.entries += [
        Entry(display_name(variables[at].name), (glyph,)) for at, glyph in glyphs.items()
    ]


def _points_in_panels(canvas: Canvas, context: Context) -> None:
    """Each panel's own levels. Regions alone carry their names, and need no points."""
    analysis, style = context.analysis, context.styles.category_points
    names = [own.name for own in analysis.fit.levels]
    for at in context.panel_variables:
        if not (style or at in analysis.star_variables):
            continue
        own = analysis.fit.levels[at]
        places = canvas.place(own.points, "levels")
        named = at not in analysis.region_variables or analysis.fit.shows_cells
        for code, color in enumerate(context.level_colors(at)):
            _named_points(
                canvas,
                "level",
                style or PointStyle(),
                places[[code]],
                names,
                [Glyph("point", color, "D", 3.0, palette.INK)] * len(names),
                owners=np.array([at]),
                texts=[context.panel_text(own.name, own.levels[code])],
                label=named,
                panel=context.panel_of(at),
            )
