"""Recognises the columns that identify rows, and matches the rows of two tables by them."""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
from pandas.api import types

from .._arrays import Array
from .._errors import BiplotError, listed, silenced, warn
from .align import RowLabels, find_labels, is_default
from .frames import edge_positions, is_unnamed

_NUMBER = r"(?:no|nr|num|number|code|#)"
UNIT = r"(?:sample|subject|subj|case|obs|observation|record|serial|patient|participant|respondent)"
ID_NAME = re.compile(
    rf"(?i:(?:.*[ _.-])?id(?:[ _.-]*{_NUMBER}\.?)?|id[ _.-].*|identifier"
    rf"|{UNIT}[ _.-]*(?:id|{_NUMBER}\.?))"
    r"|.*[a-z]I[dD](?:No|Nr|Num|Number)?|[A-Z]{1,2}ID"
)
INDEX_NAME = re.compile(r"(?i:index|row|rownames|level_0)")
# These may be counts too, as "No" is beside "Yes", so the values must number the rows.
_COUNTER_NAME = re.compile(
    rf"(?i:(?:.*[ _.](?:no|nr|#)|{_NUMBER})\.?|{UNIT}|s/?n|n[°º]|unnamed: [\d.]+|\.\.\.1)"
)
_DISTINCT_SHARE = 0.8  # A few labels may be repeated by mistake.
_MAX_REPLICATES = 4  # Labels that repeat more often than this are classes.


def is_named_like_id(name: Hashable) -> bool:
    patterns = (ID_NAME, INDEX_NAME, _COUNTER_NAME)
    return isinstance(name, str) and any(pattern.fullmatch(name) for pattern in patterns)


class _Key:
    """An index or a column that may identify the rows of its table."""

    def __init__(self, labels: pd.Index, is_column: bool):
        if labels.nlevels > 1:
            labels = labels.to_flat_index().rename(tuple(labels.names))
        self.labels, self.is_column = labels, is_column
        self.codes, self.distinct = labels.factorize()
        n_rows = (self.codes >= 0).sum() if is_column else len(labels)
        self.is_distinct = len(self.distinct) > _DISTINCT_SHARE * n_rows
        self.is_numeric = labels.dtype.kind in "iuf"

    def __str__(self) -> str:
        return f"the column {listed([self.labels.name])}" if self.is_column else "the index"


def _plain_spelling(label: Hashable) -> str:
    return re.sub(r"[\W_]", ".", str(label).strip().lower())


def _keys(index: pd.Index | int, columns: Iterable[pd.Series]) -> Iterator[_Key]:
    if isinstance(index, pd.Index) and not is_default(index):
        yield _Key(index, is_column=False)
    for column in columns:
        if types.is_float_dtype(column.dtype) and (column.iloc[:100].dropna() % 1).any():
            continue
        labels = pd.Index(np.asarray(column), name=column.name, tupleize_cols=False)
        is_saved_index = is_unnamed(column.name) or INDEX_NAME.fullmatch(str(column.name))
        if is_saved_index and is_default(labels):
            continue
        try:
            key = _Key(labels, is_column=True)
        except TypeError:  # The cells are lists, or other values that cannot be labels.
            continue
        if len(key.distinct) >= max(3, len(column) / _MAX_REPLICATES):
            yield key


class _Link:
    """A key of the data and a key of the other table, which may hold the same labels."""

    def __init__(self, ours: _Key, theirs: _Key, indexes_match: bool):
        self.ours, self.theirs = ours, theirs
        self.is_text = not (ours.is_numeric or theirs.is_numeric)
        names = [ours.labels.name, theirs.labels.name]
        spellings = {re.sub(r"[\W_]", "", str(name).lower()) for name in names}
        self._has_one_name = None not in names and len(spellings) == 1
        columns = [key for key in (ours, theirs) if key.is_column]
        self._has_id_names = all(is_named_like_id(key.labels.name) for key in columns)
        self._has_index = len(columns) < 2
        # An index that the other index matches already has a partner.
        has_free_index = self._has_index and not indexes_match
        self._may_be_labels = self.is_text or self._has_id_names or has_free_index

    @cached_property
    def _found(self) -> Array:
        found = find_labels(self.theirs.distinct, self.ours.labels)
        if self.is_text and found.min() < 0:
            # Programs change case and punctuation, as R does from "S-1" to "S.1".
            plain = (keys.map(_plain_spelling) for keys in (self.theirs.distinct, self.ours.labels))
            return np.where(found < 0, find_labels(*plain), found)
        return found

    @cached_property
    def is_unmatched(self) -> Array:
        """Mark the data's rows whose label the other table lacks or repeats."""
        counts = np.bincount(self.theirs.codes + 1)[1:]
        return np.asarray((self._found < 0) | (counts[self._found] > 1))

    def rows(self) -> Array:
        codes, first_rows = np.unique(self.theirs.codes, return_index=True)
        return np.asarray(first_rows[codes >= 0][self._found])

    def agrees_with(self, rows: Array | slice | None) -> bool:
        if rows is None:
            return False
        return bool(((self.theirs.codes[rows] == self._found) | (self._found < 0)).all())

    def is_plausible(self) -> bool:
        """Whether the keys share most labels. Numbers often do so by chance, and need more."""
        are_distinct = self.ours.is_distinct and self.theirs.is_distinct
        are_numbers = self.ours.is_numeric and self.theirs.is_numeric
        are_as_many = len(self.ours.distinct) > _DISTINCT_SHARE * len(self.theirs.distinct)
        may_match = self._may_be_labels or (are_numbers and are_as_many and not self._has_index)
        if not (self._has_one_name or (may_match and are_distinct)):
            return False
        if self.is_text or (self._has_one_name and self._has_id_names):
            return bool((self._found >= 0).mean() > 0.5)
        return not self.is_unmatched.any()

    def is_certain(self) -> bool:
        """Whether the labels cannot match by chance, as ranks or the dates of two events can."""
        if self._has_one_name:
            return True
        if self.is_text:
            return self._has_index or self._has_id_names or not self.is_unmatched.any()
        numbers = pd.to_numeric(self.ours.labels, errors="coerce")
        return self._may_be_labels and bool((numbers > len(self.theirs.labels)).any())

    def strength(self, usual: Array | slice | None) -> tuple[bool, ...]:
        # Two files may each number their own lines, so numbers that agree prove little.
        is_telling = self.agrees_with(usual) == self.is_text
        return self.is_certain(), self.is_text, not self.is_unmatched.any(), is_telling


