"""Applies the T² and Q tests to the rows of a fit, and to new rows."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._arrays import Array, row_blocks
from ..._errors import BiplotError, counted, silenced
from ..._input import Source, label_index
from ..._linalg import moments
from ..._linalg.sparse_rows import Matrix
from ..._methods.abilities import Subspace
from ..._methods.ordination import Ordination
from ..._methods.refitting import random_folds, rows_as_new_data
from ..._statistics import outlyingness
from ..._statistics.outlyingness import Null
from ..inference import imputation
from ..points.new_samples import NewSamples
from . import constant_columns

ENOUGH_COMPLETE_ROWS = 15  # Fewer give too rough an idea of a row without imputed values.
_IMPUTATION_FOLDS, _REFITS = 10, 20
# Q is rounding error if its mean is under twice what rounding gives, and it is at most this
# share of the plotted variance. A row is then off the plane only beyond four standard errors.
_ROUNDING_MARGIN, _ROUNDING_SHARE, _ROUNDING_LIMIT = 2, 1e-3, 4**2


@dataclass(frozen=True, eq=False)
class TestedRows:
    """T² and Q of the fitted rows or of the new rows, with their null distributions."""

    index: pd.Index
    t2: Array
    q: Array
    t2_null: Null
    q_null: Null
    is_new: bool
    rounding: float = 0.0  # The Q that is taken as 0, if the plot holds all but rounding error.
    # This has a column for each constant of the fit, and marks the new rows that differ from it.
    moved: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_impossible: Array | bool = False  # These rows differ by infinitely many standard deviations.

    def table(self) -> pd.DataFrame:
        columns = {
            "t2": self.t2,
            "t2_p": self.t2_null.p_values(self.t2),
            "q": self.q,
            "q_p": np.where(self.is_impossible, 0.0, self.q_null.p_values(self.q)),
            "new": self.is_new,
        }
        return pd.DataFrame(columns, self.index)

    def limits(self, significance: float) -> tuple[float, float]:
        return self.t2_null.limit(significance), self.q_null.limit(significance)


def subspace_of(fit: Ordination) -> Subspace:
    if fit.subspace is None:
        remedy = "Use pca()."
        if fit.geometry.origin is not None:
            remedy = "Use pca(), or typicality() for new rows."
        raise BiplotError(
            "outliers() measures distances within and from the principal components of "
            f"numeric variables, which this {fit.method} biplot does not show. {remedy}"
        )
    if (n_observations := fit.table.n_observations) < fit.rank + 4:
        raise BiplotError(
            f"outliers() needs {fit.rank + 4} rows or more to estimate its limits in "
            f"{counted(fit.rank, 'dimension')}, but there are only {n_observations}. Fit more rows."
        )
    return fit.subspace


def _t2_and_q(fit: Ordination, values: Matrix, scores: Array) -> tuple[Array, Array]:
    # A refit without some rows may be too small for limits, but not for the two statistics.
    subspace, scale = fit.subspace or subspace_of(fit), fit.table.scale_with_constants
    q = np.empty(len(values))
    for rows in row_blocks(*values.shape):
        points = (values[rows] - subspace.center) / scale
        q[rows] = outlyingness.residual_squares(points, subspace.basis, subspace.loadings)
    return outlyingness.t_squared(scores, fit.scores, fit.table.frequencies), q


def _reference_rows(fit: Ordination) -> Array:
    """Mark the rows that show what is ordinary: the complete ones, if there are enough."""
    is_complete = imputation.complete_rows(fit.table)
    return is_complete | (is_complete.sum() < ENOUGH_COMPLETE_ROWS)


def _rounding_limit(fit: Ordination, q: Array) -> float:
    """The largest Q that rounding explains, if it explains the fitted rows' Q; otherwise 0."""
    table, subspace = fit.table, subspace_of(fit)
    mean = float(moments.mean(q, table.frequencies))
    if fit.eigen is not None and 1 - fit.eigen.shares.sum() > _ROUNDING_SHARE:
        return 0.0
    plane = subspace.basis if subspace.loadings is None else np.linalg.qr(subspace.loadings).Q
    expected = outlyingness.rounding_variance(
        table.matrix_with_constants, table.scale_with_constants, plane
    )
    return _ROUNDING_LIMIT * expected if mean <= _ROUNDING_MARGIN * expected else 0.0


