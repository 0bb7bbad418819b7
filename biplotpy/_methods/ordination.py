"""The one kind of result that every method gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._distances.space import Space
from .._errors import BiplotError, counted, warn
from .._input.factors import Factor
from .._input.frames import label_index
from .._input.new_rows import Rows
from .._input.table import Table
from .._linalg.frequency_tables import are_counts
from .._linalg.linear import regression
from .abilities import (
    Cases,
    Columns,
    Eigen,
    Geometry,
    Iterations,
    LazyEigen,
    Parts,
    Separation,
    Subspace,
)
from .categorical.interactions import Interactions
from .readers import Axes, Levels
from .refitting import Recipe

Measured = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Placing:
    """How new rows are read, and where they go before any turn of the view."""

    read: Callable[[Any], Rows]
    place: Callable[[Rows], Array]
    # Their numbers as the fit's space takes them, if not as they were read.
    in_space: Callable[[Rows], Array] | None = None


@dataclass(frozen=True, eq=False)
class Ordination:
    """Coordinates, and how to place a new row, read a point and measure the fit.

    The functions are partials of module functions, so that a fit can be pickled.
    """

    method: str
    table: Table
    dimensions: tuple[str, ...]
    scores: Array
    axes: Axes
    measure: Callable[[], Measured]
    quality: float | None  # None where it is dear: the sum of the shares in ``eigen``
    quality_of: str  # what the quality is a share of
    space: Space  # every dimension, not only the plotted ones
    placing: Placing | str  # or why new rows cannot be placed
    levels: tuple[Levels, ...] = ()
    notes: tuple[str, ...] = ()  # for the caption and the summary
    # Why a number cannot be trusted, for the summary and the repr. The method warns too.
    cautions: tuple[str, ...] = ()
    # Why the quality is 100% for any data of this shape, such as "3 classes"; or nothing.
    always_whole_with: str = ""
    turn: Array | None = None
    recipe: Recipe | None = None  # if it can be fitted again to some of its rows

    # Abilities that only some methods have.
    geometry: Geometry = field(default_factory=Geometry)
    parts: Parts = field(default_factory=Parts)
    eigen: Eigen | LazyEigen | None = None
    subspace: Subspace | None = None
    columns: Columns | None = None
    separation: Separation | None = None
    iterations: Iterations | None = None
    interactions: Interactions | None = None
    cases: Cases | None = None

    @property
    def shows_means(self) -> bool:
        """Whether the map is of class means, which its axes then read."""
        return self.separation is not None and self.separation.regions is None

    @property
    def shows_cells(self) -> bool:
        """Whether the fit is about the Voronoi cells of the levels."""
        return self.iterations is not None and self.iterations.misplaced_at_start is not None

    @property
    def is_ready_map(self) -> bool:
        """Whether the map was made elsewhere, so that its distances are not the variables'."""
        return bool(self.geometry.component_names)

    def share_text(self, share: float) -> str:
        """Write the quality, or a dimension's part of it."""
        is_estimate = self.eigen is not None and self.eigen.is_estimate
        return f"about {share:.1%}" if is_estimate else f"{share:.1%}"

    @property
    def quality_text(self) -> str:
        if self.quality is not None:
            return self.share_text(self.quality)
        assert self.eigen is not None
        return self.share_text(self.eigen.shares.sum())

    @property
    def rank(self) -> int:
        return len(self.dimensions)

    @cached_property
    def repeats(self) -> Array | None:
        """How many equal rows each row stands for, if its weight is such a count.

        Fractions are not, nor is the total of a row of counts, which is one sample
        however much was counted in it. Those weigh a row without multiplying it.
        """
        weights = self.table.weights
        if weights is None or self.columns is not None or not are_counts(weights):
            return None
        return weights.round().astype(np.int64)

    @property
    def has_fractional_weights(self) -> bool:
        return self.table.weights is not None and self.columns is None and self.repeats is None

    def count(self, rows: Array) -> int:
        """The number of observations in the rows at these positions."""
        return len(rows) if self.repeats is None else int(self.repeats[rows].sum())

    def sizes(self, factor: Factor) -> Array:
        """The number of observations at each level."""
        if self.repeats is None:
            return factor.counts
        return np.bincount(factor.codes, self.repeats, len(factor.levels)).astype(np.int64)

    def measures(self) -> Measured:
        """Measure the fit. A ratio of sums is kept from rounding past its range."""
        found = self.measure()
        for name in found.keys() & {"quality", "quality_original"}:
            found[name] = min(found[name], 1.0)
        return found

    def turned(self, turn: Array) -> "Ordination":
        """Rotate or reflect the whole fit. No other code knows of the view."""
        columns = self.columns and replace(self.columns, scores=self.columns.scores @ turn)
        return replace(
            self,
            scores=self.scores @ turn,
            axes=self.axes.turned(turn),
            levels=tuple(levels.turned(turn) for levels in self.levels),
            separation=self.separation and self.separation.turned(turn),
            columns=columns,
            turn=self.in_view(np.eye(self.rank)) @ turn,
        )

    def in_view(self, points: Array) -> Array:
        """Take points from the method's own frame to the picture's."""
        return points if self.turn is None else points @ self.turn

    def calibrated(self, values: Array, known: Array) -> tuple[Array, Array, Array]:
        """Intercepts, slopes and predictivities of new variables, from the known rows."""
        turn, weights = self.in_view(np.eye(self.rank)), self.table.weights
        calibrate = self.separation.calibrate if self.separation else None
        line = calibrate(self.scores @ turn.T, values, known) if calibrate else None
        if line is not None:
            return line[0], turn.T @ line[1], line[2]
        weights = None if weights is None else weights[known]
        return regression(self.scores[known], values[known], weights, self.parts.is_centered)

    def level_points(self, centroids: Array) -> Array:
        """Where levels go whose samples have these centroids in the picture."""
        turn = self.in_view(np.eye(self.rank))
        return (centroids @ turn.T * self.parts.level_stretch) @ turn

    def _placing(self) -> Placing:
        if isinstance(self.placing, str):
            raise BiplotError(self.placing)
        return self.placing

    def new_rows(self, data: Any) -> Rows:
        return self._placing().read(data)

    def place(self, data: Any) -> tuple[Rows, Array]:
        """Read new rows, and give their coordinates."""
        rows = self.new_rows(data)
        return rows, self.in_view(self._placing().place(rows))

    def in_space(self, rows: Rows) -> Array:
        """The numbers from which ``space`` finds the distances of new rows."""
        placing = self._placing()
        # A map of cells has no dimensions but those drawn.
        convert = placing.place if self.shows_cells else placing.in_space
        return rows.values if convert is None else convert(rows)


