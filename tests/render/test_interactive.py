import copy
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from biplotpy import Biplot, BiplotError
from biplotpy._canvas import ticks
from biplotpy._canvas.paths import AxisPath
from biplotpy._input.transformations import onto_scale
from biplotpy._render.plotly.live_figure import _source
from tests.cases import CARS, FARMS, IRIS, REGION, SCALED, STATES, assert_same, quietly
from tests.render.browsing import (
    AWKWARD,
    NAMED,
    PLOT,
    FigurePage,
    assert_written,
    needs_browser,
    number,
)


@pytest.mark.parametrize("dims", [2, 3])
def test_the_samples_are_where_the_scores_are(dims):
    bp = SCALED.cva(REGION, dims=dims)
    [west] = [trace for trace in bp.interactive().data if trace.name == "West" and trace.showlegend]
    assert_same([west[c] for c in "xyz"[:dims]], bp.scores_[REGION == "West"].T)


def test_without_plotly_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(BiplotError, match="pip install plotly"):
        SCALED.interactive()


def test_it_is_a_plotly_figure_and_its_copies_keep_the_script(states, tmp_path):
    import plotly.graph_objects as graph

    assert isinstance(states, graph.Figure)
    page = states.to_html(include_plotlyjs=False, div_id="a")
    assert "new LiveFigure(" in page
    assert "</script><i>" not in page
    for other in (copy.copy(states), copy.deepcopy(states), pickle.loads(pickle.dumps(states))):
        changed = other.update_layout(meta="mine").to_html(include_plotlyjs=False, div_id="a")
        assert changed.partition(".then(")[2] == page.partition(".then(")[2]
        assert [trace.uid for trace in other.data] == [trace.uid for trace in states.data]
    states.write_html(path := tmp_path / "a.html", None, True, False, False, ["one()", "two()"])
    assert all(code in path.read_text("utf-8") for code in ("new LiveFigure(", "one()", "two()"))


def test_a_notebook_gets_the_script_unless_a_renderer_is_named(states, monkeypatch):
    import plotly.io

    display, shown = pytest.importorskip("IPython.display"), []
    monkeypatch.setattr(display, "display", lambda bundle, raw: shown.append(bundle))
    monkeypatch.setattr(plotly.io.renderers, "default", "plotly_mimetype")
    states._ipython_display_()
    states.show(renderer="plotly_mimetype")
    states.show(renderer="colab")
    scripted, plain, online = shown
    assert set(scripted) == {"text/html", "text/plain"}
    assert len(scripted["text/html"]) < 2.5e6
    assert set(plain) == {"application/vnd.plotly.v1+json"}
    assert "new LiveFigure(" in online["text/html"]


def read_at(bp, view, pixel, name, panel=0):
    return bp.predict([view.data(pixel, panel)[: bp.scores_.shape[1]]])[name].iloc[0]


def assert_scales_are_true(bp, view, names, panel=0):
    """Each axis has its name in the frame, and numbers beside ticks that agree with predict()."""
    axes, (corners, _) = view.seen(panel)["axes"], view.frame(panel)
    assert set(axes) == set(names)
    for name, axis in axes.items():
        [written] = axis["name"]
        assert written["text"] == name
        box = np.reshape(written["box"], (2, 2))
        assert (box >= corners.min(axis=0) - 1).all() and (box <= corners.max(axis=0) + 1).all()
        places = {text: np.mean(ends, axis=0) for text, ends in axis["ticks"]}
        points = view.data(list(places.values()), panel)[:, : bp.scores_.shape[1]]
        values = [number(text) for text in places]
        assert bp.predict(points)[name].tolist() == pytest.approx(values, abs=1e-5 * np.ptp(values))
        assert len(axis["number"]) >= 2
        for label in axis["number"]:
            box, place = np.reshape(label["box"], (2, 2)), places[label["text"]]
            assert np.hypot(*(place.clip(*box) - place)) < 25
    assert view.overprinted() == []


