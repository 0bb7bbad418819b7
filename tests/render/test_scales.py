"""Every variable is named in its own direction, and every scale that is drawn can be read."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import CARS, FARMS, IRIS, REGION, SCALED, STATES, assert_same, quietly
from tests.render.measuring import by_role, drawn, faults, lines
from tests.render.reading import axis_lines, caption, distance, number, read

COLUMN = (3.5, 3.2)


def factor_data(rows, columns, factors, seed, noise=0.5):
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
    "one factor": lambda: Biplot(factor_data(150, 12, 1, 2, 0.3), scaled=True).pca(),
    "skewed": lambda: Biplot(factor_data(400, 9, 3, 3) ** 3, scaled=True).pca(),
    "wide": lambda: Biplot(factor_data(60, 200, 4, 4), scaled=True).pca(),
    "binned": lambda: Biplot(factor_data(60_000, 7, 2, 5), scaled=True).pca(),
}


def names_of(texts):
    """The box of each variable's name, in pixels."""
    return {
        " ".join(text.get_text().split()): box for text, box in texts if text.get_label() == "name"
    }


def labelled(figure, role):
    labels = (str(artist.get_label()).partition(":") for artist in figure.findobj())
    return {name for prefix, _, name in labels if prefix == role}


@pytest.mark.slow
@pytest.mark.parametrize(("size", "enough"), [(None, 16), (COLUMN, 8)], ids=["default", "column"])
@pytest.mark.parametrize("name", FIGURES)
def test_the_fan_shows_the_samples_the_variables_and_some_values(name, size, enough):
    with quietly():
        bp = FIGURES[name]()
    reading = read(bp, size)
    assert reading.readable == reading.drawn
    assert len(reading.drawn) >= 2
    assert reading.cloud >= (0.5 if size else 0.6)
    assert faults(reading.figure, reading.texts) == []
    assert min(text.get_fontsize() for text, _ in reading.texts) >= 6
    assert {text.get_rotation() for text in by_role(reading.texts, "name")} == {0}
    names, origin = names_of(reading.texts), reading.figure.axes[0].transData.transform([0, 0])
    assert len(names) >= min(enough, len(bp.loadings_))
    for variable, box in names.items():
        slope, corners = bp.loadings_.loc[variable].to_numpy(), box - origin
        corners = np.vstack([corners, corners[:4].mean(axis=0)])
        cosines = corners @ slope / np.hypot(*corners.T) / np.hypot(*slope)
        assert cosines.max() > np.cos(np.radians(20)), variable


def through_origin(figure):
    origin = figure.axes[0].transData.transform([0, 0])
    return {name for name, line in axis_lines(figure).items() if distance(origin, line) < 0.01}


def test_well_spread_variables_all_get_a_scale_and_a_twin_gets_one_only_on_request():
    assert through_origin(drawn(Biplot(SPREAD).plot())[0]) == set("abc")
    assert read(Biplot(TWINS).pca().axes(which=True)).readable == set("abcd")
    figure, texts = drawn(Biplot(TWINS).plot())
    assert len(through_origin(figure)) == 3
    bold = {text.get_text() for text in by_role(texts, "name") if text.get_weight() == "bold"}
    assert bold == through_origin(figure)
    assert labelled(figure, "guide") == set("abcd") - bold


def test_a_chosen_layout_is_kept_and_changes_no_marker():
    bp = SCALED.pca()
    assert through_origin(drawn(bp.axes(layout="center").plot())[0]) == set(STATES)
    assert through_origin(drawn(Biplot(SPREAD).axes(layout="rulers").plot())[0]) == set()
    for layout in ("center", "rulers"):
        pd.testing.assert_frame_equal(bp.axes(layout=layout).markers_, bp.markers_)


def test_rulers_clear_the_outlines_and_reach_every_sample():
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
        assert feet.min() > 0
        assert (end - start) @ along > feet.max()
        numbers = [
            box[:4].mean(axis=0) for text, box in texts if text.get_label() == f"tick:{name}"
        ]
        assert set(np.sign((numbers - start) @ across)) == {-sides[0]}
    assert lines(figure, "origin")[0].mean(axis=0) == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("name", ["states", "cars", "one factor", "skewed"])
def test_rulers_can_be_read_and_lie_to_the_right_of_their_direction(name):
    with quietly():
        bp = FIGURES[name]().axes(layout="rulers")
    reading = read(bp)
    assert len(reading.readable) >= min(len(bp.loadings_), 8) - 1
    assert faults(reading.figure, reading.texts) == []
    origin = reading.figure.axes[0].transData.transform([0, 0])
    for start, end in axis_lines(reading.figure).values():
        assert np.linalg.det([end - start, origin - start]) > 0


