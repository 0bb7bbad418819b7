"""The base class of the layers of points, and the drawing of labelled points."""

from collections.abc import Hashable, Sequence
from dataclasses import field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Glyph, palette
from ..._canvas.parts import OptionalLabels
from ..._errors import plural
from ..._input import display_name, label_index
from ..._input.arguments import select
from ..._input.styles import Style, values_by_name
from ..._options import check_limit
from .. import Context, DrawingPlan, Layer
from ..layer import Result
from ..styles import AreaStyle, PointStyle, line_look, restyled, unpack_label

# By default all points of a kind are labelled up to the first number. Of more points, the second
# number are labelled.
_ALL_NAMED, _SOME_NAMED = 60, 30
FEW_POINTS = 12  # Up to this many new or predicted samples are labelled by default.
POINT_FIELDS = "color shape size opacity label_color label_size label_side label_offset".split()
LETTER_WIDTH = 5.5  # One letter of offset adds this to the clearance of a label.
_MAX_OVER = 100  # Up to this many samples are drawn over the larger symbols, as they hide none.


class PointLayer(Layer[Result]):
    """A layer of points. A second call changes only the arguments that it gives."""

    style: PointStyle = field(default_factory=PointStyle)

    def restyled(self, **given: Any) -> Self:
        return replace(self, is_requested=True, style=restyled(self.style, **unpack_label(given)))

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.has_user_sizes |= self.style.size is not None


def check_label_count(count: int, style: PointStyle) -> None:
    limit = "max_repelled_labels" if style.label == "repel" else "max_labels"
    what = f"{count:,} labels would not be legible"
    check_limit(limit, count, what, "Choose some with label_which=")


def check_points(style: PointStyle, names: Sequence[Hashable] | pd.Index, what: str) -> None:
    select(style.which, names, what)
    select(style.label_which, names, what)
    for name in (*POINT_FIELDS, "label_text"):
        if isinstance(given := getattr(style, name), Style):
            values_by_name(given, names, None, what)


def has_labels(style: PointStyle, default: bool = False) -> bool:
    """Whether points are labelled. Giving a style for the labels turns them on."""
    if style.label is not None:
        return bool(style.label)
    parts = ("which", "text", "color", "size", "side", "offset")
    return default or any(getattr(style, f"label_{part}") is not None for part in parts)


def connection_look(style: PointStyle, color: str) -> dict[str, Any]:
    """The columns of the line that joins points in their order."""
    line = AreaStyle(style.connect_color, None, style.connect_linetype, style.connect_linewidth)
    return line_look(line, color, 0.6 if style.connect_color is None else 1.0, "solid", 0.4)


def contributions(points: Array, masses: Array) -> Array:
    """Each point's contribution to the plotted dimensions, averaged over them."""
    squares = points**2
    # Points that the masses do not centre have the roots of their masses in them already.
    if (np.abs(masses @ points) <= 1e-8 * (masses @ np.abs(points))).all():
        squares = masses[:, None] * squares
    return (squares / np.maximum(squares.sum(axis=0), 1e-300)).mean(axis=1)


def highest_priority(priority: Array) -> Array:
    """The positions of the points to name: all of a few, or the first of many."""
    order = np.argsort(-priority, kind="stable")
    return order if len(order) <= _ALL_NAMED else order[:_SOME_NAMED]


def label_positions(style: PointStyle, names: pd.Index, what: str, default: bool = False) -> Array:
    """The positions that get a label."""
    return select(style.label_which if has_labels(style, default) else False, names, what)