def assert_feet_are_true(bp, view, row, panel=0):
    axes = view.seen(panel)["axes"]
    feet = {name: np.mean(axis["foot"][0], axis=0) for name, axis in axes.items() if axis["foot"]}
    assert len(feet) > len(axes) / 2
    for name, foot in feet.items():
        assert_same(axes[name]["perpendicular"][0][1], foot, 1e-6)
        read = read_at(bp, view, foot, name, panel)
        assert read == pytest.approx(bp.predict()[name].iloc[row], rel=1e-5)


def assert_card_is_true(bp, view, data, row):
    title, rows = view.card()
    assert title == str(bp.scores_.index[row])
    assert list(rows) == list(data)
    assert_written([read for read, _ in rows.values()], bp.predict().iloc[row])
    assert_written([true for _, true in rows.values()], data.iloc[row])


@needs_browser
def test_hover_and_legend(opened, states):
    view = opened(states)
    page = view.page
    view.move(view.pixel(NAMED.scores_.iloc[1]))
    hover = page.wait_for_selector(".hovertext").text_content()
    assert AWKWARD in hover
    assert "Class: West" in hover
    assert f"Murder: {STATES['Murder'].iloc[1]}" in hover
    assert page.locator(".scatterlayer text:visible").count() == 0  # none is there twice

    page.locator(".legend .traces", has_text="West").locator(".legendtoggle").click()
    hidden = f"{PLOT}.data.filter(t => t.visible === 'legendonly')"
    page.wait_for_function(f"{hidden}.length > 0")
    assert page.evaluate(f"{hidden}.map(t => t.name)") == ["West"] * 3  # bag, samples, mean
    page.locator(".legend .traces", has_text="Axes").locator(".legendtoggle").click()
    page.wait_for_selector(".biplot-axis", state="detached")
    assert [word["text"] for word in view.seen()["words"]] == ["Ohio"]


@needs_browser
def test_a_click_reads_a_sample_and_another_clears_it(opened, states):
    view = opened(states)
    alaska, ground = view.pixel(NAMED.scores_.iloc[1]), view.frame()[0].mean(axis=0)
    ground[1] = view.frame()[0][0, 1] - 4  # The card stands in a corner.
    for clearing in (alaska, ground):
        view.click(alaska)
        assert_card_is_true(NAMED, view, STATES, 1)
        assert_feet_are_true(NAMED, view, 1)
        for axis in view.seen()["axes"].values():
            (start, foot), (low, high) = np.array(axis["perpendicular"][0]), np.array(axis["line"])
            assert_same(start, alaska, 1e-6)
            assert (foot - start) @ (high - low) == pytest.approx(0, abs=1e-3)
            assert np.linalg.det([foot - low, high - low]) == pytest.approx(0, abs=1e-3)
        view.click(clearing)
        assert view.card() is None
        assert view.page.locator(".perpendicular").count() == 0


@needs_browser
def test_hovering_picks_out_an_axis_or_an_arrow(opened, states):
    for figure in (states, SCALED.pca().arrows().interactive()):
        view = opened(figure)
        axes = view.seen()["axes"]
        on_line = np.average(axes["Area"]["line"], axis=0, weights=[1, 4])
        on_name = np.reshape(axes["Frost"]["name"][0]["box"], (2, 2)).mean(axis=0)
        for pixel, picked in [(on_line, {"Area"}), (on_name, {"Frost"}), ([5, 5], set(STATES))]:
            view.move(pixel)
            axes = view.seen()["axes"]
            assert {name for name, axis in axes.items() if axis["opacity"] == 1} == picked


