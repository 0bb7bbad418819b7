"""Warn when the p-values of the typicality test cannot be trusted."""

import numpy as np
import pandas as pd

from ..._arrays import Array, row_blocks
from ..._distances.pairwise import Pairwise
from ..._distances.parts import Manhattan
from ..._distances.space import Space
from ..._errors import listed
from ..._input.new_rows import Rows
from ..._linalg.linear import row_squares
from ..._methods.ordination import Ordination
from ..inference import imputation
from ..points.new_samples import NewSamples

# With up to this share of each column imputed, the test keeps its significance level.
_HARMLESS_MISSING_SHARE = 0.1
SENSITIVE_DISTANCES = '"sqrt_manhattan" or "gower"'


def null_cautions(fit: Ordination, null: Array, significance: float) -> list[str]:
    """Why the fitted rows cannot give p-values at the level that was asked for."""
    table, cautions = fit.table, []
    if (min_p := 1 / (1 + len(table))) > significance:
        cautions.append(
            f"With {len(table):,} fitted rows there can be no p-value below {min_p:.2g}, so "
            f"typicality cannot reach level={significance:g}. Fit more rows, or raise the level."
        )
    elif (min_p := 1 / (1 + len(null))) > significance:
        cautions.append(
            f"With so few splits there can be no p-value below {min_p:.2g}, so typicality cannot "
            f"reach level={significance:g}. Raise splits."
        )
    keeps_scales = any(
        isinstance(part, Pairwise) and np.any(part.scale != 1) for part in fit.space.parts
    )
    if keeps_scales and len(table.numeric) > len(table) ** 2 / 10:
        cautions.append(
            "There are many scaled variables and few rows, so this distance makes every new row "
            "look atypical, and the p-values are too small. Use the distance "
            f"{SENSITIVE_DISTANCES}."
        )
    if imputation.missing_cells(table).mean(axis=0).max(initial=0) > _HARMLESS_MISSING_SHARE:
        cautions.append(
            "Imputed values make the fitted rows look more alike than they are, so the p-values "
            f"of typicality may be too small. {imputation.COMPLETE_ROWS}"
        )
    return cautions


def imputed_row_cautions(fit: Ordination, new: NewSamples) -> list[str]:
    """Warn of new rows with imputed values.

    An imputed value is one that no fitted row has, which alone can make a row atypical.
    """
    preparation = fit.table.preparation
    if preparation is None or not preparation.imputes:
        return []
    # A missing value in a factor that had none in the fit has the code of an unseen level.
    suspects = new.imputed | (new.rows.codes < 0).any(axis=1)
    if not suspects.any():
        return []
    return [
        "An imputed value can be unlike every fitted value, so the p-value of typicality may be "
        f"too small for a new row that has one. Check {listed(new.rows.index[suspects], 4)}."
    ]


def blind_spot_cautions(
    fit: Ordination,
    rows: Rows,
    table: pd.DataFrame,
    null: Array,
    significance: float,
    variance: float,
) -> list[str]:
    """Warn of unusual rows that the test misses, since they lie in the span of the fitted rows."""
    errors, off_plane = table["error"].to_numpy(), table["off_plane"].to_numpy()
    space, origin = fit.space, fit.geometry.origin
    assert origin is not None
    # Sums of absolute differences open a dimension for any unseen number; other distances do not.
    sees_numbers = any(isinstance(part, Manhattan) for part in space.parts)
    remedy = "Judge the rows by the column off_plane."
    if fit.table.numeric and not sees_numbers:
        remedy = f"Judge the rows by the column off_plane, or use {SENSITIVE_DISTANCES}."
    if fit.table.numeric:
        remedy += " For numeric variables, pca().outliers() sees such rows too."
    if not errors.any() and not null.any():
        return [
            "Every error term is 0, because the fitted rows span the whole space of this "
            f"distance. {remedy}"
        ]
    # A name that ends in d2 holds squared distances from the origin.
    fitted_d2, missed = space.squares_about(origin), errors == 0
    if sees_numbers:
        missed &= off_plane > (fitted_d2 - row_squares(fit.scores)).max()
    else:
        missed[missed] = _squared_to_nearest(space, rows, missed) > 1e-8 * variance
    new_d2 = space.new_times(rows.values, rows.codes, origin[:, None])[:, 0] - origin @ fitted_d2
    min_p = 1 / (1 + len(null))
    # A row is also missed if it passes clearly (p > 0.1), though it is twice as far from the origin
    # as any fitted row. The distances are squared, hence the factor 4.
    passes = table["p_value"].to_numpy() > max(significance, 0.1, min_p)
    missed |= passes & (new_d2 > 4 * fitted_d2.max())
    if not missed.any():
        return []
    return [
        f"typicality() cannot assess {listed(rows.index[missed], 4)}: a row that lies in or near "
        "the space spanned by the fitted rows has a small error term, however unusual it is. "
        f"{remedy}"
    ]


def _squared_to_nearest(space: Space, rows: Rows, chosen: Array) -> Array:
    """The squared distance from each chosen new row to the nearest fitted one."""
    values, codes, nearest = rows.values[chosen], rows.codes[chosen], np.empty(chosen.sum())
    for block in row_blocks(len(values), space.size):
        nearest[block] = space.new_rows(values[block], codes[block]).min(axis=1)
    return nearest
