"""Filling the gaps of compositions: rows whose parts matter only in proportion to each other.

This is the regularised iterative PCA of ``completion`` with one more unknown for each row, its
total, which the gaps hide. The parts come as logarithms or as square roots. They have one
unit, so they are not standardised.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array, row_blocks
from .._linalg.linear import descending_eigh, row_squares
from .._progress import progress
from . import imputation as completion
from .imputation import MOST_STEPS, MOST_TRIAL_STEPS, ROUGHLY_SETTLED, SETTLED

# The last pass over a row holds the model fixed and is cheap, so it is taken further.
_ROW_SETTLED, _MOST_ROW_STEPS = 1e-7, 1_000
_LEAST_SPREAD = 1e-9  # Closed rows that differ by less than this differ only by rounding.


@dataclass(frozen=True, eq=False)
class CompositionModel:
    """A closed row x is fitted by ``mean + (x - mean) @ basis @ basis.T``; the basis is shrunk."""

    are_logs: bool
    mean: Array
    basis: Array
    unexplained: Array  # Each part's mean square that the fitted values lack.
    spread: float  # The root mean square of the centred cells.

    def filled(self, values: Array) -> Array:
        """Fill each row by itself, on the scale of its observed parts."""
        values = np.array(values, order="F")
        gappy = np.flatnonzero(np.isnan(values).any(axis=1))
        for block in row_blocks(len(gappy), values.shape[1], "Imputing"):
            rows = values[gappy[block]]
            gaps = np.isnan(rows)
            settled = self._settled(_first_guess(rows, self.mean, self.are_logs), gaps)
            resized = _resized(settled, rows, ~gaps, self.are_logs)
            values[gappy[block]] = np.where(gaps, resized, rows)
        return values

    def _settled(self, rows: Array, gaps: Array) -> Array:
        """Each row stops on its own, so that it does not depend on the rows that come with it."""
        moving = np.arange(len(rows))
        for _ in range(_MOST_ROW_STEPS):
            refilled = self.refilled(rows[moving], gaps[moving])
            changes = np.abs(refilled - rows[moving]).max(axis=1)
            rows[moving] = refilled
            moving = moving[changes > _ROW_SETTLED * self.spread]
            if not len(moving):
                break
        return rows

    def refilled(self, rows: Array, gaps: Array) -> Array:
        """Give the gaps of closed rows their fitted values, and close the rows again."""
        fitted = self.mean + (rows - self.mean) @ self.basis @ self.basis.T
        if not self.are_logs:
            # The observed parts get the share of the total that the model expects of them.
            fitted = np.maximum(fitted, 0)
            rows = _resized(rows, np.sqrt(fitted**2 + self.unexplained), ~gaps, are_logs=False)
        return _closed(np.where(gaps, fitted, rows), self.are_logs)


def _closed(rows: Array, are_logs: bool) -> Array:
    """Remove each row's total: logarithms get a mean of 0, and roots a length of 1."""
    if are_logs:
        return rows - rows.mean(axis=1, keepdims=True)
    lengths = np.sqrt(row_squares(rows))[:, None]
    return rows / np.where(lengths > 0, lengths, 1)


def _resized(rows: Array, target: Array, known: Array, are_logs: bool) -> Array:
    """Change each row's total, so that its known parts together are as large as the target's."""
    if are_logs:
        counts = np.maximum(known.sum(axis=1, keepdims=True), 1)
        return rows + np.where(known, target - rows, 0).sum(axis=1, keepdims=True) / counts
    wanted, present = (row_squares(np.where(known, roots, 0)) for roots in (target, rows))
    ratios = np.divide(wanted, present, out=np.ones(len(rows)), where=(present > 0) & (wanted > 0))
    return rows * np.sqrt(ratios)[:, None]


def _first_guess(rows: Array, mean: Array, are_logs: bool) -> Array:
    """Closed rows, whose gaps are filled from the mean composition."""
    gaps = np.isnan(rows)
    return _closed(np.where(gaps, mean, _resized(rows, mean, ~gaps, are_logs)), are_logs)


