"""Styles resolved against the names of a fit."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError
from .._input.arguments import select
from .._input.frames import display_name
from .._input.source import Source
from .._input.styles import Style, spread
from .._overlays.analysis import Analysis
from . import palette
from .styles import AreaStyle, PointStyle, Styles

_ALL_NAMED, _SOME_NAMED = 60, 30  # points of one kind, when nobody has asked
FEW = 12  # new or read samples that are labelled unasked
# Words that say nothing without their variable.
_VAGUE = frozenset(
    """true false yes no y n t f none other unknown missing na not some all any both neither nor
    low lower lo medium mid middle moderate high higher hi very about too much little right left
    small large big short long less more most least few many average normal good bad fair poor
    excellent never rarely seldom sometimes often usually always agree disagree strongly slightly
    somewhat neutral present absent positive negative to or and than over under""".split()
)


def distinct_names(labels: Sequence[Hashable]) -> list[str]:
    """Write labels so that 1 and "1" stay apart."""
    names = [display_name(label) for label in labels]
    return names if len(set(names)) == len(names) else [repr(label) for label in labels]


def level_text(variable: Hashable, level: Hashable, is_shared: bool = False) -> str:
    """Write a level, with its variable if it would not be understood alone."""
    name = display_name(level)
    words = re.findall(r"[^\W\d_]+", name.lower())
    is_code = len(name) == 1 and name.isascii()
    is_range = any(map(str.isdigit, name)) and not name[0].isalpha() and len(words) < 2
    if is_shared or is_code or _VAGUE.issuperset(words) or (is_range and ". " not in name):
        return f"{display_name(variable)}: {name}"
    return name


@dataclass(frozen=True, eq=False)
class Context:
    """All that a layer needs to draw itself."""

    source: Source
    analysis: Analysis
    styles: Styles
    axis_predictivity: bool | float = False
    sample_predictivity: bool | float = False

    @property
    def group_levels(self) -> list[Hashable]:
        groups = self.analysis.groups
        return ["samples"] if groups is None else list(groups.levels)

    @property
    def group_codes(self) -> Array:
        groups = self.analysis.groups
        return np.zeros(len(self.analysis.fit.table), int) if groups is None else groups.codes

    @property
    def panel_variables(self) -> list[int]:
        """The categorical variables that get a panel each."""
        return list(dict.fromkeys(self.analysis.region_variables + self.analysis.star_variables))

    def panel_of(self, variable: int) -> int:
        variables = self.panel_variables
        return variables.index(variable) if len(variables) > 1 else -1

    def panel_text(self, variable: Hashable, level: Hashable) -> str:
        """Write a level in its variable's own panel, where only ticks can be taken for it."""
        return level_text(variable, level) if self.analysis.fit.axes.names else display_name(level)

    def by_group(self, style: Style | None, default: Any) -> list[Any]:
        return spread(style, self.group_levels, default, "groups")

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
        own = self.by_group(None if self.is_by_row(style) else style, default)
        values = np.array(own, dtype=object)[self.group_codes[rows]]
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
        given = dict(zip(labels, spread(style, labels, None, "samples")))
        pairs = zip(self.source.index[in_source], values)
        return np.array([v if given[k] is None else given[k] for k, v in pairs], dtype=object)

    def group_colors(self) -> list[str]:
        style = (self.styles.samples or PointStyle()).color
        default = palette.colors(len(self.group_levels))
        if self.analysis.groups is None and any(not own.axis for own in self.analysis.fit.levels):
            default = [palette.QUIET]  # the colours go to the levels
        return self.by_group(None if self.is_by_row(style) else style, default)

    def group_shapes(self) -> list[str]:
        style = (self.styles.samples or PointStyle()).shape
        default = palette.shapes(len(self.group_levels))
        if len(self.analysis.fit.table) > palette.MOST_WITH_SHAPES:
            default = ["o"] * len(default)
        is_other = self.is_by_row(style) or self.shape_markers()
        return self.by_group(None if is_other else style, default)

    def variable_symbols(self, count: int, skip: int, plain: bool) -> list[tuple[str, str]]:
        """A colour and shape for each categorical variable, which no other one has.

        ``plain`` ones leave the colours to the groups, for as long as the shapes last.
        """
        taken = set(self.group_shapes()[:4]) | {"o"}
        shapes = [shape for shape in palette.FILLED_SHAPES if shape not in taken]
        used = len(self.group_levels) if self.analysis.groups else 0
        symbols = []
        for at in range(skip, skip + count):
            rounds, place = divmod(at, len(shapes))
            if not plain:  # each round of the shapes starts on another colour
                color = palette.colors(1, place + rounds * len(shapes))[0]
            elif rounds == 0:
                color = palette.INK
            else:
                color = palette.colors(1, used + rounds - 1)[0]
            symbols.append((color, shapes[place]))
        return symbols

    def shape_markers(self) -> list[str]:
        """The shape of each level of ``shape_by``, which ``shape`` then styles."""
        style = self.styles.samples
        if style is None or style.shape_by is None:
            return []
        levels = style.shape_by.levels
        if len(levels) > len(palette.MORE_SHAPES):
            raise BiplotError(
                f"shape_by has {len(levels):,} levels, and only {len(palette.MORE_SHAPES)} "
                "shapes can be told apart. Merge some, or show them by colour with groups=."
            )
        return spread(style.shape, levels, list(palette.MORE_SHAPES[: len(levels)]), "levels")

    def level_colors(self, variable: int) -> list[str]:
        """Colours for a variable's levels, other than those that the groups have."""
        levels = self.analysis.fit.levels[variable].levels
        used = len(self.group_levels) if self.analysis.groups else 0
        default = palette.colors(len(levels), used)
        style = (self.styles.category_regions or AreaStyle()).color
        if variable not in self.analysis.region_variables:
            style = None
        return spread(known_keys(style, levels), levels, default, "levels")

    def sample_predictivities(self) -> Array:
        measures = self.analysis.measures or self.analysis.fit.measures()
        for kind in ("sample", "within_class_sample", "row"):
            if f"{kind}_predictivity" in measures:
                return np.asarray(measures[f"{kind}_predictivity"])
        raise BiplotError(
            f"{self.analysis.fit.method} has no measure of how well each sample is "
            "shown. Leave sample_predictivity out."
        )


