"""PLS and PLS-DA: their numbers, their validation, and what they say of noise."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import LogisticRegression

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.mixins.output import _scene
from tests.cases import (
    CLASSES,
    NUMBERS,
    REGION,
    RESPONSES,
    SCALED,
    STATES,
    assert_more_permutations_extend_fewer,
    assert_same,
    assert_same_up_to_sign,
    is_significant,
    quietly,
    slow,
    summary_text,
    with_warnings,
)

FOLDS = np.arange(48) % 6
INDICATORS = pd.get_dummies(CLASSES).astype(float)
POWERS = {False: 0, True: 1, "pareto": 0.5}
GAPPED = NUMBERS.mask(np.random.default_rng(3).random(NUMBERS.shape) < 0.1)
TWO_CLASSES = np.repeat(["a", "b"], 20)


def noise(seed, rows=40, columns=500):
    return np.random.default_rng(seed).normal(size=(rows, columns))


def peer(values, responses, count, power, response_power=None):
    """Return scikit-learn's model, and a function that predicts in the original units."""
    scale = values.std() ** power
    response_scale = responses.std() ** (power if response_power is None else response_power)
    model = PLSRegression(count, scale=False, tol=1e-24, max_iter=50_000)
    model.fit(values / scale, responses / response_scale)
    return model, lambda new: model.predict(new / scale) * response_scale.to_numpy()


def peer_left_out(responses, count, *powers):
    predicted = np.empty(responses.shape)
    for fold in range(6):
        train = fold != FOLDS
        predict = peer(NUMBERS[train], responses[train], count, *powers)[1]
        predicted[~train] = predict(NUMBERS[~train])
    return predicted


@pytest.mark.parametrize("scaled", POWERS)
@pytest.mark.parametrize("responses", [RESPONSES, RESPONSES[["depth"]]], ids=["two", "one"])
def test_a_regression_agrees_with_scikit_learn(responses, scaled):
    power = POWERS[scaled]
    bp = Biplot(NUMBERS, scaled=scaled).pls(responses, n_components=3, folds=FOLDS).fit_measures()
    model, predict = peer(NUMBERS, responses, 3, power)
    assert_same_up_to_sign(bp.components(3), model.x_scores_, 1e-7)
    assert_same(bp.predict_response(NUMBERS + 1), predict(NUMBERS + 1), 1e-7)
    assert list(bp.predict_response(NUMBERS)) == list(responses)
    # The axes read what a model of the plotted components predicts.
    assert_same(bp.predict()[list(responses)], peer(NUMBERS, responses, 2, power)[1](NUMBERS), 1e-7)
    explained = (model.x_scores_**2).sum(axis=0) * (model.y_loadings_**2).sum(axis=0)
    vip = np.sqrt(5 * model.x_weights_**2 @ explained / explained.sum())
    assert_same(bp.measures_.vip, vip, 1e-7)
    scale = responses.std() ** power
    total = (((responses - responses.mean()) / scale) ** 2).to_numpy().sum()
    assert_same(bp.validation_["r2_y"], explained.cumsum() / total, 1e-7)
    for count in (1, 2, 3):
        residuals = (peer_left_out(responses, count, power) - responses) / scale
        q2 = 1 - (residuals.to_numpy() ** 2).sum() / total
        assert bp.validation_.loc[count, "q2"] == pytest.approx(q2, abs=1e-7)
    assert bp.measures_.q2 == pytest.approx(q2, abs=1e-7)
    assert bp.measures_.quality == pytest.approx(bp.validation_.loc[2, "r2_x"])


