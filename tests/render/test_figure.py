"""The figure as a plotnine object: its styles, users' additions, and its files."""

import io
import random

import matplotlib
import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import PathPatch

from biplotpy import Biplot, BiplotError
from tests.cases import CLASSES, DIVISION, FARMS, NUMBERS, REGION, SCALED, STATES, assert_same
from tests.render.measuring import by_role, drawn, lines

CVA = SCALED.cva(REGION)


def saved(plot, kind, **settings):
    file = io.BytesIO()
    plot.save(file, format=kind, **settings)
    return file.getvalue()


def patches(figure, role):
    return [patch for patch in figure.findobj(PathPatch) if patch.get_label() == role]


def words(texts):
    return [text.get_text() for text, _ in texts]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_same_call_gives_the_same_bytes_and_touches_nothing_global(kind):
    def state():
        return (
            dict(matplotlib.rcParams),
            random.getstate(),
            np.random.get_state()[1].tolist(),  # noqa: NPY002
        )

    def call():
        bp = Biplot(pd.concat([STATES, STATES[:2]]), scaled=True).samples(label="repel")
        return saved(bp.plot(), kind, width=9, height=8)

    drawn(CVA.plot())  # the first figure settles matplotlib's backend
    before = state()
    assert call() == call()
    assert state() == before


def test_it_is_a_ggplot_of_the_samples():
    plot = CVA.plot()
    assert isinstance(plot, p9.ggplot)
    assert_same(plot.data[["CV1", "CV2"]], CVA.scores_)
    assert plot.data["group"].tolist() == REGION.tolist()
    assert "91.9%" in plot.labels.caption


def test_a_colour_scale_reaches_points_outlines_and_regions(recwarn):
    brewer = p9.scale_color_brewer(type="qual", palette="Dark2")
    figure, _ = drawn(CVA.alpha_bags().classify().plot() + brewer)
    expected = ["#1b9e77", "#d95f02", "#7570b3", "#e7298a"]
    for role in ("bags", "region"):
        assert [to_hex(patch.get_facecolor()) for patch in patches(figure, role)] == expected
    colors_by_place = {
        tuple(place): to_hex(color)
        for points in figure.axes[0].collections
        for place, color in zip(points.get_offsets(), points.get_facecolors())
    }
    assert [colors_by_place[tuple(place)] for place in CVA.scores_.to_numpy()] == [
        expected[c] for c in REGION.cat.codes
    ]
    assert not [warning for warning in recwarn if "Scale for" in str(warning.message)]


def test_users_layers_and_labels_go_on_top():
    far = pd.DataFrame({"CV1": [3.0], "CV2": [0.0], "kind": ["Mine"]})
    plot = (
        CVA.plot()
        + p9.geom_point(p9.aes(color="kind"), far)
        + p9.labs(title="T", caption="C", color="K")
    )
    figure, texts = drawn(plot)
    assert figure.axes[0].get_xlim()[1] >= 3
    assert {"T", "C", "K", "Mine", "West"} <= set(words(texts))
    with pytest.raises(BiplotError, match="reflect"):
        (CVA.plot() + p9.scale_x_reverse()).draw()


def test_colour_and_shape_from_two_factors_have_a_legend_each():
    size = (STATES["Area"] > 60_000).map({True: "large", False: "small"}).rename("size")
    figure, texts = drawn(CVA.means(False).samples(shape_by=size[::-1]).plot())
    assert {"region", "West", "size", "large", "small"} <= set(words(texts))
    counts = {len(points.get_offsets()) for points in figure.axes[0].collections}
    assert counts == set(size.value_counts())


