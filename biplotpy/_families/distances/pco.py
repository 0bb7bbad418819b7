"""Principal coordinate analysis (PCO), also known as PCoA or classical MDS."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import large
from ..._distances.metrics import Distance
from ..._distances.space import Space
from ..._input.frames import label_index
from ..._input.source import Source
from ..._input.table import Table
from ..._linalg.linear import NEGLIGIBLE, row_squares, shares, signs
from ..._methods.abilities import (
    Eigen,
    InertiaDecomposition,
    LazyEigen,
    PointCoordinates,
    SpaceProperties,
)
from ..._methods.axes_and_levels import Axes, regression_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series, tie_cautions
from ..._methods.ordination import MeasureDict, NewRowMapping, Ordination, axis_measures, by_row
from . import distance_map
from .distance_input import read_distances
from .distance_map import GowerMap

# Up to ``_CHEAP_ROWS`` rows, at least this many eigenvalues are computed, for the scree plot.
_SCREE_VALUES = 10
_CHEAP_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class _PcoSolution:
    """The plotted dimensions, and what is known of the others."""

    kept: list[int]
    values: Array
    vectors: Array
    eigen: Eigen | LazyEigen
    is_euclidean: Callable[[], bool]
    ties: tuple[range, ...] = ()


def pco(
    source: Source,
    dims: tuple[int, ...],
    distance: Distance = "euclidean",
    cat_distance: str = "matching",
    dissimilarity: Any = None,
    axes: str = "regression",
) -> Ordination:
    table, space, read_new, note = read_distances(source, distance, cat_distance, dissimilarity)
    leading = large.leading(space, max(dims) + 1)
    solution = _partial_solution(leading, dims) if leading else _full_solution(table, space, dims)
    kept, values, eigen = solution.kept, solution.values, solution.eigen
    scores = solution.vectors * np.sqrt(values)
    scores -= scores.mean(axis=0)
    scores *= signs(scores)

    squared_lengths = space.squares_about(table.masses)
    weights = scores / values
    gower = GowerMap(space, weights, squared_lengths @ weights / 2)
    biplot_axes = distance_map.axes_of_kind(regression_axes(table, scores), axes, table, scores)
    depends_on_units = distance == "euclidean" and dissimilarity is None
    variables = None
    if depends_on_units and not table.factors:  # The result is then a PCA.
        directions = (biplot_axes.slopes / table.scale).T
        variables = PointCoordinates(label_index(table.numeric), directions, np.ones(len(kept)))
    return Ordination(
        method="PCO",
        table=table,
        dimensions=dimension_names("PCo", kept),
        scores=scores,
        axes=biplot_axes,
        measure=partial(_measure, table, space, scores, squared_lengths, biplot_axes, solution),
        quality=float(eigen.shares.sum()) if leading is None else None,
        quality_of="the squared distances",
        space=space,
        placing=NewRowMapping(read_new, gower.place),
        levels=gower.category_levels(table, scores, table.masses),
        notes=(note,),
        details=(distance_map.in_a_sentence(note),),
        cautions=tie_cautions(solution.ties, kept),
        eigen=eigen,
        geometry=SpaceProperties(
            maps_distances=True, depends_on_units=depends_on_units, origin=table.masses
        ),
        parts=InertiaDecomposition(
            variables=variables, components=partial(_components, table, space)
        ),
    )


def _full_solution(table: Table, space: Space, dims: tuple[int, ...]) -> _PcoSolution:
    scree = _SCREE_VALUES if len(table) <= _CHEAP_ROWS else 0
    spectrum = space.leading(max(max(dims) + 1, scree), partial(_tie_guides, table))
    distance_map.check_euclidean(spectrum.negative)
    kept = available_dims(dims, spectrum.vectors.shape[1], "PCO")
    values = spectrum.values[kept]
    eigen = Eigen(eigenvalue_series("PCo", spectrum.values), values / spectrum.total)
    is_euclidean = partial(bool, spectrum.negative > -NEGLIGIBLE)
    return _PcoSolution(kept, values, spectrum.vectors[:, kept], eigen, is_euclidean, spectrum.ties)


def _partial_solution(leading: large.Leading, dims: tuple[int, ...]) -> _PcoSolution:
    kept, values = list(dims), leading.values[list(dims)]
    has_warned = distance_map.check_euclidean(leading.negative, is_bound=True)
    eigen = LazyEigen(
        values,
        partial(_all_eigenvalues, leading, has_warned),
        partial(_exact_total, leading, has_warned),
        leading.quick_total,
    )
    is_euclidean = partial(getattr, leading, "is_euclidean")
    return _PcoSolution(kept, values, leading.vectors[:, kept], eigen, is_euclidean)


def _all_eigenvalues(leading: large.Leading, has_warned: bool) -> pd.Series:
    if not has_warned:  # The fit can miss small negative eigenvalues.
        distance_map.check_euclidean(leading.spectrum.negative)
    return eigenvalue_series("PCo", leading.spectrum.values)


def _exact_total(leading: large.Leading, has_warned: bool) -> float:
    if leading.is_euclidean:
        return leading.space.trace
    return float(_all_eigenvalues(leading, has_warned).sum())


def _components(table: Table, space: Space, count: int) -> Array:
    spectrum = large.leading(space, count) or space.leading(count, partial(_tie_guides, table))
    scores = spectrum.vectors * np.sqrt(spectrum.values[: spectrum.vectors.shape[1]])
    return scores - scores.mean(axis=0)


def _tie_guides(table: Table) -> Iterator[Array]:
    """Yield the variables and levels, which orient tied dimensions whatever the rows' order."""
    for column in table.values.T:
        yield column - column.mean()
    for factor in table.factors:
        for level in range(len(factor.levels)):
            yield (factor.codes == level).astype(float)


def _measure(
    table: Table, space: Space, scores: Array, lengths: Array, axes: Axes, solution: _PcoSolution
) -> MeasureDict:
    # Imaginary dimensions shorten a row, which would inflate its share in the plot.
    if not solution.is_euclidean():
        lengths = space.real_squared_lengths()
    measured = {"quality": solution.eigen.exact_shares.sum(), **axis_measures(table, axes)}
    by_sample = shares(row_squares(scores), lengths, 1e-12 * lengths.max())
    return measured | {"sample_predictivity": by_row(table, by_sample)}
