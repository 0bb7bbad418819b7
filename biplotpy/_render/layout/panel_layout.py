"""Ticks, names and labels, placed together once a panel's size is known."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.parts import Axis, Cloud, Note
from ..._errors import counted
from ..._input.frames import written_names
from ..text.metrics import PlacedText, TextMetrics
from .axes.drawn_axis import DrawnAxis
from .axes.name_offsets import is_turned, name_gap
from .axes.names import level_size, wrapped_name
from .axes.placed import Arrangement, Name, PlacedArrow
from .boxes import boxes, line_boxes
from .content import Content
from .labels import Label, Labels
from .placement import Placement
from .window import PanelSpace, Window

_MOST_LISTED = 6
_CROWD = 300  # Among more samples than this, none is missed if a number covers it.
_LOW_END_WIDTH = 75.0  # points
_HALO, _WIDE_HALO = 2.0, 3.0  # points: over samples and lines, and over dark shading
_INSET = 3.5  # points between the frame and the marks of samples beyond it


@dataclass(frozen=True)
class Layout:
    """Everything that waited for the panel's size, in points from its corner."""

    axes: list[DrawnAxis]
    arrows: list[PlacedArrow]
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
    window, cloud, arrows = arrangement.window, content.scene.cloud, arrangement.arrows
    axes = [DrawnAxis(own, window, page, metrics, upright) for own in arrangement.axes]
    axes = [own for own in axes if len(own.spans)]
    lines = np.concatenate([np.empty((0, 2, 2)), *(own.segments for own in axes)])
    far, origin = _far_marks(content, window), _origin(axes, arrows, window)
    marks = [
        content.mark_boxes(window, page.mark_scale),
        boxes(far[["x", "y"]].to_numpy(), np.full(2, 4.0)),
    ]
    placement = Placement(
        window,
        metrics,
        np.vstack(marks),
        line_boxes(lines[:, 0], lines[:, 1]),
        _arrow_boxes(arrows),
        content.outline_boxes(window),
        is_crowd=content.scene.bins is not None or len(marks[0]) > _CROWD,
    )
    placement.texts.add(content.prominent_boxes(window, page.mark_scale))
    if origin is not None:
        placement.texts.add(boxes(origin[None], np.full(2, 5.0)))
    unplaced = _write_names(axes, arrows, content, page, placement)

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
    _name_low_ends([drawn for drawn, _ in numeric], content, placement)
    labels = Labels(content, page, placement, sum(own.placed.outward is None for own in axes))
    first = labels.frame["first"]
    labels.place_asked(first)
    labels.place_asked(~first)
    for own, look in numeric:
        if own.placed.outward is None:
            own.write_numbers(placement, look, only_a_few=False)
    labels.place_offered()
    placement = labels.placement

    notes = [*arrangement.notes, *(_choice_notes(cloud, axes, arrows) if cloud else ())]
    notes += _axis_notes(axes, origin) + _far_notes(far, content.scene.is_facet) + labels.notes()
    return Layout(
        axes,
        arrows,
        origin,
        far,
        _with_halos(placement, content),
        placement.leaders,
        unplaced + labels.unplaced,
        notes,
    )


def _name_look(axis: Axis, content: Content, page: PanelSpace) -> PlacedText:
    color = axis.label_color or content.ink(axis.name_color)
    size = page.text_size(axis.label_size)
    return PlacedText("name", axis.text, (0, 0), size, color, opacity=axis.text_opacity)


def _tick_look(own: DrawnAxis, content: Content) -> PlacedText:
    axis = own.axis
    color = axis.tick_label_color or axis.tick_color or content.ink(axis.text_color)
    opacity = axis.text_opacity
    return PlacedText("tick", "", (0, 0), own.text_size, color, opacity=opacity, owner=axis.text)


def _arrow_boxes(arrows: list[PlacedArrow]) -> Array:
    """The lines of the arrows that do not lie on an axis."""
    lines = [np.vstack([arrow.shaft, arrow.guide]) for arrow in arrows if arrow.guide is not None]
    return np.vstack([np.empty((0, 6)), *(line_boxes(line[:-1], line[1:]) for line in lines)])


def _write_names(
    axes: list[DrawnAxis],
    arrows: list[PlacedArrow],
    content: Content,
    page: PanelSpace,
    placement: Placement,
) -> list[str]:
    """Write each name in its place if that is free, or else nearby. List any left over."""
    waiting = []
    for drawn in axes:
        look = _name_look(drawn.axis, content, page)
        if not _write_name(drawn.placed.name, look, placement):
            heading = drawn.heading(drawn.spans[-1, 1:])[0]
            waiting.append((drawn.axis, look, drawn.segments[-1, 1], heading))
    for arrow in arrows:
        look = _name_look(arrow.axis, content, page)
        if arrow.name is not None and not _write_name(arrow.name, look, placement):
            step = arrow.shaft[-1] - arrow.shaft[0]
            waiting.append((arrow.axis, look, arrow.shaft[-1], step / np.hypot(*step)))
    unplaced = []
    for axis, look, tip, heading in waiting:
        text = wrapped_name(look.text, look.size, page, placement.metrics)
        look = replace(look, text=text, angle=90 if is_turned(axis, heading) else 0)
        if text and not placement.beside(look, tip, 1.5 + name_gap(axis, heading), heading):
            unplaced.append(axis.text)
    return unplaced


