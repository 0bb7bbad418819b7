"""Principal coordinate analysis and analysis of distance."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CARS,
    CLASSES,
    FARMS,
    MIXED,
    NUMBERS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    assert_same_up_to_sign,
)

MATRIX = pd.DataFrame(squareform(pdist(NUMBERS)), NUMBERS.index, NUMBERS.index)


def root_manhattan(a, b):
    return np.sqrt(cdist(a, b, "cityblock"))


def test_euclidean_pco_is_pca():
    assert_same(SCALED.pco().scores_, SCALED.pca().scores_)
    assert_same(SCALED.pco().predict(), SCALED.pca().predict())


@pytest.mark.parametrize("rows", [300, 2_100])
def test_matrix_free_and_dense_routes_agree(rows):
    generator = np.random.default_rng(0)
    data = pd.DataFrame(generator.gamma(2, size=(rows, 4)).round(1) * [1, 2, 3, 4])
    data["level"] = generator.choice(list("abc"), rows, p=[0.5, 0.3, 0.2])
    free, dense = (
        Biplot(data).pco(d, dims=3).fit_measures() for d in ("sqrt_manhattan", root_manhattan)
    )
    assert_same(free.scores_, dense.scores_, 1e-8)
    assert_same(free.eigenvalues_.iloc[:3], dense.eigenvalues_.iloc[:3], 1e-8)
    assert_same(free.measures_.quality, dense.measures_.quality, 1e-8)
    assert_same(free.category_scores_, dense.category_scores_, 1e-8)
    assert_same(
        free.transform(data[:5].replace(0.5, 30)), dense.transform(data[:5].replace(0.5, 30)), 1e-8
    )


def test_aod_takes_the_users_function():
    named, custom = (SCALED.aod(REGION, distance=d) for d in ("sqrt_manhattan", root_manhattan))
    assert_same(custom.scores_, named.scores_)
    with pytest.raises(BiplotError, match="cdist"):
        SCALED.aod(REGION, distance=lambda a, b: np.abs(a[0] - b[0]).sum())


def test_weighted_euclidean_aod_is_weighted_pca_of_the_means():
    centered = (STATES - STATES.mean()) / STATES.std()
    means = centered.groupby(REGION, observed=True).transform("mean")
    axes = np.linalg.svd(means, full_matrices=False)[2][:2].T
    assert_same_up_to_sign(SCALED.aod(REGION, weighted=True).scores_, centered @ axes)


def test_categorical_columns_alone_with_chi2_are_mca():
    assert_same(Biplot(FARMS).pco(cat_distance="chi2").scores_, Biplot(FARMS).mca().scores_)


@pytest.mark.parametrize("method", ["pco", "aod"])
@pytest.mark.parametrize("cat_distance", ["matching", "chi2"])
def test_levels_are_read_by_the_nearest_category_point_in_the_whole_space(method, cat_distance):
    bp = getattr(Biplot(MIXED, CLASSES), method)(cat_distance=cat_distance)

    def embedded(frame):
        parts = [frame[list("abcde")].to_numpy()]
        for name in "uv":
            share = MIXED[name].value_counts(normalize=True).sort_index()
            weight = 0.5 if cat_distance == "matching" else 0.5 / share.to_numpy()
            parts.append((frame[[name]].to_numpy() == share.index.to_numpy()) * np.sqrt(weight))
        return np.hstack(parts)

    whole = embedded(MIXED)
    origin = whole.mean(axis=0)  # the classes are of one size
    plane = np.linalg.lstsq(whole - origin, bp.scores_, rcond=1e-10)[0]
    levels = ["lo", "mid", "up"]
    clps = np.array([embedded(MIXED.assign(u=level)).mean(axis=0) for level in levels])
    assert_same(bp.category_scores_.loc["u"], (clps - origin) @ plane)
    points = np.random.default_rng(0).normal(0, 4, (500, 2))
    nearest = cdist(origin + points @ plane.T, clps).argmin(axis=1)
    assert bp.predict(points)["u"].tolist() == [levels[code] for code in nearest]


def test_unweighted_aod_reads_levels_about_its_own_origin():
    classes = np.repeat(list("pqr"), [30, 12, 6])
    bp = Biplot(MIXED).aod(classes)
    whole = pd.get_dummies(MIXED, dtype=float)
    whole.iloc[:, 5:] *= np.sqrt(0.5)
    origin = whole.groupby(classes).mean().mean()
    plane = np.linalg.lstsq(whole - origin, bp.scores_, rcond=1e-10)[0]
    clps = np.tile(whole.mean(), (3, 1))
    clps[:, 5:8] = np.sqrt(0.5) * np.eye(3)
    points = np.random.default_rng(0).normal(0, 4, (500, 2))
    nearest = cdist(origin.to_numpy() + points @ plane.T, clps).argmin(axis=1)
    assert bp.predict(points)["u"].cat.codes.tolist() == nearest.tolist()


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        MATRIX.to_numpy(),
        pdist(NUMBERS),
        MATRIX.sample(frac=1, random_state=0).iloc[:, ::-1],
        MATRIX + 1e-12 * np.tri(48, k=-1),
    ],
    ids=["labelled", "square", "condensed", "shuffled", "rounded"],
)
def test_a_ready_matrix_in_any_form(matrix):
    bp, expected = Biplot(NUMBERS).pco(dissimilarity=matrix), Biplot(NUMBERS).pco()
    assert_same(bp.scores_, expected.scores_)
    assert_same(bp.predict(), expected.predict())


def test_the_data_may_be_the_matrix_and_new_rows_their_distances():
    bp = Biplot(MATRIX.iloc[:40, :40]).pco("precomputed")
    assert_same(
        bp.transform(MATRIX.iloc[40:, ::-1]), Biplot(NUMBERS[:40]).pco().transform(NUMBERS[40:])
    )
    with pytest.raises(BiplotError, match="distances to the fitted rows"):
        Biplot(NUMBERS).pco(dissimilarity=MATRIX).transform(NUMBERS)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ((1, 2), np.nan, "NaN.*'r01' and 'r02'"),
        ((1, 2), 50, "not symmetric"),
        ((1, 2), -3, "negative"),
        ((1, 1), 1, "diagonal"),
    ],
)
def test_faults_of_a_ready_matrix_are_reported_as_what_they_are(cell, value, message):
    matrix = MATRIX.copy()
    matrix.iloc[cell] = value
    with pytest.raises(BiplotError, match=message):
        Biplot(NUMBERS).pco(dissimilarity=matrix)


def test_negative_eigenvalues_are_reported_and_left_out_of_the_quality():
    with pytest.warns(BiplotWarning, match="not Euclidean.*negative eigenvalues"):
        bp = Biplot(NUMBERS).pco("cityblock").fit_measures()
    assert_same(bp.measures_.quality, bp.eigenvalues_.iloc[:2].sum() / bp.eigenvalues_.sum())


def test_distances_for_amounts_get_the_data_uncentred():
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        named = Biplot(NUMBERS).pco("braycurtis")
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        assert_same(
            named.scores_, Biplot(NUMBERS).pco(dissimilarity=pdist(NUMBERS, "braycurtis")).scores_
        )
    with pytest.raises(BiplotError, match="negative"):
        Biplot(NUMBERS - 8).pco("clark")


def test_gower_is_the_same_scaled_or_not():
    assert_same(Biplot(CARS, scaled=True).pco("gower").scores_, Biplot(CARS).pco("gower").scores_)
