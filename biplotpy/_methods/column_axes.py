"""Calibrated axes for the columns of a table of counts, which has them only on request."""

from dataclasses import dataclass, replace

import numpy as np

from .._linalg.linear import regression
from .abilities import Columns
from .axes_and_levels import Axes
from .ordination import Ordination


@dataclass(frozen=True, eq=False)
class ReadableColumns(Columns):
    """Columns whose axes read the row profiles, or else the Pearson residuals."""

    reads_profiles: bool

    @property
    def ticks(self) -> tuple[str, str]:
        """The unit of the tick labels, in a long and a short wording."""
        if self.reads_profiles:
            return "each row's shares of its total", "shares of a row"
        return "Pearson residuals of the counts", "Pearson residuals"


def with_column_axes(fit: Ordination) -> Ordination:
    """Add an axis for each column, if the fit is of a table of counts."""
    if not isinstance(fit.columns, ReadableColumns):
        return fit
    counts = fit.table.values  # a sparse table that is too large is refused here
    totals = counts.sum(axis=1)
    if fit.columns.reads_profiles:
        cells = counts / totals[:, None]
        intercepts, slopes, predictivity = regression(fit.regressors, cells, totals)
    else:
        expected = np.outer(totals / totals.sum(), counts.sum(axis=0))
        cells = (counts - expected) / np.sqrt(expected)
        intercepts, slopes, predictivity = regression(fit.scores, cells, has_intercept=False)
    # A column that is as expected in every row has only rounding to read, and so no direction.
    is_flat = np.ptp(counts / totals[:, None], axis=0) <= 1e-12 * counts.sum(axis=0) / totals.sum()
    slopes[:, is_flat], predictivity[is_flat] = 0, 1
    low, high = cells.min(axis=0), cells.max(axis=0)
    return replace(fit, axes=Axes(fit.table.numeric, intercepts, slopes, predictivity, low, high))
