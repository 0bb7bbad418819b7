"""Cross-validates a PLS, and chooses its number of components."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from numbers import Number
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import BiplotError, listed
from ..._input import Factor, Source, Table, arguments, label_index
from ..._linalg.linear import group_means
from ..._methods.refitting import random_folds
from ..._progress import track
from .components import Components, fit_components

# The automatic choice uses the first of these ranges that has the best number of components, with
# a few more after it.
_CANDIDATES, LAST_FEW = (8, 16, 30), 3
MOST_TRIED = _CANDIDATES[-1]
# Once the fit leaves only this share of the cross-validated error, more components change little.
_SATURATED = 0.1
_MAX_INNER_FOLDS = 10
_BATCH_CELLS = 12_000_000  # The fits that are made together hold about this many numbers.


@dataclass(frozen=True, eq=False)
class Folds:
    """A number of random folds, or else a label for each row of the source."""

    count: int = 0
    seed: int = 0
    labels: Factor | None = None
    column: Hashable | None = None  # The column of the data that holds the labels, if one does.

    @classmethod
    def read(cls, source: Source, folds: Any, seed: Any) -> "Folds":
        seed = arguments.integer("seed", seed, 0)
        if folds is None or isinstance(folds, Number):
            return cls(arguments.integer("folds", folds, 2), seed)
        if seed:
            raise BiplotError(
                "seed is for random folds, and these are given by labels. Leave it out."
            )
        return cls(labels=source.labels(folds, "folds"), column=source.column_name(folds))

    def of(self, table: Table, classes: Array | None) -> Array:
        """Number the fold of each row. Random folds get equal shares of any classes."""
        if self.labels is None:
            strata = np.zeros(len(table)) if classes is None else classes
            return random_folds(strata, self.count, self.seed)
        codes = self.labels.take(table.rows).codes
        if codes.min() < 0:
            raise BiplotError(
                f"folds has missing values in the rows {listed(table.index[codes < 0], 4)}. Give "
                "each row a label, or drop those rows from the data."
            )
        if not codes.any():
            raise BiplotError(
                "folds gives every row the same label, so no rows are left to fit. Give the same "
                "label only to rows that belong together, such as replicates."
            )
        return codes


@dataclass(frozen=True, eq=False)
class Problem:
    """What a PLS is fitted to. The responses of classes are their indicators."""

    table: Table
    values: Array  # These are the variables, perhaps less their means.
    responses: Array
    are_classes: bool
    imputes_each_fold: bool

    @property
    def powers(self) -> tuple[float, float]:
        return self.table.scale_power, 0 if self.are_classes else self.table.scale_power

    @property
    def classes(self) -> Array | None:
        return self.responses.argmax(axis=1) if self.are_classes else None

    @property
    def most_components(self) -> int:
        return min(len(self.table) - 1, self.values.shape[1])

    @property
    def response_scale(self) -> Array:
        return np.asarray(self.responses.std(axis=0, ddof=1) ** self.powers[1])

    @property
    def response_squares(self) -> float:
        """The sum of squares of the centred and scaled responses."""
        return float((self.responses / self.response_scale).var(axis=0).sum() * len(self.table))

    def share_within(self, labels: Array) -> float:
        """The variance of the responses within labels, as a share of their whole variance."""
        n_labels = labels.max() + 1
        means = group_means(self.responses, labels, n_labels)[labels]
        within = self.squared_errors(means[:, None]).sum() / max(len(labels) - n_labels, 1)
        return float(within / self.response_squares * (len(labels) - 1))

    def squared_errors(self, predictions: Array, rows: Array | slice = slice(None)) -> Array:
        """The errors of predictions, with a column for each number of components."""
        residuals = (predictions - self.responses[rows, None]) / self.response_scale
        return np.asarray((residuals**2).sum(axis=2))

    def losses(self, predictions: Array, rows: Array | slice = slice(None)) -> Array:
        """What the choice of components minimises: wrong classes, or else squared errors."""
        if not self.are_classes:
            return self.squared_errors(predictions, rows)
        return np.asarray(predictions.argmax(axis=2) != self.responses[rows, None].argmax(axis=2))

    def q2(self, predictions: Array) -> Array:
        return np.asarray(1 - self.squared_errors(predictions).sum(axis=0) / self.response_squares)


@dataclass(frozen=True, eq=False)
class Validation:
    """The result of cross-validation with 1, 2, ... components."""

    components: Components  # These are fitted to all the rows.
    by_count: Array  # The predictions of left-out rows, as (rows, components, responses).
    n_components: int
    left_out: Array  # The predictions with that number, or with each fold's own choice if nested.
    is_cut_short: bool  # Whether the search ended at its limit, with more left to fit.


def cross_validate(
    problem: Problem, folds: Array, n_components: int | None, least: int = 1, nested: bool = False
) -> Validation:
    """Validate at least ``least`` components. Without ``n_components``, choose their number.

    With ``nested``, each fold is predicted with the number that the other folds choose without it.
    The inner folds are the outer ones, merged if they are many, so that a fit without two of them
    serves the choice for both.
    """
    masks = np.array([folds == fold for fold in range(-1, folds.max() + 1)])
    # A plateau is no reason to stop, since the components may first use up stronger variation.
    for candidate in (_CANDIDATES[0], MOST_TRIED) if n_components is None else [n_components]:
        count = max(min(candidate, problem.most_components), least)
        fits = fits_without(problem, masks, count)
        # The first mask holds out no row, and so gives the fit itself.
        components, by_count = next(fits), np.empty((len(folds), count, problem.responses.shape[1]))
        for mask in track(masks[1:], "Cross-validation"):
            by_count[mask] = next(fits).predictions(mask)
        has_all = count == problem.most_components or not components.scores[-1].any()
        is_complete = has_all or _is_saturated(problem, components, by_count)
        if has_all or (is_complete and _has_best(problem, by_count)):
            break
    if n_components is None:
        count = _shortest_range(problem, by_count, folds, least)
        components, by_count = components.first(count), by_count[:, :count]
    losses, inner = problem.losses(by_count), folds % _MAX_INNER_FOLDS
    chosen = n_components or _fewest_near_best(losses, folds)
    counts = np.full(len(folds), chosen)
    if nested:
        pairs = list(combinations(range(inner.max() + 1), 2))
        fits = fits_without(problem, np.array([np.isin(inner, pair) for pair in pairs]), count)
        inner_losses = np.zeros((inner.max() + 1, len(folds), count))
        for first, second in track(pairs, "Choice of components"):
            rows = np.flatnonzero(np.isin(inner, (first, second)))
            other = first + second - inner[rows]
            inner_losses[other, rows] = problem.losses(next(fits).predictions(rows), rows)
        for fold, losses in enumerate(inner_losses):
            counts[inner == fold] = _fewest_near_best(losses[inner != fold], folds[inner != fold])
    left_out = by_count[np.arange(len(folds)), counts - 1]
    return Validation(components, by_count, chosen, left_out, not (n_components or is_complete))


def _is_saturated(problem: Problem, components: Components, by_count: Array) -> bool:
    """Whether the fit to all the rows has too little left to fit for the predictions to change."""
    left = 1 - problem.q2(components.predictions(np.arange(len(by_count))))[-1]
    return bool(left <= _SATURATED * (1 - problem.q2(by_count).max()))


def _has_best(problem: Problem, by_count: Array) -> bool:
    """Whether the lowest loss and the highest Q² both come before the last few components."""
    best = max(problem.losses(by_count).sum(axis=0).argmin(), problem.q2(by_count).argmax()) + 1
    return bool(best <= by_count.shape[1] - LAST_FEW)


def _shortest_range(problem: Problem, by_count: Array, folds: Array, least: int) -> int:
    """How many components to offer, since each one adds to the cost of the nested choice."""
    losses = problem.losses(by_count), problem.squared_errors(by_count)
    needed = max(least, *(_fewest_near_best(each, folds) for each in losses))
    for count in _CANDIDATES:
        if needed <= count < by_count.shape[1] and _has_best(problem, by_count[:, :count]):
            return count
    return int(by_count.shape[1])


def _fewest_near_best(losses: Array, folds: Array) -> int:
    """The fewest components whose mean loss is within one standard error of the lowest."""
    means, folds = losses.mean(axis=0), np.unique(folds, return_inverse=True)[1]
    best, sizes = means.argmin(), np.bincount(folds)
    fold_means = np.bincount(folds, losses[:, best]) / sizes
    variance = np.average((fold_means - means[best]) ** 2, weights=sizes) / (len(sizes) - 1)
    limit = means[best] + np.sqrt(variance) + 1e-12 * means.max()
    return int(np.argmax(means <= limit)) + 1


def fits_without(problem: Problem, is_held_out: Array, count: int) -> Iterator[Components]:
    """Yield for each mask a fit to the other rows."""
    cells = (2 * count + problem.responses.shape[1]) * sum(problem.values.shape)
    size = 1 if problem.imputes_each_fold else max(_BATCH_CELLS // cells, 1)
    for start in range(0, len(is_held_out), size):
        masks, values = is_held_out[start : start + size], problem.values
        if problem.imputes_each_fold and masks.any():
            values = _imputed_without(problem.table, masks[0])
        yield from fit_components(values, problem.responses, ~masks, count, problem.powers)


def _imputed_without(table: Table, is_held_out: Array) -> Array:
    """The centred table, with missing values imputed by a model that never saw these rows."""
    assert table.preparation is not None
    given = table.preparation.given.copy()
    # A variable that is known in under two of the fitted rows is made a constant, and drops out.
    is_unknown = (~np.isnan(given[~is_held_out])).sum(axis=0) < 2
    given[:, is_unknown] = np.nanmean(given[:, is_unknown], axis=0)
    preparation = replace(table.preparation, given=given[~is_held_out])
    values = np.empty(given.shape)
    values[~is_held_out] = preparation.of_fitted_rows(table.index[~is_held_out])
    values[is_held_out] = preparation.of_new_rows(given[is_held_out], table.index[is_held_out])
    columns = label_index(preparation.columns).get_indexer(label_index(table.numeric))
    return np.asarray(values[:, columns] - table.mean)
