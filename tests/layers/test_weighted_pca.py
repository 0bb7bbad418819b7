"""A row of weight 2 acts as two equal rows in a PCA, and in all that follows from it."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.mixins.output import _scene
from tests.cases import assert_same

_generator = np.random.default_rng(3)
DATA = pd.DataFrame(
    _generator.gamma(6, size=(40, 5)) @ _generator.random((5, 5)), columns=list("abcde")
)
KIND = pd.Series(_generator.choice(list("pqr"), 40), name="kind")
WEIGHTS = pd.Series(_generator.integers(1, 9, 40))
EXTRA = pd.DataFrame({"age": DATA["a"] + _generator.normal(size=40), "side": KIND == "p"})
REPEATED = DATA.index.repeat(WEIGHTS)
NEW = DATA[:3] * [1, 1.1, 1, 0.9, 1]


def results(rows, weights, correlation, **settings):
    data, kind, extra = (table.loc[rows].reset_index(drop=True) for table in (DATA, KIND, EXTRA))
    bp = Biplot(data, kind, **settings).pca(correlation, weights=weights)
    clusters, tree = bp.hierarchy(4).clusters_, bp.hierarchy(dims=2).hierarchy_
    bp = bp.interpolate(NEW, extra).fit_measures().outliers().classify().permutation_test(19)
    bp = bp.alpha_bags(0.8).ellipses(of="mean")
    by_row = {
        "scores": bp.scores_,
        "components": bp.components(4),
        "readings": bp.predict(),
        "predictivity": bp.measures_.sample_predictivity,
        "cos2 of samples": bp.measures_.sample_cos2,
        "outliers": bp.outliers_[:-3].astype(float),
        "clusters": clusters.astype(int),
    }
    shapes = _scene(bp.arrows(scale=1).axes(unit_circle=True)._state, 1, None, None, False, False)
    drawn = shapes.shapes.query("role in ('arrow', 'circle')")[["x", "y"]]
    names = ("adequacy", "axis_predictivity", "correlations", "cos2", "contributions")
    overall = {name: getattr(bp.measures_, name) for name in names} | {
        "explained": bp.explained_,
        "slopes": bp.loadings_,
        "markers": bp.markers_[["value", "x", "y"]],
        "means": bp.mean_scores_,
        "levels": bp.category_scores_,
        "new": bp.new_scores_,
        "new outliers": bp.outliers_[-3:].astype(float),
        "error rates": bp.error_rates_,
        "permutation": bp.permutation_.drop(columns="p_value").fillna(0),
        "dispersion": bp.dispersion_test(19).dispersion_["f"].iloc[:1],
        "new classes": bp.predict_class(DATA * 1.01).map("pqr".index).astype(int),
        "bags": bp.bag_table_.drop(columns="group"),
        "ellipses": bp.ellipses_.groupby("group")[["x", "y"]].var(),
        "heights": tree.linkage[-20:, 2],
        "varimax": bp.rotate("varimax").mean_scores_,
        "arrows and circle": drawn,
    }
    return by_row, overall


@pytest.mark.parametrize(
    ("correlation", "settings"),
    [
        (False, {}),
        (True, {"scaled": True, "transformation": "log"}),
        (False, {"scaled": True, "center": False}),
    ],
)
def test_weights_are_repeated_rows_everywhere(correlation, settings):
    by_row, overall = results(DATA.index, WEIGHTS, correlation, **settings)
    by_copy, expected = results(REPEATED, None, correlation, **settings)
    for name, actual in by_row.items():
        np.testing.assert_allclose(actual.iloc[REPEATED], by_copy[name], 1e-7, 1e-9, err_msg=name)
    for name, actual in overall.items():
        np.testing.assert_allclose(actual, expected[name], 1e-7, 1e-9, err_msg=name)


def test_masses_agree_with_the_weighted_covariance_and_with_ward():
    masses = _generator.random(40)
    bp = Biplot(DATA.assign(mass=masses)).pca(weights="mass")
    covariance = np.cov(DATA.T, aweights=masses, ddof=0)
    assert_same(bp.eigenvalues_, np.linalg.eigvalsh(covariance)[::-1] * 40 / 39)
    shares = masses / masses.sum()
    losses = np.outer(shares, shares) / np.add.outer(shares, shares) * cdist(DATA, DATA) ** 2
    heights = bp.hierarchy().hierarchy_.linkage[:, 2]
    assert_same([heights[0], heights.sum()], [losses[losses > 0].min(), np.trace(covariance)])
    assert "area is its weight" in _scene(bp._state, 1, None, None, False, False).caption


def test_the_unit_of_fractional_weights_does_not_matter():
    def tested(weights):
        bp = Biplot(DATA, scaled=True).pca(True, weights=weights).interpolate(NEW)
        return bp.outliers().outliers_.astype(float)

    with pytest.warns(BiplotWarning, match="not whole numbers"):
        even, small, large = map(tested, (np.full(40, 0.3), WEIGHTS * 1e-12, WEIGHTS * np.pi))
    assert_same(even, tested(None))
    assert_same(small, large)


def test_a_weight_of_zero_drops_its_row_and_a_negative_one_is_refused():
    with pytest.warns(BiplotWarning, match="zero-weight"):
        bp = Biplot(DATA).pca(weights=WEIGHTS.mask(DATA.index == 0, 0))
    assert_same(bp.scores_, Biplot(DATA[1:]).pca(weights=WEIGHTS[1:]).scores_)
    with pytest.raises(BiplotError, match="negative"):
        Biplot(DATA).pca(weights=-WEIGHTS)


def test_whole_weights_are_captioned_as_weights_and_not_as_coincident_samples():
    caption = Biplot(DATA).pca(weights=WEIGHTS * 1000).plot().labels.caption
    assert "area is its weight" in " ".join(caption.split())
    assert "coincident" not in caption
