"""Colour or size the samples by a column, by the user's values, or by a measure of fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, continuous_scales, palette
from ..._canvas.continuous_scales import ColorScale, DateColorScale, SizeScale
from ..._errors import BiplotError, counted, suggestion
from ..._input import Factor, Source, display_name
from ..._input.factors import as_factor
from ..._input.frames import distinct_names
from ..._input.styles import ColorMap, Style, values_by_name
from .. import Analysis, Context
from ..diagnostics.measures import measure_named, measure_names

MAX_COLOR_LEVELS = 24
_DAY = pd.Timedelta(days=1)
# Measures with the first prefixes have a value for each row. Those with the second have a value
# neither for each row nor for each variable.
_ROW_MEASURES = ("sample", "within_class_sample", "row")
_OTHER_MEASURES = (
    "class", "adjusted", "wilks", "quality", "reconstruction", "between", "within", "pseudo", "r2",
    "vif", "stress", "q2", "error", "anova",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Shading:
    """The colours of some points: along a ramp, or with an entry of the legend for each level."""

    values: Array  # This has each point's number, or the code of its level.
    ramp: ColorScale | None = None
    entries: tuple[Entry, ...] = ()

    @classmethod
    def of_levels(
        cls, factor: Factor, color: Style | None, default: list[str], look: Glyph
    ) -> "Shading":
        if isinstance(color, ColorMap):
            color = Style(color.name, _colors_from_map(color, len(factor.levels)))
        colors = values_by_name(color, factor.levels, default, "levels of color_by")
        title = display_name(factor.name)
        entries = [
            Entry(f"{title}: {name}" if title else name, (replace(look, color=level_color),))
            for name, level_color in zip(distinct_names(factor.levels), colors)
        ]
        return cls(factor.codes, entries=tuple(entries))

    def columns(self, points: Array | slice) -> dict[str, Array]:
        """The colour of each of these points, with the number or the entry that it stands for."""
        values = self.values[points]
        if self.ramp is not None:
            return {"color": self.ramp.colors_of(values), "value": values}
        colors = np.array([entry.glyphs[0].color for entry in self.entries], dtype=object)
        texts = np.array([entry.text for entry in self.entries], dtype=object)
        return {"color": colors[values], "entry": texts[values]}

    def values_for_bins(self, rows: Array) -> Array:
        """What bins add up: each row's number, or the red, green and blue of its level."""
        if self.ramp is not None:
            return self.values[rows, None]
        colors = [entry.glyphs[0].color for entry in self.entries]
        return continuous_scales.channels(colors)[self.values[rows]] / 255

    def explain(self, canvas: Canvas, shown: Array, noun: str) -> None:
        """Give a key to each level that is shown, or say how many points have no number."""
        if self.ramp is None:
            canvas.entries += [self.entries[code] for code in np.unique(self.values[shown])]
        elif n_missing := int(np.isnan(self.values[shown]).sum()):
            canvas.note(f"Grey: {counted(n_missing, noun)} with no value to colour by.")


def checked_mapping(source: Source, given: Any, what: str) -> pd.Series | Factor | str | None:
    """Numbers, dates or levels in the order of the rows; or the name of a measure, for later."""
    if given is None:
        return None
    is_name = isinstance(given, str) and given not in source.index.names
    if is_name and not source.names_values(given) and given.startswith(_ROW_MEASURES):
        return given
    series = source.per_row(given, what)
    if series.dtype == object:
        series = series.infer_objects()
    if series.dtype.kind == "m":
        series = (series / _DAY).rename(f"{_title(series)} (days)".strip())
    if what == "color_by" and (dates := _as_dates(series)) is not None:
        return dates
    if pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series):
        numbers = series.astype("float64").copy()
        if np.isinf(numbers).any():
            raise BiplotError(f"{what} has infinite values. Replace them with np.nan.")
        return numbers
    if what == "size_by":
        raise BiplotError(
            f"size_by needs numbers, not {series.dtype} values. Use shape_by or color_by."
        )
    factor = source.factor(given, what, "Colour").with_missing_level()
    if len(factor.levels) > MAX_COLOR_LEVELS:
        raise BiplotError(
            f"color_by has {len(factor.levels):,} levels, which are too many colours to tell "
            "apart. Merge some levels. If the values are numbers or dates, convert them with "
            "pd.to_numeric or pd.to_datetime."
        )
    return factor


def _title(series: pd.Series) -> str:
    return "" if series.name is None else display_name(series.name)


