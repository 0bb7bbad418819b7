"""Style arguments: one value, a sequence in order, or a dict by name."""

import difflib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from numbers import Real
from typing import Any

import pandas as pd

from .._errors import BiplotError, listed, suggestion, warn
from .align import is_default
from .arguments import is_many, select
from .factors import MISSING_LEVEL
from .frames import display_name

SHAPES = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "plus": "+",
    "cross": "x",
    "star": "*",
}
MARKERS = tuple("os^Dv<>PX*dphH8+x.1234|_")
_LONGEST_PALETTE = 16
_MAP_STOPS = 33  # enough to follow a colour map by straight steps, with one at its middle
LINETYPES = {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-."}


@dataclass(frozen=True)
class Style:
    """The checked values of one argument. ``keys`` are those of a dict."""

    name: str
    values: tuple[Any, ...]
    keys: tuple[Hashable, ...] | None = None
    # A Series as it came, which meets the rows as any other value a row does.
    series: pd.Series | None = field(default=None, compare=False)
    fitting: "Fitting | None" = field(default=None, compare=False)


@dataclass(frozen=True)
class ColorMap(Style):
    """The colours of one of matplotlib's colour maps, from low to high."""

    is_qualitative: bool = False  # a short list of unlike colours, as "tab10" is


class OpenMarker(str):
    """A marker of which only the outline is meant to be drawn."""


@dataclass(frozen=True, eq=False)
class Fitting:
    """What a sequence means if it has not one value for each name."""

    which: Any  # it may have one for each of these
    recycled: bool  # or be repeated over them, as in R


class Fitted(list[Any]):
    """A sequence of values, with what else its call has said about it."""

    def __init__(self, values: Sequence[Any], fitting: Fitting):
        super().__init__(values)
        self.fitting = fitting


def style(name: str, value: Any, check: Callable[[str, Any], Any]) -> Style | None:
    """Check each value now; their number is checked once the names are known."""
    if value is None:
        return None
    if isinstance(value, pd.Series):
        is_list = is_default(value.index) and not value.hasnans
        found = style(name, tuple(value) if is_list else dict(value.dropna().items()), check)
        assert found is not None
        cells = [check(name, own) if known else None for own, known in zip(value, value.notna())]
        return replace(found, series=pd.Series(cells, value.index, dtype=object))
    if isinstance(value, Mapping):
        return Style(name, tuple(check(name, v) for v in value.values()), tuple(value))
    one = not is_many(value) or (check is color and is_rgb(value))
    values = tuple(check(name, item) for item in ([value] if one else value))
    return Style(name, values, fitting=value.fitting if isinstance(value, Fitted) else None)


def spread(given: Style | None, names: Sequence[Hashable], default: Any, what: str) -> list[Any]:
    """Give each name its value. A list as ``default`` has one for each name."""
    names = list(names)
    values = default.copy() if isinstance(default, list) else [default] * len(names)
    if given is None:
        return values
    if given.keys is not None:
        for at, value in zip(_places(given, names, what), given.values):
            if at >= 0:
                values[at] = value
        return values
    if len(given.values) == 1:
        return list(given.values) * len(names)
    if len(given.values) != len(names):
        if (chosen := _fitted_places(given, names, what)) is not None:
            for at, value in zip(chosen, cycle(given.values)):
                values[at] = value
            return values
        raise BiplotError(
            f"{given.name} has {len(given.values):,} values for {len(names):,} {what} "
            f"({listed(names)}). Give one value, one for each, or a dict by name."
        )
    return list(given.values)


def _fitted_places(given: Style, names: list[Hashable], what: str) -> list[int] | None:
    """The positions over which a sequence of another length runs, if it may."""
    if given.fitting is None:
        return None
    chosen, count = select(given.fitting.which, names, what).tolist(), len(given.values)
    # A list that is far too long is rather meant for something else.
    is_plausible = len(names) > 1 and 0 < count <= max(2 * len(names), _LONGEST_PALETTE)
    return chosen if count == len(chosen) or (given.fitting.recycled and is_plausible) else None


def _places(given: Style, names: list[Hashable], what: str) -> list[int]:
    """Where each key of a dict is among the names. A palette may have keys to spare."""
    keys = given.keys or ()
    position = {display_name(name): at for at, name in enumerate(names)}
    exact = {name: at for at, name in enumerate(names)}
    places = [exact.get(key, position.get(display_name(key), -1)) for key in keys]
    spare = [key for key, at in zip(keys, places) if at < 0]
    if not spare:
        return places
    taken = set(places)
    unstyled = [name for at, name in enumerate(names) if at not in taken and name != MISSING_LEVEL]
    if names and not unstyled:
        return places
    texts = [display_name(name).lower() for name in unstyled[:2_000]]
    misspelt = [
        key for key in spare[:50] if difflib.get_close_matches(str(key).lower(), texts, 1, 0.8)
    ]
    if misspelt or len(spare) == len(keys):
        key = (misspelt or spare)[0]
        raise BiplotError(
            f"{given.name} names {listed([key])}, which is not one of the "
            f"{what}. {suggestion(key, unstyled)}"
        )
    warn(
        f"{given.name} has values for {listed(spare, 4)}, which are not among the {what}, and "
        f"none for {listed(unstyled, 4)}. If a name is misspelt, correct it."
    )
    return places


def is_rgb(value: Any) -> bool:
    return (
        isinstance(value, tuple)
        and len(value) in (3, 4)
        and all(isinstance(part, Real) for part in value)
    )


def color_map(name: str, value: Any) -> ColorMap | None:
    """Read a colour map, or its name. A name that is also a colour's, such as "pink", is none."""
    from matplotlib import colormaps, colors

    if isinstance(value, str) and not colors.is_color_like(value):
        spellings = {known.lower(): known for known in colormaps}
        value = colormaps.get(value) or colormaps.get(spellings.get(value.lower(), ""))
    if not isinstance(value, colors.Colormap):
        return None
    count = min(value.N, _MAP_STOPS)
    stops = tuple(colors.to_hex(value(step / max(count - 1, 1))) for step in range(count))
    is_short_list = isinstance(value, colors.ListedColormap) and count < _MAP_STOPS
    return ColorMap(name, stops, is_qualitative=is_short_list)


def color(name: str, value: Any) -> str:
    from matplotlib import colors

    if not colors.is_color_like(value):
        if color_map(name, value) is not None:
            shown = getattr(value, "name", value)
            raise BiplotError(
                f"{name}={shown!r} is a colour map, which needs values to follow. Use "
                f"samples(color_by=..., color={shown!r}), or give a colour or a list of colours."
            )
        close = difflib.get_close_matches(str(value).lower(), colors.CSS4_COLORS, 1, 0.8)
        hint = f"Did you mean {close[0]!r}? " if close else ""
        raise BiplotError(
            f"{name}={value!r} is not a colour name or hex code. {hint}To colour by a "
            "column, use Biplot(groups=)."
        )
    return colors.to_hex(value, keep_alpha=colors.to_rgba(value)[3] < 1)


def shape(name: str, value: Any) -> str:
    if not isinstance(value, str) or (value not in SHAPES and value not in MARKERS):
        raise BiplotError(
            f"{name}={value!r} is not a shape. Use {listed(SHAPES)} or a marker such "
            "as 'o', 's' or '^'. For shapes by a column, use samples(shape_by=)."
        )
    return SHAPES.get(value, value)  # an OpenMarker stays one


def linetype(name: str, value: Any) -> str:
    words = {sign: word for word, sign in LINETYPES.items()}
    if not isinstance(value, str) or (value not in LINETYPES and value not in words):
        raise BiplotError(f"{name}={value!r} is not a line type. {suggestion(value, LINETYPES)}")
    return words.get(value, value)
