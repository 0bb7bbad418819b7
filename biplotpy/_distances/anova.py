"""Analysis of variance on squared distances (PERMANOVA)."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._arrays import Array
from .._progress import track
from .space import Space

_BATCH_CELLS = 2 * 10**6  # This bounds the memory of one batch of permutations.
_MAX_SHUFFLED = 10**5  # With more observations, it is quicker to draw their table directly.


def decompose(totals: Array, sizes: Array, n_rows: int | None = None) -> tuple[float, float, float]:
    """Return the between and within sums of squares, and the pseudo-F.

    ``totals`` holds the sums of D over each pair of classes. ``n_rows`` is the number of
    observations, if ``sizes`` are weights that do not count them.
    """
    n_rows, n_classes = n_rows or sizes.sum(), len(sizes)
    total = totals.sum() / (2 * sizes.sum())
    within = float((totals.diagonal() / (2 * sizes)).sum())
    if within <= 1e-13 * total:
        return float(total), 0.0, np.inf
    between = float(total - within)
    return between, within, float(between / (n_classes - 1) / (within / (n_rows - n_classes)))


def batch_sizes(permutations: int, cells: int, most_cells: int = _BATCH_CELLS) -> Iterator[int]:
    """Yield the sizes of batches of permutations, each of which takes this many cells."""
    batch = max(most_cells // cells, 1)
    for done in track(range(0, permutations, batch), "Permutations"):
        yield min(batch, permutations - done)


def permuted_within(
    space: Space, shuffled: Iterator[Array], weights: Array | None, n_classes: int, count: int
) -> Array:
    """Return the within-class sum of squares after each of ``count`` shuffles.

    A shuffle is a class for each row, or a table of the rows' counts in each class.
    """
    sums = []
    # Several shuffles share one product, as that may have to compute all of D.
    for size in batch_sizes(count, space.size * n_classes):
        batch = np.array(list(islice(shuffled, size)))
        if size == 1 and weights is None:  # A large table is quicker without its indicators.
            totals = space.class_totals(batch[0], n_classes).diagonal()
            masses = np.bincount(batch[0])
        else:
            tables = np.eye(n_classes)[batch.T] if batch.ndim == 2 else batch.swapaxes(0, 1)
            if batch.ndim == 2 and weights is not None:
                tables *= weights[:, None, None]
            columns = np.asarray(tables.reshape(space.size, -1), dtype=float)
            totals = np.einsum("ij,ij->j", columns, space.times(columns))
            masses = columns.sum(axis=0)
        sums.append((totals / (2 * masses)).reshape(size, -1).sum(axis=1))
    return np.concatenate(sums)


def class_weight_table(classes: Array, weights: Array) -> Array:
    """Return a table of rows by classes, with each row's weight in its own class."""
    table = np.zeros((len(classes), classes.max() + 1))
    table[np.arange(len(classes)), classes] = weights
    return table


def shuffled_repeats(
    classes: Array, repeats: Array, strata: Array | None, seed: int
) -> Iterator[Array]:
    """Yield shuffled tables of rows by classes, in which each repeat moves by itself."""
    generator, n_classes = np.random.default_rng(seed), classes.max() + 1
    strata = np.zeros(len(classes), dtype=np.intp) if strata is None else strata
    members = np.split(np.argsort(strata, kind="stable"), np.bincount(strata).cumsum()[:-1])
    while True:
        table = np.empty((len(classes), n_classes), dtype=np.int64)
        for rows in members:
            table[rows] = _shuffled_table(classes[rows], repeats[rows], n_classes, generator)
        yield table


def _shuffled_table(
    classes: Array, repeats: Array, n_classes: int, generator: np.random.Generator
) -> Array:
    if repeats.sum() <= _MAX_SHUFFLED:
        starts = np.arange(len(classes)).repeat(repeats) * n_classes
        cells = starts + generator.permutation(classes.repeat(repeats))
        return np.bincount(cells, None, len(classes) * n_classes).reshape(-1, n_classes)
    remaining, columns = repeats.copy(), []
    for size in np.bincount(classes, repeats, n_classes).astype(np.int64)[:-1]:
        columns.append(generator.multivariate_hypergeometric(remaining, size))
        remaining -= columns[-1]
    return np.column_stack([*columns, remaining])


def distances_to_means(
    space: Space, classes: Array, masses: Array, new: tuple[Array, Array] | None = None
) -> Array:
    """Return squared distances to the class means, from the fitted rows or from new ones."""
    shares = class_weight_table(classes, masses / np.bincount(classes, masses)[classes])
    mean = space.times(shares)
    variances = np.einsum("ij,ij->j", shares, mean) / 2
    return (mean if new is None else space.new_times(*new, shares)) - variances


def nearest_means(
    space: Space, classes: Array, masses: Array, repeats: Array | None = None
) -> tuple[Array, Array]:
    """Return each row's nearest class mean, and the same with the row or one repeat left out."""
    squared = distances_to_means(space, classes, masses)
    return first_minimum(squared), nearest_when_left_out(squared, classes, masses, repeats)


def nearest_when_left_out(
    squared: Array, classes: Array, masses: Array, repeats: Array | None = None
) -> Array:
    """Return the nearest means without each row, whose own mean moves straight away from it."""
    is_own = classes[:, None] == np.arange(squared.shape[1])
    class_mass = np.bincount(classes, masses)[classes]
    rest = class_mass - (masses if repeats is None else masses / repeats)
    alone = np.bincount(classes, repeats)[classes] == 1
    moved = squared[is_own] * (class_mass / np.where(alone, 1, rest)) ** 2
    return first_minimum(np.where(is_own, np.where(alone, np.inf, moved)[:, None], squared))


def first_minimum(squared: Array) -> Array:
    """Return each row's minimum position. A tie goes to the first class despite rounding."""
    least = squared.min(axis=1, keepdims=True)
    return (squared <= least + 1e-12 * np.abs(least)).argmax(axis=1)
