"""Principal component analysis."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Array
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._input.frames import label_index
from .._input.matrices import read_weights
from .._input.new_rows import read_new_rows
from .._input.selection import prepare
from .._input.source import Source
from .._input.table import Table
from .._linalg import moments
from .._linalg.linear import row_squares, shares, signs
from .._linalg.principal_axes import Standardized
from .._linalg.ties import tied_runs
from .dimensions import available_dims, dimension_names, eigen_of, tie_cautions
from .optional_results import InertiaDecomposition, PointCoordinates, SpaceProperties, Subspace
from .ordination import MeasureDict, NewRowMapping, Ordination, by_row, by_variable
from .predictors import table_axes
from .projection import place_linearly


def pca(
    source: Source, dims: tuple[int, ...], correlation: bool = False, weights: Any = None
) -> Ordination:
    # Without centring, a constant column is part of every row's length.
    table = prepare(
        replace(source, keeps_constants=not (source.center or source.scaled), compares="squares"),
        "numeric",
        weights=None if weights is None else read_weights(source, weights, "weights"),
        takes_sparse=True,
        skip=[] if weights is None else [source.column_name(weights)],
    )
    is_centered = source.center
    matrix, varies, n_samples = (
        _standardized(table, is_centered),
        table.varies,
        table.n_observations,
    )
    center, scale = matrix.center, matrix.scale
    principal = matrix.principal(max(dims) + 1)
    kept = available_dims(dims, principal.rotation.shape[1], "PCA")
    squares, plotted = principal.squares[kept], principal.rotation[:, kept]

    stretch = np.sqrt((n_samples - 1) / squares) if correlation else np.ones(len(kept))
    scores = matrix.scores(principal, plotted * stretch)
    stretch *= (flip := signs(scores))
    scores *= flip

    predictivity = shares(plotted[varies] ** 2 @ squares, matrix.column_squares[varies], 0)
    slopes = (plotted[varies] / stretch).T * table.scale
    explained = squares / principal.total
    basis = plotted * stretch / scale[:, None]
    rows = partial(np.divide, scores, np.abs(stretch))
    return Ordination(
        method="Correlation PCA" if correlation else "PCA",
        table=table,
        dimensions=dimension_names("PC", kept),
        scores=scores,
        axes=table_axes(table, center[varies], slopes, predictivity),
        measure=partial(_measure, table, matrix, plotted, rows, predictivity, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the variance" if is_centered else "the sum of squares",
        space=Space((Euclidean(matrix.values, _mean(table), scale),)),
        placing=NewRowMapping(
            partial(read_new_rows, table), partial(place_linearly, center, basis)
        ),
        notes=() if table.weights is None else ("Rows are weighted.",),
        details=() if table.weights is None else ("The rows are weighted.",),
        cautions=tie_cautions(tied_runs(principal.squares), kept),
        eigen=eigen_of(matrix, principal, kept, "PC", n_samples - 1),
        geometry=SpaceProperties(depends_on_units=True),
        subspace=Subspace(center, plotted, kept),
        parts=InertiaDecomposition(
            variables=PointCoordinates(
                label_index(table.numeric), plotted[varies] / stretch, stretch**-2
            ),
            principal_rows=rows,
            components=partial(_components, matrix, n_samples - 1 if correlation else None),
            is_centered=is_centered,
        ),
    )


def _mean(table: Table) -> Array:
    return (
        moments.mean(table.matrix_with_constants, table.frequencies)
        if table.constants
        else table.mean
    )


def _standardized(table: Table, is_centered: bool) -> Standardized:
    values, scale = table.matrix_with_constants, table.scale_with_constants
    center = _mean(table) if is_centered else np.zeros(len(scale))
    rank = min(len(table) - is_centered, len(scale))
    return Standardized(values, center, scale, table.frequencies, rank)


def _components(matrix: Standardized, df: int | None, count: int) -> Array:
    """Decompose again, since the whole rotation of wide data is too large to keep."""
    principal = matrix.principal(count)
    scores = matrix.scores(principal, principal.rotation)
    return scores if df is None else scores * np.sqrt(df / principal.squares[:count])


def _measure(
    table: Table,
    matrix: Standardized,
    plotted: Array,
    principal_rows: Callable[[], Array],
    predictivity: Array,
    quality: float,
) -> MeasureDict:
    shown, total = row_squares(principal_rows()), matrix.row_squares()
    return {
        "adequacy": by_variable(table, np.minimum(row_squares(plotted[table.varies]), 1)),
        "axis_predictivity": by_variable(table, predictivity),
        "sample_predictivity": by_row(table, shares(shown, total)),
        "reconstruction_error": max(1 - quality, 0),
    }
