"""The information that every layer receives when it draws."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._canvas import Canvas, palette
from .._canvas.canvas import jitter
from .._input import Factor, Source
from .._input.styles import Style, values_by_name
from .analysis import Analysis


@dataclass(frozen=True, eq=False)
class ArrowChoice:
    """The fitted variables that a figure of plain arrows shows, if the user asks for no axes."""

    positions: Array
    reason: str = ""  # This completes "Drawn: the 12 of 40 variables".
    as_points: bool = False  # Only the tips are drawn.
    standardized: bool | None = None  # This is the argument of ``arrows``.
    meaning: str = ""  # This is the caption's sentence on their lengths.
    color: str = palette.AXIS_TEXT
    priority: float = 1.0  # Their points are named before any with less. Samples have less than 1.


@dataclass(eq=False)
class DrawingPlan:
    """What the layers tell each other before anything is drawn."""

    group_colors: list[str] = field(default_factory=list)
    group_shapes: list[str] = field(default_factory=list)
    # A second factor may set the shapes, with one marker for each level.
    shape_by: Factor | None = None
    shape_markers: list[str] = field(default_factory=list)
    has_user_sizes: bool = False  # The user has set the size of some points.
    has_requested_labels: bool = False  # The user has chosen points to be labelled.

    draws_samples: bool = True
    fades_samples: bool = False  # Something else, such as the regions of the means, is the subject.
    ranks_samples: bool = False  # As many samples are named as have room, the outermost first.
    hidden_rows: list[Array] = field(default_factory=list)
    hollow_rows: list[Array] = field(default_factory=list)
    bold_rows: list[Array] = field(default_factory=list)  # Their labels come first, in bold.
    preferred_rows: list[Array] = field(default_factory=list)  # They are named before others.
    most_named: int | None = None  # No more of the ranked samples are named.
    read_rows: Array | None = None  # These samples have their values read off the axes.
    read_points: list[Array] = field(default_factory=list)
    keys_arrows: bool = False  # The arrows of the variables get an entry in the legend.
    replaces_axes: bool = False  # Another layer shows the variables, for example as arrows.
    needed_axes: set[Hashable] = field(default_factory=set)
    arrow_choice: ArrowChoice | None = None
    has_columns: bool = False  # They are points, so the samples need a key too.
    has_contours: bool = False  # The numbers of a fan would be taken for theirs.
    scales: list[Hashable] = field(default_factory=list)  # They cross a panel of plain arrows.
    has_cross_hairs: bool = True
    margins: dict[Hashable, float] = field(default_factory=dict)  # These degrees give arcs.
    arc_colors: dict[Hashable, str] = field(default_factory=dict)
    # Samples without groups or colours are shaded by these values, one for each row of the source.
    sample_values: pd.Series | None = None
    # The frame may leave out distant samples, but it always holds these rows and points.
    framed_rows: list[Array] = field(default_factory=list)
    framed_points: list[Array] = field(default_factory=list)
    frames_every_row: bool = False

    # A plot of one dimension is stacked in horizontal lanes. Each has a key and a height.
    lanes: list[tuple[Hashable, float]] = field(default_factory=list)
    # The positions of the categorical variables whose levels are shaded, or joined up.
    shaded: list[int] = field(default_factory=list)
    joined: list[int] = field(default_factory=list)
    level_colors: dict[int, list[str]] = field(default_factory=dict)

    @property
    def panels(self) -> list[int]:
        """The categorical variables that get a panel each."""
        return list(dict.fromkeys(self.shaded + self.joined))


@dataclass(frozen=True, eq=False)
class Context:
    """All that a layer needs to draw itself."""

    analysis: Analysis
    title: str | None = None
    axis_predictivity: bool | float = False
    sample_predictivity: bool | float = False

    @property
    def source(self) -> Source:
        return self.analysis.source

    @property
    def group_levels(self) -> list[Hashable]:
        groups = self.analysis.groups
        return ["samples"] if groups is None else list(groups.levels)

    @property
    def group_codes(self) -> Array:
        groups = self.analysis.groups
        return np.zeros(len(self.analysis.fit.table), int) if groups is None else groups.codes

    @property
    def used_colors(self) -> int:
        """How many colours of the palette the groups have taken."""
        return len(self.group_levels) if self.analysis.groups else 0

    @cached_property
    def plan(self) -> DrawingPlan:
        plan = DrawingPlan()
        for layer in self.analysis.layers:
            layer.plan(plan, self)
        return plan

    def panel_of(self, variable: int) -> int:
        variables = self.plan.panels
        return variables.index(variable) if len(variables) > 1 else -1

    def by_group(self, style: Style | None, default: Any) -> list[Any]:
        return values_by_name(style, self.group_levels, default, "groups")

    def is_by_row(self, style: Style | None) -> bool:
        """Whether a style of the samples has a value for rows, and not for groups."""
        if style is None:
            return False
        if self._has_each_row(style):
            return True
        if style.keys is not None:
            known = set(self.group_levels)
            return not known.intersection(style.keys) and style.keys[0] in self.source.index
        lengths = (len(self.source.index), len(self.source.given_index))
        return len(style.values) in lengths and len(style.values) != len(self.group_levels)

    def _has_each_row(self, style: Style) -> bool:
        """Whether a style is a Series as long as the data, and not one by group."""
        if style.series is None or len(style.series) < len(self.source.index):
            return False
        if style.keys is None:
            return len(style.series) != len(self.group_levels)
        labels = style.series.index
        # A palette with keys to spare may be longer than a small table.
        names_groups = labels.dtype.kind not in "iu" and labels.isin(self.group_levels).any()
        return not names_groups and len(labels) != len(self.group_levels)

    def by_sample(self, style: Style | None, default: Any, rows: Array) -> Array:
        """The value of a style for each of some samples."""
        group_values = self.by_group(None if self.is_by_row(style) else style, default)
        values = np.array(group_values, dtype=object)[self.group_codes[rows]]
        if style is None or not self.is_by_row(style):
            return values
        in_source = np.arange(len(self.source.index))[self.analysis.fit.table.rows][rows]
        if self._has_each_row(style):
            cells = self.source.per_row(style.series, style.name).to_numpy()[in_source]
            return np.where(pd.isna(cells), values, cells)
        if style.keys is None:
            order = self.source.rows_in(len(style.values), style.name)
            return np.array(style.values, dtype=object)[order][in_source]
        labels = self.source.index.unique()
        given = dict(zip(labels, values_by_name(style, labels, None, "samples")))
        pairs = zip(self.source.index[in_source], values)
        return np.array([v if given[k] is None else given[k] for k, v in pairs], dtype=object)

    def sample_places(self, canvas: Canvas) -> Array:
        """The position of each sample on the canvas. In one dimension they are jittered."""
        scores = self.analysis.fit.scores
        lift = jitter(len(scores)) if canvas.rank == 1 else 0.0
        return canvas.place_by_group(scores, self.group_codes, lift)

    def check(self, final: bool) -> None:
        """Check every style. Until ``final``, one may wait for groups or for new data."""
        for layer in self.analysis.layers:
            layer.check(self, final)
        if final:
            self.analysis.check_complete()
