"""Fitted pipelines, paired bags, R's numbers for styles, and R's names for results."""

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.from_r.names import RESULTS
from biplotpy._chain.mixins.output import _scene
from biplotpy._input.styles import OpenMarker
from tests.cases import HAIR_EYE, REGION, SCALED, STATES, assert_same, assert_same_up_to_sign

GROUPED = Biplot(STATES, groups=REGION, scaled=True).pca()


def scene(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


@pytest.mark.parametrize(
    "steps",
    [
        [StandardScaler()],
        [make_pipeline(SimpleImputer(), StandardScaler()), "passthrough"],
        [MinMaxScaler()],
        [RobustScaler()],
        [make_column_transformer((StandardScaler(), ["Area", "Income"]), remainder=MinMaxScaler())],
        [StandardScaler(with_std=False)],
    ],
)
def test_a_pipeline_has_the_quality_of_its_own_pca(steps):
    model = make_pipeline(*steps, PCA()).fit(STATES)
    squares = model.transform(STATES) ** 2
    for bp in (Biplot(model, STATES), Biplot(STATES).regress(model)):
        measures = bp.fit_measures().measures_
        assert measures.quality == pytest.approx(model[-1].explained_variance_ratio_[:2].sum())
        assert_same(measures.sample_predictivity, squares[:, :2].sum(axis=1) / squares.sum(axis=1))
    later = Biplot(STATES).regress(model, dims=(2, 3)).fit_measures().measures_
    assert later.quality == pytest.approx(model[-1].explained_variance_ratio_[1:3].sum())


def test_a_later_ordination_keeps_the_scaling_or_says_that_it_cannot():
    model = make_pipeline(StandardScaler(), PCA(1)).fit(STATES[:40])
    assert_same(Biplot(model, STATES).pca().scores_, SCALED.pca().scores_)
    model = make_pipeline(MinMaxScaler(), PCA()).fit(STATES)
    with pytest.warns(BiplotWarning, match=r"MinMaxScaler.*model\[:-1\].transform\(data\)"):
        Biplot(model, STATES).pca()
    mended = Biplot(model[:-1].transform(STATES)).pca()
    assert_same_up_to_sign(mended.scores_, model.transform(STATES)[:, :2])


@pytest.mark.parametrize(
    ("method", "level", "levels"),
    [
        ("alpha_bags", "alpha", [0.8, 0.4, 0.6]),
        ("ellipses", "alpha", [0.8, 0.4, 0.6]),
        ("ellipses", "kappa", [3, 1, 2]),
    ],
)
def test_a_repeated_group_pairs_off_with_its_levels_and_styles(method, level, levels):
    which, colors = ["West", "West", "South"], ["#ff0000", "#0000ff", "#00ff00"]
    bp = getattr(GROUPED, method)(which=which, col=colors, lty=[1, 2], **{level: levels})
    pieces = dict(list(scene(bp).shapes.query("role in ('bags', 'ellipses')").groupby("color")))
    assert sorted(pieces) == sorted(colors)
    for group, value, color, line in zip(which, levels, colors, ["solid", "dashed", "solid"]):
        alone = getattr(GROUPED, method)(which=group, **{level: value})
        ring = alone.bags_ if method == "alpha_bags" else alone.ellipses_
        assert_same(pieces[color][["x", "y"]], ring[["x", "y"]])
        assert set(pieces[color]["linetype"]) == {line}
    lines = [entry.glyphs[0].linetype for entry in scene(bp).other_entries]
    assert lines == ["dashed", "solid", "solid"]


def test_paired_bags_in_the_results():
    bp = GROUPED.alpha_bags([0.9, 0.5, 0.5], which=[3, 3, 1], outlying=True, color={"West": "red"})
    pairs = set(zip(bp.bag_table_["group"], bp.bag_table_["alpha"]))
    assert pairs == {("West", 0.9), ("West", 0.5), ("South", 0.5)}
    assert len(bp.summary().tables["bags"]) == 3 and "90% bag" in str(bp.summary())
    assert len(GROUPED.alpha_bags([0.5, 0.9], which=[3, 1]).bag_table_) == 4
    by_df = GROUPED.ellipses([0.9, 0.5, 0.7], which=[3, 3, 1], df=3).ellipses_
    alone = GROUPED.ellipses(0.7, which=1, df=3).ellipses_
    assert_same(by_df.query("group == 'South'")[["x", "y"]], alone[["x", "y"]])


def test_rs_numbers_for_colours():
    black, red, green, blue = "#000000", "#df536b", "#61d04f", "#2297e6"
    for numbers in ([1, 2, 3, 4], (1, 2, 3, 4), range(9, 13), np.arange(1.0, 5), list("1234")):
        assert list(scene(GROUPED.samples(col=numbers)).group_colors) == [black, red, green, blue]
    by_row = scene(SCALED.pca().samples(col=REGION.cat.codes + 1)).marks["color"]
    assert list(by_row) == [[black, red, green, blue][code] for code in REGION.cat.codes]
    assert {axis.tick_color for axis in scene(GROUPED.axes(tick_col=2)).axes} == {red}
    assert set(scene(GROUPED.samples(col=(1, 0, 0))).group_colors) == {"#ff0000"}
    for wrong in ({"color": 2}, {"col": -1}, {"col": (255, 0, 0)}):
        with pytest.raises(BiplotError):
            GROUPED.samples(**wrong)


def test_rs_numbers_for_lines_and_open_symbols():
    axes = scene(GROUPED.axes(range(3), lty=[7, 8.0, 9])).axes
    assert [axis.linetype for axis in axes] == ["solid", "dashed", "dotted"]
    with pytest.raises(BiplotError, match="count from 1"):
        GROUPED.axes(lty=0)
    entries = scene(GROUPED.samples(pch=[1, 16, 2, 17])).group_entries.values()
    shapes = [entry.glyphs[0].shape for entry in entries]
    assert shapes == list("oo^^")
    assert [isinstance(shape, OpenMarker) for shape in shapes] == [True, False, True, False]


@pytest.mark.parametrize("variant", ["principal", "classical"])
def test_adequacy_of_a_ca(variant):
    counts = HAIR_EYE.to_numpy(dtype=float)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    vectors = np.linalg.svd((counts - expected) / np.sqrt(expected))[2]
    bp = Biplot(HAIR_EYE).ca(variant=variant, dims=(1, 3)).rotate(30).fit_measures()
    right = pd.Series(vectors[0] ** 2 + vectors[2] ** 2, HAIR_EYE.columns)
    assert_same(bp.measures_.adequacy, right)


def test_each_name_of_a_result_says_what_to_write():
    chains = [
        SCALED.cva(REGION).interpolate(STATES[:2]),
        GROUPED,
        Biplot(HAIR_EYE).ca(),
    ]
    for name in RESULTS:
        with pytest.raises(AttributeError, match="Here, write bp.") as error:
            getattr(GROUPED, name)
        code, results = str(error.value).split("write ")[1].split()[0].rstrip("."), []
        for bp in chains:
            try:
                results.append(eval(code, {"bp": bp}))
            except BiplotError:  # the result belongs to another method
                continue
            break
        assert results, name
