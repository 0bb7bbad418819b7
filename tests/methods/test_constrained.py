"""RDA, CCA and distance-based RDA, against their definitions."""

import pickle
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.linear_model import LinearRegression, LogisticRegression

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets, options
from tests.cases import (
    CLASSES,
    COUNTS,
    MIXED,
    NUMBERS,
    SECOND,
    STATES,
    assert_same,
    assert_same_up_to_sign,
    summary_text,
    with_warnings,
)

DUNE, SOIL = datasets.dune(), datasets.dune_env()
GIVEN = pd.DataFrame({"age": NUMBERS["d"] ** 2, "side": np.tile(list("nes"), 16)})
METHODS = {
    "rda": lambda *tables, **keywords: Biplot(NUMBERS, scaled=True).rda(*tables, **keywords),
    "cca": lambda *tables, **keywords: Biplot(COUNTS).cca(*tables, **keywords),
    "db": lambda *tables, **keywords: Biplot(COUNTS).rda(
        *tables, distance="braycurtis", **keywords
    ),
    "gower": lambda *tables, **keywords: Biplot(MIXED).rda(*tables, distance="gower", **keywords),
}
DATA = {"rda": NUMBERS, "cca": COUNTS, "db": COUNTS, "gower": MIXED}
every = pytest.mark.parametrize("name", METHODS)


def fitted_values(values, *tables):
    design = pd.get_dummies(pd.concat(tables, axis=1)).astype(float)
    return LinearRegression().fit(design, values).predict(design)


def test_rda_is_a_pca_of_the_fitted_values_and_then_of_the_residuals():
    fitted = pd.DataFrame(fitted_values(NUMBERS, SECOND), NUMBERS.index, NUMBERS.columns)
    explained, left = Biplot(fitted).pca(), Biplot(NUMBERS - fitted).pca()
    bp = Biplot(NUMBERS).rda(SECOND, scores="fitted")
    assert_same_up_to_sign(bp.scores_, explained.scores_)
    assert_same(bp.predict()[list(NUMBERS)], explained.predict())
    assert_same(bp.eigenvalues_, [*explained.eigenvalues_, *left.eigenvalues_])
    assert list(bp.eigenvalues_.index[2:4]) == ["RDA3", "Residual1"]
    assert_same_up_to_sign(bp.components(5).iloc[:, 3:], left.scores_)
    assert_same(bp.explained_["share"], bp.eigenvalues_ / NUMBERS.var().sum())
    residual = (NUMBERS - bp.predict()[list(NUMBERS)]) ** 2
    total, measures = (NUMBERS - NUMBERS.mean()) ** 2, bp.fit_measures().measures_
    assert_same(measures.axis_predictivity, 1 - residual.sum() / total.sum())
    by_sample = 1 - residual.sum(axis=1) / total.sum(axis=1)
    assert_same(measures.sample_predictivity, by_sample.clip(0))


def test_a_euclidean_distance_gives_the_same_map_from_the_data_or_a_matrix():
    plain = Biplot(NUMBERS).rda(SECOND, given=GIVEN, dims=(1, 4))
    matrix = pd.DataFrame(squareform(pdist(NUMBERS)), NUMBERS.index, NUMBERS.index)
    for data, distance in ((NUMBERS, "euclidean"), (matrix, "precomputed")):
        bp = Biplot(data).rda(SECOND, given=GIVEN, distance=distance, dims=(1, 4))
        assert_same(bp.scores_, plain.scores_)
        assert_same(bp.inertia_["inertia"], 47 * plain.inertia_["inertia"])
        assert_same(bp.transform(data.join(SECOND).join(GIVEN)), plain.scores_)


def test_constraints_that_leave_no_residual_give_the_unconstrained_method():
    noise = np.random.default_rng(0).normal(size=(20, 19))
    with pytest.warns(BiplotWarning, match="too many constraints.*19 of the 19"):
        bp = Biplot(DUNE).cca(noise)
    free = Biplot(DUNE).ca("classical")
    assert_same(bp.scores_, free.scores_)
    assert_same(bp.column_scores_, free.column_scores_)
    assert_same(bp.predict()[list(DUNE)], free.predict())
    assert np.isnan(bp.fit_measures().measures_.adjusted_r2)
    assert "too many constraints" in bp.caption().lower()
    with pytest.raises(BiplotError, match="nothing is left to test"):
        bp.anova()


