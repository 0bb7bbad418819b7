"""A biplot's ggplot, which adapts to the scales, layers and facets that users add."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from ..._canvas import Entry
from ..._canvas.continuous_scales import STEPS
from ..._scene.scene import Scene
from ..text.colors import on_ground
from . import themes
from .autosized_plot import AutosizedPlot
from .geoms import BiplotGeom, geom_biplot_point, geom_biplot_scene


class BiplotPlot(AutosizedPlot):
    """Its first layer is the scene, and the points, if there are any, come next."""

    if not TYPE_CHECKING:  # A type checker would otherwise accept any name.

        def __getattr__(self, name: str) -> Any:
            raise AttributeError(
                f"A plot has no attribute {name!r}. plot() ends the chain and returns a plotnine "
                f"figure, so call biplot methods before it, as in bp.{name}(...).plot()."
            )

    @property
    def _scene(self) -> Scene:
        return self.layers[0].geom.params["scene"]

    def _layers_of(self, kind: Any) -> list[Any]:
        return [layer for layer in self.layers if isinstance(layer.geom, kind)]

    def _users_mappings(self, aesthetic: str) -> list[Any]:
        columns = []
        for layer in self.layers:
            if not isinstance(layer.geom, BiplotGeom) and aesthetic not in layer.geom.aes_params:
                mapping = {**(self.mapping if layer.inherit_aes else {}), **layer.mapping}
                if aesthetic in mapping:
                    columns.append(mapping[aesthetic])
        return columns

    def _prepare(self) -> None:
        scene = self._scene
        self._apply_shape_scale()
        if any("group" in getattr(self.facet, name, ()) for name in ("vars", "rows", "cols")):
            self._share_ungrouped_marks()
        is_ungrouped = len(scene.group_names) == 1 and not scene.group_entries
        if is_ungrouped and self._users_mappings("color"):
            self._release_color_scale()
        names = [*scene.group_names, *scene.shape_names]
        if self._users_mappings("label"):
            names += scene.marks.loc[scene.marks["role"] == "sample", "name"].tolist()
        self.literal_names = {name for name in names if name.count("$") > 1}
        super()._prepare()
        ground = themes.ground(self.theme, "panel_background")
        for scale in self.scales:
            if hasattr(scale, "group_colors"):
                colors = scale.group_colors.items()
                scale.group_colors = {name: on_ground(color, ground) for name, color in colors}
        for layer in self._layers_of(BiplotGeom):
            layer.geom.ground = ground
            layer.geom.legend_ground = themes.ground(self.theme, "legend_background")

    def _release_color_scale(self) -> None:
        """Without groups, the colour scale is left to the user's layers."""
        color = self._scene.group_colors[0]
        for layer in self._layers_of((geom_biplot_scene, geom_biplot_point)):
            layer.mapping.pop("color", None)
            layer.geom.aes_params["color"] = color
        self.default_scales = [
            scale for scale in self.default_scales if "color" not in scale.aesthetics
        ]
        self.labels.color = self.labels.color or None

    def _share_ungrouped_marks(self) -> None:
        """Marks of no group go to a layer without that column, which every facet shows."""
        for layer in self._layers_of(geom_biplot_point)[:1]:
            marks = layer._data
            is_shared = marks["code"] < 0
            if is_shared.any():
                shared = deepcopy(layer)
                shared._data = marks[is_shared].drop(columns="group")
                shared.geom.z_offset = -1  # level with the layer that it was part of
                layer._data = marks[~is_shared]
                self.layers.insert(self.layers.index(layer) + 1, shared)

    def _apply_shape_scale(self) -> None:
        """Let a shape scale that nothing else uses set the shapes of the groups."""
        scene, scale = self._scene, self.scales.get_scales("shape")
        mappings = self._users_mappings("shape")
        if scene.shape_names or any(str(column) != "group" for column in mappings):
            return
        if scale is not None:
            trained, names = deepcopy(scale), list(scene.group_names)
            trained.train(pd.Categorical(names, names))
            self._set_group_shapes(list(trained.map(pd.Categorical(names, names))))
            self._copy_legend_texts(scale)
        if scale is not None or (mappings and scene.group_entries):
            self.guides.shape = "none"  # the groups' legend shows their shapes

    def _set_group_shapes(self, shapes: list[Any]) -> None:
        """Change the samples, and whatever else has taken the shape of its group."""
        scene, entries = self._scene, dict(self._scene.group_entries)
        marks = scene.marks
        samples = marks[marks["role"] == "sample"]
        usual = samples.groupby("group")["shape"].agg(lambda shape: shape.mode().iloc[0]).to_dict()
        for code, entry in entries.items():
            points = [glyph.shape for glyph in entry.glyphs if glyph.kind == "point"]
            usual.setdefault(code, points[0] if points else "")
        changed = {
            (code, old_shape): shapes[code]
            for code, old_shape in usual.items()
            if code >= 0 and np.all(pd.notna(shapes[code]))
        }

        for code, entry in entries.items():
            glyphs = [
                replace(glyph, shape=changed.get((code, glyph.shape), glyph.shape))
                for glyph in entry.glyphs
            ]
            entries[code] = Entry(entry.text, tuple(glyphs))
        self.layers[0].geom.params["scene"] = replace(scene, group_entries=entries)
        for layer in self._layers_of(geom_biplot_point):
            frame = layer._data
            new_shapes = [changed.get(pair, pair[1]) for pair in zip(frame["code"], frame["shape"])]
            layer._data = frame.assign(shape=pd.Series(new_shapes, frame.index, dtype=object))

    def _copy_legend_texts(self, shape: Any) -> None:
        """Give the groups' legend the shape scale's title, breaks and labels, if it has none."""
        scales = (*self.scales, *self.default_scales)
        color = next(scale for scale in scales if "color" in scale.aesthetics)
        if self.labels.color == self._scene.group_title:
            color.name = color.name or shape.name or self.labels.shape
        if color.breaks is True and color.labels is True:
            color.breaks, color.labels = shape.breaks, shape.labels
        if self.guides.color is None:
            self.guides.color = self.guides.shape if self.guides.shape != "none" else None

    def _prepare_keys(self) -> None:
        """Tell the layers the colours of the bar, and which level each key stands for."""
        scene, built = self._scene, self._build_objs
        if (ramp := scene.ramp) is not None:
            fill = built.scales.get_scales("fill")
            values = fill.transform(np.linspace(ramp.low, ramp.high, STEPS))
            shades = [to_hex(color) for color in fill.map(np.asarray(values))]
            recolored = scene.with_ramp_colors(shades)
            for layer in built.layers:
                if isinstance(layer.geom, BiplotGeom):
                    layer.geom.recolored_scene = recolored
        scale = built.scales.get_scales("color")
        if scale is None or "color" not in built.layers[0].mapping:
            return
        breaks = scale.get_bounded_breaks()
        labels = scale.get_labels(breaks)
        undrawn = set(scene.group_names) - {entry.text for entry in scene.group_entries.values()}
        scale.breaks = [level for level in breaks if level not in undrawn]
        scale.labels = [label for level, label in zip(breaks, labels) if level not in undrawn]
        built.layers[0].geom.key_levels = scale.breaks
        for layer in built.layers:
            if not isinstance(layer.geom, BiplotGeom) and "color" in layer.mapping:
                layer.geom.draw_legend = _only_for_its_colors(layer, scale.map(scale.breaks))


def _only_for_its_colors(layer: Any, keys: Any) -> Callable[..., Any]:
    """Keep a user's symbol off the keys of the levels that its layer lacks."""
    draw = layer.geom.draw_legend
    absent = set(map(str, keys)) - set(map(str, layer.data.get("color", ())))

    def draw_legend(data: pd.Series, area: Any, key_layer: Any) -> Any:
        return area if str(data.get("color")) in absent else draw(data, area, key_layer)

    return draw_legend
