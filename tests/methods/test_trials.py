"""GGE and AMMI: reading a trial, the analysis of variance, and the two views."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy import sparse, stats

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._chain.mixins.output import _scene
from biplotpy._families.trials.variance import residual_tests
from tests.cases import (
    NUMBERS,
    assert_same,
    assert_same_up_to_sign,
    quietly,
    slow,
    summary_text,
    with_warnings,
)

WHEAT, SORGHUM, NAMES = datasets.wheat(), datasets.sorghum(), ("gen", "env", "yield")
MEANS = WHEAT.pivot(index="gen", columns="env", values="yield")
GGE = Biplot(WHEAT).gge(*NAMES)
FOCUSES = ["genotype", "symmetric", "environment"]


def scene_of(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def shapes(bp, role):
    frame = scene_of(bp).shapes
    return [
        part[["x", "y"]].to_numpy() for _, part in frame[frame["role"] == role].groupby("piece")
    ]


def residual_squares(data, *factors):
    design = np.hstack([pd.get_dummies(data[list(f)].sum(axis=1), dtype=float) for f in factors])
    fitted = design @ np.linalg.lstsq(design, data["yield"], rcond=None)[0]
    return len(data) - np.linalg.matrix_rank(design), ((data["yield"] - fitted) ** 2).sum()


@pytest.mark.parametrize("method", ["gge", "ammi"])
def test_plots_in_any_order_give_the_biplot_of_their_means(method):
    means = SORGHUM.pivot_table(index="gen", columns="env", values="yield", observed=True)
    expected = getattr(Biplot(means), method)()
    actual = getattr(Biplot(SORGHUM.sample(frac=1, random_state=0)), method)(*NAMES)
    assert list(actual.scores_.index) == list(means.index)
    assert_same(actual.scores_, expected.scores_)
    assert_same(actual.transform(means), expected.scores_)
    assert_same(actual.components(2), expected.scores_)
    assert_same(getattr(Biplot(means), method)(dims=1).scores_, expected.scores_.iloc[:, :1])


def test_the_better_genotypes_are_on_the_right_and_the_caption_gives_the_settings():
    assert np.corrcoef(GGE.scores_["PC1"], MEANS.mean(axis=1))[0, 1] > 0.9
    assert "Environment-centred, unscaled, genotype focus." in GGE.caption()
    assert "Double-centred, unscaled, symmetric focus." in GGE.ammi().caption()
    assert "scaled, environment" in Biplot(MEANS, scaled=True).gge(focus="environment").caption()


def test_a_second_ordination_can_name_the_columns_again_or_use_the_means():
    expected = Biplot(WHEAT).ammi(*NAMES).scores_
    assert_same(GGE.samples(label=False).ammi(*NAMES).scores_, expected)
    assert_same(GGE.ammi().scores_, expected)
    assert_same_up_to_sign(GGE.pca().scores_, GGE.scores_)
    assert_same(GGE.gge("env", "gen", "yield").scores_, Biplot(MEANS.T).gge().scores_)


def test_properties_of_the_genotypes_and_joined_environments():
    data = WHEAT.assign(
        early=WHEAT["gen"].str[0] < "F", site=WHEAT["env"].str[0], code=WHEAT["env"].str[1:]
    )
    bp = Biplot(data, groups="early").gge("gen", ["site", "code"], "yield")
    assert_same(bp.scores_, GGE.scores_)
    assert bp.loadings_.index[0] == "B H93"
    assert_same(bp.mean_scores_, GGE.scores_.groupby(MEANS.index.str[0] < "F").mean())
    assert "early" in scene_of(Biplot(data).gge(*NAMES).samples(shape_by="early")).shape_title


def test_a_transformation_comes_before_the_means_and_the_axes_read_the_original_unit():
    logs = Biplot(SORGHUM.assign(**{"yield": np.log1p(SORGHUM["yield"])})).gge(*NAMES)
    with quietly():
        bp = Biplot(SORGHUM, transformation={"yield": "log1p"}).gge(*NAMES).stability()
        assert_same(bp.stability_["mean"], np.expm1(logs.stability().stability_["mean"]))
    assert_same(bp.predict(), np.expm1(logs.predict()))


def test_empty_cells_are_refused_with_a_remedy_that_works():
    gapped = WHEAT[~((WHEAT["gen"] == "Fun") & (WHEAT["env"] == "WP93"))]
    for data, names in (
        (gapped, NAMES),
        (gapped.pivot(index="gen", columns="env", values="yield"), ()),
    ):
        with pytest.raises(
            BiplotError, match=r'1 empty cell, such as Fun in WP93.*missing="impute"'
        ):
            Biplot(data).gge(*names)
        bp = Biplot(data, missing="impute").gge(*names).winners()
        assert bp.imputed_.loc["Fun", "WP93"] == pytest.approx(MEANS.loc["Fun", "WP93"], abs=0.7)
        assert bp.winners_.loc["WP93", "observed"] == MEANS["WP93"].drop("Fun").idxmax()
    ammi = Biplot(gapped, missing="impute").ammi(*NAMES).fit_measures()
    assert ammi.measures_.anova.loc["interaction", "df"] == 17 * 8 - 1
    expected = residual_squares(gapped.astype({"gen": str, "env": str}), ("gen",), ("env",))
    assert tuple(ammi.measures_.anova.loc["interaction"][:2]) == pytest.approx(expected)


def test_the_tests_of_a_balanced_trial():
    table = Biplot(SORGHUM).ammi(*NAMES, replicate="rep").fit_measures().measures_.anova
    squares = table["sum_of_squares"] / table["df"]
    for row, error in {
        "environment": "replicate",
        "genotype": "residual",
        "IPC3": "residual",
    }.items():
        f = squares[row] / squares[error]
        expected = f, stats.f.sf(f, table["df"][row], table["df"][error])
        assert tuple(table.loc[row, ["f", "p_value"]]) == pytest.approx(expected)
    main = table[~table.index.str.startswith("IPC")]
    assert main["sum_of_squares"].sum() == pytest.approx(SORGHUM["yield"].var() * 431)
    unblocked = Biplot(SORGHUM).ammi(*NAMES).fit_measures().measures_.anova
    assert_same(unblocked.loc["residual"][:2], table.loc[["replicate", "residual"]].sum()[:2])


def test_missing_plots_leave_the_residual_exact_and_are_reported():
    data = SORGHUM.copy()
    data.iloc[::11, 3] = np.nan
    with pytest.warns(BiplotWarning, match="Dropped 40 plots"):
        bp = Biplot(data).ammi(*NAMES, replicate="rep").fit_measures()
    expected = residual_squares(data.dropna().astype({"gen": str}), ("gen", "env"), ("env", "rep"))
    assert tuple(bp.measures_.anova.loc["residual"][:2]) == pytest.approx(expected)
    assert "The replication is unequal" in summary_text(bp)


def test_with_slightly_unequal_replication_a_mean_counts_as_the_harmonic_mean_of_plots():
    data = SORGHUM.drop(SORGHUM.index[::11])
    cells = data.groupby(["gen", "env"], observed=True)["yield"]
    weight, means = stats.hmean(cells.size()), cells.mean().unstack()
    bp = Biplot(data).ammi(*NAMES).fit_measures()
    expected = weight * 6 * 17 * means.mean(axis=1).var()
    assert bp.measures_.anova.loc["genotype", "sum_of_squares"] == pytest.approx(expected)
    assert "only approximate, since the replication is unequal" in summary_text(bp)


def test_a_huge_sparse_table_is_refused_before_it_is_made_dense():
    with pytest.raises(BiplotError, match="5 dense copies.*max_dense_cells"):
        Biplot(sparse.eye(13_000, format="csr")).ammi()


def lattice(n_replicates=2):
    """20 genotypes in 5 environments, in blocks of 4 that differ much, without interaction."""
    generator, rows = np.random.default_rng(0), []
    for env, rep in np.ndindex(5, n_replicates):
        for block, members in enumerate(generator.permutation(20).reshape(5, 4)):
            effect = 2 * generator.normal()
            rows += [(f"g{m}.", f"e{env}", f"r{rep}", f"b{block}", effect + m / 9) for m in members]
    data = pd.DataFrame(rows, columns=["gen", "env", "rep", "block", "yield"])
    return data.assign(**{"yield": data["yield"] + generator.normal(size=len(data))})


@pytest.mark.parametrize("design", ["lattice", "gaps", "one plot"])
def test_an_unbalanced_trial_gets_the_tests_of_least_squares(design):
    data, blocks, keywords = lattice(3), ("env", "rep", "block"), {"replicate": ["rep", "block"]}
    if design == "gaps":
        data = data[(data["gen"] != "g3.") | (data["env"] != "e1")].drop([7, 100])
    elif design == "one plot":
        data, blocks, keywords = data[(data["env"] != "e0") | (data["rep"] == "r0")], ("env",), {}
    bp = Biplot(data, missing="impute").ammi(*NAMES, **keywords).fit_measures()
    models = [blocks], [blocks, ("gen",)], [blocks, ("gen", "env")]
    left = np.array([residual_squares(data, *factors) for factors in models])
    table = bp.measures_.anova
    for row, (df, squares) in zip(("genotype", "interaction"), left[:-1] - left[1:]):
        f = squares / df / (left[-1, 1] / left[-1, 0])
        assert table.loc[row].tolist()[:4] == pytest.approx(
            [df, squares, f, stats.f.sf(f, df, left[-1, 0])]
        )
    is_component = table.index.str.startswith("IPC")
    squares = table["sum_of_squares"]
    assert squares[is_component].sum() == pytest.approx(squares["interaction"])
    assert squares[~is_component].sum() == pytest.approx(data["yield"].var() * (len(data) - 1))
    assert "Cornelius' test finds 0 components" in summary_text(bp)


def test_blocks_that_cannot_be_told_from_genotypes_are_warned_of():
    with pytest.warns(BiplotWarning, match="look like interaction"):
        Biplot(lattice(1)).ammi(*NAMES, replicate="block")


def test_one_noisy_environment_is_no_dimension_but_a_real_interaction_is():
    def p_value(seed, strength):
        generator = np.random.default_rng(seed)
        table = 3 * generator.normal(size=(20, 1)) + generator.normal(size=(20, 8)) * [4, *[1] * 7]
        table += strength * np.outer(generator.normal(size=20), [1, -1] * 4)
        with quietly():
            return Biplot(table).ammi().dimension_test(19).dimension_tests_["p_value"].iloc[0]

    assert sum(p_value(seed, 0) <= 0.05 for seed in range(8)) <= 1
    assert all(p_value(seed, 2.5) <= 0.05 for seed in range(3))


def test_a_table_of_means_has_no_test_of_the_interaction():
    bp = GGE.ammi().fit_measures()
    assert bp.measures_.anova["p_value"].notna().tolist()[:4] == [True, True, False, False]
    assert "have no F-test" in summary_text(bp)


@slow
def test_the_stricter_tests_find_few_components_in_noise():
    layout = pd.MultiIndex.from_product([range(20), range(8), range(3)], names=["g", "e", "r"])
    data, found = layout.to_frame(index=False), []
    for seed in range(200):
        generator = np.random.default_rng(seed)
        effects = 2 * generator.normal(size=20)[data["g"]] + data["e"]
        bp = Biplot(data.assign(y=effects + generator.normal(size=480))).ammi("g", "e", "y")
        with quietly():
            p_value = bp.dimension_test(19, seed).dimension_tests_["p_value"].iloc[0]
        table = bp.fit_measures().measures_.anova
        gollob = table.loc["IPC1", "p_value"]
        cornelius = residual_tests(table)["p_value"].iloc[0]
        found.append((cornelius <= 0.05, p_value <= 0.05, gollob <= 0.05))
    strict, parallel, liberal = np.mean(found, axis=0)
    assert max(strict, parallel) <= 0.08
    assert liberal > 0.5


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("focus", FOCUSES)
def test_each_environment_points_into_the_sector_of_its_winner(focus, scaled):
    bp = Biplot(SORGHUM, scaled=scaled).gge(*NAMES, focus=focus).rotate(70).reflect("x").winners()
    winners = bp.winners_["predicted"]
    assert winners.tolist() == bp.predict().idxmax().tolist()
    directions = bp.loadings_.div(np.linalg.norm(bp.loadings_, axis=1), axis=0)
    for name, sector in zip(sorted(set(winners)), shapes(bp, "sector"), strict=True):
        assert Path(sector).contains_points(directions / 100).tolist() == (winners == name).tolist()
    [ends] = shapes(bp, "boundary")
    for direction in ends[1::2]:  # Along a boundary, the two best genotypes tie.
        second, first = np.sort(bp.scores_.to_numpy() @ direction)[-2:]
        assert second == pytest.approx(first)


def test_the_report_names_the_environments_with_another_winner():
    bp = GGE.winners()
    assert bp.winners_["observed"].tolist() == MEANS.idxmax().tolist()
    assert "really won in 6 of the 9 environments" in summary_text(bp)
    assert "did not really win in BH93 (Har won), EA93 (Rub won) and OA93" in summary_text(bp)
    assert "genotypes are named" not in bp.caption()


@pytest.mark.parametrize("scaled", [False, "pareto"])
def test_the_axis_of_the_average_environment_reads_the_mean_at_each_foot(scaled):
    bp = Biplot(WHEAT, scaled=scaled).gge(*NAMES).stability().rotate(30)
    [ends] = shapes(bp, "perpendicular")

    def mean_of(responses):
        weights = MEANS.std() ** (-0.5 if scaled else 0)
        return MEANS.mean(axis=None) + (responses - MEANS.mean()) @ weights / weights.sum()

    assert_same(bp.stability_["mean"], mean_of(bp.predict()))
    assert_same(mean_of(bp.predict(ends[1::2])), bp.stability_["mean"])
    assert_same(np.linalg.norm(ends[::2] - ends[1::2], axis=1), bp.stability_["instability"])
    ticks = bp.markers_[bp.markers_["variable"] == "Mean yield"]
    assert_same(mean_of(bp.predict(ticks[["x", "y"]])), ticks["value"])


def test_the_stability_of_scaled_environments_does_not_depend_on_their_units():
    by_hand = Biplot((MEANS - MEANS.mean()) / MEANS.std()).gge().stability().stability_
    table = Biplot(MEANS * [50, *[1] * 8], scaled=True).gge().stability().stability_
    assert_same(table["instability"], by_hand["instability"])
    assert table["mean"].corr(by_hand["mean"]) == pytest.approx(1)


def test_a_view_that_is_not_valid_says_so():
    with pytest.warns(BiplotWarning, match="do not show the stability"):
        other = GGE.gge(focus="environment").stability()
    assert_same(other.stability_, GGE.stability().stability_)
    assert "do not show stability" in other.caption()
    with pytest.warns(BiplotWarning, match="hull would not show who wins"):
        ammi = GGE.ammi().winners()
    assert ammi.winners_["predicted"].tolist() == ammi.predict().idxmax().tolist()
    assert not shapes(ammi, "hull")
    assert "no sectors outside two dimensions" in GGE.gge(dims=3).winners().caption()


def test_ammi_reads_interactions_at_points_and_finds_outliers_in_them():
    bp = GGE.ammi()
    interactions = (MEANS - MEANS.mean()).sub((MEANS - MEANS.mean()).mean(axis=1), axis=0)
    with pytest.warns(BiplotWarning, match="only the interactions"):
        assert_same(bp.predict(bp.scores_), bp.predict() - (MEANS - interactions))
    of_pca = Biplot(interactions).pca().interpolate(interactions[:3]).outliers().outliers_
    outliers = bp.interpolate(MEANS[:3] + 1).outliers().outliers_
    assert_same(outliers[["t2", "q"]], of_pca[["t2", "q"]])


def test_the_ammi1_chart_has_the_means_and_reproduces_the_first_component():
    bp = GGE.ammi(dims=1, focus="genotype")
    chart = bp.summary().plot()
    genotypes, environments = chart.data[:18], chart.data[18:]
    assert_same(chart.data["x"], [*MEANS.mean(axis=1), *MEANS.mean()])
    additive = np.add.outer(genotypes["x"].to_numpy(), environments["x"].to_numpy())
    fitted = additive - MEANS.to_numpy().mean() + np.outer(genotypes["y"], environments["y"])
    assert_same(fitted, bp.predict())
    assert chart.draw().axes


def test_pca_of_a_long_table_points_to_the_remedies():
    numbered = SORGHUM.assign(rep=SORGHUM["rep"].str[1].astype(int))
    for data in (WHEAT, numbered):
        warned = with_warnings(Biplot(data).pca)[1]
        assert "gge('gen', 'env', 'yield')" in warned
        assert "pivot_table(index='gen', columns='env', values='yield')" in warned
    for survey in (datasets.iris().iloc[:, 3:], datasets.dune_env()):
        assert "gge" not in with_warnings(Biplot(survey).pca)[1]


def test_repeated_plots_in_one_block_are_warned_of():
    with pytest.warns(BiplotWarning, match="several plots in one replicate"):
        Biplot(pd.concat([SORGHUM, SORGHUM[:3]])).gge(*NAMES, replicate="rep")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Biplot(WHEAT).gge(), r"gge\('gen', 'env', 'yield'\)"),
        (lambda: Biplot(WHEAT).gge("gen", "env"), "need response too"),
        (lambda: Biplot(WHEAT).gge("yield", "env", "gen"), "one column of numbers"),
        (lambda: Biplot(WHEAT).gge("gen", "gen", "yield"), "more than one environment"),
        (lambda: Biplot(WHEAT).gge("gen", "site", "yield"), "not a column"),
        (lambda: Biplot(WHEAT).gge(*NAMES, focus="both"), "focus"),
        (lambda: Biplot(WHEAT, groups="env").gge(*NAMES), "differs between the plots"),
        (lambda: Biplot(WHEAT).samples(color_by="env").gge(*NAMES), r"Call gge\(\) first"),
        (lambda: Biplot(WHEAT, center=False).gge(*NAMES), "center=False"),
        (lambda: Biplot(WHEAT, transformation="clr").gge(*NAMES), "Only the response"),
        (lambda: Biplot(MEANS, transformation={"BH93": "log"}).gge(), "one unit"),
        (lambda: Biplot(MEANS, scaled=True).ammi(), "cannot scale"),
        (lambda: Biplot(MEANS.assign(failed=0)).ammi(), "same response in 'failed'"),
        (lambda: Biplot(np.add.outer([1.1, 2, 4], [0.3, 1, 5])).ammi(), "no interaction"),
        (lambda: Biplot(MEANS.sub(MEANS.mean(axis=1), axis=0)).gge().stability(), "same fitted"),
        (lambda: Biplot(NUMBERS).pca().winners(), r"Use gge\(\)"),
        (lambda: GGE.ammi().ideal(), "has no ideal"),
        (lambda: GGE.gge(dims=1).stability(), "second dimension"),
        (lambda: GGE.summary().plot("ammi1"), "is for ammi"),
    ],
)
def test_bad_input_is_refused_with_the_cause(call, message):
    with quietly(), pytest.raises(BiplotError, match=message):
        call()


def test_blocks_do_not_leak_into_the_means_when_plots_are_missing():
    complete = SORGHUM.assign(
        **{"yield": SORGHUM.groupby(["gen", "env"], observed=True)["yield"].transform("mean")}
    )
    shifted = complete.copy()
    shifted["yield"] += shifted["rep"].astype(str).map({"R1": 300, "R2": -100, "R3": -200, "R4": 0})
    bp = Biplot(shifted.drop(shifted.index[::7])).gge(*NAMES, replicate="rep")
    assert_same(bp.predict(), Biplot(complete).gge(*NAMES).predict())


def test_imputed_cells_are_not_reported_as_observed():
    data = MEANS.copy()
    data.loc["Fun"] += 2
    data.loc["Fun", "HW93"] = np.nan
    data.loc["Zav"] += 1.5
    bp = Biplot(data, missing="impute").gge().winners().stability()
    assert "was not grown in HW93" in summary_text(bp)
    assert "HW93 (" not in summary_text(bp).split("What the biplot shows")[0]
    assert np.isnan(bp.summary().tables["stability"].loc["Fun", "observed"])
    data.iloc[:9, :4] = data.iloc[9:, 4:] = np.nan
    with pytest.raises(BiplotError, match="share no genotype"):
        Biplot(data, missing="impute").gge()


def test_a_table_of_means_keeps_the_names_in_its_first_column():
    frame = MEANS.set_axis(list(MEANS), axis=1).reset_index().astype({"gen": str})
    assert set(Biplot(frame).gge().winners().winners_["predicted"]) == {"Fun", "Zav"}
    coded = frame.assign(gen=np.arange(18) * 7 + 100)
    assert "'gen' were taken as environments" in with_warnings(Biplot(coded).gge)[1]
    assert set(Biplot(coded).gge("gen").winners().winners_["predicted"]) == {149, 212}


def test_pooled_years_and_lost_environments_are_named():
    data = SORGHUM.rename(columns={"rep": "year"})
    with pytest.warns(BiplotWarning, match=r"environment=\['env', 'year'\]"):
        Biplot(data).gge(*NAMES)
    assert len(Biplot(data).gge("gen", ["env", "year"], "yield").loadings_) == 24
    assert len(Biplot(data).gge(*NAMES, replicate="year").loadings_) == 6
    failed = WHEAT.assign(**{"yield": WHEAT["yield"].where(WHEAT["env"] != "KE93")})
    with pytest.warns(BiplotWarning, match="No plot is left of 'KE93'"):
        Biplot(failed).gge(*NAMES)
