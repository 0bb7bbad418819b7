"""Which axes are drawn, and where their values lie."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import BiplotError
from .._geometry import polygons
from .._geometry.linear import group_means
from .._input.arguments import select
from .._input.styles import Style, spread
from .._methods.ordination import Ordination
from .._methods.readers import Axes, joined

MOST_AXES = 15
LAYOUTS = ("auto", "center", "rulers")
_NEW_WAY = np.radians(25)


@dataclass(frozen=True, eq=False)
class AxisChoice:
    which: Any = None
    top: int | None = None
    min_predictivity: float | None = None
    layout: str = "auto"

    @property
    def is_default(self) -> bool:
        """Whether the user has left the choice of variables to the figure."""
        return self.which is None and self.top is None and self.min_predictivity is None


@dataclass(frozen=True, eq=False)
class Translation:
    """Sideways shifts by variable; without any, every axis moves clear of the data."""

    offsets: Style | None
    gap: float


@dataclass(frozen=True, eq=False)
class AxisPath:
    """A polyline with rising values. An endless one runs on beyond its two points."""

    name: Hashable
    values: Array
    points: Array
    endless: bool
    never_negative: bool

    def at(self, values: Array) -> Array:
        """Where these values lie."""
        if len(self.values) > 2:
            return np.column_stack([np.interp(values, self.values, c) for c in self.points.T])
        share = (values - self.values[0]) / (self.values[1] - self.values[0])
        return self.points[0] + np.outer(share, self.points[1] - self.points[0])

    def heading(self, values: Array) -> Array:
        """The change of place for a unit of value."""
        segment = np.clip(np.searchsorted(self.values, values) - 1, 0, len(self.values) - 2)
        return (np.diff(self.points, axis=0) / np.diff(self.values)[:, None])[segment]

    def cut(self, low: float, high: float) -> "AxisPath":
        """The part between two values."""
        inner = self.values[1:-1]
        values = np.concatenate([[low], inner[(inner > low) & (inner < high)], [high]])
        return replace(self, values=values, points=self.at(values), endless=False)

    def spans(self, bounds: Array) -> Array:
        """The ranges of values (m, 2), a segment at a time, inside a box."""
        start, along = self.points[:-1], np.diff(self.points, axis=0)
        flat = np.abs(along) <= 1e-12 * np.abs(along).max(axis=1, keepdims=True)
        crossings = (bounds.T[:, None] - start) / np.where(flat, 1, along)
        enter = np.where(flat, -np.inf, crossings.min(axis=0)).max(axis=1)
        leave = np.where(flat, np.inf, crossings.max(axis=0)).min(axis=1)
        if not self.endless:
            enter, leave = np.maximum(enter, 0), np.minimum(leave, 1)
        beside = (flat & ((start < bounds[:, 0]) | (start > bounds[:, 1]))).any(axis=1)
        seen = (enter < leave) & ~beside & ~flat.all(axis=1)
        shares = np.column_stack([enter, leave])[seen]
        return self.values[:-1][seen, None] + shares * np.diff(self.values)[seen, None]


def all_axes(fit: Ordination) -> Axes:
    """The numeric axes, then those on which a categorical variable's levels lie."""
    extra = [
        Axes(
            (own.name,),
            np.zeros(1),
            axis.direction[:, None],
            np.array([axis.predictivity]),
            axis.values.min(keepdims=True),
            axis.values.max(keepdims=True),
        )
        for own in fit.levels
        if (axis := own.axis)
    ]
    return joined([fit.axes, *extra]) if extra else fit.axes


def needed_axes(fit: Ordination, call: str) -> Axes:
    axes = all_axes(fit)
    if not axes.names:
        other = "category_points()" if fit.levels else "columns()" if fit.columns else ""
        remedy = f"Style its points with {other}." if other else "Leave the call out."
        raise BiplotError(
            f"{call} is for calibrated axes, and this {fit.method} biplot has none: it "
            f"has no numeric variables to read. {remedy}"
        )
    return axes


def has_direction(axes: Axes, reach: float) -> Array:
    """Mark the variables whose reading changes across a picture of this size."""
    return np.linalg.norm(axes.slopes, axis=0) * reach > 1e-9 * (axes.high - axes.low)


def ranking(fit: Ordination) -> Array:
    """The axes from the best predicted down.

    The means of two or three classes are all read exactly. Such ties go to the
    variables that differ most between the classes, and not to the first columns.
    """
    quality = all_axes(fit).predictivity.round(9)
    tied = len(np.unique(quality)) < len(quality)
    between = _between_classes(fit) if tied else np.zeros(len(quality))
    return np.lexsort((-between, -quality))


def _between_classes(fit: Ordination) -> Array:
    """The share of each variable's variance that lies between any classes."""
    table, between = fit.table, np.zeros(len(all_axes(fit).names))
    if table.classes is not None:
        counts = table.classes.counts
        offsets = group_means(table.values, table.classes.codes, len(counts)) - table.mean
        between[: len(table.numeric)] = counts @ (offsets / table.deviation) ** 2 / len(table)
    return between


