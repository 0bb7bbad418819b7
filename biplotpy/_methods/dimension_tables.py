"""Tables of correlations, contributions and cos², with a column for each plotted dimension."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._input import label_index
from .._linalg.linear import row_squares, shares
from .._linalg.sparse_rows import Matrix, SparseRows
from .abilities import PointCoordinates
from .ordination import MeasureDict, Ordination, variable_order

TableMaker = Callable[[], pd.DataFrame | pd.Series]
_ZERO_SQUARE = 1e-20  # A squared length below this share of the largest is rounding.


def recipes(fit: Ordination, measured: Callable[[], MeasureDict]) -> dict[str, TableMaker | str]:
    """Return for each table a function that makes it, or the reason why there is none."""
    by_name = dict([*_variable_recipes(fit), *_sample_recipes(fit, measured)])
    adjusted = fit.parts.adjusted
    by_name["adjusted_inertia"] = (
        adjusted if isinstance(adjusted, str) else partial(_rotated_inertias, fit, adjusted)
    )
    return by_name


def _variable_recipes(fit: Ordination) -> Iterator[tuple[str, TableMaker | str]]:
    points = fit.parts.variables
    if points is not None and points.lengths is not None:
        yield "correlations", partial(_point_cosines, fit, points, points.lengths)
        yield "cos2", partial(_square_table, partial(_point_cosines, fit, points, points.lengths))
    elif fit.table.numeric or fit.parts.quantified is not None:
        yield "correlations", partial(_variable_cosines, fit, True)
        yield "cos2", partial(_square_table, partial(_variable_cosines, fit, fit.parts.is_centered))
    else:
        yield "correlations", "it has no numeric variables"
        yield "cos2", "it has no numeric variables, and no levels in principal coordinates"
    if points is not None:
        yield "contributions", partial(_contributions, fit, points)
    else:
        remedy = ", so judge the variables by their correlations" if fit.table.numeric else ""
        yield "contributions", f"its dimensions do not split into a share for each variable{remedy}"


def _sample_recipes(
    fit: Ordination, measured: Callable[[], MeasureDict]
) -> Iterator[tuple[str, TableMaker | str]]:
    if fit.eigen is None or not fit.parts.projects_rows:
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


def _square_table(recipe: TableMaker) -> pd.DataFrame | pd.Series:
    return recipe() ** 2


def _rotated_inertias(fit: Ordination, inertias: Array) -> pd.Series:
    """Return the inertia along each plotted dimension, from that along the principal ones."""
    return pd.Series(inertias @ fit.in_view(np.eye(fit.rank)) ** 2, list(fit.dimensions))


def _cosines(products: Array, squares: Array) -> Array:
    """Divide products by the roots of squares. A vector of length 0 has no angle, and gets 0."""
    cosines = np.divide(products, np.sqrt(squares), out=np.zeros(products.shape), where=squares > 0)
    return np.clip(cosines, -1, 1)


def _point_cosines(fit: Ordination, points: PointCoordinates, lengths: Array) -> pd.DataFrame:
    lengths = np.where(lengths > _ZERO_SQUARE * lengths.max(), lengths, 0)
    return _frame(fit, _cosines(fit.in_view(points.coordinates), lengths[:, None]), points.index)


def _variable_cosines(fit: Ordination, is_centered: bool) -> pd.DataFrame:
    """Return the cosines of the variables with the scores. If centred, they are correlations."""
    table, masses, quantified = fit.table, fit.table.masses, fit.parts.quantified
    values = table.matrix if quantified is None else quantified
    center = masses @ values if is_centered else np.zeros(values.shape[1])
    scores = fit.scores - masses @ fit.scores if is_centered else fit.scores
    products, squares = _moments(values, center, scores * masses[:, None], masses)
    if fit.parts.remaining_shares is not None:  # A partial fit has partial correlations.
        squares = squares * fit.parts.remaining_shares
    variances = masses @ scores**2
    variances[variances <= 1e-26 * (masses @ fit.scores**2)] = 0
    cosines = _cosines(products, np.outer(squares, variances))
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


def _contributions(fit: Ordination, points: PointCoordinates) -> pd.DataFrame:
    parts = np.reshape(points.masses, (-1, 1)) * fit.in_view(points.coordinates) ** 2
    contributions = parts / _rotated_inertias(fit, points.inertias).to_numpy()
    return _frame(fit, np.minimum(contributions, 1), points.index)


def _principal_rows(fit: Ordination) -> Array:
    compute = fit.parts.principal_rows
    return fit.scores if compute is None else fit.in_view(compute())


def _sample_contributions(fit: Ordination) -> pd.DataFrame:
    # Like its variables, the samples of a correlation PCA count as they are drawn.
    rows = fit.scores if fit.axes.names and not fit.columns else _principal_rows(fit)
    parts = fit.table.masses[:, None] * rows**2
    return _frame(fit, parts / parts.sum(axis=0), fit.table.index)


def _sample_cos2(fit: Ordination, measured: Callable[[], MeasureDict]) -> pd.DataFrame:
    """Split each sample's predictivity over the plotted dimensions."""
    rows = _principal_rows(fit)
    plotted = row_squares(rows)
    measures = measured()
    predictivity = measures.get("sample_predictivity", measures.get("row_predictivity"))
    if predictivity is None:
        predictivity = shares(plotted, fit.space.squares_about(fit.table.masses))
    has_angle = plotted > _ZERO_SQUARE * plotted.max()
    factor = np.divide(np.asarray(predictivity), plotted, out=np.zeros(len(rows)), where=has_angle)
    return _frame(fit, np.minimum(rows**2 * factor[:, None], 1), fit.table.index)
