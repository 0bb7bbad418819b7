"""Canonical variate analysis (CVA), also known as linear discriminant analysis (LDA)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, listed
from ..._input import Source, Table
from ..._input.selection import prepare
from ..._linalg.linear import NEGLIGIBLE, group_means, row_squares, shares, signs
from ..._linalg.scatter import Scatter, TallScatter
from ..._linalg.ties import tied_runs
from ..._methods.abilities import Eigen, LinearSeparation, SpaceProperties
from ..._methods.axes_and_levels import table_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series, tie_cautions
from ..._methods.ordination import MeasureDict, Ordination, by_row, by_variable, require_classes
from ..._methods.projection import leading_scores, linear_mapping, project
from ..._statistics.discriminant import Discriminant, TallDiscriminant, WideDiscriminant
from . import cva_inference, extra_dimensions
from .class_scatter import ClassMeans, Shrinkage, class_means, within_scatter
from .separation import checked_for_overfit, with_trivial_quality_noted

WEIGHTINGS = ("weighted", "unweighted", "unweighted_centered")
EXTRA_DIMENSIONS = {
    "sample_opt": "the best reconstruction of the samples",
    "bhattacharyya": "the Bhattacharyya distance",
}


def _canonical(means: ClassMeans, within: Scatter) -> tuple[Array, Array]:
    """Return the eigenvalues that exceed rounding error, and their whitened directions as rows."""
    _, singular, directions = np.linalg.svd(within.whiten(means.fitted), full_matrices=False)
    values = singular[: len(means.means) - 1] ** 2
    if values[0] < 1e-20:
        raise BiplotError(
            f"The classes all have the same mean in {listed(means.table.numeric)}, so CVA has "
            "nothing to separate. Use pca(), or aod() if they differ in categorical columns."
        )
    values = values[values > NEGLIGIBLE / 100 * values[0]]
    return values, directions[: len(values)]


def _components(table: Table, find_basis: Callable[[int], Array], count: int) -> Array:
    return leading_scores(table.values, table.mean, find_basis(count), count)


def cva(
    source: Source,
    dims: tuple[int, ...],
    weighting: str = "weighted",
    low_dim: str = "sample_opt",
    shrinkage: Shrinkage = 0.0,
) -> Ordination:
    table = prepare(source, "numeric")
    classes = require_classes(table, "cva()")
    if low_dim == "bhattacharyya" and len(classes.levels) != 2:
        raise BiplotError(
            f'low_dim="bhattacharyya" is for two classes, and there are '
            f'{len(classes.levels)}. Use low_dim="sample_opt".'
        )
    means = class_means(table, classes, weighting)
    within = within_scatter(means, shrinkage)
    values, directions = _canonical(means, within)
    find_basis = partial(extra_dimensions.basis, means, within, directions, low_dim)
    basis = find_basis(max(dims) + 1)
    kept = available_dims(dims, basis.shape[1], "CVA")
    is_extra = np.array(kept) >= len(values)

    scores = project(table.values, table.mean, basis[:, kept])
    flip = signs(scores)
    basis[:, kept] *= flip
    scores *= flip
    plotted, canonical = basis[:, kept], basis[:, : len(values)]
    training = table.values, table.mean, classes.codes, classes.counts, means.means, canonical
    if isinstance(within, TallScatter):
        rule: Discriminant = TallDiscriminant(*training, within)
    else:
        rule = WideDiscriminant(*training, within)
    slopes = within.shrunken_times(plotted.T)
    if is_extra.any() and within.shrinkage:
        slopes[is_extra] = extra_dimensions.slopes(within, plotted[:, is_extra], canonical)
    reproduced_ss = row_squares((means.fitted @ plotted @ slopes).T)
    predictivity = shares(reproduced_ss, row_squares(means.fitted.T), 1e-20 * within.diagonal)
    explained = np.append(values, 0)[np.minimum(kept, len(values))] / values.sum()
    # Only the plain CVA's axes are the regression of the samples.
    is_plain = weighting == "weighted" and not within.shrinkage
    calibrate = partial(_calibrate, means, canonical, np.array(kept))
    extra = [dim for dim in kept if dim >= len(values)]
    notes, details = _describe(extra, low_dim, shrinkage, within.shrinkage)
    fit = Ordination(
        method="CVA",
        table=table,
        dimensions=dimension_names("CV", kept),
        scores=scores,
        axes=table_axes(table, table.mean, slopes, predictivity),
        measure=partial(_measure, means, within, plotted, slopes, predictivity, len(values)),
        quality=float(explained.sum()),
        quality_of="the separation between the classes",
        space=Space((Euclidean(table.values, table.mean, scatter=within),)),
        placing=linear_mapping(table, table.mean, plotted),
        notes=tuple(notes),
        description=_description(weighting, low_dim if extra else None, shrinkage),
        details=tuple(details),
        cautions=tie_cautions(tied_runs(values), kept),
        eigen=Eigen(eigenvalue_series("CV", values), explained),
        geometry=SpaceProperties(components=partial(_components, table, find_basis)),
        separation=LinearSeparation(
            calibrate=None if is_plain else calibrate,
            assign=rule.assign,
            rule=rule,
            class_blind_space=partial(cva_inference.class_blind_space, means, within, shrinkage),
        ),
    )
    fit = with_trivial_quality_noted(fit, dims, len(classes.levels), len(table.numeric))
    return checked_for_overfit(fit, classes, rule.assign)


def _description(weighting: str, low_dim: str | None, shrinkage: Shrinkage) -> str:
    weights = "weighted by their sizes" if weighting == "weighted" else "weighted equally"
    if weighting == "unweighted_centered":
        weights += " and centred on their own mean"
    text = "The classes were separated by canonical variate analysis (CVA; Fisher 1936; Gower et "
    text += f"al. 2011), with their means {weights}."
    if shrinkage:
        amount = (
            "by an estimated amount (Ledoit and Wolf 2004)"
            if shrinkage == "auto"
            else f"by {shrinkage}"
        )
        text += f" The within-class covariance matrix was shrunk {amount}."
    if low_dim is not None:
        text += f" Dimensions after the canonical ones were chosen for {EXTRA_DIMENSIONS[low_dim]}."
    return text


def _describe(
    extra: list[int], low_dim: str, setting: Shrinkage, shrinkage: float
) -> tuple[list[str], list[str]]:
    """Return the notes for the caption, and the same facts as sentences for the summary."""
    names, purpose = dimension_names("CV", extra), EXTRA_DIMENSIONS[low_dim]
    notes = [f"{' and '.join(names)}: chosen for {purpose}."] if extra else []
    details = [
        f"{name} is an extra dimension, in which the class means do not differ. It was chosen "
        f"for {purpose}."
        for name in names
    ]
    if setting:
        amount = f"{shrinkage:.2g} (Ledoit-Wolf)" if setting == "auto" else f"{setting:g}"
        notes.append(f"Shrinkage {amount}.")
        details.append(
            f"The within-class covariance matrix is regularised, with a shrinkage of {amount}."
        )
    return notes, details


def _calibrate(
    means: ClassMeans, canonical: Array, kept: Array, scores: Array, values: Array, known: Array
) -> tuple[Array, Array, Array] | None:
    """Calibrate new variables on their class means. Extra dimensions fit the residuals."""
    table, classes = means.table, means.classes
    codes, n_classes = classes.codes[known], len(classes.levels)
    if not np.bincount(codes, minlength=n_classes).all():
        return None
    new_means = group_means(values[known], codes, n_classes)
    center = classes.counts @ new_means / len(table)
    targets = replace(means, means=new_means - center).fitted
    points = means.fitted @ canonical
    by_means = points.T @ targets / row_squares(points.T)[:, None]
    slopes, is_extra = np.zeros((len(kept), values.shape[1])), kept >= len(by_means)
    slopes[~is_extra] = by_means[kept[~is_extra]]
    if is_extra.any():
        readings = project(table.values, table.mean, canonical @ by_means)
        residuals = (values - center - readings)[known]
        slopes[is_extra] = np.linalg.lstsq(scores[known][:, is_extra], residuals, rcond=None)[0]
    reproduced = points[:, kept[~is_extra]] @ slopes[~is_extra]
    return center, slopes, shares(row_squares(reproduced.T), row_squares(targets.T), 0)


def _measure(
    means: ClassMeans,
    within: Scatter,
    plotted: Array,
    slopes: Array,
    predictivity: Array,
    n_canonical: int,
) -> MeasureDict:
    """Return the measures of fit, other than the quality."""
    table = means.table
    residual, total = np.empty(len(table)), np.empty(len(table))
    white_slopes = within.whiten(slopes)
    for rows, block in means.deviations():
        whitened = within.whiten(block)
        residual[rows] = row_squares(whitened - block @ plotted @ white_slopes)
        total[rows] = row_squares(whitened)

    def error_squares(ss: Array, products: Array) -> Array:
        """Return each variable's squared error, from its cross-products with the scores."""
        return ss + ((products @ plotted @ slopes - 2 * products) * slopes).sum(axis=0)

    weights = 1 / table.scale**2
    between = row_squares(means.fitted.T) * weights
    within_ss, products, by_size = within.diagonal, within.times(plotted.T), means.size_weighted
    by_axis = shares(within_ss - error_squares(within_ss, products), within_ss, 0)
    total_ss = within_ss + row_squares(by_size.T)
    error = float(error_squares(total_ss, products + (by_size @ plotted).T @ by_size) @ weights)
    by_class = shares(row_squares(means.fitted @ plotted), row_squares(within.whiten(means.fitted)))
    adequacy = shares(row_squares(plotted), within.inverse_diagonal(), 0)
    return {
        "quality_original": predictivity @ between / between.sum(),
        "adequacy": by_variable(table, adequacy),
        "axis_predictivity": by_variable(table, predictivity),
        "class_predictivity": pd.Series(by_class, means.classes.levels),
        "within_class_axis_predictivity": by_variable(table, by_axis),
        "within_class_sample_predictivity": by_row(table, shares(total - residual, total)),
        "reconstruction_error": max(error, 0) / (total_ss @ weights),
        "wilks": cva_inference.wilks_table(means, within, n_canonical),
    }
