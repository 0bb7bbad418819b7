"""Outlines of groups, regions of classes and levels, and the permutation test."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import stats
from scipy.spatial.distance import cdist, pdist, squareform

from biplotpy import Biplot, BiplotError
from biplotpy._geometry import polygons
from biplotpy._layers.outlines.density import Density
from tests.cases import (
    CARS,
    DIVISION,
    FARMS,
    IRIS,
    NUMBERS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    fit,
)

FLOWERS = Biplot(IRIS, "Species")


def test_several_alphas_for_chosen_classes():
    bp = FLOWERS.cva().alpha_bags([0.9, 0.5], which=["virginica", 0])
    table = bp.bag_table_
    assert table[["group", "alpha"]].to_numpy().tolist() == [
        ["setosa", 0.5],
        ["setosa", 0.9],
        ["virginica", 0.5],
        ["virginica", 0.9],
    ]
    for (group, alpha), outline in bp.bags_.groupby(["group", "alpha"]):
        row = table[(table["group"] == group) & (table["alpha"] == alpha)].iloc[0]
        points = bp.scores_[IRIS["Species"] == group]
        assert (
            Path(outline[["x", "y"]]).contains_points(points, radius=1e-9).sum() == row["n_inside"]
        )


def test_a_bag_in_one_dimension_is_the_central_interval():
    bp = FLOWERS.cva(dims=1).alpha_bags(0.8, which="setosa")
    assert_same(bp.bags_["x"], bp.scores_["CV1"][:50].quantile([0.1, 0.9]))


@pytest.mark.parametrize("dims", [1, 2, 3])
def test_ellipses_lie_at_their_mahalanobis_radius(dims):
    bp = FLOWERS.pca(dims=dims)
    points = bp.scores_[:50].to_numpy()
    inverse = np.linalg.inv(np.atleast_2d(np.cov(points.T)))
    hotelling = dims * 49 / (50 - dims) * stats.f.ppf(0.9, dims, 50 - dims) / 50
    for settings, squared in [
        ({"alpha": 0.9}, stats.chi2.ppf(0.9, dims)),
        ({"kappa": 2}, 4),
        ({"alpha": 0.9, "of": "mean"}, hotelling),
    ]:
        ring = bp.ellipses(which="setosa", **settings).ellipses_[list("xyz"[:dims])]
        assert_same(
            cdist(ring, [points.mean(axis=0)], "mahalanobis", VI=inverse) ** 2,
            np.full((len(ring), 1), squared),
        )


def test_density_curve_is_scipys_and_contours_hold_their_share():
    bp = FLOWERS.pca(dims=1).density("setosa")
    [curve] = bp._state.analysis.result(Density)
    assert_same(
        curve.heights, stats.gaussian_kde(bp.scores_["PC1"][:50])(curve.rings[0][:, 0]), 0.01
    )
    cloud = Biplot(np.random.default_rng(0).normal(size=(20_000, 2)) * [3, 1]).pca()
    [contour] = cloud.density(levels=0.5)._state.analysis.result(Density)
    assert Path(contour.rings[0]).contains_points(cloud.scores_).mean() == pytest.approx(
        0.5, abs=0.025
    )


def assert_regions_read(regions, read):
    outlines = {level: ring[["x", "y"]].to_numpy() for level, ring in regions.groupby("level")}
    low, high = regions[["x", "y"]].min(), regions[["x", "y"]].max()
    assert sum(map(polygons.area, outlines.values())) == pytest.approx((high - low).prod())
    pixels = np.random.default_rng(0).uniform(low, high, (2_000, 2))
    predicted = np.asarray(read(pixels))
    for level, outline in outlines.items():
        assert (Path(outline).contains_points(pixels) == (predicted == level)).all()


def test_class_regions_are_the_cells_of_the_plotted_means():
    bp = SCALED.cva(DIVISION).rotate(33).classify()
    means = bp.mean_scores_

    def nearest(points):
        return means.index[cdist(points, means).argmin(axis=1)]

    assert_regions_read(bp.regions_, nearest)
    assert bp.error_rates_["display"] == np.mean(nearest(bp.scores_) != DIVISION.to_numpy())


@pytest.mark.parametrize(
    ("bp", "variable"),
    [
        (Biplot(FARMS).mca(), "Manure"),
        (Biplot(FARMS).homogeneity().reflect("x"), "Mois"),
        (Biplot(CARS).pco("gower"), "am"),
        (Biplot(FARMS).catpca(), "Use"),
        (Biplot(FARMS).aod("Manag"), "Manure"),
    ],
)
def test_category_regions_are_what_predict_reads(bp, variable):
    assert_regions_read(
        bp.category_regions(variable).regions_, lambda points: bp.predict(points)[variable]
    )


def test_aod_classifies_by_the_nearest_mean_in_the_whole_space():
    scaled = STATES / STATES.std()

    def nearest(state, rest):
        means = rest.groupby(REGION, observed=True).mean()
        return ((means - scaled.loc[state]) ** 2).sum(axis=1).idxmin()

    bp = SCALED.aod(REGION, dims=1).classify()
    assigned = pd.Series({state: nearest(state, scaled) for state in STATES.index})
    assert (
        bp.confusion_.to_numpy().tolist()
        == pd.crosstab(REGION, assigned.astype(REGION.dtype)).to_numpy().tolist()
    )
    wrong = [nearest(state, scaled.drop(state)) != REGION[state] for state in STATES.index]
    assert bp.error_rates_["leave_one_out"] == np.mean(wrong)


def test_permutation_test_equals_a_plain_permanova():
    classes = np.random.default_rng(3).permutation(np.repeat(np.arange(3), [20, 16, 12]))
    squared, generator = (squareform(pdist(NUMBERS, "cityblock")), np.random.default_rng(7))

    def pseudo_f(labels):
        within = sum(
            squared[np.ix_(labels == k, labels == k)].sum() / (2 * (labels == k).sum())
            for k in range(3)
        )
        return (squared.sum() / 96 - within) / 2 / (within / 45)

    null = np.array([pseudo_f(generator.permutation(classes)) for _ in range(199)])
    bp = Biplot(NUMBERS).aod(classes, distance="sqrt_manhattan").permutation_test(199, seed=7)
    between = bp.permutation_.loc["between"]
    assert between["pseudo_f"] == pytest.approx(pseudo_f(classes))
    assert between["p_value"] == (1 + (null >= pseudo_f(classes)).sum()) / 200
    with pytest.raises(BiplotError, match="aod"):
        fit("classification").permutation_test()
