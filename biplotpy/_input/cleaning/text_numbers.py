"""Recognises and converts numbers that were saved as text."""

import re
from collections.abc import Hashable, Iterable
from numbers import Number

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, listed
from ..column_warnings import warn_of_column

MISSING_WORDS = frozenset(
    "na n/a n.a. n.a nan null none nil missing unknown nd n.d. - -- --- – — . .. ... ? "
    "#n/a #na #div/0! #value! #null! #num! #ref! <na> \\n (blank)".split()
) | {""}
_NOT_DETECTED = ("nd", "n.d.")
_LIMIT = re.compile(
    r"(?P<sign>[<>]=?|[≤≥＜＞])\s*(?P<limit>[\d.,]+(?:e[+-]?\d+)?)"
    r"|[<>]?\s*(?:[bm]?dl|b\.d\.l?\.?|b?[lu]?lo[dq]|bql|blq)|trace|not detected|below .*",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"[+-]?\d+(?:[.,]\d+)?\s*([^\d.,]{1,8})")
_THOUSANDS_SEPARATOR = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"\s*[$€£¥]\s*")
# This maps full-width characters and the typographic minus to ASCII.
_TO_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PATTERN_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?"
        rf"|\{mark}\d+){_EXPONENT}|[+-]?(?i:inf|infinity)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_SAMPLE_SIZE = 500  # This many cells are enough to tell what a column holds.


def _strip_formatting(cell: str) -> str:
    text = _CURRENCY.sub("", cell.strip().translate(_TO_ASCII)).removesuffix("%").strip()
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return _THOUSANDS_SEPARATOR.sub("", text.removeprefix("'"))


def _is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in MISSING_WORDS


def _read_number(cell: object, mark: str) -> float | None:
    """Read a cell with this decimal mark. Return None if it is not such a number."""
    if isinstance(cell, Number) and not isinstance(cell, complex):
        return float(cell)  # type: ignore[arg-type]
    if _is_missing(cell):
        return np.nan
    text = _strip_formatting(cell) if isinstance(cell, str) else ""
    if not _PATTERN_BY_MARK[mark].fullmatch(text):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _is_number(cell: object) -> bool:
    return any(_read_number(cell, mark) is not None for mark in _PATTERN_BY_MARK)


def is_word(cell: object) -> bool:
    """Whether a cell is text other than a number, a detection limit or a missing-value mark."""
    return isinstance(cell, str) and not _is_number(cell) and not _is_limit(cell)


def is_value(cell: object) -> bool:
    """Whether a cell holds a number or a detection limit."""
    return not (pd.isna(cell) or _is_missing(cell)) and (_is_number(cell) or _is_limit(cell))


def _is_limit(cell: object) -> bool:
    return isinstance(cell, str) and _LIMIT.fullmatch(cell.strip()) is not None


def _limit_remedy(cells: Iterable[object]) -> str:
    """Propose half of each lower limit, and each upper limit itself."""
    proposed = {}
    for cell in cells:
        if not (isinstance(cell, str) and (match := _LIMIT.fullmatch(cell.strip()))):
            continue
        text = match["limit"] or "0"
        limit = _read_number(text, ".") or _read_number(text, ",") or 0
        is_upper = (match["sign"] or "<")[0] in ">≥＞"
        number = f"{limit if is_upper else limit / 2:g}"
        is_decimal_comma = _read_number(text, ".") is None
        proposed[str(cell)] = number.replace(".", ",") if is_decimal_comma else number
    shown = dict(list(proposed.items())[:6])
    more = " and likewise for the rest" if len(shown) < len(proposed) else ""
    return (
        "Replace each limit with a number, for example half of a lower limit: "
        f"data.replace({shown}){more}. Do not replace limits with missing values, because that "
        "would drop the most extreme samples."
    )


def hidden_numbers(column: pd.Series) -> str | None:
    """Say why a text column seems to be a measurement and what to do, or return None."""
    cells = list(dict.fromkeys(sample_cells(column)))
    numbers = [cell for cell in cells if _is_number(cell)]
    limits = [cell for cell in cells if _is_limit(cell)]
    words = [cell for cell in cells if is_word(cell)]
    if limits and len(numbers) > 2 * len(words):
        return f"it has detection limits among its numbers. {_limit_remedy(column.unique())}"
    if len(numbers) >= 6 and 1 <= len(words) <= 2:
        return (
            f"it has {listed(words)} among its numbers. Replace that with a number, or list it "
            "in na_values= when you read the file."
        )
    matches = [_WITH_UNIT.fullmatch(str(cell).strip()) for cell in words]
    units = {match and match[1] for match in matches}
    if len(words) >= 8 and len(units) == 1 and None not in units:
        return (
            f"its numbers include a unit, as in {words[0]!r}. Remove the unit with "
            f".str.replace({units.pop()!r}, '')."
        )
    return None


def sample_cells(column: pd.Series) -> list[object]:
    """Take enough filled cells, from all over a column, to tell what it holds."""
    cells = column.iloc[:: max(len(column) // _SAMPLE_SIZE, 1)].dropna()
    if cells.empty:
        cells = column.dropna().iloc[:_SAMPLE_SIZE]
    return [cell for cell in cells if not _is_missing(cell)]


def looks_numeric(column: pd.Series) -> bool:
    """Whether most cells are numbers. Zero-padded codes such as 007 are not."""
    cells = sample_cells(column)
    if any(isinstance(cell, str) and re.fullmatch(r"0\d+", cell.strip()) for cell in cells):
        return False
    return sum(map(_is_number, cells)) > len(cells) / 2


def parse_numbers(column: pd.Series, name: Hashable) -> Array:
    """Convert a column to numbers. If a cell is invalid or ambiguous, raise an error about it."""
    codes, cells = pd.factorize(column.astype(object))
    point, comma = ([_read_number(cell, mark) for cell in cells] for mark in _PATTERN_BY_MARK)

    def cell_error(position: int, problem: str) -> BiplotError:
        row = column.index[np.argmax(codes == position)]
        return BiplotError(
            f"Column {listed([name])} has {cells[position]!r} in row {listed([row])}, {problem}"
        )

    for position, readings in enumerate(zip(point, comma)):
        if readings == (None, None):
            if _is_limit(cells[position]):
                raise cell_error(position, f"a detection limit. {_limit_remedy(cells)}")
            raise cell_error(
                position,
                "among numbers. Correct the cell, list it in na_values= when you read "
                "the file, drop the column, or make it a Categorical.",
            )
    if None in point and None in comma:
        raise cell_error(
            point.index(None),
            f"but also {cells[comma.index(None)]!r}. Use one decimal mark throughout.",
        )
    if None not in point and None not in comma:
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and "," in cell:
                raise cell_error(
                    position,
                    "where the comma may mark decimals or thousands. Read the file "
                    'with decimal="," or with thousands=",".',
                )
    values = np.array([*(comma if None in point else point), np.nan], dtype=float)
    percent = np.array([str(cell).strip().endswith("%") for cell in cells], dtype=bool)
    no_percent = ~percent & (np.nan_to_num(values[:-1]) != 0)
    if percent.any() and no_percent.any():
        raise cell_error(
            int(np.argmax(no_percent)),
            "among percentages. Write all of its cells with % or all without.",
        )
    if undetected := [cell for cell in cells if str(cell).strip().lower() in _NOT_DETECTED]:
        warn_of_column(
            name,
            "not detected",
            f"{listed(undetected)} in column {listed([name])} was read as a missing value. If it "
            "means not detected, replace it with a number: "
            f"data.replace({dict.fromkeys(undetected, '0')}).",
        )
    return values[codes]
