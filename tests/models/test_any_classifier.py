"""classify(model=): its regions, and its cross-validation against refits by hand."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._geometry import decision_regions as tracing
from biplotpy._layers.regions.class_model import _folds
from biplotpy._methods.refitting import fold_scores
from tests.cases import CLASSES, COUNTS, LEVELS, MIXED, NUMBERS, assert_same, fit, quietly

NEAREST = KNeighborsClassifier(1)
GAPPY = NUMBERS.mask(np.random.default_rng(0).random(NUMBERS.shape) < 0.04)


def folds_of(bp):
    fitted = bp._state.fit
    return _folds(fitted, fitted.table.classes, 0)


@pytest.mark.parametrize(
    ("data", "settings", "call"),
    [
        (NUMBERS, {"scaled": True}, lambda bp: bp.pca(dims=(1, 3)).rotate(20)),
        (GAPPY, {}, lambda bp: bp.cva(shrinkage="auto", weighting="unweighted", dims=1)),
        (GAPPY, {"missing": "impute", "transformation": "log"}, lambda bp: bp.cva()),
        (MIXED, {}, lambda bp: bp.aod(distance="gower")),
        (COUNTS, {}, lambda bp: bp.ca()),
    ],
)
def test_each_fold_is_a_fit_to_the_other_rows(data, settings, call):
    model = KNeighborsClassifier(1)
    with quietly():
        bp = call(Biplot(data, CLASSES, **settings)).classify(model=model)
        rows, left_out = bp.scores_.index, bp.assigned_["left_out"]
        for held_out in folds_of(bp):
            train, test = rows[~held_out], rows[held_out]
            refit = call(Biplot(data.loc[train], CLASSES[train], **settings))
            trained = clone(model).fit(refit.scores_, CLASSES[train])
            expected = trained.predict(refit.transform(data.loc[test]))
            assert left_out[test].tolist() == expected.tolist()
    wrong = np.average(left_out != CLASSES[rows], weights=bp._state.fit.table.weights)
    assert bp.error_rates_.to_dict() == {"apparent": 0, "cross_validated": wrong, "display": 0}
    assert not hasattr(model, "classes_")


def test_folds_are_stratified_and_seeded():
    counts = np.array([CLASSES[held_out].value_counts() for held_out in folds_of(fit("pca"))])
    assert (counts.min(), counts.max(), counts.sum()) == (1, 2, 48)
    model = ExtraTreesClassifier(1)
    first, again, other = (fit("pca").classify(model=model, seed=seed) for seed in (0, 0, 1))
    assert first.assigned_.equals(again.assigned_)
    assert not first.assigned_.equals(other.assigned_)
    assert model.random_state is None


def test_separated_noise_is_found_out():
    noise = np.random.default_rng(0).normal(size=(40, 200))
    with quietly():
        bp = Biplot(noise).cva(np.arange(40) % 2, shrinkage="auto", dims=1).classify(model=NEAREST)
    assert bp.error_rates_["cross_validated"] > 0.35


def test_a_ready_matrix_is_refitted_as_the_data_are():
    matrix = squareform(pdist(NUMBERS))
    expected = Biplot(NUMBERS, CLASSES).pco().classify(model=NEAREST).assigned_.to_numpy()
    ready = [
        Biplot(matrix.copy(), CLASSES.to_numpy()).pco("precomputed"),
        Biplot(NUMBERS, CLASSES).pco(dissimilarity=matrix),
    ]
    assert ready[0].predict_class(matrix).tolist() == fit("pca").predict_class(NUMBERS).tolist()
    matrix[:] = 0  # the caller's own
    for bp in ready:
        assert (bp.classify(model=NEAREST).assigned_.to_numpy() == expected).all()


def test_what_cross_validation_cannot_do_is_said():
    assert "held fixed" in str(fit("regress").classify(model=NEAREST).summary())
    rare = LEVELS.assign(u=LEVELS["u"].mask(LEVELS.index == "r07", "odd"))
    with pytest.warns(BiplotWarning, match="leaves out 'r07'"):
        bp = fit("mca", rare).classify(model=NEAREST)
    assert bp.assigned_["left_out"].isna().tolist() == (LEVELS.index == "r07").tolist()
    with pytest.warns(BiplotWarning, match="NaN, since a fold failed"):
        bp = fit("pca").classify(model=KNeighborsClassifier(47))
    assert np.isnan(bp.error_rates_["cross_validated"])
    with pytest.raises(BiplotError, match="cannot be fitted to these 48 rows"):
        fit("pca").classify(model=KNeighborsClassifier(49))
    with pytest.raises(BiplotError, match="no probabilities"):
        fit("pca").classify(model=SVC()).predict_proba(NUMBERS)


def test_masses_weigh_the_model():
    with pytest.warns(BiplotWarning, match="no sample_weight"):
        fit("ca").classify(model=NEAREST)
    bp, totals = fit("ca").classify(model=LogisticRegression()), COUNTS.sum(axis=1)
    model = LogisticRegression().fit(bp.scores_, CLASSES, totals / totals.mean())
    assert_same(bp.predict_proba(COUNTS), model.predict_proba(bp.scores_), 1e-6)


@pytest.mark.parametrize("names", [list("zyxw"), [0.5, 2.5, 1.5, 0.1], ["b", "a", 3, 7]])
def test_the_model_sees_the_picture_under_any_names_of_classes(names):
    classes = pd.Series(pd.Categorical.from_codes(np.arange(48) // 12, names))
    tree = DecisionTreeClassifier(max_depth=2, random_state=0)
    bp = Biplot(NUMBERS, classes).classify(model=tree).rotate(35)
    scores = bp.transform(NUMBERS)
    expected = clone(tree).fit(scores, classes.cat.codes).predict_proba(scores)
    assert_same(bp.predict_proba(NUMBERS), expected)
    assert list(bp.predict_proba(NUMBERS)) == list(classes.cat.categories)


def test_borders_are_exact_and_have_holes_and_islands():
    def read(points):
        return np.digitize(np.hypot(*points.T), [1, 2]) % 2

    outside, band = tracing.regions(read, 2, np.array([[-3, 3], [-2.5, 4]]), reach=60)
    assert sorted(outside.holes) == [False, False, True]
    assert band.holes == [False, True]
    for ring, radius in zip(band.rings, (2, 1)):
        assert_same(np.hypot(*ring.T), np.full(len(ring), radius), 1e-4)
        x, y = ring.T
        assert np.sign(x @ np.roll(y, -1) - y @ np.roll(x, -1)) == (1 if radius == 2 else -1)
    assert np.abs(np.vstack(outside.rings)).max() >= 63
    assert read(np.array([outside.middle, band.middle])).tolist() == [0, 1]


@pytest.mark.parametrize("dims", [1, 2])
def test_a_sample_lies_in_the_region_of_its_assigned_class(dims):
    spreads = np.repeat([0.3, 2], 40)
    data = np.random.default_rng(0).normal(size=(80, 2)) * spreads[:, None]
    bp = Biplot(data, spreads > 1).pca(dims=dims).classify(model=QuadraticDiscriminantAnalysis())
    points = bp.scores_.to_numpy()
    for level, region in bp.regions_.groupby("level"):
        depth = np.zeros(80)
        for (_, is_hole), ring in region.groupby(["ring", "hole"]):
            inside = (points[:, 0] > ring["x"].min()) & (points[:, 0] < ring["x"].max())
            if dims == 2:
                inside = Path(ring[["x", "y"]]).contains_points(points)
            depth += inside * (-1 if is_hole else 1)
        assert depth.tolist() == (bp.assigned_["assigned"] == level).tolist()
    scene = bp.plot().layers[0].geom.params["scene"]
    assert scene.shapes.query("role == 'region'").groupby("piece")["ring"].nunique().max() == 2
    assert "QuadraticDiscriminantAnalysis" in scene.caption


def test_the_folds_of_a_rotated_picture_are_turned_as_the_picture_is():
    """In symmetric data a fold's dimensions often point the other way."""
    half = np.random.default_rng(0).normal(size=(30, 3)) * [6, 2, 0.5]
    bp = Biplot(np.vstack([half, -half]), np.arange(60) % 2).pca().rotate(30)
    rotated, folds = bp._state.analysed().fit, folds_of(bp)
    unturned = np.array(list(fold_scores(bp._state.fit, folds)))
    assert ((unturned * bp._state.fit.scores).sum(axis=1) < 0).any()
    for scores in fold_scores(rotated, folds):
        assert_same(scores, bp.scores_, 0.15)
