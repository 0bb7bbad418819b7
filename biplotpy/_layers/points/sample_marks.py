"""Draw the samples as points, as stacks of coincident points, or as bins."""

from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, evenly_spaced_rows
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.bins import binned
from ..._canvas.coincident import Stacks, site_codes, stacks
from ..._errors import BiplotError, counted
from ..._input import display_name
from .. import Context
from ..diagnostics.measures import measures_of
from ..regions.categories import cells, is_misplaced
from ..styles import PointStyle
from .color_and_size import Shading, shading, sizing
from .point_layer import FEW_POINTS

MAX_POINTS = 50_000
_MAX_SIZED = 10_000
_MAX_STACKS = 2_000  # Fewer distinct positions are drawn as points, whatever the number of rows.
_MAX_COUNTS = 24  # At most this many stacks are labelled with their count.
_LARGE_STACK = 3  # A pair hardly looks larger, so the caption need not explain it.


def draw_samples(
    canvas: Canvas, context: Context, style: PointStyle, places: Array, rows: Array
) -> Array:
    """Draw some rows, and give the size of the symbol at the place of every row."""
    sizes = np.full(len(places), palette.size_and_opacity(len(rows))[0])
    shades = None if style.color_by is None else shading(context, style.color_by, style.color)
    if shades is not None and len(rows):
        canvas.ramp = shades.ramp or canvas.ramp
        shades.explain(canvas, rows, "sample")
    thinned = evenly_spaced_rows(rows, MAX_POINTS)
    if len(rows) <= MAX_POINTS or site_codes(places[thinned]).max() < _MAX_STACKS:
        sizes[rows] = _sample_marks(canvas, context, style, shades, places, rows)
    elif canvas.rank == 3 or style.size_by is not None:  # A bin cannot show depth or size.
        drawn = evenly_spaced_rows(rows, MAX_POINTS if style.size_by is None else _MAX_SIZED)
        canvas.note(f"{len(drawn):,} of the {len(rows):,} samples are drawn.", kind="omission")
        sizes[drawn] = _sample_marks(canvas, context, style, shades, places, drawn)
    else:
        _draw_bins(canvas, context, shades, places, rows)
    return sizes


def _sample_marks(
    canvas: Canvas,
    context: Context,
    style: PointStyle,
    shades: Shading | None,
    places: Array,
    rows: Array,
) -> Array:
    """Draw a mark for each row, and give the size of the symbol at its place."""
    fit = context.analysis.fit
    columns: dict[str, Any] = {
        "group": context.group_codes[rows],
        "shape": context.by_sample(
            None if style.shape_by else style.shape, context.plan.group_shapes, rows
        ),
        "color": np.full(len(rows), "", dtype=object),
    }
    if shades is not None:
        columns |= shades.columns(rows)
    elif context.is_by_row(style.color):
        columns["color"] = context.by_sample(style.color, "", rows)
    if style.shape_by is not None:
        columns["shape_level"] = style.shape_by.codes[fit.table.rows][rows]
    if context.plan.hollow_rows:
        columns["hollow"] = np.isin(rows, np.concatenate(context.plan.hollow_rows))
    stacked = _stacks(context, places[rows], rows, columns)
    n_symbols = len(rows) if stacked is None else len(stacked.rows)
    size, opacity = palette.size_and_opacity(n_symbols * max(len(context.plan.panels), 1))
    if context.plan.fades_samples:
        opacity *= 0.55
    if context.analysis.groups is None and is_about_levels(context):
        # The samples are only the background of the levels.
        opacity *= 0.65 if n_symbols <= 100 else 0.35
    if context.plan.replaces_axes and n_symbols > 100:
        opacity *= 0.7  # The names of the variables will lie among them.
    if shades is not None:
        opacity = max(opacity, 0.7)  # Fainter colours would not match the colour bar.
    sizes, hidden = _sizes(canvas, context, style, size, rows), canvas.far[rows]
    order = np.arange(len(rows))
    if style.size_by is not None:
        order = np.argsort(-sizes, kind="stable")  # Large points go first, and cover no small one.
        opacity = min(opacity, 0.75)
        if stacked is not None:
            _label_stacks(canvas, context, stacked, places[rows], sizes, False)
    elif fit.cases is not None:
        sizes *= 3.4 * np.sqrt(fit.table.masses[rows] / fit.table.masses.max())
        opacity = 0.55
        canvas.note("A cell's area is proportional to its count.", "Areas are counts.")
    elif stacked is not None:
        resized = style.size is None and context.sample_predictivity is False
        if resized:
            sizes[stacked.rows] = stacked.sizes(size)
            opacity = min(opacity, 0.6) if stacked.totals[0] >= 10 else opacity
        hidden = hidden | ~np.isin(order, stacked.rows)
        _label_stacks(canvas, context, stacked, places[rows], sizes, resized)
    sizes *= _size_factors(canvas, context, rows)
    columns |= {
        "row": rows,
        "size": sizes,
        "opacity": context.by_sample(style.opacity, opacity, rows),
        "hidden": hidden,
        "of_sample": np.ones(len(rows), dtype=bool),
    }
    far = canvas.far[rows]
    canvas.mark("far", places[rows[far]], **_take_rows(columns, far))
    if len(rows) > MAX_POINTS:
        order = order[~hidden[order]]
    columns = _take_rows(columns, order)
    columns["name"] = [display_name(label) for label in fit.table.index[rows[order]]]
    _mark_in_panels(canvas, context, style, places, columns)
    if fit.geometry.has_cells:
        _ring_the_misplaced(canvas, context, places, rows[~hidden], sizes[~hidden], opacity)
    return sizes


