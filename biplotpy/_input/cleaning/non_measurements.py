"""Warns of numeric columns that may not be measurements.

Such a column is kept, since only the user knows what it is. It is reported if its values look
like a counter, a date or a code, or if it nearly alone determines the distances.
"""

import re
from collections.abc import Hashable

import numpy as np

from ..._arrays import Array
from ..._errors import listed, warn
from ..._linalg.sparse_rows import Matrix, as_dense
from ..frames import edge_positions
from ..source import Source
from ..table import Table
from .column_roles import Roles

# In fewer rows, measurements show these patterns by chance.
_MIN_ROWS, _MIN_SHUFFLED_ROWS, _MIN_ROWS_FOR_CONSTANT = 8, 12, 4
# A counter has this share of the numbers in its range. It is below 1 because filtering removes
# rows.
_MIN_COUNTER_COVERAGE = 0.8
_MAX_SUSPECTS = 3  # If more columns share a pattern, it is normal for the table.
_PREVIEW_ROWS = 30  # These rows are checked first, to rule out most columns cheaply.
_SERIAL_DATES = (25_569, 54_789)  # These are 1970 to 2049, as a spreadsheet counts days.
_RECENT_SERIAL_DATES = (36_526, 49_310)  # These are 2000 to 2034.
_DATE_NAME = re.compile(r"dat[aeou]|day|time|when|fecha|sampled|collected", re.IGNORECASE)
_YEAR_NAME, _YEARS = re.compile(r"(year|yr)s?", re.IGNORECASE), (1800, 2100)
_CODE_DIGITS = 6  # Measurements this long seldom all have the same number of digits.

# A column dominates if it is this many times all the smaller ones together.
_DOMINANT_TOTAL = 9  # This is 90% of the sum of the values.
_DOMINANT_SPREAD = 20
# Unequal units are common in an unscaled PCA, and its caption names a variable that has 95% of
# the variance. The warning is for whole numbers, as codes are, that have 99.9%.
_DOMINANT_EUCLIDEAN = 1_000**0.5
_MIN_COLUMNS = 3  # Of only two columns, one is often much larger.
_COLUMNS_PER_DOMINANT = 4  # Several columns can dominate together, if they are a small part of all.


def warn_of_non_measurements(source: Source, table: Table, roles: Roles, is_counts: bool) -> None:
    """Warn once of each suspect column, unless its role has been warned of already."""
    given, names, by_row = table.matrix, list(table.numeric), ""
    if (prepared := table.preparation) is not None:
        given, names, by_row = prepared.given, prepared.columns, prepared.transformation.by_row
    reported = roles.suspected | warn_of_patterns(source, roles, given, names)
    uses_totals = is_counts or roles.needs.compares == "profiles"
    if by_row or uses_totals:
        _warn_of_constants(table, by_row)
    if names and table.factors and (by_row or uses_totals or roles.needs.booleans_are_numbers):
        # Distances between shares or presences are seldom above 1.
        categories = [factor.name for factor in table.factors]
        warn(
            f"The distances include the categories in {listed(categories)}, and one mismatch there "
            "can outweigh all the numeric columns together. If they only describe the samples, "
            f"{_drop(categories)}, or give them as classes or groups."
        )
    if len(names) < _MIN_COLUMNS or by_row == "clr":  # Log-ratios do not depend on units.
        return
    if by_row:
        _warn_of_dominant_total(names, np.nanmean(as_dense(given), axis=0), reported)
        return
    if uses_totals:
        reported |= _warn_of_dominant_total(names, np.abs(table.mean) / table.scale, reported)
    if roles.needs.compares and not table.scaled:
        _warn_of_dominant_spread(table, roles.needs.compares == "squares", reported)


def warn_of_patterns(
    source: Source, roles: Roles, values: Matrix, names: list[Hashable], table: str = ""
) -> set[Hashable]:
    """Warn of counters, dates and codes in the data or in a second ``table``, and return them."""
    patterns = _patterns(values, names, len(names) + (len(roles.factors) if table else 0))
    for name, pattern in patterns.items():
        if name in roles.suspected:
            continue
        condition = "If it is not a measurement"
        if source.made_from is None:
            condition = (
                f"If it pairs the rows with another table, keep it, and call .set_index({name!r}) "
                "on both. If it is neither such a label nor a measurement"
            )
        styling = "" if table else " If it orders or colours the samples, call samples() first."
        warn(
            f"Column {listed([name])}{table and f' of {table}'} {pattern}, and was used as a "
            f"variable. {condition}, use {source.dropping_columns([name])}.{styling}"
        )
    return set(patterns)


def _drop(names: list[Hashable]) -> str:
    return f"use .drop(columns=[{listed(names)}])" if len(names) <= 8 else "drop those columns"


def _patterns(values: Matrix, names: list[Hashable], n_columns: int) -> dict[Hashable, str]:
    """Describe each column that looks like a counter, a date or a code."""
    edges = [column for column in edge_positions(len(names)) if isinstance(names[column], str)]
    if len(values) < _MIN_ROWS or n_columns < 2 or not edges:
        return {}
    top = values[:_PREVIEW_ROWS]
    by_pattern: dict[str, list[Hashable]] = {}
    for position in edges:
        if _may_have_pattern(top[:, position]) or _YEAR_NAME.fullmatch(str(names[position])):
            column = values[:, position]
            if pattern := _describe_pattern(column[~np.isnan(column)], str(names[position])):
                by_pattern.setdefault(pattern, []).append(names[position])
    most = min(_MAX_SUSPECTS, n_columns / 2)
    return {
        name: text for text, alike in by_pattern.items() if len(alike) <= most for name in alike
    }