@pytest.mark.parametrize("scaled", POWERS)
def test_a_classification_agrees_with_scikit_learn(scaled):
    bp = Biplot(NUMBERS, scaled=scaled).plsda(CLASSES, n_components=3, folds=FOLDS).classify()
    levels, power = INDICATORS.columns, POWERS[scaled]
    fitted = peer(NUMBERS, INDICATORS, 3, power, 0)[1](NUMBERS)
    assert_same(bp.predict_response(NUMBERS), fitted, 1e-7)
    assert bp.predict_class(NUMBERS).tolist() == levels[fitted.argmax(axis=1)].tolist()
    left_out = levels[peer_left_out(INDICATORS, 3, power, 0).argmax(axis=1)]
    assert bp.assigned_["left_out"].tolist() == left_out.tolist()
    shown = levels[peer(NUMBERS, INDICATORS, 2, power, 0)[1](NUMBERS).argmax(axis=1)]
    rates = bp.rotate(40).error_rates_
    assert rates["display"] == pytest.approx((shown != CLASSES).mean())
    assert rates["cross_validated"] == pytest.approx((left_out != CLASSES).mean())
    assert rates["cross_validated"] == bp.validation_.loc[3, "error"]


def test_the_shading_leaves_out_a_plotted_component_that_the_model_lacks():
    with quietly():
        rates = Biplot(NUMBERS).plsda(CLASSES, n_components=1).classify().error_rates_
    assert rates["display"] == rates["apparent"]


@pytest.mark.parametrize("n_components", [2, "auto"])
@pytest.mark.parametrize("data", [NUMBERS, GAPPED], ids=["complete", "imputed"])
def test_each_fold_repeats_everything_including_the_choice_of_components(data, n_components):
    folds = np.arange(48) % 4

    def fit(rows):
        start = Biplot(data[rows], scaled=True, transformation="log", missing="impute")
        return start.pls(RESPONSES[rows], n_components=n_components, folds=folds[rows])

    with quietly():
        predicted = pd.concat(fit(folds != k).predict_response(data[folds == k]) for k in range(4))
        table = fit(folds >= 0).summary().tables["responses"]
    assert_same(table["rmse"], np.sqrt(((predicted - RESPONSES) ** 2).mean()), 1e-8)


def test_the_automatic_choice_takes_the_fewest_components_within_one_standard_error():
    response = RESPONSES[["depth"]]
    errors = np.hstack([(peer_left_out(response, k, 0) - response) ** 2 for k in range(1, 6)])
    by_fold = pd.DataFrame(errors).groupby(FOLDS).mean()
    limit = by_fold.mean().min() + by_fold.sem()[by_fold.mean().idxmin()]
    expected = np.argmax(by_fold.mean() <= limit) + 1
    with quietly():
        assert Biplot(NUMBERS).pls(response, folds=FOLDS).n_components_ == expected


def test_the_search_goes_on_while_more_components_help():
    values = noise(0, 200, 14) * 0.5 ** np.arange(14)
    assert (
        Biplot(values)
        .pls(values @ 2.0 ** np.arange(14) + noise(1, 200, 1)[:, 0] / 10)
        .n_components_
        == 14
    )


def test_labelled_folds_keep_replicates_together():
    subject = np.arange(20).repeat(3)
    values = noise(0, 20, 100)[subject] + noise(1, 60, 100) / 10
    data = pd.DataFrame(values).assign(subject=subject, kind=subject % 2)
    with pytest.warns(BiplotWarning, match="nearly equal, as replicates are"):
        leaky = Biplot(data.drop(columns="subject")).plsda("kind")
    assert leaky.fit_measures().measures_.error == 0
    assert "not replicates" in summary_text(leaky)
    with quietly():
        bp = Biplot(data).plsda("kind", folds="subject").permutation_test(49).fit_measures()
        by_model = bp.classify(model=LogisticRegression()).error_rates_["cross_validated"]
    assert bp.measures_.error > 0.3
    assert by_model > 0.3
    assert "subject" not in bp.loadings_.index
    assert bp.permutation_.loc["model", "p_value"] > 0.05
    assert "permuted between whole folds" in summary_text(bp)


