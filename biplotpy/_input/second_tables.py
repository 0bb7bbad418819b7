"""Reads a second table, such as the constraints of an RDA, and matches it to the data's rows."""

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, listed, silenced, suggestion, warn
from .align import is_default, labels_or_length
from .arguments import is_many
from .cleaning.column_roles import assign_roles, values_at
from .cleaning.headers import check_header
from .cleaning.non_measurements import warn_of_patterns
from .cleaning.non_sample_rows import check_no_row_of_text
from .cleaning.text_numbers import looks_numeric
from .column_warnings import merged_warnings, warn_of_column
from .containers import dense_vector
from .factors import Factor, as_factor
from .formulas import Formula
from .frames import as_frame, label_index
from .new_rows import frame_numbers, recode
from .selection import check_magnitudes
from .source import Source, frame_source

# Whole numbers under such a name are usually the labels of levels, and not amounts.
_NAME_OF_LEVELS = re.compile(
    r"(?i:(?:.*[ _.-])?(?:block|batch|cage|class|cluster|family|field|genotype|group|location|plate"
    r"|plot|region|rep|replicate|run|site|species|station|subject|tank|treatment|trt|type|variety)"
    r"(?:[ _.-]*(?:id|no|nr|code))?)"
)


@dataclass(frozen=True, eq=False)
class SecondTable:
    """Numbers and factors that describe the rows, but are not variables of the ordination."""

    argument: str  # The name of the argument that gave it, for messages.
    columns: dict[Hashable, Array | Factor]
    in_data: tuple[Hashable, ...] = ()  # These columns were taken from the data by name.
    removed: tuple[Hashable, ...] = ()  # A formula names these, but none of its terms uses them.

    @property
    def numbers(self) -> dict[Hashable, Array]:
        return {k: v for k, v in self.columns.items() if not isinstance(v, Factor)}

    @property
    def factors(self) -> tuple[Factor, ...]:
        return tuple(column for column in self.columns.values() if isinstance(column, Factor))

    def missing(self) -> dict[Hashable, Array]:
        """Mark the missing values of each column that has some."""
        masks = {
            name: column.codes < 0 if isinstance(column, Factor) else np.isnan(column)
            for name, column in self.columns.items()
        }
        return {name: mask for name, mask in masks.items() if mask.any()}

    def take(self, rows: Array | slice) -> "SecondTable":
        columns = {
            name: column.take(rows) if isinstance(column, Factor) else column[rows]
            for name, column in self.columns.items()
        }
        return replace(self, columns=columns)

    def select(self, names: Collection[Hashable]) -> "SecondTable":
        columns = {name: column for name, column in self.columns.items() if name in names}
        return SecondTable(self.argument, columns, tuple(n for n in self.in_data if n in names))

    def frame(self) -> pd.DataFrame:
        cells = (c.categorical() if isinstance(c, Factor) else c for c in self.columns.values())
        return pd.DataFrame(dict(enumerate(cells))).set_axis(label_index(self.columns), axis=1)

    def of_new_rows(self, frame: pd.DataFrame) -> "SecondTable":
        """Read the same columns from new rows, with the levels of the fitted ones."""
        if absent := [name for name in self.columns if name not in frame.columns]:
            raise BiplotError(
                f"The new data lack the columns {listed(absent)}, which the fit has in "
                f"{self.argument}. Add them to the new data, as in new.join(second_table)."
            )
        columns: dict[Hashable, Array | Factor] = {}
        for name, fitted in self.columns.items():
            if isinstance(fitted, Factor):
                codes = recode(as_factor(frame[name], name), fitted, False)
                columns[name] = replace(fitted, codes=codes)
            else:
                columns[name] = frame_numbers(frame[[name]])[:, 0]
        return replace(self, columns=columns)


