"""The plotnine layers of a biplot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PathCollection
from matplotlib.colors import is_color_like, to_hex, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import IdentityTransform
from plotnine import geom_point
from plotnine.geoms.geom import geom

from ..._canvas import palette
from ..._canvas.parts import Glyph
from ..._errors import BiplotError
from ..._scene.scene import Scene
from ..text.colors import on_ground
from .legend_keys import FAINT_FACE_EDGE, OTHER_KEY_WIDTH, draw_glyphs
from .panel import POINTS, Panel, Shared

_PARAMS = {"stat": "identity", "position": "identity", "na_rm": False}
_UNDER, _OVER = -0.1, 0.8  # the z-order of other marks, against that of the samples


class _OnGround:
    """The colours behind a layer and its keys, which the plot sets from its last theme."""

    ground = legend_ground = "#ffffff"
    shaded: Scene | None = None  # the scene in the colours of the plot's fill scale


class geom_biplot_scene(geom, _OnGround):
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
        bent = any(not np.array_equal(scale.transform(probe), probe) for scale in scales)
        if bent or not coord.is_linear or type(coord).__name__ == "coord_flip":
            raise BiplotError(
                "A biplot's axes cannot follow a transformed or flipped scale. Use "
                "reflect() or rotate() in the chain."
            )
        scene = self.shaded or self.params["scene"]
        colors = list(scene.group_colors)
        for code, color in zip(data["code"], data["color"]):
            colors[code] = to_hex(_known(color))
        # Limits that the user has set, in the chain or in plotnine, are kept exactly.
        is_ours = type(coord).__name__ == "coord_biplot"
        x, y = (
            chosen or scale.limits is not None or not (is_ours or limits is None)
            for chosen, scale, limits in zip(scene.fixed, scales, (coord.limits.x, coord.limits.y))
        )
        self.panels = []
        shared = Shared(numbered=[getattr(scale, "follows_panel", False) for scale in scales])
        for ax, (_, facet) in zip(layout.axs, layout.layout.iterrows()):
            shown = replace(scene, fixed=(x, y), is_facet=len(layout.axs) > 1)
            if facet.get("group") in scene.group_names:  # else none, or a margin
                shown = shown.of_group(scene.group_names.index(facet["group"]))
            name = facet.get("variable")
            number = scene.panels.index(name) if name in scene.panels else -1
            self.panels.append(Panel(ax, shown, number, colors, self.params["zorder"], shared))

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        scene = lyr.geom.params["scene"]
        by_name = {entry.text: entry for entry in scene.group_entries.values()}
        entry = by_name.get(dict(enumerate(lyr.geom.key_levels)).get(data.name))
        glyphs = entry.glyphs if entry else ()
        return draw_glyphs(glyphs, _known(data["color"]), da, lyr.geom.legend_ground)

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        entries = lyr.geom.params["scene"].group_entries.values()
        glyphs = max((len(entry.glyphs) for entry in entries), default=1)
        return min_size[0] * glyphs, min_size[1]


class geom_biplot_key(geom, _OnGround):
    """Legend entries that are not groups. It draws nothing in the panel."""

    DEFAULT_AES = {"stroke": 0}
    DEFAULT_PARAMS = _PARAMS | {"scene": None}

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        return

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        entry = lyr.geom.params["scene"].other_entries[int(data["stroke"])]
        ground = lyr.geom.legend_ground
        return draw_glyphs(entry.glyphs, on_ground(palette.INK, ground), da, ground)

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        return OTHER_KEY_WIDTH * min_size[0], min_size[1]


class geom_biplot_bar(geom, _OnGround):
    """It trains the scale of the colour bar, and draws nothing."""

    DEFAULT_AES = {"fill": None}
    DEFAULT_PARAMS = _PARAMS

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        return

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        return draw_glyphs([Glyph("point")], _known(data["fill"]), da, lyr.geom.legend_ground)


class geom_biplot_sizes(geom, _OnGround):
    """The key of the samples' sizes. It draws nothing in the panel."""

    DEFAULT_AES = {"size": 1.0}
    DEFAULT_PARAMS = _PARAMS

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        return

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        color = on_ground(palette.AXIS_TEXT, lyr.geom.legend_ground)
        width = 2 * float(palette.radius(data["size"]))
        da.add_artist(
            Line2D(
                [da.width / 2], [da.height / 2], marker="o", markersize=width, color=color, mew=0
            )
        )
        return da

    @staticmethod
    def legend_key_size(data: pd.Series, min_size: Any, lyr: Any) -> Any:
        width = 2 * float(palette.radius(data["size"])) + 1
        return max(min_size[0], width), max(min_size[1], width)


