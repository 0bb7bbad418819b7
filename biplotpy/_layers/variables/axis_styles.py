"""Expand the style arguments of ``axes()`` into the style of each axis."""

from collections.abc import Hashable, Sequence
from typing import Any

from ..._canvas import palette
from ..._input.frames import display_name
from ..._input.styles import Style, values_by_name
from ..._methods.axes_and_levels import Axes
from ..styles import AxisStyle


def check_axes(style: AxisStyle, names: Sequence[Hashable], what: str) -> None:
    for given in vars(style).values():
        if isinstance(given, Style):
            values_by_name(given, names, None, what)


def axis_looks(
    style: AxisStyle, axes: Axes, color: str, text_color: str | None
) -> dict[Any, dict[str, Any]]:
    """The style of each variable's axis, by name."""

    def per_axis(part: str, default: Any) -> list[Any]:
        return values_by_name(getattr(style, part), axes.names, default, "variables")

    given_colors = per_axis("color", None)
    line_parts = ("color", "linetype", "linewidth")
    readings = {part: per_axis(f"predict_{part}", None) for part in line_parts}
    columns = {
        "text": per_axis("names", [display_name(name) for name in axes.names]),
        "color": per_axis("color", color),
        "linetype": per_axis("linetype", None),
        "linewidth": per_axis("linewidth", 0.4),
        "opacity": per_axis("opacity", 1.0),
        "name_color": [given or text_color or palette.INK for given in given_colors],
        "text_color": [given or text_color or palette.TICK_TEXT for given in given_colors],
        "label_color": per_axis("label_color", None),
        "label_size": per_axis("label_size", palette.NAME_SIZE),
        "has_label_size": [size is not None for size in per_axis("label_size", None)],
        "ticks": per_axis("ticks", None),
        "tick_labels": per_axis("tick_labels", True),
        "tick_color": per_axis("tick_color", None),
        "tick_label_size": per_axis("tick_label_size", palette.TICK_SIZE),
        "label_direction": per_axis("label_direction", "horizontal"),
        "label_line": per_axis("label_line", 0.0),
        "label_margins": [style.label_margins or (0, 0, 0, 0)] * len(given_colors),
        "tick_size": per_axis("tick_size", 1.0),
        "tick_label_side": per_axis("tick_label_side", None),
        "tick_label_color": per_axis("tick_label_color", None),
        "perpendicular_style": [
            {part: values[axis] for part, values in readings.items() if values[axis] is not None}
            for axis in range(len(given_colors))
        ],
    }
    return {
        name: {part: values[axis] for part, values in columns.items()}
        for axis, name in enumerate(axes.names)
    }
