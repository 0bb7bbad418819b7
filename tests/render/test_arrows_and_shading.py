"""Arrows, and samples coloured or sized by a number."""

import re

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb
from matplotlib.text import Text

from biplotpy import Biplot, BiplotError
from biplotpy._chain.mixins.output import _scene
from tests.cases import FARMS, HAIR_EYE, IRIS, REGION, SCALED, STATES, assert_same
from tests.render.measuring import by_role, drawn, faults
from tests.render.reading import axis_lines


def scene_of(bp):
    return _scene(bp._state, 1.12, None, None, False, False)


def tips(bp):
    shapes = scene_of(bp).shapes
    return shapes.loc[shapes["arrow"], list("xyz"[: bp.scores_.shape[1]])].to_numpy()[1::2]


def factor(bp):
    return float(re.search(r"×([\d.e+-]+?)\.( |$)", scene_of(bp).caption)[1])


@pytest.mark.parametrize(
    ("bp", "units"),
    [
        (SCALED.pca().rotate(40), STATES.std()),
        (SCALED.pca(dims=3), STATES.std()),
        (Biplot(STATES).pca(dims=1), pd.Series(1, STATES.columns)),
        (Biplot(STATES).cva(REGION), STATES.std()),
        (Biplot(STATES).pca(correlation=True), STATES.std()),
    ],
)
def test_arrows_are_the_loadings_times_the_factor_in_the_caption(bp, units):
    bp = bp.arrows()
    assert_same(tips(bp), factor(bp) * bp.loadings_.div(units, axis=0))
    longest = np.linalg.norm(tips(bp), axis=1).max()
    assert 0.6 < longest / np.linalg.norm(bp.scores_, axis=1).max() < 1.2
    assert factor(bp.arrows(scale=2.5)) == 2.5


@pytest.mark.parametrize("bp", [SCALED.pca(correlation=True), SCALED.pca(), Biplot(STATES).pca()])
def test_without_samples_they_are_the_correlation_circle(bp):
    correlations = [
        [STATES[name].corr(scores) for _, scores in bp.scores_.items()] for name in STATES
    ]
    alone = bp.samples(False).arrows()
    assert_same(tips(alone), correlations)
    scene = scene_of(alone)
    circle = scene.shapes.query("role == 'circle'")
    assert_same(np.hypot(circle["x"], circle["y"]), np.ones(len(circle)))
    assert 1 < np.abs(scene.bounds).min() < np.abs(scene.bounds).max() < 1.6
    assert_same(tips(alone.rotate(90)), np.array(correlations)[:, ::-1] * [-1, 1])


def test_arrows_replace_the_axes_and_are_named_at_their_tips():
    bp = SCALED.pca().arrows(names={"Area": "Size"})
    figure, texts = drawn(bp.plot())
    assert not axis_lines(figure)
    assert len(figure.axes[0].get_xticks()) > 2
    assert faults(figure, texts) == []
    pixels = dict(zip([*STATES.columns[:-1], "Size"], figure.axes[0].transData.transform(tips(bp))))
    assert {text.get_text() for text in by_role(texts, "arrow")} == set(pixels)
    for text, box in (pair for pair in texts if pair[0].get_label() == "arrow"):
        tip = pixels[text.get_text()]
        assert np.hypot(*(tip - tip.clip(box.min(axis=0), box.max(axis=0)))) < 25
    both = scene_of(bp.axes(top=2))
    assert (len(both.axes), both.has_frame_scale) == (2, True)


def test_choice_new_variables_and_columns():
    bp = SCALED.pca().fit_measures()
    best = bp.measures_.axis_predictivity.nlargest(3).index
    assert set(scene_of(bp.arrows(top=3)).labels.query("role == 'arrow'")["text"]) == set(best)
    copied = tips(
        bp.arrows("Murder").interpolate(new_variables=(10 * STATES["Murder"]).rename("m"))
    )
    assert_same(copied[1], copied[0])
    table = Biplot(HAIR_EYE).ca("symmetric")
    assert_same(tips(table.arrows()), table.column_scores_)
    for wrong, remedy in [
        (lambda: Biplot(FARMS).mca().arrows(), "category_points"),
        (lambda: SCALED.pco(axes="splines").arrows(), "regression"),
        (lambda: bp.arrows(color="contributons"), "Did you mean 'contributions'"),
        (lambda: bp.arrows(color="sample_cos2"), "not a measure of these variables"),
        (lambda: bp.samples(color_by="sample_cos"), "Did you mean 'sample_cos2'"),
        (lambda: bp.samples(size_by=REGION), "needs numbers"),
    ]:
        with pytest.raises(BiplotError, match=remedy):
            wrong()


def test_arrows_coloured_by_their_share_of_the_picture():
    scene = scene_of(SCALED.pca().arrows(color="contributions"))
    values, vectors = np.linalg.eigh(STATES.corr())
    expected = vectors[:, -2:] ** 2 @ values[-2:] / values[-2:].sum()
    assert_same(scene.shapes.loc[scene.shapes["arrow"], "value"][::2], expected)
    assert_same([scene.ramp.low, scene.ramp.high], [expected.min(), expected.max()])