@slow
def test_noise_is_reported_at_chance_and_its_figure_says_so():
    errors, q2, captions = [], [], []
    for seed in range(30):
        bp, warned = with_warnings(lambda: Biplot(noise(seed), scaled=True).plsda(TWO_CLASSES))  # noqa: B023
        measures = bp.fit_measures().measures_
        errors.append(measures.error)
        q2.append(measures.q2)
        assert "In the biplot, 0%" in warned
        if seed < 5:
            captions.append(bp.caption())
    assert np.mean(errors) == pytest.approx(0.5, abs=0.05)
    assert np.mean(q2) < 0
    assert all("separation is not real" in caption for caption in captions)


def test_a_regression_on_noise_says_so_and_a_real_one_does_not():
    with pytest.warns(BiplotWarning, match="The pattern is not real"):
        assert "is not real" in Biplot(noise(0)).pls(noise(1, columns=1)).caption()
    with pytest.warns(BiplotWarning, match="hardly better than the mean"):
        Biplot(noise(0, 400, 3)).pls(noise(1, 400, 1))
    caption = SCALED.pls("Murder").caption()
    assert "Q² 0." in caption
    assert "not real" not in caption


def test_the_permutation_test_finds_a_real_relation():
    for bp in (SCALED.plsda(REGION), SCALED.pls("Murder")):
        row = bp.permutation_test(39).permutation_.loc["model"]
        assert row["p_value"] == 1 / 40
        assert row["q2"] == pytest.approx(bp.validation_.loc[bp.n_components_, "q2"])
        assert row["expected"] < 0


def test_strata_remove_a_relation_that_is_only_between_blocks():
    block = np.arange(8).repeat(6)
    values, response = (noise(k, 48, width) + 3 * block[:, None] for k, width in ((0, 5), (1, 1)))
    bp = Biplot(values).pls(response, n_components=1)
    assert bp.permutation_test(99).permutation_.loc["model", "p_value"] == 0.01
    assert bp.permutation_test(99, strata=block).permutation_.loc["model", "p_value"] > 0.05


@slow
@pytest.mark.parametrize("design", ["classes", "response", "replicates"])
def test_the_permutation_test_holds_its_level(design):
    tests, subject = [], np.arange(20).repeat(2)

    def p_value(bp, seed, n):
        return bp.permutation_test(n, seed).permutation_.loc["model", "p_value"]

    for seed in range(300):
        with quietly():
            if design == "classes":
                bp = Biplot(noise(seed)).plsda(TWO_CLASSES)
            elif design == "response":
                bp = Biplot(noise(seed, columns=100)).pls(noise(1000 + seed, columns=1))
            else:
                values = noise(seed, 20, 100)[subject] + noise(1000 + seed, columns=100) / 3
                bp = Biplot(values).plsda(TWO_CLASSES, n_components=2, folds=subject)
        tests.append(partial(p_value, bp, seed))
    with quietly():
        assert 0.02 <= np.mean([is_significant(test) for test in tests]) <= 0.08
        assert_more_permutations_extend_fewer(next(test for test in tests if test(3) == 0.5))


def test_unit_variance_changes_only_the_picture():
    plain, whitened = (SCALED.pls("Murder", correlation=flag) for flag in (False, True))
    assert_same(whitened.scores_, plain.scores_ / plain.scores_.std())
    assert_same(whitened.transform(STATES), whitened.scores_)
    assert_same(whitened.predict(), plain.predict())
    assert_same(whitened.validation_, plain.validation_)
    assert_same(whitened.predict_response(STATES), plain.predict_response(STATES))


def test_values_far_from_zero_and_a_column_that_is_constant_in_a_fold():
    data = NUMBERS.assign(rare=0.7 * (np.arange(48) == 0))
    near, far = (Biplot(data + k, scaled=True).pls(RESPONSES, folds=FOLDS) for k in (0, 1e7))
    assert_same(far.validation_, near.validation_, 1e-7)
    with quietly():
        refits = [
            Biplot(data[k != FOLDS], scaled=True)
            .pls(RESPONSES[k != FOLDS], n_components=2)
            .predict_response(data[k == FOLDS])
            for k in range(6)
        ]
    missed = ((pd.concat(refits) - RESPONSES) ** 2).mean() / RESPONSES.var(ddof=0)
    assert near.validation_.loc[2, "q2"] == pytest.approx(1 - missed.mean())


