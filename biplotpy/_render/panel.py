"""The matplotlib side of a panel: its shapes, and the artists that wait for its size."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex, to_rgb, to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, Transform

from .._errors import counted, listed, warn
from .._scene import palette
from .._scene.scene import BEHIND_AXES, Bins, Note, Scene, in_panel
from .layout import SIZE_TO_POINTS, Content, Layout, lay_out
from .lettering import Lettered, Lettering
from .margins import SIDES, Name, Page, Window, arrange

_OVER_DENSE_POINTS = ("bags", "ellipses", "vector", "reading")
_MANY_LINES = 2_000
_BASE_FONT_SIZE = 10


class _Group(Artist):
    """Artists that are made anew whenever the panel's size changes."""

    def __init__(self, zorder: float, refresh: Callable[[Any], None]):
        super().__init__()
        self.members: list[Artist] = []
        self._refresh = refresh
        self.set_zorder(zorder)
        self.set_in_layout(False)

    def get_children(self) -> list[Artist]:
        return self.members

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        self._refresh(renderer)
        for member in self.members:
            member.draw(renderer)


class Panel:
    """Draws a scene on an Axes, and serves as its locator.

    Matplotlib asks a locator for the Axes' place just before it draws, when the size
    is final. The answer is plotnine's place less the room for the names of the axes,
    so these keep clear of the legend and titles in any theme or composition.
    """

    def __init__(
        self, ax: Axes, scene: Scene, number: int, colors: list[str], zorder: float, faceted: bool
    ):
        self.ax, self.scene = ax, scene
        self.frames = [
            in_panel(own, number, colors) for own in (scene.marks, scene.shapes, scene.labels)
        ]
        # A facet's top belongs to its title.
        self.sides = tuple(side for side in SIDES if side != "top" or not faceted)
        self.font = FontProperties(family=rcParams["font.family"])
        self.text_scale = rcParams["font.size"] / _BASE_FONT_SIZE
        self._lettering: Lettering | None = None
        self._arranged: tuple[Page, Window, list[Name]] | None = None
        self._key: tuple[Any, ...] = ()
        self._filled = self._warned = False
        _draw_shapes(ax, self.frames[1], zorder, scene.is_dense)
        if scene.bins is not None:
            _draw_bins(ax, scene.bins, colors, zorder + 0.3)
        self.lines, self.texts = (_Group(zorder + 0.2, self._fill), _Group(500, self._fill))
        ax.add_artist(self.lines)
        ax.add_artist(self.texts)
        ax.set_axes_locator(self)

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        figure: Any = ax.figure
        shown = limits = np.array([ax.get_xlim(), ax.get_ylim()])
        if self._arranged and np.array_equal(shown, self._arranged[1].limits):
            limits = self._arranged[0].limits  # plotnine's, or those of the last zoom
        room, sheet = ax.get_position(original=True), figure.get_size_inches() * 72
        key = (*np.round(room.bounds, 6), *sheet, figure.dpi, *limits.ravel())
        if key != self._key or self._arranged is None:
            size = np.maximum(room.size * sheet, 20)
            scale = self.text_scale * float(np.clip(np.sqrt(size.prod()) / 280, 0.8, 1))
            page = Page(size, limits, self.scene.rank > 1, self.scene.fixed, self.sides, scale)
            self._arranged = (page, *arrange(page, self.scene.axes, self._letters(renderer)))
            self._key, self._filled = key, False
        window = self._arranged[1]
        if not np.array_equal(shown, window.limits):
            ax.set_xlim(*window.limits[0])
            ax.set_ylim(*window.limits[1])
        corner = room.p0 + window.corner / sheet
        return Bbox([corner, corner + window.size / sheet])

    def settle(self, renderer: Any) -> list[Note]:
        """Lay the panel out at its present size, and tell what the caption must add."""
        self(self.ax, renderer)
        return []

    def _letters(self, renderer: Any) -> Lettering:
        figure: Any = self.ax.figure
        if self._lettering is None or self._lettering.dpi != figure.dpi:
            self._lettering = Lettering(self.font, figure, renderer)
        self._lettering.renderer = renderer
        return self._lettering

    def _fill(self, renderer: Any) -> None:
        """Place the ticks and the text, once for each size."""
        if self._filled or self._arranged is None:
            return
        self._filled = True
        ax, lettering = self.ax, self._letters(renderer)
        paper = _solid(ax.figure.get_facecolor(), "#ffffff")  # type: ignore[union-attr]
        ground = _solid(ax.get_facecolor(), paper) if ax.patch.get_visible() else paper
        marks, shapes, labels = self.frames
        page, window, names = self._arranged
        content = Content(self.scene, marks, shapes, labels, ground, paper)
        layout = lay_out(content, window, names, page.text_scale, lettering)
        to_page = Affine2D().scale(*(1 / window.size)) + ax.transAxes
        self.lines.members = _axis_lines(layout, ax, to_page)
        leaders = _lines(
            layout.leaders, ax, to_page, "leaders", colors=palette.QUIET, linewidths=0.45
        )
        texts = [_text(own, lettering, to_page, ground) for own in layout.texts]
        self.texts.members = [leaders, *texts]
        if layout.unplaced and not self._warned:
            self._warned = True
            warn(
                f"No room for {counted(len(layout.unplaced), 'label')}: "
                f"{listed(layout.unplaced, 4)}. Enlarge the figure, or label fewer."
            )