def test_styles_reach_the_artists():
    bp = (
        CVA.samples(["South", "West"], color={"West": "red"}, size=[1, 2, 3, 4], opacity=0.5)
        .samples(shape="s")
        .means("West", label=True, label_color="gold", label_size=12, label_text="W")
        .axes(["Murder", "Area"], names={"Area": "Size"}, ticks={"Murder": [4, 8]})
        .alpha_bags(which="West", linetype="dashed", opacity=0.4)
        .classify(color="blue", opacity=0.3, borders=False)
    )
    figure, texts = drawn(bp.plot())
    samples, mean = figure.axes[0].collections
    assert len(samples.get_offsets()) == 29
    assert len(set(samples.get_sizes())) == 2
    assert (1, 0, 0, 0.5) in set(map(tuple, samples.get_facecolors()))
    assert to_hex(mean.get_facecolors()[0]) == "#ff0000"
    [label] = by_role(texts, "mean")
    assert (label.get_text(), to_hex(label.get_color()), label.get_fontsize()) == (
        "W",
        "#ffd700",
        12,
    )
    assert {text.get_text() for text in by_role(texts, "name")} == {"Murder", "Size"}
    assert len(lines(figure, "ticks:Murder")) == 2
    [bag] = patches(figure, "bags")
    assert (bag.get_facecolor(), bag.get_linestyle()) == ((1, 0, 0, 0.4), "dashed")
    assert {patch.get_facecolor() for patch in patches(figure, "region")} == {(0, 0, 1, 0.3)}
    assert not patches(figure, "border")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"label": STATES["Area"][::-1] > 200_000}, {"Alaska", "Texas"}),
        ({"label": ["Ohio", "Utah"]}, {"Ohio", "Utah"}),
        ({"label": {"Ohio": "OH"}}, {"OH"}),
        ({"label_text": STATES.index.str.upper(), "label_which": "Ohio"}, {"OHIO"}),
        ({"label_text": "Frost", "label_which": [0]}, {"20"}),
    ],
)
def test_labels_by_mask_name_and_text(given, expected):
    _, texts = drawn(CVA.samples(**given).plot())
    assert {text.get_text() for text in by_role(texts, "sample")} == expected


@pytest.mark.parametrize(
    ("side", "heading"),
    [("left", (-1, 0)), ("right", (1, 0)), ("top", (0, 1)), ("bottom", (0, -1))],
)
def test_labels_by_side(side, heading):
    figure, texts = drawn(CVA.samples(label=["Texas"], label_side=side).plot())
    [box] = [box for text, box in texts if text.get_text() == "Texas"]
    offset = box[:4].mean(axis=0) - figure.axes[0].transData.transform(CVA.scores_.loc["Texas"])
    assert offset / np.hypot(*offset) == pytest.approx(heading, abs=0.05)


def test_only_the_samples_outside_the_bags():
    bp = CVA.alpha_bags(0.9, outlying=True)
    assert len(bp.plot().data) == 50 - bp.bag_table_["n_inside"].sum()


def test_each_class_is_drawn_in_its_own_shape():
    counts = [
        len(drawn(SCALED.cva(classes).means(False).plot())[0].axes[0].collections)
        for classes in (REGION, DIVISION)
    ]
    assert counts == [4, 9]


def test_the_best_predicted_axes_when_asked_or_in_the_centre():
    bp = Biplot(np.random.default_rng(0).normal(size=(40, 25))).pca().fit_measures()
    quality = bp.measures_.axis_predictivity
    for plot, expected in [
        (bp.axes(layout="center").plot(), quality.nlargest(15)),
        (bp.axes(top=3).plot(), quality.nlargest(3)),
        (bp.axes(min_predictivity=0.3).plot(), quality[quality >= 0.3]),
    ]:
        assert {int(text.get_text()) for text in by_role(drawn(plot)[1], "name")} == set(
            expected.index
        )
        assert f"the {len(expected)} of 25 variables that are best predicted" in plot.labels.caption


def test_predictivity_fades_axes_and_shrinks_samples():
    bp = SCALED.pca().fit_measures().axes(which=True)
    figure, _ = drawn(bp.plot(axis_predictivity=True, sample_predictivity=True))
    opacity = {
        line.get_label()[5:]: line.get_colors()[0, 3]
        for line in figure.findobj(lambda a: str(a.get_label()).startswith("axis:"))
    }
    assert (
        sorted(opacity, key=opacity.get)
        == bp.measures_.axis_predictivity.sort_values().index.tolist()
    )
    sizes = figure.axes[0].collections[0].get_sizes()
    assert sizes.argsort().tolist() == bp.measures_.sample_predictivity.argsort().tolist()


def test_vectors_of_a_correlation_biplot_are_the_correlations():
    bp = SCALED.pca(correlation=True).axes(vectors=True, unit_circle=True)
    shapes = bp.plot().layers[0].geom.params["scene"].shapes
    assert_same(
        shapes[shapes["role"] == "vector"][["x", "y"]][1::2], bp.loadings_.div(STATES.std(), axis=0)
    )
    circle = shapes[shapes["role"] == "circle"]
    assert_same(np.hypot(circle["x"], circle["y"]), np.ones(len(circle)))


