"""Every scale that is drawn can be read, in whichever layout the size calls for."""

from itertools import combinations

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.path import Path

from biplotpy import Biplot, BiplotError, datasets
from tests.cases import CARS, FARMS, IRIS, REGION, SCALED, STATES, assert_same, quietly
from tests.render.measuring import by_role, drawn, faults, lines
from tests.render.reading import axis_lines, caption, distance, read

COLUMN = (3.5, 3.2)


def made(rows, columns, factors, seed, noise=0.5):
    """Columns that share a few factors, in units of many sizes."""
    generator = np.random.default_rng(seed)
    loadings = generator.normal(size=(factors, columns)) * 0.6 ** np.arange(factors)[:, None]
    values = generator.normal(size=(rows, factors)) @ loadings
    values += noise * generator.normal(size=(rows, columns))
    units = 10.0 ** generator.integers(-2, 5, columns)
    return pd.DataFrame((values + 6) * units).add_prefix("measure ")


_turns = np.radians([0, 60, 120])
_plane = np.random.default_rng(1).normal(size=(40, 2)) * [1.2, 1]
SPREAD = pd.DataFrame(_plane @ [np.cos(_turns), np.sin(_turns)], columns=list("abc"))
TWINS = SPREAD.assign(d=SPREAD["a"] + 0.03 * SPREAD["b"])
FIGURES = {
    "states": lambda: SCALED.pca(),
    "bags and regions": lambda: SCALED.cva(REGION).alpha_bags().classify(),
    "iris": lambda: Biplot(IRIS).cva("Species"),
    "cars": lambda: Biplot(CARS).pco("gower"),
    "sunspots": lambda: Biplot(datasets.sunspots()).pca(),
    "one factor": lambda: Biplot(made(150, 12, 1, 2, 0.3), scaled=True).pca(),
    "skewed": lambda: Biplot(made(400, 9, 3, 3) ** 3, scaled=True).pca(),
    "wide": lambda: Biplot(made(60, 200, 4, 4), scaled=True).pca(),
    "binned": lambda: Biplot(made(60_000, 7, 2, 5), scaled=True).pca(),
}


@pytest.mark.parametrize(("size", "enough"), [(None, 8), (COLUMN, 4)], ids=["default", "column"])
@pytest.mark.parametrize("name", FIGURES)
def test_enough_scales_can_be_read_and_the_samples_keep_their_room(name, size, enough):
    with quietly():
        bp = FIGURES[name]()
    found = read(bp, size)
    assert found.readable == found.drawn
    assert len(found.drawn) >= min(enough, len(bp.loadings_))
    assert found.cloud >= 0.3
    assert faults(found.figure, found.texts) == []
    assert min(text.get_fontsize() for text, _ in found.texts) >= 6
    assert {text.get_rotation() for text in by_role(found.texts, "name")} == {0}


def through_origin(figure):
    origin = figure.axes[0].transData.transform([0, 0])
    return {name for name, line in axis_lines(figure).items() if distance(origin, line) < 0.01}


def test_auto_moves_only_what_it_must():
    assert through_origin(drawn(Biplot(SPREAD).plot())[0]) == set("abc")
    assert through_origin(drawn(Biplot(TWINS).plot())[0]) in (set("abc"), set("bcd"))
    assert through_origin(drawn(FIGURES["one factor"]().plot())[0]) == set()


def test_a_chosen_layout_is_kept_and_changes_no_marker():
    bp = SCALED.pca()
    assert through_origin(drawn(bp.axes(layout="center").plot())[0]) == set(STATES)
    assert through_origin(drawn(Biplot(SPREAD).axes(layout="rulers").plot())[0]) == set()
    for layout in ("center", "rulers"):
        pd.testing.assert_frame_equal(bp.axes(layout=layout).markers_, bp.markers_)


