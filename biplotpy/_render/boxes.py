"""Turned rectangles, in points, and whether they meet."""

import numpy as np

from .._arrays import Array


def boxes(centers: Array, sizes: Array, headings: Array | None = None) -> Array:
    """Rows of centre, half-width, half-height, and the unit vector of the width."""
    found = np.empty((len(centers), 6))
    found[:, :2], found[:, 2:4] = centers, np.asarray(sizes) / 2
    found[:, 4:] = (1, 0) if headings is None else headings
    return found


def line_boxes(starts: Array, ends: Array) -> Array:
    """Line segments as thin boxes."""
    lengths = np.hypot(*(ends - starts).T)
    headings = (ends - starts) / np.maximum(lengths, 1e-9)[:, None]
    sizes = np.column_stack([lengths, np.full(len(lengths), 0.1)])
    return boxes((starts + ends) / 2, sizes, headings)[lengths > 1e-9]


def _reach(found: Array) -> Array:
    """Half the width and height of the upright box about each."""
    cos, sin = np.abs(found[:, 4:]).T
    return np.column_stack(
        [found[:, 2] * cos + found[:, 3] * sin, found[:, 2] * sin + found[:, 3] * cos]
    )


def within(found: Array, size: Array, margin: float = 1.5) -> Array:
    """Mark the boxes inside a panel."""
    reach = _reach(found) + margin
    return np.minimum(found[:, :2] - reach, size - reach - found[:, :2]).min(axis=1) >= 0


class Obstacles:
    """The boxes that are taken."""

    def __init__(self, found: Array | None = None):
        self.found = np.empty((0, 6)) if found is None else found

    def add(self, found: Array) -> None:
        self.found = np.vstack([self.found, found])

    def hits(self, trials: Array) -> Array:
        """How many obstacles each trial box meets, by the separating-axis test."""
        if not len(trials):
            return np.zeros(0, dtype=int)
        reach, others = _reach(trials), _reach(self.found)
        near = (self.found[:, :2] + others >= (trials[:, :2] - reach).min(axis=0)) & (
            self.found[:, :2] - others <= (trials[:, :2] + reach).max(axis=0)
        )
        x, y, width, height, cos, sin = trials.T[..., None]
        x2, y2, width2, height2, cos2, sin2 = self.found[near.all(axis=1)].T
        dx, dy = x2 - x, y2 - y
        along, across = np.abs(cos * cos2 + sin * sin2), np.abs(cos * sin2 - sin * cos2)
        meet = np.abs(dx * cos + dy * sin) < width + width2 * along + height2 * across
        meet &= np.abs(dy * cos - dx * sin) < height + width2 * across + height2 * along
        meet &= np.abs(dx * cos2 + dy * sin2) < width2 + width * along + height * across
        meet &= np.abs(dy * cos2 - dx * sin2) < height2 + width * across + height * along
        return meet.sum(axis=1)
