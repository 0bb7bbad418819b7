"""List the axes of a fit, rank them, and choose those to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._canvas.paths import FURTHEST_ORIGIN, AxisPath
from ..._errors import BiplotError
from ..._input.arguments import select
from ..._linalg.linear import group_means
from ..._methods.axes_and_levels import Axes, joined
from ..._methods.ordination import Ordination

MAX_AXES = 15  # This many axes can cross the whole panel, or be stacked in one dimension.
# The fan names every variable up to the first number. Of more, it names the second number.
_ALL_IN_FAN, _SOME_IN_FAN = 22, 16
_DISTINCT_ANGLE = np.radians(25)
# A variable below this share of the best merit is not drawn for its direction alone.
_MIN_MERIT = 0.2


@dataclass(frozen=True, eq=False)
class AxisChoice:
    which: Any = None
    top: int | None = None
    min_predictivity: float | None = None
    layout: str = "auto"  # This is an ``AxisLayout``, or "translated" once the axes are drawn.
    ranked: Array | None = None  # These positions take the place of the ranking by predictivity.

    @property
    def is_default(self) -> bool:
        """Whether the user has left the choice of variables to the figure."""
        return self.which is None and self.top is None and self.min_predictivity is None


def all_axes(fit: Ordination) -> Axes:
    """The numeric axes, then those on which a categorical variable's levels lie."""
    extra = [
        Axes(
            (levels.name,),
            np.zeros(1),
            axis.direction[:, None],
            np.array([axis.predictivity]),
            axis.values.min(keepdims=True),
            axis.values.max(keepdims=True),
        )
        for levels in fit.levels
        if (axis := levels.axis)
    ]
    return joined([fit.axes, *extra]) if extra else fit.axes


def needed_axes(fit: Ordination, call: str) -> Axes:
    axes = all_axes(fit)
    if not axes.names:
        remedy = "Style its points with category_points()." if fit.levels else "Leave the call out."
        raise BiplotError(
            f"{call} is for calibrated axes, and this {fit.method} biplot has none: it "
            f"has no numeric variables to read. {remedy}"
        )
    return axes


def has_direction(axes: Axes, reach: float) -> Array:
    """Mark the variables whose predicted value changes across a biplot of width ``reach``."""
    return np.linalg.norm(axes.slopes, axis=0) * reach > 1e-9 * (axes.high - axes.low)


def ranking(fit: Ordination) -> Array:
    """The axes from the best predicted down.

    The means of two or three classes are all read exactly. Such ties go to the
    variables that differ most between the classes, and not to the first columns.
    """
    predictivity = all_axes(fit).predictivity.round(9)
    tied = len(np.unique(predictivity)) < len(predictivity)
    between = _between_classes(fit) if tied else np.zeros(len(predictivity))
    return np.lexsort((-between, -predictivity))


def _between_classes(fit: Ordination) -> Array:
    """The share of each variable's variance that lies between any classes."""
    table, between = fit.table, np.zeros(len(all_axes(fit).names))
    if table.classes is not None:
        masses = np.bincount(table.classes.codes, table.masses)
        means = group_means(table.matrix, table.classes.codes, len(masses), table.weights)
        # A column of counts may be constant.
        deviation = np.where(table.deviation > 0, table.deviation, 1)
        between[: len(table.numeric)] = masses @ ((means - table.mean) / deviation) ** 2
    return between


def merits(fit: Ordination) -> Array:
    """How well the biplot shows each variable, from 0 to 1.

    This is the predictivity. Class means that hardly differ tell little, however well they
    are read, so on a map of means it is multiplied by the share of variance between classes.
    """
    merit = np.clip(all_axes(fit).predictivity, 0, 1)
    if fit.shows_means:
        merit = merit * _between_classes(fit)
    return np.maximum(merit, 1e-6).round(9)


def drawing_order(axes: Axes, merit: Array, among: Array, is_asked: Array) -> Array:
    """The positions of the variables worth drawing, in the order in which they get room.

    First come those asked for, then the best of each distinct direction, then the rest.
    """
    n_axes = len(among) if len(among) <= _ALL_IN_FAN else _SOME_IN_FAN
    merit, is_asked = merit[among] / merit[among].max(initial=1e-6), is_asked[among]
    angles = np.arctan2(*axes.slopes[1::-1, among])
    # This is the angle to the nearest variable that is already chosen.
    nearest = np.full(len(among), np.pi)
    order: list[int] = []
    for _ in range(max(n_axes, is_asked.sum())):
        novelty = np.minimum(nearest / _DISTINCT_ANGLE, 1)
        is_distinct = (novelty == 1) & (merit >= _MIN_MERIT)
        # The first term is at most 1, so a request outranks a new direction, and that any merit.
        priority = merit * (0.35 + 0.65 * novelty) + is_distinct + 3 * is_asked
        priority[order] = -1
        order.append(int(priority.argmax()))
        turns = np.abs((angles - angles[order[-1]] + np.pi) % (2 * np.pi) - np.pi)
        nearest = np.minimum(nearest, turns)
    return among[order]


def distinct_lines(axes: Axes, merit: Array, among: Array, count: int) -> list[int]:
    """Up to ``count`` of the best predicted axes, of which no two lie along one line."""
    angles = np.arctan2(*axes.slopes[1::-1])
    chosen: list[int] = []
    for position in among[np.argsort(-merit[among], kind="stable")]:
        is_apart = np.abs(np.sin(angles[chosen] - angles[position])) >= np.sin(_DISTINCT_ANGLE)
        if is_apart.all() and merit[position] >= merit[among].max() / 2:
            chosen.append(int(position))
    return chosen[:count]


def choose(fit: Ordination, choice: AxisChoice) -> Array:
    """The positions of the axes to draw, in the order of the variables."""
    axes = all_axes(fit)
    chosen = np.sort(select(choice.which, axes.names, "variables with an axis"))
    if choice.min_predictivity is not None:
        chosen = chosen[axes.predictivity[chosen] >= choice.min_predictivity]
    by_default = choice.which is None and choice.min_predictivity is None
    top = choice.top or (MAX_AXES if by_default else len(chosen))
    if top >= len(chosen):
        return chosen
    ranked = ranking(fit) if choice.ranked is None else choice.ranked
    return np.sort(ranked[np.isin(ranked, chosen)][:top])


def paths(axes: Axes, chosen: Array, bounds: Array) -> list[AxisPath]:
    """Lay axes through the origin, or through the middle of a window that lacks it.

    A straight axis reads the same wherever it is moved sideways.
    """
    middle, sizes = bounds.mean(axis=1), np.ptp(bounds, axis=1)
    lacks_origin = (np.abs(middle) > FURTHEST_ORIGIN * sizes).any()
    anchor = middle if lacks_origin else np.zeros(len(middle))
    reach = float(sizes.max())
    axis_paths = []
    for position in chosen[has_direction(axes, reach)[chosen]]:
        if axes.curves:
            values, points = axes.curves[position]
        else:
            slope = axes.slopes[:, position]
            points = np.array([anchor, anchor + reach * slope / np.linalg.norm(slope)])
            values = axes.read_one(position, points)
        name = axes.names[position]
        observed = float(axes.low[position]), float(axes.high[position])
        scale = axes.scales.get(name, "")
        axis_paths.append(AxisPath(name, values, points, not axes.curves, observed, scale))
    return axis_paths