@needs_browser
def test_the_scales_follow_a_zoom_and_a_pan(opened, states):
    view, row = opened(states), STATES.index.get_loc("Ohio")
    assert_scales_are_true(NAMED, view, STATES)
    ohio, before = view.pixel(NAMED.scores_.iloc[row]), view.frame()[1]
    view.click(ohio)
    view.drag(ohio - 40, ohio + 40)
    assert np.ptp(view.frame()[1][:, 0]) < np.ptp(before[:, 0]) / 5
    assert_scales_are_true(NAMED, view, STATES)
    assert_feet_are_true(NAMED, view, row)
    frost = view.seen()["axes"]["Frost"]
    assert frost["prediction"] == frost["perpendicular"]

    view.relayout({"dragmode": "pan"})
    view.drag([400, 300], [520, 380], release=False)
    view.page.wait_for_function(
        "([x]) => Math.abs(document.querySelector('.chosen').cx.baseVal.value - x) < 0.01",
        arg=view.pixel(NAMED.scores_.iloc[row]).tolist(),
    )
    assert_scales_are_true(NAMED, view, STATES)
    view.page.mouse.up()
    view.relayout({"xaxis.range": [40, 40.001], "yaxis.range": [-9, -8.999]})
    assert_scales_are_true(NAMED, view, STATES)


@needs_browser
def test_the_fan_names_every_variable_in_each_view_and_its_scales_are_true(opened):
    bp = SCALED.pca().samples(label=False)
    view = opened(bp.interactive())
    scales = set(view.seen()["axes"])
    arrows = view.page.locator(".biplot-arrow")
    assert 2 <= len(scales) < len(STATES.columns)
    view.click(view.pixel(bp.scores_.iloc[0]))
    assert_feet_are_true(bp, view, 0)
    for reach in (None, 1.5):
        if reach:
            view.relayout({"xaxis.range": [-reach, reach], "yaxis.range": [-reach, reach]})
        assert_scales_are_true(bp, view, scales)
        assert set(arrows.locator(".name").all_text_contents()) == set(STATES) - scales


@needs_browser
def test_the_script_chooses_and_writes_ticks_as_python_does(opened):
    generator, cases, expected = np.random.default_rng(0), [], []
    for scale in ("", "log", "log1p", "sqrt") * 100:
        ends = np.sort(10 ** generator.uniform(-3, 8) * 10 ** -generator.exponential(1.5, 2))
        low, high = onto_scale(scale, ends) if scale else ends - generator.integers(2) * ends.mean()
        observed = tuple(np.array([low, high]) + (high - low) * generator.normal(0, 0.15, 2))
        count = generator.uniform(3, 9)
        line = np.array([low, high])
        path = AxisPath("x", line, line[:, None], False, observed, scale)
        path = path.cut(*ticks.plausible_range(path, low, high))
        values = ticks.plausible_values(path, ticks.tick_values(path, line[None], count))
        expected.append(ticks.axis_tick_texts(path, values))
        cases.append([{"scale": scale, "observed": list(observed)}, low, high, count])
    script = _source("geometry", "ticks")
    texts = "return given.map((args) => roundTicks(...args).map((tick) => tick.text));"
    assert opened(SCALED.pca().interactive()).run(f"{script}\n{texts}", cases) == expected


@pytest.mark.slow
@needs_browser
def test_a_narrow_window_overprints_nothing_and_widens_again(opened):
    bp = SCALED.pca().axes(layout="center").samples(label=True)
    with quietly():
        view = opened(bp.interactive())
    before = view.frame()[1]
    view.page.set_viewport_size({"width": 380, "height": 850})
    view.page.wait_for_function(f"{PLOT}._fullLayout.legend.orientation === 'h'")
    assert_scales_are_true(bp, view, STATES)
    caption = view.page.locator(".annotation-text").bounding_box()
    assert caption["x"] + caption["width"] < 380
    view.page.set_viewport_size({"width": 950, "height": 850})
    view.page.wait_for_function(
        f"""lows => [{PLOT}._fullLayout.xaxis, {PLOT}._fullLayout.yaxis]
            .every((axis, dim) => Math.abs(axis.range[0] - lows[dim]) < 1e-3)""",
        arg=before[0].tolist(),
    )
    assert_scales_are_true(bp, view, STATES)


