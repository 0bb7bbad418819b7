"""Assign rows to classes by the fit's own rule, with or without prior probabilities."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import anova
from ..._errors import BiplotError, listed, suggestion
from ..._input import Factor, Table, arguments, label_index
from ..._input.align import find_labels
from ..._input.frames import clean_name
from ..._linalg import moments
from ..._linalg.linear import NEGLIGIBLE, group_means
from ..._methods.abilities import LinearSeparation, ModelSeparation
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination, require_classes
from ..._statistics.discriminant import Priors
from ..analysis import mean_points
from . import class_model


@dataclass(frozen=True, eq=False)
class Rule:
    priors: str | dict[Hashable, float] = "equal"
    model: Any = None  # This is an unfitted copy of the user's model.
    seed: int = 0
    whole_rows: bool = False  # Whether all the observations that a weight counts leave together.

    @classmethod
    def from_arguments(cls, priors: Any, model: Any, seed: Any, whole_rows: Any = False) -> "Rule":
        priors, seed = _checked_priors(priors), arguments.integer("seed", seed, 0)
        whole_rows = arguments.flag("whole_rows", whole_rows)
        if model is None:
            if seed:
                raise BiplotError("seed is for the cross-validation of model=. Leave it out.")
            is_default = priors == "equal" and not whole_rows
            return EQUAL if is_default else cls(priors, whole_rows=whole_rows)
        if priors != "equal":
            raise BiplotError(
                "A model has priors of its own. Leave priors out, and set the model's priors or "
                "class_weight."
            )
        return cls(priors, class_model.seeded_clone(model, seed), seed)


EQUAL = Rule()  # There is one such object, so that its cached results are reused.


def _checked_priors(priors: Any) -> str | dict[Hashable, float]:
    if isinstance(priors, str):
        return arguments.choice("priors", priors, ("equal", "proportional"))
    if not isinstance(priors, Mapping | pd.Series):
        raise BiplotError(
            f'priors must be "equal", "proportional" or a dict by class, not {priors!r}.'
        )
    return {
        clean_name(name): arguments.positive(f"The prior of {listed([name])}", value)
        for name, value in priors.items()
    }


def classifier_regions(fit: Ordination) -> Levels | None:
    """The regions of a classifier whose posterior probabilities were given."""
    return fit.separation.regions if fit.separation and own_model(fit) is None else None


def own_model(fit: Ordination) -> ModelSeparation | None:
    return fit.separation if isinstance(fit.separation, ModelSeparation) else None


def _no_probabilities(fit: Ordination) -> str:
    if (model := own_model(fit)) is not None:
        return model.no_probabilities
    return (
        f"{fit.method} assigns a row to the nearest class mean, which gives classes but no "
        "probabilities"
    )


def priors_of(fit: Ordination, rule: Rule) -> Priors | None:
    """The priors in the order of the classes, unless they are equal."""
    if rule.priors == "equal":
        return None
    if classifier_regions(fit) is not None:
        raise BiplotError(
            "The posterior probabilities already include the priors of the classifier. Leave "
            "priors out."
        )
    classes = require_classes(fit.table, "classify()")
    if not isinstance(fit.separation, LinearSeparation):
        raise BiplotError(
            f"{_no_probabilities(fit)}, so priors cannot be applied. Use cva(). Alternatively, "
            "leave priors out and use classify(model=LinearDiscriminantAnalysis(priors=...))."
        )
    if isinstance(rule.priors, str):
        return Priors(classes.counts.astype(float), are_counts=True)
    # A class may have lost all its rows to missing values.
    known = fit.recipe.source.classes if fit.recipe else None
    names = label_index(rule.priors)
    for name in names[find_labels((known or classes).levels, names) < 0][:1]:
        raise BiplotError(
            f"priors names {listed([name])}, which is not a class. "
            f"{suggestion(name, classes.levels)}"
        )
    positions = find_labels(names, classes.levels)
    if (positions < 0).any():
        raise BiplotError(
            f"priors lacks {listed(classes.levels[positions < 0])}. Give one for every class."
        )
    return Priors(np.array(list(rule.priors.values()))[positions])


def assignments(fit: Ordination, rule: Rule) -> tuple[Array, Array | None]:
    """Each row's class in the whole space, and the same with the row left out."""
    priors = priors_of(fit, rule)
    if rule.whole_rows and classifier_regions(fit) is not None:
        raise BiplotError(
            "The posterior probabilities were given, so they cannot be computed again with a row "
            "left out. Leave whole_rows out."
        )
    if (model := own_model(fit)) is not None:
        return model.fitted, model.left_out
    if isinstance(fit.separation, LinearSeparation):
        return fit.separation.rule.assign(priors)
    if fit.separation and fit.separation.assign:
        return fit.separation.assign()
    classes = require_classes(fit.table, "classify()")
    repeats = None if rule.whole_rows else fit.repeats
    assigned, left_out = anova.nearest_means(fit.space, classes.codes, fit.table.masses, repeats)
    if rule.whole_rows and fit.subspace is not None and fit.table.scaled:
        left_out = _left_out_of_the_scales(fit.table, classes)
    return assigned, left_out


