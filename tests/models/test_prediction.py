"""Classes and probabilities of new rows, against refits and scikit-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CLASSES,
    DIVISION,
    LEVELS,
    NUMBERS,
    ORDINATIONS,
    PLACING,
    POSTERIOR,
    REGION,
    STATES,
    assert_same,
    fit,
    quietly,
)

UNEVEN = {0: 0.02, 1: 0.08, 2: 0.9}


def sample(rows, columns, seed=0):
    generator = np.random.default_rng(seed)
    classes = np.minimum(np.arange(rows) % 5, 2)
    noise = generator.standard_t(4, (rows, columns)) * generator.uniform(0.1, 9, columns)
    return noise + generator.normal(size=(3, columns))[classes] / np.sqrt(columns), classes


def posteriors(data, classes, new, shrinkage, priors):
    """By the textbook, with the whole covariance matrix."""
    names, codes, sizes = np.unique(classes, return_inverse=True, return_counts=True)
    used = np.ptp(data, axis=0) > 0
    data, new = data[:, used], new[:, used]
    means = np.array([data[classes == name].mean(axis=0) for name in names])
    within = (data - means[codes]).T @ (data - means[codes]) / (len(data) - len(names))
    inverse = np.linalg.inv((1 - shrinkage) * within + shrinkage * np.diag(within.diagonal()))
    offsets = new[:, None] - means
    weights = np.ones(len(names)) if priors == "equal" else sizes
    if isinstance(priors, dict):
        weights = [priors[name] for name in names]
    logs = np.log(weights) - np.einsum("ikj,ikj->ik", offsets @ inverse, offsets) / 2
    return pd.DataFrame(softmax(logs, axis=1), columns=names)


@pytest.mark.parametrize("priors", ["equal", "proportional", UNEVEN], ids=str)
@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        (5, {}),
        (5, {"weighting": "unweighted", "dims": 1}),
        (5, {"shrinkage": "auto", "weighting": "unweighted_centered", "dims": (3, 2)}),
        (40, {"shrinkage": 0.3, "dims": 3}),
        (40, {"shrinkage": "auto", "weighting": "unweighted", "dims": 1}),
    ],
)
def test_probabilities_do_not_depend_on_the_picture(columns, settings, priors):
    (data, classes), (new, _) = sample(24, columns), sample(9, columns, 1)
    gappy = np.vstack([data, np.r_[np.nan, data[0, 1:]]])
    with quietly():
        bp = Biplot(gappy, [*classes, 1], scaled=True).cva(**settings)
    bp = bp.classify(priors=priors).reflect("x")
    expected = posteriors(data, classes, new, bp.shrinkage_, priors)
    assert_same(bp.predict_proba(new), expected)
    assert bp.predict_class(new).tolist() == expected.idxmax(axis=1).tolist()
    assert bp.predict_class(data).tolist() == bp.assigned_["assigned"].tolist()


@pytest.mark.parametrize("priors", ["proportional", UNEVEN | {3: 0.3}], ids=str)
@pytest.mark.parametrize(
    ("rows", "columns", "shrinkage"), [(30, 6, 0), (30, 7, 0.5), (22, 30, 0.1), (22, 24, "auto")]
)
@pytest.mark.parametrize("sparse", [False, True])
def test_leave_one_out_with_priors_is_refitting(rows, columns, shrinkage, priors, sparse):
    data, classes = sample(rows, columns)
    classes[-1] = 3  # a class of one row
    if sparse:  # columns that one row alone moves
        data[:, :3] = np.eye(rows)[:, :3]
    with quietly():
        bp = Biplot(data).cva(classes, shrinkage=shrinkage).classify(priors=priors)
    others = ~np.eye(rows, dtype=bool)
    refits = [posteriors(data[o], classes[o], data[~o], bp.shrinkage_, priors) for o in others]
    expected = pd.concat(refits).idxmax(axis=1).to_numpy()
    assert bp.assigned_["left_out"].tolist() == expected.tolist()
    assert bp.error_rates_["leave_one_out"] == np.mean(expected != classes)
    if shrinkage != 0.1:  # with so little, wide data leave no doubt for priors to settle
        assert bp.assigned_["left_out"].ne(bp.classify().assigned_["left_out"]).any()


def test_proportional_priors_are_those_of_scikit_learn():
    bp = Biplot(STATES).cva(DIVISION).classify(priors="proportional")
    model = LinearDiscriminantAnalysis().fit(STATES, DIVISION)
    assert bp.predict_class(STATES).tolist() == model.predict(STATES).tolist()
    counts = pd.crosstab(bp.assigned_["true"], bp.assigned_["assigned"])
    assert_same(bp.confusion_, counts.reindex_like(bp.confusion_))


@pytest.mark.parametrize("shrinkage", [0, 0.4])
def test_priors_move_the_borders_to_where_the_probabilities_tie(shrinkage):
    data, classes = sample(60, 2)
    priors = {0: 0.3, 1: 0.33, 2: 0.37}
    bp = Biplot(data).classify(priors=priors).cva(classes, shrinkage=shrinkage).rotate(40)
    assert bp.regions_["level"].nunique() == 3
    for level, corners in bp.regions_.groupby("level"):
        chances = bp.predict_proba(bp.predict(corners[["x", "y"]]))
        assert_same(chances[level], chances.max(axis=1))
    assert bp.error_rates_["display"] == bp.error_rates_["apparent"]
    assert "prior probabilities are: 0 (0.3), 1 (0.33), 2 (0.37)" in str(bp.summary())


@pytest.mark.parametrize("name", [*(name for name in PLACING if name != "three_way"), "model"])
def test_a_fitted_row_is_predicted_as_it_was_assigned(name):
    if name == "model":
        data, bp = NUMBERS, Biplot(NUMBERS, CLASSES).regress(PCA(4).fit(NUMBERS))
    else:
        data, bp = ORDINATIONS[name][0], fit(name)
    assigned = bp.classify().assigned_
    assert assigned["true"].equals(CLASSES)
    predicted = pickle.loads(pickle.dumps(bp.rotate(30))).predict_class(data[::-1])
    assert predicted[::-1].equals(assigned["assigned"])


def test_weights_count_as_repeated_rows():
    counts = np.arange(48) % 3 + 1
    rows = np.arange(48).repeat(counts)
    weighted = Biplot(LEVELS, CLASSES).mca(counts)
    repeated = Biplot(LEVELS.iloc[rows], CLASSES.to_numpy()[rows]).mca()
    assert weighted.predict_class(LEVELS).tolist() == repeated.predict_class(LEVELS).tolist()
    both = [bp.classify(model=LogisticRegression()) for bp in (weighted, repeated)]
    assert_same(both[0].predict_proba(LEVELS), both[1].predict_proba(LEVELS), 1e-6)
    assert_same(both[0].confusion_, both[1].confusion_)


def test_after_distances_there_are_no_probabilities():
    bp = Biplot(STATES, scaled=True).aod(REGION)
    standard = (STATES - STATES.mean()) / STATES.std()
    means = standard.groupby(REGION, observed=True).mean()
    nearest = standard.apply(lambda row: ((means - row) ** 2).sum(axis=1).idxmin(), axis=1)
    assert bp.predict_class(STATES).tolist() == nearest.tolist()
    with pytest.raises(BiplotError, match="no probabilities.*LogisticRegression"):
        bp.predict_proba(STATES)
    assert_same(bp.classify(model=LogisticRegression()).predict_proba(STATES).sum(axis=1), [1] * 50)
    with pytest.raises(BiplotError, match=r"no probabilities.*Analysis\(priors"):
        bp.classify(priors="proportional")
    model = LinearDiscriminantAnalysis(priors=[1e-30, 1e-30, 1e-30, 1])
    assert set(bp.classify(model=model).predict_class(STATES)) == {"West"}


def test_a_classifier_keeps_its_posteriors():
    bp = fit("classification").classify()
    assert_same(bp.predict_proba(POSTERIOR.iloc[:, ::-1]), POSTERIOR)
    assert bp.predict_class(POSTERIOR).tolist() == POSTERIOR.idxmax(axis=1).tolist()
    assert bp.assigned_["left_out"].isna().all()


def test_clusters_can_be_predicted_but_not_judged():
    bp = Biplot(STATES, scaled=True).pca().hierarchy(3).cva()
    assert (bp.predict_class(STATES) == bp.clusters_).mean() > 0.9
    with pytest.warns(BiplotWarning, match="circular"):
        bp.classify(model=LogisticRegression())
    assert bp.fit_measures().measures_.wilks["p_value"].isna().all()
    assert "Wilks' test circular" in str(bp.fit_measures().summary())


def test_the_misclassified_can_be_marked_despite_dropped_rows():
    with quietly():
        bp = Biplot(STATES.assign(Area=STATES["Area"].drop("Iowa"))).cva(REGION).classify()
    wrong = bp.assigned_.query("true != left_out").index
    labels = bp.samples(label_which=wrong).plot().layers[0].geom.params["scene"].labels
    assert sorted(labels.query("role == 'sample'")["text"]) == sorted(wrong)
    assert len(wrong) == round(49 * bp.error_rates_["leave_one_out"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"priors": "proportionate"}, "Did you mean 'proportional'"),
        ({"priors": [0.25] * 4}, "dict by class"),
        ({"priors": {"p": 1, "q": 1, "r": 1}}, "lacks 's'"),
        ({"priors": dict.fromkeys("pqrS", 1)}, "'S'.*Did you mean 's'"),
        ({"priors": dict.fromkeys("pqrs", 0)}, "above 0"),
        ({"priors": "proportional", "model": LogisticRegression()}, "priors of its own"),
        ({"model": LogisticRegression}, "instance"),
        ({"model": PCA()}, "classifier"),
        ({"seed": 1}, "seed is for"),
    ],
)
def test_a_wrong_rule_is_refused(settings, message):
    with pytest.raises(BiplotError, match=message):
        fit("cva").classify(**settings)
