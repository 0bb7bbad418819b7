"""What a picture that was made to separate classes can predict, and whether it overfits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..._arrays import Array
from ..._distances.space import Space
from ..._errors import warn
from ..._input.factors import Factor
from ..._linalg.linear import group_means
from ..._statistics.discriminant import Discriminant
from ..abilities import Separation
from ..ordination import Ordination
from ..readers import Levels

_FEWEST_EXTRA_ERRORS = 5
# Variables for each within-class degree of freedom.
_CROWDED, _VERY_CROWDED = 0.25, 0.6


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearSeparation(Separation):
    """The classes are modelled as normal with one covariance, which gives probabilities."""

    rule: Discriminant
    # The fit's own space was shaped by the classes, so tests of them need one that was not.
    neutral_space: Callable[[], Space]


def checked_for_overfit(
    fit: Ordination, classes: Factor, assign: Callable[[], tuple[Array, Array]]
) -> Ordination:
    """With many variables for its rows, set the picture's error beside the leave-one-out one."""
    table, count = fit.table, len(classes.levels)
    variables = len(table.numeric) + sum(len(factor.levels) - 1 for factor in table.factors)
    crowding = variables / max(len(table) - count, 1)
    judged = classes.counts[classes.codes] > 1  # a class of one row cannot be found without it
    if crowding < _CROWDED or not judged.any():
        return fit
    means = group_means(fit.scores, classes.codes, count)
    by_eye = Levels.nearest_point(classes.name, classes.levels, means).read(fit.scores)
    wrong, apparent, missed = (found != classes.codes for found in (by_eye, *assign()))
    shown, honest, chance = wrong[judged].mean(), missed[judged].mean(), 1 - 1 / count
    gap = honest - shown
    # Most of what the picture gains over guessing is gone when a row is left out.
    is_mostly_noise = gap > max((chance - shown) / 2, 0.25, _FEWEST_EXTRA_ERRORS / judged.sum())
    if crowding < _VERY_CROWDED and not is_mostly_noise:
        return fit
    fit = replace(fit, notes=(*fit.notes, f"Leave-one-out error {missed.mean():.0%}."))
    looks_apart = shown <= 0.2 or not apparent.any()
    if gap < 0.15 or not looks_apart:
        return fit
    caution = (
        f"With {len(table.variables):,} variables for {len(table):,} rows, {fit.method} overfits, "
        f"and would separate even noise: {wrong.mean():.0%} of the samples are drawn nearer to "
        f"another class, but the leave-one-out error is {missed.mean():.0%} (by chance, "
        f"{chance:.0%}). Use fewer variables or more rows; "
        "pco().permutation_test() tells whether the classes differ."
    )
    warn(caution)
    return replace(fit, cautions=(*fit.cautions, caution))
