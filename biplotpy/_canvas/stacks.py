"""Samples at the very same place, which are drawn as one symbol that shows their number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array

_SAME = 1e-7  # of the picture's width: nearer than this is rounding
_MANY_SITES = 100
_SMALLEST = 0.7  # of plotnine's sizes


@dataclass(frozen=True, eq=False)
class Stacks:
    """One symbol for each look at each place, the largest first.

    Where looks share a place they nest, so that each ring's area is its own number.
    """

    rows: Array  # one that stands for the others
    nested: Array  # its own number, and that of those drawn inside it
    sites: Array  # a row at each place, with the fullest first
    totals: Array

    def sizes(self, single: float) -> Array:
        """Areas in proportion to the numbers, where that leaves a single sample visible."""
        largest = float(np.interp(np.log10(len(self.sites)), [1.2, 2, 3], [15, 9, 5]))
        unit = min(single, largest / np.sqrt(self.nested.max()))
        # Among many places, most hold one sample, and those must not shrink to specks.
        smallest = max(_SMALLEST, 0.85 * single) if len(self.sites) > _MANY_SITES else _SMALLEST
        return np.maximum(unit * np.sqrt(self.nested), smallest)


def site_codes(places: Array) -> Array:
    """A number for each distinct place."""
    step = _SAME * (np.ptp(places, axis=0).max() or 1.0)
    # The odd offset keeps round coordinates away from the edges of the cells.
    cells = np.floor((places - places.min(axis=0)) / step + 0.381966).astype(np.int64)
    codes = np.zeros(len(places), dtype=np.int64)
    for column in cells.T:
        codes = pd.factorize(codes * (int(1 / _SAME) + 2) + column)[0]
    return codes


def stacks(places: Array, looks: Array, weights: Array | None) -> Stacks | None:
    """``looks`` numbers the kinds of symbol. With no two at one place there are none."""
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
