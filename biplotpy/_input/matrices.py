"""Reads the numbers that accompany the data's rows: weights, coordinates and dissimilarities."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from .._arrays import Array
from .._errors import BiplotError, listed
from .._options import check_square_matrix_size
from .._threads import threaded_map
from .align import find_labels, is_default, labels_or_length
from .containers import is_distance_matrix
from .frames import as_frame
from .new_rows import frame_numbers
from .source import Source

_ROUNDING = 1e-4  # A file with few decimals can lose this share of the largest entry.
_TILE = 256  # A square tile with this side fits the cache, together with its mirror image.


def check_not_negative(values: Array, index: pd.Index, columns: Any, what: str) -> None:
    """Raise an error that names the first negative cell of a table, if there is one."""
    for row, column in np.argwhere(values < 0)[:1]:
        raise BiplotError(
            f"{what} cannot be negative, but column {listed([columns[column]])} has "
            f"{values[row, column]:g} in row {listed([index[row]])}. Correct the cell."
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
    # A frame that only wraps an array has no labels to align by.
    is_bare = is_default(frame.index) and is_default(frame.columns)
    labels = len(frame) if is_bare else labels_or_length(matrix, len(frame))
    rows, label_column = source.match(labels, frame, what)
    if label_column is not None:
        frame = frame.drop(columns=[label_column])
    return frame_numbers(frame)[rows], frame.columns


def read_squared_distances(source: Source, matrix: Any) -> Array:
    """Read a square, condensed or labelled matrix, in the order of the rows, and square it."""
    check_square_matrix_size(len(source.index), "A ready matrix", "Give the data and a distance")
    lines = matrix if isinstance(matrix, list | tuple) else ()
    if lines and all(isinstance(line, list | tuple | np.ndarray) for line in lines):
        width = max(map(len, matrix))  # The rows of a triangle differ in length.
        matrix = [[*row, *[np.nan] * (width - len(row))] for row in matrix]
    elif not is_distance_matrix(matrix) and np.ndim(matrix) == 1:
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
        remedy = (
            "If a column holds its row labels, read it with index_col=0. If its columns are "
            'variables, give it as the data and name a distance, such as "euclidean".'
        )
        if frame.shape[1] == 1:
            remedy = "If it is condensed, as from pdist, convert it with SciPy's squareform."
        elif frame.shape[1] == frame.shape[0] - 1:
            remedy = "If it is a triangle without its diagonal, add the last column, as zeros."
        raise BiplotError(
            f"The distance matrix must be square, but is {len(frame):,} x {frame.shape[1]:,}. "
            f"{remedy}"
        )
    is_plain = set(frame.dtypes) == {np.dtype(float)}
    # No copy is needed, because the values are only read.
    values = frame.to_numpy() if is_plain else frame_numbers(frame)
    order = find_labels(frame.columns, frame.index)
    if is_default(frame.index) and not is_default(frame.columns):
        # A file may label the columns alone, and the rows then follow them.
        has_labels = not is_default(source.index)
        names_rows = has_labels and find_labels(frame.columns, source.index).min() >= 0
        if names_rows and not _has_empty_diagonal(values, order):
            labels, order = frame.columns, np.arange(len(frame))
    if _is_permutation(order):
        values = values if (np.diff(order) == 1).all() else values[:, order]
    elif len(frame) > 1 and _is_staggered(order):
        raise BiplotError(
            "The distances d are a triangle without its diagonal, so one label has no row and "
            "another has no column. Complete the frame: d = pd.DataFrame(d).rename(index=str, "
            "columns=str), then d.combine_first(d.T).fillna(0)."
        )
    rows = source.rows_in(labels, "dissimilarity")
    values = _completed_triangle(values)[rows][:, rows]
    squared = _squared_if_valid(values)
    if squared is None:
        frame_numbers(frame)  # This raises an error that names any infinite cell.
        raise BiplotError(f"The distance matrix {_describe_problem(values.copy(), source.index)}")
    return squared


def _is_permutation(order: Array) -> bool:
    return order.min() >= 0 and len(set(order)) == len(order)


def _is_staggered(order: Array) -> bool:
    """Whether each row's own column is one place to the side of the diagonal."""
    steps = np.arange(len(order))
    return np.array_equal(order, [*steps[1:], -1]) or np.array_equal(order, steps - 1)


