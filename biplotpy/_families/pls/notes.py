"""The layer that tells how well a PLS model predicts, in the caption and the summary."""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._errors import counted, silenced
from ..._input import display_name, format_labels, label_index
from ..._layers import Analysis, Chart, Column, Context, DrawingPlan, Fact, Layer, Section
from ..._layers.context import ArrowChoice
from ..._layers.points.new_samples import AddedSamples
from ..._layers.wording import in_words, lowest, rounded, with_values
from ..._linalg.linear import row_squares
from ..._methods.ordination import Ordination
from . import cautions
from .model import PLSModel
from .validation import MOST_TRIED

_FLAT = 0.2  # A cloud that is narrower than this share of its length is hard to read.
_LISTED_VIPS = 10
_VALIDATION_COLUMNS = {
    "r2_x": Column("R²X", "the share of the variables' variance that is explained", "percent"),
    "r2_y": Column("R²Y", "the share of the responses' variance that is explained", "percent"),
    "q2": Column(
        "Q²", "the same as R²Y, but for samples that were left out of the fit", "correlation"
    ),
    "error": Column("Error", "the cross-validated error rate", "percent"),
}
_MOST_SCALES = 2  # Further responses are arrows.
_ALL_ARROWS, _SOME_ARROWS = 12, 8  # Of more variables than the first number, the second are drawn.
_MOST_PEAKS, _BANDS = 5, 15  # Two peaks are apart by at least the width of a band.
_RESPONSE_COLUMNS = {
    "in_plot": Column(
        "In the biplot", "the share of the variance that the axis predicts", "percent"
    ),
    "r2": Column("R²", "the same share for the model, with all its components", "percent"),
    "q2": Column("Q²", form="correlation"),
    "rmse": Column(
        "RMSE", "the root mean squared error of cross-validation, in the response's units"
    ),
}
_VIP_COLUMNS = {
    "vip": Column("VIP", "the variable's importance in the projection, whose mean square is 1")
}


