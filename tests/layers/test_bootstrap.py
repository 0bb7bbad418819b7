"""The bootstrap, against refits of real copies of the rows and in simulations."""

import tracemalloc
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.linalg import orthogonal_procrustes

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets
from biplotpy._chain.mixins.output import _scene
from biplotpy._layers.inference.resampling import _draws
from tests.cases import (
    CLASSES,
    COUNTS,
    IRIS,
    LEVELS,
    NUMBERS,
    ORDINATIONS,
    SCALED,
    SECOND,
    assert_same,
    fit,
    quietly,
    slow,
    summary_text,
)
from tests.render.measuring import drawn

INCOMPLETE = NUMBERS.mask(np.random.default_rng(0).random(NUMBERS.shape) < 0.05)


def shapes(bp, role):
    frame = _scene(bp._state, 1.1, None, None, False, False).shapes
    return [piece for _, piece in frame[frame["role"] == role].groupby("piece")]


def degrees_between(first, second):
    cosines = (first * second).sum(axis=1) / np.linalg.norm(first, axis=1)
    return np.degrees(np.arccos(np.clip(cosines / np.linalg.norm(second, axis=1), -1, 1)))


def turn_to(scores, target):
    return orthogonal_procrustes(scores - scores.mean(axis=0), target - target.mean(axis=0))[0]


@pytest.mark.parametrize(
    "chain",
    [
        lambda rows: Biplot(INCOMPLETE.loc[rows], scaled=True, missing="impute").pca(),
        lambda rows: Biplot(NUMBERS.loc[rows], CLASSES[rows]).cva(shrinkage="auto"),
        lambda rows: Biplot(NUMBERS.loc[rows], transformation="log").pco("gower"),
        lambda rows: Biplot(NUMBERS.loc[rows]).rda(SECOND.loc[rows], dims=3),
        lambda rows: Biplot(NUMBERS.loc[rows]).pca().covariates(SECOND.loc[rows], n=19),
    ],
    ids=["imputed", "shrunken", "distance", "constrained", "covariates"],
)
def test_the_margins_are_those_of_analysing_copies_of_the_rows_from_the_start(chain):
    with quietly():
        bp, turns = chain(NUMBERS.index), []
        draws = _draws(bp._state.fit, np.random.default_rng(5))
        for rows, _ in islice(draws, 10):
            refit = chain(NUMBERS.index[rows])
            placed = refit.scores_[~refit.scores_.index.duplicated()]
            turn = turn_to(placed.to_numpy(), bp.scores_.loc[placed.index].to_numpy())
            turns.append(
                degrees_between(refit.loadings_.to_numpy() @ turn, bp.loadings_.to_numpy())
            )
        table = bp.bootstrap(10, level=0.8, seed=5).bootstrap_
    assert list(table.index) == list(bp.loadings_.index)
    assert_same(table["margin"], np.quantile(turns, 0.8, axis=0), 1e-6)


def test_the_angles_follow_the_view_and_the_margins_do_not():
    bp = SCALED.pca().bootstrap(40)
    turned = bp.rotate("Income")
    assert_same(turned.bootstrap_["margin"], bp.bootstrap_["margin"])
    slopes = turned.loadings_
    assert_same(turned.bootstrap_["angle"], np.degrees(np.arctan2(slopes["PC2"], slopes["PC1"])))
    assert not bp.bootstrap(40, seed=1).bootstrap_.equals(bp.bootstrap_)


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_ordination_is_resampled_or_says_why_not(name):
    if name in ("regress", "classification", "three_way", "splines"):
        with pytest.raises(BiplotError, match="given|cells|curved"):
            fit(name).bootstrap()
        return
    with quietly():
        bp = fit(name).bootstrap(3, level=0.5)
    assert bp.bootstrap_["margin"].between(0, 180).all()
    assert len(shapes(bp, "confidence")) >= 3  # The classes' means have regions.


def test_whole_weights_are_resampled_as_observations():
    weights = np.tile([5, 10, 15], 16)
    repeated = NUMBERS.iloc[np.arange(48).repeat(weights)].to_numpy()
    margins = [
        bp.bootstrap(300).bootstrap_["margin"].to_numpy()
        for bp in (Biplot(NUMBERS).pca(weights=weights), Biplot(repeated).pca())
    ]
    np.testing.assert_allclose(*margins, rtol=0.25)


def test_sparse_data_give_the_same_margins():
    tables = (
        Biplot(data).ca().bootstrap(20).bootstrap_ for data in (sparse.csr_array(COUNTS), COUNTS)
    )
    assert_same(*tables, 1e-6)


def test_the_arcs_span_the_margins_and_are_in_both_renderers():
    bp = SCALED.pca().bootstrap(40)
    is_certain = bp.bootstrap_["margin"] <= 45
    assert 0 < is_certain.sum() < len(is_certain)
    certain = bp.bootstrap_[is_certain].to_numpy()
    arcs = [np.degrees(np.arctan2(arc["y"], arc["x"])) for arc in shapes(bp.arrows(), "arc")]
    arcs.sort(key=lambda angles: (angles.iloc[-1] - angles.iloc[0]) % 360)
    for arc, (angle, margin) in zip(arcs, certain[certain[:, 1].argsort()], strict=True):
        edges = arc.iloc[[0, -1]]
        assert_same((edges - angle + 180) % 360 - 180, [-margin, margin])
    assert f"for an arc: {', '.join(is_certain.index[~is_certain])}." in bp.caption()
    for layout in ("auto", "center", "rulers"):
        plain, shaded = (each.axes(layout=layout) for each in (SCALED.pca(), bp))
        assert len(shaded.interactive().data) > len(plain.interactive().data)
        assert arc_count(shaded) == is_certain.sum()
    assert "95% bootstrap regions (40 resamples)" in bp.caption()