def _as_dates(series: pd.Series) -> pd.Series | None:
    """The values as dates in their local time, if they are dates. A Categorical stays levels."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        return None
    kind = pd.api.types.infer_dtype(series)
    try:
        if kind == "period":
            series = series.dt.to_timestamp()
        elif kind == "string" and series.nunique() > MAX_COLOR_LEVELS:
            # Only text that starts with its year has one reading.
            if not series.dropna().str.match(r"\d{4}-\d\d").all():
                return None
            series = pd.to_datetime(series, format="ISO8601")
        elif series.dtype.kind != "M" and not kind.startswith("date"):
            return None
        # Python's own dates pass through a list, which also converts those of Arrow.
        dates = pd.DatetimeIndex(series if kind == "datetime64" else series.tolist())
    except (ValueError, TypeError):
        return None
    return pd.Series(dates.tz_localize(None), series.index, name=series.name, copy=True)


def measures_of_variables(analysis: Analysis) -> list[str]:
    known = [key for key in measure_names(analysis) if not key.startswith(_ROW_MEASURES)]
    return [key for key in known if "axis" in key or not key.startswith(_OTHER_MEASURES)]


def overall_measure(analysis: Analysis, name: str) -> pd.Series:
    """A measure as one number for each row, or each variable, over all plotted dimensions."""
    measure = measure_named(analysis, name)
    if isinstance(measure, pd.Series):
        return measure
    assert isinstance(measure, pd.DataFrame)
    if name == "correlations":
        return np.sqrt((measure**2).sum(axis=1))
    if name.endswith("contributions"):  # Each dimension is weighted by its explained variance.
        eigen = analysis.unrotated_fit.eigen
        rotation = analysis.fit.in_view(np.eye(analysis.fit.rank))
        weights = np.ones(analysis.fit.rank) if eigen is None else eigen.shares @ rotation**2
        return measure.fillna(0) @ (weights / weights.sum())
    return measure.sum(axis=1)


def _numbers(context: Context, by: pd.Series | str, what: str) -> tuple[str, Array]:
    """A title, and a value for each row of the fit."""
    if isinstance(by, str):
        analysis, title = context.analysis, by.replace("_", " ")
        known = [key for key in measure_names(analysis) if key.startswith(_ROW_MEASURES)]
        if by not in known:
            raise BiplotError(
                f"{what}={by!r} is not a column, and this {analysis.fit.method} biplot has no "
                f"measure of the samples with that name. {suggestion(by, known)}"
            )
        values = overall_measure(analysis, by).to_numpy(dtype=float)
    else:
        title = _title(by)
        if by.dtype.kind == "M":
            by, title = (by - pd.Timestamp(0, unit="s")) / _DAY, title or "date"
        values = by.to_numpy()[context.analysis.fit.table.rows]
    if np.isnan(values).all():
        raise BiplotError(f"{what} has no value for any sample of the fit. Choose another.")
    return title or "value", values


def ramp_colors(color: Style | None) -> tuple[str, ...]:
    """The user's colours from low to high; a single one is reached from a pale grey."""
    if color is None:
        return continuous_scales.COLORS
    if color.keys is not None:
        raise BiplotError(
            "When color_by is numeric, color gives the colours of the colour bar from low to "
            "high. Give a list, not a dict."
        )
    return color.values if len(color.values) > 1 else ("#DDDDDD", *color.values)


def _colors_from_map(color_map: ColorMap, count: int) -> tuple[str, ...]:
    """The first colours of a qualitative map, or else colours spread evenly along the map."""
    if not color_map.is_qualitative:
        return tuple(ColorScale("", 0, 1, color_map.values).colors_of(np.linspace(0, 1, count)))
    if count > len(color_map.values):
        raise BiplotError(
            f"color_by has {count} levels, and the colour map has only {len(color_map.values)} "
            'colours. Use one with more, such as "viridis".'
        )
    return color_map.values[:count]


def shading(context: Context, by: pd.Series | Factor | str, color: Style | None) -> Shading:
    is_dates = isinstance(by, pd.Series) and by.dtype.kind == "M"
    if isinstance(by, pd.Series) and is_dates and color is not None and color.keys is not None:
        # A dict gives each date a colour.
        by = as_factor(by, by.name or "Colour").with_missing_level()
    if not isinstance(by, Factor):
        title, values = _numbers(context, by, "color_by")
        kind = DateColorScale if is_dates else ColorScale
        return Shading(values, kind.over(title, values, ramp_colors(color)))
    by = by.take(context.analysis.fit.table.rows)
    default = palette.colors(len(by.levels), context.used_colors)
    return Shading.of_levels(by, color, default, Glyph("point"))


def sizing(context: Context, by: pd.Series | str, size: Style | None) -> tuple[SizeScale, Array]:
    """The key, and the value of each row of the fit. ``size`` is that of the largest."""
    title, values = _numbers(context, by, "size_by")
    if size is not None and (size.keys is not None or len(size.values) > 1):
        raise BiplotError("With size_by, size sets the size of the largest point. Give one number.")
    largest = 2.5 * palette.size_and_opacity(min(len(values), 3_000))[0]
    return SizeScale.over(title, values, size.values[0] if size else largest), values
