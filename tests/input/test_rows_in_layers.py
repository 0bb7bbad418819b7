"""The input rules, where a layer or a fitted object reads the rows."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotWarning
from tests.cases import CLASSES, NUMBERS, assert_same

DATA = NUMBERS.reset_index(drop=True).sample(frac=1, random_state=0)
SIZES = DATA["a"] / 2


def sizes(data, given):
    scene = Biplot(data).pca().samples(size=given).plot().layers[0].geom.params["scene"]
    return scene.marks.query("role == 'sample'").sort_values("x")["size"]


def test_a_series_of_styles_meets_the_rows_as_classes_do():
    right, repeated = sizes(DATA, SIZES.to_numpy()), np.arange(48) % 24
    assert_same(sizes(DATA.to_numpy(), SIZES), right)
    assert_same(sizes(DATA.set_axis(repeated), SIZES.set_axis(repeated)), right)
    assert_same(sizes(DATA, SIZES[::-1]), right)
    for data, given in ((DATA, SIZES.sort_index()), (DATA.sort_index(), SIZES)):
        with pytest.warns(BiplotWarning, match="aligned by label"):
            assert_same(sizes(data, given), right)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("columns", ["abcde", "abcdek"])
def test_a_fitted_object_gets_the_constant_column_if_it_had_it(named, columns):
    decomposition = pytest.importorskip("sklearn.decomposition")
    data = NUMBERS.assign(k=1.0)
    seen = data[list(columns)] if named else data[list(columns)].to_numpy()
    model = decomposition.PCA(2).fit(seen)
    bp = Biplot(data, CLASSES).regress(model)
    assert_same(bp.scores_, model.transform(seen))
    assert_same(bp.transform(data), bp.scores_)


def test_detection_limits_in_a_new_variable():
    gold = NUMBERS["a"].astype(str).mask(np.arange(48) < 30, "<0.01").rename("Au")
    with pytest.warns(BiplotWarning, match="'Au' were treated as levels.*detection limits"):
        Biplot(NUMBERS).pca().interpolate(new_variables=gold)
