"""Ticks, names and labels, placed together once a panel's size is known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.parts import Axis, Note, Scales
from ..._errors import counted
from ..._input.frames import written_names
from ..text.metrics import PlacedText, TextMetrics
from .axes.arrangement import Arrangement
from .axes.directions import Direction, direction_text, place_directions
from .axes.drawn_axis import DrawnAxis
from .axes.name_offsets import is_turned, name_gap
from .axes.rulers import wrapped_name
from .boxes import boxes, line_boxes
from .content import Content
from .labels import Labels
from .placement import Placement
from .window import PanelSpace, Window

_DIRECTION_SIZE = 0.85  # of the name of a scale
_MOST_LISTED = 6
_MOST_WITH_DIRECTIONS = 30  # of more variables, a few arrows would be an arbitrary few
_INSET = 3.5  # points between the frame and the marks of samples beyond it


@dataclass(frozen=True)
class Layout:
    """Everything that waited for the panel's size, in points from its corner."""

    axes: list[DrawnAxis]
    directions: list[Direction]
    origin: Array | None  # where to mark it, if no axes meet there
    far: pd.DataFrame  # marks, with "x" and "y" in points and the "angle" to any beyond
    texts: list[PlacedText]
    leaders: list[Array]
    unplaced: list[str]
    notes: list[Note]


def lay_out(
    content: Content,
    arrangement: Arrangement,
    page: PanelSpace,
    metrics: TextMetrics,
    upright: bool = False,
) -> Layout:
    window, scales = arrangement.window, content.scene.scales
    axes = [DrawnAxis(own, window, page, metrics, upright) for own in arrangement.axes]
    axes = [own for own in axes if len(own.spans)]
    lines = np.concatenate([np.empty((0, 2, 2)), *(own.segments for own in axes)])
    far, origin = _far_marks(content, window), _origin(axes, window)
    marks = [
        content.mark_boxes(window, page.mark_scale),
        boxes(far[["x", "y"]].to_numpy(), np.full(2, 4.0)),
    ]
    placement = Placement(
        window,
        metrics,
        np.vstack(marks),
        line_boxes(lines[:, 0], lines[:, 1]),
        content.outline_boxes(window),
    )
    placement.texts.add(content.prominent_boxes(window, page.mark_scale))
    if origin is not None:
        placement.texts.add(boxes(origin[None], np.full(2, 5.0)))
    unplaced = _name_axes(axes, content, page, placement)

    numeric = [(own, _tick_look(own, content)) for own in axes if not own.axis.stretches]
    for own, look in numeric:
        own.judge_numbers(placement, axes)
        own.write_numbers(placement, look, only_a_few=own.placed.outward is None)
    for own in axes:
        if own.axis.stretches:
            own.name_levels(placement, _tick_look(own, content), axes)
    for own in axes:
        if own.placed.outward is not None:
            placement.rulers.add(own.band())
    labels = Labels(content, page, placement, sum(own.placed.outward is None for own in axes))
    first = labels.frame["first"]
    labels.place_asked(first)
    labels.place_asked(~first)
    for own, look in numeric:
        if own.placed.outward is None:
            own.write_numbers(placement, look, only_a_few=False)
    labels.place_offered()
    placement = labels.placement

    notes, directions = [], []
    if scales is not None:
        wanted = [
            (axis, _direction_name(axis, content, page, metrics)) for axis in arrangement.spare
        ]
        # Facets would each find room for different ones.
        if len(scales.offered) <= _MOST_WITH_DIRECTIONS and not content.scene.is_facet:
            directions = place_directions(wanted, scales.hull, placement)
        notes += _choice_notes(scales, axes, directions)
    notes += _axis_notes(axes, origin) + _far_notes(far, content.scene.is_facet) + labels.notes()
    return Layout(
        axes,
        directions,
        origin,
        far,
        placement.placed,
        placement.leaders,
        unplaced + labels.unplaced,
        notes,
    )


def _text_opacity(axis: Axis) -> float:
    return min(0.35 + 0.8 * axis.opacity, 1.0)


def _name_look(axis: Axis, content: Content, page: PanelSpace) -> PlacedText:
    color = axis.label_color or content.ink(axis.name_color)
    size = page.text_size(axis.label_size)
    return PlacedText("name", axis.text, (0, 0), size, color, opacity=_text_opacity(axis))


def _tick_look(own: DrawnAxis, content: Content) -> PlacedText:
    axis = own.axis
    color = axis.tick_label_color or axis.tick_color or content.ink(axis.text_color)
    opacity = _text_opacity(axis)
    return PlacedText("tick", "", (0, 0), own.text_size, color, opacity=opacity, owner=axis.text)