@every
@pytest.mark.parametrize("scores", ["observed", "fitted"])
@pytest.mark.parametrize("given", [None, GIVEN], ids=["whole", "partial"])
def test_a_fitted_row_lands_on_itself(name, scores, given):
    bp = METHODS[name](SECOND, formula="depth * soil", given=given, scores=scores, dims=(1, 4))
    bp = pickle.loads(pickle.dumps(bp.rotate(30)))
    assert list(bp.scores_)[1] == "Residual1"
    assert_same(bp.transform(DATA[name].join(SECOND).join(GIVEN)[::5]), bp.scores_[::5])
    with pytest.raises(BiplotError, match="lack the columns.*join"):
        bp.transform(DATA[name])


def test_new_rows_with_a_missing_value_in_either_table_are_dropped():
    bp = METHODS["rda"](SECOND, given=GIVEN)
    rows = NUMBERS.join(GIVEN)[:4].set_axis(["same"] * 4)
    rows.iloc[0, 0] = rows.iloc[2, 5] = np.nan
    placed, warned = with_warnings(lambda: bp.transform(rows))
    assert_same(placed, bp.scores_.iloc[[1, 3]])
    assert "'age'" in warned


@every
def test_two_numeric_constraints_are_read_exactly_from_the_fitted_scores(name):
    numbers = SECOND[["depth", "slope"]]
    bp = METHODS[name](numbers, scores="fitted").rotate("slope")
    assert_same(bp.predict(bp.scores_)[["depth", "slope"]], numbers)
    assert abs(bp.loadings_.loc["slope"].iloc[1]) < 1e-9
    assert {"depth", "slope"} <= set(bp.markers_["variable"])


@every
def test_a_level_is_at_the_centroid_of_its_samples(name):
    bp = METHODS[name](SECOND, given=GIVEN)
    masses = COUNTS.sum(axis=1) if name == "cca" else pd.Series(1.0, COUNTS.index)
    totals = bp.scores_.mul(masses, axis=0).groupby(SECOND["soil"]).sum()
    centroids = totals.div(masses.groupby(SECOND["soil"]).sum(), axis=0)
    assert_same(bp.category_scores_.loc["soil"], centroids)


def test_one_constraint_leaves_a_residual_dimension_that_is_labelled_so():
    bp = Biplot(NUMBERS).rda(SECOND["depth"])
    assert list(bp.scores_) == ["RDA1", "Residual1"]
    share = bp.eigenvalues_["Residual1"] / NUMBERS.var().sum()
    assert bp.plot().labels.y == f"Residual1 ({share:.1%})"
    assert "Residual1 shows variation that the constraints do not explain" in summary_text(bp)


def test_the_triplot_has_a_key_for_each_kind_of_thing():
    traces = {trace.name for trace in Biplot(NUMBERS).rda(SECOND).interactive().data}
    assert {*SECOND["soil"], "Response", "Constraint", "Centroid"} <= traces


def test_variance_inflation_counts_the_given_variables():
    vif = METHODS["rda"](SECOND, given=GIVEN).fit_measures().measures_.vif
    assert list(vif.index) == ["depth", "slope", "soil: sand"]
    left = SECOND["depth"] - fitted_values(SECOND["depth"], SECOND.iloc[:, 1:], GIVEN)
    assert vif["depth"] == pytest.approx(SECOND["depth"].var() / left.var())
    nearly = SECOND.assign(echo=SECOND["depth"] + 0.01 * SECOND["slope"] ** 2)
    assert "VIF above 10): depth, echo" in summary_text(METHODS["rda"](nearly))


@pytest.mark.slow
def test_the_adjusted_r2_of_cca_takes_its_chance_level_from_permutations():
    soil, generator = SOIL[["Management", "A1"]], np.random.default_rng(1)

    def r2(constraints):
        return Biplot(DUNE).cca(constraints).inertia_.loc["constrained", "share"]

    chance = np.mean(
        [r2(soil.iloc[generator.permutation(20)].set_axis(soil.index)) for _ in range(100)]
    )
    adjusted = [
        Biplot(DUNE).cca(soil, seed=seed).fit_measures().measures_.adjusted_r2 for seed in (0, 1)
    ]
    assert adjusted == pytest.approx([1 - (1 - r2(soil)) / (1 - chance)] * 2, abs=0.01)
    assert adjusted[0] != adjusted[1]


@every
def test_aliased_constraints_are_named_and_change_nothing(name):
    aliased = SECOND.assign(both=1e6 + SECOND["depth"] - SECOND["slope"], flat=0.1)
    with pytest.warns(BiplotWarning, match="Left out 'both', 'flat' from constraints as aliased"):
        bp = METHODS[name](aliased)
    assert_same(bp.scores_, METHODS[name](SECOND).scores_)
    assert "both" not in bp.loadings_.index
    assert "'both'" in summary_text(bp)


