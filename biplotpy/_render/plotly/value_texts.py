"""Formats observed and predicted values for hover texts and for the table of a clicked sample."""

import math

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._input import display_name

_READING_DIGITS = 3
_DATA_DIGITS = 6  # for computed values, such as shares, which have no last digit of their own


def format_predicted(column: pd.Series) -> list[str]:
    """Format predicted values, to about three significant digits of their range."""
    if column.dtype != float:
        return [display_name(value) for value in column]
    return _format_numbers(column.to_numpy(), _decimals(column.to_numpy(), _READING_DIGITS))


def format_observed(column: pd.Series) -> list[str]:
    """Format observed values, with as many decimals as they were recorded with."""
    if column.dtype != float:
        return [display_name(value) for value in column]
    values = column.to_numpy()
    known = values[~np.isnan(values)]
    max_decimals = _decimals(values, _DATA_DIGITS).max(initial=0)
    for decimals in range(max_decimals + 1):
        if np.allclose(known, known.round(decimals), rtol=1e-10, atol=1e-3 * 10.0**-max_decimals):
            return _format_numbers(values, np.full(len(values), decimals))
    return _format_numbers(values, _decimals(values, _READING_DIGITS + 1))


def _decimals(values: Array, digits: int) -> Array:
    """The decimals that give this many digits of the range, or of a small amount itself."""
    known = values[~np.isnan(values)]
    magnitudes = np.full(len(values), np.ptp(known) if len(known) else 0.0)
    if len(known) and known.min() >= 0:
        magnitudes = np.where((values > 0) & (values < magnitudes / 10), values, magnitudes)
    exponents = np.floor(np.log10(np.where(magnitudes > 0, magnitudes, 1)))
    return np.clip(digits - 1 - exponents, 0, 20).astype(int)


def _format_numbers(values: Array, decimals: Array) -> list[str]:
    return [
        "missing" if math.isnan(value) else f"{value:z,.{count}f}"
        for value, count in zip(values.tolist(), decimals.tolist())
    ]
