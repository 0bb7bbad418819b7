"""The marks, shapes and labels of one panel, and the boxes that they occupy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.path import Path

from ..._arrays import Array
from ..._canvas.palette import radius
from ..._canvas.parts import pieces, places
from ..._scene.scene import Scene
from ..text.colors import legible, on_ground, rgb
from .boxes import NO_BOXES, boxes, line_boxes
from .window import Window

_MAX_PROMINENT = 200  # Text could not avoid more marks than this.
_MAX_BOXES = 1_500  # With more marks than this, those in one square cell share a box.
_CELL = 3  # the side of such a cell, in points
_HALF_HEAD = 2.0  # points
_MAX_EDGES = 30  # An outline is simplified to this many edges, which is enough to keep text off it.


@dataclass(frozen=True, eq=False)
class Content:
    """One panel's part of a scene. Every row of its frames has its final colour."""

    scene: Scene
    marks: pd.DataFrame
    shapes: pd.DataFrame
    labels: pd.DataFrame
    ground: str  # the background colour of the panel

    def ink(self, color: str) -> str:
        """Adjust a default colour so that text in it can be read on this background."""
        return legible(on_ground(color, self.ground), self.ground)

    def mark_boxes(self, window: Window, mark_scale: float) -> Array:
        marks = self.marks[~self.marks["hidden"]]
        centers = window.to_page(places(marks))
        widths = 2 * mark_scale * radius(marks["size"].to_numpy())
        if self.scene.bins is not None:
            centers = np.vstack([centers, window.to_page(self.scene.bins.crowded())])
        if len(centers) > min(len(widths), _MAX_BOXES):
            cells = np.round(centers / _CELL)
            cells = np.unique(cells[:, 0] + 1j * cells[:, 1])
            return boxes(_CELL * np.column_stack([cells.real, cells.imag]), np.full(2, _CELL + 0.5))
        return boxes(centers, widths[:, None])

    def prominent_boxes(self, window: Window, mark_scale: float) -> Array:
        """The boxes of the marks that no text may cover."""
        marks = self.marks[self.marks["prominent"]]
        if len(marks) > _MAX_PROMINENT:
            return NO_BOXES
        widths = 1.4 * mark_scale * radius(marks["size"].to_numpy())[:, None]
        return boxes(window.to_page(places(marks)), widths)

    def arrowheads(self, window: Window) -> Array:
        """The middle of the head of each plain arrow."""
        ends = window.to_page(places(self.shapes[self.shapes["arrow"]]))
        steps = ends[1::2] - ends[::2]
        return ends[1::2] - _HALF_HEAD * steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]

    def colors_behind(self, points: Array) -> Array:
        """The red, green and blue that the ground and the filled shapes make at each point."""
        colors = np.tile(rgb(self.ground), (len(points), 1))
        filled = self.shapes[self.shapes["fill"] > 0]
        for look, rings in pieces(filled.sort_values("behind", ascending=False, kind="stable")):
            # A point in a hole lies inside an even number of rings.
            inside = sum(Path(ring).contains_points(points) for ring in rings) % 2 == 1
            shade = rgb(on_ground(look.color, self.ground))
            colors[inside] += look.fill * (shade - colors[inside])
        return colors

    def outline_boxes(self, window: Window) -> Array:
        """The edges of the outlines, which text keeps off where it can."""
        shapes = self.shapes[self.shapes["avoided"] & (self.scene.rank > 1)]
        edges = [NO_BOXES]
        points = window.to_page(places(shapes))
        breaks = (np.diff(shapes["piece"]) != 0) | (np.diff(shapes["ring"]) != 0)
        for ring in np.split(points, np.flatnonzero(breaks) + 1):
            ring = ring[:: len(ring) // _MAX_EDGES + 1]
            edges.append(line_boxes(ring, np.roll(ring, 1, axis=0)))
        return np.vstack(edges)
