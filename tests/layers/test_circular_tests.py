"""A test of classes that the fit already knew says so; an honest one is silent."""

import numpy as np
import pandas as pd
import pytest
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import SelectKBest
from sklearn.neighbors import NeighborhoodComponentsAnalysis
from sklearn.pipeline import make_pipeline

from biplotpy import Biplot, BiplotWarning
from tests.cases import CELLS, IRIS, REGION, SCALED, STATES, quietly, with_warnings

_generator = np.random.default_rng(0)
WIDE = pd.DataFrame(_generator.normal(size=(60, 30))).add_prefix("v")
NOISE, CODES = WIDE.iloc[:, :4], np.arange(60) % 3
LABELS = pd.Series(np.array(list("abc"))[CODES], name="g")
CLUSTERED = Biplot(NOISE).pca().hierarchy(3)
LDA = LinearDiscriminantAnalysis().fit(NOISE, LABELS)


def mapped(model, target=LABELS):
    return Biplot(WIDE, LABELS).regress(model.fit(WIDE, target))


CIRCULAR = {
    "same column": lambda: Biplot(NOISE.assign(g=LABELS), LABELS).pco("gower"),
    "other labels": lambda: Biplot(NOISE.assign(h=LABELS.str.upper()), CODES).catpca(),
    "codes": lambda: Biplot(NOISE.assign(code=CODES), LABELS).pca(),
    "indicators": lambda: Biplot(NOISE.join(pd.get_dummies(LABELS).iloc[:, 1:]), LABELS).pca(),
    "finer levels": lambda: Biplot(NOISE.assign(h=LABELS), CODES == 0).pco("gower"),
    "cut from a variable": lambda: Biplot(NOISE, pd.qcut(NOISE["v0"], 3)).cva(),
    "a way of the table": lambda: Biplot(CELLS, "Hair").three_way("Freq"),
    "clusters": lambda: CLUSTERED.cva(),
    "clusters, then another method": lambda: CLUSTERED.aod().pco(),
    "clusters, carried over": lambda: Biplot(NOISE, CLUSTERED.clusters_).pca(),
    "LDA": lambda: Biplot(NOISE, LABELS).regress(LDA),
    "LDA's map": lambda: Biplot(NOISE, LABELS).regress(LDA.transform(NOISE)),
    "PLS": lambda: mapped(PLSRegression(2), np.eye(3)[CODES]),
    "pipeline": lambda: mapped(make_pipeline(SelectKBest(k=4), PCA(2))),
    "NCA's map": lambda: Biplot(WIDE, LABELS).regress(
        NeighborhoodComponentsAnalysis(2, max_iter=15, random_state=0).fit_transform(WIDE, LABELS)
    ),
}
RINGS = _generator.normal(size=(60, 2))
RINGS *= (1 + 3 * CODES[:, None]) / np.hypot(*RINGS.T)[:, None]
HONEST = {
    "classes by name": lambda: Biplot(NOISE.assign(g=LABELS), "g").pco("gower"),
    "a shuffled copy": lambda: Biplot(NOISE.assign(g=np.sort(LABELS)), LABELS).pco("gower"),
    "a mark of one class": lambda: Biplot(NOISE.assign(a=CODES == 0), LABELS).pca(),
    "classes far apart": lambda: Biplot(IRIS[:100], "Species").pca(),
    "clusters of other variables": lambda: Biplot(WIDE.iloc[:, 4:8], CLUSTERED.clusters_).pca(),
    "clusters beside the classes": lambda: SCALED.aod(REGION).hierarchy(3),
    "PCA": lambda: mapped(PCA(2)),
    "PCA's map": lambda: Biplot(STATES, REGION).regress(SCALED.pca().scores_),
    "two columns": lambda: Biplot(IRIS, "Species").regress(IRIS.iloc[:, 2:4]),
    "an unrolled map": lambda: Biplot(RINGS, LABELS).regress(
        np.column_stack([np.hypot(*RINGS.T), np.arctan2(*RINGS.T)])
    ),
}


@pytest.mark.parametrize("case", CIRCULAR)
def test_circular_tests_say_so(case):
    bp = CIRCULAR[case]()
    calls = {"error rates": bp.classify}
    if "CV1" not in bp.scores_:
        calls["permutation test"] = lambda: bp.permutation_test(19)
    for name, call in calls.items():
        with pytest.warns(BiplotWarning, match=f"{name} circular"):
            tested = call()
        assert f"{name} circular" in repr(tested)
        assert f"{name} circular" in str(tested.summary())
    assert "circular" not in str(bp.summary())


