"""The layer that tests for a difference between classes by permutation (PERMANOVA)."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances import anova
from ..._distances.space import Space
from ..._errors import counted
from ..._input import Factor, display_name, format_labels
from ..._methods.abilities import LinearSeparation
from ..._methods.ordination import Ordination, require_classes
from ..._progress import track
from .. import Analysis, Column, Fact, Section
from . import class_tests
from .permutation_layer import ClassTest
from .strata import StrataError

_MAX_NAMED_PAIRS = 8
_PAIR_COLUMNS = {
    "pseudo_f": Column("Pseudo-F"),
    "p_adjusted": Column(
        "Adjusted p-value", "the p-value after Holm's correction for the number of pairs", "p"
    ),
}


class PermutationTest(ClassTest[pd.DataFrame]):
    call, name = "permutation_test", "the permutation test"

    of_pairs: bool = False

    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(self.table, analysis.unrotated_fit)

    def table(self, fit: Ordination) -> pd.DataFrame:
        classes = require_classes(fit.table, "permutation_test()")
        space = class_tests.class_blind_space(fit, "permutation_test()")
        class_tests.check_can_shuffle(fit.sizes(classes))
        return _test_of_rows(fit, space, classes, np.arange(space.size), self)

    def pairs(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_pair_tests, analysis.unrotated_fit, self)[0]

    def cautions(self, analysis: Analysis) -> list[str]:
        cautions = self.shared_cautions(analysis, self.compute(analysis))
        if self.of_pairs:
            cautions += analysis.cached(_pair_tests, analysis.unrotated_fit, self)[1]
        return cautions

    def methods(self, analysis: Analysis) -> str:
        text = f"The classes were compared by PERMANOVA (Anderson 2001), with {self.design}."
        if isinstance(analysis.fit.separation, LinearSeparation):
            text += " It used the Mahalanobis distances of the total covariance matrix."
        if self.of_pairs:
            text += " Each pair was tested too, with adjusted p-values (Holm 1979)."
        return text

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        table = self.compute(analysis)
        p_value, finding = table["p_value"].iloc[0], "no evidence that the classes differ"
        if class_tests.rejects(p_value):
            finding = "that the classes differ, in their means or in their spread"
        scope, hint = class_tests.map_only_remark(analysis.fit, self.call)
        scope += self.design_remarks(analysis.fit)
        details = f"{counted(self.permutations, 'permutation')}, {class_tests.p_text(p_value)}"
        text = f"The permutation test (PERMANOVA, {details}) finds {finding}."
        if not analysis.fit.separation:  # After CVA it is a share of whitened distances.
            text += f" The classes explain {table['share'].iloc[0]:.1%} of the variation."
        yield Fact("permutation test", text + scope, hint)
        yield decomposition_section(table)
        if self.of_pairs:
            yield from _report_of_pairs(self.pairs(analysis))


def decomposition_section(table: pd.DataFrame) -> Section:
    columns = {
        "share": Column("Share", form="share"),
        "pseudo_f": Column(
            "Pseudo-F", "the ratio of the mean squares between and within the classes"
        ),
        "p_value": class_tests.p_column("a pseudo-F"),
    }
    return Section("decomposition", "Analysis of distance", table, columns)


def _pair_tests(fit: Ordination, request: PermutationTest) -> tuple[pd.DataFrame, list[str]]:
    """The test of each pair of classes on its own rows, and the cautions about those tests."""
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
    table = pd.DataFrame(columns | {"p_adjusted": _holm(p_values)})
    return table, _pair_cautions(table, lowest_p, request.permutations)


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


def _holm(p_values: Array) -> Array:
    """Adjust p-values by Holm's step-down method. A NaN is no test, and stays NaN."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    steps = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return adjusted


def _pair_names(table: pd.DataFrame) -> pd.Index:
    pairs = zip(table["first"], table["second"])
    return pd.Index([" and ".join(map(display_name, pair)) for pair in pairs])


def _listing(names: pd.Index) -> str:
    return format_labels([f"({name})" for name in names], _MAX_NAMED_PAIRS)


def _pair_cautions(table: pd.DataFrame, lowest_p: Array, permutations: int) -> list[str]:
    """Warn of pairs that have no test, or that could not be significant whatever the data."""
    names, is_tested, texts = _pair_names(table), table["p_value"].notna().to_numpy(), []
    if not is_tested.all():
        texts.append(
            f"These pairs have no p-value: {_listing(names[~is_tested])}. They have one row or "
            "one stratum in each class, or whole strata of unequal size would have to be permuted."
        )
    n_pairs = int(is_tested.sum())
    if not class_tests.rejects(n_pairs / (1 + permutations)):
        texts.append(
            f"With n={permutations} and {counted(n_pairs, 'pair')}, no adjusted p-value can be as "
            f"low as 0.05. Use n={100 * n_pairs - 1}."
        )
    elif (is_small := is_tested & (lowest_p > class_tests.SIGNIFICANCE + 1e-9)).any():
        texts.append(
            "These pairs have so few permutations that their p-value cannot be as low as 0.05: "
            f"{_listing(names[is_small])}. Add rows."
        )
    return texts


def _report_of_pairs(table: pd.DataFrame) -> Iterator[Fact | Section]:
    names = _pair_names(table)
    differing = names[table["p_adjusted"].to_numpy() <= class_tests.SIGNIFICANCE]
    finding = f"{len(differing):,} of the {counted(len(names), 'pair')} of classes"
    if not len(differing):
        finding = "no pair of classes differs significantly"
    elif len(differing) == len(names):
        finding = "every pair of classes differs"
    else:
        finding += f" {'differs' if len(differing) == 1 else 'differ'}: {_listing(differing)}"
    yield Fact("permutation test", f"After Holm's correction, {finding}.")
    shown = table[["pseudo_f", "p_value", "p_adjusted"]].set_axis(names)
    yield Section("pairwise", "Tests of pairs of classes", table, _PAIR_COLUMNS, shown=shown)
