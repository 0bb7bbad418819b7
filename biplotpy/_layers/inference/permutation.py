"""The layer that tests for a difference between classes by permutation (PERMANOVA)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import anova
from ..._distances.space import Space
from ..._errors import counted
from ..._input.factors import Factor
from ..._methods.ordination import Ordination, require_classes
from ..analysis import Analysis
from ..layer import Column, Fact, Section
from . import circularity, class_tests, imputation
from .permutation_layer import PermutationLayer, count_cautions
from .weight_cautions import fractional_weight_cautions


@dataclass(frozen=True, eq=False, kw_only=True)
class PermutationTest(PermutationLayer[pd.DataFrame]):
    call = "permutation_test"

    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_permutation_test, analysis.unrotated_fit, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, name = analysis.fit, "the permutation test"
        sizes = fit.sizes(require_classes(fit.table, "permutation_test()"))
        return [
            *circularity.cautions(analysis, name),
            *class_tests.attainable_p_cautions(sizes, self.permutations, name),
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
        details = f"{counted(self.permutations, 'permutation')}, {class_tests.p_text(p_value)}"
        text = f"The permutation test (PERMANOVA, {details}) finds {finding}.{scope}"
        yield Fact("permutation test", text, hint)
        yield decomposition_section(table)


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
    sizes = fit.sizes(classes)
    class_tests.check_can_shuffle(sizes)
    (between, within, pseudo_f), permuted_within = _sums_of_squares(fit, space, classes, request)
    n_as_extreme = (permuted_within <= within + 1e-10 * (between + within)).sum()
    table = decomposition_table(between, within, pseudo_f, sizes)
    table["p_value"] = [(1 + n_as_extreme) / (1 + request.permutations), np.nan, np.nan]
    return table


def _sums_of_squares(
    fit: Ordination, space: Space, classes: Factor, request: PermutationTest
) -> tuple[tuple[float, float, float], Array]:
    """The decomposition, and its within-class part after each shuffle."""
    codes, n_classes = classes.codes, len(classes.levels)
    if fit.table.weights is None:
        observed = anova.decompose(space.class_totals(codes, n_classes), classes.counts)
        return observed, anova.permuted_within(space, codes, request.permutations, request.seed)
    weights, shuffles = request.shuffles(fit, codes, slice(None))
    table = anova.class_weight_table(codes, weights)
    n_observations = int(fit.sizes(classes).sum())
    observed = anova.decompose(table.T @ space.times(table), table.sum(axis=0), n_observations)
    return observed, anova.weighted_within(space, shuffles, n_classes, request.permutations)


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