def test_an_aliased_level_is_named():
    _, warned = with_warnings(lambda: Biplot(DUNE).rda(SOIL[["Management", "Manure"]]))
    assert "'Manure: 4'" in warned


def test_own_columns_stop_being_responses():
    names = ["Income", "Frost"]
    expected = Biplot(STATES.drop(columns=[*names, "Area"]), scaled=True)
    expected = expected.rda(STATES[names], given=STATES["Area"])
    start = Biplot(STATES, scaled=True)
    assert_same(start.rda(names, given="Area").scores_, expected.scores_)
    assert_same(start.rda(formula="Income + Frost", given="Area").scores_, expected.scores_)
    with pytest.warns(BiplotWarning, match="in the data too"):
        assert_same(start.rda(STATES[names], given="Area").scores_, expected.scores_)
    assert_same(start.rda(names).pca().scores_, start.pca().scores_)


def test_a_response_under_another_name_is_circular():
    with pytest.warns(BiplotWarning, match="'inches' in constraints is also among the variables"):
        Biplot(NUMBERS, transformation="log").rda(SECOND.assign(inches=NUMBERS["a"] / 2.54))


@every
def test_the_tables_meet_by_label_and_lose_the_same_rows(name):
    second = SECOND.mask(SECOND.index.isin(["r03"])[:, None] & (SECOND.columns == "soil"))
    data = DATA[name].copy()
    data.loc["r07", "a"] = np.nan
    method = {"cca": Biplot.cca}.get(name, Biplot.rda)
    settings = {"distance": "gower"} if name in ("db", "gower") else {}
    bp, warned = with_warnings(lambda: method(Biplot(data), second[::-1], **settings))
    expected = method(Biplot(data.drop(["r03", "r07"])), SECOND, **settings)
    assert bp.scores_.index.equals(expected.scores_.index)
    assert_same(bp.scores_, expected.scores_)
    assert "Dropped 2 of 48 rows" in warned and "'soil'" in warned


def test_a_second_table_is_cleaned_as_the_first_is():
    untidy = SECOND.assign(depth=SECOND["depth"].map(repr), sample_id=range(48))
    untidy["visit"] = pd.date_range("2020", periods=48)
    bp, warned = with_warnings(lambda: Biplot(NUMBERS).rda(untidy))
    assert_same(bp.scores_, Biplot(NUMBERS).rda(SECOND).scores_)
    for words in ("read as numbers", "looks like an identifier", "'visit' (dates)"):
        assert words in warned


def test_numbered_blocks_are_warned_of_and_the_remedy_works():
    blocks = pd.Series(np.tile([1, 2, 3, 4], 12), NUMBERS.index, name="block")
    with pytest.warns(BiplotWarning, match='one numeric variable.*astype\\("category"\\)'):
        assert Biplot(NUMBERS).rda(blocks).inertia_.loc["constrained", "df"] == 1
    for bp in (
        Biplot(NUMBERS).rda(blocks.astype("category")),
        Biplot(NUMBERS).rda(blocks, formula="C(block)"),
    ):
        assert bp.inertia_.loc["constrained", "df"] == len(bp.category_scores_) - 1 == 3


def test_arrays_lists_and_other_frames_are_second_tables():
    pl = pytest.importorskip("polars")
    expected = Biplot(NUMBERS).rda(SECOND[["depth", "slope"]]).scores_
    array = SECOND[["depth", "slope"]].to_numpy()
    for table in (array, array.tolist(), pl.DataFrame(array), dict(SECOND[["depth", "slope"]])):
        assert_same(Biplot(NUMBERS).rda(table).scores_, expected)
    by_soil = Biplot(NUMBERS).rda(SECOND["soil"]).scores_
    for column in (SECOND["soil"].tolist(), pd.Categorical(SECOND["soil"])):
        assert_same(Biplot(NUMBERS).rda(column).scores_, by_soil)