def assess_fitted(fit: Ordination) -> TestedRows:
    t2, q = _t2_and_q(fit, fit.table.matrix_with_constants, fit.scores)
    limit = _rounding_limit(fit, q)
    q[q <= limit] = 0
    frequencies, reference = fit.table.frequencies, _reference_rows(fit)
    t2_null = outlyingness.fitted_t2_null(fit.table.n_observations, fit.rank)
    return TestedRows(
        fit.table.index,
        t2,
        q,
        outlyingness.for_complete_rows(t2_null, t2, frequencies, reference),
        outlyingness.q_null(q, frequencies, reference, judges_others=False),
        is_new=False,
        rounding=limit,
    )


def new_nulls(fit: Ordination, fitted: TestedRows) -> tuple[Null, Null]:
    """The null distributions of T² and Q for new rows.

    A fit lies closer to its own rows than to new ones, so these come from held-out rows.
    """
    table, subspace = fit.table, subspace_of(fit)
    if subspace.loadings is None:
        held_out = outlyingness.held_out(
            table.matrix_with_constants,
            table.frequencies,
            subspace.dims,
            fit.parts.is_centered,
            table.scale_power,
            fitted.t2,
            fitted.q,
            _imputation_errors(fit),
        )
    else:
        held_out = _held_out_by_refits(fit)
    t2_null = outlyingness.new_t2_null(held_out, fit.rank)
    reference = _reference_rows(fit)[held_out.rows]
    return (
        outlyingness.for_complete_rows(t2_null, held_out.t2, held_out.frequencies, reference),
        outlyingness.q_null(held_out.q, held_out.frequencies, reference, judges_others=True),
    )


def _held_out_by_refits(fit: Ordination) -> outlyingness.HeldOut:
    """Only the method itself can fit an oblique projection again."""
    assert fit.recipe is not None
    n_rows = len(fit.table)
    folds, (t2, q) = random_folds(np.zeros(n_rows), _REFITS, 0), np.empty((2, n_rows))
    for fold in range(folds.max() + 1):
        refit = fit.recipe.on_rows(fit.table.source_rows[folds != fold])
        with silenced():
            rows, scores = refit.place(rows_as_new_data(fit, np.flatnonzero(folds == fold), refit))
        t2[folds == fold], q[folds == fold] = _t2_and_q(refit, rows.values, scores)
    return outlyingness.HeldOut(t2, q, None, len(refit.table), np.arange(n_rows))


def _imputation_errors(fit: Ordination) -> Array | None:
    """Draw for each imputed cell an error like those with which observed cells are imputed.

    An imputed value lies nearer to the plane than a real one, and the error restores that.
    """
    table, preparation = fit.table, fit.table.preparation
    if preparation is None or not len(preparation.imputed_rows):
        return None
    generator = np.random.default_rng(0)
    missing, values = preparation.missing, table.values_with_constants
    columns = label_index(preparation.columns).get_indexer(
        label_index(table.numeric_with_constants)
    )
    # Each column is hidden in turn, together with a few others if they are many.
    folds, errors = np.arange(missing.shape[1]) % _IMPUTATION_FOLDS, np.zeros(values.shape)
    for fold in np.unique(folds[missing.any(axis=0)]):
        hidden = np.where(folds == fold, np.nan, preparation.given)
        rows = np.flatnonzero(np.nan_to_num(hidden).any(axis=1))  # An empty row has no shares.
        if not len(rows):
            continue
        found = values[rows] - preparation.of_new_rows(hidden[rows], table.index[rows])[:, columns]
        for column in np.flatnonzero(folds[columns] == fold):
            is_missing = missing[:, columns[column]]
            if len(known := found[~is_missing[rows], column]):
                errors[is_missing, column] = generator.choice(known, is_missing.sum())
    return errors


def assess_new(
    source: Source,
    fit: Ordination,
    fitted: TestedRows,
    data: pd.DataFrame,
    new: NewSamples,
    nulls: tuple[Null, Null],
) -> TestedRows:
    t2, q = _t2_and_q(fit, new.rows.values, new.scores)
    # Rounding also tilts the plane a little, which shows more in a row that lies far out.
    q[q <= fitted.rounding * (1 + t2 / len(fit.table))] = 0
    # A constant column is at right angles to the plane. It has no deviation to scale it by.
    differences = constant_columns.new_differences(source, fit.table, data, len(q))
    extra_q = (differences.to_numpy(dtype=float) ** 2).sum(axis=1)
    return TestedRows(
        new.rows.index,
        t2,
        q + extra_q,
        *nulls,
        is_new=True,
        moved=differences != 0,
        is_impossible=(extra_q > 0) & bool(fit.table.scaled),
    )
