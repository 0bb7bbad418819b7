"""Correspondence analysis."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, listed, warn
from ..._input import Source, Table, label_index
from ..._input.matrices import check_not_negative
from ..._input.new_rows import Rows, frame_numbers, new_frame, read_numbers
from ..._input.selection import prepare
from ..._linalg.linear import row_squares, shares, signs
from ..._linalg.principal_axes import Standardized
from ..._linalg.sparse_rows import Matrix, SparseRows
from ..._linalg.ties import tied_runs
from ..._methods.abilities import InertiaDecomposition, PointCoordinates, SpaceProperties
from ..._methods.axes_and_levels import no_axes
from ..._methods.column_axes import ReadableColumns
from ..._methods.dimensions import available_dims, dimension_names, eigen_of, tie_cautions
from ..._methods.family import Family, Words
from ..._methods.ordination import MeasureDict, NewRowMapping, Ordination, by_row, by_variable
from ..._options import check_dense
from .notes import IndependenceNotes

# The powers of the singular values on the rows and on the columns.
VARIANTS = {
    "principal": (1.0, 0.0),
    "standard": (0.0, 1.0),
    "symmetric": (0.5, 0.5),
    "classical": (1.0, 1.0),
}
_VARIANT_NOTES = {
    "principal": "Pearson residuals, with the rows scaled by the singular values",
    "standard": "Pearson residuals, with the columns scaled by the singular values",
    "symmetric": "Pearson residuals, scaled equally for rows and columns",
    "classical": "Rows and columns in principal coordinates",
}
_RESIDUALS = (
    "The biplot shows which counts are higher or lower than you would expect if rows and "
    "columns were independent (the Pearson residuals)."
)
_VARIANT_DETAILS = {
    "principal": f"{_RESIDUALS} You can compare distances between rows, but not between columns",
    "standard": f"{_RESIDUALS} You can compare distances between columns, but not between rows",
    "symmetric": f"{_RESIDUALS} Rows and columns share the singular values equally",
    "classical": "Both the rows and the columns are drawn in principal coordinates",
}
_LAMBDA_DETAIL = "The rows and the columns are rescaled to have the same spread (lambda scaling)."


def ca(
    source: Source, dims: tuple[int, ...], variant: str = "principal", lambda_scaling: bool = False
) -> Ordination:
    table = read_counts(source, "ca()")
    counts = table.matrix
    row_totals, column_totals = np.asarray(table.weights), counts.sum(axis=0)
    total = row_totals.sum()
    row_masses, column_masses = row_totals / total, column_totals / total
    roots = np.sqrt(column_masses)
    if isinstance(counts, SparseRows):
        profiles: Matrix = counts.divided(row_totals)
    else:
        profiles = counts / row_totals[:, None]
    # The singular values lie in [0, 1], so their floor is a relative one.
    matrix = Standardized(profiles, column_masses, roots, row_masses, min(counts.shape) - 1, 1e-10)
    decomposition = matrix.principal(max(dims) + 1)
    kept = available_dims(dims, decomposition.rotation.shape[1], "CA")
    singular = np.sqrt(decomposition.squared_singular[kept])
    rotation = decomposition.rotation[:, kept]
    principal = matrix.scores(decomposition, rotation)
    left, right = principal / singular, rotation / roots[:, None]

    classical = variant == "classical"
    row_factor, column_factor = (singular**power for power in VARIANTS[variant])
    row_roots = np.ones(1) if classical else np.sqrt(row_masses)[:, None]
    row_points = left * row_roots
    column_points = right * (1 if classical else roots[:, None])
    # The rows are multiplied by the balance and the columns divided by it, so their product stays.
    balance = signs(row_points)
    if lambda_scaling:
        row_spread = row_squares(row_points * row_factor).mean()
        balance *= (row_squares(column_points * column_factor).mean() / row_spread) ** 0.25
    row_factor, column_factor = row_factor * balance, column_factor / balance

    unit_mass = 0 if classical else 1 / total
    to_rows = right * row_factor / singular
    to_columns = left * column_factor / singular
    explained, flip = singular**2 / decomposition.total, np.sign(balance)
    columns = PointCoordinates(
        label_index(table.numeric),
        right * singular * flip,
        singular**2,
        column_masses,
        matrix.column_squares / column_masses,
    )
    scaling = f"{_VARIANT_NOTES[variant]}{', lambda-scaled' if lambda_scaling else ''}."
    return Ordination(
        method="CA",
        table=table,
        dimensions=dimension_names("CA", kept),
        scores=row_points * row_factor,
        axes=no_axes(len(kept)),
        measure=partial(_measure, table, matrix, principal, columns, rotation),
        quality=float(explained.sum()),
        quality_of="the inertia",
        space=Space((Euclidean(profiles, column_masses, roots),)),
        placing=NewRowMapping(
            partial(read_new_counts, table), partial(_place_rows, to_rows, unit_mass), profiles_of
        ),
        family=Family(
            Words(row="row", column="column"),
            layers=(IndependenceNotes(inertia=decomposition.total),),
            tables=("independence",),
        ),
        columns=ReadableColumns(
            scores=column_points * column_factor,
            place=partial(place_columns, to_columns, unit_mass),
            fitted=partial(fitted_counts, counts, principal, right),
            reads_profiles=classical,
        ),
        notes=(scaling,),
        description="The table was displayed by correspondence analysis (CA; Greenacre 2017), and "
        f"its independence was tested by chi-squared. Scaling: {scaling}",
        details=(f"{_VARIANT_DETAILS[variant]}.", *([_LAMBDA_DETAIL] if lambda_scaling else [])),
        cautions=tie_cautions(tied_runs(decomposition.squared_singular), kept),
        eigen=eigen_of(matrix, decomposition, kept, "CA"),
        geometry=SpaceProperties(profiles=Space((Euclidean(profiles, column_masses),))),
        parts=InertiaDecomposition(
            variables=columns,
            principal_rows=partial(np.multiply, principal, flip),
            components=partial(
                _components, matrix, row_roots * abs(balance[0]), VARIANTS[variant][0]
            ),
        ),
    )


def _components(matrix: Standardized, row_factors: Array, power: float, count: int) -> Array:
    decomposition = matrix.principal(count)
    by_dimension = np.sqrt(decomposition.squared_singular[:count]) ** (power - 1)
    return matrix.scores(decomposition, decomposition.rotation) * row_factors * by_dimension


def read_counts(source: Source, call: str) -> Table:
    """Read a table of counts, whose rows are weighted by their totals."""
    if source.scaled:
        raise BiplotError(
            f"{call} weights the counts by their row and column totals, so scaling has no "
            f"meaning for it. Leave out scaled={source.scaled!r}."
        )
    table = prepare(source, "counts", takes_sparse=True)
    text = [name for name in source.others if table.left_out.get(name) in ("text", "categorical")]
    labels = text[:1] if text and source.others[text[0]].is_unique else []
    if not_numbers := text[len(labels) :]:
        raise BiplotError(
            f"{call} needs a table of counts, but {listed(not_numbers)} are not numbers. Drop "
            "them, build the table with pd.crosstab, or use mca() on the categorical columns."
        )
    if labels:
        warn(
            f"Left out {listed(labels)}, which looks like the row labels. Read the file "
            "with index_col=0, or use set_index."
        )
    for j in np.flatnonzero(table.low < 0)[:1]:
        check_not_negative(table.matrix[:, j][:, None], table.index, [table.numeric[j]], "Counts")
    if len(table.numeric) < 2:
        raise BiplotError(
            f"{call} needs two columns of counts or more. Make them with pd.crosstab."
        )
    counts = table.matrix
    row_totals = counts.sum(axis=1)
    has_margins = (
        min(counts.shape) > 2
        and np.allclose(counts[:, -1], row_totals - counts[:, -1], atol=0)
        and np.allclose(counts[-1], counts.sum(axis=0) - counts[-1], atol=0)
    )
    if has_margins:
        raise BiplotError(
            "The last row and column are the totals of the others. Drop them with .iloc[:-1, :-1]."
        )
    return replace(table, weights=row_totals)


def read_new_counts(table: Table, data: Any) -> Rows:
    frame = new_frame(data)
    rows = read_numbers(table.numeric, frame)
    unused = [name for name in frame.columns if table.left_out.get(name) == "all-zero"]
    if unseen := [name for name in unused if np.nan_to_num(frame_numbers(frame[[name]])).any()]:
        warn(
            f"The new rows have counts in {listed(unseen)}, where the fitted rows have none. "
            "The new rows were placed using only the other columns."
        )
    check_not_negative(rows.values, rows.index, table.numeric, "Counts")
    return rows


def _totals(counts: Array) -> Array:
    totals = counts.sum(axis=1, keepdims=True)
    if counts.min() < 0 or not totals.all():
        raise BiplotError(
            "A new row or column has a negative count or only zeros, so it has no "
            "profile. Correct or drop it."
        )
    return totals


def profiles_of(rows: Rows) -> Array:
    return rows.values / _totals(rows.values)


def place_columns(basis: Array, weight: float, columns: Array) -> Array:
    """Apply the transition formula. All variants but the classical one scale by root mass."""
    totals = _totals(columns.T)
    return columns.T / totals @ basis * (np.sqrt(totals * weight) if weight else 1)


def _place_rows(basis: Array, weight: float, rows: Rows) -> Array:
    return place_columns(basis, weight, rows.values.T)


def fitted_counts(counts: Matrix, principal: Array, standard: Array) -> Array:
    if isinstance(counts, SparseRows):
        check_dense(counts.shape)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return expected * (1 + principal @ standard.T)


def _measure(
    table: Table, matrix: Standardized, principal: Array, columns: PointCoordinates, rotation: Array
) -> MeasureDict:
    assert columns.lengths is not None
    of_rows = shares(row_squares(principal), matrix.row_squares())
    of_columns = shares(row_squares(columns.coordinates), columns.lengths)
    return {
        "adequacy": by_variable(table, np.minimum(row_squares(rotation), 1)),
        "row_predictivity": by_row(table, of_rows),
        "column_predictivity": by_variable(table, of_columns),
    }
