"""The permutation test of a difference between classes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.anova import decompose, permuted_within
from .._errors import BiplotError
from .._methods.ordination import Ordination, needed_classes


@dataclass(frozen=True, eq=False)
class PermutationRequest:
    permutations: int
    seed: int


def permutation_test(fit: Ordination, request: PermutationRequest) -> pd.DataFrame:
    """The decomposition of the squared distances, with pseudo-F and its p-value."""
    classes = needed_classes(fit.table, "permutation_test()")
    if fit.assign is not None:
        raise BiplotError(
            f"The space of a {fit.method} biplot is built from the classes, so shuffling "
            "them within it would prove nothing. Use aod() for permutation_test()."
        )
    if fit.table.weights is not None:
        raise BiplotError(
            "permutation_test() shuffles rows, which must count alike, and these have "
            "weights. Use it on one row for each observation."
        )
    rows, count = len(fit.table), len(classes.levels)
    if rows == count:
        raise BiplotError("Every class has one row, so a shuffle changes nothing. Add rows.")
    totals = fit.space.class_totals(classes.codes, count)
    between, within, pseudo_f = decompose(totals, classes.counts)
    shuffled = permuted_within(fit.space, classes.codes, request.permutations, request.seed)
    as_extreme = (shuffled <= within + 1e-10 * (between + within)).sum()
    table = decomposition_table(between, within, pseudo_f, classes.counts)
    table["p_value"] = [(1 + as_extreme) / (1 + request.permutations), np.nan, np.nan]
    return table


def decomposition_table(
    between: float, within: float, pseudo_f: float, sizes: Array
) -> pd.DataFrame:
    squares = np.array([between, within, between + within])
    columns = {
        "df": [len(sizes) - 1, sizes.sum() - len(sizes), sizes.sum() - 1],
        "sum_of_squares": squares,
        "share": squares / squares[-1],
        "pseudo_f": [pseudo_f, np.nan, np.nan],
    }
    return pd.DataFrame(columns, index=["between", "within", "total"])
