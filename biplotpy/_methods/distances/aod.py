"""Analysis of distance."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._arrays import Array
from ..._distances.anova import decompose, nearest_means
from ..._distances.metrics import Distance
from ..._distances.space import Space, Spectrum, positive_part
from ..._errors import BiplotError, listed, warn
from ..._input.factors import Factor
from ..._input.new_rows import read_new_rows
from ..._input.selection import prepare
from ..._input.source import Source
from ..._input.table import Table
from ..._linalg.linear import descending_eigh, group_means, regression, row_squares, shares, signs
from .. import ordination as common
from ..abilities import Eigen, Geometry, Separation
from ..classes.separation import checked_for_overfit
from ..ordination import Measured, Ordination, Placing
from ..readers import Axes, table_axes
from ..ties import tie_cautions
from . import distance_map
from .distance_map import GowerMap

_MOST_DECOMPOSED_ROWS = 2_000
_TRIED_ROWS = 200


@dataclass(frozen=True, eq=False)
class _Means:
    """Principal coordinates of the class means."""

    space: Space
    classes: Factor
    totals: Array  # sums of squared distances between and within classes
    weights: Array  # of each class
    lengths: Array  # each mean's squared distance from the origin
    spectrum: Spectrum

    def gower_map(self, dims: list[int], flip: Array | float = 1.0) -> GowerMap:
        sizes = self.classes.counts
        per_class = self.spectrum.vectors[:, dims] * np.sqrt(self.weights)[:, None]
        per_class *= flip / np.sqrt(self.spectrum.values[dims])
        spread = self.totals.diagonal() / sizes**2 / 2
        per_row = (per_class / sizes[:, None]).take(self.classes.codes, axis=0)
        return GowerMap(self.space, per_row, (self.lengths + spread) @ per_class / 2)

    def scores(self, dims: list[int]) -> Array:
        gower = self.gower_map(dims)
        return gower.shift - self.space.times(gower.weights) / 2

    def components(self, count: int) -> Array:
        return self.scores(list(range(min(count, len(self.spectrum.values)))))


def _why_no_map(table: Table, classes: Factor, is_euclidean: bool) -> str:
    """Say why the class means lie at no distance from each other."""
    count, sizes = len(classes.levels), classes.counts[:, None]
    offsets = np.abs(group_means(table.values, classes.codes, count) - table.mean).max(axis=0)
    floor = 1e-9 * table.deviation + 1e-13 * np.abs(table.mean)
    differ = [name for name, apart in zip(table.numeric, offsets > floor) if apart]
    for factor in table.factors:
        cells = np.zeros((count, len(factor.levels)))
        np.add.at(cells, (classes.codes, factor.codes), 1)
        if np.ptp(cells / sizes, axis=0).max() > 1e-12:
            differ.append(factor.name)
    if not differ:
        return "The classes all have the same mean, so AoD has nothing to separate. Use pco()."
    if is_euclidean:
        cause = "this distance does not see it, or a variable in larger units swamps it"
    else:
        cause = "this distance is not Euclidean, and puts no positive distance between their means"
    return (
        f"The classes differ in {listed(differ, 4)}, but {cause}, so AoD has no map. Use "
        'distance="gower", or pco() with this distance.'
    )


def _class_means(table: Table, space: Space, classes: Factor, weighted: bool) -> _Means:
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
    return _Means(space, classes, totals, weights, inner.diagonal(), spectrum)


def aod(
    source: Source,
    dims: tuple[int, ...],
    distance: Distance = "euclidean",
    cat_distance: str = "matching",
    weighted: bool = False,
    axes: str = "regression",
) -> Ordination:
    table = prepare(distance_map.source_for(source, distance), "mixed")
    classes = common.needed_classes(table, "aod()")
    cautions = []
    if classes.name in table.variables:
        cautions.append(
            f"Column {listed([classes.name])} is both the classes and a variable. To "
            "leave it out of the distance, give the classes by that name."
        )
        warn(cautions[-1])
    space = distance_map.table_space(table, distance, cat_distance)
    means = _class_means(table, space, classes, weighted)
    spectrum = means.spectrum
    distance_map.check_euclidean(spectrum.negative)
    kept = common.available(dims, len(spectrum.values), "AoD")
    scores = means.scores(kept)
    scores *= (flip := signs(scores))
    gower = means.gower_map(kept, flip)

    by_means = _regress_means(scores, table.values, classes.codes, means.weights)
    straight = table_axes(table, *by_means)
    found = distance_map.finish_axes(straight, axes, table, scores)
    origin = (means.weights / means.weights.sum() / classes.counts)[classes.codes]
    explained = spectrum.values[kept] / spectrum.total
    fit = Ordination(
        method="AoD",
        table=table,
        dimensions=common.dimension_names("AoD", kept),
        scores=scores,
        axes=found,
        measure=partial(_measure, table, means, scores, origin, found, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the squared distances between class means",
        space=space,
        placing=Placing(
            partial(read_new_rows, table, unseen_allowed=cat_distance == "matching"), gower.place
        ),
        levels=gower.category_levels(table, scores, origin),
        notes=(distance_map.describe(table, distance, cat_distance),),
        cautions=(*cautions, *tie_cautions(spectrum.ties, kept)),
        eigen=Eigen(common.eigenvalue_series("AoD", spectrum.values), explained),
        geometry=Geometry(
            hangs_on_units=distance == "euclidean", components=means.components, origin=origin
        ),
        separation=Separation(calibrate=partial(_calibrate, classes, means.weights)),
    )
    is_plain = distance == "euclidean" and not table.factors
    cause = common.always_whole(dims, len(classes.levels), len(table.numeric) if is_plain else None)
    fit = common.with_automatic_quality(fit, cause)
    assign = partial(nearest_means, space, classes.codes, table.masses)
    return checked_for_overfit(fit, classes, assign)


def _regress_means(
    scores: Array, values: Array, codes: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """Regress the class means of the variables on the plotted class means."""
    points = group_means(scores, codes, len(weights))
    return regression(points, group_means(values, codes, len(weights)), weights)


def _calibrate(
    classes: Factor, weights: Array, scores: Array, values: Array, known: Array
) -> tuple[Array, Array, Array] | None:
    present, codes = np.unique(classes.codes[known], return_inverse=True)
    if len(present) <= scores.shape[1]:
        return None
    points = group_means(scores, classes.codes, len(weights))[present]
    return regression(points, group_means(values[known], codes, len(present)), weights[present])


def _looks_euclidean(space: Space) -> bool:
    """Judge by some rows spread over the table."""
    rows = np.unique(np.linspace(0, space.size - 1, _TRIED_ROWS).astype(int))
    squared = np.vstack([space.rows(rows[[at]])[:, rows] for at in range(len(rows))])
    centering = np.eye(len(rows)) - 1 / len(rows)
    values = np.linalg.eigvalsh(-centering @ squared @ centering)
    return bool(values[0] >= -1e-6 * values[-1])


def _sample_predictivity(space: Space, scores: Array, origin: Array) -> Array:
    """Imaginary dimensions shorten a row, which would flatter its share in the picture."""
    shown, lengths = row_squares(scores), space.squares_about(origin)
    if not space.additive and space.size <= _MOST_DECOMPOSED_ROWS:
        values, vectors = space.whole("Sample predictivity", "Fit a sample of the rows")
        lengths = (vectors - origin @ vectors) ** 2 @ np.maximum(values, 0)
    elif not space.additive and not _looks_euclidean(space):
        warn(
            "The distance is not Euclidean, and there are too many rows to find its real "
            "dimensions, so the sample predictivities are NaN. Fit a sample of the rows."
        )
        return np.full(space.size, np.nan)
    return shares(shown, lengths, 1e-12 * lengths.max())


def _measure(
    table: Table, means: _Means, scores: Array, origin: Array, axes: Axes, quality: float
) -> Measured:
    classes = means.classes
    plotted = group_means(scores, classes.codes, len(classes.levels))
    spectrum = means.spectrum
    whole = spectrum.vectors**2 @ spectrum.values / means.weights  # without imaginary dimensions
    by_class = shares(row_squares(plotted), whole, 1e-12 * whole.max())
    by_sample = _sample_predictivity(means.space, scores, origin)
    between, within, pseudo_f = decompose(means.totals, classes.counts)
    measured: Measured = {"quality": quality}
    if table.numeric:
        measured["axis_predictivity"] = common.by_variable(table, axes.predictivity)
    return measured | {
        "class_predictivity": common.by_class(classes, by_class),
        "sample_predictivity": common.by_row(table, by_sample),
        "between": between,
        "within": within,
        "pseudo_f": pseudo_f,
    }
