"""The layer that tests for a difference between classes by permutation (PERMANOVA)."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import anova
from ..._distances.space import Space
from ..._errors import counted
from ..._input.factors import Factor
from ..._methods.ordination import Ordination, require_classes
from ..._progress import track
from ..analysis import Analysis
from ..layer import Column, Fact, Section
from . import circularity, class_tests, imputation, pairwise
from .permutation_layer import ClassTest, count_cautions
from .strata import StrataError
from .weight_cautions import fractional_weight_cautions


@dataclass(frozen=True, eq=False, kw_only=True)
class PermutationTest(ClassTest[pd.DataFrame]):
    call = "permutation_test"

    of_pairs: bool = False

    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_permutation_test, analysis.unrotated_fit, self)

    def pairs(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_pair_tests, analysis.unrotated_fit, self)[0]

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, name = analysis.fit, "the permutation test"
        of_pairs = []
        if self.of_pairs:
            tested = analysis.cached(_pair_tests, analysis.unrotated_fit, self)
            of_pairs = pairwise.cautions(*tested, self.permutations)
        return [
            *circularity.cautions(analysis, name),
            *self.attainable_p_cautions(fit, name),
            *of_pairs,
            *fractional_weight_cautions(fit),
            *analysis.cached(
                _p_value_cautions, analysis.unrotated_fit, self, self.compute(analysis)
            ),
        ]

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        table = self.compute(analysis)
        p_value, finding = table["p_value"].iloc[0], "no evidence that the classes differ"
        if class_tests.rejects(p_value):
            finding = "that the classes differ, in their means or in their spread"
        scope, hint = class_tests.map_only_remark(analysis.fit, self.call)
        scope += self.design_remarks(analysis.fit)
        details = f"{counted(self.permutations, 'permutation')}, {class_tests.p_text(p_value)}"
        text = f"The permutation test (PERMANOVA, {details}) finds {finding}.{scope}"
        yield Fact("permutation test", text, hint)
        yield decomposition_section(table)
        if self.of_pairs:
            yield from pairwise.report(self.pairs(analysis))


def _p_value_cautions(fit: Ordination, request: PermutationTest, table: pd.DataFrame) -> list[str]:
    """Warn if imputed values or whole-number weights may have changed the p-value."""

    def retest(other: Ordination) -> float:
        return float(_permutation_test(other, request)["p_value"].iloc[0])

    name, p_value = "the permutation test", table["p_value"].iloc[0]
    return imputation.missing_by_class(fit.table, name) + count_cautions(fit, name, p_value, retest)


def decomposition_section(table: pd.DataFrame) -> Section:
    columns = {
        "share": Column("Share", form="share"),
        "pseudo_f": Column(
            "Pseudo-F", "the ratio of the mean squares between and within the classes"
        ),
        "p_value": Column(
            "p-value", "the share of permutations with a pseudo-F at least as large", "p"
        ),
    }
    return Section("decomposition", "Analysis of distance", table, columns)


def _permutation_test(fit: Ordination, request: PermutationTest) -> pd.DataFrame:
    """The decomposition of the squared distances, with pseudo-F and its p-value."""
    classes = require_classes(fit.table, "permutation_test()")
    space = class_tests.class_blind_space(fit, "permutation_test()")
    class_tests.check_can_shuffle(fit.sizes(classes))
    return _test_of_rows(fit, space, classes, np.arange(space.size), request)


def _pair_tests(fit: Ordination, request: PermutationTest) -> tuple[pd.DataFrame, Array]:
    """The test of each pair of classes on its own rows, and the lowest p-value that each allows."""
    classes = require_classes(fit.table, "permutation_test()")
    space = class_tests.class_blind_space(fit, "permutation_test()")
    pairs, sizes = np.array(list(combinations(range(len(classes.levels)), 2))), fit.sizes(classes)
    pseudo_f, p_values, lowest_p = np.full((3, len(pairs)), np.nan)
    for position in track(np.flatnonzero(sizes[pairs].sum(axis=1) > 2), "Pairs"):
        rows = np.flatnonzero(np.isin(classes.codes, pairs[position]))
        with suppress(StrataError):  # The other pairs can still be tested.
            table = _test_of_rows(fit, space.take(rows), classes.take(rows), rows, request)
            pseudo_f[position], p_values[position] = table[["pseudo_f", "p_value"]].iloc[0]
            lowest_p[position] = np.exp(-request.log_arrangements(fit, rows))
    first, second = (classes.levels[codes] for codes in pairs.T)
    columns = {"first": first, "second": second, "pseudo_f": pseudo_f, "p_value": p_values}
    return pd.DataFrame(columns | {"p_adjusted": pairwise.holm(p_values)}), lowest_p


def _test_of_rows(
    fit: Ordination, space: Space, classes: Factor, rows: Array, request: PermutationTest
) -> pd.DataFrame:
    """Test some rows of the fit. The space and the classes are those of these rows alone."""
    codes, n_classes, permutations = classes.codes, len(classes.levels), request.permutations
    weights, shuffles = request.shuffles(fit, codes, rows)
    sizes = classes.counts if fit.repeats is None else np.bincount(codes, weights).astype(np.int64)
    row_weights = None if fit.table.weights is None else weights
    if row_weights is None:
        between, within, pseudo_f = anova.decompose(space.class_totals(codes, n_classes), sizes)
    else:
        table = anova.class_weight_table(codes, weights)
        totals = table.T @ space.times(table)
        between, within, pseudo_f = anova.decompose(totals, table.sum(axis=0), int(sizes.sum()))
    permuted_within = anova.permuted_within(space, shuffles, row_weights, n_classes, permutations)
    n_as_extreme = (permuted_within <= within + 1e-10 * (between + within)).sum()
    result = decomposition_table(between, within, pseudo_f, sizes)
    return result.assign(p_value=[(1 + n_as_extreme) / (1 + permutations), np.nan, np.nan])


def decomposition_table(
    between: float, within: float, pseudo_f: float, sizes: Array
) -> pd.DataFrame:
    sums_of_squares = np.array([between, within, between + within])
    columns = {
        "df": [len(sizes) - 1, sizes.sum() - len(sizes), sizes.sum() - 1],
        "sum_of_squares": sums_of_squares,
        "share": sums_of_squares / sums_of_squares[-1],
        "pseudo_f": [pseudo_f, np.nan, np.nan],
    }
    return pd.DataFrame(columns, index=["between", "within", "total"])
