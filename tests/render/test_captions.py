"""The two lines of caption in an image, the whole caption, and the styles of marks."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import plotnine as p9
import pytest

from biplotpy import Biplot, BiplotError
from biplotpy._canvas.parts import Note
from biplotpy._render.plotnine.figure import figure as figure_of
from biplotpy._render.text.captions import short_caption
from tests.cases import IRIS, REGION, SCALED, STATES, quietly
from tests.render.measuring import drawn, faults

PLOT = SCALED.cva(REGION).plot()
SCENE = PLOT.layers[0].geom.params["scene"]
PLAIN = p9.ggplot(PLOT.data, p9.aes("x", "y")) + p9.geom_point()


def captions(figure):
    texts = figure.findobj(lambda artist: "CVA:" in getattr(artist, "get_text", str)())
    return [text.get_text() for text in texts]


@pytest.fixture(scope="module")
def wordy():
    gappy = STATES.astype(float)
    gappy.iloc[:3, 0] = np.nan
    with quietly():
        bp = Biplot(gappy, scaled=True, transformation={"Area": "log"}).cva(REGION)
        return bp.alpha_bags().classify().spiders()


@pytest.mark.parametrize(
    "change",
    [
        lambda plot: plot,
        lambda plot: plot + p9.theme(figure_size=(3.3, 3.2)),
        lambda plot: plot + p9.theme_minimal(),
        lambda plot: plot + p9.facet_wrap("group", nrow=1) + p9.theme(figure_size=(12, 5)),
        lambda plot: ((PLAIN | PLAIN) / plot) & p9.theme(figure_size=(7, 9)),
    ],
    ids=["alone", "one column", "right-aligned", "facets", "under plain plots"],
)
def test_the_image_has_two_lines_with_the_quality_the_omissions_and_the_cautions(wordy, change):
    figure, texts = drawn(change(wordy.plot()))
    [caption] = captions(figure)
    assert caption.count("\n") == 1
    for words in ("CVA: ", "3 rows dropped", "hold only"):
        assert words in " ".join(caption.split())
    assert faults(figure, texts) == []


def test_the_whole_caption_has_every_sentence_on_one_line(wordy):
    caption = wordy.caption()
    assert caption.startswith(wordy.plot().labels.caption)
    assert "Bold variables have scales." in caption
    assert "\n" not in caption


def test_the_whole_caption_follows_the_size_and_the_view():
    wide = Biplot(pd.DataFrame(np.random.default_rng(0).normal(size=(30, 14)))).pca()
    assert "of 14 variables" not in wide.caption()
    assert "of 14 variables" in wide.caption(figure_size=(3.5, 3.2))
    assert "moved into view" in SCALED.pca().caption(xlim=(1, 4), ylim=(1, 2))
    assert "azimuth 10°" in SCALED.pca(dims=3).caption(view=(10, 20))
    with pytest.raises(BiplotError, match="figure_size"):
        wide.caption(figure_size=(0, 3))


def test_a_caution_outlasts_a_key_and_a_detail_stays_out_of_the_image():
    notes = [
        Note("The fit.", "Fit.", "fit"),
        Note("The key.", "Key."),
        Note("Detail.", "Detail.", "detail"),
        Note("The caution.", "Caution.", "caution"),
    ]
    assert short_caption(notes, lambda text: True) == "The fit. The key. The caution."
    assert short_caption(notes, lambda text: len(text) <= 13) == "Fit. Caution."
    assert short_caption(notes, lambda text: False) == "Fit."


def test_two_coincident_samples_need_no_sentence():
    assert IRIS.duplicated().any()
    assert "Larger" not in Biplot(IRIS, groups="Species").pca().caption()


def test_the_caption_follows_a_new_size():
    figure, _ = drawn(PLOT)
    [before] = captions(figure)
    figure.set_size_inches(3.3, 4)
    figure.savefig(io.BytesIO(), format="pdf")
    [after] = captions(figure)
    assert len(after) < len(before)
    assert after.count("\n") == 1


def test_a_users_caption_is_left_alone():
    figure, _ = drawn(PLOT + p9.labs(caption="CVA: mine"))
    assert captions(figure) == ["CVA: mine"]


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
