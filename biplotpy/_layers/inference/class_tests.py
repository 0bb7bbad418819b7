"""Checks and wording that are shared by the tests of differences between classes."""

import numpy as np

from ..._arrays import Array
from ..._distances.space import Space
from ..._errors import BiplotError, counted
from ..._methods.abilities import LinearSeparation
from ..._methods.ordination import Ordination
from .. import Column

SIGNIFICANCE = 0.05
_MAX_OBSERVATIONS = 10**9  # NumPy cannot draw a larger random table.


def class_blind_space(fit: Ordination, call: str) -> Space:
    """A space that the classes did not shape, so that they can be shuffled in it."""
    if isinstance(fit.separation, LinearSeparation):
        return fit.separation.class_blind_space()
    if fit.separation and fit.separation.assign:
        raise BiplotError(
            f"The space of this {fit.method} biplot is built from the classes, so permuting the "
            f"classes within it is not a valid test. Use aod() for {call}."
        )
    return fit.space


def map_only_remark(fit: Ordination, test: str) -> tuple[str, str]:
    """A sentence and a hint to add if the fit's space is a map, and not that of the variables."""
    if not (fit.is_external_map or fit.geometry.has_cells):
        return "", ""
    remark = " This tests only the positions on the map, not the variables."
    return remark, f"To test the variables, use pco().{test}()."


def check_can_shuffle(sizes: Array) -> None:
    if sizes.max() == 1:
        raise BiplotError(
            "Every class has one row, so permuting the classes changes nothing. Add rows."
        )
    if sizes.sum() >= _MAX_OBSERVATIONS:
        raise BiplotError(
            f"The weights count {sizes.sum():,} observations, which are too many to permute. If "
            "the weights only say how much each row matters, divide them by their sum."
        )


def attainable_p_cautions(
    log_ways: float, permutations: int, test: str, arranged: str
) -> list[str]:
    """Warn if the smallest p-value that the test can give is above 0.05.

    ``log_ways`` counts the different permutations, and ``arranged`` says what they arrange.
    """
    if log_ways < -np.log(SIGNIFICANCE) - 1e-9:
        ways = round(np.exp(log_ways))
        return [
            f"{arranged} in only {counted(ways, 'way')}, so {test} cannot give a p-value much "
            f"below {1 / ways:.2g}. Add rows."
        ]
    if (min_p := 1 / (1 + permutations)) > SIGNIFICANCE:
        return [
            f"With n={permutations}, {test} cannot give a p-value below {min_p:.2g}. Use n=999."
        ]
    return []


def rejects(p_value: float) -> bool:
    return bool(p_value <= SIGNIFICANCE)


def count_leading_rejections(p_values: Array) -> int:
    """Count the tests before the first that is not significant."""
    return int(np.cumprod(p_values <= SIGNIFICANCE).sum())


def p_column(statistic: str) -> Column:
    return Column("p-value", f"the share of permutations with {statistic} at least as large", "p")


def p_text(p_value: float) -> str:
    if p_value < 1e-4:
        return "p < 0.0001"
    return f"p = {p_value:.3f}" if p_value >= 1e-3 else f"p = {p_value:.4f}"
