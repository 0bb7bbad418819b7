"""Turns a second table, with or without a formula, into the design matrix of a linear model."""

import re
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed, silenced, warn
from .._options import check_working_copies
from .factors import Factor, as_factor
from .formulas import Formula, read_formula
from .frames import clean_name, display_name
from .second_tables import SecondTable, aligned_frame, read_second_table, warn_of_numbered_levels
from .source import Source

_COPIES = 6  # A fit holds about this many arrays of the size of its design.
_LEVEL = re.compile(r"(?<=[_)])\[(?:T\.)?(.*?)\](?=:|$)")  # formulaic writes soil[T.clay].
_HAVE_FORMULAS = ("constraints", "terms")


@dataclass(frozen=True, eq=False)
class Term:
    """A main effect or an interaction."""

    name: Hashable
    columns: Array  # Its positions in the design matrix.
    parts: frozenset[Hashable]  # The main effects that it is made of.
    variables: frozenset[Hashable]  # The columns of the table that it uses.


@dataclass(frozen=True, eq=False)
class Design:
    """The columns of a model, without the constant. A factor's first level has no column."""

    table: SecondTable
    matrix: Array
    column_names: tuple[Hashable, ...]
    terms: tuple[Term, ...]
    build: Callable[[SecondTable], Array]  # It makes the same columns for other rows.


def column_of(source: Source, table: Any, key: Any, argument: str) -> Any:
    """Match the columns of a second table that ``key`` names or holds. Return any other as is."""
    if not isinstance(table, pd.DataFrame):
        return key
    if isinstance(key, pd.Series | pd.DataFrame):
        part = pd.DataFrame(key)
        if not part.index.equals(table.index) or _is_matched_alike(source, table, part):
            return key
        keys = list(part.columns)
        if not all(name in table and table[name].equals(part[name]) for name in keys):
            warn(
                f"The values {listed(keys)} have the same index as {argument}, but were not "
                "matched by its column of identifiers. If they are in its order, use set_index on "
                "it before you compute them. If they are in the data's order, pass their "
                ".to_numpy()."
            )
            return key
    else:
        keys = key if isinstance(key, list) else [key]
        if not (keys and all(isinstance(name, str) and name in set(table) for name in keys)):
            return key
    # The whole table is matched first, since another column may identify its rows.
    cleaned = [clean_name(name) for name in keys]
    frame = aligned_frame(source, table, argument, argument, cleaned)
    return frame[cleaned if isinstance(key, list | pd.DataFrame) else cleaned[0]]


def _is_matched_alike(source: Source, table: pd.DataFrame, part: pd.DataFrame) -> bool:
    """Whether values with a table's index get its pairing, or have identifiers of their own."""
    positions = np.arange(len(table))
    with silenced(), suppress(BiplotError):  # Any error is raised when they are read.
        own_rows, label_column = source.match(part.index, part, "")
        rows = source.match(table.index, table, "")[0]
        return label_column is not None or np.array_equal(positions[own_rows], positions[rows])
    return False


def read_terms(source: Source, given: Any, formula: Any, argument: str, noun: str) -> SecondTable:
    """Read the variables of a model. With only a formula, they are columns of the data."""
    if isinstance(given, str) and not source.names_values(given) and re.search("[+*~]", given):
        remedy = f"Write formula={given!r}, or give" if argument in _HAVE_FORMULAS else "Give"
        raise BiplotError(
            f"{given!r} is not a column of the data, and {argument} cannot be a formula. {remedy} "
            "a list of names."
        )
    parsed = None if formula is None else read_formula(formula)
    given = parsed.named if parsed and given is None else given
    table = read_second_table(source, given, argument, noun, parsed)
    warn_of_numbered_levels(with_factors(table, formula))
    return table


def with_factors(table: SecondTable, formula: str | None) -> SecondTable:
    """Convert the numbers that a formula uses only in ``C()``, so they are drawn as levels."""
    marked = () if formula is None else read_formula(formula).only_levels
    factors = {
        name: as_factor(pd.Series(values), name)
        for name, values in table.numbers.items()
        if str(name) in marked
    }
    return replace(table, columns=table.columns | factors)


def formula_variables(formula: Any) -> list[str]:
    """List the columns that a formula uses, in the order in which it names them."""
    return list(read_formula(formula).columns.values())


def design_of(table: SecondTable, formula: str | None = None) -> Design:
    """Build the design of complete rows. Without a formula, each column is one term."""
    if formula is not None:
        return _formula_design(with_factors(table, formula), read_formula(formula))
    names: list[Hashable] = []
    terms = []
    for name, column in table.columns.items():
        labels = [name]
        if isinstance(column, Factor):
            labels = [f"{display_name(name)}: {display_name(level)}" for level in column.levels[1:]]
        itself = frozenset([name])
        terms.append(Term(name, np.arange(len(labels)) + len(names), itself, itself))
        names += labels
    _check_size(table, len(names))
    return Design(table, _main_effects(table), tuple(names), tuple(terms), _main_effects)


def _check_size(table: SecondTable, n_columns: int) -> None:
    column = next(iter(table.columns.values()))
    shape = len(column.codes if isinstance(column, Factor) else column), n_columns
    job = f"The model of the {table.argument}"
    check_working_copies(shape, _COPIES, job, "Use fewer rows, levels or interactions")


def _main_effects(table: SecondTable) -> Array:
    parts = [
        column.codes[:, None] == np.arange(1, len(column.levels))
        if isinstance(column, Factor)
        else column[:, None]
        for column in table.columns.values()
    ]
    return np.hstack(parts).astype(float)


def _formula_design(table: SecondTable, formula: Formula) -> Design:
    frame, by_text = table.frame(), {str(name): name for name in table.columns}
    _check_size(table, formula.count_columns(frame))
    matrix = formula.evaluate(frame, formula.terms)
    terms = tuple(
        Term(
            formula.spelled(":".join(factor.expr for factor in term.factors)),
            np.array(positions, dtype=np.intp) - 1,
            frozenset(factor.expr for factor in term.factors),
            frozenset(by_text[name] for name in formula.variables(term)),
        )
        for term, positions in matrix.model_spec.term_indices.items()
        if term.degree
    )
    names = tuple(formula.spelled(_LEVEL.sub(r": \1", name)) for name in matrix.columns[1:])
    build = partial(_formula_columns, formula, matrix.model_spec)
    return Design(table, _finite_columns(formula, matrix), names, terms, build)


def _formula_columns(formula: Formula, specification: Any, table: SecondTable) -> Array:
    if formula.summaries:
        raise BiplotError(
            f"New rows cannot be placed, because {formula.summaries[0]}() in the formula would be "
            "computed from them, and not from the fitted rows. Fit with center(a) or scale(a), "
            "which keep the fitted values, or compute the term as a column of the table."
        )
    return _finite_columns(formula, formula.evaluate(table.frame(), specification))


def _finite_columns(formula: Formula, matrix: Any) -> Array:
    values = np.asarray(matrix.to_numpy(dtype=float))
    if undefined := list(map(formula.spelled, matrix.columns[~np.isfinite(values).all(axis=0)])):
        raise BiplotError(
            f"The formula's term {listed(undefined)} is undefined for some rows, as the logarithm "
            "of 0 is. Change the term, or drop those rows."
        )
    return values[:, 1:]
