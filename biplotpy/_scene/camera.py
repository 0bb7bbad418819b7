"""Projects a three-dimensional scene onto the plane, as seen from one direction."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from .._arrays import Array
from .._canvas import Canvas, palette
from .._canvas.parts import Axis, Note
from .._geometry import polygons
from .scene import Scene

DEFAULT_VIEW = (30.0, 20.0)


def _camera(azimuth: float, elevation: float) -> Array:
    """A rotation whose columns point right, up and at the viewer. (0, 90) looks from above."""
    turn, tilt = np.radians([azimuth, elevation])
    right = np.array([np.cos(turn), np.sin(turn), 0])
    towards = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    return np.column_stack([right, np.cross(towards, right), towards])


def cut_to_box(axis: Axis, bounds: Array) -> Axis | None:
    """End a straight axis at the walls of a box."""
    if not axis.path.endless:
        return axis
    spans = axis.path.spans(bounds)
    return replace(axis, path=axis.path.cut(*spans[0])) if len(spans) else None


def _walls(scene: Scene, camera: Array) -> Canvas:
    """The three far walls of the box, which give an impression of depth."""
    canvas = Canvas(scene.bounds)
    for wall in range(3):
        far = scene.bounds[wall, int(camera[wall, 2] < 0)]
        corners = np.insert(polygons.box(np.delete(scene.bounds, wall, axis=0)), wall, far, axis=1)
        canvas.shape(
            "frame",
            [corners],
            closed=True,
            behind=True,
            avoided=True,
            color=palette.GREY,
            fill=0.09 if wall == 2 else 0.05,
            opacity=0.4,
            linewidth=0.3,
        )
    for dim, title in enumerate(scene.axis_titles):
        # Name each dimension on its lowest edge, or for the upright one its leftmost.
        sides = (camera[:, 0 if dim == 2 else 1] < -1e-12).astype(int)
        lowest = scene.bounds[range(3), sides]
        lowest[dim] = scene.bounds[dim].mean()
        # An edge that points almost at the viewer is too short to be named.
        if title and abs(camera[dim, 2]) < 0.98:
            side = "left" if dim == 2 else "bottom"
            canvas.label(
                "dimension",
                lowest[None],
                text=title,
                color=palette.AXIS_TEXT,
                size=palette.LABEL_SIZE + 0.5,
                side=side,
                first=True,
                clearance=3.0,
            )
    return canvas


def project(scene: Scene, azimuth: float, elevation: float) -> Scene:
    camera = _camera(azimuth, elevation)

    def projected(*frames: pd.DataFrame) -> pd.DataFrame:
        frame = pd.concat([part for part in frames if len(part)] or frames[:1], ignore_index=True)
        frame[["x", "y", "z"]] = frame[["x", "y", "z"]].to_numpy() @ camera
        return frame

    walls = _walls(scene, camera)
    frame = walls.frame("shapes")
    shapes = projected(frame.assign(piece=-1 - frame["piece"]), scene.shapes)
    pieces = []
    for _, piece in shapes.groupby("piece", sort=False):
        if piece["solid"].iloc[0]:  # A solid is drawn as its silhouette.
            outline = polygons.hull(piece[["x", "y"]].to_numpy())
            piece = piece.iloc[: len(outline)].assign(x=outline[:, 0], y=outline[:, 1])
        pieces.append(piece)
    axes = [cut for axis in scene.axes if (cut := cut_to_box(axis, scene.bounds))]
    corners = np.array(list(product(*scene.bounds))) @ camera[:, :2]
    margin = 0.05 * np.ptp(corners, axis=0).max()
    view = Note(
        f"Seen from azimuth {azimuth:g}°, elevation {elevation:g}°.",
        f"View {azimuth:g}°, {elevation:g}°.",
    )
    return replace(
        scene,
        bounds=np.column_stack([corners.min(axis=0) - margin, corners.max(axis=0) + margin]),
        marks=projected(scene.marks).sort_values("z", kind="stable"),
        shapes=pd.concat(pieces, ignore_index=True),
        labels=projected(scene.labels, walls.frame("labels")),
        axes=tuple(
            replace(axis, path=replace(axis.path, points=axis.path.points @ camera[:, :2]))
            for axis in axes
        ),
        axis_titles=("", ""),
        notes=(*scene.notes, view),
    )