def test_three_dimensions_from_above_are_the_first_two():
    projected = SCALED.pca(dims=3).plot(view=(0, 90)).data.set_index("name").loc[STATES.index]
    assert_same(projected[["x", "y"]], SCALED.pca().scores_)


def test_facets_name_their_regions_inside_and_list_the_levels_with_none():
    bp = Biplot(FARMS).mca().category_regions(["Use", "Manure"])
    plot = bp.plot()
    figure, texts = drawn(plot)
    assert "No region near the data for Manure C3" in plot.labels.caption
    assert len(figure.axes) == 2
    for text, box in [pair for pair in texts if pair[0].get_label() == "region"]:
        [ax] = [ax for ax in figure.axes if ax.bbox.contains(*box[:4].mean(axis=0))]
        read = bp.predict(ax.transData.inverted().transform(box[:4].mean(axis=0))).iloc[0]
        assert text.get_text() == read[["Use", "Manure"][figure.axes.index(ax)]]


def test_misplaced_samples_are_marked():
    bp = Biplot(FARMS).voronoi(tol=1e-3)
    marks = bp.plot().layers[0].geom.params["scene"].marks
    counts = (
        marks[marks["role"] == "misplaced"]["panel"].value_counts().reindex(range(4), fill_value=0)
    )
    assert counts.tolist() == bp.misplaced_["after"].tolist()


def test_users_text_stays_text():
    odd = r"$a_{ $ 5% <b>é</b>"
    data = NUMBERS.rename(columns={"a": odd}, index={"r00": odd})
    bp = (
        Biplot(data, CLASSES.replace("p", odd).rename(odd).to_numpy(), title=odd)
        .samples(label=[odd])
        .legend(title=odd)
    )
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot = bp.plot() + p9.theme(svg_usefonts=True, figure_size=(12, 9))
        assert saved(plot, "svg").decode().count(">$a_{ $ 5% &lt;b&gt;é&lt;/b&gt;<") == 5


@pytest.mark.parametrize(("rows", "binned"), [(5_000, False), (60_000, True)])
def test_many_rows_make_small_vector_files(rows, binned):
    data = np.random.default_rng(0).normal(size=(rows, 3))
    plot = Biplot(data, np.arange(rows) % 3).pca().plot()
    svg = saved(plot, "svg")
    assert b"<image" in svg
    assert svg.count(b"<path") + svg.count(b"<use") < 1_000
    assert ("60,000 samples are binned" in plot.labels.caption) == binned
    if binned:
        assert plot.layers[0].geom.params["scene"].bins.counts.sum() == rows


def test_facets_by_group_have_their_own_outlines():
    figure, _ = drawn(CVA.alpha_bags().plot() + p9.facet_wrap("group"))
    assert [len(patches(ax, "bags")) for ax in figure.axes] == [1] * 4


@pytest.mark.parametrize("zoom", [p9.xlim(-0.2, 0.3), p9.coord_cartesian(xlim=(-0.2, 0.3))])
def test_plotnines_own_limits_zoom(zoom):
    [ax] = drawn(CVA.plot() + zoom)[0].axes
    assert ax.get_xlim() == pytest.approx((-0.2, 0.3), abs=0.03)


def test_rs_open_symbols_are_drawn_open_in_the_panel_and_the_legend():
    plot = SCALED.cva(REGION).samples(pch=[1, 16, 2, 17]).means(False).plot()
    scene = plot.layers[0].geom.params["scene"]
    is_open = [True, False, True, False]
    assert scene.marks.groupby("group")["hollow"].all().tolist() == is_open
    assert [entry.glyphs[0].is_hollow for entry in scene.group_entries.values()] == is_open


def test_going_on_from_a_plot_says_what_to_write():
    with pytest.raises(AttributeError, match=r"bp.alpha_bags\(...\).plot\(\)"):
        SCALED.pca().plot().alpha_bags()


def test_a_bags_key_stands_beside_the_symbol_of_its_samples():
    def kinds(**switches):
        plot = SCALED.cva(REGION).alpha_bags().legend(bags=True, **switches).plot()
        return [glyph.kind for glyph in plot.layers[0].geom.params["scene"].group_entries[0].glyphs]

    assert kinds() == ["line", "point"]
    assert kinds(samples=False) == ["line"]
