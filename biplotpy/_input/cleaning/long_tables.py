"""Detects a table with a row for each measurement, where a column for each variable is needed."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._errors import warn
from ..factors import value_codes
from ..source import Source
from ..table import Table

_MAX_LEVELS = 12  # A column with so few whole numbers may number blocks or years.
_MIN_BALANCED = 2 / 3  # In a designed trial, this share of the plots are in cells of one size.
_MIN_FILLED = 0.5  # Two columns are crossed if this share of their combinations occurs.


def crossed_labels(source: Source, table: Table) -> tuple[Hashable, Hashable, Hashable] | None:
    """If the data are one measurement in long form, name two columns of labels, and then it."""
    if len(table.numeric) > 3 or len(source.names) < 3 or source.made_from is not None:
        return None
    measurements = [
        name
        for name, values in zip(table.numeric, table.values.T)
        if len(table.numeric) == 1 or (values % 1).any() or len(np.unique(values)) > _MAX_LEVELS
    ]
    if len(measurements) != 1:
        return None
    others = [name for name in source.names if name != measurements[0]]
    codes = {name: value_codes(source.column(name)) for name in others}
    sizes = {name: int(column.max()) + 1 for name, column in codes.items()}
    names = [name for name in others if 3 <= sizes[name] <= len(source.index) / 2]
    if len(names) < 2:
        return None
    first, second = sorted(names, key=lambda name: -sizes[name])[:2]
    n_cells = len(np.unique(codes[first] * sizes[second] + codes[second]))
    is_crossed = n_cells > max(_MIN_FILLED * sizes[first] * sizes[second], sizes[first])
    return (first, second, measurements[0]) if is_crossed else None


def warn_of_long_table(source: Source, table: Table) -> None:
    if (names := crossed_labels(source, table)) is None:
        return
    # The answers to a survey are crossed too, but their counts differ from cell to cell.
    counts = pd.DataFrame(
        {way: value_codes(source.column(names[way])) for way in (0, 1)}
    ).value_counts()
    if counts.groupby(counts).sum().max() >= _MIN_BALANCED * counts.sum():
        rows, columns, values = map(repr, names)
        warn(
            f"The data look like one measurement, {values}, for each {rows} and {columns}, and a "
            "PCA needs a column for each variable. For a variety trial, use "
            f"gge({rows}, {columns}, {values}) or ammi(). Otherwise, reshape the data first with "
            f"data.pivot_table(index={rows}, columns={columns}, values={values})."
        )
