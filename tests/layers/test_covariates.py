"""Covariates, the points of columns on a map of distances, and choosing the points to show."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._chain.mixins.output import _scene
from tests.cases import (
    CELLS,
    CLASSES,
    COUNTS,
    FARMS,
    NUMBERS,
    OF_COUNTS,
    ORDINATIONS,
    SECOND,
    assert_same,
    fit,
    quietly,
    slow,
    summary_text,
)
from tests.render.scenes import arrow_tips

DUNE, SOIL = datasets.dune(), datasets.dune_env()
MAP = Biplot(DUNE).nmds()
OTHERS = SECOND.add_suffix("2").assign(depth2=SECOND["depth"] ** 3, slope2=SECOND["slope"] ** 2)


def scene_of(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def marks(bp, role):
    frame = scene_of(bp).marks
    return frame[frame["role"] == role].set_index("name")


def axis_names(bp):
    """The variables that are drawn as axes or as plain arrows."""
    scene = scene_of(bp)
    return [*(axis.path.name for axis in scene.axes), *arrow_tips(scene)]


@pytest.mark.parametrize("name", [name for name in ORDINATIONS if name != "three_way"])
@pytest.mark.filterwarnings("ignore:A point in an AMMI biplot")
def test_r2_is_that_of_a_weighted_regression_on_the_plotted_scores(name):
    with quietly():
        bp = fit(name).covariates(OTHERS, n=99).rotate("depth2")
    scores, masses = bp.scores_, COUNTS.sum(axis=1) if name in OF_COUNTS else np.ones(48)
    model = LinearRegression().fit(scores, OTHERS["depth2"], masses)
    r2 = model.score(scores, OTHERS["depth2"], masses)
    if name in OF_COUNTS:  # vegan correlates the weighted values with their fit.
        pair = np.array([OTHERS["depth2"], model.predict(scores)]) - np.average(
            OTHERS["depth2"], weights=masses
        )
        r2 = np.corrcoef(pair * np.sqrt(masses.to_numpy()))[0, 1] ** 2
    assert bp.covariates_.loc["depth2", "r2"] == pytest.approx(r2)
    assert_same(bp.loadings_.loc["depth2"], [model.coef_[0], 0])
    readings = bp.predict(scores)["depth2"]
    if name == "splines":
        assert readings.corr(OTHERS["depth2"]) ** 2 > r2
    else:
        assert_same(readings, model.predict(scores))
    levels = pd.get_dummies(OTHERS["soil2"])
    means = LinearRegression().fit(levels, scores, masses).predict(levels)
    between, total = (np.cov(part.T, aweights=masses).trace() for part in (means, scores))
    assert bp.covariates_.loc["soil2", "r2"] == pytest.approx(between / total)
    assert list(bp.covariates_.index) == list(OTHERS)


def test_after_ca_a_covariate_is_a_measurement_that_may_be_negative():
    bp = Biplot(COUNTS).ca().covariates(SECOND["depth"], n=99)
    assert axis_names(bp) == ["depth"] and len(bp.column_scores_) == 5


def test_only_the_significant_covariates_are_drawn_on_request():
    variables = SOIL[["A1", "Use", "Management"]].assign(noise=np.tile([1.0, -1.0], 10))
    bp = MAP.columns().covariates(variables, max_p=0.05)
    assert axis_names(bp) == ["A1"]
    assert set(marks(bp, "level").index) == {"BF", "HF", "NM", "SF"}
    assert len(bp.covariates_) == 4 and "p ≤ 0.05 are drawn (2 of 4)" in bp.caption()
    arrows = scene_of(bp.arrows()).labels.query("role == 'arrow'")
    assert arrows["text"].tolist() == ["A1"]


def test_a_covariate_with_missing_values_uses_the_rows_that_have_it():
    variables = SOIL[["A1", "Management"]].assign(flat=1.0)
    variables.iloc[:3, 0] = np.nan
    with pytest.warns(BiplotWarning) as caught:
        table = MAP.covariates(variables, n=99).covariates_
    assert ["'A1'" in str(caught[0].message), "'flat'" in str(caught[1].message)] == [True, True]
    scores, known = MAP.scores_[3:], SOIL["A1"][3:]
    assert table.loc["A1", "r2"] == pytest.approx(
        LinearRegression().fit(scores, known).score(scores, known)
    )
    assert table.loc["flat"].isna().all()
    assert table.loc["Management"].equals(
        MAP.covariates(SOIL["Management"], n=99).covariates_.iloc[0]
    )


def test_a_named_column_leaves_the_fit_and_its_values_are_circular():
    bp = Biplot(NUMBERS).pca().covariates("a", n=99)
    assert_same(bp.scores_, Biplot(NUMBERS.drop(columns="a")).pca().scores_)
    with pytest.warns(BiplotWarning, match="'a' in variables is also among the variables"):
        bp = Biplot(NUMBERS).pca().covariates(NUMBERS["a"], n=99)
    assert {"a", "a (covariate)"} <= set(axis_names(bp)) and "circular" in summary_text(bp)


@pytest.mark.parametrize(
    ("start", "variables"),
    [(Biplot(NUMBERS).rda(SECOND), SECOND["depth"]), (Biplot(NUMBERS).cva(CLASSES), CLASSES)],
)
def test_what_made_the_map_is_circular(start, variables):
    with pytest.warns(BiplotWarning, match=f"fitted to {variables.name}, which makes"):
        start.covariates(variables, n=99).caption()


def weighted_counts(generator):
    totals = np.exp(generator.normal(4.5, 1.5, (48, 1))) + 10
    return Biplot(generator.poisson(totals * generator.dirichlet(np.full(8, 4), 48))).ca(
        "classical"
    )


@slow
@pytest.mark.parametrize("design", ["free", "counts", "within", "between"])
def test_the_p_values_hold_their_level(design):
    generator, blocks, p_values = np.random.default_rng(0), np.repeat(range(16), 3), []
    for _ in range(500):
        values, of_blocks = generator.normal(size=(48, 4)), generator.normal(size=(16, 5))[blocks]
        number, kind, strata = generator.normal(size=48), generator.permutation(48) % 3, None
        if design in ("within", "between"):
            values, strata = values + 2 * of_blocks[:, :4], blocks
            number = of_blocks[:, 0] + number if design == "within" else of_blocks[:, 4]
            kind = np.tile(range(3), 16) if design == "within" else blocks % 2
        bp = weighted_counts(generator) if design == "counts" else Biplot(values).pca()
        variables = pd.DataFrame({"number": number, "kind": pd.Categorical(kind)})
        with quietly():
            p_values.append(bp.covariates(variables, strata=strata, n=99).covariates_["p_value"])
    rates = (np.array(p_values) <= 0.05).mean(axis=0)
    assert ((rates >= 0.03) & (rates <= 0.08)).all(), rates


@pytest.mark.parametrize(
    "start", [MAP.reflect("x"), Biplot(DUNE).rda(SOIL["Use"], distance="jaccard").rotate(20)]
)
def test_a_column_is_at_the_weighted_average_of_the_samples(start):
    bp = start.columns(True)
    assert_same(bp.column_scores_, (DUNE / DUNE.sum()).T @ start.scores_)
    assert len(marks(bp, "column")) == 30 and not axis_names(bp)
    assert axis_names(bp.axes("Poatriv")) == ["Poatriv"]
    assert not hasattr(start, "column_scores_")


def test_a_species_that_is_everywhere_is_at_the_centre():
    presence = (DUNE > 0).assign(everywhere=True, nowhere=False)
    with quietly():
        bp = Biplot(presence).pco("jaccard").columns(top=1, top_by="abundance", color_by="cos2")
    assert np.abs(bp.column_scores_.loc["everywhere"]).max() < 1e-12
    assert list(marks(bp, "column").index) == ["everywhere"] and len(bp.column_scores_) == 31


@pytest.mark.parametrize("start", [Biplot(NUMBERS).pco().columns(), Biplot(COUNTS).ca()])
def test_the_arrow_of_a_covariate_is_as_long_as_the_root_of_its_r2(start):
    bp = start.covariates(SECOND[["depth", "slope"]], n=99).arrows()
    tips = scene_of(bp).labels.query("role == 'arrow'")[["x", "y"]]
    squared_lengths = (tips**2).sum(axis=1).to_numpy()
    masses = COUNTS.sum(axis=1) if start.scores_.columns[0] == "CA1" else None
    r2 = [
        LinearRegression().fit(bp.scores_, values, masses).score(bp.scores_, values, masses)
        for values in (SECOND["depth"], SECOND["slope"])
    ]
    assert squared_lengths[0] / squared_lengths[1] == pytest.approx(r2[0] / r2[1])


def test_counts_as_weights_are_warned_of():
    with pytest.warns(BiplotWarning, match="32 rows as 592 independent.*far too small"):
        Biplot(CELLS).three_way("Freq").covariates(np.arange(32.0), n=99)


def test_columns_need_amounts():
    with pytest.raises(BiplotError, match="negative values"):
        Biplot(NUMBERS - 8).pco().columns()
    with pytest.raises(BiplotError, match="no numeric variables"):
        Biplot(FARMS).pco().columns()


def test_top_chooses_columns_by_abundance_or_by_contribution():
    abundant = Biplot(DUNE, transformation="sqrt").nmds().columns(top=4, top_by="abundance")
    assert set(marks(abundant, "column").index) == set(DUNE.sum().nlargest(4).index)
    assert "4 of 30 species that are most abundant" in abundant.caption()
    bp = Biplot(DUNE).ca("classical").fit_measures()
    expected = bp.measures_.contributions.mean(axis=1)
    assert set(marks(bp.columns(top=5), "column").index) == set(expected.nlargest(5).index)
    among = bp.columns(list(DUNE)[:10], top=2)
    assert set(marks(among, "column").index) == set(expected[:10].nlargest(2).index)
    assert len(among.column_scores_) == 30


def test_top_chooses_levels():
    bp = Biplot(FARMS).mca().fit_measures()
    expected = bp.measures_.contributions.mean(axis=1).nlargest(5).index.get_level_values(1)
    assert set(marks(bp.category_points(top=5), "level").index) == set(expected)
    common = marks(bp.category_points("Mois", top=2, top_by="abundance"), "level")
    assert set(common.index) == set(FARMS["Mois"].value_counts().index[:2])


def test_columns_are_coloured_by_a_second_table_matched_by_name():
    family = pd.Series({"Poatriv": "grass", "Vicilath": "pea", "Poaprat": "grass"}, name="family")
    bp = MAP.columns(color_by=family, color={"grass": "#008000"})
    colors = marks(bp, "column")["color"]
    assert colors["Poatriv"] == colors["Poaprat"] == "#008000" and colors.nunique() == 3
    entries = [entry.text for entry in scene_of(bp).other_entries]
    assert entries == ["Sample", "family: grass", "family: pea", "family: (missing)"]
    assert len(bp.interactive().data) > 1


def test_points_are_coloured_by_a_measure():
    bp = Biplot(DUNE).ca("classical").fit_measures().columns(color_by="cos2", color="magma")
    assert_same(marks(bp, "column")["value"], bp.measures_.column_predictivity)
    assert scene_of(bp).ramp.title == "cos2"
    with_samples = scene_of(bp.samples(color_by=SOIL["A1"]))
    assert with_samples.ramp.title == "A1"
    assert any(entry.text.startswith("cos2 0.") for entry in with_samples.other_entries)
    levels = Biplot(FARMS).mca().fit_measures().category_points(color_by="cos2")
    assert_same(marks(levels, "level")["value"], levels.measures_.cos2.sum(axis=1))


def test_levels_are_coloured_by_their_variable_or_their_own_label():
    bp = Biplot(FARMS).mca()
    themes = {"Mois": "soil", "Manure": "soil", "Manag": "farm", "Use": "farm"}
    colors = marks(bp.category_points(color_by=themes), "level")["color"]
    assert colors["M1"] == colors["C0"] != colors["SF"] == colors["U1"]
    colors = marks(bp.category_points(color_by={("Use", "U1"): "a"}), "level")["color"]
    assert (colors == colors["U1"]).sum() == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"color_by": "family"}, "not a measure.*Series or a dict"),
        ({"color_by": {"oak": 1}}, "labels are not those"),
        ({"color_by": [1, 2]}, "2 values"),
        ({"top_by": "abundance"}, "Give top too"),
        ({"top": 0}, "at least 1"),
    ],
)
def test_a_bad_choice_is_refused(keywords, message):
    with pytest.raises(BiplotError, match=message):
        MAP.columns(**keywords)
