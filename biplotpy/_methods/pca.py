"""Principal component analysis."""

from functools import partial

import numpy as np

from .._arrays import Array, row_blocks
from .._distances.space import Space
from .._distances.terms import Euclidean
from .._geometry.linear import principal_axes, row_squares, shares, signs
from .._input.new_rows import read_new_rows
from .._input.source import Source
from .._input.table import Table, prepare
from . import ordination as common
from .ordination import Measured, Ordination, Placing
from .readers import table_axes


def pca(source: Source, dims: tuple[int, ...], correlation: bool = False) -> Ordination:
    table = prepare(source, "numeric")
    center = table.mean if source.center else np.zeros(len(table.numeric))
    scale = table.scale
    blocks = ((table.values[at] - center) / scale for at in row_blocks(*table.values.shape))
    singular, rotation = principal_axes(blocks, len(scale))
    count = min(len(singular), len(table) - source.center)
    kept = common.available(dims, count, "PCA")
    squares, plotted = singular[:count] ** 2, rotation[:, kept]

    stretch = np.sqrt(len(table) - 1) / singular[kept] if correlation else np.ones(len(kept))
    scores = common.project(table.values, center, plotted * stretch / scale[:, None])
    stretch *= (flip := signs(scores))
    scores *= flip

    totals = table.deviation**2 * (len(table) - 1) + len(table) * (table.mean - center) ** 2
    predictivity = shares(plotted**2 @ squares[kept], totals / scale**2, 0)
    explained = squares[kept] / squares.sum()
    basis = plotted * stretch / scale[:, None]
    return Ordination(
        method="Correlation PCA" if correlation else "PCA",
        table=table,
        dimensions=common.dimension_names("PC", kept),
        scores=scores,
        axes=table_axes(table, center, (plotted / stretch).T * scale, predictivity),
        measure=partial(_measure, table, center, plotted, predictivity, explained.sum()),
        quality=float(explained.sum()),
        quality_of="the variance" if source.center else "the sum of squares",
        space=Space((Euclidean(table.values, table.mean, scale),)),
        placing=Placing(
            partial(read_new_rows, table), partial(common.place_linearly, center, basis)
        ),
        eigenvalues=common.eigenvalue_series("PC", squares / (len(table) - 1)),
        shares=explained,
        hangs_on_units=True,
    )


def _measure(
    table: Table, center: Array, plotted: Array, predictivity: Array, quality: float
) -> Measured:
    shown, total = np.empty(len(table)), np.empty(len(table))
    for rows in row_blocks(*table.values.shape):
        block = (table.values[rows] - center) / table.scale
        shown[rows], total[rows] = row_squares(block @ plotted), row_squares(block)
    return {
        "quality": quality,
        "adequacy": common.by_variable(table, np.minimum(row_squares(plotted), 1)),
        "axis_predictivity": common.by_variable(table, predictivity),
        "sample_predictivity": common.by_row(table, shares(shown, total)),
        "reconstruction_error": max(1 - quality, 0),
    }