def read_second_table(
    source: Source, given: Any, argument: str, noun: str, formula: Formula | None = None
) -> SecondTable:
    """Read a table, or names of the data's columns, in the order of the source's rows.

    ``noun`` names any unnamed columns. The columns that a ``formula`` does not use are neither
    cleaned nor checked.
    """
    names: list[Hashable] = []
    if (keys := _column_keys(source, given)) is None:
        frame = aligned_frame(source, given, argument, noun, formula.named if formula else ())
        if list(frame.columns) == [f"{noun} 1"]:
            frame.columns = [noun]
    else:
        frame, names = _named_columns(source, keys, argument)
    removed = []
    if formula is not None:
        for absent in sorted(set(formula.named) - set(map(str, frame.columns)))[:1]:
            raise BiplotError(
                f"The formula uses {absent!r}, which is not a column of {argument}. "
                f"{suggestion(absent, frame.columns)} Put a name with spaces between backticks."
            )
        names = [name for name in names if str(name) in formula.named]
        is_used = np.array([str(name) in formula.columns.values() for name in frame.columns])
        removed = [name for name in frame.columns[~is_used] if str(name) in formula.named]
        frame = frame.loc[:, is_used]
    if not frame.notna().any(axis=None):
        raise BiplotError(f"{argument} has no values. Give at least one column that has some.")
    second = frame_source(frame, keeps_empty_rows=True)
    roles = assign_roles(second, "mixed")
    unusable = [
        f"{listed([name])} ({reason})"
        for name, reason in roles.left_out.items()
        if name in second.others or not (roles.numbers or roles.factors)
    ]
    remedy = 'Convert dates to numbers. If the values are levels, use .astype("category").'
    if not (roles.numbers or roles.factors):
        raise BiplotError(f"{argument} has no usable column: {', '.join(unusable)}. {remedy}")
    if unusable:
        warn(f"Left out {', '.join(unusable)} from {argument}. {remedy}")
    columns: dict[Hashable, Array | Factor] = {}
    for name in second.names:
        if name in roles.factors:
            columns[name] = roles.factors[name]
        elif name in roles.numbers:
            values = values_at(second, roles.numbers[name])
            low, high = np.nanmin(values, keepdims=True), np.nanmax(values, keepdims=True)
            check_magnitudes(values[:, None], low, high, [name], source.index)
            columns[name] = values
    table = SecondTable(argument, columns, tuple(names), tuple(removed))
    if keys is None and formula is None and table.numbers:  # A column that was named is meant.
        numbers = np.column_stack(list(table.numbers.values()))
        warn_of_patterns(second, roles, numbers, list(table.numbers), argument)
    return table


def aligned_frame(
    source: Source, given: Any, argument: str, noun: str, used: Collection[Hashable] = ()
) -> pd.DataFrame:
    """Return a table in the order of the source's rows.

    A column that only holds the labels of the rows is left out, unless it is ``used`` by name.
    """
    given = dense_vector(given)
    if isinstance(given, pd.Categorical | pd.Index):
        given = {getattr(given, "name", None) or noun: pd.Series(given).array}
    frame = as_frame(given, f"argument {argument}")
    if isinstance(given, dict) and any(isinstance(part, pd.Series) for part in given.values()):
        given = frame
    if isinstance(given, pd.DataFrame):
        try:
            check_header(frame)
        except BiplotError as error:
            raise BiplotError(f"The file of {argument} was misread. {error}") from None
        given = frame = _without_empty_rows(source, frame, argument)
    try:
        rows, label_column = source.match(labels_or_length(given, len(frame)), frame, argument)
    except BiplotError:
        if len(frame) > len(source.index):
            _check_no_heading(frame)
        raise
    if label_column is not None and label_column not in used:
        frame = frame.drop(columns=[label_column])
    if is_default(frame.columns):
        frame.columns = [f"{noun} {number + 1}" for number in frame.columns]
    return frame.iloc[rows].set_axis(source.index)


def _check_no_heading(frame: pd.DataFrame) -> None:
    """Name a row of units or notes, which may be why a table is too long."""
    with silenced():
        second = frame_source(frame)
    for name, column in second.others.items():
        if looks_numeric(column):
            check_no_row_of_text(second, name)


