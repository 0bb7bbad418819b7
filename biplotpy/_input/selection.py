"""Chooses from the source the columns that a method can use, and their complete rows."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import reduce
from itertools import compress

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, listed, warn
from .._linalg.sparse_rows import Matrix, SparseRows, as_dense
from .._options import check_working_copies
from .._statistics.noise import Shuffled
from .cleaning import totals
from .cleaning.column_roles import USUAL_NEEDS, Needs, Roles, Use, assign_roles, values_at
from .cleaning.non_measurements import warn_of_non_measurements
from .preparation import add_missing_levels, check_applicable, preparation_of
from .source import Resample, Source
from .table import Table
from .transformations import is_by_row

# Fourth powers of anything in this range stay inside float64.
_LARGEST, _SMALLEST_RANGE = 1e60, 1e-60
_LARGE_DROPPED_SHARE = 0.1
_MANY_CELLS = 2_000_000  # A smaller dense table takes too little memory to be worth a warning.
DISTANCES_AS_VARIABLES = (
    "The data look like a matrix of distances, but their columns were taken as "
    'variables. For distances, use pco("precomputed") or nmds("precomputed"), or give '
    'distance="precomputed" to rda().'
)
_Masks = dict[Hashable, Array]  # For each input with missing values, this marks their rows.


def prepare(
    source: Source,
    use: Use,
    needs: Needs = USUAL_NEEDS,
    *,
    weights: Array | None = None,
    lacking: Array | None = None,
    skip: Collection[Hashable] = (),
    as_levels: Collection[Hashable] = (),
    needs_variables: bool = True,
    empty_rows_expected: bool = False,
    takes_sparse: bool = False,
) -> Table:
    """Choose the columns, and then the rows that are complete in them.

    ``lacking`` marks the rows that have a missing value in another input of the method. With
    ``takes_sparse``, a sparse source stays sparse unless it is transformed or imputed.
    """
    if source.count is not None:
        raise BiplotError(
            "These data are a many-way table of counts. Use three_way(), or pass a "
            "table of rows by variables."
        )
    is_prepared = bool(source.transformation or source.imputes)
    resample = source if isinstance(source, Resample) else None
    noise = resample.noise if resample else None
    if is_prepared or noise or not takes_sparse:
        source = source.made_dense()
    roles = assign_roles(source, use, skip, as_levels, needs)
    if not all(isinstance(column, int) for column in roles.numbers.values()):
        # Numbers that were read from text are not in the sparse matrix.
        source = source.made_dense()
    if source.holds_distances and needs_variables:
        warn(DISTANCES_AS_VARIABLES)
    check_applicable(source, use, roles)
    values, low, high = _gather_numbers(source, roles)
    if resample is None:  # The first fit has made these checks for a resample.
        check_magnitudes(values, low, high, list(roles.numbers), source.index)
        totals.check_table(source, values, roles, use == "counts")
    if source.imputes:
        add_missing_levels(roles, set(as_levels) if use == "mixed" else set())
    # Constant columns are removed first, so that their missing values cost no rows. They are sought
    # again after rows have been dropped.
    values, low, high = _drop_constant(source, roles, values, low, high, use)
    missing = _missing_masks(source, roles, values, weights, lacking)
    weightless = np.zeros(len(values), dtype=bool) if weights is None else weights == 0
    if use == "counts" and roles.numbers:
        weightless = ~(values.filled_rows() if isinstance(values, SparseRows) else values.any(1))
    is_complete = _complete_rows(source, roles, missing, weightless, use)
    is_used = is_complete & ~weightless
    dropped = source.index[~is_complete] if missing else source.index[:0]
    if weightless.any() and not empty_rows_expected:
        reason = "all-zero" if use == "counts" else "zero-weight"
        warn(f"Dropped the {reason} rows {listed(source.index[weightless])}.")
        dropped = source.index[~is_used]
    rows: Array | slice = slice(None) if is_used.all() else np.flatnonzero(is_used)
    if resample is not None:
        rows = resample.rows[is_used[resample.rows]]
    if resample is not None and resample.weights is not None:
        weights = resample.weights[is_used[resample.rows]]
    elif weights is not None:
        weights = weights[rows]
    if not isinstance(rows, slice):
        values = _take_rows(values, rows)
        roles.factors = {name: factor.take(rows) for name, factor in roles.factors.items()}
        if noise is not None:
            has_profiles = use == "counts" or is_by_row(source.transformation)
            values, is_used = _shuffled(noise, roles, as_dense(values), has_profiles)
            rows, weights = rows[is_used], None if weights is None else weights[is_used]
        low, high = _extremes(values)
        values, low, high = _drop_constant(source, roles, values, low, high, use)
    preparation = None
    if is_prepared:
        preparation = preparation_of(source, roles, as_dense(values))
        values = preparation.of_fitted_rows(source.index[rows])
        low, high = _extremes(values)
        values, low, high = _drop_constant(source, roles, values, low, high, use, prepared=True)
    if needs_variables and not (roles.numbers or roles.factors):
        raise BiplotError(_no_variables_message(roles, use))
    with_constants = None
    if isinstance(values, np.ndarray):
        values.flags.writeable = False
    elif roles.constants:
        with_constants = _take_rows(_sparse_columns(source, roles.numbers | roles.constants), rows)
    used = roles.numbers.keys() | roles.factors.keys()
    table = Table(
        index=source.index[rows],
        rows=rows,
        variables=tuple(name for name in source.names if name in used),
        numeric=tuple(roles.numbers),
        matrix=values,
        low=low,
        high=high,
        factors=tuple(roles.factors.values()),
        classes=source.classes and source.classes.take(rows),
        groups=source.groups and source.groups.take(rows),
        weights=weights,
        scaled=source.scaled,
        dropped_rows=dropped,
        left_out=roles.left_out,
        constants=roles.constants,
        columns=tuple(name for name in source.names if name in used or name in roles.constants),
        preparation=preparation,
        with_constants=with_constants,
    )
    if resample is None:
        warn_of_non_measurements(source, table, roles, use == "counts")
    return table


def dense_copy(source: Source, call: str, copies: int) -> Source:
    """Make sparse data dense for a method that holds this many copies, and say so if that costs."""
    if isinstance(source.numbers, SparseRows):
        n_rows, n_columns = shape = source.numbers.shape
        remedy = "A plain pca() or ca() keeps the data sparse. For this method, use fewer columns"
        check_working_copies(shape, copies, call, remedy)
        if (cells := n_rows * n_columns) > _MANY_CELLS:
            warn(
                f"{call} made the sparse {n_rows:,} x {n_columns:,} matrix dense, and needs about "
                f"{8 * copies * cells / 1e6:,.0f} MB for its copies. {remedy} to save memory."
            )
    return source.made_dense()


def _shuffled(
    noise: Shuffled, roles: Roles, values: Array, has_profiles: bool
) -> tuple[Array, Array]:
    """Shuffle each variable by itself. Return the numbers, and a mask of the rows kept."""
    values, is_used = noise.numbers(values), np.ones(len(values), dtype=bool)
    if has_profiles:
        is_used &= (values > 0).any(axis=1)  # A row of zeros has no profile.
    for name, factor in roles.factors.items():
        codes = noise.codes(factor.codes)
        roles.factors[name] = replace(factor, codes=codes).take(is_used)
    return values[is_used], is_used


def _gather_numbers(source: Source, roles: Roles) -> tuple[Matrix, Array, Array]:
    """Return the numeric columns, their minima and their maxima. Adjacent ones are not copied."""
    columns = list(roles.numbers.values())
    positions = [column for column in columns if isinstance(column, int)]
    if isinstance(source.numbers, SparseRows):
        return _sparse_columns(source, roles.numbers), source.low[positions], source.high[positions]
    if columns and len(positions) == len(columns) == positions[-1] - positions[0] + 1:
        span = slice(positions[0], positions[-1] + 1)
        values, low, high = source.numbers[:, span], source.low[span], source.high[span]
        if not np.isnan(low).any():
            return values, low, high
    else:
        values = np.empty((len(source.index), len(columns)), order="F")
        for target, column in enumerate(columns):
            values[:, target] = values_at(source, column)
    return values, *_extremes(values)


def _extremes(values: Matrix) -> tuple[Array, Array]:
    if isinstance(values, SparseRows):
        return values.extremes()
    return np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)


def _take_rows(values: Matrix, rows: Array | slice) -> Matrix:
    if isinstance(rows, slice):
        return values
    if isinstance(values, SparseRows):
        return values.take(rows)
    return values.T.take(rows, axis=1).T


def _take_columns(values: Matrix, is_used: Array) -> Matrix:
    if isinstance(values, SparseRows):
        return values.without(columns=~is_used)
    return values if is_used.all() else values.T[is_used].T


def _sparse_columns(source: Source, names: Collection[Hashable]) -> Matrix:
    return _take_columns(source.numbers, np.array([name in names for name in source.position]))


def check_magnitudes(
    values: Matrix, low: Array, high: Array, names: list[Hashable], index: pd.Index
) -> None:
    for column in np.flatnonzero(np.maximum(-low, high) > _LARGEST):
        row = int(np.nanargmax(np.abs(values[:, column])))
        value = values[row][column]
        problem = "an infinite value" if np.isinf(value) else f"the huge value {value:g}"
        raise BiplotError(
            f"Column {listed([names[column]])} has {problem} in row {listed([index[row]])}. "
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
    """Remove constant columns from the variables. Some methods still count them in the fit."""
    if use == "counts":
        is_constant, reason = ~(np.maximum(-low, high) > 0), "all-zero"
    else:
        rounding = 8 * np.finfo(float).eps * np.maximum(-low, high)
        is_constant = ~(high - low > np.maximum(rounding, _SMALLEST_RANGE))
        reason = "constant"
    # What counts in a row's total, or in the fit, has to be transformed with the rest.
    if not prepared and is_by_row(source.transformation):
        is_constant &= np.isnan(low)
    elif not prepared and roles.needs.keeps_constants and (source.transformation or source.imputes):
        is_constant &= np.isnan(as_dense(values)).any(axis=0)
    names = list(compress(roles.numbers, is_constant.tolist()))
    names += [name for name, factor in roles.factors.items() if len(factor.levels) < 2]
    if not names or len(values) < 2:
        return values, low, high
    position = {name: column for column, name in enumerate(roles.numbers)}
    incomplete, may_have_missing = [], _may_have_missing(source, values)
    for name in names:
        roles.left_out[name] = reason
        if name in roles.factors:
            if roles.factors.pop(name).codes.min() < 0:
                incomplete.append(name)
            continue
        del roles.numbers[name]
        if may_have_missing and np.isnan(values[:, position[name]]).any():
            incomplete.append(name)
        elif roles.needs.keeps_constants:
            roles.constants[name] = float(low[position[name]])
            roles.left_out[name] = "constant: it counts in the fit, but has no axis"
    if dropped := [name for name in names if name not in roles.constants]:
        hint = ""
        if incomplete and use != "counts":
            hint = f" If the missing values in {listed(incomplete, 3)} mean absent, use .fillna."
        warn(f"Left out {counted(len(dropped), f'{reason} column')}: {listed(dropped)}.{hint}")
    return _take_columns(values, ~is_constant), low[~is_constant], high[~is_constant]


def _may_have_missing(source: Source, values: Matrix) -> bool:
    """Sparse data have no missing values, and a view of the source shows any in its minima."""
    if isinstance(values, SparseRows) or isinstance(source.numbers, SparseRows):
        return False
    return not np.may_share_memory(values, source.numbers) or bool(np.isnan(source.low).any())


def _missing_masks(
    source: Source, roles: Roles, values: Matrix, weights: Array | None, lacking: Array | None
) -> _Masks:
    names = list(roles.numbers)
    may_have_missing = _may_have_missing(source, values)
    suspects = np.flatnonzero(np.isnan(values.sum(axis=0))).tolist() if may_have_missing else []
    missing = {names[column]: np.isnan(values[:, column]) for column in suspects}
    if source.imputes:
        missing = _empty_rows(roles, missing)
    for factor in (*roles.factors.values(), source.classes):
        if factor is not None and factor.codes.min() < 0:
            missing[factor.name] = factor.codes < 0
    if weights is not None and np.isnan(weights).any():
        missing["weights"] = np.isnan(weights)
    if lacking is not None and lacking.any():
        missing["the method's own input"] = lacking
    return missing | source.missing_elsewhere


def _empty_rows(roles: Roles, missing: _Masks) -> _Masks:
    """Mark the rows without any value, which are the only ones that cannot be imputed."""
    if len(missing) < len(roles.numbers) or not (roles.numbers or roles.factors):
        return {}
    no_level = [factor.codes == factor.missing_code for factor in roles.factors.values()]
    empty = reduce(np.logical_and, [*missing.values(), *no_level])
    return {"every variable": empty} if empty.any() else {}


def _imputation_hint(source: Source, roles: Roles, missing: _Masks, use: Use) -> str:
    """Suggest imputation if it would save many rows."""
    if use == "counts":
        are_counts = missing.keys() & roles.numbers.keys()
        return " If the missing counts are zeros, use .fillna(0)." if are_counts else ""
    if source.imputes or roles.needs.booleans_are_numbers or not missing:
        return ""
    imputable, unusable = np.zeros((2, len(source.index)), dtype=bool)
    for name, mask in missing.items():
        if name in roles.numbers or name in roles.factors:
            imputable |= mask
        else:
            unusable |= mask
    if (imputable | unusable).mean() <= _LARGE_DROPPED_SHARE or not (imputable & ~unusable).any():
        return ""
    hint = (
        " To keep the rows that have missing values in their variables, use Biplot(data, "
        'missing="impute").'
    )
    if any(name in roles.factors for name in missing):
        hint += " The missing values of a categorical column then become a separate level."
    return hint


def _complete_rows(
    source: Source, roles: Roles, missing: _Masks, weightless: Array, use: Use
) -> Array:
    """Mark the rows without missing values, and check that enough of them have a weight."""
    incomplete = reduce(np.logical_or, missing.values(), np.zeros(len(weightless), dtype=bool))
    n_used, min_rows = np.count_nonzero(~(incomplete | weightless)), 2 if use == "counts" else 3
    worst = listed(sorted(missing, key=lambda name: -missing[name].sum()), 4)
    hint = _imputation_hint(source, roles, missing, use)
    if n_used < min_rows:
        remedy = f"Fill in the missing values in {worst}, or drop those columns.{hint}"
        raise BiplotError(
            f"Too few rows: the method needs {min_rows} complete ones, and the data have "
            f"{n_used}. {remedy if missing else 'Add more rows.'}"
        )
    if missing:
        warn(
            f"Dropped {incomplete.sum():,} of {len(incomplete):,} rows for missing values in "
            f"{worst}: {listed(source.index[incomplete], 4)}.{hint}"
        )
    return ~incomplete


def _no_variables_message(roles: Roles, use: Use) -> str:
    reasons = [f"{listed([name])} ({reason})" for name, reason in roles.left_out.items()]
    left_out = f" Left out: {', '.join(reasons[:6])}." if reasons else ""
    if use in ("numeric", "counts"):
        return (
            f"The data have no numeric column that varies.{left_out} For categorical "
            "columns use mca(), pco() or catpca(); for ca(), count them with pd.crosstab."
        )
    return f"The data have no column that varies.{left_out} Add variables."
