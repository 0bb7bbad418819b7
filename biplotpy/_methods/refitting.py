"""Refitting an ordination to some of its rows, for cross-validation and the bootstrap."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.parts import Precomputed
from .._errors import BiplotError, counted, silenced
from .ordination import Ordination


def on_leading_dimensions(fit: Ordination, count: int, call: str) -> Ordination:
    """Fit the same data on any number of dimensions, for results that are not drawn."""
    assert fit.call is not None
    if fit.iterations is not None or not fit.parts.are_nested:
        raise BiplotError(
            f"The solution of {fit.method} changes with the number of dimensions, so it has no "
            f"leading ones for {call}. Give dims to the ordination instead."
        )
    larger = fit.call.with_dims(count).fitted()
    if larger.rank < count:
        raise BiplotError(
            f"{fit.method} of these data has {counted(larger.rank, 'dimension')}, not {count:,}. "
            f"Give {call} at most dims={larger.rank}."
        )
    return larger


def random_folds(classes: Array, count: int, seed: int) -> Array:
    """Number the fold of each row: each class is shuffled, and dealt out in turn."""
    order = np.random.default_rng(seed).permutation(len(classes))
    order = order[np.argsort(classes[order], kind="stable")]
    folds = np.empty(len(order), dtype=np.intp)
    folds[order] = np.arange(len(order)) % min(count, len(order))
    return folds


def rows_as_new_data(fit: Ordination, positions: Array, refit: Ordination) -> Any:
    """Return some rows of a fit, in the form in which its refit reads new rows."""
    assert fit.recipe is not None
    source, in_source = fit.recipe.source, fit.table.source_rows
    if isinstance(fit.space.parts[0], Precomputed):
        fitted = np.searchsorted(in_source, refit.table.source_rows)
        frame = pd.DataFrame(np.sqrt(fit.space.rows(positions)[:, fitted]))
    else:
        frame = source.frame(source.names).iloc[in_source[positions]].reset_index(drop=True)
    for table in () if isinstance(fit.placing, str) else fit.placing.second_tables:
        second = table.take(in_source[positions]).frame()
        frame = pd.concat([frame.drop(columns=second.columns, errors="ignore"), second], axis=1)
    return frame


def fold_scores(fit: Ordination, folds: Sequence[Array]) -> Iterator[Array]:
    """Yield for each mask of held-out rows the scores of all rows, in a fit without them.

    Without a recipe they are those of the fit itself.
    """
    if fit.recipe is None:
        yield from (fit.scores for _ in folds)
        return
    in_source = fit.table.source_rows
    for held_out in folds:
        # The whole fit has given its warnings, and those of a fold would only confuse.
        with silenced():
            refit = fit.recipe.on_rows(in_source[~held_out])
            scores = np.empty((len(held_out), refit.rank))
            scores[~held_out] = refit.scores
            new = rows_as_new_data(fit, np.flatnonzero(held_out), refit)
            scores[held_out] = refit.place(new)[1]
        yield _align_with_fit(fit, scores, ~held_out)


def _align_with_fit(fit: Ordination, scores: Array, rows: Array) -> Array:
    """Give each dimension the sign that it has in the fit, and apply the view's rotation."""
    if fit.rotation is None or scores.shape[1] != fit.rank:
        return scores
    agreement = np.einsum("ij,ij->j", scores[rows], fit.scores[rows] @ fit.rotation.T)
    return fit.in_view(np.where(agreement < 0, -scores, scores))
