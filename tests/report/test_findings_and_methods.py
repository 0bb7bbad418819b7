"""A report opens with the finding of its method, and writes its own methods paragraph."""

import re

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, __version__, datasets
from biplotpy._report.methods import bibliography
from tests.cases import IRIS, NUMBERS, ORDINATIONS, SECOND, fit, quietly, summary_text

DUNE, SOIL = datasets.dune(), datasets.dune_env()
AMMI = Biplot(datasets.sorghum()).ammi("gen", "env", "yield", replicate="rep")
GGE = Biplot(datasets.wheat()).gge("gen", "env", "yield")


def opening(bp):
    return " ".join(" ".join(str(bp.summary()).splitlines()[:6]).split())


def test_pls_opens_with_q2_and_rmse():
    bp = Biplot(NUMBERS).pls(SECOND["depth"])
    q2, rmse = bp.summary().tables["responses"].loc["depth", ["q2", "rmse"]]
    assert f"depth with Q² = {q2:.2f} and RMSE {rmse:.3g}" in opening(bp)


def test_plsda_opens_with_its_error_and_the_class_that_it_misses():
    bp = Biplot(IRIS, scaled=True).plsda("Species").fit_measures()
    assert f"error rate is {bp.measures_.error:.1%}" in opening(bp)
    assert "high for versicolor" in opening(bp)


def test_rda_opens_with_adjusted_r2_and_its_test():
    bp = Biplot(DUNE, transformation="hellinger").rda(SOIL[["A1"]]).fit_measures()
    assert f"{bp.measures_.adjusted_r2:.1%}. Add .anova()" in opening(bp)
    tested = bp.anova(n=99)
    f, p_value = tested.anova_.loc["A1", ["pseudo_f", "p_value"]]
    assert f"A1 (F = {f:.3g}, p = {p_value:.3f})" in opening(tested)
    assert "Add .anova()" not in summary_text(tested)


def test_nmds_opens_with_stress_and_the_covariates_that_matter():
    with quietly():
        bp = Biplot(DUNE).nmds(starts=3).covariates(SOIL[["Moisture", "Use"]], n=99)
    assert re.search(r"stress in 2 dimensions is 0\.1.*Moisture \(R²", opening(bp))
    assert "Use (" not in opening(bp)


def test_a_trial_opens_with_its_variance_or_its_winners():
    assert "14% to their interaction. - The interaction is significant (F = 4.46" in opening(AMMI)
    assert "predicted winners are: Fun in" in opening(GGE.winners())


def test_the_analysis_of_variance_has_mean_squares_shares_and_a_total():
    table, text = AMMI.fit_measures().measures_.anova, str(AMMI.fit_measures().summary())
    assert np.allclose(table["mean_square"] * table["df"], table["sum_of_squares"])
    is_component = table.index.str.startswith("IPC")
    assert table["share"][~is_component].sum() == pytest.approx(1)
    assert np.allclose(table["share"][is_component], AMMI.explained_["share"])
    yields = datasets.sorghum()["yield"]
    assert re.search(rf"total +{len(yields) - 1} +{yields.var() * (len(yields) - 1):,.0f}", text)
    assert text.index("\nAnalysis of variance\n") < text.index("\nEnvironments\n")


def test_sentences_are_true_of_their_method():
    assert "misses 26.4% of the interaction" in summary_text(AMMI.fit_measures())
    assert "keeps its rank" not in summary_text(GGE.stability())
    assert "Another 3 environments" in summary_text(GGE)
    assert "uses the fitted scores" in summary_text(fit("rda"))
    bp = Biplot(NUMBERS).pls(SECOND["depth"])
    share = np.corrcoef(bp.scores_["PLS2"], SECOND["depth"])[0, 1] ** 2
    assert f"Alone, it explains {share:.1%} of the variance of depth" in summary_text(bp)


