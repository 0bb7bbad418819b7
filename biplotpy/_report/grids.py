"""Joins, shortens and formats the layers' sections into the tables that a report displays."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import counted
from .._input.factors import Factor
from .._input.frames import display_name, label_index
from .._layers.analysis import Analysis
from .._layers.layer import Column, Section
from .._layers.wording import in_words, lowest, with_shares
from .cells import format_values
from .sections import nouns

_FEW_SAMPLES = 12  # Up to this many samples are listed instead of their quantiles.
_WORST = 5
_MOST_COLUMNS = 20
_QUANTILES = {"Least": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75, "Most": 1}
_TESTS = {"p_value": Column("p-value", form="p"), "df": Column("df"), "chi2": Column("Chi-squared")}
_SEE_ALL = "see summary(max_rows=None)"


@dataclass(frozen=True)
class Cells:
    column: Column
    texts: list[str]
    is_text: bool = False  # Text is aligned to the left, and numbers to the right.


@dataclass(frozen=True)
class Grid:
    """A table as it is shown."""

    title: str
    labels: list[str]
    columns: list[Cells]
    notes: list[str] = field(default_factory=list)
    definitions: list[tuple[str, str]] = field(default_factory=list)


def grids(analysis: Analysis, sections: Sequence[Section], max_rows: int | None) -> list[Grid]:
    """Build the tables that several layers share, and then the separate ones."""
    fit, groups, classes = analysis.fit, analysis.groups, analysis.fit.table.classes
    by_table: dict[str | None, list[Section]] = {}
    for section in sections:
        joins = section.joins
        if joins == "groups" and groups and classes and groups.same_as(classes):
            joins = "classes"
        if not section.visible.empty:
            by_table.setdefault(joins, []).append(section)
    rows, columns = (f"{noun.capitalize()}s" for noun in nouns(fit))
    shown = []
    # The correlations, which have no key, are shown only beside other columns.
    if any(section.key for section in by_table.get("variables", [])):
        names = label_index(fit.table.variables)
        shown.append(_join(columns, names, by_table["variables"], max_rows))
    for kind, title, factor in (
        ("classes", "Classes", classes),
        ("groups", "Clusters" if analysis.clusters else "Groups", groups),
    ):
        if factor is not None and kind in by_table:
            parts = [_sizes(analysis, factor, rows), *by_table[kind]]
            shown.append(_join(title, factor.levels, parts, max_rows))
    for section in by_table.get("samples", []):
        shown += _sample_grids(rows, section, max_rows)
    return shown + [
        _single(section, fit.table.variables, max_rows) for section in by_table.get(None, [])
    ]


def _sizes(analysis: Analysis, factor: Factor, heading: str) -> Section:
    heading = heading if analysis.fit.repeats is None else "Observations"
    table = pd.DataFrame({"size": analysis.fit.sizes(factor)}, factor.levels)
    return Section("", heading, table, {"size": Column(heading)})


def _column(section: Section, name: Hashable, is_label: bool = False) -> Column:
    """Describe a column as its layer does, or else make a heading from its name."""
    if name in section.columns:
        return section.columns[name]
    if is_label or not isinstance(name, str):
        return Column(display_name(name))
    return _TESTS.get(name) or Column(name.replace("_", " ").capitalize())


def _cells(values: pd.Series, column: Column) -> Cells:
    return Cells(column, format_values(values, column), values.dtype.kind not in "iuf")


def _definitions(columns: Sequence[Cells]) -> list[tuple[str, str]]:
    """A line for each meaning, with the headings that share it."""
    headings: dict[str, list[str]] = {}
    for cells in columns:
        if cells.column.meaning:
            headings.setdefault(cells.column.meaning, []).append(cells.column.heading)
    return [(", ".join(names), meaning) for meaning, names in headings.items()]


def _positions(index: pd.Index, labels: pd.Index) -> Array:
    """Where each label is in a section's rows, or -1."""
    if index.equals(labels):
        return np.arange(len(labels))
    positions = {label: position for position, label in enumerate(index)}
    return np.array([positions.get(label, -1) for label in labels])


def _join(title: str, labels: pd.Index, parts: Sequence[Section], max_rows: int | None) -> Grid:
    section_positions = [_positions(section.visible.index, labels) for section in parts]
    rows, notes = np.flatnonzero(np.max(section_positions, axis=0) >= 0), []
    if max_rows is not None and len(rows) > max_rows:
        rest, which = counted(len(rows) - max_rows, "more row"), ""
        first, positions = parts[0], section_positions[0][rows]
        if _column(first, first.visible.columns[0]).form == "correlation":
            squares = (first.visible.to_numpy() ** 2).sum(axis=1)
            strength = np.where(positions < 0, np.inf, squares[positions])
            rows, which = rows[lowest(-strength, max_rows)], ", less correlated with the picture"
        rows, notes = rows[:max_rows], [f"... and {rest}{which}: {_SEE_ALL}"]
    columns = []
    for section, positions in zip(parts, section_positions):
        present = positions[rows] >= 0
        for name, values in section.visible.iloc[positions[rows][present]].items():
            cells = _cells(values, _column(section, name))
            texts = np.full(len(rows), "", dtype=object)
            texts[present] = cells.texts
            columns.append(replace(cells, texts=texts.tolist()))
    names = [display_name(label) for label in labels[rows]]
    return Grid(title, names, columns, notes, _definitions(columns))


def _single(section: Section, variables: Sequence[Hashable], max_rows: int | None) -> Grid:
    table, cut = section.visible, []
    if max_rows is not None:
        if len(table) > max_rows:
            cut.append(counted(len(table) - max_rows, "more row"))
        if table.shape[1] > _MOST_COLUMNS:
            cut.append(counted(table.shape[1] - _MOST_COLUMNS, "more column"))
        table = table.iloc[:max_rows, :_MOST_COLUMNS]
    is_label = not set(table.columns).isdisjoint(variables)
    columns = [_cells(values, _column(section, name, is_label)) for name, values in table.items()]
    notes = [section.meaning] if section.meaning else []
    if cut:
        whole = f' or summary().tables["{section.key}"]' if section.key else ""
        notes.insert(0, f"... and {in_words(cut)}: {_SEE_ALL}{whole}")
    labels = [display_name(label) for label in table.index]
    return Grid(section.title, labels, columns, notes, _definitions(columns))


def _sample_grids(title: str, section: Section, max_rows: int | None) -> list[Grid]:
    """List a few samples in full. Summarise many by their quantiles and the lowest values."""
    table = section.visible
    if len(table) <= min(_FEW_SAMPLES, max_rows or _FEW_SAMPLES):
        return [replace(_single(section, (), None), title=title)]
    shown = []
    for name, values in table.items():
        column, numbers = _column(section, name), values.to_numpy()
        quantiles = format_values(values.quantile(list(_QUANTILES.values())), column)
        cells = [Cells(Column(heading), [text]) for heading, text in zip(_QUANTILES, quantiles)]
        notes = []
        if numbers.min() < 1 - 1e-9:
            notes.append(
                f"Worst shown: {in_words(with_shares(values.iloc[lowest(numbers, _WORST)]))}."
            )
        if max_rows is not None:
            notes.append(f"For all {len(table):,}, {_SEE_ALL}.")
        definitions = [(column.heading, column.meaning)]
        shown.append(Grid(title, [column.heading], cells, notes, definitions))
    if max_rows is None:
        shown.append(replace(_single(section, (), None), definitions=[]))
    return shown
