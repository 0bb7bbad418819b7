"""The one kind of result that every method gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._distances.space import Space
from .._errors import BiplotError, counted, warn
from .._geometry.linear import regression
from .._geometry.tables import are_counts
from .._input.factors import Factor
from .._input.frames import label_index
from .._input.new_rows import Rows
from .._input.table import Table
from .interactions import Interactions
from .readers import Axes, Levels

Measured = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Placing:
    """How new rows are read, and where they go before any turn of the view."""

    read: Callable[[Any], Rows]
    place: Callable[[Rows], Array]


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of a table of counts, which are points and not axes."""

    scores: Array
    place: Callable[[Array], Array]  # new columns of counts, before any turn
    fitted: Callable[[], Array]  # the counts that the picture gives back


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
    quality: float
    quality_of: str  # what the quality is a share of
    space: Space  # every dimension, not only the plotted ones
    placing: Placing | str  # or why new rows cannot be placed
    eigenvalues: pd.Series | None = None
    shares: Array | None = None  # of each plotted dimension
    levels: tuple[Levels, ...] = ()
    columns: Columns | None = None
    notes: tuple[str, ...] = ()  # for the caption and the summary
    # Why a number cannot be trusted, for the summary and the repr. The method warns too.
    cautions: tuple[str, ...] = ()
    turn: Array | None = None

    # The first k components, where they are not the principal ones of the space.
    components: Callable[[int], Array] | None = None
    # A table's rows under the Euclidean metric; its ``space`` is the chi-squared one.
    profiles: Space | None = None
    # Row masses whose centroid is the origin, if the plot is a projection of distances.
    origin: Array | None = None

    hangs_on_units: bool = False  # whether one variable's unit can decide the map
    shows_means: bool = False
    # Whether the map was fitted to classes from outside the fit; None if nobody knows.
    supervised: bool | None = False
    # The method's own way to ``calibrated``, given the scores before any turn as well.
    # Without one, or where it gives None, a variable is regressed on the scores.
    calibrate: Callable[[Array, Array, Array], tuple[Array, Array, Array] | None] | None = None
    # Classes as assigned, and with each row left out, if not by the nearest mean.
    assign: Callable[[], tuple[Array, Array | None]] | None = None
    class_regions: Levels | None = None

    loss: Array | None = None
    misplaced_at_start: Array | None = None
    shows_cells: bool = False
    sized_by_mass: bool = False
    interactions: Interactions | None = None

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
            class_regions=self.class_regions and self.class_regions.turned(turn),
            columns=columns,
            turn=self.in_view(np.eye(self.rank)) @ turn,
        )

    def in_view(self, points: Array) -> Array:
        """Take points from the method's own frame to the picture's."""
        return points if self.turn is None else points @ self.turn

    def calibrated(self, values: Array, known: Array) -> tuple[Array, Array, Array]:
        """Intercepts, slopes and predictivities of new variables, from the known rows."""
        turn, weights = self.in_view(np.eye(self.rank)), self.table.weights
        line = self.calibrate(self.scores @ turn.T, values, known) if self.calibrate else None
        if line is not None:
            return line[0], turn.T @ line[1], line[2]
        weights = None if weights is None else weights[known]
        return regression(self.scores[known], values[known], weights)

    def place(self, data: Any) -> tuple[Rows, Array]:
        """Read new rows, and give their coordinates."""
        if isinstance(self.placing, str):
            raise BiplotError(self.placing)
        rows = self.placing.read(data)
        return rows, self.in_view(self.placing.place(rows))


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


def dimension_names(prefix: str, dims: Sequence[int]) -> tuple[str, ...]:
    return tuple(f"{prefix}{dim + 1}" for dim in dims)


def eigenvalue_series(prefix: str, values: Array) -> pd.Series:
    names = list(dimension_names(prefix, range(len(values))))
    return pd.Series(values, index=names, name="eigenvalue")


def by_variable(table: Table, values: Array) -> pd.Series:
    return pd.Series(values, index=label_index(table.numeric))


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


def place_linearly(center: Array, basis: Array, rows: Rows) -> Array:
    return project(rows.values, center, basis)


def needed_classes(table: Table, call: str) -> Factor:
    """The classes of a method or layer that cannot do without them."""
    if table.classes is None:
        raise BiplotError(
            f"{call} needs classes. Give a column name or one label for each row, as "
            'in Biplot(data, classes="species").'
            + " The groups only colour the samples."
            * (table.groups is not None)
        )
    if len(table.classes.levels) < 2:
        raise BiplotError(
            f"{call} needs two classes or more, but every row is in "
            f"{table.classes.levels.tolist()[0]!r}. Use pca(), or give other classes."
        )
    return table.classes
