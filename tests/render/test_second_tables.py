"""The default figures of constraints and covariates, and the names in any figure."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from biplotpy import Biplot, datasets
from biplotpy._canvas import palette
from biplotpy._canvas.long_names import short_names

from .measuring import by_role, drawn, faults
from .scenes import arrow_tips, marks, scene_of

COLUMN = (3.5, 3.2)
pytestmark = pytest.mark.filterwarnings("ignore::biplotpy.BiplotWarning")


@pytest.fixture(scope="module")
def community():
    rng = np.random.default_rng(3)
    sites, optima = rng.normal(size=(36, 2)), rng.normal(size=(32, 2))
    counts = rng.poisson(15 * np.exp(-((sites[:, None] - optima) ** 2).sum(axis=2) / 5))
    soil = {"wet": 300 + 40 * sites[:, 0], "acid": sites[:, 1], "noise": rng.normal(9e3, 50, 36)}
    return pd.DataFrame(counts).add_prefix("Species "), pd.DataFrame(soil)


def test_covariates_are_arrows_as_long_as_the_root_of_their_r2(community):
    counts, soil = community
    bp = Biplot(counts).pco().covariates(soil)
    scene = scene_of(bp)
    lengths = {name: np.hypot(*arrow_tips(scene)[name]) for name in soil}
    ratios = pd.Series(lengths) / np.sqrt(bp.covariates_["r2"])
    assert not scene.axes and np.allclose(ratios, ratios.iloc[0])
    colors = scene.labels.set_index("text")["color"]
    assert bp.covariates_["p_value"]["noise"] > 0.05
    assert (colors["noise"], colors["wet"]) == (palette.PALE, palette.EXTERNAL_COLORS[0][1])
    assert "not significant" in bp.caption()


def test_a_covariate_that_is_noise_is_short_even_by_itself(community):
    counts, soil = community
    start = Biplot(counts).pco()
    tips = [arrow_tips(scene_of(start.covariates(soil[[name]])))[name] for name in ("noise", "wet")]
    assert np.hypot(*tips[0]) < 0.5 * np.hypot(*tips[1])


@pytest.mark.parametrize("degrees", [0, 70])
def test_the_numbers_on_an_arrow_are_what_a_regression_reads_there(community, degrees):
    counts, soil = community
    bp = Biplot(counts).pco().covariates(soil[["wet", "noise"]]).rotate(degrees)
    ticks = scene_of(bp).labels.query("role == 'tick'")
    line = np.linalg.lstsq(np.c_[np.ones(36), bp.scores_], soil["wet"], rcond=None)[0]
    assert len(ticks) >= 2
    assert np.allclose(line[0] + ticks[["x", "y"]] @ line[1:], ticks["text"].astype(float))


@pytest.mark.parametrize("asks_for_axes", [False, True])
def test_no_covariate_is_left_out_of_a_small_figure(community, asks_for_axes):
    counts, soil = community
    rng = np.random.default_rng(0)
    many = soil[["wet", "acid"]].pipe(lambda two: two / two.std()) @ rng.normal(size=(2, 13))
    bp = Biplot(counts).pco().covariates((many + rng.normal(size=many.shape)).add_prefix("v"))
    figure, texts = drawn((bp.axes() if asks_for_axes else bp).plot(), COLUMN)
    assert {f"v{i}" for i in range(13)} <= {text.get_text() for text, _ in texts}
    assert not faults(figure, texts)


@pytest.mark.parametrize("method", ["rda", "cca"])
def test_twelve_species_are_points_and_the_others_are_counted(community, method):
    counts, soil = community
    bp = getattr(Biplot(counts), method)(soil)
    assert len(marks(scene_of(bp), "column", "response")) == 12 and "12 of 32" in bp.caption()
    assert len(scene_of(bp.axes(["Species 1"])).axes) == 4


def test_the_species_of_an_rda_are_those_with_the_longest_loadings(community):
    counts, soil = community
    bp = Biplot(counts).rda(soil, scores="fitted")
    slopes = np.linalg.lstsq(bp.scores_, counts - counts.mean(), rcond=None)[0]
    loadings = pd.DataFrame(slopes.T, counts.columns)
    points = marks(scene_of(bp), "response").set_index("name")[["x", "y"]]
    assert set(points.index) == set((loadings**2).sum(axis=1).nlargest(12).index)
    ratios = points.to_numpy() / loadings.loc[points.index].to_numpy()
    assert np.allclose(ratios, ratios[0, 0]) and ratios[0, 0] > 0


def test_all_the_species_can_be_asked_for(community):
    counts, soil = community
    assert len(marks(scene_of(Biplot(counts).cca(soil).columns(True)), "column")) == 32


def test_one_categorical_constraint_colours_the_sites_and_changes_no_result():
    meadows = datasets.dune_env()[["Management", "A1"]]
    bp = Biplot(datasets.dune()).rda(meadows)
    scene = scene_of(bp)
    drawn_groups = [scene.group_names[code] for code in marks(scene, "sample")["group"]]
    assert sorted(drawn_groups) == sorted(meadows["Management"])
    assert len(scene_of(bp.samples(color="black")).group_names) == 1
    assert len(scene_of(bp.alpha_bags()).group_names) == 1
    assert bp.alpha_bags().bags_["group"].nunique() == 1


def test_covariates_are_drawn_once_without_axes(community):
    counts, soil = community
    start = Biplot(counts).pco().covariates(soil).axes(False)
    assert not scene_of(start.arrows()).axes
    assert set(arrow_tips(scene_of(start))) == set(soil)


@pytest.mark.parametrize("ordered", [False, True])
def test_numbered_levels_are_joined_only_if_they_are_ordered(community, ordered):
    counts, soil = community
    blocks = pd.Categorical(np.arange(36) % 4, ordered=ordered)
    scene = scene_of(Biplot(counts).cca(soil.assign(block=blocks)))
    assert ("order" in set(scene.shapes["role"])) == ordered


def test_arrows_do_not_run_through_the_names_of_species(community):
    counts, soil = community
    bp = Biplot(counts).cca(soil)
    figure, texts = drawn(bp.plot())
    to_page = figure.axes[0].transData.transform
    shafts = [Path(to_page([(0, 0), tip])) for tip in arrow_tips(scene_of(bp)).values()]
    names = [Path(box) for text, box in texts if text.get_text().startswith("Species")]
    assert len(names) >= 10
    assert not any(name.intersects_path(shaft, filled=True) for name in names for shaft in shafts)


def test_a_supplementary_sample_leaves_the_other_names():
    states = datasets.state_x77().iloc[:21]
    bp = Biplot(states.iloc[:20], scaled=True).pca()
    counts = [
        len(by_role(drawn(each.plot())[1], "sample")) for each in (bp, bp.interpolate(states[20:]))
    ]
    assert counts == [20, 20]


def test_supplementary_levels_are_hollow():
    farms = datasets.farms()
    levels = marks(
        scene_of(Biplot(farms.iloc[:, :3]).mca().interpolate(new_variables=farms.iloc[:, 3])),
        "level",
    )
    assert levels["hollow"].tolist() == (levels["entry"] == farms.columns[3]).tolist()
    assert levels["hollow"].any()


def test_sequences_are_shortened_and_take_no_room_from_the_samples(community):
    rng = np.random.default_rng(0)
    names = ["TACGTAGGTG" + "".join(rng.choice(list("ACGT"), 120)) for _ in range(32)]
    bp = Biplot(community[0].set_axis(names, axis=1), transformation="hellinger").pca()
    texts = [axis.text for axis in scene_of(bp).axes]
    assert texts == [f"TACGTAGG… {names.index(axis.path.name) + 1}" for axis in scene_of(bp).axes]
    figure, _ = drawn(bp.plot())
    assert np.ptp(bp.scores_.iloc[:, 0]) > 0.4 * np.ptp(figure.axes[0].get_xlim())


def test_a_lineage_is_shortened_to_its_last_known_rank():
    start = "k__Bacteria; p__Firmicutes; c__Clostridia; o__Clostridiales; "
    question = "How often did you take the bus; the train; or the tram last year?"
    names = [f"{start}g__Blautia; s__", f"{start}g__; s__", f"{start}g__Dorea; s__", question]
    assert list(short_names(names).values()) == ["Blautia", "Clostridiales", "Dorea"]


def test_a_colour_for_the_constraints_keeps_the_rest_of_the_figure(community):
    bp = Biplot(community[0]).rda(community[1])
    plain, green = scene_of(bp), scene_of(bp.new_axes(color="green"))
    assert plain.marks.equals(green.marks) and not green.axes
    assert set(green.shapes.query("role in ('arrow', 'tick')")["color"]) == {"#008000"}
    assert scene_of(bp.new_axes(ticks=3)).axes and scene_of(bp.new_axes()).axes


def test_the_sites_keep_their_colours_beside_other_options():
    dune, meadows = datasets.dune(), datasets.dune_env()
    bp = Biplot(dune).rda(meadows[["Management", "A1"]])
    for each in (bp.samples(size=3), bp.interpolate(dune[:3]), bp.covariates(meadows[["Use"]])):
        assert set(scene_of(each).group_names) == set(meadows["Management"])
        assert not faults(*drawn(each.plot()))


def test_species_that_are_points_have_arcs_too(community):
    bp = Biplot(community[0]).rda(community[1]).bootstrap(30)
    scene = scene_of(bp)
    margins = bp.bootstrap_["margin"][[*marks(scene, "response")["name"], *community[1]]]
    assert scene.shapes.query("role == 'arc'")["piece"].nunique() == (margins <= 45).sum() > 3


def test_an_arrow_to_a_species_ends_at_its_point(community):
    scene = scene_of(Biplot(community[0]).cca(community[1]).arrows(top=20))
    tips = scene.shapes.query("role == 'arrow'").iloc[1:40:2]
    assert len(tips) == 20 and tips["x"].isin(marks(scene, "column")["x"]).all()