def test_a_formula_takes_functions_and_odd_names_and_ignores_other_columns():
    table = SECOND.rename(columns={"depth": "soil.depth", "slope": "slope (%)"}).assign(
        unused=np.nan
    )
    bp = Biplot(NUMBERS).rda(table, formula="~ np.exp(soil.depth) + `slope (%)`:soil - 1")
    slopes = pd.get_dummies(SECOND["soil"]).mul(SECOND["slope"], axis=0)
    expected = Biplot(NUMBERS).rda(slopes.assign(grown=np.exp(SECOND["depth"])))
    assert_same(bp.scores_, expected.scores_)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "constraints are missing"),
        ({"constraints": "dept"}, "not a column"),
        ({"constraints": []}, "is empty"),
        ({"constraints": SECOND[:40]}, "cannot be matched"),
        ({"constraints": SECOND.assign(depth=np.inf)}, "infinite value"),
        ({"constraints": SECOND[["depth"]] * 0}, "Nothing is left"),
        ({"constraints": SECOND, "given": SECOND}, "both a constraint and given"),
        ({"constraints": SECOND.rename(columns={"depth": "a"})}, "Rename one"),
        ({"constraints": SECOND, "formula": "dept"}, "Did you mean 'depth'"),
        ({"constraints": SECOND, "formula": "y ~ depth"}, "no left side"),
        ({"constraints": SECOND, "formula": "depth + Condition(soil)"}, "given="),
        ({"constraints": SECOND, "formula": "depth + (soil"}, "cannot be read"),
        ({"constraints": SECOND, "formula": "log(depth)"}, "undefined for some rows"),
        ({"constraints": SECOND, "formula": "1"}, "names no column"),
        ({"constraints": SECOND, "formula": "depth + (1 | soil)"}, "given=.*strata="),
        ({"constraints": SECOND, "formula": "depth | soil"}, "given=.*strata="),
        ({"constraints": SECOND, "formula": "y ~ ."}, "leave the formula out"),
        ({"constraints": SECOND, "formula": "I(depth^2)"}, r"depth \^ 2.*I\(a\*\*2\)"),
        ({"constraints": SECOND, "formula": "factor(soil)"}, r"levels with C\(a\)"),
        ({"constraints": "depth + soil"}, "Write formula='depth \\+ soil'"),
        ({"constraints": SECOND, "given": "a + b"}, "Give a list of names"),
        ({"constraints": SECOND, "distance": np.zeros((48, 48))}, r"Biplot\(matrix\).rda"),
        ({"constraints": SECOND, "scores": "lc"}, "'observed', 'fitted'"),
    ],
)
def test_bad_input_is_refused(keywords, message):
    with pytest.raises(BiplotError, match=message):
        Biplot(NUMBERS).rda(**keywords)


def test_cross_validation_refits_with_the_constraints_of_each_fold():
    start = Biplot(NUMBERS, CLASSES)
    bp = start.rda(SECOND, given=GIVEN, scores="fitted").classify(model=LogisticRegression())
    assert "refitted in each fold" in summary_text(bp)
    assert bp.error_rates_["cross_validated"] >= bp.error_rates_["apparent"]


def test_ellipses_of_a_constraint_on_its_fitted_scores_are_circular():
    bp = Biplot(NUMBERS, groups=SECOND["soil"]).rda(SECOND, scores="fitted")
    with pytest.warns(BiplotWarning, match="fitted scores were computed from the groups"):
        bp.ellipses(of="mean")


@pytest.mark.parametrize("distance", [None, "gower"])
def test_many_rows_form_no_square_matrix(distance):
    generator = np.random.default_rng(0)
    constraint = generator.normal(size=20_000)
    values = generator.normal(size=(20_000, 15)) * np.arange(1, 16) + constraint[:, None]
    tracemalloc.start()
    bp = Biplot(values).rda(constraint, distance=distance)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert "Residual1" in str(bp.summary())
    assert abs(np.corrcoef(bp.scores_["Residual1"], constraint)[0, 1]) < 1e-8


def test_a_formula_takes_columns_that_are_named_like_its_functions():
    table = SECOND.rename(columns={"depth": "C", "slope": "scale"})
    bp = Biplot(NUMBERS).rda(
        table, formula="poly(C, degree=2) + sqrt(scale**2) + I(soil == 'clay')"
    )
    depth, slope = SECOND["depth"], SECOND["slope"]
    expected = Biplot(NUMBERS).rda(SECOND.assign(slope=slope.abs(), square=depth**2))
    assert_same(bp.scores_, expected.scores_)
    assert_same(
        Biplot(NUMBERS).rda(table, formula="C + scale").scores_,
        Biplot(NUMBERS).rda(SECOND[["depth", "slope"]]).scores_,
    )


def test_given_may_name_a_column_of_the_constraints():
    expected = METHODS["rda"](SECOND[["depth", "slope"]], given=SECOND["soil"])
    assert_same(METHODS["rda"](SECOND, given="soil").scores_, expected.scores_)


