"""Fit a scikit-learn classifier to the plotted coordinates, and cross-validate it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, counted, listed
from ..._input import Factor
from ..._methods.ordination import Ordination, require_classes
from ..._methods.refitting import fold_scores, random_folds
from ..._progress import progress

FOLDS = 10
# Rows are repeated up to this many observations. Beyond that, the counts are given as weights.
_MAX_REPEATED = 10**6


def seeded_clone(model: Any, seed: int) -> Any:
    """An unfitted clone, in which whatever is random and has no seed gets this one."""
    try:
        from sklearn.base import clone, is_classifier
    except ImportError as error:
        raise ImportError(
            "classify(model=) needs the extra `sklearn`. Add it with `pip install scikit-learn`."
        ) from error
    if isinstance(model, type):
        raise BiplotError(f"model is a class. Give an instance: model={model.__name__}().")
    if not hasattr(model, "get_params") or not is_classifier(model):
        raise BiplotError(
            "model must be a scikit-learn classifier, such as KNeighborsClassifier(), not "
            f"{type(model).__name__}."
        )
    copied = clone(model)
    unseeded = [
        name
        for name, value in copied.get_params().items()
        if name.rpartition("__")[2] == "random_state" and value is None
    ]
    return copied.set_params(**dict.fromkeys(unseeded, seed))


def name_of(model: Any) -> str:
    """The name of the model's class. A pipeline is named after its last step."""
    return name_of(model.steps[-1][1]) if hasattr(model, "steps") else type(model).__name__


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A classifier that predicts a class at each point of the biplot, as ``Levels`` does."""

    name: Hashable
    levels: pd.Index
    labels: pd.Index  # These are the model's own labels for the levels.
    model: Any

    def read(self, points: Array) -> Array:
        return self.labels.get_indexer(np.ravel(self.model.predict(points.copy())))

    def probabilities(self, points: Array) -> Array:
        if not hasattr(self.model, "predict_proba"):
            raise BiplotError(
                f"This {name_of(self.model)} gives classes but no probabilities. Use "
                "predict_class(), or wrap the model in scikit-learn's CalibratedClassifierCV."
            )
        order = pd.Index(self.model.classes_).get_indexer(self.labels)
        return self.model.predict_proba(points)[:, order]


@dataclass(frozen=True, eq=False)
class CrossValidatedModel:
    fitted: FittedModel
    left_out: Array  # This is each row's class by cross-validation, or -1.
    method: str  # This sentence says how the model was cross-validated.
    cautions: tuple[str, ...]


def cross_validate(fit: Ordination, model: Any, seed: int) -> CrossValidatedModel:
    classes = require_classes(fit.table, "classify()")
    try:
        fitted = _fit_model(model, fit, classes, fit.scores, np.ones(len(fit.table), dtype=bool))
        fitted.read(fit.scores[:1])
    except ValueError as error:
        raise BiplotError(
            f"{name_of(model)} cannot be fitted to these {len(fit.table):,} rows in "
            f"{counted(fit.rank, 'dimension')}: {error} Change its settings, or the model."
        ) from error
    cautions = []
    if fit.table.weights is not None and not _repeats_rows(fit) and not _weight_argument(model):
        cautions.append(
            f"{name_of(model)} takes no sample_weight, so it was fitted with equal weights for "
            "all rows. To use the weights, choose a model that accepts them, such as "
            "LogisticRegression()."
        )
    folds = _folds(fit, classes, seed)
    left_out = np.full(len(fit.table), -1)
    try:
        with progress("Cross-validation", len(folds)) as step:
            for held_out, scores in zip(folds, fold_scores(fit, folds)):
                fold_model = _fit_model(model, fit, classes, scores, ~held_out)
                left_out[held_out] = fold_model.read(scores[held_out])
                step()
    except ValueError as error:
        left_out[:] = -1
        cautions.append(f"The cross-validated error is NaN, since a fold failed: {error}")
    else:
        if (is_untested := left_out < 0).any():
            cautions.append(
                f"The cross-validated error leaves out {listed(fit.table.index[is_untested], 4)}. "
                "These rows have levels so rare that a fit without the rows does not contain "
                "them. Merge the rare levels."
            )
    refitting = "The ordination was refitted in each fold"
    if fit.recipe is None:
        refitting = "The map was held fixed, so the left-out rows helped to make it"
    kind = "stratified" if fit.geometry.folds is None else "labelled"
    method = f"{name_of(model)} was cross-validated in {len(folds)} {kind} folds. {refitting}."
    return CrossValidatedModel(fitted, left_out, method, tuple(cautions))


def _folds(fit: Ordination, classes: Factor, seed: int) -> list[Array]:
    """Masks of the held-out rows. Rows that the fit knows to belong together stay together."""
    if (fold_of := fit.geometry.folds) is None:
        fold_of = random_folds(classes.codes, FOLDS, seed)
    folds = [fold_of == fold for fold in range(fold_of.max() + 1)]
    if fit.recipe is not None:
        for held_out in folds:
            for factor in fit.table.factors:  # A fit cannot place a level that it has not seen.
                seen = np.bincount(factor.codes[~held_out], minlength=len(factor.levels)) > 0
                held_out &= seen[factor.codes]
    return [held_out for held_out in folds if held_out.any()]


def _labels(levels: pd.Index) -> pd.Index:
    """The classes' own names, which settings such as class_weight use, if a model takes them."""
    kind = pd.api.types.infer_dtype(levels)
    if kind in ("string", "integer", "boolean"):
        return pd.Index(levels.tolist())
    return pd.RangeIndex(len(levels))


def _repeats_rows(fit: Ordination) -> bool:
    return fit.repeats is not None and fit.repeats.sum() <= _MAX_REPEATED


def _weight_argument(model: Any) -> str | None:
    from sklearn.utils.validation import has_fit_parameter

    if hasattr(model, "steps"):
        step, last = model.steps[-1]
        return (inner := _weight_argument(last)) and f"{step}__{inner}"
    return "sample_weight" if has_fit_parameter(model, "sample_weight") else None


def _fit_model(
    model: Any, fit: Ordination, classes: Factor, scores: Array, used: Array
) -> FittedModel:
    from sklearn.base import clone

    rows, settings = np.flatnonzero(used), {}
    if fit.repeats is not None and _repeats_rows(fit):
        rows = rows.repeat(fit.repeats[rows])
    elif fit.table.weights is not None and (argument := _weight_argument(model)):
        weights = fit.table.masses * len(used) if fit.repeats is None else fit.repeats
        settings[argument] = weights[rows]
    labels = _labels(classes.levels)
    estimator = clone(model)
    estimator.fit(scores[rows], labels.to_numpy()[classes.codes[rows]], **settings)
    return FittedModel(classes.name, classes.levels, labels, estimator)
