"""The layer that styles the samples, by group or by row, and labels them."""

from collections.abc import Hashable
from copy import copy
from dataclasses import field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, automatic_labels, palette
from ..._canvas.coincident import site_codes
from ..._canvas.parts import OptionalLabels
from ..._errors import BiplotError
from ..._input import Factor, Source, display_name
from ..._input.arguments import select
from ..._input.styles import values_by_name
from .. import Context, DrawingPlan
from ..analysis import needs_groups
from ..styles import PointStyle, restyled, row_choice, row_texts, unpack_label
from ..variables.new_variables import added_variables
from . import point_layer
from .color_and_size import checked_mapping, shading, sizing
from .sample_marks import draw_samples, is_about_levels
from .trajectories import join_samples, ranks_of

_MOST_SITES = 30
_MOST_COLORS = 8
_GROUP_STYLES = "which", "color", "shape", "color_by", "shape_by", "connected"


class SamplePoints(point_layer.PointLayer[None]):
    call = "samples"

    # These are the columns of the data, or None, that ``connected`` and ``order_by`` have named.
    joining_columns: dict[str, Hashable] = field(default_factory=dict)

    def claimed_columns(self) -> dict[Hashable, str]:
        uses = self.joining_columns.items()
        return {name: f"given as {what}" for what, name in uses if name is not None}

    def restyled_for(
        self, source: Source, shape_by: Any, color_by: Any, size_by: Any, **given: Any
    ) -> "SamplePoints":
        """As ``restyled``, with the arguments that have a value for each row."""
        given = unpack_label(given, source)
        joining = [what for what in ("connected", "order_by") if given[what] is not None]
        columns = self.joining_columns | {what: source.column_name(given[what]) for what in joining}
        by_row = {
            "label_which": row_choice(source, given.pop("label_which"), "label_which"),
            "label_text": row_texts(source, given.pop("label_text")),
            "color_by": checked_mapping(source, color_by, "color_by"),
            "size_by": checked_mapping(source, size_by, "size_by"),
        }
        if shape_by is not None:
            by_row["shape_by"] = source.factor(shape_by, "shape_by", "Shape").with_missing_level()
        if not isinstance(given["connected"], bool | None):
            by_row["connected"] = source.labels(given.pop("connected"), "connected")
        by_row["order_by"] = ranks_of(source, given.pop("order_by"))
        style = restyled(self.style, by_row, **given)
        if by_row["order_by"] is not None and not style.connected:
            raise BiplotError(
                "order_by is the order in which samples are joined. Give connected too."
            )
        # With a second factor, these styles apply to its levels and not to the groups.
        for name in ("color", "shape"):
            if getattr(style, f"{name}_by") is not None and (setting := getattr(style, name)):
                style = restyled(style, {name: replace(setting, fitting=None)})
        return SamplePoints(style=style, joining_columns=columns)

    def has_values_by_row(self, source: Source) -> bool:
        style = self.style
        by_row = (
            style.label_which,
            style.label_text,
            style.shape_by,
            style.color_by,
            style.size_by,
            style.connected,
            style.order_by,
        )
        # A text is the name of a measure, or a label that a later table may have too.
        if not all(value is None or isinstance(value, bool | str) for value in by_row):
            return True
        settings = filter(None, (getattr(style, name) for name in point_layer.POINT_FIELDS))
        return any(len(setting.values) == len(source.index) for setting in settings)

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        if not isinstance(self.style.label_which, np.ndarray):
            select(self.style.label_which, source.index, "samples")
        if groups is not None:
            select(self.style.which, groups.levels, "groups")

    def check(self, context: Context, final: bool) -> None:
        style, has_groups = self.style, context.analysis.groups is not None
        if not self.is_requested:
            return
        if style.color_by is not None:
            shading(context, style.color_by, style.color)
        if style.size_by is not None:
            sizing(context, style.size_by, style.size)
        if has_groups or final:
            if not (has_groups or style.which in (None, ()) or isinstance(style.which, bool)):
                raise needs_groups("samples(which=)")
            select(style.which, context.group_levels, "groups")
            self._shape_markers()
            for name in point_layer.POINT_FIELDS:
                if getattr(style, f"{name}_by", None) is None:  # Otherwise it styles that factor.
                    context.by_sample(getattr(style, name), None, np.arange(1))
        if has_groups or final or style.which is None:
            point_layer.check_label_count(len(_asked_labels(context, style)), style)

    def _shape_markers(self) -> list[str]:
        """The shape of each level of ``shape_by``, which ``shape`` then styles."""
        style = self.style
        if style.shape_by is None:
            return []
        levels = style.shape_by.levels
        if len(levels) > len(palette.MORE_SHAPES):
            raise BiplotError(
                f"shape_by has {len(levels):,} levels, and only {len(palette.MORE_SHAPES)} "
                "shapes can be told apart. Merge some, or show them by colour with groups=."
            )
        default = list(palette.MORE_SHAPES[: len(levels)])
        return values_by_name(style.shape, levels, default, "levels")

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        super().plan(plan, context)
        style, analysis, n_groups = self.style, context.analysis, len(context.group_levels)
        plan.shape_by, plan.shape_markers = style.shape_by, self._shape_markers()
        colors = palette.colors(n_groups)
        if analysis.groups is None and any(not levels.axis for levels in analysis.fit.levels):
            colors = [palette.GREY]  # The colours are kept for the levels.
        is_overridden = style.color_by is not None or context.is_by_row(style.color)
        plan.group_colors = context.by_group(None if is_overridden else style.color, colors)
        plan.has_user_sizes |= style.size_by is not None
        plan.draws_samples = bool(len(select(style.which, context.group_levels, "groups")))
        has_shapes = (
            len(analysis.fit.table) <= palette.MAX_WITH_SHAPES or style.color_by is not None
        )
        shape = None if context.is_by_row(style.shape) or plan.shape_markers else style.shape
        plan.group_shapes = context.by_group(shape, palette.shapes(n_groups) if has_shapes else "o")
        plan.framed_rows.append(_asked_labels(context, style))
        plan.lanes += [(code, 1.0) for code in range(n_groups)]

    def draw(self, canvas: Canvas, context: Context) -> None:
        style, places = self.style, context.sample_places(canvas)
        if context.analysis.groups is None and style.color is None and style.color_by is None:
            style = replace(style, color_by=context.plan.sample_values)
        chosen = select(style.which, context.group_levels, "groups")
        is_shown = np.isin(np.arange(len(context.group_levels)), chosen)[context.group_codes]
        for hidden in context.plan.hidden_rows:
            is_shown[hidden] = False
        rows, shapes = np.flatnonzero(is_shown), context.plan.group_shapes
        ink = "" if style.color_by is None else palette.AXIS_TEXT
        canvas.glyphs["samples"] = {
            int(code): Glyph("point", ink, shape="o" if style.shape_by else shapes[code])
            for code in chosen
        }
        if len(rows) and style.color_by is None and _needs_key(context):
            glyph = Glyph("point", ink or context.plan.group_colors[0], shapes[0])
            fit = context.analysis.fit
            title = fit.family.words.row.replace("row", "sample").capitalize()
            if fit.columns is not None and fit.external is None:
                title = display_name(fit.table.index.name or "Rows")
            canvas.entries.append(Entry(title, (glyph,), "samples"))
        if style.connected:
            join_samples(canvas, context, style, places, rows)
        sizes = draw_samples(canvas, context, style, places, rows)
        _label(canvas, context, style, places, rows, sizes)