def _has_empty_diagonal(values: Array, order: Array) -> bool:
    """Whether this order of the columns leaves only zeros or NaN on the diagonal."""
    return _is_permutation(order) and not np.nan_to_num(values[np.arange(len(order)), order]).any()


def _completed_triangle(values: Array) -> Array:
    """Complete a matrix that has only zeros or blanks on one side of its diagonal."""
    for side in (values, values.T):
        if not any(np.nan_to_num(row[position + 1 :]).any() for position, row in enumerate(side)):
            lower = np.tril(side, -1)
            return lower + lower.T + np.diag(side.diagonal())
    return values


def _squared_if_valid(values: Array) -> Array | None:
    """Square the mean of a matrix and its transpose in one pass. Return None if it is invalid."""
    squared, starts = np.empty(values.shape), range(0, len(values), _TILE)

    def fill_strip(top: int) -> Array:
        """Fill a strip from the diagonal on. Return its largest cell and largest violation."""
        maxima, rows = [], slice(top, top + _TILE)
        for columns in (slice(left, left + _TILE) for left in starts if left >= top):
            tile, mirror = np.array(values[rows, columns]), np.array(values[columns, rows].T)
            if columns == rows:
                diagonal = np.abs(np.where(np.isnan(tile.diagonal()), 0, tile.diagonal())).max()
                maxima.append([diagonal, diagonal])  # A file may leave the diagonal blank.
                np.fill_diagonal(tile, 0)
                np.fill_diagonal(mirror, 0)
            with np.errstate(invalid="ignore", over="ignore"):
                if np.array_equal(tile, mirror):
                    maxima.append([tile.max(), -tile.min()])
                else:
                    violation = np.maximum(np.abs(tile - mirror), -np.minimum(tile, mirror))
                    maxima.append([np.maximum(tile, mirror).max(), violation.max()])
                    tile = (tile + mirror) / 2
                tile *= tile
            squared[rows, columns], squared[columns, rows] = tile, tile.T
        return np.asarray(np.max(maxima, axis=0))

    if values.flags.f_contiguous:
        values = values.T
    greatest, violation = np.max(list(threaded_map(fill_strip, starts, "Distances")), axis=0)
    return squared if np.isfinite(greatest) and violation <= _ROUNDING * greatest else None


def _advice(values: Array, slack: float) -> str:
    """Say how to get distances from a matrix that may hold similarities, on its own scale."""
    diagonal = values.diagonal()
    if np.abs(diagonal).max() <= slack:
        return "Correct the negative cells."
    if np.ptp(diagonal) <= slack and values.max() <= diagonal.min() + slack:
        return f"If it holds similarities s, pass np.sqrt({diagonal.max():g} - s)."
    return (
        "If it holds covariances or other inner products s, pass "
        "np.sqrt(np.add.outer(np.diag(s), np.diag(s)) - 2 * s)."
    )


def _describe_problem(values: Array, labels: pd.Index) -> str:
    """Finish the sentence that says why a matrix does not hold valid distances."""

    def pair(mask: Array) -> str:
        row, column = np.unravel_index(np.argmax(mask), mask.shape)
        return f"between {listed([labels[row]])} and {listed([labels[column]])}"

    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    if np.isnan(values).any():
        return (
            f"has a missing value (NaN) {pair(np.isnan(values))}. Fill "
            "it, or drop one of the two rows."
        )
    slack = _ROUNDING * np.abs(values).max()
    if values.min() < -slack:
        return f"is negative {pair(values < -slack)}. {_advice(values, slack)}"
    if np.abs(values.diagonal()).max() > slack:
        return f"must have zeros on its diagonal. {_advice(values, slack)}"
    return (
        "is not symmetric: it has two different values "
        f"{pair(np.abs(values - values.T) > slack)}. To use the mean of the two, pass "
        "(d + d.T) / 2."
    )
