"""The layer that classifies the samples, reports the error rates and shades the class regions."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Glyph, palette
from ..._errors import silenced
from ..._input import display_name
from ..._input.align import find_labels
from ..._input.factors import as_factor
from ..._input.styles import values_by_name
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination, require_classes
from .. import Analysis, Context, DrawingPlan, Fact, Layer, Section
from ..inference import circularity, weight_cautions
from ..points.new_samples import AddedSamples
from ..styles import AreaStyle, check_area
from . import class_model, class_report, class_rule
from .class_model import CrossValidatedModel, FittedModel
from .class_report import confusion_matrix
from .class_rule import EQUAL, Rule, by_name, classifier_regions, own_model
from .drawing import NAMES_LANE, draw_regions, note_missing_regions

# A warning follows if leaving out whole rows raises the error by so much. Small weights of a few
# rows often do raise it by some points, and are usually true counts, so they get more room.
_MARGIN, _MARGIN_OF_LARGE_COUNTS = 0.15, 0.02


@dataclass(frozen=True, eq=False)
class Assignments:
    """Each row's class as a code, which is -1 where there is none."""

    index: pd.Index
    levels: pd.Index
    codes: dict[str, Array]

    def frame(self) -> pd.DataFrame:
        columns = {
            key: by_name(self.levels, codes, self.index).array for key, codes in self.codes.items()
        }
        return pd.DataFrame(columns, self.index.copy())


@dataclass(frozen=True, eq=False)
class Classification:
    regions: Levels | FittedModel
    confusion: pd.DataFrame | None = None
    error_rates: pd.Series | None = None
    assigned: Assignments | None = None


