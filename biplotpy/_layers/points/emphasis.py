"""Choose the most important variables or levels, and colour them by a measure or a second table."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.continuous_scales import ColorScale
from ..._errors import BiplotError, counted, listed, plural, suggestion
from ..._input import Factor, arguments, display_name, label_index, styles
from ..._input.align import as_series, find_labels, is_default
from ..._input.factors import as_factor
from ..._input.styles import Style
from .. import Analysis, Context
from ..layer import Result
from ..styles import S, restyled, unpack_label
from ..variables import axis_choice
from ..variables.new_variables import added_variables
from ..wording import lowest
from . import color_and_size
from .point_layer import PointLayer

_RANKINGS = {
    "predictivity": "that are best predicted",
    "contribution": "that contribute most",
    "vip": "with the highest VIP",
    "abundance": "that are most abundant",
}


@dataclass(frozen=True, eq=False)
class Candidates:
    """The points or the lines among which a layer chooses."""

    analysis: Analysis
    noun: str
    # A second table may name them in any of these ways, which are tried in order.
    labels: list[pd.Index]
    # Points have their own "abundance" and "contribution". Lines have only the fit's measures.
    own: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def lines(cls, analysis: Analysis, names: Sequence[Hashable]) -> "Candidates":
        return cls(analysis, analysis.fit.family.words.axis, [label_index(names)])

    def measure(self, name: str, what: str) -> Array:
        """A measure of each. A level may take that of its variable, and added levels have none."""
        if name in self.own:
            return self.own[name]
        known = color_and_size.measures_of_variables(self.analysis)
        kind = "axis" if self.analysis.fit.columns is None else "column"
        keys = {"contribution": "contributions", "predictivity": f"{kind}_predictivity"}
        key = name if self.own else keys.get(name, name)
        values = (
            dict(color_and_size.overall_measure(self.analysis, key).items()) if key in known else {}
        )
        pairs = zip(self.labels[0], self.labels[-1])
        measure = np.array([values.get(label, values.get(owner, np.nan)) for label, owner in pairs])
        if key not in known or (self.own and np.isnan(measure).all()):
            # In arrows(), a word that is not a colour is taken for a measure.
            nor = ", nor a colour" if what == "color_by" and not self.own else ""
            others = [*self.own, *(other for other in known if other != key)]
            if what == "top_by":
                others = [*self.own] or [by for by in _RANKINGS if keys.get(by, by) in known]
            raise BiplotError(
                f"{name!r} is not a measure of these {plural(self.noun)}{nor}. "
                f"{suggestion(name, others)} To use a second table, give {what} a Series or a dict "
                f"with a value for each {self.noun}."
            )
        return measure


@dataclass(frozen=True, eq=False)
class Emphasis:
    """The arguments ``top``, ``top_by`` and ``color_by``, of points or of lines."""

    top: int | None = None
    top_by: pd.Series | str = "predictivity"
    color_by: pd.Series | str | None = None
    colors: Style | None = None  # These stand for the values of ``color_by``.

    def changed(
        self, style: S, top: Any, top_by: Any, color_by: Any, color: Any, **given: Any
    ) -> tuple["Emphasis", S]:
        """Take a call's arguments, and restyle. With ``color_by``, ``color`` is meant for it."""
        checked = {"top_by": _copied(top_by, "top_by"), "color_by": _copied(color_by, "color_by")}
        emphasis = restyled(self, checked, top=top)
        if top_by is not None and emphasis.top is None:
            raise BiplotError("top_by says how top chooses what is drawn. Give top too.")
        if emphasis.color_by is None:
            return emphasis, restyled(style, color=color, **given)
        plain = replace(style, color=None)  # type: ignore[type-var]
        colors = styles.color_map("color", color) or styles.style("color", color, styles.color)
        return replace(emphasis, colors=colors or self.colors), restyled(plain, **given)

    @property
    def reason(self) -> str:
        """This completes "the 10 of 40 variables"."""
        if isinstance(self.top_by, str):
            return _RANKINGS[self.top_by]
        return f"that rank highest by {display_name(self.top_by.name or 'the given values')}"

    def check(self, points: Candidates) -> None:
        if self.top is not None:
            self.ranking(points)
        if self.color_by is not None:
            _looked_up(self.color_by, points, "color_by")

    def ranking(self, points: Candidates) -> Array:
        """Their positions, from the most important down."""
        fit = points.analysis.fit
        if self.reason == _RANKINGS["predictivity"] and fit.columns is None:
            return axis_choice.ranking(fit)
        values = _looked_up(self.top_by, points, "top_by")[1]
        if isinstance(values, Factor):
            raise BiplotError("top_by ranks the variables by numbers. For labels, use color_by.")
        n_known = int((~np.isnan(values)).sum())
        if n_known < min(self.top or 0, len(values)) and not points.own:
            raise BiplotError(
                f"top_by has a value for only {counted(n_known, points.noun)}. Check its labels."
            )
        return lowest(-values / (np.nanmax(np.abs(values)) or 1), len(values))

    def kept(self, points: Candidates, is_chosen: Array) -> Array:
        """Mark the ``top`` among the chosen ones."""
        if self.top is None or self.top >= is_chosen.sum():
            return is_chosen
        ranked = self.ranking(points)
        return np.isin(np.arange(len(is_chosen)), ranked[is_chosen[ranked]][: self.top])

    def note_choice(self, canvas: Canvas, noun: str, n_chosen: int) -> None:
        if self.top is not None and self.top < n_chosen:
            count = f"{self.top:,} of {counted(n_chosen, noun)}"
            canvas.note(f"Drawn: the {count} {self.reason}.", f"{count} drawn.", "omission")

    def color_columns(
        self, canvas: Canvas, context: Context, points: Candidates, is_shown: Array, look: Glyph
    ) -> dict[str, Array]:
        """Colour the points by any ``color_by``, and give the colours a key."""
        if self.color_by is None:
            return {}
        title, values = _looked_up(self.color_by, points, "color_by")
        if isinstance(values, Factor):
            # The first colour is the samples', even if they have no groups.
            default = palette.colors(len(values.levels), max(context.used_colors, 1))
            if values.missing_code >= 0:
                default[values.missing_code] = palette.GREY
            shades = color_and_size.Shading.of_levels(values, self.colors, default, look)
        else:
            known = values[is_shown & ~np.isnan(values)]
            # A second scale must not look like the first, and thin lines need dark colours.
            is_second = self.colors is None and (canvas.ramp or look.kind == "line")
            stops = palette.ARROW_RAMP if is_second else color_and_size.ramp_colors(self.colors)
            if is_second and added_variables(context.analysis).titles:
                stops = stops[:-1]  # The last colour is nearly that of a second table.
            shades = color_and_size.Shading(
                values, ColorScale.over(title, known if len(known) else values, stops)
            )
        shades.explain(canvas, is_shown, points.noun)
        columns = shades.columns(slice(None))
        if shades.ramp and canvas.ramp:  # The colour bar is in use, so the legend is the key.
            del columns["value"]
            ticks, texts = shades.ramp.ticks()
            for text, color in zip(texts, shades.ramp.colors_of(ticks)):
                canvas.entries.append(Entry(f"{title} {text}", (replace(look, color=color),)))
        canvas.ramp = canvas.ramp or shades.ramp
        return columns

    def line_colors(
        self, canvas: Canvas, context: Context, names: Sequence[Hashable], drawn: Sequence[Hashable]
    ) -> dict[Hashable, dict[str, Any]]:
        """The colour of each variable's line, with the number or the entry that it stands for."""
        lines = Candidates.lines(context.analysis, names)
        if self.color_by is None or not (is_shown := lines.labels[0].isin(drawn)).any():
            return {}
        columns = self.color_columns(canvas, context, lines, is_shown, Glyph("line"))
        return {name: dict(zip(columns, look)) for name, *look in zip(names, *columns.values())}


