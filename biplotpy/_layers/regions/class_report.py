"""Write the summary's sentences and tables about the error rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._input.frames import display_name
from ..layer import Column, Fact, Section

_WAYS_OF_LEAVING_OUT = {"leave_one_out": "Left out in turn", "cross_validated": "Cross-validated"}


def facts(rates: pd.Series, confusion: pd.DataFrame, weights: Array | None) -> Iterator[Fact]:
    samples = "the samples" if weights is None else "the samples (by weight)"
    sizes = confusion.sum(axis=1)
    guess = f"{1 - sizes.max() / sizes.sum():.1%} by always guessing {display_name(sizes.idxmax())}"
    apparent = (
        f"{rates['apparent']:.1%} (apparent), and {rates['display']:.1%} in the picture alone"
    )
    for rule, how in _WAYS_OF_LEAVING_OUT.items():
        if rule in rates.dropna():
            text = f"{how}, {rates[rule]:.1%} of {samples} are misclassified, against {guess}."
            yield Fact("error rate", text)
            yield Fact("error details", f"With none left out, the error is {apparent}.")
            return
    text = f"The error is {apparent}, against {guess}. No sample was left out, so it may flatter."
    yield Fact("error rate", text)


def tables(rates: pd.Series, confusion: pd.DataFrame) -> Iterator[Section]:
    yield Section(
        "confusion",
        "Confusion matrix",
        confusion,
        {name: Column(display_name(name)) for name in confusion.columns},
        meaning="True classes are in rows, and assigned ones in columns. The errors are apparent.",
    )
    # The sentences give every rate.
    yield Section("error_rates", "Error rates", rates.to_frame(), shown=pd.DataFrame())


def by_class(
    levels: pd.Index, truth: Array, left_out: Array, weights: Array | None
) -> Iterator[Section]:
    """Each class's error when its samples are left out, if any were."""
    tested = (left_out >= 0) * (1.0 if weights is None else weights)
    if not tested.any():
        return
    sizes = np.bincount(truth, tested, len(levels))
    wrong = np.bincount(truth, tested * (left_out != truth), len(levels))
    rates = np.divide(wrong, sizes, out=np.full(len(levels), np.nan), where=sizes > 0)
    column = Column(
        "Error", "the share of its samples that are misclassified when left out", "share"
    )
    table = pd.DataFrame({"error": rates}, levels)
    yield Section("", "Errors", table, {"error": column}, "classes", place="class_errors")
