"""What dropped rows, constant columns and weights do to a fit, against a plainer route."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, BiplotWarning
from biplotpy._linalg.linear import whitening
from tests.cases import CELLS, CLASSES, COUNTS, LEVELS, NUMBERS, assert_same, quietly

MATRIX = squareform(pdist(NUMBERS))


def test_a_dropped_row_leaves_a_ready_matrix_too():
    with pytest.warns(BiplotWarning, match="Dropped 1"):
        bp = Biplot(NUMBERS, CLASSES.mask(CLASSES.index == "r07")).pco(dissimilarity=MATRIX)
    assert_same(bp.scores_, Biplot(NUMBERS.drop("r07")).pco().scores_)


def test_rounding_in_a_ready_matrix_is_averaged_and_slight_distortion_is_reported():
    skew = 1e-5 * (np.tri(48) - np.tri(48).T)
    bp = Biplot(NUMBERS)
    assert_same(bp.pco(dissimilarity=MATRIX + skew).scores_, bp.pco().scores_)
    with pytest.warns(BiplotWarning, match="not Euclidean"):
        bp.pco(dissimilarity=MATRIX**1.005)


@pytest.mark.parametrize(
    ("flat", "settings", "method"),
    [
        ([3, None] * 24, {}, lambda bp: bp.pco("cosine")),
        (3, {"scaled": True}, lambda bp: bp.pco("cosine")),
        (3, {"scaled": True, "center": False}, Biplot.pca),
    ],
    ids=["gaps", "scaled distance", "scaled pca"],
)
@pytest.mark.filterwarnings("ignore:The distance is not Euclidean")
def test_a_constant_that_cannot_count_is_left_out_aloud(flat, settings, method):
    with pytest.warns(BiplotWarning, match="constant column: 'flat'"):
        bp = method(Biplot(NUMBERS.assign(flat=flat), **settings))
    with quietly():
        assert_same(bp.scores_, method(Biplot(NUMBERS, **settings)).scores_)


def test_the_groups_of_a_table_are_averaged_by_mass():
    bp, masses = Biplot(COUNTS, groups=CLASSES).ca("classical"), COUNTS.sum(axis=1)
    sums = bp.scores_.mul(masses, axis=0).groupby(CLASSES).sum()
    assert_same(bp.mean_scores_, sums.div(masses.groupby(CLASSES).sum(), axis=0))


def test_sample_predictivity_of_weighted_mca_is_that_of_repeated_rows():
    weights = np.arange(48) % 5 + 1
    weighted, repeated = (
        bp.fit_measures().measures_.sample_predictivity
        for bp in (
            Biplot(LEVELS).mca(weights),
            Biplot(LEVELS.loc[LEVELS.index.repeat(weights)]).mca(),
        )
    )
    assert_same(np.repeat(weighted, weights), repeated)


def test_whitening_follows_the_weights():
    points, weights = NUMBERS.to_numpy()[:, :2], np.arange(48) ** 2 + 1
    center, forward, _ = whitening(points, weights)
    covariance = np.cov(np.repeat((points - center) @ forward, weights, axis=0).T)
    assert_same(covariance / covariance[0, 0], np.eye(2))


def test_new_variables_meet_their_cells_after_rows_were_dropped():
    cells = CELLS.assign(Freq=CELLS["Freq"].mask(np.arange(32) == 2))
    tag = pd.Series(np.arange(32) % 3, cells.index, name="tag").astype("category")
    with pytest.warns(BiplotWarning, match="Dropped 1"):
        actual = Biplot(cells).three_way("Freq").interpolate(new_variables=tag)
    right = (
        Biplot(cells.dropna()).three_way("Freq").interpolate(new_variables=tag.drop(cells.index[2]))
    )
    assert_same(actual.category_scores_.loc["tag"], right.category_scores_.loc["tag"])