def _solid(color: Any, fallback: str) -> str:
    return to_hex(color) if to_rgba(color)[3] > 0.5 else fallback


def _lines(segments: Any, ax: Axes, transform: Transform, gid: str, **look: Any) -> Artist:
    lines = LineCollection(list(segments), transform=transform, **look)
    lines.set_figure(ax.figure)  # type: ignore[arg-type]
    lines.set_label(gid)
    return lines


def _axis_lines(layout: Layout, ax: Axes, transform: Transform) -> list[Artist]:
    found = []
    for own in layout.axes:
        axis = own.axis
        width = axis.linewidth * SIZE_TO_POINTS
        # Join the segments that follow on, so that dashes run through a curve.
        breaks = np.flatnonzero(
            np.abs(own.segments[1:, 0] - own.segments[:-1, 1]).max(axis=1) > 1e-6
        )
        runs = [np.vstack([run[:, 0], run[-1:, 1]]) for run in np.split(own.segments, breaks + 1)]
        color = to_rgba(axis.color, axis.opacity)
        found.append(
            _lines(
                runs,
                ax,
                transform,
                f"axis:{axis.text}",
                colors=[color],
                linewidths=width,
                linestyles=axis.linetype,
            )
        )
        for line, shade, thickness in own.stretch_lines():
            found.append(
                _lines(
                    [line],
                    ax,
                    transform,
                    f"stretch:{axis.text}",
                    colors=[to_rgba(shade, axis.opacity)],
                    linewidths=thickness * SIZE_TO_POINTS,
                )
            )
        color = to_rgba(axis.tick_color or axis.text_color, 0.8 * axis.opacity)
        found.append(
            _lines(own.ticks(), ax, transform, f"ticks:{axis.text}", colors=[color], linewidths=0.6)
        )
    return found


def _text(own: Lettered, lettering: Lettering, transform: Transform, ground: str) -> Artist:
    text = lettering.text(own.text, own.size, own.bold)
    text.set_transform(transform)
    text.set_position(own.center)
    text.set_rotation(own.angle)
    text.set_color(to_rgba(own.color, own.opacity))
    text.set_multialignment(own.align)  # type: ignore[arg-type]
    text.set_label(f"{own.role}:{own.owner}" if own.owner else own.role)
    if own.backed:
        text.set_bbox({"boxstyle": "round,pad=0.08", "fc": to_rgba(ground, 0.8), "lw": 0})
    return text


def _draw_shapes(ax: Axes, shapes: pd.DataFrame, zorder: float, dense: bool) -> None:
    points, rings = shapes[["x", "y"]].to_numpy(), shapes["ring"].to_numpy()
    starts = np.flatnonzero(np.diff(shapes["piece"].to_numpy(), prepend=np.nan))
    for look, start, stop in zip(
        shapes.iloc[starts].itertuples(), starts, [*starts[1:], len(shapes)]
    ):
        own = points[start:stop]
        edge, width = to_rgba(look.color, look.opacity), look.linewidth * SIZE_TO_POINTS
        if look.role == "vector":
            patch: Any = FancyArrowPatch(
                own[0],
                own[1],
                arrowstyle="-|>",
                mutation_scale=8,
                shrinkA=0,
                shrinkB=0,
                color=edge,
                linewidth=width,
            )
        else:
            parts = np.split(own, np.flatnonzero(np.diff(rings[start:stop])) + 1)
            if look.closed:
                parts = [np.vstack([part, part[:1]]) for part in parts]
            codes = np.full(sum(map(len, parts)), Path.LINETO)
            ends = np.cumsum([len(part) for part in parts])
            codes[[0, *ends[:-1]]] = Path.MOVETO
            if look.closed:
                codes[ends - 1] = Path.CLOSEPOLY
            patch = PathPatch(
                Path(np.vstack(parts), codes),
                facecolor=to_rgba(look.color, look.fill),
                fill=bool(look.fill),
                edgecolor=edge,
                linewidth=width,
                linestyle=look.linetype,
                joinstyle="round",
                rasterized=len(parts) > _MANY_LINES,
            )
        raised = 1.5 if dense and look.role in _OVER_DENSE_POINTS else 0.4
        patch.set_zorder(zorder + (0 if look.role in BEHIND_AXES else raised))
        patch.set_label(look.role)
        ax.add_artist(patch)


def _draw_bins(ax: Axes, bins: Bins, colors: list[str], zorder: float) -> None:
    """Each bin takes the mean colour of its samples, and is the more opaque the fuller."""
    total = bins.counts.sum(axis=0)
    rgb = np.array([to_rgb(color) for color in colors[: len(bins.counts)]])
    mixed = np.tensordot(bins.counts, rgb, (0, 0)) / np.maximum(total, 1)[..., None]
    depth = np.sqrt(np.log1p(total) / np.log1p(max(total.max(), 1))) ** 3
    image = np.dstack([mixed, np.where(total > 0, 0.2 + 0.8 * depth, 0)]).clip(0, 1)
    ax.imshow(
        image.transpose(1, 0, 2),
        origin="lower",
        extent=tuple(bins.bounds.ravel()),
        aspect="auto",
        interpolation="none",
        zorder=zorder,
    )
