"""The tests of terms, strata and pairs, against brute force and in simulations."""

from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from biplotpy import Biplot, BiplotError, BiplotWarning, options
from biplotpy._statistics.shuffling import Shuffling
from tests.cases import (
    CLASSES,
    COUNTS,
    LEVELS,
    MIXED,
    NUMBERS,
    SECOND,
    assert_same,
    quietly,
    slow,
    summary_text,
    with_warnings,
)

NOISE = pd.DataFrame(np.random.default_rng(1).normal(size=(48, 2)), NUMBERS.index, ["x", "z"])
TERMS = NOISE.assign(depth=SECOND["depth"])
BLOCKS = pd.Series(np.tile(range(12), 4), NUMBERS.index, name="block")
PLOTS = pd.Series(np.repeat(range(16), 3), NUMBERS.index, name="plot")  # Each is in one class.


def explained(values, design, weights):
    """The weighted least-squares fit, with its rows multiplied by the roots of the weights."""
    design = np.column_stack([np.ones(len(values)), design]) * np.sqrt(weights)[:, None]
    return design @ np.linalg.lstsq(design, values, rcond=None)[0]


@pytest.mark.parametrize("method", ["rda", "cca"])
def test_the_p_value_is_that_of_refitting_permuted_designs_to_the_residuals(method):
    weights, values = np.ones(48), NUMBERS.to_numpy()
    if method == "cca":
        shares = COUNTS.to_numpy() / COUNTS.to_numpy().sum()
        weights, expected = shares.sum(axis=1), np.outer(shares.sum(axis=1), shares.sum(axis=0))
        values = (shares - expected) / np.sqrt(expected)
    design = TERMS[["depth", "z", "x"]].to_numpy()
    residuals = values - explained(values, design[:, :2], weights)

    def pseudo_f(order):
        permuted = design[order]
        if method == "cca":  # Only the tested term moves, as its residual from the others.
            roots = np.sqrt(weights)
            left = design[:, 2] - explained(design[:, 2] * roots, design[:, :2], weights) / roots
            permuted = np.column_stack([design[:, :2], left[order]])
        reduced, full = (explained(residuals, permuted[:, :k], weights) for k in (2, 3))
        return ((full - reduced) ** 2).sum() / (((residuals - full) ** 2).sum() / 44)

    permuted = np.array([pseudo_f(order) for order in islice(Shuffling(48).orders(3), 199)])
    bp = getattr(Biplot(COUNTS if method == "cca" else NUMBERS), method)
    row = bp(NOISE, given=TERMS["depth"]).anova(by="margin", n=199, seed=3).anova_.loc["x"]
    assert row["pseudo_f"] == pytest.approx(pseudo_f(np.arange(48)))
    assert row["p_value"] == (1 + (permuted >= row["pseudo_f"]).sum()) / 200


@pytest.mark.parametrize("by", ["terms", "margin", "model"])
def test_an_unconstrained_method_tests_its_full_distances(by, monkeypatch):
    def table(bp, *terms):
        with quietly():
            return bp.anova(*terms, by=by, n=99).anova_.drop(columns="inertia").fillna(0)

    for free, constrained in (
        (Biplot(NUMBERS).pca(dims=1), Biplot(NUMBERS).rda(TERMS)),
        (Biplot(COUNTS).ca(), Biplot(COUNTS).cca(TERMS)),
        (Biplot(MIXED).pco("gower").rotate(20), Biplot(MIXED).rda(TERMS, distance="gower")),
    ):
        assert_same(table(free, TERMS), table(constrained))
    expected = table(Biplot(NUMBERS).pca(), TERMS)
    assert_same(table(Biplot(squareform(pdist(NUMBERS))).pco("precomputed"), TERMS), expected)
    gower = Biplot(MIXED).pco("gower")
    with_matrix = table(gower, TERMS)
    monkeypatch.setattr(options, "max_square_rows", 10)
    assert_same(table(gower, TERMS), with_matrix)


