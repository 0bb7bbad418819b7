"""Imputation of missing values by regularised iterative PCA (Josse and Husson 2012)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array, row_blocks
from .._progress import progress

_RANKS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50)
_PATIENCE = 3  # This many ranks are tried beyond the best one so far.
_ALWAYS_TRY_UP_TO = 10  # Among low ranks the error may rise, and then fall again.
_FOLDS = 10
_ENOUGH_HELD_OUT = 4_000  # After this many held-out cells, a further fold tells little.
_TRIAL_ROWS = 2_000  # The rank is chosen on at most this many rows, which bounds the cost.
# A tolerance is a root mean square change of the imputed cells, in standard deviations.
_TRIAL_TOLERANCE = 3e-3
# The tolerance and the most steps. Trials only compare ranks, so they can stop sooner.
FINAL_STOP, TRIAL_STOP = (1e-4, 300), (_TRIAL_TOLERANCE, 40)
# This is a share of the first eigenvalue. Without noise, a row with few observed values has no
# unique solution.
_MIN_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class LowRank:
    """A standardised row z is fitted by ``z @ basis @ basis.T``; the basis is shrunk."""

    mean: Array
    scale: Array
    basis: Array

    def filled(self, values: Array) -> Array:
        """Give each missing cell the value at which imputing its row again would change nothing."""
        return impute_in_blocks(values, self._impute)

    def _impute(self, rows: Array, missing: Array) -> Array:
        known = np.where(missing, 0, (rows - self.mean) / self.scale)
        # A row's scores s solve s = known @ B + s @ M'M, where M has the missing cells' rows of B.
        overlaps = (self.basis.T * missing[:, None]) @ self.basis
        systems = np.eye(self.basis.shape[1]) - overlaps
        scores = np.linalg.solve(systems, (known @ self.basis)[..., None])[..., 0]
        return self.mean + self.scale * (scores @ self.basis.T)


def impute_in_blocks(values: Array, impute: Callable[[Array, Array], Array]) -> Array:
    """Return a copy whose missing cells come from ``impute(rows, missing)``."""
    values = np.array(values, order="F")
    incomplete = np.flatnonzero(np.isnan(values).any(axis=1))
    for block in row_blocks(len(incomplete), values.shape[1], "Imputing"):
        rows = values[incomplete[block]]
        missing = np.isnan(rows)
        values[incomplete[block]] = np.where(missing, impute(rows, missing), rows)
    return values


def fit_low_rank(values: Array) -> LowRank:
    """Fit the rank that best predicts held-out cells. Every column must have a value."""
    mean, scale = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    varies = np.nanmax(values, axis=0) > np.nanmin(values, axis=0)
    scale[~varies] = 1
    missing = np.isnan(values[:, varies])
    table = np.ascontiguousarray(np.where(missing, 0, ((values - mean) / scale)[:, varies]))
    with progress("Imputing") as step:
        rank = _best_rank(table, missing, step)
        basis = np.zeros((len(mean), rank))
        if rank:
            # The lower ranks are fitted first, as in the trials. If it started from the means, a
            # high rank would fit the means themselves, and never leave them.
            for lower in _RANKS[1 : _RANKS.index(rank)]:
                _iterate(table, missing, lower, step, is_trial=True)
            fit = _iterate(table, missing, rank, step, is_trial=False)
            mean[varies] += scale[varies] * fit.mean
            scale[varies] *= fit.scale
            basis[varies] = fit.basis
    return LowRank(mean, scale, basis)


def _iterate(
    table: Array, missing: Array, rank: int, step: Callable[[], None], is_trial: bool
) -> LowRank:
    """Fit and impute a nearly standardised table in place, until the imputed cells converge."""
    tolerance, max_steps = TRIAL_STOP if is_trial else FINAL_STOP
    cells = np.flatnonzero(missing)
    columns = cells % table.shape[1]
    for _ in range(max_steps):
        fit = _shrunken_fit(table, rank)
        to_scores, back = fit.basis / fit.scale[:, None], fit.basis.T * fit.scale
        fitted = ((table @ to_scores - fit.mean @ to_scores) @ back).take(cells) + fit.mean[columns]
        change = fitted - table.take(cells)
        table.put(cells, fitted)
        step()
        if change @ change <= tolerance**2 * len(cells):
            break
    return fit


def _shrunken_fit(table: Array, rank: int) -> LowRank:
    """Return a PCA of this rank, in which each singular value d is shrunk to d - σ²/d.

    The noise variance σ² is estimated from the remaining dimensions.
    """
    n_rows, n_columns = table.shape
    mean = np.ones(n_rows) @ table / n_rows
    if n_rows >= n_columns:
        sscp = table.T @ table - n_rows * np.outer(mean, mean)
        scale = np.sqrt(np.maximum(sscp.diagonal() / n_rows, 1e-12))
        eigenvalues, vectors = np.linalg.eigh(sscp / scale / scale[:, None])
        vectors = vectors[:, ::-1][:, :rank]
    else:
        scale = np.maximum(table.std(axis=0), 1e-6)
        standardized = (table - mean) / scale
        eigenvalues, left = np.linalg.eigh(standardized @ standardized.T)
        vectors = standardized.T @ left[:, ::-1][:, :rank]
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-12)
    return LowRank(mean, scale, vectors * shrinkage(eigenvalues[::-1], rank, n_rows, n_columns))


def shrinkage(eigenvalues: Array, rank: int, n_rows: int, n_columns: int) -> Array:
    """Return each leading direction's factor, given all squared singular values in order."""
    eigenvalues = np.maximum(eigenvalues, 1e-12)
    by_cell = eigenvalues[rank:].sum() / ((n_rows - 1 - rank) * (n_columns - rank))
    noise = min(by_cell * n_rows * n_columns / min(n_rows - 1, n_columns), eigenvalues[rank])
    signal_share = 1 - max(noise, _MIN_NOISE * eigenvalues[0]) / eigenvalues[:rank]
    return np.sqrt(np.maximum(signal_share, 0))


