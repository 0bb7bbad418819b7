"""Decides whether a method uses each column as a number or as a factor, or leaves it out."""

import re
from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types

from ..._arrays import Array
from ..._errors import BiplotError, listed, silenced, warn
from ..._options import check_limit
from ..column_warnings import merged_warnings, warn_of_column
from ..factors import Factor, as_factor
from ..identifiers import ID_NAME, INDEX_NAME, UNIT, is_named_like_id
from ..source import Source
from . import non_sample_rows
from .text_numbers import hidden_numbers, looks_numeric, parse_numbers, sample_cells

Use = Literal["numeric", "counts", "mixed", "categorical"]

_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[/.-]\d\d?[/.-]\d{4}( .*)?")
_MIN_ROWS_FOR_ID = 8
_MAX_WHOLE_LEVELS = 30
_MAX_FRACTIONAL_LEVELS = 10
_DISTINCT_SHARE = 0.9  # An identifier may repeat in a few rows.
_COUNTER_RANGE = 1.25  # A counter's range may exceed the number of rows, if some were removed.


@dataclass(frozen=True)
class Needs:
    """How a method needs the columns to be read and checked."""

    keeps_constants: bool = False  # Whether a constant column changes its result.
    booleans_are_numbers: bool = False
    # If the method's distance depends on the units of the columns, this says what it compares:
    # squared differences, absolute differences, or each row's values relative to one another.
    compares: Literal["", "squares", "differences", "profiles"] = ""
    seeks_summaries: bool = True  # Whether to warn of rows and columns of means and the like.


USUAL_NEEDS = Needs()


@dataclass
class Roles:
    """The role of each column. ``numbers`` holds a position in the source's matrix, or values."""

    needs: Needs
    numbers: dict[Hashable, int | Array] = field(default_factory=dict)
    factors: dict[Hashable, Factor] = field(default_factory=dict)
    left_out: dict[Hashable, str] = field(default_factory=dict)
    constants: dict[Hashable, float] = field(default_factory=dict)
    booleans: list[Hashable] = field(default_factory=list)  # These numbers were True and False.
    # These are used, but a warning named them.
    suspected: set[Hashable] = field(default_factory=set)


@merged_warnings()
def assign_roles(
    source: Source,
    use: Use,
    skip: Collection[Hashable] = (),
    as_levels: Collection[Hashable] = (),
    needs: Needs = USUAL_NEEDS,
) -> Roles:
    """Give each column a role. Those in ``as_levels`` are factors whatever they hold."""
    roles, skip = Roles(needs), {*skip, source.class_column, source.group_column}
    certain = _certain_variables(source) if use != "categorical" else set()
    for name in source.names:
        if name in as_levels:
            roles.factors[name] = _factor(source, name)
        elif name in skip:
            continue
        elif name in source.set_aside:
            if reason := source.set_aside[name]:
                roles.left_out[name] = reason
        elif name in certain:
            roles.numbers[name] = source.position[name]
        elif source.is_saved_index(name):
            roles.left_out[name] = "saved index"
            warn(
                f"Left out {name!r}, which looks like a saved index. Read the file "
                "with index_col=0 to make it the row labels."
            )
        elif use == "categorical":
            roles.factors[name] = _checked_factor(source, name)
        elif name in source.others:
            _assign_non_numeric(source, name, use, roles)
        else:
            _assign_numbers(source, name, source.position[name], roles)
    non_sample_rows.warn_of_headings(source, list(roles.factors.values()))
    return roles


def _certain_variables(source: Source) -> set[Hashable]:
    """Find the columns that cannot be identifiers, which have a text name and whole numbers."""
    with np.errstate(invalid="ignore"):
        has_fraction = ((source.low % 1 > 0) | (source.high % 1 > 0)).tolist()
    return {
        name
        for name, column in source.position.items()
        if has_fraction[column] or not isinstance(name, str)
    }


def values_at(source: Source, place: int | Array) -> Array:
    """Return the values of an entry of ``Roles.numbers``."""
    return source.numbers[:, place] if isinstance(place, int) else place


def _assign_numbers(source: Source, name: Hashable, place: int | Array, roles: Roles) -> None:
    roles.numbers[name] = place
    if not is_named_like_id(name):  # This avoids reading the column, which is slow if it is sparse.
        return
    column = pd.Series(values_at(source, place)).dropna()
    if _is_numbered_id(name, column):
        del roles.numbers[name]
        roles.left_out[name] = "identifier"
        warn_of_column(
            name,
            "identifier",
            f"Left out {name!r}, which looks like an identifier. Make it the "
            "index with set_index, or rename it if it is a variable.",
        )
    elif _may_be_id(name, column):
        roles.suspected.add(name)
        warn_of_column(
            name,
            "named like an identifier",
            f"{name!r} is named like an identifier, but was used as a variable. If it is an "
            "identifier, make it the index with set_index. If it is a variable, rename it.",
        )


