"""Imputation for compositions, which are rows whose parts matter only in proportion.

This is the regularised iterative PCA of ``imputation`` with one more unknown for each row: its
total, which the missing values hide. The parts come as logarithms or as square roots. They have
one unit, so they are not standardised. A row is "closed" once its total is removed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._linalg.linear import descending_eigh, row_squares
from .._progress import progress
from . import imputation

Step = Callable[[], None]  # It advances the progress bar.

# The last pass over a row holds the model fixed and is cheap, so it is taken further.
_ROW_TOLERANCE, _MAX_ROW_STEPS = 1e-7, 1_000
_MIN_DEVIATION = 1e-9  # Closed rows that differ by less than this differ only by rounding.


@dataclass(frozen=True, eq=False)
class CompositionModel:
    """A closed row x is fitted by ``mean + (x - mean) @ basis @ basis.T``; the basis is shrunk."""

    are_logs: bool
    mean: Array
    basis: Array
    unexplained: Array  # Each part's mean square that the fitted values lack.
    deviation: float  # The root mean square of the centred cells.

    def filled(self, values: Array) -> Array:
        """Impute each row by itself, on the scale of its observed parts."""
        return imputation.impute_in_blocks(values, self._impute)

    def _impute(self, observed: Array, missing: Array) -> Array:
        """Return the imputed rows. Each stops iterating by itself, so no other row affects it."""
        rows = _first_guess(observed, self.mean, self.are_logs)
        active = np.arange(len(rows))
        for _ in range(_MAX_ROW_STEPS):
            refilled = self.refill(rows[active], missing[active])
            changes = np.abs(refilled - rows[active]).max(axis=1)
            rows[active] = refilled
            active = active[changes > _ROW_TOLERANCE * self.deviation]
            if not len(active):
                break
        return _match_totals(rows, observed, ~missing, self.are_logs)

    def refill(self, rows: Array, missing: Array) -> Array:
        """Give the missing cells of closed rows their fitted values, and close the rows again."""
        fitted = self.mean + (rows - self.mean) @ self.basis @ self.basis.T
        if not self.are_logs:
            # The observed parts get the share of the total that the model expects of them.
            fitted = np.maximum(fitted, 0)
            expected = np.sqrt(fitted**2 + self.unexplained)
            rows = _match_totals(rows, expected, ~missing, are_logs=False)
        return _close_rows(np.where(missing, fitted, rows), self.are_logs)


def _close_rows(rows: Array, are_logs: bool) -> Array:
    """Remove each row's total: logarithms get a mean of 0, and roots a length of 1."""
    if are_logs:
        return rows - rows.mean(axis=1, keepdims=True)
    lengths = np.sqrt(row_squares(rows))[:, None]
    return rows / np.where(lengths > 0, lengths, 1)


def _match_totals(rows: Array, target: Array, known: Array, are_logs: bool) -> Array:
    """Change each row's total, so that its known parts together are as large as the target's."""
    if are_logs:
        counts = np.maximum(known.sum(axis=1, keepdims=True), 1)
        return rows + np.where(known, target - rows, 0).sum(axis=1, keepdims=True) / counts
    wanted, present = (row_squares(np.where(known, roots, 0)) for roots in (target, rows))
    ratios = np.divide(wanted, present, out=np.ones(len(rows)), where=(present > 0) & (wanted > 0))
    return rows * np.sqrt(ratios)[:, None]


def _first_guess(rows: Array, mean: Array, are_logs: bool) -> Array:
    """Return closed rows, whose missing parts are taken from the mean composition."""
    missing = np.isnan(rows)
    rows = _match_totals(rows, mean, ~missing, are_logs)
    return _close_rows(np.where(missing, mean, rows), are_logs)


def _fill_with_means(values: Array, are_logs: bool) -> Array:
    """Return the start of the iteration, from which the rows' totals have been removed."""
    observed = ~np.isnan(values)
    equal_totals = _match_totals(values, np.ones(values.shape[1]), observed, are_logs)
    mean = np.nansum(equal_totals, axis=0) / np.maximum(observed.sum(axis=0), 1)
    return _first_guess(values, _close_rows(mean[None], are_logs)[0], are_logs)


