"""Builds the ggplot of a scene."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from ..._canvas import palette
from ..._scene.scene import Scene
from ..._threads import drawing_lock
from ..layout.figure_size import facet_columns, page_size
from ..text.metrics import literal, wrap
from . import geoms
from .autosized_plot import AutosizedPlot
from .biplot_plot import BiplotPlot
from .themes import base_theme


class coord_biplot(p9.coord_fixed):
    """Leaves the aspect ratio to the panel, which sets equal scales once its size is known."""

    def aspect(self, panel_params: Any) -> None:
        return None


@dataclass
class scale_biplot_key(p9.scale_size_manual):
    """Numbers the entries that are not groups, on an aesthetic that few plots use."""

    _aesthetics = ["stroke"]  # type: ignore[list-item]


@dataclass
class scale_biplot_color(p9.scale_color_manual):
    """Keeps each group's colour, and has more for the levels of users' own layers."""

    def __post_init__(self, values: dict[str, str]) -> None:  # type: ignore[override]
        super().__post_init__(values)
        self.group_colors = values

    def map(self, x: Any, limits: Sequence[str] | None = None) -> Any:
        extra = [level for level in self.final_limits if level not in self.group_colors]
        extra_colors = palette.colors(len(extra), skip=len(self.group_colors))
        colors = self.group_colors | dict(zip(extra, extra_colors))
        return [colors.get(level, self.na_value) for level in x]


def _categorical(codes: Any, names: Sequence[str]) -> pd.Categorical:
    return pd.Categorical.from_codes(np.maximum(codes, 0), list(names))


def _in_panels(frame: pd.DataFrame, scene: Scene) -> pd.DataFrame:
    """Name each row's facet, repeating the rows that belong to all of them."""
    if not scene.panels:
        return frame
    shared = frame["panel"] < 0
    copies = [frame[shared].assign(panel=panel) for panel in range(len(scene.panels))]
    frame = pd.concat([*copies, frame[~shared]]).sort_index(kind="stable")
    frame = frame.reset_index(drop=True)
    return frame.assign(variable=_categorical(frame["panel"], scene.panels))


def _point_frame(scene: Scene) -> pd.DataFrame:
    marks = scene.marks
    ungrouped = (marks["group"] < 0) & (marks["color"] == "")
    frame = marks.assign(
        is_sample=marks["role"] == "sample",
        color=marks["color"].mask(ungrouped, palette.INK),
        code=marks["group"],
        group=_categorical(marks["group"], scene.group_names),
    )
    return _in_panels(frame.reset_index(drop=True), scene)


