"""Write the summary's sentences and tables about the error rates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import counted
from ..._input import display_name
from .. import Column, Fact, Section
from ..wording import with_values

_VALIDATIONS = {"leave_one_out": "leave-one-out", "cross_validated": "cross-validated"}
_OFTEN_MISSED = 1 / 3
_LAYOUT = "The rows are the true classes, and the columns are the predicted classes."


def _validation(rates: pd.Series) -> str | None:
    """The key of the error rate that was estimated on left-out samples, if there is one."""
    return next((rule for rule in _VALIDATIONS if rule in rates.dropna()), None)


def facts(rates: pd.Series, confusion: pd.DataFrame, weights: Array | None) -> Iterator[Fact]:
    rate = "error rate" if weights is None else "weighted error rate"
    sizes = confusion.sum(axis=1)
    guess = (
        f"Always guessing the largest class ({display_name(sizes.idxmax())}) would be wrong for "
        f"{1 - sizes.max() / sizes.sum():.1%} of the samples."
    )
    apparent = f"The apparent {rate}, with no sample left out, is {rates['apparent']:.1%}"
    if rates["display"] != rates["apparent"]:
        apparent += f", or {rates['display']:.1%} if only the plotted dimensions are used"
    if rule := _validation(rates):
        yield Fact("error rate", f"The {_VALIDATIONS[rule]} {rate} is {rates[rule]:.1%}. {guess}")
        yield Fact("error details", f"{apparent}.")
    else:
        yield Fact("error rate", f"{apparent}. This may be too optimistic. {guess}")


def confusion_matrix(
    levels: pd.Index, truth: Array, predicted: Array, weights: Array | None = None
) -> pd.DataFrame:
    """Count the rows by true and predicted class. A row with a code of -1 is not counted."""
    used = (truth >= 0) & (predicted >= 0)
    codes = truth[used] * len(levels) + predicted[used]
    cells = np.bincount(codes, None if weights is None else weights[used], len(levels) ** 2)
    if weights is not None and weights.dtype.kind == "i":
        cells = cells.round().astype(np.int64)
    return pd.DataFrame(
        cells.reshape(len(levels), -1), levels.rename("true"), levels.rename("predicted")
    )


def _matrix_section(key: str, title: str, matrix: pd.DataFrame) -> Section:
    columns = {name: Column(display_name(name)) for name in matrix.columns}
    return Section(key, title, matrix, columns, meaning=_LAYOUT)


def left_out_matrix(rates: pd.Series, matrix: pd.DataFrame) -> Iterator[Fact | Section]:
    if rule := _validation(rates):
        title = f"{_VALIDATIONS[rule].capitalize()} confusion matrix"
        yield _matrix_section("left_out_confusion", title, matrix)
        errors = _class_errors(matrix)
        if len(missed := errors[errors > _OFTEN_MISSED]):
            yield Fact("error rate", f"The error rate is high for {with_values(missed, '{:.0%}')}.")


def _class_errors(matrix: pd.DataFrame) -> pd.Series:
    return (1 - np.diag(matrix) / matrix.sum(axis=1)).rename_axis(None)


def tables(rates: pd.Series, apparent: pd.DataFrame, left_out: pd.DataFrame) -> Iterator[Section]:
    """The tables of ``classify``. The apparent matrix is displayed only if there is no other."""
    section = _matrix_section("confusion", "Apparent confusion matrix", apparent)
    # The sentences give every rate.
    yield Section("error_rates", "Error rates", rates.to_frame(), shown=pd.DataFrame())
    if (rule := _validation(rates)) is None:
        yield section
        return
    yield replace(section, shown=pd.DataFrame())
    errors = _class_errors(left_out).to_frame("error")
    meaning = f"the {_VALIDATIONS[rule]} error rate of the samples in the class"
    columns = {"error": Column("Error rate", meaning, "share")}
    yield Section("class_errors", "Errors", errors, columns, "classes")


def new_sample_score(matrix: pd.DataFrame, n_new: int) -> Iterator[Fact | Section]:
    """Report how well the classes of the new samples are predicted."""
    cells = matrix.to_numpy()
    n_known, n_wrong = int(cells.sum()), int(cells.sum() - cells.trace())
    if not n_known:
        return
    text = (
        f"The error rate on the new samples is {n_wrong / n_known:.1%} ({n_wrong:,} of "
        f"{n_known:,} misclassified)."
    )
    if n_new > n_known:
        text += (
            f" This leaves out {counted(n_new - n_known, 'new sample')} whose class is missing or "
            "is not one of the fitted classes."
        )
    yield Fact("new error rate", text)
    yield _matrix_section("new_confusion", "Confusion matrix of new samples", matrix)
