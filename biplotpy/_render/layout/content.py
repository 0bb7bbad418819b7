"""One panel's part of a scene, and the room that it takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.palette import radius
from ..._geometry import polygons
from ..._scene.scene import Scene
from ..text.colors import is_faint, legible, on_ground
from .boxes import boxes, line_boxes
from .window import Window

_MOST_PROMINENT = 200
_STRONG_FILL = 0.3  # the opacity from which a fill can spoil the contrast of text


@dataclass(frozen=True, eq=False)
class Content:
    """The frames' colours are all filled in."""

    scene: Scene
    marks: pd.DataFrame
    shapes: pd.DataFrame
    labels: pd.DataFrame
    ground: str  # the colour behind it

    def ink(self, color: str) -> str:
        """A default colour, as text in it must be on this ground."""
        return legible(on_ground(color, self.ground), self.ground)

    def mark_boxes(self, window: Window, scale: float) -> Array:
        marks = self.marks[~self.marks["hidden"]]
        places = window.points(marks[["x", "y"]].to_numpy())
        widths = 2 * scale * radius(marks["size"].to_numpy())
        if self.scene.bins is not None:
            places = np.vstack([places, window.points(self.scene.bins.crowded())])
        if len(places) > min(len(widths), 1_500):  # one box for all the marks in a square
            cells = np.round(places / 3)
            cells = np.unique(cells[:, 0] + 1j * cells[:, 1])
            return boxes(3 * np.column_stack([cells.real, cells.imag]), np.full(2, 3.5))
        return boxes(places, widths[:, None])

    def prominent_boxes(self, window: Window, scale: float) -> Array:
        """The marks that no text may cover."""
        marks = self.marks[self.marks["prominent"]]
        if len(marks) > _MOST_PROMINENT:
            return np.empty((0, 6))
        widths = 1.4 * scale * radius(marks["size"].to_numpy())[:, None]
        return boxes(window.points(marks[["x", "y"]].to_numpy()), widths)

    def is_on_shading(self, box: Array, window: Window) -> bool:
        """Whether a box of text touches a fill that is too strong to read the text against."""
        corners = box[:2] + box[2:4] * np.array([[0, 0], [1, 1], [1, -1], [-1, 1], [-1, -1]])
        return any(polygons.contains(hull, window.data(corners), 0).any() for hull in self._shaded)

    @cached_property
    def _shaded(self) -> list[Array]:
        """The convex hull of the strong fills, if there are any."""
        filled = self.shapes[self.shapes["fill"] >= _STRONG_FILL]
        strong = [color for color in filled["color"].unique() if not is_faint(color, self.ground)]
        points = filled.loc[filled["color"].isin(strong), ["x", "y"]].to_numpy()
        return [polygons.hull(points)] if len(points) else []

    @property
    def has_outlines(self) -> bool:
        return bool(self.shapes["closed"].any())

    def outline_boxes(self, window: Window) -> Array:
        """The edges of the outlines, which text keeps off where it can."""
        shapes = self.shapes[self.shapes["avoided"] & (self.scene.rank > 1)]
        found = [np.empty((0, 6))]
        points = window.points(shapes[["x", "y"]].to_numpy())
        breaks = (np.diff(shapes["piece"]) != 0) | (np.diff(shapes["ring"]) != 0)
        for ring in np.split(points, np.flatnonzero(breaks) + 1):
            ring = ring[:: len(ring) // 30 + 1]
            found.append(line_boxes(ring, np.roll(ring, 1, axis=0)))
        return np.vstack(found)
