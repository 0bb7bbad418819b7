"""From the layers' sections to the tables that are shown: joined, cut, headed and defined."""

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
from .cells import written
from .sections import nouns

_FEW_SAMPLES = 12  # so few are listed, since their quantiles would say less
_WORST = 5
_MOST_COLUMNS = 20
_QUANTILES = {"Least": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75, "Most": 1}
_USUAL = {"p_value": Column("p-value", form="p"), "df": Column("df"), "chi2": Column("Chi-squared")}
_SEE_ALL = "see summary(max_rows=None)"


@dataclass(frozen=True)
class Cells:
    column: Column
    texts: list[str]
    is_text: bool = False  # and so set to the left


@dataclass(frozen=True)
class Grid:
    """A table as it is shown."""

    title: str
    labels: list[str]
    columns: list[Cells]
    notes: list[str] = field(default_factory=list)
    definitions: list[tuple[str, str]] = field(default_factory=list)


def grids(analysis: Analysis, sections: Sequence[Section], max_rows: int | None) -> list[Grid]:
    """The shared tables, then those that stand alone."""
    fit, groups, classes = analysis.fit, analysis.groups, analysis.fit.table.classes
    by_table: dict[str | None, list[Section]] = {}
    for section in sections:
        joins = section.joins
        if joins == "groups" and groups and classes and groups.same_as(classes):
            joins = "classes"
        if not section.visible.empty:
            by_table.setdefault(joins, []).append(section)
    rows, columns = (f"{noun.capitalize()}s" for noun in nouns(fit))
    found = []
    # Columns that only support the others make no table by themselves.
    if any(section.key for section in by_table.get("variables", [])):
        names = label_index(fit.table.variables)
        found.append(_joined(columns, names, by_table["variables"], max_rows))
    for kind, title, factor in (
        ("classes", "Classes", classes),
        ("groups", "Clusters" if analysis.clusters else "Groups", groups),
    ):
        if factor is not None and kind in by_table:
            parts = [_sizes(analysis, factor, rows), *by_table[kind]]
            found.append(_joined(title, factor.levels, parts, max_rows))
    for section in by_table.get("samples", []):
        found += _of_samples(rows, section, max_rows)
    return found + [_alone(own, fit.table.variables, max_rows) for own in by_table.get(None, [])]


def _sizes(analysis: Analysis, factor: Factor, heading: str) -> Section:
    heading = heading if analysis.fit.repeats is None else "Observations"
    table = pd.DataFrame({"size": analysis.fit.sizes(factor)}, factor.levels)
    return Section("", heading, table, {"size": Column(heading)})


def _column(section: Section, name: Hashable, is_the_users: bool = False) -> Column:
    """What the layer says of a column; or else its name in words, unless the user gave it."""
    if name in section.columns:
        return section.columns[name]
    if is_the_users or not isinstance(name, str):
        return Column(display_name(name))
    return _USUAL.get(name) or Column(name.replace("_", " ").capitalize())


def _cells(values: pd.Series, column: Column) -> Cells:
    return Cells(column, written(values, column), values.dtype.kind not in "iuf")


def _definitions(columns: Sequence[Cells]) -> list[tuple[str, str]]:
    """A line for each meaning, with the headings that share it."""
    headings: dict[str, list[str]] = {}
    for own in columns:
        if own.column.meaning:
            headings.setdefault(own.column.meaning, []).append(own.column.heading)
    return [(", ".join(names), meaning) for meaning, names in headings.items()]


def _positions(own: pd.Index, labels: pd.Index) -> Array:
    """Where each label is in a section's rows, or -1."""
    if own.equals(labels):
        return np.arange(len(labels))
    places = {label: at for at, label in enumerate(own)}
    return np.array([places.get(label, -1) for label in labels])


def _joined(title: str, labels: pd.Index, parts: Sequence[Section], max_rows: int | None) -> Grid:
    places = [_positions(section.visible.index, labels) for section in parts]
    rows, notes = np.flatnonzero(np.max(places, axis=0) >= 0), []
    if max_rows is not None and len(rows) > max_rows:
        rest, which = counted(len(rows) - max_rows, "more row"), ""
        first, at = parts[0], places[0][rows]
        if _column(first, first.visible.columns[0]).form == "correlation":
            strength = np.where(at < 0, np.inf, (first.visible.to_numpy() ** 2).sum(axis=1)[at])
            rows, which = rows[lowest(-strength, max_rows)], ", less correlated with the picture"
        rows, notes = rows[:max_rows], [f"... and {rest}{which}: {_SEE_ALL}"]
    columns = []
    for section, at in zip(parts, places):
        has = at[rows] >= 0
        for name, values in section.visible.iloc[at[rows][has]].items():
            cells = _cells(values, _column(section, name))
            texts = iter(cells.texts)
            columns.append(replace(cells, texts=[next(texts) if own else "" for own in has]))
    names = [display_name(label) for label in labels[rows]]
    return Grid(title, names, columns, notes, _definitions(columns))


def _alone(section: Section, variables: Sequence[Hashable], max_rows: int | None) -> Grid:
    table, cut = section.visible, []
    if max_rows is not None:
        if len(table) > max_rows:
            cut.append(counted(len(table) - max_rows, "more row"))
        if table.shape[1] > _MOST_COLUMNS:
            cut.append(counted(table.shape[1] - _MOST_COLUMNS, "more column"))
        table = table.iloc[:max_rows, :_MOST_COLUMNS]
    is_the_users = not set(table.columns).isdisjoint(variables)
    columns = [_cells(own, _column(section, name, is_the_users)) for name, own in table.items()]
    notes = [section.meaning] if section.meaning else []
    if cut:
        whole = f' or summary().tables["{section.key}"]' if section.key else ""
        notes.insert(0, f"... and {in_words(cut)}: {_SEE_ALL}{whole}")
    labels = [display_name(label) for label in table.index]
    return Grid(section.title, labels, columns, notes, _definitions(columns))


def _of_samples(title: str, section: Section, max_rows: int | None) -> list[Grid]:
    """Shares by sample: a few in full, and many by their quantiles and the worst."""
    table = section.visible
    if len(table) <= min(_FEW_SAMPLES, max_rows or _FEW_SAMPLES):
        return [replace(_alone(section, (), None), title=title)]
    found = []
    for name, values in table.items():
        column, numbers = _column(section, name), values.to_numpy()
        quantiles = written(pd.Series(np.nanquantile(numbers, list(_QUANTILES.values()))), column)
        cells = [Cells(Column(own), [text]) for own, text in zip(_QUANTILES, quantiles)]
        notes = []
        if numbers.min() < 1 - 1e-9:
            notes.append(
                f"Worst shown: {in_words(with_shares(values.iloc[lowest(numbers, _WORST)]))}."
            )
        if max_rows is not None:
            notes.append(f"For all {len(table):,}, {_SEE_ALL}.")
        definitions = [(column.heading, column.meaning)]
        found.append(Grid(title, [column.heading], cells, notes, definitions))
    if max_rows is None:
        found.append(replace(_alone(section, (), None), definitions=[]))
    return found
