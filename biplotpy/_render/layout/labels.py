"""Places the labels of points and regions: those that were asked for, and others that fit."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..._arrays import Array
from ..._canvas.palette import radius
from ..._canvas.parts import Note, NoteKind, places, records
from ..._errors import counted
from ..._geometry import polygons
from ..._input import format_labels
from ..._progress import track
from ..text.metrics import PlacedText
from ..text.repel import repelled_centers
from .content import Content
from .placement import Placement, Reach
from .window import PanelSpace, Window

# Automatic labels may fill these shares of the panel, and of the area that the samples take.
_PANEL_SHARE, _SAMPLES_SHARE = 0.16, 0.26
_FEW_AXES, _FEW_NAMES = 5, 25  # With more of both, names among the samples are hard to read.
_LETTER_WIDTH = 0.56  # as a share of the font size
_LINE_HEIGHT = 1.2  # as a multiple of the font size
_MIN_REGION_AREA = 30  # A region with fewer square points than this in view is not named.
_MARGIN = 40  # points around the samples' convex hull that their names may also use
_LABELS_PER_EXCEPTION = 12  # One label, and one more in this many, may go further than its reach.
_NEIGHBOURHOOD = 30  # points within which two labels compete for room


@dataclass(frozen=True, kw_only=True)
class Label(PlacedText):
    """A text that belongs to a point or region."""

    anchor: Array
    extent: Array
    clearance: float
    row: int  # in the frame of labels


class Labels:
    """Places a panel's labels, a kind at a time, and keeps count of what is left out."""

    def __init__(
        self, content: Content, space: PanelSpace, placement: Placement, crossing_axes: int
    ):
        self.content, self.space, self.placement = content, space, placement
        self._crossing_axes = crossing_axes
        window, frame = placement.window, content.labels
        self.anchors = window.to_page(places(frame))
        self.regions = {
            row: self._visible_region(piece)
            for row, piece in enumerate(frame["piece"])
            if piece >= 0
        }
        n_dims = content.scene.rank
        for row, region in self.regions.items():
            is_in_view = polygons.area(region) > _MIN_REGION_AREA
            self.anchors[row, :n_dims] = polygons.centroid(region)[:n_dims] if is_in_view else -1
        for row in np.flatnonzero(frame["lean"].notna()).tolist():
            self.anchors[row] = _last_in_sight(self.anchors[row], frame["lean"].iloc[row], window)
        inside = ((self.anchors >= 0) & (self.anchors <= window.size)).all(axis=1)
        self.frame = frame[inside & (frame["text"] != "").to_numpy()]
        placement.named_points = self.anchors[self.frame.index]
        self.unplaced: list[str] = []
        self._n_named: Counter[str] = Counter()

    def _visible_region(self, piece: int) -> Array:
        """The part of a region that the panel shows, in points."""
        shapes, window = self.content.shapes, self.placement.window
        vertices = shapes.loc[shapes["piece"] == piece, ["x", "y"]].to_numpy()
        panel = polygons.box(np.column_stack([[0, 0], window.size]))
        return polygons.clip(window.to_page(vertices), *polygons.half_planes(panel), 1e-6)

    def place_asked(self, chosen: pd.Series) -> None:
        if not (is_asked := chosen & (self.frame["offer"] == "")).any():
            return
        labels = self.frame[is_asked]
        proposals = self._repelled_centers(labels[labels["mode"] == "repel"])
        orders = [self._most_crowded_first(labels)]
        if 2 < labels["lean"].count() <= _FEW_NAMES:
            # The names of a bundle of arrows tangle unless they are placed from one side.
            by_angle = records(labels.sort_values("lean", kind="stable"))
            orders += [by_angle, by_angle[::-1]]
        trials = []
        for order in orders:
            trial, unplaced = self.placement.copy(), []
            for label in track(order, "Labels"):
                if not self._place(label, trial, "far", proposals.get(label.Index)):
                    unplaced.append(label.Index)
            trials.append((trial, unplaced))
        self.placement, unplaced = min(trials, key=lambda each: (len(each[1]), round(each[0].cost)))
        self.unplaced += labels["text"][unplaced].tolist()
        placed = labels.drop(unplaced)
        # An offer counts the bold samples too.
        self._n_named["sample"] += (placed["bold"] & (placed["role"] == "sample")).sum()

    def place_offered(self) -> None:
        """Add the labels that nobody asked for, as long as they leave the figure clear."""
        offers, max_area = self.frame["offer"], _PANEL_SHARE * self.placement.window.size.prod()
        if (offers == "ranked").any():
            ranked = self.frame[offers == "ranked"]
            ranked = ranked.sort_values("priority", ascending=False, kind="stable")
            affordable = self._areas(ranked).cumsum() <= max_area
            if not (affordable.all() and self._place_all(ranked, "near")):
                self._place_some(ranked[affordable], "near")
        names = self.frame[offers == "all or first"]
        if not (self._is_sparse(names) and self._place_all(names, "clear")):
            first = names[names["priority"] > 0].sort_values("priority", ascending=False)
            self._place_some(first[self._areas(first).cumsum() <= max_area / 6], "open")

    def notes(self) -> list[Note]:
        """Say which kinds of point are named only in part."""
        scene, notes = self.content.scene, []
        out_of_sight = self.content.labels.drop(self.frame.index)
        if arrows := list(filter(None, out_of_sight["text"][out_of_sight["role"] == "arrow"])):
            text = f"Out of view: {format_labels(arrows, 6)}."
            notes.append(Note(text, f"{counted(len(arrows), 'arrow')} out of view.", "omission"))
        for role, offered in scene.offers.items():
            named = self._n_named[role]
            # In a zoom, the points that are out of sight need no names.
            n_hidden = (out_of_sight["role"] == role).sum()
            if named + n_hidden >= offered.count or not (named or offered.matters):
                continue
            counts = f"{named:,} of {offered.count:,} {offered.noun} are named"
            if scene.is_facet:  # The count differs between the facets.
                counts = f"Only some {offered.noun} are named"
            kind: NoteKind = "omission" if offered.matters else "detail"
            notes.append(Note(f"{counts}: {offered.which}.", f"{counts}.", kind))
        return notes

    def _areas(self, labels: pd.DataFrame) -> Array:
        """Estimate the area of each label without measuring it."""
        font_sizes = np.array([self.space.text_size(size) for size in labels["size"]])
        n_letters = np.array([len(text) for text in labels["text"]])
        return n_letters * _LETTER_WIDTH * _LINE_HEIGHT * font_sizes**2

    def _is_sparse(self, names: pd.DataFrame) -> bool:
        """Whether every sample has a name here, and the names might all fit among the samples."""
        offered = self.content.scene.offers.get("sample")
        if offered is None or (self.content.labels["role"] == "sample").sum() < offered.count:
            return False
        if len(names) < 3:
            return True
        if self._crossing_axes > _FEW_AXES and len(names) > _FEW_NAMES:
            return False
        anchors = self.anchors[names.index]
        area = polygons.area(polygons.hull(anchors)) + _MARGIN * np.ptp(anchors, axis=0).sum()
        share = _SAMPLES_SHARE / 2 if self.content.shapes["closed"].any() else _SAMPLES_SHARE
        return bool(self._areas(names).sum() <= share * area)

    def _place_all(self, labels: pd.DataFrame, reach: Reach) -> bool:
        """Place all the labels, or none. The last few may go further from their points."""
        trial, n_distant = self.placement.copy(), 0
        max_distant = 1 + len(labels) // _LABELS_PER_EXCEPTION
        for label in self._most_crowded_first(labels):
            if not self._place(label, trial, reach):
                n_distant += 1
                if n_distant > max_distant or not self._place(label, trial, "near"):
                    return False
        self.placement = trial
        self._n_named.update(labels["role"])
        return True

    def _place_some(self, labels: pd.DataFrame, reach: Reach) -> None:
        for label in records(labels):
            # The names of the variables are worth a longer line.
            own_reach = "further" if reach == "near" and label.role != "sample" else reach
            self._n_named[label.role] += self._place(label, self.placement, own_reach)

    def _most_crowded_first(self, labels: pd.DataFrame) -> list[Any]:
        """Order the labels so that those with the fewest free places choose first."""
        if not len(labels):
            return []
        anchors = self.anchors[labels.index]
        n_neighbours = KDTree(anchors).query_ball_point(anchors, _NEIGHBOURHOOD, return_length=True)
        return records(labels.iloc[np.argsort(-n_neighbours, kind="stable")])

    def _repelled_centers(self, labels: pd.DataFrame) -> dict[int, Array]:
        """The centre that adjustText proposes for each label, by its row in the frame."""
        if not len(labels):
            return {}
        font_sizes = [self.space.text_size(size) for size in labels["size"]]
        window, metrics = self.placement.window, self.placement.metrics
        texts, anchors = list(labels["text"]), self.anchors[labels.index]
        centers = repelled_centers(texts, font_sizes, anchors, window.size, metrics)
        return dict(zip(labels.index, centers))

    def _place(
        self, label: Any, placement: Placement, reach: Reach, proposal: Array | None = None
    ) -> bool:
        color = label.color if label.exact_color else self.content.ink(label.color)
        font_size, anchor = self.space.text_size(label.size), self.anchors[label.Index]
        width = max(0.4 * placement.window.size[0], 50)
        wrapped = placement.metrics.wrap_to_width(label.text, font_size, width, 3, label.bold)
        text = Label(
            label.role,
            wrapped,
            (0, 0),
            font_size,
            color,
            bold=label.bold,
            exact_color=label.exact_color,
            anchor=anchor,
            extent=placement.metrics.measure(wrapped, font_size, label.bold),
            clearance=label.clearance,
            row=label.Index,
        )
        if label.mode == "inside":
            return placement.place_inside(text, anchor, self.regions[label.Index])
        clearance = self.space.mark_scale * float(radius(label.clearance)) + 0.3
        if np.isnan(label.lean):
            return placement.place_beside(text, anchor, clearance, label.side, proposal, reach)
        heading = np.array([np.cos(label.lean), np.sin(label.lean)])
        return placement.place_beside(text, anchor, clearance, heading, reach="tip")


def _last_in_sight(tip: Array, angle: float, window: Window) -> Array:
    """An arrow's tip, or else the point at which the arrow leaves a zoom."""
    if ((tip >= 0) & (tip <= window.size)).all():
        return tip
    heading = np.array([np.cos(angle), np.sin(angle)])
    length = (tip - window.to_page(np.zeros(2))) @ heading
    shaft = tip - np.arange(0, length, max(length / 2_000, 1))[:, None] * heading
    in_sight = shaft[((shaft >= 2) & (shaft <= window.size - 2)).all(axis=1)]
    return in_sight[0] if len(in_sight) else tip
