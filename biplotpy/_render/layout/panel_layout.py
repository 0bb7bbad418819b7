"""Places the ticks, names and labels of a panel, once its size is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.canvas import arc
from ..._canvas.parts import Note, SampleCloud
from ..._errors import counted, plural
from ..._input import format_labels
from ..text.metrics import PlacedText
from .axes.drawn_axis import DrawnAxis
from .axes.placed import Arrangement, PlacedArrow
from .axis_labels import name_low_ends, tick_look, write_names
from .boxes import NO_BOXES, boxes, line_boxes
from .content import Content
from .labels import Labels
from .legibility import legible_texts
from .placement import Placement
from .window import PanelSpace, Window

_MAX_LISTED = 6  # A caption lists at most this many variables or levels.
CROWD = 300  # Among more samples than this, none is missed if a number covers it.
_INSET = 3.5  # points between the frame and the marks of samples beyond it


@dataclass(frozen=True)
class Layout:
    """The parts of a panel that depend on its size. Positions are in points from its corner."""

    axes: list[DrawnAxis]
    arrows: list[PlacedArrow]
    origin: Array | None  # None if the origin needs no mark
    far: pd.DataFrame  # marks, with "x" and "y" in points and the "angle" to any beyond
    texts: list[PlacedText]
    leaders: list[Array]
    unplaced: list[str]
    notes: list[Note]


def lay_out(content: Content, arrangement: Arrangement, space: PanelSpace) -> Layout:
    window, cloud, arrows = arrangement.window, content.scene.cloud, arrangement.arrows
    axes = [DrawnAxis(placed, window, space) for placed in arrangement.axes]
    axes = [drawn for drawn in axes if len(drawn.spans)]
    shafts = [arrow.shaft[None] for arrow in arrows if arrow.guide is not None]
    lines = np.concatenate([np.empty((0, 2, 2)), *(drawn.outline for drawn in axes), *shafts])
    far, origin = _far_marks(content, window), _origin(axes, arrows, window)
    marks = [
        content.mark_boxes(window, space.mark_scale),
        boxes(far[["x", "y"]].to_numpy(), np.full(2, 4.0)),
    ]
    placement = Placement(
        window,
        space.metrics,
        np.vstack(marks),
        line_boxes(lines[:, 0], lines[:, 1]),
        _arrow_boxes(arrows),
        content.outline_boxes(window),
        is_crowded=content.scene.bins is not None or len(marks[0]) > CROWD,
    )
    placement.texts.add(content.prominent_boxes(window, space.mark_scale))
    # No text may hide the head of an arrow.
    heads = np.reshape([arrow.head.mean(axis=0) for arrow in arrows], (-1, 2))
    placement.texts.add(boxes(np.vstack([heads, content.arrowheads(window)]), np.full(2, 3.0)))
    if origin is not None:
        placement.texts.add(boxes(origin[None], np.full(2, 5.0)))
    unplaced = write_names(axes, arrows, content, space, placement)

    numeric_axes = [
        (drawn, tick_look(drawn, content)) for drawn in axes if not drawn.axis.level_intervals
    ]
    for drawn, look in numeric_axes:
        drawn.set_number_costs(placement, axes)
        drawn.write_end_numbers(placement, look)
    for drawn, look in numeric_axes:
        drawn.write_numbers(placement, look, only_a_few=drawn.placed.outward is None)
    for drawn in axes:
        if drawn.axis.level_intervals:
            drawn.name_levels(placement, tick_look(drawn, content), axes)
    for drawn in axes:
        if drawn.placed.outward is not None:
            placement.rulers.add(drawn.band())
    labels = Labels(content, space, placement, sum(drawn.placed.outward is None for drawn in axes))
    goes_first = labels.frame["first"]
    labels.place_asked(goes_first)
    labels.place_asked(~goes_first)
    placement = labels.placement
    for drawn, look in numeric_axes:
        if drawn.placed.outward is None:
            drawn.write_numbers(placement, look, only_a_few=False)
    for drawn, _ in numeric_axes:
        drawn.trim_low_end()
    name_low_ends([drawn for drawn, _ in numeric_axes], content, placement)
    labels.place_offered()
    placement = labels.placement

    notes = [*arrangement.notes, *(_choice_notes(cloud, axes, arrows) if cloud else ())]
    notes += _axis_notes(axes, origin) + _far_notes(far, content.scene.is_facet) + labels.notes()
    texts, unplaced = legible_texts(placement, content), unplaced + labels.unplaced
    return Layout(axes, arrows, origin, far, texts, placement.leaders, unplaced, notes)


def _arrow_boxes(arrows: list[PlacedArrow]) -> Array:
    """The lines of the arrows that do not lie on an axis, and any arcs."""
    lines = [np.vstack([arrow.shaft, arrow.guide]) for arrow in arrows if arrow.guide is not None]
    lines += [arc(arrow.shaft[0], arrow.shaft[-1], arrow.axis.margin) for arrow in arrows]
    return np.vstack([NO_BOXES, *(line_boxes(line[:-1], line[1:]) for line in lines)])


def _origin(axes: list[DrawnAxis], arrows: list[PlacedArrow], window: Window) -> Array | None:
    """Where to mark the origin, if it is in sight and no lines meet there."""
    origin = window.to_page(np.zeros(2))
    if arrows:
        starts = np.array([arrow.shaft[0] for arrow in arrows])
        is_unmarked = np.hypot(*(starts - origin).T).min() > _INSET
    else:
        is_unmarked = any(drawn.placed.outward is not None for drawn in axes)
    in_sight = (origin > _INSET).all() and (origin < window.size - _INSET).all()
    return origin if is_unmarked and in_sight else None


def _far_marks(content: Content, window: Window) -> pd.DataFrame:
    """The samples outside the bulk. Those beyond the frame move in, towards its middle."""
    far = content.marks[content.marks["role"] == "far"]
    middle = window.size / 2
    offsets = window.to_page(far[["x", "y"]].to_numpy()) - middle
    excess = (np.abs(offsets) / (middle - _INSET)).max(axis=1)
    if content.scene.rank == 1:  # Each sample stays in the row of its group.
        places = np.clip(middle + offsets, _INSET, window.size - _INSET)
        offsets = offsets * [1, 0]
    else:
        places = middle + offsets / np.maximum(excess, 1)[:, None]
    angles = np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0]))
    return far.assign(x=places[:, 0], y=places[:, 1], angle=np.where(excess > 1, angles, np.nan))


def _far_notes(far: pd.DataFrame, is_facet: bool) -> list[Note]:
    if not (n_beyond := int(far["angle"].notna().sum())):
        return []
    samples = "samples" if is_facet else counted(n_beyond, "sample")
    text = f"Pointers on the frame mark {samples} beyond it."
    return [Note(text, f"Pointers: {samples} beyond.", "omission")]


def _choice_notes(
    cloud: SampleCloud, axes: list[DrawnAxis], arrows: list[PlacedArrow]
) -> list[Note]:
    """Say which variables the figure itself has left out, or left without a scale."""
    calibrated = {drawn.axis.path.name for drawn in axes}
    shown = calibrated | {arrow.axis.path.name for arrow in arrows}
    absent = [text for name, text in cloud.variables.items() if name not in shown]
    notes = []
    if absent:
        n_variables = len(cloud.variables)
        counts = f"{n_variables - len(absent)} of {counted(n_variables, cloud.noun)}"
        text = f"{counts} are drawn, chosen for fit and direction."
        notes.append(Note(text, f"{counts} drawn.", "omission"))
        if len(absent) <= _MAX_LISTED:
            notes.append(Note(f"Not drawn: {format_labels(absent)}.", "", "omission"))
    if calibrated and calibrated != shown:
        text = f"Bold {plural(cloud.noun)} have scales."
        notes.append(Note(text, text))
    if any(arrow.name and arrow.name.level for arrow in arrows):
        text = "The arrow of a categorical variable points to the level in brackets."
        notes.append(Note(text, "", "detail"))
    return notes


def _axis_notes(axes: list[DrawnAxis], origin: Array | None) -> list[Note]:
    notes = []
    if any(drawn.axis.dashed_as_poor for drawn in axes):
        notes.append(
            Note(
                "A dashed axis predicts less than a third of its variable's variance.",
                "Dashed axes fit poorly.",
                "caution",
            )
        )
    unnamed = {drawn.axis.text: levels for drawn in axes if (levels := drawn.unnamed_levels())}
    if unnamed:
        lists = "; ".join(
            f"{format_labels(levels, _MAX_LISTED)} ({name})" for name, levels in unnamed.items()
        )
        count = counted(sum(map(len, unnamed.values())), "level")
        notes.append(
            Note(f"Levels left off their axis: {lists}.", f"{count} left off.", "omission")
        )
    if origin is not None:
        notes.append(Note("The cross is the origin.", ""))
    return notes
