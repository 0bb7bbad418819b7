"""Choose from the source the columns that a method can use, and their complete rows."""

from collections.abc import Collection, Hashable
from itertools import compress

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, listed, warn
from .._linalg.sparse_rows import Matrix, SparseRows, as_dense
from .cleaning import totals
from .cleaning.column_roles import Roles, Use, assign_roles
from .cleaning.non_measurements import warn_of_non_measurements
from .preparation import check_meaning, give_gaps_a_level, preparation_of
from .source import Source
from .table import Table
from .transformations import is_by_row

# Fourth powers of anything in this range stay inside float64.
_LARGEST, _SMALLEST_RANGE = 1e60, 1e-60
_MANY_DROPPED = 0.1
DISTANCES_AS_VARIABLES = (
    "The data look like a matrix of distances, but their columns were taken as "
    'variables. For distances, use pco("precomputed").'
)


def prepare(
    source: Source,
    use: Use,
    *,
    weights: Array | None = None,
    lacking: Array | None = None,
    skip: Collection[Hashable] = (),
    as_levels: Collection[Hashable] = (),
    needs_variables: bool = True,
    empty_rows_expected: bool = False,
    takes_sparse: bool = False,
) -> Table:
    """Choose the columns, then the rows that are complete in them.

    ``lacking`` marks the rows that have a gap in some other input of the method. One that
    ``takes_sparse`` gets a sparse source's values as ``SparseRows``, unless they are prepared.
    """
    if source.count is not None:
        raise BiplotError(
            "These data are a many-way table of counts. Use three_way(), or pass a "
            "table of rows by variables."
        )
    is_prepared = bool(source.transformation or source.imputes)
    if is_prepared or not takes_sparse:
        source = source.made_dense()
    roles = assign_roles(source, use, skip, as_levels)
    if not all(isinstance(item, int) for item in roles.numbers.values()):
        source = source.made_dense()  # numbers that were read from text are not in its block
    if source.holds_distances and needs_variables:
        warn(DISTANCES_AS_VARIABLES)
    check_meaning(source, use, roles)
    values, low, high = _gather(source, roles)
    _check_magnitudes(values, low, high, list(roles.numbers), source.index)
    totals.check_table(source, values, list(roles.numbers), use == "counts")
    if source.imputes:
        give_gaps_a_level(roles, set(as_levels) if use == "mixed" else set())
    # A constant column goes before its gaps can cost rows, and again after they have.
    values, low, high = _drop_constant(source, roles, values, low, high, use)
    gaps = _gaps(source, roles, values, weights, lacking)
    void = np.zeros(len(values), dtype=bool) if weights is None else weights == 0
    if use == "counts" and roles.numbers:
        void = ~(values.filled_rows() if isinstance(values, SparseRows) else values.any(axis=1))
    rows, dropped = _complete_rows(
        source.index, gaps, void, use, _gap_hint(source, roles, gaps, use)
    )
    if void.any() and not empty_rows_expected:
        why = "all-zero" if use == "counts" else "zero-weight"
        warn(f"Dropped the {why} rows {listed(source.index[void])}.")
        dropped = source.index.delete(rows)
    if not isinstance(rows, slice):
        values = _take_rows(values, rows)
        roles.factors = {name: f.take(rows) for name, f in roles.factors.items()}
        low, high = _extremes(values)
        values, low, high = _drop_constant(source, roles, values, low, high, use)
    preparation = None
    if is_prepared:
        preparation = preparation_of(source, roles, as_dense(values))
        values = preparation.of_fitted_rows(source.index[rows])
        low, high = values.min(axis=0), values.max(axis=0)
        values, low, high = _drop_constant(source, roles, values, low, high, use, prepared=True)
    if needs_variables and not (roles.numbers or roles.factors):
        raise BiplotError(_no_variables(roles, use))
    with_constants = None
    if isinstance(values, np.ndarray):
        values.flags.writeable = False
    elif roles.constants:
        with_constants = _take_rows(_sparse_columns(source, roles.numbers | roles.constants), rows)
    used = roles.numbers.keys() | roles.factors.keys()
    variables = columns = tuple(filter(used.__contains__, source.names))
    if roles.constants:
        columns = tuple(name for name in source.names if name in used or name in roles.constants)
    table = Table(
        index=source.index[rows],
        rows=rows,
        variables=variables,
        numeric=tuple(roles.numbers),
        matrix=values,
        low=low,
        high=high,
        factors=tuple(roles.factors.values()),
        classes=source.classes and source.classes.take(rows),
        groups=source.groups and source.groups.take(rows),
        weights=None if weights is None else weights[rows],
        scaled=source.scaled,
        dropped_rows=dropped,
        left_out=roles.left_out,
        constants=roles.constants,
        columns=columns,
        preparation=preparation,
        with_constants=with_constants,
    )
    warn_of_non_measurements(source, table, use == "counts", roles.doubted)
    return table