class geom_biplot_point(geom_point, _OnGround):
    """Points whose own style, which needs no scale, overrides their group's."""

    DEFAULT_AES = geom_point.DEFAULT_AES | {
        "color": palette.INK,
        "size": palette.SAMPLE_SIZE,
        "stroke": 0.3,
        "own_color": "",
        "own_shape": "",
        "own_size": 1.0,
        "own_alpha": 1.0,
        "own_fill": 1.0,
        "own_value": np.nan,
        "under": False,
        "edge": "",
        "hollow": False,
        "is_sample": True,
    }
    lift = 0  # added to the z-order

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        # Only limits on a position scale make gaps, and a full search is slow.
        return data[data["x"].notna() & data["y"].notna()]

    def draw_panel(self, data: pd.DataFrame, panel_params: Any, coord: Any, ax: Any) -> None:
        def either(own: str, other: Any) -> Any:
            return np.where(data[own] == "", other, data[own])

        colors, shapes = (either("own_color", data["color"]), either("own_shape", data["shape"]))
        if self.shaded is not None and (ramp := self.shaded.ramp) is not None:
            colors = np.where(data["own_value"].notna(), ramp.colors_of(data["own_value"]), colors)
        faces, edges = (
            _rgba(own, data["own_alpha"], self.ground) for own in (colors, either("edge", colors))
        )
        hollow = data["hollow"].to_numpy()
        faces[:, 3] *= np.where(hollow, 0, data["own_fill"])
        edges[hollow, 3] **= 0.5  # A ring has less ink than a disc, and must not fade away.
        widths = np.select(
            [hollow, data["edge"] == "", data["own_fill"] < 1],
            [np.minimum(0.3 * data["own_size"], 0.9), 0, FAINT_FACE_EDGE],
            0.7,
        )
        x, y, sizes = data[["x", "y", "own_size"]].to_numpy().T
        lifts = np.select([data["is_sample"], data["under"]], [0, _UNDER], _OVER)
        # A see-through mark, such as a mean, has its face under the samples and its edge over.
        is_split = (lifts == _OVER) & (data["own_fill"] < 1).to_numpy()
        for lift in (0, _OVER, _UNDER):
            layer = (lifts == lift) | (is_split & (lift == _UNDER))
            shown = np.where((is_split & (lift == _OVER))[:, None], 0, faces)
            for shape in pd.unique(shapes[layer]):
                own = layer & (shapes == shape)
                weight = palette.SHAPE_WEIGHTS.get(shape, 1) * palette.SIZE_TO_POINTS
                outline: dict[str, Any] = {"edgecolors": edges[own], "linewidths": widths[own]}
                marker = MarkerStyle(shape)
                if not marker.is_filled():  # A cross has only lines, which take its colour.
                    outline = {
                        "edgecolors": np.where(hollow[:, None], edges, shown)[own],
                        "linewidths": 0.9,
                    }
                points = PathCollection(
                    [marker.get_path().transformed(marker.get_transform())],
                    ((sizes[own] + 0.3) * weight) ** 2,
                    offsets=np.column_stack([x[own], y[own]]),
                    offset_transform=ax.transData,
                    label=POINTS,
                    facecolors=shown[own],
                    zorder=self.params["zorder"] + self.lift + lift,
                    rasterized=self.params["raster"] and lift == 0,
                    **outline,
                )
                points.set_transform(IdentityTransform())
                ax.add_collection(points, autolim=False)


def _known(color: Any) -> str:
    """A scale's colour, or grey for a level that it has none for."""
    if isinstance(color, str):
        return color
    return to_hex(color, keep_alpha=True) if is_color_like(color) else palette.QUIET


def _rgba(colors: Any, opacities: Any, ground: str) -> Any:
    if pd.api.types.infer_dtype(colors, skipna=False) != "string":
        colors = np.array([_known(own) for own in colors])
    codes, distinct = pd.factorize(colors)
    rgba = to_rgba_array([on_ground(own, ground) for own in distinct])[codes]
    rgba[:, 3] *= np.asarray(opacities)
    return rgba