def _left_out_of_the_scales(table: Table, classes: Factor) -> Array:
    """Each row's nearest class mean, by the means and standard deviations of the other rows.

    A heavy row sets much of the scales, so holding them fixed would flatter it.
    """
    masses, n_classes = table.masses, len(classes.levels)
    means = group_means(table.matrix, classes.codes, n_classes, masses) - table.mean
    variances = moments.squares(table.matrix, table.mean, masses)
    squared = np.empty((len(table), n_classes))
    for rows, block in table.centered_blocks():
        remaining = variances - (masses[rows] / (1 - masses[rows]))[:, None] * block**2
        # A refit would leave out a column that is constant without the row.
        varies = remaining > NEGLIGIBLE * variances
        precisions = np.divide(1, remaining, out=np.zeros(block.shape), where=varies)
        precisions **= table.scale_power
        for code, mean in enumerate(means):
            squared[rows, code] = ((block - mean) ** 2 * precisions).sum(axis=1)
    return anova.nearest_when_left_out(squared, classes.codes, masses)


def regions(fit: Ordination, rule: Rule) -> Levels:
    """The regions that the classification rule gives in the plotted dimensions alone."""
    if fit.separation is not None and fit.separation.regions is not None:
        return fit.separation.regions
    classes = require_classes(fit.table, "classify()")
    nearest = Levels.nearest_point(classes.name, classes.levels, mean_points(fit, classes))
    if not isinstance(fit.separation, LinearSeparation):
        return nearest
    offsets = nearest.offsets + fit.separation.rule.penalties(priors_of(fit, rule))
    return Levels(classes.name, classes.levels, nearest.points, nearest.sites, offsets)


def by_name(levels: pd.Index, codes: Array, index: pd.Index) -> pd.Series:
    """The levels with these codes; missing for -1."""
    return pd.Series(levels).reindex(codes).set_axis(index.copy())


def predicted_classes(fit: Ordination, rule: Rule, data: Any) -> pd.Series:
    if (given := classifier_regions(fit)) is not None:
        rows = fit.new_rows(data)
        return by_name(given.levels, rows.values.argmax(axis=1), rows.index).rename(given.name)
    classes = require_classes(fit.table, "predict_class()")
    rows = fit.new_rows(data)
    if (model := own_model(fit)) is not None:
        codes = model.predict(rows)
    elif isinstance(fit.separation, LinearSeparation):
        codes = fit.separation.rule.predict(rows.values, priors_of(fit, rule))
    else:
        new = fit.in_space(rows), rows.codes
        squared = anova.distances_to_means(fit.space, classes.codes, fit.table.masses, new)
        codes = anova.first_minimum(squared)
    return by_name(classes.levels, codes, rows.index).rename(classes.name)


def probabilities(fit: Ordination, rule: Rule, data: Any) -> pd.DataFrame:
    if (given := classifier_regions(fit)) is not None:
        rows = fit.new_rows(data)
        posteriors = rows.values / rows.values.sum(axis=1, keepdims=True)
        return pd.DataFrame(posteriors, rows.index, given.levels.copy())
    classes = require_classes(fit.table, "predict_proba()")
    if not isinstance(fit.separation, LinearSeparation):
        raise BiplotError(
            f"{_no_probabilities(fit)}. Use predict_class() for the classes. For probabilities, "
            "use cva() or classify(model=LogisticRegression())."
        )
    rows = fit.new_rows(data)
    posteriors = fit.separation.rule.posteriors(rows.values, priors_of(fit, rule))
    return pd.DataFrame(posteriors, rows.index, classes.levels.copy())