def colored_by_second_table(context: Context) -> Context:
    """Draw samples without groups in the colours of a second table's only categorical variable.

    The groups of the analysis stay as they are, so this is done only if no layer would use them.
    """
    analysis, added = context.analysis, added_variables(context.analysis)
    factors = [factor for factor in added.factors if factor.name in added.titles]
    # Constraints come before covariates.
    factors = [f for f in factors if added.titles[f.name] == added.titles[factors[0].name]]
    if analysis.groups is not None or len(factors) != 1 or analysis.fit.cases is not None:
        return context
    uses_groups = any(layer.draws_groups and layer.is_requested for layer in analysis.layers)
    style = analysis.layers[SamplePoints].style
    is_styled = any(getattr(style, part) is not None for part in _GROUP_STYLES)
    is_styled |= any(given and len(given.values) > 1 for given in (style.size, style.opacity))
    if is_styled or uses_groups or len(factors[0].levels) > _MOST_COLORS:
        return context
    colored = copy(analysis)
    colored.groups = factors[0].with_missing_level()
    return replace(context, analysis=colored)


def _needs_key(context: Context) -> bool:
    """Whether samples without groups have no key, though other things in the biplot do."""
    analysis, added = context.analysis, added_variables(context.analysis)
    has_keys = added.titles or context.plan.arrow_choice or context.plan.has_columns
    return bool(has_keys) and analysis.groups is None


