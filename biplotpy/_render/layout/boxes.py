"""Rotated rectangles, in points, and tests of whether they overlap."""

import numpy as np

from ..._arrays import Array

CORNERS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
NO_BOXES = np.empty((0, 6))
_MARGIN = 1.5  # points between a box and the frame


def boxes(centers: Array, sizes: Array, headings: Array | None = None) -> Array:
    """One row for each box: its centre, half-width, half-height, and the direction of its width."""
    rectangles = np.empty((len(centers), 6))
    rectangles[:, :2], rectangles[:, 2:4] = centers, np.asarray(sizes) / 2
    rectangles[:, 4:] = (1, 0) if headings is None else headings
    return rectangles


def line_boxes(starts: Array, ends: Array) -> Array:
    """Line segments as thin boxes."""
    lengths = np.hypot(*(ends - starts).T)
    headings = (ends - starts) / np.maximum(lengths, 1e-9)[:, None]
    sizes = np.column_stack([lengths, np.full(len(lengths), 0.1)])
    return boxes((starts + ends) / 2, sizes, headings)[lengths > 1e-9]


def _half_extents(rectangles: Array) -> Array:
    """Half the width and height of the upright box around each rectangle."""
    cos_sin = np.abs(rectangles[:, 4:])
    return rectangles[:, 2:3] * cos_sin + rectangles[:, 3:4] * cos_sin[:, ::-1]


def within(rectangles: Array, panel_size: Array) -> Array:
    """Mark the boxes inside a panel."""
    half_extents = _half_extents(rectangles) + _MARGIN
    centers = rectangles[:, :2]
    return np.minimum(centers - half_extents, panel_size - half_extents - centers).min(axis=1) >= 0


class Obstacles:
    """The boxes that a new text must avoid."""

    def __init__(self, rectangles: Array = NO_BOXES):
        self.rectangles, self._corners = NO_BOXES, np.empty((0, 4))
        self.add(rectangles)

    def add(self, rectangles: Array) -> None:
        half_extents = _half_extents(rectangles)
        corners = np.hstack([rectangles[:, :2] - half_extents, rectangles[:, :2] + half_extents])
        self.rectangles = np.vstack([self.rectangles, rectangles])
        self._corners = np.vstack([self._corners, corners])

    def hits(self, trials: Array) -> Array:
        """How many obstacles each trial box meets."""
        if not (len(trials) and len(self.rectangles)):
            return np.zeros(len(trials), dtype=int)
        half_extents = _half_extents(trials)
        low = (trials[:, :2] - half_extents).min(axis=0)
        high = (trials[:, :2] + half_extents).max(axis=0)
        near = ((self._corners[:, 2:] >= low) & (self._corners[:, :2] <= high)).all(axis=1)
        if not near.any():
            return np.zeros(len(trials), dtype=int)
        return overlaps(trials, self.rectangles[near]).sum(axis=1)


def overlaps(trials: Array, others: Array) -> Array:
    """Mark the pairs of boxes that overlap, by the separating-axis test."""
    x, y, width, height, cos, sin = trials.T[..., None]
    x2, y2, width2, height2, cos2, sin2 = others.T
    dx, dy = x2 - x, y2 - y
    cos_between, sin_between = np.abs(cos * cos2 + sin * sin2), np.abs(cos * sin2 - sin * cos2)
    meet = np.abs(dx * cos + dy * sin) < width + width2 * cos_between + height2 * sin_between
    meet &= np.abs(dy * cos - dx * sin) < height + width2 * sin_between + height2 * cos_between
    meet &= np.abs(dx * cos2 + dy * sin2) < width2 + width * cos_between + height * sin_between
    meet &= np.abs(dy * cos2 - dx * sin2) < height2 + width * sin_between + height * cos_between
    return meet


def distances_to_lines(points: Array, segments: Array) -> Array:
    """How far each point is from the nearest of some line segments."""
    directions, offsets = segments[:, 1] - segments[:, 0], points[:, None] - segments[:, 0]
    shares = (offsets * directions).sum(axis=2) / np.maximum((directions**2).sum(axis=1), 1e-12)
    residuals = offsets - shares.clip(0, 1)[..., None] * directions
    return np.hypot(residuals[..., 0], residuals[..., 1]).min(axis=1)


def arrowhead(tip: Array, heading: Array, scale: float = 1.0) -> Array:
    """The three corners of the head of an arrow."""
    back, aside = tip - 4.5 * scale * heading, 1.7 * scale * np.array([-heading[1], heading[0]])
    return np.array([back + aside, tip, back - aside])
