"""Numbers that no reference case pins, each against its definition."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import eigh

from biplotpy import Biplot, BiplotWarning
from biplotpy._layers.outlines.density import Density
from tests.cases import (
    CELLS,
    DIVISION,
    FARMS,
    IRIS,
    NUMBERS,
    POSTERIOR,
    SCALED,
    STATES,
    assert_same,
    assert_same_up_to_sign,
)


@pytest.mark.parametrize("unit", [1, 0.1, 7 / 3])
def test_shuffles_that_tie_count_against_the_classes(unit):
    hits, classes = np.array([1] * 5 + [0] * 4 + [1, 1, 0]), np.arange(12) // 6
    generator = np.random.default_rng(0)
    gaps = [abs(2 * hits @ generator.permutation(classes) - 7) for _ in range(199)]
    bp = Biplot(hits[:, None] * unit, classes).pca(dims=1).permutation_test(199)
    assert bp.permutation_["p_value"].iloc[0] == (1 + sum(gap >= 3 for gap in gaps)) / 200


def test_bandwidth_multiplies_scotts_rule():
    bp = Biplot(IRIS[:50]).pca(dims=1).density(bandwidth=2)
    [curve] = bp._state.analysis.result(Density)
    expected = stats.gaussian_kde(bp.scores_["PC1"], 2 * 50**-0.2)(curve.rings[0][:, 0])
    assert_same(curve.heights, expected, 0.01)


@pytest.mark.parametrize("dims", [1, 3])
def test_coverage_of_a_radius_hangs_on_the_dimensions(dims):
    coverage = Biplot(NUMBERS).pca(dims=dims).ellipses(kappa=2).ellipses_["alpha"]
    assert_same(coverage.iloc[0], stats.chi2.cdf(4, dims))


def test_euclidean_hierarchy_of_levels_has_the_inertia_of_their_profiles():
    table = CELLS.pivot(index="Hair", columns=["Eye", "Sex"], values="Freq")
    profiles, masses = table.div(table.sum(axis=1), axis=0), table.sum(axis=1) / 592
    tree = Biplot(CELLS).three_way("Freq").hierarchy(of="Hair", metric="euclidean").hierarchy_
    inertia = masses @ ((profiles - masses @ profiles) ** 2).sum(axis=1)
    assert_same(tree.linkage[:, 2].sum(), inertia)


def test_bhattacharyya_compares_variances_and_not_sums_of_squares():
    data, small = np.random.default_rng(0).normal(size=(330, 3)), np.arange(330) < 30
    data[small] = data[small] * [1, 3, 1] + [4, 0, 0]
    scores = Biplot(data).cva(small, low_dim="bhattacharyya", dims=3).scores_
    rest = scores[["CV2", "CV3"]]
    ratios = eigh(rest[small].cov(), rest[~small].cov(), eigvals_only=True)
    assert_same(rest[small].var() / rest[~small].var(), ratios[::-1])


def test_axes_of_a_weighted_aod_are_the_weighted_regression_of_the_means():
    bp = SCALED.aod(DIVISION, distance="gower", weighted=True)
    points = bp.mean_scores_.loc[DIVISION].to_numpy()
    slopes = np.linalg.lstsq(np.column_stack([points, np.ones(50)]), STATES, rcond=None)[0]
    assert_same(bp.loadings_.T / slopes[:2], np.ones((2, 8)))


def test_classification_is_the_pca_of_log_posteriors_with_zeros_at_half_the_least():
    chances = POSTERIOR.mask(POSTERIOR < 0.02, 0)
    chances = chances.div(chances.sum(axis=1), axis=0)
    logs = np.log(chances.replace(0, chances[chances > 0].min(axis=None) / 2))
    expected = Biplot(logs.sub(logs.mean(axis=1), axis=0)).pca()
    with pytest.warns(BiplotWarning, match="no logarithm"):
        bp = Biplot(NUMBERS).classification(chances)
    assert_same(bp.eigenvalues_, expected.eigenvalues_)
    assert_same_up_to_sign(bp.scores_, expected.scores_)


def test_regression_on_principal_components_has_their_measures():
    expected = SCALED.pca().fit_measures()
    measures = SCALED.regress(expected.scores_).fit_measures().measures_
    assert_same(measures.quality, expected.measures_.quality)
    assert_same(measures.sample_predictivity, expected.measures_.sample_predictivity)


def test_quality_of_a_voronoi_analysis_is_the_share_read_rightly():
    bp = Biplot(FARMS).voronoi(tol=1e-2).fit_measures()
    assert_same(bp.measures_.quality, (bp.predict() == FARMS).mean(axis=None))


def test_weighted_sample_predictivity_is_that_of_repeated_rows():
    rows = CELLS.index.repeat(CELLS["Freq"])
    weighted = Biplot(CELLS).mca("Freq").fit_measures().measures_.sample_predictivity
    repeated = Biplot(CELLS.loc[rows].iloc[:, :3]).mca().fit_measures()
    assert_same(weighted[rows], repeated.measures_.sample_predictivity)
