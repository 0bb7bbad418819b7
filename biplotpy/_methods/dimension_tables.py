"""Correlations, contributions and cos²: a column for each dimension of the picture."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._input.frames import label_index
from .._linalg.linear import row_squares, shares
from .._linalg.sparse_rows import Matrix, SparseRows
from .abilities import Points
from .ordination import Measured, Ordination, variable_order

Recipe = Callable[[], pd.DataFrame | pd.Series]


def recipes(fit: Ordination, measured: Callable[[], Measured]) -> dict[str, Recipe | str]:
    """For each table of a fit as it is pictured, how to make it or why there is none."""
    found = dict([*_of_variables(fit), *_of_samples(fit, measured)])
    adjusted = fit.parts.adjusted
    found["adjusted_inertia"] = (
        adjusted if isinstance(adjusted, str) else partial(_turned, fit, adjusted)
    )
    return found


def _of_variables(fit: Ordination) -> Iterator[tuple[str, Recipe | str]]:
    points = fit.parts.variables
    if points is not None and points.lengths is not None:
        yield "correlations", partial(_point_cosines, fit, points, points.lengths)
        yield "cos2", partial(_squared, partial(_point_cosines, fit, points, points.lengths))
    elif fit.table.numeric or fit.parts.quantified is not None:
        yield "correlations", partial(_variable_cosines, fit, True)
        yield "cos2", partial(_squared, partial(_variable_cosines, fit, fit.parts.is_centered))
    else:
        yield "correlations", "it has no numeric variables"
        yield "cos2", "it has no numeric variables, and no levels in principal coordinates"
    if points is not None:
        yield "contributions", partial(_contributions, fit, points)
    elif fit.table.numeric:
        reason = "its dimensions do not split into a share for each variable"
        yield "contributions", f"{reason}, so judge the variables by their correlations"
    else:
        yield "contributions", "its dimensions do not split into a share for each variable"


def _of_samples(
    fit: Ordination, measured: Callable[[], Measured]
) -> Iterator[tuple[str, Recipe | str]]:
    if fit.eigen is None:
        reason = "its map is not a projection of the samples on their principal dimensions"
        yield from (("sample_contributions", reason), ("sample_cos2", reason))
        return
    if fit.shows_means:
        yield "sample_contributions", "the class means make its dimensions, not the samples"
    else:
        yield "sample_contributions", partial(_sample_contributions, fit)
    yield "sample_cos2", partial(_sample_cos2, fit, measured)


def _frame(fit: Ordination, values: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, index.copy(), list(fit.dimensions))


def _squared(recipe: Recipe) -> pd.DataFrame | pd.Series:
    return recipe() ** 2


def _turned(fit: Ordination, inertias: Array) -> pd.Series:
    """The inertia along each dimension of the picture, from that along the principal ones."""
    return pd.Series(inertias @ fit.in_view(np.eye(fit.rank)) ** 2, list(fit.dimensions))


def _cosines(products: Array, squares: Array) -> Array:
    """Products over the roots of squares. What has no length has no angle, and gets 0."""
    found = np.divide(products, np.sqrt(squares), out=np.zeros(products.shape), where=squares > 0)
    return np.clip(found, -1, 1)


def _point_cosines(fit: Ordination, points: Points, lengths: Array) -> pd.DataFrame:
    lengths = np.where(lengths > 1e-20 * lengths.max(), lengths, 0)
    return _frame(fit, _cosines(fit.in_view(points.coordinates), lengths[:, None]), points.index)


def _variable_cosines(fit: Ordination, is_centered: bool) -> pd.DataFrame:
    """About the means these are correlations."""
    table, masses, quantified = fit.table, fit.table.masses, fit.parts.quantified
    values = table.matrix if quantified is None else quantified
    center = masses @ values if is_centered else np.zeros(values.shape[1])
    scores = fit.scores - masses @ fit.scores if is_centered else fit.scores
    products, squares = _moments(values, center, scores * masses[:, None], masses)
    spreads = masses @ scores**2
    spreads[spreads <= 1e-26 * (masses @ fit.scores**2)] = 0
    cosines = _cosines(products, np.outer(squares, spreads))
    if quantified is None:
        return _frame(fit, cosines, label_index(table.numeric))
    return _frame(fit, cosines[variable_order(table)], label_index(table.variables))


def _moments(values: Matrix, center: Array, weighted: Array, masses: Array) -> tuple[Array, Array]:
    """Each centred column's products with the weighted scores, and its weighted squares."""
    if isinstance(values, SparseRows):
        squares = values.column_squares(center, masses)
        if (center**2 <= 1e6 * squares).all():  # so that centring afterwards loses little
            products = values.transposed_times(weighted)
            return products - np.outer(center, weighted.sum(axis=0)), squares
    products, squares = np.zeros((values.shape[1], weighted.shape[1])), np.zeros(values.shape[1])
    for rows in row_blocks(*values.shape):
        block = values[rows] - center
        products += block.T @ weighted[rows]
        squares += masses[rows] @ block**2
    return products, squares


def _contributions(fit: Ordination, points: Points) -> pd.DataFrame:
    parts = np.reshape(points.masses, (-1, 1)) * fit.in_view(points.coordinates) ** 2
    found = parts / _turned(fit, points.inertias).to_numpy()
    return _frame(fit, np.minimum(found, 1), points.index)


def _principal_rows(fit: Ordination) -> Array:
    find = fit.parts.principal_rows
    return fit.scores if find is None else fit.in_view(find())


def _sample_contributions(fit: Ordination) -> pd.DataFrame:
    # Like its variables, the samples of a correlation PCA count as they are drawn.
    rows = fit.scores if fit.axes.names and not fit.columns else _principal_rows(fit)
    parts = fit.table.masses[:, None] * rows**2
    return _frame(fit, parts / parts.sum(axis=0), fit.table.index)


def _sample_cos2(fit: Ordination, measured: Callable[[], Measured]) -> pd.DataFrame:
    """Split the share of each sample that the picture holds over its dimensions."""
    rows = _principal_rows(fit)
    shown = row_squares(rows)
    found = measured()
    held = found.get("sample_predictivity", found.get("row_predictivity"))
    if held is None:
        held = shares(shown, fit.space.squares_about(fit.table.masses))
    is_off_center = shown > 1e-20 * shown.max()
    factor = np.divide(np.asarray(held), shown, out=np.zeros(len(rows)), where=is_off_center)
    return _frame(fit, np.minimum(rows**2 * factor[:, None], 1), fit.table.index)
