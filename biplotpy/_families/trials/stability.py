"""The layers of ``stability``: GGE's mean-against-stability view, and AMMI's two indices."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._errors import BiplotError
from ..._input import display_name, format_labels
from ..._input.second_tables import SecondTable
from ..._input.transformations import off_scale
from ..._layers import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.wording import in_words, lowest
from ..._linalg.linear import NEGLIGIBLE
from ..._methods.external_variables import ExternalVariables, external_variables
from ..._methods.ordination import Ordination
from .notes import not_a_trial, trial_of

_N_NAMED = 3
_MOST_PERPENDICULARS = 30
_LEAST_PREDICTIVITY = 0.8  # Below this, the axis ranks the genotypes' means poorly.
_COLUMNS = {
    "mean": Column("Mean", "the fitted mean response, as the axis reads it"),
    "observed": Column("Observed mean", "the mean over the environments, if none is imputed"),
    "instability": Column("Instability", "the distance from that axis, with the genotype focus"),
}
_AMMI_COLUMNS = {
    "mean": Column("Mean", "the mean response over the environments"),
    "asv": Column("ASV", "the AMMI stability value, from IPC1 and IPC2. Low is stable"),
    "waas": Column("WAAS", "the weighted average of the absolute plotted scores. Low is stable"),
}


def mean_axis_name(fit: Ordination) -> str:
    return f"Mean {trial_of(fit, 'stability()').response}"


class Stability(Layer[pd.DataFrame]):
    """The request, for which GGE and AMMI each substitute their own layer."""

    call, follows = "stability", ("spiders", 2)

    def compute(self, analysis: Analysis) -> pd.DataFrame:
        raise not_a_trial(analysis.fit, "stability()")


class MeanAndStability(Stability):
    def compute(self, analysis: Analysis) -> pd.DataFrame:
        return analysis.cached(_stability, analysis.unrotated_fit)

    def external_variables(self, analysis: Analysis) -> ExternalVariables:
        self.compute(analysis)
        return analysis.cached(_average_environment, analysis.fit)

    def cautions(self, analysis: Analysis) -> list[str]:
        cautions, focus = [], trial_of(analysis.fit, "stability()").focus
        if focus != "genotype":
            cautions.append(
                f"With the {focus} focus, the lengths of the perpendiculars do not show the "
                "stability of the genotypes. The report's values are those of the genotype focus. "
                'For this view, use focus="genotype".'
            )
        return cautions + mean_cautions(analysis)

    def predictions(self, analysis: Analysis, read: pd.DataFrame, of_rows: bool) -> pd.DataFrame:
        return read.drop(columns=mean_axis_name(analysis.fit), errors="ignore")

    def extent(self, analysis: Analysis) -> list[Array]:
        return [self._feet(analysis)]

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.scales.append(mean_axis_name(context.analysis.fit))
        plan.preferred_rows.append(self._highlighted(context.analysis))
        if len(context.analysis.fit.scores) > _MOST_PERPENDICULARS:
            plan.most_named = len(plan.preferred_rows[-1])
        if plan.arrow_choice is not None:  # Arrows would be taken for perpendiculars.
            plan.arrow_choice = replace(plan.arrow_choice, as_points=True)
        plan.read_points.append(self._feet(context.analysis))

    def _highlighted(self, analysis: Analysis) -> Array:
        """The genotypes that are named first: the best, the worst and the least stable."""
        means, instabilities = self.compute(analysis).to_numpy().T
        extremes = lowest(-means, 3 * _N_NAMED), lowest(means, 2), lowest(-instabilities, _N_NAMED)
        return np.unique(np.concatenate(extremes))

    def _feet(self, analysis: Analysis) -> Array:
        return _projections(
            analysis.fit.scores, self.external_variables(analysis).axes.slopes[:, 0]
        )

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, added = context.analysis.fit, context.analysis.result(AddedVariables)
        assert added is not None
        feet, color = self._feet(context.analysis), added.colors(mean_axis_name(fit))[0]
        look = {"color": color, "linewidth": 0.3, "opacity": 0.7, "behind": True, "avoided": True}
        rows = np.arange(len(feet))
        if len(rows) > _MOST_PERPENDICULARS:
            rows = self._highlighted(context.analysis)
        canvas.segments("perpendicular", fit.scores[rows], feet[rows], linetype="dashed", **look)
        share = self.external_variables(context.analysis).axes.predictivity[0]
        if share < _LEAST_PREDICTIVITY:
            text = f"The axis ranks the means poorly: it has only {share:.0%} of their variation."
            canvas.note(text, "The axis ranks the means poorly.", "caution")
        # A layout may move the axis sideways, and the perpendiculars must still end on a line.
        order = np.argsort(feet @ feet[np.abs(feet).sum(axis=1).argmax()])
        canvas.segments("average environment", feet[order[:1]], feet[order[-1:]], **look)
        # The genotypes beyond this line through the origin are better than the average.
        x, y = self.external_variables(context.analysis).axes.slopes[:2, 0]
        end = 10 * np.abs(canvas.bounds).max() * np.array([[-y, x]]) / (np.hypot(x, y) or 1)
        if canvas.rank == 2:
            canvas.segments("frame", -end, end, **look | {"color": palette.AXIS_LINE})
        if trial_of(fit, "stability()").focus == "genotype":
            text = "Longer dashed lines mean less stable genotypes."
            canvas.note(text, "Long perpendiculars are unstable.")
        else:
            text = "With this focus, the dashed lines do not show stability."
            canvas.note(text, "Dashes do not show stability.", "caution")

    def methods(self, analysis: Analysis) -> str:
        return "The genotypes' means and stability were read on the average-environment axis."

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        table, trial = self.compute(analysis), trial_of(analysis.fit, "stability()")

        def first(values: pd.Series) -> str:
            return in_words([*map(display_name, values.index[lowest(values.to_numpy(), _N_NAMED)])])

        yield Fact(
            "stability",
            f"The highest fitted means are those of {first(-table['mean'])}. The least stable "
            f"genotypes are {first(-table['instability'])}.",
        )
        text = "A stable genotype has little interaction in this biplot. Its rank can still change."
        yield Fact("trial details", text)
        observed = np.where(trial.is_observed, trial.means.values, np.nan).mean(axis=1)
        table = table.assign(observed=off_scale(trial.scale, observed))
        table = table[list(_COLUMNS)].sort_values("mean", ascending=False, kind="stable")
        remarks = []
        if trial.scale:
            remarks.append("Both means were taken of the transformed response, and turned back.")
        if trial.means.scaled:
            remarks.append(
                "The environments were scaled, so one that varies more has less weight in the "
                "fitted mean. The instability is in standard deviations."
            )
        elif trial.scale:
            remarks.append("The instability is in the transformed unit.")
        yield Section("stability", "Mean and stability", table, _COLUMNS, None, " ".join(remarks))


def mean_cautions(analysis: Analysis) -> list[str]:
    share = analysis.cached(_average_environment, analysis.fit).axes.predictivity[0]
    caution = (
        f"The biplot shows only {share:.1%} of the variation between the means of the genotypes, "
        "so the axis of the mean ranks them poorly. Use the observed means."
    )
    return [caution] if share < _LEAST_PREDICTIVITY else []


def _mean_response(fit: Ordination, responses: Array) -> Array:
    """Average the environments as they were fitted, and give the result in the response's unit."""
    deviations = np.average(responses - fit.table.mean, axis=1, weights=1 / fit.table.scale)
    return np.asarray(fit.table.mean.mean() + deviations)


