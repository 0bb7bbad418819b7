"""Decompositions of tables of relative frequencies."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Array
from .._progress import showing_elapsed_time, track


def are_counts(values: Array) -> bool:
    """Whether these are whole numbers, apart from rounding, whose sum is exact in float64."""
    return bool(np.allclose(values, values.round(), 1e-12, 0) and values.sum() < 2**53)


def correspondence(frequencies: Array) -> tuple[Array, Array, Array]:
    """Return standard row coordinates, non-zero singular values and standard column coordinates."""
    rows, columns = np.sqrt(frequencies.sum(axis=1)), np.sqrt(frequencies.sum(axis=0))
    expected = np.outer(rows, columns)
    with showing_elapsed_time("Singular values"):
        left, singular, right = np.linalg.svd(
            frequencies / expected - expected, full_matrices=False
        )
    # These singular values lie in [0, 1], so the threshold is a relative one.
    rank = min(int((singular > 1e-10).sum()), min(frequencies.shape) - 1)
    return (left[:, :rank] / rows[:, None], singular[:rank], right[:rank].T / columns[:, None])


def burt(codes: Sequence[Array], sizes: Sequence[int], masses: Array | None) -> Array:
    """Compute the Burt matrix, which holds all two-way tables of some factors, from level codes."""
    edges = np.cumsum([0, *sizes])
    table = np.zeros((edges[-1], edges[-1]))
    for one in track(range(len(codes)), "Cross tables"):
        for other in range(one + 1):
            pairs = codes[one] * sizes[other] + codes[other]
            cells = np.bincount(pairs, masses, sizes[one] * sizes[other])
            rows, columns = (slice(*edges[one : one + 2]), slice(*edges[other : other + 2]))
            table[rows, columns] = cells.reshape(sizes[one], sizes[other])
            table[columns, rows] = table[rows, columns].T
    return table / (len(codes[0]) if masses is None else 1)
