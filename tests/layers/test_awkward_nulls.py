"""Tests and regions on noise that is awkward: wide, unequal in spread, or unequal in its totals."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import orthogonal_procrustes

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._layers.inference.resampling import _alignment
from tests.cases import COUNTS, SCALED, SECOND, assert_same, quietly, summary_text, with_warnings

LEVELS = pd.Series(np.repeat(list("abc"), 10), name="kind")
DUNE, ENVIRONMENT = datasets.dune(), datasets.dune_env()


def noise(seed, rows=30, columns=60):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, columns))).add_prefix("v")


def counts(seed):
    """Counts whose rows differ only in their totals."""
    generator = np.random.default_rng(seed)
    efforts, abundances = generator.lognormal(0, 1, (30, 1)), generator.lognormal(2.5, 1, 15)
    return generator.poisson(efforts * abundances)


def first_p_value(bp):
    return bp.dimension_test(19).dimension_tests_["p_value"].iloc[0]


@pytest.mark.slow
@pytest.mark.parametrize(("transformation", "added"), [("hellinger", 0), ("clr", 0.5)])
def test_unequal_totals_are_no_dimension_of_compositions(transformation, added):
    fits = [Biplot(counts(seed) + added, transformation=transformation).pca() for seed in range(6)]
    with quietly():
        assert sum(first_p_value(bp) <= 0.05 for bp in fits) <= 1
    real = Biplot(DUNE + added, transformation=transformation).pca(dims=1).dimension_test(39)
    assert "finds 2 dimensions" in summary_text(real)


def test_a_dimension_that_only_follows_the_totals_is_warned_of():
    with pytest.warns(BiplotWarning, match="may only reflect the totals of the rows"):
        bp = Biplot(counts(0), transformation="log1p").pca(dims=1).dimension_test(19)
    assert "PC1 may be noise" in bp.caption()


def test_a_dimension_that_only_follows_the_spreads_of_the_rows_is_warned_of():
    values = noise(0, columns=10).mul(np.where(LEVELS.index < 4, 4, 1), axis=0)
    p_value, warned = with_warnings(lambda: first_p_value(Biplot(values, scaled=True).pca(dims=1)))
    assert p_value <= 0.05
    assert "rows are unequal in spread" in warned
    assert first_p_value(SCALED.pca(dims=1)) <= 0.05


def test_one_large_variable_or_a_scale_of_marks_gets_no_such_warning():
    common = noise(1, 60, 1).to_numpy()
    values = (noise(0, 60, 4) + common) * [30, 3, 1, 1]
    marks = (2 * (noise(0, 60, 6) + 2 * common) + 4).round().clip(1, 10)
    for data in (values, marks):
        assert first_p_value(Biplot(data).pca(dims=1)) <= 0.05


@pytest.mark.parametrize("method", ["rda", "cca"])
def test_the_regions_of_random_levels_are_warned_of_and_those_of_real_ones_are_not(method):
    def regions(means):
        data = np.random.default_rng(0).poisson(20 * np.exp(means / 3), (30, 60))
        return with_warnings(lambda: getattr(Biplot(data), method)(LEVELS).bootstrap(20))[1]

    assert "even random levels of 'kind'" in regions(np.zeros((30, 60)))
    assert not regions(noise(1, 3).to_numpy().repeat(10, axis=0))


def test_two_equal_classes_beside_a_different_one_are_warned_of():
    values = noise(0, columns=100).add(2.0 * (LEVELS == "a"), axis=0)
    with quietly():
        bp = Biplot(values, groups=LEVELS).rda(LEVELS.rename("level"))
    with pytest.warns(BiplotWarning, match=r"sets \(b and c\) apart mostly by chance"):
        bp.ellipses(of="mean")


def test_the_margin_of_a_weak_constraint_is_warned_of():
    constraints = noise(1, columns=3).set_axis(["first", "second", "weak"], axis=1)
    values = noise(0) + constraints[["first", "second"]].to_numpy() @ noise(2, 2).to_numpy()
    with pytest.warns(BiplotWarning, match="The direction of 'weak' may be due to chance"):
        Biplot(values).rda(constraints).bootstrap(20)


@pytest.mark.parametrize("fit", ["rda", "fitted", "partial", "aod"])
def test_a_covariate_that_only_goes_with_a_constraint_is_warned_of(fit):
    number, given = noise(1, columns=1)["v0"].rename("x"), noise(3, columns=1)["v0"].rename("z")
    start, proxy = Biplot(noise(0)), number + noise(2, columns=1)["v0"] / 2
    with quietly():
        if fit == "aod":
            bp, proxy = start.aod(LEVELS), (LEVELS == "a") + noise(2, columns=1)["v0"] / 3
        elif fit == "partial":
            bp = Biplot(noise(0).add(3 * given, axis=0)).rda(number, given=given)
            proxy += given / 2
        else:
            bp = start.rda(number, scores="fitted" if fit == "fitted" else "observed")
    with pytest.warns(BiplotWarning, match="'w' is significant in the plot, but not in all"):
        bp.covariates(proxy.rename("w"), n=99)


def test_a_real_covariate_after_rda_gets_no_warning():
    bp = Biplot(DUNE).rda(ENVIRONMENT[["Management"]]).covariates(ENVIRONMENT[["Manure"]], n=99)
    assert bp.covariates_["p_value"].iloc[0] <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize("transformation", [None, "log", "clr"])
def test_complete_new_rows_are_seldom_flagged_after_an_imputed_fit(transformation):
    generator, rates = np.random.default_rng(0), []
    for _ in range(4):
        values = generator.normal(size=(400, 2)) @ generator.normal(size=(2, 8))
        values += 0.5 * generator.normal(size=values.shape)
        values = np.exp(values) if transformation else values
        gapped = np.where(generator.random((100, 8)) < 0.25, np.nan, values[:100])
        start = Biplot(gapped, missing="impute", transformation=transformation)
        with quietly():
            table = start.pca().interpolate(values[100:]).outliers().outliers_
        rates.append((table.loc[table["new"], "q_p"] <= 0.05).mean())
    assert 0.005 < np.mean(rates) < 0.07


@pytest.mark.parametrize("transformation", ["clr", "hellinger"])
def test_new_rows_are_tested_though_some_fitted_rows_have_one_value(transformation):
    values = np.exp(noise(0, 60, 3))
    gapped = values[:50].mask(noise(1, 50, 3) > 0.8).dropna(how="all")
    with quietly():
        bp = Biplot(gapped, transformation=transformation, missing="impute").pca(dims=1)
        table = bp.interpolate(values[50:]).outliers().outliers_
    assert table.loc[table["new"], "q_p"].between(1e-4, 1).sum() == 10


def test_an_axis_never_has_a_lower_p_value_than_a_stronger_one():
    for seed in range(6):
        bp = Biplot(noise(seed, columns=6)).rda(noise(seed + 9, columns=5).add_prefix("x"))
        assert bp.anova(by="axes", n=39).anova_["p_value"].dropna().is_monotonic_increasing


def test_differences_between_strata_change_no_weighted_test_within_them():
    generator, terms = np.random.default_rng(0), noise(1, columns=2).add_prefix("x")
    weights, offsets = generator.lognormal(size=30), 20 * noise(2, 3, 4).to_numpy().repeat(10, 0)

    def p_values(values):
        with quietly():
            bp = Biplot(values).pca(weights=weights).anova(terms, strata=LEVELS, n=199)
        return bp.anova_["p_value"][:2].tolist()

    assert p_values(noise(0, columns=4)) == p_values(noise(0, columns=4) + offsets)


def test_the_columns_of_a_partial_cca_are_judged_by_the_inertia_that_remains():
    bp = Biplot(COUNTS).cca(SECOND[["slope", "soil"]], given=SECOND["depth"]).fit_measures()
    shares = COUNTS.to_numpy() / COUNTS.to_numpy().sum()
    rows, columns = shares.sum(axis=1, keepdims=True), shares.sum(axis=0)
    deviations = (shares / rows / columns - 1) * np.sqrt(rows)

    def left_by(*variables):
        design = np.column_stack([np.ones(48), *variables]) * np.sqrt(rows)
        return ((deviations - design @ np.linalg.lstsq(design, deviations, None)[0]) ** 2).sum(0)

    full = left_by(SECOND["depth"], SECOND["slope"], SECOND["soil"] == "clay")
    assert_same(bp.measures_.column_predictivity, 1 - full / left_by(SECOND["depth"]))


def test_a_resample_is_aligned_by_the_masses_of_its_rows():
    fit = Biplot(DUNE).ca()._state.fit
    rows = np.arange(14)
    with quietly():
        refit = fit.recipe.on_rows(rows)
    # Repeating each row as often as its total gives the weighted fit.
    repeats = DUNE.sum(axis=1).to_numpy(dtype=int)[rows]
    moved, fixed = (each.scores[rows].repeat(repeats, axis=0) for each in (refit, fit))
    expected = orthogonal_procrustes(moved - moved.mean(axis=0), fixed - fixed.mean(axis=0))[0]
    rotation, shift = _alignment(fit, refit)
    assert_same(rotation, expected)
    assert_same((moved @ rotation + shift).mean(axis=0), fixed.mean(axis=0))


def test_the_report_of_anova_names_unequal_spreads():
    bp = Biplot(DUNE).rda(ENVIRONMENT[["Management", "A1"]])
    assert "Unequal spreads of the levels" in summary_text(bp.anova(n=99))


def test_strata_that_are_named_in_the_constraints_get_a_remedy_that_works():
    bp = Biplot(DUNE).rda(ENVIRONMENT, formula="A1")
    with pytest.raises(BiplotError, match=r"constraints.*strata=table\['Use'\]"):
        bp.anova(strata="Use")
    assert "only within the levels of Use" in summary_text(
        bp.anova(strata=ENVIRONMENT["Use"], n=19)
    )
