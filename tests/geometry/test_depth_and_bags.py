"""Depth and bags against their definitions, in exact integer arithmetic."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay
from scipy.stats import chi2

from biplotpy._geometry import bags, depth, polygons


def cloud(seed):
    """Whole numbers: a narrow range has ties and collinear points, a wide one none."""
    generator = np.random.default_rng(seed)
    return generator.integers(0, [4, 7, 1_000][seed % 3], (generator.integers(8, 30), 2))


def brute_depth(point, points):
    """The fewest samples in a closed half-plane through the point."""
    offsets = points - point
    along = offsets[offsets.any(axis=1)]
    normals = along[:, ::-1] * [-1, 1]
    # The count changes only at these normals, so look just to either side of each.
    trials = np.vstack([a * 10**7 * normals + b * along for a in (1, -1) for b in (1, -1)])
    return int((offsets @ trials.T >= 0).sum(axis=0).min())


def brute_region(points, level):
    """The crossings of lines through two samples that lie in every needed half-plane."""
    planes = set()
    for a, b in combinations(np.unique(points, axis=0), 2):
        for sign in (1, -1):
            normal = sign * np.array([a[1] - b[1], b[0] - a[0]])
            if (points @ normal > a @ normal).sum() < level:
                planes.add((*normal, a @ normal))
    planes = np.array(sorted(planes), dtype=float)
    pairs = planes[np.array(list(combinations(range(len(planes)), 2)))]
    pairs = pairs[np.abs(np.linalg.det(pairs[:, :, :2])) > 0.5]
    corners = np.linalg.solve(pairs[:, :, :2], pairs[:, :, 2:])[..., 0]
    planes /= np.hypot(*planes[:, :2].T)[:, None]
    return corners[(corners @ planes[:, :2].T <= planes[:, 2] + 1e-8).all(axis=1)], planes


def brute_bag_area(points, alpha):
    depths = np.array([brute_depth(point, points) for point in points])
    level = next(k for k in range(1, 99) if (depths >= k).sum() <= int(alpha * len(points)))
    inner, outer = ((depths >= k).sum() for k in (level, level - 1))
    deepest = depths.max()
    while len(brute_region(points, deepest + 1)[0]):
        deepest += 1
    middle = polygons.centroid(polygons.hull(brute_region(points, deepest)[0]))
    regions = [brute_region(points, k) for k in (level, level - 1)]
    rays = np.vstack([corners for corners, _ in regions]) - middle
    rays = rays[np.hypot(*rays.T) > 1e-7]
    if not len(rays):
        return 0.0
    reaches = []
    for corners, planes in regions:
        pace, room = (planes[:, :2] @ rays.T, (planes[:, 2] - planes[:, :2] @ middle)[:, None])
        reach = np.where(pace > 1e-9, room / np.maximum(pace, 1e-9), np.inf).min(axis=0)
        reaches.append(reach * bool(len(corners)))
    share = (alpha * len(points) - inner) / (outer - inner)
    ends = rays * (reaches[0] + share * (reaches[1] - reaches[0]))[:, None]
    return polygons.area(polygons.hull(np.vstack([ends, [0, 0]])))


@pytest.mark.parametrize("seed", range(30))
def test_depth_is_the_definition(seed):
    points = cloud(seed)
    turned = points @ np.array([[0.3, 0.7], [-0.2, 0.9]]) / points.max()
    first, place = depth.distinct_points(turned)
    depths = depth.exact_depth(turned[first], place).of_samples
    assert depths.tolist() == [brute_depth(point, points) for point in points]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("alpha", [0.3, 0.6, 0.95])
def test_bag_is_the_definition(seed, alpha):
    points = cloud(seed)
    [(outline, _)] = bags.bags(points.astype(float), [alpha], True)
    expected = brute_bag_area(points, alpha)
    assert polygons.area(outline) == pytest.approx(expected, abs=1e-7 * points.max() ** 2)


@pytest.mark.parametrize("seed", range(12))
def test_uninterpolated_bag_holds_the_samples_of_its_depth(seed):
    points = cloud(seed)
    depths = np.array([brute_depth(point, points) for point in points])
    level = max(k for k in depths if (depths >= k).sum() > int(0.5 * len(points)))
    [(_, inside)] = bags.bags(points.astype(float), [0.5], False)
    assert inside.tolist() == (depths >= level).tolist()


def test_alpha_one_is_the_convex_hull():
    points = np.random.default_rng(0).normal(size=(60, 2))
    [(outline, inside)] = bags.bags(points, [1.0], True)
    assert polygons.area(outline) == pytest.approx(ConvexHull(points).volume)
    assert inside.all()


@pytest.mark.parametrize("alpha", [0.2, 0.9])
def test_grid_route_agrees_with_exact_depth(alpha, monkeypatch):
    points = np.random.default_rng(1).gamma(2, size=(1_200, 2))
    [(exact, _)] = bags.bags(points, [alpha], True)
    monkeypatch.setattr(depth, "EXACT_LIMIT", 100)
    [(grid, _)] = bags.bags(points, [alpha], True)
    assert polygons.area(grid) == pytest.approx(polygons.area(exact), rel=0.01)


def test_large_normal_bag_is_the_ellipse_and_counts_every_row():
    points = np.random.default_rng(2).normal(size=(100_000, 2)) * [5, 0.1]
    [(outline, inside)] = bags.bags(points, [0.9], True)
    assert polygons.area(outline) == pytest.approx(0.5 * np.pi * chi2.ppf(0.9, 2), rel=0.02)
    assert inside.mean() == pytest.approx(0.9, abs=0.001)
    assert inside.sum() == (Delaunay(outline).find_simplex(points) >= 0).sum()


def test_flat_groups_have_no_bag():
    assert bags.bags(np.outer(np.arange(9.0), [1, 2]), [0.9], True) is None
    assert bags.bags(np.ones((9, 2)), [0.9], True) is None


def test_points_that_are_collinear_but_for_rounding():
    generator = np.random.default_rng(0)
    for seed in range(0, 90, 3):
        points = cloud(seed)
        points = points + generator.normal(0, 3e-10, points.shape)
        [(outline, _)] = bags.bags(points, [0.5], True)
        assert np.isfinite(outline).all()
        assert polygons.area(outline) <= ConvexHull(points).volume


def test_grid_route_counts_repeats_that_outnumber_the_rows(monkeypatch):
    generator = np.random.default_rng(0)
    points, repeats = generator.gamma(2, size=(60, 2)), generator.integers(1, 40, 60)
    monkeypatch.setattr(depth, "EXACT_LIMIT", 10)
    [(weighted, _)] = bags.bags(points, [0.4], True, repeats)
    [(repeated, _)] = bags.bags(points.repeat(repeats, axis=0), [0.4], True)
    assert polygons.area(weighted) == pytest.approx(polygons.area(repeated))
