"""surface(): its numbers against refits that leave each sample out, and its contours."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from biplotpy import Biplot, BiplotError, BiplotWarning
from biplotpy._geometry import thin_plate
from tests.cases import NUMBERS, SECOND, quietly
from tests.render.measuring import drawn
from tests.render.scenes import scene_of

GAPS = NUMBERS.mask(np.random.default_rng(1).random(NUMBERS.shape) < 0.05)
with quietly():
    MAPS = {
        "plain": Biplot(NUMBERS).pca(),
        "scaled and rotated": Biplot(NUMBERS, scaled=True).pca().rotate(40),
        "imputed": Biplot(GAPS, scaled=True, missing="impute").pca(),
    }


def hill(bp, noise=0.05):
    x, y = (bp.scores_ / bp.scores_.std()).to_numpy().T
    heights = np.exp(-(x**2 + y**2) / 2) + noise * np.random.default_rng(2).normal(size=len(x))
    return pd.Series(heights, bp.scores_.index, name="height")


def left_out_error(model, points, values):
    return ((values - cross_val_predict(model, points, values, cv=LeaveOneOut())) ** 2).sum()


def contours(bp):
    shapes = scene_of(bp).shapes
    return shapes[shapes["role"] == "contour"][["x", "y"]].to_numpy()


@pytest.mark.parametrize("name", MAPS)
def test_the_plane_has_the_left_out_r2_of_a_regression(name):
    bp = MAPS[name]
    values = hill(bp) + 0.2 * bp.scores_.iloc[:, 0]
    errors = [left_out_error(m, bp.scores_, values) for m in (LinearRegression(), DummyRegressor())]
    assert bp.surface(values).surface_["linear_r2"] == pytest.approx(
        1 - errors[0] / errors[1], 1e-5
    )


@pytest.mark.parametrize("name", MAPS)
def test_the_r2_is_that_of_splines_fitted_without_each_sample(name):
    bp = MAPS[name]
    points, values = bp.scores_.to_numpy(), hill(bp).to_numpy()
    points = points / np.sqrt(points.var(axis=0).sum())

    def r2(smoothing):
        predicted = [
            RBFInterpolator(points[rest], values[rest], smoothing=smoothing)(points[one])[0]
            for rest, one in LeaveOneOut().split(points)
        ]
        error = ((values - predicted) ** 2).sum()
        return 1 - error / left_out_error(DummyRegressor(), points, values)

    result = bp.surface(hill(bp)).surface_
    assert min(abs(r2(each) - result["r2"]) for each in thin_plate._SMOOTHINGS[1:]) < 1e-8
    assert result["r2"] > 0.85 > 0.1 > result["linear_r2"]


@pytest.mark.parametrize("name", MAPS)
def test_a_contour_of_a_plane_has_its_value_and_stays_among_the_samples(name):
    bp = MAPS[name]
    line = contours(bp.surface(3 + bp.scores_ @ [2, -1], levels=[4]))
    assert len(line) > 20
    assert 3 + line @ [2, -1] == pytest.approx(4, abs=1e-4)
    assert (Delaunay(bp.scores_).find_simplex(line, tol=1e-9) >= 0).all()


def test_many_samples_give_the_contour_of_the_true_surface():
    bp = Biplot(np.random.default_rng(3).normal(size=(5_000, 2))).pca()
    line = contours(bp.surface(hill(bp, 0.2), levels=[0.5])) / bp.scores_.std().to_numpy()
    assert np.linalg.norm(line, axis=1) == pytest.approx(np.sqrt(2 * np.log(2)), abs=0.1)


@pytest.mark.slow
def test_noise_seldom_gets_contours_without_a_warning():
    bp, generator, n_silent = MAPS["plain"], np.random.default_rng(4), 0
    for _ in range(100):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            bp.surface(generator.normal(size=len(NUMBERS)))
        n_silent += not caught
    assert n_silent <= 5


def test_a_surface_that_is_no_better_than_the_mean_is_not_drawn():
    with pytest.warns(BiplotWarning, match="no better than their mean"):
        bp = MAPS["plain"].surface(np.tile([0, 1], 24))
    assert bp.surface_["r2"] <= 0
    assert not len(contours(bp))
    assert "No contours" in bp.caption()


def test_a_constraint_or_a_covariate_can_be_named():
    for bp in (Biplot(NUMBERS).rda(SECOND), MAPS["plain"].covariates(SECOND, n=99)):
        with quietly():
            assert bp.surface("depth").surface_.equals(bp.surface(SECOND["depth"]).surface_)


def test_samples_without_a_value_are_left_out():
    bp = MAPS["plain"]
    with pytest.warns(BiplotWarning, match="leaves out 8 samples"):
        result = bp.surface(hill(bp).mask(np.arange(48) < 8)).surface_
    alone = Biplot(NUMBERS[8:]).regress(bp.scores_[8:]).surface(hill(bp)[8:]).surface_
    assert result.to_numpy() == pytest.approx(alone.to_numpy())


def test_the_report_says_that_a_fitted_variable_flatters_its_surface():
    assert "helped to make the map" in " ".join(str(MAPS["plain"].surface("a").summary()).split())


@pytest.mark.parametrize(
    ("variable", "message"),
    [(SECOND["soil"], "needs numbers"), ("aa", "found no numeric"), (np.ones(48), "different")],
)
def test_what_has_no_surface_is_refused(variable, message):
    with pytest.raises(BiplotError, match=message):
        MAPS["plain"].surface(variable)


def test_replicates_that_share_a_value_are_warned_of():
    generator = np.random.default_rng(5)
    rows = np.repeat(NUMBERS[:24].to_numpy(), 3, axis=0) + 0.01 * generator.normal(size=(72, 5))
    with pytest.warns(BiplotWarning, match="as replicates do"):
        Biplot(rows).pca().surface(np.repeat(generator.normal(size=24), 3))


def test_a_zoom_keeps_the_numbers_and_levels_must_be_on_the_surface():
    bp = MAPS["plain"].surface(3 + MAPS["plain"].scores_ @ [2, -1], levels=[3])
    texts = drawn(bp.plot(xlim=(-0.5, 0.5), ylim=(-0.5, 0.5)))[1]
    assert "3" in [text.get_text() for text, _ in texts]
    with pytest.raises(BiplotError, match="Give levels in that range"):
        MAPS["plain"].surface(hill(MAPS["plain"]), levels=[50]).plot()