def test_the_classes_are_the_default_term():
    for bp in (Biplot(NUMBERS, CLASSES).cva(), Biplot(MIXED, CLASSES).aod(distance="gower")):
        one_way = bp.permutation_test(9 * 11).permutation_
        assert_same(bp.anova(n=99).anova_.fillna(0), one_way.fillna(0))


def test_each_axis_is_tested_by_its_eigenvalue():
    bp = Biplot(NUMBERS + TERMS[["depth"]].to_numpy()).rda(TERMS).anova(by="axes", n=99)
    table, eigenvalues = bp.anova_, bp.eigenvalues_[:3]
    assert list(table.index) == ["RDA1", "RDA2", "RDA3", "residual", "total"]
    assert_same(table["pseudo_f"][:3], eigenvalues / (table.loc["residual", "inertia"] / 44))
    assert table["p_value"][:3].is_monotonic_increasing
    assert table["p_value"].iloc[0] == 0.01 and table["p_value"].iloc[1] > 0.05


def test_a_marginal_test_leaves_out_the_terms_own_interactions():
    bp = Biplot(NUMBERS).pca()
    table = bp.anova(SECOND, formula="depth * soil", by="margin", n=99).anova_
    in_order = bp.anova(SECOND, formula="soil * depth", n=99).anova_
    assert_same(table.iloc[[0, 2], :4], in_order.iloc[[1, 2], :4])


def test_the_report_says_when_the_order_matters():
    bp = Biplot(NUMBERS).pca()
    correlated = SECOND.assign(slope=SECOND["slope"] + SECOND["depth"])
    assert "their order matters" in summary_text(bp.anova(correlated, n=99))
    assert "order matters" not in summary_text(bp.anova(correlated, by="margin", n=99))
    balanced = pd.DataFrame({"kind": CLASSES, "side": np.tile(list("ab"), 24)})
    assert "order matters" not in summary_text(bp.anova(balanced, n=99))


def test_named_columns_stop_being_variables_in_any_order_of_the_calls():
    data = NUMBERS.join(TERMS).join(BLOCKS)
    expected = Biplot(NUMBERS, scaled=True).pca().anova(TERMS, strata=BLOCKS, n=99)
    start, settings = Biplot(data, scaled=True), {"strata": "block", "n": 99}
    for bp in (
        start.pca().anova(list(TERMS), **settings),
        start.anova(list(TERMS), **settings).pca(),
    ):
        assert_same(bp.scores_, expected.scores_)
        assert bp.anova_.equals(expected.anova_)
        assert "depth (a term of the test)" in summary_text(bp)
        with pytest.warns(BiplotWarning, match="'depth'.* is a variable of the ordination again"):
            assert "depth" in bp.anova("x", n=99).loadings_.index


def test_a_term_among_the_variables_is_circular():
    with pytest.warns(BiplotWarning, match="'a' in terms is also among the variables"):
        Biplot(NUMBERS).pca().anova(NUMBERS["a"], n=99)


def test_rows_without_a_term_are_left_out_before_scaling():
    terms = TERMS.mask((TERMS.index == "r05")[:, None] & (TERMS.columns == "z"))
    with pytest.warns(BiplotWarning, match="left out 1 of 48 rows.*'z'.*'r05'"):
        bp = Biplot(NUMBERS, scaled=True).pca().anova(terms, n=99)
    expected = Biplot(NUMBERS.drop("r05"), scaled=True).pca().anova(TERMS, n=99)
    assert_same(bp.anova_.fillna(0), expected.anova_.fillna(0))
    assert len(bp.scores_) == 48


def test_whole_weights_are_repeated_rows():
    weights = np.tile([1, 2, 3], 16)
    rows = np.arange(48).repeat(weights)
    with pytest.warns(BiplotWarning, match="48 rows as 96 independent"):
        bp = Biplot(NUMBERS, scaled=True).pca(weights=weights).anova(TERMS, strata=BLOCKS, n=99)
    repeated = Biplot(NUMBERS.to_numpy()[rows], scaled=True).pca()
    expected = repeated.anova(TERMS.to_numpy()[rows], strata=BLOCKS.to_numpy()[rows], n=99)
    assert_same(bp.anova_.fillna(0), expected.anova_.fillna(0))


