"""Canonical variate analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._arrays import Array, row_blocks
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._errors import BiplotError, listed
from .._geometry.linear import NEGLIGIBLE, descending_eigh, row_squares, shares, signs
from .._input.factors import Factor
from .._input.new_rows import read_new_rows
from .._input.source import Source
from .._input.table import Table, prepare
from .._options import check_square
from . import ordination as common
from .ordination import Measured, Ordination, Placing
from .readers import table_axes

WEIGHTINGS = ("weighted", "unweighted", "unweighted_centered")
EXTRA_DIMENSIONS = {
    "sample_opt": "the best reconstruction of the samples",
    "bhattacharyya": "the Bhattacharyya distance",
}


@dataclass(frozen=True, eq=False)
class _Scatter:
    """Class means and within-class products, in the variables' own units."""

    table: Table
    classes: Factor
    means: Array  # (G, p), about the overall mean
    within: Array  # W
    weighted_means: Array  # C^½ times the means

    @property
    def total(self) -> Array:
        return self.within + (self.means.T * self.classes.counts) @ self.means


def _deviations(table: Table, classes: Factor, means: Array) -> Iterator[tuple[slice, Array]]:
    by_variable = np.ascontiguousarray(means.T)
    for rows, block in table.centered_blocks():
        block -= by_variable.take(classes.codes[rows], axis=1).T
        yield rows, block


def _class_means(table: Table, classes: Factor) -> Array:
    count = len(classes.levels)
    sums = np.zeros((count, len(table.numeric)))
    for rows, block in table.centered_blocks():
        codes = classes.codes[rows]
        if count <= 16:  # for a few classes, a product beats a pass for each column
            sums += (codes == np.arange(count)[:, None]) @ block
        else:
            sums += np.array([np.bincount(codes, column, count) for column in block.T]).T
    return sums / classes.counts[:, None]


def _scatter(table: Table, classes: Factor, weighting: str) -> _Scatter:
    width = len(table.numeric)
    check_square(width, "cva() with so many variables", "Use aod() or pca()")
    means = _class_means(table, classes)
    within = np.zeros((width, width))
    for _, block in _deviations(table, classes, means):
        within += block.T @ block
    weighted = {
        "weighted": means * np.sqrt(classes.counts)[:, None],
        "unweighted": means,
        "unweighted_centered": means - means.mean(axis=0),
    }[weighting]
    return _Scatter(table, classes, means, within, weighted)


def _whitening(scatter: _Scatter, shrinkage: float) -> tuple[Array, Array]:
    """L with L'WL = I, in the space that the data span, and that (shrunken) W."""
    table, total = scatter.table, scatter.total
    unit = np.sqrt(total.diagonal())
    no_spread = scatter.within.diagonal() <= NEGLIGIBLE * total.diagonal()
    if no_spread.any():
        names = [name for name, flat in zip(table.numeric, no_spread) if flat]
        raise BiplotError(
            f"There is no spread within the classes in {listed(names)}, so CVA would "
            "divide by zero, even with shrinkage. If that column is the classes, give "
            "its name as the classes. Otherwise drop it, or use aod()."
        )
    within = (1 - shrinkage) * scatter.within + shrinkage * np.diag(scatter.within.diagonal())
    span = np.diag(1 / unit)
    if not shrinkage:
        values, vectors = descending_eigh(total / unit / unit[:, None])
        span = span @ vectors[:, values > NEGLIGIBLE * values[0]]
    values, vectors = descending_eigh(span.T @ within @ span)
    if values[-1] <= NEGLIGIBLE / 1_000 * len(values):
        free = len(table) - len(scatter.means)
        cause = (
            f"{len(table):,} rows in {len(scatter.means)} classes can carry {free:,} "
            f"variables in CVA, and the data have {len(unit):,}"
            if free < span.shape[1]
            else "A combination of the variables has no spread within the classes"
        )
        raise BiplotError(f"{cause}. Use cva(shrinkage=0.1), or aod().")
    return span @ vectors / np.sqrt(values), within


def _by_reconstruction(scatter: _Scatter, rest: Array, within: Array) -> Array:
    inverse = rest.T @ within / scatter.table.scale
    return rest @ np.linalg.svd(inverse, full_matrices=False)[0]


def _by_bhattacharyya(scatter: _Scatter, rest: Array) -> Array:
    table, classes = scatter.table, scatter.classes
    if classes.counts.min() < 2:
        raise BiplotError(
            'low_dim="bhattacharyya" needs two rows or more in each class. Use '
            'low_dim="sample_opt".'
        )
    products = np.zeros((2, rest.shape[1], rest.shape[1]))
    for rows, block in _deviations(table, classes, scatter.means):
        for code in range(2):
            part = block[classes.codes[rows] == code] @ rest
            products[code] += part.T @ part
    # The two add up to I, so their difference has the eigenvectors of S₂⁻¹S₁, and
    # needs neither to be invertible.
    _, vectors = descending_eigh(products[0] - products[1])
    variances = ((products @ vectors) * vectors).sum(axis=1)
    first, second = np.maximum(variances, NEGLIGIBLE) / (classes.counts[:, None] - 1)
    return rest @ vectors[:, np.argsort(-first / second - second / first, kind="stable")]


