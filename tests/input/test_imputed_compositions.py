"""Under a transformation of whole rows, imputation sees only each row's proportions."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot
from tests.cases import IRIS, assert_same, quietly

KINDS = ["relative", "hellinger", "clr"]
_generator = np.random.default_rng(0)
_logs = _generator.normal(size=(70, 2)) @ _generator.normal(size=(2, 7)) / 2
PARTS = pd.DataFrame(np.exp(_logs + 0.05 * _generator.normal(size=_logs.shape)))
HIDDEN = _generator.random(PARTS.shape) < 0.1
DEPTHS = np.exp(3 * _generator.normal(size=(70, 1)))


def shares(table):
    return table.div(table.sum(axis=1), axis=0)


def imputing(data, kind, **settings):
    return Biplot(data, transformation=kind, missing="impute", **settings).pca()


@pytest.mark.parametrize("kind", KINDS)
def test_the_totals_of_the_rows_do_not_matter(kind):
    gappy = PARTS.mask(HIDDEN)
    even, deep = imputing(gappy, kind, scaled=True), imputing(gappy * DEPTHS, kind, scaled=True)
    assert_same(shares(deep.imputed_), shares(even.imputed_), 1e-6)
    assert_same(deep.transform(gappy[::-1] * 1e6), even.scores_[::-1], 1e-6)
    assert_same(deep.imputed_.mask(HIDDEN, 0), (gappy * DEPTHS).fillna(0), 0)
    backwards = imputing(gappy.iloc[::-1, ::-1], kind).imputed_
    assert_same(backwards.iloc[::-1, ::-1], even.imputed_, 1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("data", [PARTS, IRIS.iloc[::2, :4]], ids=["simulated", "iris"])
def test_hidden_shares_are_recovered_far_better_than_by_their_means(data, kind):
    generator, truth = np.random.default_rng(1), shares(data)
    hidden = generator.integers(0, 2 * data.shape[1], (len(data), 1)) == np.arange(data.shape[1])
    counts = data * generator.lognormal(0, 2, (len(data), 1))
    errors = shares(imputing(counts.mask(hidden), kind).imputed_) - truth
    by_means = truth.mean() - truth
    assert np.linalg.norm(errors.values[hidden]) < 0.5 * np.linalg.norm(by_means.values[hidden])


def test_sparse_counts_two_parts_and_a_row_of_one_part_are_filled():
    generator = np.random.default_rng(2)
    counts = pd.DataFrame(generator.poisson(0.7, (15, 30)).astype(float)).assign(absent=0.0)
    counts = counts.mask(generator.random(counts.shape) < 0.1)
    counts.iloc[0] = [4] + [np.nan] * 30
    with quietly():
        filled = imputing(counts, "hellinger").imputed_
        pair = imputing(pd.DataFrame({"a": [1, 2, 4, 30], "b": [4, 4, 4, np.nan]}), "clr").imputed_
    assert (filled >= 0).all(axis=None)
    assert filled["absent"].max() < 1e-12
    assert shares(filled).iloc[0].max() < 0.5
    assert pair.loc[3, "b"] == pytest.approx(60, rel=1e-3)  # The geometric mean of b / a is 2.