def test_the_cells_of_a_three_way_table_are_tested_by_their_rows():
    tables = [getattr(Biplot(LEVELS), name)().anova(TERMS, n=99) for name in ("three_way", "mca")]
    assert_same(*(bp.anova_.drop(columns="inertia").fillna(0) for bp in tables))


def test_permutations_keep_to_the_strata():
    strata = np.tile([0, 1, 2], 4)
    for order in islice(Shuffling(12, strata).orders(0), 20):
        assert sorted(order) == list(range(12)) and (strata[order] == strata).all()
    moved = [strata[order] for order in islice(Shuffling(12, strata, True).orders(0), 40)]
    assert all((codes.reshape(4, 3) == codes[:3]).all() for codes in moved)
    assert len({tuple(codes) for codes in moved}) == 6


def test_whole_strata_give_the_test_of_their_means():
    values = NOISE + NUMBERS[["a", "b"]].to_numpy() / 8
    means = Biplot(values.groupby(PLOTS).mean(), CLASSES.groupby(PLOTS).first()).pca()
    expected = means.permutation_test().permutation_["p_value"].iloc[0]
    bp = Biplot(values, CLASSES).pca()
    for tested, table in (
        (bp.permutation_test(strata=PLOTS), "permutation_"),
        (bp.anova(strata=PLOTS), "anova_"),
    ):
        assert getattr(tested, table)["p_value"].iloc[0] == pytest.approx(expected, abs=0.05)
        assert "whole strata were permuted" in summary_text(tested)


@pytest.mark.parametrize("test", ["anova", "permutation_test", "dispersion_test"])
def test_whole_strata_of_unequal_size_are_refused(test):
    with pytest.raises(BiplotError, match="does not vary within the strata.*2 to 3 rows"):
        getattr(Biplot(NUMBERS[1:], CLASSES).pca(), test)(strata=PLOTS)
    with pytest.raises(BiplotError, match="strata has missing values"):
        getattr(Biplot(NUMBERS, CLASSES).pca(), test)(strata=BLOCKS.mask(BLOCKS == 3))


def test_a_term_that_varies_within_strata_only_as_an_earlier_one_does():
    time = np.tile([0.0, 1.0, 2.0], 16)
    terms = pd.DataFrame({"time": time, "age": NOISE["x"].groupby(PLOTS).transform("mean") + time})
    bp = Biplot(NUMBERS).pca().anova(terms, strata=PLOTS, n=99)
    assert "age does not vary within the levels of plot" in summary_text(bp)


def test_the_strata_themselves_get_no_p_value():
    terms = NOISE.assign(block=BLOCKS.astype("category"))[1:]
    bp = Biplot(NUMBERS[1:]).pca().anova(terms, formula="block + x", strata="block", n=99)
    assert bp.anova_["p_value"].isna().tolist() == [True, False, True, True]
    assert "block has no p-value" in summary_text(bp)
    with pytest.raises(BiplotError, match="one level for each stratum"):
        Biplot(NUMBERS, CLASSES).pca().permutation_test(strata=CLASSES)


def test_too_many_terms_are_refused_and_can_be_tested_together():
    values = np.random.default_rng(0).normal(size=(700, 303))
    bp = Biplot(values[:, :3]).rda(values[:, 3:])
    with pytest.raises(BiplotError, match='by="model".*max_cells'):
        bp.anova()
    assert bp.anova(by="model", n=39).anova_.loc["model", "df"] == 300


def test_a_formula_can_reorder_the_constraints():
    bp = Biplot(NUMBERS).rda(TERMS).anova(formula="depth + z + x", n=99)
    expected = Biplot(NUMBERS).rda(TERMS[["depth", "z", "x"]]).anova(n=99)
    assert_same(bp.anova_.fillna(0), expected.anova_.fillna(0))
    with pytest.raises(BiplotError, match="give their table too"):
        bp.anova(formula="dept")


def test_a_test_of_the_whole_model_says_what_it_misses():
    with pytest.warns(BiplotWarning, match="'kind' does not vary within the strata"):
        Biplot(NUMBERS).rda(NOISE.join(CLASSES)).anova(by="model", strata=PLOTS, n=99)