@drawing_lock()
def figure(scene: Scene) -> AutosizedPlot:
    """Assemble the plot. Its data are the samples, for users' own layers to use."""
    points = _point_frame(scene)
    samples = points[points["is_sample"]].reset_index(drop=True)
    x, y = "x", "y"
    if scene.rank == 2 and not set(scene.dimensions) & {*samples.columns, "variable"}:
        x, y = scene.dimensions
        samples = samples.assign(**{x: samples["x"], y: samples["y"]})
    shown = ["name", "group", "x", "y", x, y]
    if scene.panels:
        shown.append("variable")
    plot = BiplotPlot(samples[list(dict.fromkeys(shown))], p9.aes(x=x, y=y))

    codes = np.arange(len(scene.group_names)).repeat(2)
    corners = pd.DataFrame(np.tile(scene.bounds.T, (len(codes) // 2, 1)), columns=["x", "y"])
    corners = corners.assign(code=codes, group=_categorical(codes, scene.group_names), panel=-1)
    # The margins of facets overwrite "group", so the colours follow a copy of it.
    corners, points = (frame.assign(owner=frame["group"]) for frame in (corners, points))
    # The layers draw all their rows at once, so plotnine need not work out any groups.
    mapping: dict[str, Any] = {"x": "x", "y": "y", "color": "owner", "group": 1}
    plot += geoms.geom_biplot_scene(
        p9.aes(**mapping, code="code"),
        _in_panels(corners, scene),
        scene=scene,
        inherit_aes=False,
        show_legend=bool(scene.group_entries),
    )
    points = points[~points["hidden"]].reset_index(drop=True)
    if scene.shape_names:
        points["level"] = _categorical(points["shape_level"], scene.shape_names)
        points.loc[points["is_sample"], "shape"] = ""
        mapping["shape"] = "level"
    if len(points):
        plot += geoms.geom_biplot_point(
            p9.aes(**mapping, **geoms.MARK_AESTHETICS, is_sample="is_sample"),
            points,
            inherit_aes=False,
            show_legend={"color": False},
            raster=scene.is_dense,
        )
    _add_legends(plot, scene)

    # Limits that the user did not choose are left to grow with any layer of theirs.
    limits = [tuple(interval) if scene.zoomed else None for interval in scene.bounds]
    plot += coord_biplot(xlim=limits[0], ylim=limits[1], expand=False)
    for dim, kind in enumerate((p9.scale_x_continuous, p9.scale_y_continuous)):
        is_numbered = scene.has_frame_scale and dim < scene.rank
        scale = kind(breaks=is_numbered or [], minor_breaks=[], oob=_keep_all)
        scale.follows_panel = is_numbered  # whose limits are set later than plotnine's
        plot.default_scales.append(scale)
    titles = [literal(title) for title in (*scene.axis_titles, "")]
    plot += p9.labs(x=titles[0], y=titles[1], color=scene.group_title)
    if scene.panels:
        labeller: Any = _strip_title  # plotnine takes a function, though its types do not say so
        plot += p9.facet_wrap("variable", ncol=facet_columns(scene), labeller=labeller)
    plot.set_theme(base_theme(page_size(scene)))
    if scene.legend_position:
        plot += p9.theme(legend_position=scene.legend_position)
    if scene.rank == 3:  # the box is frame enough
        plot += p9.theme(panel_border=p9.element_blank())
    plot.set_text("title", scene.title)
    plot.set_notes(scene.notes)
    return plot


def _keep_all(values: Any, limits: Any) -> Any:
    """The default scales have no limits, so plotnine's slow search for outliers can be skipped."""
    return np.array(values, dtype=float)


def _strip_title(name: str) -> str:
    return literal(wrap(str(name), 20, 2))


def _add_legends(plot: AutosizedPlot, scene: Scene) -> None:
    scales = plot.default_scales
    scales.append(scale_biplot_color(values=dict(zip(scene.group_names, scene.group_colors))))
    if scene.group_entries:
        plot.key_widths["color"] = max(len(entry.glyphs) for entry in scene.group_entries.values())
    if scene.shape_names:
        plot.key_widths["shape"] = 1
        plot += p9.labs(shape=scene.shape_title)
        scales.append(p9.scale_shape_manual(dict(zip(scene.shape_names, scene.shape_markers))))

    def key_layer(kind: Any, aesthetic: str, values: Any, **params: Any) -> Any:
        frame = _in_panels(pd.DataFrame({"key": values, "panel": -1}), scene)
        return kind(p9.aes(**{aesthetic: "key"}), frame, inherit_aes=False, **params)

    if scene.other_entries:
        # Two entries may read alike, so the scale runs on their numbers.
        keys = [str(index) for index in range(len(scene.other_entries))]
        plot += key_layer(geoms.geom_biplot_key, "stroke", pd.Categorical(keys, keys), scene=scene)
        labels = [entry.text for entry in scene.other_entries]
        plot += scale_biplot_key(values={key: int(key) for key in keys}, labels=labels)
        plot += p9.labs(stroke="")
        plot.key_widths["stroke"] = geoms.OTHER_KEY_WIDTH
    if (ramp := scene.ramp) is not None:
        plot += key_layer(geoms.geom_biplot_bar, "fill", [ramp.low, ramp.high])
        ticks, texts = ramp.ticks()
        scales.append(p9.scale_fill_gradientn(list(ramp.colors), breaks=list(ticks), labels=texts))
        plot += p9.labs(fill=literal(wrap(ramp.title, 16, 3)))
    if (key := scene.size_key) is not None:
        ticks, texts = key.ticks()
        plot += key_layer(geoms.geom_biplot_sizes, "size", pd.Categorical(texts, texts))
        scales.append(p9.scale_size_manual(dict(zip(texts, key.sizes_of(ticks)))))
        plot += p9.labs(size=key.title)
        plot.key_widths["size"] = 1
