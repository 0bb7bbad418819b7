"""Matches input that has one value per row to the rows of the data."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed, warn
from .containers import dense_vector, is_annotated, is_distance_matrix, labels_of
from .frames import as_frame, clean_name, display_name, label_index

# Stacked frames have rising runs this long on average. Shuffled rows have about 2.
_SHORTEST_RUN = 5


def is_default(index: pd.Index) -> bool:
    """Whether the labels are just 0, 1, 2, ..."""
    return index.equals(pd.RangeIndex(len(index)))


def _is_stacked(index: pd.Index) -> bool:
    """Whether the labels count upwards more than once, as those of stacked frames do."""
    if index.dtype.kind not in "iu" or index.is_unique:
        return False
    labels = index.to_numpy(dtype=float, na_value=np.nan)
    steps = np.diff(labels)
    if labels[0] == 0 and ((steps == 1) | (labels[1:] == 0)).all():
        return True
    # Filtering leaves holes in the runs, but randomly drawn rows have no long runs at all.
    return bool(steps.all() and _SHORTEST_RUN * (1 + (steps < 0).sum()) <= len(labels))


def find_labels(among: pd.Index, wanted: pd.Index) -> Array:
    """Return the position of each wanted label, or -1. A label saved as text is still found."""
    if not among.is_unique or among.nlevels != wanted.nlevels:
        return np.full(len(wanted), -1)
    positions = among.get_indexer(wanted)
    are_numbers = [labels.dtype.kind in "iuf" for labels in (among, wanted)]
    if all(are_numbers) or (positions >= 0).all():
        return positions
    # Text is read as a number only to match numbers, since "007" and "7" may be two codes.
    ignores_padding = any(are_numbers)
    if ignores_padding and not all(_has_digits(labels) for labels in (among, wanted)):
        return positions
    texts = label_index(_as_text(label, ignores_padding) for label in among)
    if not texts.is_unique:
        return positions
    by_text = texts.get_indexer(label_index(_as_text(label, ignores_padding) for label in wanted))
    return np.where(positions < 0, by_text, positions)


def _has_digits(labels: pd.Index) -> bool:
    """Whether a sample of the labels has any number. This quick check avoids a slow search."""
    sample = labels[:: max(len(labels) // 1_000, 1)]
    return any(_as_text(label, True).lstrip("-")[:1].isdecimal() for label in sample)


def _as_text(label: Hashable, ignores_padding: bool) -> str:
    text = display_name(clean_name(label))
    if ignores_padding and text.removesuffix(".0").isdecimal():
        return str(int(text.removesuffix(".0")))
    return text


@dataclass(frozen=True, eq=False)
class RowLabels:
    """The labels of the data's rows, to which input with one value per row is matched."""

    used: pd.Index  # These are the labels without the completely empty rows.
    given: pd.Index  # These include the completely empty rows.
    filled: Array | slice  # The positions of the used rows among the given ones.
    labelled: bool  # An array has no labels, not even 0, 1, 2, ...
    columns: Sequence[Hashable]
    text_columns: Sequence[Hashable]

    def find_in(self, other: pd.Index | int, what: str) -> Array | slice:
        """Find each used row in an input with these labels, or of this length."""
        by_position = self._by_position(other if isinstance(other, int) else len(other))
        if isinstance(other, int) or not self.labelled:
            if by_position is None:
                raise self._length_error(other, what)
            return by_position
        if by_position is not None and (other.equals(self.used) or other.equals(self.given)):
            return by_position
        by_label = find_labels(other, self.used)
        if by_position is not None and is_default(other) and _is_stacked(self.given):
            if by_label.min() >= 0:
                warn(
                    f"The data's row labels start again, as they do after pd.concat, so {what} was "
                    "matched by position, and not aligned by label. To confirm this, pass its "
                    ".to_numpy(). To match by label instead, pass its .reindex(data.index)."
                )
            return by_position
        if by_label.min() >= 0:
            self._warn_if_position_differs(other, by_label, by_position, what)
            return by_label
        if by_position is not None and (is_default(other) or is_default(self.given)):
            if self._names_the_columns(other) and list(other) != list(self.columns):
                warn(
                    f"{what} is labelled like the data's columns, but was matched to the rows by "
                    "position. If the samples are in the columns, pass "
                    f"{self._transposing_code()}. To confirm matching by position, pass "
                    f"{what}.to_numpy()."
                )
            return by_position
        if is_default(other):
            raise self._length_error(other, what)
        absent = self.used[by_label < 0]
        problem = f"lacks {listed(absent, 4)}" if other.is_unique else "repeats labels"
        remedy = "Give it the data's index, or pass .to_numpy() to match by position."
        if self._names_the_columns(other):
            remedy = self.transpose_remedy("It is labelled like the data's columns")
        elif by_position is None:
            remedy = (
                f"It has {len(other):,} rows, and the data have {len(self.used):,}. Keep only the "
                "rows that both have. Each row must appear once, with the same label in both."
            )
        raise BiplotError(
            f"{what} cannot be matched to the data's rows: its index {problem}. {remedy}"
        )

    def transpose_remedy(self, evidence: str) -> str:
        return f"{evidence}: if the samples are in the columns, pass {self._transposing_code()}."

    def _transposing_code(self) -> str:
        # The variables' names are in the text column, or in the first if all columns are text.
        if is_default(self.given) and self.labelled and self.text_columns:
            if len(self.text_columns) in (1, len(self.columns)):
                return f"data.set_index({listed(self.text_columns[:1])}).T"
            return f"data.set_index([{listed(self.text_columns)}]).T"
        return "data.T"

    def _by_position(self, length: int) -> Array | slice | None:
        if length == len(self.used):
            return slice(None)
        return np.arange(length)[self.filled] if length == len(self.given) else None

    def _names_the_columns(self, other: pd.Index) -> bool:
        if is_default(other) or len(other) > 10 * len(self.columns):
            return False
        is_column = find_labels(other, label_index(self.columns)) >= 0
        return bool(is_column.sum() > max(1, len(is_column) / 2))

    def _warn_if_position_differs(
        self, other: pd.Index, by_label: Array, by_position: Array | slice | None, what: str
    ) -> None:
        """Warn about the labels 0, 1, 2, ..., which may be real or be left by ``reset_index``."""
        confirm = "To confirm matching by label, pass its .reindex(data.index)"
        if by_position is None:
            if is_default(self.given):
                warn(
                    f"{what} has {len(other):,} rows, and the data have {len(self.used):,}, whose "
                    "labels are only 0, 1, 2, ... It was aligned by label, which is wrong if rows "
                    f"were dropped and the data were then renumbered. {confirm}. To match by "
                    "position, drop the same rows from it and pass its .to_numpy()."
                )
            elif is_default(other) and self.used.nunique() < min(len(self.used), len(other)):
                warn(
                    f"{what} was aligned by its labels 0, 1, 2, ..., so rows of the data that "
                    f"share a label got the same value. {confirm}. To match by position, give it "
                    "the same rows as the data and pass its .to_numpy()."
                )
            return
        differs = not np.array_equal(np.arange(len(other))[by_position], by_label)
        if differs and (is_default(self.given) or is_default(other)):
            warn(
                f"{what} is in a different order from the data, and was aligned by label. This may "
                f"be wrong, because the labels of one of them are only 0, 1, 2, ... {confirm}. To "
                "match by position, pass its .to_numpy()."
            )

    def _length_error(self, other: pd.Index | int, what: str) -> BiplotError:
        length = other if isinstance(other, int) else len(other)
        remedy = "Give one value for each row."
        if not isinstance(other, int) and not self.labelled:
            remedy = (
                "The data have no labels to align it by. Drop the same rows from both, or pass "
                "the data as a pandas frame with its index."
            )
        if length in (len(self.columns), len(self.columns) - len(self.text_columns)):
            remedy += " " + self.transpose_remedy("It has one value for each column")
        return BiplotError(
            f"{what} has {length:,} rows, but the data have {len(self.used):,}. {remedy}"
        )


