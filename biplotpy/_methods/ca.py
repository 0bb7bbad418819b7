"""Correspondence analysis."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Array
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._errors import BiplotError, listed, warn
from .._geometry.linear import row_squares, shares, signs
from .._geometry.tables import correspondence
from .._geometry.ties import settled, tied_runs
from .._input.frames import label_index
from .._input.matrices import check_not_negative
from .._input.new_rows import Rows, frame_numbers, new_frame, read_numbers
from .._input.source import Source
from .._input.table import Table, prepare
from . import ordination as common
from .abilities import Eigen, Geometry, Parts, Points
from .column_axes import ReadableColumns
from .ordination import Measured, Ordination, Placing
from .readers import no_axes
from .ties import tie_cautions

# The powers of the singular values on the rows and on the columns.
VARIANTS = {
    "principal": (1.0, 0.0),
    "standard": (0.0, 1.0),
    "symmetric": (0.5, 0.5),
    "classical": (1.0, 1.0),
}
_SHOWN = {
    "principal": "Pearson residuals, with the scale on the rows",
    "standard": "Pearson residuals, with the scale on the columns",
    "symmetric": "Pearson residuals, with the scale shared",
    "classical": "Rows and columns in principal coordinates",
}


def ca(
    source: Source, dims: tuple[int, ...], variant: str = "principal", lambda_scaling: bool = False
) -> Ordination:
    table = _read_counts(source)
    counts = table.values
    row_masses, column_masses = counts.sum(axis=1), counts.sum(axis=0)
    total = row_masses.sum()
    row_masses, column_masses = row_masses / total, column_masses / total
    left, singular, right = correspondence(counts / total)
    kept = common.available(dims, len(singular), "CA")
    ties = tied_runs(singular**2)
    for run in ties:
        if run.start <= max(kept):
            tied = slice(run.start, run.stop)
            vectors = right[:, tied] * np.sqrt(column_masses)[:, None]
            turn = vectors.T @ settled(singular[tied] ** 2, vectors, len(run))
            left[:, tied], right[:, tied] = left[:, tied] @ turn, right[:, tied] @ turn

    classical = variant == "classical"
    row_factor, column_factor = (singular[kept] ** power for power in VARIANTS[variant])
    row_roots = np.ones(1) if classical else np.sqrt(row_masses)[:, None]
    row_points = left[:, kept] * row_roots
    column_points = right[:, kept] * (1 if classical else np.sqrt(column_masses)[:, None])
    stretch = signs(row_points)
    if lambda_scaling:
        rows = row_squares(row_points * row_factor).mean()
        stretch *= (row_squares(column_points * column_factor).mean() / rows) ** 0.25
    row_factor, column_factor = row_factor * stretch, column_factor / stretch

    weight = 0 if classical else 1 / total
    to_rows = right[:, kept] * row_factor / singular[kept]
    to_columns = left[:, kept] * column_factor / singular[kept]
    principal = left[:, kept] * singular[kept]
    profiles = counts / counts.sum(axis=1, keepdims=True)
    explained = singular[kept] ** 2 / (singular @ singular)
    all_rows, all_columns, flip = left * singular, right * singular, np.sign(stretch)
    from_principal = singular ** (VARIANTS[variant][0] - 1) * abs(stretch[0])
    return Ordination(
        method="CA",
        table=replace(table, weights=counts.sum(axis=1)),
        dimensions=common.dimension_names("CA", kept),
        scores=row_points * row_factor,
        axes=no_axes(len(kept)),
        measure=partial(_measure, table, all_rows, all_columns, kept, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the inertia",
        space=Space((Euclidean(profiles, column_masses, np.sqrt(column_masses)),)),
        placing=Placing(partial(_read, table), partial(_place_rows, to_rows, weight), _profiles_of),
        columns=ReadableColumns(
            scores=column_points * column_factor,
            place=partial(_place_columns, to_columns, weight),
            fitted=partial(_fitted, counts, principal, right[:, kept]),
            reads_profiles=classical,
        ),
        notes=(f"{_SHOWN[variant]}{', lambda-scaled' if lambda_scaling else ''}.",),
        cautions=tie_cautions(ties, kept),
        eigen=Eigen(common.eigenvalue_series("CA", singular**2), explained),
        geometry=Geometry(profiles=Space((Euclidean(profiles, column_masses),))),
        parts=Parts(
            variables=Points(
                label_index(table.numeric),
                all_columns[:, kept] * flip,
                singular[kept] ** 2,
                column_masses,
                row_squares(all_columns),
            ),
            principal_rows=partial(np.multiply, principal, flip),
            components=partial(_components, all_rows, row_roots, from_principal),
        ),
    )


def _components(rows: Array, by_row: Array, by_dimension: Array, count: int) -> Array:
    return rows[:, :count] * by_row * by_dimension[:count]


def _read_counts(source: Source) -> Table:
    if source.scaled:
        raise BiplotError(
            "ca() weights counts by their margins, so scaled=True has no meaning for "
            "it. Leave it out."
        )
    table = prepare(source, "counts")
    text = [
        name
        for name in source.others
        if name in table.left_out and table.left_out[name] in ("text", "categorical")
    ]
    labels = text[:1] if text and source.others[text[0]].is_unique else []
    if wrong := text[len(labels) :]:
        raise BiplotError(
            f"ca() needs a table of counts, but {listed(wrong)} are not numbers. Build "
            "the table with pd.crosstab, or use mca() on the categorical columns."
        )
    if labels:
        warn(
            f"Left out {listed(labels)}, which looks like the row labels. Read the file "
            "with index_col=0, or use set_index."
        )
    check_not_negative(table.values, table.index, table.numeric, "Counts")
    if len(table.numeric) < 2:
        raise BiplotError("ca() needs two columns of counts or more. Use pd.crosstab.")
    counts = table.values
    has_margins = min(counts.shape) > 2 and all(
        np.allclose(side[-1], side[:-1].sum(axis=0), atol=0) for side in (counts, counts.T)
    )
    if has_margins:
        raise BiplotError(
            "The last row and column are the totals of the others. Drop them with .iloc[:-1, :-1]."
        )
    return table


def _read(table: Table, data: Any) -> Rows:
    frame = new_frame(data)
    rows = read_numbers(table.numeric, frame)
    unused = [name for name in frame.columns if table.left_out.get(name) == "all-zero"]
    if unseen := [name for name in unused if np.nan_to_num(frame_numbers(frame[[name]])).any()]:
        warn(
            f"The new rows have counts in {listed(unseen)}, where the fitted rows have none. "
            "They were placed by their other columns."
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


def _profiles_of(rows: Rows) -> Array:
    return rows.values / _totals(rows.values)


def _place(basis: Array, weight: float, counts: Array) -> Array:
    """The transition formula. All variants but the classical scale by root mass."""
    totals = _totals(counts)
    return counts / totals @ basis * (np.sqrt(totals * weight) if weight else 1)


def _place_rows(basis: Array, weight: float, rows: Rows) -> Array:
    return _place(basis, weight, rows.values)


def _place_columns(basis: Array, weight: float, columns: Array) -> Array:
    return _place(basis, weight, columns.T)


def _fitted(counts: Array, principal: Array, standard: Array) -> Array:
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    return expected * (1 + principal @ standard.T)


def _measure(
    table: Table, rows: Array, columns: Array, kept: list[int], quality: float
) -> Measured:
    by_row, by_column = (
        shares(row_squares(side[:, kept]), row_squares(side)) for side in (rows, columns)
    )
    return {
        "quality": quality,
        "row_predictivity": common.by_row(table, by_row),
        "column_predictivity": common.by_variable(table, by_column),
    }