def test_a_model_stops_when_nothing_is_left_to_fit():
    twice = NUMBERS[["a", "b"]].assign(c=NUMBERS["a"] * 2, d=NUMBERS["b"] - NUMBERS["a"])
    with pytest.warns(BiplotWarning, match="has 2 instead of 4"):
        bp = Biplot(twice).pls(RESPONSES, n_components=4)
    assert bp.n_components_ == len(bp.validation_) == 2


def test_wide_data_form_no_square_matrix():
    values = noise(0, 30, 20_000)
    tracemalloc.start()
    with quietly():
        Biplot(values).pls(values[:, 0] + 1e-3 * values[:, 1]).fit_measures()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000**2 / 10


def test_circular_and_untestable_designs_are_warned_of():
    with pytest.warns(BiplotWarning, match="also among the variables"):
        Biplot(NUMBERS).pls(2 * NUMBERS["a"].rename("twice"))
    coded = NUMBERS.assign(code=pd.factorize(CLASSES)[0] * 1.5)
    assert (
        "The classes are among the variables"
        in with_warnings(lambda: Biplot(coded).plsda(CLASSES))[1]
    )
    folds = np.where(CLASSES == "p", 6, FOLDS)
    assert (
        "'p' are in one fold"
        in with_warnings(lambda: Biplot(NUMBERS).plsda(CLASSES, folds=folds))[1]
    )
    with quietly():
        overfitted = Biplot(noise(0)).plsda(TWO_CLASSES)
    assert "do not show that" in with_warnings(lambda: overfitted.bootstrap(20))[1]
    assert "overfitted" in with_warnings(lambda: overfitted.ellipses(of="mean"))[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda bp: bp.pls(CLASSES), "use plsda"),
        (lambda bp: bp.pls(np.ones(48)), "is constant"),
        (lambda bp: bp.pls("a", n_components=5), "at most 4 components"),
        (lambda bp: bp.pls("a", n_components="all"), '"auto" or a whole number'),
        (lambda bp: bp.pls("a", folds=1), "folds must"),
        (lambda bp: bp.pls("a", folds=2), "three folds or more"),
        (lambda bp: bp.pls("a", folds=np.zeros(48)), "every row the same label"),
        (lambda bp: bp.pls("a", folds=np.where(FOLDS, FOLDS, np.nan)), "missing values"),
        (lambda bp: bp.pls("a", folds=FOLDS, seed=1), "seed is for random folds"),
        (lambda bp: bp.plsda(), "needs classes"),
        (lambda bp: bp.plsda(CLASSES).predict_proba(NUMBERS), "not probabilities"),
        (lambda bp: bp.plsda(CLASSES).classify(priors="proportional"), "priors cannot"),
        (lambda bp: bp.plsda(CLASSES).permutation_test(pairwise=True), "has no pairs"),
        (lambda bp: bp.pca().predict_response(NUMBERS), r"needs \.pls"),
        (lambda bp: bp.pca().summary().plot("vip"), "is for pls"),
        (lambda bp: Biplot(NUMBERS, center=False).pls("a"), "always centres"),
        (lambda bp: Biplot(NUMBERS[:3]).pls("a"), "4 rows or more"),
    ],
)
def test_bad_input_is_refused_with_the_cause(call, message):
    with pytest.raises(BiplotError, match=message):
        call(Biplot(NUMBERS))


def test_the_charts_show_the_numbers_of_the_report():
    for bp in (SCALED.pls(["Murder", "Life Exp"]), SCALED.plsda(REGION)):
        report = bp.fit_measures().summary()
        assert_same(
            report.plot().data.query("line != 'RMSE'")["value"], bp.validation_.melt()["value"]
        )
        assert_same(report.plot("vip").data["vip"], report.tables["vip"]["vip"])
        for chart in ("validation", "vip", "predictions", "coefficients"):
            assert report.plot(chart).draw().axes
    wrong = (report.plot("predictions").data["lead"] < 0).mean()
    assert wrong == pytest.approx(bp.fit_measures().measures_.error)


