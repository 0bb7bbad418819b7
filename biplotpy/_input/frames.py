"""Any kind of table as a pandas frame, and the signs of a file read wrongly."""

import re
from collections.abc import Hashable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._errors import BiplotError, listed, warn

_SEPARATORS = {";": '";"', "\t": r'"\t"', "|": '"|"', ",": '","'}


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
    names = label_index(clean_name(name) for name in frame.columns)
    if names.has_duplicates:
        raise BiplotError(
            f"The {what} has more than one column called "
            f"{listed(names[names.duplicated()].unique())}. Rename or drop the repeats."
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
    if hasattr(data, "to_pandas"):
        return pd.DataFrame(data.to_pandas())
    if sparse.issparse(data):
        raise BiplotError(f"The {what} is a sparse matrix. Pass its .toarray().")
    expected = f"The {what} must be a pandas, Polars or Arrow frame, or a 2-D array"
    if not isinstance(data, Mapping | list | tuple) and not hasattr(data, "__array__"):
        hint = " Read the file first, with pd.read_csv." * isinstance(data, str)
        raise BiplotError(f"{expected}, not {type(data).__name__}.{hint}")
    try:
        if isinstance(data, Mapping | list | tuple | np.ma.MaskedArray):
            return pd.DataFrame(data)
        return pd.DataFrame(np.asarray(data), copy=False)
    except (ValueError, TypeError) as error:
        hint = " For one of scikit-learn's data sets, pass its .data." * hasattr(data, "DESCR")
        raise BiplotError(f"{expected}: {error}.{hint}") from None


def _from_polars(data: Any) -> pd.DataFrame:
    data = data.collect() if hasattr(data, "collect") else data
    data = data.to_frame() if hasattr(data, "to_frame") else data
    # Column by column, because Polars' own to_pandas needs pyarrow.
    columns = {}
    for column in data.get_columns():
        if type(column.dtype).__name__ == "Enum":
            levels = list(column.dtype.categories)
            columns[column.name] = pd.Categorical(column.to_list(), levels, True)
        else:
            columns[column.name] = column.to_numpy()
    return pd.DataFrame(columns, copy=False)


def long_counts(data: Any) -> tuple[Any, Hashable | None]:
    """Spell out a many-way array or Series as a long frame, and name its counts."""
    if isinstance(data, np.ndarray) and data.ndim > 2:
        index = pd.MultiIndex.from_product([range(size) for size in data.shape])
        data = pd.Series(data.ravel(), index=index)
    if not (isinstance(data, pd.Series) and data.index.nlevels > 1):
        return data, None
    ways = [
        f"way {number}" if name is None else name
        for number, name in enumerate(data.index.names, start=1)
    ]
    count = "count" if "count" not in ways else "cell count"
    return data.rename_axis(ways).rename(count).reset_index(), count


def check_was_read_rightly(frame: pd.DataFrame) -> None:
    """Name the option of ``read_csv`` that a mangled frame calls for."""
    names = [name for name in frame.columns if isinstance(name, str)]
    if not names:
        return
    named = [name for name in names if not is_unnamed(name)]
    first = names[0]
    if first.lower().startswith("sep="):
        raise BiplotError(
            f"The header is {first!r}, a spreadsheet's note on the separator. Read "
            "the file with pd.read_csv(..., skiprows=1) and that separator as sep=."
        )
    if first.startswith(("ÿþ", "þÿ")):
        raise BiplotError(
            "The file is in UTF-16. Read it with pd.read_csv(..., encoding='utf-16')."
        )
    if _has_title_row(frame, named):
        raise BiplotError(
            f"The header ({listed(names, 3)}) looks like a title or an empty row above "
            "the real one. Read the file with skiprows=1, or as many rows as stand "
            "above the header."
        )
    decimals = [name for name in names if re.fullmatch(r"-?\d+\.\d+(\.\d+)?", name)]
    if (
        decimals
        and frame.shape[1] < 30
        and len(decimals) > frame.shape[1] / 2
        and not _is_rising(decimals)
    ):
        warn(
            f"The column names ({listed(names, 3)}) look like a row of data. If the file "
            "has no header, read it with header=None."
        )
    for separator, option in _SEPARATORS.items():
        alone = frame.shape[1] == 1 and not pd.api.types.is_numeric_dtype(frame.iloc[:, 0])
        few = frame.shape[1] == 1 or (separator != "," and frame.shape[1] <= 3)
        if first.count(separator) >= (1 if alone else 2) and few:
            comma = ', and decimal="," if it has decimal commas' * (separator == ";")
            raise BiplotError(
                f"The header {first[:50]!r} is one column: the file has another "
                f"separator. Read it with pd.read_csv(..., sep={option}){comma}."
            )


def _is_rising(names: list[str]) -> bool:
    """Whether numbers run in order, as wavelengths or times in a header do."""
    numbers = [float(".".join(name.split(".")[:2])) for name in names]
    return bool((np.diff(numbers) > 0).all())


def _has_title_row(frame: pd.DataFrame, named: list[str]) -> bool:
    if frame.shape[1] == 1 and isinstance(frame.index, pd.MultiIndex):
        # A short first line makes pandas take all but one column as the index.
        cells = [*frame.index[0], frame.iloc[0, 0]] if len(frame) else []
        separated = any(mark in frame.columns[0] for mark in ";\t|")
        return not separated and sum(isinstance(c, str) for c in cells) > len(cells) / 2
    unnamed = [name for name in frame.columns if is_unnamed(name)]
    filled = [name for name in unnamed if frame[name].notna().any()]
    if len(filled) < max(len(named), 1) or len(named) > 2:
        return False
    starts = [frame[name].dropna().iloc[0] for name in filled]
    return len(filled) > 1 and all(isinstance(cell, str) for cell in starts[1:])
