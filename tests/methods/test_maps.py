"""Regression and classification biplots."""

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.manifold import TSNE

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import CLASSES, MAP, NUMBERS, POSTERIOR, assert_same


def test_axes_on_a_map_far_from_the_origin_are_the_regression_and_in_view():
    far = MAP.iloc[:, :2] + 100
    bp = Biplot(NUMBERS).regress(far)
    assert_same(bp.scores_, far)
    assert_same(bp.predict(), LinearRegression().fit(far, NUMBERS).predict(far))
    assert set(bp.markers_["variable"]) == set(NUMBERS)


def test_a_fitted_model_places_new_rows_and_is_not_held_by_reference():
    model = PCA(2).fit(NUMBERS.iloc[:, ::-1])
    bp, expected = (Biplot(NUMBERS).regress(model), model.transform(NUMBERS.iloc[:3, ::-1]))
    model.fit(NUMBERS.iloc[:9, ::-1] ** 2)
    assert_same(bp.transform(NUMBERS[:3]), expected)


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        (MAP.to_numpy()[:40], "40 rows.*48"),
        (TSNE(), "no transform"),
        (PCA(2), "Fit it"),
        (np.ones((48, 2)), "one point"),
    ],
)
def test_maps_that_cannot_serve(scores, message):
    with pytest.raises(BiplotError, match=message):
        Biplot(NUMBERS).regress(scores)


def test_a_ready_map_cannot_place_rows():
    with pytest.raises(BiplotError, match="fitted object"):
        Biplot(NUMBERS).regress(MAP).interpolate(NUMBERS)


def test_classification_regions_follow_the_reconstructed_log_posteriors():
    logs = np.log(POSTERIOR).sub(np.log(POSTERIOR).mean(axis=1), axis=0)
    left, singular, right = np.linalg.svd(logs - logs.mean(), full_matrices=False)
    rebuilt = logs.mean().to_numpy() + left[:, :2] * singular[:2] @ right[:2]
    bp = Biplot(NUMBERS, CLASSES).classification(POSTERIOR.iloc[:, ::-1]).classify()
    assert_same(np.abs(bp.scores_), np.abs(left[:, :2] * singular[:2]))
    assert bp.error_rates_["display"] == np.mean(POSTERIOR.columns[rebuilt.argmax(1)] != CLASSES)
    assert bp.error_rates_["apparent"] == np.mean(POSTERIOR.idxmax(axis=1) != CLASSES)
    assert_same(bp.transform(POSTERIOR[:4]), bp.scores_[:4])


@pytest.mark.parametrize(
    ("posterior", "message"),
    [
        (POSTERIOR * 2, "adds up to 2"),
        (np.log(POSTERIOR), "negative"),
        (POSTERIOR["p"], "column for each class"),
        (POSTERIOR.to_numpy()[1:], "47 rows"),
        (POSTERIOR.rename(columns=str.upper), "no column"),
    ],
)
def test_posteriors_that_are_not_probabilities(posterior, message):
    with pytest.raises(BiplotError, match=message):
        Biplot(NUMBERS, CLASSES).classification(posterior)


def test_zero_posteriors_are_raised():
    rounded = POSTERIOR.round(2)
    with pytest.warns(BiplotWarning, match="probabilities are 0"):
        assert np.isfinite(Biplot(NUMBERS).classification(rounded).scores_).all(axis=None)


@pytest.mark.parametrize("columns", ["pqrs", "srqp"])
def test_unnamed_posteriors_may_be_sorted_or_in_a_categoricals_order(columns):
    likeliest = POSTERIOR.idxmax(axis=1).astype(pd.CategoricalDtype(list("srqp")))
    with pytest.warns(BiplotWarning, match=f"taken as '{columns[0]}'"):
        bp = Biplot(NUMBERS, likeliest).classification(POSTERIOR[list(columns)].to_numpy())
    assert bp.classify().error_rates_["apparent"] == 0


def test_a_fitted_object_may_have_a_byte_order_mark_in_a_name():
    marked = NUMBERS.rename(columns={NUMBERS.columns[0]: f"\ufeff{NUMBERS.columns[0]}"})
    model = PCA(2).fit(marked)
    assert_same(Biplot(marked).regress(model).scores_, model.transform(marked))
