"""Applies a fitted scikit-learn model to rows, and reads what it has stored about its own fit."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, has_missing
from ..._errors import BiplotError, listed, silenced, warn
from ..._input import Table, label_index
from ..._input.containers import densified
from ..._input.frames import as_frame, clean_name
from ..._input.new_rows import Rows, frame_numbers, match_columns, new_frame, read_new_rows
from ..._input.pipelines import steps_of
from ..._input.stored_maps import StoredMap

# For each class of model: the method, and the prefix of its dimensions.
_KNOWN = {
    "PCA": ("PCA", "PC"),
    "IncrementalPCA": ("PCA", "PC"),
    "TruncatedSVD": ("Truncated SVD", "PC"),
    "LinearDiscriminantAnalysis": ("LDA", "CV"),
    "PLSRegression": ("PLS", "PLS"),
}
_STORED_MEANS = "mean_", "_x_mean", "center_"
# Test rows, and even a single class, stay within these limits. Data in other units seldom do.
_MAX_SHIFT = 2.5  # standard deviations
_MIN_SPREAD = 0.005  # A column with a smaller share of the stored spread is in another unit.
_VARIANCE_RATIOS, _ROWS_FOR_VARIANCE = (1 / 20, 6), 10
_OWN_VARIANCE_RATIOS = 0.8, 1.25  # Rows with exactly the stored means must have their variance too.
ROUNDING = 1e-4  # On its own rows a model differs by less, even in single precision.


@dataclass(frozen=True, eq=False, kw_only=True)
class MappedRows(Rows):
    coordinates: Array  # These are the model's, in all its dimensions.


@dataclass(frozen=True, eq=False)
class Model:
    """A private copy of a fitted transformer, and the table whose variables it takes."""

    estimator: Any
    table: Table
    takes_missing: bool  # Whether it gets the missing values, and not our imputed ones.

    def inputs(self, values: Array, given: pd.DataFrame) -> Any:
        """What ``transform`` takes: the numbers, with any other columns that it needs as given."""
        table, expected = self.table, getattr(self.estimator, "feature_names_in_", None)
        frame = pd.DataFrame(values, columns=label_index(table.numeric_with_constants), copy=True)
        if self.takes_missing and table.preparation is not None:
            frame = frame.mask(match_columns(given, list(frame)).isna().to_numpy())
        if expected is None:  # It may have been fitted with the constant columns or without them.
            is_varying_only = getattr(self.estimator, "n_features_in_", None) == len(table.numeric)
            return frame.to_numpy()[:, table.is_varying if is_varying_only else slice(None)]
        names = [clean_name(name) for name in expected]
        if absent := [name for name in names if name not in frame and name not in given]:
            raise BiplotError(
                f"The fitted object needs the columns {listed(absent)}, which are not among the "
                "variables. Give a table with those names, or the coordinates of the rows."
            )
        others = {name: given[name].to_numpy() for name in names if name not in frame}
        return pd.concat([frame, pd.DataFrame(others)], axis=1)[names].set_axis(expected, axis=1)

    def transform(self, inputs: Any) -> pd.DataFrame:
        try:
            result = as_frame(self.estimator.transform(inputs.copy()), "result of transform")
        except (ValueError, TypeError, AttributeError, NotImplementedError) as error:
            name = type(self.estimator).__name__
            if type(error).__name__ == "NotFittedError":
                raise BiplotError(f"This {name} is not fitted. Fit it first.") from error
            raise BiplotError(
                f"The object's transform failed on the variables {listed(self.table.numeric)}: "
                f"{error} Fit it on these columns first, or pass the coordinates of the rows "
                "instead."
            ) from error
        n_complete = int((~has_missing(frame_numbers(result))).sum())
        if not len(result) == n_complete == len(inputs):
            raise BiplotError(
                f"The object's transform must give a complete row for each of the "
                f"{len(inputs):,} rows, but gave {n_complete:,} complete rows."
            )
        return result

    def before_last_step(self, inputs: Any) -> Array | None:
        """The numbers that the last step gets, or None if it gets something else."""
        with suppress(ValueError, TypeError, AttributeError):
            for step in steps_of(self.estimator)[:-1]:
                inputs = step.transform(inputs.copy())
            return np.asarray(densified(inputs), dtype=float)
        return None

    def read(self, data: Any) -> MappedRows:
        frame = new_frame(data)
        rows = read_new_rows(self.table, frame)
        if len(rows.index) < len(frame):
            with silenced():  # The labels may repeat, so the kept rows are found by position.
                frame = frame.iloc[read_new_rows(self.table, frame.reset_index(drop=True)).index]
        coordinates = frame_numbers(self.transform(self.inputs(rows.values, frame)))
        return MappedRows(**vars(rows), coordinates=coordinates)


def check_estimator(estimator: Any) -> None:
    name = type(estimator).__name__
    if hasattr(estimator, "param_grid") or hasattr(estimator, "param_distributions"):
        raise BiplotError(
            f"{name} is a search over models. Fit it, and give its best_estimator_, without any "
            "last step that only predicts."
        )
    if not hasattr(estimator, "transform") or hasattr(estimator, "shape"):
        remedy = "Give a fitted model first, and then the data."
        if len(steps_of(estimator)) > 1:
            remedy = "Leave out its last step, as in model[:-1]."
        elif hasattr(estimator, "fit"):
            remedy = "Give regress() the coordinates of the rows, as fit_transform returns them."
        raise BiplotError(f"{name} has no transform method. {remedy}")


def is_supervised(model: Any) -> bool:
    """Whether a fitted object, or a step of a pipeline, has learnt from a target."""
    if any(hasattr(model, name) for name in ("classes_", "y_loadings_", "pvalues_")):
        return True
    if any(is_supervised(step) for _, step in getattr(model, "steps", ())):
        return True
    try:
        return bool(model.__sklearn_tags__().target_tags.required)
    except AttributeError:
        return False


def _kind(step: Any) -> tuple[str, str]:
    known = (_KNOWN[kind.__name__] for kind in type(step).__mro__ if kind.__name__ in _KNOWN)
    return next(known, ("", "Dim"))


def own_map(estimator: Any, coordinates: pd.DataFrame, prepared: Array | None) -> StoredMap:
    """The model's map, with the names and the percentages of its kind."""
    last = steps_of(estimator)[-1]
    method, prefix = _kind(last)
    if not method or prepared is None:
        return StoredMap(coordinates, method, prefix)
    if method == "PLS":  # It stores no percentages.
        values = last.x_scores_.var(axis=0, ddof=1) * (last.x_loadings_**2).sum(axis=0)
        total = len(last.x_loadings_) if last.scale else prepared.var(axis=0, ddof=1).sum()
        shares_of = "the variance of the variables"
        return StoredMap(coordinates, method, prefix, values, values / total, shares_of)
    # With shrinkage, scikit-learn's shares can add up to more than 1.
    shares = last.explained_variance_ratio_ / max(last.explained_variance_ratio_.sum(), 1)
    if method != "LDA":
        return StoredMap(coordinates, method, prefix, last.explained_variance_, shares)
    means = last.means_ @ last.scalings_[:, : len(shares)]
    values = shares * (last.priors_ @ (means - last.priors_ @ means) ** 2)[0] / shares[0]
    return StoredMap(
        coordinates, method, prefix, values, shares, "the separation between the classes"
    )


