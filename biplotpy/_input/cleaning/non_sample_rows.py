"""Detects rows of a file that are not samples: extra headers, comments and notes."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from ..._errors import BiplotError, listed, warn
from ..align import is_default
from ..factors import Factor
from ..source import Source
from .text_numbers import is_value, is_word, looks_numeric

_MAX_HEADER_ROWS = 3
_HEADING_SHARE = 0.8  # A heading has a unique word in most columns, but may leave a few blank.


def check_no_row_of_text(source: Source, name: Hashable) -> None:
    """If a word among a column's numbers is in a row of mostly words, report that row."""
    column = source.others[name]
    word = next((cell for cell in column.unique() if is_word(cell)), None)
    if word is None:
        return
    row = int(np.argmax(column.isin([word])))
    cells = [other.iloc[row] for other in source.others.values() if looks_numeric(other)]
    cells += source.numbers[row].tolist()
    words = [cell for cell in cells if is_word(cell)]
    if len(cells) < 2 or len(words) <= 2 * sum(map(is_value, cells)):
        return
    n_filled = sum(other.notna().iloc[row] for other in source.others.values())
    if row > 0 and len(words) == 1 and n_filled > 1 and not _is_comment(source, row):
        return  # This is one odd cell in a row that is otherwise like the rest.
    label = source.index[row]
    drop = f"drop it with .drop(index={listed([label])})"
    if not source.index.is_unique or pd.isna([label]).all():
        drop = "drop that row"
    if _is_comment(source, row):
        cause = f'It is a comment: read the file with comment="#", or {drop}.'
    elif all(cell.strip() in source.others for cell in words):
        cause = f"It repeats the header: {drop}."
    else:
        cause = " ".join([*_likely_causes(source, row, words), f"If it is a note, {drop}."])
    raise BiplotError(
        f"Row {listed([label])} holds text ({listed(words, 3)}) where the other rows hold numbers, "
        f"so it is not a sample. {cause}"
    )


def _is_comment(source: Source, row: int) -> bool:
    starts = (source.index[row], source.column(source.names[0]).iloc[row])
    return any(str(cell).startswith("#") for cell in starts)


def _likely_causes(source: Source, row: int, words: list[str]) -> Iterator[str]:
    label = source.index[row]
    if isinstance(label, str) and len(words) == len(source.names):
        yield f"If it was a column before .T, make it the index first: .set_index({label!r}).T."
    if row == 0:
        yield "If it is a second header row, read the file with skiprows=[1]."
    names_itself = isinstance(label, str) or (is_default(source.index) and row > 0)
    if names_itself and len(words) >= max(len(source.names) - 1, 2 * len(set(words))):
        yield source.row_labels.transpose_remedy("It may hold the samples' classes")


def warn_of_headings(source: Source, factors: Sequence[Factor]) -> None:
    """Warn of header rows in a categorical table, whose words would each become a level."""
    factors = [factor for factor in factors if 3 * len(factor.levels) <= len(source.index)]
    if len(factors) < 2:
        return
    if all(factor.name in factor.levels for factor in factors):
        is_name = [factor.codes == factor.levels.get_loc(factor.name) for factor in factors]
        repeats = np.all(is_name, axis=0)
        # In a table of ticked boxes, a column's name is also its usual answer.
        only_there = (np.sum(is_name, axis=1) == repeats.sum()).all()
        eligible = (isinstance(factor.name, str) and len(factor.levels) > 2 for factor in factors)
        if only_there and all(eligible):
            warn(
                f"The rows {listed(source.index[repeats], 4)} repeat the header, and were kept "
                "as samples. Drop them."
            )
            return
    n_headings = 0
    while n_headings < _MAX_HEADER_ROWS and _is_heading(factors, n_headings):
        n_headings += 1
    if n_headings:
        cells = [factor.levels[factor.codes[0]] for factor in factors if factor.codes[0] >= 0]
        warn(
            f"The first row ({listed(cells, 3)}) has words that no other row has, and was kept "
            "as a sample. If it is a second header row, read the file with "
            f"skiprows={list(range(1, n_headings + 1))}, or use .iloc[{n_headings}:]."
        )


def _is_heading(factors: Sequence[Factor], row: int) -> bool:
    has_unique_word = [
        factor.codes[row] >= 0
        and factor.counts[factor.codes[row]] == 1
        and isinstance(factor.levels[factor.codes[row]], str)
        for factor in factors
    ]
    return sum(has_unique_word) >= _HEADING_SHARE * len(factors)
