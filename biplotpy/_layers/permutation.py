"""The permutation test of a difference between classes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._arrays import Array
from .._distances import anova
from .._errors import BiplotError
from .._input import arguments
from .._input.factors import Factor
from .._methods.ordination import Ordination, needed_classes
from .analysis import Analysis
from .layer import Fact, Layer, Section
from .shared import circularity
from .shared.weights import weight_cautions

_USUAL_LEVEL = 0.05
_MOST_OBSERVATIONS = 10**9  # NumPy draws no larger table


@dataclass(frozen=True, eq=False, kw_only=True)
class PermutationTest(Layer[pd.DataFrame]):
    call, stage = "permutation_test", 90

    permutations: int
    seed: int

    @classmethod
    def of_call(cls, n: int, seed: int) -> "PermutationTest":
        return cls(permutations=arguments.whole("n", n), seed=arguments.whole("seed", seed, 0))

    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.step(_permutation_test, analysis.base, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        circular = circularity.cautions(analysis, "the permutation test")
        return circular + _out_of_reach(analysis.fit, self) + weight_cautions(analysis.fit)

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        yield decomposition_section(self.compute(analysis))


def decomposition_section(table: pd.DataFrame) -> Section:
    return Section(10, "decomposition", "Decomposition of the squared distances", table)


def _permutation_test(fit: Ordination, request: PermutationTest) -> pd.DataFrame:
    """The decomposition of the squared distances, with pseudo-F and its p-value."""
    classes = needed_classes(fit.table, "permutation_test()")
    if fit.separation and fit.separation.assign:
        raise BiplotError(
            f"The space of a {fit.method} biplot is built from the classes, so shuffling "
            "them within it would prove nothing. Use aod() for permutation_test()."
        )
    sizes = fit.sizes(classes)
    if sizes.max() == 1:
        raise BiplotError("Every class has one row, so a shuffle changes nothing. Add rows.")
    if sizes.sum() >= _MOST_OBSERVATIONS:
        raise BiplotError(
            f"The weights count {sizes.sum():,} observations, which are too many to shuffle. "
            "If they only weigh the rows, divide them by their sum."
        )
    (between, within, pseudo_f), shuffled = _sums_of_squares(fit, classes, request)
    as_extreme = (shuffled <= within + 1e-10 * (between + within)).sum()
    table = decomposition_table(between, within, pseudo_f, sizes)
    table["p_value"] = [(1 + as_extreme) / (1 + request.permutations), np.nan, np.nan]
    return table


def _sums_of_squares(
    fit: Ordination, classes: Factor, request: PermutationTest
) -> tuple[tuple[float, float, float], Array]:
    """The decomposition, and its within-class part after each shuffle."""
    space, codes, count = fit.space, classes.codes, len(classes.levels)
    if fit.table.weights is None:
        observed = anova.decompose(space.class_totals(codes, count), classes.counts)
        return observed, anova.permuted_within(space, codes, request.permutations, request.seed)
    if fit.repeats is None:
        weights = fit.table.masses * len(codes)
        shuffles = anova.shuffled_masses(codes, weights, request.seed)
    else:
        weights = fit.repeats
        shuffles = anova.shuffled_repeats(codes, weights, request.seed)
    table = anova.spread_by_class(codes, weights)
    rows = int(fit.sizes(classes).sum())
    observed = anova.decompose(table.T @ space.times(table), table.sum(axis=0), rows)
    return observed, anova.weighted_within(space, shuffles, count, request.permutations)


def _out_of_reach(fit: Ordination, request: PermutationTest) -> list[str]:
    """Say so if no data could give a p-value at the usual level."""
    sizes = fit.sizes(needed_classes(fit.table, "permutation_test()"))
    # Classes of one size can swap their names without changing the statistic.
    alike = np.unique(sizes, return_counts=True)[1]
    log_ways = gammaln(sizes.sum() + 1) - gammaln(sizes + 1).sum() - gammaln(alike + 1).sum()
    if log_ways < -np.log(_USUAL_LEVEL) - 1e-9:
        ways = round(np.exp(log_ways))
        return [
            f"These rows can be split into such classes in only {ways} ways, so the permutation "
            f"test cannot give a p-value much below {1 / ways:.2g}. Add rows."
        ]
    if (least := 1 / (1 + request.permutations)) > _USUAL_LEVEL:
        return [
            f"With n={request.permutations}, the permutation test cannot give a p-value below "
            f"{least:.2g}. Use n=999."
        ]
    return []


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
