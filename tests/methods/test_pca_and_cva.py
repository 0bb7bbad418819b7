"""PCA and CVA, against scikit-learn and their definitions."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import eigh
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    DIVISION,
    IRIS,
    NUMBERS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    assert_same_up_to_sign,
)


@pytest.mark.parametrize("shape", [(40_000, 6), (15, 300)])
def test_pca_is_scikit_learns_on_tall_and_wide_data(shape):
    data = np.random.default_rng(0).normal(size=shape) * np.linspace(1, 3, shape[1])
    model, bp = PCA(3, svd_solver="full").fit(data), Biplot(data).pca(dims=3)
    assert_same_up_to_sign(bp.scores_, model.transform(data))
    assert_same(bp.eigenvalues_.iloc[:3], model.explained_variance_)
    assert_same(bp.predict(), model.inverse_transform(model.transform(data)))


def test_uncentred_pca_is_the_plain_svd():
    left, singular, right = np.linalg.svd(NUMBERS, full_matrices=False)
    bp = Biplot(NUMBERS, center=False).pca()
    assert_same(bp.predict(), left[:, :2] * singular[:2] @ right[:2])


def test_correlation_biplot_has_unit_variance_and_correlations_as_loadings():
    bp = SCALED.pca(correlation=True)
    assert_same(bp.scores_.std(), [1, 1])
    assert_same(bp.loadings_["PC1"] / STATES.std(), STATES.corrwith(bp.scores_["PC1"]))


def test_farthest_sample_is_on_the_positive_side():
    for bp in (SCALED.pca(dims=3), SCALED.cva(DIVISION, dims=3), SCALED.aod(REGION, dims=3)):
        assert (bp.scores_.max() > -bp.scores_.min()).all()


def test_cva_is_linear_discriminant_analysis():
    model = LinearDiscriminantAnalysis().fit(STATES, DIVISION)
    expected = model.transform(STATES)[:, [0, 2, 3]]
    scores = Biplot(STATES).cva(DIVISION, dims=(1, 3, 4)).scores_
    assert list(scores) == ["CV1", "CV3", "CV4"]
    assert_same_up_to_sign(scores / scores.std(), expected / expected.std(axis=0, ddof=1))


def test_cva_with_many_classes_whitens_the_within_class_spread():
    classes = np.arange(50) % 20
    scores = Biplot(STATES).cva(classes).scores_
    within = scores - scores.groupby(classes).transform("mean")
    assert_same(within.T @ within, np.eye(2))


def test_shrinkage_solves_its_eigenproblem_with_more_variables_than_rows():
    generator = np.random.default_rng(0)
    data, classes = pd.DataFrame(generator.normal(size=(18, 40))), np.arange(18) % 3
    means = data.groupby(classes).transform("mean")
    within = ((data - means).T @ (data - means)).to_numpy()
    between = (means - data.mean()).T @ (means - data.mean())
    values, vectors = eigh(between, 0.7 * within + 0.3 * np.diag(within.diagonal()))
    with pytest.warns(BiplotWarning, match="overfits"):
        bp = Biplot(data).cva(classes, shrinkage=0.3)
    assert_same(bp.eigenvalues_, values[:-3:-1])
    assert_same_up_to_sign(bp.scores_, (data - data.mean()) @ vectors[:, :-3:-1])


@pytest.mark.parametrize("settings", [{}, {"shrinkage": 0.4}, {"weighting": "unweighted"}])
def test_reconstruction_error_is_that_of_the_readings(settings):
    bp = SCALED.cva(DIVISION, **settings).fit_measures()
    missed = ((bp.predict() - STATES) / STATES.std()) ** 2
    assert_same(bp.measures_.reconstruction_error, missed.sum().sum() / (49 * 8))


def test_third_dimension_for_three_classes_lowers_the_reconstruction_error():
    two, three = (Biplot(IRIS).cva("Species", dims=d).fit_measures().measures_ for d in (2, 3))
    assert three.reconstruction_error < two.reconstruction_error
    assert three.quality == pytest.approx(1)


def test_leave_one_out_equals_refitting():
    wrong = 0
    for state in STATES.index:
        rest = STATES.drop(state)
        bp = Biplot(rest).cva(REGION.drop(state), dims=3)
        offsets = bp.mean_scores_ - bp.transform(STATES.loc[[state]]).iloc[0]
        wrong += (offsets**2).sum(axis=1).idxmin() != REGION[state]
    rates = Biplot(STATES).cva(REGION).classify().error_rates_
    assert rates["leave_one_out"] == pytest.approx(wrong / 50)


def test_cva_refuses_what_has_no_answer():
    with pytest.raises(BiplotError, match="two classes"):
        SCALED.cva(REGION, low_dim="bhattacharyya")
    with pytest.raises(BiplotError, match="needs classes"):
        SCALED.cva()
    with pytest.raises(BiplotError, match="same mean"):
        Biplot(pd.concat([NUMBERS, NUMBERS], ignore_index=True)).cva(np.repeat([0, 1], 48))
