"""From an analysis and its styles to a scene."""

import numpy as np

from .._arrays import Array
from .._errors import BiplotError
from .._input.frames import display_name
from .._methods.ordination import Ordination
from .._overlays.classify import mean_points
from . import axis_lines, captions, framing, levels, outlines, points, regions, samples
from .canvas import Canvas
from .checks import check
from .looks import Context, distinct_names
from .scene import Entry, Scene
from .styles import LegendStyle, PointStyle

Interval = tuple[float, float] | None
MOST_LEGEND_ENTRIES = 40
_LEGEND_LAYERS = {
    "regions": "classify()",
    "bags": "alpha_bags()",
    "ellipses": "ellipses()",
    "samples": "samples()",
    "means": "means()",
}


def build(context: Context, expand: float, xlim: Interval = None, ylim: Interval = None) -> Scene:
    check(context, final=True)
    analysis, styles, fit = context.analysis, context.styles, context.analysis.fit
    zoomed = bool(xlim or ylim) or expand < 1
    far = np.zeros(len(fit.scores), dtype=bool) if zoomed else framing.far_samples(context)
    canvas = Canvas(_bounds(context, far, expand, xlim, ylim), far)
    captions.warn_of_clump(fit)
    _open_top_lanes(canvas, context)
    regions.class_regions(canvas, context)
    regions.category_regions(canvas, context)
    outlines.densities(canvas, context)
    outlines.outlines(canvas, context)
    regions.stars(canvas, context)
    samples.samples(canvas, context)
    points.columns(canvas, context)
    levels.category_points(canvas, context)
    points.means(canvas, context)
    points.new_samples(canvas, context)
    axis_lines.axes(canvas, context)

    legend = styles.legend or LegendStyle()
    names = distinct_names(context.group_levels)
    entries = _group_entries(canvas, context, legend, names)
    shape_by = styles.samples.shape_by if styles.samples else None
    variables = context.panel_variables
    bounds = canvas.bounds
    if fit.rank == 1:
        bounds = np.vstack([bounds, [canvas.floor - 0.15, 0.1]])
    group_name = display_name(analysis.groups.name) if analysis.groups else ""
    notes = captions.fit_notes(fit, context.source.center) + canvas.notes
    return Scene(
        rank=fit.rank,
        bounds=bounds,
        zoomed=zoomed,
        fixed=(xlim is not None, ylim is not None),
        marks=canvas.frame("marks"),
        shapes=canvas.frame("shapes"),
        labels=canvas.frame("labels"),
        axes=tuple(canvas.axes),
        scales=canvas.scales,
        perpendiculars=canvas.perpendiculars,
        offers=canvas.offers,
        bins=canvas.bins,
        panels=tuple(distinct_names([fit.levels[at].name for at in variables]))
        * (len(variables) > 1),
        group_title=group_name if legend.title is None else legend.title,
        group_names=tuple(names),
        group_colors=tuple(context.group_colors()),
        group_entries=entries,
        shape_title=display_name(shape_by.name) if shape_by else "",
        shape_names=tuple(distinct_names(shape_by.levels)) if shape_by else (),
        shape_markers=tuple(context.shape_markers()),
        other_entries=tuple(canvas.entries[:MOST_LEGEND_ENTRIES]),
        legend_position=legend.position or "",
        title=styles.title,
        caption=" ".join(note.text for note in notes),
        brief_caption=" ".join(note.brief for note in notes if note.brief),
        dimensions=fit.dimensions,
        axis_titles=_axis_titles(fit),
        has_own_sizes=any(
            isinstance(style, PointStyle) and style.size for style in vars(styles).values()
        ),
        is_facet=len(variables) > 1,
    )


def _bounds(context: Context, far: Array, expand: float, xlim: Interval, ylim: Interval) -> Array:
    analysis, means = context.analysis, None
    if far.any() and analysis.averaged and (context.styles.means or analysis.fit.shows_means):
        means = mean_points(analysis.fit, analysis.averaged)
    bounds = framing.frame(context, far, means, expand)
    style = context.styles.category_regions
    if style and style.construction:
        bounds = regions.with_triplets(bounds, context)
    if (len(bounds) == 3 and (xlim or ylim)) or (len(bounds) == 1 and ylim):
        raise BiplotError("xlim is for one or two dimensions, and ylim for two. Zoom with expand=.")
    for at, limits in enumerate((xlim, ylim)):
        if limits:
            bounds[at] = limits
    return bounds


def _open_top_lanes(canvas: Canvas, context: Context) -> None:
    """In one dimension: names of regions, then densities, then a lane a group."""
    analysis = context.analysis
    unnamed_classes = analysis.class_regions and not (
        analysis.groups and set(analysis.class_regions.levels) <= set(analysis.groups.levels)
    )
    if analysis.region_variables or unnamed_classes:
        canvas.lane("regions", 0.5)
    if analysis.densities:
        canvas.lane("density", outlines.DENSITY_LANE)
    for code in range(len(context.group_levels)):
        canvas.lane(code, 1.0)


def _group_entries(
    canvas: Canvas, context: Context, legend: LegendStyle, names: list[str]
) -> dict[int, Entry]:
    """One entry a group, with a symbol for each layer that the legend is to show."""
    asked = [layer for layer in _LEGEND_LAYERS if getattr(legend, layer)]
    for layer in asked:
        if layer not in canvas.glyphs:
            raise BiplotError(
                f"legend({layer}=True) has nothing to show. Add .{_LEGEND_LAYERS[layer]}."
            )
    if legend.new and context.analysis.new_samples is None:
        raise BiplotError("legend(new=True) has nothing to show. Add .interpolate(new_data).")
    if context.analysis.groups is None:
        return {}
    allowed = [layer for layer in _LEGEND_LAYERS if getattr(legend, layer) is not False]
    # Unless told otherwise, a group is shown by the first of these that draws it.
    fallback = [
        layer for layer in ("samples", "means", "bags", "ellipses", "regions") if layer in allowed
    ]
    if legend.samples is False and not asked:
        fallback = []
    entries = {}
    for code, name in enumerate(names):
        drawn = [layer for layer in fallback if code in canvas.glyphs.get(layer, {})]
        layers = [layer for layer in asked if layer in drawn] or drawn[:1]
        if layers:
            entries[code] = Entry(name, tuple(canvas.glyphs[layer][code] for layer in layers))
    if len(entries) > MOST_LEGEND_ENTRIES:
        canvas.note(f"The {len(entries):,} groups are too many for a legend.")
        return {}
    return entries


def _axis_titles(fit: Ordination) -> tuple[str, ...]:
    """Name the dimensions, unless a rotation has mixed them."""
    if not np.allclose(np.abs(fit.in_view(np.eye(fit.rank))), np.eye(fit.rank)):
        return ("",) * fit.rank
    if fit.shares is None:
        return fit.dimensions
    return tuple(
        f"{name} ({share:.1%})" if share else name
        for name, share in zip(fit.dimensions, fit.shares)
    )
