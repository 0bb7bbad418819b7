"""``Ordination``, the result that every method returns, and helpers that label its measures."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.space import Space
from .._errors import BiplotError
from .._input import Factor, Table, label_index
from .._input.new_rows import Rows
from .._input.second_tables import SecondTable
from .._linalg.frequency_tables import are_counts
from .._linalg.linear import regression, row_squares, shares
from . import abilities
from .axes_and_levels import Axes, Levels
from .external_variables import ExternalVariables
from .family import Family
from .recipe import Recipe

MeasureDict = dict[str, Any]
_NEARLY_ALL = 0.95  # With this share of the variance, the other variables hardly affect the map.
_FEW_ROWS, _FEW_VARIABLES = 2_000, 100


@dataclass(frozen=True, eq=False)
class NewRowMapping:
    """How new rows are read, and where they go before any rotation of the view."""

    read: Callable[[Any], Rows]
    place: Callable[[Rows], Array]
    # Converts new rows to the numbers that the fit's space takes. None if no conversion is needed.
    in_space: Callable[[Rows], Array] | None = None
    second_tables: Sequence[SecondTable] = ()  # A new row may need the columns of these too.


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
    measure: Callable[[], MeasureDict]  # It computes the fit measures other than ``quality``.
    # None for large fits, where computing it is expensive. It is then the sum of the shares in
    # ``eigen``.
    quality: float | None
    quality_of: str  # What the quality is a share of.
    space: Space  # It has every dimension, not only the plotted ones.
    placing: NewRowMapping | str  # A string gives the reason why new rows cannot be placed.
    family: Family = field(default_factory=Family)
    levels: tuple[Levels, ...] = ()
    notes: tuple[str, ...] = ()  # These short remarks on the method appear in the caption.
    details: tuple[str, ...] = ()  # These say the same in whole sentences, for the summary.
    description: str = ""  # This tells of the method as ``Layer.methods`` does of a layer.
    left_out_error: float | None = None  # It is known if the fit was checked for overfitting.
    # Why a number cannot be trusted, for the summary and the repr. The method warns too.
    cautions: tuple[str, ...] = ()
    # Why the quality is 100% for any data of this shape, such as "3 classes". Otherwise it is
    # empty.
    trivial_quality_cause: str = ""
    rotation: Array | None = None  # The rotation or reflection of the view.
    call: "Recipe[Ordination] | None" = None  # The chain records here the call that made the fit.
    recipe: "Recipe[Ordination] | None" = None  # The same, if it can take only some rows.

    # Abilities that only some methods have.
    geometry: abilities.SpaceProperties = field(default_factory=abilities.SpaceProperties)
    parts: abilities.InertiaDecomposition = field(default_factory=abilities.InertiaDecomposition)
    eigen: abilities.Eigen | abilities.LazyEigen | None = None
    subspace: abilities.Subspace | None = None
    columns: abilities.Columns | None = None
    separation: abilities.Separation | None = None
    iterations: abilities.Iterations | None = None
    cases: abilities.Cases | None = None
    external: ExternalVariables | None = None

    @property
    def shows_means(self) -> bool:
        """Whether the map is of class means, which its axes then read."""
        return self.separation is not None and self.separation.regions is None

    @property
    def is_supervised(self) -> bool:
        """Whether anything but the variables decided the directions of the map."""
        return bool(self.separation or self.external or self.geometry.supervised)

    @property
    def is_small(self) -> bool:
        """Whether the measures and the error rates take no noticeable time."""
        if self.eigen is not None and self.eigen.is_estimate:  # The exact ones were too expensive.
            return False
        return len(self.table) <= _FEW_ROWS and len(self.table.variables) <= _FEW_VARIABLES

    def dominant_variable(self) -> tuple[Hashable, float] | None:
        """Return any variable that has nearly all of the variance by its unit, and its share."""
        table = self.table
        if not self.geometry.depends_on_units or table.scaled is True or len(table.numeric) < 2:
            return None
        variances = table.deviation ** (2 - 2 * table.scale_power)
        share = float(variances.max() / variances.sum())
        return (table.numeric[variances.argmax()], share) if share > _NEARLY_ALL else None

    @property
    def is_external_map(self) -> bool:
        """Whether the map was made elsewhere, so that its distances are not the variables'."""
        return bool(self.geometry.component_names)

    def share_text(self, share: float) -> str:
        """Format the quality, or one dimension's part of it, as a percentage."""
        is_estimate = self.eigen is not None and self.eigen.is_estimate
        return f"about {share:.1%}" if is_estimate else f"{share:.1%}"

    @property
    def quality_text(self) -> str:
        if self.family.words.quality_text:
            return self.family.words.quality_text
        if self.quality is not None:
            return self.share_text(self.quality)
        assert self.eigen is not None
        return self.share_text(self.eigen.shares.sum())

    @property
    def quality_phrase(self) -> str:
        """The quality, with what it is a share of if it is a share."""
        return self.family.words.quality_text or f"{self.quality_text} of {self.quality_of}"

    @property
    def rank(self) -> int:
        return len(self.dimensions)

    @cached_property
    def repeats(self) -> Array | None:
        """How many equal rows each row stands for, if its weight is such a count.

        Fractional weights are not counts. Nor is the total of a row in a table of counts, which
        is one sample however much was counted in it. Those weigh a row without repeating it.
        """
        weights = self.table.weights
        if weights is None or self.columns is not None or not are_counts(weights):
            return None
        return weights.round().astype(np.int64)

    @property
    def has_fractional_weights(self) -> bool:
        return self.table.weights is not None and self.columns is None and self.repeats is None

    def count(self, rows: Array) -> int:
        """Count the observations in the rows at these positions."""
        return len(rows) if self.repeats is None else int(self.repeats[rows].sum())

    def sizes(self, factor: Factor) -> Array:
        """Count the observations at each level."""
        if self.repeats is None:
            return factor.counts
        return np.bincount(factor.codes, self.repeats, len(factor.levels)).astype(np.int64)

    def measures(self) -> MeasureDict:
        """Compute the fit measures. The qualities are capped at 1, which rounding can exceed."""
        measures: MeasureDict = {"quality": self.quality, **self.measure()}
        for name in measures.keys() & {"quality", "quality_original"}:
            measures[name] = min(measures[name], 1.0)
        return measures

    def rotated(self, rotation: Array) -> "Ordination":
        """Rotate or reflect the whole fit. No other code knows of the view."""
        columns = self.columns and replace(self.columns, scores=self.columns.scores @ rotation)
        return replace(
            self,
            scores=self.scores @ rotation,
            axes=self.axes.rotated(rotation),
            levels=tuple(levels.rotated(rotation) for levels in self.levels),
            separation=self.separation and self.separation.rotated(rotation),
            columns=columns,
            external=self.external and self.external.rotated(rotation),
            rotation=self.in_view(np.eye(self.rank)) @ rotation,
        )

    def in_view(self, points: Array) -> Array:
        """Apply the rotation of the view to points in the method's own coordinates."""
        return points if self.rotation is None else points @ self.rotation

    @property
    def mixes_dimensions(self) -> bool:
        """Whether the view is rotated, so that its dimensions are not the method's own."""
        return not np.allclose(np.abs(self.in_view(np.eye(self.rank))), np.eye(self.rank))

    @property
    def regressors(self) -> Array:
        """The points on which the axes are calibrated."""
        points = self.parts.regressors
        return self.scores if points is None else self.in_view(points)

    def calibrated(self, values: Array, known: Array) -> tuple[Array, Array, Array]:
        """Return the intercepts, slopes and predictivities of new variables, from known rows."""
        rotation, weights = self.in_view(np.eye(self.rank)), self.table.weights
        calibrate = self.separation.calibrate if self.separation else None
        line = calibrate(self.scores @ rotation.T, values, known) if calibrate else None
        if line is not None:
            return line[0], rotation.T @ line[1], line[2]
        weights = None if weights is None else weights[known]
        return regression(self.regressors[known], values[known], weights, self.parts.is_centered)

    def level_points(self, centroids: Array) -> Array:
        """Return the points of levels whose samples have these centroids in the plot."""
        rotation = self.in_view(np.eye(self.rank))
        return (centroids @ rotation.T * self.parts.level_scale) @ rotation

    def _placing(self) -> NewRowMapping:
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
        """Return the numbers from which ``space`` computes the distances of new rows."""
        placing = self._placing()
        # A map of cells has no dimensions but those drawn.
        convert = placing.place if self.geometry.has_cells else placing.in_space
        return rows.values if convert is None else convert(rows)


