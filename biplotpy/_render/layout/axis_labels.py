"""Writes the names of the variables, and styles the numbers along their axes."""

from dataclasses import replace

import numpy as np

from ..._canvas.parts import Axis
from ..text.metrics import PlacedText
from .axes.drawn_axis import DrawnAxis
from .axes.names import Name, is_turned, level_font_size, name_gap, wrapped_name
from .axes.placed import PlacedArrow
from .boxes import boxes
from .content import Content
from .placement import Placement
from .window import PanelSpace, legible_size

_LOW_END_WIDTH = 75.0  # points
_SHORTEST_LOW_END = 10.0  # points; a shorter one cannot be taken for another variable's line


def _look(role: str, size: float, axis: Axis, user_color: str | None, default: str) -> PlacedText:
    """The style of a text of an axis, as a text that has no words or position yet."""
    look = PlacedText(role, "", (0, 0), size, user_color or default)
    return replace(look, opacity=axis.text_opacity, exact_color=bool(user_color))


def tick_look(drawn: DrawnAxis, content: Content) -> PlacedText:
    axis = drawn.axis
    user_color = axis.tick_label_color or axis.tick_color
    look = _look("tick", drawn.text_size, axis, user_color, content.ink(axis.text_color))
    return replace(look, owner=axis.text)


def write_names(
    axes: list[DrawnAxis],
    arrows: list[PlacedArrow],
    content: Content,
    space: PanelSpace,
    placement: Placement,
) -> list[str]:
    """Write each name in its place if that is free, or else nearby. Return those left out."""
    tips = [
        (
            drawn.axis,
            drawn.placed.name,
            drawn.segments[-1, 1],
            drawn.heading(drawn.spans[-1, 1:])[0],
        )
        for drawn in axes
    ]
    for arrow in arrows:
        if arrow.name is not None:
            step = arrow.shaft[-1] - arrow.shaft[0]
            tips.append((arrow.axis, arrow.name, arrow.shaft[-1], step / np.hypot(*step)))
    waiting = []
    for axis, name, tip, heading in tips:
        font_size = space.text_size(axis.label_size) if name is None else name.size
        look = _look("name", font_size, axis, axis.label_color, content.ink(axis.name_color))
        look = replace(look, bold=name is not None and name.bold)
        if name is None or not _write_name(name, look, placement):
            waiting.append((axis, look, tip, heading))
    unplaced = []
    for axis, look, tip, heading in waiting:
        text = wrapped_name(axis.text, look.size, space)
        look = replace(look, text=text, angle=90 if is_turned(axis, heading) else 0)
        if text and not placement.place_beside(look, tip, 1.5 + name_gap(axis, heading), heading):
            unplaced.append(axis.text)
    return unplaced


def _write_name(name: Name, look: PlacedText, placement: Placement) -> bool:
    """Write a name, and any level under it, where the layout has put it, if that is free."""
    texts = [replace(look, text=name.text, align=name.align)]
    if name.level:
        font_size = level_font_size(name.size)
        texts.append(replace(texts[0], role="level", text=name.level, size=font_size))
    measure = placement.metrics.measure
    extents = np.array([measure(text.text, text.size, text.bold) for text in texts])
    side = {"left": -1, "center": 0, "right": 1}[name.align]
    x_offsets = side * (extents[:, 0].max() - extents[:, 0]) / 2
    y_offsets = extents[:, 1].sum() / 2 - extents[:, 1].cumsum() + extents[:, 1] / 2
    offsets = np.column_stack([-y_offsets, x_offsets] if name.is_turned else [x_offsets, y_offsets])
    heading = np.array([0, 1] if name.is_turned else [1, 0])
    trials = boxes(name.center + offsets, extents - 0.2, heading)
    # In a zoom the names lie among the samples, and may have been put on one.
    hides_sample = not placement.is_crowded and placement.marks.hits(trials).any()
    if hides_sample or not placement.free(trials).all():
        return False
    for text, box in zip(texts, trials):
        placement.take(text, box)
    if name.leader is not None:
        placement.add_leader(name.leader)
    return True


def name_low_ends(axes: list[DrawnAxis], content: Content, placement: Placement) -> None:
    """Name the low end of each scale, so that no reader must trace it back through the origin.

    Among other arrows its numbers would seem to be theirs, so there the name is never left out
    for lack of open space, and gets a leader instead.
    """
    for drawn in axes:
        if drawn.placed.in_fan and drawn.texts and drawn.axis.text:
            look = tick_look(drawn, content)
            look = replace(look, size=legible_size(look.size, 0.9 * look.size))
            text = placement.metrics.wrap_to_width(
                f"low {drawn.axis.text}", look.size, _LOW_END_WIDTH, 2
            )
            look = replace(look, role="low end", text=text, italic=True)
            end, heading = drawn.segments[0, 0], -drawn.heading(drawn.spans[0, :1])[0]
            is_named = placement.place_in_open_space(look, end, heading)
            start = drawn.placed.crowded_from
            if not is_named and start is not None and np.hypot(*(end - start)) > _SHORTEST_LOW_END:
                placement.place_beside(look, end, 2, heading)
