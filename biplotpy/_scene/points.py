"""The layers of points: samples, means, new samples, columns and levels."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import counted
from .._input.arguments import select
from .._input.frames import display_name, label_index
from .._input.styles import Style, spread
from .._overlays.categories import is_misplaced
from .._overlays.classify import mean_points
from . import palette
from .canvas import Canvas, scatter_lift
from .looks import LABELLED_BY_DEFAULT, Context, labelled, sample_labels
from .scene import Bins, Entry, Glyph
from .styles import PointStyle

MOST_POINTS = 50_000
_BINS = 240


def _label_mode(style: PointStyle) -> str:
    return "repel" if style.label == "repel" else "beside"


def _shown_samples(context: Context, style: PointStyle) -> Array:
    shown = np.zeros(len(context.group_levels), dtype=bool)
    shown[select(style.which, context.group_levels, "groups")] = True
    shown = shown[context.group_codes]
    if context.styles.bags and context.styles.bags.outlying:
        for bag in context.analysis.bags or ():
            shown[bag.inside] = False
    return np.flatnonzero(shown)


def sample_places(canvas: Canvas, context: Context) -> Array:
    scores = context.analysis.fit.scores
    lift = scatter_lift(len(scores)) if canvas.rank == 1 else 0.0
    return canvas.place_by_group(scores, context.group_codes, lift)


def samples(canvas: Canvas, context: Context) -> None:
    style, analysis = context.styles.samples or PointStyle(), context.analysis
    fit, rows = analysis.fit, _shown_samples(context, style)
    places = sample_places(canvas, context)
    shapes = context.group_shapes()
    canvas.glyphs["samples"] = {
        int(code): Glyph("point", shape="o" if style.shape_by else shapes[code])
        for code in select(style.which, context.group_levels, "groups")
    }
    if context.styles.bags and context.styles.bags.outlying:
        canvas.notes.append("Only the samples outside the bags are drawn.")
    if style.connected:
        for code in canvas.glyphs["samples"]:
            path = places[context.group_codes == code]
            canvas.shape("connection", [path], group=code, opacity=0.6, linewidth=0.4)

    size, opacity = palette.size_and_opacity(
        len(rows) * max(len(context.panel_variables), 1)
    )
    if len(rows) > MOST_POINTS and canvas.rank < 3:
        _bin(
            canvas,
            places if len(rows) == len(places) else places[rows],
            context.group_codes[rows],
        )
    else:
        if len(rows) > MOST_POINTS:
            rows = rows[np.linspace(0, len(rows) - 1, MOST_POINTS).astype(int)]
            canvas.notes.append(
                f"{MOST_POINTS:,} of the {len(places):,} samples are drawn."
            )
        _sample_marks(canvas, context, style, places, rows, size, opacity)

    chosen = sample_labels(context)
    chosen = chosen[np.isin(chosen, rows)]
    texts = fit.table.index[chosen]
    if isinstance(style.label_text, pd.Series):
        texts = style.label_text.iloc[fit.table.rows].iloc[chosen]
    canvas.label(
        "sample",
        places[chosen],
        text=[display_name(text) for text in texts],
        group=context.group_codes[chosen],
        color=context.by_sample(style.label_color, "", chosen),
        exact_color=context.by_sample(style.label_color, "", chosen) != "",
        size=context.by_sample(style.label_size, palette.LABEL_SIZE, chosen),
        side=context.by_sample(style.label_side, "", chosen),
        clearance=context.by_sample(style.size, size, chosen),
        mode=_label_mode(style),
    )


def _sample_marks(
    canvas: Canvas,
    context: Context,
    style: PointStyle,
    places: Array,
    rows: Array,
    size: float,
    opacity: float,
) -> None:
    analysis, fit = context.analysis, context.analysis.fit
    sizes = context.by_sample(style.size, size, rows).astype(float)
    if fit.sized_by_mass:
        masses = fit.table.masses
        sizes *= 3.4 * np.sqrt(masses[rows] / masses.max())
        opacity = 0.55
        canvas.notes.append("A cell's area is proportional to its count.")
    if (limit := context.sample_predictivity) is not False:
        quality = context.sample_predictivities()[rows]
        if limit is True:
            sizes *= 0.2 + 1.1 * quality
            canvas.notes.append("Smaller samples are less well shown.")
        else:
            sizes *= np.where(quality < limit, 0.35, 1)
            canvas.notes.append(f"Small samples have predictivity below {limit:g}.")
    columns: dict[str, Any] = {
        "group": context.group_codes[rows],
        "row": rows,
        "name": [display_name(label) for label in fit.table.index[rows]],
        "size": sizes,
        "shape": context.by_sample(
            None if style.shape_by else style.shape, context.group_shapes(), rows
        ),
        "opacity": context.by_sample(style.opacity, opacity, rows),
        "color": context.by_sample(style.color, "", rows)
        if context.is_by_row(style.color)
        else "",
    }
    if style.shape_by is not None:
        columns["shape_level"] = style.shape_by.codes[fit.table.rows][rows]
    by_level = analysis.groups is None and style.color is None
    for at in context.panel_variables if by_level else ():
        colors = np.array(context.level_colors(at))[fit.table.factors[at].codes[rows]]
        own = columns | {"color": colors, "panel": context.panel_of(at)}
        canvas.mark("sample", places[rows], **own)
    if not (by_level and context.panel_variables):
        canvas.mark("sample", places[rows], **columns)
    if fit.shows_cells:
        ring = Glyph("point", palette.ALARM, size=size + 2.2, hollow=True)
        for at in context.panel_variables:
            wrong = rows[is_misplaced(fit, at)[rows]]
            canvas.mark(
                "misplaced", places[wrong], panel=context.panel_of(at), **mark_of(ring)
            )
            if (
                len(wrong)
                and (entry := Entry("Misplaced", (ring,))) not in canvas.entries
            ):
                canvas.entries.append(entry)


def mark_of(glyph: Glyph) -> dict[str, Any]:
    """The columns of a mark that looks like a legend's symbol."""
    return {
        name: getattr(glyph, name)
        for name in ("color", "shape", "size", "edge", "hollow")
    }


