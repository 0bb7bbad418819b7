"""Writes the code that drops rows or columns from the data, in the form that the user gave."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..._errors import listed
from ..source import Source


def dropping_columns(source: Source, names: Sequence[Hashable]) -> str:
    if source.made_from is not None:
        return str(source.made_from.dropping("columns", names))
    return f".drop(columns=[{listed(names, len(names))}])"


def dropping_rows(source: Source, rows: list[int]) -> str:
    """Write the call that drops these rows, and no other row that shares a label with them."""
    labels = source.index[rows]
    if source.made_from is not None:
        return str(source.made_from.dropping("rows", labels))
    if source.given_index.isin(labels).sum() == len(rows):
        return f".drop(index=[{listed(labels, len(labels))}])"
    n_rows = len(source.given_index)
    positions = np.arange(n_rows)[source.filled][rows].tolist()
    return f".iloc[np.delete(np.arange({n_rows}), {positions})]"
