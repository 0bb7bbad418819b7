"""Lines from each sample to the mean of its group."""

import numpy as np
import pytest

from biplotpy import Biplot, BiplotError
from biplotpy._chain.mixins.output import _scene
from tests.cases import CELLS, DIVISION, REGION, SCALED, STATES, assert_same
from tests.render.measuring import drawn


def scene_of(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def ends(bp):
    """The starts and the ends of the lines."""
    lines = scene_of(bp).shapes.query("role == 'spider'")
    points = lines[list("xyz"[: bp.scores_.shape[1]])].to_numpy()
    return points[::2], points[1::2]


@pytest.mark.parametrize("dims", [1, 2, 3])
def test_each_sample_is_joined_to_the_mean_of_its_group(dims):
    bp = Biplot(STATES, DIVISION, groups=REGION).cva(dims=dims).reflect("x").spiders()
    order = np.argsort(REGION.cat.codes.to_numpy(), kind="stable")
    starts, stops = ends(bp)
    assert_same(starts, bp.scores_.iloc[order])
    assert_same(stops, bp.scores_.groupby(REGION, observed=True).transform("mean").iloc[order])
    figure, _ = drawn(bp.plot())
    assert len(figure.findobj(lambda artist: artist.get_label() == "spider")) == 4
    west = [
        trace for trace in bp.interactive().data if trace.name == "West" and trace.mode == "lines"
    ]
    assert [len(trace.x) for trace in west] == [3 * (REGION == "West").sum() - 1]


def test_the_mean_is_weighted_and_without_groups_is_that_of_all():
    assert np.abs(ends(Biplot(CELLS).mca("Freq").spiders())[1]).max() < 1e-12


def test_styles_and_choices_are_by_group():
    bp = SCALED.cva(REGION).spiders(["West", "South"], color={"West": "red"}, linetype="dashed")
    lines = scene_of(bp).shapes.query("role == 'spider'")
    assert lines.groupby("group")["color"].first().to_dict() == {1: "", 3: "#ff0000"}
    assert set(lines["linetype"]) == {"dashed"}
    assert set(scene_of(bp.samples(False).means(False)).group_entries) == {1, 3}
    with pytest.raises(BiplotError, match="West"):
        bp.spiders("Wset")
    with pytest.raises(BiplotError, match="needs classes or groups"):
        SCALED.spiders("West").plot()


def test_a_tiny_group_among_many_rows_keeps_a_line():
    values = np.random.default_rng(0).normal(size=(60_000, 3))
    groups = np.where(np.isin(np.arange(len(values)), [7, 30_001]), "rare", "common")
    shapes = scene_of(Biplot(values, groups=groups).pca().spiders()).shapes
    assert shapes.loc[shapes["role"] == "spider", "group"].nunique() == 2
