"""The layer of the levels of categorical variables."""

from collections import Counter
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.arguments import select
from .._input.frames import display_name
from .._input.styles import spread
from .._methods.readers import Levels
from . import palette
from .canvas import Canvas
from .looks import Context, contributions, level_text
from .points import named_points
from .scene import Entry, Glyph
from .styles import PointStyle


def category_points(canvas: Canvas, context: Context) -> None:
    analysis, style = context.analysis, context.styles.category_points
    fit, added = analysis.fit, analysis.new_variables
    if context.panel_variables:
        _points_in_panels(canvas, context)
    elif style or any(not own.axis for own in fit.levels):
        factors = fit.table.factors
        masses = [np.bincount(own.codes, fit.table.masses) for own in factors]
        ordered = [own.ordered or _has_order(own.levels) for own in factors]
        _level_points(canvas, context, fit.levels, style or PointStyle(), 0, masses, ordered)
    if added and added.levels:
        alike = [np.ones(len(own.levels)) for own in added.levels]
        ordered = [_has_order(own.levels) for own in added.levels]
        _level_points(canvas, context, added.levels, PointStyle(), len(fit.levels), alike, ordered)


def _has_order(levels: pd.Index) -> bool:
    return all(isinstance(level, Real) for level in levels) and levels.is_monotonic_increasing


def _texts(variables: Sequence[Levels], others: Sequence[Levels]) -> list[str]:
    """Each level's text, with its variable if another has a level of that name."""
    every = {id(own): own for own in (*variables, *others)}.values()
    repeats = Counter(display_name(level).lower() for own in every for level in own.levels)
    return [
        level_text(own.name, level, repeats[display_name(level).lower()] > 1)
        for own in variables
        for level in own.levels
    ]


def _level_points(
    canvas: Canvas,
    context: Context,
    variables: Sequence[Levels],
    style: PointStyle,
    skip: int,
    masses: Sequence[Array],
    ordered: Sequence[bool],
) -> None:
    names = [own.name for own in variables]
    owners = np.repeat(np.arange(len(variables)), [len(own.levels) for own in variables])
    plain = context.analysis.groups is not None or skip > 0
    size = float(np.interp(len(owners), [40, 150], [2.8, 2.0]))
    looks = [
        Glyph("point", color, shape, size)
        for color, shape in context.variable_symbols(len(variables), skip, plain)
    ]
    parts = [canvas.place(own.points, ("levels", own.name)) for own in variables]
    points = np.vstack([own.points for own in variables])
    colors = spread(style.color, names, [look.color for look in looks], "categorical variables")
    chosen = select(style.which, names, "categorical variables")
    joined = [at for at in chosen if ordered[at] and len(parts[at]) > 2 and canvas.rank > 1]
    for at in joined:
        faint = 0.7 if len(joined) <= 8 else 0.22
        canvas.shape(
            "order", [parts[at]], hugged=True, color=colors[at], opacity=faint, linewidth=0.4
        )
    if joined:
        canvas.note("Lines join ordered levels.", "")
    glyphs = named_points(
        canvas,
        "level",
        style,
        np.vstack(parts),
        names,
        looks,
        owners=owners,
        texts=_texts(variables, context.analysis.fit.levels),
        priority=contributions(points, np.concatenate(masses)),
        label_size=palette.LABEL_SIZE + (len(owners) <= 30),
    )
    canvas.entries += [Entry(display_name(names[at]), (glyph,)) for at, glyph in glyphs.items()]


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
            named_points(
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
        canvas.note("Diamonds are the levels.", "")