def _filled_with_means(values: Array, are_logs: bool) -> Array:
    """The start of the iteration. Nothing of the rows' totals is left in it."""
    observed = ~np.isnan(values)
    alike = _resized(values, np.ones(values.shape[1]), observed, are_logs)
    mean = np.nansum(alike, axis=0) / np.maximum(observed.sum(axis=0), 1)
    return _first_guess(values, _closed(mean[None], are_logs)[0], are_logs)


def fit_compositions(values: Array, are_logs: bool, seed: int = 0) -> CompositionModel:
    """Fit the rank that best predicts held-out parts. The gaps are NaN."""
    gaps, table = np.isnan(values), _filled_with_means(values, are_logs)
    # Closing the rows takes one dimension from them.
    ranks = completion.candidate_ranks(len(table), table.shape[1] - 1)
    with progress("Imputing") as step:
        rank = _best_rank(table, gaps, ranks, are_logs, np.random.default_rng(seed), step)
        # As in the trials, each rank starts where the one below it ended.
        for lower in ranks[: ranks.index(rank)]:
            _iterate(table, gaps, lower, are_logs, ROUGHLY_SETTLED, MOST_TRIAL_STEPS, step)
        return _iterate(table, gaps, rank, are_logs, SETTLED, MOST_STEPS, step)


def _iterate(
    table: Array,
    gaps: Array,
    rank: int,
    are_logs: bool,
    tolerance: float,
    most: int,
    step: Callable[[], None],
) -> CompositionModel:
    """Fit and refill a closed table, in place, until its gaps settle."""
    gappy = np.flatnonzero(gaps.any(axis=1))
    gaps = gaps[gappy]
    for _ in range(most):
        model = _shrunken_fit(table, rank, are_logs)
        rows = table[gappy]
        table[gappy] = refilled = model.refilled(rows, gaps)
        change = (refilled - rows)[gaps] / model.spread
        step()
        if change @ change <= tolerance**2 * len(change):
            break
    return model


def _shrunken_fit(table: Array, rank: int, are_logs: bool) -> CompositionModel:
    rows, columns = table.shape
    mean = table.mean(axis=0)
    centered = table - mean
    variances = row_squares(centered.T) / rows
    spread = max(float(np.sqrt(variances.mean())), _LEAST_SPREAD)
    centered /= spread
    if rows >= columns:
        squares, vectors = descending_eigh(centered.T @ centered)
        vectors = vectors[:, :rank]
    else:
        squares, left = descending_eigh(centered @ centered.T)
        vectors = centered.T @ left[:, :rank]
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-12)
    factors = completion.shrinkage(squares, rank, rows, columns - 1)
    explained = vectors**2 @ (factors**4 * squares[:rank]) * spread**2 / rows
    unexplained = np.maximum(variances - explained, 0)
    return CompositionModel(are_logs, mean, vectors * factors, unexplained, spread)


def _best_rank(
    table: Array,
    gaps: Array,
    ranks: list[int],
    are_logs: bool,
    generator: np.random.Generator,
    step: Callable[[], None],
) -> int:
    """A held-out part is hidden from its row's total too, which would otherwise give it away."""
    if len(ranks) < 2:
        return 0
    spread = _shrunken_fit(table, 0, are_logs).spread
    cells, held_out = completion.held_out_cells((table - table.mean(0)) / spread, gaps, generator)
    table, gaps = table[cells], gaps[cells]
    for held in held_out:
        # A row must keep a part that is present, or it has no proportions to go by.
        is_left = ~(gaps | held) & (are_logs | (table > 0))
        held &= is_left.any(axis=1, keepdims=True)
    trials = [
        _filled_with_means(np.where(gaps | held, np.nan, table), are_logs) for held in held_out
    ]

    def mean_square_error(rank: int) -> float:
        squares = 0.0
        for trial, held in zip(trials, held_out):
            _iterate(trial, gaps | held, rank, are_logs, ROUGHLY_SETTLED, MOST_TRIAL_STEPS, step)
            errors = _resized(trial, table, ~gaps, are_logs) - table
            squares += float((errors[held] ** 2).sum())
        return squares / spread**2 / max(int(np.sum(held_out)), 1)

    return completion.lowest_good_rank(ranks, mean_square_error)
