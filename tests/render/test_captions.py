"""Captions that follow the panel's size, and the styles of marks."""

import io
from dataclasses import replace

import numpy as np
import plotnine as p9
import pytest

from biplotpy._canvas.parts import Note
from biplotpy._render.plotnine.figure import figure as figure_of
from biplotpy._render.plotnine.panel import Panel
from tests.cases import REGION, SCALED
from tests.render.measuring import drawn, faults

PLOT = SCALED.cva(REGION).plot()
SCENE = PLOT.layers[0].geom.params["scene"]
PLAIN = p9.ggplot(PLOT.data, p9.aes("x", "y")) + p9.geom_point()
LONG = "A remark that takes up a good deal of room. " * 5


def captions(figure):
    texts = figure.findobj(lambda own: hasattr(own, "get_text") and "CVA:" in own.get_text())
    return [" ".join(text.get_text().split()) for text in texts]


@pytest.fixture
def heights(monkeypatch):
    """Make each panel tell its height, and list those that it was asked at."""
    found, settle = [], Panel.settle

    def telling(panel, renderer):
        settle(panel, renderer)
        found.append(round(panel.ax.get_position(True).height * panel.ax.figure.get_figheight(), 2))
        return [Note(f"{LONG}High {found[-1]}.", "Brief.")]

    monkeypatch.setattr(Panel, "settle", telling)
    return found


@pytest.mark.parametrize(
    "plot",
    [
        PLOT,
        PLOT + p9.theme_minimal(),
        PLOT + p9.facet_wrap("group", nrow=1) + p9.theme(figure_size=(12, 5)),
        ((PLAIN | PLAIN) / PLOT) & p9.theme(figure_size=(7, 9)),
    ],
    ids=["alone", "right-aligned", "facets", "under plain plots"],
)
def test_the_caption_has_the_last_notes_once_and_room_for_them(plot, heights):
    figure, texts = drawn(plot)
    assert captions(figure) == [f"{SCENE.caption} {LONG}High {heights[-1]}."]
    assert len(set(heights)) == 2
    assert faults(figure, texts) == []


def test_the_caption_follows_a_new_size(heights):
    figure, _ = drawn(PLOT)
    figure.set_size_inches(4, 4)
    figure.savefig(io.BytesIO(), format="pdf")
    assert captions(figure) == [f"{SCENE.brief_caption} Brief."]


def test_a_users_caption_is_left_alone(heights):
    figure, _ = drawn(PLOT + p9.labs(caption="CVA: mine"))
    assert captions(figure) == ["CVA: mine"]
    assert len(heights) == 1


def test_notes_that_come_and_go_cannot_keep_the_layout_busy(monkeypatch):
    calls = []

    def fickle(panel, renderer):
        calls.append(panel)
        return [Note(LONG, "")] if len(calls) % 2 else []

    monkeypatch.setattr(Panel, "settle", fickle)
    figure, _ = drawn(PLOT)
    assert len(calls) == 2
    assert captions(figure) == [SCENE.caption]


def test_drawing_leaves_the_plot_as_it_was():
    before, after = io.BytesIO(), io.BytesIO()
    PLOT.save(before, format="png")
    assert PLOT.draw() is not PLOT.draw()
    PLOT.save(after, format="png")
    assert before.getvalue() == after.getvalue()


def test_marks_may_be_faint_hidden_or_under_and_keep_their_order():
    marks = SCENE.marks.assign(shape="o")
    is_mean = marks["role"] != "sample"
    marks.loc[is_mean, ["fill", "under"]] = [0.25, True]
    marks.loc[0, ["x", "hidden"]] = [1e6, True]
    plot = figure_of(replace(SCENE, marks=marks))
    [ax] = drawn(plot)[0].axes
    samples, means = ax.collections
    assert len(plot.data) == 50
    assert ax.get_xlim()[1] < 100
    assert np.array_equal(samples.get_offsets(), marks.loc[~is_mean, ["x", "y"]][1:])
    assert means.get_zorder() < samples.get_zorder()
    assert set(means.get_facecolors()[:, 3]) == {0.25}
    assert set(means.get_edgecolors()[:, 3]) == {1}
    assert set(means.get_linewidths()) == {1.1}