def most_telling(fit: Ordination, among: Array, first: Array) -> Array:
    """Up to 15 of some axes: those marked ``first``, then the best read that point a new way."""
    axes = all_axes(fit)
    merit = np.clip(axes.predictivity, 1e-6, 1).round(9)
    if fit.shows_means:  # means that hardly differ tell little, however well they are read
        merit = merit * np.sqrt(_between_classes(fit))
    merit, angles = merit[among], np.arctan2(*axes.slopes[1::-1, among])
    apart = np.full(len(among), np.pi)
    order: list[int] = []
    for _ in range(min(max(MOST_AXES, first[among].sum()), len(among))):
        worth = merit * (0.35 + 0.65 * np.minimum(apart / _NEW_WAY, 1)) + 2 * first[among]
        worth[order] = -1
        order.append(int(worth.argmax()))
        # An opposite direction is half new: it says something else, along the same line.
        turn = np.abs((angles - angles[order[-1]] + np.pi) % (2 * np.pi) - np.pi)
        apart = np.minimum(apart, np.minimum(turn, np.pi - turn + _NEW_WAY / 2))
    return among[order]


def choose(fit: Ordination, choice: AxisChoice) -> Array:
    """The positions of the axes to draw, in the order of the variables."""
    axes = all_axes(fit)
    chosen = np.sort(select(choice.which, axes.names, "variables with an axis"))
    if choice.min_predictivity is not None:
        chosen = chosen[axes.predictivity[chosen] >= choice.min_predictivity]
    by_default = choice.which is None and choice.min_predictivity is None
    top = choice.top or (MOST_AXES if by_default else len(chosen))
    if top >= len(chosen):
        return chosen
    ranked = ranking(fit)
    return np.sort(ranked[np.isin(ranked, chosen)][:top])


def paths(axes: Axes, chosen: Array, bounds: Array) -> list[AxisPath]:
    """Lay axes through the origin, or through the middle of a window that lacks it.

    A straight axis reads the same wherever it is moved sideways.
    """
    middle, sizes = bounds.mean(axis=1), np.ptp(bounds, axis=1)
    anchor = middle * (np.abs(middle) > 0.47 * sizes).any()
    reach = float(sizes.max())
    found = []
    for at in chosen[has_direction(axes, reach)[chosen]]:
        if axes.curves:
            values, points = axes.curves[at]
        else:
            slope = axes.slopes[:, at]
            points = np.array([anchor, anchor + reach * slope / np.linalg.norm(slope)])
            values = axes.read_one(at, points)
        found.append(AxisPath(axes.names[at], values, points, not axes.curves, axes.low[at] >= 0))
    return found


def check_translation(fit: Ordination, translation: Translation) -> None:
    axes = needed_axes(fit, "translate_axes()")
    if fit.rank != 2 or axes.curves:
        raise BiplotError(
            "translate_axes() moves straight axes in two dimensions: a curve would read "
            "other values if it moved, and in one dimension the axes are stacked "
            'already. Use dims=2 and axes="regression".'
        )
    spread(translation.offsets, axes.names, 0.0, "variables with an axis")


def translated(lines: list[AxisPath], fit: Ordination, translation: Translation) -> list[AxisPath]:
    """Move each axis sideways, and cut it to the stretch that the samples need."""
    cloud = polygons.hull(fit.scores)
    gap = translation.gap * float(np.ptp(cloud, axis=0).max())
    names = all_axes(fit).names
    given = dict(zip(names, spread(translation.offsets, names, 0.0, "variables")))
    moved: list[AxisPath] = []
    for line in lines:
        start, along = line.points[0], line.points[1] - line.points[0]
        left = np.array([-along[1], along[0]]) / np.hypot(*along)
        shares = (cloud - start) @ along / (along @ along)
        shares = np.array([shares.min(), shares.max()]) + np.ptp(shares) * np.array([-0.04, 0.04])
        values = line.values[0] + shares * np.diff(line.values)
        ends = line.at(values)
        if translation.offsets is None:
            shift = _clear_shift(ends, left, (cloud - start) @ left, gap, moved)
        else:
            shift = given.get(line.name, 0.0)
        moved.append(replace(line, values=values, points=ends + shift * left, endless=False))
    return moved


def _clear_shift(
    ends: Array, left: Array, sideways: Array, gap: float, placed: list[AxisPath]
) -> float:
    """The least shift that clears the samples and any near-parallel axis."""

    def crowded(shift: float) -> bool:
        for other in placed:
            along = other.points[1] - other.points[0]
            apart = (other.points - ends[0]) @ left - shift
            parallel = abs(along @ left) < 0.3 * np.hypot(*along)
            if parallel and (apart.prod() < 0 or np.abs(apart).min() < 0.8 * gap):
                return True
        return False

    steps = 0.0
    while True:
        steps += 0.5
        for shift in sorted((sideways.max() + steps * gap, sideways.min() - steps * gap), key=abs):
            if not crowded(shift):
                return float(shift)
