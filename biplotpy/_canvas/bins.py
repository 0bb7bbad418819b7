"""Counts in small squares, in place of too many points."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array

_DENSE_TABLE = 1_000_000  # counting into so many slots is faster than sorting


@dataclass(frozen=True, eq=False)
class Bins:
    """A count for each group in each square that it occupies; empty ones take no room."""

    cells: Array  # flat positions in a grid of ``shape``
    groups: Array
    counts: Array
    shape: tuple[int, int]
    bounds: Array
    # If not coloured by group: the mean of a number, or of red, green and blue, in columns.
    means: Array | None = None

    def total(self, weights: Array | float = 1.0) -> Array:
        """The grid (x, y) of the counts, each times a weight."""
        size = self.shape[0] * self.shape[1]
        return np.bincount(self.cells, self.counts * weights, size).reshape(self.shape)

    def centers(self, cells: Array) -> Array:
        places = np.column_stack(np.unravel_index(cells, self.shape)) + 0.5
        return self.bounds[:, 0] + places / self.shape * np.ptp(self.bounds, axis=1)

    def crowded(self) -> Array:
        """The centres of the squares with more than one sample."""
        return self.centers(np.flatnonzero(self.total() > 1))

    def of_group(self, code: int) -> "Bins":
        own = self.groups == code
        means = None if self.means is None else self.means[own]
        return replace(
            self,
            means=means,
            cells=self.cells[own],
            groups=self.groups[own],
            counts=self.counts[own],
        )


def binned(
    places: Array, codes: Array, bounds: Array, square: bool, values: Array | None = None
) -> Bins:
    """Count the places inside the bounds. More of them can fill finer bins."""
    across = np.interp(np.log10(len(places)), [4.7, 5.7], [170, 240])
    sizes = np.ptp(bounds, axis=1)
    shape = np.maximum((across * (sizes / sizes.max() if square else np.ones(2))).astype(int), 8)
    x, y = (
        np.floor((own - low) * (count / size)).astype(np.intp)
        for own, low, count, size in zip(places.T, bounds[:, 0], shape, sizes)
    )
    seen = (x >= 0) & (x < shape[0]) & (y >= 0) & (y < shape[1])
    slots = ((codes.astype(np.intp) * shape[0] + x) * shape[1] + y)[seen]
    each = slots
    if (int(codes.max()) + 1) * shape.prod() <= _DENSE_TABLE:
        counts = np.bincount(slots)
        slots = np.flatnonzero(counts)
        counts = counts[slots]
    else:
        slots, counts = np.unique(slots, return_counts=True)
    groups, cells = np.divmod(slots, shape.prod())
    means = (
        None if values is None else _means(np.searchsorted(slots, each), values[seen], len(slots))
    )
    return Bins(cells, groups, counts, (int(shape[0]), int(shape[1])), bounds, means)


def _means(bins: Array, values: Array, count: int) -> Array:
    """The mean of the known values in each bin."""
    known = ~np.isnan(values[:, 0])
    sizes = np.bincount(bins[known], minlength=count)
    sums = [np.bincount(bins[known], own, count) for own in values[known].T]
    return np.column_stack(sums) / np.where(sizes, sizes, np.nan)[:, None]
