"""T² and Q after PCA."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._layers.context import Context
from biplotpy._layers.diagnostics.outliers import OutlierSearch
from biplotpy._scene.build import build
from tests.cases import (
    IRIS,
    NUMBERS,
    ORDINATIONS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    fit,
    quietly,
    summary_text,
    with_warnings,
)


def scene(bp):
    return build(Context(bp._state.analysed()), 1.12)


def with_role(frame, role):
    return frame[frame["role"] == role]


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("correlation", [True, False])
def test_statistics_agree_with_brute_force(center, correlation):
    old = STATES[:40]
    bp = Biplot(old, center=center, scaled=True).pca(dims=(1, 3), correlation=correlation)
    outliers = bp.outliers().rotate(30).interpolate(STATES[40:]).outliers_
    values = ((STATES - old.mean() * center) / old.std()).to_numpy()
    basis = np.linalg.svd(values[:40])[2][[0, 2]].T
    scores = values @ basis - (values[:40] @ basis).mean(axis=0)
    assert list(outliers) == ["t2", "t2_p", "q", "q_p", "new"]
    assert outliers.index.tolist() == STATES.index.tolist()
    assert outliers["new"].tolist() == [False] * 40 + [True] * 10
    assert_same(
        outliers["t2"], (scores @ np.linalg.inv(np.cov(scores[:40].T)) * scores).sum(axis=1)
    )
    assert_same(outliers["q"], ((values - values @ basis @ basis.T) ** 2).sum(axis=1))


def test_t2_follows_beta_and_f_and_the_limits_have_the_level():
    bp = Biplot(STATES[:40], scaled=True).pca().interpolate(STATES[40:]).outliers()
    old, new = bp.outliers_[:40], bp.outliers_[40:]
    assert_same(old["t2_p"], stats.beta.sf(old["t2"] * 40 / 39**2, 1, 37 / 2))
    assert_same(new["t2_p"], stats.f.sf(new["t2"] * 40 * 38 / (2 * (40**2 - 1)), 2, 38))
    for rows in pickle.loads(pickle.dumps(bp))._state.analysis.result(OutlierSearch).sets:
        for null in (rows.t2_null, rows.q_null):
            assert_same(null.p_values(np.array([null.limit(0.03)])), [0.03], 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "deviations", "scaled", "repeats"),
    [
        (10, [4, 3, 1, 1, 1], False, 100),
        (15, [4, 3, 1, 1, 1, 1], True, 60),
        (20, [5, 3] + [1] * 60, True, 40),
        (30, [1] * 8, False, 40),
        (100, [5, 4, 3] + [0.3] * 7, False, 15),
        (2_000, [3, 2, 1, 0.5], True, 3),
    ],
)
def test_ordinary_new_rows_are_outliers_at_about_the_level(rows, deviations, scaled, repeats):
    generator, width, rates = np.random.default_rng(0), len(deviations), []
    mixing = np.linalg.qr(generator.normal(size=(width, width)))[0]
    for _ in range(repeats):
        data = generator.normal(size=(rows + 400, width)) * deviations @ mixing
        bp = Biplot(data[:rows], scaled=scaled).pca().interpolate(data[rows:]).outliers()
        rates.append((bp.outliers_[["t2_p", "q_p"]].to_numpy()[rows:] <= 0.05).mean(axis=0))
    assert all(0.03 <= rate <= 0.08 for rate in np.mean(rates, axis=0))


def test_gross_outliers_hide_neither_each_other_nor_a_new_one():
    data = np.random.default_rng(0).normal(size=(101, 5)) * [30, 20, 1, 1, 1]
    data[:4, 2], data[-1, 3] = 25, 7
    outliers = Biplot(data[:100]).pca().interpolate(data[100:]).outliers().outliers_
    assert (outliers["q_p"].iloc[[0, 1, 2, 3, -1]] < 0.001).all()


def test_the_order_of_the_rows_does_not_matter():
    data = IRIS.iloc[:, :4]
    first, second = (
        Biplot(rows).pca().interpolate(data[140:]).outliers().outliers_[140:]
        for rows in (data[:140], data[:140][::-1])
    )
    assert_same(first, second)


def test_nothing_is_off_a_plot_that_holds_every_dimension():
    data = NUMBERS[["a", "b"]].assign(c=NUMBERS["a"] + NUMBERS["b"])
    new = data[:2].assign(c=[data["c"].iloc[0], 0])
    bp = Biplot(data).pca().interpolate(new).outliers()
    assert bp.outliers_["q_p"].tolist() == [1] * 49 + [0]
    assert not bp.outliers_["q"].iloc[:-1].any()


def test_outliers_are_marked_named_listed_and_charted():
    bp = SCALED.pca().outliers().rotate(40)
    outliers = bp.outliers_
    is_out = outliers[["t2_p", "q_p"]] <= 0.05
    names = set(outliers.index[is_out.any(axis=1)])
    drawn = scene(bp)
    rings = with_role(drawn.marks, "outlier")
    assert_same(rings[["x", "y"]], pd.concat([bp.scores_[is_out[name]] for name in is_out]))
    assert set(drawn.labels["text"]) == names == set(bp.summary().tables["outliers"].index)
    assert f"{len(names)} outliers among 50 samples: Alaska" in summary_text(bp)
    assert "About 4.9 outliers would be expected by chance" in summary_text(bp)
    chart = bp.summary().plot()
    assert_same(np.sort(chart.data["t2"]), np.sort(outliers["t2"]))
    assert "Alaska" in [text.get_text() for text in chart.draw().axes[0].texts]


def test_styles_of_the_samples_are_honoured():
    bp = Biplot(STATES, groups=REGION, scaled=True).pca().outliers()
    assert scene(bp.samples(label=True)).labels["text"].is_unique
    assert scene(bp.samples(label=False)).labels.empty
    assert set(REGION[scene(bp.samples("West")).labels["text"]]) == {"West"}


def test_of_many_outliers_only_the_most_extreme_are_marked():
    data = np.random.default_rng(0).normal(size=(3_000, 4)) * [4, 3, 1, 1]
    data[7, 0] = 90
    drawn = scene(Biplot(data).pca().outliers())
    assert 40 <= len(with_role(drawn.marks, "outlier")) <= 80
    assert "The 40 most extreme of" in drawn.caption
    assert drawn.labels["text"].iloc[0] == "7"
    assert drawn.bounds[0, 1] > 89


@pytest.mark.parametrize(
    "name",
    [n for n in ORDINATIONS if n not in ("pca", "correlation", "gge", "ammi", "pls", "plsda")],
)
def test_other_methods_say_why_not(name):
    with pytest.raises(BiplotError, match=r"principal components.*Use pca\(\)"):
        fit(name).outliers()


def test_bad_requests():
    with pytest.raises(BiplotError, match="6 rows or more"):
        Biplot(NUMBERS[:5]).pca().outliers()
    with pytest.warns(BiplotWarning, match="Fit 10 rows"):
        few = Biplot(NUMBERS[:6]).pca().interpolate(NUMBERS).outliers()
    assert few.outliers_.notna().all(axis=None)
    with pytest.raises(BiplotError, match="level"):
        SCALED.pca().outliers(0.95)
    with pytest.raises(BiplotError, match=r"Add \.outliers\(\)"):
        SCALED.pca().summary().plot("outliers")


def test_outliers_sees_what_typicality_is_blind_to():
    odd = NUMBERS[:1].assign(c=40.0)
    with pytest.warns(BiplotWarning, match=r"pca\(\)\.outliers\(\)"):
        Biplot(NUMBERS).pco().interpolate(odd).typicality()
    assert Biplot(NUMBERS).pca().outliers().interpolate(odd).outliers_["q_p"].iloc[-1] < 0.001


def test_the_caption_counts_new_samples_without_a_typicality():
    with quietly():
        bp = Biplot(NUMBERS[2:]).pco("cityblock").interpolate(NUMBERS[:2]).typicality()
    assert "No typicality p-value for 2 new samples" in scene(bp).caption


def test_the_chart_names_an_outlier_between_a_limit_and_the_frame_or_counts_it():
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 4)) * [4, 2, 0.3, 0.3])
    rows.iloc[0] = [11.5, 0, 0, 0]
    bp = Biplot(rows.rename(index={0: "A rather long name"})).pca()
    chart = bp.outliers().summary().plot("outliers")
    assert "A rather long name" in [text.get_text() for text in chart.draw().axes[0].texts]
    assert "are named" not in chart.labels.caption
    many = bp.outliers(0.5).summary().plot("outliers")
    assert "outliers are named" in " ".join(many.labels.caption.split())


@pytest.mark.parametrize("columns", [5, 30])
def test_the_null_of_new_rows_is_that_of_real_refits_in_the_plotted_dimensions(columns):
    data = np.random.default_rng(0).normal(size=(24, columns)) * ([5, 4, 3] + [1] * (columns - 3))
    old, left_out = data[:20], []
    for row in range(20):
        rest = np.delete(old, row, axis=0)
        basis = np.linalg.svd(rest - rest.mean(axis=0))[2][1:3]
        deviation = old[row] - rest.mean(axis=0)
        left_out.append(deviation @ deviation - ((basis @ deviation) ** 2).sum())
    new = Biplot(old).pca(dims=(2, 3)).interpolate(data[20:]).outliers().outliers_[20:]
    mean, variance = np.mean(left_out), np.var(left_out, ddof=1)
    chi2 = stats.gamma(mean**2 / variance, scale=variance / mean)
    widened = stats.t.cdf(stats.norm.ppf(chi2.sf(new["q"])) / np.sqrt(1 + 1 / 20), 19)
    assert_same(new["q_p"], widened, 1e-6)


@pytest.mark.parametrize(("rows", "columns", "scaled"), [(12, 300, False), (20, 150, True)])
def test_t2_holds_its_level_for_new_rows_of_wide_noise(rows, columns, scaled):
    generator, rates = np.random.default_rng(0), []
    for _ in range(20):
        data = generator.normal(size=(rows + 100, columns))
        bp = Biplot(data[:rows], scaled=scaled).pca().interpolate(data[rows:]).outliers()
        rates.append((bp.outliers_["t2_p"].iloc[rows:] <= 0.05).mean())
    assert 0.025 < np.mean(rates) < 0.07


_parts = np.random.default_rng(0).lognormal(size=(200, 3))
PERCENTAGES = 100 * _parts / _parts.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize(
    "data",
    [PERCENTAGES + 1e8, PERCENTAGES.astype("float32"), PERCENTAGES.round(2)],
    ids=["far from zero", "single precision", "two decimals"],
)
def test_rounding_is_not_off_the_plane_but_a_small_real_step_is(data, scaled):
    new = np.vstack([data[100:], data[0] + [0.1, 0, 0]])
    table = Biplot(data[:100], scaled=scaled).pca().interpolate(new).outliers().outliers_
    assert table["q_p"].tolist() == [1] * 200 + [0]


def test_small_variables_beside_huge_ones_are_not_taken_for_rounding():
    data = np.random.default_rng(0).normal(size=(50, 4)) * [1e6, 1e5, 1e-2, 1e-2]
    q = Biplot(data).pca().outliers().outliers_["q"]
    assert q.sum() == pytest.approx(47 * 2e-4, rel=0.4)


@pytest.mark.parametrize("transformation", [None, "sqrt", "hellinger"])
@pytest.mark.parametrize("as_array", [False, True])
def test_a_new_row_that_moves_in_a_constant_column_is_off_the_plane(transformation, as_array):
    data = NUMBERS.assign(c=0.0)
    new = data[:3].assign(a=[np.nan, 8, 8], c=[50, 0, 50])
    if as_array:
        data, new = data.to_numpy(), new.to_numpy()

    def tested(fitted):
        return Biplot(fitted, transformation=transformation).pca().interpolate(new).outliers()

    bp, said = with_warnings(lambda: tested(data))
    barely_varying = data + 1e-16 * np.outer(np.arange(48), np.arange(5) == 2)
    with quietly():
        assert_same(
            bp.outliers_[["q", "q_p"]], tested(barely_varying).outliers_[["q", "q_p"]], 1e-5
        )
    assert bp.outliers_["q_p"].iloc[-1] < 1e-6 < bp.outliers_["q_p"].iloc[-2]
    assert "where those are constant" in said


def test_any_movement_in_a_constant_column_of_scaled_data_is_an_outlier():
    with quietly():
        bp = Biplot(NUMBERS.assign(dose=5.0, notes=np.nan), scaled=True).pca().outliers()
    new = NUMBERS[:2].assign(dose=[5, 5.001], notes="late")
    with pytest.warns(BiplotWarning, match="'r01' differ .* in 'dose'"):
        moved = bp.interpolate(new).outliers_["q_p"].iloc[-2:]
    without = bp.interpolate(new.drop(columns="dose")).outliers_["q_p"].iloc[-2:]
    assert moved.tolist() == [without.iloc[0], 0]
    assert without.min() > 0.05