def _assign_non_numeric(source: Source, name: Hashable, use: Use, roles: Roles) -> None:
    column = source.others[name]
    kind = _kind(column)
    if kind == "text" and looks_numeric(column):
        try:
            values = parse_numbers(column, name)
        except BiplotError:
            non_sample_rows.check_no_row_of_text(source, name)
            raise
        _assign_numbers(source, name, values, roles)
        if name in roles.numbers:
            message = f"The text in column {listed([name])} was read as numbers."
            warn_of_column(name, "numbers as text", message)
        return
    if kind == "boolean" and (use != "mixed" or roles.needs.booleans_are_numbers):
        roles.numbers[name] = column.to_numpy(dtype=float, na_value=np.nan)
        roles.booleans.append(name)
    elif use != "mixed" or kind in ("dates", "not numbers or labels"):
        roles.left_out[name] = kind
    elif kind == "text" and _is_mostly_distinct(column):
        roles.left_out[name] = "identifier"
    else:
        roles.factors[name] = _factor(source, name)
    if kind == "text" and (reason := hidden_numbers(column)):
        message = f"Left out {listed([name])} as text, since {reason}"
        if name in roles.factors:
            message = f"Took the values of {listed([name])} as levels, since {reason}"
        warn_of_column(name, "hidden numbers", message)


def has_numbers(source: Source) -> bool:
    """Whether a column other than the classes and groups is a numeric variable."""
    with silenced():  # The fit gives these warnings.
        roles = assign_roles(source, "numeric")
    return bool(roles.numbers.keys() - {*roles.booleans, *source.sparse_booleans})


def _kind(column: pd.Series) -> str:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "categorical"
    if column.dtype.kind in "mM":
        return "dates"
    cells = sample_cells(column)
    inferred = types.infer_dtype(cells)
    if inferred == "boolean" and types.infer_dtype(column) == "boolean":
        return "boolean"
    if inferred.startswith(("date", "time", "period")):
        return "dates"
    if inferred == "complex" or not all(map(types.is_hashable, cells)):
        return "not numbers or labels"
    if cells and all(isinstance(cell, str) and _DATE.fullmatch(cell.strip()) for cell in cells):
        return "dates"
    return "text"


def _is_mostly_distinct(column: pd.Series) -> bool:
    n_filled = column.count()
    return n_filled >= _MIN_ROWS_FOR_ID and column.nunique() > _DISTINCT_SHARE * n_filled


def _is_numbered_id(name: Hashable, column: pd.Series) -> bool:
    is_named = ID_NAME.fullmatch(str(name)) or INDEX_NAME.fullmatch(str(name))
    if not ((column % 1 == 0).all() and _is_mostly_distinct(column)):
        return False
    return bool(is_named) or (column.is_unique and np.ptp(column) < _COUNTER_RANGE * len(column))


def _may_be_id(name: Hashable, column: pd.Series) -> bool:
    """Whether whole numbers have the name of an identifier, though they may not be one."""
    if (column % 1).any() or column.nunique() <= 2:
        return False
    if ID_NAME.fullmatch(str(name)) or re.fullmatch(UNIT, str(name), re.IGNORECASE):
        return True
    # A short table has too few rows to be sure of a counter.
    is_index = INDEX_NAME.fullmatch(str(name)) and column.is_unique
    return bool(is_index or (np.diff(column) == 1).all())


def _factor(source: Source, name: Hashable) -> Factor:
    factor = as_factor(source.column(name), name)
    check_limit(
        "max_levels",
        len(factor.levels),
        f"Column {listed([name])} has {len(factor.levels):,} levels",
        "Merge its rare levels, drop it",
    )
    return factor


def _checked_factor(source: Source, name: Hashable) -> Factor:
    """Take any column as a factor, unless that is plainly a mistake."""
    column = source.column(name)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _factor(source, name)
    remedy = 'If its values really are levels, use .astype("category").'
    if name in source.others and _kind(column) == "text" and looks_numeric(column):
        with suppress(BiplotError):  # A word among the numbers shows that they are levels.
            column = pd.Series(parse_numbers(column, name), name=name)
    is_numeric = types.is_float_dtype(column.dtype)
    is_integral = is_numeric and bool((column.dropna() % 1 == 0).all())
    if (is_integral or not is_numeric) and _is_mostly_distinct(column.iloc[:5_000]):
        also = ", or a continuous variable" if is_numeric else ""
        raise BiplotError(
            f"Column {listed([name])} looks like an identifier{also}: nearly every row "
            f"has its own value. Drop it, or make it the index. {remedy}"
        )
    max_levels = _MAX_WHOLE_LEVELS if is_integral else _MAX_FRACTIONAL_LEVELS
    if is_numeric and column.nunique() > max_levels:
        raise BiplotError(
            f"Column {listed([name])} looks continuous ({column.nunique():,} different "
            "numbers), and this method takes every column as categorical. Bin it with "
            f"pd.cut, drop it, or use pco() or catpca(). {remedy}"
        )
    return _factor(source, name)
