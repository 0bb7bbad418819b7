"""Detect what a map shows only because it was fitted to classes, constraints or responses.

Such a map turns towards any chance difference, and the more so the more variables it has. Each
check therefore compares what the plot shows with what all the dimensions show.
"""

from itertools import combinations

import numpy as np

from ..._arrays import Array
from ..._distances.inner_products import InnerProducts
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._input import Factor, display_name
from ..._linalg.bases import extension, residuals
from ..._methods.abilities import ModelSeparation
from ..._methods.ordination import Ordination
from ..wording import in_words
from . import class_tests

MIN_PSEUDO_F = 2  # Below it, chance makes over half of a difference.
_APART_IN_PLOT = 9  # With this F along a dimension, two confidence regions hardly overlap.
_MAX_LEVELS, _MAX_NAMED = 40, 3


def is_map_of_posteriors(fit: Ordination) -> bool:
    return (
        fit.separation is not None
        and not fit.shows_means
        and not isinstance(fit.separation, ModelSeparation)
    )


def neutral_space(fit: Ordination) -> Space:
    """A space of the variables that no classes, constraints or responses have shaped."""
    if fit.is_external_map or is_map_of_posteriors(fit):
        return Space((Euclidean(fit.table.values, fit.table.mean, fit.table.deviation),))
    return class_tests.class_blind_space(fit, "covariates()")


def removed_basis(fit: Ordination, rows: Array | slice, roots: Array) -> Array:
    """The basis of the constant and of any given variables, for rows with these root weights."""
    constant = (roots / np.linalg.norm(roots))[:, None]
    if fit.external is None or fit.external.given is None:
        return constant
    return np.hstack([constant, extension(constant, fit.external.given[rows] * roots[:, None])[0]])


def pseudo_f(fit: Ordination, space: Space, columns: Array, contrasts: Array) -> Array:
    """The inertia along each contrast of the columns, over the residual inertia for each df."""
    roots = np.sqrt(fit.table.masses)
    removed = removed_basis(fit, slice(None), roots)
    products, weighted = InnerProducts.of(space, roots**2), columns * roots[:, None]
    terms = columns
    if fit.external is not None and fit.external.terms is not None:
        terms = np.hstack([fit.external.terms, columns])
    basis = np.hstack([removed[:, 1:], extension(removed, terms * roots[:, None])[0]])
    residual = products.trace - np.vdot(basis, products.times(basis))
    df = fit.count(np.arange(len(roots))) - 1 - basis.shape[1]
    weighted = residuals(removed, weighted)
    inertias, lengths = (
        ((contrasts @ forms) * contrasts).sum(axis=1)
        for forms in (weighted.T @ products.times(weighted), weighted.T @ weighted)
    )
    floor = 1e-12 * products.trace
    return np.asarray(inertias / np.maximum(lengths, 1e-300) * df / max(residual, floor))


def pairs_apart_by_chance(fit: Ordination, factor: Factor) -> str:
    """Name the pairs of levels that the plot sets apart, though their distance is mostly chance."""
    n_levels = len(factor.levels)
    if not fit.is_supervised or not 1 < n_levels <= _MAX_LEVELS:
        return ""
    indicators = factor.codes[:, None] == np.arange(n_levels)
    means = indicators / np.maximum(fit.table.masses @ indicators, 1e-300)
    pairs = np.array(list(combinations(range(n_levels), 2)))
    contrasts = np.eye(n_levels)[pairs[:, 0]] - np.eye(n_levels)[pairs[:, 1]]
    along = [Space((Euclidean(scores[:, None]),)) for scores in fit.scores.T]
    in_plot = np.max([pseudo_f(fit, space, means, contrasts) for space in along], axis=0)
    in_all = pseudo_f(fit, fit.space, means, contrasts)
    names = [
        " and ".join(map(display_name, factor.levels[pair])).join("()")
        for pair in pairs[(in_plot > _APART_IN_PLOT) & (in_all < MIN_PSEUDO_F)]
    ]
    return in_words(names, _MAX_NAMED) if names else ""
