"""CA, CatPCA, MCA and homogeneity analysis."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CARS,
    COUNTS,
    FARMS,
    HAIR_EYE,
    IRIS,
    MIXED,
    SCALED,
    STATES,
    assert_same,
    assert_same_up_to_sign,
)

VARIANTS = ["principal", "standard", "symmetric", "classical"]


@pytest.mark.parametrize("variant", VARIANTS[:3])
@pytest.mark.parametrize("scaling", [False, True])
def test_ca_rows_times_columns_are_the_pearson_residuals(variant, scaling):
    shares = HAIR_EYE / HAIR_EYE.sum().sum()
    expected = np.outer(shares.sum(axis=1), shares.sum())
    bp = Biplot(HAIR_EYE).ca(variant, lambda_scaling=scaling, dims=3)
    assert_same(bp.scores_ @ bp.column_scores_.T, (shares - expected) / np.sqrt(expected))
    assert_same(bp.predict(), HAIR_EYE)


@pytest.mark.parametrize("variant", VARIANTS)
def test_lambda_scaling_evens_the_spreads_and_fitted_rows_and_columns_land_on_themselves(variant):
    bp = Biplot(COUNTS).ca(variant, lambda_scaling=True).rotate(20)
    assert_same((bp.scores_**2).sum(axis=1).mean(), (bp.column_scores_**2).sum(axis=1).mean())
    assert_same(bp.transform(COUNTS), bp.scores_)
    added = bp.interpolate(new_variables=COUNTS["b"].rename("again")).column_scores_
    assert_same(added.loc["again"], added.loc["b"])


def test_classical_ca_shows_chi_squared_distances():
    profiles = HAIR_EYE.div(HAIR_EYE.sum(axis=1), axis=0) / np.sqrt(HAIR_EYE.sum() / 592)
    assert_same(pdist(Biplot(HAIR_EYE).ca("classical", dims=3).scores_), pdist(profiles))


def test_ca_refuses_what_is_not_counts():
    with pytest.raises(BiplotError, match="negative.*'Blue'.*'Black'"):
        Biplot(HAIR_EYE.replace(20, -20)).ca()
    with pytest.raises(BiplotError, match="not numbers"):
        Biplot(COUNTS.assign(word=["x", "y"] * 24)).ca()
    with pytest.raises(BiplotError, match="totals"):
        Biplot(pd.crosstab(FARMS["Use"], FARMS["Manag"], margins=True)).ca()
    with pytest.raises(BiplotError, match="scaled"):
        Biplot(HAIR_EYE, scaled=True).ca()


def level_values(bp, variable):
    return bp.category_scores_.loc[variable] @ bp.loadings_.loc[variable]


@pytest.mark.parametrize("dims", [1, 2, 3])
@pytest.mark.parametrize(
    ("data", "ordinal"), [(FARMS, ["Mois", "Manure"]), (CARS, ["cyl", "gear", "carb"])]
)
def test_catpca_loss_never_rises_and_ordinal_values_are_monotone(data, ordinal, dims):
    if data is FARMS and dims == 3:
        data = data.assign(Other=pd.Categorical(np.arange(20) % 3))
    bp = Biplot(data).catpca(ordinal, dims=dims).fit_measures()
    assert np.diff(bp.loss_).max() <= 1e-12
    assert bp.loss_.iloc[-1] == pytest.approx(1 - bp.measures_.quality)
    for name in ordinal:
        assert np.diff(level_values(bp, name)).min() >= -1e-12


def test_catpca_is_pca_of_its_quantified_variables_and_beats_the_plain_codes():
    bp = Biplot(MIXED).catpca().fit_measures()
    quantified = MIXED.assign(**{n: MIXED[n].map(level_values(bp, n)) for n in "uv"})
    assert_same(quantified[["u", "v"]].std(), [1, 1])
    assert_same(bp.scores_, Biplot(quantified, scaled=True).pca().scores_)
    codes = MIXED.assign(**{n: MIXED[n].astype("category").cat.codes for n in "uv"})
    assert bp.measures_.quality > Biplot(codes, scaled=True).fit_measures().measures_.quality
    read = (bp.scores_ @ bp.loadings_.loc["u"]).to_numpy()[:, None]
    nearest = np.abs(read - level_values(bp, "u").to_numpy()).argmin(axis=1)
    assert bp.predict()["u"].cat.codes.tolist() == nearest.tolist()


def test_catpca_of_numbers_is_pca():
    assert_same(Biplot(STATES).catpca().scores_, SCALED.pca().scores_)
    assert_same(Biplot(STATES).catpca().predict(), SCALED.pca().predict())


def test_ordered_categoricals_are_ordinal_by_default_and_text_is_queried():
    ordered = FARMS.assign(Mois=FARMS["Mois"].cat.as_ordered())
    assert_same(Biplot(ordered).catpca().scores_, Biplot(FARMS).catpca("Mois").scores_)
    with pytest.warns(BiplotWarning, match="alphabetical"):
        Biplot(MIXED).catpca("u")


def test_mca_is_ca_of_the_indicator_matrix():
    ca, mca = (Biplot(pd.get_dummies(FARMS, dtype=float)).ca("classical"), Biplot(FARMS).mca())
    assert_same(mca.scores_, ca.scores_)
    assert_same(mca.category_scores_, ca.column_scores_)
    assert_same(
        mca.fit_measures().measures_.sample_predictivity,
        ca.fit_measures().measures_.row_predictivity,
    )


@pytest.mark.parametrize("method", ["mca", "homogeneity"])
def test_a_weight_of_two_acts_as_two_rows(method):
    weights = np.arange(20) % 3 + 1
    weighted = getattr(Biplot(FARMS.assign(n=weights)), method)("n").fit_measures()
    repeated = getattr(Biplot(FARMS.loc[FARMS.index.repeat(weights)]), method)().fit_measures()
    assert_same_up_to_sign(weighted.category_scores_, repeated.category_scores_)
    assert_same(weighted.measures_.discrimination, repeated.measures_.discrimination)


def test_homogeneity_is_orthonormal_with_levels_at_centroids_and_the_regions_of_mca():
    bp = Biplot(FARMS).homogeneity().fit_measures()
    assert_same(bp.scores_.T @ bp.scores_, np.eye(2))
    assert_same(
        bp.category_scores_.loc["Use"], bp.scores_.groupby(FARMS["Use"], observed=True).mean()
    )
    assert_same(bp.measures_.discrimination.mean(), bp.eigenvalues_.iloc[:2])
    assert bp.predict().equals(Biplot(FARMS).mca().predict())
    assert bp.predict().equals(Biplot(FARMS).pco(cat_distance="chi2").predict())


@pytest.mark.parametrize("method", ["mca", "homogeneity", "voronoi"])
def test_continuous_and_identifying_columns_are_refused(method):
    with pytest.raises(BiplotError, match=r"'Sepal.Length' looks continuous"):
        getattr(Biplot(IRIS), method)()
    with pytest.raises(BiplotError, match="'owner' looks like an identifier"):
        getattr(Biplot(FARMS.assign(owner=[f"farm {n}" for n in range(20)])), method)()
