"""Continuous scales, which map a number or a date to a colour or a size."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from .._arrays import Array
from .ticks import round_values, tick_texts

# Viridis without its palest yellow, which is hard to see on white. It keeps its order in grey.
COLORS = ("#440154", "#443983", "#31688E", "#21918C", "#35B779", "#90D743", "#CDE11D")
MISSING = "#B3B3B3"
STEPS = 256
_SMALLEST_AREA = 0.28**2  # The smallest symbol is 0.28 times as wide as the largest.
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def channels(colors: Sequence[str]) -> Array:
    """The red, green and blue of hex colours, from 0 to 255."""
    return np.array([list(bytes.fromhex(color[1:7])) for color in colors])


def _range(values: Array) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    pad = 0.0 if high - low > 1e-9 * abs(high) else max(abs(high), 1) / 2
    return low - pad, high + pad


@dataclass(frozen=True)
class _Scale:
    title: str
    low: float
    high: float

    def ticks(self) -> tuple[Array, list[str]]:
        values = round_values(self.low, self.high, 4)
        return values, tick_texts(values)

    def _shares(self, values: Array) -> Array:
        """The position of each value on the scale, from 0 at the low end to 1 at the high end."""
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class ColorScale(_Scale):
    """A colour bar. The marks, shapes and labels that follow it have a "value"."""

    colors: tuple[str, ...]

    @classmethod
    def over(cls, title: str, values: Array, colors: tuple[str, ...] = COLORS) -> "ColorScale":
        return cls(title, *_range(values), colors)

    def text(self, value: float) -> str:
        """Write one sample's value."""
        return f"{value:.4g}"

    def shades(self) -> list[str]:
        """A colour for each of ``STEPS`` values, from the lowest."""
        stops = channels(self.colors)
        places, steps = np.linspace(0, 1, len(stops)), np.linspace(0, 1, STEPS)
        rgb = np.column_stack([np.interp(steps, places, channel) for channel in stops.T])
        return ["#{:02x}{:02x}{:02x}".format(*shade) for shade in rgb.round().astype(int).tolist()]

    def colors_of(self, values: Array, shades: list[str] | None = None) -> Array:
        """The colour of each value, from the ramp's shades or from those of a user's scale."""
        share = self._shares(values)
        steps = np.where(np.isnan(share), STEPS, (share.clip(0, 1) * (STEPS - 1)).round())
        return np.array([*(shades or self.shades()), MISSING], dtype=object)[steps.astype(int)]


@dataclass(frozen=True)
class DateColorScale(ColorScale):
    """A colour bar of dates. Its values are days since the start of 1970."""

    @classmethod
    def over(cls, title: str, values: Array, colors: tuple[str, ...] = COLORS) -> "ColorScale":
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        pad = 0 if high > low else 1
        return cls(title, low - pad, high + pad, colors)

    def ticks(self) -> tuple[Array, list[str]]:
        from matplotlib import dates

        locator = dates.AutoDateLocator(UTC, minticks=2, maxticks=6)
        ends = (_moment(self.low), _moment(self.high))
        marked = dates.num2date(locator.get_locator(*ends).tick_values(*ends), UTC)
        moments = [moment for moment in marked if ends[0] <= moment <= ends[1]]
        if len(moments) < 2:
            moments = list(ends)
        days = [(moment - _EPOCH) / timedelta(days=1) for moment in moments]
        return np.clip(days, self.low, self.high), _date_texts(moments)

    def text(self, value: float) -> str:
        return "" if np.isnan(value) else _date_texts([_moment(value)], shortest="YYYY-MM-DD")[0]


def _moment(days: float) -> datetime:
    return _EPOCH + timedelta(milliseconds=round(days * 86_400_000))


def _date_texts(moments: Sequence[datetime], shortest: str = "YYYY") -> list[str]:
    """Write ISO dates, and drop an ending such as " 00:00" or "-01" if all of them have it."""
    texts = [moment.isoformat(" ", "milliseconds").removesuffix("+00:00") for moment in moments]
    for ending in (".000", ":00", " 00:00", "-01", "-01"):
        if len(texts[0]) <= len(shortest) or not all(text.endswith(ending) for text in texts):
            break
        texts = [text.removesuffix(ending) for text in texts]
    return texts


@dataclass(frozen=True)
class SizeScale(_Scale):
    """A size scale, in which the area of a symbol rises linearly with a number."""

    largest: float  # in plotnine's units

    @classmethod
    def over(cls, title: str, values: Array, largest: float) -> "SizeScale":
        return cls(title, *_range(values), largest)

    def sizes_of(self, values: Array) -> Array:
        share = self._shares(values)
        return self.largest * np.sqrt(_SMALLEST_AREA + (1 - _SMALLEST_AREA) * np.nan_to_num(share))