def test_a_call_that_was_made_is_not_advised():
    with quietly():
        bp = Biplot(IRIS, scaled=True).pca().dimension_test(39)
        assert "with bootstrap()" in summary_text(bp)
        assert "with bootstrap()" not in summary_text(bp.bootstrap(20))


@pytest.mark.parametrize(("n_columns", "note"), [(11, None), (12, "2 more rows")])
def test_no_line_is_spent_to_hide_one_row(n_columns, note):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(40, n_columns))).add_prefix("x")
    found = re.search(r"\d+ more rows?", summary_text(Biplot(data).pca()))
    assert (found and found[0]) == note


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_ordination_describes_itself_without_results(name):
    with quietly():
        bp = fit(name)
    summary = bp.summary()
    assert bp._state.fit.description in summary.methods and bp._state.fit.description
    assert summary.methods.endswith(f"biplotpy {__version__}.")
    assert bp._state.fit.quality_text not in summary.methods
    years = re.findall(r"[a-z.] (\d{4})[;)]", summary.methods)
    assert set(years) == {re.search(r"\((\d{4})\)", work)[1] for work in summary.references}


def test_the_paragraph_follows_the_chain():
    data = datasets.airquality().iloc[:, :4]
    dropping = Biplot(data, scaled="pareto", transformation="sqrt")
    with quietly():
        plain = dropping.pca().summary().methods
        imputed = Biplot(data, missing="impute").pca(dims=(1, 3)).rotate("varimax").summary()
    for words in ("111 samples", "42 of 153", "square roots of all", "Pareto"):
        assert words in plain
    for words in ("153 samples", "(44) were imputed", "not scaled", "PC1 and PC3", "varimax"):
        assert words in imputed.methods
    assert [work[:6] for work in imputed.references] == ["Gabrie", "Josse,", "Kaiser"]

    bp = Biplot(NUMBERS).rda(SECOND[["depth"]], given=SECOND["slope"], scores="fitted")
    text = bp.anova(by="margin", strata=SECOND["soil"], n=49, seed=7).summary().methods
    for words in ("effect of slope", "fitted (LC) scores", "marginally", "by soil, seed 7"):
        assert words in text


def test_a_saved_report_has_the_paragraph_and_its_references(tmp_path):
    summary = AMMI.summary()
    summary.save(path := tmp_path / "report.txt")
    saved = " ".join(path.read_text("utf-8").split())
    assert all(text in saved for text in (summary.methods, *summary.references))
    assert "Gauch" not in str(summary)


def test_the_bibliography_is_in_order_and_each_key_names_its_work():
    assert list(bibliography()) == sorted(bibliography(), key=str.casefold)
    for key, work in bibliography().items():
        assert work.startswith(key.split(" and ")[0].split(" et al.")[0].rstrip("0123456789 "))
        assert f"({key[-4:]})" in work


@pytest.mark.parametrize("layer", ["ellipses", "alpha_bags"])
def test_the_paragraph_says_for_which_groups_outlines_were_drawn(layer):
    grouped, plain = Biplot(IRIS, groups="Species").pca(), Biplot(IRIS.iloc[:, :4]).pca()
    assert "drawn for the groups (Species)" in getattr(grouped, layer)().summary().methods
    assert "drawn for all the samples" in getattr(plain, layer)().summary().methods


def test_the_report_does_not_take_rotated_dimensions_for_the_components():
    bp = Biplot(NUMBERS).pca()
    assert summary_text(bp.rotate(30)).count("a rotated direction") == 2
    assert "rotated direction" not in summary_text(bp.reflect("x"))


def test_a_rotated_figure_names_its_dimensions_in_the_caption():
    assert "PC1 and PC3 are rotated" in Biplot(NUMBERS).pca(dims=(1, 3)).rotate(30).caption()
    assert "Before the rotation, Residual1" in Biplot(DUNE).rda(SOIL[["A1"]]).rotate(60).caption()