@pytest.mark.parametrize("case", HONEST)
def test_honest_tests_are_silent(case):
    assert "circular" not in str(HONEST[case]().classify().permutation_test(19).summary())


def test_pseudo_f_and_confidence_ellipses_of_clusters_are_circular_too():
    with pytest.warns(BiplotWarning, match="pseudo-F circular"):
        CLUSTERED.aod().fit_measures()
    for bp in (CLUSTERED, CLUSTERED.cva()):
        with pytest.warns(BiplotWarning, match="confidence ellipses circular"):
            bp.ellipses(of="mean")
        assert "circular" not in repr(bp.ellipses())


def test_the_remedies_find_nothing_in_noise():
    assert Biplot(NOISE, LABELS).cva().classify().error_rates_["leave_one_out"] > 0.5
    assert Biplot(WIDE, LABELS).pco().permutation_test(99).permutation_["p_value"].iloc[0] > 0.05
    other = Biplot(WIDE.iloc[:, 4:8], CLUSTERED.clusters_).aod().permutation_test(99)
    assert other.permutation_["p_value"].iloc[0] > 0.05
    with quietly():
        assert CLUSTERED.aod().permutation_test(99).permutation_["p_value"].iloc[0] == 0.01


AMOUNTS = NOISE + 10
GAPS = np.arange(60) % 11 == 0


@pytest.mark.parametrize("transformation", [None, "log", "clr", "hellinger"])
@pytest.mark.parametrize("has_gaps", [False, True])
def test_a_copy_of_the_classes_is_seen_through_gaps_and_transformations(transformation, has_gaps):
    def said(column, classes=LABELS):
        data = AMOUNTS.assign(g=pd.Series(column).mask(GAPS & has_gaps))
        bp = Biplot(data, classes, transformation=transformation, missing="impute")
        return with_warnings(lambda: bp.pco("gower").permutation_test(19))[1]

    assert "as 'g', which makes the permutation test circular" in said(CODES + 1.0, CODES)
    assert "circular" in said(LABELS.str.upper(), CODES)
    assert "circular" in said(AMOUNTS["v0"] ** 2, pd.qcut(AMOUNTS["v0"], 3).rename("g"))
    assert "circular" not in said(np.sort(CODES) + 1.0)


def test_a_canonical_map_of_the_raw_values_is_known_after_a_transformation():
    with pytest.warns(BiplotWarning, match="fitted to the classes.*circular"):
        Biplot(AMOUNTS, LABELS, transformation="clr").regress(LDA.transform(NOISE)).classify()


SUPERVISED = {
    "LDA": lambda: Biplot(NOISE, groups=LABELS).regress(LDA),
    "LDA's map": lambda: Biplot(NOISE, groups=LABELS).regress(LDA.transform(NOISE)),
    "beside other classes": lambda: Biplot(NOISE, np.sort(CODES), groups=LABELS).regress(LDA),
    "posteriors": lambda: Biplot(NOISE, groups=LABELS).classification(LDA.predict_proba(NOISE)),
    "codes": lambda: Biplot(NOISE.assign(code=CODES), groups=LABELS).pca(),
    "clusters": lambda: Biplot(NOISE, groups=CLUSTERED.clusters_).pca(),
    "CVA of noise": lambda: Biplot(WIDE.iloc[:, :12], LABELS).cva(),
    "merged classes": lambda: Biplot(WIDE.iloc[:, :12], LABELS, groups=CODES == 0).aod(),
}


@pytest.mark.parametrize("case", SUPERVISED)
def test_confidence_ellipses_of_groups_that_shaped_the_map_say_so(case):
    with quietly():
        bp = SUPERVISED[case]()
    with pytest.warns(BiplotWarning, match="confidence ellipses circular"):
        bp.ellipses(of="mean")
    assert "circular" not in repr(bp.ellipses())


def test_other_confidence_ellipses_are_silent():
    for bp in (
        Biplot(WIDE, groups=LABELS).regress(PCA(2).fit(WIDE)),
        Biplot(WIDE.iloc[:, :12], LABELS).pco(),
        Biplot(WIDE.iloc[:, :12], LABELS, groups=np.sort(CODES)).cva(),
        Biplot(STATES, REGION).cva(),
    ):
        assert "circular" not in repr(bp.ellipses(of="mean"))