def test_rulers_clear_the_outlines_reach_every_sample_and_cross_only_steeply():
    bp = SCALED.cva(REGION).ellipses().axes(layout="rulers")
    figure, texts = drawn(bp.plot())
    to_pixels, rulers = figure.axes[0].transData.transform, axis_lines(figure)
    samples, outlines = to_pixels(bp.scores_), to_pixels(bp.ellipses_[["x", "y"]])
    for name, (start, end) in rulers.items():
        along = (end - start) / np.hypot(*(end - start))
        across = np.array([-along[1], along[0]])
        sides = np.sign((np.vstack([samples, outlines]) - start) @ across)
        assert len(set(sides)) == 1
        feet = (samples - start) @ along
        assert 0 < feet.min() < 15
        assert 0 < (end - start) @ along - feet.max() < 25
        numbers = [
            box[:4].mean(axis=0) for text, box in texts if text.get_label() == f"tick:{name}"
        ]
        assert set(np.sign((numbers - start) @ across)) == {-sides[0]}
    for one, other in combinations(rulers.values(), 2):
        if Path(one).intersects_path(Path(other), filled=False):
            a, b = (np.diff(line, axis=0)[0] for line in (one, other))
            assert abs(a @ b) / np.hypot(*a) / np.hypot(*b) < np.cos(np.radians(20))
    assert lines(figure, "origin")[0].mean(axis=0) == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("bp", "remedy"),
    [
        (SCALED.pca(dims=3), "dims=2"),
        (SCALED.pco(axes="splines"), "regression"),
        (SCALED.pca().translate_axes(), "Leave one"),
    ],
)
def test_rulers_are_refused_where_axes_cannot_move(bp, remedy):
    with pytest.raises(BiplotError, match=remedy):
        bp.axes(layout="rulers")
    with pytest.raises(BiplotError, match="rulers"):
        bp.axes(layout="ruler")


def test_the_caption_accounts_for_every_variable_at_the_size_drawn():
    plot = FIGURES["one factor"]().plot()
    figure, texts = drawn(plot)
    arrows = figure.findobj(lambda artist: str(artist.get_label()).startswith("direction:"))
    said = caption(texts)
    assert "Scales for 8 of 12 variables" in said
    assert (f"short arrows for {len(arrows)} more" in said) == bool(arrows)
    named = {" ".join(text.get_text().split()) for text in by_role(texts, "name")}
    absent = said.partition("not shown: ")[2].partition(". ")[0]
    assert sorted([*named, *filter(None, absent.split(", "))]) == sorted(made(1, 12, 1, 2))
    figure, texts = drawn(plot, COLUMN)
    assert f"Scales for {len(axis_lines(figure))} of 12" in caption(texts)
    assert len(axis_lines(figure)) < 8


def test_short_arrows_point_as_their_variables_do():
    bp = Biplot(datasets.mtcars(), scaled=True).pca()
    figure, _ = drawn(bp.plot())
    arrows = figure.findobj(lambda artist: str(artist.get_label()).startswith("direction:"))
    assert arrows
    for arrow in arrows:
        [(start, tip)] = lines(figure, arrow.get_label())
        slope = bp.loadings_.loc[arrow.get_label()[10:]]
        assert_same((tip - start) / np.hypot(*(tip - start)), slope / np.hypot(*slope))


def test_a_lone_direction_is_chosen_over_one_more_of_a_bundle():
    generator = np.random.default_rng(0)
    first, second = generator.normal(size=(2, 200, 1))
    data = pd.DataFrame(first + 0.1 * generator.normal(size=(200, 20))).add_prefix("v")
    data[["y", "z"]] = second + 0.7 * generator.normal(size=(200, 2))
    assert {"y", "z"} & read(Biplot(data, scaled=True).pca(), COLUMN).drawn


def test_what_is_asked_for_gets_its_scale_at_any_size():
    bp = SCALED.pca()
    assert read(bp.axes(top=6), COLUMN).drawn == set(
        bp.fit_measures().measures_.axis_predictivity.nlargest(6).index
    )
    assert "Population" not in read(bp, COLUMN).drawn
    assert "Population" in read(bp.axes(color={"Population": "red"}), COLUMN).drawn
    assert "Population" in read(bp.prediction("Ohio", which="Population"), COLUMN).drawn


