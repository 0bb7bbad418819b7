"""Regions against the paper's pixel colouring, and its circumcentres and triplets."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import cdist

from biplotpy import BiplotError, gower
from biplotpy._geometry import polygons

WINDOW = (-4, 4)


def random_case(levels, seed):
    generator = np.random.default_rng([levels, seed])
    width = [levels + 1, 3][seed % 2]  # a simplex, or CLPs that span less
    clps = generator.normal(size=(levels, width))
    return clps, np.linalg.qr(generator.normal(size=(width, 2)))[0]


def cells(frame):
    return {level: vertices[["x", "y"]].to_numpy() for level, vertices in frame.groupby("level")}


def assert_tiles_as_pixels_do(clps, plane):
    regions = cells(gower.regions(clps, plane, xlim=WINDOW))
    assert sum(map(polygons.area, regions.values())) == pytest.approx(64)
    pixels = np.random.default_rng(0).uniform(*WINDOW, (3_000, 2))
    colors = cdist(pixels @ plane.T, clps).round(12).argmin(axis=1)
    assert set(colors) <= set(regions)
    for level, outline in regions.items():
        assert (Path(outline).contains_points(pixels) == (colors == level)).all()
    return regions


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("levels", range(2, 31))
def test_regions_tile_match_the_pixels_and_meet_at_real_triplets(levels, seed):
    clps, plane = random_case(levels, seed)
    corners = np.vstack(list(assert_tiles_as_pixels_do(clps, plane).values()))
    corners = corners[np.abs(corners).max(axis=1) < 4 - 1e-9]
    real = gower.triplets(clps, plane).query("not virtual")[["x", "y"]].to_numpy()
    real = real[np.abs(real).max(axis=1) < 4]
    assert len(corners) == 3 * len(real)
    if len(real):
        assert cdist(corners, real).min(axis=1).max() < 1e-8


def test_triplets_are_equally_near_three_and_virtual_when_a_fourth_is_nearer():
    clps, plane = random_case(7, 0)
    triplets = gower.triplets(clps, plane)
    distances = cdist(triplets[["x", "y"]].to_numpy() @ plane.T, clps)
    to_members = np.take_along_axis(distances, triplets[["i", "j", "k"]].to_numpy(), axis=1)
    assert len(triplets) == 35
    np.testing.assert_allclose(to_members, to_members[:, [0, 0, 0]])
    assert triplets["virtual"].tolist() == (distances.min(axis=1) < to_members.min(axis=1)).tolist()


def test_collinear_clps_give_strips_and_no_triplets():
    clps = np.outer([-2, -0.5, 1, 2.5], [1, 0.5, 0.3])
    assert len(assert_tiles_as_pixels_do(clps, np.eye(3)[:, :2])) == 4
    assert gower.triplets(clps).empty


def test_four_regions_meet_at_one_point():
    clps = np.array([[1, 1, 1], [-1, 1, -1], [-1, -1, 1], [1, -1, -1]])
    for outline in assert_tiles_as_pixels_do(clps, np.eye(3)[:, :2]).values():
        assert len(outline) == 4
    triplets = gower.triplets(clps)
    assert len(triplets) == 4
    assert not triplets["virtual"].any()
    np.testing.assert_allclose(triplets[["x", "y"]], 0, atol=1e-12)


def test_levels_that_the_plane_cannot_tell_apart_share_the_first_ones_region():
    clps = np.array([[1, 0, 1], [1, 0, -1], [-1, 0, 0], [-1, 0, 3]])
    assert set(assert_tiles_as_pixels_do(clps, np.eye(3)[:, :2])) == {0, 2}


def test_one_dimension_gives_intervals_with_named_levels():
    clps = pd.DataFrame([[-1, 0], [0, 5], [2, 0]], index=["a", "b", "c"])
    regions = gower.regions(clps, [[1], [0]], xlim=WINDOW)
    assert regions.to_numpy().tolist() == [["a", -4], ["a", 0.5], ["c", 0.5], ["c", 4]]


def test_circumcentre_and_its_deflation_follow_the_papers_formulas():
    clps = np.random.default_rng(0).normal(size=(5, 6))
    inverse = np.linalg.inv(-cdist(clps, clps, "sqeuclidean") / 2)
    np.testing.assert_allclose(gower.circumcenter_weights(clps), inverse.sum(1) / inverse.sum())
    face = inverse - np.outer(inverse[0], inverse[0]) / inverse[0, 0]
    np.testing.assert_allclose(
        gower.circumcenter_weights(clps, [0]), face.sum(1) / face.sum(), atol=1e-12
    )
    assert np.ptp(cdist([gower.circumcenter(clps, [0, 3])], clps[[1, 2, 4]])) < 1e-12
    with pytest.raises(BiplotError, match="simplex"):
        gower.circumcenter([[0, 0], [1, 1], [2, 2]])


def test_back_projected_circumcentre_is_the_triplet():
    clps, plane = random_case(3, 0)
    placed = gower.back_project(gower.circumcenter(clps), clps, plane)
    np.testing.assert_allclose(placed, gower.triplets(clps, plane).loc[0, ["x", "y"]].astype(float))


def test_back_projection_is_the_nearest_point_of_the_normal():
    clps, plane = random_case(2, 0)
    placed = gower.back_project(clps, clps, plane) @ plane.T
    edge = clps[1] - clps[0]
    np.testing.assert_allclose(placed @ edge, clps @ edge)
    free = plane @ ((plane.T @ edge)[::-1] * [1, -1])
    np.testing.assert_allclose((placed - clps) @ free, 0, atol=1e-12)
    with pytest.raises(BiplotError, match="no back-projection"):
        gower.back_project(random_case(5, 0)[0], *random_case(5, 0))


@pytest.mark.parametrize("tau", [0, 1.5])
def test_gaussian_law_agrees_with_a_simulation(tau):
    generator = np.random.default_rng(0)
    root = generator.normal(size=(4, 4))
    covariance = root @ root.T + np.eye(4)
    points = generator.multivariate_normal([1, -2, 0, tau], covariance, 100_000)
    span, metric = np.eye(4)[:3], np.linalg.inv(covariance)
    projected = points @ metric @ span.T @ np.linalg.inv(span @ metric @ span.T) @ span
    errors = ((points - projected) ** 2).sum(axis=1)
    chances = np.linspace(0.05, 0.95, 10)
    law = gower.error_distribution(covariance, tau)
    np.testing.assert_allclose(law.cdf(np.quantile(errors, chances)), chances, atol=0.006)