def in_order_of(index: pd.Index, values: pd.Series, what: str) -> pd.Series:
    """Put a Series in the order of some labels if it has them all. Otherwise leave it as it is."""
    if not index.isin(values.index).all():
        return values
    if index.is_unique and values.index.is_unique:
        return values.reindex(index)
    rows = RowLabels(index, index, slice(None), True, (), ())
    return values.iloc[rows.find_in(values.index, what)]


def labels_or_length(values: Any, length: int) -> pd.Index | int:
    """Return the row labels of an object that has some, and otherwise its length."""
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.index
    if is_annotated(values) or is_distance_matrix(values):
        labels = labels_of(values)
        return length if labels is None else labels
    if type(values).__module__.startswith("xarray") and values.dims:
        return values.indexes.get(next(iter(values.dims)), length)
    return length


def as_series(values: Any, what: str) -> pd.Series:
    """View input with one value per row as a Series."""
    values = as_frame(values, what) if is_annotated(values) else dense_vector(values)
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
            return dense_vector(values.iloc[:, 0])
        values = np.ravel(values)
    if hasattr(values, "to_pylist"):
        return pd.Series(values.to_pandas())
    if type(values).__module__.startswith("polars"):
        return as_frame(values).iloc[:, 0]
    return pd.Series(values)
