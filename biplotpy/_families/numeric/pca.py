"""Principal component analysis."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._input import Source, Table, label_index
from ..._input.cleaning.column_roles import Needs
from ..._input.cleaning.long_tables import warn_of_long_table
from ..._input.matrices import read_weights
from ..._input.selection import prepare
from ..._input.source import Resample
from ..._linalg import moments
from ..._linalg.linear import row_squares, shares, signs
from ..._linalg.principal_axes import Standardized
from ..._linalg.ties import tied_runs
from ..._methods.abilities import InertiaDecomposition, PointCoordinates, SpaceProperties, Subspace
from ..._methods.axes_and_levels import table_axes
from ..._methods.dimensions import available_dims, dimension_names, eigen_of, tie_cautions
from ..._methods.ordination import MeasureDict, Ordination, by_row, by_variable
from ..._methods.projection import linear_mapping


def pca(
    source: Source, dims: tuple[int, ...], correlation: bool = False, weights: Any = None
) -> Ordination:
    """Fit a PCA biplot on the dimensions ``dims``, which count from 0.

    ``correlation`` asks for the correlation biplot: the scores get unit variance, and the variables
    carry the singular values instead. It does not choose the PCA of the correlation matrix, which
    ``source.scaled`` does.
    """
    # Without centring, a constant column adds to the sum of squares that is decomposed, so it must
    # stay. If the columns are to be scaled, it cannot, since its standard deviation is 0.
    table = prepare(
        source,
        "numeric",
        Needs(keeps_constants=not (source.center or source.scaled), compares="squares"),
        weights=None if weights is None else read_weights(source, weights, "weights"),
        takes_sparse=True,
        skip=[] if weights is None else [source.column_name(weights)],
    )
    if not isinstance(source, Resample):
        warn_of_long_table(source, table)
    fit = pca_of_table(table, dims, source.center, "PCA", "PC", None if correlation else 1)
    text = "The data were displayed in a biplot (Gabriel 1971) of their principal components (PCA)"
    if correlation:
        text += ", with scores of unit variance (the correlation biplot)"
    method = "Correlation PCA" if correlation else "PCA"
    return replace(fit, method=method, description=f"{text}.")


def pca_of_table(
    table: Table,
    dims: tuple[int, ...],
    is_centered: bool,
    method: str,
    prefix: str,
    power: float | None,
    rises_to_the_right: bool = False,
) -> Ordination:
    """The scores carry this ``power`` of the singular values. With None, they get unit variance.

    With ``rises_to_the_right``, the sum of the variables increases along the first component.
    """
    varies, n_samples = table.is_varying, table.n_observations
    values, scale = table.matrix_with_constants, table.scale_with_constants
    mean = moments.mean(values, table.frequencies) if table.constants else table.mean
    center = mean if is_centered else np.zeros(len(scale))
    max_rank = min(len(table) - is_centered, len(scale))
    matrix = Standardized(values, center, scale, table.frequencies, max_rank)
    # The dims count from 0, so max(dims) + 1 components include every requested one.
    principal = matrix.principal(max(dims) + 1)
    kept = available_dims(dims, principal.rotation.shape[1], method)
    squared_singular, loadings = principal.squared_singular[kept], principal.rotation[:, kept]

    score_scale = _score_scale(squared_singular, n_samples - 1, power)
    scores = matrix.scores(principal, loadings * score_scale)
    flip = signs(scores)
    if rises_to_the_right and 0 in kept:
        flip[kept.index(0)] = -1 if loadings[:, kept.index(0)].sum() < 0 else 1
    scores *= flip
    # The variables are divided by what multiplies the scores, which preserves their product.
    variable_points = loadings[varies] / (score_scale * flip)

    reproduced_ss = loadings[varies] ** 2 @ squared_singular
    predictivity = shares(reproduced_ss, matrix.column_squares[varies], 0)
    quality = float((squared_singular / principal.total).sum())
    unscale_scores = partial(np.divide, scores, score_scale)
    return Ordination(
        method=method,
        table=table,
        dimensions=dimension_names(prefix, kept),
        scores=scores,
        axes=table_axes(table, center[varies], variable_points.T * table.scale, predictivity),
        measure=partial(_measure, table, matrix, loadings, unscale_scores, predictivity, quality),
        quality=quality,
        quality_of="the variance" if is_centered else "the sum of squares",
        space=Space((Euclidean(values, mean, scale),)),
        placing=linear_mapping(table, center, loadings * score_scale * flip / scale[:, None]),
        notes=() if table.weights is None else ("Rows are weighted.",),
        details=() if table.weights is None else ("The rows are weighted.",),
        cautions=tie_cautions(tied_runs(principal.squared_singular), kept),
        eigen=eigen_of(matrix, principal, kept, prefix, n_samples - 1),
        geometry=SpaceProperties(depends_on_units=True),
        subspace=Subspace(center, loadings, kept),
        parts=InertiaDecomposition(
            variables=PointCoordinates(
                label_index(table.numeric), variable_points, score_scale**-2
            ),
            principal_rows=unscale_scores,
            components=partial(_components, matrix, n_samples - 1, power),
            is_centered=is_centered,
        ),
    )


def _score_scale(squared_singular: Array, df: int, power: float | None) -> Array:
    """What multiplies the principal components to give the scores."""
    return np.sqrt(df / squared_singular if power is None else squared_singular ** (power - 1))


def _components(matrix: Standardized, df: int, power: float | None, count: int) -> Array:
    """Return the scores on the first ``count`` components.

    The table is decomposed again, since all the loadings of wide data are too large to keep.
    """
    principal = matrix.principal(count)
    scores = matrix.scores(principal, principal.rotation)
    return scores * _score_scale(principal.squared_singular[:count], df, power)


def _measure(
    table: Table,
    matrix: Standardized,
    loadings: Array,
    unscale_scores: Callable[[], Array],
    predictivity: Array,
    quality: float,
) -> MeasureDict:
    """Return the measures of fit, other than the quality."""
    in_plot, total = row_squares(unscale_scores()), matrix.row_squares()
    return {
        "adequacy": by_variable(table, np.minimum(row_squares(loadings[table.is_varying]), 1)),
        "axis_predictivity": by_variable(table, predictivity),
        "sample_predictivity": by_row(table, shares(in_plot, total)),
        "reconstruction_error": max(1 - quality, 0),
    }