@pytest.mark.parametrize("test", ["anova", "permutation_test"])
def test_too_few_permutations_are_warned_of(test):
    pairs = Biplot(NUMBERS[:8], np.tile(list("ab"), 4)).pca()
    with pytest.warns(BiplotWarning, match="only 8 ways"):
        getattr(pairs, test)(strata=np.repeat(range(4), 2))
    with pytest.warns(BiplotWarning, match="only 3 ways"):
        getattr(Biplot(NUMBERS[:8], np.repeat(list("ab"), 4)).pca(), test)(
            strata=np.repeat(range(4), 2)
        )
    with pytest.warns(BiplotWarning, match="n=9,"):
        getattr(Biplot(NUMBERS, CLASSES).pca(), test)(n=9)


@pytest.mark.parametrize("weights", [None, np.tile([1, 2, 3], 16), np.linspace(0.5, 2, 48)])
@pytest.mark.parametrize("strata", [None, BLOCKS])
def test_each_pair_is_the_test_of_its_own_rows(weights, strata):
    data = NOISE + NUMBERS[["a", "b"]].to_numpy() / 3
    weights = None if weights is None else pd.Series(weights, data.index)

    def tested(rows, **keywords):
        with quietly():
            bp = Biplot(rows, CLASSES).pca(weights=weights)
            return bp.permutation_test(199, strata=strata, **keywords)

    table = tested(data, pairwise=True).pairwise_
    assert (table["first"] + table["second"]).tolist() == ["pq", "pr", "ps", "qr", "qs", "rs"]
    for pair in table.itertuples():
        alone = tested(data[CLASSES.isin([pair.first, pair.second])]).permutation_.iloc[0]
        assert (pair.pseudo_f, pair.p_value) == pytest.approx((alone["pseudo_f"], alone["p_value"]))
    ranked = table.sort_values("p_value")
    assert_same(ranked["p_adjusted"], (ranked["p_value"] * [6, 5, 4, 3, 2, 1]).cummax().clip(0, 1))


def test_pairs_that_cannot_be_significant_are_warned_of():
    start = Biplot(NUMBERS, CLASSES).pca()
    with pytest.warns(BiplotWarning, match="no adjusted p-value.*n=599"):
        start.permutation_test(99, pairwise=True)
    assert "every pair of classes differs" in summary_text(
        start.permutation_test(599, pairwise=True)
    )
    few = Biplot(NUMBERS[:16], list("ab") + list("cd") * 3 + ["e"] * 8).pca()
    bp, warned = with_warnings(lambda: few.permutation_test(pairwise=True))
    assert "no p-value: (a and b)" in warned and "(c and d)" in warned
    assert bp.pairwise_["p_value"].isna().sum() == 1
    with pytest.raises(BiplotError, match="pairwise=True"):
        _ = start.permutation_test().pairwise_


def null_study(generator):
    """Eight responses that follow a strong covariate, and terms that follow it and add nothing."""
    age = generator.uniform(-1, 1, 36)
    terms = pd.DataFrame({"age": age, "x": age + 0.3 * generator.normal(size=36)})
    terms["kind"] = pd.Categorical(np.where(age + generator.normal(size=36) > 0, "a", "b"))
    means = 1 + 0.7 * np.outer(age, [1, -1] * 4)
    return means + generator.uniform(-0.25, 0.25, means.shape), terms


def term_p_values(bp, *terms, **settings):
    return bp.anova(*terms, n=99, **settings).anova_["p_value"]


def with_covariate(generator, method="rda", **settings):
    values, terms = null_study(generator)
    if method == "cca":  # The totals differ a hundredfold.
        values = generator.poisson(values * (np.exp(generator.normal(2.5, 1.5, (36, 1))) + 2))
    fit = getattr(Biplot(values), method)
    whole = fit(terms, **settings)
    partial_fit = fit(terms[["x", "kind"]], given=terms["age"], **settings)
    found = {
        "by margin": term_p_values(whole, by="margin")["x"],
        "by axes": term_p_values(partial_fit, by="axes").iloc[0],
    }
    if not settings:  # A distance changes the inner products, and not the hypotheses.
        found["by terms"] = term_p_values(whole, by="terms")["kind"]
        found["by model"] = term_p_values(partial_fit, by="model").iloc[0]
    if method == "rda" and not settings:
        found["second axis"] = term_p_values(whole, by="axes").iloc[1]
    return found


