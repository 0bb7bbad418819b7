"""Analysis of distance (AoD): principal coordinates of the class means under any distance."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.anova import decompose, nearest_means
from ..._distances.metrics import Distance
from ..._distances.space import Space, Spectrum, positive_part
from ..._errors import BiplotError, listed, warn
from ..._input import Factor, Source, Table
from ..._input.selection import prepare
from ..._linalg.linear import descending_eigh, group_means, regression, row_squares, shares, signs
from ..._methods import ordination
from ..._methods.abilities import Eigen, Separation, SpaceProperties
from ..._methods.axes_and_levels import Axes, table_axes, with_splines
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series, tie_cautions
from ..classes.separation import checked_for_overfit, with_trivial_quality_noted
from . import distance_map
from .distance_map import GowerMap

_MAX_DECOMPOSED_ROWS = 2_000  # With more rows, a full decomposition is too expensive.
_SUBSAMPLE_ROWS = 200  # This many rows are then used to test whether the distance is Euclidean.


@dataclass(frozen=True, eq=False)
class _MeanMap:
    """Principal coordinates of the class means."""

    space: Space
    classes: Factor
    totals: Array  # The sums of squared distances between and within classes.
    weights: Array  # The weight of each class.
    lengths: Array  # Each mean's squared distance from the origin.
    spectrum: Spectrum

    def gower_map(self, dims: list[int], flip: Array | float = 1.0) -> GowerMap:
        sizes = self.classes.counts
        per_class = self.spectrum.vectors[:, dims] * np.sqrt(self.weights)[:, None]
        per_class *= flip / np.sqrt(self.spectrum.values[dims])
        variances = self.totals.diagonal() / sizes**2 / 2
        per_row = (per_class / sizes[:, None]).take(self.classes.codes, axis=0)
        return GowerMap(self.space, per_row, (self.lengths + variances) @ per_class / 2)

    def scores(self, dims: list[int]) -> Array:
        gower = self.gower_map(dims)
        return gower.shift - self.space.times(gower.weights) / 2

    def components(self, count: int) -> Array:
        return self.scores(list(range(min(count, len(self.spectrum.values)))))


def _why_no_map(table: Table, classes: Factor, is_euclidean: bool) -> str:
    """Say why the class means lie at no distance from each other."""
    n_classes, sizes = len(classes.levels), classes.counts[:, None]
    offsets = np.abs(group_means(table.values, classes.codes, n_classes) - table.mean).max(axis=0)
    floor = 1e-9 * table.deviation + 1e-13 * np.abs(table.mean)
    differ = [name for name, apart in zip(table.numeric, offsets > floor) if apart]
    for factor in table.factors:
        cells = np.zeros((n_classes, len(factor.levels)))
        np.add.at(cells, (classes.codes, factor.codes), 1)
        if np.ptp(cells / sizes, axis=0).max() > 1e-12:
            differ.append(factor.name)
    if not differ:
        return "The classes all have the same mean, so AoD has nothing to separate. Use pco()."
    if is_euclidean:
        cause = "this distance ignores that, or a variable in larger units hides it"
    else:
        cause = "this distance is not Euclidean and gives their means no positive distance"
    return (
        f"The classes differ in {listed(differ, 4)}, but {cause}. AoD therefore has nothing "
        'to plot. Use distance="gower", or use pco() with this distance.'
    )


def _class_means(table: Table, space: Space, classes: Factor, weighted: bool) -> _MeanMap:
    sizes = classes.counts
    totals = space.class_totals(classes.codes, len(sizes))
    mean = totals / np.outer(sizes, sizes)
    weights = sizes.astype(float) if weighted else np.ones(len(sizes))
    centering = np.eye(len(sizes)) - weights / weights.sum()
    squared = mean - mean.diagonal() / 2 - mean.diagonal()[:, None] / 2
    if squared.max() <= 1e-12 * mean.max():
        raise BiplotError(_why_no_map(table, classes, squared.min() >= -1e-12 * mean.max()))
    inner = -centering @ squared @ centering.T / 2
    values, vectors = descending_eigh(inner * np.sqrt(np.outer(weights, weights)))
    values[np.abs(values) < 1e-13 * mean.max() * weights.max()] = 0
    spectrum = positive_part(values, vectors)
    return _MeanMap(space, classes, totals, weights, inner.diagonal(), spectrum)


def aod(
    source: Source,
    dims: tuple[int, ...],
    distance: Distance = "euclidean",
    cat_distance: str = "matching",
    weighted: bool = False,
    axes: str = "regression",
) -> ordination.Ordination:
    table = prepare(source, "mixed", distance_map.needs_of(source, distance))
    classes = ordination.require_classes(table, "aod()")
    cautions = []
    if classes.name in table.variables:
        cautions.append(
            f"Column {listed([classes.name])} is both the classes and a variable. To "
            "leave it out of the distance, pass its name as the classes."
        )
        warn(cautions[-1])
    _, space, read_new, note = distance_map.distances_of(table, distance, cat_distance)
    means = _class_means(table, space, classes, weighted)
    spectrum = means.spectrum
    distance_map.check_euclidean(spectrum.negative)
    kept = available_dims(dims, len(spectrum.values), "AoD")
    scores = means.scores(kept)
    scores *= (flip := signs(scores))
    gower = means.gower_map(kept, flip)

    points = group_means(scores, classes.codes, len(classes.levels))
    centers = group_means(table.values, classes.codes, len(classes.levels))
    straight = table_axes(table, *regression(points, centers, means.weights))
    biplot_axes = with_splines(straight, table.values, scores) if axes == "splines" else straight
    origin = (means.weights / means.weights.sum() / classes.counts)[classes.codes]
    explained = spectrum.values[kept] / spectrum.total
    weights = "size-weighted" if weighted else "equally weighted"
    fit = ordination.Ordination(
        method="AoD",
        table=table,
        dimensions=dimension_names("AoD", kept),
        scores=scores,
        axes=biplot_axes,
        measure=partial(_measure, table, means, scores, origin, biplot_axes),
        quality=float(explained.sum()),
        quality_of="the squared distances between class means",
        space=space,
        placing=ordination.NewRowMapping(read_new, gower.place),
        levels=gower.category_levels(table, scores, origin),
        notes=(note,),
        description=distance_map.description(
            f"analysis of distance (AoD; Gower and Krzanowski 1999), with {weights} classes", note
        ),
        details=(distance_map.in_a_sentence(note),),
        cautions=(*cautions, *tie_cautions(spectrum.ties, kept)),
        eigen=Eigen(eigenvalue_series("AoD", spectrum.values), explained),
        geometry=SpaceProperties(
            maps_distances=True,
            depends_on_units=distance == "euclidean",
            components=means.components,
            origin=origin,
        ),
        separation=Separation(calibrate=partial(_calibrate, classes, means.weights)),
    )
    n_variables = len(table.numeric) if distance == "euclidean" and not table.factors else None
    fit = with_trivial_quality_noted(fit, dims, len(classes.levels), n_variables)
    assign = partial(nearest_means, space, classes.codes, table.masses)
    return checked_for_overfit(fit, classes, assign)


def _calibrate(
    classes: Factor, weights: Array, scores: Array, values: Array, known: Array
) -> tuple[Array, Array, Array] | None:
    present, codes = np.unique(classes.codes[known], return_inverse=True)
    if len(present) <= scores.shape[1]:
        return None
    points = group_means(scores, classes.codes, len(weights))[present]
    return regression(points, group_means(values[known], codes, len(present)), weights[present])


def _looks_euclidean(space: Space) -> bool:
    values = space.subsample_eigenvalues(_SUBSAMPLE_ROWS)
    return bool(values[0] >= -1e-6 * values[-1])


def _sample_predictivity(space: Space, scores: Array, origin: Array) -> Array:
    """Return the share of each row's squared length that is plotted.

    Only the real dimensions count. Imaginary ones shorten a row, which would inflate its share.
    """
    in_plot, in_space = row_squares(scores), space.squares_about(origin)
    if not space.additive and space.size <= _MAX_DECOMPOSED_ROWS:
        values, vectors = space.eigenpairs("Sample predictivity", "Fit a subset of the rows")
        in_space = (vectors - origin @ vectors) ** 2 @ np.maximum(values, 0)
    elif not space.additive and not _looks_euclidean(space):
        warn(
            "The sample predictivities are NaN. The distance is not Euclidean, so they need all "
            "the eigenvalues, and there are too many rows for that. Fit a subset of the rows."
        )
        return np.full(space.size, np.nan)
    return shares(in_plot, in_space, 1e-12 * in_space.max())


def _measure(
    table: Table, means: _MeanMap, scores: Array, origin: Array, axes: Axes
) -> ordination.MeasureDict:
    classes = means.classes
    plotted = group_means(scores, classes.codes, len(classes.levels))
    spectrum = means.spectrum
    # The imaginary dimensions are left out.
    squared_lengths = spectrum.vectors**2 @ spectrum.values / means.weights
    by_class = shares(row_squares(plotted), squared_lengths, 1e-12 * squared_lengths.max())
    by_sample = _sample_predictivity(means.space, scores, origin)
    between, within, pseudo_f = decompose(means.totals, classes.counts)
    return ordination.axis_measures(table, axes) | {
        "class_predictivity": pd.Series(by_class, classes.levels),
        "sample_predictivity": ordination.by_row(table, by_sample),
        "between": between,
        "within": within,
        "pseudo_f": pseudo_f,
    }
