"""The layer of the samples."""

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.arguments import select
from .._input.frames import display_name
from .._overlays.categories import is_misplaced
from . import palette
from .canvas import Canvas, scatter_lift
from .looks import FEW, Context, sample_labels
from .scene import Bins, Entry, Glyph
from .styles import PointStyle

MOST_POINTS = 50_000
_BINS = 240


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

    size, opacity = palette.size_and_opacity(len(rows) * max(len(context.panel_variables), 1))
    if len(rows) > MOST_POINTS and canvas.rank < 3:
        _bin(
            canvas, places if len(rows) == len(places) else places[rows], context.group_codes[rows]
        )
    else:
        if len(rows) > MOST_POINTS:
            rows = rows[np.linspace(0, len(rows) - 1, MOST_POINTS).astype(int)]
            canvas.notes.append(f"{MOST_POINTS:,} of the {len(places):,} samples are drawn.")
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
        size=context.by_sample(
            style.label_size, palette.LABEL_SIZE + (len(fit.table) <= 2 * FEW), chosen
        ),
        side=context.by_sample(style.label_side, "", chosen),
        clearance=context.by_sample(style.size, size, chosen),
        mode=style.label_mode,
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
        "color": context.by_sample(style.color, "", rows) if context.is_by_row(style.color) else "",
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
        ring = Glyph("point", palette.ALARM, size=2 * size, hollow=True)
        for at in context.panel_variables:
            wrong = rows[is_misplaced(fit, at)[rows]]
            canvas.mark(
                "misplaced",
                places[wrong],
                opacity=opacity,
                panel=context.panel_of(at),
                **ring.as_mark(),
            )
            if len(wrong) and (entry := Entry("Misplaced", (ring,))) not in canvas.entries:
                canvas.entries.append(entry)


def _bin(canvas: Canvas, places: Array, codes: Array) -> None:
    bounds = canvas.bounds
    if canvas.rank == 1:
        bounds = np.vstack([bounds, [canvas.floor, 0]])
    sizes = np.ptp(bounds, axis=1)
    shape = np.maximum(
        (_BINS * (sizes / sizes.max() if canvas.rank == 2 else np.ones(2))).astype(int), 8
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