class ClassRegions(Layer[Classification]):
    """The layer of ``classify()``. By default it draws the regions of a classifier's biplot."""

    call, draws_groups = "classify", True

    shown: bool = True
    borders: bool = True
    style: AreaStyle = field(default_factory=AreaStyle)
    rule: Rule = EQUAL

    def compute(self, analysis: Analysis) -> Classification | None:
        if not self.is_requested:
            regions = classifier_regions(analysis.fit)
            return None if regions is None else Classification(regions)
        if (validated := self._validated_model(analysis)) is not None:
            return analysis.cached(_model_result, analysis.fit, validated)
        assigned = analysis.cached(class_rule.assignments, analysis.unrotated_fit, self.rule)
        return analysis.cached(_rule_result, analysis.fit, self.rule, assigned)

    def _validated_model(self, analysis: Analysis) -> CrossValidatedModel | None:
        if (model := self.rule.model) is None:
            return None
        return analysis.cached(class_model.cross_validate, analysis.fit, model, self.rule.seed)

    def predicted_classes(self, analysis: Analysis, data: Any) -> pd.Series:
        if (validated := self._validated_model(analysis)) is None:
            return class_rule.predicted_classes(analysis.unrotated_fit, self.rule, data)
        (rows, points), model = analysis.fit.place(data), validated.fitted
        return by_name(model.levels, model.read(points), rows.index).rename(model.name)

    def probabilities(self, analysis: Analysis, data: Any) -> pd.DataFrame:
        if (validated := self._validated_model(analysis)) is None:
            return class_rule.probabilities(analysis.unrotated_fit, self.rule, data)
        (rows, points), model = analysis.fit.place(data), validated.fitted
        return pd.DataFrame(model.probabilities(points), rows.index, model.levels.copy())

    def cautions(self, analysis: Analysis) -> list[str]:
        if not self.is_requested:
            return []
        validated = self._validated_model(analysis)
        return [
            *circularity.cautions(analysis, "the error rates"),
            *weight_cautions.fractional_weight_cautions(analysis.fit),
            *self._count_cautions(analysis),
            *(validated.cautions if validated else ()),
        ]

    def _whole_row_error(self, analysis: Analysis) -> float | None:
        """The error with whole rows left out, if the rule leaves out single observations."""
        if self.rule.model is not None or self.rule.whole_rows:
            return None
        fit = analysis.unrotated_fit
        return analysis.cached(_whole_row_error, fit) if weight_cautions.has_repeats(fit) else None

    def _count_cautions(self, analysis: Analysis) -> list[str]:
        fit, row_error = analysis.fit, self._whole_row_error(analysis)
        classification = analysis.result(ClassRegions)
        if row_error is None or classification is None or classification.error_rates is None:
            return []
        single_error = classification.error_rates["leave_one_out"]
        margin = _MARGIN_OF_LARGE_COUNTS if weight_cautions.has_large_counts(fit) else _MARGIN
        if not weight_cautions.may_not_be_counts(fit) or row_error - single_error < margin:
            return []
        return [_one_observation_left_out(single_error, row_error)]

    def check(self, context: Context, final: bool) -> None:
        if (result := context.analysis.result(ClassRegions)) is not None:
            check_area(self.style, result.regions.levels, "classes")

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        result, groups = context.analysis.result(ClassRegions), context.analysis.groups
        if result and not (groups and set(result.regions.levels) <= set(groups.levels)):
            plan.lanes.append(NAMES_LANE)

    def draw(self, canvas: Canvas, context: Context) -> None:
        result, groups = context.analysis.result(ClassRegions), context.analysis.groups
        if result is None or not self.shown:
            return
        levels, style = result.regions, self.style
        if canvas.rank == 3:
            canvas.note("Class regions are not drawn in three dimensions.", kind="omission")
            return
        n_classes, classes = len(levels.levels), context.analysis.fit.table.classes
        codes = [-1] * n_classes
        if groups and (classes is None or classes.same_as(groups)):
            codes = groups.levels.get_indexer(levels.levels).tolist()
        spare = palette.colors(n_classes, len(context.group_levels))
        default = ["" if code >= 0 else color for code, color in zip(codes, spare)]
        colors = values_by_name(style.color, levels.levels, default, "classes")
        look = style, self.borders, colors, codes, min(codes) < 0
        note_missing_regions(canvas, draw_regions(canvas, context, levels, *look, -1))
        canvas.glyphs["regions"] = {
            code: Glyph("area", color) for code, color in zip(codes, colors) if code >= 0
        }
        shaded = self._shading_text(context.analysis.fit)
        canvas.note(f"Shading shows the {shaded}.", f"Shading: {shaded}.")
        if own_model(context.analysis.fit) and result.error_rates is not None:
            # The caption has the error of the model, which may have many more components.
            error = f"{result.error_rates['display']:.0%}"
            text = f"The shading misclassifies {error} of the samples."
            canvas.note(text, f"Shading error {error}.", "fit")

    def _shading_text(self, fit: Ordination) -> str:
        if self.rule.model is not None:
            return f"class by {class_model.name_of(self.rule.model)}"
        if self.rule.priors != "equal":
            kind = "proportional" if self.rule.priors == "proportional" else "the given"
            return f"most probable class, with {kind} priors"
        if (model := own_model(fit)) is not None:
            return model.shading
        return "most probable class" if classifier_regions(fit) else "nearest class mean"

    def methods(self, analysis: Analysis) -> str:
        fit = analysis.fit
        if (validated := self._validated_model(analysis)) is not None:
            text = "A classifier was fitted to the plotted scores."
            return f"{text} {validated.method} The folds had seed {self.rule.seed}."
        if not (self.is_requested or (fit.shows_means and fit.is_small)):
            return ""
        text = f"Each sample was assigned to the {self._shading_text(fit)}."
        if classifier_regions(fit) is None and own_model(fit) is None:
            text += " The error rate was estimated by leaving out one at a time."
        return f"{text} The regions of the classes were drawn." if self.is_requested else text

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, result = analysis.fit, analysis.result(ClassRegions)
        if self.is_requested or fit.separation:
            yield from self._new_sample_score(analysis)
        if not self.is_requested and fit.shows_means:
            if not fit.is_small or circularity.cautions(analysis, "the error rates"):
                text, hint = "", "Add .classify() for the leave-one-out error rate."
                if fit.left_out_error is not None:
                    text, hint = f"The leave-one-out error rate is {fit.left_out_error:.1%}.", ""
                yield Fact("error rate", text, hint)
                return
            result = ClassRegions().compute(analysis)
        elif not self.is_requested and own_model(fit):
            result = ClassRegions().compute(analysis)
        if result is None or result.confusion is None or result.error_rates is None:
            return
        yield from class_report.facts(result.error_rates, result.confusion, fit.table.weights)
        assert result.assigned is not None
        codes, weights = result.assigned.codes, _counting_weights(fit)
        left_out = confusion_matrix(
            result.regions.levels, codes["true"], codes["left_out"], weights
        )
        yield from class_report.left_out_matrix(result.error_rates, left_out)
        if not self.is_requested:
            return
        if (row_error := self._whole_row_error(analysis)) is not None:
            if not self._count_cautions(analysis):  # A caution is in the summary already.
                text = _one_observation_left_out(result.error_rates["leave_one_out"], row_error)
                yield Fact("error details", text)
        elif weight_cautions.has_repeats(fit) or (self.rule.whole_rows and fit.repeats is not None):
            yield Fact("error details", "Each row was left out whole, with all of its weight.")
        if fit.is_external_map:
            text = (
                "The classes are predicted from the positions on the map, not from the variables."
            )
            yield Fact("class rule", text)
        if validated := self._validated_model(analysis):
            yield Fact("class rule", validated.method)
        if priors := class_rule.priors_of(fit, self.rule):
            shares = zip(result.regions.levels, priors.weights / priors.weights.sum())
            written = ", ".join(f"{display_name(name)} ({share:.3g})" for name, share in shares)
            yield Fact("class rule", f"The prior probabilities are: {written}.")
        yield from class_report.tables(result.error_rates, result.confusion, left_out)

    def _new_sample_score(self, analysis: Analysis) -> Iterator[Fact | Section]:
        """Compare the predicted classes of the new samples with their true ones, if given."""
        added, classes = analysis.layers[AddedSamples], analysis.fit.table.classes
        if added.data is None or classes is None:
            return
        with silenced():  # The warnings about the new rows were given when they were added.
            if classes.name in added.data.columns:
                truth = as_factor(added.data[classes.name], classes.name)
            elif added.grouping is not None and analysis.fit.table.groups is None:
                truth = added.grouping
            else:
                return
            # With positions as row names, the rows that are not dropped can be found again.
            predicted = self.predicted_classes(analysis, added.data.reset_index(drop=True))
        levels = (classifier_regions(analysis.fit) or classes).levels
        true_codes = np.append(find_labels(levels, truth.levels), -1)[truth.codes]
        codes = levels.get_indexer(predicted)
        matrix = confusion_matrix(levels, true_codes[predicted.index], codes)
        yield from class_report.new_sample_score(matrix, len(predicted))


