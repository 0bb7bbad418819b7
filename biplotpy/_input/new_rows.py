"""Reads new rows and matches their columns to the variables of a fit."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._arrays import Array, has_missing
from .._errors import BiplotError, counted, listed, warn
from .align import find_labels, is_default
from .cleaning.text_numbers import parse_numbers
from .column_warnings import merged_warnings, warn_of_column
from .containers import densified
from .copying import copy_numbers
from .factors import Factor, as_factor
from .frames import as_frame, label_index
from .source import holds_numbers
from .table import Table

_UNNAMED = "biplotpy: unnamed columns"  # This marks a frame that was given as an array.


@dataclass(frozen=True, eq=False)
class Rows:
    """New rows: their numbers, transformed as in the fit, and level codes (-1 if unseen)."""

    index: pd.Index
    values: Array
    codes: Array
    imputed: Array | None = None  # This marks the rows in which a number was imputed.
    design: Array | None = None  # Their rows of the design, if a constrained fit needs those.


def new_frame(data: Any) -> pd.DataFrame:
    """Take new rows as a frame. A Series, flat dict or flat array is one row."""
    data = densified(data)
    is_array = isinstance(data, np.ndarray | list | tuple)
    if isinstance(data, Mapping) and all(map(types.is_scalar, data.values())):
        data = pd.Series(data, dtype=object)
    if isinstance(data, pd.Series):
        data = data.to_frame().T.infer_objects()
    elif isinstance(data, np.ndarray) and data.ndim == 1 and not data.dtype.names:
        data = data[None]
    elif isinstance(data, list | tuple) and data and types.is_scalar(data[0]):
        data = [data]
    frame = as_frame(data, "new data")
    if not len(frame):
        raise BiplotError("The new data have no rows. Give at least one.")
    if is_array and is_default(frame.columns):
        frame.attrs = {_UNNAMED: True}
    return frame


def match_columns(
    frame: pd.DataFrame, wanted: Sequence[Hashable], what: str = "new data"
) -> pd.DataFrame:
    """Pick columns by name, or by position if the frame has no names."""
    names = label_index(wanted)
    if frame.columns.equals(names):
        return frame
    has_no_names = is_default(frame.columns) and frame.shape[1] == len(names)
    positions = find_labels(frame.columns, names)
    is_by_position = has_no_names and (frame.attrs.get(_UNNAMED) or names.has_duplicates)
    if (positions >= 0).all() and not is_by_position:
        if has_no_names and (np.diff(positions) < 0).any():
            warn(
                f"The columns of the {what} are only 0, 1, 2, ..., and were matched by name to "
                f"{listed(names, 4)}. To confirm this, put them in this order. To match by "
                "position, pass .to_numpy()."
            )
        return frame.iloc[:, positions].set_axis(names, axis=1)
    if not is_default(frame.columns):
        remedy = "Add them, or check their spelling."
        if (find_labels(frame.index, names) >= 0).all() and not is_default(frame.index):
            remedy = "These names are its row labels, so it needs to be transposed: pass its .T."
        raise BiplotError(f"The {what} lack the columns {listed(names[positions < 0])}. {remedy}")
    if frame.shape[1] != len(names):
        raise BiplotError(
            f"The {what} have {counted(frame.shape[1], 'unnamed column')}, but "
            f"{len(names):,} are needed: {listed(names)}."
        )
    return frame.set_axis(names, axis=1)


@merged_warnings()
def frame_numbers(frame: pd.DataFrame) -> Array:
    """Convert every column to finite numbers or NaN, or name the cell that is not."""
    numeric = holds_numbers(frame)
    values = numbers = copy_numbers(frame, numeric)[0]
    if not numeric.all():
        values = np.empty(frame.shape, order="F")
        values[:, numeric] = numbers
    for position in np.flatnonzero(~numeric):
        values[:, position] = parse_numbers(frame.iloc[:, position], frame.columns[position])
    for row, position in np.argwhere(np.isinf(values))[:1]:
        raise BiplotError(
            f"Column {listed([frame.columns[position]])} has an infinite value in row "
            f"{listed([frame.index[row]])}. Correct it, or drop the row."
        )
    return values


def read_numbers(columns: Sequence[Hashable], data: Any, what: str = "new data") -> Rows:
    """Read new rows that are all numbers, under these columns."""
    frame = match_columns(new_frame(data), columns, what)
    values = frame_numbers(frame)
    no_codes = np.empty((len(frame), 0), dtype=np.intp)
    return _drop_incomplete(Rows(frame.index, values, no_codes), has_missing(values))


@merged_warnings()
def read_new_rows(table: Table, data: Any, unseen_allowed: bool = False) -> Rows:
    preparation = table.preparation
    frame = _match_variables(table, new_frame(data))
    numeric = label_index(
        table.numeric_with_constants if preparation is None else preparation.columns
    )
    values = frame_numbers(frame.iloc[:, frame.columns.get_indexer(numeric)])
    codes = np.empty((len(frame), len(table.factors)), dtype=np.intp)
    no_level = np.empty(codes.shape, dtype=bool)
    for column, fitted in enumerate(table.factors):
        factor = as_factor(frame[fitted.name], fitted.name)
        no_level[:, column] = factor.codes < 0
        codes[:, column] = recode(factor, fitted, unseen_allowed)
    if preparation is not None and preparation.imputes:
        dropped = np.asarray(np.isnan(values).all(axis=1) & no_level.all(axis=1))
        for column, fitted in enumerate(table.factors):
            if (lacking := no_level[:, column] & ~dropped).any():
                codes[lacking, column] = _code_for_missing(
                    fitted, frame.index[lacking], unseen_allowed
                )
    else:
        dropped = has_missing(values) | no_level.any(axis=1)
    rows = _drop_incomplete(Rows(frame.index, values, codes), dropped)
    if preparation is None:
        return rows
    values = preparation.of_new_rows(rows.values, rows.index)
    in_fit = numeric.get_indexer(label_index(table.numeric_with_constants))
    return replace(rows, values=values[:, in_fit], imputed=has_missing(rows.values))


def _code_for_missing(fitted: Factor, rows: pd.Index, unseen_allowed: bool) -> int:
    """Choose the level for a missing value. The commonest is used if no other is possible."""
    if fitted.missing_code >= 0 or unseen_allowed:
        return fitted.missing_code
    commonest = int(fitted.counts.argmax())
    warn_of_column(
        fitted.name,
        "missing level",
        f"The new rows {listed(rows, 4)} have a missing value in {listed([fitted.name])}, but no "
        "fitted row has one. They were placed at its commonest level, "
        f"{listed([fitted.levels[commonest]])}. To place them elsewhere, fill in the missing "
        "values.",
    )
    return commonest


def _match_variables(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Pick the variables, and the constant columns that count in the fit or in a row's total."""
    columns, values = table.columns, table.constants
    if table.preparation is not None:
        columns, values = table.preparation.inputs, table.preparation.constants()
        values = {name: value for name, value in values.items() if name not in table.variables}
    if not values:
        return match_columns(frame, columns)
    constants = label_index(values)
    absent = constants[find_labels(frame.columns, constants) < 0]
    if is_default(frame.columns):
        absent = constants if frame.shape[1] == len(columns) - len(values) else constants[:0]
    frame = match_columns(frame, [name for name in columns if name not in absent])
    if len(absent):
        warn(
            f"The new data lack {listed(absent)}. These columns are constant in the fitted data, "
            "so the new rows were given the same values. If their values differ, add the columns."
        )
    filled = np.tile([values[name] for name in absent], (len(frame), 1))
    return pd.concat([frame, pd.DataFrame(filled, frame.index, absent)], axis=1)


