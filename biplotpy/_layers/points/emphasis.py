"""Choose the most important columns or levels, and colour them by a measure or a second table."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.continuous_scales import ColorScale
from ..._canvas.parts import Entry, Glyph
from ..._errors import BiplotError, counted, listed, plural, suggestion
from ..._input import arguments, styles
from ..._input.align import as_series, find_labels, is_default
from ..._input.factors import Factor, as_factor
from ..._input.frames import display_name, distinct_names, label_index
from ..._input.styles import Style
from ..context import Context
from ..layer import Result
from ..styles import PointStyle
from ..wording import lowest
from .color_and_size import MAX_COLOR_LEVELS, add_ramp_key, level_colors, ramp_colors
from .point_layer import PointColors, PointLayer

_RANKINGS = {"contribution": "that contribute most", "abundance": "that are most abundant"}


@dataclass(frozen=True, eq=False)
class Emphasis:
    """The arguments ``top``, ``top_by`` and ``color_by``. None means the default."""

    top: int | None = None
    top_by: str | None = None
    color_by: pd.Series | str | None = None

    def changed(self, top: Any, top_by: Any, color_by: Any) -> "Emphasis":
        emphasis = self
        if top is not None:
            emphasis = replace(emphasis, top=arguments.integer("top", top))
        if top_by is not None:
            emphasis = replace(emphasis, top_by=arguments.choice("top_by", top_by, [*_RANKINGS]))
            if emphasis.top is None:
                raise BiplotError("top_by says how top chooses the points. Give top too.")
        if color_by is not None:
            emphasis = replace(emphasis, color_by=by_name(color_by, "color_by"))
        return emphasis


def by_name(given: Any, what: str) -> pd.Series | str:
    """Copy the values of an argument, unless it names a measure."""
    if isinstance(given, Mapping):
        return pd.Series(list(given.values()), label_index(given))
    return given if isinstance(given, str) else as_series(given, what).copy()


@dataclass(frozen=True, eq=False)
class Candidates:
    """The points among which a layer chooses."""

    noun: str
    # A second table may name the points in any of these ways, which are tried in order.
    labels: list[pd.Index]
    contributions: Any  # These arrays are None if ``measure`` is to be asked instead.
    abundances: Any
    measure: Callable[[str], Array]  # It looks up a measure of the fit, or raises an error.


@dataclass(frozen=True, eq=False, kw_only=True)
class EmphasisLayer(PointLayer[Result]):
    """A layer of columns or levels."""

    emphasis: Emphasis = field(default_factory=Emphasis)

    def emphasised(self, top: Any, top_by: Any, color_by: Any, **given: Any) -> Self:
        emphasis, layer = self.emphasis.changed(top, top_by, color_by), self
        if emphasis.color_by is not None and (
            color_map := styles.color_map("color", given["color"])
        ):
            layer, given["color"] = replace(self, style=replace(self.style, color=color_map)), None
        return replace(layer.restyled(**given), emphasis=emphasis)

    @property
    def plain_style(self) -> PointStyle:
        """The style without ``color``, if that is meant for ``color_by``."""
        return self.style if self.emphasis.color_by is None else replace(self.style, color=None)


def kept(emphasis: Emphasis, points: Candidates, is_chosen: Array) -> Array:
    """Mark the ``top`` points among the chosen ones."""
    if emphasis.top is None or emphasis.top >= is_chosen.sum():
        return is_chosen
    values = points.abundances if emphasis.top_by == "abundance" else points.contributions
    best = lowest(np.where(is_chosen, -values / (values.max() or 1), np.nan), emphasis.top)
    return np.isin(np.arange(len(is_chosen)), best)


def note_choice(canvas: Canvas, emphasis: Emphasis, noun: str, n_chosen: int) -> None:
    if emphasis.top is not None and emphasis.top < n_chosen:
        count = f"{emphasis.top:,} of {counted(n_chosen, noun)}"
        text = f"Drawn: the {count} {_RANKINGS[emphasis.top_by or 'contribution']}."
        canvas.note(text, f"{count} drawn.", "omission")


def looked_up(
    by: pd.Series | str, points: Candidates, what: str = "color_by"
) -> tuple[str, Array | Factor]:
    """A title, and the number or the level of each point."""
    if isinstance(by, str):
        own = {"abundance": points.abundances, "contribution": points.contributions}.get(by)
        title = by.replace("_", " ").replace("vip", "VIP")
        return title, points.measure(by) if own is None else own
    values = by.reset_index(drop=True).reindex(_positions(by, points, what)).infer_objects()
    title = "" if by.name is None else display_name(by.name)
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        if np.isinf(numbers).any() or np.isnan(numbers).all():
            raise BiplotError(f"{what} has infinite values, or none. Give finite numbers.")
        return title or "value", numbers
    factor = as_factor(values, title).with_missing_level()
    if len(factor.levels) > MAX_COLOR_LEVELS:
        raise BiplotError(
            f"{what} has {len(factor.levels):,} levels, which are too many colours to tell "
            "apart. Merge the rare ones."
        )
    return title, factor


def _positions(by: pd.Series, points: Candidates, what: str) -> Array:
    """Find each point in a second table: by label, or else by position. -1 means absent."""
    index, size = label_index(by.index), len(points.labels[0])
    if not index.is_unique:
        repeated = listed(index[index.duplicated()].unique(), 4)
        raise BiplotError(f"{what} has more than one value for {repeated}. Give one for each.")
    by_label = max((find_labels(index, labels) for labels in points.labels), key=_n_found)
    if is_default(by.index) and _n_found(by_label) < size == len(by):
        return np.arange(size)
    if not _n_found(by_label) or (is_default(by.index) and _n_found(by_label) < size):
        raise BiplotError(
            f"{what} has {counted(len(by), 'value')}, and its labels are not those of the "
            f"{size:,} {plural(points.noun)}, such as {listed(points.labels[0], 3)}. Give a "
            "Series or a "
            "dict with those labels, or one value for each."
        )
    return by_label


def _n_found(positions: Array) -> int:
    return int((positions >= 0).sum())


def no_measure(name: str, known: list[Hashable], noun: str) -> BiplotError:
    return BiplotError(
        f"color_by={name!r} is not a measure of these {plural(noun)}. "
        f"{suggestion(name, ['abundance', 'contribution', *known])} To colour by a second table, "
        f"give a Series or a dict with a value for each {noun}."
    )


def point_colors(
    canvas: Canvas,
    context: Context,
    by: pd.Series | str,
    color: Style | None,
    points: Candidates,
    is_shown: Array,
    look: Glyph,
) -> PointColors:
    """Colour the points, and give the colours a key."""
    title, values = looked_up(by, points)
    no_values = np.full(len(is_shown), np.nan)
    if isinstance(values, Factor):
        # The first colour is the samples', even if they have no groups.
        default = palette.colors(len(values.levels), max(context.used_colors, 1))
        if values.missing_code >= 0:
            default[values.missing_code] = palette.GREY
        colors = level_colors(color, values.levels, default)
        texts = [f"{title}: {name}" if title else name for name in distinct_names(values.levels)]
        for code in np.unique(values.codes[is_shown]):
            canvas.entries.append(Entry(texts[code], (replace(look, color=colors[code]),)))
        by_point = (np.array(part, dtype=object)[values.codes] for part in (colors, texts))
        return PointColors(next(by_point), no_values, next(by_point))
    is_known = is_shown & ~np.isnan(values)
    # A second scale must not look like the first, and thin lines need dark colours.
    is_second = canvas.ramp or look.kind == "line"
    shades = palette.ARROW_RAMP if color is None and is_second else ramp_colors(color)
    ramp = ColorScale.over(title, values[is_known] if is_known.any() else values, shades)
    if n_missing := int((is_shown & ~is_known).sum()):
        canvas.note(f"Grey: {counted(n_missing, points.noun)} with no value to colour by.")
    has_bar = add_ramp_key(canvas, ramp, look)
    return PointColors(ramp.colors_of(values), values if has_bar else no_values)