def test_an_axis_that_reads_badly_is_dashed_unless_styled():
    def dashed(bp):
        figure, texts = drawn(bp.plot())
        found = figure.findobj(lambda artist: str(artist.get_label()).startswith("axis:"))
        names = {own.get_label()[5:] for own in found if own.get_linestyle()[0][1]}
        assert ("dashed" in caption(texts)) == bool(names)
        return names

    quality = SCALED.pca().fit_measures().measures_.axis_predictivity
    assert dashed(SCALED.pca()) == set(quality.index[quality < 1 / 3]) == {"Population"}
    assert dashed(SCALED.pca().axes(linetype="solid")) == set()


@pytest.mark.parametrize("layout", ["center", "rulers"])
def test_perpendiculars_end_on_the_axes_as_drawn(layout):
    bp = SCALED.pca().prediction("Utah", which=["Murder", "Area"]).axes(layout=layout)
    figure, _ = drawn(bp.plot())
    found = figure.findobj(lambda artist: artist.get_label() == "reading")
    assert len(found) == 2
    for patch, name in zip(found, ["Murder", "Area"]):
        start, foot = patch.get_path().vertices
        assert_same(start, bp.scores_.loc["Utah"])
        assert bp.predict([foot])[name].iloc[0] == pytest.approx(bp.predict().loc["Utah", name])
        pixel = figure.axes[0].transData.transform(foot)
        assert distance(pixel, axis_lines(figure)[name]) < 1e-6


@pytest.mark.parametrize("view", [{"xlim": (-2.5, 0), "ylim": (-1.5, 1)}, {"expand": 0.6}])
def test_scales_can_be_read_in_a_zoom(view):
    found = read(SCALED.pca().axes(top=5), **view)
    assert len(found.readable) == len(found.drawn) == 5
    assert faults(found.figure, found.texts) == []


def test_facets_share_one_layout():
    figure, texts = drawn(SCALED.cva(REGION).plot() + p9.facet_wrap("group"), (8, 8))
    limits = np.array([[*ax.get_xlim(), *ax.get_ylim()] for ax in figure.axes])
    assert np.ptp(limits, axis=0) == pytest.approx(0)
    assert len(by_role(texts, "name")) % 4 == 0
    assert faults(figure, texts) == []


def test_translated_axes_lie_on_their_markers_and_use_the_room_of_expand():
    bp = SCALED.pca().translate_axes()
    found = read(bp, expand=3)
    assert found.cloud > 0.22
    to_pixels = found.figure.axes[0].transData.transform
    for name, line in axis_lines(found.figure).items():
        markers = bp.markers_.loc[bp.markers_["variable"] == name, ["x", "y"]]
        assert max(distance(point, line) for point in to_pixels(markers)) < 1e-6


@pytest.mark.parametrize("size", [None, COLUMN])
def test_each_level_is_on_its_stretch_of_a_thin_axis_or_counted_as_left_off(size):
    bp = Biplot(FARMS).catpca()
    figure, texts = drawn(bp.plot(), size)
    missing = []
    for name in axis_lines(figure):
        written = [(t.get_text(), box) for t, box in texts if t.get_label() == f"tick:{name}"]
        for text, box in written:
            point = figure.axes[0].transData.inverted().transform(box[:4].mean(axis=0))
            assert bp.predict([point])[name].iloc[0] in text.split(" = ")
        named = {level for text, _ in written for level in text.split(" = ")}
        missing += set(FARMS[name]) - named
    assert bool(missing) == ("left off" in caption(texts))
    assert all(level in caption(texts) for level in missing) or size
    found = figure.findobj(lambda artist: hasattr(artist, "get_segments"))
    assert max(max(own.get_linewidths()) for own in found) < 1


def test_the_interactive_figure_follows_the_layout_and_its_numbers_are_true():
    bp = SCALED.pca()
    for layout in ("center", "rulers"):
        traces = {own.meta: own for own in bp.axes(layout=layout).interactive().data}
        for name in STATES:
            start, end = np.transpose([traces[f"axis:{name}"].x, traces[f"axis:{name}"].y])
            assert (distance(np.zeros(2), [start, end]) < 1e-9) == (layout == "center")
            numbers = traces[f"tick:{name}"]
            values = [float(text.replace(",", "").replace("k", "e3")) for text in numbers.text]
            assert_same(bp.predict(np.transpose([numbers.x, numbers.y]))[name], values, 1e-7)
