"""plot(ax=) draws in a subplot of the user's own figure."""

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from tests.cases import FARMS, IRIS, ORDINATIONS, assert_same, fit, quietly, slow

FLOWERS = Biplot(IRIS, "Species", scaled=True).pca()


def subplots(layout=None, **shared):
    figure = Figure((7, 3.4), layout=layout)
    FigureCanvasAgg(figure)
    return figure, *figure.subplots(1, 2, **shared)


def assert_equal_scales(ax):
    ax.figure.canvas.draw()
    x, y = np.diff(ax.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
    assert x == pytest.approx(y, rel=1e-3)


def names(ax):
    texts = [text for text in ax.findobj(Text) if text.get_label().startswith("name")]
    return {text.get_text(): text.get_window_extent() for text in texts}


@pytest.mark.parametrize("layout", [None, "tight", "constrained"])
def test_the_scale_stays_equal_and_the_names_clear_at_any_size(layout):
    figure, ax, other = subplots(layout)
    assert FLOWERS.plot(ax=ax) is ax
    for size in ((7, 3.4), (9, 6)):
        figure.set_size_inches(size)
        assert_equal_scales(ax)
        boxes = list(names(ax).values())
        assert set(names(ax)) == set(IRIS.columns[:4])
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        legend = ax.get_legend().get_window_extent()
        assert not any(legend.overlaps(each) for each in (ax.bbox, other.bbox))
        assert legend.y1 <= ax.xaxis.label.get_window_extent().y0 + 1
    points = np.vstack(
        [each.get_offsets() for each in ax.collections if len(each.get_offsets()) > 9]
    )
    assert_same(np.unique(points, axis=0), np.unique(FLOWERS.scores_, axis=0))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("PC1 (73.0%)", "PC2 (22.9%)")


def test_nothing_outside_the_axes_changes():
    figure, ax, other = subplots()
    other.plot([1, 2])
    settings, children = dict(matplotlib.rcParams), figure.get_children()
    figure.canvas.draw()
    before = np.array(figure.canvas.buffer_rgba())
    FLOWERS.plot(ax=ax)
    figure.canvas.draw()
    assert (np.array(figure.canvas.buffer_rgba())[:, 350:] == before[:, 350:]).all()
    assert (dict(matplotlib.rcParams), figure.get_children()) == (settings, children)


@pytest.mark.parametrize(
    "move", [lambda ax: ax.legend(loc="upper left"), lambda ax: ax.get_legend().set_loc(2)]
)
def test_matplotlib_can_move_the_legend(move):
    _, ax, _ = subplots()
    move(FLOWERS.ellipses().plot(ax=ax))
    assert_equal_scales(ax)
    legend = ax.get_legend()
    assert [text.get_text() for text in legend.get_texts()] == list(IRIS["Species"].unique())
    assert all(ax.bbox.contains(*corner) for corner in legend.get_window_extent().corners())


def test_the_legend_goes_where_the_chain_asks():
    _, ax, other = subplots()
    FLOWERS.legend(position="right").plot(ax=ax)
    assert ax.get_legend().get_window_extent().x0 >= ax.bbox.x1
    assert FLOWERS.legend(position="none").plot(ax=other).get_legend() is None


def test_a_caution_of_the_caption_becomes_a_warning():
    with pytest.warns(BiplotWarning, match="no caption.*Area alone has"):
        Biplot(datasets.state_x77()).pca().plot(ax=subplots()[1])


def test_a_cleared_axes_is_free_again():
    _, ax, _ = subplots()
    with pytest.raises(BiplotError, match=r"ax\.clear\(\)"):
        FLOWERS.plot(ax=FLOWERS.plot(ax=ax))
    ax.clear()
    ax.set(xlim=(0, 100), ylim=(0, 1)).clear()
    ax.figure.canvas.draw()
    assert ax.get_ylim() == (0, 1)
    assert_equal_scales(FLOWERS.plot(ax=ax))


def test_what_does_not_suit_one_axes_is_refused():
    with pytest.raises(BiplotError, match="4 facets"):
        Biplot(FARMS).mca().category_regions().plot(ax=subplots()[1])
    with pytest.raises(BiplotError, match="sharex"):
        FLOWERS.plot(ax=subplots(sharex=True)[1])
    with pytest.raises(BiplotError, match="one ordinary matplotlib Axes"):
        FLOWERS.plot(ax=subplots()[1:])


@slow
@pytest.mark.parametrize("name", sorted(ORDINATIONS.keys() - {"voronoi"}))
def test_every_ordination_is_drawn(name):
    _, ax, _ = subplots()
    with quietly():
        fit(name).plot(ax=ax)
        assert_equal_scales(ax)
    assert len(ax.collections) > 0


def test_a_legend_inside_the_panel_lies_over_the_whole_biplot():
    ax = Figure().subplots()
    FLOWERS.ellipses().plot(ax=ax)
    legend = ax.legend(loc="center")
    ax.figure.draw_without_rendering()
    assert max(each.zorder for each in ax.get_children() if each is not legend) < legend.zorder


def test_variables_that_do_not_fit_in_a_small_axes_are_named_in_a_warning():
    bp = Biplot(np.random.default_rng(0).normal(size=(40, 14))).pca()
    with pytest.warns(BiplotWarning, match="of 14 variables are drawn.*present size"):
        bp.plot(ax=Figure((3, 3)).subplots())


def test_species_that_the_default_figure_omits_are_counted_in_a_warning():
    bp = Biplot(datasets.dune()).rda(datasets.dune_env()[["A1"]])
    with pytest.warns(BiplotWarning, match="12 of 30 species"):
        bp.plot(ax=Figure().subplots())
