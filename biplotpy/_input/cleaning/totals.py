"""Detects rows, columns and levels that are only totals of the others."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, listed, warn
from ..._linalg.sparse_rows import Matrix, SparseRows
from ..frames import edge_positions
from ..source import Source
from .column_roles import Roles
from .summaries import may_be_summary, summary_rows, warn_of_summaries

_TOTAL = re.compile(
    r"(?:.*[\W_])?(?:(?:row|col|grand)?(?:tot|total[es]?|totaal|sum|sums|summe)|all|gesamt)"
    r"(?:[\W_].*)?",
    re.IGNORECASE,
)
# This rules out most labels much faster.
_HINT_OF_TOTAL = re.compile("tot|sum|all|gesamt", re.IGNORECASE)
_MEAN = re.compile(r"(?:.*[\W_])?(?:mean|average|avg)\W*", re.IGNORECASE)
# These relative tolerances allow for totals that were rounded in the file.
_ROUNDED, _EXACT = 1e-3, 1e-9
_SUBTOTAL_TOLERANCE, _SUMMARY_TOLERANCE = 0.03, 0.02
_MAX_SUMMARY_ROWS = 8
_MAX_SUBTOTALS, _MAX_COMPARED = 50, 200  # These bound the cost of the search for subtotals.


def is_called_total(label: object) -> bool:
    parts = label if isinstance(label, tuple) else [label]
    return any(isinstance(part, str) and _TOTAL.fullmatch(part.strip()) for part in parts)


def summing_rows(values: Matrix, tolerance: float = _ROUNDED) -> list[int]:
    """Find the rows that are the sum of all the others, of which at least two are not 0."""
    if len(values) < 3 or not values.size:
        return []
    if isinstance(values, SparseRows):
        return _sparse_totals(values, 0, tolerance)
    # Such a row is half of the whole. A few columns rule out nearly every row cheaply.
    suspects = np.arange(len(values))
    for column in values.T[:3]:
        half = np.nansum(column) / 2
        suspects = suspects[~(np.abs(column[suspects] - half) > tolerance * abs(half))]
        if not len(suspects):
            return []
    halves = np.nansum(values, axis=0) / 2
    return [
        int(row)
        for row in suspects[np.argsort(-np.nansum(np.abs(values[suspects]), axis=1))[:2]]
        if _is_half(values[row], halves, tolerance) and np.nan_to_num(values).any(axis=1).sum() > 2
    ]


def _summing_columns(values: Matrix, tolerance: float = _ROUNDED) -> list[int]:
    if isinstance(values, SparseRows):
        return _sparse_totals(values, 1, tolerance)
    return summing_rows(values.T, tolerance)


def _sparse_totals(values: SparseRows, axis: int, tolerance: float) -> list[int]:
    """Find such rows (axis 0) or columns (axis 1) of a sparse table, starting from their sums."""
    sums, halves = values.sum(1 - axis), values.sum(axis) / 2
    offsets = np.abs(sums - halves.sum())
    return [
        int(line)
        for line in np.argsort(offsets)[:2]
        if offsets[line] <= tolerance * np.abs(halves).sum() and np.count_nonzero(sums) > 2
        if _is_half(values[:, line] if axis else values[line], halves, tolerance)
    ]


def _is_half(row: Array, halves: Array, tolerance: float) -> bool:
    filled = ~np.isnan(row)
    enough = filled.mean() > 0.5 and row[filled].any()
    return bool(enough and np.allclose(row[filled], halves[filled], tolerance, 0))


def check_table(source: Source, values: Matrix, roles: Roles, is_counts: bool) -> None:
    """Refuse totals that are named as such, and warn of what may be totals."""
    names, seeks_summaries = list(roles.numbers), roles.needs.seeks_summaries
    _check_rows(source, values, is_counts, seeks_summaries)
    sums, kept = _summing_columns(values), []
    for column in sums:
        is_named = is_called_total(names[column])
        if is_named and is_counts:
            raise BiplotError(
                f"Column {listed([names[column]])} is the sum of the other columns, so every count "
                f"would be included twice. Drop it with {source.dropping_columns([names[column]])}."
            )
        # A measurement may be a sum, and so may a count in a few rows.
        is_telling = is_counts and len(values) > 3
        if is_named or (is_telling and column in _summing_columns(values, _EXACT)):
            kept.append(names[column])
    # The search for subtotals would make a sparse table dense.
    if not sums and not isinstance(values, SparseRows):
        # Any subtotal distorts counts, but measurements often include the sum of a scale's items.
        min_parts = 2 if is_counts else max(3, len(names) - 3)
        kept = [names[column] for column in _subtotals(values.T, names, min_parts)]
        if seeks_summaries and not kept:
            suspects = [i for i in edge_positions(len(names)) if may_be_summary(names[i])]
            warn_of_summary_columns(source, [names[i] for i in summary_rows(values.T, suspects)])
    if kept:
        warn(
            f"Column {listed(kept)} is the sum of other columns, or nearly so, and was kept. Such "
            f"totals count them twice. Unless you intend this, use {source.dropping_columns(kept)}."
        )


def warn_of_summary_columns(source: Source, names: list[Hashable]) -> None:
    if names:
        warn_of_summaries(names, "columns", source.dropping_columns(names))


def warn_of_summary_rows(source: Source, rows: list[int]) -> None:
    if rows:
        labels = [
            next(filter(may_be_summary, _row_names(source, row)), source.index[row]) for row in rows
        ]
        warn_of_summaries(labels, "rows", source.dropping_rows(rows))


def _subtotals(values: Array, labels: Sequence[Hashable], min_parts: int) -> list[int]:
    """Find the rows that are named as totals and roughly sum the rows beside them."""
    if isinstance(labels, pd.Index) and labels.dtype.kind in "iuf":
        return []
    called_totals = [
        row
        for row, label in enumerate(labels)
        if type(label) is not int and _HINT_OF_TOTAL.search(str(label)) and is_called_total(label)
    ]
    positions, first_columns = [], values[:, :_MAX_COMPARED]
    for row in called_totals[:_MAX_SUBTOTALS]:
        total = first_columns[row]
        known = ~np.isnan(total) & (total != 0)
        if known.sum() < 3:
            continue
        for side in (first_columns[:row][::-1], first_columns[row + 1 :]):
            sums = np.nancumsum(side[:, known], axis=0)[min_parts - 1 :]
            # A subtotal must match in 80% of the columns, since some may hold rates or means.
            if (np.isclose(sums, total[known], _SUBTOTAL_TOLERANCE, 0).mean(axis=1) >= 0.8).any():
                positions.append(row)
                break
    return positions


def _row_names(source: Source, row: int) -> list[object]:
    return [source.index[row], *(column.iloc[row] for column in source.others.values())]


def _check_rows(source: Source, values: Matrix, is_counts: bool, seeks_summaries: bool) -> None:
    last = len(values) - 1
    also = ", and any column of totals" if is_counts else ""
    for row in summing_rows(values):
        is_last_line = row == last and source.made_from is None
        drop = ".iloc[:-1]" if is_last_line else source.dropping_rows([row])
        for name in filter(is_called_total, _row_names(source, row)):
            raise BiplotError(
                f"The row {name!r} is the sum of the others. Drop these totals with {drop}{also}."
            )
        # In a smaller table, a row can be the sum of the others by chance.
        if values.size >= 12 and values.shape[1] > 1:
            warn(
                f"Row {listed([source.index[row]])} is the sum of the other rows, and was kept. If "
                f"it holds totals, drop it with {drop}{also}."
            )
            return
    if isinstance(values, SparseRows):  # The searches below would make it dense.
        return
    if is_counts and (partial := _subtotals(values, source.index, 2)):
        warn(
            f"Kept the rows {listed(source.index[partial])}, which seem to hold the totals of "
            f"those beside them. Drop them with {source.dropping_rows(partial)}{also}."
        )
    elif last > 2 and values.size and seeks_summaries:
        ends = range(len(values))[-_MAX_SUMMARY_ROWS:]
        suspects = [row for row in ends if any(map(may_be_summary, _row_names(source, row)))]
        rows = summary_rows(values, suspects)
        if not rows and _ends_in_summary(_row_names(source, last), values):
            rows = [last]
        warn_of_summary_rows(source, rows)


def _ends_in_summary(labels: list[object], values: Array) -> bool:
    """Whether the last row holds means, or totals beside rates that do not add up."""
    words = [label.strip() for label in labels if isinstance(label, str)]
    if not any(_TOTAL.fullmatch(word) or _MEAN.fullmatch(word) for word in words):
        return False
    sums, n_filled = np.nansum(values[:-1], axis=0), (~np.isnan(values[:-1])).sum(axis=0)
    is_sum = np.isclose(values[-1], sums, _SUMMARY_TOLERANCE, 0) & (sums != 0)
    is_mean = np.isclose(values[-1] * n_filled, sums, _SUMMARY_TOLERANCE, 0)
    return bool((is_sum | is_mean).mean() >= 0.5)
