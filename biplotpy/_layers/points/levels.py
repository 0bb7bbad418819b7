"""The layer that draws the levels of categorical variables, fitted or added, as points."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._errors import BiplotError
from ..._geometry import power_diagram
from ..._input import Factor, Source, display_name, label_index
from ..._input.arguments import select
from ..._input.styles import Style, values_by_name
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import level_index
from .. import Analysis, Context
from ..regions.categories import chosen_variables, level_text, panel_text
from ..styles import PointStyle
from ..variables.new_variables import added_variables
from ..variables.placement import by_case
from .emphasis import Candidates, EmphasisLayer
from .point_layer import POINT_FIELDS, check_points, contributions, named_points

_VARIABLES = "categorical variables"
# The levels of a second table stand out from the samples.
_EXTERNAL_SIZE, _EXTERNAL_SHAPES = 3.4, "DsXv*pP"
_CENTROID = Glyph("point", shape="X", size=4.2, edge=palette.INK)
_ALWAYS_NAMED = 12  # So few levels of a second table are all named.
_MAX_STRONG_LINES = 8  # More lines between ordered levels are faint, so as not to hide the points.


class LevelPoints(EmphasisLayer[None]):
    call = "category_points"

    def check(self, context: Context, final: bool) -> None:
        if self.is_requested:
            self._styles(context.analysis)
        if self.emphasis.color_by is not None:
            self.emphasis.check(_candidates(context.analysis))
        if context.plan.panels and (self.emphasis.top or self.emphasis.color_by is not None):
            raise BiplotError(
                "With regions or stars, every level of a variable is drawn in the colour of its "
                "own region. Leave top and color_by out of category_points()."
            )

    def _styles(self, analysis: Analysis) -> tuple[PointStyle, PointStyle]:
        """The checked style of the fitted variables, and that of the added ones."""
        fitted, added = analysis.fit.levels, added_variables(analysis).levels
        if self.is_requested and not added:
            chosen_variables(analysis.fit, None, "category_points()")
            check_points(self.style, [levels.name for levels in fitted], _VARIABLES)
        if not added:
            return self.style, PointStyle()
        names = [levels.name for levels in (*fitted, *added)]
        return _split_style(self.style, names, len(fitted))

    def extent(self, analysis: Analysis) -> list[Array]:
        return [levels.points for levels in analysis.fit.levels if not levels.axis]

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, added = context.analysis.fit, added_variables(context.analysis).levels
        style, added_style = self._styles(context.analysis)
        picked = self._emphasis(canvas, context, style, added_style)
        if context.plan.panels:
            _points_in_panels(canvas, context, replace(self, style=style))
        elif any(self.is_requested or not levels.axis for levels in fit.levels):
            _draw_levels(canvas, context, style, *picked, are_added=False)
        if added:
            _draw_levels(canvas, context, added_style, *picked, are_added=True)

    def _emphasis(
        self, canvas: Canvas, context: Context, *styles: PointStyle
    ) -> tuple[Array, dict[str, Array]]:
        """Mark the fitted and the added levels that are drawn, and give any colours of theirs."""
        analysis, emphasis = context.analysis, self.emphasis
        parts = analysis.fit.levels, added_variables(analysis).levels
        sizes = [len(levels.levels) for variables in parts for levels in variables]
        if emphasis.top is None and emphasis.color_by is None:
            return np.ones(sum(sizes), dtype=bool), {}
        is_named = [
            np.isin(np.arange(len(part)), select(style.which, [v.name for v in part], _VARIABLES))
            for part, style in zip(parts, styles)
        ]
        is_chosen, points = np.concatenate(is_named).repeat(sizes), _candidates(analysis)
        is_kept, look = emphasis.kept(points, is_chosen), Glyph("point", shape="s", size=2.8)
        emphasis.note_choice(canvas, "level", int(is_chosen.sum()))
        return is_kept, emphasis.color_columns(canvas, context, points, is_kept, look)


def _candidates(analysis: Analysis) -> Candidates:
    """The levels of the fit, and then the added ones."""
    fit, added = analysis.fit, added_variables(analysis)
    variables = (*fit.levels, *added.levels)
    masses = [np.bincount(factor.codes, fit.table.masses) for factor in fit.table.factors]
    for factor in added.factors:
        masses.append(np.bincount(factor.codes + 1, by_case(fit).table.masses)[1:])
    index, shares = level_index(variables), np.concatenate(masses)
    points = np.vstack([levels.points for levels in variables])
    labels = [label_index(index), *(label_index(index.get_level_values(part)) for part in (1, 0))]
    own = {"abundance": shares, "contribution": contributions(points, shares)}
    return Candidates(analysis, "level", labels, own)


def _split_style(
    style: PointStyle, names: list[Hashable], n_fitted: int
) -> tuple[PointStyle, PointStyle]:
    """Share a style out between the first variables, which were fitted, and the added ones."""
    parts = slice(n_fitted), slice(n_fitted, None)
    changes: tuple[dict[str, Any], dict[str, Any]] = {}, {}
    for field in ("which", "label_which"):
        if (given := getattr(style, field)) is not None:
            is_chosen = np.isin(np.arange(len(names)), _selected_positions(given, names, n_fitted))
            for change, part in zip(changes, parts):
                change[field] = tuple(is_chosen[part].tolist())
    for field in POINT_FIELDS:
        if (given := getattr(style, field)) is not None:
            is_short = given.keys is None and 1 < len(given.values) == n_fitted
            styled_names = names[:n_fitted] if is_short else names
            values = values_by_name(given, styled_names, None, _VARIABLES)
            for change, part in zip(changes, parts):
                pairs = {k: v for k, v in zip(names[part], values[part]) if v is not None}
                change[field] = Style(field, tuple(pairs.values()), tuple(pairs))
    # A choice among the fitted variables alone leaves the added ones as they were.
    is_left = style.which is not None and not any(changes[1]["which"])
    return replace(style, **changes[0]), PointStyle() if is_left else replace(style, **changes[1])


def _selected_positions(which: Any, names: list[Hashable], n_fitted: int) -> Array:
    """The positions of the selected variables. A mask may cover only the fitted ones."""
    is_many = isinstance(which, tuple | pd.Series)
    is_short = is_many and len(which) == n_fitted and pd.api.types.infer_dtype(which) == "boolean"
    return select(which, names[:n_fitted] if is_short else names, _VARIABLES)


def _has_order(factor: Factor, source: Source) -> bool:
    """Whether a fitted variable is an ordered Categorical, or a complete column of numbers."""
    return factor.ordered or (factor.name in source.position and factor.missing_code < 0)


def _level_texts(variables: Sequence[Levels], others: Sequence[Levels]) -> list[str]:
    """Each level's text, with its variable if another has a level of that name."""
    every = {id(levels): levels for levels in (*variables, *others)}.values()
    repeats = Counter(display_name(level).lower() for levels in every for level in levels.levels)
    return [
        level_text(levels.name, level, repeats[display_name(level).lower()] > 1)
        for levels in variables
        for level in levels.levels
    ]