def cva(
    source: Source,
    dims: tuple[int, ...],
    weighting: str = "weighted",
    low_dim: str = "sample_opt",
    shrinkage: float = 0.0,
) -> Ordination:
    table = prepare(source, "numeric")
    classes = common.needed_classes(table, "cva()")
    if low_dim == "bhattacharyya" and len(classes.levels) != 2:
        raise BiplotError(
            f'low_dim="bhattacharyya" is for two classes, and there are '
            f'{len(classes.levels)}. Use low_dim="sample_opt".'
        )
    scatter = _scatter(table, classes, weighting)
    whitening, within = _whitening(scatter, shrinkage)
    white_means = scatter.weighted_means @ whitening
    values, vectors = descending_eigh(white_means.T @ white_means)
    if values[0] < 1e-20:
        raise BiplotError(
            "The classes all have the same mean, so CVA has nothing to separate. Use pca()."
        )
    canonical = min(int((values > NEGLIGIBLE / 100 * values[0]).sum()), len(classes.levels) - 1)
    values[canonical:] = 0
    basis = whitening @ vectors
    kept = common.available(dims, len(values), "CVA")
    extra = [dim for dim in kept if dim >= canonical]
    notes = []
    if extra:
        rest = basis[:, canonical:]
        basis[:, canonical:] = (
            _by_bhattacharyya(scatter, rest)
            if low_dim == "bhattacharyya"
            else _by_reconstruction(scatter, rest, within)
        )
        added = " and ".join(common.dimension_names("CV", extra))
        notes.append(f"{added}: chosen for {EXTRA_DIMENSIONS[low_dim]}.")
    if shrinkage:
        notes.append(f"Shrinkage {shrinkage:g}.")

    scores = common.project(table.values, table.mean, basis[:, kept])
    basis[:, kept] *= (flip := signs(scores))
    scores *= flip
    plotted = basis[:, kept]
    slopes = plotted.T @ within
    shown = row_squares((scatter.weighted_means @ plotted @ slopes).T)
    between = row_squares(scatter.weighted_means.T)
    predictivity = shares(shown, between, 1e-20 * within.diagonal())
    explained = values[kept] / values.sum()
    return Ordination(
        method="CVA",
        table=table,
        dimensions=common.dimension_names("CV", kept),
        scores=scores,
        axes=table_axes(table, table.mean, slopes, predictivity),
        measure=partial(_measure, scatter, basis, kept, slopes, predictivity, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the canonical variation between classes",
        space=Space((Euclidean(table.values, table.mean, basis=basis),)),
        placing=Placing(
            partial(read_new_rows, table), partial(common.place_linearly, table.mean, plotted)
        ),
        eigenvalues=common.eigenvalue_series("CV", values[:canonical]),
        shares=explained,
        notes=tuple(notes),
        components=partial(_components, table, basis),
        shows_means=True,
        assign=partial(_assign, scatter, basis, shrinkage),
    )


def _components(table: Table, basis: Array, count: int) -> Array:
    return common.project(table.values, table.mean, basis[:, :count])


def _measure(
    scatter: _Scatter,
    basis: Array,
    kept: list[int],
    slopes: Array,
    predictivity: Array,
    quality: float,
) -> Measured:
    table, plotted = scatter.table, basis[:, kept]
    shown, total = np.empty(len(table)), np.empty(len(table))
    for rows, block in _deviations(table, scatter.classes, scatter.means):
        canonical = basis.T @ block.T
        shown[rows], total[rows] = (row_squares(canonical[kept].T), row_squares(canonical.T))

    def read_back(products: Array) -> Array:
        return ((plotted.T @ products @ plotted @ slopes) * slopes).sum(axis=0)

    weights = 1 / table.scale**2
    between = row_squares(scatter.weighted_means.T) * weights
    means = scatter.weighted_means @ basis
    products = scatter.total
    agreement = ((plotted.T @ products) * slopes).sum(axis=0)
    missed = products.diagonal() - 2 * agreement + read_back(products)
    within = shares(read_back(scatter.within), scatter.within.diagonal(), 0)
    by_class = shares(row_squares(means[:, kept]), row_squares(means))
    adequacy = shares(row_squares(plotted), row_squares(basis), 0)
    return {
        "quality": quality,
        "quality_original": predictivity @ between / between.sum(),
        "adequacy": common.by_variable(table, adequacy),
        "axis_predictivity": common.by_variable(table, predictivity),
        "class_predictivity": common.by_class(scatter.classes, by_class),
        "within_class_axis_predictivity": common.by_variable(table, within),
        "within_class_sample_predictivity": common.by_row(table, shares(shown, total)),
        "reconstruction_error": max(missed @ weights, 0) / (products.diagonal() @ weights),
    }


def _assign(scatter: _Scatter, basis: Array, shrinkage: float) -> tuple[Array, Array]:
    """The nearest mean in the whole canonical space, with and without the row itself.

    Leaving a row out takes a rank-one piece from W. The target of any shrinkage is
    held fixed.
    """
    table, classes = scatter.table, scatter.classes
    means = scatter.means @ basis
    assigned, left_out = (np.empty(len(table), dtype=np.intp) for _ in range(2))
    for rows in row_blocks(len(table), max(len(basis), len(means))):
        points, own = (table.values[rows] - table.mean) @ basis, classes.codes[rows]
        squared = row_squares(points)[:, None] - 2 * points @ means.T + row_squares(means)
        assigned[rows] = squared.argmin(axis=1)

        sizes, each = classes.counts[own], np.arange(len(own))
        growth = sizes / np.maximum(sizes - 1, 1)
        deviation, weight = points - means[own], (1 - shrinkage) * growth
        along = (deviation * points).sum(axis=1)[:, None] - deviation @ means.T
        slack = np.maximum(1 - weight * row_squares(deviation), NEGLIGIBLE)
        squared += (weight / slack)[:, None] * along**2
        squared[each, own] = np.where(sizes > 1, squared[each, own] * growth**2, np.inf)
        left_out[rows] = squared.argmin(axis=1)
    return assigned, left_out
