"""Whole weights count observations. Where that flatters a result, a warning says so."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import (
    CELLS,
    REGION,
    STATES,
    assert_same,
    fit,
    quietly,
    summary_text,
    with_warnings,
)

POPULATION, MEASURES = STATES["Population"], STATES.drop(columns="Population")
_generator = np.random.default_rng(0)
NOISE = pd.DataFrame(_generator.normal(size=(40, 30)))
SIDES = _generator.permutation(np.repeat(["a", "b"], 20))


@pytest.mark.parametrize("settings", [{"scaled": True}, {"transformation": "sqrt"}])
def test_leaving_out_whole_rows_is_refitting_without_them(settings):
    def fitted(rows):
        return Biplot(MEASURES.loc[rows], REGION[rows], **settings).pca(weights=POPULATION[rows])

    refits = pd.concat(
        fitted(STATES.index.drop(state)).predict_class(MEASURES.loc[[state]])
        for state in STATES.index
    )
    is_wrong = refits.astype(str) != REGION.astype(str)
    bp = fitted(STATES.index).rotate(20).classify(whole_rows=True)
    assert bp.assigned_["left_out"].tolist() == refits.tolist()
    assert_same(bp.error_rates_["leave_one_out"], np.average(is_wrong, weights=POPULATION))
    table = str(bp.summary()).split("\nClasses\n")[1].splitlines()[1:5]
    for line, (region, states) in zip(table, is_wrong.groupby(REGION, observed=True)):
        assert line.strip().startswith(region)
        assert line.endswith(f" {np.average(states, weights=POPULATION[states.index]):.0%}")


def test_both_errors_of_the_states_are_in_the_warning_and_the_summary():
    bp = Biplot(MEASURES, REGION, scaled=True).pca(weights=POPULATION)
    counted, said = with_warnings(bp.classify)
    whole = bp.classify(whole_rows=True).error_rates_["leave_one_out"]
    single = counted.error_rates_["leave_one_out"]
    assert whole > single + 0.25
    assert f"{single:.1%}, and {whole:.1%} with whole rows left out" in said
    assert summary_text(counted).count(said) == 1


@pytest.mark.parametrize("most", [9, 3_000])
def test_noise_with_whole_weights_does_not_differ_in_silence(most):
    weights = np.random.default_rng(1).integers(most // 3, most, 40)
    counted, weighed = (
        Biplot(NOISE, SIDES).pca(weights=w) for w in (weights, weights / weights.sum())
    )
    with pytest.warns(BiplotWarning, match="whole_rows=True"):
        counted.classify()
    assert counted.classify(whole_rows=True).error_rates_["leave_one_out"] > 0.35
    with pytest.warns(BiplotWarning, match="permutation test takes the 40 rows.*by their sum"):
        counted.permutation_test(99)
    with quietly():
        assert weighed.permutation_test(99).permutation_["p_value"].iloc[0] > 0.05


def test_large_weights_are_named_by_every_result_that_counts_them():
    bp = Biplot(NOISE.iloc[:, :5], SIDES).pca(weights=np.arange(40) + 500)
    for name, call in {
        "dispersion test": lambda: bp.dispersion_test(19),
        "confidence ellipses": lambda: bp.ellipses(of="mean"),
        r"outliers\(\)": bp.outliers,
    }.items():
        with pytest.warns(BiplotWarning, match=f"{name} takes the 40 rows as 20,780"):
            call()
    with pytest.warns(BiplotWarning, match="whole_rows=True"):
        Biplot(NOISE > 0, SIDES).mca(np.arange(40) + 500).classify()


def test_the_counts_of_a_table_are_not_doubted():
    Biplot(CELLS.assign(Freq=100 * CELLS["Freq"])).three_way("Freq").ellipses(of="mean")
    bp = Biplot(CELLS, "Sex").mca("Freq").classify().permutation_test(19)
    assert "with whole rows left out" in summary_text(bp)


def test_given_posteriors_have_no_rows_to_leave_out():
    with pytest.raises(BiplotError, match="Leave whole_rows out"):
        fit("classification").classify(whole_rows=True)
