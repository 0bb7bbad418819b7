"""``Axes`` and ``Levels``, which predict the value of a variable from a point in the biplot."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError
from .._geometry import power_diagram
from .._geometry.splines import fit_curves, read_curve
from .._input import Factor, Table
from .._input.transformations import by_column, off_scale
from .._linalg.linear import group_means, regression, row_squares, shares


@dataclass(frozen=True, eq=False)
class Axes:
    """The axes of numeric variables. A point z reads ``intercepts + z @ slopes``.

    If there are ``curves`` (values and vertices for each variable), it reads those instead. A
    variable that has one of the ``scales`` is read in its transformed units.
    """

    names: tuple[Hashable, ...]
    intercepts: Array
    slopes: Array
    predictivity: Array
    low: Array
    high: Array
    curves: tuple[tuple[Array, Array], ...] = ()
    scales: dict[Hashable, str] = field(default_factory=dict)

    def read_one(self, variable: int, points: Array) -> Array:
        if self.curves:
            return read_curve(points, *self.curves[variable])[0]
        return self.intercepts[variable] + points @ self.slopes[:, variable]

    def read(self, points: Array) -> Array:
        if not self.curves:
            return self.intercepts + points @ self.slopes
        return np.column_stack([self.read_one(j, points) for j in range(len(self.names))])

    def read_in_real_units(self, points: Array) -> Array:
        scales = [self.scales.get(name, "") for name in self.names]
        return by_column(off_scale, scales, self.read(points))

    def rotated(self, rotation: Array) -> "Axes":
        curves = tuple((values, points @ rotation) for values, points in self.curves)
        return replace(self, slopes=rotation.T @ self.slopes, curves=curves)


@dataclass(frozen=True, eq=False)
class LevelAxis:
    """An axis on which each level has a value. A point reads the level with the nearest value."""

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
        """Make levels whose regions are the plain Voronoi cells of their points."""
        return cls(name, levels, points, points, row_squares(points))

    @classmethod
    def at_centroids(cls, factor: Factor, scores: Array) -> "Levels":
        """Put each level at the mean of its samples, so that a point reads the nearest mean."""
        means = group_means(scores, factor.codes, len(factor.levels))
        return cls.nearest_point(factor.name, factor.levels, means)

    def read(self, points: Array) -> Array:
        return power_diagram.nearest(points, self.sites, self.offsets)

    def rotated(self, rotation: Array) -> "Levels":
        axis = self.axis and replace(self.axis, direction=self.axis.direction @ rotation)
        return replace(self, points=self.points @ rotation, sites=self.sites @ rotation, axis=axis)


def table_axes(table: Table, intercepts: Array, slopes: Array, quality: Array) -> Axes:
    """Make straight axes for the numeric variables of a table."""
    return Axes(
        table.numeric, intercepts, slopes, quality, table.low, table.high, scales=table.axis_scales
    )


def regression_axes(table: Table, scores: Array, kind: str = "regression") -> Axes:
    """Make axes by regressing each variable on the samples' coordinates."""
    axes = table_axes(table, *regression(scores, table.values))
    return with_splines(axes, table.values, scores) if kind == "splines" else axes


def with_splines(axes: Axes, values: Array, scores: Array) -> Axes:
    """Bend each axis to read its variable better."""
    if not axes.names:
        raise BiplotError(
            'axes="splines" needs numeric variables, and the data have none. Leave out axes=.'
        )
    curved = replace(axes, curves=tuple(fit_curves(scores, values)))
    residual = row_squares((curved.read(scores) - values).T)
    total = values.var(axis=0) * len(values)
    return replace(curved, predictivity=shares(total - residual, total, 0))


def no_axes(dims: int) -> Axes:
    """Make the empty axes of a fit without numeric variables."""
    empty = np.empty(0)
    return Axes((), empty, np.empty((dims, 0)), empty, empty, empty)


def joined(parts: Sequence[Axes]) -> Axes:
    """Concatenate several sets of axes."""
    arrays = ("intercepts", "slopes", "predictivity", "low", "high")
    return Axes(
        names=tuple(name for part in parts for name in part.names),
        curves=tuple(curve for part in parts for curve in part.curves),
        scales={name: scale for part in parts for name, scale in part.scales.items()},
        **{name: np.hstack([getattr(part, name) for part in parts]) for name in arrays},
    )
