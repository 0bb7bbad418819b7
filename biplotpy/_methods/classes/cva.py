"""Canonical variate analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._arrays import Array
from ..._distances.space import Space
from ..._distances.terms import Euclidean, Whitened
from ..._errors import BiplotError, listed
from ..._input.new_rows import read_new_rows
from ..._input.selection import prepare
from ..._input.source import Source
from ..._input.table import Table
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, group_means, row_squares, shares, signs
from ..._linalg.scatter import Scatter, TallScatter, WideScatter
from ..._linalg.ties import tied_runs
from ..._statistics.discriminant import Discriminant, TallDiscriminant, WideDiscriminant
from .. import ordination as common
from ..abilities import Eigen, Geometry
from ..ordination import Measured, Ordination, Placing
from ..readers import table_axes
from ..ties import tie_cautions
from . import cva_tests, extra_dimensions
from .class_scatter import ClassMeans, Shrinkage, class_means, weighted_means, within_scatter
from .separation import LinearSeparation, checked_for_overfit

WEIGHTINGS = ("weighted", "unweighted", "unweighted_centered")
EXTRA_DIMENSIONS = {
    "sample_opt": "the best reconstruction of the samples",
    "bhattacharyya": "the Bhattacharyya distance",
}


@dataclass(frozen=True, eq=False)
class _Solution:
    values: Array  # of the canonical dimensions
    basis: Array  # M: those, and then at least the added ones that were asked for
    rule: Discriminant
    space: Space
    components: Callable[[int], Array]


def _canonical_values(means: ClassMeans, values: Array) -> Array:
    if values[0] < 1e-20:
        raise BiplotError(
            f"The classes all have the same mean in {listed(means.table.numeric)}, so CVA has "
            "nothing to separate. Use pca(); or aod(), if they differ in categorical columns."
        )
    return values[values > NEGLIGIBLE / 100 * values[0]][: len(means.means) - 1]


def _solve_tall(means: ClassMeans, within: TallScatter, low_dim: str, count: int) -> _Solution:
    table, classes = means.table, means.classes
    white_means = within.whiten(means.weighted)
    values, vectors = descending_eigh(white_means.T @ white_means)
    values, basis = _canonical_values(means, values), within.whitening @ vectors
    canonical, rest = np.split(basis, [len(values)], axis=1)
    if count > len(values) and rest.size:
        basis = np.hstack([canonical, extra_dimensions.in_tall_data(means, within, rest, low_dim)])
    rule = TallDiscriminant(
        table.values, table.mean, classes.codes, classes.counts, means.means, canonical, within
    )
    space = Space((Euclidean(table.values, table.mean, basis=basis),))
    return _Solution(values, basis, rule, space, partial(_components, table, basis))


def _solve_wide(means: ClassMeans, within: WideScatter, low_dim: str, count: int) -> _Solution:
    table, classes = means.table, means.classes
    _, singular, directions = np.linalg.svd(within.whiten(means.weighted), full_matrices=False)
    values = _canonical_values(means, singular**2)
    canonical = within.weights_of(directions[: len(values)]).T
    rule = WideDiscriminant(
        table.values, table.mean, classes.codes, classes.counts, means.means, canonical, within
    )
    space = Space((Whitened(table.values, table.mean, within),))
    basis = partial(_wide_basis, means, within, canonical, low_dim)
    return _Solution(values, basis(count), rule, space, partial(_wide_components, table, basis))


def _wide_basis(
    means: ClassMeans, within: WideScatter, canonical: Array, low_dim: str, count: int
) -> Array:
    if (lacking := count - canonical.shape[1]) <= 0:
        return canonical
    extra = extra_dimensions.in_wide_data(means, within, canonical, low_dim, lacking)
    return np.hstack([canonical, extra])


def _components(table: Table, basis: Array, count: int) -> Array:
    return common.project(table.values, table.mean, basis[:, :count])


def _wide_components(table: Table, basis: Callable[[int], Array], count: int) -> Array:
    return _components(table, basis(count), count)


def cva(
    source: Source,
    dims: tuple[int, ...],
    weighting: str = "weighted",
    low_dim: str = "sample_opt",
    shrinkage: Shrinkage = 0.0,
) -> Ordination:
    table = prepare(source, "numeric")
    classes = common.needed_classes(table, "cva()")
    if low_dim == "bhattacharyya" and len(classes.levels) != 2:
        raise BiplotError(
            f'low_dim="bhattacharyya" is for two classes, and there are '
            f'{len(classes.levels)}. Use low_dim="sample_opt".'
        )
    means = class_means(table, classes, weighting)
    within = within_scatter(means, shrinkage)
    if isinstance(within, WideScatter):
        solution = _solve_wide(means, within, low_dim, max(dims) + 1)
    else:
        solution = _solve_tall(means, within, low_dim, max(dims) + 1)
    values, rule = solution.values, solution.rule
    kept = common.available(dims, solution.basis.shape[1], "CVA")
    is_extra = np.array(kept) >= len(values)

    scores = common.project(table.values, table.mean, solution.basis[:, kept])
    basis = solution.basis[:, : max(max(kept) + 1, len(values))].copy()
    basis[:, kept] *= (flip := signs(scores))
    scores *= flip
    plotted, canonical = basis[:, kept], basis[:, : len(values)]
    slopes = within.shrunken_times(plotted.T)
    if is_extra.any() and within.shrinkage:
        slopes[is_extra] = extra_dimensions.slopes(within, plotted[:, is_extra], canonical)
    shown = row_squares((means.weighted @ plotted @ slopes).T)
    predictivity = shares(shown, row_squares(means.weighted.T), 1e-20 * within.squares)
    explained = np.append(values, 0)[np.minimum(kept, len(values))] / values.sum()
    # Only the plain CVA's axes are the regression of the samples.
    is_plain = weighting == "weighted" and not within.shrinkage
    by_means = partial(_calibrate, means, weighting, canonical, np.array(kept))
    fit = Ordination(
        method="CVA",
        table=table,
        dimensions=common.dimension_names("CV", kept),
        scores=scores,
        axes=table_axes(table, table.mean, slopes, predictivity),
        measure=partial(
            _measure, means, within, plotted, slopes, predictivity, explained.sum(), len(values)
        ),
        quality=float(explained.sum()),
        quality_of="the canonical variation between classes",
        space=solution.space,
        placing=Placing(
            partial(read_new_rows, table), partial(common.place_linearly, table.mean, plotted)
        ),
        notes=_notes([dim for dim in kept if dim >= len(values)], low_dim, shrinkage, within),
        cautions=tie_cautions(tied_runs(values), kept),
        eigen=Eigen(common.eigenvalue_series("CV", values), explained),
        geometry=Geometry(components=solution.components),
        separation=LinearSeparation(
            calibrate=None if is_plain else by_means,
            assign=rule.assign,
            rule=rule,
            neutral_space=partial(cva_tests.neutral_space, means, within, shrinkage),
        ),
    )
    cause = common.always_whole(dims, len(classes.levels), len(table.numeric))
    fit = common.with_automatic_quality(fit, cause)
    return checked_for_overfit(fit, classes, rule.assign)


def _notes(extra: list[int], low_dim: str, asked: Shrinkage, within: Scatter) -> tuple[str, ...]:
    notes = []
    if extra:
        added = " and ".join(common.dimension_names("CV", extra))
        notes.append(f"{added}: chosen for {EXTRA_DIMENSIONS[low_dim]}.")
    if asked == "auto":
        notes.append(f"Shrinkage {within.shrinkage:.2g} (Ledoit-Wolf).")
    elif asked:
        notes.append(f"Shrinkage {asked:g}.")
    return tuple(notes)


def _calibrate(
    found: ClassMeans,
    weighting: str,
    canonical: Array,
    kept: Array,
    scores: Array,
    values: Array,
    known: Array,
) -> tuple[Array, Array, Array] | None:
    """Canonical dimensions read a variable's class means, and added ones what those leave."""
    table, classes = found.table, found.classes
    codes, count = classes.codes[known], len(classes.levels)
    if not np.bincount(codes, minlength=count).all():
        return None
    own_means = group_means(values[known], codes, count)
    center = classes.counts @ own_means / len(table)
    means = weighted_means(own_means - center, classes.counts, weighting)
    points = found.weighted @ canonical
    by_means = points.T @ means / row_squares(points.T)[:, None]
    slopes, is_extra = np.zeros((len(kept), values.shape[1])), kept >= len(by_means)
    slopes[~is_extra] = by_means[kept[~is_extra]]
    if is_extra.any():
        read = common.project(table.values, table.mean, canonical @ by_means)
        unread = (values - center - read)[known]
        slopes[is_extra] = np.linalg.lstsq(scores[known][:, is_extra], unread, rcond=None)[0]
    shown = points[:, kept[~is_extra]] @ slopes[~is_extra]
    return center, slopes, shares(row_squares(shown.T), row_squares(means.T), 0)