def test_too_many_rulers_become_a_fan_and_the_caption_says_so():
    bp = FIGURES["one factor"]().axes(which=True, layout="rulers")
    assert "no room for so many rulers" not in bp.caption(figure_size=(9, 9))
    assert "no room for so many rulers" in bp.caption(figure_size=(3.3, 2.5))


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
    bp = Biplot(factor_data(80, 14, 3, 2), scaled=True).pca()
    names = names_of(drawn(bp.plot(), COLUMN)[1])
    said = bp.caption(figure_size=COLUMN)
    assert f"{len(names)} of 14 variables are drawn" in said
    absent = said.partition("Not drawn: ")[2].partition(". ")[0].split(", ")
    assert sorted([*names, *absent]) == sorted(bp.loadings_.index)


@pytest.mark.parametrize("turn", [0, 70])
def test_an_arrow_points_as_its_variable_does_and_its_length_is_the_root_of_the_fit(turn):
    bp = Biplot(datasets.mtcars(), scaled=True).pca().rotate(turn).fit_measures()
    figure, _ = drawn(bp.plot())
    factors = []
    for name, slope in bp.loadings_.iterrows():
        [(start, tip)] = lines(figure, f"direction:{name}")
        assert start == pytest.approx([0, 0], abs=1e-9)
        assert_same(tip / np.hypot(*tip), slope / np.hypot(*slope))
        factors.append(np.hypot(*tip) / np.sqrt(bp.measures_.axis_predictivity[name]))
    assert factors == pytest.approx([factors[0]] * len(factors))


def test_after_cva_an_arrow_shows_how_much_the_classes_differ():
    figure, _ = drawn(Biplot(IRIS).cva("Species").plot())
    values = IRIS.drop(columns="Species")
    between = values.groupby(IRIS["Species"], observed=True).transform("mean").var() / values.var()
    lengths = np.array([np.hypot(*lines(figure, f"direction:{name}")[0][1]) for name in values])
    assert_same(lengths / lengths.max(), np.sqrt(between / between.max()), 1e-6)


def test_ticks_keep_to_the_values_that_a_variable_can_have():
    ratings = (factor_data(200, 4, 2, 6).pipe(lambda t: (t - t.mean()) / t.std()) * 4 + 6).clip(
        0, 10
    )
    for layout in ("auto", "center", "rulers"):
        _, texts = drawn(Biplot(ratings).pca().axes(layout=layout).plot())
        values = [number(text.get_text()) for text, _ in texts if text.get_label()[:5] == "tick:"]
        assert (min(values), max(values)) == (0, 10)


def test_many_ticks_are_numbered_at_round_values():
    figure, texts = drawn(SCALED.pca().axes("Murder", ticks=60).plot())
    values = sorted(number(text.get_text()) for text in by_role(texts, "tick:Murder"))
    assert len(lines(figure, "ticks:Murder")) > 3 * len(values) > 12
    assert all(value % 0.5 == 0 for value in values)