def _projections(points: Array, direction: Array) -> Array:
    return np.asarray(np.outer(points @ direction, direction) / (direction @ direction))


def environment_vectors(fit: Ordination) -> Array:
    return np.asarray((fit.axes.slopes / fit.table.scale).T)


def average_direction(environments: Array, call: str) -> Array:
    """The unit vector towards the average environment."""
    direction = environments.mean(axis=0)
    if np.linalg.norm(direction) <= 1e-9 * np.abs(environments).max():
        raise BiplotError(
            f"The genotypes all have the same fitted mean, so {call} has no axis to draw. If "
            "the means of the genotypes were subtracted, give the original responses."
        )
    return np.asarray(direction / np.linalg.norm(direction))


def _stability(fit: Ordination) -> pd.DataFrame:
    trial = trial_of(fit, "stability()")
    if fit.rank < 2:
        raise BiplotError(
            "stability() needs a second dimension for its perpendiculars. Use dims=2."
        )
    points = fit.scores * trial.to_genotype_focus
    direction = average_direction(environment_vectors(fit) / trial.to_genotype_focus, "stability()")
    columns = {
        "mean": off_scale(trial.scale, _mean_response(fit, fit.axes.read(fit.scores))),
        "instability": np.linalg.norm(points - _projections(points, direction), axis=1),
    }
    return pd.DataFrame(columns, fit.table.index.copy())


def _average_environment(fit: Ordination) -> ExternalVariables:
    """The regression of the genotypes' means on the scores is the mean of the other axes."""
    name, trial = mean_axis_name(fit), trial_of(fit, "stability()")
    table = SecondTable("stability", {name: _mean_response(fit, fit.table.values)})
    drawn = external_variables("Average environment", table, fit.scores, fit.scores, None)
    if not trial.scale:
        return drawn
    table = SecondTable("stability", {name: off_scale(trial.scale, table.numbers[name])})
    return replace(drawn, table=table, axes=replace(drawn.axes, scales={name: trial.scale}))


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
            "Stability was measured by the AMMI stability value (ASV; Purchase et al. 2000) and "
            "the weighted average of absolute scores (WAAS; Olivoto et al. 2019)."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        table = self.compute(analysis)
        names = format_labels(table.index[self._most_stable(analysis)])
        yield Fact("stability", f"The most stable genotypes (lowest WAAS) are {names}.")
        table = table.sort_values("waas", kind="stable")
        yield Section("stability", "Mean and stability", table, _AMMI_COLUMNS)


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