def _draw_levels(
    canvas: Canvas,
    context: Context,
    style: PointStyle,
    is_kept: Array,
    point_colors: dict[str, Array],
    are_added: bool,
) -> None:
    """Draw the fitted or the added levels. ``is_kept`` and ``point_colors`` cover them all."""
    fit, added = context.analysis.fit, added_variables(context.analysis)
    n_fitted = sum(len(levels.levels) for levels in fit.levels)
    if are_added:
        variables, n_earlier, own = added.levels, len(fit.levels), slice(n_fitted, None)
        masses: list[Array] = [np.ones(len(levels.levels)) for levels in variables]
        ordered = [factor.ordered for factor in added.factors]
    else:
        variables, n_earlier, own = fit.levels, 0, slice(n_fitted)
        masses = [np.bincount(factor.codes, fit.table.masses) for factor in fit.table.factors]
        ordered = [_has_order(factor, context.source) for factor in fit.table.factors]
    is_kept = is_kept[own]
    names = [levels.name for levels in variables]
    owners = np.repeat(np.arange(len(variables)), [len(levels.levels) for levels in variables])
    in_ink = context.analysis.groups is not None or n_earlier > 0
    size = float(np.interp(len(owners), [40, 150], [2.8, 2.0]))
    looks = [
        Glyph("point", color, shape, size)
        for color, shape in _symbols(context, len(variables), n_earlier, in_ink)
    ]
    is_external = [name in added.titles for name in names]
    shapes = cycle(sorted(_EXTERNAL_SHAPES, key=context.plan.group_shapes.__contains__))
    for position in np.flatnonzero(is_external):
        color = added.colors(names[position])[1]
        looks[position] = Glyph("point", color, next(shapes), _EXTERNAL_SIZE)
    if are_added:
        # Hollow symbols tell supplementary variables from those of the fit.
        looks = [replace(look, hollow=not filled) for look, filled in zip(looks, is_external)]
    if point_colors:  # The shapes alone then tell the variables apart.
        looks = [replace(look, color=palette.AXIS_TEXT) for look in looks]
    parts = [canvas.place(levels.points, ("levels", levels.name)) for levels in variables]
    points = np.vstack([levels.points for levels in variables])
    colors = values_by_name(style.color, names, [look.color for look in looks], _VARIABLES)
    chosen = select(style.which, names, _VARIABLES)
    has_line = [is_ordered and len(part) > 2 for is_ordered, part in zip(ordered, parts)]
    is_whole = np.bincount(owners, ~is_kept) == 0
    joined = [v for v in chosen if has_line[v] and is_whole[v] and canvas.rank > 1]
    entries, groups = [display_name(name) for name in names], context.analysis.groups
    group_codes = np.full(len(owners), -1)
    if groups is not None and groups.name in names and groups.name in added.titles:
        # This variable colours the samples, so each centroid takes the colour of its own.
        coloring = names.index(groups.name)
        entries[coloring], looks[coloring] = "Centroid", _CENTROID
        group_codes[owners == coloring] = np.arange(len(parts[coloring]))
    for variable in joined:
        canvas.shape(
            "order",
            [parts[variable]],
            encloses_samples=True,
            color=colors[variable],
            opacity=0.7 if len(joined) <= _MAX_STRONG_LINES else 0.22,
            linewidth=0.4,
            entry=entries[variable],
        )
    if joined:
        canvas.note("Lines join ordered levels.", "")
    # The levels of a second table are named before the species.
    priority = contributions(points, np.concatenate(masses)) + 2 * np.array(is_external)[owners]
    glyphs = named_points(
        canvas,
        "level",
        style,
        np.vstack(parts),
        names,
        looks,
        owners=owners,
        entries=entries,
        groups=group_codes,
        texts=_level_texts(variables, fit.levels),
        label=True,
        priority=None if all(is_external) and len(owners) <= _ALWAYS_NAMED else priority,
        label_size=palette.LABEL_SIZE + (1 if len(owners) <= 30 else 0),
        is_heading=all(is_external),
        is_kept=is_kept,
        colors={column: values[own] for column, values in point_colors.items()},
    )
    drawn = [variable for variable in glyphs if is_kept[owners == variable].any()]
    canvas.entries += [Entry(entries[variable], (glyphs[variable],)) for variable in drawn]