@pytest.mark.slow
@needs_browser
def test_transformed_axes_stay_in_real_units_and_an_imputed_value_is_not_true(opened):
    data = STATES[["Population", "Area", "Frost", "Murder"]].astype(float)
    data.loc["Utah", "Murder"] = np.nan
    kinds = {"Population": "log", "Area": "sqrt", "Frost": "log1p"}
    bp = Biplot(data, scaled=True, transformation=kinds, missing="impute").pca()
    bp = bp.interpolate(new_variables=STATES[["Income"]]).axes(which=True)
    view, names = opened(bp.interactive()), [*data, "Income"]
    view.click(view.pixel(bp.scores_.loc["Utah"]))
    assert view.card()[1]["Murder"][1] == "missing"
    view.click(view.pixel(bp.scores_.iloc[0]))
    assert_card_is_true(bp, view, STATES[names], 0)
    assert_feet_are_true(bp, view, 0)
    for reach in (2.5, 0.6, 0.01):
        view.relayout({"xaxis.range": [-reach, reach], "yaxis.range": [-reach, reach]})
        assert_scales_are_true(bp, view, names)


@needs_browser
def test_levels_are_read_beside_the_true_ones(opened):
    bp = Biplot(FARMS).catpca()
    view = opened(bp.interactive())
    view.click(view.pixel(bp.scores_.iloc[4]))
    assert view.card()[1] == {
        name: [bp.predict()[name].iloc[4], FARMS[name].iloc[4]] for name in FARMS
    }
    view.relayout({"xaxis.range": [-0.9, 0.3], "yaxis.range": [-0.5, 0.5]})
    for name, axis in view.seen()["axes"].items():
        assert axis["number"]
        for label in axis["number"]:
            middle = np.reshape(label["box"], (2, 2)).mean(axis=0)
            assert read_at(bp, view, middle, name) == label["text"]


@needs_browser
def test_a_spline_is_read_at_its_nearest_point(opened):
    data = STATES[["Murder", "Income", "Frost"]]
    bp = Biplot(data, scaled=True).pco(axes="splines").axes(which=True)
    view = opened(bp.interactive())
    view.click(view.pixel(bp.scores_.iloc[0]))
    assert_feet_are_true(bp, view, 0)
    view.relayout({"xaxis.range": [-1, 1], "yaxis.range": [-1, 1]})
    assert_scales_are_true(bp, view, data)


@needs_browser
def test_one_dimension_zooms_along_its_axes(opened):
    bp = Biplot(IRIS, groups="Species").pca(dims=1)
    figure = bp.interactive()
    view, setosa = opened(figure), next(trace for trace in figure.data if trace.meta == "samples")
    view.click(pixel := view.pixel([setosa.x[13], setosa.y[13]]))
    heights = view.frame()[1][:, 1]
    view.drag(pixel + [-40, 10], pixel + [40, 40])
    assert_same(view.frame()[1][:, 1], heights)
    assert_feet_are_true(bp, view, 13)
    assert_scales_are_true(bp, view, IRIS.columns[:4])


@needs_browser
def test_a_sample_is_read_in_every_facet(opened):
    bp = Biplot(CARS[["disp", "hp", "qsec", "vs", "am"]]).pco("gower").category_regions()
    view = opened(bp.interactive())
    row = CARS.index.get_loc("Maserati Bora")
    view.click(view.pixel(bp.scores_.iloc[row], 1))
    view.relayout({"xaxis2.range": [-0.1, 0.1], "yaxis2.range": [-0.1, 0.1]})
    assert_feet_are_true(bp, view, row)
    assert_scales_are_true(bp, view, ["disp", "hp", "qsec"], 1)


@pytest.mark.slow
@needs_browser
def test_a_bin_is_read_and_has_no_true_values(opened):
    values = np.random.default_rng(0).random((51_000, 3)) @ [[3, 1, 0], [0, 2, 1], [0, 0, 0.1]]
    bp = Biplot(values).pca()
    figure = bp.interactive()
    view, bins = opened(figure), next(trace for trace in figure.data if trace.type == "scattergl")
    view.click(view.pixel([0.2, 0.1]))
    ring = view.page.locator(".chosen")
    point = view.data([float(ring.get_attribute(name)) for name in ("cx", "cy")])
    assert np.hypot(*(np.transpose([bins.x, bins.y]) - point).T).min() < 1e-9
    assert_written([read for [read] in view.card()[1].values()], bp.predict([point]).iloc[0])


