"""The permutation test of a PLS model, which is fitted and validated again for every shuffle."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, counted
from ..._input.factors import is_constant_within
from ..._layers import Analysis, Chart, Column, Fact, Section
from ..._layers.inference import class_tests, strata
from ..._layers.inference.permutation import PermutationTest
from ..._linalg.linear import group_means
from ..._progress import track
from ..._statistics.shuffling import Shuffling
from .model import PLSModel
from .notes import ModelNotes
from .validation import cross_validate

# If less of the responses' variance lies within the labels, each label is one sample.
_REPLICATE_SHARE = 0.2
_CLEAR_Q2 = 0.1  # Shuffles that keep this Q² have left much of the relation as it was.
_COLUMNS = {
    "q2": Column("Q²", "the value of the real model, found as for each permutation", "correlation"),
    "expected": Column("Expected", "the mean Q² of the permutations", "correlation"),
    "p_value": Column("p-value", "the share of permutations with a Q² at least as high", "p"),
}


class ModelTest(PermutationTest):
    def compute(self, analysis: Analysis) -> pd.DataFrame:
        if self.of_pairs:
            raise BiplotError(
                "After PLS, permutation_test() tests the whole model, and has no pairs. Leave out "
                "pairwise=True. To compare pairs of classes, use "
                "aod().permutation_test(pairwise=True)."
            )
        return self._result(analysis)[0]

    def _result(self, analysis: Analysis) -> tuple[pd.DataFrame, Array]:
        return analysis.cached(_run, analysis.layers[ModelNotes].model, self)

    def charts(self, analysis: Analysis) -> dict[str, Chart]:
        from .charts import permutation_chart

        draw = partial(permutation_chart, *self._result(analysis))
        return {"permutations": Chart("Q² of the model and of its permutations", draw)}

    def cautions(self, analysis: Analysis) -> list[str]:
        model, table = analysis.layers[ModelNotes].model, self.compute(analysis)
        whose = "classes" if model.problem.are_classes else "responses"
        shuffling = _shuffling(model, self)
        log_ways = shuffling.log_arrangements(_values(model), model.problem.are_classes)
        arranged, test = f"The {whose} can be arranged", "the permutation test"
        cautions = class_tests.attainable_p_cautions(log_ways, self.permutations, test, arranged)
        expected, p_value = table[["expected", "p_value"]].iloc[0]
        is_unasked = _is_within(shuffling) and self.strata is None
        if is_unasked and expected > _CLEAR_Q2 and not class_tests.rejects(p_value):
            cautions.append(
                f"The {whose} were permuted only within the labels, which leaves Q² at "
                f"{expected:.2f}. The model predicts the differences between the labels, and those "
                "were not tested. To test them, give all the rows of a label the same "
                f"{whose}, such as their mean."
            )
        return cautions

    def methods(self, analysis: Analysis) -> str:
        design = self.design
        if self.strata is None and analysis.layers[ModelNotes].model.folds.labels is not None:
            design = design.replace("unrestricted", "restricted by the folds")
        return f"Q² was tested with {design}, for each of which the model was validated again."

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        model, table = analysis.layers[ModelNotes].model, self.compute(analysis)
        whose = "classes" if model.problem.are_classes else "responses"
        p_value, shuffling = table["p_value"].iloc[0], _shuffling(model, self)
        scope, moves_strata = "", shuffling.moves_strata
        if _is_within(shuffling):
            scope = (
                " among rows with the same label" if self.strata is None else " within the strata"
            )
        evidence = "evidence" if class_tests.rejects(p_value) else "no evidence"
        text = (
            f"The permutation test ({counted(self.permutations, 'permutation')}, "
            f"{class_tests.p_text(p_value)}) finds {evidence} that the variables are related to "
            f"the {whose}{scope}. The model was fitted and cross-validated again for each "
            "permutation."
        )
        if self.strata is not None:
            between = [_tested(model)] if moves_strata else []
            text += f" {strata.sentence(self.strata, between, True)}"
        elif model.folds.labels is not None and model.n_folds < len(model.left_out):
            moved = "between whole folds" if moves_strata else "only within the folds"
            text += f" The {whose} were permuted {moved}."
        yield Fact("model test", text)
        yield Section("permutation", "Permutation test", table, _COLUMNS)


def _tested(model: PLSModel) -> str:
    return "The class" if model.problem.are_classes else "The response"


def _values(model: PLSModel) -> Array:
    """Number the distinct responses or classes."""
    return np.unique(model.problem.responses, axis=0, return_inverse=True)[1].ravel()


def _shuffling(model: PLSModel, request: PermutationTest) -> Shuffling:
    """Without strata, the labels of the folds say which rows belong together."""
    problem, values = model.problem, _values(model)
    if request.strata is None and model.folds.labels is not None:
        labels = model.folds.of(problem.table, None)
        are_replicates = not problem.are_classes and problem.share_within(labels) < _REPLICATE_SHARE
        moves_labels = are_replicates or is_constant_within(labels, values)
        return Shuffling(len(labels), labels, moves_labels)
    rows = problem.table.source_rows
    return strata.shuffling_for(request.strata, rows, values, _tested(model), problem.are_classes)


def _shuffled(responses: Array, shuffling: Shuffling, seed: int) -> Iterator[Array]:
    """Yield the responses after each shuffle."""
    if not shuffling.moves_strata or (codes := shuffling.strata) is None:
        return (responses[order] for order in shuffling.orders(seed))
    # The means of the strata swap places, so the strata may differ in size. What a row adds to
    # its mean is shuffled within the stratum.
    means = group_means(responses, codes, codes.max() + 1)
    deviations = responses - means[codes]
    orders = zip(Shuffling(len(means)).orders(seed), Shuffling(len(codes), codes).orders(seed + 1))
    return (means[between][codes] + deviations[within] for between, within in orders)


def _run(model: PLSModel, request: PermutationTest) -> tuple[pd.DataFrame, Array]:
    """The table of the test, and the Q² of each permutation."""
    # The imputation never sees the responses, so holding it fixed leaves the test exact.
    problem = replace(model.problem, imputes_each_fold=False)

    def q2(responses: Array) -> float:
        shuffled = replace(problem, responses=responses)
        folds = model.folds.of(problem.table, shuffled.classes)
        validation = cross_validate(shuffled, folds, model.asked_components)
        return float(shuffled.q2(validation.left_out[:, None])[0])

    observed = q2(problem.responses)
    shuffles = _shuffled(problem.responses, _shuffling(model, request), request.seed)
    permuted = np.array(
        [q2(next(shuffles)) for _ in track(range(request.permutations), "Permutations")]
    )
    p_value = (1 + (permuted >= observed - 1e-10).sum()) / (1 + len(permuted))
    columns = {"q2": observed, "expected": permuted.mean(), "p_value": p_value}
    return pd.DataFrame(columns, ["model"]), permuted


def _is_within(shuffling: Shuffling) -> bool:
    return shuffling.strata is not None and not shuffling.moves_strata
