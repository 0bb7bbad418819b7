"""The words, the report and the tests of a PLS biplot."""

from ..._layers import Analysis
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._methods.family import Family, Words
from .model import PLSModel
from .notes import ModelNotes
from .permutation import ModelTest


class ModelOutliers(OutlierSearch):
    def n_components(self, analysis: Analysis) -> int:
        return self.dims or analysis.layers[ModelNotes].model.n_components


def family_of(model: PLSModel) -> Family:
    words = Words(
        finding=model.verdict.removesuffix("."),
        poor_rows="poorly represented in the biplot (predictivity of the variables below 50%)",
        prediction_call=""
        if model.problem.are_classes
        else "predict_response(rows) for the responses",
    )
    return Family(
        words,
        layers=(ModelNotes(model=model),),
        substitutes=(ModelTest, ModelOutliers),
        refusals={
            "dimension_test": "dimension_test() cannot test the dimensions of this {method} "
            "biplot, which were fitted to predict. Use validation_, or permutation_test()."
        },
        findings=("error rate", "prediction", "model test", "new error rate"),
        topics={"How well the model predicts": ("validation",)},
        tables=(
            "responses",
            "new_responses",
            "left_out_confusion",
            "validation",
            "permutation",
            "vip",
        ),
        hidden_tables=("eigenvalues",),  # The table of validation takes its place.
        default_chart="validation",
    )
