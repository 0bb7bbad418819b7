"""The dimension test, measures and outliers in more than three dimensions, and their charts."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.mixins.output import _scene
from biplotpy.estimators import CVA, PCO
from tests.cases import (
    CELLS,
    COUNTS,
    DIVISION,
    HAIR_EYE,
    IRIS,
    NUMBERS,
    ORDINATIONS,
    SCALED,
    STATES,
    assert_more_permutations_extend_fewer,
    assert_same,
    assert_same_up_to_sign,
    fit,
    is_significant,
    quietly,
    slow,
    summary_text,
)

STANDARD = (STATES - STATES.mean()) / STATES.std()


def planted(generator, count, rows=100, columns=20):
    directions = np.linalg.qr(generator.normal(size=(columns, columns))).Q[:count]
    return (
        generator.normal(size=(rows, columns))
        + 4 * generator.normal(size=(rows, count)) @ directions
    )


def n_found(bp, n=39):
    with quietly():
        p_values = bp.dimension_test(n).dimension_tests_["p_value"]
    return int((p_values <= 0.05).cumprod().sum())


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_planted_dimensions_are_found(count):
    bp = Biplot(planted(np.random.default_rng(count), count), scaled=True).pca(dims=1)
    assert n_found(bp) == count
    assert f"finds {count} dimension" in summary_text(bp.dimension_test(39))


def test_a_large_fit_is_tested_on_its_first_dimensions():
    with quietly():
        bp = Biplot(planted(np.random.default_rng(0), 2, 3_000, 90)).pca().dimension_test(19)
    assert (bp.dimension_tests_["p_value"] <= 0.05).tolist() == [True] * 2 + [False] * 8
    assert_same(bp.dimension_tests_["share"], bp.explained_["share"][:10])


def test_the_expected_shares_are_those_of_shuffled_columns():
    generator = np.random.default_rng(1)
    shuffled = [PCA().fit(generator.permuted(STANDARD, axis=0)) for _ in range(200)]
    expected = np.mean([model.explained_variance_ratio_ for model in shuffled], axis=0)
    table = SCALED.pca().dimension_test().dimension_tests_
    assert_same(table["expected"], expected, 0.02)
    assert_same(table["share"], SCALED.pca().explained_["share"])


def test_a_plotted_dimension_that_may_be_noise_is_warned_of():
    with pytest.warns(BiplotWarning, match="PC3 does not stand above noise"):
        bp = SCALED.pca(dims=(1, 3)).dimension_test()
    assert "PC3 may be noise" in bp.caption()
    chart = bp.summary().plot()
    assert chart.data["kind"][:3].tolist() == ["Plotted", "Not plotted", "Plotted"]
    assert len(chart.layers) == 3


def test_counts_as_weights_are_shuffled_as_observations():
    cases = CELLS.loc[CELLS.index.repeat(CELLS["Freq"])].drop(columns="Freq")
    with quietly():
        tables = [
            bp.dimension_test(49).dimension_tests_
            for bp in (Biplot(CELLS).mca(weights="Freq"), Biplot(cases).mca())
        ]
    assert_same(*tables)


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_ordination_is_tested_or_says_what_to_use(name):
    remedies = {"cva": "wilks", "aod": "permutation_test", "classification": "permutation_test"}
    remedies |= dict.fromkeys(("pls", "plsda"), "validation_")
    remedies |= dict.fromkeys(("rda", "dbrda", "cca"), 'by="axes"')
    remedies |= dict.fromkeys(("regress", "nmds", "voronoi", "three_way"), "Use pca")
    if name in remedies:
        with pytest.raises(BiplotError, match=remedies[name]):
            fit(name).dimension_test()
        return
    with quietly():
        table = fit(name).dimension_test(3).dimension_tests_
    assert table["expected"].sum() == pytest.approx(1)


def test_ready_distances_cannot_be_shuffled():
    with pytest.raises(BiplotError, match="ready distances"):
        Biplot(NUMBERS).pco(dissimilarity=pdist(NUMBERS)).dimension_test()


def noise_of_counts(generator):
    totals = np.exp(generator.normal(0, 0.7, (40, 1)))
    return Biplot(generator.poisson(totals * generator.uniform(2, 20, 8))).ca()


NOISE = {
    "scaled": lambda generator: Biplot(generator.normal(size=(40, 8)), scaled=True).pca(),
    "unequal": lambda generator: Biplot(generator.exponential(size=(40, 8)) * range(1, 9)).pca(),
    "clr": lambda generator: Biplot(generator.lognormal(size=(40, 8)), transformation="clr").pca(),
    "shares": lambda generator: Biplot(
        generator.dirichlet(np.arange(1, 9), 40), transformation="clr"
    ).pca(),
    "counts": noise_of_counts,
    "levels": lambda generator: Biplot(generator.integers(3, size=(40, 5))).mca(),
}


@slow
@pytest.mark.parametrize("kind", NOISE)
def test_noise_has_no_dimension(kind):
    generator = np.random.default_rng(0)

    def p_value(bp, n):
        return bp.dimension_test(n).dimension_tests_["p_value"].iloc[0]

    with quietly():
        tests = [partial(p_value, NOISE[kind](generator)) for _ in range(100)]
        assert np.mean([is_significant(test) for test in tests]) <= 0.1
        assert_more_permutations_extend_fewer(next(test for test in tests if test(3) == 0.5))


def test_the_measures_of_many_dimensions_leave_the_figure_alone():
    plain = SCALED.pca().rotate(30)
    bp, model = plain.fit_measures(dims=5), PCA(5).fit(STANDARD)
    assert bp.measures_.quality == pytest.approx(model.explained_variance_ratio_.sum())
    assert_same(bp.measures_.contributions, model.components_.T**2)
    residuals = STANDARD - model.inverse_transform(model.transform(STANDARD))
    assert_same(bp.measures_.axis_predictivity, 1 - residuals.var().to_numpy())
    assert_same(bp.summary().tables["axis_predictivity"].iloc[:, 0], bp.measures_.axis_predictivity)
    assert "for the first 5 dimensions, before any rotation" in summary_text(bp)
    marks = [
        _scene(each.samples(color_by="sample_cos2")._state, 1.1, None, None, False, False).marks
        for each in (bp, plain)
    ]
    assert marks[0].equals(marks[1])
    with pytest.raises(BiplotError, match="at most dims=8"):
        plain.fit_measures(dims=9)


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_ordination_measures_its_leading_dimensions_or_says_why_not(name):
    if name in ("catpca", "voronoi", "nmds"):
        with pytest.raises(BiplotError, match="changes with the number of dimensions"):
            fit(name).fit_measures(dims=3)
        return
    bp, expected = fit(name, dims=1).fit_measures(dims=3), fit(name, dims=3).fit_measures()
    for measure in dir(expected.measures_):
        assert_same(*(np.nan_to_num(getattr(each.measures_, measure)) for each in (bp, expected)))
    assert "first 3 dimensions" in summary_text(bp)


@pytest.mark.parametrize("correlation", [False, True])
def test_outliers_in_many_dimensions_and_the_part_of_each_variable(correlation):
    new = STATES[:2] * [1, 1, 1, 1, 1, 1, 1, 4]
    bp = (
        SCALED.pca(correlation).rotate(20).interpolate(new.rename(index=str.upper)).outliers(dims=5)
    )
    model, rows = PCA(5).fit(STANDARD), (pd.concat([STATES, new]) - STATES.mean()) / STATES.std()
    scores = model.transform(rows)
    residuals = rows - model.inverse_transform(scores)
    assert_same(bp.outliers_["t2"], (scores**2 / model.explained_variance_).sum(axis=1))
    assert_same(bp.outliers_["q"], (residuals**2).sum(axis=1))
    parts = bp.summary().tables["outlier_contributions"]
    for statistic in ("t2", "q"):
        totals = parts.loc[statistic].sum(axis=1)
        assert_same(totals, bp.outliers_.loc[totals.index, statistic])
    assert_same(parts.loc[("q", "Alaska")], residuals.iloc[1] ** 2)
    assert "ALASKA T²: Area high" in summary_text(bp)
    assert "the first 5 components" in bp.summary().plot().labels.x


def test_the_estimators_give_many_dimensions():
    model = PCO(dims=5, scaled=True).fit(STATES)
    assert_same_up_to_sign(model.transform(STATES), PCA(5).fit_transform(STANDARD))
    assert list(model.get_feature_names_out())[-1] == "PCo5" and model.biplot_.scores_.shape[1] == 2
    ours = CVA(dims=6).fit_transform(STATES, DIVISION)
    theirs = LinearDiscriminantAnalysis(n_components=6).fit_transform(STATES, DIVISION)
    assert_same_up_to_sign(ours / ours.std(axis=0), theirs / theirs.std(axis=0))


def test_the_charts_show_the_tables():
    bp = SCALED.pca().fit_measures(dims=4)
    summary = bp.summary()
    assert_same(summary.plot("scree").data["share"], 100 * bp.explained_["share"])
    bars = summary.plot("contributions").data.query("panel == 'PC4'")
    expected = bp.measures_.contributions["PC4"].sort_values(ascending=False)
    assert bars["label"].tolist() == list(expected.index)
    assert_same(bars["share"], 100 * expected)
    curves = summary.plot("loadings").data.pivot(
        index="place", columns="dimension", values="loading"
    )
    assert_same_up_to_sign(curves, PCA(4).fit(STANDARD).components_.T)


# For each chart: the cause of its refusal, and the ordinations that refuse it.
CHARTS = {
    "scree": ("no eigenvalues", "nmds regress voronoi"),
    "contributions": ("do not split", "aod cva classification nmds pco regress voronoi dbrda"),
    "loadings": ("two numeric variables", "homogeneity mca three_way voronoi"),
}


@pytest.mark.parametrize("chart", CHARTS)
@pytest.mark.parametrize("name", ORDINATIONS)
@slow
def test_each_chart_is_drawn_or_refused(name, chart):
    summary, (cause, refusing) = fit(name).summary(), CHARTS[chart]
    if name in refusing.split():
        with pytest.raises(BiplotError, match=cause):
            summary.plot(chart)
    else:
        assert summary.plot(chart).draw().axes


def test_wavelengths_in_the_names_are_the_scale_of_the_loadings():
    spectra = COUNTS.set_axis([f"{length} nm" for length in (900, 902.5, 910, 1000, 1100)], axis=1)
    chart = Biplot(spectra).pca().summary().plot("loadings")
    assert chart.data["place"][:5].tolist() == [900, 902.5, 910, 1000, 1100]
    assert chart.labels.x == "Variable (nm)"


def test_the_arrows_of_the_covariance_biplot_are_covariances():
    def tips(bp):
        labels = _scene(bp._state, 1.1, None, None, False, False).labels
        return labels.query("role == 'arrow'")[["x", "y"]].to_numpy()

    bp = Biplot(COUNTS, transformation="clr").pca(correlation=True)
    ratios = np.log(COUNTS).sub(np.log(COUNTS).mean(axis=1), axis=0)
    covariances = ratios.join(bp.scores_).cov().iloc[:5, 5:]
    assert_same(tips(bp.arrows(standardized=False, scale=1)), covariances)
    assert_same(tips(bp.arrows(scale=1)), covariances.div(ratios.std(), axis=0))
    plain = Biplot(NUMBERS).pca()
    assert_same(
        tips(plain.arrows(standardized=True, scale=1)), plain.loadings_.div(NUMBERS.std(), axis=0)
    )


def test_the_warning_says_when_the_test_is_known_to_be_too_cautious():
    with pytest.warns(BiplotWarning, match="If the rows are categories"):
        Biplot(HAIR_EYE).ca().dimension_test(19)
    with pytest.warns(BiplotWarning, match="the first dimension explains 73%"):
        Biplot(IRIS, "Species", scaled=True).pca().dimension_test(19)
