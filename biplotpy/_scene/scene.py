"""The description of a figure, which each renderer draws in its own way."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from .._arrays import Array
from .._canvas import Entry
from .._canvas.bins import Bins
from .._canvas.continuous_scales import ColorScale, SizeScale
from .._canvas.parts import Axis, Note, OptionalLabels, Perpendiculars, SampleCloud


@dataclass(frozen=True, eq=False)
class Scene:
    rank: int
    bounds: Array  # [[low, high], ...] for x, y and any z
    zoomed: bool
    fixed: tuple[bool, bool]  # whether the user chose the limits of x and of y
    marks: pd.DataFrame
    shapes: pd.DataFrame
    labels: pd.DataFrame
    axes: tuple[Axis, ...]
    cloud: SampleCloud | None
    perpendiculars: Perpendiculars | None  # drawn later, when the axes have been placed
    offers: dict[str, OptionalLabels]
    bins: Bins | None
    panels: tuple[str, ...]
    group_title: str
    group_names: tuple[str, ...]
    group_colors: tuple[str, ...]
    group_entries: dict[int, Entry]
    shape_title: str
    shape_names: tuple[str, ...]
    shape_markers: tuple[str, ...]
    other_entries: tuple[Entry, ...]
    legend_position: str
    title: str | None
    notes: tuple[Note, ...]  # the sentences of the caption that do not depend on the size
    dimensions: tuple[str, ...]
    axis_titles: tuple[str, ...]
    ramp: ColorScale | None
    size_key: SizeScale | None
    has_frame_scale: bool  # whether the coordinates themselves are numbered
    has_user_sizes: bool  # whether the user has sized any points, which then never shrink
    is_facet: bool  # whether other panels show the same axes

    @property
    def caption(self) -> str:
        return " ".join(note.text for note in self.notes)

    @cached_property
    def is_dense(self) -> bool:
        """Whether the samples are too many to keep as vectors, or to draw over outlines."""
        return self.bins is not None or (~self.marks["hidden"]).sum() > 2_000

    def with_ramp_colors(self, shades: list[str]) -> "Scene":
        """A copy with other colours along its colour bar."""
        if (ramp := self.ramp) is None:
            return self

        def recolored(frame: pd.DataFrame) -> pd.DataFrame:
            colors = ramp.colors_of(frame["value"], shades)
            return frame.assign(color=frame["color"].mask(frame["value"].notna(), colors))

        return replace(
            self,
            marks=recolored(self.marks),
            shapes=recolored(self.shapes),
            labels=recolored(self.labels),
            ramp=replace(ramp, colors=tuple(shades)),
        )

    def of_group(self, code: int) -> "Scene":
        """One group's facet: its own parts, those of no group, and the regions of all groups."""

        def group_rows(frame: pd.DataFrame) -> pd.DataFrame:
            return frame[frame["group"].isin((-1, code)) | frame["everywhere"]]

        request = self.perpendiculars
        if request is not None:
            looks = {group: look for group, look in request.looks.items() if group in (-1, code)}
            request = replace(request, looks=looks)
        return replace(
            self,
            marks=group_rows(self.marks),
            shapes=group_rows(self.shapes),
            labels=group_rows(self.labels[self.labels["offer"] != "all or first"]),
            perpendiculars=request,
            bins=self.bins and self.bins.of_group(code),
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> "Scene":
        return self  # plotnine copies a plot at every step, and a scene never changes
