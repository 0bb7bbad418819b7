"""Each sentence against the number, or the drawing, that it describes."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from biplotpy import Biplot
from biplotpy._layers.variables import arrows
from tests.cases import (
    CLASSES,
    COUNTS,
    FARMS,
    HAIR_EYE,
    IRIS,
    NUMBERS,
    POSTERIOR,
    REGION,
    SCALED,
    STATES,
    assert_same,
    quietly,
    summary_text,
)


def test_a_small_wide_class_is_not_called_the_narrowest():
    classes = np.repeat(["few", "many"], [3, 40])
    data = (
        np.random.default_rng(0).normal(size=(43, 400))
        * np.where(classes == "few", 1.12, 1)[:, None]
    )
    bp = Biplot(data, classes).pca().dispersion_test(99)
    spreads = bp.summary().tables["spreads"]
    assert spreads["mean_distance"].idxmin() == "few"
    assert "from many (least) to few (most)" in summary_text(bp)
    assert_same(spreads["adjusted_distance"], [1.12 * 20, 20], 0.05)


def test_the_adjusted_f_goes_with_the_p_value():
    classes = np.repeat([0, 1], [3, 27])
    tables = pd.DataFrame(
        Biplot(np.random.default_rng(seed).normal(size=(30, 60)), classes)
        .pca()
        .dispersion_test(99)
        .dispersion_.iloc[0]
        for seed in range(15)
    )
    assert tables["f"].median() > 5 > 2 > tables["adjusted_f"].median()
    assert stats.spearmanr(tables["adjusted_f"], tables["p_value"])[0] < -0.9


@pytest.mark.parametrize("degrees", [0, 35, 90])
@pytest.mark.parametrize("correlation", [False, True])
@pytest.mark.parametrize("weights", [None, STATES["Population"]], ids=["plain", "weighted"])
def test_arrows_are_called_correlations_only_if_they_are(degrees, correlation, weights):
    added = np.log(STATES[["Area"]]).add_prefix("Log ")
    bp = SCALED.pca(correlation, weights=weights).rotate(degrees).interpolate(new_variables=added)
    vectors, meaning = arrows.slopes_and_meaning(
        bp._state.analysed(), np.arange(8), True, standardized=None
    )
    covariance = np.cov(STATES.join(added).join(bp.scores_).T, fweights=weights)
    deviations = np.sqrt(covariance.diagonal())
    if correlation or degrees != 35:
        assert meaning == "correlations"
        assert_same(vectors, (covariance / np.outer(deviations, deviations))[:9, 9:])
    else:
        assert meaning == "standardised loadings"
        assert_same(vectors, bp.loadings_ / deviations[:9, None])


def assert_sides(bp, places):
    text = summary_text(bp)
    for dimension, coordinates in places.items():
        pattern = rf"{dimension} \S+ separates (.*?) \(negative side\) from (.*?) \(positive side\)"
        low, high = (re.findall("'(.*?)'", side) for side in re.search(pattern, text).groups())
        assert coordinates[low].max() < 0 < coordinates[high].min()
        yield low, high, coordinates


@pytest.mark.parametrize("variant", ["principal", "standard", "symmetric", "classical"])
@pytest.mark.parametrize("table", [HAIR_EYE, COUNTS], ids=["hair and eyes", "counts"])
def test_the_columns_of_a_turned_ca_are_named_at_the_ends_where_they_are_drawn(table, variant):
    for degrees in (25, 60, 140):
        bp = Biplot(table).ca(variant=variant).rotate(degrees).reflect("x")
        for low, high, coordinates in assert_sides(bp, bp.column_scores_):
            if variant != "classical":  # There, a rare column can lie far out and matter little.
                assert coordinates.idxmin() in low
                assert coordinates.idxmax() in high


@pytest.mark.parametrize("method", ["mca", "homogeneity"])
def test_the_levels_of_a_turned_map_are_named_on_the_side_where_they_are_drawn(method):
    bp = getattr(Biplot(FARMS), method)().rotate(50)
    places = bp.category_scores_
    assert len(list(assert_sides(bp, places.set_axis(places.index.map("=".join))))) == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Biplot(NUMBERS).cva(np.arange(48) % 2), "2 classes"),
        (lambda: Biplot(IRIS).aod("Species", distance="gower"), "3 classes"),
        (lambda: Biplot(NUMBERS).cva(CLASSES, dims=3), "4 classes"),
        (lambda: Biplot(NUMBERS[["a", "b"]]).cva(CLASSES), "2 variables"),
        (
            lambda: Biplot(NUMBERS).classification(
                POSTERIOR[["p", "q"]].assign(other=POSTERIOR["r"] + POSTERIOR["s"])
            ),
            "3 classes",
        ),
        (lambda: Biplot(IRIS).cva("Species", dims=(1, 3)), None),
        (lambda: Biplot(STATES).cva(REGION), None),
    ],
)
def test_a_quality_that_any_data_would_have_says_so(call, cause):
    bp = call().fit_measures()
    assert (bp.measures_.quality > 1 - 1e-9) == (cause is not None)
    assert ("even for noise" in summary_text(bp)) == (cause is not None)
    assert (f"as always with {cause}" if cause else "between the classes\n") in repr(bp)


def test_the_verdict_on_a_level_fits_its_two_rates():
    generator, verdicts = np.random.default_rng(0), set()
    answers = pd.DataFrame(
        {f"q{k}": generator.choice(list("abcdef")[:k], 200) for k in (2, 3, 5, 6)}
    )
    answers["rare"] = np.where(generator.random(200) < 0.1, "yes", "no")
    answers["skew"] = generator.choice(list("abc"), 200, p=[0.7, 0.2, 0.1])
    with quietly():
        fits = [Biplot(answers).mca(), Biplot(answers).pco(), Biplot(answers).voronoi(max_iter=3)]
    for bp in fits:
        readings = bp.predict()
        for sentence in summary_text(bp).split("For these variables, the biplot is ")[1:]:
            verdict = sentence.split(" than ")[0].removeprefix("only a ")
            verdict = verdict.removeprefix("often wrong, although ")
            verdicts.add(verdict)
            for name in re.findall(r"(\w+) \(\d+% correct", sentence):
                right = (readings[name] == answers[name]).mean()
                guessed = answers[name].value_counts(normalize=True).max()
                is_little = right <= min(guessed + 0.1, 1.25 * guessed)
                expected = "no better" if right <= guessed else "little better"
                assert verdict == (expected if is_little else "better")
    assert verdicts == {"no better", "little better", "better"}


def test_a_ready_map_is_not_blamed_for_its_axes_and_its_tests_say_what_they_test():
    angles = np.linspace(0, 6 * np.pi, 60)
    spiral = pd.DataFrame({"x": np.cos(angles), "y": np.sin(angles)})
    unrolled = np.column_stack([angles, np.arange(60) % 2 / 100])
    bp = Biplot(spiral, np.arange(60) % 3).regress(unrolled).permutation_test(19).fit_measures()
    text, poor = summary_text(bp), (bp.measures_.sample_predictivity < 0.5).sum()
    assert "far apart" not in text
    assert f"{poor} of the 60 samples are poorly predicted by the axes" in text
    assert "only the positions on the map, not the variables" in text
    assert "To test the variables, use pco().permutation" in text
    on_the_map = Biplot(unrolled, np.arange(60) % 3).pco().permutation_test(19)
    assert_same(bp.permutation_.fillna(0), on_the_map.permutation_.fillna(0))
    assert "use pco().dispersion_test()" in summary_text(bp.dispersion_test(19))
    assert "on the map" not in summary_text(bp.pco())