def _gather(source: Source, roles: Roles) -> tuple[Matrix, Array, Array]:
    """Put the numbers side by side: as a view, if they are neighbours already."""
    items = list(roles.numbers.values())
    positions = [item for item in items if isinstance(item, int)]
    if isinstance(source.numbers, SparseRows):
        return _sparse_columns(source, roles.numbers), source.low[positions], source.high[positions]
    if items and len(positions) == len(items) == positions[-1] - positions[0] + 1:
        span = slice(positions[0], positions[-1] + 1)
        values, low, high = source.numbers[:, span], source.low[span], source.high[span]
        if not np.isnan(low).any():
            return values, low, high
    else:
        values = np.empty((len(source.index), len(items)), order="F")
        for at, item in enumerate(items):
            values[:, at] = source.numbers[:, item] if isinstance(item, int) else item
    return values, *_extremes(values)


def _extremes(values: Matrix) -> tuple[Array, Array]:
    if isinstance(values, SparseRows):
        return values.extremes()
    return np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)


def _take_rows(values: Matrix, rows: Array | slice) -> Matrix:
    if isinstance(rows, slice):
        return values
    if isinstance(values, SparseRows):
        return values.without(rows=~np.isin(np.arange(len(values)), rows))
    return values.T.take(rows, axis=1).T


def _take_columns(values: Matrix, kept: Array) -> Matrix:
    if isinstance(values, SparseRows):
        return values.without(columns=~kept)
    return values if kept.all() else values.T[kept].T


def _sparse_columns(source: Source, names: Collection[Hashable]) -> Matrix:
    return _take_columns(source.numbers, np.array([name in names for name in source.position]))


def _check_magnitudes(
    values: Matrix, low: Array, high: Array, names: list[Hashable], index: pd.Index
) -> None:
    for at in np.flatnonzero(np.maximum(-low, high) > _LARGEST):
        row = int(np.nanargmax(np.abs(values[:, at])))
        value = values[row][at]
        found = "an infinite value" if np.isinf(value) else f"the huge value {value:g}"
        raise BiplotError(
            f"Column {listed([names[at]])} has {found} in row {listed([index[row]])}. "
            "Correct it, or replace it with NaN to drop the row."
        )


def _drop_constant(
    source: Source,
    roles: Roles,
    values: Matrix,
    low: Array,
    high: Array,
    use: Use,
    prepared: bool = False,
) -> tuple[Matrix, Array, Array]:
    """Take the constant columns from the variables. Some methods must still count them."""
    if use == "counts":
        flat, reason = ~(np.maximum(-low, high) > 0), "all-zero"
    else:
        rounding = 8 * np.finfo(float).eps * np.maximum(-low, high)
        flat = ~(high - low > np.maximum(rounding, _SMALLEST_RANGE))
        reason = "constant"
    # What counts in a row's total, or in the fit, has to be transformed with the rest.
    if not prepared and is_by_row(source.transformation):
        flat &= np.isnan(low)
    elif not prepared and source.keeps_constants and (source.transformation or source.imputes):
        flat &= np.isnan(as_dense(values)).any(axis=0)
    names = list(compress(roles.numbers, flat.tolist()))
    names += [name for name, f in roles.factors.items() if len(f.levels) < 2]
    if not names or len(values) < 2:
        return values, low, high
    place = {name: at for at, name in enumerate(roles.numbers)}
    gappy, may_have_gaps = [], _may_have_gaps(source, values)
    for name in names:
        roles.left_out[name] = reason
        if name in roles.factors:
            if roles.factors.pop(name).codes.min() < 0:
                gappy.append(name)
            continue
        del roles.numbers[name]
        if may_have_gaps and np.isnan(values[:, place[name]]).any():
            gappy.append(name)
        elif source.keeps_constants:
            roles.constants[name] = float(low[place[name]])
            roles.left_out[name] = "constant: it counts in the fit, but has no axis"
    if dropped := [name for name in names if name not in roles.constants]:
        hint = ""
        if gappy and use != "counts":
            hint = f" If the blanks in {listed(gappy, 3)} mean absent, fill them with .fillna."
        warn(f"Left out {counted(len(dropped), f'{reason} column')}: {listed(dropped)}.{hint}")
    return _take_columns(values, ~flat), low[~flat], high[~flat]


