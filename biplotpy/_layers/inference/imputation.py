"""Warn when imputed values make a p-value, or a confidence region, too small."""

import numpy as np
import pandas as pd
from scipy import special

from ..._arrays import Array
from ..._errors import listed
from ..._input import Factor, Table, display_name
from ..._input.factors import as_factor
from ..._input.second_tables import SecondTable
from ..._linalg.linear import group_means
from ..._statistics import contingency

# Missing values count as uneven when chance would spread them so unevenly less often than this.
_UNEVEN_P_VALUE = 0.05
# With this share of a group's values imputed by their means, a 95% interval covers 93%.
_HARMLESS_SHARE = 0.05

COMPLETE_ROWS = 'To use only the complete rows, leave out missing="impute".'


def missing_cells(table: Table) -> Array:
    """Mark the cells that were imputed, or whose missing value became a level."""
    preparation = table.preparation
    if preparation is None or not preparation.imputes or not table.variables:
        return np.zeros((len(table), 0), dtype=bool)
    levels = [factor.codes == factor.missing_code for factor in table.factors]
    # The rows of a three-way fit are its cells, and not those that were prepared.
    return np.column_stack([preparation.missing, *levels] if preparation.columns else levels)


def complete_rows(table: Table) -> Array:
    """Mark the rows in which nothing was filled in."""
    return ~np.asarray(missing_cells(table).any(axis=1))


def missing_by_class(table: Table, test: str) -> list[str]:
    """Warn if the classes differ in what is missing, which a test would take for a real effect.

    Imputation does not see the classes, so values missing at random leave the rows exchangeable.
    """
    missing, classes = missing_cells(table), table.classes
    if classes is None or not missing.any() or not _missingness_depends_on(missing, classes):
        return []
    shares = np.bincount(classes.codes, missing.mean(axis=1)) / classes.counts
    return [
        "The classes differ in how many values are missing: "
        f"{display_name(classes.levels[shares.argmax()])} lacks the most values "
        f"({shares.max():.1%}). Imputed values differ from observed values, so the p-value of "
        f"{test} may be too small. {COMPLETE_ROWS}"
    ]


def missing_by_term(table: Table, terms: SecondTable, test: str) -> list[str]:
    """Warn of the same for the terms of a model. A number is cut in two at its median."""
    missing = missing_cells(table)
    if not missing.any():
        return []
    halves = [
        as_factor(pd.Series(values > np.nanmedian(values)), name)
        for name, values in terms.numbers.items()
    ]
    factors = [factor.with_missing_level() for factor in (*terms.factors, *halves)]
    if not (names := [f.name for f in factors if _missingness_depends_on(missing, f)]):
        return []
    return [
        f"Which values are missing depends on {listed(names)}. Imputed values differ from "
        f"observed values, so the p-values of {test} may be too small. {COMPLETE_ROWS}"
    ]


def missing_among_ways(table: Table) -> list[str]:
    """Warn if what is missing in one variable of a table is associated with another."""
    missing, factors = missing_cells(table), table.factors
    suspects = [
        factor.name
        for factor, is_missing in zip(factors, missing.T)
        if is_missing.any()
        and any(_depends_on(is_missing, other, table) for other in factors if other is not factor)
    ]
    if not suspects:
        return []
    return [
        f"The missing values in {listed(suspects)} are associated with another variable of the "
        "table. The p-values of the interactions therefore also test which values are missing, "
        f"and may be too small. {COMPLETE_ROWS}"
    ]


def _depends_on(is_missing: Array, factor: Factor, table: Table) -> bool:
    counts = np.zeros((2, len(factor.levels)))
    np.add.at(counts, (is_missing.astype(int), factor.codes), table.masses * table.n_observations)
    return bool(contingency.independence(counts.round()).p_value < _UNEVEN_P_VALUE)


def _missingness_depends_on(missing: Array, factor: Factor) -> bool:
    """Whether a factor's levels differ in how much is missing, overall or in any one column."""
    n_levels = len(factor.levels)
    columns = np.column_stack([missing.sum(axis=1), missing[:, missing.any(axis=0)]]).astype(float)
    variances = columns.var(axis=0, ddof=1)
    between = factor.counts @ (group_means(columns, factor.codes, n_levels) - columns.mean(0)) ** 2
    chi2 = np.divide(between, variances, out=np.zeros(len(between)), where=variances > 0)
    overall_p, *column_p_values = special.chdtrc(max(n_levels - 1, 1), chi2)
    # The single columns share half of the limit (Bonferroni), and half is left for the total.
    return bool(min(overall_p, min(column_p_values) * len(column_p_values)) < _UNEVEN_P_VALUE / 2)


def imputed_ellipse_cautions(table: Table, groups: Factor | None) -> list[str]:
    """Say so if a group, or one column of it, has enough imputed values to spoil the coverage."""
    if table.preparation is None or not table.preparation.missing.any():
        return []
    missing = table.preparation.missing
    codes = np.zeros(len(table), dtype=np.intp) if groups is None else groups.codes
    by_group = np.bincount(codes, missing.mean(axis=1)) / np.bincount(codes)
    # One column seldom makes a dimension alone, so it may lack twice as much.
    if max(by_group.max(), missing.mean(axis=0).max() / 2) <= _HARMLESS_SHARE:
        return []
    return [
        "Imputed values are treated as if they were observed, so the confidence ellipses are too "
        f"small, and may be drawn too near the centre. {COMPLETE_ROWS}"
    ]
