"""The layer that tells of a trial's design and analysis of variance, in a trial's words."""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np
import pandas as pd

from ..._canvas import Canvas, palette
from ..._errors import BiplotError, counted, warn
from ..._input import format_labels
from ..._input.transformations import off_scale
from ..._layers import Analysis, Chart, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.context import ArrowChoice
from ..._layers.inference.class_tests import count_leading_rejections, p_text, rejects
from ..._layers.variables.axes import CalibratedAxes
from ..._layers.wording import lowest, rounded
from ..._methods.ordination import Ordination
from .trial import Trial
from .variance import analysis_of_variance, needs_least_squares, plots_per_cell, residual_tests

_MANY_GENOTYPES, _MOST_NAMED = 60, 16
_MOST_ARROWS = 16  # More environments are drawn as points.
_LISTED_COMPONENTS = 5
_FOCUS_MEANINGS = {
    "genotype": "the distances between the genotypes can be compared",
    "environment": "the angles between the environments show their correlations",
    "symmetric": "the genotypes and the environments are spread alike",
}
_COLUMNS = {
    "share": Column("Share", "of the total, or for a component, of the interaction", "percent"),
    "f": Column("F", "the ratio of the row's mean square to that of its error"),
    "p_value": Column("p-value", form="p"),
}


def not_a_trial(fit: Ordination, call: str) -> BiplotError:
    return BiplotError(
        f"{call} is a view of genotypes in environments, and the method here is {fit.method}. Use "
        "gge()."
    )


def trial_of(fit: Ordination, call: str) -> Trial:
    if (notes := fit.family.layer(TrialNotes)) is None:
        raise not_a_trial(fit, call)
    return notes.trial


class TrialNotes(Layer[None]):
    follows = "hierarchy", 1

    trial: Trial

    def cautions(self, analysis: Analysis) -> list[str]:
        if self.trial.plots is None or not self.trial.plots.has_confounded_blocks:
            return []
        return [
            "Some incomplete blocks share no genotype with the other blocks of their environment, "
            "so their effects stay in the means, and look like interaction in the biplot. If the "
            "blocks differ, give a table of means from a mixed model."
        ]

    def predictions(self, analysis: Analysis, read: pd.DataFrame, of_rows: bool) -> pd.DataFrame:
        """Add back to the interactions all that AMMI has removed."""
        if self.trial.is_ammi and of_rows:
            read, columns = read.copy(), slice(len(analysis.fit.table.numeric))
            responses = read.iloc[:, columns].to_numpy() + self.trial.removed
            read.iloc[:, columns] = off_scale(self.trial.scale, responses)
        elif self.trial.is_ammi:
            warn(
                "A point in an AMMI biplot has no mean response, so these values are only the "
                "interactions. For the fitted responses, call predict() without points."
            )
        return read

    def charts(self, analysis: Analysis) -> dict[str, Chart]:
        from .ammi_chart import ammi1_chart

        draw = partial(ammi1_chart, analysis.fit, self.trial)
        chart = Chart("The means against the first component (AMMI1)", draw)
        return {"ammi1": chart} if self.trial.is_ammi else {}

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.ranks_samples = True
        n_genotypes, count = context.analysis.fit.table.values.shape
        if n_genotypes > _MANY_GENOTYPES:
            plan.most_named = _MOST_NAMED
        verb = "interact" if self.trial.is_ammi else "discriminate"
        plan.arrow_choice = ArrowChoice(
            np.arange(count),
            as_points=count > _MOST_ARROWS,
            standardized=False,  # The length of a vector then shows the environment's spread.
            meaning=f"Environments far from the origin {verb} more.",
            color=palette.INK,
            priority=0.5 if count < n_genotypes else 0.0,  # The smaller set is named first.
        )

    def draw(self, canvas: Canvas, context: Context) -> None:
        trial = self.trial
        centring = "Double-centred" if trial.is_ammi else "Environment-centred"
        canvas.note(f"{centring}, {trial.means.scaling_word}, {trial.focus} focus.", kind="fit")
        has_axes = (
            context.analysis.layers[CalibratedAxes].is_wanted or not context.plan.replaces_axes
        )
        if has_axes and trial.is_ammi:
            canvas.note("Axes read interactions.", kind="fit")
        elif has_axes and trial.plots is not None:
            canvas.note(f"The environments' axes read {trial.response}.", kind="detail")

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        trial = self.trial
        yield Fact("overview", _design(trial))
        text = "The mean of each environment was subtracted. Its scale, if drawn, gives the fitted"
        if trial.is_ammi:
            text = "The means of the genotypes and of the environments were subtracted. The biplot"
            text += " shows what remains, the interaction, in the unit of the"
            text += " transformed" if trial.scale else ""
        yield Fact("method notes", f"{text} {trial.response}.")
        yield Fact("method notes", f"With the {trial.focus} focus, {_FOCUS_MEANINGS[trial.focus]}.")
        if not trial.is_ammi:
            yield Fact("trial shares", _main_effect_share(trial))
        elif "anova" not in hidden:
            yield from _variance_report(trial)


