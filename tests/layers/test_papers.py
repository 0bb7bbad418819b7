"""Gower's figures, the null density of Boj and others, and de Leeuw's constants."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot, BiplotError, BiplotWarning, datasets, gower
from biplotpy._chain.mixins.output import _scene
from biplotpy._geometry import unfolding
from biplotpy._layers.diagnostics.typicality import TypicalityTest
from tests.cases import assert_same

FARMS = datasets.farms().assign(Wet=lambda farms: farms["Mois"].isin(["M4", "M5"]).astype(str))


def scene(bp):
    return _scene(bp._state, 1.1, None, None, False, False)


def marks(drawn, role):
    return drawn.marks.loc[drawn.marks["role"] == role, ["x", "y"]].to_numpy()


@pytest.mark.parametrize("variable", ["Use", "Wet"])
@pytest.mark.parametrize("method", ["mca", "pco"])
def test_back_projections_are_those_of_explicit_category_points(method, variable):
    dummies = pd.get_dummies(FARMS).astype(float)
    scale = np.sqrt(dummies.mean() * FARMS.shape[1]) if method == "mca" else np.sqrt(2)
    rows = (dummies - dummies.mean()) / scale
    indicators = [name for name in dummies if name.startswith(variable)]
    clps = pd.DataFrame(0.0, indicators, dummies.columns)
    clps[indicators] = np.eye(len(indicators)) - dummies[indicators].mean().to_numpy()
    clps /= scale
    bp = getattr(Biplot(FARMS), method)().rotate(30).category_regions(variable, construction=True)
    plane = np.linalg.lstsq(rows, bp.scores_, rcond=1e-9)[0]
    drawn = _scene(bp._state, 1, (-99, 99), (-99, 99), False, False)
    assert_same(marks(drawn, "back-projected"), gower.back_project(clps, clps, plane))
    center = gower.back_project([gower.circumcenter(clps)], clps, plane)
    assert_same(marks(drawn, "triplet" if len(indicators) == 3 else "midpoint"), center)


def test_ordered_levels_have_boundaries_at_their_midpoints():
    states = datasets.state_x77()
    states["Murder"] = pd.qcut(states["Murder"], 4, list("abcd"))
    bp = Biplot(states).catpca().category_regions(construction=True)
    points, midpoints = marks(scene(bp), "back-projected"), marks(scene(bp), "midpoint")
    assert_same(points, bp.category_scores_)
    step = 1e-6 * (points[-1] - points[0])
    assert bp.predict(midpoints - step)["Murder"].tolist() == list("abc")
    assert bp.predict(midpoints + step)["Murder"].tolist() == list("bcd")


def test_four_levels_have_no_back_projection_and_the_caption_says_so():
    drawn = scene(Biplot(FARMS).mca().category_regions("Manag", construction=True))
    assert not len(marks(drawn, "back-projected"))
    assert "No back-projected levels for Manag" in drawn.caption


@pytest.mark.parametrize("dims", [1, 2])
def test_a_level_outside_its_own_region_is_hollow_and_named(dims):
    bp = Biplot(FARMS).mca(dims=dims).category_regions("Manag").category_points()
    points = bp.category_scores_.loc["Manag"]
    astray = list(points.index[bp.predict(points)["Manag"].to_numpy() != points.index])
    drawn = scene(bp)
    assert astray
    assert drawn.marks.query("role == 'level' and hollow")["name"].tolist() == astray
    assert drawn.labels.query("role == 'level'")["text"].tolist() == astray
    assert "outside its own region" in drawn.caption
    assert "outside" not in scene(Biplot(FARMS).mca().stars("Manag")).caption


def test_the_null_density_needs_no_new_sample():
    cars = datasets.mtcars()
    alone = Biplot(cars[2:]).pco("gower").typicality("split", splits=40)
    null = alone._state.analysis.result(TypicalityTest).null
    tested = alone.interpolate(cars[:2]).typicality_
    as_large = (null >= tested[["error"]].to_numpy()).sum(axis=1)
    assert_same(tested["p_value"], (1 + as_large) / (1 + len(null)))
    curve = alone.summary().plot().data
    area = curve["density"] * curve["error"].diff().mean()
    assert area.sum() == pytest.approx(1)
    assert area @ curve["error"] == pytest.approx(null.mean(), rel=0.05)
    assert "The null distribution has" in str(alone.summary())
    assert alone.summary()._repr_html_().count("<img") == 1
    with pytest.raises(BiplotError, match="interpolate"):
        _ = alone.typicality_
    with pytest.raises(BiplotError, match="error term is 0"):
        Biplot(cars).pco().typicality().summary().plot("typicality")


def test_constants_of_the_number_of_levels():
    with pytest.warns(BiplotWarning, match="merged"):
        bp = Biplot(datasets.farms()).voronoi("normalized", constants="levels")
    loss = 0
    for name, column in datasets.farms().items():
        points = bp.category_scores_.loc[name]
        distances, codes = cdist(bp.scores_, points), points.index.get_indexer(column)
        # The problem scales: a spread of k at these distances is a spread of 1 at smaller ones.
        root = np.sqrt(len(points))
        targets = root * unfolding.normalized_targets(distances / root, codes)
        assert_same(targets.var(axis=1), np.ones(20))
        loss += ((targets - distances) ** 2).sum()
    assert_same(bp.loss_.iloc[-1], loss)
    assert bp.loss_.is_monotonic_decreasing
    with pytest.raises(BiplotError, match="normalized"):
        Biplot(FARMS).voronoi(constants="levels")