def _asked_labels(context: Context, style: PointStyle) -> Array:
    """The positions of the samples whose labels the user has asked for."""
    fit = context.analysis.fit
    rows = fit.table.pick(style.label_which if point_layer.has_labels(style) else False)
    if isinstance(style.label_text, pd.Series):
        rows = rows[style.label_text.notna().to_numpy()[fit.table.rows][rows]]
    if len(rows):
        shown = select(style.which, context.group_levels, "groups")
        rows = rows[np.isin(context.group_codes[rows], shown)]
    return rows


def _label(
    canvas: Canvas, context: Context, style: PointStyle, places: Array, rows: Array, sizes: Array
) -> None:
    fit, chosen = context.analysis.fit, _asked_labels(context, style)
    offer: dict[str, Any] = {}
    predicted_rows = context.plan.read_rows
    is_automatic = style.label is None and not point_layer.has_labels(style)
    if (
        is_automatic
        and predicted_rows is not None
        and len(predicted_rows) <= point_layer.FEW_POINTS
    ):
        chosen = predicted_rows
    chosen = chosen[np.isin(chosen, rows)]
    if is_automatic and not len(chosen) and len(rows):
        chosen, offer = _optional_labels(canvas, context, rows)
    texts = fit.table.index[chosen]
    is_bold = np.isin(chosen, np.concatenate([[], *context.plan.bold_rows]))
    if offer and is_bold.any():
        offer["offer"] = np.where(is_bold, "", offer["offer"])
    if isinstance(style.label_text, pd.Series):
        texts = style.label_text.iloc[fit.table.rows].iloc[chosen]
    colors = context.by_sample(style.label_color, "", chosen)
    ink = "" if style.color_by is None else palette.AXIS_TEXT
    size = palette.LABEL_SIZE + (1 if len(fit.table) <= 2 * point_layer.FEW_POINTS else 0)
    # Default labels must not outweigh the points.
    if offer and fit.columns is None and not context.plan.ranks_samples:
        size -= 0.5
    canvas.label(
        "sample",
        places[chosen],
        text=[display_name(text) for text in texts],
        group=context.group_codes[chosen],
        color=np.where(colors == "", ink, colors),
        exact_color=colors != "",
        size=context.by_sample(style.label_size, size, chosen),
        side=context.by_sample(style.label_side, "", chosen),
        clearance=sizes[chosen]
        + point_layer.LETTER_WIDTH * context.by_sample(style.label_offset, 0.0, chosen),
        mode=style.label_mode,
        bold=is_bold,
        first=is_bold,
        **offer,
    )


def _optional_labels(canvas: Canvas, context: Context, rows: Array) -> tuple[Array, dict[str, Any]]:
    """The samples that are named if there is room, with the columns that say so."""
    fit = context.analysis.fit
    # The names of many sites would leave no room for a second table.
    are_sites = len(rows) > _MOST_SITES and added_variables(context.analysis).titles
    if (fit.columns is not None and not are_sites) or context.plan.ranks_samples:
        shares = point_layer.contributions(fit.scores, fit.table.masses)[rows]
        noun, choice = "rows", "those that contribute most"
        if fit.columns is None:
            preferred = np.concatenate([[], *context.plan.bold_rows, *context.plan.preferred_rows])
            shares += np.isin(rows, preferred)
            noun, choice = f"{fit.family.words.row}s", "the outermost"
        first = point_layer.highest_priority(shares)[: context.plan.most_named]
        canvas.offers["sample"] = OptionalLabels(len(rows), noun, choice, True)
        return rows[first], {"offer": "ranked", "priority": shares[first]}
    has_room = canvas.rank == 2 and not (context.plan.panels or context.plan.has_requested_labels)
    if not (has_room and automatic_labels.has_real_names(fit.table.index)):
        return rows[:0], {}
    canvas.offers["sample"] = OptionalLabels(len(rows), "samples", "the outermost", False)
    if not len(rows := rows[~canvas.far[rows]]):
        return rows, {}
    priority = automatic_labels.outermost(fit.scores[rows])
    if len(rows) > automatic_labels.MAX_NAMED:  # One label must not stand for a whole stack.
        sites = site_codes(fit.scores[rows])
        priority[np.bincount(sites)[sites] > 1] = 0
    if is_about_levels(context):  # Then all the samples are labelled, or none.
        priority[:] = 0
    is_few = len(rows) <= automatic_labels.MAX_NAMED and not context.plan.fades_samples
    is_offered = (priority > 0) | is_few
    return rows[is_offered], {"offer": "all or first", "priority": priority[is_offered]}
