"""The layers that report the tests of association in a two-way or a three-way table."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._layers import Analysis, Column, Fact, Layer, Section
from ..._layers.inference.class_tests import p_text, rejects
from ..._linalg.frequency_tables import are_counts
from ..._linalg.sparse_rows import Matrix
from ..._statistics import contingency
from .interactions import Interactions, remarks

_INTERACTION_COLUMNS = {
    "inertia": Column("Inertia", "the strength of the association (chi-squared / grand total)"),
}


class InteractionNotes(Layer[None]):
    follows = "hierarchy", 1

    interactions: Interactions

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if "interactions" not in hidden:
            yield from (Fact("own findings", text) for text in remarks(self.interactions))
            table = self.interactions.table
            yield Section(
                "interactions", "Interactions", table, _INTERACTION_COLUMNS, place="spreads"
            )


class IndependenceNotes(Layer[None]):
    follows = "hierarchy", 1

    inertia: float

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit = analysis.fit
        row_totals, inertia = np.asarray(fit.table.weights), self.inertia
        total = float(row_totals.sum())
        test, remark = _independence(fit.table.matrix, row_totals, total * inertia)
        statistics = {"total": total, "inertia": inertia, "chi2": test.statistic, "df": test.df}
        table = pd.DataFrame(statistics | {"p_value": test.p_value}, ["Rows × columns"])
        columns = {
            "total": Column("Grand total"),
            "inertia": Column("Total inertia", "chi-squared divided by the grand total"),
        }
        yield Section("independence", "Test of independence", table, columns, meaning=remark)
        if not np.isnan(test.p_value):
            finding = "evidence" if rejects(test.p_value) else "no evidence"
            text = f"There is {finding} that the rows and the columns are associated"
            yield Fact("overall test", f"{text} (chi-squared test, {p_text(test.p_value)}).")


def _independence(
    counts: Matrix, row_totals: Array, statistic: float
) -> tuple[contingency.ChiSquared, str]:
    """Pearson's test, and a remark if its p-value is missing or is not the usual one."""
    column_totals = counts.sum(axis=0)
    test = contingency.independence_from_margins(statistic, row_totals, column_totals)
    is_large = len(row_totals) * len(column_totals) > contingency.MAX_SIMULATED_CELLS
    if not all(map(are_counts, (row_totals, column_totals) if is_large else (counts[:],))):
        remark = "There is no p-value, because the values are not whole counts."
        return replace(test, p_value=np.nan), remark
    if not is_large:
        test = contingency.independence(counts[:])  # A slice of sparse rows is dense.
    if np.isnan(test.p_value):
        return test, "There is no p-value, because too many expected counts are small."
    if test.is_simulated:
        return test, "The p-value is simulated, because many expected counts are small."
    return test, "The test assumes that each individual was sampled at random and counted once."
