"""The style of each axis."""

from collections.abc import Hashable, Sequence
from typing import Any

from ..._canvas import palette
from ..._input.frames import display_name
from ..._input.styles import spread
from ..._methods.readers import Axes
from ..styles import AxisStyle

_AXIS_FIELDS = (
    "color linetype linewidth opacity names label_color label_size ticks tick_labels "
    "tick_color tick_label_size label_direction label_line tick_size tick_label_side "
    "tick_label_color predict_color predict_linetype predict_linewidth"
).split()


def check_axes(style: AxisStyle, names: Sequence[Hashable], what: str) -> None:
    for name in _AXIS_FIELDS:
        spread(getattr(style, name), names, None, what)


def axis_looks(
    style: AxisStyle, axes: Axes, color: str, text_color: str | None
) -> dict[Any, dict[str, Any]]:
    """The style of each variable's axis, by name."""

    def each(part: str, default: Any) -> list[Any]:
        return spread(getattr(style, part), axes.names, default, "variables")

    own = each("color", None)
    readings = {part: each(f"predict_{part}", None) for part in ("color", "linetype", "linewidth")}
    columns = {
        "text": each("names", [display_name(name) for name in axes.names]),
        "color": each("color", color),
        "linetype": each("linetype", None),
        "linewidth": each("linewidth", 0.4),
        "opacity": each("opacity", 1.0),
        "name_color": [given or text_color or palette.INK for given in own],
        "text_color": [given or text_color or palette.TICK_TEXT for given in own],
        "label_color": each("label_color", None),
        "label_size": each("label_size", palette.NAME_SIZE),
        "has_label_size": [size is not None for size in each("label_size", None)],
        "ticks": each("ticks", None),
        "tick_labels": each("tick_labels", True),
        "tick_color": each("tick_color", None),
        "tick_label_size": each("tick_label_size", palette.TICK_SIZE),
        "label_direction": each("label_direction", "horizontal"),
        "label_line": each("label_line", 0.0),
        "label_margins": [style.label_margins or (0, 0, 0, 0)] * len(own),
        "tick_size": each("tick_size", 1.0),
        "tick_label_side": each("tick_label_side", None),
        "tick_label_color": each("tick_label_color", None),
        "reading_look": [
            {part: values[at] for part, values in readings.items() if values[at] is not None}
            for at in range(len(own))
        ],
    }
    return {
        name: {part: values[at] for part, values in columns.items()}
        for at, name in enumerate(axes.names)
    }
