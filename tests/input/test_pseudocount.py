"""pseudocount=, against logarithms that are taken by hand."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import quietly

DUNE = datasets.dune()


def by_hand(transformation):
    logs = np.log(DUNE + 0.5)
    return logs.sub(logs.mean(axis=1), axis=0) if transformation == "clr" else logs


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("transformation", ["log", "clr"])
def test_the_refusal_of_zeros_names_it_and_it_works(transformation, scaled):
    with pytest.raises(BiplotError, match="pseudocount="):
        Biplot(DUNE, transformation=transformation).pca()
    bp = Biplot(DUNE, scaled=scaled, transformation=transformation, pseudocount=0.5).pca().rotate(9)
    expected = Biplot(by_hand(transformation), scaled=scaled).pca().rotate(9)
    assert bp.scores_.to_numpy() == pytest.approx(expected.scores_.to_numpy())
    assert bp.transform(DUNE[:3]).to_numpy() == pytest.approx(bp.scores_[:3].to_numpy())
    assert "after adding 0.5" in bp.summary().methods


def test_predictions_have_it_taken_off_again():
    bp = Biplot(DUNE, transformation="log", pseudocount=0.5).pca()
    expected = np.exp(Biplot(by_hand("log")).pca().predict()) - 0.5
    assert bp.predict().to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("transformation", ["log", "clr"])
def test_imputation_is_that_of_the_shifted_counts_but_never_below_zero(transformation):
    gaps = DUNE.mask(np.random.default_rng(0).random(DUNE.shape) < 0.03)
    options = {"transformation": transformation, "missing": "impute"}
    with quietly():
        bp, shifted = (
            Biplot(gaps, pseudocount=0.5, **options).pca(),
            Biplot(gaps + 0.5, **options).pca(),
        )
    expected = (shifted.imputed_ - 0.5).clip(lower=0)
    assert bp.imputed_.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9)


@pytest.mark.parametrize("transformation", [None, "sqrt", "hellinger"])
def test_it_is_refused_where_it_would_do_nothing(transformation):
    with pytest.raises(BiplotError, match="leave pseudocount out"):
        Biplot(DUNE, transformation=transformation, pseudocount=1)


def test_one_that_swamps_proportions_is_warned_of_and_the_remedy_works():
    shares = DUNE.div(DUNE.sum(axis=1), axis=0)
    with pytest.warns(BiplotWarning, match="half of the smallest"):
        Biplot(shares, transformation="clr", pseudocount=0.5).pca()
    half = shares[shares > 0].min(axis=None) / 2
    assert len(Biplot(shares, transformation="clr", pseudocount=half).pca().scores_) == 20
