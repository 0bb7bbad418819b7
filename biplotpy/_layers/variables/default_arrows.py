"""The layer of plain arrows, which replace the fan where its scales would bury the data."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette, ticks
from ..._errors import counted, plural
from ..._input import display_name
from .. import Analysis, Context, DrawingPlan, Layer
from ..analysis import bounding_box
from ..context import ArrowChoice
from ..points.columns import most_beside_second_table, variable_glyph
from ..points.point_layer import named_points
from ..styles import PointStyle, given_looks
from ..wording import lowest
from . import arrows, axis_choice
from .axes import CalibratedAxes
from .new_variables import AddedVariables, added_variables
from .placement import NewVariables
from .prediction import Prediction
from .vectors import by_r2, scale_factor, slopes_and_meaning

_MOST_ARROWS = 8  # More fitted variables are points, so that the second table's arrows stand out.
_MOST_ARCS = 16
_STRONG = 0.7  # If no arrow of a second table has this root of R², all of them are short.
# Arrows may always reach these shares of the shorter and of the longer side of the samples.
_LEAST_ROOM = 0.65, 0.3
_WELL_PREDICTED = 0.5
_MOST_NUMBERED = 2
_CLEAR_ANGLE = np.radians(20)  # Nearer to another arrow, numbers could belong to either.
_NUMBERED_PART = 0.25, 0.88  # Numbers keep away from the origin and from the head.
_TICK_SHARE = 0.007  # A tick reaches this share of the panel to each side.


class DefaultArrows(Layer[None]):
    """Draws a biplot with a second table, or one whose family has made an ``ArrowChoice``."""

    follows = "arrows", 1

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        analysis = context.analysis
        if plan.replaces_axes or _needs_scales(context):
            plan.arrow_choice, plan.scales = None, []
        elif plan.arrow_choice is None and (plan.has_contours or added_variables(analysis).titles):
            plan.arrow_choice = _beside_second_table(analysis)
        plan.replaces_axes |= plan.arrow_choice is not None

    def tips(self, context: Context) -> dict[Hashable, Array]:
        choice = context.plan.arrow_choice
        return {} if choice is None else dict(zip(*_fitted(context, choice)))

    def widen_bounds(self, bounds: Array, context: Context, expand: float) -> Array:
        if (choice := context.plan.arrow_choice) is None or expand < 1:
            return bounds
        (names, tips), (added_names, added_tips) = _fitted(context, choice), _added(context)
        if choice.as_points:
            bounds, names, tips = bounding_box([bounds.T, expand * tips]), [], tips[:0]
        return arrows.with_room(bounds, context, names + added_names, np.vstack([tips, added_tips]))

    def draw(self, canvas: Canvas, context: Context) -> None:
        if (choice := context.plan.arrow_choice) is None:
            return
        added = added_variables(context.analysis)
        (names, tips), (fitted_names, fitted_tips) = _added(context), _fitted(context, choice)
        size = palette.NAME_SIZE - (1 if len(names) > _MOST_ARROWS else 0)
        style = context.analysis.layers[AddedVariables].style
        styled = given_looks(style, added.axes.names, "variables")
        looks = [_look(added.colors(name)[1], 0.55, size) | styled[name] for name in names]
        arrows.draw_arrows(canvas, context, names, tips, looks)
        _draw_fitted(canvas, context, choice, fitted_names, fitted_tips)
        arrows.add_keys(canvas, added, names, looks)
        others = np.vstack([tips, fitted_tips[: 0 if choice.as_points else None]])
        for name in _numbered(added, names, others):
            position = names.index(name)
            _draw_numbers(canvas, added, name, tips[position], looks[position]["color"])
        if names:
            arrows.explain_r2_lengths(canvas, added)


def _needs_scales(context: Context) -> bool:
    """Whether the user has asked for calibrated axes, or only they can show the variables."""
    fit, layers = context.analysis.fit, context.analysis.layers
    if fit.rank != 2 or fit.axes.curves or any(levels.axis for levels in fit.levels):
        return True
    if layers[CalibratedAxes].is_wanted or layers.get(Prediction) is not None:
        return True
    new = layers[AddedVariables]
    # A call of new_axes() that gives only colours, lines and names can style the arrows too.
    styled = {part for part, value in vars(new.style).items() if value is not None}
    suits_arrows = styled and styled <= arrows.LOOK.keys() and new.which is None
    is_fading = context.axis_predictivity is not False
    return bool(new.numeric_names() or (new.is_requested and not suits_arrows) or is_fading)


def _beside_second_table(analysis: Analysis) -> ArrowChoice:
    if not (count := len(analysis.fit.axes.names)):
        return ArrowChoice(np.arange(0))
    vectors = slopes_and_meaning(analysis, np.arange(count), False, None)[0][:count]
    lengths = np.linalg.norm(vectors, axis=1)
    longest = lowest(-lengths / (lengths.max() or 1), most_beside_second_table(count))
    if not added_variables(analysis).titles:  # On contours, a point would be read as an optimum.
        longest = longest[:_MOST_ARROWS]
    return ArrowChoice(longest, "that vary most in the plot", len(longest) > _MOST_ARROWS)


def _fitted(context: Context, choice: ArrowChoice) -> tuple[list[Hashable], Array]:
    """The names and the tips of the fitted variables."""
    analysis, fit, chosen = context.analysis, context.analysis.fit, np.sort(choice.positions)
    if not len(chosen) or analysis.layers[CalibratedAxes].fitted_choice(analysis).which is False:
        return [], np.empty((0, 2))
    vectors = slopes_and_meaning(analysis, chosen, False, choice.standardized)[0]
    vectors = vectors[: len(chosen)]
    return [fit.axes.names[i] for i in chosen], _scaled(fit.scores, vectors)


def _added(context: Context) -> tuple[list[Hashable], Array]:
    """The names and the tips of the variables of second tables that get no long scale."""
    added = added_variables(context.analysis)
    kept = [i for i, name in enumerate(added.axes.names) if name not in context.plan.scales]
    vectors = by_r2(added)[kept]
    strength = min(np.linalg.norm(vectors, axis=1).max(initial=0) / _STRONG, 1)
    tips = strength * _scaled(context.analysis.fit.scores, vectors)
    return [added.axes.names[i] for i in kept], tips


def _scaled(scores: Array, vectors: Array) -> Array:
    """Enlarge vectors alike to the size of the samples, but not far out of a flat cloud."""
    tips, box = scale_factor(scores, vectors) * vectors, bounding_box([scores])
    least = (np.sort(np.ptp(box, axis=1)) * _LEAST_ROOM).max()
    room = np.maximum(np.where(tips > 0, box[:, 1], -box[:, 0]), least)
    return np.asarray(tips / (np.abs(tips) / room).max(initial=1))


def _look(color: str, linewidth: float, size: float) -> dict[str, Any]:
    return arrows.LOOK | {"color": color, "linewidth": linewidth, "label_size": size}


def _draw_fitted(
    canvas: Canvas, context: Context, choice: ArrowChoice, names: list[Hashable], tips: Array
) -> None:
    if not names:
        return
    color = choice.color
    fit, glyph = context.analysis.fit, Glyph("line", color)
    if choice.as_points:
        glyph = variable_glyph(context, color)
        lengths = np.linalg.norm(tips, axis=1)
        priority = choice.priority + lengths / (lengths.sum() or 1)
        looks, role = [glyph] * len(names), fit.family.words.axis
        named_points(canvas, role, PointStyle(), tips, names, looks, priority=priority, on_top=True)
        if len(names) <= _MOST_ARCS:
            canvas.arrow_names += names
            arrows.draw_margins(canvas, context, names, tips, [color] * len(names))
        elif context.plan.margins:
            text = f"The bootstrap margins of so many {plural(role)} are only in the report."
            canvas.note(text, "Bootstrap not drawn.", "omission")
    else:
        look = _look(color, 0.35, palette.LABEL_SIZE + 1)
        arrows.draw_arrows(canvas, context, names, tips, [look] * len(names))
    noun = fit.family.words.axis
    title = context.source.columns_name if choice.as_points and fit.external else None
    canvas.entries.append(Entry(display_name(title or noun.capitalize()), (glyph,)))
    if len(names) < len(fit.axes.names):
        count = f"{len(names)} of {counted(len(fit.axes.names), noun)}"
        canvas.note(f"Drawn: the {count} {choice.reason}.", f"{count} drawn.", "omission")
    canvas.note(
        f"All the {plural(noun)} are enlarged by one factor to suit the plot.", kind="detail"
    )
    if choice.meaning:
        canvas.note(choice.meaning)
    elif choice.as_points:
        canvas.note(f"Each {noun} increases towards its point.", "")


def _numbered(added: NewVariables, names: list[Hashable], tips: Array) -> list[Hashable]:
    """The best predicted variables of a second table whose arrows are clear of the others."""
    headings = tips / np.maximum(np.linalg.norm(tips, axis=1), 1e-300)[:, None]
    is_clear = (headings @ headings.T > np.cos(_CLEAR_ANGLE)).sum(axis=1) == 1
    r2 = dict(zip(added.axes.names, added.axes.predictivity))
    clear = [name for name, alone in zip(names, is_clear) if alone]
    strong = [
        name for name in clear if r2[name] >= _WELL_PREDICTED and name not in added.not_significant
    ]
    return sorted(strong, key=lambda name: -r2[name])[:_MOST_NUMBERED]


def _draw_numbers(
    canvas: Canvas, added: NewVariables, name: Hashable, tip: Array, color: str
) -> None:
    """Mark a few round values of a variable on its arrow."""
    position = added.axes.names.index(name)
    [path] = axis_choice.paths(added.axes, np.array([position]), np.tile([-1.0, 1.0], (2, 1)))
    low, high = added.axes.read_one(position, np.outer(_NUMBERED_PART, tip))
    values = ticks.round_values(low, min(high, path.observed[1]), 2)
    values = values[:: 2 if len(values) > 3 else 1]
    if len(values) < 2 or np.ptp(values) < (high - low) / 4:  # That would be no scale.
        return
    places = path.points_at(values)
    across = np.array([-tip[1], tip[0]]) / np.linalg.norm(tip)
    across *= np.sign(across[1]) or 1  # The numbers stand above.
    step = _TICK_SHARE * np.ptp(canvas.bounds, axis=1).max() * across
    canvas.segments("tick", places - step, places + step, color=color, linewidth=0.4, raised=True)
    canvas.label(
        "tick",
        places,
        text=ticks.axis_tick_texts(path, values),
        color=color,
        size=palette.TICK_SIZE,
        clearance=2.0,
        lean=np.arctan2(across[1], across[0]),
    )
