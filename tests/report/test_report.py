"""The summary's sentences and shared tables, against numbers found another way."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import FactorAnalysis
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from biplotpy import Biplot, BiplotWarning, datasets
from biplotpy._layers.layer import Column
from biplotpy._report import cells, correlations
from tests.cases import (
    CLASSES,
    DIVISION,
    HAIR_EYE,
    MAP,
    NUMBERS,
    ORDINATIONS,
    REGION,
    SCALED,
    STATES,
    WITH_AXES,
    assert_same,
    findings,
    fit,
    quietly,
    with_warnings,
)


def words(bp, **switches):
    return " ".join(str(bp.summary(**switches)).split())


def row(bp, title, label, **switches):
    """The cells after a label, in the table of that title."""
    table = str(bp.summary(**switches)).split(f"\n\n{title}\n")[1]
    return re.search(rf"^  {label}  (.*)", table, re.MULTILINE)[1].split()


def warned(make):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BiplotWarning)
        bp = make()
    assert caught
    return bp, [str(warning.message) for warning in caught]


def test_a_full_cva_chain_is_short_and_has_no_raw_names():
    generator, codes = np.random.default_rng(1), np.arange(200) % 6
    values = generator.normal(size=(200, 9)) + generator.normal(size=(6, 9))[codes]
    data = pd.DataFrame(values, columns=[f"A longish measurement {number}" for number in range(9)])
    bp = Biplot(data).cva([f"Some class {code}" for code in codes])
    bp = bp.alpha_bags().classify().fit_measures()
    text = str(bp.summary())
    assert len(text.splitlines()) <= 110
    assert max(map(len, text.splitlines())) <= 100
    assert "_" not in re.sub(r"max_rows|(alpha_bags|dimension_test)\(", "", findings(bp))
    assert len(re.findall("^  A longish measurement 4  ", text, re.MULTILINE)) == 1


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_dimension_is_described_and_every_heading_is_words(name):
    bp = fit(name).rotate(20).alpha_bags().fit_measures()
    text = str(bp.summary())
    assert all(f"\n- {dimension} " in text for dimension in bp.scores_)
    assert "_" not in re.sub(r"max_rows|(alpha_bags|dimension_test)\(", "", findings(bp))
    assert max(map(len, text.splitlines())) <= 100


def test_the_dimensions_are_described_as_they_are_turned():
    bp = SCALED.pca().rotate(40).reflect("x")
    for dimension, scores in bp.scores_.items():
        pearson = STATES.corrwith(scores)
        best = pearson.abs().idxmax()
        verb = "increases" if pearson[best] > 0 else "decreases"
        opening = f"{dimension} ({scores.var() / 8:.1%}) {verb} with {best}"
        assert f"{opening} (r = {pearson[best]:.2f})" in words(bp)


def test_points_are_named_by_their_side_and_a_ready_map_by_its_ends():
    bp = Biplot(HAIR_EYE).ca()
    sides = r"CA1 \S+ separates column '(\w+)' \(negative side\) from column '(\w+)' \(positive"
    low, high = re.search(sides, words(bp)).groups()
    assert {low, high} == {"Blue", "Brown"}
    assert bp.column_scores_.loc[low, "CA1"] < 0 < bp.column_scores_.loc[high, "CA1"]
    places = np.array([0.0, 1, 3, 10])
    distances = pd.DataFrame(np.abs(places - places[:, None]), list("abcd"), list("abcd"))
    text = words(Biplot(distances).pco("precomputed", dims=1))
    assert re.search(
        r"sample (a \(negative side\) from sample d|d \(negative side\) from sample a)", text
    )


@pytest.mark.parametrize("name", [*WITH_AXES, "weighted", "uncentred", "model"])
def test_the_correlations_are_those_of_the_measures(name):
    others = {
        "weighted": lambda: Biplot(NUMBERS, scaled=True).pca(weights=np.arange(48) % 3 + 1),
        "uncentred": lambda: with_warnings(lambda: Biplot(NUMBERS, center=False).regress(MAP))[0],
        "model": lambda: Biplot(NUMBERS).regress(FactorAnalysis(2).fit(NUMBERS)),
    }
    bp = (others[name]() if name in others else fit(name)).rotate(25).fit_measures()
    pearson, sampled = correlations.correlations(bp._state.analysed())
    assert sampled is None
    assert_same(pearson, bp.measures_.correlations.loc[list(NUMBERS)], 1e-7)


def test_many_rows_have_their_correlations_estimated_and_say_so():
    codes = np.repeat([0, 1, 2], 100_000)
    values = np.random.default_rng(0).normal(size=(len(codes), 4)) + np.eye(4)[codes] + 1e6
    bp = Biplot(values).cva(codes).fit_measures()
    estimated, _ = correlations.correlations(bp._state.analysed())
    assert np.abs(estimated - bp.measures_.correlations).max().max() < 0.025
    assert "estimated from 20,000 rows" in words(bp)
    assert len(str(bp.summary()).splitlines()) < 70


def test_the_errors_when_left_out_are_those_of_scikit_learn():
    iris = datasets.iris().iloc[::3, [0, 1, 4]]
    data, classes = iris.iloc[:, :2], iris["Species"].astype(str)
    model = LinearDiscriminantAnalysis(priors=np.full(3, 1 / 3))
    wrong = cross_val_predict(model, data, classes, cv=LeaveOneOut()) != classes
    bp = Biplot(data).cva(classes)
    assert f"The leave-one-out error rate is {wrong.mean():.1%}" in words(bp)
    assert "error_rates" not in bp.summary().tables
    for name, errors in wrong.groupby(classes):
        assert row(bp.classify(), "Classes", name) == [str(len(errors)), f"{errors.mean():.0%}"]


def test_samples_have_their_quantiles_and_the_five_worst():
    bp = SCALED.pca().fit_measures()
    shares = bp.measures_.sample_predictivity
    quantiles = [f"{share:.0%}" for share in shares.quantile([0, 0.25, 0.5, 0.75, 1])]
    assert row(bp, "Samples", "Sample predictivity") == quantiles
    *first, last = (f"{name} ({share:.0%})" for name, share in shares.nsmallest(5).items())
    assert f"The values are lowest for samples {', '.join(first)} and {last}." in words(bp)
    assert f"- {(shares < 0.5).sum()} of the 50 samples" in words(bp)
    assert all(name in words(bp, max_rows=None) for name in shares.index)
    assert "of the 50 samples" not in words(bp, sample_predictivity=False)


def test_badly_shown_variables_are_named_unless_their_measure_is_hidden():
    bp = SCALED.pca()
    poor = bp.fit_measures().measures_.axis_predictivity.loc[lambda share: share < 0.5]
    sentence = words(bp).split("These variables are poorly predicted")[1].split(". ")[0]
    assert {name for name in STATES if name in sentence} == set(poor.index) != set()
    assert "poorly predicted" not in words(bp, axis_predictivity=False)


def test_bags_join_the_table_of_what_they_outline():
    bp = Biplot(STATES, DIVISION, groups=REGION).cva().alpha_bags([0.5, 0.9], which="West")
    inside = bp.bag_table_["n_inside"].astype(str).tolist()
    assert row(bp, "Groups", "West")[1::2] == inside
    assert row(bp, "Groups", "Northeast") == ["9"]


def test_wide_tables_are_cut_or_folded():
    bp = Biplot(np.random.default_rng(0).normal(size=(20, 300))).pca().prediction().fit_measures()
    assert "240 more rows" in words(bp)
    assert "280 more columns" in words(bp)
    best = (bp.measures_.correlations**2).sum(axis=1).idxmax()
    assert str(bp.summary()).split("\nVariables\n")[1].splitlines()[1].split()[0] == str(best)
    whole = str(bp.summary(max_rows=None))
    assert "max_rows" not in whole
    assert max(map(len, whole.splitlines())) <= 100


def test_warnings_of_the_input_the_fit_and_earlier_layers_are_all_there():
    data = NUMBERS.assign(empty=np.nan, flat=1.0, b=NUMBERS["b"].astype(str))
    classes = CLASSES.replace("p", " p").mask(CLASSES.index == "r47", "lone")
    bp, texts = warned(lambda: Biplot(data, classes).pca().alpha_bags().classify().samples(size=2))
    assert len(texts) >= 5
    for message in texts:
        assert words(bp).count(message) == 1


def test_warnings_go_with_what_is_replaced_and_stay_with_what_is_repeated():
    data = NUMBERS.assign(flat=1.0)
    two = CLASSES.isin(["p"]).map({True: " yes", False: "no"})
    bp, messages = warned(lambda: Biplot(data).aod(two, dims=(1, 9)))
    [dimensions] = [message for message in messages if "instead of" in message]
    [spaces] = [message for message in messages if "spaces" in message]
    [constant] = [message for message in messages if "'flat'" in message]
    with quietly():
        same_classes, other_classes = words(bp.pca()), words(bp.cva(CLASSES))
    assert dimensions in words(bp)
    assert dimensions not in same_classes
    assert constant in same_classes
    assert spaces in same_classes
    assert spaces not in other_classes

    lone = CLASSES.mask(CLASSES.index == "r47", "lone")
    bagged, [no_bag] = warned(lambda: Biplot(NUMBERS, groups=lone).alpha_bags().pca())
    assert no_bag in words(bagged)
    assert no_bag not in words(bagged.alpha_bags(which="p"))


def test_the_default_fit_keeps_its_warnings_for_every_later_summary():
    bp = Biplot(NUMBERS.assign(flat=1.0), scaled=True)
    _, [message] = warned(bp.summary)
    assert message in words(bp)
    assert message in words(bp.fit_measures())


@pytest.mark.parametrize(
    ("values", "form", "expected"),
    [
        ([0, 0.001, 0.426, 0.999, 1, np.nan], "share", ["0%", "<1%", "43%", ">99%", "100%", ""]),
        ([1e-9, 0.00052, 0.0461], "p", ["<0.0001", "0.0005", "0.046"]),
        ([-0.001, -0.5], "correlation", ["0.00", "-0.50"]),
        ([1.5184, 1.5171], "number", ["1.5184", "1.5171"]),
        ([12345.6, 234.5], "number", ["12,346", "234"]),
        ([2.341e-9, np.inf], "number", ["2.34e-09", "inf"]),
    ],
)
def test_digits_are_as_few_as_matter(values, form, expected):
    assert cells.format_values(pd.Series(values), Column("", form=form)) == expected


def test_a_badly_shown_factor_stands_beside_the_rate_of_guessing():
    generator = np.random.default_rng(0)
    answers = pd.DataFrame({name: generator.choice(list("xyz"), 300) for name in "abcdefgh"})
    bp = Biplot(answers).mca()
    name, right, guessed = re.search(r"(\w) \((\d+)% correct, against (\d+)%\)", words(bp)).groups()
    assert int(right) == round(100 * (bp.predict()[name] == answers[name]).mean())
    assert int(guessed) == round(100 * answers[name].value_counts(normalize=True).max())
