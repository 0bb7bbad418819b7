"""The predictive model of a PLS biplot, and how well it predicts rows that it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..._arrays import Array
from ..._errors import counted
from ..._input.new_rows import Rows
from .validation import LAST_FEW, MOST_TRIED, Folds, Problem

# This gap between R²Y and Q² is the usual sign of overfitting (Eriksson and others 2003).
_MAX_GAP = 0.3
_MIN_Q2 = 0.05  # A model with a lower Q² predicts hardly better than the mean.
_MIN_EXTRA_ERRORS = 3  # In small data, fewer rows change their class by chance.
_SIGNIFICANCE = 0.05
_CLEAR_Q2 = 0.3  # Noise very seldom reaches this, so the classes then need no test.
_MIN_ROWS_FOR_DOMINANCE = 15  # Among fewer rows, one often has half of the error by chance.
_NEGLIGIBLE_GAIN = 0.01  # A model that has converged still gains this share of its loss by chance.
_ROUGHNESS = 0.3  # In a spectrum, neighbours differ by less than this share of the variance.
_FEW_VARIABLES = 20
_UNBALANCED = 0.1  # With a larger gap, the error rate hides the errors in small classes.


@dataclass(frozen=True, eq=False)
class PLSModel:
    """The model uses the chosen components, which need not be the plotted ones."""

    problem: Problem
    folds: Folds
    fold_codes: Array  # The fold of each row.
    names: pd.Index  # These are the responses or the classes.
    asked_components: int | None  # This is None if cross-validation chose the number.
    n_components: int
    is_cut_short: bool  # Whether the search for that number ended at its limit.
    coefficients: Array
    by_components: pd.DataFrame
    rmse: Array  # The cross-validated error of each response, for each number of components.
    vip: Array
    fitted: Array
    left_out: Array  # Each row's responses, as predicted by a model made and chosen without it.
    plotted: list[int]  # The positions of the plotted components, counted from 0.
    plotted_r2: Array  # The share of the responses' variance that each plotted component explains.
    plotted_error: float  # The share of the rows that lie with another class in the plot, or NaN.

    def predict(self, rows: Rows) -> Array:
        centered = rows.values - self.problem.table.mean
        return np.asarray(self.problem.responses.mean(axis=0) + centered @ self.coefficients)

    def predicted_classes(self, rows: Rows) -> Array:
        return np.asarray(self.predict(rows).argmax(axis=1))

    def rmse_of(self, observed: Array, predicted: Array) -> pd.Series:
        """The root mean squared error of each response that has any known value."""
        return pd.DataFrame((observed - predicted) ** 2, columns=self.names).mean().dropna() ** 0.5

    @property
    def n_folds(self) -> int:
        return int(self.fold_codes.max()) + 1

    @property
    def is_spectrum(self) -> bool:
        """Whether there are many variables, and their importance changes smoothly."""
        if len(self.vip) <= _FEW_VARIABLES:
            return False
        return bool((np.diff(self.vip) ** 2).mean() < _ROUGHNESS * self.vip.var())

    @property
    def r2(self) -> float:
        return float(self.by_components.loc[self.n_components, "r2_y"])

    @property
    def q2(self) -> float:
        return float(self.problem.q2(self.left_out[:, None])[0])

    @property
    def mean_squared_errors(self) -> Array:
        """The cross-validated error of each response, in its own unit."""
        return np.asarray(((self.left_out - self.problem.responses) ** 2).mean(axis=0))

    @property
    def q2_by_response(self) -> Array:
        return np.asarray(1 - self.mean_squared_errors / self.problem.responses.var(axis=0))

    @property
    def error(self) -> float:
        """The cross-validated error rate of the classes."""
        return float(self.problem.losses(self.left_out[:, None]).mean())

    @property
    def balanced_error(self) -> float | None:
        """The mean of the classes' own error rates, if it is much above the overall one."""
        is_wrong = self.problem.losses(self.left_out[:, None])[:, 0]
        indicators = self.problem.responses
        balanced = float((is_wrong @ indicators / indicators.sum(axis=0)).mean())
        return balanced if balanced - self.error > _UNBALANCED else None

    @property
    def guessing_error(self) -> float:
        """The error rate of always guessing the largest class."""
        return float(1 - self.problem.responses.mean(axis=0).max())

    @property
    def verdict(self) -> str:
        """The result of cross-validation, as a sentence for captions."""
        used = counted(self.n_components, "component")
        if not self.problem.are_classes:
            return f"Q² {self.q2:.2f} with {used}."
        guess = f"guessing: {self.guessing_error:.0%}"
        if self.balanced_error is not None:
            guess += f"; mean of the classes: {self.balanced_error:.0%}"
        return f"Cross-validated error {self.error:.0%} with {used} ({guess})."

    @property
    def predicts(self) -> bool:
        """Whether left-out rows are predicted clearly better than by guessing."""
        if not self.problem.are_classes or not _MIN_Q2 <= self.q2 < _CLEAR_Q2:
            return self.q2 >= _MIN_Q2
        # This is the test of Cohen's kappa, which unlike the error rate allows for rare classes.
        truth, n_rows = self.problem.responses.mean(axis=0), len(self.left_out)
        predicted = np.bincount(self.left_out.argmax(axis=1), minlength=len(truth)) / n_rows
        chance = truth @ predicted
        variance = (chance + chance**2 - (truth * predicted) @ (truth + predicted)) / n_rows
        return bool(
            variance > 1e-12
            and ndtr((self.error - 1 + chance) / np.sqrt(variance)) <= _SIGNIFICANCE
        )

    @property
    def is_best_at_limit(self) -> bool:
        """Whether the last few components that the search tried still lowered the loss."""
        table = self.by_components
        if self.asked_components or not MOST_TRIED == len(table) < self.problem.most_components:
            return False
        losses = (table["error"] if self.problem.are_classes else 1 - table["q2"]).to_numpy()
        return bool(losses[-LAST_FEW:].min() < (1 - _NEGLIGIBLE_GAIN) * losses[:-LAST_FEW].min())

    @property
    def dominant_row(self) -> int | None:
        """The row, if any, that alone has most of the squared error of cross-validation."""
        errors = self.problem.squared_errors(self.left_out[:, None])[:, 0]
        is_dominant = len(errors) >= _MIN_ROWS_FOR_DOMINANCE and errors.max() > errors.sum() / 2
        return int(errors.argmax()) if is_dominant and self.r2 - self.q2 > _MAX_GAP else None

    @property
    def plot_is_overfitted(self) -> bool:
        """Whether the plot shows a much stronger pattern than cross-validation confirms."""
        if not self.problem.are_classes:
            gap = self.plotted_r2.sum() - max(self.q2, 0)
            return bool(gap > _MAX_GAP and self.dominant_row is None)
        least = max(_MAX_GAP * self.guessing_error, _MIN_EXTRA_ERRORS / len(self.left_out))
        looks_perfect = self.plotted_error == 0 and not self.predicts
        return bool(looks_perfect or self.error - self.plotted_error >= least)