def _counting_weights(fit: Ordination) -> Array | None:
    """The weights of the rows, as whole numbers if they count observations."""
    return fit.table.weights if fit.repeats is None else fit.repeats


def _whole_row_error(fit: Ordination) -> float:
    left_out = class_rule.assignments(fit, Rule(whole_rows=True))[1]
    assert left_out is not None
    return _error_rate(left_out, require_classes(fit.table, "classify()").codes, fit.table.weights)


def _one_observation_left_out(single: float, whole: float) -> str:
    """Compare the error rates with a single observation and with a whole row left out."""
    return (
        "The weights are whole numbers, so leave-one-out removes one observation and keeps its "
        f"copies. The error is then {single:.1%}, and {whole:.1%} with whole rows left out. If the "
        "weights do not count independent observations, as populations do not, use "
        "classify(whole_rows=True)."
    )


def _rule_result(
    fit: Ordination, rule: Rule, assigned: tuple[Array, Array | None]
) -> Classification:
    regions = class_rule.regions(fit, rule)
    if fit.table.classes is None:
        return Classification(regions)
    apparent, left_out = assigned
    validation = "cross_validated" if own_model(fit) else "leave_one_out"
    rules = {"apparent": apparent, validation: left_out, "display": regions.read(fit.scores)}
    return _classification(fit, regions, rules, left_out)


def _model_result(fit: Ordination, validated: CrossValidatedModel) -> Classification:
    assigned = validated.fitted.read(fit.scores)
    rules = {"apparent": assigned, "cross_validated": validated.left_out, "display": assigned}
    return _classification(fit, validated.fitted, rules, validated.left_out)


def _classification(
    fit: Ordination, regions: Levels | FittedModel, rules: Mapping[str, Any], left_out: Array | None
) -> Classification:
    """Compare the classes that each rule predicts with the true classes."""
    classes = require_classes(fit.table, "classify()")
    names, assigned = regions.levels, rules["apparent"]
    truth = names.get_indexer(classes.levels)[classes.codes]
    confusion = confusion_matrix(names, truth, assigned, _counting_weights(fit))
    rates = {
        rule: _error_rate(predicted, truth, fit.table.weights)
        for rule, predicted in rules.items()
        if predicted is not None
    }
    left_out = np.full(len(truth), -1) if left_out is None else left_out
    codes = {"true": truth, "assigned": assigned, "left_out": left_out}
    by_row = Assignments(fit.table.index, names, codes)
    return Classification(regions, confusion, pd.Series(rates, name="error rate"), by_row)


def _error_rate(predicted: Array, truth: Array, weights: Array | None) -> float:
    is_tested = predicted >= 0
    if not is_tested.any():
        return np.nan
    weights = None if weights is None else weights[is_tested]
    return float(np.average((predicted != truth)[is_tested], weights=weights))