def test_a_figure_writes_thousands_in_one_way_and_years_as_years():
    data = STATES[["Population", "Income", "Area"]].assign(Year=1950 + STATES["Frost"] // 3)
    with pytest.warns(BiplotWarning, match="calendar years"):
        bp = Biplot(data, scaled=True, transformation={"Area": "log"}).pca().axes(which=True)
    _, texts = drawn(bp.plot())
    for name in data:
        written = [text.get_text() for text in by_role(texts, f"tick:{name}")]
        style = "{:.0f}" if name == "Year" else "{:,.0f}"
        assert written and written == [style.format(number(text)) for text in written]


def test_a_low_end_says_whose_it_is():
    figure, texts = drawn(Biplot(SPREAD).plot())
    for name, (low_end, _) in axis_lines(figure).items():
        [box] = [box for text, box in texts if text.get_text() == f"low {name}"]
        assert np.hypot(*(box - low_end).T).min() < 30


@pytest.mark.parametrize("seed", [0, 1])
def test_a_low_end_beside_another_arrow_is_named_even_in_a_crowd(seed):
    turns = np.radians([0, 8, 90, 172, 188, 262, 278])
    generator = np.random.default_rng(seed)
    values = generator.normal(size=(600, 2)) @ [np.cos(turns), np.sin(turns)]
    data = pd.DataFrame(values + 0.2 * generator.normal(size=values.shape), columns=list("abcdefg"))
    figure, texts = drawn(Biplot(data).plot(), COLUMN)
    named = {text.get_text() for text, _ in texts}
    assert {f"low {name}" for name in axis_lines(figure)} <= named
    assert len(axis_lines(figure)) >= 2 and not faults(figure, texts)


def test_curves_get_the_same_selection():
    figure, texts = drawn(SCALED.pco(axes="splines").plot())
    assert set(names_of(texts)) == set(STATES)
    assert 2 <= len(labelled(figure, "axis")) <= 6


def test_a_lone_direction_is_chosen_over_one_more_of_a_bundle():
    generator = np.random.default_rng(0)
    first, second = generator.normal(size=(2, 200, 1))
    data = pd.DataFrame(first + 0.1 * generator.normal(size=(200, 20))).add_prefix("v")
    data[["y", "z"]] = second + 0.7 * generator.normal(size=(200, 2))
    assert {"y", "z"} & set(names_of(drawn(Biplot(data, scaled=True).pca().plot(), COLUMN)[1]))


def test_what_is_asked_for_gets_its_scale_at_any_size():
    bp = SCALED.pca()
    assert read(bp.axes(top=6), COLUMN).drawn == set(
        bp.fit_measures().measures_.axis_predictivity.nlargest(6).index
    )
    assert "Population" not in read(bp, COLUMN).drawn
    assert "Population" in read(bp.axes(color={"Population": "red"}), COLUMN).drawn
    assert "Population" in read(bp.axes(color=["red"] + ["grey"] * 7), COLUMN).drawn
    added = bp.interpolate(new_variables=STATES["Area"].rename("Size") ** 0.5)
    assert read(added.axes(["Size", "Murder"]), COLUMN).drawn == {"Size", "Murder"}
    assert "Population" in read(bp.prediction("Ohio", which="Population"), COLUMN).drawn


def test_an_axis_that_reads_badly_is_dashed_unless_styled():
    def dashed(bp):
        figure, texts = drawn(bp.plot())
        lines = figure.findobj(lambda artist: str(artist.get_label()).startswith("axis:"))
        names = {line.get_label()[5:] for line in lines if line.get_linestyle()[0][1]}
        assert ("dashed" in caption(texts)) == bool(names)
        return names

    quality = SCALED.pca().fit_measures().measures_.axis_predictivity
    assert dashed(SCALED.pca()) == set()  # It has no scale while better variables are there.
    assert (
        dashed(SCALED.pca().axes(which=True))
        == set(quality.index[quality < 1 / 3])
        == {"Population"}
    )
    assert dashed(SCALED.pca().axes(which=True, linetype="solid")) == set()


@pytest.mark.parametrize("layout", ["auto", "center", "rulers"])
def test_perpendiculars_end_on_the_axes_as_drawn(layout):
    bp = SCALED.pca().prediction("Utah", which=["Murder", "Area"]).axes(layout=layout)
    figure, _ = drawn(bp.plot())
    lines = figure.findobj(lambda artist: artist.get_label() == "reading")
    assert len(lines) == 2
    for patch, name in zip(
        lines, [name for name in axis_lines(figure) if name in ("Murder", "Area")]
    ):
        start, foot = patch.get_path().vertices
        assert_same(start, bp.scores_.loc["Utah"])
        assert bp.predict([foot])[name].iloc[0] == pytest.approx(bp.predict().loc["Utah", name])
        pixel = figure.axes[0].transData.transform(foot)
        assert distance(pixel, axis_lines(figure)[name]) < 1e-6


@pytest.mark.parametrize("view", [{"xlim": (-2.5, 0), "ylim": (-1.5, 1)}, {"expand": 0.6}])
def test_scales_can_be_read_in_a_zoom(view):
    reading = read(SCALED.pca().axes(top=5), **view)
    assert len(reading.readable) == len(reading.drawn) == 5
    assert faults(reading.figure, reading.texts) == []


def test_facets_share_one_layout():
    figure, texts = drawn(SCALED.cva(REGION).plot() + p9.facet_wrap("group"), (8, 8))
    limits = np.array([[*ax.get_xlim(), *ax.get_ylim()] for ax in figure.axes])
    assert np.ptp(limits, axis=0) == pytest.approx(0)
    assert len(by_role(texts, "name")) % 4 == 0
    assert faults(figure, texts) == []


def test_translated_axes_lie_on_their_markers_and_use_the_room_of_expand():
    bp = SCALED.pca().translate_axes()
    reading = read(bp, expand=3)
    assert reading.cloud > 0.22
    to_pixels = reading.figure.axes[0].transData.transform
    for name, line in axis_lines(reading.figure).items():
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
    lines = figure.findobj(lambda artist: hasattr(artist, "get_segments"))
    assert max(max(line.get_linewidths()) for line in lines) < 1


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


def test_a_poorly_predicted_variable_gets_no_scale_however_the_axes_are_styled():
    plain = read(SCALED.pca()).drawn
    assert "Population" not in plain
    assert read(SCALED.pca().axes(linetype="dotted")).drawn == plain
    figure, _ = drawn(SCALED.pca().plot(axis_predictivity=True))
    assert "Population" not in axis_lines(figure)


def test_variables_in_tiny_units_keep_their_scales():
    data = STATES[["Murder", "Illiteracy", "Life Exp", "Frost"]] * 1e-12
    _, texts = drawn(Biplot(data, scaled=True).pca().plot(), (7, 6))
    assert {f"tick:{name}" for name in data} <= {text.get_label() for text, _ in texts}