def _shifts(step: Any, values: Array) -> Array:
    """How many standard deviations each column's centre lies from a step's stored one."""
    stored = (getattr(step, name, None) for name in _STORED_MEANS)
    mean, spread = next((each for each in stored if each is not None), None), 0.0
    # The mean is always among these, since one far row moves the middle of the range.
    centers = [np.nanmean(values, axis=0)]
    if hasattr(step, "center_"):
        centers.append(np.nanmedian(values, axis=0))
    if hasattr(step, "data_range_"):
        mean, spread = step.data_min_ + step.data_range_ / 2, step.data_range_ / 2
        centers.append((np.nanmin(values, axis=0) + np.nanmax(values, axis=0)) / 2)
    elif hasattr(step, "explained_variance_") and hasattr(step, "noise_variance_"):
        spread = np.sqrt(step.explained_variance_ @ step.components_**2)
    elif hasattr(step, "means_") and hasattr(step, "priors_"):
        mean, spread = step.priors_ @ step.means_, np.ptp(step.means_, axis=0)
    elif (scale := getattr(step, "scale_", getattr(step, "_x_std", None))) is not None:
        spread = scale
    if mean is None or np.shape(mean) != values.shape[1:]:
        return np.zeros(0)
    deviation, negligible = np.nanstd(values, axis=0), 1e-6 * np.abs(mean) + 1e-12
    is_in_other_unit = (deviation > negligible) & (deviation < _MIN_SPREAD * spread)
    if len(values) >= _ROWS_FOR_VARIANCE and is_in_other_unit.any():
        return np.array([np.inf])
    spread = np.maximum(np.sqrt(spread**2 + getattr(step, "noise_variance_", 0)), deviation)
    return np.asarray(np.abs(np.array(centers) - mean).min(axis=0) / (spread + negligible))