def _sizes(canvas: Canvas, context: Context, style: PointStyle, usual: float, rows: Array) -> Array:
    if style.size_by is None:
        return context.by_sample(style.size, usual, rows).astype(float)
    key, values = sizing(context, style.size_by, style.size)
    canvas.size_key = key if len(rows) else None
    if n_missing := int(np.isnan(values[rows]).sum()):
        canvas.note(f"Drawn at the least size: {counted(n_missing, 'sample')} with no {key.title}.")
    return key.sizes_of(values[rows])


def is_about_levels(context: Context) -> bool:
    """Whether many levels are drawn among the samples."""
    count = sum(len(levels.levels) for levels in context.analysis.fit.levels if not levels.axis)
    return count > FEW_POINTS and not context.plan.panels


def _take_rows(columns: dict[str, Any], chosen: Array) -> dict[str, Any]:
    return {name: values[chosen] for name, values in columns.items()}


def _stacks(context: Context, places: Array, rows: Array, looks: dict[str, Any]) -> Stacks | None:
    fit = context.analysis.fit
    if fit.cases is not None or fit.columns is not None or fit.rank == 1:
        return None
    # Numbers that differ too little for another colour share a symbol.
    visible = [name for name in looks if name != "value"]
    kinds = pd.DataFrame(looks).groupby(visible, sort=False).ngroup().to_numpy()
    counts = None if fit.table.frequencies is None else fit.table.frequencies[rows]
    return stacks(places, kinds, counts)


def _label_stacks(
    canvas: Canvas, context: Context, stacked: Stacks, places: Array, sizes: Array, resized: bool
) -> None:
    """Write the number of each stack, or of the fullest, and say how they are shown."""
    fit = context.analysis.fit
    # Fractions, and weights of measured rows such as populations, are no numbers of samples.
    if fit.has_fractional_weights or (fit.table.weights is not None and not fit.table.factors):
        if resized:
            canvas.note("A point's area is its weight.", "Areas are weights.")
        return
    totals, n_stacks = stacked.totals, int(np.count_nonzero(stacked.totals > 1))
    if resized:  # Among many stacks, size alone shows the small ones well enough.
        few = n_stacks <= _MAX_COUNTS and len(totals) <= 2 * _MAX_COUNTS
        few &= not is_about_levels(context)  # The names of the levels need the room.
        n_labels = n_stacks if few else int(totals[0] >= 10)
    else:
        n_labels = min(n_stacks, _MAX_COUNTS)
    at_site = pd.Series(sizes).groupby(site_codes(places)).transform("max").to_numpy()
    canvas.label(
        "count",
        places[stacked.sites[:n_labels]],
        text=[f"×{_count_text(total)}" for total in totals[:n_labels]],
        color=palette.AXIS_TEXT,
        size=palette.TICK_SIZE,
        clearance=at_site[stacked.sites[:n_labels]],
        offer="ranked",
        priority=-1 / totals[:n_labels],
    )
    most = _count_text(totals[0])
    if not resized:
        canvas.note(
            f"Up to {most} samples coincide; × gives their number.", "×: coincident samples."
        )
    elif totals[0] >= _LARGE_STACK:
        canvas.note(
            f"Larger points hold several samples (at most {most}).",
            "Larger points hold several samples.",
        )


