"""Detect what a map shows only because it was fitted to classes, constraints or responses.

Such a map turns towards any chance difference, and the more so the more variables it has. Each
check therefore compares what the plot shows with what all the dimensions show.
"""

from collections.abc import Hashable
from itertools import combinations, compress

import numpy as np
from scipy.special import chdtrc

from ..._arrays import Array
from ..._distances.inner_products import InnerProducts
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._input.factors import Factor
from ..._input.frames import display_name
from ..._linalg.bases import extension, residuals
from ..._methods.ordination import Ordination
from ..wording import in_words
from . import class_tests

MIN_PSEUDO_F = 2  # Below it, chance makes over half of a difference.
_APART_IN_PLOT = 9  # With this F along a dimension, two confidence regions hardly overlap.
_CLEARLY_SIGNIFICANT = 0.01
_MAX_LEVELS, _MAX_NAMED = 40, 3


def is_supervised(fit: Ordination) -> bool:
    """Whether anything but the variables decided the directions of the map."""
    return bool(fit.constraints or fit.separation or fit.pls or fit.geometry.supervised)


def neutral_space(fit: Ordination) -> Space:
    """A space of the variables that no classes, constraints or responses have shaped."""
    if fit.is_external_map or (fit.separation and fit.separation.regions and not fit.pls):
        return Space((Euclidean(fit.table.values, fit.table.mean, fit.table.deviation),))
    return class_tests.class_blind_space(fit, "covariates()")


def _bases(fit: Ordination) -> tuple[Array, Array, Array]:
    """The roots of the weights, the basis of what was removed, and that of the whole model."""
    if fit.constraints is not None:
        model = fit.constraints.solution.model
        return model.roots, model.conditioned, model.full
    roots = np.sqrt(fit.table.masses * len(fit.table))
    constant = (roots / np.linalg.norm(roots))[:, None]
    return roots, constant, constant


def _pseudo_f(fit: Ordination, space: Space, columns: Array, contrasts: Array) -> Array:
    """The inertia along each contrast of the columns, over the residual inertia for each df."""
    roots, removed, model = _bases(fit)
    products, weighted = InnerProducts.of(space, roots**2), columns * roots[:, None]
    basis = np.hstack([model, extension(model, weighted)[0]])[:, 1:]
    residual = products.trace - np.vdot(basis, products.times(basis))
    df = fit.count(np.arange(len(roots))) - 1 - basis.shape[1]
    weighted = residuals(removed, weighted)
    inertias, lengths = (
        ((contrasts @ forms) * contrasts).sum(axis=1)
        for forms in (weighted.T @ products.times(weighted), weighted.T @ weighted)
    )
    floor = 1e-12 * products.trace
    return np.asarray(inertias / np.maximum(lengths, 1e-300) * df / max(residual, floor))


def weak_constraints(fit: Ordination) -> list[Hashable]:
    """Name the numeric constraints whose effect, or whose direction in the plot, may be chance."""
    assert fit.external is not None
    if not (numbers := fit.external.table.numbers):
        return []
    ratios = _pseudo_f(fit, fit.space, np.column_stack([*numbers.values()]), np.eye(len(numbers)))
    # For a random variable, n R² has about a chi-squared distribution.
    p_values = chdtrc(fit.rank, len(fit.table) * fit.external.axes.predictivity)
    is_weak = (ratios < MIN_PSEUDO_F) | (p_values > _CLEARLY_SIGNIFICANT)
    return list(compress(numbers, is_weak))


def pairs_apart_by_chance(fit: Ordination, factor: Factor) -> str:
    """Name the pairs of levels that the plot sets apart, though their distance is mostly chance."""
    n_levels = len(factor.levels)
    if not is_supervised(fit) or not 1 < n_levels <= _MAX_LEVELS:
        return ""
    indicators = factor.codes[:, None] == np.arange(n_levels)
    means = indicators / np.maximum(fit.table.masses @ indicators, 1e-300)
    pairs = np.array(list(combinations(range(n_levels), 2)))
    contrasts = np.eye(n_levels)[pairs[:, 0]] - np.eye(n_levels)[pairs[:, 1]]
    along = [Space((Euclidean(scores[:, None]),)) for scores in fit.scores.T]
    in_plot = np.max([_pseudo_f(fit, space, means, contrasts) for space in along], axis=0)
    in_all = _pseudo_f(fit, fit.space, means, contrasts)
    names = [
        " and ".join(map(display_name, factor.levels[pair])).join("()")
        for pair in pairs[(in_plot > _APART_IN_PLOT) & (in_all < MIN_PSEUDO_F)]
    ]
    return in_words(names[:_MAX_NAMED], len(names[_MAX_NAMED:])) if names else ""
