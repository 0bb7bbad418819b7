"""Counts the samples in a grid of bins, for plots with too many samples to draw."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._arrays import Array

# The number of bins across the panel rises from 50,000 to 500,000 samples, which can fill more.
_LOG_SAMPLES, _BINS_ACROSS = (4.7, 5.7), (170, 240)


@dataclass(frozen=True, eq=False)
class Bins:
    """The number of samples of each group in each bin. Empty bins are not stored."""

    cells: Array  # flat positions in a grid of ``shape``
    groups: Array
    counts: Array
    shape: tuple[int, int]
    bounds: Array
    # If not coloured by group: the mean of a number, or of red, green and blue, in columns.
    means: Array | None = None

    def total(self, weights: Array | float = 1.0) -> Array:
        """The grid (x, y) of the counts, each times a weight."""
        n_cells = self.shape[0] * self.shape[1]
        return np.bincount(self.cells, self.counts * weights, n_cells).reshape(self.shape)

    def centers(self, cells: Array) -> Array:
        places = np.column_stack(np.unravel_index(cells, self.shape)) + 0.5
        return self.bounds[:, 0] + places / self.shape * np.ptp(self.bounds, axis=1)

    def crowded(self) -> Array:
        """The centres of the bins with more than one sample."""
        return self.centers(np.flatnonzero(self.total() > 1))

    def of_group(self, code: int) -> "Bins":
        in_group = self.groups == code
        means = None if self.means is None else self.means[in_group]
        cells, groups, counts = self.cells[in_group], self.groups[in_group], self.counts[in_group]
        return replace(self, cells=cells, groups=groups, counts=counts, means=means)


def binned(
    places: Array, codes: Array, bounds: Array, square: bool, values: Array | None = None
) -> Bins:
    """Count the points inside the bounds, by bin and by group code."""
    bins_across = np.interp(np.log10(len(places)), _LOG_SAMPLES, _BINS_ACROSS)
    spans = np.ptp(bounds, axis=1)
    shape = np.maximum(bins_across * (spans / spans.max() if square else np.ones(2)), 8).astype(int)
    x, y = (
        np.floor((coordinates - low) * (n_bins / span)).astype(np.intp)
        for coordinates, low, n_bins, span in zip(places.T, bounds[:, 0], shape, spans)
    )
    is_inside = (x >= 0) & (x < shape[0]) & (y >= 0) & (y < shape[1])
    slots = ((codes.astype(np.intp) * shape[0] + x) * shape[1] + y)[is_inside]
    filled, counts = np.unique(slots, return_counts=True)
    groups, cells = np.divmod(filled, shape.prod())
    means = None
    if values is not None:  # The mean skips any missing values.
        means = pd.DataFrame(values[is_inside]).groupby(slots).mean().to_numpy()
    return Bins(cells, groups, counts, (int(shape[0]), int(shape[1])), bounds, means)
