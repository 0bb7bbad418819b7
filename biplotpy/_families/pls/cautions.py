"""Reasons to distrust the plot or the cross-validation of a PLS model."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..._arrays import Array
from ..._canvas.coincident import site_codes
from ..._errors import listed
from ..._layers import Analysis
from ..._layers.inference import circularity
from ..._layers.regions.class_regions import ClassRegions
from ..._methods.ordination import Ordination
from .model import PLSModel
from .validation import MOST_TRIED

_MANY_VARIABLES = 20
_MANY_COPIES = 0.1  # A smaller share of copied rows changes the validation little.
# Rows are replicates if the distance to the next neighbour jumps, on a log scale, by this much and
# by this many times the following jump. Among independent rows, no jump is over twice the next.
_MIN_JUMP, _JUMP_RATIO = 0.15, 5
_MAX_REPLICATES, _MIN_SAMPLES = 10, 8
_CHECKED_ROWS, _CHECKED_COLUMNS = 50, 500
_REPLICATE_SHARE = 0.25  # Less of the responses' variance than this lies between replicates.


def cautions(analysis: Analysis, model: PLSModel) -> list[str]:
    fit = analysis.unrotated_fit
    others = [
        *analysis.cached(_split_replicates, fit, model),
        *_search_cautions(model),
        *_of_other_layers(analysis, model),
    ]
    if model.problem.are_classes:
        others += circularity.cautions(analysis, "the error rates")
        return [*_class_cautions(model), *_unseen_classes(model), *others]
    return [*_response_cautions(model), *analysis.cached(_circular_responses, fit), *others]


def _circular_responses(fit: Ordination) -> list[str]:
    assert fit.external is not None
    return circularity.second_table_cautions(fit.table, fit.external.table, "the cross-validation")


def _response_cautions(model: PLSModel) -> list[str]:
    if (row := model.dominant_row) is not None:
        return [
            f"Q² is only {model.q2:.2f}, but the row {listed(model.problem.table.index[[row]])} "
            "alone has over half of the error. Check its values. To find such rows, use "
            "outliers()."
        ]
    shown = f"The biplot explains {model.plotted_r2.sum():.0%} of the variance of the responses"
    if not model.predicts:
        verdict = f"for samples that were left out, Q² is only {model.q2:.2f}"
        cause = "The pattern is not real, since" if model.plot_is_overfitted else "In other words,"
        return [
            f"{shown}, and {verdict}. {cause} the model predicts hardly better than the mean, or "
            "worse. Do not interpret the axes of the responses or the VIP."
        ]
    if model.plot_is_overfitted:
        return [
            f"{shown}, but for samples that were left out, Q² is only {model.q2:.2f}. The plot "
            "overstates how well the responses are predicted. Report Q²."
        ]
    return []


def _class_cautions(model: PLSModel) -> list[str]:
    rates = (
        f"the cross-validated error is {model.error:.0%}, and always guessing the largest class "
        f"gives {model.guessing_error:.0%}"
    )
    if not model.plot_is_overfitted:
        if not model.predicts:
            return [f"PLS-DA predicts the classes poorly: Q² is {model.q2:.2f}, {rates}."]
        if model.balanced_error is None:
            return []
        return [
            f"The cross-validated error of {model.error:.0%} hides many errors in the small "
            f"classes. The mean of the classes' own error rates (the balanced error) is "
            f"{model.balanced_error:.0%}. Use classify() to see each rate."
        ]
    verdict = "The plot overstates the separation. Report the cross-validated error."
    if not model.predicts:
        verdict = (
            "The separation in the plot is not real, since PLS-DA separates even random noise. Do "
            "not interpret the plot or the VIP."
        )
    return [
        f"In the biplot, {model.plotted_error:.0%} of the samples are nearer to the mean of "
        f"another class, but {rates}. {verdict}"
    ]


def _search_cautions(model: PLSModel) -> list[str]:
    larger = f"n_components={min(2 * MOST_TRIED, model.problem.most_components)}"
    remedy = f"To try more, give {larger}, and read validation_."
    if model.is_best_at_limit:
        return [
            f"The search stopped at its limit of {MOST_TRIED} components, where the error of "
            f"cross-validation was still falling, so more may predict better. {remedy}"
        ]
    if model.is_cut_short and not model.predicts:
        return [
            f"The search stopped at its limit of {MOST_TRIED} components. A weak signal can lie "
            f"beyond many sources of stronger variation. {remedy}"
        ]
    return []


def _split_replicates(fit: Ordination, model: PLSModel) -> list[str]:
    """Warn if rows of one sample seem to be in different folds, where they predict each other."""
    table, folds = fit.table, model.fold_codes
    effect = "in another fold, which makes the cross-validation too optimistic"
    # With few variables, equal rows are common and harmless. With many, they are copies.
    is_wide = len(table.numeric) >= _MANY_VARIABLES
    if is_wide and (n_split := _count_split(site_codes(fit.scores), folds)):
        return [
            f"{n_split:,} of the {len(table):,} rows have an exact copy {effect}. Remove the "
            "copies with .drop_duplicates(), or give them the same label in folds."
        ]
    if model.folds.labels is None and (n_split := _count_split(_named_samples(model), folds)):
        return [
            f"{n_split:,} of the {len(table):,} rows seem to be replicates, since their names "
            f"repeat. Each has a replicate {effect}. Give folds=data.index to keep them together."
        ]
    if (size := _length_of_runs(model)) and _count_split(np.arange(len(table)) // size, folds):
        return [
            f"Each response is repeated in {size} rows, as it is in replicates. Most have such a "
            f"row {effect}. If they are one sample, give them the same label in folds."
        ]
    if model.predicts and _have_twins_in_other_folds(model, folds):
        return [
            "The rows come in small groups that are nearly equal, as replicates are. Most have "
            f"such a row {effect}. Give the rows of each sample the same label in folds."
        ]
    return []


def _named_samples(model: PLSModel) -> Array:
    """Number the rows' names, if they can be those of samples. Otherwise number the rows."""
    problem = model.problem
    names = pd.factorize(problem.table.index, use_na_sentinel=False)[0]
    are_class_names = problem.are_classes and names.max() < len(model.names)
    is_sample = not are_class_names and problem.share_within(names) < _REPLICATE_SHARE
    return names if is_sample else np.arange(len(names))


