"""Legends on small pages, and under the scales, layers, facets and themes of users."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.offsetbox import DrawingArea, HPacker, TextArea

from biplotpy import Biplot, BiplotWarning
from tests.cases import IRIS, REGION, SCALED, STATES, quietly
from tests.render.measuring import drawn, faults

COLUMN = (3.5, 3.2)
FLOWERS = Biplot(IRIS, groups="Species", scaled=True).pca().axes(which=[0])
SHAPED = FLOWERS.samples(shape=["o", "s", "^"], color=["#ff0000", "#008000", "#0000ff"]).plot()
UNGROUPED = SCALED.pca().axes(which=[0])
DARK = p9.theme(plot_background=p9.element_rect(fill="black"))


def with_classes(count, name="class {:02}"):
    names = [name.format(index) for index in range(count)]
    groups = pd.Series(
        pd.Categorical.from_codes(np.arange(150) % count, names), IRIS.index, name="kind"
    )
    with quietly():  # many groups are taken for a mistake
        return Biplot(IRIS.iloc[:, :4], groups=groups).pca().axes(which=[0])


def entries(figure):
    """Each entry of the legends: its text, and the symbols in its key."""
    return {
        box.get_children()[1].get_text(): box.get_children()[0].findobj(Line2D)
        for box in figure.findobj(HPacker)
        if len(box.get_children()) == 2
        and isinstance(box.get_children()[0], DrawingArea)
        and isinstance(box.get_children()[1], TextArea)
    }


def markers(figure):
    return [(text, *[line.get_marker() for line in key]) for text, key in entries(figure).items()]


def side(figure):
    """Where the legend is, seen from the panel."""
    keys = figure.findobj(DrawingArea)
    if not keys:
        return "none"
    key, panel = keys[0].get_window_extent(), figure.axes[0].bbox
    sides = {"bottom": key.y1 < panel.y0, "top": key.y0 > panel.y1, "right": key.x0 > panel.x1}
    return next(name for name, is_there in sides.items() if is_there)


def words(texts):
    return " ".join(" ".join(text.get_text() for text, _ in texts).split())


@pytest.mark.parametrize(("count", "size"), [(10, COLUMN), (25, (3.3, 3.3)), (40, (5, 4))])
def test_legends_are_whole_and_no_smaller_than_6_points(count, size):
    figure, texts = drawn(with_classes(count).plot(), size)
    assert list(entries(figure)) == [f"class {index:02}" for index in range(count)]
    assert min(area.get_children()[0].get_fontsize() for area in figure.findobj(TextArea)) >= 6
    assert side(figure) == ("bottom" if size[0] < 4.5 else "right")
    assert figure.axes[0].get_position(original=True).height > 0.55
    assert "kind" in words(texts)
    assert faults(figure, texts) == []


def test_a_legend_without_room_is_left_out_and_that_is_said():
    plot = with_classes(40, "a long name with number {:02} in its very middle").plot()
    figure, texts = drawn(plot, COLUMN)
    assert side(figure) == "none"
    assert "No room for the legend of kind." in words(texts)
    with pytest.warns(BiplotWarning, match="Enlarge the figure"):
        (plot + p9.labs(caption="") + p9.theme(figure_size=COLUMN)).draw()
    assert len(entries(drawn(plot, (11, 8))[0])) == 40


@pytest.mark.parametrize(
    ("plot", "expected"),
    [
        (FLOWERS.plot() + p9.theme_minimal(), "bottom"),
        (FLOWERS.legend(position="right").plot() + p9.theme_minimal(), "right"),
        (FLOWERS.legend(position="none").plot() + p9.theme_minimal(), "none"),
        (FLOWERS.legend(position="none").plot() + p9.theme(legend_position="right"), "right"),
        (FLOWERS.plot() + p9.theme(legend_position="top") + p9.theme_classic(), "top"),
    ],
)
def test_a_chosen_position_is_kept_on_a_small_page(plot, expected):
    figure, texts = drawn(plot, COLUMN)
    assert side(figure) == expected
    assert faults(figure, texts) == []


IN_ORDER = [("setosa", "o"), ("versicolor", "s"), ("virginica", "^")]


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        (
            p9.scale_color_discrete(breaks=["virginica", "setosa"], labels=["V", "S"]),
            [("V", "^"), ("S", "o")],
        ),
        (p9.scale_color_grey(limits=["virginica", "versicolor"]), IN_ORDER[:0:-1]),
        (
            p9.scale_color_manual([(1, 0, 0), (0, 1, 0), (0, 0, 1)], labels={"setosa": "other"}),
            [("other", "o"), *IN_ORDER[1:]],
        ),
        (p9.guides(color=p9.guide_legend(reverse=True, ncol=1)), IN_ORDER[::-1]),
        (p9.scale_color_discrete(guide=None), []),
    ],
    ids=["breaks", "limits", "labels", "reversed", "none"],
)
def test_keys_keep_the_shapes_and_colours_of_their_groups(added, expected):
    figure, _ = drawn(SHAPED + added)
    assert markers(figure) == expected
    drawn_in = dict(zip("os^", figure.axes[0].collections))
    for [key] in entries(figure).values():
        assert to_hex(key.get_markerfacecolor()) == to_hex(
            drawn_in[key.get_marker()].get_facecolors()[0]
        )


def test_a_users_symbol_is_only_on_the_key_of_its_level():
    mine = pd.DataFrame({"PC1": [0], "PC2": [0], "kind": ["mine"]})
    figure, _ = drawn(SHAPED + p9.geom_point(p9.aes(color="kind"), mine, shape="*"))
    assert markers(figure) == [*IN_ORDER, ("mine", "*")]


@pytest.mark.filterwarnings("error::plotnine.exceptions.PlotnineWarning")
def test_a_shape_scale_acts_on_the_groups_in_one_legend():
    figure, texts = drawn(SHAPED + p9.scale_shape_manual(["D", "v", "P"], name="Kind"))
    assert markers(figure) == [("setosa", "D"), ("versicolor", "v"), ("virginica", "P")]
    assert "Kind" in words(texts)
    for shape, points in zip("DvP", figure.axes[0].collections, strict=True):
        marker = MarkerStyle(shape)
        expected = marker.get_path().transformed(marker.get_transform())
        assert np.allclose(points.get_paths()[0].vertices, expected.vertices)


@pytest.mark.parametrize("column", ["Income", "region"])
def test_without_groups_colour_is_the_users(column):
    data = UNGROUPED.scores_.join(STATES).assign(region=REGION)
    figure, texts = drawn(UNGROUPED.plot() + p9.geom_point(p9.aes(color=column), data))
    assert list(entries(figure)) == (list(REGION.cat.categories) if column == "region" else [])
    assert column in words(texts)
    ours, theirs = (
        np.unique(points.get_facecolors(), axis=0) for points in figure.axes[0].collections
    )
    assert (len(ours), len(theirs) >= 4) == (1, True)


def test_a_colour_bar_and_a_legend_fit_one_column():
    points = p9.geom_point(p9.aes(color="Income", size="Area"), UNGROUPED.scores_.join(STATES))
    assert faults(*drawn(UNGROUPED.plot() + points, COLUMN)) == []


def test_without_groups_a_colour_scale_still_reaches_the_samples():
    [ax] = drawn(UNGROUPED.plot() + p9.scale_color_manual(["red"]))[0].axes
    assert to_hex(ax.collections[0].get_facecolors()[0]) == "#ff0000"


def test_a_margin_holds_every_group_and_each_facet_the_marks_of_none():
    plot = FLOWERS.interpolate(IRIS.iloc[:2, :4]).plot() + p9.facet_grid(cols="group", margins=True)
    with quietly():
        figure, _ = drawn(plot, (12, 4))
    counts = [sum(len(points.get_offsets()) for points in ax.collections) for ax in figure.axes]
    assert counts == [52, 52, 51, 151]  # two virginica coincide, and share a mark
    assert list(entries(figure)) == ["setosa", "versicolor", "virginica", "New sample"]


def test_dollars_in_strips_stay_text():
    prices = ["$10-$20", "$20_$", "$5-$10"]
    plot = Biplot(IRIS.iloc[:, :4], groups=np.repeat(prices, 50)).pca().axes(which=[0]).plot()
    _, texts = drawn(plot + p9.facet_wrap("group"))
    strips = [text for text, _ in texts if text.get_text() in prices]
    assert [text.get_parse_math() for text in strips] == [False] * 3


@pytest.mark.parametrize("more", [p9.theme(), p9.theme(text=p9.element_text(color="white"))])
def test_words_keys_and_ink_stand_out_on_a_dark_page(more):
    def contrast(color):
        rgb = np.array(to_rgb(color))
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return (linear @ [0.2126, 0.7152, 0.0722] + 0.05) / 0.05

    bp = with_classes(10).interpolate(IRIS.iloc[:1, :4])
    figure, texts = drawn(bp.plot() + p9.labs(title="Title") + DARK + more)
    [ax] = figure.axes
    pixels = np.asarray(figure.canvas.buffer_rgba())
    assert (pixels[..., :3].max(axis=2) == 0).mean() > 0.85
    assert min(contrast(text.get_color()) for text, _ in texts if not text.get_label()) >= 4.5
    keys = [line.get_markerfacecolor() for key in entries(figure).values() for line in key]
    faces = [face for points in ax.collections for face in points.get_facecolors()]
    assert min(map(contrast, [*keys, *faces])) >= 3
