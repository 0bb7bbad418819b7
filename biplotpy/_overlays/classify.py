"""Classification by the nearest class mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.anova import nearest_means
from .._geometry.linear import group_means
from .._input.factors import Factor
from .._methods.ordination import Ordination, needed_classes
from .._methods.readers import Levels


@dataclass(frozen=True, eq=False)
class Classification:
    regions: Levels
    confusion: pd.DataFrame | None = None
    error_rates: pd.Series | None = None


def mean_points(fit: Ordination, factor: Factor) -> Array:
    """The plotted mean of each level of a factor."""
    return group_means(fit.scores, factor.codes, len(factor.levels), fit.table.weights)


def assignments(fit: Ordination) -> tuple[Array, Array | None]:
    """Each row's class in the whole space, and the same with the row left out."""
    if fit.assign is not None:
        return fit.assign()
    classes = needed_classes(fit.table, "classify()")
    return nearest_means(fit.space, classes.codes, fit.table.masses, fit.repeats)


def classify(fit: Ordination, assigned: tuple[Array, Array | None]) -> Classification:
    regions = fit.class_regions
    if regions is not None and fit.table.classes is None:
        return Classification(regions)
    classes = needed_classes(fit.table, "classify()")
    if regions is None:
        regions = Levels.nearest_point(classes.name, classes.levels, mean_points(fit, classes))
    names, weights = regions.levels, fit.table.weights
    truth = names.get_indexer(classes.levels)[classes.codes]
    cells = np.bincount(truth * len(names) + assigned[0], weights, len(names) ** 2)
    if fit.repeats is not None:
        cells = cells.round().astype(np.int64)
    confusion = pd.DataFrame(
        cells.reshape(len(names), -1), names.rename("true"), names.rename("predicted")
    )
    rules = {
        "apparent": assigned[0],
        "leave_one_out": assigned[1],
        "display": regions.read(fit.scores),
    }
    rates = {
        rule: float(np.average(found != truth, weights=weights))
        for rule, found in rules.items()
        if found is not None
    }
    return Classification(regions, confusion, pd.Series(rates, name="error rate"))
