"""The right behaviour for each fault that docs/from-r.md lists."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotWarning, datasets
from tests.cases import HAIR_EYE, IRIS, REGION, SCALED, STATES, assert_same

CARS = datasets.mtcars()


def test_measures_of_a_correlation_biplot_are_what_the_picture_reads():
    bp = SCALED.pca(correlation=True).fit_measures()
    read = 1 - (bp.predict() - STATES).var() / STATES.var()
    assert_same(bp.measures_.axis_predictivity, read)
    assert round(read["Population"], 3) == 0.333


def test_predictions_survive_rotate():
    assert_same(SCALED.pca().rotate(100).predict(), SCALED.pca().predict())


def test_rotate_to_maxpred():
    loading = SCALED.pca().rotate("maxpred").loadings_.loc["Murder"]
    assert loading.iloc[0] > 0
    assert loading.iloc[1] == pytest.approx(0, abs=1e-12)


def test_fit_measures_of_an_aod():
    measures = SCALED.aod(REGION).fit_measures().measures_
    assert measures.between + measures.within == pytest.approx(49 * 8)


def test_cva_with_missing_rows():
    gappy = STATES.astype(float)
    gappy.iloc[3, 2] = np.nan
    with pytest.warns(BiplotWarning, match="Arkansas"):
        bp = Biplot(gappy).cva(REGION)
    assert_same(bp.scores_, Biplot(gappy.dropna()).cva(REGION).scores_)


def test_cva_in_small_units():
    small = Biplot(IRIS.iloc[:, :4] * 1e-6).cva(IRIS["Species"])
    assert_same(small.scores_, Biplot(IRIS).cva("Species").scores_)


def test_aod_axes_with_unequal_classes():
    bp = Biplot(CARS[["mpg", "disp", "hp", "wt"]]).aod(CARS["cyl"])
    assert round(bp.predict(bp.mean_scores_).loc[4, "disp"], 1) == 105.1


def test_weighted_aod_means_are_the_principal_coordinates_and_the_centroids():
    bp = SCALED.aod(REGION, weighted=True, distance="sqrt_manhattan")
    centroids = bp.scores_.groupby(REGION, observed=True).mean()
    sizes = REGION.value_counts(sort=False).to_numpy()
    assert_same(bp.mean_scores_, centroids)
    assert_same(centroids.T * sizes @ centroids, np.diag(bp.eigenvalues_.iloc[:2]))


def test_two_class_cva_has_quality_one():
    assert SCALED.cva(REGION == "South").fit_measures().measures_.quality == pytest.approx(1)


def test_new_samples_with_columns_in_another_order():
    assert_same(SCALED.pca().transform(STATES.iloc[:, ::-1]), SCALED.pca().scores_)


def test_standard_coordinates_in_ca_are_orthonormal():
    for points in (Biplot(HAIR_EYE).ca().column_scores_, Biplot(HAIR_EYE).ca("standard").scores_):
        assert_same(points.T @ points, np.eye(2))


def test_new_rows_in_ca_are_projected():
    bp = Biplot(HAIR_EYE).ca()
    assert_same(bp.interpolate(HAIR_EYE[:2]).new_scores_, bp.scores_[:2])


def test_confusion_matrix_has_true_classes_in_rows():
    confusion = SCALED.cva(REGION).classify().confusion_
    assert (confusion.index.name, confusion.columns.name) == ("true", "predicted")
    assert confusion.sum(axis=1).tolist() == [9, 16, 12, 13]