class ModelNotes(Layer[None]):
    follows = "hierarchy", 1

    model: PLSModel

    def cautions(self, analysis: Analysis) -> list[str]:
        return cautions.cautions(analysis, self.model)

    def charts(self, analysis: Analysis) -> dict[str, Chart]:
        from . import charts

        model, new = self.model, _new_responses(analysis, self.model)
        validation = partial(charts.validation_chart, model)
        predictions = partial(charts.prediction_chart, model, new)
        coefficients = partial(charts.coefficient_chart, analysis, model)
        vip = partial(charts.vip_chart, analysis, model)
        return {
            "validation": Chart("The validation of the model", validation),
            "predictions": Chart("The cross-validated predictions", predictions),
            "coefficients": Chart("The coefficients of the model", coefficients),
            "vip": Chart("The most important variables", vip),
        }

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        model, external = self.model, context.analysis.fit.external
        if external is not None:
            best = lowest(-external.axes.predictivity, _MOST_SCALES)
            plan.scales += [external.axes.names[position] for position in best]
        if external is not None and len(model.names) == 1:
            observed = np.full(len(context.source.index), np.nan)
            observed[model.problem.table.rows] = model.problem.responses[:, 0]
            plan.sample_values = pd.Series(observed, name=display_name(model.names[0]))
        if model.is_spectrum:
            # A peak at either end of the spectrum counts too.
            peaks = find_peaks(np.pad(model.vip, 1), distance=len(model.vip) // _BANDS)[0] - 1
            peaks = peaks[lowest(-model.vip[peaks], _MOST_PEAKS)]
            plan.arrow_choice = ArrowChoice(
                peaks, "at the highest peaks of the VIP", color=palette.INK
            )
        elif external is not None or len(model.vip) > _ALL_ARROWS:
            count = _ALL_ARROWS if len(model.vip) <= _ALL_ARROWS else _SOME_ARROWS
            best = lowest(-model.vip, count)
            plan.arrow_choice = ArrowChoice(best, "with the highest VIP", color=palette.INK)

    def draw(self, canvas: Canvas, context: Context) -> None:
        model = self.model
        # A short caption must not credit the picture with what further components achieve.
        used = f" ({model.n_components} components)" if model.n_components > canvas.rank else ""
        if model.problem.are_classes:
            balanced = (
                "" if model.balanced_error is None else f", balanced {model.balanced_error:.0%}"
            )
            canvas.note(
                model.verdict, f"Cross-validated error {model.error:.0%}{balanced}{used}.", "fit"
            )
        else:
            canvas.note(model.verdict, f"Q² {model.q2:.2f}{used}.", "fit")
            whose = format_labels(model.names) if len(model.names) == 1 else "the responses"
            text = f"The plot shows {model.plotted_r2.sum():.1%} of the variance of {whose}."
            canvas.note(text, "", "fit")
            if model.dominant_row is not None:
                canvas.note("One outlying sample decides Q².", kind="caution")
        pattern = "separation" if model.problem.are_classes else "pattern"
        if model.plot_is_overfitted and not model.predicts:
            text = f"This {pattern} is not real: it is overfitted."
            canvas.note(text, f"The {pattern} is not real.", "caution")
        elif model.plot_is_overfitted:
            text = f"Part of the {pattern} is not real: left-out samples fit much less well."
            canvas.note(text, f"Part of the {pattern} is not real.", "caution")

    def dimension_remarks(self, analysis: Analysis) -> list[str]:
        problem, scores = self.model.problem, analysis.fit.scores
        centered = (problem.responses - problem.responses.mean(axis=0)) / problem.response_scale
        shares = row_squares(scores.T @ centered) / row_squares(scores.T) / problem.response_squares
        whose = "the classes" if problem.are_classes else format_labels(self.model.names, 3)
        return [f"Alone, it explains {share:.1%} of the variance of {whose}." for share in shares]

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, model = analysis.fit, self.model
        if not model.problem.are_classes:
            yield Fact("prediction", _finding(model))
            yield Section("responses", "Responses", _by_response(fit, model), _RESPONSE_COLUMNS)
            yield from _new_sample_errors(analysis, model)
        for sentences in (_model_sentences, _plot_sentences):
            yield Fact("validation", sentences(model))
        independent = " This assumes that the samples are independent, and not replicates."
        yield Fact(
            "validation", _fold_sentences(model) + ("" if model.folds.labels else independent)
        )
        spreads = np.sort(analysis.unrotated_fit.scores.std(axis=0))
        if spreads[0] < _FLAT * spreads[-1]:
            text = "The samples spread much less along one component than along another."
            yield Fact("method notes", text, "To give each the same spread, use correlation=True.")
        meaning = "Each row is for a model with that many components."
        if model.asked_components is None:
            meaning += (
                " The number was chosen from this table, so the table's values for that number are "
                "too optimistic. Report those in the text above."
            )
        table = model.by_components
        yield Section("validation", "Validation", table, _VALIDATION_COLUMNS, meaning=meaning)
        if "vip" not in hidden:
            yield from _importance(fit, model)


def _finding(model: PLSModel) -> str:
    errors = zip(model.names, model.q2_by_response, np.sqrt(model.mean_squared_errors))
    parts = [
        f"{display_name(name)} with Q² = {q2:.2f} and RMSE {rounded(e)}" for name, q2, e in errors
    ]
    text = f"In cross-validation, {counted(model.n_components, 'component')} "
    text += f"{'predicts' if model.n_components == 1 else 'predict'} {in_words(parts, 3)}."
    if len(parts) > 1:
        text += f" Over all the responses, Q² = {model.q2:.2f}."
    return text if model.predicts else f"{text} That is hardly better than the mean, or worse."


def description(model: PLSModel) -> str:
    text = "The classes were predicted by partial least squares discriminant analysis (PLS-DA; "
    text += "Barker and Rayens 2003; Westerhuis et al. 2008)"
    if not model.problem.are_classes:
        text = "Partial least squares regression (PLS; Wold et al. 2001) was used to predict "
        text += format_labels(model.names, 20)
    loss = "error rate" if model.problem.are_classes else "squared error"
    count = f"the fewest components whose {loss} was within one standard error of the lowest"
    if model.asked_components:
        count = counted(model.n_components, "component")
    return f"{text}, with {count}. {_fold_sentences(model)}"


def _new_responses(analysis: Analysis, model: PLSModel) -> Array:
    """The observed and the predicted responses of any new samples. An unknown one is NaN."""
    if (data := analysis.layers[AddedSamples].data) is None:
        return np.empty((2, 0, len(model.names)))
    with silenced():  # The warnings about the new rows were given when they were added.
        rows = analysis.fit.new_rows(data := data.reset_index(drop=True))
    if (classes := model.problem.table.classes) is not None and model.problem.are_classes:
        labels = data.get(classes.name, pd.Series(index=data.index))
        observed = pd.DataFrame(labels.to_numpy()[:, None] == model.names.to_numpy(), dtype=float)
        observed = observed.where(observed.any(axis=1), axis=0)
    else:
        observed = data.reindex(columns=model.names).apply(pd.to_numeric, errors="coerce")
    return np.array([observed.astype(float).iloc[rows.index], model.predict(rows)])


def _new_sample_errors(analysis: Analysis, model: PLSModel) -> Iterator[Fact | Section]:
    """Compare the predictions for the new samples with their responses, if they have them."""
    if (rmse := model.rmse_of(*_new_responses(analysis, model))).empty:
        return
    parts = [f"{rounded(value)} for {display_name(name)}" for name, value in rmse.items()]
    text = "On the new samples, the root mean squared error of prediction (RMSEP) is"
    yield Fact("new error rate", f"{text} {in_words(parts, 6)}.")
    columns = {"rmsep": Column("RMSEP")}
    yield Section(
        "new_responses", "New samples", rmse.to_frame("rmsep"), columns, shown=pd.DataFrame()
    )


def _model_sentences(model: PLSModel) -> str:
    how = "as asked" if model.asked_components else "chosen by cross-validation"
    if model.is_cut_short:
        how += f" among the first {MOST_TRIED}"
    whose = "class indicators" if model.problem.are_classes else "responses"
    text = (
        f"The model has {counted(model.n_components, 'component')}, {how}. It explains "
        f"{model.r2:.1%} of the variance of the {whose} (R²Y). For samples that were left out, "
        f"this share is Q² = {model.q2:.2f}, where 1 is perfect and 0 is no better than the mean."
    )
    if model.problem.are_classes:
        text += " A sample gets the class of its largest fitted indicator."
    return text


def _plot_sentences(model: PLSModel) -> str:
    is_used = np.array(model.plotted) < model.n_components
    shown = model.plotted_r2[is_used].sum() / model.r2
    text = f"The biplot shows {shown:.0%} of what the model explains."
    if is_used.sum() == model.n_components:
        text = "The biplot shows all the components of the model."
    if unused := [f"PLS{place + 1}" for place in model.plotted if place >= model.n_components]:
        verb = "is" if len(unused) == 1 else "are"
        text += f" {in_words(unused)} {verb} plotted, but {verb} not in the model."
    return text


def _fold_sentences(model: PLSModel) -> str:
    if model.n_folds == len(model.left_out):
        text = "Cross-validation left out one sample at a time."
    elif (labels := model.folds.labels) is not None:
        name = "label" if labels.name == "folds" else display_name(labels.name)
        text = f"Cross-validation used {model.n_folds:,} folds, one for each {name}."
    else:
        kind = "stratified" if model.problem.are_classes else "random"
        text = f"Cross-validation used {model.n_folds:,} {kind} folds (seed {model.folds.seed})."
    steps = ["imputation", "centring"] if model.problem.imputes_each_fold else ["centring"]
    if model.problem.table.scaled:
        steps.append("scaling")
    if model.asked_components is None:
        steps.append("choice of the number of components")
    verb = "were" if len(steps) > 1 else "was"
    return f"{text} The {in_words(steps)} {verb} repeated in each fold."


def _by_response(fit: Ordination, model: PLSModel) -> pd.DataFrame:
    assert fit.external is not None
    observed = model.problem.responses
    columns = {
        "in_plot": fit.external.axes.predictivity,
        "r2": model.fitted.var(axis=0) / observed.var(axis=0),
        "q2": model.q2_by_response,
        "rmse": np.sqrt(model.mean_squared_errors),
    }
    return pd.DataFrame(columns, model.names.copy())


def _importance(fit: Ordination, model: PLSModel) -> Iterator[Fact | Section]:
    order = lowest(-model.vip, len(model.vip))
    table = pd.DataFrame({"vip": model.vip}, label_index(fit.table.numeric)).iloc[order]
    yield Section("vip", "Variable importance", table, _VIP_COLUMNS, most_rows=_LISTED_VIPS)
    if model.predicts and len(high := table["vip"][table["vip"] > 1 + 1e-9]):
        text = "These variables matter more than average in the model (VIP above 1)"
        yield Fact("validation", f"{text}: {with_values(high, '{:.2f}')}.")