def known_keys(style: Style | None, names: pd.Index) -> Style | None:
    """The part of a dict that names these, where one dict serves several variables."""
    if style is None or style.keys is None:
        return style
    pairs = {key: value for key, value in zip(style.keys, style.values) if key in names}
    return Style(style.name, tuple(pairs.values()), tuple(pairs))


def has_labels(style: PointStyle, default: bool = False) -> bool:
    """Whether points are labelled. To style the labels is to ask for them."""
    if style.label is not None:
        return bool(style.label)
    parts = (
        style.label_which,
        style.label_text,
        style.label_color,
        style.label_size,
        style.label_side,
    )
    return default or any(part is not None for part in parts)


def contributions(points: Array, masses: Array) -> Array:
    """Each point's mean share of the plotted dimensions."""
    squares = points**2
    # Points that the masses do not centre have the roots of their masses in them already.
    if (np.abs(masses @ points) <= 1e-8 * (masses @ np.abs(points))).all():
        squares = masses[:, None] * squares
    return (squares / np.maximum(squares.sum(axis=0), 1e-300)).mean(axis=1)


def most_telling(priority: Array) -> Array:
    """The positions of the points to name: all of a few, or the first of many."""
    order = np.argsort(-priority, kind="stable")
    return order if len(order) <= _ALL_NAMED else order[:_SOME_NAMED]


def labelled(style: PointStyle, names: pd.Index, what: str, default: bool = False) -> Array:
    """The positions that get a label."""
    return select(style.label_which if has_labels(style, default) else False, names, what)


def outline_lines(
    style: Style | None, levels: int, context: Context, default: list[Any]
) -> list[list[Any]]:
    """A line style by level of coverage, then by group.

    A sequence runs over the levels if there are several and it has one for each.
    """
    if style and style.keys is None and len(style.values) == levels > 1:
        return [context.by_group(None, own) for own in style.values]
    return [context.by_group(style, own) for own in default]


def sample_labels(context: Context) -> Array:
    """The positions of the samples that get a label."""
    style, fit = context.styles.samples or PointStyle(), context.analysis.fit
    read = context.analysis.predictions
    if read and len(read.rows) <= FEW and style.label is None and not has_labels(style):
        return read.rows
    found = fit.table.pick(style.label_which if has_labels(style) else False)
    if isinstance(style.label_text, pd.Series):
        found = found[style.label_text.notna().to_numpy()[fit.table.rows][found]]
    if len(found):
        shown = select(style.which, context.group_levels, "groups")
        found = found[np.isin(context.group_codes[found], shown)]
    return found