def test_a_partial_fit_is_the_fit_of_what_the_given_variables_leave():
    numbers, terms = (
        table - fitted_values(table, GIVEN) for table in (NUMBERS, SECOND.iloc[:, :2])
    )
    bp = Biplot(NUMBERS).rda(SECOND.iloc[:, :2], given=GIVEN).fit_measures()
    expected = Biplot(numbers).rda(terms).fit_measures()
    assert_same(bp.scores_, expected.scores_)
    for name in ("axis_predictivity", "sample_predictivity", "correlations"):
        assert_same(getattr(bp.measures_, name), getattr(expected.measures_, name))
    assert_same(*(each.summary().tables["constraints"] for each in (bp, expected)))
    with pytest.warns(BiplotWarning, match="hierarchy.*including that of the given"):
        bp.hierarchy(3)


def test_a_random_factor_is_not_said_to_be_separated():
    coin = pd.Series(np.random.default_rng(0).choice(["heads", "tails"], 48), NUMBERS.index)
    bp = Biplot(NUMBERS).rda(coin)
    between = bp.scores_["RDA1"].groupby(coin).transform("mean").var() / bp.scores_["RDA1"].var()
    assert between < 0.5 and f"(R² = {between:.2f})" in summary_text(bp)
    assert bp.fit_measures().measures_.sample_predictivity.median() > 0.3


@pytest.mark.parametrize("method", [Biplot.cca, partial(Biplot.rda, distance="braycurtis")])
def test_center_false_is_said_to_have_no_effect(method):
    with pytest.warns(BiplotWarning, match="center=False has no effect"):
        bp = method(Biplot(COUNTS, center=False), SECOND)
    assert_same(bp.scores_, method(Biplot(COUNTS), SECOND).scores_)


@pytest.mark.parametrize("method", [Biplot.rda, Biplot.cca])
def test_a_large_sparse_table_is_not_made_dense_in_silence(method, monkeypatch):
    counts = sparse.csr_array(COUNTS.to_numpy())
    second = SECOND.reset_index(drop=True)
    monkeypatch.setattr("biplotpy._input.selection._MANY_CELLS", 100)
    with pytest.warns(BiplotWarning, match="made the sparse 48 x . matrix dense"):
        method(Biplot(counts), second)
    monkeypatch.setattr(options, "max_dense_cells", 2 * COUNTS.size)
    with pytest.raises(BiplotError, match="5 dense copies.*max_dense_cells"):
        method(Biplot(counts), second)


def test_a_distance_that_needs_every_pair_is_limited(monkeypatch):
    monkeypatch.setattr(options, "max_square_rows", 1_000)
    generator = np.random.default_rng(0)
    start, depth = Biplot(generator.uniform(size=(1_100, 4))), generator.normal(size=1_100)
    with pytest.raises(BiplotError, match=r"rda\(\) with this distance.*max_square_rows"):
        start.rda(depth, distance="braycurtis")
    for distance in ("euclidean", "sqrt_manhattan", "gower"):
        assert len(start.rda(depth, distance=distance).scores_) == 1_100


@pytest.mark.parametrize("method", [Biplot.rda, Biplot.cca])
def test_a_matrix_of_distances_is_not_taken_for_variables_in_silence(method):
    matrix = pd.DataFrame(squareform(pdist(COUNTS, "braycurtis")), COUNTS.index, COUNTS.index)
    with pytest.warns(BiplotWarning, match='distance="precomputed" to rda'):
        method(Biplot(matrix), SECOND)
    bp = Biplot(matrix).rda(SECOND, distance="precomputed")
    assert_same(bp.inertia_, METHODS["db"](SECOND).inertia_)


def test_the_rounding_of_distances_is_not_called_non_euclidean():
    def summary(distances):
        matrix = pd.DataFrame(squareform(distances), NUMBERS.index, NUMBERS.index)
        return summary_text(Biplot(matrix).rda(SECOND, distance="precomputed"))

    assert "not Euclidean" not in summary(pdist(NUMBERS).round(4))
    assert "not Euclidean" in summary(pdist(NUMBERS, "cityblock"))


def test_a_given_column_may_be_in_an_interaction():
    bp = METHODS["rda"](SECOND, formula="depth + depth:soil", given="soil")
    expected = METHODS["rda"](SECOND, formula="depth + depth:soil", given=SECOND["soil"])
    assert_same(bp.scores_, expected.scores_)