def test_a_rare_class_is_not_called_unreal_and_its_errors_are_not_hidden():
    is_rare = np.arange(300) < 12
    values = noise(0, 300, 8) + 1.5 * is_rare[:, None]
    with pytest.warns(BiplotWarning, match="hides many errors in the small classes"):
        bp = Biplot(values).plsda(is_rare).classify()
    rates = (bp.assigned_["left_out"] != is_rare).groupby(is_rare).mean()
    assert f"mean of the classes: {rates.mean():.0%}" in bp.caption()
    assert "not real" not in bp.caption()


def test_one_wild_value_is_named_and_not_called_overfitting():
    data = STATES.copy()
    data.loc["Ohio", "Life Exp"] *= 100
    bp, warned = with_warnings(lambda: Biplot(data, scaled=True).pls("Murder"))
    assert "the row 'Ohio' alone" in warned
    assert "not real" not in bp.caption()


def test_leaks_between_replicates_are_warned_of():
    subject = np.arange(20).repeat(3)
    values, response = noise(0, 20, 100)[subject], noise(1, 20, 1)[subject, 0]
    assert "exact copy" in with_warnings(lambda: Biplot(values).pls(response))[1]
    bp, warned = with_warnings(lambda: Biplot(values, response > 0).pls(response, folds=subject))
    assert "exact copy" not in warned
    assert "classify() takes the rows as independent" in with_warnings(bp.classify)[1]
    assert "bootstrap() takes the rows" in with_warnings(lambda: bp.bootstrap(20))[1]


def test_a_covariate_that_only_goes_with_an_overfitted_response_is_warned_of():
    response = noise(1, columns=1)[:, 0]
    with quietly():
        bp = Biplot(noise(0)).pls(response)
    with pytest.warns(BiplotWarning, match="'z' is significant in the plot, but not in all"):
        bp.covariates({"z": response + noise(2, columns=1)[:, 0]}, n=99)


def test_repeated_row_names_are_taken_for_replicates_and_the_remedy_works():
    lot = np.arange(12).repeat(3)
    values = pd.DataFrame(noise(0, 12, 40)[lot] + noise(1, 36, 40), [f"lot{k}" for k in lot])
    response = noise(2, 12, 1)[lot, 0]
    leaky, warned = with_warnings(lambda: Biplot(values).pls(response).fit_measures())
    assert "Give folds=data.index" in warned
    bp, warned = with_warnings(lambda: Biplot(values).pls(response, folds=values.index))
    assert "replicate" not in warned
    assert bp.fit_measures().measures_.q2 < 0.1 < leaky.measures_.q2
    # Names that repeat only because two files were stacked say nothing of the responses.
    assert "replicate" not in with_warnings(lambda: Biplot(values).pls(noise(3, 36, 1)[:, 0]))[1]


def test_replicates_are_recognised_by_their_responses_or_their_values():
    sample = np.arange(20).repeat(3)
    values = noise(0, 20, 100)[sample] + 0.7 * noise(1, 60, 100)
    with_runs = with_warnings(lambda: Biplot(values).pls(noise(2, 20, 1)[sample, 0]))[1]
    assert "Each response is repeated in 3 rows" in with_runs
    assert "nearly equal" in with_warnings(lambda: Biplot(values).plsda(sample % 2))[1]


def test_rows_that_are_named_after_their_class_are_no_replicates():
    values, classes = hidden_signal(2)
    bp = Biplot(pd.DataFrame(values, classes.astype(str))).plsda(classes).ellipses(of="mean")
    assert bp.fit_measures().measures_.error == 0


