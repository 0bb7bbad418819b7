"""The default figures of trials and of PLS."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot, datasets

from .measuring import by_role, drawn, faults, lines
from .scenes import arrow_tips, marks, scene_of

pytestmark = pytest.mark.filterwarnings("ignore::biplotpy.BiplotWarning")


def trial(n_genotypes, n_environments, main_effect=1.0):
    rng = np.random.default_rng(1)
    interaction = rng.normal(size=(n_genotypes, 2)) @ rng.normal(size=(2, n_environments))
    interaction -= interaction.mean(axis=1, keepdims=True)
    means = 20 + main_effect * rng.normal(size=(n_genotypes, 1)) + interaction
    means += rng.normal(0, 0.2, means.shape)
    return pd.DataFrame(means).rename(index="G{}".format).add_prefix("E")


@pytest.mark.parametrize("scaled", [False, True])
def test_an_environment_is_as_long_as_the_spread_of_its_fitted_yields(scaled):
    means = trial(12, 7) * np.arange(1, 8)
    bp = Biplot(means, scaled=scaled).gge(focus="environment")
    lengths = pd.Series({name: np.hypot(*tip) for name, tip in arrow_tips(scene_of(bp)).items()})
    ratios = lengths / (bp.predict().std() / (means.std() if scaled else 1))
    assert len(lengths) == 7 and np.allclose(ratios, ratios.iloc[0])


def test_each_of_many_environments_is_a_point_in_its_winners_sector():
    bp = Biplot(trial(9, 45)).gge().winners()
    points = marks(scene_of(bp), "environment").set_index("name")[["x", "y"]]
    winners = (points @ bp.scores_.set_axis(["x", "y"], axis=1).T).idxmax(axis=1)
    assert winners.to_dict() == bp.winners_["predicted"].to_dict()
    assert "variables" not in bp.caption() + bp.axes().caption()
    assert not faults(*drawn(bp.plot(), (3.5, 3.2)))


def test_of_many_genotypes_only_the_named_have_perpendiculars():
    bp = Biplot(trial(90, 8)).gge().stability()
    scene = scene_of(bp)
    named = scene.labels.query("role == 'sample'")
    starts = scene.shapes.query("role == 'perpendicular'").iloc[::2]
    assert sorted(starts["x"]) == sorted(named["x"]) and len(named) < 16
    assert set(bp.stability_["mean"].nlargest(5).index) <= set(named["text"])


@pytest.mark.parametrize(("main_effect", "is_poor"), [(0.1, True), (3, False)])
def test_the_caption_says_if_the_mean_axis_ranks_poorly(main_effect, is_poor):
    means = trial(14, 9, main_effect)
    bp = Biplot(means).gge().stability()
    assert (bp.stability_["mean"].corr(means.mean(axis=1)) ** 2 < 0.8) == is_poor
    _, texts = drawn(bp.plot(), (3.5, 3.2))
    assert any("poorly" in text.get_text() for text, _ in texts) == is_poor


def test_the_scale_of_a_response_reaches_every_sample():
    bp = Biplot(datasets.mtcars(), scaled=True).pls("mpg")
    figure, texts = drawn(bp.plot())
    [ends] = lines(figure, "axis:mpg")
    along = (bp.scores_ - ends[0]) @ (ends[-1] - ends[0]) / ((ends[-1] - ends[0]) ** 2).sum()
    assert along.between(0, 1).all() and len(by_role(texts, "tick:mpg")) >= 3


def test_of_many_variables_those_with_the_highest_vip_are_drawn():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(60, 40))).add_prefix("x")
    bp = Biplot(data).pls(data.iloc[:, ::9].sum(axis=1).rename("y")).fit_measures()
    assert set(arrow_tips(scene_of(bp))) == set(bp.measures_.vip.nlargest(8).index)


def test_a_spectrum_is_shown_by_one_wavelength_of_each_band():
    rng, centers = np.random.default_rng(0), np.array([30, 95, 160])
    amounts = rng.normal(size=(50, 3))
    spectra = amounts @ np.exp(-(((np.arange(200) - centers[:, None]) / 8) ** 2))
    data = pd.DataFrame(spectra + rng.normal(0, 1e-3, spectra.shape)).add_prefix("w")
    tips = arrow_tips(scene_of(Biplot(data).pls(pd.Series(amounts.sum(axis=1), name="y"))))
    assert {f"w{center}" for center in centers} <= set(tips) and len(tips) <= 5


def test_the_caption_of_plsda_gives_the_error_of_the_shading():
    bp = Biplot(datasets.iris(), scaled=True).plsda("Species").classify()
    assert f"shading misclassifies {bp.error_rates_['display']:.0%}" in bp.caption()


def test_a_zoom_keeps_the_mean_axis_where_the_perpendiculars_end():
    bp = Biplot(datasets.wheat()).gge("gen", "env", "yield").stability()
    [(start, end)] = lines(drawn(bp.plot(xlim=(0, 2), ylim=(-1, 1)))[0], "axis:Mean yield")
    assert start[0] * end[1] == pytest.approx(start[1] * end[0], abs=1e-9)
    assert "moved" in bp.caption(xlim=(0, 2), ylim=(-2, -0.5))


def test_a_single_response_colours_the_samples_unless_they_have_groups():
    cars = datasets.mtcars()
    samples = marks(scene_of(Biplot(cars, scaled=True).pls("mpg")), "sample")
    assert sorted(samples["value"]) == sorted(cars["mpg"])
    assert scene_of(Biplot(cars, groups="cyl", scaled=True).pls("mpg")).ramp is None


def test_each_arc_of_the_bootstrap_has_the_colour_of_its_arrow_alone():
    axes = scene_of(Biplot(datasets.mtcars().iloc[:, :7], scaled=True).pca().bootstrap(40)).axes
    assert len({axis.color for axis in axes}) == len(axes) == 7


def test_the_key_of_the_rows_follows_their_style():
    table = Biplot(datasets.dune()).ca("classical")
    assert "Rows" in [entry.text for entry in scene_of(table).other_entries]
    assert "Rows" not in [entry.text for entry in scene_of(table.samples(False)).other_entries]