@pytest.mark.slow
@needs_browser
def test_three_dimensions_are_read_and_named_as_they_turn(opened):
    bp = SCALED.cva(REGION, dims=3)
    view = opened(bp.ellipses().interactive().update_layout(width=600, height=500))
    assert view.page.locator(".legend .traces").count() == 5
    # Plotly puts an annotation on the sample, and so says where that is.
    place = dict(zip("xyz", bp.scores_.iloc[1]))
    view.relayout({"scene.annotations": [place | {"text": "x", "showarrow": False}]})
    box = view.page.wait_for_selector(".annotation-scene .bg").bounding_box()
    corner = view.page.locator(".js-plotly-plot").bounding_box()
    middle = [box["x"] + box["width"] / 2 - corner["x"], box["y"] + box["height"] / 2 - corner["y"]]
    view.click(middle)
    assert_card_is_true(bp, view, STATES, 1)
    before = view.seen()["axes"]
    for name, axis in before.items():
        assert np.hypot(*np.subtract(axis["perpendicular"][0][0], middle)) < 2
        # The foot falls among the ticks as the reading does among their values.
        low, *_, high = np.array(axis["line"])
        ticks = [(np.mean(ends, axis=0) - low) @ (high - low) for _, ends in axis["ticks"]]
        foot = (axis["perpendicular"][0][1] - low) @ (high - low)
        read = bp.predict()[name].iloc[1]
        assert [tick < foot for tick in ticks] == [number(text) < read for text, _ in axis["ticks"]]
    # Plotly's camera can miss a drag as sudden as a test's.
    view.relayout({"scene.camera.eye": {"x": -0.6, "y": -1.5, "z": 0.6}})
    view.page.wait_for_function(
        """before => {
            const [note, ring] = [".annotation-scene .bg", ".chosen"]
                .map(selector => document.querySelector(selector).getBoundingClientRect())
                .map(box => [box.x + box.width / 2, box.y + box.height / 2]);
            const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
            return gap(note, before) > 10 && gap(note, ring) < 2;
        }""",
        arg=[box["x"] + box["width"] / 2, box["y"] + box["height"] / 2],
    )
    assert all(axis["name"] for axis in view.seen()["axes"].values())
    assert view.overprinted() == []


@pytest.mark.slow
@needs_browser
def test_a_notebooks_output_works_offline_by_itself(opened, states, monkeypatch):
    monkeypatch.setattr("plotly.io.renderers.default", "plotly_mimetype")
    view = opened(states._repr_mimebundle_()["text/html"])
    assert view.run("return Object.values(biplotpyPlotly)[0].then(copy => copy !== Plotly);")
    view.click(view.pixel(NAMED.scores_.iloc[1]))
    assert_card_is_true(NAMED, view, STATES, 1)
    view.run("plot.style.width = '600px';")
    view.page.wait_for_function(f"{PLOT}._fullLayout.width === 600")
    assert_scales_are_true(NAMED, view, STATES)


@pytest.mark.slow
@needs_browser
def test_it_follows_the_axis_styles_of_biplotez(browser):
    bp = Biplot(STATES.iloc[:, 1:5], scaled=True).pca().rotate("Murder").prediction("Ohio")
    bp = bp.axes(label_dir="Paral", tick_size=3, tick_label_side="below", tick_label_col="red")
    page = browser.new_page()
    page.set_content(bp.axes(predict_col={"Murder": "blue"}).interactive().to_html())
    murder = page.locator('.biplot-axis[data-name="Murder"]')
    assert murder.locator(".name").get_attribute("transform").startswith("rotate(-90")
    assert murder.locator(".prediction").get_attribute("stroke").startswith("rgba(0,0,255")
    assert "rgb(255, 0, 0)" in murder.locator(".number").first.get_attribute("style")
    seen = FigurePage(page).seen()["axes"]["Murder"]
    page.close()
    assert np.ptp(seen["ticks"][0][1], axis=0)[1] == pytest.approx(18)
    assert min(label["box"][1] for label in seen["number"]) > seen["line"][0][1]


