"""Draws a panel's shapes, axes and texts with matplotlib, once the panel's size is known."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Normal, Stroke
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Affine2D, Bbox

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.parts import Note, in_panel
from ..._canvas.perpendiculars import perpendicular_frames
from ..._canvas.ticks import multiples, round_steps, round_values, tick_texts
from ..._errors import counted, listed, warn
from ..._scene.scene import Scene
from ..bin_colors import bin_image
from ..layout.axes.arrangement import arc_shapes, arrange
from ..layout.axes.placed import Arrangement
from ..layout.content import Content
from ..layout.panel_layout import CROWD, Layout, lay_out
from ..layout.window import PanelSpace, Window
from ..text.colors import solid
from ..text.metrics import TextMetrics
from . import artists

POINTS_LABEL = "_points"  # labels the collections of the biplot's own marks
_BASE_FONT_SIZE = 10
# In a panel whose side is shorter than these, in points, texts and marks shrink with it.
_FULL_TEXT_SIDE, _FULL_MARK_SIDE = 280, 300
_FRAME_TICK_SPACING = 60  # points between the numbers along the frame


class _ArtistGroup(Artist):
    """Artists that are created again whenever the panel's size changes."""

    def __init__(self, ax: Axes, zorder: float, refresh: Callable[[], None]):
        super().__init__()
        self.members: list[Artist] = []
        self._refresh = refresh
        self.set_zorder(zorder)
        self.set_in_layout(False)
        ax.add_artist(self)

    def fill(self, members: Iterable[Artist]) -> None:
        self.members = list(members)
        for member in self.members:
            member.set_figure(self.figure)  # type: ignore[arg-type]

    def get_children(self) -> list[Artist]:
        return self.members

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        self._refresh()
        for member in self.members:
            member.draw(renderer)


@dataclass
class Facets:
    """What the panels of a plot have in common, such as the last arrangement of its axes."""

    colors: list[str]  # of the groups
    zorder: float
    numbered: list[bool]  # whether the panel puts numbers along its x, and its y
    last: dict[tuple[float, ...], Arrangement] = field(default_factory=dict)  # by size and limits


class PanelLocator:
    """Places an Axes for the panel that is visible. An animation has one panel a frame.

    Matplotlib asks a locator for the Axes' place just before it draws, when the size
    is final. That is when the limits are set, so that the axes and their names fit
    inside the frame at equal scales, in any theme or composition.
    """

    def __init__(self) -> None:
        self.panels: list[Panel] = []
        self._requested_limits: Array | None = None  # the limits that must be shown
        self._applied_limits: Array | None = None  # the wider ones that were last set here
        self._is_moved = False  # whether the user has zoomed by hand, or with set_xlim

    def room(self, ax: Any, renderer: Any) -> Bbox:
        """The part of the figure that the panel may fill."""
        return ax.get_position(original=True)

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        limits = np.array([ax.get_xlim(), ax.get_ylim()])
        if self._requested_limits is None or not np.array_equal(limits, self._applied_limits):  # type: ignore[arg-type]
            self._requested_limits, self._is_moved = limits, self._requested_limits is not None
        for panel in self.panels if len(self.panels) > 1 else ():
            for artist in panel.unmanaged_artists:
                artist.set_visible(panel.lines.get_visible())
        visible = next(
            (panel for panel in self.panels if panel.lines.get_visible()), self.panels[0]
        )
        room, figure_size = self.room(ax, renderer), ax.figure.bbox.size * 72 / ax.figure.dpi
        size = np.maximum(room.size * figure_size, 20).round(2)
        window = visible.arrange(size, self._requested_limits, self._is_moved)
        if not np.array_equal(limits, window.limits):
            ax.set_xlim(*window.limits[0])
            ax.set_ylim(*window.limits[1])
        self._applied_limits = window.limits
        corner = room.p0 + window.corner / figure_size
        return Bbox([corner, corner + window.size / figure_size])


