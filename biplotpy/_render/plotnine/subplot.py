"""Draws a biplot's plotnine layers in a matplotlib Axes of the user's own figure."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import plotnine as p9
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ..._canvas import Entry, Glyph, palette
from ..._errors import BiplotError, warn
from ..._scene.scene import Scene
from ..._threads import drawing_lock
from ..text.captions import full_caption
from ..text.colors import on_ground, solid
from ..text.metrics import literal
from .figure import figure
from .panel import PanelLocator

_LEGEND_SIZE = 0.75  # of the figure's font size
_OTHER_SIDES = {
    "right": ("center left", (1, 0.5)),
    "left": ("center right", (-0.15, 0.5)),
    "top": ("lower center", (0.5, 1)),
}
_WARNING_KINDS = "caution", "omission"
_FRAME_GAP = 0.04  # If x has no title, this many inches keep the legend off the frame.
_UNDER_LEGEND = 4.9  # matplotlib gives a legend the zorder 5, and it must cover the biplot.
_MOST_FOR_LEGEND = 0.4  # of the height of the Axes' place


class SubplotLocator(PanelLocator):
    """Keeps the panel and its legend within the place that the figure gives to the Axes."""

    def __init__(self, ax: Any):
        super().__init__()
        earlier = ax.get_axes_locator()
        self.outer: Any = earlier.outer if isinstance(earlier, SubplotLocator) else earlier
        self.get_subplotspec = ax.get_subplotspec  # tight_layout asks a locator for this.
        self.corner: Any = None  # This is the place that the legend was last given here.
        self.label_depth = 0.0  # The numbers and the title of x take this many inches.

    def room(self, ax: Any, renderer: Any) -> Bbox:
        room = super().room(ax, renderer) if self.outer is None else self.outer(ax, renderer)
        legend, pixels = ax.get_legend(), ax.figure.bbox.size
        if legend is None or legend._loc is not self.corner or not legend.get_visible():
            return room  # The user has moved the legend, or removed it.
        size = legend.get_window_extent(renderer).size / pixels
        room = Bbox([room.p0 + [0, min(size[1], _MOST_FOR_LEGEND * room.height)], room.p1])
        depth = max(self.label_depth, _FRAME_GAP) * ax.figure.dpi / pixels[1]
        legend.set_loc((0.5 - size[0] / room.width / 2, -(depth + size[1]) / room.height))
        self.corner = legend._loc
        return room

    def add_legend(self, ax: Any, keys: list[Line2D], title: str, position: str) -> None:
        """Put the legend under the title of x, since a biplot needs its width for the names."""
        for key in keys:  # With these empty lines, ax.legend() can make the legend again elsewhere.
            ax.add_line(key).set_in_layout(False)
        size = max(_LEGEND_SIZE * rcParams["font.size"], 6)
        look: dict[str, Any] = {"title": literal(title), "fontsize": size, "title_fontsize": size}
        look |= {"edgecolor": "none", "handlelength": 1.2, "handletextpad": 0.4, "columnspacing": 1}
        if position in _OTHER_SIDES:
            loc, anchor = _OTHER_SIDES[position]
            ncols = len(keys) if position == "top" else 1
            ax.legend(handles=keys, loc=loc, bbox_to_anchor=anchor, ncols=ncols, **look)
            return
        for n_rows in range(1, len(keys) + 1):
            legend = ax.legend(handles=keys, loc=(0, 0), ncols=ceil(len(keys) / n_rows), **look)
            if legend.get_window_extent().width <= ax.bbox.width:
                break
        self.corner = legend._loc
        self.label_depth = (ax.bbox.y0 - (ax.xaxis.get_tightbbox() or ax.bbox).y0) / ax.figure.dpi

    @property
    def is_cleared(self) -> bool:
        return self.panels[0].lines not in self.panels[0].ax.get_children()

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        return self.room(ax, renderer) if self.is_cleared else super().__call__(ax, renderer)


def _check(ax: Any, scene: Scene) -> None:
    if not isinstance(ax, Axes) or ax.name != "rectilinear":
        raise BiplotError("ax must be one ordinary matplotlib Axes, such as axes[0, 1].")
    if scene.panels:
        raise BiplotError(
            f"This biplot has {len(scene.panels)} facets, and an Axes holds one panel. Name one "
            "variable in category_regions() or stars(), or leave out ax."
        )
    if any(
        len(shared.get_siblings(ax)) > 1
        for shared in (ax.get_shared_x_axes(), ax.get_shared_y_axes())
    ):
        raise BiplotError(
            "A biplot sets its own limits, which would change the Axes that share them. Make the "
            "subplots without sharex and sharey."
        )
    if isinstance(locator := ax.get_axes_locator(), SubplotLocator) and not locator.is_cleared:
        raise BiplotError("This Axes has a biplot already. Use another, or call ax.clear() first.")


@drawing_lock()
def draw_in(ax: Any, scene: Scene) -> Axes:
    _check(ax, scene)
    ground = solid(ax.get_facecolor(), solid(ax.figure.get_facecolor(), "#ffffff"))
    plot: Any = figure(scene) + p9.theme(panel_background=p9.element_rect(fill=ground))
    plot._build()
    layers, layout = plot._build_objs.layers, plot._build_objs.layout
    layout.axs, limits = [ax], layout.panel_params[0]
    ax.set(xscale="linear", yscale="linear", aspect="auto", xticks=[], yticks=[])
    ax.set_axes_locator(locator := SubplotLocator(ax))
    for layer in layers:  # plotnine raises each layer by one, and all must stay under the legend.
        layer.geom.params["zorder"] -= max(len(layers) - 3, 0)
    layers.draw(layout, plot.coordinates)
    ax.set(xlim=limits.x.range, ylim=limits.y.range)
    ax.set(xlabel=plot.labels.x, ylabel=plot.labels.y)
    ax.grid(False)
    if scene.title:
        ax.set_title(literal(scene.title))
    [panel] = locator.panels
    panel.texts.set_zorder(_UNDER_LEGEND)
    # What the layout leaves out depends on this size, so caption() cannot tell the user.
    of_layout = [note for note in panel.layout_notes() if note.kind in _WARNING_KINDS]
    notes = [note for note in scene.notes if note.kind in _WARNING_KINDS] + of_layout
    if scene.legend_position != "none" and (keys := list(_keys(scene, ground))):
        title = scene.group_title if scene.group_entries else ""
        locator.add_legend(ax, keys, title, scene.legend_position)
    for patch in panel.unmanaged_artists:  # ax.legend() would list any label without this mark.
        patch.set_label(f"_{patch.get_label()}")
    if cautions := full_caption(notes):
        size = " That is at the present size of the Axes." if of_layout else ""
        warn(f"A subplot has no caption, so tell this to your readers. {cautions}{size}")
    return ax


def _keys(scene: Scene, ground: str) -> Iterator[Line2D]:
    entries = [(entry, scene.group_colors[code]) for code, entry in scene.group_entries.items()]
    others = [
        Entry(name, (Glyph("point", shape=shape),))
        for name, shape in zip(scene.shape_names, scene.shape_markers)
    ]
    others += scene.other_entries
    if (ramp := scene.ramp) is not None:
        values, texts = ramp.ticks()
        for text, color in zip(texts, ramp.colors_of(values)):
            others.append(Entry(f"{ramp.title} {text}", (Glyph("point", color),)))
    if (sizes := scene.size_key) is not None:
        values, texts = sizes.ticks()
        for text, size in zip(texts, sizes.sizes_of(values)):
            others.append(Entry(f"{sizes.title} {text}", (Glyph("point", size=size),)))
    for entry, usual in entries + [(entry, palette.INK) for entry in others]:
        key = Line2D([], [], linestyle="none", label=literal(entry.text), markeredgewidth=0.7)
        for glyph in sorted(entry.glyphs, key=lambda glyph: glyph.kind == "point"):
            color = on_ground(glyph.color or usual, ground)
            if glyph.kind == "line":
                key.set(color=color, linestyle=glyph.linetype, linewidth=1.1)
            elif glyph.kind == "area":
                key.set(marker="s", markersize=8, mfc=to_rgba(color, 0.3), mec="none")
            else:
                face = "none" if glyph.is_hollow else to_rgba(color, glyph.fill)
                size = 2 * float(palette.radius(glyph.size))
                key.set(marker=str(glyph.shape), markersize=size, mfc=face, mec=color)
        yield key
