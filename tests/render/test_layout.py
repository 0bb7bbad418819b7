"""No text overlaps or leaves the page, and the ticks tell the truth."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_rgb

from biplotpy import Biplot, BiplotWarning, datasets
from tests.cases import (
    CARS,
    CELLS,
    DIVISION,
    FARMS,
    HAIR_EYE,
    IRIS,
    REGION,
    SCALED,
    STATES,
    assert_same,
    quietly,
)
from tests.render.measuring import by_role, drawn, faults, lines
from tests.render.reading import number

_generator = np.random.default_rng(0)
_factor = _generator.normal(size=(120, 1)) * _generator.uniform(0.7, 1, 30)
CORRELATED = pd.DataFrame(_factor + 0.1 * _generator.normal(size=(120, 30))).add_prefix("v")
LONG = CORRELATED.rename(columns=lambda name: f"concentration_of_substance_{name:_>3}")
TWELVE = np.array([f"treatment group number {n:02} (new)" for n in range(12)])[np.arange(120) % 12]
OUTLIER = STATES.astype(float)
OUTLIER.iloc[0] *= 500

FIGURES = {
    "states": lambda: SCALED.cva(DIVISION).means(label=True).alpha_bags().classify(),
    "splines": lambda: SCALED.aod(REGION, axes="splines"),
    "iris": lambda: Biplot(IRIS).cva("Species").ellipses([0.5, 0.9]),
    "rock": lambda: Biplot(datasets.rock(), scaled=True).pca().translate_axes(),
    "mtcars": lambda: Biplot(CARS[:-8]).pco("gower").interpolate(CARS[-8:]).typicality(),
    "sunspots": lambda: Biplot(datasets.sunspots()),
    "uk_gas": lambda: Biplot(datasets.uk_gas()).samples(connected=True, label=True),
    "airquality": lambda: Biplot(datasets.airquality(), "Month", scaled=True),
    "farms": lambda: Biplot(FARMS).mca(),
    "facets": lambda: Biplot(FARMS).voronoi(tol=1e-3),
    "facets with axes": lambda: Biplot(CARS, scaled=True).pco().category_regions(),
    "catpca": lambda: Biplot(FARMS).catpca(),
    "hair_eye_color": lambda: Biplot(CELLS).three_way("Freq").hierarchy(3),
    "ca": lambda: Biplot(HAIR_EYE).ca(),
    "one dimension": lambda: SCALED.cva(REGION, dims=1).density().classify(),
    "three dimensions": lambda: SCALED.cva(REGION, dims=3).means(label=True),
    "30 correlated": lambda: Biplot(CORRELATED).pca().axes(which=True),
    "15 in the centre": lambda: Biplot(LONG).pca().rotate(90).axes(layout="center"),
    "12 classes, long names": lambda: Biplot(LONG, TWELVE, title="A title " * 9).cva(),
    "long names": lambda: Biplot(LONG, groups=TWELVE).pca(),
    "long names, one dimension": lambda: Biplot(LONG, groups=TWELVE).pca(dims=1),
    "outlier": lambda: Biplot(OUTLIER, groups=REGION, scaled=True).pca().means(label=True),
}


@pytest.mark.slow
@pytest.mark.parametrize("size", [(5, 4), (9, 8)])
@pytest.mark.parametrize("name", FIGURES)
def test_no_text_overlaps_or_leaves_the_page(name, size):
    with quietly():
        plot = FIGURES[name]().plot()
        figure, texts = drawn(plot, size)
    assert faults(figure, texts) == []
    scene = plot.layers[0].geom.params["scene"]
    labels = [str(artist.get_label()).partition(":") for artist in figure.findobj()]
    scales = [name for role, _, name in labels if role == "axis"]
    arrows = [name for role, _, name in labels if role == "guide"]
    assert len(by_role(texts, "name")) == len(scales) + len(arrows)
    assert len(scales) >= sum(axis.asked for axis in scene.axes) * len(figure.axes)
    assert len(scales + arrows) >= min(len(scene.axes), 8) * len(figure.axes)
    for ax in figure.axes if scene.rank > 1 else ():
        across, up = np.diff(ax.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
        assert across == pytest.approx(up)


BASE = SCALED.cva(REGION).alpha_bags().means(label=True)
CHANGES = {
    "smallest": lambda: (BASE.plot(), (4, 4)),
    "largest": lambda: (BASE.plot(), (12, 12)),
    "flat": lambda: (BASE.plot(), (12, 4)),
    "tall": lambda: (Biplot(LONG, TWELVE).plot(), (4, 12)),
    "another theme": lambda: (BASE.plot() + p9.theme_gray(), (5, 4)),
    "large type": lambda: (BASE.plot() + p9.theme_minimal(base_size=15), (7, 6)),
    "legend below": lambda: (SCALED.cva(DIVISION).legend(position="bottom").plot(), (5, 5)),
    "beside": lambda: (BASE.plot() | SCALED.pca().plot(), (9, 4)),
    "beside by default": lambda: (BASE.plot() | SCALED.pca().plot(), None),
    "stacked": lambda: (BASE.plot() / SCALED.pca().plot(), (5, 8)),
    "zoomed": lambda: (BASE.plot(xlim=(0.1, 0.6), ylim=(-0.2, 0.3)), (5, 4)),
    "user's facets": lambda: (BASE.plot() + p9.facet_wrap("group"), (9, 8)),
    "measures": lambda: (BASE.summary().plot(), None),
    "dendrogram": lambda: (SCALED.hierarchy(4).hierarchy_.plot(), None),
    "null density": lambda: (FIGURES["mtcars"]().summary().plot(), None),
}


@pytest.mark.parametrize("name", CHANGES)
def test_the_layout_survives(name):
    assert faults(*drawn(*CHANGES[name]())) == []


def test_all_50_states_are_labelled_without_overlap():
    figure, texts = drawn(SCALED.cva(DIVISION).samples(label="repel").plot(), (9, 8))
    assert sorted(text.get_text() for text in by_role(texts, "sample")) == sorted(STATES.index)
    assert faults(figure, texts) == []


@pytest.mark.slow
def test_labels_without_room_are_reported():
    crowd = Biplot(pd.concat([STATES] * 10, ignore_index=False), scaled=True).samples(label=True)
    with pytest.warns(BiplotWarning, match="No room for"):
        figure, texts = drawn(crowd.plot(), (4, 4))
    assert faults(figure, texts) == []


@pytest.mark.parametrize(
    ("bp", "window"),
    [
        (SCALED.cva(DIVISION), {}),
        (SCALED.pca(correlation=True).rotate(70).reflect("y"), {}),
        (SCALED.aod(REGION).translate_axes(), {}),
        (SCALED.pca().axes(layout="center"), {}),
        (SCALED.pca(), {"xlim": (1, 4), "ylim": (-2, 0.5)}),
        (SCALED.pca(dims=1), {}),
    ],
    ids=["cva", "turned", "translated", "center", "zoomed", "one dimension"],
)
def test_values_read_off_the_drawn_ticks_are_the_predictions(bp, window):
    plot = bp.axes(which=True).plot(**window)
    figure, texts = drawn(plot, (9, 8))
    [ax] = figure.axes
    samples = ax.transData.transform(plot.data[["x", "y"]])
    for variable in STATES:
        ticks = ax.transData.transform(
            [tick.mean(axis=0) for tick in lines(figure, f"ticks:{variable}")]
        )
        labels = [
            (t, box[:4].mean(axis=0)) for t, box in texts if t.get_label() == f"tick:{variable}"
        ]
        assert len(labels) >= 2
        (low, start), (high, end) = sorted(
            [(number(t.get_text()), ticks[np.hypot(*(ticks - at).T).argmin()]) for t, at in labels],
            key=lambda pair: pair[0],
        )[:: len(labels) - 1]
        along = (samples - start) @ (end - start) / ((end - start) @ (end - start))
        assert_same(low + along * (high - low), bp.predict()[variable], 1e-7)
        [name] = [box[:4].mean(axis=0) for t, box in texts if t.get_text() == variable]
        assert (name - (start + end) / 2) @ (end - start) > 0


def test_a_zoom_has_its_limits():
    [ax] = drawn(SCALED.pca().plot(xlim=(1, 4), ylim=(-2, 0.5)))[0].axes
    assert [*ax.get_xlim(), *ax.get_ylim()] == pytest.approx([1, 4, -2, 0.5])


def test_default_text_has_contrast():
    _, texts = drawn(SCALED.cva(DIVISION).means(label=True).axes(color="yellow").plot())
    for text, _ in texts:
        rgb = np.array(to_rgb(text.get_color()))
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        assert 1.05 / (linear @ [0.2126, 0.7152, 0.0722] + 0.05) >= 4.5, text