def match_rows(
    rows: RowLabels,
    columns: Iterable[pd.Series],
    other: pd.Index | int,
    frame: pd.DataFrame | None,
    what: str,
) -> tuple[Array | slice, Hashable | None]:
    """Find each row of the data in another input, by an identifier column if either has one.

    ``columns`` are the data's, and ``frame`` is the other input if it is a table. The second
    result names its column that holds only the labels of the rows, if it has one.
    """
    if not (links := _links(rows, columns, other, frame)):
        return rows.find_in(other, what), None
    usual = None
    with silenced(), suppress(BiplotError):
        usual = rows.find_in(other, what)
    link = max(links, key=lambda link: link.strength(usual))
    ours, theirs = link.ours, link.theirs
    is_label = theirs.is_column and theirs.is_distinct and (link.is_text or not ours.is_column)
    if usual is not None and link.agrees_with(usual):
        # Numbers such as years may be meant as a variable too.
        return usual, theirs.labels.name if is_label and link.is_text else None
    pair = f"{theirs} of {what} and {ours} of the data"
    to_index = "make the labels the index of both with set_index"
    if usual is not None and not link.is_certain():
        warn(
            f"The values in {pair} would pair the rows in another order, but were not used to "
            f"match the rows. If they identify the rows, {to_index}."
        )
        return rows.find_in(other, what), None
    if link.is_unmatched.any():
        raise BiplotError(
            f"The labels in {pair} show that the rows differ, or are in another order. They cannot "
            f"be matched, because {what} lacks or repeats "
            f"{listed(ours.labels[link.is_unmatched].unique(), 4)}. Keep only the rows that both "
            "have, each once. If these labels do not identify the rows, drop the column."
        )
    message = (
        f"The rows were matched by {pair}, and not by position. To confirm this, {to_index}. Do so "
        "before you pass a single column of either table, which otherwise lacks these labels."
    )
    if isinstance(usual, slice) or (usual is not None and (np.diff(usual) > 0).all()):
        column = f"{theirs} of {what}" if theirs.is_column else f"{ours} of the data"
        message += f" To keep the pairing by position, drop {column}."
    warn(message)
    return link.rows(), theirs.labels.name if is_label else None


def _links(
    rows: RowLabels, columns: Iterable[pd.Series], other: pd.Index | int, frame: pd.DataFrame | None
) -> list[_Link]:
    index: pd.Index | int = rows.used
    indexes_match = isinstance(other, pd.Index) and (
        other.equals(rows.used) or bool(find_labels(other, rows.used).min() >= 0)
    )
    if isinstance(other, pd.Index) and indexes_match and not is_default(other):
        if rows.used.dtype.kind not in "iu":
            return []
        if not is_default(rows.given):
            # These may be row numbers that were left by a filter, so the columns are compared.
            index = other = 0
    # A single column holds the values themselves.
    width = 0 if frame is None or frame.shape[1] == 1 else frame.shape[1]
    cells = () if frame is None else (frame.iloc[:, column] for column in edge_positions(width))
    theirs, levels = list(_keys(other, cells)), rows.used.names
    if frame is not None and len(levels) > 1 and set(levels) <= set(frame.columns):
        theirs.append(_Key(pd.MultiIndex.from_frame(frame[list(levels)]), is_column=True))
        theirs[-1].is_distinct = False  # These columns are matched only by name, and are kept.
    if not theirs:
        return []
    links = (
        _Link(ours, key, indexes_match)
        for ours in _keys(0 if is_default(rows.given) else index, columns)
        for key in theirs
        if ours.is_column or key.is_column
    )
    return [link for link in links if link.is_plausible()]
