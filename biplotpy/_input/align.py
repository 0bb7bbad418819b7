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
                _warn_of_position(
                    what,
                    "the data's row labels start again, as they do after pd.concat",
                    "To have it aligned by label, pass its .reindex(data.index).",
                )
            return by_position
        if by_label.min() >= 0:
            if self._may_be_renumbered(other, by_label, by_position):
                warn(
                    f"{what} has {len(other):,} rows, and the data have {len(self.used):,}. It was "
                    "aligned by label, but the labels of one of them are only 0, 1, 2, ... This "
                    "is wrong if rows were sorted or dropped, and then renumbered. To confirm "
                    "matching by label, pass its .reindex(data.index). To match by position, give "
                    "it the same rows as the data, and pass its .to_numpy()."
                )
            return by_label
        if by_position is not None and (is_default(other) or is_default(self.given)):
            shared = by_label[by_label >= 0]
            if self._names_the_columns(other) and list(other) != list(self.columns):
                remedy = self.transpose_remedy("The data may be transposed")
                _warn_of_position(what, "it is labelled like the data's columns", remedy)
            elif len(shared) > len(by_label) / 2 and (np.diff(shared) < 0).any():
                _warn_of_position(
                    what,
                    "it has most of the data's row labels, in a different order",
                    "To match by label, give each of its rows the label that it has in the data.",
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
        table = "data"
        # The variables' names are in the text column, or in the first if all columns are text.
        if is_default(self.given) and self.labelled and self.text_columns:
            table = f"data.set_index([{listed(self.text_columns)}])"
            if len(self.text_columns) in (1, len(self.columns)):
                table = f"data.set_index({listed(self.text_columns[:1])})"
        return f"{evidence}: if the samples are in the columns, pass {table}.T."

    def _by_position(self, length: int) -> Array | slice | None:
        if length == len(self.used):
            return slice(None)
        return np.arange(length)[self.filled] if length == len(self.given) else None

    def _names_the_columns(self, other: pd.Index) -> bool:
        if is_default(other) or len(other) > 10 * len(self.columns):
            return False
        is_column = find_labels(other, label_index(self.columns)) >= 0
        return bool(is_column.sum() > max(1, len(is_column) / 2))

    def _may_be_renumbered(
        self, other: pd.Index, by_label: Array, by_position: Array | slice | None
    ) -> bool:
        """Whether the match rests on labels 0, 1, 2, ..., which ``reset_index`` may have left."""
        if by_position is None:
            has_repeats = self.used.nunique() < min(len(self.used), len(other))
            return is_default(self.given) or (is_default(other) and has_repeats)
        differs = not np.array_equal(np.arange(len(other))[by_position], by_label)
        return differs and (is_default(self.given) or is_default(other))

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


def _warn_of_position(what: str, doubt: str, remedy: str) -> None:
    warn(
        f"{what} was matched by position, although {doubt}. To confirm this, pass its .to_numpy(). "
        f"{remedy}"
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
