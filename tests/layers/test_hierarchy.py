"""Ward's clustering of rows and of levels."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy as scipy_trees
from sklearn.metrics import adjusted_rand_score

from biplotpy import Biplot, BiplotError
from tests.cases import CELLS, COUNTS, NUMBERS, REGION, SCALED, STATES, assert_same, fit

TABLE = Biplot(CELLS).three_way("Freq")


def assert_same_tree(actual, expected):
    assert actual[:, [0, 1, 3]].tolist() == expected[:, [0, 1, 3]].tolist()
    assert_same(actual[:, 2], expected[:, 2])


def scipys(points):
    linkage = scipy_trees.linkage(points, "ward")
    linkage[:, 2] = linkage[:, 2] ** 2 / 2 / len(points)
    return linkage


def test_equal_masses_give_scipys_merges_and_scipy_can_use_them():
    data = np.random.default_rng(0).normal(size=(400, 4))
    bp = Biplot(data).pca().hierarchy(5)
    linkage = bp.hierarchy_.linkage
    assert_same_tree(linkage, scipys(data))
    assert adjusted_rand_score(scipy_trees.fcluster(linkage, 5, "maxclust"), bp.clusters_) == 1
    assert sorted(scipy_trees.dendrogram(linkage, no_plot=True)["leaves"]) == list(range(400))
    within = (pd.DataFrame(data).groupby(bp.clusters_).transform("mean") - data) ** 2
    assert_same(bp.hierarchy_.quality.loc[5], 1 - within.sum().sum() / (400 * data.var(0).sum()))


@pytest.mark.parametrize("name", ["pca", "cva", "aod", "pco", "regress"])
def test_first_components_are_those_of_the_plot(name):
    bp = fit(name).hierarchy(3, dims=2)
    assert_same_tree(bp.hierarchy_.linkage, scipys(bp.scores_))


@pytest.mark.parametrize(
    "bp",
    [TABLE, Biplot(COUNTS).ca(), Biplot(NUMBERS).pco("gower")],
    ids=["three_way", "ca", "gower"],
)
def test_heights_add_up_to_the_inertia_and_both_routes_give_one_tree(bp):
    whole = bp.hierarchy(2).hierarchy_.linkage
    rows = len(NUMBERS) if "PCo1" in bp.eigenvalues_ else 1
    assert_same(whole[:, 2].sum(), bp.eigenvalues_.sum() / rows)
    assert_same_tree(bp.hierarchy(2, dims=len(bp.eigenvalues_)).hierarchy_.linkage, whole)


def test_a_row_of_mass_two_acts_as_two_equal_rows():
    doubled = COUNTS.mul([2] + [1] * 47, axis=0)
    repeated = pd.concat([COUNTS, COUNTS[:1]])
    heavy, twice = (Biplot(table).ca().hierarchy(4) for table in (doubled, repeated))
    assert_same(twice.hierarchy_.linkage[:, 2], [0, *heavy.hierarchy_.linkage[:, 2]])
    assert twice.clusters_.tolist()[:48] == heavy.clusters_.tolist()


def test_euclidean_metric_of_a_table_is_that_of_its_profiles():
    profiles, masses = (
        COUNTS.div(COUNTS.sum(axis=1), axis=0),
        COUNTS.sum(axis=1) / COUNTS.sum().sum(),
    )
    heights = Biplot(COUNTS).ca().hierarchy(metric="euclidean").hierarchy_.linkage[:, 2]
    assert_same(heights.sum(), masses @ ((profiles - masses @ profiles) ** 2).sum(axis=1))


def test_levels_of_a_way_colour_the_cells():
    bp = TABLE.hierarchy(2, of="Hair")
    assert bp.hierarchy_.leaves.to_dict() == {"Black": 1, "Brown": 1, "Red": 1, "Blond": 2}
    assert (bp.clusters_ == 2).tolist() == (CELLS["Hair"] == "Blond").tolist()


def test_default_k_finds_planted_clusters():
    data = np.random.default_rng(0).normal(size=(100, 5)) + 20 * np.eye(5)[np.arange(100) % 5]
    assert Biplot(data).hierarchy().hierarchy_.k == 5


def test_clusters_become_the_groups_and_then_the_classes():
    bp = Biplot(STATES, groups=REGION, scaled=True).pca().alpha_bags().hierarchy(3, dims=2)
    assert list(bp.mean_scores_.index) == bp.bag_table_["group"].tolist() == [1, 2, 3]
    expected = SCALED.cva(bp.clusters_).scores_
    for separated in (bp.cva(), bp.cva(bp.clusters_)):
        assert_same(separated.scores_, expected)
        assert separated.clusters_.equals(bp.clusters_)


@pytest.mark.parametrize(
    ("bp", "settings", "message"),
    [
        (TABLE, {"k": 0}, "at least 1"),
        (TABLE, {"k": 33}, "impossible"),
        (TABLE, {"k": 5, "of": "Hair"}, "4 levels"),
        (TABLE, {"of": "Har"}, "'Hair'"),
        (SCALED.pca(), {"metric": "chi2"}, "for tables"),
        (SCALED.pca(), {"of": "Area"}, "categorical"),
    ],
)
def test_impossible_requests(bp, settings, message):
    with pytest.raises(BiplotError, match=message):
        bp.hierarchy(**settings)


def test_the_extra_components_of_a_cva_do_not_depend_on_what_is_plotted():
    values, classes = np.random.default_rng(0).normal(size=(60, 6)), np.arange(60) % 3
    flat, solid = (Biplot(values).cva(classes, dims=dims).hierarchy(4, dims=3) for dims in (2, 3))
    assert flat.clusters_.equals(solid.clusters_)