def _direction_name(
    axis: Axis, content: Content, page: PanelSpace, metrics: TextMetrics
) -> PlacedText:
    size = page.text_size(max(_DIRECTION_SIZE * axis.label_size, min(axis.label_size, 6)))
    text = wrapped_name(direction_text(axis), size, page, metrics)
    color = axis.label_color or content.ink(axis.text_color)
    return replace(_name_look(axis, content, page), text=text, size=size, color=color)


def _name_axes(
    axes: list[DrawnAxis], content: Content, page: PanelSpace, placement: Placement
) -> list[str]:
    """Write each name in its place if that is free, or else nearby. List any left over."""
    metrics, waiting, unplaced = placement.metrics, [], []
    for own in axes:
        name, look = own.placed.name, _name_look(own.axis, content, page)
        if name is not None:
            size = metrics.measure(name.text, name.size) - 0.2
            box = boxes(name.center[None], size, np.array([0, 1]) if name.is_turned else None)
            if placement.free(box)[0] and not (page.zoomed and placement.marks.hits(box)[0]):
                placement.take(
                    replace(look, text=name.text, size=name.size, align=name.align), box[0]
                )
                if name.leader is not None:
                    placement.lead(name.leader)
                continue
        if own.axis.text:
            waiting.append((own, look))
    for own, look in waiting:
        look = replace(look, text=wrapped_name(look.text, look.size, page, metrics))
        heading = own.heading(own.spans[-1, 1:])[0]
        look = replace(look, angle=90 if is_turned(own.axis, heading) else 0)
        gap = 1.5 + name_gap(own.axis, heading)
        if not placement.beside(look, own.segments[-1, 1], gap, heading):
            unplaced.append(own.axis.text)
    return unplaced


def _origin(axes: list[DrawnAxis], window: Window) -> Array | None:
    moved = sum(own.placed.outward is not None for own in axes)
    place = window.points(np.zeros(2))
    in_sight = (place > _INSET).all() and (place < window.size - _INSET).all()
    return place if moved and len(axes) - moved < 2 and in_sight else None


def _far_marks(content: Content, window: Window) -> pd.DataFrame:
    """The samples outside the bulk. Those beyond the frame move in, towards its middle."""
    far = content.marks[content.marks["role"] == "far"]
    middle = window.size / 2
    offsets = window.points(far[["x", "y"]].to_numpy()) - middle
    excess = (np.abs(offsets) / (middle - _INSET)).max(axis=1)
    if content.scene.rank == 1:  # a sample keeps to its lane
        places = np.clip(middle + offsets, _INSET, window.size - _INSET)
        offsets = offsets * [1, 0]
    else:
        places = middle + offsets / np.maximum(excess, 1)[:, None]
    angles = np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0]))
    return far.assign(x=places[:, 0], y=places[:, 1], angle=np.where(excess > 1, angles, np.nan))


def _far_notes(far: pd.DataFrame, is_facet: bool) -> list[Note]:
    if not (beyond := int(far["angle"].notna().sum())):
        return []
    samples = "samples" if is_facet else counted(beyond, "sample")
    return [Note(f"Pointers on the frame mark {samples} beyond it.", f"Edge: {samples} beyond.")]


def _choice_notes(scales: Scales, axes: list[DrawnAxis], arrows: list[Direction]) -> list[Note]:
    """Say which variables the figure itself has left without a scale."""
    shown = {own.axis.path.name for own in axes}
    count = len(shown & scales.offered.keys())
    if count == len(scales.offered):
        return []
    counts = f"Scales for {count} of {len(scales.offered):,} variables"
    text, brief = f"{counts}, chosen for fit and direction", counts
    if arrows:
        text += f"; short arrows for {len(arrows)} more"
        brief += f", arrows for {len(arrows)}"
    shown |= {own.axis.path.name for own in arrows}
    absent = [written for name, written in scales.offered.items() if name not in shown]
    if 0 < len(absent) <= _MOST_LISTED and sum(map(len, absent)) <= 90:
        text += f"; not shown: {written_names(absent, _MOST_LISTED)}"
        if sum(map(len, absent)) <= 20:
            brief += f"; not {written_names(absent, _MOST_LISTED)}"
    return [Note(f"{text}.", f"{brief}.")]


def _axis_notes(axes: list[DrawnAxis], origin: Array | None) -> list[Note]:
    notes = []
    if any(own.axis.poor for own in axes):
        notes.append(
            Note("A dashed axis shows under a third of its variable.", "Dashed: poor fit.")
        )
    unnamed = {own.axis.text: levels for own in axes if (levels := own.unnamed_levels())}
    if unnamed:
        lists = "; ".join(
            f"{written_names(levels, _MOST_LISTED)} ({name})" for name, levels in unnamed.items()
        )
        count = counted(sum(map(len, unnamed.values())), "level")
        notes.append(Note(f"Levels left off their axis: {lists}.", f"{count} left off."))
    if origin is not None:
        notes.append(Note("The cross is the origin.", ""))
    return notes