def _length_of_runs(model: PLSModel) -> int:
    """How often each response is repeated in a row, if all are so equally often. Otherwise 0."""
    responses = model.problem.responses
    changes = np.flatnonzero(np.diff(responses, axis=0).any(axis=1)) + 1
    lengths = np.diff([0, *changes, len(responses)])
    is_regular = len(lengths) >= _MIN_SAMPLES and not np.ptp(lengths)
    is_replicated = is_regular and 1 < lengths[0] <= _MAX_REPLICATES
    return int(lengths[0]) if is_replicated and not model.problem.are_classes else 0


def _count_split(samples: Array, folds: Array) -> int:
    """Count the rows whose sample is in several folds. A few count as none."""
    n_split = int((pd.Series(folds).groupby(samples).transform("nunique") > 1).sum())
    return n_split if n_split >= _MANY_COPIES * len(samples) else 0


def _have_twins_in_other_folds(model: PLSModel, folds: Array) -> bool:
    """Whether the typical row has a few neighbours that are far nearer than all the others."""
    table, classes = model.problem.table, model.problem.classes
    columns = slice(None, None, len(table.numeric) // _CHECKED_COLUMNS + 1)
    if len(table.numeric) < _MANY_VARIABLES:  # In few dimensions, jumps occur by chance.
        return False
    points = table.values[:, columns] / table.deviation[columns]
    rows = np.linspace(0, len(table) - 1, min(len(table), _CHECKED_ROWS)).astype(int)
    distances = cdist(points[rows], points)
    distances[np.arange(len(rows)), rows] = np.inf
    # A whole class may be that compact without being one sample.
    largest = len(table) if classes is None else np.bincount(classes).min()
    order = np.argsort(distances, axis=1)[:, : min(largest // 2, _MAX_REPLICATES) + 1]
    nearest = np.take_along_axis(distances, order, axis=1)
    if not nearest.all() or (folds[order[:, 0]] != folds[rows]).mean() < 1 / 2:
        return False
    jumps = np.median(np.diff(np.log(nearest)), axis=0)
    return bool((jumps[:-1] > np.maximum(_JUMP_RATIO * jumps[1:], _MIN_JUMP)).any())


def _of_other_layers(analysis: Analysis, model: PLSModel) -> list[str]:
    """Warn of the calls that do not allow for the labels of the folds."""
    calls = {call for layer in analysis.layers for call in layer.calls()}
    if model.folds.labels is None or model.n_folds == len(model.left_out):
        return []
    ignoring = ["bootstrap"]
    if not model.problem.are_classes and analysis.layers[ClassRegions].rule.model is None:
        ignoring.append("classify")
    return [
        f"{call}() takes the rows as independent, and does not use the labels of the folds. If "
        "rows with one label are replicates, it is too optimistic. Average them first."
        for call in ignoring
        if call in calls
    ]


def _unseen_classes(model: PLSModel) -> list[str]:
    codes = model.problem.classes
    assert codes is not None
    cells = np.unique(codes * model.n_folds + model.fold_codes)
    if not len(unseen := model.names[np.bincount(cells // model.n_folds) == 1]):
        return []
    return [
        f"All the rows of the classes {listed(unseen)} are in one fold, so cross-validation cannot "
        "predict them, and counts them as errors. Add independent samples, or drop these classes."
    ]
