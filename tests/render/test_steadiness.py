"""One layout at every resolution and in every format, which small changes do not upset."""

import io

import numpy as np
import pytest
from matplotlib.text import Text
from plotnine import labs, theme

from biplotpy import Biplot, datasets
from tests.cases import FARMS, REGION, SCALED

CARS = datasets.mtcars()


def words(plot, file_format="png", dpi=100):
    """Each text in the panel, with its place as a share of the page."""
    figure = plot.draw()
    figure.savefig(io.BytesIO(), format=file_format, dpi=dpi)
    texts = [text for text in figure.axes[0].findobj(Text) if text.get_label()]
    places = [text.get_transform().transform(text.get_position()) for text in texts]
    keys = [(text.get_label(), text.get_text()) for text in texts]
    return dict(zip(keys, np.array(places) / figure.bbox.size))


def largest_move(first, second, role=None):
    keys = [key for key in first | second if role in (None, key[0])]
    return max(np.abs(first[key] - second[key]).max() for key in keys)


@pytest.mark.slow
@pytest.mark.parametrize(
    "bp",
    [
        SCALED.cva(REGION).alpha_bags(),
        Biplot(CARS, scaled=True).pca().axes(layout="rulers"),
        Biplot(FARMS).mca(),
    ],
    ids=["fan", "rulers", "levels"],
)
def test_every_resolution_and_format_has_the_same_words_in_the_same_places(bp):
    plot = bp.plot()
    first = words(plot)
    for file_format, dpi in [("png", 300), ("pdf", 100), ("svg", 100)]:
        assert largest_move(first, words(plot + theme(dpi=dpi), file_format, dpi)) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["auto", "rulers"])
def test_a_small_change_moves_no_name_far(layout):
    bp = Biplot(CARS, scaled=True).pca().axes(layout=layout)
    plot = bp.plot()
    width, height = plot.theme.getp("figure_size")
    most_central = (bp.scores_**2).sum(axis=1).idxmin()
    changed = [
        plot + theme(figure_size=(width + 0.1, height)),
        plot + labs(caption="Mine."),
        bp.samples(label=False).plot(),
        Biplot(CARS.drop(most_central), scaled=True).pca().axes(layout=layout).plot(),
    ]
    first = words(plot)
    for other in changed:
        assert largest_move(first, words(other), "name") < 0.08
