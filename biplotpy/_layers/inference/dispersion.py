"""The layer that tests whether the classes have equal dispersion (spread)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.dispersion import Residuals
from ..._errors import BiplotError, counted, listed
from ..._input import display_name
from ..._methods.abilities import LinearSeparation
from ..._methods.ordination import Ordination, require_classes
from .. import Analysis, Column, Fact, Section
from . import class_tests, imputation
from .permutation_layer import ClassTest

_NAME = "the dispersion test"
_COLUMNS = {
    "f": Column("Plain F", "the ratio of the mean squares between and within classes (not tested)"),
    "adjusted_f": Column(
        "Adjusted F", "the same ratio for the adjusted distances, which is tested"
    ),
    "p_value": class_tests.p_column("an adjusted F"),
}
_SPREAD_COLUMNS = {
    "mean_distance": Column("Spread", "the mean distance from the samples to their class centroid"),
    "adjusted_distance": Column(
        "Adjusted spread", "the spread after a correction for its bias in small classes"
    ),
}


@dataclass(frozen=True, eq=False)
class Dispersion:
    table: pd.DataFrame
    spreads: pd.DataFrame  # It has a row for each class that was tested.
    rows: Array  # The positions of the rows that were tested.
    singletons: pd.Index  # These classes have one row, and were not tested.

    @property
    def p_value(self) -> float:
        return float(self.table["p_value"].iloc[0])


class DispersionTest(ClassTest[Dispersion]):
    call, name = "dispersion_test", _NAME

    def compute(self, analysis: Analysis) -> Dispersion:
        return analysis.cached(_dispersion_test, analysis.unrotated_fit, self)

    def table(self, fit: Ordination) -> pd.DataFrame:
        return _dispersion_test(fit, self).table

    def cautions(self, analysis: Analysis) -> list[str]:
        dispersion = self.compute(analysis)
        cautions = self.shared_cautions(analysis, dispersion.table, dispersion.rows)
        if len(singletons := dispersion.singletons):
            cautions.append(
                f"A class of one row has no spread, so {_NAME} leaves out {listed(singletons)}."
            )
        if class_tests.rejects(dispersion.p_value):
            cautions += analysis.cached(_complete_case_cautions, analysis.unrotated_fit, self)
        return cautions

    def methods(self, analysis: Analysis) -> str:
        return (
            "The spreads of the classes were compared by a test of the distances to their "
            f"centroids (Anderson 2006), adjusted for the class sizes, with {self.design}."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        dispersion, fit = self.compute(analysis), analysis.fit
        finding = "no evidence that the classes differ in spread"
        if class_tests.rejects(dispersion.p_value):
            spreads = dispersion.spreads["adjusted_distance"]
            widest, narrowest = map(display_name, (spreads.idxmax(), spreads.idxmin()))
            finding = (
                f"that the classes differ in spread, from {narrowest} (least) to {widest} (most). "
                "Unequal spread alone can make a permutation test (PERMANOVA) significant"
            )
        scope, hint = class_tests.map_only_remark(fit, self.call)
        if isinstance(fit.separation, LinearSeparation):
            scope = " The spread is measured by Mahalanobis distances in all dimensions."
        scope += self.design_remarks(fit)
        p_text = class_tests.p_text(dispersion.p_value)
        details = f"{counted(self.permutations, 'permutation')}, {p_text}"
        yield Fact(
            "dispersion test", f"The dispersion test ({details}) finds {finding}.{scope}", hint
        )
        table, title = dispersion.table, "Dispersion test"
        shown = table[["df", "sum_of_squares", *_COLUMNS]]
        yield Section("dispersion", title, table, _COLUMNS, shown=shown)
        title = "Spread of each class"
        yield Section("spreads", title, dispersion.spreads, _SPREAD_COLUMNS, "classes")


def _complete_case_cautions(fit: Ordination, request: DispersionTest) -> list[str]:
    """Say so if the complete rows alone do not show the difference in spread.

    Even values missing at random can make one. Imputation does not see the classes, so it draws
    a value towards the overall mean, which is farther from some classes than from others.
    """
    is_complete = imputation.complete_rows(fit.table)
    if is_complete.all() or imputation.missing_by_class(fit.table, _NAME):
        return []
    try:
        p_value = _dispersion_test(fit, request, is_complete).p_value
    except BiplotError:
        check = "too few rows are complete to check it"
    else:
        if class_tests.rejects(p_value):
            return []
        check = f"the {is_complete.sum():,} complete rows give {class_tests.p_text(p_value)}"
    return [
        f"Imputed values change the spread of a class, so the p-value of {_NAME} may be too "
        f"small: {check}. {imputation.COMPLETE_ROWS}"
    ]


def _dispersion_test(
    fit: Ordination, request: DispersionTest, is_used: Array | None = None
) -> Dispersion:
    """Test all the rows, or those that ``is_used`` marks."""
    classes = require_classes(fit.table, "dispersion_test()")
    space = class_tests.class_blind_space(fit, "dispersion_test()")
    is_used = np.ones(len(fit.table), dtype=bool) if is_used is None else is_used
    repeats = is_used if fit.repeats is None else is_used * fit.repeats
    sizes = np.bincount(classes.codes, repeats, len(classes.levels)).astype(np.int64)
    class_tests.check_can_shuffle(sizes)
    is_tested = sizes > 1
    if is_tested.sum() < 2 or sizes.max() < 3:
        raise BiplotError(
            "dispersion_test() needs a class of three rows or more, and another of two or "
            "more. Add rows, or merge classes."
        )
    rows = np.flatnonzero(is_tested[classes.codes] & is_used)
    codes = classes.take(rows).codes
    weights, shuffles = request.shuffles(fit, codes, rows)
    units = weights if fit.repeats is None else np.ones(len(rows))
    n_tested = sizes[is_tested].sum()
    residuals = Residuals(space.take(rows), codes, weights.astype(float), units, int(n_tested))
    between, within, f = residuals.sums_of_squares()
    columns = {
        "df": [is_tested.sum() - 1, n_tested - is_tested.sum()],
        "sum_of_squares": [between, within],
        "f": [f, np.nan],
        "p_value": [residuals.p_value(shuffles, request.permutations), np.nan],
        "adjusted_f": [residuals.adjusted_f, np.nan],
    }
    spreads = {
        "mean_distance": residuals.class_means(residuals.distances),
        "adjusted_distance": residuals.class_means(residuals.adjusted_distances),
    }
    return Dispersion(
        pd.DataFrame(columns, index=["between", "within"]),
        pd.DataFrame(spreads, classes.levels[is_tested]),
        rows,
        classes.levels[~is_tested],
    )