def fit_compositions(values: Array, are_logs: bool) -> CompositionModel:
    """Fit the rank that best predicts held-out parts. Missing values are NaN."""
    missing, table = np.isnan(values), _fill_with_means(values, are_logs)
    # Closing the rows takes one dimension from them.
    ranks = imputation.candidate_ranks(len(table), table.shape[1] - 1)
    with progress("Imputing") as step:
        rank = _best_rank(table, missing, ranks, are_logs, step)
        # As in the trials, each rank starts where the one below it ended.
        for lower in ranks[: ranks.index(rank)]:
            _iterate(table, missing, lower, are_logs, step, is_trial=True)
        return _iterate(table, missing, rank, are_logs, step, is_trial=False)


def _iterate(
    table: Array, missing: Array, rank: int, are_logs: bool, step: Step, is_trial: bool
) -> CompositionModel:
    """Fit and impute a closed table in place, until the imputed cells converge."""
    tolerance, max_steps = imputation.TRIAL_STOP if is_trial else imputation.FINAL_STOP
    incomplete = np.flatnonzero(missing.any(axis=1))
    missing = missing[incomplete]
    for _ in range(max_steps):
        model = _shrunken_fit(table, rank, are_logs)
        rows = table[incomplete]
        table[incomplete] = refilled = model.refill(rows, missing)
        change = (refilled - rows)[missing] / model.deviation
        step()
        if change @ change <= tolerance**2 * len(change):
            break
    return model


def _shrunken_fit(table: Array, rank: int, are_logs: bool) -> CompositionModel:
    n_rows, n_parts = table.shape
    mean = table.mean(axis=0)
    centered = table - mean
    variances = row_squares(centered.T) / n_rows
    deviation = max(float(np.sqrt(variances.mean())), _MIN_DEVIATION)
    centered /= deviation
    if n_rows >= n_parts:
        eigenvalues, vectors = descending_eigh(centered.T @ centered)
        vectors = vectors[:, :rank]
    else:
        eigenvalues, left = descending_eigh(centered @ centered.T)
        vectors = centered.T @ left[:, :rank]
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-12)
    factors = imputation.shrinkage(eigenvalues, rank, n_rows, n_parts - 1)
    explained = vectors**2 @ (factors**4 * eigenvalues[:rank]) * deviation**2 / n_rows
    unexplained = np.maximum(variances - explained, 0)
    return CompositionModel(are_logs, mean, vectors * factors, unexplained, deviation)


def _best_rank(table: Array, missing: Array, ranks: list[int], are_logs: bool, step: Step) -> int:
    """Choose the rank by cross-validation.

    A held-out part is left out of its row's total too, which would otherwise reveal it.
    """
    if len(ranks) < 2:
        return 0
    deviation = _shrunken_fit(table, 0, are_logs).deviation
    cells, held_out = imputation.held_out_cells((table - table.mean(0)) / deviation, missing)
    table, missing = table[cells], missing[cells]
    for held in held_out:
        # A row must keep a part that is present, or it has no proportions to go by.
        is_left = ~(missing | held) & (are_logs | (table > 0))
        held &= is_left.any(axis=1, keepdims=True)
    trials = [
        _fill_with_means(np.where(missing | held, np.nan, table), are_logs) for held in held_out
    ]

    def mean_square_error(rank: int) -> float:
        error_ss = 0.0
        for trial, held in zip(trials, held_out):
            _iterate(trial, missing | held, rank, are_logs, step, is_trial=True)
            errors = _match_totals(trial, table, ~missing, are_logs) - table
            error_ss += float((errors[held] ** 2).sum())
        return error_ss / deviation**2 / max(int(np.sum(held_out)), 1)

    return imputation.lowest_good_rank(ranks, mean_square_error)
