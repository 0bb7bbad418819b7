"""Voronoi analysis: its loss, its cells and its new rows."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import FARMS, assert_same, quietly


def planted(seed):
    """Six variables, each the cell of 200 points in a diagram of four."""
    generator = np.random.default_rng(seed)
    points = generator.normal(size=(200, 2))
    return pd.DataFrame(
        {f"v{n}": cdist(points, generator.normal(size=(4, 2))).argmin(axis=1) for n in range(6)}
    )


@pytest.mark.parametrize(
    ("data", "start", "normalized", "margin"), [(FARMS, 22, 33, 2), (planted(0), 212, 433, 5)]
)
def test_the_documented_figures_and_a_loss_that_never_rises(data, start, normalized, margin):
    with quietly():
        fits = {c: Biplot(data).voronoi(c) for c in ("normalized", "margin")}
    for bp in fits.values():
        assert bp.misplaced_["before"].sum() == start
        assert np.diff(bp.loss_).max() <= 1e-9 * bp.loss_[0]
    assert fits["margin"].misplaced_["after"].sum() == margin
    # Its samples sit on the borders, so rounding moves some of them across.
    assert fits["normalized"].misplaced_["after"].sum() == pytest.approx(normalized, rel=0.15)


@pytest.mark.parametrize("seed", range(1, 6))
def test_planted_diagrams_are_found(seed):
    assert Biplot(planted(seed)).voronoi().misplaced_["after"].sum() <= 12


def test_regions_are_the_plain_cells_and_misplaced_counts_them():
    bp = Biplot(FARMS).voronoi(tol=1e-3)
    for name in FARMS:
        points = bp.category_scores_.loc[name]
        nearest = points.index[cdist(bp.scores_, points).argmin(axis=1)]
        assert bp.predict()[name].tolist() == nearest.tolist()
        assert bp.misplaced_.loc[name, "after"] == (nearest != FARMS[name].to_numpy()).sum()


def test_new_rows_land_in_their_own_cells():
    data = planted(1)
    bp = Biplot(data[:150]).voronoi()
    assert_same(bp.transform(data[:150]), bp.scores_)
    read = bp.predict(bp.transform(data[150:])).astype(int)
    assert (read == data[150:]).mean(axis=None) > 0.95


def test_warnings_and_contradictions():
    with pytest.warns(BiplotWarning, match="not converged in 5"):
        assert len(Biplot(FARMS).voronoi(max_iter=5).loss_) == 6
    with pytest.warns(BiplotWarning, match="merged"):
        Biplot(FARMS).voronoi("normalized", dims=1)
    with pytest.raises(BiplotError, match="margin is used only"):
        Biplot(FARMS).voronoi("normalized", margin=0.5)
