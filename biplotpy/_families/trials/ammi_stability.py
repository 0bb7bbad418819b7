"""The layer of AMMI's two indices of stability."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.canvas import Canvas
from ..._input.frames import format_labels
from ..._input.transformations import off_scale
from ..._layers.analysis import Analysis
from ..._layers.context import Context, DrawingPlan
from ..._layers.layer import Column, Fact, Section
from ..._layers.wording import lowest
from ..._linalg.linear import NEGLIGIBLE
from ..._methods.ordination import Ordination
from .notes import trial_of
from .stability import Stability

_N_NAMED = 3
_COLUMNS = {
    "mean": Column("Mean", "the mean response over the environments"),
    "asv": Column("ASV", "the AMMI stability value, from IPC1 and IPC2. Low is stable"),
    "waas": Column("WAAS", "the weighted average of the absolute plotted scores. Low is stable"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class AmmiStability(Stability):
    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_indices, analysis.unrotated_fit)

    def _most_stable(self, analysis: Analysis) -> Array:
        return lowest(self.compute(analysis)["waas"].to_numpy(), _N_NAMED)

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.bold_rows.append(self._most_stable(context.analysis))

    def draw(self, canvas: Canvas, context: Context) -> None:
        text = "The most stable genotypes (lowest WAAS) are in bold."
        canvas.note(text, "Bold: lowest WAAS.", "fit")

    def methods(self, analysis: Analysis) -> str:
        return (
            "Stability was measured by ASV (Purchase et al. 2000) and WAAS (Olivoto et al. 2019)."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        table = self.compute(analysis)
        names = format_labels(table.index[self._most_stable(analysis)])
        yield Fact("stability", f"The most stable genotypes (lowest WAAS) are {names}.")
        table = table.sort_values("waas", kind="stable")
        yield Section("stability", "Mean and stability", table, _COLUMNS)


def _indices(fit: Ordination) -> pd.DataFrame:
    """Both indices use the scores of the symmetric focus, whatever the focus of the biplot."""
    trial = trial_of(fit, "stability()")
    left, singular, _ = np.linalg.svd(fit.table.values, full_matrices=False)
    assert fit.subspace is not None
    scores, squares, plotted = left * np.sqrt(singular), singular**2, fit.subspace.dims
    ratio = squares[0] / squares[1] if squares[1] > NEGLIGIBLE * squares[0] else np.nan
    columns = {
        "mean": off_scale(trial.scale, trial.means.values.mean(axis=1)),
        "asv": np.hypot(ratio * scores[:, 0], scores[:, 1]),
        "waas": np.average(np.abs(scores[:, plotted]), axis=1, weights=squares[plotted]),
    }
    return pd.DataFrame(columns, fit.table.index.copy())