def _bin(canvas: Canvas, places: Array, codes: Array) -> None:
    bounds = canvas.bounds
    if canvas.rank == 1:
        bounds = np.vstack([bounds, [canvas.floor, 0]])
    sizes = np.ptp(bounds, axis=1)
    shape = np.maximum(
        (_BINS * (sizes / sizes.max() if canvas.rank == 2 else np.ones(2))).astype(int),
        8,
    )
    x, y = (
        np.floor((own - low) * (count / size)).astype(np.intp)
        for own, low, count, size in zip(places.T, bounds[:, 0], shape, sizes)
    )
    seen = (x >= 0) & (x < shape[0]) & (y >= 0) & (y < shape[1])
    groups = int(codes.max()) + 1
    cells = ((codes * shape[0] + x) * shape[1] + y)[seen]
    counts = np.bincount(cells, minlength=groups * shape.prod()).reshape(groups, *shape)
    canvas.bins = Bins(counts, bounds)
    canvas.notes.append(f"The {len(places):,} samples are binned: darker is denser.")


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
    panel: int = -1,
) -> dict[int, Glyph]:
    """Draw points in the style of their name, and give the symbol of each name shown.

    With ``owners``, several points share a name, as a variable's levels do.
    """
    index = names if isinstance(names, pd.Index) else label_index(names)
    owners = np.arange(len(index)) if owners is None else owners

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
        bold=role == "mean",
        mode=_label_mode(style),
        panel=panel,
    )
    return {
        int(at): replace(
            looks[at], **{field: values[at] for field, values in styled.items()}
        )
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
        [
            Glyph("point", color, shape, palette.MEAN_SIZE, palette.INK)
            for shape in shapes
        ],
        groups=np.arange(count) if as_groups else None,
        label=not as_groups,
    )
    canvas.glyphs["means"] = glyphs if as_groups else {}
    if glyphs:
        canvas.notes.append("Large symbols are means.")


def new_samples(canvas: Canvas, context: Context) -> None:
    analysis = context.analysis
    if analysis.new_samples is None or analysis.new_scores is None:
        return
    index = analysis.new_samples.rows.index
    size, _ = palette.size_and_opacity(len(index))
    look = Glyph("point", palette.INK, "X", size + 1.2, "#FFFFFF")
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
        label=len(index) <= 12,
        label_size=palette.LABEL_SIZE,
    )
    legend = context.styles.legend
    in_legend = not (legend and legend.new is False)
    if glyphs and in_legend:
        canvas.entries.append(Entry("New sample", (next(iter(glyphs.values())),)))
    if analysis.typicality is not None:
        odd = [
            at for at in np.flatnonzero(analysis.typicality.atypical) if at in glyphs
        ]
        ring = Glyph("point", palette.ALARM, size=size + 4.2, hollow=True)
        canvas.mark("atypical", places[odd], **mark_of(ring))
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
            canvas,
            "column",
            PointStyle(),
            places,
            added.index,
            [look] * len(added),
            label=True,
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
    canvas: Canvas,
    context: Context,
    variables: Sequence[Any],
    style: PointStyle,
    skip: int,
) -> None:
    names = [display_name(level) for own in variables for level in own.levels]
    owners = np.repeat(
        np.arange(len(variables)), [len(own.levels) for own in variables]
    )
    # Levels such as 0 and 1, or yes in two variables, mean nothing on their own.
    vague = {
        at
        for at, name in zip(owners, names)
        if names.count(name) > 1
        or not name[:1].isalpha()
        or name.lower() in ("true", "yes")
    }
    texts = [
        f"{display_name(variables[at].name)}: {name}" if at in vague else name
        for at, name in zip(owners, names)
    ]
    plain = context.analysis.groups is not None or skip > 0
    colors = [palette.INK] * len(variables) if plain else palette.colors(len(variables))
    shapes = palette.SHAPES[1:]
    looks = [
        Glyph("point", color, shapes[(at + skip) % len(shapes)], 3.0, "#FFFFFF")
        for at, color in enumerate(colors)
    ]
    places = np.vstack(
        [canvas.place(own.points, ("levels", own.name)) for own in variables]
    )
    few = len(names) <= 2 * LABELLED_BY_DEFAULT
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
        canvas.notes.append(
            f"The {counted(len(names), 'level')} are too many to label."
        )
    canvas.entries += [
        Entry(display_name(variables[at].name), (glyph,))
        for at, glyph in glyphs.items()
        if at not in vague or not few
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
                texts=[display_name(own.levels[code])],
                label=named,
                panel=context.panel_of(at),
            )