def arc_count(bp):
    figure, _ = drawn(bp.plot())
    return len(figure.findobj(lambda artist: artist.get_label() == "arc"))


def test_the_region_of_a_mean_is_near_its_confidence_ellipse_if_the_map_is_stable():
    bp = Biplot(IRIS, "Species").pca().rotate(30)
    for region, (_, ellipse) in zip(
        shapes(bp.bootstrap(400), "confidence"), bp.ellipses(of="mean").ellipses_.groupby("group")
    ):
        assert np.ptp(region[["x", "y"]], axis=0).to_numpy() == pytest.approx(
            np.ptp(ellipse[["x", "y"]].to_numpy(), axis=0), rel=0.25
        )


def test_levels_and_columns_get_regions_if_they_are_drawn():
    many = pd.concat([LEVELS] * 10, ignore_index=True)
    bp = Biplot(many).mca().bootstrap(20)
    assert len(shapes(bp, "confidence")) == 9
    assert len(shapes(bp.category_points("u"), "confidence")) == 3
    assert (
        len(shapes(Biplot(COUNTS).ca("classical").columns(top=2).bootstrap(20), "confidence")) == 2
    )


def test_an_uncertain_direction_is_named():
    noise = np.random.default_rng(0).normal(size=150)
    bp = Biplot(IRIS.iloc[:, :4]).pca().interpolate(new_variables={"noise": noise}).bootstrap(40)
    assert "too uncertain to interpret (margin above 45°): noise" in summary_text(bp)


def test_resamples_that_cannot_be_fitted_are_counted():
    # With 12 variables, the distinct rows of a resample often leave a singular covariance.
    values = np.random.default_rng(0).normal(size=(24, 12))
    with quietly():
        start = Biplot(values, np.arange(24) % 3).cva()
        with pytest.warns(BiplotWarning, match=r"\d+ of the 60 resamples could not be fitted"):
            assert "could not be fitted" in summary_text(start.bootstrap(60))
        with pytest.raises(BiplotError, match="Only 0 of the 20 resamples"):
            Biplot(values[:16], np.arange(16) % 3).cva().bootstrap(20)


def test_too_few_rows_or_resamples_are_warned_of():
    with pytest.warns(BiplotWarning, match="12 are too few.*use mca"):
        Biplot(COUNTS[:12]).ca().bootstrap(20)
    with pytest.warns(BiplotWarning, match="10 resamples are too few.*n=200"):
        SCALED.pca().bootstrap(10)
    with pytest.raises(BiplotError, match="such as 0.95"):
        SCALED.pca().bootstrap(level=0.05)


def test_the_memory_does_not_grow_with_the_resamples():
    bp, peaks = Biplot(np.random.default_rng(0).normal(size=(30_000, 4))).pca(), []
    for count in (4, 40):
        tracemalloc.start()
        bp.bootstrap(count, level=0.5)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@slow
@pytest.mark.parametrize(
    ("method", "second", "size"),
    [("pca", 0.6, 40), ("pca", 0.98, 200), ("cva", 0.6, 200), ("cva", 0.98, 40)],
)
def test_the_margins_cover_the_direction_in_the_population(method, second, size):
    """The second dimension is weaker or nearly equal. Each pair of settings occurs once."""
    generator = np.random.default_rng(0)
    directions = np.linalg.qr(generator.normal(size=(6, 2))).Q.T * [[1], [second]]

    def analysis(count):
        classes, values = np.arange(count) % 4, generator.normal(size=(count, 6))
        if method == "pca":
            values += 3 * generator.normal(size=(count, 2)) @ directions
        else:
            values += 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])[classes] @ directions
        return values, getattr(Biplot(values, classes), method)()

    population, covered = analysis(200_000)[1], []
    for _ in range(40):
        values, bp = analysis(size)
        turn = turn_to(population.transform(values).to_numpy(), bp.scores_.to_numpy())
        errors = degrees_between(population.loadings_.to_numpy() @ turn, bp.loadings_.to_numpy())
        covered += list(errors <= bp.bootstrap(100).bootstrap_["margin"])
    assert 0.88 <= np.mean(covered) <= 0.99


def test_a_tiny_class_gets_no_region_and_the_report_lists_how_far_points_move():
    rows = [*range(100), 100, 101]
    with pytest.warns(BiplotWarning, match="means of 'virginica' get no bootstrap region"):
        bp = Biplot(IRIS.iloc[rows]).cva("Species").bootstrap(40)
    radii = bp.summary().tables["bootstrap_points"]["radius"]
    assert radii.isna().tolist() == [True, False, False]
    assert "Too uncertain for an ellipse: virginica." in bp.caption()
    # A mean of 50 samples with unit variance moves by about 2.45 / sqrt(50) in the plane.
    spread = bp.scores_[:50].std().mean()
    assert radii.min() > 0.2 * spread


def test_of_many_levels_the_same_ten_get_regions_with_or_without_labels():
    bp = Biplot(datasets.farms().loc[[*datasets.farms().index] * 10]).mca().bootstrap(20)
    regions = [
        pd.concat(shapes(bp.category_points(label=label), "confidence"))[["x", "y"]].to_numpy()
        for label in (None, True, False)
    ]
    too_wide = bp.caption().split("Too uncertain for an ellipse: ")[1].split(".")[0].count(":")
    assert len(regions[0]) == (10 - too_wide) * 60 and "10 of 16 points" in bp.caption()
    assert np.array_equal(regions[0], regions[1]) and np.array_equal(regions[0], regions[2])