def test_replicates_with_readings_of_their_own_are_permuted_together():
    subject = np.arange(16).repeat([2, 3] * 8)
    level, readings = noise(0, 16, 1)[subject], noise(1, 40, 1)

    def tested(values, error):
        bp = Biplot(values).pls(level + error * readings, folds=subject, n_components=1)
        return bp.permutation_test(39)

    bp = tested(level @ noise(2, 1, 30) + 0.3 * noise(3, 40, 30), 0.02)
    assert bp.permutation_.loc["model", "p_value"] == 1 / 40
    assert "permuted between whole folds" in summary_text(bp)
    with pytest.warns(BiplotWarning, match="differences between the labels, and those were not"):
        bp = tested(level @ noise(2, 1, 30) + 0.3 * noise(3, 40, 30), 0.7)
    assert "related to the responses among rows with the same label" in summary_text(bp)
    with quietly():
        p_values = [
            tested(noise(seed, 16, 30)[subject], 0.02).permutation_.loc["model", "p_value"]
            for seed in range(10, 22)
        ]
    assert np.mean(p_values) > 0.3


def test_a_large_sparse_table_does_not_become_dense_in_silence():
    values = sparse.random(100, 21_000, density=0.1, format="csr", random_state=0)
    warned = with_warnings(lambda: Biplot(values).pls(np.arange(100.0), n_components=1))[1]
    assert "pls() made the sparse 100 x 21,000 matrix dense" in warned


def test_too_many_predictions_are_refused_before_they_are_made():
    with quietly(), pytest.raises(BiplotError, match="200,000 x 900 matrix.*max_dense_cells"):
        Biplot(noise(0, 200_000, 3)).plsda(np.arange(200_000) % 900)


def hidden_signal(n_nuisances):
    """Three classes whose signal is weaker than all these other sources of variation."""
    basis, classes = np.linalg.qr(noise(0, 60, n_nuisances + 3)).Q.T, np.arange(120) % 3
    nuisances = noise(1, 120, n_nuisances) * 1.6 ** np.arange(n_nuisances, 0, -1)
    values = np.hstack([nuisances, 0.2 * np.eye(3)[classes]]) @ basis
    return values + 0.005 * noise(2, 120, 60), classes


@pytest.mark.parametrize("n_nuisances", [12, 20])
def test_the_search_goes_on_past_a_plateau(n_nuisances):
    values, classes = hidden_signal(n_nuisances)
    assert Biplot(values).plsda(classes).fit_measures().measures_.error == 0
    assert Biplot(values).pls(classes * 1.0).fit_measures().measures_.q2 > 0.9


@pytest.mark.parametrize(("n_nuisances", "cause"), [(28, "still falling"), (34, "weak signal")])
def test_a_search_that_ends_at_its_limit_says_so_and_the_remedy_works(n_nuisances, cause):
    values, classes = hidden_signal(n_nuisances)
    warned = with_warnings(lambda: Biplot(values).plsda(classes))[1]
    assert cause in warned
    assert "give n_components=60" in warned
    with quietly():
        assert Biplot(values).plsda(classes, n_components=60).validation_["error"].min() == 0


def test_new_samples_with_responses_give_the_error_of_prediction():
    new = STATES[40:].copy()
    new.loc["Utah", "Murder"] = np.nan
    bp = Biplot(STATES[:40], scaled=True).pls("Murder").interpolate(new)
    expected = np.sqrt(((bp.predict_response(new)["Murder"] - new["Murder"]) ** 2).mean())
    assert bp.summary().tables["new_responses"].loc["Murder", "rmsep"] == pytest.approx(expected)
    assert f"(RMSEP) is {expected:.3g} for Murder" in summary_text(bp)


def test_arrows_can_be_coloured_by_their_importance():
    bp = SCALED.pls("Murder")
    ramp = _scene(bp.arrows(color="vip")._state, 1.1, None, None, False, False).ramp
    assert ramp.high >= bp.fit_measures().measures_.vip.max() > 1
    with pytest.raises(BiplotError, match="q2"):
        bp.arrows(color="q2").plot()