def _count_text(total: float) -> str:
    return f"{total:,.0f}" if total >= 100 else f"{total:.3g}"


def _size_factors(canvas: Canvas, context: Context, rows: Array) -> Array | float:
    """A factor for each sample's size."""
    if (limit := context.sample_predictivity) is False:
        return 1.0
    measures = measures_of(context.analysis)
    keys = [f"{kind}_predictivity" for kind in ("sample", "within_class_sample", "row")]
    if not (known := [key for key in keys if key in measures]):
        raise BiplotError(
            f"{context.analysis.fit.method} has no measure of how well each sample is shown. Leave "
            "sample_predictivity out."
        )
    predictivity = np.asarray(measures[known[0]])[rows]
    if limit is True:
        canvas.note("Smaller samples are less well represented.")
        return 0.2 + 1.1 * predictivity
    canvas.note(f"Small samples have predictivity below {limit:g}.")
    return np.where(predictivity < limit, 0.35, 1)


def _mark_in_panels(
    canvas: Canvas, context: Context, style: PointStyle, places: Array, columns: dict[str, Any]
) -> None:
    """Without groups, a variable's own panel colours the samples by its levels."""
    rows, table = columns["row"], context.analysis.fit.table
    is_colored = context.analysis.groups is not None or style.color or style.color_by is not None
    if is_colored or not context.plan.panels:
        canvas.mark("sample", places[rows], **columns)
        return
    for variable in context.plan.panels:
        codes = table.factors[variable].codes[rows]
        colors = np.array(context.plan.level_colors[variable])[codes]
        in_panel = columns | {"color": colors, "panel": context.panel_of(variable)}
        canvas.mark("sample", places[rows], **in_panel)
        if variable not in context.plan.joined:
            _key_levels_without_region(canvas, context, variable, codes)


def _key_levels_without_region(
    canvas: Canvas, context: Context, variable: int, codes: Array
) -> None:
    """A region's name is the key to its colour, so a level with no region needs an entry."""
    levels, colors = context.analysis.fit.levels[variable], context.plan.level_colors[variable]
    regions = cells(levels, canvas.bounds)
    for code in np.unique(codes).tolist():
        if not len(regions[code]):
            text = display_name(levels.levels[code])
            if len(context.plan.panels) > 1:
                text = f"{display_name(levels.name)}: {text}"
            canvas.entries.append(Entry(text, (Glyph("point", colors[code]),)))


def _ring_the_misplaced(
    canvas: Canvas, context: Context, places: Array, rows: Array, sizes: Array, opacity: float
) -> None:
    entry = Entry("Misplaced", (Glyph("point", palette.ALARM, size=4.4, hollow=True),))
    for variable in context.plan.panels:
        wrong = is_misplaced(context.analysis.fit, variable)[rows]
        ring = entry.glyphs[0].as_mark() | {"size": sizes[wrong] + np.minimum(sizes[wrong], 2.2)}
        panel = context.panel_of(variable)
        canvas.mark(
            "misplaced", places[rows[wrong]], opacity=opacity, panel=panel, of_sample=True, **ring
        )
        if wrong.any() and entry not in canvas.entries:
            canvas.entries.append(entry)


def _draw_bins(
    canvas: Canvas, context: Context, shades: Shading | None, places: Array, rows: Array
) -> None:
    bounds, codes = canvas.bounds, context.group_codes
    if canvas.rank == 1:
        bounds = np.vstack([bounds, [canvas.floor, 0]])
    far, near = rows[canvas.far[rows]], rows[~canvas.far[rows]]
    color = "" if shades is None else shades.columns(far)["color"]
    canvas.mark(
        "far",
        places[far],
        group=codes[far],
        color=color,
        size=0.5,
        opacity=0.5,
        hidden=True,
        of_sample=True,
    )
    if len(near) < len(places):
        places, codes = places[near], codes[near]
    values = None if shades is None else shades.values_for_bins(near)
    canvas.bins = binned(places, codes, bounds, canvas.rank == 2, values)
    if shades is not None:
        canvas.glyphs["samples"] = {}  # A bin shows neither a group's shape nor its colour.
    dense = "darker is denser" if shades is None else "each bin has their mean colour"
    canvas.note(
        f"The {len(rows):,} samples are binned: {dense}.",
        f"{len(rows):,} samples, binned.",
    )