class Panel:
    """Draws a scene on an Axes."""

    # These are known once ``arrange`` has been called.
    _space: PanelSpace
    _arrangement: Arrangement

    def __init__(self, ax: Axes, scene: Scene, number: int, shared: Facets):
        self.ax, self.scene, self.shared = ax, scene, shared
        colors, zorder = shared.colors, shared.zorder
        self.marks, self.shapes, self.labels = (
            in_panel(frame, number, colors) for frame in (scene.marks, scene.shapes, scene.labels)
        )
        self.text_scale = rcParams["font.size"] / _BASE_FONT_SIZE
        self._metrics = TextMetrics(FontProperties(family=rcParams["font.family"]))
        self._layout: Layout | None = None
        self._key: tuple[float, ...] = ()
        self._mark_scale = 1.0
        self._filled = self._warned = self._has_shapes = False
        # An animation does not show and hide these artists by itself.
        self.unmanaged_artists: list[Artist] = []
        if (bins := scene.bins) is not None:
            image = ax.imshow(
                bin_image(bins, colors, scene.ramp),
                origin="lower",
                extent=tuple(bins.bounds.ravel()),
                aspect="auto",
                interpolation="none",
                zorder=zorder + 0.3,
            )
            self.unmanaged_artists.append(image)
        # Under thousands of samples a line would be lost, and over them it hides none.
        self.lines = _ArtistGroup(ax, zorder + (1.4 if scene.is_dense else 0.2), self._fill)
        self.over = _ArtistGroup(
            ax, zorder + (1.5 if len(scene.marks) > CROWD or scene.bins else 0.45), self._fill
        )
        self.texts = _ArtistGroup(ax, 500, self._fill)
        locator = ax.get_axes_locator()
        self.locator = locator if isinstance(locator, PanelLocator) else PanelLocator()
        self.locator.panels.append(self)
        ax.set_axes_locator(self.locator)

    def arrange(self, size: Array, limits: Array, is_moved: bool) -> Window:
        """Lay out the axes for a size in points, and give the part of the plane to show."""
        key = (*size, *limits.ravel())
        if key != self._key:
            zoomed = is_moved or self.scene.zoomed or any(self.scene.fixed)
            self._space = self._panel_space(size, limits, zoomed)
            if key not in self.shared.last:
                self.shared.last = {key: arrange(self._space, self.scene)}
            self._arrangement = self.shared.last[key]
            self._key, self._layout, self._filled = key, None, False
            if self is self.locator.panels[0]:  # It resizes the marks of every frame.
                self._resize_marks(self._space.mark_scale)
            self._set_frame_ticks(self._arrangement.window)
        self._align_tick_labels()
        if not self._has_shapes:
            self._draw_shapes()
        return self._arrangement.window

    def _panel_space(self, size: Array, limits: Array, zoomed: bool) -> PanelSpace:
        scene, side = self.scene, np.sqrt(size.prod())
        text_scale = self.text_scale * float(np.clip(side / _FULL_TEXT_SIDE, 0.8, 1))
        min_mark_scale = 1 if scene.has_user_sizes else 0.68
        mark_scale = float(np.clip(side / _FULL_MARK_SIDE, min_mark_scale, 1))
        is_fan = scene.cloud is not None and scene.cloud.layout == "auto"
        view = size, limits, scene.rank > 1, scene.fixed, zoomed
        return PanelSpace(*view, text_scale, mark_scale, self._metrics, is_fan)

    def _resize_marks(self, scale: float) -> None:
        """Scale the markers, which at their usual size would hide each other in a small panel."""
        change, self._mark_scale = scale / self._mark_scale, scale
        for points in self.ax.collections if change != 1 else ():
            if isinstance(points, PathCollection) and points.get_label() == POINTS_LABEL:
                points.set_sizes(points.get_sizes() * change**2)
                points.set_linewidth(np.multiply(points.get_linewidth(), change).tolist())

    @property
    def longest_number(self) -> int:
        """The most characters in a number on the left of the frame."""
        return max((len(text.get_text()) for text in self.ax.get_yticklabels()), default=0)

    def _set_frame_ticks(self, window: Window) -> None:
        for dim, axis in enumerate((self.ax.xaxis, self.ax.yaxis)):
            if self.shared.numbered[dim]:
                # Both sides take one step, as they have one scale.
                step = next(round_steps(1.5 * _FRAME_TICK_SPACING / window.scale))
                low, high = window.limits[dim]
                if len(values := multiples(low, high, step)) < 3:
                    values = round_values(low, high, 3)
                axis.set_major_locator(FixedLocator(values.tolist()))
                axis.set_major_formatter(FixedFormatter(tick_texts(values)))

    def _align_tick_labels(self) -> None:
        """Reset the alignment, which plotnine computed for the tick labels that were replaced."""
        anchors = {"y": 0, "va": "top"}, {"x": 0, "ha": "right"}
        for dim, axis in enumerate((self.ax.xaxis, self.ax.yaxis)):
            if self.shared.numbered[dim]:
                for tick in axis.get_major_ticks():
                    tick.label1.set(**anchors[dim])

    def layout_notes(self) -> list[Note]:
        """Lay the panel out at its present size, and tell what the caption must add."""
        self.locator(self.ax, None)
        return self._current_layout().notes

    def _ground(self) -> str:
        """The colour behind the panel, which is known only once the theme is applied."""
        paper = solid(self.ax.figure.get_facecolor(), "#ffffff")  # type: ignore[union-attr]
        return solid(self.ax.get_facecolor(), paper) if self.ax.patch.get_visible() else paper

    def _draw_shapes(self) -> None:
        self._has_shapes = True
        for patch, look in artists.patches(self.shapes, self._ground()):
            z_offset = 1.5 if look.arrow else 0.4
            if self.scene.is_dense and look.raised:
                z_offset = 1.5
                if patch.get_fill() and not look.arrow:  # The fill stays beneath the samples.
                    fill = copy(patch)
                    fill.set(edgecolor="none", zorder=self.shared.zorder + 0.1, in_layout=False)
                    self.unmanaged_artists.append(self.ax.add_artist(fill))
                    patch.set_facecolor("none")
                # On a mass of its own colour, a line needs a fine light edge to be seen.
                halo = Stroke(linewidth=patch.get_linewidth() + 1.2, foreground=self._ground())
                patch.set_path_effects([halo, Normal()])
            patch.set_zorder(self.shared.zorder + (0 if look.behind else z_offset))
            patch.set_in_layout(False)
            self.unmanaged_artists.append(self.ax.add_artist(patch))

    def _current_layout(self) -> Layout:
        if self._layout is None:
            content = Content(self.scene, self.marks, self.shapes, self.labels, self._ground())
            self._layout = lay_out(content, self._arrangement, self._space)
        return self._layout

    def _fill(self) -> None:
        """Make the artists of the layout, once for each size."""
        if self._filled or not self._key:
            return
        self._filled = True
        layout, window = self._current_layout(), self._arrangement.window
        ground, metrics = self._ground(), self._metrics
        from_points = Affine2D().scale(*(1 / window.size)) + self.ax.transAxes
        has_arcs = any(axis.margin is not None for axis in self.scene.axes)
        arcs = self._patches(arc_shapes(self._arrangement), ground) if has_arcs else []
        self.lines.fill([*arcs, *artists.axis_lines(layout, from_points, ground)])
        over = artists.over_samples(layout, from_points, ground)
        self.over.fill([*over, *self._perpendiculars(self._arrangement, ground)])
        leaders = artists.lines(
            layout.leaders, from_points, "leaders", colors=palette.GREY, linewidths=0.45
        )
        texts = [artists.text(text, metrics, from_points, ground) for text in layout.texts]
        self.texts.fill([leaders, *texts])
        if layout.unplaced and not self._warned:
            self._warned = True
            warn(
                f"No room for {counted(len(layout.unplaced), 'label')}: "
                f"{listed(layout.unplaced, 4)}. Enlarge the figure, or label fewer points."
            )

    def _patches(self, shapes: Any, ground: str) -> list[Artist]:
        """The artists of shapes that follow the layout, and so are not among the plot's layers."""
        patches: list[Artist] = [patch for patch, _ in artists.patches(shapes, ground)]
        for patch in patches:
            patch.set_transform(self.ax.transData)
            patch.set_clip_path(self.ax.patch)
        return patches

    def _perpendiculars(self, arrangement: Arrangement, ground: str) -> list[Artist]:
        if self.scene.perpendiculars is None:
            return []
        paths = [placed.axis.path for placed in arrangement.axes]
        frames = perpendicular_frames(paths, self.scene.perpendiculars, arrangement.window.limits)
        shapes, feet = (in_panel(frame, -1, self.shared.colors) for frame in frames)
        patches = self._patches(shapes, ground)
        return [*patches, artists.dots(feet, self.ax.transData, "foot")] if len(feet) else patches
