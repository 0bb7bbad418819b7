"""The layer that draws variables as labelled arrows from the origin."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.canvas import arc, draw_arcs
from ..._canvas.parts import OUTLINE
from ..._errors import BiplotError, counted, listed
from ..._geometry.polygons import unit_circle
from ..._input import Factor, Source, display_name, styles
from ..._input.arguments import select
from .. import Analysis, Context, DrawingPlan, Layer
from ..analysis import bounding_box, expanded_box
from ..points.columns import ColumnPoints
from ..points.emphasis import Candidates, Emphasis, check_line_ranking
from ..styles import AxisStyle, given_looks, restyled
from . import axis_choice
from .axes import CalibratedAxes
from .axis_drawing import ARROW, add_line_keys
from .new_variables import added_variables
from .placement import NewVariables, without_added
from .vectors import by_r2, new_deviations, scale_factor, slopes_and_meaning

_MAX_ARROWS = 20  # At most this many arrows are drawn by default.
LOOK: dict[str, Any] = {
    "color": "#3A3A3A",
    "opacity": 1.0,
    "linetype": "solid",
    "linewidth": 0.5,
    "label_color": "",
    "label_size": palette.NAME_SIZE,
    "names": None,
    "value": np.nan,
    "entry": "",
}
_LANE_HEIGHT = 0.62  # In one dimension, each arrow has a lane of this height.
_LETTER_SHARE = 0.0125  # A letter takes about this share of the panel's width.


@dataclass(frozen=True, eq=False)
class _ArrowSet:
    names: list[Hashable]
    tips: Array  # There is one row for each arrow.
    factor: float
    meaning: str  # This says what an arrow is before it is multiplied by the factor.
    n_fitted: int  # The arrows after these belong to new variables.
    is_circle: bool = False


class Arrows(Layer[None]):
    """The layer of ``arrows()``. A second call changes only the arguments that it gives."""

    call = "arrows"

    which: Any = None
    scale: float | None = None
    emphasis: Emphasis = field(default_factory=Emphasis)
    standardized: bool | None = None
    style: AxisStyle = field(default_factory=AxisStyle)

    def restyled(
        self, which: Any, scale: Any, standardized: Any, color: Any, color_by: Any, **given: Any
    ) -> "Arrows":
        from matplotlib.colors import is_color_like

        check_line_ranking(given["top_by"])
        emphasis = self.emphasis
        if isinstance(color, str) and color_by is None and not is_color_like(color):
            color_by, color = (None, color) if styles.color_map("color", color) else (color, None)
        elif color is not None and color_by is None and isinstance(emphasis.color_by, str):
            emphasis = replace(emphasis, color_by=None)  # A colour replaces a measure.
        emphasis, style = emphasis.changed(self.style, color_by=color_by, color=color, **given)
        layer = replace(self, emphasis=emphasis, style=style)
        return restyled(layer, which=which, scale=scale, standardized=standardized)

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        select(self.which, source.names, "variables")

    def check(self, context: Context, final: bool) -> None:
        fit = context.analysis.fit
        if fit.axes.curves:
            raise BiplotError(
                "A spline axis is curved, so it has no single direction for arrows() to show. Use "
                'axes="regression".'
            )
        if _tips(context.analysis) is not None and (self.scale is not None or self.style.names):
            raise BiplotError(
                "The arrows end at the points of the columns, and columns() labels those. "
                "Leave scale and names out. To balance the spread of rows and columns after ca(), "
                "use lambda_scaling=True."
            )
        if _tips(context.analysis) is not None and self.standardized is not None:
            raise BiplotError(
                "The arrows end at the points of the columns, which have no loadings to "
                "standardise. Leave standardized out."
            )
        names = _names(context.analysis)
        select(self._fitted_which(context.analysis), names, "variables")
        given_looks(self.style, names, "variables")
        self.emphasis.check(Candidates.lines(context.analysis, names))

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.replaces_axes = True

    def _fitted_which(self, analysis: Analysis) -> Any:
        return without_added(added_variables(analysis), self.which)

    def _leaves_columns_as_points(self, analysis: Analysis) -> bool:
        """Whether the arrows are meant only for a second table, beside the points of columns()."""
        is_default = self.which is None and self.emphasis.top is None
        has_points = analysis.layers[ColumnPoints].is_requested or analysis.fit.columns is not None
        return bool(is_default and has_points and added_variables(analysis).external_axes)

    def _chosen_positions(self, analysis: Analysis) -> Array:
        """The positions of the variables to draw: those named, or the best shown."""
        if self._leaves_columns_as_points(analysis):
            return np.empty(0, dtype=np.intp)
        names = _names(analysis)
        chosen = select(self._fitted_which(analysis), names, "variables")
        top = self.emphasis.top or (_MAX_ARROWS if self.which is None else None)
        lines, is_chosen = Candidates.lines(analysis, names), np.isin(range(len(names)), chosen)
        return np.flatnonzero(replace(self.emphasis, top=top).kept(lines, is_chosen))

    def _arrow_set(self, context: Context) -> _ArrowSet:
        analysis, fit = context.analysis, context.analysis.fit
        chosen = self._chosen_positions(analysis)
        all_names = _names(analysis)
        names = [all_names[position] for position in chosen]
        if (tips := _tips(analysis)) is not None:
            return _column_arrows(analysis, names, tips[chosen])
        is_circle = self.scale is None and _has_only_arrows(context)
        vectors, meaning = slopes_and_meaning(analysis, chosen, is_circle, self.standardized)
        new = added_variables(analysis)
        names += new.axes.names
        if meaning == "loadings" and new.axes.names:
            # An added variable may have any unit, so it takes the others' typical spread.
            typical = np.sqrt(np.mean((fit.table.deviation / fit.table.scale) ** 2))
            vectors[len(chosen) :] *= typical / new_deviations(analysis)[:, None]
        if new.titles and meaning != "correlations":
            longest = np.linalg.norm(vectors[: len(chosen)], axis=1).max(initial=0) or 1
            is_external = np.array([name in new.titles for name in new.axes.names], dtype=bool)
            vectors[len(chosen) :][is_external] = longest * by_r2(new)[is_external]
        is_circle = is_circle and meaning == "correlations"
        factor = 1.0 if is_circle else self.scale or scale_factor(fit.scores, vectors)
        return _ArrowSet(names, factor * vectors, factor, meaning, len(chosen), is_circle)

    def tips(self, context: Context) -> dict[Hashable, Array]:
        drawn = self._arrow_set(context)
        return dict(zip(drawn.names, drawn.tips))

    def widen_bounds(self, bounds: Array, context: Context, expand: float) -> Array:
        """Make room for each tip, and for its name beyond it."""
        drawn, rank = self._arrow_set(context), len(bounds)
        if drawn.is_circle:
            bounds = np.tile([-1.0, 1.0], (rank, 1)) * expand
        ends_at_points = _tips(context.analysis) is not None and drawn.n_fitted == len(drawn.names)
        if expand < 1 or ends_at_points:
            return bounds
        return with_room(bounds, context, drawn.names, drawn.tips)

    def draw(self, canvas: Canvas, context: Context) -> None:
        drawn, fit = self._arrow_set(context), context.analysis.fit
        looks, n_fitted = self._looks(canvas, context, drawn), drawn.n_fitted
        canvas.has_frame_scale = True
        if drawn.is_circle and canvas.rank == 2:
            canvas.shape("circle", [unit_circle(180)], **OUTLINE, color=palette.GREY, linewidth=0.4)
        # The point of a column has its own label.
        analysis, unnamed = context.analysis, []
        if _tips(analysis) is not None:
            unnamed = list(
                compress(_names(analysis), analysis.layers[ColumnPoints].is_shown(analysis))
            )
        draw_arrows(canvas, context, drawn.names, drawn.tips, looks, unnamed)
        self._explain(canvas, context.analysis, drawn)
        has_one_color = len({look["color"] for look in looks[:n_fitted]}) == 1
        if context.plan.keys_arrows and has_one_color and self.emphasis.color_by is None:
            title = fit.family.words.axis.capitalize()
            canvas.entries.append(Entry(title, (Glyph("line", looks[0]["color"]),)))
        add_keys(
            canvas, added_variables(context.analysis), drawn.names[n_fitted:], looks[n_fitted:]
        )

    def _looks(self, canvas: Canvas, context: Context, drawn: _ArrowSet) -> list[dict[str, Any]]:
        names, added = _names(context.analysis), added_variables(context.analysis)
        defaults = LOOK | {"label_size": palette.NAME_SIZE - (1 if len(drawn.names) > 12 else 0)}
        if context.analysis.fit.columns:
            defaults["color"] = palette.AXIS_TEXT if added.titles else palette.ACCENT
        styled = given_looks(self.style, names, "variables")
        fitted = drawn.names[: drawn.n_fitted]
        shades = self.emphasis.line_colors(canvas, context, names, fitted)
        looks = [defaults | styled[name] | shades.get(name, {}) for name in fitted]
        new_colors = (added.colors(name)[1] for name in drawn.names[drawn.n_fitted :])
        return looks + [defaults | {"color": color} for color in new_colors]

    def _explain(self, canvas: Canvas, analysis: Analysis, drawn: _ArrowSet) -> None:
        if not drawn.names:
            return
        fit, n_external = analysis.fit, len(added_variables(analysis).external_axes)
        if _tips(analysis) is not None:
            if drawn.n_fitted:
                canvas.note("Arrows point to the columns.", "")
        elif len(drawn.names) > n_external or drawn.meaning == "correlations":
            times = "" if drawn.factor == 1 else f" ×{drawn.factor:g}"
            canvas.note(f"Arrows are {drawn.meaning}{times}.")
        if n_external and drawn.meaning != "correlations":
            explain_r2_lengths(canvas, added_variables(analysis))
        n_drawn, n_variables = drawn.n_fitted, len(_names(analysis))
        if self.which is None and 0 < n_drawn < n_variables:
            count = f"{n_drawn} of {counted(n_variables, fit.family.words.axis)}"
            text = f"Arrows for the {count} {self.emphasis.reason}."
            canvas.note(text, f"Arrows for {count}.", "omission")
        if len(drawn.names) - n_drawn > n_external and drawn.meaning == "loadings":
            canvas.note("Added variables are rescaled to the mean variance of the others.", "")


def _tips(analysis: Analysis) -> Array | None:
    """The points of the columns, if the arrows lead to them. Weighted averages lie elsewhere."""
    return None if analysis.fit.geometry.maps_distances else analysis.result(ColumnPoints)


def _column_arrows(analysis: Analysis, names: list[Hashable], points: Array) -> _ArrowSet:
    """Arrows to the points of the columns, and then those of any second table."""
    added = added_variables(analysis)
    vectors = by_r2(added)
    factor = scale_factor(analysis.fit.scores, vectors)
    tips = np.vstack([points, factor * vectors])
    return _ArrowSet([*names, *added.axes.names], tips, factor, "", len(names))


def _names(analysis: Analysis) -> tuple[Hashable, ...]:
    fit = analysis.fit
    if fit.columns is not None:
        return fit.table.numeric
    if not (names := axis_choice.all_axes(fit).names) and not added_variables(analysis).axes.names:
        raise BiplotError(
            f"arrows() is for variables that have a direction, and this {fit.method} biplot has "
            "no numeric ones. The levels of categorical variables are drawn as points. Style them "
            "with category_points()."
        )
    return names


def _has_only_arrows(context: Context) -> bool:
    """Whether nothing else is drawn in the units of the scores."""
    analysis, plan = context.analysis, context.plan
    axes = analysis.layers[CalibratedAxes]
    has_points = any(layer.extent(analysis) for layer in analysis.layers)
    has_others = has_points or plan.framed_points or plan.read_points
    return not (plan.draws_samples or has_others or axes.is_requested or axes.translation)


def with_room(bounds: Array, context: Context, names: list[Hashable], tips: Array) -> Array:
    """Widen the bounds to hold the arrows, their names and any arcs."""
    if not names:
        return bounds
    width = np.ptp(expanded_box([bounds.T, tips, np.zeros((1, len(bounds)))], 1), axis=1).max()
    letters = np.array([min(len(display_name(name)), 24) for name in names])
    headings = tips / np.maximum(np.linalg.norm(tips, axis=1), 1e-300)[:, None]
    room = np.full(tips.shape, 0.05 * width)
    room[:, 0] = (_LETTER_SHARE * letters + 0.03) * width
    arcs = [arc(0 * tip, tip, context.plan.margins.get(name)) for name, tip in zip(names, tips)]
    return bounding_box([bounds.T, tips + headings * room, *arcs])


def explain_r2_lengths(canvas: Canvas, added: NewVariables) -> None:
    whose = " or ".join(dict.fromkeys(added.titles.values())).lower()
    brief = f"{whose.capitalize()} length: root of R²."
    canvas.note(f"A {whose} arrow is as long as the root of its R².", brief)


def add_keys(
    canvas: Canvas, added: NewVariables, names: list[Hashable], looks: list[dict[str, Any]]
) -> None:
    """Give a key to each kind of added variable whose arrows have one colour."""
    colors: dict[str, set[str]] = {}
    for name, look in sorted(zip(names, looks), key=lambda pair: pair[0] in added.not_significant):
        colors.setdefault(added.title(name), set()).add(look["color"])
    add_line_keys(canvas, colors)


def draw_arrows(
    canvas: Canvas,
    context: Context,
    names: list[Hashable],
    tips: Array,
    looks: list[dict[str, Any]],
    unnamed: Sequence[Hashable] = (),
) -> None:
    """Draw arrows with any arcs of the bootstrap, and name all but the ``unnamed``."""
    is_flat = np.linalg.norm(tips, axis=1) <= 1e-9 * np.ptp(canvas.bounds, axis=1).max()
    for position in np.flatnonzero(~is_flat).tolist():
        name, tip, look = names[position], tips[position], looks[position]
        _arrow(canvas, name, tip, look, name not in unnamed)
        canvas.arrow_names.append(name)
    draw_margins(canvas, context, names, tips, [look["color"] for look in looks])
    if flat_names := [display_name(name) for name, flat in zip(names, is_flat) if flat]:
        text = f"No arrow for {listed(flat_names, 4)}: no direction in these dimensions."
        canvas.note(text, kind="omission")


def draw_margins(
    canvas: Canvas, context: Context, names: list[Hashable], tips: Array, colors: list[str]
) -> None:
    margins = map(context.plan.margins.get, names)
    draw_arcs(canvas, list(zip(0 * tips, tips, margins, colors)))


def _arrow(
    canvas: Canvas, name: Hashable, tip: Array, look: dict[str, Any], is_named: bool
) -> None:
    canvas.lane(("arrow", name), _LANE_HEIGHT)
    line = canvas.place(np.array([0 * tip, tip]), ("arrow", name))
    lines = {part: look[part] for part in ("color", "opacity", "linetype", "linewidth", "value")}
    canvas.shape("arrow", [line], entry=look["entry"], **ARROW, **lines)
    if not is_named:
        return
    step = line[1] - line[0]
    canvas.label(
        "arrow",
        line[1:],
        text=display_name(name) if look["names"] is None else look["names"],
        color=look["label_color"] or look["color"],
        exact_color=bool(look["label_color"]),
        value=np.nan if look["label_color"] else look["value"],
        size=look["label_size"],
        entry=look["entry"],
        clearance=1.0,
        lean=np.arctan2(step[1], step[0]) if canvas.rank < 3 else np.nan,
        first=True,
    )
