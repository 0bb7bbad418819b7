"""Ward's hierarchy with masses, by a chain of nearest neighbours."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._arrays import Array
from .._progress import progress


class Cloud(Protocol):
    """Clusters in slots 0 to size - 1, and the squared distances of their centres."""

    def distances(self, slot: int, size: int, masses: Array) -> Array: ...

    def merge(self, kept: int, gone: int, last: int, masses: Array, gap: float) -> None:
        """Join ``gone`` to ``kept``, then move the ``last`` slot to ``gone``."""


class CoordinateCloud:
    """Clusters as their centres."""

    def __init__(self, coordinates: Array):
        self.centers = np.array(coordinates.T, dtype=float, order="C")

    def distances(self, slot: int, size: int, masses: Array) -> Array:
        offsets = self.centers[:, :size] - self.centers[:, slot, None]
        return np.einsum("ij,ij->j", offsets, offsets)

    def merge(self, kept: int, gone: int, last: int, masses: Array, gap: float) -> None:
        share = masses[gone] / (masses[kept] + masses[gone])
        self.centers[:, kept] += share * (self.centers[:, gone] - self.centers[:, kept])
        self.centers[:, gone] = self.centers[:, last]


class DistanceCloud:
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

    def merge(self, kept: int, gone: int, last: int, masses: Array, gap: float) -> None:
        pair = [kept, gone]
        inertia = masses[pair] @ self.variances[pair] + gap
        self.variances[kept] = inertia / masses[pair].sum()
        self.variances[gone] = self.variances[last]
        self.slots[self.slots == gone] = kept
        self.slots[self.slots == last] = gone


def ward(cloud: Cloud, masses: Array) -> Array:
    """SciPy's linkage matrix, with the inertia that each merge loses as its height."""
    return _linkage(_merges(cloud, masses))


def ward_of_repeats(points: Array, masses: Array, first: Array) -> Array:
    """The same, given the first row that equals each row.

    Equal rows are joined beforehand, so that ties fall as for one row of their joint mass.
    """
    distinct, place = np.unique(first, return_inverse=True)
    merges = _merges(CoordinateCloud(points[distinct]), np.bincount(place, masses))
    merges[:, :2] = distinct[merges[:, :2].astype(int)]
    later = np.flatnonzero(first != np.arange(len(first)))
    repeats = np.column_stack([first[later], later, np.zeros(len(later))])
    return _linkage(np.vstack([repeats, merges]))


def _merges(cloud: Cloud, masses: Array) -> Array:
    """A row of each of the two clusters and the height, from the lowest merge."""
    count = len(masses)
    masses, inverse = masses.copy(), 1 / masses
    leaves = np.arange(count)  # one row of the cluster in each slot
    floors = np.zeros(count)
    merges = np.empty((count - 1, 3))
    chain: list[int] = []
    with progress("Hierarchy", count - 1) as step:
        for size in range(count, 1, -1):
            chain = chain or [0]
            while True:
                tip = chain[-1]
                loss = cloud.distances(tip, size, masses)
                loss /= inverse[:size] + inverse[tip]
                loss[tip] = np.inf
                if len(chain) > 2:
                    loss[chain[:-2]] = np.inf
                # Ties go to the chain, then to the first slot, and never to rounding.
                tied = loss.min() * (1 + 1e-10)
                if len(chain) > 1 and loss[chain[-2]] <= tied:
                    break
                chain.append(int((loss <= tied).argmax()))
            gap = float(loss[chain[-2]])
            kept, gone = sorted((chain.pop(), chain.pop()))
            last = size - 1
            floors[kept] = max(gap, floors[kept], floors[gone])
            merges[count - size] = leaves[kept], leaves[gone], floors[kept]
            cloud.merge(kept, gone, last, masses, gap)
            masses[kept] += masses[gone]
            inverse[kept] = 1 / masses[kept]
            for by_slot in (masses, inverse, leaves, floors):
                by_slot[gone] = by_slot[last]
            chain = [gone if slot == last else slot for slot in chain]
            step()
    return merges[np.argsort(merges[:, 2], kind="stable")]


def _linkage(merges: Array) -> Array:
    count = len(merges) + 1
    parent, sizes = list(range(2 * count - 1)), [1] * count

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    linkage = np.empty((count - 1, 4))
    for at, (one, other, height) in enumerate(merges):
        left, right = sorted((root(int(one)), root(int(other))))
        parent[left] = parent[right] = count + at
        sizes.append(sizes[left] + sizes[right])
        linkage[at] = left, right, height, sizes[-1]
    return linkage


def cut(linkage: Array, clusters: int) -> Array:
    """Each leaf's cluster, from 0, when the last merges are undone."""
    count = len(linkage) + 1
    top = np.arange(2 * count - 1)
    for at in range(count - clusters - 1, -1, -1):
        top[linkage[at, :2].astype(int)] = top[count + at]
    return np.unique(top[:count], return_inverse=True)[1]
