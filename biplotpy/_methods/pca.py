"""Principal component analysis."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Array, row_blocks
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._geometry import moments
from .._geometry.linear import principal_axes, row_squares, shares, signs
from .._geometry.ties import settled, tied_runs
from .._input.frames import label_index
from .._input.matrices import read_weights
from .._input.new_rows import read_new_rows
from .._input.source import Source
from .._input.table import Table, prepare
from . import ordination as common
from .abilities import Eigen, Geometry, Parts, Points, Subspace
from .ordination import Measured, Ordination, Placing
from .readers import table_axes
from .ties import tie_cautions


def pca(
    source: Source, dims: tuple[int, ...], correlation: bool = False, weights: Any = None
) -> Ordination:
    # About zero, a constant column is part of every row's length.
    table = prepare(
        replace(source, keeps_constants=not (source.center or source.scaled)),
        "numeric",
        weights=None if weights is None else read_weights(source, weights, "weights"),
        skip=[] if weights is None else [source.column_name(weights)],
    )
    return _fit_table(table, dims, source.center, correlation)


def _fit_table(
    table: Table, dims: Sequence[int], is_centered: bool, correlation: bool
) -> Ordination:
    values, scale, varies = table.counted_values, table.counted_scale, table.varies
    frequencies = moments.as_frequencies(table.weights)
    size = moments.observations(len(table), frequencies)
    mean = moments.mean(values, frequencies) if table.constants else table.mean
    center = mean if is_centered else np.zeros(len(scale))
    blocks = (
        moments.rooted((values[at] - center) / scale, frequencies, at)
        for at in row_blocks(*values.shape)
    )
    singular, rotation = principal_axes(blocks, len(scale))
    count = min(len(singular), len(table) - is_centered)
    kept = common.available(dims, count, "PCA")
    squares = singular[:count] ** 2
    plotted = settled(squares, rotation[:, :count], max(kept) + 1)[:, kept]

    stretch = np.sqrt(size - 1) / singular[kept] if correlation else np.ones(len(kept))
    scores = common.project(values, center, plotted * stretch / scale[:, None])
    stretch *= (flip := signs(scores))
    scores *= flip

    offsets = table.mean - center[varies]
    totals = table.deviation**2 * (size - 1) + size * offsets**2
    predictivity = shares(plotted[varies] ** 2 @ squares[kept], totals / table.scale**2, 0)
    slopes = (plotted[varies] / stretch).T * table.scale
    explained = squares[kept] / squares.sum()
    basis = plotted * stretch / scale[:, None]
    return Ordination(
        method="Correlation PCA" if correlation else "PCA",
        table=table,
        dimensions=common.dimension_names("PC", kept),
        scores=scores,
        axes=table_axes(table, center[varies], slopes, predictivity),
        measure=partial(_measure, table, center, plotted, predictivity, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the variance" if is_centered else "the sum of squares",
        space=Space((Euclidean(values, mean, scale),)),
        placing=Placing(
            partial(read_new_rows, table), partial(common.place_linearly, center, basis)
        ),
        notes=() if frequencies is None else ("Rows are weighted.",),
        cautions=tie_cautions(tied_runs(squares), kept),
        eigen=Eigen(common.eigenvalue_series("PC", squares / (size - 1)), explained),
        geometry=Geometry(hangs_on_units=True),
        subspace=Subspace(center, plotted, kept),
        parts=Parts(
            variables=Points(label_index(table.numeric), plotted[varies] / stretch, stretch**-2),
            principal_rows=partial(np.divide, scores, np.abs(stretch)),
            components=partial(_components, table, is_centered, correlation, count),
            is_centered=is_centered,
        ),
    )


def _components(table: Table, is_centered: bool, correlation: bool, most: int, count: int) -> Array:
    """Fitted anew, since the whole rotation of wide data is as large as they are."""
    return _fit_table(table, range(min(count, most)), is_centered, correlation).scores


def _measure(
    table: Table, center: Array, plotted: Array, predictivity: Array, quality: float
) -> Measured:
    shown, total = np.empty(len(table)), np.empty(len(table))
    for rows in row_blocks(*table.values.shape):
        block = (table.counted_values[rows] - center) / table.counted_scale
        shown[rows], total[rows] = row_squares(block @ plotted), row_squares(block)
    return {
        "quality": quality,
        "adequacy": common.by_variable(table, np.minimum(row_squares(plotted[table.varies]), 1)),
        "axis_predictivity": common.by_variable(table, predictivity),
        "sample_predictivity": common.by_row(table, shares(shown, total)),
        "reconstruction_error": max(1 - quality, 0),
    }
