"""Wilks' test, and the permutation and dispersion tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import CLASSES, IRIS, LEVELS, NUMBERS, REGION, STATES, assert_same, quietly

SIZES = [4, 8, 18]
UNEVEN = np.repeat([0, 1, 2], SIZES)


def noise(seed, columns):
    return np.random.default_rng(seed).normal(size=(len(UNEVEN), columns))


def assert_level(p_values, level=0.2):
    """Neither too many rejections nor too few, at one in a thousand."""
    rejected = int((np.array(p_values) <= level).sum())
    assert stats.binomtest(rejected, len(p_values), level).pvalue > 0.001


def test_wilks_test_of_one_variable_is_the_analysis_of_variance():
    wilks = Biplot(STATES[["Income"]]).cva(REGION, dims=1).fit_measures().measures_.wilks
    by_region = STATES["Income"].groupby(REGION, observed=True)
    expected = stats.f_oneway(*(values for _, values in by_region))
    assert_same(wilks.loc["CV1", ["f", "p_value"]], list(expected))


def test_wilks_test_is_that_of_plain_cva():
    plain = Biplot(STATES).cva(REGION).fit_measures()
    assert_same(
        plain.measures_.wilks["lambda"], (1 / (1 + plain.eigenvalues_))[::-1].cumprod()[::-1]
    )
    other = plain.cva(shrinkage=0.5, weighting="unweighted", dims=1)
    assert_same(other.measures_.wilks, plain.measures_.wilks)
    assert "difference in all 3" in str(plain.summary())
    with quietly():
        wide = Biplot(noise(0, 29)).cva(UNEVEN, shrinkage="auto").fit_measures()
    assert wide.measures_.wilks.isna().all(axis=None)
    assert "Use .permutation_test()" in str(wide.summary())


@pytest.mark.parametrize("apart", [0, 1], ids=["no dimension", "one dimension"])
def test_level_of_wilks_test(apart):
    fits = (Biplot(noise(seed, 4) + 3 * apart * UNEVEN[:, None]).cva(UNEVEN) for seed in range(100))
    assert_level([bp.fit_measures().measures_.wilks["p_value"].iloc[apart] for bp in fits])


def test_the_permutation_test_after_cva_is_pillais():
    bp = Biplot(STATES).cva(REGION, weighting="unweighted", dims=1).permutation_test(99)
    values = Biplot(STATES).cva(REGION).eigenvalues_
    assert_same(bp.permutation_["sum_of_squares"].iloc[[0, 2]], [sum(values / (1 + values)), 8])
    assert "99 permutations, p = 0.010) finds that the classes differ" in str(bp.summary())


@pytest.mark.parametrize(("columns", "shrinkage"), [(12, None), (60, "auto")])
def test_level_of_the_permutation_test_after_cva(columns, shrinkage):
    def p_value(data, seed):
        bp = Biplot(data).cva(UNEVEN, shrinkage=shrinkage).permutation_test(19, seed)
        return bp.permutation_["p_value"].iloc[0]

    with quietly():
        assert_level([p_value(noise(seed, columns), seed) for seed in range(60)])
        assert p_value(noise(0, columns) + UNEVEN[:, None], 0) == 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "shift", "call"),
    [
        (3, 5, lambda bp: bp.pca()),
        (40, 5, lambda bp: bp.pca()),  # where a small class hugs its own centroid
        (5, 0, lambda bp: bp.pco("sqrt_manhattan")),
        (5, 3, lambda bp: bp.cva()),
    ],
)
def test_level_of_the_dispersion_test(columns, shift, call):
    starts = (Biplot(noise(seed, columns) + shift * UNEVEN[:, None], UNEVEN) for seed in range(60))
    with quietly():
        tests = [call(start).dispersion_test(19, seed) for seed, start in enumerate(starts)]
    assert_level([bp.dispersion_["p_value"].iloc[0] for bp in tests])


def test_the_dispersion_test_bears_skewness_and_finds_a_wider_class():
    def p_value(data, seed):
        bp = Biplot(data + 9 * UNEVEN[:, None], UNEVEN).pca().dispersion_test(19, seed)
        return bp.dispersion_["p_value"].iloc[0]

    assert_level([p_value(np.exp(noise(seed, 4)), seed) for seed in range(60)])
    wider = np.where(UNEVEN == 1, 3, 1)[:, None]
    assert [p_value(noise(seed, 4) * wider, seed) for seed in range(5)] == [0.05] * 5


def test_dispersion_is_the_analysis_of_variance_of_distances():
    numbers, species = IRIS.drop(columns="Species"), IRIS["Species"]
    means = numbers.groupby(species, observed=True).transform("mean")
    distances = pd.Series(np.linalg.norm(numbers - means, axis=1), IRIS.index)
    by_class = distances.groupby(species, observed=True)
    bp = Biplot(IRIS, "Species").pca().dispersion_test(199)
    assert_same(bp.dispersion_["f"].iloc[0], stats.f_oneway(*(values for _, values in by_class))[0])
    assert_same(bp.summary().tables["spreads"]["mean_distance"], by_class.mean())
    assert "differ in spread, from setosa (least) to virginica (most)" in " ".join(
        str(bp.summary()).split()
    )


def test_dispersion_counts_weights_as_repeats():
    counts = np.arange(48) % 3 + 1
    rows = np.arange(48).repeat(counts)
    weighted = Biplot(LEVELS, CLASSES).mca(counts).dispersion_test(99)
    repeated = Biplot(LEVELS.iloc[rows], CLASSES.to_numpy()[rows]).mca().dispersion_test(99)
    assert_same(weighted.dispersion_.fillna(0), repeated.dispersion_.fillna(0))


def test_dispersion_needs_classes_with_a_spread():
    with pytest.warns(BiplotWarning, match="leaves out 'z'"):
        bp = Biplot(NUMBERS, CLASSES.mask(CLASSES.index == "r00", "z")).pca().dispersion_test(99)
    expected = Biplot(NUMBERS[1:], CLASSES[1:]).pca().dispersion_test(99)
    assert_same(bp.dispersion_.fillna(0), expected.dispersion_.fillna(0))
    with pytest.raises(BiplotError, match="three rows or more"):
        Biplot(NUMBERS, np.arange(48) // 2).pca().dispersion_test()


@pytest.mark.parametrize(
    ("data", "classes", "between_df", "within_df"),
    [(IRIS.iloc[:, :4], IRIS["Species"], 3, 145), (STATES, REGION, 6, 41)],
)
def test_the_last_row_of_wilks_test_is_an_f_test_of_the_last_variate(
    data, classes, between_df, within_df
):
    """For p variables in G classes it has p - G + 2 and n - p - 1 degrees of freedom."""
    bp = Biplot(data).cva(classes, dims=classes.nunique() - 1).fit_measures()
    last = bp.scores_.iloc[:, -1]
    within = (last - last.groupby(classes, observed=True).transform("mean")).var()
    f = (last.var() - within) / within * within_df / between_df
    row = bp.measures_.wilks.iloc[-1]
    assert_same(row["f"], f)
    assert_same(row["p_value"], stats.f.sf(f, between_df, within_df))


def test_level_of_the_later_rows_of_wilks_test_where_few_rows_make_the_df_matter():
    classes, p_values = np.arange(15) % 5, []
    for seed in range(80):
        data = np.random.default_rng(seed).normal(size=(15, 6))
        data[:, 0] += 100 * classes
        with quietly():
            wilks = Biplot(data).cva(classes).fit_measures().measures_.wilks
        p_values.append(wilks["p_value"].iloc[1])
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
