"""Report Wilks' test, and withhold its p-value when the test is circular."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._methods.ordination import MeasureDict
from ..analysis import Analysis
from ..layer import Column, Fact, Section
from . import circularity, class_tests, imputation

_COLUMNS = {
    "lambda": Column("Lambda", "Wilks' lambda, which is near 0 if the class means differ strongly"),
    "f": Column("F", "Rao's approximation, which assumes normal classes with equal covariances"),
    "df1": Column("Numerator df"),
    "df2": Column("Denominator df"),
}


def without_circular_test(analysis: Analysis, measures: MeasureDict) -> MeasureDict:
    """Set a circular p-value to NaN. There is no warning, as the user did not ask for the test."""
    if "wilks" not in measures or not circularity.cautions(analysis, "Wilks' test"):
        return measures
    return measures | {"wilks": measures["wilks"].assign(p_value=np.nan)}


def cautions(analysis: Analysis, measures: MeasureDict) -> list[str]:
    if "wilks" not in measures or measures["wilks"]["p_value"].isna().all():
        return []
    return analysis.cached(imputation.missing_by_class, analysis.unrotated_fit.table, "Wilks' test")


def report(analysis: Analysis, table: pd.DataFrame) -> Iterator[Fact | Section]:
    if table["lambda"].isna().all():
        yield Fact(
            "Wilks' test",
            "Wilks' test cannot be computed, as the within-class covariance matrix is singular.",
            "Use .permutation_test() instead.",
        )
        return
    meaning = "Row CV1 tests all the dimensions together. Row CV2 tests all except CV1, and so on."
    meaning = meaning if len(table) > 1 else ""
    shown = table[[*_COLUMNS, "p_value"]]
    yield Section("wilks", "Wilks' test (MANOVA)", table, _COLUMNS, meaning=meaning, shown=shown)
    if circular := circularity.cautions(analysis, "Wilks' test"):
        yield Fact("circular test", circular[0])
        return
    p_values = table["p_value"].dropna()
    n_significant = class_tests.count_leading_rejections(p_values.to_numpy())
    finding = "finds no evidence that the class means differ"
    if n_significant:
        finding = "finds that the class means differ"
    if n_significant and len(p_values) > 1:
        some = f"at least {n_significant} of the {len(p_values)}"
        if n_significant == len(p_values):
            some = "both" if n_significant == 2 else f"all {n_significant}"
        finding += f". Further tests find a difference in {some} canonical dimensions"
    if n_significant:
        finding += ". Unequal spreads alone can also make this test significant"
    yield Fact("Wilks' test", f"Wilks' test ({class_tests.p_text(p_values.iloc[0])}) {finding}.")
