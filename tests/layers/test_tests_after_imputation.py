"""After imputation a p-value holds its level, or a warning names the test."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotWarning
from tests.cases import quietly, summary_text, with_warnings

HALVES = np.repeat(["a", "b"], 30)


def noise(seed, shares=(0.3, 0), columns=6):
    """Two equal classes, with these shares of gaps."""
    generator = np.random.default_rng(seed)
    data = pd.DataFrame(generator.normal(size=(60, columns)))
    return data.mask(generator.random(data.shape) < np.repeat(shares, 30)[:, None])


def imputing(data, classes=HALVES):
    return Biplot(data, classes, missing="impute")


CALLS = {
    "the dispersion test": lambda bp: bp.pca().dispersion_test(19),
    "the permutation test": lambda bp: bp.pco("gower").permutation_test(19),
    "Wilks' test": lambda bp: bp.cva().fit_measures(),
    "the confidence ellipses": lambda bp: bp.pca().ellipses(of="mean"),
    "typicality": lambda bp: bp.pco("gower").interpolate(noise(9, (0, 0))).typicality(),
}


@pytest.mark.parametrize("name", CALLS)
def test_gaps_in_one_class_are_named_with_the_test_and_a_few_random_ones_are_not(name):
    bp, said = with_warnings(lambda: CALLS[name](imputing(noise(0))))
    assert f"{name} may be too small" in said or f"{name} are too small" in said
    assert said[-120:] in summary_text(bp)
    assert (
        "too small" not in with_warnings(lambda: CALLS[name](imputing(noise(1, (0.02, 0.02)))))[1]
    )


def test_gaps_that_become_a_level_are_named_too():
    generator = np.random.default_rng(0)
    answers = pd.DataFrame(generator.choice(list("xy"), (60, 3)), columns=list("uvw"))
    answers.loc[:14, ["u", "v"]] = None
    with pytest.warns(BiplotWarning, match="a lacks the most.*permutation test"):
        imputing(answers).mca().permutation_test(19)
    with pytest.warns(
        BiplotWarning, match="'u', 'v' are associated with another variable.*interactions"
    ):
        imputing(answers, None).three_way()


def test_random_gaps_do_not_make_outer_classes_wider_in_silence():
    classes, rejected, silent, of_complete_rows = np.arange(60) % 3, 0, 0, 0
    for seed in range(12):
        data = noise(seed, (0.12, 0.12), 4).fillna({3: 0.0})
        data[0] += 30 * classes
        with quietly():
            fitted = imputing(data, classes).pca()
        bp, said = with_warnings(partial(fitted.dispersion_test, 99))
        rejected += (is_rejected := bp.dispersion_["p_value"].iloc[0] <= 0.05)
        silent += is_rejected and "dispersion test" not in said
        with quietly():
            remedied = Biplot(data, classes).pca().dispersion_test(99)
        of_complete_rows += remedied.dispersion_["p_value"].iloc[0] <= 0.05
    assert rejected >= 4
    assert silent <= of_complete_rows <= 2


def test_a_true_difference_in_spread_needs_no_warning():
    data = noise(1, (0.03, 0.03)).mul(np.repeat([1, 3], 30), axis=0)
    assert imputing(data).pca().dispersion_test(99).dispersion_["p_value"].iloc[0] == 0.01


@pytest.mark.slow
@pytest.mark.parametrize("scaled", [False, True])
def test_complete_rows_are_outliers_at_about_the_level_beside_gappy_ones(scaled):
    rates = []
    for seed in range(12):
        data, new = noise(seed, (0.4, 0)), np.random.default_rng(99).normal(size=(200, 6))
        with quietly():
            bp = Biplot(data, missing="impute", scaled=scaled).pca().interpolate(new).outliers()
        is_flagged = bp.outliers_[["t2_p", "q_p"]].to_numpy() <= 0.05
        rates.append([is_flagged[30:60].mean(axis=0), is_flagged[60:].mean(axis=0)])
    assert 0.02 < np.mean(rates, axis=0).min() <= np.mean(rates, axis=0).max() < 0.08


def test_outliers_says_when_too_few_rows_are_complete():
    data = noise(0, (0, 0))
    data = data.mask(np.append(np.arange(50) % 2, [-1] * 10)[:, None] == np.arange(6))
    with pytest.warns(BiplotWarning, match=r"Only 10 .* outliers\(\) gives p-values"):
        imputing(data).pca().outliers()
    imputing(data.drop(columns=0)).pca().outliers()


def test_typicality_names_the_new_rows_whose_gaps_were_filled():
    scores = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (60, 4)))
    new = scores[:2].mask(np.eye(2, 4, 3, dtype=bool)).set_axis(["gappy", "whole"])
    bp, said = with_warnings(imputing(scores).pco("gower").interpolate(new).typicality)
    assert bp.typicality_["p_value"].le(0.05).tolist() == [True, False]
    assert "typicality may be too small for a new row that has one. Check 'gappy'." in said
