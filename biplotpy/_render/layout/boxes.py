"""Turned rectangles, in points, and whether they meet."""

import numpy as np

from ..._arrays import Array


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
    turns = np.abs(found[:, 4:])
    return found[:, 2:3] * turns + found[:, 3:4] * turns[:, ::-1]


def within(found: Array, size: Array, margin: float = 1.5) -> Array:
    """Mark the boxes inside a panel."""
    reach = _reach(found) + margin
    return np.minimum(found[:, :2] - reach, size - reach - found[:, :2]).min(axis=1) >= 0


class Obstacles:
    """The boxes that are taken."""

    def __init__(self, found: Array | None = None):
        self.found, self._corners = np.empty((0, 6)), np.empty((0, 4))
        if found is not None:
            self.add(found)

    def add(self, found: Array) -> None:
        reach = _reach(found)
        corners = np.hstack([found[:, :2] - reach, found[:, :2] + reach])
        self.found = np.vstack([self.found, found])
        self._corners = np.vstack([self._corners, corners])

    def hits(self, trials: Array) -> Array:
        """How many obstacles each trial box meets."""
        if not (len(trials) and len(self.found)):
            return np.zeros(len(trials), dtype=int)
        reach = _reach(trials)
        low, high = (trials[:, :2] - reach).min(axis=0), (trials[:, :2] + reach).max(axis=0)
        near = ((self._corners[:, 2:] >= low) & (self._corners[:, :2] <= high)).all(axis=1)
        if not near.any():
            return np.zeros(len(trials), dtype=int)
        return meeting(trials, self.found[near]).sum(axis=1)


def meeting(trials: Array, others: Array) -> Array:
    """Mark the pairs of boxes that meet, by the separating-axis test."""
    x, y, width, height, cos, sin = trials.T[..., None]
    x2, y2, width2, height2, cos2, sin2 = others.T
    dx, dy = x2 - x, y2 - y
    along, across = np.abs(cos * cos2 + sin * sin2), np.abs(cos * sin2 - sin * cos2)
    meet = np.abs(dx * cos + dy * sin) < width + width2 * along + height2 * across
    meet &= np.abs(dy * cos - dx * sin) < height + width2 * across + height2 * along
    meet &= np.abs(dx * cos2 + dy * sin2) < width2 + width * along + height * across
    meet &= np.abs(dy * cos2 - dx * sin2) < height2 + width * across + height * along
    return meet


def distances_to_lines(points: Array, segments: Array) -> Array:
    """How far each point is from the nearest of some line segments."""
    along, offsets = segments[:, 1] - segments[:, 0], points[:, None] - segments[:, 0]
    shares = (offsets * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-12)
    apart = offsets - shares.clip(0, 1)[..., None] * along
    return np.hypot(apart[..., 0], apart[..., 1]).min(axis=1)


def arrowhead(tip: Array, heading: Array, size: float = 1.0) -> Array:
    """The three corners of the head of an arrow."""
    back, aside = tip - 4.5 * size * heading, 1.7 * size * np.array([-heading[1], heading[0]])
    return np.array([back + aside, tip, back - aside])
