"""Stores categorical values as integer codes and levels."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from unicodedata import normalize

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed
from .column_warnings import warn_of_column
from .frames import label_index

MISSING_LEVEL = "(missing)"
# This matches markup, spacing and a final full stop.
_IGNORED_IN_SPELLING = re.compile(r"\x1b\[[\d;]*m|</?[a-z]+>|\*\*|[\s\x00\u200b]|\.$")
_MISSING_MARKS = {"?", "-", "--", ".", "n/a", "n.a.", "#n/a", "null", "missing", "–", "—"}


@dataclass(frozen=True, eq=False)
class Factor:
    """A categorical variable, with a code for each row. The code -1 is a missing value."""

    name: Hashable
    codes: Array
    levels: pd.Index
    ordered: bool = False

    @cached_property
    def counts(self) -> Array:
        return np.bincount(self.codes + 1, minlength=len(self.levels) + 1)[1:]

    def take(self, rows: Array | slice) -> "Factor":
        """Keep these rows, and only the levels that they use."""
        subset = replace(self, codes=self.codes[rows])
        used = subset.counts > 0
        if used.all():
            return subset
        renumbered = np.append(np.cumsum(used) - 1, -1)
        return replace(subset, codes=renumbered[subset.codes], levels=self.levels[used])

    def with_missing_level(self) -> "Factor":
        """Give the missing values a level, so that their rows are not dropped."""
        if self.codes.min() >= 0:
            return self
        # The user's data may have this level already.
        levels = list(dict.fromkeys([*self.levels, MISSING_LEVEL]))
        codes = np.where(self.codes < 0, levels.index(MISSING_LEVEL), self.codes)
        return replace(self, codes=codes, levels=label_index(levels))

    @property
    def missing_code(self) -> int:
        """The code of the level that stands for a missing value, or -1."""
        levels = self.levels.tolist()
        return levels.index(MISSING_LEVEL) if MISSING_LEVEL in levels else -1

    def same_as(self, other: "Factor | None") -> bool:
        return other is self or (
            other is not None
            and list(self.levels) == list(other.levels)
            and np.array_equal(self.codes, other.codes)
        )

    def categorical(self, codes: Array | None = None) -> pd.Categorical:
        codes = self.codes if codes is None else codes
        return pd.Categorical.from_codes(codes.copy(), self.levels, self.ordered)


def as_factor(values: pd.Series, name: Hashable) -> Factor:
    """Code the values. The levels keep a Categorical's order, and are otherwise sorted."""
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    if is_categorical:
        codes, distinct = values.cat.codes.to_numpy(), values.cat.categories
    else:
        try:
            codes, distinct = pd.factorize(values)
        except TypeError:
            raise BiplotError(
                f"{listed([name])} holds lists or other values that cannot be labels. "
                "Give one plain value for each row."
            ) from None
    labels = _tidy_labels(distinct.tolist(), name)
    levels = [label for label in dict.fromkeys(labels) if label is not None]
    if not is_categorical:
        try:
            levels.sort()
        except TypeError:
            levels.sort(key=str)
    _warn_of_suspect_levels(levels, name)
    position = {level: number for number, level in enumerate(levels)}
    renumbered = np.array([*(position.get(label, -1) for label in labels), -1])
    ordered = is_categorical and bool(values.cat.ordered)
    factor = Factor(name, renumbered[codes], label_index(levels), ordered)
    return factor.take(slice(None))


def _tidy_labels(labels: list, name: Hashable) -> list:
    if all(isinstance(label, float) and label.is_integer() for label in labels):
        return [int(label) for label in labels]  # A missing value turns integers into floats.
    padded = [text for text in labels if isinstance(text, str) and text.strip() not in (text, "")]
    if padded:
        message = (
            f"Removed leading or trailing spaces from {listed(padded, 3)} in {listed([name])}."
        )
        warn_of_column(name, "spaces", message)
    # An accent may be stored with its letter or after it, and both forms are the same text.
    return [
        (normalize("NFC", label.strip()) or None) if isinstance(label, str) else label
        for label in labels
    ]


def _warn_of_suspect_levels(levels: list, name: Hashable) -> None:
    words = [level for level in levels if isinstance(level, str)]
    by_spelling: dict[str, list[str]] = {}
    for word in words:
        plain = _IGNORED_IN_SPELLING.sub("", normalize("NFKC", word).casefold())
        by_spelling.setdefault(plain or word, []).append(word)
    for spellings in [variants for variants in by_spelling.values() if len(variants) > 1][:1]:
        warn_of_column(
            name,
            "spellings",
            f"{listed(spellings)} in {listed([name])} differ only in case, spacing or punctuation, "
            "and were kept as separate levels. If they are one level, spell them in the same way.",
        )
    missing_marks = [word for word in words if word.casefold() in _MISSING_MARKS]
    if missing_marks and "+" not in words:
        warn_of_column(
            name,
            "marks of missing values",
            f"Kept {listed(missing_marks)} as a level of {listed([name])}. If it means a "
            "missing value, list it in na_values= when you read the file.",
        )


def value_codes(column: pd.Series) -> Array:
    """Number the distinct values of any column, even one that holds lists."""
    values = column.astype(str) if column.dtype == object else column
    return np.asarray(pd.factorize(values, use_na_sentinel=False)[0])


def is_constant_within(groups: Array, values: Array) -> bool:
    """Whether the rows with one code always share their value."""
    by_group = np.zeros(groups.max() + 1, dtype=values.dtype)
    by_group[groups] = values
    return np.array_equal(by_group[groups], values)
