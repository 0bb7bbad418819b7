"""Chooses reproducibly among the equivalent eigenvectors of a repeated eigenvalue."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from .._arrays import Array

# Such a function gives preferred directions, the most important first. ``tuple`` gives none.
Guides = Callable[[], Iterable[Array]]

_TIED = 1e-9  # Eigenvalues with a smaller relative difference are tied.
_SHORTEST = 1e-6  # A shorter residual is rounding error, and not a new direction.


def tied_runs(values: Array) -> list[range]:
    """Find the runs of two or more equal values among positive, descending ones."""
    if len(values) < 2:
        return []
    is_tied = (-np.diff(values) <= _TIED * values[:-1]) & (values[1:] > 1e-10 * values[0])
    edges = np.flatnonzero(np.diff(np.concatenate([[0], is_tied, [0]])))
    return [range(start, stop + 1) for start, stop in zip(edges[::2], edges[1::2])]


def resolve_ties(values: Array, vectors: Array, count: int, guides: Guides = tuple) -> Array:
    """Return the first ``count`` vectors, with tied ones rotated to follow the guides in order.

    After the guides, the coordinate axes are used. The result depends only on the space that the
    tied vectors span, and not on the basis that a solver gave for it.
    """
    chosen = vectors[:, :count].copy()
    for run in tied_runs(values[: vectors.shape[1]]):
        if run.start < count:
            tied, stop = vectors[:, run.start : run.stop], min(run.stop, count)
            projections = (guide @ tied / (np.linalg.norm(guide) or 1) for guide in guides())
            rotation = _orthonormal(chain(projections, tied), len(run), stop - run.start)
            chosen[:, run.start : stop] = tied @ rotation.T
    return chosen


def _orthonormal(candidates: Iterator[Array], size: int, count: int) -> Array:
    """Apply Gram-Schmidt to the first candidates that add a direction."""
    basis = np.empty((0, size))
    while len(basis) < count:
        residual = next(candidates)
        for _ in range(2):
            residual = residual - basis @ residual @ basis
        if (length := np.linalg.norm(residual)) > _SHORTEST:
            basis = np.vstack([basis, residual / length])
    return basis
