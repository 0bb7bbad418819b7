"""Per-row numbers that come beside the data: weights, maps and dissimilarities."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from .._arrays import Array
from .._errors import BiplotError, listed
from .._options import check_square
from .align import find_labels, is_default, labels_or_length
from .frames import as_frame
from .new_rows import frame_numbers
from .source import Source

_ROUNDING = 1e-4  # of the largest entry: what a file with a few decimals can lose


def check_not_negative(values: Array, index: pd.Index, columns: Any, what: str) -> None:
    """Name the first negative cell of a table."""
    for row, at in np.argwhere(values < 0)[:1]:
        raise BiplotError(
            f"{what} cannot be negative, but column {listed([columns[at]])} has "
            f"{values[row, at]:g} in row {listed([index[row]])}. Correct the cell."
        )


def read_weights(source: Source, weights: Any, what: str) -> Array:
    """Read weights or counts, in the order of the rows."""
    series = source.per_row(weights, what)
    frame = series.to_frame(what if series.name is None else series.name)
    values = frame_numbers(frame)
    check_not_negative(values, frame.index, frame.columns, what.capitalize())
    return values[:, 0]


def read_row_matrix(source: Source, matrix: Any, what: str) -> tuple[Array, pd.Index]:
    """Read a matrix with a row for each row of the data, and its column names."""
    frame = as_frame(matrix, what)
    # A frame that is only wrapped round an array has no labels to align by.
    is_bare = is_default(frame.index) and is_default(frame.columns)
    rows = source.rows_in(len(frame) if is_bare else labels_or_length(matrix, len(frame)), what)
    return frame_numbers(frame)[rows], frame.columns


def read_dissimilarity(source: Source, matrix: Any) -> Array:
    """Read a square, condensed or labelled matrix, in the order of the rows."""
    check_square(len(source.index), "A ready matrix", "Give the data and a distance")
    if isinstance(matrix, list | tuple) and matrix and all(map(_is_list, matrix)):
        width = max(map(len, matrix))  # the rows of a triangle differ in length
        matrix = [[*row, *[np.nan] * (width - len(row))] for row in matrix]
    elif np.ndim(matrix) == 1:
        try:
            matrix = squareform(np.asarray(matrix, dtype=float), checks=False)
        except ValueError:
            raise BiplotError(
                f"dissimilarity has {len(matrix):,} values, which is not n(n - 1)/2 "
                "numbers for any n. Give a square or a condensed matrix."
            ) from None
    frame = as_frame(matrix, "dissimilarity")
    labels = labels_or_length(matrix, len(frame))
    if frame.shape[0] != frame.shape[1]:
        remedy = "If a column holds its row labels, read it with index_col=0."
        if frame.shape[1] == 1:
            remedy = "If it is condensed, as from pdist, pass SciPy's squareform of it."
        elif frame.shape[1] == frame.shape[0] - 1:
            remedy = "If it is a triangle without its diagonal, add the last column, as zeros."
        raise BiplotError(
            f"dissimilarity must be square, but is {len(frame):,} x {frame.shape[1]:,}. {remedy}"
        )
    values = frame_numbers(frame)
    order = find_labels(frame.columns, frame.index)
    if is_default(frame.index) and not is_default(frame.columns):
        # A file may label the columns alone, and the rows then follow them.
        names_rows = not is_default(source.index) and (
            find_labels(frame.columns, source.index).min() >= 0
        )
        if names_rows and not _has_empty_diagonal(values, order):
            labels, order = frame.columns, np.arange(len(frame))
    if _is_permutation(order):
        values = values[:, order]
    elif len(frame) > 1 and _is_staggered(order):
        raise BiplotError(
            "The distances d are a triangle without its diagonal, so one label has no row "
            "and another no column. Complete the frame: d = pd.DataFrame(d).rename(index=str, "
            "columns=str), then d.combine_first(d.T).fillna(0)."
        )
    rows = source.rows_in(labels, "dissimilarity")
    return _checked(_mirrored(values)[rows][:, rows], source.index)


def _is_list(row: Any) -> bool:
    return isinstance(row, list | tuple | np.ndarray)


def _is_permutation(order: Array) -> bool:
    return order.min() >= 0 and len(set(order)) == len(order)


def _is_staggered(order: Array) -> bool:
    """Whether each row's own column is one place to the side of the diagonal."""
    steps = np.arange(len(order))
    return np.array_equal(order, [*steps[1:], -1]) or np.array_equal(order, steps - 1)


def _has_empty_diagonal(values: Array, order: Array) -> bool:
    """Whether the matrix has zeros on its diagonal once its columns are in this order."""
    return _is_permutation(order) and not np.nan_to_num(values[np.arange(len(order)), order]).any()


def _mirrored(values: Array) -> Array:
    """Complete a matrix that has only zeros or blanks on one side of its diagonal."""
    for side in (values, values.T):
        if not any(np.nan_to_num(row[at + 1 :]).any() for at, row in enumerate(side)):
            lower = np.tril(side, -1)
            return lower + lower.T + np.diag(side.diagonal())
    return values


def _checked(values: Array, labels: pd.Index) -> Array:
    def pair(mask: Array) -> str:
        row, column = np.unravel_index(np.argmax(mask), mask.shape)
        return f"between {listed([labels[row]])} and {listed([labels[column]])}"

    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))  # a file may leave it blank
    if np.isnan(values).any():
        raise BiplotError(
            f"dissimilarity has a missing value (NaN) {pair(np.isnan(values))}. Fill "
            "it, or drop one of the two rows."
        )
    slack = _ROUNDING * np.abs(values).max()
    if values.min() < -slack:
        raise BiplotError(
            f"dissimilarity is negative {pair(values < -slack)}. If it holds "
            "similarities s, pass np.sqrt(1 - s)."
        )
    if np.abs(values.diagonal()).max() > slack:
        raise BiplotError(
            "dissimilarity must have zeros on its diagonal. If it holds similarities "
            "s, pass np.sqrt(1 - s)."
        )
    uneven = np.abs(values - values.T) > slack
    if uneven.any():
        raise BiplotError(
            f"dissimilarity is not symmetric: it differs by direction {pair(uneven)}. "
            "If the mean of the two is meant, pass (d + d.T) / 2."
        )
    values = (values + values.T) / 2
    np.fill_diagonal(values, 0)
    return values
