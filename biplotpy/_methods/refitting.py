"""Refitting an ordination without some of its rows, for cross-validation."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.terms import Precomputed
from .._errors import recording_warnings, silenced
from .._input.source import Source

if TYPE_CHECKING:
    from .ordination import Ordination


@dataclass(frozen=True, eq=False)
class Recipe:
    """The call that made a fit."""

    method: Callable[..., "Ordination"]
    source: Source
    arguments: tuple[Any, ...]

    @classmethod
    def from_arguments(
        cls, method: Callable[..., "Ordination"], source: Source, arguments: Sequence[Any]
    ) -> "Recipe":
        """Copy what the caller may go on to change, such as weights."""
        mutable = list | dict | np.ndarray | pd.Series | pd.DataFrame
        copies = (copy.deepcopy(arg) if isinstance(arg, mutable) else arg for arg in arguments)
        return cls(method, source, tuple(copies))

    def without(self, rows: Array) -> "Ordination":
        """Fit to the source without these rows.

        The rows lose their class, so every method drops them before it learns a scale or
        imputes a missing value. Arguments with a value for each row still match the source.
        """
        classes = self.source.classes
        assert classes is not None
        codes = classes.codes.copy()
        codes[rows] = -1
        source = replace(self.source, classes=replace(classes, codes=codes))
        return self.method(source, *self.arguments)


def fold_scores(fit: "Ordination", folds: Sequence[Array]) -> Iterator[Array]:
    """Yield for each mask of held-out rows the scores of all rows, in a fit without them.

    Without a recipe they are those of the fit itself.
    """
    if fit.recipe is None:
        yield from (fit.scores for _ in folds)
        return
    source = fit.recipe.source
    in_source = np.arange(len(source.index))[fit.table.rows]
    is_precomputed = isinstance(fit.space.terms[0], Precomputed)
    data = None if is_precomputed else source.frame(source.names)
    for held_out in folds:
        # The whole fit has given its warnings, and those of a fold would only confuse.
        with silenced(), recording_warnings():
            refit = fit.recipe.without(in_source[held_out])
            if data is None:
                new = np.sqrt(fit.space.rows(np.flatnonzero(held_out))[:, ~held_out])
            else:
                new = data.iloc[in_source[held_out]]
            scores = np.empty((len(held_out), refit.rank))
            # A column that varies only in the held-out rows is left out of the refit. Its missing
            # values then drop no rows, so the refit may have more rows than expected.
            refitted_rows = np.arange(len(source.index))[refit.table.rows]
            scores[~held_out] = refit.scores[np.searchsorted(refitted_rows, in_source[~held_out])]
            scores[held_out] = refit.place(new)[1]
        yield _align_with_fit(fit, scores, ~held_out)


def _align_with_fit(fit: "Ordination", scores: Array, rows: Array) -> Array:
    """Give each dimension the sign that it has in the fit, and apply the view's rotation."""
    if fit.rotation is None or scores.shape[1] != fit.rank:
        return scores
    agreement = np.einsum("ij,ij->j", scores[rows], fit.scores[rows] @ fit.rotation.T)
    return fit.in_view(np.where(agreement < 0, -scores, scores))
