"""The classification biplot: a map of a classifier's posterior probabilities."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, has_missing
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, listed, warn
from ..._input import Factor, Source, Table, label_index
from ..._input.align import is_default
from ..._input.factors import as_factor
from ..._input.matrices import check_not_negative, read_row_matrix
from ..._input.new_rows import Rows, read_numbers
from ..._input.selection import prepare
from ..._linalg.linear import principal_axes, row_squares, shares, signs
from ..._methods.abilities import Eigen, InertiaDecomposition, Separation
from ..._methods.axes_and_levels import Levels, regression_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series
from ..._methods.ordination import NewRowMapping, Ordination, axis_measures, by_row
from ..._methods.projection import leading_scores
from .separation import with_trivial_quality_noted

_ONE_COLUMN = (
    "posterior needs a column for each class, as predict_proba gives. For two classes, "
    "pass np.column_stack([1 - p, p])."
)
_SUM_SLACK = 0.021  # Probabilities that were printed with two decimals may miss 1 by this much.


def classification(
    source: Source, dims: tuple[int, ...], posterior: Any, kind: str = "regression"
) -> Ordination:
    if len(getattr(posterior, "shape", ())) == 1:
        raise BiplotError(_ONE_COLUMN)
    probabilities, columns = read_row_matrix(source, posterior, "posterior")
    _check_probabilities(probabilities, source.index, columns)
    lacking = has_missing(probabilities)
    table = prepare(source, "numeric", lacking=lacking, needs_variables=False)
    probabilities = probabilities[table.rows]
    predicted = probabilities.argmax(axis=1)
    names = _class_names(columns, source.classes, table, predicted)
    if table.classes is None and table.groups is None:
        groups = Factor("Predicted", predicted, names).take(slice(None))
        table = replace(table, groups=groups)

    floor = probabilities[probabilities > 0].min() / 2
    if not probabilities.all():
        warn(
            "Some posterior probabilities are 0, which has no logarithm. They were raised to "
            f"{floor:.2g}, which is half the smallest positive probability."
        )
    logs = _centered_logs(probabilities, floor)
    center = logs.mean(axis=0)
    singular, rotation = principal_axes([logs - center], len(names))
    singular = singular[singular > 1e-12 * np.abs(logs).sum()]
    kept = available_dims(dims, len(singular), "The classification biplot")
    basis = rotation[:, kept] * signs((logs - center) @ rotation[:, kept])
    scores = (logs - center) @ basis
    explained = singular[kept] ** 2 / (singular @ singular)
    axes = regression_axes(table, scores, kind)
    by_sample = shares(row_squares(scores), row_squares(logs - center))
    measures = axis_measures(table, axes) | {"sample_predictivity": by_row(table, by_sample)}
    fit = Ordination(
        method="Classification",
        table=table,
        dimensions=dimension_names("Dim", kept),
        scores=scores,
        axes=axes,
        measure=measures.copy,
        quality=float(explained.sum()),
        quality_of="the variation in the log posteriors",
        space=Space((Euclidean(logs, center),)),
        placing=NewRowMapping(partial(_read_new, columns), partial(_place, floor, center, basis)),
        description="The map is the PCA of the centred logarithms of a classifier's posterior "
        "probabilities (the classification biplot). The variables were regressed on it.",
        eigen=Eigen(eigenvalue_series("Dim", singular**2 / (len(table) - 1)), explained),
        parts=InertiaDecomposition(
            components=partial(leading_scores, logs, center, rotation[:, : len(singular)])
        ),
        separation=Separation(
            assign=partial(_assignments, predicted),
            regions=Levels("Class", names, basis, basis, -2 * center),
        ),
    )
    return with_trivial_quality_noted(fit, dims, len(names))


def _unnamed_order(classes: Factor, table: Table, predicted: Array) -> pd.Index:
    """Choose a Categorical's own order or scikit-learn's sorted one, whichever fits better."""
    levels = classes.levels
    ranks = as_factor(pd.Series(levels.to_numpy(dtype=object)), classes.name).codes
    if (np.diff(ranks) > 0).all():
        return levels
    truth = classes.codes[table.rows]
    is_sorted = (ranks[truth] == predicted).sum() > (truth == predicted).sum()
    order = levels[ranks.argsort()] if is_sorted else levels
    warn(
        f"The columns of posterior have no names, and were taken as {listed(order)}, "
        "the order that agrees better with the classes. To name them yourself, pass "
        "pd.DataFrame(posterior, data.index, model.classes_)."
    )
    return order


def _class_names(
    columns: pd.Index, classes: Factor | None, table: Table, predicted: Array
) -> pd.Index:
    """Name the columns after the classes."""
    if classes is None:
        return columns
    if is_default(columns) and len(columns) == len(classes.levels):
        return _unnamed_order(classes, table, predicted)
    by_text = {str(level): level for level in classes.levels}
    names = label_index(by_text.get(str(name), name) for name in columns)
    if absent := [level for level in classes.levels if level not in names]:
        raise BiplotError(
            f"posterior has no column for the classes {listed(absent)}. Name its "
            "columns after the classes."
        )
    return names


def _check_probabilities(probabilities: Array, index: pd.Index, columns: pd.Index) -> None:
    if probabilities.shape[1] < 2:
        raise BiplotError(_ONE_COLUMN)
    check_not_negative(probabilities, index, columns, "Posterior probabilities")
    sums = probabilities.sum(axis=1)
    for row in np.flatnonzero(np.abs(sums - 1) > _SUM_SLACK)[:1]:
        raise BiplotError(
            f"posterior must hold probabilities, but row {listed([index[row]])} adds up "
            f"to {sums[row]:.3g}, not 1. Pass the result of predict_proba."
        )


def _centered_logs(probabilities: Array, floor: float) -> Array:
    logs = np.log(np.where(probabilities > 0, probabilities, max(floor, 1e-320)))
    return logs - logs.mean(axis=1, keepdims=True)


def _read_new(columns: pd.Index, data: Any) -> Rows:
    rows = read_numbers(list(columns), data, "new rows, which must be posteriors here,")
    _check_probabilities(rows.values, rows.index, columns)
    return rows


def _place(floor: float, center: Array, basis: Array, rows: Rows) -> Array:
    return (_centered_logs(rows.values, floor) - center) @ basis


def _assignments(predicted: Array) -> tuple[Array, None]:
    """Return the classifier's own classes. It cannot be refitted, so none are leave-one-out."""
    return predicted, None
