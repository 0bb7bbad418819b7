"""Numbers that were saved as text."""

import re
from collections.abc import Hashable
from numbers import Number

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed

MISSING_WORDS = frozenset(
    "na n/a n.a. n.a nan null none nil missing unknown nd n.d. - -- --- – — . .. ... ? "
    "#n/a #na #div/0! #value! #null! #num! #ref! <na> \\n (blank)".split()
) | {""}
_GAPS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"\s*[$€£¥]\s*")
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}  # full width
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?"
        rf"|\{mark}\d+){_EXPONENT}|[+-]?(?i:inf|infinity)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def _bare(cell: str) -> str:
    text = _CURRENCY.sub("", cell.strip().translate(_PLAIN)).removesuffix("%").strip()
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return _GAPS.sub("", text.removeprefix("'"))


def _is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in MISSING_WORDS


def _reading(cell: object, mark: str) -> float | None:
    """Read a cell with this decimal mark; None if it is no such number."""
    if isinstance(cell, Number) and not isinstance(cell, complex):
        return float(cell)  # type: ignore[arg-type]
    if _is_missing(cell):
        return np.nan
    if not isinstance(cell, str) or not _FORMS[mark].fullmatch(text := _bare(cell)):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _is_number(cell: object) -> bool:
    return any(_reading(cell, mark) is not None for mark in _FORMS)


def spread_sample(column: pd.Series) -> list[object]:
    """Take enough filled cells, from all over a column, to tell what it holds."""
    cells = column.iloc[:: max(len(column) // 500, 1)].dropna()
    if cells.empty:
        cells = column.dropna().iloc[:500]
    return [cell for cell in cells if not _is_missing(cell)]


def looks_numeric(column: pd.Series) -> bool:
    """Whether most cells are numbers. Zero-padded codes such as 007 are not."""
    cells = spread_sample(column)
    if any(isinstance(c, str) and re.fullmatch(r"0\d+", c.strip()) for c in cells):
        return False
    return sum(map(_is_number, cells)) > len(cells) / 2


def parse_numbers(column: pd.Series, name: Hashable) -> Array:
    """Convert a column that has only one reading; otherwise say which cell is why."""
    codes, cells = pd.factorize(column.astype(object))
    point, comma = ([_reading(cell, mark) for cell in cells] for mark in _FORMS)

    def refuse(position: int, problem: str) -> BiplotError:
        row = column.index[np.argmax(codes == position)]
        return BiplotError(
            f"Column {listed([name])} has {cells[position]!r} in row {listed([row])}, {problem}"
        )

    for position, readings in enumerate(zip(point, comma)):
        if readings == (None, None):
            raise refuse(
                position,
                "among numbers. Correct the cell, list it in na_values= when you read "
                "the file, drop the column, or make it a Categorical.",
            )
    if None in point and None in comma:
        raise refuse(
            point.index(None),
            f"but also {cells[comma.index(None)]!r}. Use one decimal mark throughout.",
        )
    if None not in point and None not in comma:
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and "," in cell:
                raise refuse(
                    position,
                    "where the comma may mark decimals or thousands. Read the file "
                    'with decimal="," or with thousands=",".',
                )
    values = np.array([*(comma if None in point else point), np.nan], dtype=float)
    percent = np.array([str(cell).strip().endswith("%") for cell in cells], dtype=bool)
    bare = ~percent & (np.nan_to_num(values[:-1]) != 0)
    if percent.any() and bare.any():
        raise refuse(
            int(np.argmax(bare)), "among percentages. Write all of its cells with % or all without."
        )
    return values[codes]