def test_levels_that_share_a_colour_keep_their_own_entries():
    bp = SCALED.pca().samples(color_by=REGION, color=["grey", "grey", "grey", "red"])
    samples = [trace for trace in bp.interactive().data if trace.meta == "samples"]
    sizes = {trace.name.partition(": ")[2]: len(trace.x) for trace in samples}
    assert sizes == REGION.value_counts().to_dict()


def test_an_imputed_first_sample_does_not_make_its_groups_key_hollow():
    incomplete = STATES.astype(float)
    incomplete.iloc[0, 0] = np.nan
    figure = Biplot(incomplete, groups=REGION, scaled=True, missing="impute").pca().interactive()
    [key] = [trace for trace in figure.data if trace.showlegend and trace.name == "South"]
    assert "open" not in str(key.marker.symbol)


@pytest.mark.slow
@needs_browser
def test_45000_rows_make_a_small_file_whose_table_is_still_true(opened):
    generator = np.random.default_rng(0)
    values = generator.normal(size=(45_000, 3)) @ generator.normal(size=(3, 20)) + 10
    data = pd.DataFrame(values.round(3)).add_prefix("v")
    bp = Biplot(data, groups=np.arange(45_000) % 3).pca()
    figure = bp.samples(color_by="v0").interactive()
    assert len(figure.to_html().encode()) < 10e6
    view, row = opened(figure), int(bp.scores_["PC1"].argmax())
    view.click(view.pixel(bp.scores_.iloc[row]))
    title, rows = view.card()
    assert (title, set(rows)) == (str(row), set(data))
    assert_written([read for read, _ in rows.values()], bp.predict().loc[row, list(rows)])
    true = {name: number(text) for name, (_, text) in rows.items() if text}
    assert len(true) >= 5
    assert true == data.loc[row, list(true)].to_dict()


@pytest.mark.slow
@needs_browser
def test_a_click_chooses_the_sample_that_the_hover_names(opened):
    bp = Biplot(IRIS.drop_duplicates().reset_index(drop=True)).cva("Species").means(False)
    view = opened(bp.interactive())
    for row in range(60, 140, 16):
        view.move(view.pixel(bp.scores_.iloc[row]) + [2, -1])
        view.page.wait_for_timeout(150)
        named = view.page.locator(".hovertext tspan.line").first.text_content()
        view.page.mouse.down()
        view.page.mouse.up()
        assert view.card()[0] == named
        view.click(view.frame()[0][0] + [8, -8])


@pytest.mark.slow
@needs_browser
def test_the_toolbar_keeps_the_view_saves_what_is_seen_and_uploads_nothing(opened):
    view = opened(SCALED.cva(REGION).classify().interactive())
    page, before = view.page, view.frame()[1]
    titles = " ".join(
        page.locator(".modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
    )
    assert not any(word in titles for word in ("Share", "Studio", "Select", "Autoscale"))
    view.relayout({"xaxis.autorange": True, "yaxis.autorange": True})
    assert_same(view.frame()[1], before, 0.2)
    view.relayout({"xaxis.range": [-0.1, 0.1], "yaxis.range": [-0.1, 0.1]})
    view.move([400, 100])
    with page.expect_download() as download:
        page.locator(".modebar-btn[data-title^='Download plot']").click()
    picture = imread(download.value.path(), "png")
    for axis in view.seen()["axes"].values():
        left, top, right, bottom = (2 * np.array(axis["name"][0]["box"])).astype(int)
        assert picture[top:bottom, left:right, 1].min() < 0.3  # Black and purple have no green.
    assert page.locator("meta[name=viewport]").count() == 1


@needs_browser
def test_hiding_a_categorical_variable_hides_its_labels(opened):
    view = opened(Biplot(FARMS).mca().interactive())
    assert "HF" in {word["text"] for word in view.seen()["words"]}
    view.page.locator(".legend .traces", has_text="Manag").locator(".legendtoggle").click()
    view.page.wait_for_function(f"{PLOT}.data.some(t => t.visible === 'legendonly')")
    words = {word["text"] for word in view.seen()["words"]}
    assert "U1" in words
    assert not words & set(FARMS["Manag"])
