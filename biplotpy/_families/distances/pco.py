"""Principal coordinate analysis (PCO), also known as PCoA or classical MDS."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import large
from ..._distances.metrics import Distance
from ..._distances.space import Space, Spectrum
from ..._input import Source, Table, label_index
from ..._linalg.linear import row_squares, shares, signs
from ..._methods import abilities
from ..._methods.axes_and_levels import Axes, regression_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series, tie_cautions
from ..._methods.family import Family, Words
from ..._methods.ordination import MeasureDict, NewRowMapping, Ordination, axis_measures, by_row
from . import distance_map
from .distance_map import GowerMap, read_distances

# Up to ``_CHEAP_ROWS`` rows, at least this many eigenvalues are computed, for the scree plot.
_SCREE_VALUES = 10
_CHEAP_ROWS = 2_000


_Solution = Spectrum | large.Leading
_Eigen = abilities.Eigen | abilities.LazyEigen


def pco(
    source: Source,
    dims: tuple[int, ...],
    distance: Distance = "euclidean",
    cat_distance: str = "matching",
    dissimilarity: Any = None,
    axes: str = "regression",
) -> Ordination:
    table, space, read_new, note = read_distances(source, distance, cat_distance, dissimilarity)
    scree = _SCREE_VALUES if len(table) <= _CHEAP_ROWS else 0
    spectrum = _spectrum(table, space, max(dims) + 1, scree)
    is_partial = isinstance(spectrum, large.Leading)
    has_warned = distance_map.check_euclidean(spectrum.negative, is_bound=is_partial)
    kept = available_dims(dims, spectrum.vectors.shape[1], "PCO")
    values = spectrum.values[kept]
    eigen = _eigen(spectrum, values, has_warned)
    scores = spectrum.vectors[:, kept] * np.sqrt(values)
    scores -= scores.mean(axis=0)
    scores *= signs(scores)

    weights = scores / values
    gower = GowerMap(space, weights, space.squares_about(table.masses) @ weights / 2)
    biplot_axes = regression_axes(table, scores, axes)
    depends_on_units = distance == "euclidean" and dissimilarity is None
    is_ecological = distance in ("braycurtis", "jaccard")
    variables = None
    if depends_on_units and not table.factors:  # The result is then a PCA.
        directions = (biplot_axes.slopes / table.scale).T
        variables = abilities.PointCoordinates(
            label_index(table.numeric), directions, np.ones(len(kept))
        )
    return Ordination(
        method="PCO",
        table=table,
        dimensions=dimension_names("PCo", kept),
        scores=scores,
        axes=biplot_axes,
        measure=partial(_measure, table, space, scores, biplot_axes, spectrum, eigen),
        quality=None if is_partial else float(eigen.shares.sum()),
        quality_of="the squared distances",
        space=space,
        placing=NewRowMapping(read_new, gower.place),
        levels=gower.category_levels(table, scores, table.masses),
        notes=(note,),
        description=distance_map.description("principal coordinates (PCoA; Gower 1966)", note),
        details=(distance_map.in_a_sentence(note),),
        cautions=tie_cautions(spectrum.ties, kept),
        eigen=eigen,
        family=Family(Words().for_abundances(source, table) if is_ecological else Words()),
        geometry=abilities.SpaceProperties(
            maps_distances=True, depends_on_units=depends_on_units, origin=table.masses
        ),
        parts=abilities.InertiaDecomposition(
            variables=variables, components=partial(_components, table, space)
        ),
    )


def _spectrum(table: Table, space: Space, count: int, scree: int = 0) -> _Solution:
    guides = partial(_tie_guides, table)
    return large.leading(space, count) or space.leading(max(count, scree), guides)


def _eigen(spectrum: _Solution, plotted: Array, has_warned: bool) -> _Eigen:
    if isinstance(spectrum, Spectrum):
        return abilities.Eigen(eigenvalue_series("PCo", spectrum.values), plotted / spectrum.total)
    find_values = partial(_all_eigenvalues, spectrum, has_warned)
    total = partial(_exact_total, spectrum, has_warned)
    return abilities.LazyEigen(plotted, find_values, total, spectrum.quick_total)


def _all_eigenvalues(leading: large.Leading, has_warned: bool) -> pd.Series:
    if not has_warned:  # The fit can miss small negative eigenvalues.
        distance_map.check_euclidean(leading.spectrum.negative)
    return eigenvalue_series("PCo", leading.spectrum.values)


def _exact_total(leading: large.Leading, has_warned: bool) -> float:
    if leading.is_euclidean:
        return leading.space.trace
    return float(_all_eigenvalues(leading, has_warned).sum())


def _components(table: Table, space: Space, count: int) -> Array:
    spectrum = _spectrum(table, space, count)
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
    table: Table, space: Space, scores: Array, axes: Axes, spectrum: _Solution, eigen: _Eigen
) -> MeasureDict:
    # Imaginary dimensions shorten a row, which would inflate its share in the plot.
    is_real = spectrum.is_euclidean
    lengths = space.squares_about(table.masses) if is_real else space.real_squared_lengths()
    measured = {"quality": eigen.exact_shares.sum(), **axis_measures(table, axes)}
    by_sample = shares(row_squares(scores), lengths, 1e-12 * lengths.max())
    return measured | {"sample_predictivity": by_row(table, by_sample)}