def before_a_strong_term(generator):
    terms = pd.DataFrame({"x": np.tile([0, 1], 18), "strong": np.repeat([0, 1], 18)})
    values = generator.normal(size=(36, 4)) + 5 * terms[["strong"]].to_numpy()
    return {"x": term_p_values(Biplot(values).pca(), terms)["x"]}


def unequal_totals(generator):
    totals = np.exp(generator.normal(4.5, 1.5, (36, 1))) + 10
    values = generator.poisson(totals * generator.dirichlet(np.full(8, 4), 36))
    return {"term": term_p_values(Biplot(values).cca(generator.normal(size=36))).iloc[0]}


SUBJECT, TIME = np.repeat(range(12), 3), np.tile([0, 1, 2], 12)
VISITS = pd.DataFrame(
    {"time": TIME.astype(str), "arm": np.where(SUBJECT < 6, "a", "b")}, dtype="category"
)


def repeated_measures(generator):
    """Twelve subjects with strong effects of their own, each measured at three times."""
    return generator.normal(size=(36, 4)) + 2 * generator.normal(size=(12, 4))[SUBJECT]


def terms_in_strata(generator):
    """Time has a strong effect. The dose, which also varies within the subjects, has none."""
    values = repeated_measures(generator) + 3 * TIME[:, None]
    terms = VISITS.assign(dose=generator.permuted(TIME.reshape(12, 3), axis=1).ravel())
    found = term_p_values(Biplot(values).pca(), terms, formula="time * arm + dose", strata=SUBJECT)
    return {"within": found["dose"], "between": found["arm"], "interaction": found.iloc[3]}


def between_with_a_covariate(generator):
    age = (generator.normal(size=12) + np.arange(12) / 4)[SUBJECT]
    values = generator.normal(size=(36, 4)) + 2 * age[:, None]
    terms = pd.DataFrame({"age": age, "arm": VISITS["arm"]})
    return {"arm": term_p_values(Biplot(values).pca(), terms, strata=SUBJECT)["arm"]}


def classes_in_strata(generator, classes):
    bp = Biplot(repeated_measures(generator), VISITS[classes]).pca()
    return {
        "means": bp.permutation_test(99, strata=SUBJECT).permutation_["p_value"].iloc[0],
        "spread": bp.dispersion_test(99, strata=SUBJECT).dispersion_["p_value"].iloc[0],
    }


def any_pair(generator):
    bp = Biplot(generator.normal(size=(36, 4)), np.arange(36) % 3).pca()
    return {"pairs": bp.permutation_test(299, pairwise=True).pairwise_["p_adjusted"].min()}


# Each study returns the p-values of the true null hypotheses that share its data and its fits.
NULL_STUDIES = {
    "rda": with_covariate,
    "db": partial(with_covariate, distance="braycurtis"),
    "cca": partial(with_covariate, method="cca"),
    "before a strong term": before_a_strong_term,
    "unequal totals": unequal_totals,
    "terms in strata": terms_in_strata,
    "between strata, given a covariate": between_with_a_covariate,
    "classes within strata": partial(classes_in_strata, classes="time"),
    "classes between strata": partial(classes_in_strata, classes="arm"),
    "any pair": any_pair,
}


@slow
@pytest.mark.parametrize("study", NULL_STUDIES)
def test_a_true_null_hypothesis_is_rejected_at_the_stated_rate(study):
    generator = np.random.default_rng(0)
    with quietly():
        found = pd.DataFrame([NULL_STUDIES[study](generator) for _ in range(500)])
    rates = (found <= 0.05).mean()
    assert rates.between(0.03, 0.08).all(), rates