def description(trial: Trial) -> str:
    model = (
        "the genotype plus genotype-by-environment (GGE) biplot (Yan and Tinker 2006), which is "
        "the PCA of the environment-centred means"
    )
    if trial.is_ammi:
        model = (
            "the additive main effects and multiplicative interaction (AMMI) model (Gauch 1988), "
            "which is the PCA of the double-centred means"
        )
    text = f"{_design(trial)} The trial was analysed by {model}, with the {trial.focus} focus."
    if trial.plots is not None and trial.plots.replicates:
        text += " The replicates were taken as blocks within the environments."
    if trial.is_ammi and plots_per_cell(trial).max() > 1:
        text += " The components were tested by F-tests (Gollob 1968) and by Cornelius' test of "
        text += "the remaining interaction (Piepho 1995)."
    return text


def _design(trial: Trial) -> str:
    if trial.plots is None:
        return "Each row of the data was taken as a genotype, and each column as an environment."
    counts = plots_per_cell(trial)
    text = f"The response is {trial.response}."
    if trial.scale and counts.max() > 1:
        text += " The plots were transformed before they were averaged."
    if np.ptp(counts):
        adjusted = "adjusted" if trial.plots.replicates else "not adjusted"
        return (
            f"{text} The replication is unequal: each value is the mean of {counts.min():,} to "
            f"{counts.max():,} plots. The means are {adjusted} for blocks, and all have the same "
            "weight."
        )
    if counts[0] == 1:
        return text
    adjusted = ", adjusted for their blocks" if trial.plots.has_incomplete_blocks else ""
    return f"{text} Each value is the mean of {counts[0]:,} plots{adjusted}."


def _main_effect_share(trial: Trial) -> str:
    deviations = trial.means.standardize(trial.means.values)
    share = deviations.mean(axis=1).var() / deviations.var()
    best = trial.means.index[lowest(-trial.means.values.mean(axis=1), 3)]
    return (
        f"The highest observed means are those of {format_labels(best)}. "
        f"Within the environments, {share:.0%} of the variation is due to the means of the "
        "genotypes (G). The rest is their interaction with the environments (GE)."
    )


def _variance_report(trial: Trial) -> Iterator[Fact | Section]:
    table, counts = analysis_of_variance(trial), plots_per_cell(trial)
    squares, is_component = table["sum_of_squares"], table.index.str.startswith("IPC")
    means = trial.means.values
    effects = [means.mean(axis=axis).var() for axis in (0, 1)]
    parts = np.array([*effects, max(means.var() - sum(effects), 0)])
    environment, genotype, interaction = (f"{share:.0%}" for share in parts / parts.sum())
    yield Fact(
        "trial tests",
        f"Of the variation between the means, {environment} is due to the environments, {genotype} "
        f"to the genotypes, and {interaction} to their interaction.",
    )
    if table["df"]["residual"] and squares["residual"] and squares["interaction"]:
        yield from _component_tests(table)
        yield Section(
            "remaining_interaction",
            "Cornelius' tests",
            residual_tests(table),
            _COLUMNS,
            meaning="Each row tests the interaction that remains after that many components.",
            most_rows=_LISTED_COMPONENTS,
        )
        meaning = "The rows are tested against the residual."
        if "replicate" in table.index:
            meaning = "The environments are tested against the replicates within them, and the "
            meaning += "other rows against the residual."
    else:
        text = "Without replicated plots, the interaction and its components have no F-test."
        yield Fact("trial tests", text, "Add .dimension_test() to compare them with noise.")
        meaning = "The environments and the genotypes are tested against the interaction."
    if needs_least_squares(trial):
        meaning += (
            " The trial is unbalanced, so each row is what a least-squares fit to the observed "
            "plots gains by that effect, after the rows above it. The components divide the "
            "interaction as they do in the biplot, and their tests are only approximate."
        )
    elif np.ptp(counts):
        text = "The analysis of variance is only approximate, since the replication is unequal."
        yield Fact("warnings", text)
    shown = table.drop(table.index[is_component][_LISTED_COMPONENTS:])
    shown = shown.loc[shown["df"] > 0, ["df", "sum_of_squares", "mean_square", *_COLUMNS]]
    total = table.loc[~is_component, ["df", "sum_of_squares", "share"]].sum().to_frame("total").T
    yield Section("variance_total", "", total, shown=total.iloc[:0], place="variance")
    shown = pd.concat([shown, total]).astype({"df": int})
    yield Section("variance", "Analysis of variance", table, _COLUMNS, None, meaning, shown)


def _component_tests(table: pd.DataFrame) -> Iterator[Fact]:
    liberal = count_leading_rejections(
        table["p_value"][table.index.str.startswith("IPC")].to_numpy()
    )
    strict = count_leading_rejections(residual_tests(table)["p_value"].to_numpy())
    noise = (
        table["df"]["interaction"] * table["sum_of_squares"]["residual"] / table["df"]["residual"]
    )
    f, p_value = table.loc["interaction", ["f", "p_value"]]
    yield Fact(
        "trial tests",
        f"The interaction is {'' if rejects(p_value) else 'not '}significant (F = {rounded(f)}, "
        f"{p_text(p_value)}). Cornelius' test finds {counted(strict, 'component')} above noise.",
    )
    yield Fact(
        "trial details",
        f"Gollob's tests in the table find {counted(liberal, 'component')}, but they often find "
        "too many. About "
        f"{min(noise / table['sum_of_squares']['interaction'], 1):.0%} of the interaction's "
        "sum of squares would be expected from the error of the plots alone.",
    )
