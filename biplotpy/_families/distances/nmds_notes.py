"""The words of an NMDS biplot, and the layer that offers its Shepard plot."""

from dataclasses import dataclass
from functools import partial

from ..._arrays import Array
from ..._errors import counted
from ..._layers.analysis import Analysis
from ..._layers.layer import Chart, Layer
from ..._methods.family import Family, Words


@dataclass(frozen=True, eq=False, kw_only=True)
class NonmetricFit(Layer[None]):
    """The best map of an NMDS, in all its dimensions and before any rotation."""

    follows = "hierarchy", 1

    stress: float
    points: Array
    n_starts: int
    n_found: int  # This many starts ended at this map.

    def charts(self, analysis: Analysis) -> dict[str, Chart]:
        from .shepard_chart import shepard_chart

        draw = partial(shepard_chart, analysis.fit.space, self.points, self.stress)
        return {"shepard": Chart("The Shepard plot", draw)}


def family_of(fit: NonmetricFit, n_plotted: int) -> Family:
    rank = fit.points.shape[1]
    note = f"The stress is that of all {rank} dimensions.", f"In {rank} dimensions."
    words = Words(
        quality_measure="stress",
        quality_text=f"stress {fit.stress:.3f}",
        quality_note=note if rank > n_plotted else None,
        quality=f"Quality of fit: the stress in {counted(rank, 'dimension')} is {fit.stress:.3f}. "
        "It is 0 if the distances in the map have the same order as the dissimilarities. Below 0.1 "
        "is usually called good, and above 0.2 poor.",
    )
    return Family(words, layers=(fit,))
