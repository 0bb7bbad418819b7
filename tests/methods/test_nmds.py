"""Non-metric scaling, against the definition of stress and against scikit-learn."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import check_grad
from scipy.spatial import procrustes
from scipy.spatial.distance import pdist, squareform
from sklearn.isotonic import isotonic_regression

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets, options
from biplotpy._families.distances import nmds_search
from biplotpy._geometry.nonmetric import Stress
from tests.cases import COUNTS, assert_same, quietly, summary_text, with_warnings

DUNE = datasets.dune()
MAP = Biplot(DUNE).nmds().fit_measures()


def stress_of(points, dissimilarities):
    distances = pdist(points)
    in_order = distances[np.lexsort((distances, dissimilarities.round(10)))]
    return np.linalg.norm(in_order - isotonic_regression(in_order)) / np.linalg.norm(distances)


@pytest.mark.parametrize("distance", ["braycurtis", "jaccard", "hamming"])
def test_the_stress_is_that_of_the_map_with_ties_in_any_order(distance):
    with quietly():
        bp = Biplot(DUNE).nmds(distance).fit_measures()
    dissimilarities = pdist(DUNE > 0 if distance == "jaccard" else DUNE, distance)
    assert bp.measures_.stress == pytest.approx(stress_of(bp.scores_, dissimilarities))
    assert np.linalg.norm(pdist(bp.scores_)) == pytest.approx(np.linalg.norm(dissimilarities))
    scatter = bp.scores_.T @ bp.scores_
    assert abs(scatter.iloc[0, 1]) < 1e-9 and scatter.iloc[0, 0] > scatter.iloc[1, 1]


def test_the_gradient_is_that_of_the_stress():
    stress = Stress(pdist(DUNE > 0, "jaccard"))

    def part(which):
        return lambda flat: np.ravel(stress.squared_with_gradient(flat.reshape(20, 2))[which])

    start = np.random.default_rng(0).normal(size=40)
    assert check_grad(lambda flat: part(0)(flat)[0], part(1), start) < 1e-6


def test_only_the_order_of_the_dissimilarities_matters():
    cubed = Biplot(DUNE).nmds(dissimilarity=pdist(DUNE, "braycurtis") ** 3)
    assert procrustes(cubed.scores_, MAP.scores_)[2] < 1e-8
    matrix = pd.DataFrame(squareform(pdist(DUNE, "braycurtis")), DUNE.index, DUNE.index)
    assert_same(Biplot(matrix).nmds("precomputed").scores_, MAP.scores_, 1e-5)


def test_the_fit_is_told_as_a_stress_and_never_as_a_share():
    figure = MAP.plot()
    assert (figure.labels.x, figure.labels.y) == ("NMDS1", "NMDS2")
    assert MAP.caption().startswith("NMDS: stress 0.118.") and "%" not in MAP.caption()
    assert "stress 0.118" in repr(MAP)
    assert "of the 20 starts" in summary_text(MAP)
    with pytest.raises(BiplotError, match="measures_.stress"):
        _ = MAP.explained_


def test_the_shepard_plot_has_every_pair():
    pairs = MAP.rotate(30).summary().plot("shepard").data
    assert_same(pairs["dissimilarity"], np.sort(pdist(DUNE, "braycurtis")))
    misfit = np.linalg.norm(pairs["distance"] - pairs["fitted"])
    assert misfit / np.linalg.norm(pairs["distance"]) == pytest.approx(MAP.measures_.stress)
    with pytest.raises(BiplotError, match="is for nmds"):
        Biplot(DUNE).pca().summary().plot("shepard")


def test_other_dimensions_come_from_the_same_larger_map():
    whole = Biplot(DUNE).nmds(dims=3)
    part = Biplot(DUNE).nmds(dims=(1, 3))
    assert_same(part.scores_, whole.scores_[["NMDS1", "NMDS3"]])
    assert part.components(3).equals(whole.scores_)
    assert "all 3 dimensions" in part.caption()


def test_a_new_row_goes_where_its_own_stress_is_least():
    fitted = squareform(pdist(DUNE, "braycurtis"))
    bp = Biplot(fitted).nmds("precomputed")
    # A copy of a fitted row would simply be put on it, so these are a little way from it.
    # Tied dissimilarities then move a row by up to about the squared stress.
    assert_same(bp.transform(fitted + 1e-7 * np.eye(20)), bp.scores_, MAP.measures_.stress**2)
    generator = np.random.default_rng(0)
    places = generator.uniform(-1, 1, (80, 2))
    distances = squareform(pdist(places) ** 2)
    with quietly():
        bp = Biplot(distances[:70, :70]).nmds("precomputed").interpolate(distances[70:, :70])
    assert procrustes(places, pd.concat([bp.scores_, bp.new_scores_]))[2] < 1e-4


def test_a_new_row_with_nothing_in_common_is_warned_of():
    with pytest.warns(BiplotWarning, match="new rows 1 have nothing in common"):
        MAP.transform(DUNE[:1] * 0)


def test_repeated_rows_lie_together():
    bp = Biplot(pd.concat([DUNE, DUNE[:3]], ignore_index=True)).nmds()
    assert_same(bp.scores_[20:], bp.scores_[:3], 1e-3)


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (DUNE[:4], {}, "nearly zero"),
        (np.kron(np.eye(2), COUNTS[:10]), {}, "nothing in common"),
        (DUNE.mul(DUNE.index != 7, axis=0), {}, "the rows 7 have nothing in common"),
        (DUNE, {"dims": 1}, "above 0.2.*dims=2"),
        (DUNE, {"starts": 1}, "only once in 1 start.*starts=20"),
    ],
)
def test_a_stress_that_cannot_be_trusted_is_warned_of(data, keywords, message):
    with quietly(), pytest.warns(BiplotWarning, match=message):
        bp = Biplot(data).nmds(**keywords)
    assert message.split(".*")[0] in summary_text(bp)


def test_the_seed_decides_the_starts():
    def stress(seed):
        noise = np.random.default_rng(0).random((30, 20))
        return with_warnings(lambda: Biplot(noise).nmds(starts=8, seed=seed).scores_)[0]

    assert stress(1).equals(stress(1))
    assert any(not stress(seed).equals(stress(1)) for seed in (2, 3, 4))


@pytest.mark.parametrize("limit", ["max_nmds_rows", "max_square_rows"])
def test_too_many_rows_are_refused_before_any_distance(limit, monkeypatch):
    monkeypatch.setattr(options, limit, 10)
    with pytest.raises(BiplotError, match=f"Use pco.*{limit}"):
        Biplot(DUNE).nmds(lambda a, b: 1 / 0)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_search_on_a_subset_ends_at_the_stress_of_the_full_search(monkeypatch, seed):
    generator = np.random.default_rng(seed)
    sites, optima = generator.uniform(size=(150, 1, 2)), generator.uniform(size=(40, 2))
    counts = Biplot(generator.poisson(20 * np.exp(-((sites - optima) ** 2).sum(axis=2) / 0.1)))
    full = counts.nmds(starts=5).fit_measures()
    monkeypatch.setattr(nmds_search, "ALL_ROWS", 100)
    monkeypatch.setattr(nmds_search, "SUBSET", 50)
    quick = counts.nmds(starts=5).fit_measures()
    assert quick.measures_.stress <= 1.001 * full.measures_.stress
    assert "which searched on 50 rows" in " ".join(str(quick.summary()).split())
    assert "on 50 random rows" in quick.summary().methods
