"""Converts any kind of table to a pandas frame, and cleans and formats its labels."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from .._errors import BiplotError, listed
from .containers import container_frame, densified, is_annotated, is_distance_matrix

# Codes stand at the edges of a wide table, and a search of all its columns would find chance ones.
_EDGE_COLUMNS = 20


def edge_positions(n_columns: int) -> list[int]:
    """List the positions of the first and the last few columns."""
    positions = range(n_columns)
    return sorted({*positions[:_EDGE_COLUMNS], *positions[-_EDGE_COLUMNS:]})


def clean_name(name: Any) -> Any:
    """Strip the spaces and byte-order mark that files leave on a column name."""
    if not isinstance(name, str):
        return name
    return name.removeprefix("\ufeff").removeprefix("ï»¿").strip()


def display_name(name: Hashable) -> str:
    """Write a label as figures and reports show it."""
    if isinstance(name, tuple):
        return " / ".join(display_name(part) for part in name if part != "")
    if isinstance(name, datetime):
        return str(name).removesuffix(" 00:00:00")
    if isinstance(name, float) and name.is_integer():
        return f"{name:.0f}"
    return str(name)


def label_index(names: Any) -> pd.Index:
    """Make a flat index, in which a tuple is one label."""
    return pd.Index(list(names), tupleize_cols=False)


def is_unnamed(name: Hashable) -> bool:
    """Whether pandas or Polars made this name up for an empty header cell."""
    return isinstance(name, str) and (name == "" or name.startswith("Unnamed: "))


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    """View a table as a pandas frame with clean, distinct column names."""
    frame = _convert(data, what)
    if frame.columns.dtype == np.int64 and frame.shape[1]:
        names = pd.Index(frame.columns.to_numpy(), copy=True)
    else:
        names = label_index(map(clean_name, frame.columns.tolist()))
    if names.has_duplicates:
        raise BiplotError(
            f"The {what} has more than one column called "
            f"{listed(names[names.duplicated()].unique())}. Rename or drop the repeated columns."
        )
    frame = frame.copy(deep=False)
    frame.columns = names
    return frame


def _convert(data: Any, what: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if type(data).__module__.startswith("polars"):
        return _from_polars(data)
    if is_annotated(data) or is_distance_matrix(data):
        return container_frame(data)
    if hasattr(data, "to_pandas"):
        try:
            return pd.DataFrame(data.to_pandas())
        except ValueError as error:
            raise BiplotError(
                f"The {what} is not a table of rows by columns: {error}. Select one variable "
                "or one slice of it first."
            ) from None
    data = densified(data)
    expected = f"The {what} must be a pandas, Polars or Arrow frame, or a 2-D array"
    if not isinstance(data, Mapping | list | tuple) and not hasattr(data, "__array__"):
        hint = " Read the file first, with pd.read_csv." if isinstance(data, str) else ""
        raise BiplotError(f"{expected}, not {type(data).__name__}.{hint}")
    try:
        if isinstance(data, Mapping | list | tuple | np.ma.MaskedArray):
            return pd.DataFrame(data)
        return pd.DataFrame(np.asarray(data), copy=False)
    except (ValueError, TypeError) as error:
        is_bunch = hasattr(data, "DESCR")
        hint = " For one of scikit-learn's data sets, pass its .data." if is_bunch else ""
        raise BiplotError(f"{expected}: {error}.{hint}") from None


def _from_polars(data: Any) -> pd.DataFrame:
    data = data.collect() if hasattr(data, "collect") else data
    data = data.to_frame() if hasattr(data, "to_frame") else data
    # The columns are converted one by one, because Polars' to_pandas needs pyarrow.
    columns = {}
    for column in data.get_columns():
        if type(column.dtype).__name__ == "Enum":
            levels = list(column.dtype.categories)
            columns[column.name] = pd.Categorical(column.to_list(), levels, True)
        else:
            columns[column.name] = column.to_numpy()
    return pd.DataFrame(columns, copy=False)


def long_counts(data: Any) -> tuple[Any, Hashable | None]:
    """Convert a many-way array or Series to a long frame. Also return its count column's name."""
    if isinstance(data, list) and data and isinstance(data[0], list | np.ndarray):
        with suppress(ValueError):  # Lists that are unevenly nested are read as a table.
            data = np.asarray(data) if np.ndim(data[0]) > 1 else data
    if getattr(data, "ndim", 2) > 2:
        if hasattr(data, "to_series"):  # This keeps the names and labels of an xarray.
            data = data.to_series()
        else:
            cells = np.asanyarray(data)
            index = pd.MultiIndex.from_product([range(size) for size in cells.shape])
            data = pd.Series(cells.ravel(), index=index)
    if not (isinstance(data, pd.Series) and data.index.nlevels > 1):
        return data, None
    ways = [
        f"way {number}" if name is None else name
        for number, name in enumerate(data.index.names, start=1)
    ]
    count = "count" if "count" not in ways else "cell count"
    return data.rename_axis(ways).rename(count).reset_index(), count


def distinct_names(labels: Sequence[Hashable]) -> list[str]:
    """Write labels so that 1 and "1" stay apart."""
    names = [display_name(label) for label in labels]
    return names if len(set(names)) == len(names) else [repr(label) for label in labels]


def format_labels(labels: Collection, most: int = 12) -> str:
    """Write the first few labels, and the number of the others."""
    first = list(labels[:most] if isinstance(labels, pd.Index) else labels)[:most]
    shown = ", ".join(map(display_name, first))
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"