def _may_have_gaps(source: Source, values: Matrix) -> bool:
    """A sparse source has none, and the snapshot has seen those of its own block."""
    if isinstance(values, SparseRows) or isinstance(source.numbers, SparseRows):
        return False
    return not np.may_share_memory(values, source.numbers) or bool(np.isnan(source.low).any())


def _gaps(
    source: Source, roles: Roles, values: Matrix, weights: Array | None, lacking: Array | None
) -> dict[Hashable, Array]:
    """Mark the missing values of each input that has some."""
    names = list(roles.numbers)
    may_have_gaps = _may_have_gaps(source, values)
    suspects = np.flatnonzero(np.isnan(values.sum(axis=0))).tolist() if may_have_gaps else []
    gaps = {names[at]: np.isnan(values[:, at]) for at in suspects}
    if source.imputes:
        gaps = _unobserved(roles, gaps, len(values))
    for factor in (*roles.factors.values(), source.classes):
        if factor is not None and factor.codes.min() < 0:
            gaps[factor.name] = factor.codes < 0
    if weights is not None and np.isnan(weights).any():
        gaps["weights"] = np.isnan(weights)
    if lacking is not None and lacking.any():
        gaps["the method's own input"] = lacking
    return gaps


def _unobserved(roles: Roles, gaps: dict[Hashable, Array], rows: int) -> dict[Hashable, Array]:
    """Where gaps are imputed, only a row without any value has nothing to be placed by."""
    if len(gaps) < len(roles.numbers) or not (roles.numbers or roles.factors):
        return {}
    empty = np.ones(rows, dtype=bool)
    for gap in (*gaps.values(), *(own.codes == own.gap_code for own in roles.factors.values())):
        empty &= gap
    return {"every variable": empty} if empty.any() else {}


def _gap_hint(source: Source, roles: Roles, gaps: dict[Hashable, Array], use: Use) -> str:
    """Point to imputation, if it would save many rows."""
    if use == "counts":
        return " If they are zeros, use .fillna(0)."
    if source.imputes or source.booleans_are_numbers or not gaps:
        return ""
    fillable, lost = np.zeros((2, len(source.index)), dtype=bool)
    for name, gap in gaps.items():
        if name in roles.numbers or name in roles.factors:
            fillable |= gap
        else:
            lost |= gap
    if (fillable | lost).mean() > _MANY_DROPPED and (fillable & ~lost).any():
        hint = ' To keep rows with gaps in their variables, use Biplot(data, missing="impute").'
        if any(name in roles.factors for name in gaps):
            hint += " A gap in a categorical column then becomes a level of its own."
        return hint
    return ""


def _complete_rows(
    index: pd.Index, gaps: dict[Hashable, Array], void: Array, use: Use, hint: str
) -> tuple[Array | slice, pd.Index]:
    """The rows to keep, and the labels of those with gaps."""
    incomplete = np.zeros(len(index), dtype=bool)
    for gap in gaps.values():
        incomplete |= gap
    keep = ~(incomplete | void)
    worst = listed(sorted(gaps, key=lambda name: -gaps[name].sum()), 4)
    fewest = 2 if use == "counts" else 3
    if keep.sum() < fewest:
        remedy = f"Fill the gaps in {worst}, or drop those columns.{hint}"
        raise BiplotError(
            f"Too few rows: the method needs {fewest} complete ones, and the data have "
            f"{keep.sum()}. {remedy if gaps else 'Add more rows.'}"
        )
    dropped = index[incomplete] if gaps else index[:0]
    if gaps:
        warn(
            f"Dropped {len(dropped):,} of {len(keep):,} rows for missing values in "
            f"{worst}: {listed(dropped, 4)}.{hint}"
        )
    return (slice(None) if keep.all() else np.flatnonzero(keep)), dropped


def _no_variables(roles: Roles, use: Use) -> str:
    found = ", ".join(f"{listed([name])} ({why})" for name, why in list(roles.left_out.items())[:6])
    found = f" Left out: {found}." if found else ""
    if use in ("numeric", "counts"):
        return (
            f"The data have no numeric column that varies.{found} For categorical "
            "columns use mca(), pco() or catpca(); for ca(), count them with pd.crosstab."
        )
    return f"The data have no column that varies.{found} Add variables."
