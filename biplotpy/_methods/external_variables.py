"""The axes and points of a second table, which are drawn apart from the fitted variables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import Factor, label_index
from .._input.second_tables import SecondTable
from .._linalg.linear import group_means, regression, shares
from .axes_and_levels import Axes, Levels, joined, no_axes


@dataclass(frozen=True, eq=False)
class ExternalVariables:
    """An axis for each number of a second table, and a point for each level."""

    title: str  # This is what the legend calls one of them, such as "Constraint".
    table: SecondTable  # It has a row for each row of the fit, and may have missing values.
    axes: Axes
    levels: tuple[Levels, ...]
    # If the map was fitted to a linear model of the table, these are the columns of its terms, and
    # those whose effect was removed first.
    terms: Array | None = None
    given: Array | None = None
    places_rows: bool = False  # Whether the rows are drawn where that model predicts them.
    not_significant: frozenset[Hashable] = frozenset()

    def rotated(self, rotation: Array) -> "ExternalVariables":
        levels = tuple(levels.rotated(rotation) for levels in self.levels)
        return replace(self, axes=self.axes.rotated(rotation), levels=levels)


def external_variables(
    title: str, table: SecondTable, regressors: Array, scores: Array, weights: Array | None
) -> ExternalVariables:
    """Regress each number on ``regressors``, and put each level at its centroid in ``scores``."""
    weights = np.ones(len(scores)) if weights is None else weights
    axes = [no_axes(scores.shape[1])]
    for name, column in table.numbers.items():
        known = ~np.isnan(column)
        values = column[known, None]
        line = regression(regressors[known], values, weights[known])
        axes.append(Axes((name,), *line, values.min(axis=0), values.max(axis=0)))
    levels = []
    for factor in table.factors:
        known, n_levels = factor.codes >= 0, len(factor.levels)
        centroids = group_means(scores[known], factor.codes[known], n_levels, weights[known])
        levels.append(Levels.nearest_point(factor.name, factor.levels, centroids))
    return ExternalVariables(title, table, joined(axes), tuple(levels))


def correlations(table: SecondTable, points: Array, masses: Array) -> pd.DataFrame:
    """Each number's correlation with each column of the points, over the rows that have it."""
    rows = [cosines(values, points, masses) for values in table.numbers.values()]
    return pd.DataFrame(np.reshape(rows, (-1, points.shape[1])), label_index(table.numbers))


def cosines(values: Array, scores: Array, masses: Array, is_centered: bool = True) -> Array:
    """The cosine of one variable with each dimension, over the rows where it is not missing."""
    known = ~np.isnan(values)
    both, masses = np.column_stack([values[known], scores[known]]), masses[known]
    if is_centered:
        both -= np.average(both, axis=0, weights=masses)
    norms = np.sqrt(masses @ both**2)
    dot_products, divisors = (masses * both[:, 0]) @ both[:, 1:], norms[0] * norms[1:]
    ratios = np.divide(dot_products, divisors, out=np.zeros(len(divisors)), where=divisors > 0)
    return ratios.clip(-1, 1)


def between_levels(factors: Sequence[Factor], points: Array, masses: Array) -> pd.DataFrame:
    """The share of each dimension's variance between the levels, over the rows that have one."""
    rows = []
    for factor in factors:
        known = factor.codes >= 0
        codes, weights = factor.codes[known], masses[known]
        centered = points[known] - np.average(points[known], axis=0, weights=weights)
        means = group_means(centered, codes, len(factor.levels), weights)
        rows.append(shares(np.bincount(codes, weights) @ means**2, weights @ centered**2))
    names = label_index(factor.name for factor in factors)
    return pd.DataFrame(np.reshape(rows, (-1, points.shape[1])), names)
