"""What biplotEZ's own arguments draw, and the warnings where a call means something else."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy import stats

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._chain.mixins.output import _scene
from biplotpy._geometry import kernels
from biplotpy._layers.outlines.density import Density
from biplotpy._layers.outlines.pooled_density import PooledDensity
from tests.cases import FARMS, HAIR_EYE, REGION, SCALED, STATES

RED, BLUE = "#ff0000", "#0000ff"
FEW = STATES[["Income", "Murder", "Frost"]]
PCA = Biplot(FEW, groups=REGION, scaled=True).pca()
IN_R = Biplot(FEW, group_aes=REGION, scale=True).pca()
NUMBERED = Biplot(FEW, groups=REGION.cat.codes + 1, scaled=True).pca()
CA = Biplot(HAIR_EYE).ca()
CATPCA = Biplot(FARMS).catpca(["Mois", "Manure"])


def scene(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def rows(frame, role):
    return frame[frame["role"] == role]


def test_a_style_for_each_item_of_which():
    axes = scene(PCA.axes(["Frost", "Income"], color=["red", "blue"])).axes
    assert {axis.text: axis.color for axis in axes} == {"Frost": RED, "Income": BLUE}
    colors = scene(PCA.samples(["West", "South"], color=["red", "blue"])).group_colors
    assert (colors[3], colors[1]) == (RED, BLUE)
    bags = rows(scene(PCA.alpha_bags(which=[3, 0], color=["red", "blue"])).shapes, "bags")
    assert dict(zip(bags["group"], bags["color"])) == {3: RED, 0: BLUE}
    with pytest.raises(BiplotError, match="2 values for 4 levels"):
        PCA.samples([0, 1], shape_by=REGION.values[::-1], shape=["o", "s"])


def test_only_rs_spelling_recycles():
    assert [axis.color for axis in scene(PCA.axes(col=["red", "blue"])).axes] == [RED, BLUE, RED]
    with pytest.raises(BiplotError, match="2 values for 3"):
        PCA.axes(color=["red", "blue"])
    with pytest.raises(BiplotError, match="49 values for 4"):
        PCA.samples(col=["red"] * 49)
    labels = scene(PCA.samples(label=[True, False], label_cex=1)).labels
    assert list(labels["text"]) == list(FEW.index[::2])
    lines = rows(scene(PCA.ellipses([0.9, 0.5], lty=[3, 2, 1], which=0)).shapes, "ellipses")
    assert list(lines["linetype"].unique()) == ["dashed", "dotted"]  # the smaller comes first


def test_pairs_style_the_rows_and_columns_of_a_ca():
    actual = scene(CA.samples(col=["red", "blue"], pch=[15, 25], label_cex=1))
    expected = scene(
        CA.samples(color="red", shape="s", label_size=10).columns(
            color="blue", shape="v", label_size=10
        )
    )
    assert actual.marks.equals(expected.marks) and actual.labels.equals(expected.labels)


def test_nominal_and_ordinal_axes_take_a_value_each():
    actual = scene(CATPCA.ord_axes(col=["red", "blue"]).nom_axes(lty=[2, 3]))
    assert [axis.text for axis in actual.axes if axis.color in (RED, BLUE)] == ["Mois", "Manure"]
    assert [axis.text for axis in actual.axes if axis.linetype == "dotted"] == ["Use"]
    by_type = Biplot(FARMS).catpca(cat_type=["ord", "nom", "nominal", "ordinal"])
    assert by_type.scores_.equals(CATPCA.scores_)


def drawn(bp):
    """The middle and the angle of each text, by its role and its words."""
    figure = bp.plot().draw()
    figure.savefig(io.BytesIO(), format="raw", dpi=72)
    return {
        (text.get_label(), text.get_text()): (np.array(text.get_position()), text)
        for text in figure.findobj(Text)
        if text.get_label().startswith(("name", "tick:"))
    }, figure


@pytest.mark.parametrize(("layout", "side"), [("center", "below"), ("rulers", "above")])
def test_names_and_numbers_stand_as_asked(layout, side):
    direction = "Orthog" if layout == "center" else "Paral"
    bp = PCA.rotate("Murder").axes(
        layout=layout,
        label_dir=direction,
        label_offset=[0, 0, 0, 3],
        tick_label_side=side,
        tick_label_col="red",
        tick_size=3,
    )
    texts, figure = drawn(bp)
    for name, (x, y) in bp.loadings_.iterrows():
        is_turned = (abs(y) > abs(x)) == (direction == "Orthog")
        assert texts["name", name][1].get_rotation() == 90 * is_turned
    [line, ticks] = (
        np.array(
            figure.findobj(lambda artist, k=kind: artist.get_label() == k)[0].get_segments()[0]
        )
        for kind in ("axis:Murder", "ticks:Murder")
    )
    assert np.ptp(ticks[:, 1]) == pytest.approx(12)
    assert texts["name", "Murder"][0][0] > line[:, 0].max() + 30
    numbers = [text for (role, _), text in texts.items() if role == "tick:Murder"]
    assert len(numbers) > 2
    for place, text in numbers:
        assert (place[1] > line[0, 1]) == (side == "above")
        assert text.get_color()[:3] == (1, 0, 0)


def test_each_axis_styles_its_own_perpendiculars():
    bp = Biplot(FEW).pca(dims=1).prediction("Ohio").axes(predict_col=["red", "blue"], predict_lty=3)
    lines = rows(scene(bp).shapes, "reading").groupby("piece").first()
    assert list(lines["color"]) == [RED, BLUE, RED] and set(lines["linetype"]) == {"dotted"}


def test_a_pooled_density_is_the_kernel_sum():
    bp = PCA.density2d(which=["West", "South"], h=[2, 3], col=["white", "red"], cuts=4, n=200)
    surface = pickle.loads(pickle.dumps(bp))._state.analysed().result(PooledDensity)
    points = PCA.scores_[REGION.isin(["West", "South"])].to_numpy()
    assert surface.heights == pytest.approx(surface.peak * np.array([0.25, 0.5, 0.75]))
    for height, rings in zip(surface.heights, surface.bands):
        exact = stats.norm.pdf(rings[0][:, None], points, [2 / 4, 3 / 4]).prod(axis=2).mean(axis=1)
        assert exact == pytest.approx(height, rel=0.02)
    assert scene(bp).ramp.colors == ("#ffffff", RED)


@pytest.mark.parametrize("kernel", kernels.KERNELS)
def test_a_curve_adds_its_bandwidth_to_the_spread(kernel):
    bp = SCALED.pca(dims=1).density1d(kernel=kernel)
    [curve], scores = bp._state.analysed().result(Density), bp.scores_.to_numpy().ravel()
    line = curve.rings[0].ravel()
    masses = curve.heights * np.diff(line)[0]
    bandwidth = 0.9 * min(scores.std(ddof=1), stats.iqr(scores) / 1.34) * 50**-0.2
    assert masses.sum() == pytest.approx(1, abs=0.005)
    assert np.cov(line, aweights=masses, ddof=0) - scores.var() == pytest.approx(
        bandwidth**2, rel=0.05
    )


def test_new_samples_take_their_groups_colours():
    new = FEW.iloc[:4].assign(kind=["West", "South", "Mars", "West"])
    new.iloc[1, 0] = np.nan
    with pytest.warns(BiplotWarning, match="Dropped"):
        actual = scene(PCA.interpolate(new, groups="kind"))
    first, other, last = rows(actual.marks, "new")["color"]
    assert first == last == actual.group_colors[3] and other not in actual.group_colors
    assert [entry.text for entry in actual.other_entries] == ["New: Mars", "New: West"]
    with pytest.raises(BiplotError, match="2 values for 4 new rows"):
        PCA.interpolate(FEW[:4], groups=["a", "b"])


def test_a_fitted_pca_as_the_start():
    model = pytest.importorskip("sklearn.decomposition").PCA().fit(FEW)
    with pytest.raises(BiplotError, match=r"from_estimator\(model, data\)"):
        Biplot(model)
    bp = Biplot(model, FEW, group_aes=REGION)
    assert np.allclose(bp.scores_, model.transform(FEW)[:, :2])
    assert np.allclose(bp.predict(), Biplot(FEW).pca().predict())


def test_swop_takes_the_other_side():
    def side(**given):
        start, end = scene(PCA.axes("Murder").translate_axes(**given)).axes[0].path.points
        return np.sign(np.linalg.det([start, end]))

    assert side(delta=0.2, swop=True) == -side(gap=0.2)


def test_df_sets_the_radius():
    by_df = PCA.ellipses(df=3, alpha=0.9).ellipses_
    pd.testing.assert_frame_equal(by_df, PCA.ellipses(kappa=stats.chi.ppf(0.9, 3)).ellipses_)


@pytest.mark.parametrize(
    ("from_r", "message", "remedy"),
    [
        (lambda: PCA.prediction(predict_samples=1), "from 1", lambda: IN_R.prediction(samples=1)),
        (lambda: PCA.prediction(predict_means=1), "from 1", lambda: IN_R.prediction(means=1)),
        (
            lambda: NUMBERED.samples(which=2, pch=1),
            "is a name",
            lambda: NUMBERED.samples(which=[False, True, False, False], pch=1),
        ),
        (
            lambda: IN_R.alpha_bags([0.5, 0.6], which=[0, 1]),
            "one for each group",
            lambda: PCA.alpha_bags([0.5, 0.6], which=[0, 1]),
        ),
        (lambda: IN_R.ellipses(0.5).ellipses(0.9), "adds", lambda: IN_R.ellipses([0.5, 0.9])),
        (
            lambda: PCA.alpha_bags([0.95, 0.5], lty=[1, 2]),
            "smallest",
            lambda: PCA.alpha_bags([0.5, 0.95], lty=[2, 1]),
        ),
        (
            lambda: PCA.axes([2, 1, 0], col=["red", "blue", "gold"]),
            "order of which",
            lambda: PCA.axes([2, 1, 0], col={"Frost": "red"}),
        ),
        (lambda: PCA.samples(which=None), "no samples", lambda: IN_R.samples(which=False)),
        (lambda: PCA.samples(pch=None), "hides", lambda: IN_R.samples(opacity=0)),
        (
            lambda: CATPCA.nom_axes(col="red"),
            "nominal",
            lambda: CATPCA.nom_axes(col={"Use": "red"}),
        ),
        (
            lambda: PCA.density2d(col=["white", "red", "blue", "cyan"]),
            "ramp",
            lambda: PCA.density2d(col=["white", "red", "blue", "cyan"], contours=False),
        ),
        (
            lambda: Biplot(FEW, center=False).pca(dim_biplot=2),
            "centres",
            lambda: Biplot(FEW, center=False).pca(),
        ),
        (lambda: PCA.translate_axes(0.02), "the gap", lambda: IN_R.translate_axes(offsets=0.02)),
        (lambda: PCA.legend_type(new=True), "page", lambda: PCA.legend_type(position="top")),
        (lambda: CA.samples(col="red"), "columns", lambda: CA.samples(color="red")),
        (
            lambda: SCALED.regress(FEW, group_aes=REGION),
            "means",
            lambda: SCALED.regress(FEW, group_aes=REGION, show_group_means=True),
        ),
        (
            lambda: SCALED.classification(Pmat=FEW.add(1).div(FEW.sum(axis=1) + 3, axis=0)),
            "geometry",
            lambda: SCALED.classification(FEW.add(1).div(FEW.sum(axis=1) + 3, axis=0)),
        ),
        (
            lambda: Biplot(FEW.assign(region=REGION)).catpca(dim=2),
            "unscaled",
            lambda: Biplot(FEW.assign(region=REGION), scaled=True).catpca(dim=2),
        ),
    ],
)
def test_another_meaning_warns_and_its_remedy_does_not(from_r, message, remedy):
    with pytest.warns(BiplotWarning, match=f"in biplotEZ .*{message}") as caught:
        bp = from_r()
    assert [warning.filename for warning in caught] == [__file__]
    scene(bp)
    scene(remedy())
