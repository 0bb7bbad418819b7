"""Matching per-row input to the rows of the data."""

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed
from .frames import as_frame


def is_default(index: pd.Index) -> bool:
    """Whether the labels are just 0, 1, 2, ..."""
    return index.equals(pd.RangeIndex(len(index)))


def matching_rows(given: pd.Index | int, rows: pd.Index, what: str) -> Array | slice:
    """Find each of the data's rows in an input with these labels, or this length."""
    length = given if isinstance(given, int) else len(given)
    absent = None
    if not isinstance(given, int):
        if given.equals(rows):
            return slice(None)
        if given.is_unique and given.nlevels == rows.nlevels:
            positions = given.get_indexer(rows)
            if positions.min() >= 0:
                return positions
            absent = rows[positions < 0]
    labelled = not (isinstance(given, int) or is_default(given))
    if length == len(rows) and (not labelled or is_default(rows)):
        return slice(None)
    if not labelled:
        raise BiplotError(
            f"{what} has {length:,} rows, but the data have {len(rows):,}. Give one for each row."
        )
    fault = "repeats labels" if absent is None else f"lacks {listed(absent, 4)}"
    raise BiplotError(
        f"{what} cannot be matched to the data's rows: its index {fault}. Give it the "
        "data's index, or pass .to_numpy() to match by position."
    )


def labels_or_length(values: Any, length: int) -> pd.Index | int:
    """The index of a pandas object; only the length of anything else."""
    return values.index if isinstance(values, pd.Series | pd.DataFrame) else length


def as_series(values: Any, what: str) -> pd.Series:
    """View one value a row as a Series."""
    if isinstance(values, pd.Series):
        return values
    if not hasattr(values, "__len__") or isinstance(values, str | dict | set):
        raise BiplotError(
            f"{what} must be a column name or one value for each row, not {values!r}."
        )
    shape = getattr(values, "shape", ())
    if len(shape) > 1:
        if shape[1:] != (1,):
            raise BiplotError(f"{what} must be one column, but its shape is {shape}.")
        if isinstance(values, pd.DataFrame):
            return values.iloc[:, 0]
        values = np.ravel(values)
    if hasattr(values, "to_pylist"):
        return pd.Series(values.to_pandas())
    if type(values).__module__.startswith("polars"):
        return as_frame(values).iloc[:, 0]
    return pd.Series(values)
