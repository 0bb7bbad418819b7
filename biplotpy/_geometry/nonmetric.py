"""Kruskal's non-metric scaling: the stress of a map, its minimisation, and new points on it.

Pairs of points are in SciPy's condensed order. Sums use ``einsum`` and not BLAS, whose threads
cost far more than they save on arrays of this size.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression, minimize
from scipy.spatial.distance import cdist, pdist, squareform

from .._arrays import Array

_TIED = 1e-10  # Dissimilarities that differ by this share of the largest are equal.
_MAX_ITERATIONS = 1_000
_PLACING_STEPS, _PLACING_STARTS = 300, 3


class Stress:
    """Kruskal's stress 1 for given dissimilarities. Tied ones may take any order."""

    def __init__(self, dissimilarities: Array):
        self.order = np.argsort(dissimilarities)
        self.sorted = dissimilarities[self.order]
        is_new_value = np.append(True, np.diff(self.sorted) > _TIED * self.sorted[-1])
        # A block is a run of equal dissimilarities.
        self.block_starts = np.flatnonzero(is_new_value)
        self._block_ends = np.append(self.block_starts[1:], len(self.order)) - 1
        self._block_of_pair = np.empty(len(self.order), dtype=np.intp)
        self._block_of_pair[self.order] = blocks = np.cumsum(is_new_value) - 1
        self._tied = np.flatnonzero(np.bincount(blocks)[blocks] > 1)
        self._tied_blocks = np.cumsum(is_new_value[self._tied]).astype(float)

    def regression(self, distances: Array) -> tuple[Array, Array]:
        """Return the distances in order of dissimilarity, and their monotone regression."""
        ordered = distances.take(self.order)
        if len(self._tied):
            # Each block is sorted by distance, which is its best order. One sort serves all the
            # blocks, and the stable one gains from their being in order already.
            unit = 1.01 * ordered.max()
            keys = np.sort(self._tied_blocks + ordered.take(self._tied) / unit, kind="stable")
            ordered[self._tied] = (keys - self._tied_blocks) * unit
        return ordered, isotonic_regression(ordered).x

    def fitted_ranges(self, distances: Array) -> tuple[Array, Array]:
        """Return the least and the greatest fitted distance of each block."""
        fitted = self.regression(distances)[1]
        return fitted.take(self.block_starts), fitted.take(self._block_ends)

    def residuals(self, distances: Array) -> Array:
        low, high = (ends.take(self._block_of_pair) for ends in self.fitted_ranges(distances))
        return np.asarray(distances - np.minimum(np.maximum(distances, low), high))

    def squared_with_gradient(self, points: Array) -> tuple[float, Array]:
        distances = pdist(points)
        residuals = self.residuals(distances)
        total = np.einsum("i,i", distances, distances)
        squared = np.einsum("i,i", residuals, residuals) / total
        # Two points at one place have no direction in which to move apart.
        ratios = squareform(residuals / np.maximum(distances, 1e-150) * (distances > 0))
        pulls = ratios.sum(axis=1)[:, None] * points
        pulls -= np.einsum("ij,kj->ik", ratios, np.ascontiguousarray(points.T))
        pulls -= squared * len(points) * (points - points.mean(axis=0))
        return float(squared), 2 * pulls / total

    def minimised(self, start: Array, tolerance: float) -> tuple[float, Array]:
        """Descend until a step lowers the squared stress by less than ``tolerance``."""

        def objective(flat: Array) -> tuple[float, Array]:
            squared, gradient = self.squared_with_gradient(flat.reshape(start.shape))
            return squared, gradient.ravel()

        centered = start - start.mean(axis=0)
        # The first step has length 1, which suits a map of about this size.
        centered *= 2 / np.linalg.norm(centered)
        settings = {"ftol": tolerance, "gtol": 0, "maxiter": _MAX_ITERATIONS}
        result = minimize(
            objective, centered.ravel(), jac=True, method="L-BFGS-B", options=settings
        )
        return float(np.sqrt(max(result.fun, 0))), result.x.reshape(start.shape)


@dataclass(frozen=True, eq=False)
class FixedMap:
    """A fitted map, with the range of distances that goes with each dissimilarity."""

    points: Array
    knots: Array  # These dissimilarities rise.
    low: Array
    high: Array

    @classmethod
    def of(cls, stress: Stress, points: Array, value: float) -> "FixedMap":
        # With this factor a fitted point is at the best place for its own targets, but for ties.
        low, high = (ends / (1 - value**2) for ends in stress.fitted_ranges(pdist(points)))
        starts = stress.block_starts
        is_needed = np.ones(len(starts), dtype=bool)
        is_needed[1:-1] = low[:-2] < high[2:]  # The inside of a flat step says nothing.
        return cls(points, stress.sorted[starts][is_needed], low[is_needed], high[is_needed])

    def _ranges(self, dissimilarities: Array) -> tuple[Array, Array]:
        """The least and the greatest distance that fit each dissimilarity without any stress."""
        slack = _TIED * self.knots[-1] / 2
        knots = np.column_stack([self.knots - slack, self.knots + slack]).ravel()
        ends = np.column_stack([self.low, self.high]).ravel()
        # Outside the fitted range, the distance is proportional to the dissimilarity.
        inside = np.clip(dissimilarities, max(knots[0], slack), knots[-1])
        low = np.interp(dissimilarities, knots, ends) * (dissimilarities / inside)
        high = low.copy()
        nearest = np.minimum(
            np.searchsorted(self.knots, dissimilarities - slack), len(self.knots) - 1
        )
        is_tied = np.abs(self.knots[nearest] - dissimilarities) <= slack
        low[is_tied], high[is_tied] = self.low[nearest[is_tied]], self.high[nearest[is_tied]]
        return low, high

    def place(self, dissimilarities: Array) -> Array:
        """Place each new point, given its dissimilarities (m, n), where its stress is least."""
        ranked = np.argsort(dissimilarities, axis=1, kind="stable")
        ranges = self._ranges(dissimilarities)
        # The search starts among the most similar points, and ever more of them.
        counts = np.minimum(3 ** np.arange(1, _PLACING_STARTS + 1) - 1, len(self.points))
        trials = [self._descend(self.points[ranked[:, :k]].mean(axis=1), *ranges) for k in counts]
        places, losses = (np.array(part) for part in zip(*trials))
        placed = places[losses.argmin(axis=0), np.arange(len(dissimilarities))]
        is_copy = dissimilarities.min(axis=1) <= _TIED * self.knots[-1]
        placed[is_copy] = self.points[ranked[is_copy, 0]]
        return np.asarray(placed)

    def _descend(self, places: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """Take Guttman's steps, none of which raises the loss. Return the places and losses."""
        center, size = self.points.mean(axis=0), np.ptp(self.points)
        for _ in range(_PLACING_STEPS):
            distances = cdist(places, self.points)
            targets = np.clip(distances, low, high)
            ratios = np.divide(targets, distances, out=np.zeros(low.shape), where=distances > 0)
            pulls = ratios.sum(axis=1, keepdims=True) * places - ratios @ self.points
            earlier, places = places, center + pulls / len(self.points)
            if np.abs(places - earlier).max() <= 1e-8 * size:
                break
        return places, ((distances - targets) ** 2).sum(axis=1)
