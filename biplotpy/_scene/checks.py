"""Checks of the styles against a fit, so that a wrong name or count fails early."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .._errors import BiplotError
from .._input.arguments import select
from .._input.source import Source
from .._input.styles import Style, spread
from .._options import check_limit
from .._overlays import axes, categories
from .._overlays.analysis import Requests, needs_groups
from .looks import Context, labelled, outline_lines, sample_labels
from .styles import AreaStyle, AxisStyle, PointStyle, Styles

_POINT_FIELDS = ("color", "shape", "size", "opacity", "label_color", "label_size", "label_side")
_AXIS_FIELDS = (
    "color linetype linewidth opacity names label_color label_size ticks tick_labels "
    "tick_color tick_label_size"
).split()
_MOST_TRIPLET_LEVELS = 30


def check_label_count(count: int, style: PointStyle) -> None:
    limit = "max_repelled_labels" if style.label == "repel" else "max_labels"
    what = f"{count:,} labels would not be legible"
    check_limit(limit, count, what, "Choose some with label_which=")


def check_points(style: PointStyle | None, names: Sequence[Hashable] | pd.Index, what: str) -> None:
    if style is not None:
        select(style.which, names, what)
        select(style.label_which, names, what)
        for field in (*_POINT_FIELDS, "label_text"):
            if isinstance(given := getattr(style, field), Style):
                spread(given, names, None, what)


def _check_axes(style: AxisStyle | None, names: Sequence[Hashable], what: str) -> None:
    for field in _AXIS_FIELDS if style else ():
        spread(getattr(style, field), names, None, what)


def _check_area(style: AreaStyle | None, names: Sequence[Hashable], what: str) -> None:
    for field in ("color", "opacity") if style else ():
        spread(getattr(style, field), names, None, what)


def check(context: Context, final: bool) -> None:
    """Check every style. Until ``final``, one may wait for groups or for new data."""
    analysis, styles, fit = context.analysis, context.styles, context.analysis.fit
    if styles.axes:
        names = axes.needed_axes(fit, "axes()").names
        select(analysis.requests.axis_choice.which, names, "variables with an axis")
        _check_axes(styles.axes, names, "variables with an axis")
        _check_layout(context)
        if (styles.axes.vectors or styles.axes.unit_circle) and fit.rank == 1:
            raise BiplotError("vectors and unit_circle need two dimensions or three.")
    if styles.columns:
        if fit.columns is None:
            raise BiplotError(
                f"columns() styles the columns of ca(), not {fit.method}. Use axes()."
            )
        check_points(styles.columns, fit.table.numeric, "columns")
    _check_categories(context)
    _check_additions(context, final)
    if analysis.class_regions is not None:
        _check_area(styles.classify, analysis.class_regions.levels, "classes")
    if analysis.groups is not None or final:
        _check_groups(context)
    elif styles.samples and styles.samples.which is None:
        check_label_count(len(sample_labels(context)), styles.samples)
    if final:
        analysis.check_complete()


def _check_layout(context: Context) -> None:
    fit, asked = context.analysis.fit, context.analysis.requests
    layout = asked.axis_choice.layout
    if layout != "auto" and asked.translation:
        raise BiplotError(
            f'translate_axes() has put the axes in their places, so layout="{layout}" '
            "cannot. Leave one of the two out."
        )
    if layout == "rulers" and (fit.rank == 3 or fit.axes.curves):
        raise BiplotError(
            'layout="rulers" moves straight axes in the plane: a curve would read other '
            'values if it moved. Use dims=2 and axes="regression", or leave layout out.'
        )
    if layout == "center" and fit.rank == 1:
        raise BiplotError(
            'In one dimension the axes are stacked as rulers, since with layout="center" '
            "they would all be one line. Leave it out."
        )


def _check_groups(context: Context) -> None:
    analysis, styles = context.analysis, context.styles
    if samples := styles.samples:
        if analysis.groups is None and not (
            samples.which in (None, ()) or isinstance(samples.which, bool)
        ):
            raise needs_groups("samples(which=)")
        select(samples.which, context.group_levels, "groups")
        for field in _POINT_FIELDS:
            if field == "shape" and context.shape_markers():
                continue
            context.by_sample(getattr(samples, field), None, np.arange(1))
        check_label_count(len(sample_labels(context)), samples)
    if styles.means:
        if analysis.averaged is None:
            raise needs_groups("means()")
        check_points(styles.means, analysis.averaged.levels, "classes")
    asked = analysis.requests
    for style, levels in (
        (styles.bags, len(asked.bags.alphas) if asked.bags else 0),
        (
            styles.ellipses,
            len(asked.ellipses.kappas or asked.ellipses.alphas) if asked.ellipses else 0,
        ),
        (styles.density, 1),
    ):
        _check_area(style, context.group_levels, "groups")
        for line in (style.linetype, style.linewidth) if style else ():
            outline_lines(line, levels, context, [None] * levels)


def _check_categories(context: Context) -> None:
    analysis, styles, fit = context.analysis, context.styles, context.analysis.fit
    if styles.category_points:
        categories.chosen_variables(fit, None, "category_points()")
        names = [own.name for own in fit.levels]
        check_points(styles.category_points, names, "categorical variables")
    if style := styles.category_regions:
        levels = [fit.levels[at].levels for at in analysis.region_variables]
        if style.color and style.color.keys:
            spread(style.color, [name for own in levels for name in own], None, "levels")
        for at in analysis.region_variables:
            context.level_colors(at)
        most = max(map(len, levels), default=0)
        if style.construction and (fit.rank != 2 or most > _MOST_TRIPLET_LEVELS):
            raise BiplotError(
                "construction=True draws the triplets of levels in two dimensions, for up "
                f"to {_MOST_TRIPLET_LEVELS} levels. Leave it out."
            )


def _check_additions(context: Context, final: bool) -> None:
    analysis, styles = context.analysis, context.styles
    if styles.new_samples and analysis.new_samples:
        index = analysis.new_samples.rows.index
        check_points(styles.new_samples, index, "new samples")
        check_label_count(
            len(labelled(styles.new_samples, index, "new samples")), styles.new_samples
        )
    elif styles.new_samples and final:
        raise BiplotError("new_samples() styles new samples. Add .interpolate(new_data).")
    if styles.new_axes and analysis.new_variables and analysis.new_variables.axes.names:
        names = analysis.new_variables.axes.names
        select(analysis.requests.new_axis_choice, names, "new variables")
        _check_axes(styles.new_axes, names, "new variables")
    elif styles.new_axes and final:
        raise BiplotError(
            "new_axes() styles the axes of new variables, and there are none. Add "
            ".interpolate(new_variables=...) with numeric columns."
        )


def check_before_fit(source: Source, asked: Requests, styles: Styles) -> None:
    """Check the names that are known while there is no ordination yet."""
    chosen = asked.axis_choice.which
    select(chosen, source.names, "variables")
    if styles.samples is not None and not isinstance(styles.samples.label_which, np.ndarray):
        select(styles.samples.label_which, source.index, "samples")
    groups, averaged = source.groups or source.classes, source.classes or source.groups
    if groups is None or averaged is None or asked.hierarchy:
        return
    for layer in (asked.bags, asked.ellipses, asked.density, styles.samples):
        select(layer and layer.which, groups.levels, "groups")
    for area in (styles.bags, styles.ellipses, styles.density):
        _check_area(area, groups.levels, "groups")
    check_points(styles.means, averaged.levels, "classes")
