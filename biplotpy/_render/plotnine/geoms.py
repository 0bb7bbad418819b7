"""The plotnine layers of a biplot, and their keys in the legends."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import is_color_like, to_hex, to_rgba, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Rectangle
from plotnine import geom_point
from plotnine.geoms.geom import geom

from ..._canvas import Glyph, palette
from ..._canvas.parts import MARKS
from ..._errors import BiplotError
from ..._scene.scene import Scene
from ..text.colors import on_ground
from .artists import marker_collection
from .panel import POINTS_LABEL, Facets, Panel

OTHER_KEY_WIDTH = 1.4  # in keys: an entry that is not a group may have to show dashes
_FAINT_FACE_EDGE = 1.1  # in points: the edge of a mark whose face is translucent
_PARAMS = {"stat": "identity", "position": "identity", "na_rm": False}
_UNDER, _OVER = -0.1, 0.8  # the z-order of other marks, against that of the samples
# These aesthetics have no scale. They pass each mark's columns to geom_biplot_point.
MARK_AESTHETICS = {
    f"mark_{column}": column
    for column in "color shape size opacity fill value under edge hollow".split()
}


class BiplotGeom:
    """The base of the biplot's geoms. The plot sets these colours just before it is drawn."""

    ground = legend_ground = "#ffffff"
    recolored_scene: Scene | None = None  # the scene in the colours of the plot's fill scale


class geom_biplot_scene(geom, BiplotGeom):
    """Everything but the points. Its rows only fetch each group's colour from the scale."""

    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {"color": palette.INK, "code": 0}
    DEFAULT_PARAMS = _PARAMS | {"scene": None}
    key_levels: Sequence[Any] = ()  # the level of each key of the colour legend

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        return data

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        scales = (layout.panel_scales_x[0], layout.panel_scales_y[0])
        probe = np.array([0.5, 3.0])
        is_transformed = any(not np.array_equal(scale.transform(probe), probe) for scale in scales)
        if is_transformed or not coord.is_linear or type(coord).__name__ == "coord_flip":
            raise BiplotError(
                "The axes of a biplot cannot be drawn on a transformed or flipped x or y scale. "
                "To mirror or turn the biplot, call reflect() or rotate() before plot()."
            )
        scene = self.recolored_scene or self.params["scene"]
        colors = list(scene.group_colors)
        for code, color in zip(data["code"], data["color"]):
            colors[code] = to_hex(_or_grey(color))
        # Limits that the user has set, in the chain or in plotnine, are kept exactly.
        is_ours = type(coord).__name__ == "coord_biplot"
        x, y = (
            chosen or scale.limits is not None or not (is_ours or limits is None)
            for chosen, scale, limits in zip(scene.fixed, scales, (coord.limits.x, coord.limits.y))
        )
        self.panels = []
        numbered = [getattr(scale, "follows_panel", False) for scale in scales]
        shared = Facets(colors, self.params["zorder"], numbered)
        for ax, (_, facet) in zip(layout.axs, layout.layout.iterrows()):
            shown = replace(scene, fixed=(x, y), is_facet=len(layout.axs) > 1)
            if facet.get("group") in scene.group_names:  # else none, or a margin
                shown = shown.of_group(scene.group_names.index(facet["group"]))
            name = facet.get("variable")
            number = scene.panels.index(name) if name in scene.panels else -1
            self.panels.append(Panel(ax, shown, number, shared))

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        scene = lyr.geom.params["scene"]
        by_name = {entry.text: entry for entry in scene.group_entries.values()}
        entry = by_name.get(dict(enumerate(lyr.geom.key_levels)).get(data.name))
        glyphs = entry.glyphs if entry else ()
        return _draw_glyphs(glyphs, _or_grey(data["color"]), da, lyr.geom.legend_ground)

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        entries = lyr.geom.params["scene"].group_entries.values()
        glyphs = max((len(entry.glyphs) for entry in entries), default=1)
        return min_size[0] * glyphs, min_size[1]


class _LegendGeom(geom, BiplotGeom):
    """A layer that only adds a legend, and draws nothing in the panel."""

    DEFAULT_PARAMS = _PARAMS

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        return


class geom_biplot_key(_LegendGeom):
    """Legend entries that are not groups."""

    DEFAULT_AES = {"stroke": 0}
    DEFAULT_PARAMS = _PARAMS | {"scene": None}

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        entry = lyr.geom.params["scene"].other_entries[int(data["stroke"])]
        ground = lyr.geom.legend_ground
        return _draw_glyphs(entry.glyphs, on_ground(palette.INK, ground), da, ground)

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        return OTHER_KEY_WIDTH * min_size[0], min_size[1]


class geom_biplot_bar(_LegendGeom):
    """Trains the scale of the colour bar."""

    DEFAULT_AES = {"fill": None}

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        return _draw_glyphs([Glyph("point")], _or_grey(data["fill"]), da, lyr.geom.legend_ground)


class geom_biplot_sizes(_LegendGeom):
    """The key of the samples' sizes."""

    DEFAULT_AES = {"size": 1.0}

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        color = on_ground(palette.AXIS_TEXT, lyr.geom.legend_ground)
        width = 2 * float(palette.radius(data["size"]))
        x, y = da.width / 2, da.height / 2
        da.add_artist(Line2D([x], [y], marker="o", markersize=width, color=color, mew=0))
        return da

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        width = 2 * float(palette.radius(data["size"])) + 1
        return max(min_size[0], width), max(min_size[1], width)


