"""Categorical PCA (CatPCA): principal components with optimal scaling of the levels."""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import compress

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import isotonic_regression

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, listed, suggestion, warn
from ..._input import Factor, Source, Table, format_labels, label_index
from ..._input.new_rows import Rows, read_new_rows
from ..._input.selection import prepare
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares, shares, signs
from ..._methods.abilities import Eigen, InertiaDecomposition, Iterations, PointCoordinates
from ..._methods.axes_and_levels import LevelAxis, Levels, table_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series
from ..._methods.ordination import NewRowMapping, Ordination, by_row, variable_order
from ..._methods.projection import leading_scores
from ..._options import check_square_matrix_size
from ..._progress import progress

_MAX_ITERATIONS = 5_000
_TOLERANCE = 1e-12  # The iteration stops when the loss falls by less than this.


def catpca(
    source: Source, dims: tuple[int, ...], ordinal: Sequence[Hashable] | None = None
) -> Ordination:
    named = [_ordinal_column(source, key) for key in ordinal or ()]
    table = prepare(source, "mixed", as_levels=named)
    monotone = [f.ordered if ordinal is None else f.name in named for f in table.factors]
    values, loss = _level_values(table, monotone, max(dims) + 1)

    quantified = _quantify(table, values, Rows(table.index, table.values, table.factor_codes()))
    eigenvalues, rotation = descending_eigh(quantified.T @ quantified / (len(table) - 1))
    eigenvalues = eigenvalues[eigenvalues > NEGLIGIBLE]
    kept = available_dims(dims, len(eigenvalues), "CatPCA")
    basis = rotation[:, kept] * signs(quantified @ rotation[:, kept])
    predictivity = np.minimum(basis**2 @ eigenvalues[kept], 1)
    n_numeric = len(table.numeric)
    level_axes = map(LevelAxis, basis[n_numeric:], values, predictivity[n_numeric:], monotone)
    explained = eigenvalues[kept] / eigenvalues.sum()
    names, order = label_index(table.variables), variable_order(table)
    scores, weights = quantified @ basis, basis[order]
    measures = {
        "adequacy": pd.Series(np.minimum(row_squares(weights), 1), names),
        "axis_predictivity": pd.Series(predictivity[order], names),
        "sample_predictivity": by_row(table, shares(row_squares(scores), row_squares(quantified))),
    }
    ordered = [factor.name for factor in compress(table.factors, monotone)]
    return Ordination(
        method="CatPCA",
        table=table,
        dimensions=dimension_names("PC", kept),
        scores=scores,
        axes=table_axes(
            table, table.mean, basis[:n_numeric].T * table.deviation, predictivity[:n_numeric]
        ),
        measure=measures.copy,
        quality=float(explained.sum()),
        quality_of="the variance of the quantified variables",
        space=Space((Euclidean(quantified),)),
        placing=NewRowMapping(
            partial(read_new_rows, table),
            partial(_place, table, values, basis),
            partial(_quantify, table, values),
        ),
        levels=tuple(map(_axis_levels, table.factors, level_axes)),
        eigen=Eigen(eigenvalue_series("PC", eigenvalues), explained),
        description="The levels were quantified by categorical PCA (Michailidis and de Leeuw "
        f"1998), with {format_labels(ordered) or 'no variable'} as ordinal.",
        iterations=Iterations(loss),
        parts=InertiaDecomposition(
            variables=PointCoordinates(names, weights, np.ones(len(kept))),
            components=partial(leading_scores, quantified, 0, rotation[:, : len(eigenvalues)]),
            quantified=quantified,
        ),
    )


def _ordinal_column(source: Source, key: Hashable) -> Hashable:
    name = source.column_name(key)
    if name is None:
        raise BiplotError(
            f"ordinal names {listed([key])}, which is not a column. {suggestion(key, source.names)}"
        )
    column = source.column(name)
    if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind not in "fb":
        warn(
            f"The levels of {listed([name])} are taken in alphabetical order. For "
            "another order, make the column an ordered Categorical."
        )
    return name


