"""The scikit-learn estimators."""

import importlib
import sys

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from biplotpy import Biplot, BiplotError
from biplotpy.estimators import CVA, PCO
from tests.cases import CLASSES, MIXED, NUMBERS, REGION, STATES, assert_same, quietly


@pytest.mark.parametrize("estimator", [CVA(), PCO()], ids=repr)
def test_scikit_learns_own_checks(estimator):
    with quietly():
        check_estimator(estimator, on_skip=None)


def test_cva_is_the_chain():
    model = CVA(3, shrinkage="auto", priors="proportional").set_output(transform="pandas")
    scores = model.fit_transform(STATES, REGION)
    bp = Biplot(STATES).cva(REGION, shrinkage="auto", dims=3).classify(priors="proportional")
    assert_same(scores, bp.scores_)
    assert (list(scores), list(scores.index)) == (list(bp.scores_), list(STATES.index))
    assert_same(model.predict_proba(STATES), bp.predict_proba(STATES)[model.classes_])
    assert model.predict(STATES).tolist() == bp.predict_class(STATES).tolist()
    assert model.biplot_.assigned_.equals(bp.assigned_)


def test_a_search_over_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), CVA()).set_output(transform="pandas")
    grid = {"cva__shrinkage": [None, "auto"], "cva__priors": ["equal", "proportional"]}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(NUMBERS, CLASSES)
    assert search.best_score_ > 0.6
    assert list(search.best_estimator_[-1].biplot_.loadings_.index) == list(NUMBERS)


def test_pco_takes_mixed_frames_and_drops_no_row():
    model = PCO("gower").fit(MIXED[::2])
    assert_same(model.transform(MIXED), Biplot(MIXED[::2]).pco("gower").transform(MIXED))
    pipeline = make_pipeline(PCO("gower"), LogisticRegression()).fit(MIXED, CLASSES)
    bp = Biplot(MIXED, CLASSES).pco("gower").classify(model=LogisticRegression())
    assert_same(pipeline.predict_proba(MIXED), bp.predict_proba(MIXED), 1e-6)
    with pytest.raises(BiplotError, match="NaN in 'u'"):
        model.transform(MIXED.assign(u=MIXED["u"][1:]))


def test_precomputed_distances_are_split_both_ways():
    matrix = np.linalg.norm(NUMBERS.to_numpy()[:, None] - NUMBERS.to_numpy(), axis=2)
    ready, plain = (
        cross_val_score(make_pipeline(PCO(distance), LogisticRegression()), data, CLASSES, cv=3)
        for distance, data in (("precomputed", matrix), ("euclidean", NUMBERS))
    )
    assert_same(ready, plain)


def test_without_scikit_learn_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.base", None)
    monkeypatch.delitem(sys.modules, "biplotpy.estimators")
    with pytest.raises(ImportError, match="extra `sklearn`"):
        importlib.import_module("biplotpy.estimators")
    with pytest.raises(ImportError, match="extra `sklearn`"):
        Biplot(NUMBERS, CLASSES).classify(model=object())