def _measure(
    means: ClassMeans,
    within: Scatter,
    plotted: Array,
    slopes: Array,
    predictivity: Array,
    quality: float,
    canonical: int,
) -> Measured:
    table = means.table
    unread, total = np.empty(len(table)), np.empty(len(table))
    readings = within.whiten(slopes)
    for rows, block in means.deviations():
        whole = within.whiten(block)
        unread[rows] = row_squares(whole - block @ plotted @ readings)
        total[rows] = row_squares(whole)

    def missed(squares: Array, across: Array) -> Array:
        """Each variable's squared error of reading, from its products with the dimensions."""
        return squares + ((across @ plotted @ slopes - 2 * across) * slopes).sum(axis=0)

    weights = 1 / table.scale**2
    between = row_squares(means.weighted.T) * weights
    spread, across, by_size = within.squares, within.times(plotted.T), means.by_size
    by_axis = shares(spread - missed(spread, across), spread, 0)
    squares = spread + row_squares(by_size.T)
    error = float(missed(squares, across + (by_size @ plotted).T @ by_size) @ weights)
    by_class = shares(
        row_squares(means.weighted @ plotted), row_squares(within.whiten(means.weighted))
    )
    adequacy = shares(row_squares(plotted), within.inverse_diagonal(), 0)
    return {
        "quality": quality,
        "quality_original": predictivity @ between / between.sum(),
        "adequacy": common.by_variable(table, adequacy),
        "axis_predictivity": common.by_variable(table, predictivity),
        "class_predictivity": common.by_class(means.classes, by_class),
        "within_class_axis_predictivity": common.by_variable(table, by_axis),
        "within_class_sample_predictivity": common.by_row(table, shares(total - unread, total)),
        "reconstruction_error": max(error, 0) / (squares @ weights),
        "wilks": cva_tests.wilks_table(means, within, canonical),
    }