def _points_in_panels(canvas: Canvas, context: Context, layer: LevelPoints) -> None:
    """Each panel's own levels. Regions alone carry their names, and need no points."""
    analysis = context.analysis
    names = [levels.name for levels in analysis.fit.levels]
    for variable in context.plan.panels:
        if not (layer.is_requested or variable in context.plan.joined):
            continue
        levels = analysis.fit.levels[variable]
        places = canvas.place(levels.points, "levels")
        named = variable not in context.plan.shaded or analysis.fit.geometry.has_cells
        is_outside = _is_outside_own_region(levels) & (variable in context.plan.shaded)
        for code, color in enumerate(context.plan.level_colors[variable]):
            look = Glyph("point", color, "D", 3.0, palette.INK)
            if is_outside[code]:
                look = Glyph("point", color, "D", 3.0, hollow=True)
            drawn = named_points(
                canvas,
                "level",
                layer.style,
                places[[code]],
                names,
                [look] * len(names),
                owners=np.array([variable]),
                texts=[panel_text(analysis.fit, levels.name, levels.levels[code])],
                label=named or is_outside[code],
                panel=context.panel_of(variable),
            )
        canvas.note("Diamonds are the levels.", "")
        if is_outside.any() and variable in drawn:
            canvas.note(
                "A hollow level lies outside its own region: read the regions, "
                "not the nearest level.",
                "Hollow levels lie outside their regions.",
            )


def _is_outside_own_region(levels: Levels) -> Array:
    """Mark the levels whose points are drawn where another level is predicted."""
    return levels.read(levels.points) != power_diagram.owners(levels.sites, levels.offsets)


def _symbols(
    context: Context, n_variables: int, n_earlier: int, in_ink: bool
) -> list[tuple[str, str]]:
    """A colour and shape for each categorical variable, which no other one has.

    With ``in_ink`` they are black, which leaves the colours to the groups, until no shape is left.
    """
    taken = set(context.plan.group_shapes[:4]) | {"o"}
    shapes = [shape for shape in palette.FILLED_SHAPES if shape not in taken]
    symbols = []
    for variable in range(n_earlier, n_earlier + n_variables):
        rounds, shape_index = divmod(variable, len(shapes))
        if not in_ink:  # Each cycle through the shapes starts on another colour.
            color = palette.colors(1, shape_index + rounds * len(shapes))[0]
        elif rounds == 0:
            color = palette.INK
        else:
            color = palette.colors(1, context.used_colors + rounds - 1)[0]
        symbols.append((color, shapes[shape_index]))
    return symbols
