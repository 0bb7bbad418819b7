"""Canonical variate analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._arrays import Array
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._errors import BiplotError, listed
from .._geometry.discriminant import Discriminant
from .._geometry.linear import NEGLIGIBLE, descending_eigh, group_means, row_squares, shares, signs
from .._geometry.ties import tied_runs
from .._input.factors import Factor
from .._input.new_rows import read_new_rows
from .._input.source import Source
from .._input.table import Table, prepare
from .._options import check_square
from . import ordination as common
from .abilities import Eigen, Geometry, Separation
from .ordination import Measured, Ordination, Placing
from .readers import table_axes
from .separation import checked_for_overfit
from .ties import tie_cautions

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
    return _Scatter(table, classes, means, within, _weighted(means, classes.counts, weighting))


def _weighted(means: Array, sizes: Array, weighting: str) -> Array:
    if weighting == "weighted":
        return means * np.sqrt(sizes)[:, None]
    return means if weighting == "unweighted" else means - means.mean(axis=0)


def _shrunken(products: Array, shrinkage: float) -> Array:
    return (1 - shrinkage) * products + shrinkage * np.diag(products.diagonal())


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
    within = _shrunken(scatter.within, shrinkage)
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


def _in_order(rest: Array, leading: Array) -> Array:
    """Turn a basis so that its first columns span, in turn, these combinations of it."""
    return rest @ np.linalg.qr(leading, mode="complete")[0]


def _by_reconstruction(scatter: _Scatter, rest: Array, within: Array, shrinkage: float) -> Array:
    """The principal components of what the canonical dimensions leave unread."""
    inverse = rest.T @ within / scatter.table.scale
    if not shrinkage:  # the samples are then white in these dimensions
        return rest @ np.linalg.svd(inverse, full_matrices=False)[0]
    values, vectors = descending_eigh(rest.T @ scatter.within @ rest)
    real = values > NEGLIGIBLE * values[0]
    unread = (vectors[:, real] * np.sqrt(values[real])).T @ inverse
    return _in_order(rest, inverse @ np.linalg.svd(unread, full_matrices=False)[2].T)


def _by_bhattacharyya(scatter: _Scatter, rest: Array, shrinkage: float) -> Array:
    table, classes = scatter.table, scatter.classes
    if classes.counts.min() < 2:
        raise BiplotError(
            'low_dim="bhattacharyya" needs two rows or more in each class. Use '
            'low_dim="sample_opt".'
        )
    products = np.zeros((2, rest.shape[1], rest.shape[1]))
    diagonals = np.zeros((2, len(rest)))
    for rows, block in _deviations(table, classes, scatter.means):
        for code in range(2):
            own = block[classes.codes[rows] == code]
            part = own @ rest
            products[code] += part.T @ part
            diagonals[code] += row_squares(own.T)
    white = np.eye(rest.shape[1])
    if shrinkage:
        lowest = np.linalg.eigvalsh(products)[:, 0]
        if lowest.min() > NEGLIGIBLE:
            values, vectors = descending_eigh(products.sum(axis=0))
            white = vectors / np.sqrt(values)
            products = white.T @ products @ white
        else:  # a class is flat in some direction, if only for lack of rows
            targets = rest.T * diagonals[:, None] @ rest
            products = (1 - shrinkage) * products + shrinkage * targets
    # The two add up to I, so their difference has the eigenvectors of S₂⁻¹S₁, and
    # needs neither to be invertible.
    _, vectors = descending_eigh(products[0] - products[1])
    variances = ((products @ vectors) * vectors).sum(axis=1)
    first, second = np.maximum(variances, NEGLIGIBLE) / (classes.counts[:, None] - 1)
    order = np.argsort(-first / second - second / first, kind="stable")
    return _in_order(rest, white @ vectors[:, order])


def _extra_slopes(scatter: _Scatter, extra: Array, rest: Array, within: Array) -> Array:
    """Regress what the canonical dimensions leave unread on the added ones."""
    products = extra.T @ scatter.within
    inverse = np.linalg.pinv(products @ extra, NEGLIGIBLE, hermitian=True)
    return inverse @ products @ rest @ rest.T @ within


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
            f"The classes all have the same mean in {listed(table.numeric)}, so CVA has nothing "
            "to separate. Use pca(); or aod(), if they differ in categorical columns."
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
            _by_bhattacharyya(scatter, rest, shrinkage)
            if low_dim == "bhattacharyya"
            else _by_reconstruction(scatter, rest, within, shrinkage)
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
    if extra and shrinkage:
        rest = basis[:, canonical:]
        slopes[np.isin(kept, extra)] = _extra_slopes(scatter, basis[:, extra], rest, within)
    shown = row_squares((scatter.weighted_means @ plotted @ slopes).T)
    between = row_squares(scatter.weighted_means.T)
    predictivity = shares(shown, between, 1e-20 * within.diagonal())
    explained = values[kept] / values.sum()
    rule = Discriminant(
        table.values,
        table.mean,
        classes.codes,
        classes.counts,
        scatter.means,
        scatter.within,
        shrinkage,
        basis,
    )
    # Only the plain CVA's axes are the regression of the samples.
    is_plain = weighting == "weighted" and not shrinkage
    by_means = partial(_calibrate, scatter, weighting, basis[:, :canonical], np.array(kept))
    fit = Ordination(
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
        notes=tuple(notes),
        cautions=tie_cautions(tied_runs(values[:canonical]), kept),
        eigen=Eigen(common.eigenvalue_series("CV", values[:canonical]), explained),
        geometry=Geometry(components=partial(_components, table, basis)),
        separation=Separation(calibrate=None if is_plain else by_means, assign=rule.assign),
    )
    return checked_for_overfit(fit, classes, rule.assign)


def _calibrate(
    scatter: _Scatter,
    weighting: str,
    canonical: Array,
    kept: Array,
    scores: Array,
    values: Array,
    known: Array,
) -> tuple[Array, Array, Array] | None:
    """Canonical dimensions read a variable's class means, and added ones what those leave."""
    table, classes = scatter.table, scatter.classes
    codes, count = classes.codes[known], len(classes.levels)
    if not np.bincount(codes, minlength=count).all():
        return None
    own_means = group_means(values[known], codes, count)
    center = classes.counts @ own_means / len(table)
    means = _weighted(own_means - center, classes.counts, weighting)
    points = scatter.weighted_means @ canonical
    by_means = points.T @ means / row_squares(points.T)[:, None]
    slopes, is_extra = np.zeros((len(kept), values.shape[1])), kept >= len(by_means)
    slopes[~is_extra] = by_means[kept[~is_extra]]
    if is_extra.any():
        read = common.project(table.values, table.mean, canonical @ by_means)
        unread = (values - center - read)[known]
        slopes[is_extra] = np.linalg.lstsq(scores[known][:, is_extra], unread, rcond=None)[0]
    shown = points[:, kept[~is_extra]] @ slopes[~is_extra]
    return center, slopes, shares(row_squares(shown.T), row_squares(means.T), 0)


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
    unread, total = np.empty(len(table)), np.empty(len(table))
    readings = slopes @ basis
    for rows, block in _deviations(table, scatter.classes, scatter.means):
        whole = block @ basis
        unread[rows] = row_squares(whole - whole[:, kept] @ readings)
        total[rows] = row_squares(whole)

    def missed(products: Array) -> Array:
        """Each variable's squared error of reading, over rows with these cross-products."""
        across = plotted.T @ products
        return products.diagonal() + ((across @ plotted @ slopes - 2 * across) * slopes).sum(axis=0)

    weights = 1 / table.scale**2
    between = row_squares(scatter.weighted_means.T) * weights
    means = scatter.weighted_means @ basis
    products, spread = scatter.total, scatter.within.diagonal()
    within = shares(spread - missed(scatter.within), spread, 0)
    error = max(float(missed(products) @ weights), 0) / (products.diagonal() @ weights)
    by_class = shares(row_squares(means[:, kept]), row_squares(means))
    adequacy = shares(row_squares(plotted), row_squares(basis), 0)
    return {
        "quality": quality,
        "quality_original": predictivity @ between / between.sum(),
        "adequacy": common.by_variable(table, adequacy),
        "axis_predictivity": common.by_variable(table, predictivity),
        "class_predictivity": common.by_class(scatter.classes, by_class),
        "within_class_axis_predictivity": common.by_variable(table, within),
        "within_class_sample_predictivity": common.by_row(table, shares(total - unread, total)),
        "reconstruction_error": error,
    }
