"""The coefficients, outliers and charts of PLS, against scikit-learn."""

import numpy as np
import pandas as pd
import pytest
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from biplotpy import Biplot
from tests.cases import CLASSES, NUMBERS, RESPONSES, quietly, slow

GAPS = NUMBERS.mask(np.random.default_rng(1).random(NUMBERS.shape) < 0.05)
DEPTH = RESPONSES["depth"]
OPTIONS = {
    "plain": (NUMBERS, {}),
    "scaled": (NUMBERS, {"scaled": True}),
    "pareto": (NUMBERS, {"scaled": "pareto"}),
    "logarithms": (NUMBERS, {"scaled": True, "transformation": "log"}),
    "imputed": (GAPS, {"scaled": True, "missing": "impute"}),
}


def fitted(name):
    """The biplot, its variables after any transformation, their scales and scikit-learn's model."""
    data, options = OPTIONS[name]
    with quietly():
        bp = Biplot(data, **options).pls(DEPTH, n_components=3).rotate(25)
    values = bp.imputed_ if name == "imputed" else np.log(data) if name == "logarithms" else data
    scale = values.std() ** {False: 0, True: 1, "pareto": 0.5}[options.get("scaled", False)]
    return bp, values, scale, PLSRegression(3, scale=False).fit(values / scale, DEPTH)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_coefficients_apply_to_the_unscaled_variables(name):
    bp, values, scale, peer = fitted(name)
    assert bp.coefficients_["depth"].to_numpy() == pytest.approx(peer.coef_[0] / scale.to_numpy())
    predicted = values @ bp.coefficients_ + bp.intercept_
    assert predicted["depth"].to_numpy() == pytest.approx(peer.predict(values / scale))


def test_the_coefficients_of_classes_give_the_predicted_class():
    bp = Biplot(NUMBERS, CLASSES, scaled=True).plsda(n_components=3)
    indicators = NUMBERS @ bp.coefficients_ + bp.intercept_
    assert indicators.sum(axis=1).to_numpy() == pytest.approx(1)
    assert indicators.idxmax(axis=1).tolist() == bp.predict_class(NUMBERS).tolist()


@pytest.mark.parametrize("name", OPTIONS)
def test_t2_and_q_use_the_components_of_the_model(name):
    bp, values, scale, peer = fitted(name)
    with quietly():
        table = bp.outliers().outliers_
    scores = peer.transform(values / scale)
    residuals = values / scale - peer.inverse_transform(scores)
    assert table["t2"].to_numpy() == pytest.approx((scores**2 / scores.var(0, ddof=1)).sum(axis=1))
    assert table["q"].to_numpy() == pytest.approx((residuals**2).sum(axis=1).to_numpy())


@slow
@pytest.mark.parametrize(("n_rows", "n_columns", "signal"), [(60, 8, 0), (60, 8, 2), (40, 80, 2)])
def test_about_one_ordinary_row_in_twenty_is_flagged(n_rows, n_columns, signal):
    generator, rates = np.random.default_rng(n_columns + signal), []
    for _ in range(40):
        factors = generator.normal(size=(2 * n_rows, 2))
        values = signal * factors @ generator.normal(size=(2, n_columns))
        values += generator.normal(size=values.shape)
        response = factors.sum(axis=1) + generator.normal(size=2 * n_rows)
        with quietly():
            bp = Biplot(values[:n_rows]).pls(response[:n_rows], n_components=2)
            p_values = bp.interpolate(values[n_rows:]).outliers().outliers_.filter(like="_p")
        rates.append((p_values <= 0.05).to_numpy().reshape(2, n_rows, 2).mean(axis=1))
    assert np.mean(rates, axis=0).max() < 0.075
    assert np.mean(rates, axis=0).min() > 0.01


def test_the_validation_chart_has_the_cross_validated_rmse():
    bp = Biplot(NUMBERS).pls(DEPTH, folds=len(NUMBERS))
    lines = bp.summary().plot("validation").data
    peers = (PLSRegression(count, scale=False) for count in bp.validation_.index)
    errors = [DEPTH - cross_val_predict(peer, NUMBERS, DEPTH, cv=LeaveOneOut()) for peer in peers]
    expected = np.sqrt(np.mean(np.square(errors), axis=1))
    assert lines["value"][lines["line"] == "RMSE"].to_numpy() == pytest.approx(expected)


def test_the_chart_of_predictions_has_the_new_samples_that_have_a_response():
    data = NUMBERS.join(DEPTH.mask(DEPTH.index == "r47"))
    bp = Biplot(data[:36]).pls("depth", n_components=2).interpolate(data[36:])
    chart = bp.summary().plot("predictions")
    points = chart.data.query("set == 'New samples'")
    peer = PLSRegression(2, scale=False).fit(NUMBERS[:36], DEPTH[:36])
    assert points["x"].to_numpy() == pytest.approx(peer.predict(NUMBERS[36:47]))
    assert points["y"].tolist() == DEPTH[36:47].tolist()
    rmse = np.sqrt(np.mean((peer.predict(NUMBERS[36:47]) - DEPTH[36:47]) ** 2))
    assert f"the RMSE is {rmse:.3g} for depth" in " ".join(chart.labels.caption.split())


def test_the_chart_of_permutations_has_the_values_behind_the_p_value():
    with quietly():
        bp = Biplot(NUMBERS).pls(np.sin(np.arange(48.0)), n_components=1).permutation_test(39)
    permuted, test = bp.summary().plot("permutations").data["q2"], bp.permutation_.iloc[0]
    assert len(permuted) == 39
    assert (1 + (permuted >= test["q2"]).sum()) / 40 == pytest.approx(test["p_value"])


def test_the_chart_of_coefficients_can_compare_the_variables():
    bp, _, _, peer = fitted("scaled")
    bars = bp.summary().plot("coefficients").data
    expected = pd.Series(peer.coef_[0] / DEPTH.std(), NUMBERS.columns).sort_values(ascending=False)
    assert bars["label"].tolist() == expected.index.tolist()
    assert bars["share"].to_numpy() == pytest.approx(expected.to_numpy())
