"""The check for overfitting, and the note on a trivial 100%, of methods that separate classes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..._arrays import Array
from ..._distances.space import Space
from ..._errors import counted, warn
from ..._input.factors import Factor
from ..._linalg.linear import group_means
from ..._statistics.discriminant import Discriminant
from ..optional_results import Separation
from ..ordination import Ordination
from ..predictors import Levels

# The plot is mostly noise only if leave-one-out adds this much to the error, and this many errors.
_NOISE_EXCESS, _MIN_EXTRA_ERRORS = 0.25, 5
# A warning needs classes that look apart, and a leave-one-out error that is clearly higher.
_LOOKS_APART, _WARNING_EXCESS = 0.2, 0.15
# These count variables per within-class degree of freedom. Above the first, overfitting is checked.
# Above the second, the leave-one-out error is always reported.
_CROWDED, _VERY_CROWDED = 0.25, 0.6


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearSeparation(Separation):
    """The classes are modelled as normal with one covariance, which gives probabilities."""

    rule: Discriminant
    # The fit's own space was shaped by the classes, so tests of them need one that was not.
    class_blind_space: Callable[[], Space]


def checked_for_overfit(
    fit: Ordination, classes: Factor, assign: Callable[[], tuple[Array, Array]]
) -> Ordination:
    """With many variables for the rows, compare the plot's error with the leave-one-out one."""
    table, count = fit.table, len(classes.levels)
    variables = len(table.numeric) + sum(len(factor.levels) - 1 for factor in table.factors)
    crowding = variables / max(len(table) - count, 1)
    # A class of one row cannot be predicted without that row.
    tested = classes.counts[classes.codes] > 1
    if crowding < _CROWDED or not tested.any():
        return fit
    means = group_means(fit.scores, classes.codes, count)
    nearest = Levels.nearest_point(classes.name, classes.levels, means).read(fit.scores)
    wrong, apparent, missed = (codes != classes.codes for codes in (nearest, *assign()))
    in_plot, chance = wrong[tested].mean(), 1 - 1 / count
    excess = missed[tested].mean() - in_plot
    # Above this limit, most of what the plot gains over guessing is lost when a row is left out.
    noise_limit = max((chance - in_plot) / 2, _NOISE_EXCESS, _MIN_EXTRA_ERRORS / tested.sum())
    if crowding < _VERY_CROWDED and excess <= noise_limit:
        return fit
    notes = (*fit.notes, f"Leave-one-out error {missed.mean():.0%}.")
    fit = replace(fit, notes=notes, left_out_error=float(missed.mean()))
    looks_apart = in_plot <= _LOOKS_APART or not apparent.any()
    if excess < _WARNING_EXCESS or not looks_apart:
        return fit
    caution = (
        f"With {len(table.variables):,} variables for {len(table):,} rows, {fit.method} overfits: "
        f"it would separate even random noise. In the biplot, {wrong.mean():.0%} of the samples "
        "are nearer to the mean of another class, but the leave-one-out error is "
        f"{missed.mean():.0%} (guessing would give {chance:.0%}). Use fewer variables or more "
        "rows. To test whether the classes differ, use pco().permutation_test()."
    )
    warn(caution)
    return replace(fit, cautions=(*fit.cautions, caution))


def with_trivial_quality_noted(
    fit: Ordination, dims: Sequence[int], classes: int, variables: int | None = None
) -> Ordination:
    """Add a remark to the quality if these dimensions would give 100% for any data."""
    if set(range(classes - 1)) <= set(dims):
        cause = counted(classes, "class", "classes")
    elif variables is not None and set(range(variables)) <= set(dims):
        cause = counted(variables, "variable")
    else:
        return fit
    quality_of = f"{fit.quality_of}, as always with {cause}"
    return replace(fit, quality_of=quality_of, trivial_quality_cause=cause)
