"""The layer of the which-won-where view."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.parts import OUTLINE
from ..._geometry import polygons
from ..._input import display_name, format_labels, label_index
from ..._input.transformations import off_scale
from ..._layers import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.wording import in_words
from ..._methods.ordination import Ordination
from .notes import trial_of

_MAX_NAMED = 8
_SECTOR_FILL = 0.13
LEAST_QUALITY = 0.5  # Below this, most of what decides the winners is not in the biplot.
_COLUMNS = {
    "predicted": Column("Predicted", "the genotype with the highest fitted response"),
    "observed": Column("Observed", "the genotype with the highest observed mean"),
    "shortfall": Column("Shortfall", "by how much the predicted winner was really beaten"),
}


@dataclass(frozen=True, eq=False)
class Winners:
    """The positions of the winning genotypes, with one for each environment."""

    predicted: Array
    observed: Array
    shortfalls: Array  # This is NaN where the predicted winner was not grown.

    def frame(self, fit: Ordination) -> pd.DataFrame:
        rows = {"predicted": self.predicted, "observed": self.observed}
        columns = {name: fit.table.index[positions].to_list() for name, positions in rows.items()}
        return pd.DataFrame(columns, label_index(fit.table.numeric))


class WhichWonWhere(Layer[Winners]):
    call, follows = "winners", ("spiders", 1)

    def compute(self, analysis: Analysis) -> Winners:
        return analysis.cached(_winners, analysis.unrotated_fit)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit = analysis.fit
        if trial_of(fit, "winners()").is_ammi:
            return [
                "An AMMI biplot leaves out the means of the genotypes, so its hull would not show "
                "who wins, and is not drawn. The winners in the report include those means. For "
                "the which-won-where view, use gge()."
            ]
        if (fit.quality or 1) < LEAST_QUALITY:
            return [
                f"The biplot shows only {fit.quality_phrase}, so its winners are unreliable. "
                "Compare them with the observed ones."
            ]
        return []

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        winners = np.unique(self.compute(context.analysis).predicted)
        plan.bold_rows.append(winners)
        plan.frames_every_row = True
        if not trial_of(context.analysis.fit, "winners()").is_ammi:
            # Cross hairs and arrows would be taken for the boundaries of the sectors.
            plan.has_cross_hairs = False
            plan.arrow_choice = plan.arrow_choice and replace(plan.arrow_choice, as_points=True)

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, winners = context.analysis.fit, self.compute(context.analysis).predicted
        if trial_of(fit, "winners()").is_ammi or canvas.rank != 2:
            reason = "after AMMI" if canvas.rank == 2 else "outside two dimensions"
            text = f"Bold genotypes win somewhere. There are no sectors {reason}."
            canvas.note(text, "Bold genotypes win somewhere.", "omission")
            return
        corners = polygons.hull(fit.scores)
        line = {"color": palette.INK, "linewidth": 0.45, "opacity": 0.75}
        canvas.shape("hull", [corners], **OUTLINE, **line)
        # Each boundary is at right angles to a side of the hull, where its two ends tie.
        normals = polygons.half_planes(corners)[0]
        ends = normals * 10 * np.abs(canvas.bounds).max()
        if (fit.quality or 1) < LEAST_QUALITY:
            canvas.note(
                "The fit is poor, so the winners are unreliable.", "Winners unreliable.", "caution"
            )
        line |= {"linetype": "dashed", "linewidth": 0.35, "opacity": 0.6}
        canvas.segments("boundary", np.zeros(ends.shape), ends, behind=True, avoided=True, **line)
        rows = np.unique(winners)
        for row, color in zip(rows, palette.colors(len(rows), max(context.used_colors, 1))):
            sector = _sector(fit.scores[row], corners, canvas.bounds)
            area = {"closed": True, "behind": True, "fill": _SECTOR_FILL, "linewidth": 0.0}
            if len(sector) > 2:
                canvas.shape("sector", [sector], color=color, **area)
            name = f"{display_name(fit.table.index[row])} wins"
            canvas.entries.append(Entry(name, (Glyph("area", color),)))
        text = "The genotype of a shaded sector wins in the environments that lie in it."
        canvas.note(text, "Sectors show who wins where.")

    def methods(self, analysis: Analysis) -> str:
        return "The winner in each environment was predicted from the biplot (which-won-where)."

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, winners = analysis.fit, self.compute(analysis)
        table = winners.frame(fit).assign(shortfall=winners.shortfalls)
        wins = []
        for row in pd.Series(winners.predicted).value_counts().index:
            environments = format_labels(table.index[winners.predicted == row], 8)
            wins.append(f"{display_name(fit.table.index[row])} in {environments}")
        n_right = f"{(winners.shortfalls == 0).sum():,} of the {len(table):,}"
        text = f"The predicted winners are: {'; '.join(wins)}."
        yield Fact("winners", f"{text} They really won in {n_right} environments.")
        missed = [
            f"{display_name(name)} ({display_name(row.observed)} won)"
            for name, row in table[winners.shortfalls > 0].iterrows()
        ]
        if missed:
            text = f"The predicted winner did not really win in {in_words(missed, _MAX_NAMED)}."
            yield Fact("trial details", text)
        if len(untested := table.index[np.isnan(winners.shortfalls)]):
            text = f"The predicted winner was not grown in {format_labels(untested, 12)}"
            yield Fact("warnings", f"{text}, so its win there rests on an imputed value.")
        shown = table.assign(
            **{name: table[name].map(display_name) for name in ("predicted", "observed")}
        )
        yield Section("winners", "Winners", table, _COLUMNS, shown=shown)


def _winners(fit: Ordination) -> Winners:
    trial = trial_of(fit, "winners()")
    predicted = (fit.axes.read(fit.scores) + trial.removed).argmax(axis=0)
    responses = np.where(trial.is_observed, off_scale(trial.scale, trial.means.values), np.nan)
    shortfalls = np.nanmax(responses, axis=0) - responses[predicted, np.arange(len(predicted))]
    # A predicted winner that tied for the first place did win.
    observed = np.where(shortfalls == 0, predicted, np.nanargmax(responses, axis=0))
    return Winners(predicted, observed, shortfalls)


def _sector(winner: Array, corners: Array, bounds: Array) -> Array:
    """The part of the panel in whose directions the winner lies further out than any corner."""
    differences = corners - winner
    lengths = np.linalg.norm(differences, axis=1, keepdims=True)
    normals = (differences / np.where(lengths > 0, lengths, 1))[lengths[:, 0] > 0]
    reach = 10 * np.abs(bounds).max()
    panel = polygons.box(np.array([[-reach, reach]] * 2))
    return polygons.clip(panel, normals, np.zeros(len(normals)), 1e-12 * reach)
