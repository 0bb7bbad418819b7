"""Joins, shortens and formats the layers' sections into the tables that a report displays."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import counted, plural
from .._input import display_name, label_index
from .._layers import Analysis, Column, Section
from .._layers.wording import in_words, lowest, with_shares
from .cells import format_values
from .document import Cells, Grid
from .sections import quantiles, shared_table

_FEW_SAMPLES = 12  # Up to this many samples are listed instead of their quantiles.
_MAX_NAMED = 5
_MAX_COLUMNS = 20
# These tables of results come before the long ones of variables and samples, as a family's own do.
_MAIN_TABLES = (
    "anova", "eigenvalues", "dimension_tests", "covariates", "decomposition", "pairwise", "wilks",
    "dispersion", "left_out_confusion",
)  # fmt: skip
_LONG_TABLE = 10  # A table of so many rows gets one more, in place of a note that one is hidden.
_COMMON_COLUMNS = {
    "p_value": Column("p-value", form="p"),
    "df": Column("df"),
    "chi2": Column("Chi-squared"),
}


@dataclass(frozen=True)
class Limits:
    """How far the tables are shortened, and whether a note says how to see the rest."""

    max_rows: int | None
    with_hints: bool

    def n_rows(self, available: int, usual: int | None = None) -> int:
        """How many rows of a table to display, which has ``usual`` of them by default."""
        if self.max_rows is None:
            return available
        count = min(self.max_rows, usual or self.max_rows)
        has_room = count < self.max_rows or count >= _LONG_TABLE
        return available if available <= count + has_room else count

    def hint(self, what: str = "everything") -> str:
        return f" To see {what}, use summary(max_rows=None)." if self.with_hints else ""


def grids(analysis: Analysis, sections: Sequence[Section], limits: Limits) -> list[Grid]:
    """Build the tables of the whole fit, then those that several layers share, then the others."""
    fit = analysis.fit
    by_table: dict[str | None, list[Section]] = {}
    for section in sections:
        if not section.visible.empty:
            by_table.setdefault(shared_table(analysis, section), []).append(section)
    rows_title, columns_title = (
        plural(noun).capitalize() for noun in (fit.family.words.row, fit.family.words.column)
    )
    separate = by_table.get(None, [])
    main = {*fit.family.tables, *_MAIN_TABLES}
    opening = [section for section in separate if section.key in main]
    shown = [_section_grid(section, (), limits) for section in opening]
    if "variables" in by_table:
        names = label_index(fit.table.variables)
        shown.append(_join(columns_title, names, by_table["variables"], limits))
    for kind, title, factor in (
        ("classes", "Classes", fit.table.classes),
        ("groups", "Clusters" if analysis.clusters else "Groups", analysis.groups),
    ):
        if factor is not None and kind in by_table:
            shown.append(_join(title, factor.levels, by_table[kind], limits))
    if fit.columns:
        shown.append(_join(rows_title, fit.table.index, by_table["samples"], limits))
    else:
        for section in by_table.get("samples", []):
            shown += _sample_grids(rows_title, section, limits)
    others = [section for section in separate if section not in opening]
    return shown + [_section_grid(section, fit.table.variables, limits) for section in others]


def _column(section: Section, name: Hashable, is_label: bool = False) -> Column:
    """Describe a column as its layer does, or else make a heading from its name."""
    if name in section.columns:
        return section.columns[name]
    if is_label or not isinstance(name, str):
        return Column(display_name(name))
    return _COMMON_COLUMNS.get(name) or Column(name.replace("_", " ").capitalize())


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


def _not_shown(n_rows: int, n_columns: int = 0) -> str:
    counts = {"row": n_rows, "column": n_columns}
    parts = [counted(count, f"more {noun}") for noun, count in counts.items() if count]
    return f"{in_words(parts)} {'is' if n_rows + n_columns == 1 else 'are'} not shown."


def _join(title: str, labels: pd.Index, parts: Sequence[Section], limits: Limits) -> Grid:
    section_positions = [_positions(section.visible.index, labels) for section in parts]
    rows, notes = np.flatnonzero(np.max(section_positions, axis=0) >= 0), []
    if (count := limits.n_rows(len(rows))) < len(rows):
        note = _not_shown(len(rows) - count)
        if parts[0].ranking is not None:
            (importance, which), positions = parts[0].ranking, section_positions[0][rows]
            importance = np.where(positions < 0, np.inf, importance[positions])
            rows, note = rows[lowest(-importance, count)], f"{which} {note}"
        rows, notes = rows[:count], [note + limits.hint()]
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


def _section_grid(section: Section, variables: Sequence[Hashable], limits: Limits) -> Grid:
    table, notes = section.visible, [section.meaning] if section.meaning else []
    if limits.max_rows is not None:
        table = table.iloc[: limits.n_rows(len(table), section.most_rows), :_MAX_COLUMNS]
        if table.shape != section.visible.shape:
            n_hidden = np.subtract(section.visible.shape, table.shape)
            notes.insert(0, _not_shown(*n_hidden) + limits.hint())
    is_label = not set(table.columns).isdisjoint(variables)
    columns = [_cells(values, _column(section, name, is_label)) for name, values in table.items()]
    labels = [display_name(label) for label in table.index]
    return Grid(section.title, labels, columns, notes, _definitions(columns))


def _sample_grids(title: str, section: Section, limits: Limits) -> list[Grid]:
    """List a few samples in full. Summarise many by their quantiles and the lowest values."""
    table, unlimited = section.visible, replace(limits, max_rows=None)
    if len(table) <= min(_FEW_SAMPLES, limits.max_rows or _FEW_SAMPLES):
        return [replace(_section_grid(section, (), unlimited), title=title)]
    shown = []
    for name, values in table.items():
        column, numbers, summary = _column(section, name), values.to_numpy(), quantiles(values)
        texts = zip(summary.index, format_values(summary, column))
        cells = [Cells(_column(section, quantile), [text]) for quantile, text in texts]
        notes = []
        if numbers.min() < 1 - 1e-9:
            names = in_words(with_shares(values.iloc[lowest(numbers, _MAX_NAMED)]))
            notes.append(f"The values are lowest for {title.lower()} {names}.")
        if limits.max_rows is not None and limits.with_hints:
            notes.append(limits.hint(f"all {len(table):,} values").strip())
        shown.append(
            Grid(title, [column.heading], cells, notes, [(column.heading, column.meaning)])
        )
    if limits.max_rows is None:
        shown.append(replace(_section_grid(section, (), unlimited), definitions=[]))
    return shown