def _best_rank(table: Array, missing: Array, step: Callable[[], None]) -> int:
    """Return the lowest rank that predicts held-out cells about as well as any other."""
    ranks = candidate_ranks(*table.shape)
    if len(ranks) < 2:
        return 0
    cells, held_out = held_out_cells(table, missing)
    table, missing = table[cells], missing[cells]
    trials = [np.where(held, 0, table) for held in held_out]

    def mean_square_error(rank: int) -> float:
        error_ss = 0.0
        # Each trial starts where the previous rank ended.
        for trial, held in zip(trials, held_out):
            _iterate(trial, missing | held, rank, step, is_trial=True)
            error_ss += float(((trial[held] - table[held]) ** 2).sum())
        return error_ss / np.sum(held_out)

    return lowest_good_rank(ranks, mean_square_error)


def candidate_ranks(n_rows: int, n_dims: int) -> list[int]:
    """Return the ranks that leave at least one dimension for the noise."""
    return [rank for rank in _RANKS if rank < min(n_rows - 1, n_dims)]


def held_out_cells(table: Array, missing: Array) -> tuple[tuple[Array, ...], list[Array]]:
    """Return an index of the part of a table to cross-validate, and a mask for each fold."""
    # The rows and columns are sorted, so that the folds do not depend on the order of the data.
    rows, columns = (np.argsort((table**4).sum(axis=way).round(6), kind="stable") for way in (1, 0))
    generator = np.random.default_rng(0)
    if len(rows) > _TRIAL_ROWS:
        rows = generator.choice(rows, _TRIAL_ROWS, replace=False)
    cells = np.ix_(rows, columns)
    observed = ~missing[cells]
    folds = np.full(observed.shape, -1)
    folds[observed] = generator.permutation(int(observed.sum())) % _FOLDS
    count = min(int(np.ceil(_FOLDS * _ENOUGH_HELD_OUT / observed.sum())), _FOLDS)
    return cells, [folds == fold for fold in range(count)]


def lowest_good_rank(ranks: list[int], mean_square_error: Callable[[int], float]) -> int:
    """Try the ranks in rising order, and take the first that is about as good as the best."""
    errors: list[float] = []
    for rank in ranks:
        errors.append(mean_square_error(rank))
        if rank >= _ALWAYS_TRY_UP_TO and len(errors) - 1 - np.argmin(errors) >= _PATIENCE:
            break
    root_errors = np.sqrt(errors)
    return ranks[int(np.argmax(root_errors <= root_errors.min() + _TRIAL_TOLERANCE))]