def available(dims: Sequence[int], count: int, method: str) -> list[int]:
    """The asked dimensions that exist, as positions from 0."""
    kept = [dim for dim in dims if dim < count]
    has = f"{method} of these data has {counted(count, 'dimension')}"
    if not kept:
        remedy = "Ask for a lower one" if count else "The rows or classes do not differ"
        raise BiplotError(f"{has}, so there is nothing to draw. {remedy}.")
    if len(kept) < len(dims):
        warn(f"{has}, so the biplot has {len(kept)} instead of {len(dims)}.")
    return kept


def always_whole(dims: Sequence[int], classes: int, variables: int | None = None) -> str:
    """What makes these dimensions hold all that the class means span, whatever the data."""
    if set(range(classes - 1)) <= set(dims):
        return counted(classes, "class", "classes")
    if variables is not None and set(range(variables)) <= set(dims):
        return counted(variables, "variable")
    return ""


def with_automatic_quality(fit: Ordination, cause: str) -> Ordination:
    """Wherever the quality is written, say that it is no finding if it has such a cause."""
    if not cause:
        return fit
    quality_of = f"{fit.quality_of}, as always with {cause}"
    return replace(fit, quality_of=quality_of, always_whole_with=cause)


def dimension_names(prefix: str, dims: Sequence[int]) -> tuple[str, ...]:
    return tuple(f"{prefix}{dim + 1}" for dim in dims)


def eigenvalue_series(prefix: str, values: Array) -> pd.Series:
    names = list(dimension_names(prefix, range(len(values))))
    return pd.Series(values, index=names, name="eigenvalue")


def by_variable(table: Table, values: Array) -> pd.Series:
    return pd.Series(values, index=label_index(table.numeric))


def variable_order(table: Table) -> Array:
    """Where each variable is among the numeric ones, followed by the categorical."""
    names = label_index([*table.numeric, *(factor.name for factor in table.factors)])
    return np.asarray(names.get_indexer(label_index(table.variables)))


def level_index(variables: Sequence[Levels]) -> pd.MultiIndex:
    names = label_index(own.name for own in variables for _ in own.levels)
    levels = [level for own in variables for level in own.levels]
    arrays = [names, pd.Index(levels, dtype=object, tupleize_cols=False)]
    return pd.MultiIndex.from_arrays(arrays, names=["variable", "level"])


def by_row(table: Table, values: Array) -> pd.Series:
    return pd.Series(values, index=table.index, copy=False)


def by_class(classes: Factor, values: Array) -> pd.Series:
    return pd.Series(values, index=classes.levels)


def project(values: Array, center: Array, basis: Array) -> Array:
    """(values - center) @ basis, without a centred copy of the values."""
    scores = np.empty((len(values), basis.shape[1]), order="F")
    for rows in row_blocks(*values.shape):
        scores[rows] = (values[rows] - center) @ basis
    return scores


def leading_scores(values: Array, center: Array | float, rotation: Array, count: int) -> Array:
    return project(values, np.asarray(center), rotation[:, :count])


def place_linearly(center: Array, basis: Array, rows: Rows) -> Array:
    return project(rows.values, center, basis)


def needed_classes(table: Table, call: str) -> Factor:
    """The classes of a method or layer that cannot do without them."""
    if table.classes is None:
        hint = "" if table.groups is None else " The groups only colour the samples."
        raise BiplotError(
            f"{call} needs classes. Give a column name or one label for each row, as "
            f'in Biplot(data, classes="species").{hint}'
        )
    if len(table.classes.levels) < 2:
        raise BiplotError(
            f"{call} needs two classes or more, but every row is in "
            f"{table.classes.levels.tolist()[0]!r}. Use pca(), or give other classes."
        )
    return table.classes