def _axis_levels(factor: Factor, axis: LevelAxis) -> Levels:
    sites = np.outer(axis.values, axis.direction)
    points = sites / max(axis.direction @ axis.direction, NEGLIGIBLE)
    return Levels(factor.name, factor.levels, points, sites, axis.values**2, axis)


def _quantify(table: Table, values: list[Array], rows: Rows) -> Array:
    columns = [level_values[code] for level_values, code in zip(values, rows.codes.T)]
    return np.column_stack([(rows.values - table.mean) / table.deviation, *columns])


def _place(table: Table, values: list[Array], basis: Array, rows: Rows) -> Array:
    return _quantify(table, values, rows) @ basis


def _cross_products(table: Table) -> Array:
    """Return the covariances of the standardised numbers and the level indicators."""
    rows, ones = np.arange(len(table)), np.ones(len(table))
    parts = [sparse.csr_array((table.values - table.mean) / table.deviation)]
    parts += [sparse.csr_array((ones, (rows, f.codes))) for f in table.factors]
    design = sparse.hstack(parts, format="csr")
    check_square_matrix_size(
        design.shape[1], "catpca() with so many levels", "Merge the rare levels"
    )
    sums = np.asarray(design.sum(axis=0)).ravel()
    products = (design.T @ design).toarray() - np.outer(sums, sums) / len(table)
    return products / (len(table) - 1)


def _standardize(values: Array, counts: Array) -> Array | None:
    """Return level values with mean 0 and variance 1, or None if they are all equal."""
    centered = values - counts @ values / counts.sum()
    variance = counts @ centered**2 / (counts.sum() - 1)
    return centered / np.sqrt(variance) if variance > 1e-20 else None


def _level_values(table: Table, monotone: list[bool], rank: int) -> tuple[list[Array], Array]:
    """Alternate the low-rank fit and the level values, on the cross-products alone."""
    covariance, n_numeric = _cross_products(table), len(table.numeric)
    counts = [factor.counts for factor in table.factors]
    edges = np.cumsum([n_numeric, *map(len, counts)])
    spans = [slice(*edges[j : j + 2]) for j in range(len(counts))]
    scaling = np.zeros((len(covariance), len(table.variables)))
    scaling[:n_numeric, :n_numeric] = np.eye(n_numeric)

    # Nominal levels start from the first dimension of all the indicators together,
    # so that the result does not depend on their order.
    norms = np.sqrt(np.concatenate([np.full(n_numeric, len(table) - 1.0), *counts]))
    first = descending_eigh(covariance / norms / norms[:, None])[1][:, 0] / norms
    for j, span in enumerate(spans):
        start = None if monotone[j] else _standardize(first[span] * norms.max(), counts[j])
        if start is None:
            start = _standardize(np.arange(len(counts[j]), dtype=float), counts[j])
        scaling[span, n_numeric + j] = start

    loss: list[float] = []
    with progress("CatPCA") as step:
        while True:
            covariances = covariance @ scaling
            values, vectors = np.linalg.eigh(scaling.T @ covariances)
            loss.append(max(1 - values[-rank:].sum() / len(values), 0))
            if not counts or (len(loss) > 1 and loss[-2] - loss[-1] < _TOLERANCE):
                break
            if len(loss) == _MAX_ITERATIONS:
                warn("catpca() stopped before it converged. Try fewer dims or fewer levels.")
                break
            fitted = covariances @ vectors[:, -rank:] @ vectors[:, -rank:].T * (len(table) - 1)
            for j, span in enumerate(spans):
                means = fitted[span, n_numeric + j] / counts[j]
                if monotone[j]:
                    means = isotonic_regression(means, weights=counts[j]).x
                if (update := _standardize(means, counts[j])) is not None:
                    scaling[span, n_numeric + j] = update
            step()
    scaled = [scaling[span, n_numeric + j] for j, span in enumerate(spans)]
    # A nominal variable has no direction of its own, so its last level is made the higher end.
    return [levels if levels[-1] >= levels[0] else -levels for levels in scaled], np.array(loss)
