"""The check for overfitting, and the note on a trivial 100%, of methods that separate classes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..._arrays import Array
from ..._errors import counted, warn
from ..._input import Factor
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination

# Overfitting grows with the number of variables per within-class degree of freedom. Below this
# ratio it is slight, so the expensive leave-one-out check is skipped.
_CHECK_RATIO = 0.25
# From this ratio on even noise looks separated, so the leave-one-out error is always reported.
_ALWAYS_REPORT_RATIO = 0.6
# The optimism is the leave-one-out error less the error in the plot. Between the two ratios it
# must exceed this rate, and this many rows, since in small data a few rows change class by chance.
_REPORT_OPTIMISM, _REPORT_EXTRA_ERRORS = 0.25, 5
# A plot with a higher error shows classes that overlap, so it misleads nobody and needs no warning.
_MAX_SEPARATED_ERROR = 0.2
# With less optimism, the plot and leave-one-out lead to the same conclusion, so a note is enough.
_WARNING_OPTIMISM = 0.15


def checked_for_overfit(
    fit: Ordination, classes: Factor, assign: Callable[[], tuple[Array, Array]]
) -> Ordination:
    """Return the fit, with a note or a warning if its classes look more separate than they are.

    ``assign`` returns each row's class by the method's rule in all dimensions: first from the fit
    to every row, and then from a fit that leaves the row out.
    """
    table, n_classes = fit.table, len(classes.levels)
    n_variables = len(table.numeric) + sum(len(factor.levels) - 1 for factor in table.factors)
    variables_per_df = n_variables / max(len(table) - n_classes, 1)
    # A class of one row cannot be predicted without that row.
    is_testable = classes.counts[classes.codes] > 1
    if variables_per_df < _CHECK_RATIO or not is_testable.any():
        return fit
    wrong_in_plot = Levels.at_centroids(classes, fit.scores).read(fit.scores) != classes.codes
    wrong_in_all_dims, wrong_left_out = (codes != classes.codes for codes in assign())
    plot_error, chance = wrong_in_plot[is_testable].mean(), 1 - 1 / n_classes
    optimism = wrong_left_out[is_testable].mean() - plot_error
    # Above this limit, most of what the plot gains over guessing is lost when a row is left out.
    limit = max(
        (chance - plot_error) / 2, _REPORT_OPTIMISM, _REPORT_EXTRA_ERRORS / is_testable.sum()
    )
    if variables_per_df < _ALWAYS_REPORT_RATIO and optimism <= limit:
        return fit
    left_out_error = float(wrong_left_out.mean())
    notes = (*fit.notes, f"Leave-one-out error {left_out_error:.0%}.")
    fit = replace(fit, notes=notes, left_out_error=left_out_error)
    looks_separated = plot_error <= _MAX_SEPARATED_ERROR or not wrong_in_all_dims.any()
    if optimism < _WARNING_OPTIMISM or not looks_separated:
        return fit
    caution = (
        f"With {len(table.variables):,} variables for {len(table):,} rows, {fit.method} overfits: "
        f"it would separate even random noise. In the biplot, {wrong_in_plot.mean():.0%} of the "
        "samples are nearer to the mean of another class, but the leave-one-out error is "
        f"{left_out_error:.0%} (guessing would give {chance:.0%}). Use fewer variables or "
        "more rows. To test whether the classes differ, use pco().permutation_test()."
    )
    warn(caution)
    geometry = replace(fit.geometry, is_overfitted=True)
    return replace(fit, cautions=(*fit.cautions, caution), geometry=geometry)


def with_trivial_quality_noted(
    fit: Ordination, dims: Sequence[int], n_classes: int, n_variables: int | None = None
) -> Ordination:
    """Add a remark to the quality if these dimensions would give 100% for any data."""
    if set(range(n_classes - 1)) <= set(dims):
        cause = counted(n_classes, "class")
    elif n_variables is not None and set(range(n_variables)) <= set(dims):
        cause = counted(n_variables, "variable")
    else:
        return fit
    quality_of = f"{fit.quality_of}, as always with {cause}"
    return replace(fit, quality_of=quality_of, trivial_quality_cause=cause)