def recode(factor: Factor, fitted: Factor, unseen_allowed: bool) -> Array:
    """Convert a new factor's codes to those of the fitted factor."""
    known = {str(level): code for code, level in enumerate(fitted.levels)}
    known |= {level: code for code, level in enumerate(fitted.levels)}
    positions = [known.get(level, known.get(str(level), -1)) for level in factor.levels]
    unseen = [level for level, code in zip(factor.levels, positions) if code < 0]
    if unseen:
        problem = (
            f"The new data have {listed(unseen)} in column {listed([fitted.name])}, which does not "
            "occur in the fitted data"
        )
        if not unseen_allowed:
            raise BiplotError(f"{problem}. Recode to one of {listed(fitted.levels)}.")
        message = f"{problem}. It counts as a mismatch with every level."
        warn_of_column(fitted.name, "new level", message)
    return np.array([*positions, -1])[factor.codes]


def _drop_incomplete(rows: Rows, incomplete: Array) -> Rows:
    if not incomplete.any():
        return rows
    if incomplete.all():
        raise BiplotError("Every new row has a missing value. Fill in the missing values first.")
    warn(f"Dropped the new rows with missing values: {listed(rows.index[incomplete])}.")
    return Rows(rows.index[~incomplete], rows.values[~incomplete], rows.codes[~incomplete])
