"""CVA's statistics are those of refits, and of what its picture reads."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import DIVISION, IRIS, REGION, SCALED, STATES, assert_same, quietly

SOUTH = (REGION == "South").rename("south")


def noise(rows, columns, seed=0):
    return np.random.default_rng(seed).standard_t(4, size=(rows, columns))


def refitted(data, classes, shrinkage):
    assigned = []
    for row, point in enumerate(data):
        rest, labels = np.delete(data, row, axis=0), np.delete(classes, row)
        used, names = np.ptp(rest, axis=0) > 0, np.unique(labels)
        means = np.array([rest[labels == name][:, used].mean(axis=0) for name in names])
        deviations = rest[:, used] - means[np.searchsorted(names, labels)]
        within = deviations.T @ deviations
        inverse = np.linalg.inv((1 - shrinkage) * within + shrinkage * np.diag(within.diagonal()))
        assigned.append(names[cdist([point[used]], means, "mahalanobis", VI=inverse).argmin()])
    return assigned


@pytest.mark.parametrize(
    ("rows", "columns", "shrinkage"),
    [(30, 6, 0), (30, 6, 0.5), (30, 22, 0.05), (120, 8, 0.7), (13, 60, 0.1), (25, 40, 1)],
)
@pytest.mark.parametrize("sparse", [False, True])
def test_each_row_is_assigned_as_by_a_refit(rows, columns, shrinkage, sparse):
    data, classes = noise(rows, columns), np.arange(rows) % 3
    if sparse:  # columns that one row alone moves, and a class of one row
        data[:, :4], classes[-1] = np.eye(rows)[:, :4], 3
    with quietly():
        left_out = Biplot(data).cva(classes, shrinkage=shrinkage)._state.fit.separation.assign()[1]
    assert left_out.tolist() == refitted(data, classes, shrinkage)


@pytest.mark.parametrize(
    ("columns", "call"),
    [
        (25, lambda bp: bp.cva()),
        (27, lambda bp: bp.cva()),
        (200, lambda bp: bp.cva(shrinkage=0.2)),
        (200, lambda bp: bp.aod()),
    ],
)
def test_separated_noise_is_flagged_everywhere(columns, call):
    start = Biplot(noise(30, columns), np.arange(30) % 3)
    with pytest.warns(BiplotWarning, match=r"overfits.*pco\(\).permutation_test"):
        bp = call(start)
    error = bp.classify().error_rates_["leave_one_out"]
    assert error > 0.4
    assert "overfits" in repr(bp)
    assert "overfits" in str(bp.summary())
    caption = bp.plot().layers[0].geom.params["scene"].caption
    assert f"Leave-one-out error {error:.0%}" in caption
    assert start.pco().permutation_test(99).permutation_["p_value"].iloc[0] > 0.05


def test_real_separation_with_many_variables_is_only_reported():
    classes = np.arange(30) % 3
    data = noise(30, 60) + 3 * noise(3, 60, 1)[classes]
    bp = Biplot(data).cva(classes, shrinkage=0.5)
    assert "Leave-one-out error 0%" in bp.caption()
    assert str(bp.summary()).count("leave-one-out error rate is 0.0%") == 1
    assert "Leave" not in SCALED.cva(DIVISION).caption()


@pytest.mark.parametrize("classes", [DIVISION, SOUTH], ids=["nine", "two"])
@pytest.mark.parametrize("shrinkage", [0, 0.3, 1])
def test_predictivities_are_those_of_the_readings(classes, shrinkage):
    bp = SCALED.cva(classes, shrinkage=shrinkage).fit_measures()
    means, read = (
        x.groupby(classes, observed=True).transform("mean") for x in (STATES, bp.predict())
    )
    between = 1 - ((means - read) ** 2).sum() / ((means - STATES.mean()) ** 2).sum()
    assert_same(bp.measures_.axis_predictivity, between)
    deviations = STATES - means
    missed = deviations - (bp.predict() - read)
    within = 1 - (missed**2).sum() / (deviations**2).sum()
    assert_same(bp.measures_.within_class_axis_predictivity, within.clip(0))
    inverse = np.linalg.inv((1 - shrinkage) * deviations.corr() + shrinkage * np.eye(8))
    lost, whole = (
        np.einsum("ij,jk,ik->i", errors / deviations.std(), inverse, errors / deviations.std())
        for errors in (missed, deviations)
    )
    assert_same(bp.measures_.within_class_sample_predictivity, (1 - lost / whole).clip(0))


@pytest.mark.parametrize("shrinkage", [0, 0.4, 1])
@pytest.mark.parametrize("dims", [2, 3])
def test_added_dimensions_reconstruct_as_well_as_any_can(shrinkage, dims):
    unread = (STATES - SCALED.cva(SOUTH, shrinkage=shrinkage, dims=1).predict()) / STATES.std()
    least = (np.linalg.svd(unread, compute_uv=False)[dims - 1 :] ** 2).sum()
    bp = SCALED.cva(SOUTH, shrinkage=shrinkage, dims=dims)
    assert_same((((STATES - bp.predict()) / STATES.std()) ** 2).sum().sum(), least)
    assert_same(bp.transform(STATES), bp.scores_)


@pytest.mark.parametrize("shrinkage", [0, 0.6])
def test_bhattacharyya_dimension_has_the_most_unequal_spreads(shrinkage):
    bp = SCALED.cva(SOUTH, low_dim="bhattacharyya", shrinkage=shrinkage)
    unread = (STATES - SCALED.cva(SOUTH, shrinkage=shrinkage, dims=1).predict()) / STATES.std()
    rest = pd.DataFrame(np.linalg.svd(unread, full_matrices=False)[0][:, :7], STATES.index)
    ratios = eigh(rest[SOUTH].cov(), rest[~SOUTH].cov(), eigvals_only=True)
    ratio = bp.scores_["CV2"][SOUTH].var() / bp.scores_["CV2"][~SOUTH].var()
    assert_same(ratio + 1 / ratio, (ratios + 1 / ratios).max())


def test_bhattacharyya_with_too_few_rows_flattens_no_class():
    classes = np.arange(20) % 2
    with quietly():
        bp = Biplot(noise(20, 30)).cva(classes, low_dim="bhattacharyya", shrinkage=0.5)
    spreads = bp.scores_["CV2"].groupby(classes).std()
    assert 0.01 < spreads.min() / spreads.max() < 0.7


@pytest.mark.parametrize(
    ("data", "distance", "cause"),
    [
        ([[1, 1], [3, 3], [2, 2], [4, 4], [1, 2], [3, 6], [2, 4], [4, 8]], "cosine", "ignores"),
        ([[0, 0], [0, 9], [9, 9], [9, 1]] * 2, "sqeuclidean", "not Euclidean"),
        ([[1e9, 0], [1e9, 1], [-1e9, 0], [-1e9, 1]] * 2, "euclidean", "hides it"),
    ],
)
def test_classes_that_differ_are_not_said_to_have_the_same_mean(data, distance, cause):
    classes = np.arange(8) % 2
    with pytest.raises(BiplotError, match=f"classes differ in.*{cause}.*gower"):
        Biplot(np.array(data)).aod(classes, distance=distance, dims=1)
    with quietly():
        means = Biplot(np.array(data)).aod(classes, distance="gower", dims=1).mean_scores_
    assert np.ptp(means.to_numpy()) > 0.01


def test_classes_with_the_same_mean_are_said_to_have_it():
    twice = pd.concat([IRIS, IRIS], ignore_index=True)
    with pytest.raises(BiplotError, match="same mean"):
        Biplot(twice).aod(np.repeat([0, 1], 150), distance="gower")
