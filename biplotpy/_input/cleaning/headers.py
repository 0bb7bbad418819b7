"""Detects from a frame's header that its file was read with the wrong options."""

import re

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ..._errors import BiplotError, listed, warn
from ..frames import is_unnamed
from .text_numbers import is_word

_SEPARATORS = {";": '";"', "\t": r'"\t"', "|": '"|"', ",": '","'}
_MANY_COLUMNS = 30  # In so wide a table, decimal column names are usually meant, as in spectra.


def check_header(frame: pd.DataFrame) -> None:
    """If the file was read wrongly, name the option of ``read_csv`` that corrects it."""
    # With index_col=0, a file that was read as one column has its whole header in the index.
    header = frame.columns.tolist() or frame.index.names
    names = [name for name in header if isinstance(name, str)]
    if not names:
        return
    named = [name for name in names if not is_unnamed(name)]
    first = names[0]
    if first.lower().startswith("sep="):
        raise BiplotError(
            f"The header is {first!r}, which is a spreadsheet's note that names the separator. "
            "Read the file with pd.read_csv(..., skiprows=1), and pass that separator as sep=."
        )
    if first.startswith(("ÿþ", "þÿ")):
        raise BiplotError(
            "The file is in UTF-16. Read it with pd.read_csv(..., encoding='utf-16')."
        )
    if first.startswith("#") and _header_is_below(frame):
        raise BiplotError(
            f"The header {first[:50]!r} is a comment above the real one. Read the file with "
            'comment="#", or set skiprows= to the number of comment lines.'
        )
    if _has_title_row(frame, named) or _has_short_title(frame):
        raise BiplotError(
            f"The header ({listed(names, 3)}) looks like a title or an empty row above the real "
            "one. Read the file with skiprows=1, or set skiprows= to the number of rows above the "
            "real header."
        )
    decimals = [name for name in names if re.fullmatch(r"-?\d+\.\d+(\.\d+)?", name)]
    if frame.shape[1] < min(_MANY_COLUMNS, 2 * len(decimals)) and not _is_rising(decimals):
        warn(
            f"The column names ({listed(names, 3)}) look like a row of data. If the file "
            "has no header, read it with header=None."
        )
    is_one_text_column = frame.shape[1] <= 1 and not any(map(is_numeric_dtype, frame.dtypes))
    for separator, option in _SEPARATORS.items():
        has_few_columns = frame.shape[1] <= 1 or (separator != "," and frame.shape[1] <= 3)
        if first.count(separator) >= (1 if is_one_text_column else 2) and has_few_columns:
            comma = ', and decimal="," if it has decimal commas' if separator == ";" else ""
            raise BiplotError(
                f"The header {first[:50]!r} was read as one column, because the file uses a "
                f"different separator. Read it with pd.read_csv(..., sep={option}){comma}."
            )


def _header_is_below(frame: pd.DataFrame) -> bool:
    """Whether the first row that is not a comment holds only words that occur once."""
    has_index = not isinstance(frame.index, pd.RangeIndex) and frame.index.names[0] is None
    top = frame.iloc[:200]
    cells = top.to_numpy(dtype=object)
    if has_index:  # pandas puts in the index the columns that a short first line does not name.
        cells = np.hstack([top.index.to_frame().to_numpy(dtype=object), cells])
    cells = cells[[not str(row[0]).startswith("#") for row in cells]]
    if len(cells) < 4 or cells.shape[1] < 2:
        return False
    columns = [pd.Series(column).dropna().astype(str) for column in cells.T]
    filled = [column for column in columns if 0 in column.index]
    is_heading = [is_word(column[0]) and (column == column[0]).sum() == 1 for column in filled]
    if len(filled) < 2 or not all(is_heading):
        return False
    # In columns of names, every row would pass.
    return any(not column.is_unique or not is_word(column.iloc[-1]) for column in filled)


def _has_short_title(frame: pd.DataFrame) -> bool:
    """Whether the first line had fewer cells than the rest, and the names are on the next."""
    if isinstance(frame.index, pd.RangeIndex) or any(frame.index.names) or frame.empty:
        return False
    if any(mark in str(frame.columns[0]) for mark in ";\t|") or frame.shape[1] > 4:
        return False
    has_numbers = not all(map(is_word, frame.index[1:50].get_level_values(-1)))
    return has_numbers and _header_is_below(frame)


def _is_rising(names: list[str]) -> bool:
    """Whether numbers run in order, as wavelengths or times in a header do."""
    numbers = [float(".".join(name.split(".")[:2])) for name in names]
    return bool((np.diff(numbers) > 0).all())


def _has_title_row(frame: pd.DataFrame, named: list[str]) -> bool:
    if frame.shape[1] == 1 and frame.index.nlevels > 1 and not any(frame.index.names):
        # A short first line makes pandas take all but one column as the index.
        cells = [*frame.index[0], frame.iloc[0, 0]] if len(frame) else []
        if any(mark in frame.columns[0] for mark in ";\t|"):
            return False
        is_text = [isinstance(cell, str) for cell in cells]
        # The real header may have numbers after its first word, such as years.
        return sum(is_text) > len(cells) / 2 or (len(cells) > 3 and is_text[0] and not is_text[1])
    filled = [name for name in frame.columns if is_unnamed(name) and frame[name].notna().any()]
    if len(filled) < max(len(named), 2) or len(named) > 2:
        return False
    starts = [frame[name].dropna().iloc[0] for name in filled]
    return all(isinstance(cell, str) for cell in starts[1:])
