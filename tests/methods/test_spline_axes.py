"""Spline axes: how well they read, and the shapes that they may take."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot
from tests.cases import REGION, SCALED, STATES, assert_same


@pytest.fixture(scope="module")
def bent():
    return SCALED.aod(REGION, axes="splines")


def curves(bp):
    return bp._state.analysis.fit.axes.curves


def unexplained(bp, data=STATES):
    return ((bp.predict() - data) ** 2).sum() / ((data - data.mean()) ** 2).sum()


def test_each_spline_reads_at_least_as_well_as_the_straight_axis(bent):
    assert (unexplained(bent) <= unexplained(SCALED.aod(REGION))).all()
    assert (unexplained(bent) <= unexplained(SCALED.regress(bent.scores_)) + 1e-12).all()
    assert unexplained(bent).mean() <= 0.33
    assert_same(bent.fit_measures().measures_.axis_predictivity, 1 - unexplained(bent))


def test_two_runs_agree(bent):
    assert SCALED.aod(REGION, axes="splines").markers_.equals(bent.markers_)


def test_no_curve_loops_or_doubles_back(bent):
    def side(a, b, c):
        return np.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))

    for _, points in curves(bent):
        assert (np.diff(points, axis=0) @ (points[-1] - points[0]) > 0).all()
        for i, j in combinations(range(0, len(points) - 4, 4), 2):
            a, b, c, d = points[[i, i + 4, j, j + 4]]
            assert not (side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0)


def test_a_sample_reads_the_nearest_point_and_the_centroid_the_mean(bent):
    readings = bent.predict()
    for name, (values, points) in zip(STATES, curves(bent)):
        fine = np.union1d(values, np.linspace(values[0], values[-1], 20_000))
        dense = np.column_stack([np.interp(fine, values, coordinate) for coordinate in points.T])
        assert_same(readings[name], fine[cdist(bent.scores_, dense).argmin(axis=1)], 1e-4)
    center = bent.predict(bent.scores_.mean()).iloc[0]
    assert ((center - STATES.mean()).abs() < 0.005 * STATES.std()).all()


def test_a_spline_follows_a_bend_that_a_line_cannot_on_long_data():
    generator = np.random.default_rng(0)
    angle = generator.uniform(-1.3, 1.3, 5_000)
    arc = generator.uniform(0.7, 1.3, (5_000, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])
    data = pd.DataFrame({"angle": angle, "binary": 1.0 * (angle > 1)})
    straight, bent = (
        unexplained(Biplot(data).regress(arc, axes=kind), data)
        for kind in ("regression", "splines")
    )
    assert bent["angle"] < 0.2 * straight["angle"]
    assert bent["binary"] <= straight["binary"]