def largest_shift(estimator: Any, inputs: Any, prepared: Array | None) -> float:
    """Compare the data with the means in the first and the last step. Its own rows give 0."""
    steps = steps_of(estimator)
    shifts = [np.zeros(1) if prepared is None else _shifts(steps[-1], prepared)]
    with suppress(ValueError, TypeError):  # The first step may take text.
        shifts.append(_shifts(steps[0], np.asarray(inputs, dtype=float)))
    return float(np.concatenate(shifts).max(initial=0))


def was_fitted_to_other_rows(estimator: Any, shift: float, scores: Array) -> bool:
    """Whether what the model has stored shows that it was not fitted to just these rows."""
    last = steps_of(estimator)[-1]
    if _kind(last)[0] == "Truncated SVD":  # It stores no means.
        variances = last.explained_variance_
        return not np.allclose(scores.var(axis=0), variances, 0, ROUNDING * variances.max())
    # With priors of the user's choice, the stored mean is not that of the rows.
    return shift > ROUNDING and getattr(last, "priors", None) is None


def _variance_ratios(last: Any, scores: Array) -> Array:
    """Compare the spread of principal components with that in the model's own data."""
    variances, is_whitened = last.explained_variance_, getattr(last, "whiten", False)
    squares = ((scores**2).mean(axis=0) * (variances if is_whitened else 1)).sum()
    if hasattr(last, "mean_"):
        return np.array([squares / variances.sum()])
    ratios = [scores.var(axis=0).sum() / variances.sum()]
    if len(variances) > 1:  # Later components are nearly centred, so they tell the number of rows.
        sums = last.singular_values_**2
        ratios.append(squares * (sums / np.maximum(variances, 1e-300))[:2].min() / sums.sum())
    return np.array(ratios)


def mismatch_cautions(estimator: Any, shift: float, scores: Array) -> tuple[str, ...]:
    """Warn if the data are unlike those that the model was fitted to."""
    last, ratios = steps_of(estimator)[-1], np.ones(1)
    if _kind(last)[1] == "PC" and len(scores) >= _ROWS_FOR_VARIANCE:
        ratios = _variance_ratios(last, scores)
    has_own_means = hasattr(last, "mean_") and shift <= ROUNDING
    low, high = _OWN_VARIANCE_RATIOS if has_own_means else _VARIANCE_RATIOS
    if shift <= _MAX_SHIFT and low <= ratios.min() and ratios.max() <= high:
        return ()
    caution = (
        "The means or the spread of these data are far from those that the model was fitted to, so "
        "the map is probably wrong. Give the data in the units that it was fitted to. If they were "
        "scaled outside the model, give make_pipeline(scaler, model)."
    )
    warn(caution)
    return (caution,)
