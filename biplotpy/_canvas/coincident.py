"""Merges coincident samples into one symbol, whose area shows how many they are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array

_TOLERANCE = 1e-7  # of the plot's width; a smaller distance is a rounding error
_MANY_SITES = 100
_SMALLEST_SIZE = 0.7  # in plotnine's units
# The largest symbol shrinks as the number of distinct places grows from 16 to 1,000.
_LOG_SITES, _LARGEST_SIZES = (1.2, 2, 3), (15, 9, 5)


@dataclass(frozen=True, eq=False)
class Stacks:
    """One symbol for each style at each place, the largest first.

    Symbols at the same place are nested, so that the area of each ring shows its count.
    """

    rows: Array  # for each symbol, one of its samples
    nested: Array  # its count, plus the counts of the symbols inside it
    sites: Array  # a row at each place, with the fullest first
    totals: Array  # the count at each of those places

    def sizes(self, usual_size: float) -> Array:
        """The size of each symbol. Areas are proportional to counts, above a visible minimum."""
        largest = float(np.interp(np.log10(len(self.sites)), _LOG_SITES, _LARGEST_SIZES))
        size_of_one = min(usual_size, largest / np.sqrt(self.nested.max()))
        # Among many places, most hold one sample, and those must not shrink to specks.
        smallest = max(_SMALLEST_SIZE, 0.85 * usual_size if len(self.sites) > _MANY_SITES else 0)
        return np.maximum(size_of_one * np.sqrt(self.nested), smallest)


def site_codes(places: Array) -> Array:
    """A number for each distinct place."""
    step = _TOLERANCE * (np.ptp(places, axis=0).max() or 1.0)
    # The odd offset keeps round coordinates away from the edges of the cells.
    cells = np.floor((places - places.min(axis=0)) / step + 0.381966).astype(np.int64)
    return pd.DataFrame(cells).groupby(list(range(cells.shape[1])), sort=False).ngroup().to_numpy()


def stacks(places: Array, looks: Array, weights: Array | None) -> Stacks | None:
    """Stack the samples, or give None if none coincide. ``looks`` numbers their styles."""
    if not len(places):
        return None
    sites = site_codes(places)
    if sites.max() + 1 == len(places) and (weights is None or not np.ptp(weights)):
        return None
    _, rows, stack = np.unique(sites * (looks.max() + 1) + looks, True, True)
    counts = np.bincount(stack, weights).astype(float)
    order = np.lexsort((counts, sites[rows]))
    rows, counts = rows[order], counts[order]
    nested = pd.Series(counts).groupby(sites[rows]).cumsum().to_numpy()
    totals = np.bincount(sites, weights)
    fullest = np.argsort(-totals, kind="stable")
    largest = np.argsort(-nested, kind="stable")
    return Stacks(
        rows[largest], nested[largest], np.unique(sites, True)[1][fullest], totals[fullest]
    )
