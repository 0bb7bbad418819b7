"""Filling the gaps of a matrix by regularised iterative PCA (Josse and Husson 2012)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array, row_blocks
from .._progress import progress

_RANKS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50)
_PATIENCE = 3  # ranks that are tried beyond the best so far
_ALWAYS_TRIED = 10  # among low ranks the error may rise, and then fall again
_FOLDS = 10
_ENOUGH_HELD_OUT = 4_000  # cells, after which a further fold tells little
_TRIAL_ROWS = 2_000
MOST_STEPS, MOST_TRIAL_STEPS = 300, 40
# Root mean square changes of the filled cells, in standard deviations.
SETTLED, ROUGHLY_SETTLED = 1e-4, 3e-3
_LEAST_NOISE = 1e-9  # of the first eigenvalue; with none, a row of few values has no one answer


@dataclass(frozen=True, eq=False)
class LowRank:
    """A standardised row z is fitted by ``z @ basis @ basis.T``; the basis is shrunk."""

    mean: Array
    scale: Array
    basis: Array

    def filled(self, values: Array) -> Array:
        """Give each gap the value at which refilling its row would change nothing."""
        values = np.array(values, order="F")
        gappy = np.flatnonzero(np.isnan(values).any(axis=1))
        for block in row_blocks(len(gappy), values.shape[1], "Imputing"):
            rows = values[gappy[block]]
            gaps = np.isnan(rows)
            known = np.where(gaps, 0, (rows - self.mean) / self.scale)
            values[gappy[block]] = np.where(
                gaps, self.mean + self.scale * self._solve(known, gaps), rows
            )
        return values

    def _solve(self, known: Array, gaps: Array) -> Array:
        """Conjugate gradients, for all the rows at once. They need about a step a dimension."""
        found = np.zeros(known.shape)
        residual = gaps * (known @ self.basis @ self.basis.T)
        direction, size = residual.copy(), _row_products(residual, residual)
        enough = 1e-26 * size
        for _ in range(3 * self.basis.shape[1] + 3):
            if not (active := size > enough).any():
                break
            image = direction - gaps * (direction @ self.basis @ self.basis.T)
            step = active * size / np.where(active, _row_products(direction, image), 1)
            found += step * direction
            residual -= step * image
            before, size = size, _row_products(residual, residual)
            direction = residual + active * size / np.where(active, before, 1) * direction
        return found


def _row_products(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)[:, None]


def fit_low_rank(values: Array, seed: int = 0) -> LowRank:
    """Fit the rank that best predicts held-out cells. Every column must have a value."""
    mean, scale = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    varies = np.nanmax(values, axis=0) > np.nanmin(values, axis=0)
    scale[~varies] = 1
    gaps = np.isnan(values[:, varies])
    table = np.ascontiguousarray(np.where(gaps, 0, ((values - mean) / scale)[:, varies]))
    with progress("Imputing") as step:
        rank = _best_rank(table, gaps, np.random.default_rng(seed), step)
        basis = np.zeros((len(mean), rank))
        if rank:
            # By way of the lower ranks, as in the trials: from the means, a high rank
            # would fit the means themselves, and never leave them.
            for lower in _RANKS[1 : _RANKS.index(rank)]:
                _iterate(table, gaps, lower, ROUGHLY_SETTLED, MOST_TRIAL_STEPS, step)
            fit = _iterate(table, gaps, rank, SETTLED, MOST_STEPS, step)
            mean[varies] += scale[varies] * fit.mean
            scale[varies] *= fit.scale
            basis[varies] = fit.basis
    return LowRank(mean, scale, basis)


def _iterate(
    table: Array, gaps: Array, rank: int, tolerance: float, most: int, step: Callable[[], None]
) -> LowRank:
    """Fit and refill a nearly standardised table, in place, until its gaps settle."""
    cells = np.flatnonzero(gaps)
    columns = cells % table.shape[1]
    for _ in range(most):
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
    """Each singular value d becomes d - σ²/d, with σ² from the dimensions left over."""
    rows, columns = table.shape
    mean = np.ones(rows) @ table / rows
    if rows >= columns:
        products = table.T @ table - rows * np.outer(mean, mean)
        scale = np.sqrt(np.maximum(products.diagonal() / rows, 1e-12))
        squares, vectors = np.linalg.eigh(products / scale / scale[:, None])
        vectors = vectors[:, ::-1][:, :rank]
    else:
        scale = np.maximum(table.std(axis=0), 1e-6)
        standard = (table - mean) / scale
        squares, left = np.linalg.eigh(standard @ standard.T)
        vectors = standard.T @ left[:, ::-1][:, :rank]
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-12)
    return LowRank(mean, scale, vectors * shrinkage(squares[::-1], rank, rows, columns))


def shrinkage(squares: Array, rank: int, rows: int, columns: int) -> Array:
    """The factor for each leading direction, from all squared singular values, largest first."""
    squares = np.maximum(squares, 1e-12)
    by_cell = squares[rank:].sum() / ((rows - 1 - rank) * (columns - rank))
    noise = min(by_cell * rows * columns / min(rows - 1, columns), squares[rank])
    kept = 1 - max(noise, _LEAST_NOISE * squares[0]) / squares[:rank]
    return np.sqrt(np.maximum(kept, 0))


def _best_rank(
    table: Array, gaps: Array, generator: np.random.Generator, step: Callable[[], None]
) -> int:
    """The lowest rank that predicts held-out cells as well as any, as far as the trials tell."""
    ranks = candidate_ranks(*table.shape)
    if len(ranks) < 2:
        return 0
    cells, held_out = held_out_cells(table, gaps, generator)
    table, gaps = table[cells], gaps[cells]
    trials = [np.where(held, 0, table) for held in held_out]

    def mean_square_error(rank: int) -> float:
        squares = 0.0
        for trial, held in zip(trials, held_out):  # each starts where the last rank ended
            _iterate(trial, gaps | held, rank, ROUGHLY_SETTLED, MOST_TRIAL_STEPS, step)
            squares += float(((trial[held] - table[held]) ** 2).sum())
        return squares / np.sum(held_out)

    return lowest_good_rank(ranks, mean_square_error)


def candidate_ranks(rows: int, dimensions: int) -> list[int]:
    """The ranks that leave at least one dimension for the noise."""
    return [rank for rank in _RANKS if rank < min(rows - 1, dimensions)]


def held_out_cells(
    table: Array, gaps: Array, generator: np.random.Generator
) -> tuple[tuple[Array, ...], list[Array]]:
    """An index of the part of a table to cross-validate, and a mask of that for each fold."""
    # The rows and columns are sorted, so that the folds do not depend on the order of the data.
    rows, columns = (np.argsort((table**4).sum(axis=way).round(6), kind="stable") for way in (1, 0))
    if len(rows) > _TRIAL_ROWS:
        rows = generator.choice(rows, _TRIAL_ROWS, replace=False)
    cells = np.ix_(rows, columns)
    observed = ~gaps[cells]
    folds = np.full(observed.shape, -1)
    folds[observed] = generator.permutation(int(observed.sum())) % _FOLDS
    count = min(int(np.ceil(_FOLDS * _ENOUGH_HELD_OUT / observed.sum())), _FOLDS)
    return cells, [folds == fold for fold in range(count)]


def lowest_good_rank(ranks: list[int], mean_square_error: Callable[[int], float]) -> int:
    """Try the ranks in rising order, and take the first that is about as good as the best."""
    errors: list[float] = []
    for rank in ranks:
        errors.append(mean_square_error(rank))
        if rank >= _ALWAYS_TRIED and len(errors) - 1 - np.argmin(errors) >= _PATIENCE:
            break
    misses = np.sqrt(errors)
    return ranks[int(np.argmax(misses <= misses.min() + ROUGHLY_SETTLED))]
