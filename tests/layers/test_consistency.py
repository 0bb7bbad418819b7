"""Results that must agree with each other."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, BiplotWarning
from biplotpy._chain import state
from biplotpy._families.distances import aod
from tests.cases import (
    CLASSES,
    DIVISION,
    FARMS,
    IRIS,
    MAP,
    NUMBERS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    quietly,
    summary_text,
)

START = Biplot(NUMBERS, CLASSES)
HALVES = Biplot(NUMBERS, CLASSES < "r")
FITS = {
    "pca": lambda: START.pca(correlation=True, dims=(2, 3)),
    "cva": lambda: START.cva(),
    "shrinkage": lambda: START.cva(shrinkage=0.6),
    "unweighted": lambda: Biplot(NUMBERS, CLASSES.shift(7).fillna("p")).cva(weighting="unweighted"),
    "centered": lambda: Biplot(NUMBERS, CLASSES.shift(7).fillna("p")).cva(
        weighting="unweighted_centered", dims=(1, 3)
    ),
    "added dimension": lambda: HALVES.cva(shrinkage=0.5, dims=3),
    "bhattacharyya": lambda: HALVES.cva(shrinkage=0.5, low_dim="bhattacharyya"),
    "aod": lambda: START.aod(distance="gower", weighted=True),
    "pco": lambda: START.pco("sqrt_manhattan"),
    "catpca": lambda: START.catpca(),
    "regress": lambda: START.regress(MAP + 5),
}
# A variable that is only near a fitted one gets a plain regression, or a search of its own.
EXACT_ONLY = {
    "uncentred": lambda: Biplot(NUMBERS, center=False).pca(),
    "splines": lambda: START.aod(axes="splines"),
}


@pytest.mark.parametrize("name", [*FITS, *EXACT_ONLY])
def test_a_copy_gets_its_variables_axis_in_any_unit_and_with_gaps(name):
    copy = NUMBERS["b"]
    new = pd.DataFrame({"copy": copy, "unit": 3 - 2 * copy, "gaps": copy.mask(copy > 9)})
    with pytest.warns(BiplotWarning, match="rows that have them"):
        read = (FITS | EXACT_ONLY)[name]().rotate(20).interpolate(new_variables=new).predict()
    for readings in (read["copy"], (3 - read["unit"]) / 2, read["gaps"]):
        assert_same(readings, read["b"], 1e-7)


@pytest.mark.parametrize("name", FITS)
def test_a_sum_of_variables_reads_the_sum_of_their_readings(name):
    total = NUMBERS["a"] + NUMBERS["c"]
    new = pd.DataFrame({"sum": total, "gap": total.mask(total.index == "r20")})
    with quietly():
        read = FITS[name]().reflect("x").interpolate(new_variables=new).predict()
    assert_same(read["sum"], read["a"] + read["c"])
    assert (read["gap"] - read["sum"]).std() < 0.15 * read["sum"].std()


@pytest.mark.parametrize("method", ["cva", "aod"])
def test_a_variable_that_whole_classes_lack_is_regressed_on_the_samples(method):
    bp = START.cva(shrinkage=0.5) if method == "cva" else START.aod()
    values = (NUMBERS["a"] * NUMBERS["b"]).rename("z")[:24]
    with quietly():
        readings = bp.interpolate(new_variables=values.reindex(NUMBERS.index)).predict()["z"]
    assert_same(readings[:24], Biplot(values).regress(bp.scores_[:24]).predict()["z"])


@pytest.mark.parametrize("method", ["mca", "homogeneity", "pco", "catpca"])
def test_a_copy_of_a_categorical_variable_gets_its_points(method):
    copy = FARMS["Use"].astype(str).map({"U1": "z", "U2": "y", "U3": "x"}).rename("copy")
    points = getattr(Biplot(FARMS), method)().interpolate(new_variables=copy).category_scores_
    assert_same(points.loc["copy"][::-1], points.loc["Use"])


@pytest.mark.parametrize("distance", ["euclidean", "sqrt_manhattan"])
def test_default_k_is_the_same_when_every_row_is_repeated(distance):
    once, often = (Biplot(pd.concat([NUMBERS[::4]] * n)).pco(distance) for n in (1, 7))
    assert once.hierarchy().hierarchy_.k == often.hierarchy().hierarchy_.k < 7
    assert often.hierarchy(12).clusters_.groupby(level=0).nunique().max() == 1
    with pytest.warns(BiplotWarning, match="Only 12 of the rows differ.*k=12"):
        assert "Only 12" in str(often.hierarchy(13).summary())


def test_the_default_ordination_is_fitted_once_for_a_source(monkeypatch):
    calls, pca = [], state.pca
    monkeypatch.setattr(state, "pca", lambda *given: calls.append(1) or pca(*given))
    bp = Biplot(STATES.mask(STATES > 500_000))
    with pytest.warns(BiplotWarning, match="Dropped"):
        first = bp.predict()
    assert bp.predict().equals(first)
    assert bp.alpha_bags().bag_table_["n"].tolist() == [49]
    assert list(bp.rotate(30).summary().tables) == ["eigenvalues", "correlations"]
    assert len(calls) == 1
    assert "no ordination yet" in repr(bp)


def test_the_default_ordination_follows_new_groups():
    bp = SCALED.hierarchy(2)
    bp.predict()
    assert "4 groups" in str(bp.cva(group_aes=REGION, dims=1).summary())
    assert "groups" not in str(bp.summary())


def test_summary_says_what_short_bags_hold_and_the_remedy_fills_them():
    bp = Biplot(IRIS).cva("Species")
    table = bp.alpha_bags().bag_table_
    facts = summary_text(bp.alpha_bags()).split(" - ")
    [line] = [text for text in facts if "bags hold" in text]
    assert table["n_inside"].tolist() == [45, 41, 40]  # setosa is just five points short
    assert "only 82% of versicolor, 80% of virginica." in line
    assert "interpolate=False" in line
    full = bp.alpha_bags(interpolate=False)
    assert (full.bag_table_["n_inside"] >= 0.95 * 50).all()
    assert "bags hold" not in str(full.summary())
    large = Biplot(np.random.default_rng(0).normal(size=(400, 2))).alpha_bags()
    assert large.bag_table_["n_inside"][0] < 380
    assert "bags hold" not in str(large.summary())


@pytest.mark.parametrize("dims", [(1, 2), (3, 1)])
@pytest.mark.parametrize("method", ["pca", "cva", "aod", "pco"])
def test_each_axis_title_has_its_own_dimensions_share(method, dims):
    bp = getattr(Biplot(STATES, REGION, scaled=True), method)(dims=dims)
    shares, labels = bp.eigenvalues_ / bp.eigenvalues_.sum(), bp.plot().labels
    for title, dimension in zip((labels.x, labels.y), bp.scores_):
        name, percent = re.fullmatch(r"(\w+) \(([\d.]+)%\)", title).groups()
        assert name == dimension
        assert float(percent) == pytest.approx(100 * shares[dimension], abs=0.051)


def test_aod_keeps_a_constant_column_that_its_distance_feels():
    present = (NUMBERS > 8).astype(int).assign(everywhere=1)
    measures = Biplot(present, CLASSES).aod(distance="jaccard").fit_measures().measures_
    assert_same(measures.between + measures.within, (pdist(present, "jaccard") ** 2).sum() / 48)


def test_aod_predictivities_are_shares_of_the_real_dimensions(monkeypatch):
    def real_points(squared):
        centering = np.eye(len(squared)) - 1 / len(squared)
        values, vectors = np.linalg.eigh(-centering @ squared @ centering / 2)
        return vectors * np.sqrt(np.maximum(values, 0))

    squared = squareform(pdist(STATES, "braycurtis")) ** 2
    averaging = (pd.get_dummies(DIVISION) / DIVISION.value_counts(sort=False)).to_numpy(float)
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        bp = Biplot(STATES).aod(DIVISION, distance="braycurtis", dims=1)
    measures = bp.fit_measures().measures_
    means = real_points(averaging.T @ squared @ averaging)
    assert_same(measures.class_predictivity, means[:, -1] ** 2 / (means**2).sum(axis=1))
    points = real_points(squared)
    whole = ((points - averaging.mean(axis=1) @ points) ** 2).sum(axis=1)
    assert_same(measures.sample_predictivity, (bp.scores_["AoD1"] ** 2 / whole).clip(0, 1))
    monkeypatch.setattr(aod, "_MAX_DECOMPOSED_ROWS", 10)
    with pytest.warns(BiplotWarning, match="NaN"):
        assert bp.fit_measures().measures_.sample_predictivity.isna().all()
