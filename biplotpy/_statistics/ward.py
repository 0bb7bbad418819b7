"""Ward's hierarchical clustering with masses, by the nearest-neighbour chain algorithm."""

from collections.abc import Callable

import numpy as np

from .._arrays import Array
from .._progress import progress


class CoordinateClusters:
    """Clusters as their centres."""

    def __init__(self, coordinates: Array):
        self.centers = np.array(coordinates.T, dtype=float, order="C")

    def distances(self, slot: int, size: int, masses: Array) -> Array:
        offsets = self.centers[:, :size] - self.centers[:, slot, None]
        return np.einsum("ij,ij->j", offsets, offsets)

    def merge(self, kept: int, removed: int, last: int, masses: Array, height: float) -> None:
        share = masses[removed] / (masses[kept] + masses[removed])
        self.centers[:, kept] += share * (self.centers[:, removed] - self.centers[:, kept])
        self.centers[:, removed] = self.centers[:, last]


class DistanceClusters:
    """Clusters as sets of rows, for a space that is known only by its distances.

    ``summed(rows, weights)`` is the weighted sum of those rows' squared distances.
    """

    def __init__(self, summed: Callable[[Array, Array], Array], masses: Array):
        self.summed, self.row_masses = summed, masses
        self.slots = np.arange(len(masses))
        self.variances = np.zeros(len(masses))

    def distances(self, slot: int, size: int, masses: Array) -> Array:
        rows = np.flatnonzero(self.slots == slot)
        to_rows = self.summed(rows, self.row_masses[rows] / masses[slot])
        mean = np.bincount(self.slots, to_rows * self.row_masses, size) / masses[:size]
        return np.maximum(mean - self.variances[:size] - self.variances[slot], 0)

    def merge(self, kept: int, removed: int, last: int, masses: Array, height: float) -> None:
        pair = [kept, removed]
        inertia = masses[pair] @ self.variances[pair] + height
        self.variances[kept] = inertia / masses[pair].sum()
        self.variances[removed] = self.variances[last]
        self.slots[self.slots == removed] = kept
        self.slots[self.slots == last] = removed


# Each form keeps its clusters in the slots 0 to size - 1. ``distances`` gives the squared distances
# of their centres. ``merge`` joins ``removed`` to ``kept``, and moves ``last`` to ``removed``.
Clusters = CoordinateClusters | DistanceClusters


def ward(clusters: Clusters, masses: Array) -> Array:
    """Return SciPy's linkage matrix, with the inertia that each merge loses as its height."""
    return _linkage(_merges(clusters, masses))


def ward_of_repeats(points: Array, masses: Array, first: Array) -> Array:
    """Return the linkage of data with duplicate rows, given the first row that equals each.

    Equal rows are joined beforehand, so that ties fall as for one row of their joint mass.
    """
    distinct, point_of_row = np.unique(first, return_inverse=True)
    merges = _merges(CoordinateClusters(points[distinct]), np.bincount(point_of_row, masses))
    merges[:, :2] = distinct[merges[:, :2].astype(int)]
    later = np.flatnonzero(first != np.arange(len(first)))
    repeats = np.column_stack([first[later], later, np.zeros(len(later))])
    return _linkage(np.vstack([repeats, merges]))


def _merges(clusters: Clusters, masses: Array) -> Array:
    """Return each merge, lowest first, as one row of each of its clusters and its height."""
    n_rows = len(masses)
    masses, inverse = masses.copy(), 1 / masses
    leaves = np.arange(n_rows)  # Each slot is represented by one row of its cluster.
    heights = np.zeros(n_rows)
    merges = np.empty((n_rows - 1, 3))
    chain: list[int] = []
    with progress("Hierarchy", n_rows - 1) as step:
        for n_clusters in range(n_rows, 1, -1):
            chain = chain or [0]
            while True:
                tip = chain[-1]
                loss = clusters.distances(tip, n_clusters, masses)
                loss /= inverse[:n_clusters] + inverse[tip]
                loss[tip] = np.inf
                if len(chain) > 2:
                    loss[chain[:-2]] = np.inf
                # A tie goes to the chain, and then to the first slot. Rounding never decides it.
                tie_limit = loss.min() * (1 + 1e-10)
                if len(chain) > 1 and loss[chain[-2]] <= tie_limit:
                    break
                chain.append(int((loss <= tie_limit).argmax()))
            height = float(loss[chain[-2]])
            kept, removed = sorted((chain.pop(), chain.pop()))
            last = n_clusters - 1
            heights[kept] = max(height, heights[kept], heights[removed])
            merges[n_rows - n_clusters] = leaves[kept], leaves[removed], heights[kept]
            clusters.merge(kept, removed, last, masses, height)
            masses[kept] += masses[removed]
            inverse[kept] = 1 / masses[kept]
            for by_slot in (masses, inverse, leaves, heights):
                by_slot[removed] = by_slot[last]
            chain = [removed if slot == last else slot for slot in chain]
            step()
    return merges[np.argsort(merges[:, 2], kind="stable")]


def _linkage(merges: Array) -> Array:
    """Number the clusters of these merges as SciPy does, by union-find."""
    n_rows = len(merges) + 1
    parent, sizes = list(range(2 * n_rows - 1)), [1] * n_rows

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    linkage = np.empty((n_rows - 1, 4))
    for merge, (one, other, height) in enumerate(merges):
        left, right = sorted((root(int(one)), root(int(other))))
        parent[left] = parent[right] = n_rows + merge
        sizes.append(sizes[left] + sizes[right])
        linkage[merge] = left, right, height, sizes[-1]
    return linkage


def cut(linkage: Array, n_clusters: int) -> Array:
    """Return each leaf's cluster, counted from 0, when the last merges are undone."""
    n_rows = len(linkage) + 1
    top = np.arange(2 * n_rows - 1)
    for merge in range(n_rows - n_clusters - 1, -1, -1):
        top[linkage[merge, :2].astype(int)] = top[n_rows + merge]
    return np.unique(top[:n_rows], return_inverse=True)[1]
