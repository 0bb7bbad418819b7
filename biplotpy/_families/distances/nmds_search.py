"""Searches for the map with the lowest stress, from many starts."""

import numpy as np
from scipy.spatial import procrustes
from scipy.spatial.distance import squareform

from ..._arrays import Array
from ..._geometry.nonmetric import Stress
from ..._progress import track

# Every start descends roughly. Only those that come near the best go on, and the best one last.
_ROUGH, _FINE, _FINAL = 1e-5, 1e-8, 1e-15
_NEAR_THE_BEST = 1.05
# A start has found the same solution if its stress and its map are this near to the best one's.
_SAME_STRESS, _SAME_MAP = 1.01, 0.05
NEAR_ZERO = 1e-3
ALL_ROWS, SUBSET = 1_000, 400  # Of more rows than the first number, the second are searched.
_MOST_REFINED, _NEIGHBOURS = 2, 3
_LARGE_FINAL = 1e-10  # With so many pairs, a smaller step changes no point visibly.
Solution = tuple[float, Array]  # This is a stress, and its map.


def best_map(
    stress: Stress, dissimilarities: Array, starts: list[Array], seed: int
) -> tuple[float, Array, int]:
    """Return the lowest stress, its map, and the number of starts that found that map."""
    if (n_rows := len(starts[0])) <= ALL_ROWS or len(starts) == 1:
        solutions = _descents(stress, starts)
        best = stress.minimised(_lowest(solutions), _FINAL)
        return *best, max(sum(_is_same(each, best) for each in solutions), 1)
    rows = np.sort(np.random.default_rng(seed).choice(n_rows, SUBSET, replace=False))
    to_subset = squareform(dissimilarities)[:, rows]
    of_subset = Stress(squareform(to_subset[rows]))
    solutions = _descents(of_subset, [start[rows] for start in starts])
    distinct: list[Solution] = []
    for solution in sorted(solutions, key=lambda each: round(each[0], 7)):
        is_near = not distinct or solution[0] <= _NEAR_THE_BEST * distinct[0][0]
        if is_near and not any(_is_same(solution, other) for other in distinct):
            distinct.append(solution)
    # Each row starts among its most similar rows of the subset.
    nearest = np.argpartition(to_subset, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
    extended = [points[nearest].mean(axis=1) for _, points in distinct[:_MOST_REFINED]]
    rough = [stress.minimised(start, _ROUGH) for start in track([starts[0], *extended], "All rows")]
    value, points = stress.minimised(_lowest(rough), _LARGE_FINAL)
    on_subset = of_subset.minimised(points[rows], _FINE)
    return value, points, max(sum(_is_same(each, on_subset) for each in solutions), 1)


def _descents(stress: Stress, starts: list[Array]) -> list[Solution]:
    solutions: list[Solution] = []
    for start in track(starts, "NMDS"):
        value, points = stress.minimised(start, _ROUGH)
        lowest = min((earlier for earlier, _ in solutions), default=np.inf)
        if value <= _NEAR_THE_BEST * lowest + NEAR_ZERO:
            value, points = stress.minimised(points, _FINE)
        solutions.append((value, points))
    return solutions


def _lowest(solutions: list[Solution]) -> Array:
    """Rounding must not choose among equal solutions, so the earliest of them is taken."""
    lowest = min(value for value, _ in solutions)
    return next(points for value, points in solutions if value <= lowest + 1e-7)


def _is_same(solution: Solution, best: Solution) -> bool:
    is_as_low = solution[0] <= _SAME_STRESS * best[0] + NEAR_ZERO
    return is_as_low and procrustes(solution[1], best[1])[2] ** 0.5 <= _SAME_MAP
