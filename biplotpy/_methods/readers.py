"""How a point of the picture reads a variable."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._geometry import power_diagram
from .._geometry.splines import fit_curves, read_curve
from .._input.table import Table
from .._input.transformations import by_column, off_scale
from .._linalg.linear import regression, row_squares, shares


@dataclass(frozen=True, eq=False)
class Axes:
    """Numeric variables: a point z reads ``intercepts + z @ slopes``.

    With ``curves`` (values and vertices, for each variable) it reads those instead.
    All of that is in transformed units, for a variable that has one of the ``scales``.
    """

    names: tuple[Hashable, ...]
    intercepts: Array
    slopes: Array
    predictivity: Array
    low: Array
    high: Array
    curves: tuple[tuple[Array, Array], ...] = ()
    scales: dict[Hashable, str] = field(default_factory=dict)

    def read_one(self, at: int, points: Array) -> Array:
        if self.curves:
            return read_curve(points, *self.curves[at])[0]
        return self.intercepts[at] + points @ self.slopes[:, at]

    def read(self, points: Array) -> Array:
        if not self.curves:
            return self.intercepts + points @ self.slopes
        return np.column_stack([self.read_one(j, points) for j in range(len(self.names))])

    def read_in_real_units(self, points: Array) -> Array:
        scales = [self.scales.get(name, "") for name in self.names]
        return by_column(off_scale, scales, self.read(points))

    def turned(self, turn: Array) -> "Axes":
        curves = tuple((values, points @ turn) for values, points in self.curves)
        return replace(self, slopes=turn.T @ self.slopes, curves=curves)


@dataclass(frozen=True, eq=False)
class LevelAxis:
    """One axis on which each level has a value, and owns the stretch nearest to it."""

    direction: Array
    values: Array
    predictivity: float
    ordered: bool


@dataclass(frozen=True, eq=False)
class Levels:
    """A categorical variable: z reads the level with the least offset - 2 z @ site.

    ``points`` are where the levels are drawn.
    """

    name: Hashable
    levels: pd.Index
    points: Array
    sites: Array
    offsets: Array
    axis: LevelAxis | None = None

    @classmethod
    def nearest_point(cls, name: Hashable, levels: pd.Index, points: Array) -> "Levels":
        """Levels that own their plain Voronoi cells."""
        return cls(name, levels, points, points, row_squares(points))

    def read(self, points: Array) -> Array:
        return power_diagram.nearest(points, self.sites, self.offsets)

    def turned(self, turn: Array) -> "Levels":
        axis = self.axis and replace(self.axis, direction=self.axis.direction @ turn)
        return replace(self, points=self.points @ turn, sites=self.sites @ turn, axis=axis)


def table_axes(table: Table, intercepts: Array, slopes: Array, quality: Array) -> Axes:
    """Straight axes for the numeric variables of a table."""
    return Axes(
        table.numeric, intercepts, slopes, quality, table.low, table.high, scales=table.axis_scales
    )


def regression_axes(table: Table, scores: Array) -> Axes:
    """Axes from the regression of each variable on the samples' coordinates."""
    return table_axes(table, *regression(scores, table.values))


def with_splines(axes: Axes, values: Array, scores: Array) -> Axes:
    """Bend each axis to read its variable better."""
    bent = replace(axes, curves=tuple(fit_curves(scores, values)))
    missed = row_squares((bent.read(scores) - values).T)
    total = values.var(axis=0) * len(values)
    return replace(bent, predictivity=shares(total - missed, total, 0))


def no_axes(dims: int) -> Axes:
    """The axes of a fit without numeric variables."""
    none = np.empty(0)
    return Axes((), none, np.empty((dims, 0)), none, none, none)


def joined(parts: Sequence[Axes]) -> Axes:
    """Several sets of axes as one."""
    arrays = ("intercepts", "slopes", "predictivity", "low", "high")
    return Axes(
        names=tuple(name for part in parts for name in part.names),
        curves=tuple(curve for part in parts for curve in part.curves),
        scales={name: own for part in parts for name, own in part.scales.items()},
        **{own: np.hstack([getattr(part, own) for part in parts]) for own in arrays},
    )