def _without_empty_rows(source: Source, frame: pd.DataFrame, argument: str) -> pd.DataFrame:
    """Drop the blank lines of a file. The row of a sample that has no values is kept."""
    is_empty = frame.isna().all(axis=1).to_numpy()
    if is_numbered := is_default(frame.index):
        fits_without = len(source.index) == (~is_empty).sum() and frame.shape[1] > 1
        # After a filter, the data's labels may still be the numbers of these lines.
        is_filtered = source.index.dtype.kind in "iu" and not is_default(source.given_index)
        if not fits_without or is_filtered or len(frame) == len(source.given_index):
            return frame
    else:
        is_empty = is_empty & frame.index.to_flat_index().isna()
    if not is_empty.any():
        return frame
    warn(f"Dropped {counted(int(is_empty.sum()), 'empty row')} from {argument}.")
    return frame[~is_empty].reset_index(drop=True) if is_numbered else frame[~is_empty]


def _named_columns(
    source: Source, keys: list[Hashable], argument: str
) -> tuple[pd.DataFrame, list[Hashable]]:
    """Return the columns or annotations that are named, and the names of those that are columns."""
    if not keys:
        raise BiplotError(f"{argument} is empty. Give at least one column.")
    keys = list(dict.fromkeys(keys))
    names = [source.column_name(key) for key in keys]
    cells = {number: source.per_row(key, argument).array for number, key in enumerate(keys)}
    labels = label_index(key if name is None else name for key, name in zip(keys, names))
    frame = pd.DataFrame(cells, source.index).set_axis(labels, axis=1)
    return frame, [name for name in names if name is not None]


def _column_keys(source: Source, given: Any) -> list[Hashable] | None:
    """Return the names that an argument gives, or None if it gives values."""
    if source.names_values(given) or isinstance(given, str | int):
        return [given]
    if not isinstance(given, list | tuple | pd.Index) or any(map(is_many, given[:1])):
        is_list_of_tuples = isinstance(given, list) and all(map(source.names_values, given))
        return given if is_list_of_tuples else None
    if len(given) in (len(source.index), len(source.given_index)):
        are_names = len(set(given)) == len(given) and all(map(source.names_values, given))
        return list(given) if are_names else None
    has_names = all(isinstance(key, str) for key in given) and len(set(given)) == len(given)
    return list(given) if has_names or all(map(source.names_values, given)) else None


@merged_warnings()
def warn_of_numbered_levels(table: SecondTable) -> None:
    """Warn of whole numbers that are named like the labels of blocks or treatments."""
    for name, values in table.numbers.items():
        if not (isinstance(name, str) and _NAME_OF_LEVELS.fullmatch(name)):
            continue
        distinct = np.unique(values[~np.isnan(values)])
        # With two values, a number and a factor are the same model.
        if 2 < len(distinct) < len(values) and not (distinct % 1).any():
            warn_of_column(
                name,
                "numbered levels",
                f"{name!r} in {table.argument} holds whole numbers, and was used as one numeric "
                'variable. If the numbers are labels, use .astype("category").',
            )


def without_copies(source: Source, table: SecondTable) -> SecondTable:
    """Take a column that the data hold too as if it had been given by its name."""
    names = [name for name in (*table.columns, *table.removed) if name not in table.in_data]
    copies = [name for name in names if source.column_name(name) is not None]
    for name, column in table.columns.items():
        if name in copies and not _has_same_values(source.column(name), column):
            raise BiplotError(
                f"The data and {table.argument} both have a column {listed([name])}, with "
                "different values. Rename one of them."
            )
    labels = (source.class_column, source.group_column)
    if variables := [name for name in copies if name not in labels and name in source.position]:
        warn(
            f"{listed(variables)} in {table.argument} is in the data too, where it was left out, "
            f"since it would explain itself. To confirm this, give {table.argument} by name."
        )
    return replace(table, in_data=(*table.in_data, *copies))


def _has_same_values(series: pd.Series, column: Array | Factor) -> bool:
    if isinstance(column, Factor):
        return column.same_as(as_factor(series, column.name)) or bool(
            np.array_equal(pd.factorize(series)[0], pd.factorize(column.categorical())[0])
        )
    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.array_equal(values, column, equal_nan=True)


def with_second_tables(source: Source, *tables: SecondTable | None) -> Source:
    """Make a method leave out the columns of these tables, and the rows where they have none."""
    given = [table for table in tables if table is not None]
    taken = {name: "" for table in given for name in table.in_data}
    missing = {name: mask for table in given for name, mask in table.missing().items()}
    return replace(source, set_aside=source.set_aside | taken, missing_elsewhere=missing)
