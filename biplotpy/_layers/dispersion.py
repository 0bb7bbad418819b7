"""The test of whether the classes are equally spread."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances import anova
from .._distances.dispersion import Residuals
from .._errors import BiplotError, listed
from .._input.frames import display_name
from .._methods.ordination import Ordination, needed_classes
from .analysis import Analysis
from .layer import Column, Fact, Section
from .shared import circularity, class_tests
from .shared.shuffles import ShuffleTest
from .shared.weights import weight_cautions


@dataclass(frozen=True, eq=False)
class Dispersion:
    table: pd.DataFrame
    spreads: pd.Series  # of the classes that were tested
    sizes: Array
    lone: pd.Index  # the others


@dataclass(frozen=True, eq=False, kw_only=True)
class DispersionTest(ShuffleTest[Dispersion]):
    call, stage = "dispersion_test", 90

    def compute(self, analysis: Analysis) -> Dispersion:
        return analysis.step(_dispersion_test, analysis.base, self)

    def cautions(self, analysis: Analysis) -> list[str]:
        found, name = self.compute(analysis), "the dispersion test"
        cautions = circularity.cautions(analysis, name)
        if len(found.lone):
            cautions.append(
                f"A class of one row has no spread, so {name} leaves out {listed(found.lone)}."
            )
        cautions += class_tests.out_of_reach(found.sizes, self.permutations, name)
        return cautions + weight_cautions(analysis.fit)

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        found = self.compute(analysis)
        p_value = found.table["p_value"].iloc[0]
        finding = "no evidence that the classes differ in spread"
        if class_tests.rejects(p_value):
            widest, narrowest = map(display_name, (found.spreads.idxmax(), found.spreads.idxmin()))
            finding = (
                f"the classes differ in spread, from {narrowest} (least) to {widest} (most), "
                "which alone can make a permutation test significant"
            )
        yield Fact(57, f"Dispersion test ({class_tests.written(p_value)}): {finding}.", "classes")
        columns = {
            "f": Column("F", "between over within, each per degree of freedom (df)"),
            "p_value": Column("p-value", "how often shuffling gives as large an F", "p"),
        }
        yield Section(12, "dispersion", "Distances to the class centroids", found.table, columns)
        spread = Column("Spread", "the mean distance of its samples to their centroid")
        yield Section(
            13,
            "spreads",
            "Spread of each class",
            found.spreads.to_frame(),
            {"mean_distance": spread},
            "classes",
        )


def _dispersion_test(fit: Ordination, request: DispersionTest) -> Dispersion:
    classes = needed_classes(fit.table, "dispersion_test()")
    space = class_tests.neutral_space(fit, "dispersion_test()")
    sizes = fit.sizes(classes)
    class_tests.check_can_shuffle(sizes)
    is_tested = sizes > 1
    if is_tested.sum() < 2 or sizes.max() < 3:
        raise BiplotError(
            "dispersion_test() needs a class of three rows or more, and another of two or "
            "more. Add rows, or merge classes."
        )
    rows = np.flatnonzero(is_tested[classes.codes])
    codes = classes.take(rows).codes
    weights, shuffles = request.shuffles(fit, codes, rows)
    units = fit.table.masses * len(fit.table) if fit.repeats is None else np.ones(len(fit.table))

    def of_every_row(table: Array) -> Array:
        whole = np.zeros((len(fit.table), table.shape[1]))
        whole[rows] = table
        return whole

    table, total = of_every_row(anova.spread_by_class(codes, weights)), sizes[is_tested].sum()
    residuals = Residuals(space, table, units, int(total))
    between, within, f = residuals.sums_of_squares()
    columns = {
        "df": [is_tested.sum() - 1, total - is_tested.sum()],
        "sum_of_squares": [between, within],
        "f": [f, np.nan],
        "p_value": [residuals.p_value(map(of_every_row, shuffles), request.permutations), np.nan],
    }
    spreads = residuals.distances @ table / table.sum(axis=0)
    return Dispersion(
        pd.DataFrame(columns, index=["between", "within"]),
        pd.Series(spreads, classes.levels[is_tested], name="mean_distance"),
        sizes[is_tested],
        classes.levels[~is_tested],
    )
