"""Analysis of variance on squared distances (PERMANOVA)."""

import numpy as np

from .._arrays import Array
from .._progress import track
from .space import Space

_BATCH_CELLS = 2 * 10**6


def decompose(totals: Array, sizes: Array) -> tuple[float, float, float]:
    """Between, within and pseudo-F, from the sums of D over pairs of classes."""
    rows, count = sizes.sum(), len(sizes)
    total = totals.sum() / (2 * rows)
    within = float((totals.diagonal() / (2 * sizes)).sum())
    if within <= 1e-13 * total:
        return float(total), 0.0, np.inf
    between = float(total - within)
    return between, within, float(between / (count - 1) / (within / (rows - count)))


def permuted_within(space: Space, classes: Array, permutations: int, seed: int) -> Array:
    """The within-class sum of squares after each shuffle of the classes."""
    generator = np.random.default_rng(seed)
    sizes = np.bincount(classes)
    # Several shuffles share one product, as that may have to compute all of D.
    batch = max(_BATCH_CELLS // (len(classes) * len(sizes)), 1)
    found = []
    for done in track(range(0, permutations, batch), "Permutations"):
        count = min(batch, permutations - done)
        shuffles = np.array([generator.permutation(classes) for _ in range(count)])
        if count == 1:
            totals = space.class_totals(shuffles[0], len(sizes)).diagonal()
        else:
            indicator = np.eye(len(sizes))[shuffles.T].reshape(len(classes), -1)
            totals = np.einsum("ij,ij->j", indicator, space.times(indicator))
        found.append(totals.reshape(count, -1) @ (1 / (2 * sizes)))
    return np.concatenate(found)


def distances_to_means(
    space: Space, classes: Array, masses: Array, new: tuple[Array, Array] | None = None
) -> Array:
    """Squared distances to the class means, from the fitted rows or from new ones."""
    shares = np.zeros((len(classes), classes.max() + 1))
    shares[np.arange(len(classes)), classes] = masses / np.bincount(classes, masses)[classes]
    mean = space.times(shares)
    spread = np.einsum("ij,ij->j", shares, mean) / 2
    return (mean if new is None else space.new_times(*new, shares)) - spread