def _may_have_pattern(cells: Array) -> bool:
    cells = cells[~np.isnan(cells)]
    if (cells >= _SERIAL_DATES[0]).all():
        return True
    return not (cells % 1).any() and len(np.unique(cells)) == len(cells)


def _describe_pattern(column: Array, name: str) -> str:
    if len(column) < _MIN_ROWS or not np.ptp(column):
        return ""
    is_whole = not (column % 1).any()
    low, high = _SERIAL_DATES if _DATE_NAME.search(name) else _RECENT_SERIAL_DATES
    if low <= column.min() and column.max() < high and (is_whole or _DATE_NAME.search(name)):
        return "has numbers like a spreadsheet's dates"
    if not is_whole or column.max() > 2**62:
        return ""
    if _YEAR_NAME.fullmatch(name) and _YEARS[0] <= column.min() < column.max() <= _YEARS[1]:
        return "holds calendar years"
    if _counts_the_rows(column):
        return "numbers the rows in equal steps, as a counter or a date does"
    digits = len(f"{column.max():.0f}")
    if digits >= _CODE_DIGITS and column.min() >= 10 ** (digits - 1):
        return f"has a whole number of {digits} digits in every row, as a code or a date does"
    return ""


def _counts_the_rows(column: Array) -> bool:
    """Whether whole numbers are evenly spaced, in any order, with few of them absent."""
    steps = np.diff(np.sort(column))
    if not steps.all():
        return False
    if not np.ptp(np.diff(column)):
        return True
    is_filled = (
        np.gcd.reduce(steps.astype(np.int64)) * len(steps) >= _MIN_COUNTER_COVERAGE * steps.sum()
    )
    return bool(len(column) >= _MIN_SHUFFLED_ROWS and is_filled)


def _warn_of_constants(table: Table, by_row: str) -> None:
    """Warn of constant columns, which change every other column's share of a row."""
    if len(table) < _MIN_ROWS_FOR_CONSTANT:
        return
    if table.preparation is not None:
        constants, given = table.preparation.constants(), table.preparation.given
        low, high = np.nanmin(given, axis=0), np.nanmax(given, axis=0)
    else:
        low, high = table.low, table.high
        constant = np.flatnonzero((low == high) & (low != 0))
        constants = table.constants | {table.numeric[column]: low[column] for column in constant}
    varies = low < high
    if not varies.any():
        return
    # Absence, a pseudo-count and a detection limit are all the least value of the other columns
    # too. In a table of presence, a 1 in every row is a species that is everywhere.
    expected = {0, low[varies].min(), *([1] if high.max() == 1 else [])}
    if odd := [name for name, value in constants.items() if value not in expected]:
        basis = "geometric mean" if by_row == "clr" else "total"
        warn(
            f"{listed(odd)} {'has' if len(odd) == 1 else 'have'} the same value in every row, "
            f"which is included in each row's {basis} and therefore changes the result. If that "
            f"value is not a part of the whole, {_drop(odd)}."
        )


def _dominant_positions(sizes: Array, ratio: float) -> Array:
    """Find the few largest sizes, if each is ``ratio`` times all the rest together."""
    order = np.argsort(-sizes)
    for n_dominant in range(1, min(_MAX_SUSPECTS, max(len(sizes) // _COLUMNS_PER_DOMINANT, 1)) + 1):
        if sizes[order[n_dominant - 1]] > ratio * sizes[order[n_dominant:]].sum() > 0:
            return np.sort(order[:n_dominant])
    return order[:0]


def _warn_of_dominant_total(
    names: list[Hashable], means: Array, named: set[Hashable]
) -> set[Hashable]:
    positions = _dominant_positions(means, _DOMINANT_TOTAL)
    dominant = [names[position] for position in positions]
    if not named.issuperset(dominant):
        share = min(means[positions].sum() / means.sum(), 0.999)
        warn(
            f"{listed(dominant)} {'makes' if len(dominant) == 1 else 'make'} up {share:.1%} of the "
            "rows' totals, so this mostly determines the shares of all the other columns. If it "
            f"is not a part of the same whole, {_drop(dominant)}."
        )
    return set(dominant)


def _warn_of_dominant_spread(table: Table, adds_squares: bool, named: set[Hashable]) -> None:
    ratio, power = (_DOMINANT_EUCLIDEAN, 2) if adds_squares else (_DOMINANT_SPREAD, 1)
    # The ranges are already known, and save a pass over the values of most tables.
    ranges = np.sort(table.high - table.low)
    if ranges[-1] < 2 * ranges[-min(_MAX_SUSPECTS + 1, len(ranges))]:
        return
    widest = int(np.argmax(table.high - table.low))
    if adds_squares and (table.matrix[:_PREVIEW_ROWS][:, widest] % 1).any():
        return
    positions = _dominant_positions(table.deviation**power, ratio**power)
    dominant = [table.numeric[position] for position in positions]
    if not named.issuperset(dominant):
        warn(
            f"The distances between the samples depend almost only on {listed(dominant)}, whose "
            f"standard deviation is over {int(ratio // 10 * 10)} times that of any other column. "
            f"If it is a code or a date, {_drop(dominant)}. If it is a measurement in another "
            "unit, use Biplot(data, scaled=True)."
        )