def named_points(
    canvas: Canvas,
    role: str,
    style: PointStyle,
    places: Array,
    names: Sequence[Hashable] | pd.Index,
    looks: list[Glyph],
    *,
    owners: Array | None = None,
    entries: Sequence[str] | None = None,
    texts: Sequence[str] | None = None,
    groups: Array | None = None,
    label: bool = False,
    priority: Array | None = None,
    label_size: float = palette.LABEL_SIZE + 1,
    panel: int | None = None,
    is_read: bool = False,
    is_heading: bool = False,
    on_top: bool = False,
    is_kept: Array | None = None,
    colors: dict[str, Array] | None = None,
    noun: str = "",
) -> dict[int, Glyph]:
    """Draw and label points, and return the symbol of each name that is shown.

    With ``owners``, several points share a name and its style, as a variable's levels do, and
    ``entries`` has the text of each name in the legend. With a ``priority``, points are labelled by
    default as far as there is room, the highest first. The rulers must reach points that have
    ``is_read``. The label of a heading is bold, and is placed first. ``is_kept`` and the
    columns in ``colors`` have a value for each point, and not for each name.
    """
    index = names if isinstance(names, pd.Index) else label_index(names)
    owners = np.arange(len(index)) if owners is None else owners

    in_panel, panel = panel is not None, -1 if panel is None else panel

    def per_name(given: Style | None, default: Any) -> Array:
        return np.array(values_by_name(given, index, default, role), dtype=object)

    styled = {
        part: per_name(getattr(style, part), [getattr(look, part) for look in looks])
        for part in ("color", "shape", "size")
    }
    chosen = select(style.which, index, role)
    shown = np.flatnonzero(np.isin(owners, chosen) & (True if is_kept is None else is_kept))
    if texts is None:
        given = style.label_text if isinstance(style.label_text, Style) else None
        texts = per_name(given, [display_name(name) for name in index]).tolist()
    written = np.array(texts, dtype=object)
    groups = np.full(len(places), -1) if groups is None else groups
    shown_owners = owners[shown]
    is_offered = priority is not None and style.label is None and not has_labels(style)
    to_label = shown[highest_priority(priority[shown])] if priority is not None else shown
    # Points that will get no label are drawn fainter.
    faint = np.where(is_offered & ~np.isin(shown, to_label) & (style.opacity is None), 0.4, 1)
    by_point = {part: values[owners] for part, values in styled.items()}
    by_point["entry"] = np.array(entries or [""] * len(index), dtype=object)[owners]
    by_point |= colors or {}
    canvas.mark(
        role,
        places[shown],
        **{part: values[shown] for part, values in by_point.items()},
        edge=[looks[owner].edge for owner in shown_owners],
        fill=[looks[owner].fill if style.opacity is None else 1.0 for owner in shown_owners],
        hollow=[looks[owner].hollow for owner in shown_owners],
        prominent=True,
        is_read=is_read,
        under=not on_top and len(canvas.far) <= _MAX_OVER,
        opacity=per_name(style.opacity, 1.0)[shown_owners] * faint,
        group=groups[shown],
        name=written[shown],
        priority=0.0 if priority is None else priority[shown],
        panel=panel,
    )
    offer = {}
    if is_offered and priority is not None:
        earlier = canvas.offers[role].count if role in canvas.offers else 0
        canvas.offers[role] = OptionalLabels(
            earlier + len(shown), plural(noun or role), "those that contribute most", True
        )
        shown = to_label
        offer = {"offer": "ranked", "priority": priority[shown]}
    else:
        shown = shown[np.isin(shown_owners, label_positions(style, index, role, label))]
    shown_owners = owners[shown]
    label_colors = per_name(style.label_color, "")[shown_owners]
    canvas.label(
        role,
        places[shown],
        text=written[shown],
        group=groups[shown],
        color=np.where(label_colors == "", by_point["color"][shown], label_colors),
        exact_color=label_colors != "",
        size=per_name(style.label_size, label_size)[shown_owners],
        side=per_name(style.label_side, "")[shown_owners],
        clearance=(styled["size"] + LETTER_WIDTH * per_name(style.label_offset, 0.0))[shown_owners],
        bold=is_heading or in_panel,
        first=is_heading,
        mode=style.label_mode,
        panel=panel,
        **offer,
    )
    return {
        int(owner): replace(
            looks[owner], **{part: values[owner] for part, values in styled.items()}
        )
        for owner in chosen
    }
