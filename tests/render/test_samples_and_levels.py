"""Nothing hides a sample, the telling points are named, and the caption is true."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.text import Text

from biplotpy import Biplot, BiplotWarning, datasets
from tests.cases import CELLS, DIVISION, FARMS, HAIR_EYE, IRIS, REGION, SCALED, STATES
from tests.render.measuring import by_role, drawn, faults
from tests.render.reading import caption, read

PEOPLE = CELLS.loc[CELLS.index.repeat(CELLS["Freq"])].drop(columns="Freq").reset_index(drop=True)
_generator = np.random.default_rng(0)
_answers = _generator.normal(size=(800, 1)) + _generator.normal(size=(800, 25))
SURVEY = pd.DataFrame(np.digitize(_answers, [-1.5, -0.5, 0.5, 1.5]) + 1).add_prefix("Q")


def scene_of(plot):
    return plot.layers[0].geom.params["scene"]


def words(texts, role):
    return {text.get_text() for text in by_role(texts, role)}


def test_means_and_text_hide_no_sample():
    figure, texts = drawn(Biplot(IRIS).cva("Species").means(label=True).plot())
    assert all(text.get_bbox_patch() is None for text, _ in texts)
    means = [points for points in figure.axes[0].collections if len(points.get_offsets()) == 1]
    samples = [points for points in figure.axes[0].collections if len(points.get_offsets()) > 1]
    over = [points for points in means if points.get_zorder() > samples[0].get_zorder()]
    assert (len(means), len(over)) == (6, 3)
    assert all(points.get_facecolors()[0, 3] == 0 for points in over)


@pytest.mark.parametrize("groups", [REGION, DIVISION, np.arange(50) % 25])
def test_groups_differ_in_shape_and_no_two_look_alike(groups):
    marks = scene_of(plot := Biplot(STATES, groups=groups).pca().plot()).marks
    shapes = marks.groupby("group")["shape"].first()
    assert shapes.nunique() == min(len(shapes), 12)
    assert len(set(zip(shapes, scene_of(plot).group_colors))) == len(shapes)


@pytest.mark.parametrize(
    "bp", [Biplot(PEOPLE).mca(), Biplot(CELLS).mca("Freq")], ids=["repeated", "weighted"]
)
def test_coincident_samples_show_their_number(bp):
    plot = bp.plot()
    marks = scene_of(plot).marks.query("role == 'sample' and not hidden")
    assert len(plot.data) == len(bp.scores_)
    areas, counts = np.sort(marks["size"] ** 2), np.sort(CELLS["Freq"])
    assert areas / areas.max() == pytest.approx(counts / counts.max())
    _, texts = drawn(plot)
    assert "×66" in words(texts, "count")
    assert "at most 66" in caption(texts)


def test_groups_at_one_place_nest_and_a_users_size_is_kept():
    data = pd.DataFrame({"a": [0, 0, 0, 1, 2.0], "b": [0, 0, 0, 2, 1.0]})
    bp = Biplot(data, groups=list("ppqpq")).pca()
    marks = scene_of(bp.plot()).marks.query("not hidden").set_index("row")
    assert marks.loc[0, "size"] ** 2 == pytest.approx(3 * marks.loc[2, "size"] ** 2)
    assert set(scene_of(plot := bp.samples(size=3).plot()).marks["size"]) == {3}
    assert words(drawn(plot)[1], "count") == {"×3"}


def test_very_many_rows_at_few_places_are_stacks_and_not_bins():
    scene = scene_of(Biplot(pd.concat([PEOPLE] * 100, ignore_index=True)).mca().plot())
    assert scene.bins is None
    assert "at most 6,600" in scene.caption


@pytest.mark.parametrize("rows", [3_000, 60_000])
def test_a_few_far_rows_are_marked_at_the_edge(rows):
    values = np.random.default_rng(0).normal(size=(rows, 3)) * [3, 2, 1]
    values[:3, 0] = [150, 180, -160]
    bp = Biplot(values).pca()
    reading = read(bp)
    assert reading.cloud > 0.3
    ax = reading.figure.axes[0]
    points = ax.transData.transform(bp.scores_)
    beyond = ((points < ax.bbox.p0) | (points > ax.bbox.p1)).any(axis=1).sum()
    assert beyond >= 3
    assert f"mark {beyond} samples beyond" in caption(reading.texts)
    [far] = [
        points for points in reading.figure.findobj(PathCollection) if points.get_label() == "far"
    ]
    assert all(
        ax.bbox.contains(*place)
        for place in far.get_offset_transform().transform(far.get_offsets())
    )
    ax = drawn(bp.samples(label=[0]).plot())[0].axes[0]
    assert ax.bbox.contains(*ax.transData.transform(bp.scores_.iloc[0]))


def test_bins_need_no_memory_for_each_group():
    values = np.random.default_rng(0).normal(size=(60_000, 3))
    bp = Biplot(values, groups=np.arange(60_000) % 1_000).pca()
    bp.plot()
    tracemalloc.start()
    bins = scene_of(bp.plot()).bins
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
    assert bins.of_group(7).counts.sum() == 60


def test_real_names_are_written_if_all_fit_and_else_the_outermost():
    few = Biplot(STATES[:20], scaled=True).pca()
    assert words(drawn(few.plot())[1], "sample") == set(STATES.index[:20])
    bp = SCALED.cva(REGION).alpha_bags()
    named = words(drawn(bp.plot())[1], "sample")
    assert "Alaska" in named
    assert f"{len(named)} of 50 samples are named" in bp.caption()
    coded = STATES[:20].set_axis([f"s{index}" for index in range(20)])
    for bp in (few.samples(label=False), Biplot(coded, scaled=True).pca()):
        assert not words(drawn(bp.plot())[1], "sample")


def test_a_survey_names_the_levels_that_contribute_most():
    bp = Biplot(SURVEY).mca()
    figure, texts = drawn(plot := bp.plot())
    named = words(texts, "level")
    shares = {}
    for name in SURVEY:
        means = bp.scores_.groupby(SURVEY[name]).mean() / bp.scores_.var()
        masses = SURVEY[name].value_counts(normalize=True)
        shares |= {f"{name}: {k}": v for k, v in ((means**2).sum(axis=1) * masses).items()}
    ranked = list(pd.Series(shares).sort_values(ascending=False).index)
    assert set(ranked[:8]) <= named <= set(ranked[:30])
    assert f"{len(named)} of 125 levels are named" in caption(texts)
    assert faults(figure, texts) == []
    scene = scene_of(plot)
    assert len({entry.glyphs for entry in scene.other_entries}) == 25
    assert scene.shapes.query("role == 'order'")["piece"].nunique() == 25


def test_vague_and_shared_levels_get_their_variable():
    data = pd.DataFrame(
        {
            "smokes": np.tile(["yes", "no"], 30),
            "pay": np.tile(["Too Little", "About Right", "Too Much"], 20),
            "home": np.repeat(["Oslo", "Lima", "Pune"], 20),
            "work": np.repeat(["Oslo", "Kyiv", "Kyiv", "Oslo", "Kyiv"], 12),
        }
    )
    named = words(drawn(Biplot(data).mca().plot())[1], "level")
    assert {"smokes: yes", "pay: Too Much", "home: Oslo", "work: Oslo", "Lima", "Kyiv"} <= named


@pytest.mark.parametrize("bp", [Biplot(FARMS).mca(), Biplot(HAIR_EYE).ca("symmetric")])
def test_maps_without_axes_have_numbers_all_along_the_frame(bp):
    figure, texts = drawn(bp.plot(), (7, 3.5))
    [ax] = figure.axes
    for axis, limits in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        ticks = axis.get_ticklocs()
        assert [float(label.get_text()) for label in axis.get_ticklabels()] == pytest.approx(ticks)
        assert np.ptp(ticks) > 0.5 * np.ptp(limits)
    assert faults(figure, texts) == []
    user_axes = drawn(bp.plot() + p9.scale_x_continuous(breaks=[0.1]))[0].axes[0]
    assert list(user_axes.get_xticks()) == [0.1]


@pytest.mark.parametrize(("variant", "clump"), [("principal", "rows"), ("standard", "columns")])
def test_a_clump_in_ca_is_warned_of_and_the_remedy_spreads_it(variant, clump):
    counts = Biplot(np.random.default_rng(0).poisson(200, (12, 6)))
    with pytest.warns(BiplotWarning, match=f"The {clump} lie in one clump.*lambda_scaling=True"):
        counts.ca(variant).plot()
    cured = counts.ca(variant, lambda_scaling=True)
    marks = scene_of(cured.plot()).marks
    widths = marks.groupby("role")["x"].agg(np.ptp)
    assert widths.min() > 0.5 * widths.max()
    assert np.allclose(cured.predict(), counts.ca(variant).predict())


def test_the_caption_says_what_small_bags_hold():
    bp = SCALED.cva(REGION).alpha_bags()
    held = f"{bp.bag_table_['n_inside'].sum()} of 50 samples"
    assert held in bp.plot().labels.caption
    assert held in caption(drawn(bp.plot(), (3.5, 3.2))[1])
    assert " hold " not in bp.alpha_bags(interpolate=False).plot().labels.caption
    assert "predict the class means" in bp.plot().labels.caption


def test_the_caption_says_how_the_variables_were_scaled():
    share = STATES["Area"].var() / STATES.var().sum()
    assert f"Area alone has {share:.1%}" in Biplot(STATES).plot().labels.caption
    assert "are scaled" in SCALED.plot().labels.caption
    assert "are unscaled" in Biplot(datasets.uk_gas()).plot().labels.caption
    assert "not centred" in Biplot(datasets.uk_gas(), center=False).plot().labels.caption


@pytest.mark.parametrize(
    "bp",
    [
        Biplot(FARMS).mca(),
        Biplot(HAIR_EYE).ca("symmetric"),
        SCALED.cva(REGION).samples(False).alpha_bags([0.5, 0.9]).interpolate(STATES[:2]),
        SCALED.cva(REGION).samples(shape_by=STATES["Area"] > 60_000),
    ],
)
def test_plotly_has_the_same_legend(bp):
    scene = scene_of(bp.plot())
    expected = [entry.text for entry in scene.group_entries.values()]
    expected += [*scene.shape_names, *(entry.text for entry in scene.other_entries)]
    shown = sorted(
        (own for own in bp.interactive().data if own.showlegend), key=lambda own: own.legendrank
    )
    assert [trace.name for trace in shown if trace.name != "Axes"] == expected


@pytest.mark.parametrize("points", [False, True])
def test_the_frames_numbers_stay_clear_of_the_title_when_they_change_their_step(points):
    bp = Biplot(datasets.farms()).homogeneity().category_regions("Use", construction=True)
    figure = (bp.category_points() if points else bp).plot().draw()
    figure.savefig(io.BytesIO(), format="png")
    [title] = [text for text in figure.findobj(Text) if text.get_text().startswith("Dim2")]
    numbers = figure.axes[0].get_yticklabels()
    assert title.get_window_extent().x1 < min(text.get_window_extent().x0 for text in numbers)


@pytest.mark.parametrize(
    "bp",
    [
        Biplot(datasets.mtcars(), scaled=True).pca().arrows(),
        Biplot(STATES[["Illiteracy", "Murder", "HS Grad", "Frost", "Life Exp"]] * 10 // 1).ca(
            "symmetric"
        ),
        Biplot(IRIS, scaled=True).pca().arrows(),
    ],
    ids=["arrows and names", "ca", "arrows"],
)
def test_no_name_covers_a_sample(bp):
    figure, texts = drawn(bp.plot())
    points = figure.axes[0].transData.transform(bp.scores_)
    names = [box for text, box in texts if text.get_label() in ("arrow", "sample", "column")]
    assert names
    assert not any(Path(box).contains_points(points).any() for box in names)


def test_among_thousands_an_outline_lies_over_the_samples_and_its_fill_under_them():
    values = np.random.default_rng(0).normal(size=(2_500, 3))
    [ax] = drawn(Biplot(values).pca().ellipses().plot())[0].axes
    patches = ax.findobj(lambda artist: artist.get_label() == "ellipses")
    over = [patch.get_zorder() > ax.collections[0].get_zorder() for patch in patches]
    assert [patch.get_facecolor()[3] == 0 for patch in patches] == over
    assert sorted(over) == [False, True]


def test_a_level_with_no_region_has_a_key_for_its_colour():
    _, texts = drawn(Biplot(FARMS).mca().category_regions("Manag").plot())
    assert set(FARMS["Manag"]) <= {text.get_text() for text, _ in texts}