def test_a_number_gets_a_bar_that_a_fill_scale_restyles_and_groups_keep_the_rest():
    income = STATES["Income"].astype(float).mask(STATES.index == "Ohio")[::-1]
    bp = Biplot(STATES, groups=REGION, scaled=True).pca().axes(False).ellipses()
    plot = bp.samples(color_by=income, size_by="Area").plot()
    figure, texts = drawn(plot + p9.scale_fill_cmap("magma"))
    colors_by_place = {
        tuple(place): color[:3]
        for points in figure.axes[0].collections
        for place, color in zip(points.get_offsets(), points.get_facecolors())
    }
    shares = (income - income.min()) / (income.max() - income.min())
    for name, place in bp.scores_.iterrows():
        expected = to_rgb("#B3B3B3") if name == "Ohio" else colormaps["magma"](shares[name])[:3]
        assert colors_by_place[tuple(place)] == pytest.approx(expected, abs=0.02)
    assert len(figure.axes[0].collections) == 4  # one for each shape
    outlines = figure.findobj(lambda artist: artist.get_label() == "ellipses")
    assert [to_hex(outline.get_edgecolor()).upper() for outline in outlines] == list(
        scene_of(bp).group_colors
    )
    assert {"Income", "Area", "West", "200,000"} <= {text.get_text() for text, _ in texts}
    assert "1 sample with no value" in plot.labels.caption
    assert faults(figure, texts) == []


def test_areas_rise_evenly_with_the_number_and_levels_get_a_key():
    bp = SCALED.pca().samples(size_by="Murder", size=6, color_by=REGION, color={"West": "red"})
    scene = scene_of(bp)
    marks = scene.marks.sort_values("row")
    assert np.corrcoef(marks["size"] ** 2, STATES["Murder"])[0, 1] == pytest.approx(1)
    assert marks["size"].max() == pytest.approx(6)
    assert ((marks["color"] == "#ff0000").to_numpy() == (REGION == "West")).all()
    assert [entry.text for entry in scene.other_entries][-1] == "region: West"


def test_a_bin_has_the_mean_of_its_samples_in_both_renderers():
    values = np.random.default_rng(0).normal(size=(60_000, 2)) * [2, 1]
    bp = Biplot(values).pca().axes(False)
    bp = bp.samples(color_by=bp.scores_["PC1"])
    bins = scene_of(bp).bins
    width = np.ptp(bins.bounds[0]) / bins.shape[0]
    assert np.abs(bins.means[:, 0] - bins.centers(bins.cells)[:, 0]).max() <= width / 2
    [image] = drawn(bp.plot())[0].axes[0].images
    pixels = image.get_array()[bins.shape[1] // 2]
    assert pixels[bins.shape[0] // 4, 1] < pixels[3 * bins.shape[0] // 4, 1]


def test_plotly_has_the_heads_the_bar_and_the_key():
    bp = Biplot(IRIS, groups="Species", scaled=True).pca().arrows()
    traces = bp.samples(color_by="Petal.Length", size_by="Sepal.Width").interactive().data
    assert sum(trace.marker.symbol == "arrow" for trace in traces) == 4
    [bar] = [trace.marker for trace in traces if trace.marker.showscale]
    assert (bar.cmin, bar.cmax, bar.colorbar.title.text) == (1, 6.9, "Petal.Length")
    assert sum(trace.legendgroup == "sizes" for trace in traces) > 2


def test_arrows_keep_their_names_in_a_zoom():
    _, texts = drawn(SCALED.pca().arrows().plot(xlim=(-1, 1), ylim=(-1, 1)))
    assert {text.get_text() for text, _ in texts if text.get_label() == "arrow"} == set(STATES)


def test_the_caption_names_the_arrows_that_a_zoom_misses():
    figure, texts = drawn(SCALED.pca().arrows().plot(xlim=(1, 4), ylim=(-2, 2)))
    named = {text.get_text() for text, _ in texts if text.get_label() == "arrow"}
    caption = " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))
    assert named == {"Murder", "Illiteracy"}
    assert set(re.search(r"Out of view: (.*?)\.", caption)[1].split(", ")) == set(STATES) - named


def test_the_unit_of_an_added_variable_does_not_change_any_arrow():
    def tips(unit):
        bp = Biplot(STATES[["Murder", "HS Grad", "Life Exp"]]).pca().arrows()
        plot = bp.interpolate(new_variables=STATES["Frost"] * unit).plot()
        shapes = plot.layers[0].geom.params["scene"].shapes
        return shapes.loc[shapes["role"] == "arrow", ["x", "y"]]

    assert_same(tips(0.001), tips(1000))


def test_text_over_a_dark_density_has_contrast_or_a_halo():
    bp = SCALED.pca().density2d(col=["white", "black"]).samples(label=True, size=0.01)
    figure, texts = drawn(bp.plot())
    inside = [(text, box) for text, box in texts if text.get_label()]
    for text, _ in inside:
        text.set_visible(False)
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3] / 255

    def luminance(rgb):
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    on_dark = 0
    for text, box in inside:
        (left, bottom), (right, top) = box.min(axis=0).astype(int), box.max(axis=0).astype(int)
        ground = np.median(luminance(pixels[bottom:top, left:right]))
        ratio = ground / luminance(np.array(to_rgb(text.get_color())))
        on_dark += ground < 0.3
        assert max(ratio, 1 / ratio) >= 4.5 or text.get_path_effects(), text.get_text()
    assert on_dark > 3
