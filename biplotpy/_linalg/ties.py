"""One choice among the equally good directions of a repeated eigenvalue."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np

from .._arrays import Array

Guides = Callable[[], Iterable[Array]]

_TIED = 1e-9  # a gap, relative to the eigenvalue


def tied_runs(values: Array) -> list[range]:
    """The runs of two or more equal values, among positive and descending ones."""
    if len(values) < 2:
        return []
    is_tied = (-np.diff(values) <= _TIED * values[:-1]) & (values[1:] > 1e-10 * values[0])
    edges = np.flatnonzero(np.diff(np.concatenate([[0], is_tied, [0]])))
    return [range(start, stop + 1) for start, stop in zip(edges[::2], edges[1::2])]


def settled(values: Array, vectors: Array, count: int, guides: Guides = tuple) -> Array:
    """The first ``count`` vectors, with tied ones turned to follow the guides in their order.

    After the guides come the coordinate axes. The result hangs only on the space that tied
    vectors span, and not on the basis that a solver gave for it.
    """
    result = vectors[:, :count].copy()
    for run in tied_runs(values[: vectors.shape[1]]):
        if run.start < count:
            tied, stop = vectors[:, run.start : run.stop], min(run.stop, count)
            along = (guide @ tied / (np.linalg.norm(guide) or 1) for guide in guides())
            turn = _orthonormal(chain(along, tied), len(run), stop - run.start)
            result[:, run.start : stop] = tied @ turn.T
    return result


def _orthonormal(candidates: Iterator[Array], size: int, count: int) -> Array:
    """Gram-Schmidt on the first candidates that add a direction."""
    found = np.empty((0, size))
    while len(found) < count:
        rest = next(candidates)
        for _ in range(2):
            rest = rest - found @ rest @ found
        if (length := np.linalg.norm(rest)) > 1e-6:
            found = np.vstack([found, rest / length])
    return found