def _write_name(name: Name | None, look: PlacedText, placement: Placement) -> bool:
    """Write a name, and any level under it, where the layout has put it, if that is free."""
    if name is None:
        return False
    texts = [replace(look, text=name.text, size=name.size, align=name.align, bold=name.bold)]
    if name.level:
        texts.append(replace(texts[0], role="level", text=name.level, size=level_size(name.size)))
    sizes = np.array([placement.metrics.measure(text.text, text.size, text.bold) for text in texts])
    flush = (
        {"left": -1, "center": 0, "right": 1}[name.align] * (sizes[:, 0].max() - sizes[:, 0]) / 2
    )
    down = sizes[:, 1].sum() / 2 - sizes[:, 1].cumsum() + sizes[:, 1] / 2
    offsets = np.column_stack([-down, flush] if name.is_turned else [flush, down])
    trials = boxes(name.center + offsets, sizes - 0.2, np.array([0, 1]) if name.is_turned else None)
    if not placement.free(trials).all():
        return False
    for text, box in zip(texts, trials):
        placement.take(text, box)
    if name.leader is not None:
        placement.lead(name.leader)
    return True


def _name_low_ends(axes: list[DrawnAxis], content: Content, placement: Placement) -> None:
    """Say whose numbers they are, where they lie along the arrow of another variable."""
    for drawn in axes:
        if drawn.placed.is_opposed and drawn.texts and drawn.axis.text:
            look = _tick_look(drawn, content)
            text = placement.metrics.fitted(f"low {drawn.axis.text}", look.size, _LOW_END_WIDTH, 2)
            look = replace(look, role="low end", text=text, italic=True)
            heading = -drawn.heading(drawn.spans[0, :1])[0]
            placement.beside(look, drawn.segments[0, 0], 1.5, heading, reach="near")


def _with_halos(placement: Placement, content: Content) -> list[PlacedText]:
    """Give a light edge to each text that has something behind it."""
    texts = placement.placed
    if not texts:
        return texts
    trials = np.array(placement.placed_boxes) - [0, 0, 0.8, 0.8, 0, 0]
    on_marks = placement.marks.hits(trials) > 0
    on_lines = placement.arrows.hits(trials) + placement.axes.hits(trials) > 0
    edged = []
    for text, box, is_on_marks, is_on_lines in zip(texts, trials, on_marks, on_lines):
        # A halo would hide more of a sample than the letters do, so few labels get one.
        is_buried = is_on_marks and (placement.is_crowd or not isinstance(text, Label))
        halo = _HALO if is_buried or (is_on_lines and not is_on_marks) else 0.0
        is_shaded = content.is_on_shading(box, placement.window)
        edged.append(replace(text, halo=_WIDE_HALO if is_shaded else halo))
    return edged


def _origin(axes: list[DrawnAxis], arrows: list[PlacedArrow], window: Window) -> Array | None:
    """Where to mark the origin, if it is in sight and no lines meet there."""
    place = window.points(np.zeros(2))
    if arrows:
        starts = np.array([arrow.shaft[0] for arrow in arrows])
        is_unmarked = np.hypot(*(starts - place).T).min() > _INSET
    else:
        is_unmarked = any(drawn.placed.outward is not None for drawn in axes)
    in_sight = (place > _INSET).all() and (place < window.size - _INSET).all()
    return place if is_unmarked and in_sight else None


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
    text = f"Pointers on the frame mark {samples} beyond it."
    return [Note(text, f"Pointers: {samples} beyond.", "omission")]


def _choice_notes(cloud: Cloud, axes: list[DrawnAxis], arrows: list[PlacedArrow]) -> list[Note]:
    """Say which variables the figure itself has left out, or left without a scale."""
    scaled = {drawn.axis.path.name for drawn in axes}
    shown = scaled | {arrow.axis.path.name for arrow in arrows}
    absent = [text for name, text in cloud.variables.items() if name not in shown]
    notes = []
    if absent:
        total = len(cloud.variables)
        counts = f"{total - len(absent)} of {total:,} variables"
        text = f"{counts} are drawn, chosen for fit and direction."
        notes.append(Note(text, f"{counts} drawn.", "omission"))
        if len(absent) <= _MOST_LISTED:
            notes.append(Note(f"Not drawn: {written_names(absent)}.", "", "omission"))
    if scaled and scaled != shown:
        text = "Variables in bold have a scale."
        notes.append(Note(text, "Bold: has a scale."))
    if any(arrow.name and arrow.name.level for arrow in arrows):
        text = "The arrow of a categorical variable points to the level in brackets."
        notes.append(Note(text, "", "detail"))
    return notes


def _axis_notes(axes: list[DrawnAxis], origin: Array | None) -> list[Note]:
    notes = []
    if any(own.axis.poor for own in axes):
        notes.append(
            Note(
                "A dashed axis shows under a third of its variable.", "Dashed: poor fit.", "caution"
            )
        )
    unnamed = {own.axis.text: levels for own in axes if (levels := own.unnamed_levels())}
    if unnamed:
        lists = "; ".join(
            f"{written_names(levels, _MOST_LISTED)} ({name})" for name, levels in unnamed.items()
        )
        count = counted(sum(map(len, unnamed.values())), "level")
        notes.append(
            Note(f"Levels left off their axis: {lists}.", f"{count} left off.", "omission")
        )
    if origin is not None:
        notes.append(Note("The cross is the origin.", ""))
    return notes
