"""The calibrated axes of a correspondence analysis."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError
from biplotpy._chain.mixins.output import _scene
from tests.cases import COUNTS, assert_same

EXPECTED = np.outer(COUNTS.sum(axis=1), COUNTS.sum()) / COUNTS.sum().sum()


def scene(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


@pytest.mark.parametrize("lambda_scaling", [False, True])
@pytest.mark.parametrize("variant", ["principal", "standard", "symmetric", "classical"])
def test_the_markers_read_what_the_fitted_counts_give(variant, lambda_scaling):
    bp = Biplot(COUNTS).ca(variant, lambda_scaling=lambda_scaling).rotate(25).axes()
    fitted = bp.predict()
    cells = (fitted - EXPECTED) / np.sqrt(EXPECTED)
    if variant == "classical":
        cells = fitted.div(COUNTS.sum(axis=1), axis=0)
    assert list(bp.markers_["variable"].unique()) == list(COUNTS.columns)
    for name, markers in bp.markers_.groupby("variable"):
        (low, high), (start, end) = (
            markers[columns].to_numpy()[[0, -1]] for columns in ("value", ["x", "y"])
        )
        along = (bp.scores_ - start) @ (end - start) / ((end - start) @ (end - start))
        assert_same(low + along * (high - low), cells[name])
    assert_same(bp.prediction().predictions_, cells)


@pytest.mark.filterwarnings("ignore:The .* lie in one clump")
@pytest.mark.parametrize(("variant", "ticks"), [("standard", "Pearson"), ("classical", "each row")])
def test_axes_come_on_request_and_change_no_other_result(variant, ticks):
    plain = Biplot(COUNTS).ca(variant).rotate("varimax").fit_measures()
    assert not scene(plain).axes
    with pytest.raises(BiplotError):
        _ = plain.markers_
    for bp in (plain.axes(), plain.translate_axes(), plain.prediction([0])):
        assert scene(bp).axes
        assert f"Ticks are {ticks}" in scene(bp).caption
        assert_same(bp.scores_, plain.scores_)
        assert_same(bp.predict(), plain.predict())
        assert_same(bp.measures_.sample_contributions, plain.measures_.sample_contributions)


def test_a_column_can_be_turned_to_and_one_as_expected_has_no_axis():
    table = pd.DataFrame([[5, 1, 2], [1, 6, 1], [2, 2, 9], [4, 4, 1]], columns=list("abc"))
    bp = Biplot(table.assign(even=2 * table.sum(axis=1))).ca().rotate("b").axes()
    assert bp.loadings_.loc["b"].tolist() == pytest.approx([np.hypot(*bp.loadings_.loc["b"]), 0])
    assert "No axis for 'even'" in scene(bp).caption
