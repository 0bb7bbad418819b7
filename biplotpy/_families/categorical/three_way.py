"""The biplot of a three-way table: weighted MCA of its cells."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import BiplotError, counted, listed
from ..._input import Factor, Source
from ..._input.cleaning.totals import is_called_total, summing_rows
from ..._input.factors import is_constant_within
from ..._input.matrices import read_weights
from ..._input.selection import prepare
from ..._methods.abilities import Cases
from ..._methods.family import Family, Words
from ..._methods.ordination import Ordination
from ..._options import check_limit
from . import mca
from .interactions import Interactions, cell_index
from .notes import InteractionNotes

_REFUSALS = {
    "bootstrap": "bootstrap() cannot refit this {method} biplot: its points are the cells of a "
    "table, and not samples. Use mca()."
}


def three_way(source: Source, dims: tuple[int, ...], count: Any = None) -> Ordination:
    count = source.count if count is None else count
    counts = None if count is None else read_weights(source, count, "count")
    not_ways = {source.column_name(count), source.class_column, source.group_column}
    names = [name for name in source.names if name not in not_ways]
    if len(names) < 3:  # A way may also be the column that colours the cells.
        names = [name for name in source.names if name != source.column_name(count)]
    if len(names) > 3:
        names = [name for name in names if not source.is_saved_index(name)]
    if len(names) != 3:
        hint = "Keep three of these columns, or sum the counts over the others."
        if count is None and len(names) == 4:
            hint = "If one of them holds the counts, name it: three_way(count=...)."
        elif len(names) < 3:
            hint = "For two ways, use ca() on pd.crosstab."
        raise BiplotError(
            f"three_way() needs three ways, and the data have "
            f"{counted(len(names), 'way')}: {listed(names)}. {hint}"
        )
    skip = set(source.names) - set(names) - {n for n in source.names if source.is_saved_index(n)}
    table = prepare(
        replace(source, count=None),
        "categorical",
        weights=counts,
        skip=skip,
        as_levels=names,
        empty_rows_expected=True,
    )
    ways = table.factors
    if len(ways) != 3:
        raise BiplotError(
            f"three_way() needs three ways with two levels or more, and only "
            f"{listed(table.variables)} have that many. Use ca() on pd.crosstab."
        )
    shape = [len(way.levels) for way in ways]
    size = int(np.prod(shape))
    check_limit("max_cells", size, f"The table has {size:,} cells", "Merge the rare levels")
    cell_of_row = np.ravel_multi_index([way.codes for way in ways], shape, order="F")
    totals = np.bincount(cell_of_row, table.weights, size).astype(float)
    _check_no_margins(ways, totals.reshape(shape, order="F"))
    cells, first, point_of_row = np.unique(cell_of_row, return_index=True, return_inverse=True)
    cell_table = replace(
        table,
        index=cell_index(ways, cells),
        rows=np.arange(len(source.index))[table.rows][first],
        matrix=table.values[first],
        factors=tuple(way.take(first) for way in ways),
        classes=_by_cell(table.classes, first, point_of_row),
        groups=_by_cell(table.groups, first, point_of_row),
        weights=totals[cells],
    )
    interactions = Interactions(ways, totals.reshape(shape, order="F"))
    notes = InteractionNotes(interactions=interactions)
    return replace(
        mca.fit_table(cell_table, dims),
        method="Three-way table",
        family=Family(Words(row="cell"), layers=(notes,), refusals=_REFUSALS),
        description="The cells of the three-way table were displayed by multiple correspondence "
        "analysis (Greenacre 2017), each weighted by its count.",
        cases=Cases(table, point_of_row),
    )


def _check_no_margins(ways: Sequence[Factor], counts: Array) -> None:
    for axis, way in enumerate(ways):
        by_level = np.moveaxis(counts, axis, 0).reshape(len(way.levels), -1)
        for level in way.levels[summing_rows(by_level)]:
            if is_called_total(level):
                raise BiplotError(
                    f"The level {listed([level])} of {listed([way.name])} is the sum of the "
                    "others. Drop the cells that hold totals."
                )


def _by_cell(factor: Factor | None, first: Array, point_of_row: Array) -> Factor | None:
    if factor is None:
        return None
    if not is_constant_within(point_of_row, factor.codes):
        raise BiplotError(
            f"three_way() draws cells, but {listed([factor.name])} differs within a cell. "
            "Colour the cells by one of the table's three variables, or by hierarchy()."
        )
    return factor.take(first)
