"""Decide whether a fit is small enough for the summary to compute measures by default."""

from ..._methods.ordination import Ordination

_MAX_ROWS, _MAX_VARIABLES = 2_000, 100


def is_small(fit: Ordination) -> bool:
    """Whether the measures and error rates of a fit take no noticeable time."""
    if fit.eigen is not None and fit.eigen.is_estimate:  # The exact measures were too expensive.
        return False
    return len(fit.table) <= _MAX_ROWS and len(fit.table.variables) <= _MAX_VARIABLES
