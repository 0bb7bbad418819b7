"""Formats the values of a table as text, with no more digits than are needed."""

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import display_name
from .._layers import Column
from .._layers.wording import percent


def format_values(values: pd.Series, column: Column) -> list[str]:
    """Format a column's values as text. A missing value is left blank."""
    if values.dtype.kind == "b":
        return ["yes" if value else "no" for value in values]
    if values.dtype.kind in "iu":
        return [f"{value:,}" for value in values]
    if values.dtype.kind != "f":
        return values.astype(object).map(display_name).mask(values.isna(), "").tolist()
    numbers = values.to_numpy(float, na_value=np.nan)
    spec = ".2f" if column.form == "correlation" else _common_format(numbers)

    def format_number(number: float) -> str:
        if np.isnan(number):
            return ""
        if column.form == "share":
            return percent(number)
        if column.form == "percent":
            return "<0.1%" if 1e-9 < number < 0.0005 else f"{number:.1%}"
        if column.form == "p":
            return _p_value(number)
        text = format(number, spec)
        return text.removeprefix("-") if not text.strip("-0.") else text

    return [format_number(number) for number in numbers]


def _p_value(p: float) -> str:
    if p < 1e-4:
        return "<0.0001"
    return f"{p:.4f}" if p < 1e-3 else f"{p:.3f}"


def _common_format(numbers: Array) -> str:
    """Choose one format for a column: three digits of the largest value, or more if needed."""
    finite = numbers[np.isfinite(numbers)]
    largest = np.abs(finite).max(initial=0)
    if largest and not 1e-5 <= largest < 1e15:
        return ".3g"
    if not (finite % 1).any():
        return ",.0f"
    decimals = 2 - _magnitude(largest)
    # Values that are close together need two digits of their range to be told apart.
    if (value_range := np.ptp(finite)) > 1e-6 * largest:
        decimals = max(decimals, 1 - _magnitude(value_range))
    # One more decimal is allowed, so that a small value beside a large one keeps a digit.
    smallest = np.abs(finite[finite != 0]).min()
    decimals = max(decimals, min(1 - _magnitude(smallest), decimals + 1))
    return f",.{max(decimals, 0)}f"


def _magnitude(number: float) -> int:
    return int(np.floor(np.log10(number) + 1e-9))