def _copied(given: Any, what: str) -> pd.Series | str | None:
    """Copy the values of an argument, unless it names a measure."""
    if isinstance(given, Mapping):
        return pd.Series(list(given.values()), label_index(given))
    return given if isinstance(given, str | None) else as_series(given, what).copy()


def check_line_ranking(top_by: Any) -> None:
    if isinstance(top_by, str):
        arguments.choice("top_by", top_by, ("predictivity", "contribution", "vip"))


class EmphasisLayer(PointLayer[Result]):
    """A layer of columns or levels."""

    emphasis: Emphasis = Emphasis(top_by="contribution")

    def emphasised(self, **given: Any) -> Self:
        if given["top_by"] is not None:
            arguments.choice("top_by", given["top_by"], ("contribution", "abundance"))
        # The colours of an earlier call also serve a later color_by.
        emphasis = replace(self.emphasis, colors=self.style.color or self.emphasis.colors)
        emphasis, style = emphasis.changed(self.style, **unpack_label(given))
        return replace(self, is_requested=True, emphasis=emphasis, style=style)


def _looked_up(by: pd.Series | str, points: Candidates, what: str) -> tuple[str, Array | Factor]:
    """A title, and the number or the level of each point."""
    if isinstance(by, str):
        return by.replace("_", " ").replace("vip", "VIP"), points.measure(by, what)
    values = by.reset_index(drop=True).reindex(_positions(by, points, what)).infer_objects()
    title = "" if by.name is None else display_name(by.name)
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        if np.isinf(numbers).any() or np.isnan(numbers).all():
            raise BiplotError(f"{what} has infinite values, or none. Give finite numbers.")
        return title or "value", numbers
    factor = as_factor(values, title).with_missing_level()
    if len(factor.levels) > color_and_size.MAX_COLOR_LEVELS:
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
            "Series or a dict with those labels, or one value for each."
        )
    return by_label


def _n_found(positions: Array) -> int:
    return int((positions >= 0).sum())
