"""Matplotlib's artists for the parts of a panel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyArrowPatch, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import Normal, Stroke
from matplotlib.transforms import IdentityTransform, Transform

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.palette import SIZE_TO_POINTS
from ..._canvas.parts import Axis, pieces, places
from ..layout.panel_layout import Layout
from ..text.colors import on_ground
from ..text.metrics import PlacedText, TextMetrics

_MANY_LINES = 2_000
_CROSS = 3.2 * np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]])
_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 8, "shrinkA": 0, "shrinkB": 0}
_POINTER = 4.2  # points


def lines(segments: Any, transform: Transform, label: str, **look: Any) -> Artist:
    return LineCollection(list(segments), transform=transform, label=label, **look)


def _head(corners: Array, axis: Axis, color: Any, transform: Transform) -> Artist:
    label = f"arrow:{axis.text}"
    return PolyCollection([corners], transform=transform, label=label, facecolors=[color], lw=0)


def axis_lines(layout: Layout, transform: Transform, ground: str) -> Iterator[Artist]:
    for drawn in layout.axes:
        axis = drawn.axis
        color, width = to_rgba(axis.color, axis.opacity), axis.linewidth * SIZE_TO_POINTS
        look = {"colors": [color], "linewidths": width, "linestyles": axis.linetype}
        yield lines(drawn.runs(), transform, f"axis:{axis.text}", **look)
        color = to_rgba(on_ground(axis.tick_color or axis.text_color, ground), 0.8 * axis.opacity)
        yield lines(drawn.ticks(), transform, f"ticks:{axis.text}", colors=[color], linewidths=0.6)
        if not layout.arrows:
            yield _head(drawn.arrowhead(), axis, color, transform)
    for arrow in layout.arrows:
        axis = arrow.axis
        color = to_rgba(on_ground(arrow.color, ground), axis.opacity)
        look = {"colors": [color], "linewidths": arrow.linewidth, "linestyles": arrow.linetype}
        if arrow.guide is not None:
            dotted = {"colors": [color], "linewidths": 0.6, "linestyles": [(0, (1.0, 2.6))]}
            yield lines([arrow.guide], transform, f"guide:{axis.text}", **dotted)
        yield lines([arrow.shaft], transform, f"direction:{axis.text}", **look)


def over_samples(layout: Layout, transform: Transform, ground: str) -> Iterator[Artist]:
    """The far marks, arrowheads and origin, which lie over a crowd of samples to be seen."""
    if len(layout.far):
        yield dots(layout.far, transform, "far")
    for arrow in layout.arrows:
        color = to_rgba(on_ground(arrow.color, ground), arrow.axis.opacity)
        yield _head(arrow.head, arrow.axis, color, transform)
    if layout.origin is not None:
        ink = on_ground(palette.INK, ground)
        yield lines(layout.origin + _CROSS, transform, "origin", colors=[ink], linewidths=0.6)


def dots(marks: pd.DataFrame, transform: Transform, label: str) -> Artist:
    """Small marks; one with an "angle" is a pointer in that direction."""
    angles = marks["angle"] if "angle" in marks else np.full(len(marks), np.nan)
    styles = [
        MarkerStyle(shape) if np.isnan(angle) else MarkerStyle(">").rotated(deg=angle)
        for shape, angle in zip(marks["shape"], angles)
    ]
    pointing = ~np.isnan(angles)
    opacities = np.where(pointing, 0.9, marks["opacity"])
    widths = np.where(pointing, _POINTER, 2 * palette.radius(marks["size"].to_numpy()))
    faces = [to_rgba(*pair) for pair in zip(marks["color"], opacities)]
    look = {"facecolors": faces, "linewidths": 0, "label": label}
    return marker_collection(styles, widths, places(marks), transform, **look)


def marker_collection(
    styles: list[MarkerStyle], widths: Array, centers: Array, transform: Transform, **look: Any
) -> PathCollection:
    """Symbols whose widths are in points, whatever the transform of their centres."""
    paths = [style.get_path().transformed(style.get_transform()) for style in styles]
    look |= {"offsets": centers, "offset_transform": transform, "transform": IdentityTransform()}
    return PathCollection(paths, widths**2, **look)


def text(placed: PlacedText, metrics: TextMetrics, transform: Transform, ground: str) -> Artist:
    artist = metrics.text(placed.text, placed.size, placed.bold)
    artist.set(transform=transform, position=placed.center, rotation=placed.angle)
    artist.set(color=to_rgba(placed.color, placed.opacity), multialignment=placed.align)
    if placed.italic:
        artist.set_fontstyle("italic")
    artist.set_label(f"{placed.role}:{placed.owner}" if placed.owner else placed.role)
    if placed.halo:
        color = placed.halo_color or ground
        halo = Stroke(linewidth=placed.halo, foreground=color, joinstyle="round")
        artist.set_path_effects([halo, Normal()])
    return artist


def patches(shapes: pd.DataFrame, ground: str) -> Iterator[tuple[Patch, Any]]:
    """One patch a piece, labelled with its role, and the piece's first row."""
    for look, rings in pieces(shapes):
        color = on_ground(look.color, ground)
        edge, width = to_rgba(color, look.opacity), look.linewidth * SIZE_TO_POINTS
        style = {"linewidth": width, "linestyle": look.linetype, "label": look.role}
        if look.arrow:
            yield FancyArrowPatch(rings[0][0], rings[0][1], color=edge, **_ARROW, **style), look
            continue
        patch = PathPatch(
            _path(rings, look.closed),
            facecolor=to_rgba(color, look.fill),
            fill=bool(look.fill),
            edgecolor=edge,
            joinstyle="round",
            rasterized=len(rings) > _MANY_LINES,
            **style,
        )
        yield patch, look


def _path(parts: list[Array], closed: bool) -> Path:
    if closed:
        parts = [np.vstack([part, part[:1]]) for part in parts]
    codes = np.full(sum(map(len, parts)), Path.LINETO)
    ends = np.cumsum([len(part) for part in parts])
    codes[[0, *ends[:-1]]] = Path.MOVETO
    if closed:
        codes[ends - 1] = Path.CLOSEPOLY
    return Path(np.vstack(parts), codes)
