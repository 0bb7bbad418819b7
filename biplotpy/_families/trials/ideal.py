"""The layer that ranks the genotypes, or the environments, by their distance from an ideal one."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._errors import BiplotError
from ..._geometry import polygons
from ..._input import format_labels, label_index
from ..._layers import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.analysis import bounding_box
from ..._layers.variables.arrows import Arrows
from ..._layers.variables.axis_drawing import add_line_keys
from ..._layers.variables.default_arrows import DefaultArrows
from ..._layers.wording import lowest
from ..._methods.ordination import Ordination
from .notes import trial_of
from .stability import average_direction, environment_vectors, mean_cautions
from .winners import LEAST_QUALITY

_N_CIRCLES, _N_NAMED, _N_PREFERRED = 5, 3, 10
_COLOR = palette.EXTERNAL_COLORS[0][1]
_COLUMNS = {
    "distance": Column("Distance", "the distance from the ideal in the biplot"),
    "discrimination": Column("Discrimination", "the length of the environment's vector"),
    "representativeness": Column(
        "Representativeness", "the cosine of its angle to the average environment", "correlation"
    ),
}


@dataclass(frozen=True, eq=False)
class Ranking:
    noun: str
    points: Array
    ideal: Array
    table: pd.DataFrame


class Ideal(Layer[Ranking]):
    call, follows = "ideal", ("spiders", 3)

    def compute(self, analysis: Analysis) -> Ranking:
        return analysis.cached(_ranking, analysis.fit)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, focus = analysis.fit, trial_of(analysis.fit, "ideal()").focus
        if (fit.quality or 1) < LEAST_QUALITY:
            return [f"The biplot shows only {fit.quality_phrase}, so its ranking is unreliable."]
        if focus == "symmetric":
            return ['The symmetric focus distorts the distances from the ideal. Use "genotype".']
        return mean_cautions(analysis) if focus == "genotype" else []

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        ranking, plan.has_cross_hairs = self.compute(context.analysis), False
        if ranking.noun == "genotype":
            plan.preferred_rows.append(lowest(ranking.table["distance"].to_numpy(), _N_PREFERRED))
            plan.arrow_choice = plan.arrow_choice and replace(plan.arrow_choice, as_points=True)

    def _enlargement(self, context: Context) -> float | None:
        """The factor by which the ranked points are drawn, if they are drawn alike."""
        ranking, layers = self.compute(context.analysis), context.analysis.layers
        if ranking.noun == "genotype":
            return 1.0
        tips = (layers.get(Arrows) or layers[DefaultArrows]).tips(context)
        vectors = dict(zip(ranking.table.index, ranking.points))
        ratios = [
            np.linalg.norm(tips[n]) / np.linalg.norm(vectors[n]) for n in vectors if n in tips
        ]
        return float(ratios[0]) if ratios and np.allclose(ratios, ratios[0]) else None

    def widen_bounds(self, bounds: Array, context: Context, expand: float) -> Array:
        if (factor := self._enlargement(context)) is None or expand < 1:
            return bounds
        return bounding_box(
            [bounds.T, expand * factor * self.compute(context.analysis).ideal[None]]
        )

    def draw(self, canvas: Canvas, context: Context) -> None:
        ranking, factor = self.compute(context.analysis), self._enlargement(context)
        if canvas.rank != 2 or factor is None:
            text = "The ideal is drawn only in two dimensions, among the plain vectors."
            canvas.note(text, "Ideal not drawn.", "omission")
            return
        ideal, name = factor * ranking.ideal, f"Ideal {ranking.noun}"
        radii = np.linspace(0, factor * ranking.table["distance"].max(), _N_CIRCLES + 2)[1:-1]
        circles = [ideal + radius * polygons.unit_circle(120) for radius in radii]
        look = {"color": _COLOR, "behind": True, "entry": name}
        canvas.shape("circle", circles, closed=True, linewidth=0.25, opacity=0.4, **look)
        end = 10 * np.abs(canvas.bounds).max() * ideal[None] / np.linalg.norm(ideal)
        canvas.segments(
            "average environment", -end, end, linewidth=0.35, color=_COLOR, avoided=True
        )
        glyph = Glyph("point", _COLOR, "*", 3.6)
        canvas.mark("ideal", ideal[None], prominent=True, entry=name, **glyph.as_mark())
        canvas.entries.append(Entry(name, (glyph,)))
        add_line_keys(canvas, {"Average environment": {_COLOR}})
        text = f"Circles rank the {ranking.noun}s by their distance from the ideal."
        canvas.note(text, "Circles: distance from the ideal.", "fit")
        if self.cautions(context.analysis):
            canvas.note(
                "The ranking is unreliable: see the report.", "Ranking unreliable.", "caution"
            )

    def methods(self, analysis: Analysis) -> str:
        return (
            f"The {self.compute(analysis).noun}s were ranked by their distance from the ideal one."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        ranking = self.compute(analysis)
        table = ranking.table.sort_values("distance", kind="stable")
        names = format_labels(table.index[:_N_NAMED])
        yield Fact("ideal", f"The {ranking.noun}s nearest to the ideal one are {names}.")
        yield Section("ideal", f"Distance from the ideal {ranking.noun}", table, _COLUMNS)


def _ranking(fit: Ordination) -> Ranking:
    if (trial := trial_of(fit, "ideal()")).is_ammi:
        raise BiplotError(
            "An AMMI biplot leaves out the means of the genotypes, so it has no ideal. Use gge(), "
            "or stability()."
        )
    vectors = environment_vectors(fit)
    direction = average_direction(vectors, "ideal()")
    if trial.focus != "environment":
        ideal = direction * (fit.scores @ direction).max()
        distances = {"distance": np.linalg.norm(fit.scores - ideal, axis=1)}
        return Ranking("genotype", fit.scores, ideal, pd.DataFrame(distances, fit.table.index))
    lengths = np.linalg.norm(vectors, axis=1)
    ideal = direction * lengths.max()
    columns = np.linalg.norm(vectors - ideal, axis=1), lengths, vectors @ direction / lengths
    table = pd.DataFrame(dict(zip(_COLUMNS, columns)), label_index(fit.table.numeric))
    return Ranking("environment", vectors, ideal, table)