class geom_biplot_point(geom_point, BiplotGeom):
    """Points whose own style, which needs no scale, overrides their group's."""

    DEFAULT_AES = geom_point.DEFAULT_AES | {
        "color": palette.INK,
        "size": palette.SAMPLE_SIZE,
        "stroke": 0.3,
        **{aesthetic: MARKS[column] for aesthetic, column in MARK_AESTHETICS.items()},
        "is_sample": True,
    }
    z_offset = 0  # added to the z-order

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        # Only limits on a position scale make missing values, and a full search is slow.
        return data[data["x"].notna() & data["y"].notna()]

    def draw_panel(self, data: pd.DataFrame, panel_params: Any, coord: Any, ax: Any) -> None:
        def mark_or_group(column: str, other: Any) -> Any:
            return np.where(data[column] == "", other, data[column])

        colors = mark_or_group("mark_color", data["color"])
        shapes = mark_or_group("mark_shape", data["shape"])
        if self.recolored_scene is not None and (ramp := self.recolored_scene.ramp) is not None:
            values = data["mark_value"]
            colors = np.where(values.notna(), ramp.colors_of(values), colors)
        faces = _rgba(colors, data["mark_opacity"], self.ground)
        edges = _rgba(mark_or_group("mark_edge", colors), data["mark_opacity"], self.ground)
        hollow = data["mark_hollow"].to_numpy()
        faces[:, 3] *= np.where(hollow, 0, data["mark_fill"])
        edges[hollow, 3] **= 0.5  # A ring has less ink than a disc, and must not fade away.
        widths = np.select(
            [hollow, data["mark_edge"] == "", data["mark_fill"] < 1],
            [np.minimum(0.3 * data["mark_size"], 0.9), 0, _FAINT_FACE_EDGE],
            0.7,
        )
        places, sizes = data[["x", "y"]].to_numpy(), data["mark_size"].to_numpy()
        z_offsets = np.select([data["is_sample"], data["mark_under"]], [0, _UNDER], _OVER)
        # A translucent mark, such as a mean, has its face under the samples and its edge over.
        is_split = (z_offsets == _OVER) & (data["mark_fill"] < 1).to_numpy()
        for z_offset in (0, _OVER, _UNDER):
            layer = (z_offsets == z_offset) | (is_split & (z_offset == _UNDER))
            shown = np.where((is_split & (z_offset == _OVER))[:, None], 0, faces)
            for shape in pd.unique(shapes[layer]):
                rows = layer & (shapes == shape)
                weight = palette.SHAPE_WEIGHTS.get(shape, 1) * palette.SIZE_TO_POINTS
                outline: dict[str, Any] = {"edgecolors": edges[rows], "linewidths": widths[rows]}
                marker = MarkerStyle(shape)
                if not marker.is_filled():  # A cross has only lines, which take its colour.
                    strokes = np.where(hollow[:, None], edges, shown)[rows]
                    outline = {"edgecolors": strokes, "linewidths": 0.9}
                points = marker_collection(
                    [marker],
                    (sizes[rows] + 0.3) * weight,
                    places[rows],
                    ax.transData,
                    label=POINTS_LABEL,
                    facecolors=shown[rows],
                    zorder=self.params["zorder"] + self.z_offset + z_offset,
                    rasterized=self.params["raster"] and z_offset == 0,
                    **outline,
                )
                ax.add_collection(points, autolim=False)


def _draw_glyphs(glyphs: Sequence[Glyph], entry_color: Any, area: Any, ground: str) -> Any:
    """Draw an entry's symbols side by side."""
    width, middle = area.width / max(len(glyphs), 1), area.height / 2
    side = min(width, area.height)
    for position, glyph in enumerate(glyphs):
        color, left = on_ground(glyph.color, ground) or entry_color, position * width
        if glyph.kind == "area":
            corner = (left + 0.1 * width, middle - 0.35 * side)
            area.add_artist(
                Rectangle(corner, 0.8 * width, 0.7 * side, fc=to_rgba(color, 0.3), lw=0)
            )
        elif glyph.kind == "line":
            ends = [left + 0.05 * width, left + 0.95 * width]
            area.add_artist(Line2D(ends, [middle] * 2, color=color, lw=1.1, ls=glyph.linetype))
        else:
            # A white edge separates a mark from its neighbours, and in a key would only shrink it.
            edge = "" if glyph.edge == "#FFFFFF" else on_ground(glyph.edge, ground)
            diameter = min(
                (max(glyph.size, 2.6) + 0.3) * palette.SIZE_TO_POINTS, max(side - 3, side / 2)
            )
            marker = Line2D(
                [left + width / 2],
                [middle],
                marker=glyph.shape,
                linestyle="none",
                markersize=palette.SHAPE_WEIGHTS.get(glyph.shape, 1) * diameter,
                markerfacecolor="none"
                if glyph.is_hollow
                else to_rgba(color, to_rgba(color)[3] * glyph.fill),
                markeredgecolor=edge or color,
                markeredgewidth=_FAINT_FACE_EDGE if glyph.fill < 1 and glyph.edge else 0.7,
            )
            area.add_artist(marker)
    return area


def _or_grey(color: Any) -> str:
    """A scale's colour, or grey for a level that it has none for."""
    if isinstance(color, str):
        return color
    return to_hex(color, keep_alpha=True) if is_color_like(color) else palette.GREY


def _rgba(colors: Any, opacities: Any, ground: str) -> Any:
    if pd.api.types.infer_dtype(colors, skipna=False) != "string":
        colors = np.array([_or_grey(color) for color in colors])
    codes, distinct = pd.factorize(colors)
    rgba = to_rgba_array([on_ground(color, ground) for color in distinct])[codes]
    rgba[:, 3] *= np.asarray(opacities)
    return rgba