def by_variable(table: Table, values: Array) -> pd.Series:
    return pd.Series(values, index=label_index(table.numeric))


def axis_measures(table: Table, axes: Axes) -> MeasureDict:
    """Return the predictivity of the axes as a measure, if the fit has any axes."""
    return {"axis_predictivity": by_variable(table, axes.predictivity)} if table.numeric else {}


def reading_measures(table: Table, scores: Array, axes: Axes) -> MeasureDict:
    """Compare the readings of the axes with the data."""
    residual, total = np.empty(len(table)), np.empty(len(table))
    for rows, block in table.centered_blocks():
        readings = table.standardize(axes.read(scores[rows]))
        block /= table.scale
        residual[rows], total[rows] = row_squares(block - readings), row_squares(block)
    by_sample = shares(total - residual, total)
    return axis_measures(table, axes) | {"sample_predictivity": by_row(table, by_sample)}


def variable_order(table: Table) -> Array:
    """Return each variable's position when the numeric ones come before the categorical."""
    names = label_index([*table.numeric, *(factor.name for factor in table.factors)])
    return np.asarray(names.get_indexer(label_index(table.variables)))


def level_index(variables: Sequence[Levels]) -> pd.MultiIndex:
    names = label_index(variable.name for variable in variables for _ in variable.levels)
    levels = [level for variable in variables for level in variable.levels]
    arrays = [names, pd.Index(levels, dtype=object, tupleize_cols=False)]
    return pd.MultiIndex.from_arrays(arrays, names=["variable", "level"])


def by_row(table: Table, values: Array) -> pd.Series:
    return pd.Series(values, index=table.index, copy=False)


def require_classes(table: Table, call: str) -> Factor:
    """Return the classes for a method or layer that needs them, or raise an error."""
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
