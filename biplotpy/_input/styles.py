"""Reads style arguments, which may be one value, a sequence in order, or a dict by name."""

import difflib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle
from numbers import Real
from typing import Any

import numpy as np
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
_MISSPELT = 0.8  # A word that is so similar to a known one is taken for a misspelling of it.
_MAP_STOPS = 33  # These approximate a colour map linearly, with one stop at its middle.
LINETYPES = {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-."}


@dataclass(frozen=True)
class Style:
    """The checked values of one argument. ``keys`` are those of a dict."""

    name: str
    values: tuple[Any, ...]
    keys: tuple[Hashable, ...] | None = None
    # A Series is also kept whole, so that it can be aligned with the rows by label.
    series: pd.Series | None = field(default=None, compare=False)
    fitting: "MatchingRule | None" = field(default=None, compare=False)


@dataclass(frozen=True)
class ColorMap(Style):
    """The colours of one of matplotlib's colour maps, from low to high."""

    is_qualitative: bool = False  # It is a short list of distinct colours, such as "tab10".


class OpenMarker(str):
    """A marker of which only the outline is meant to be drawn."""


@dataclass(frozen=True, eq=False)
class MatchingRule:
    """Says how to use a sequence that does not have one value for each name."""

    which: Any  # The sequence may have one value for each name that this selects.
    recycled: bool  # It may instead be repeated over those names, as in R.


class MatchedValues(list[Any]):
    """A sequence of style values, together with the rule for matching it to the names."""

    def __init__(self, values: Sequence[Any], fitting: MatchingRule):
        super().__init__(values)
        self.fitting = fitting


def style(name: str, value: Any, check: Callable[[str, Any], Any]) -> Style | None:
    """Check each value now. Their number is checked later, when the names are known."""
    if value is None:
        return None
    if isinstance(value, pd.Series):
        is_list = is_default(value.index) and not value.hasnans
        checked = style(name, tuple(value) if is_list else dict(value.dropna().items()), check)
        assert checked is not None
        cells = [check(name, cell) if known else None for cell, known in zip(value, value.notna())]
        return replace(checked, series=pd.Series(cells, value.index, dtype=object))
    if isinstance(value, Mapping):
        return Style(name, tuple(check(name, entry) for entry in value.values()), tuple(value))
    is_single = not is_many(value) or (check is color and is_rgb(value))
    values = tuple(check(name, element) for element in ([value] if is_single else value))
    return Style(name, values, fitting=value.fitting if isinstance(value, MatchedValues) else None)


def values_by_name(
    given: Style | None, names: Sequence[Hashable], default: Any, what: str
) -> list[Any]:
    """Return a list with the style value of each name. ``default`` is one value, or such a list."""
    names = list(names)
    values = default.copy() if isinstance(default, list) else [default] * len(names)
    if given is None:
        return values
    find_positions = _sequence_positions if given.keys is None else _key_positions
    for position, value in zip(find_positions(given, names, what), cycle(given.values)):
        if position >= 0:
            values[position] = value
    return values


def _sequence_positions(given: Style, names: list[Hashable], what: str) -> Iterable[int]:
    """Return the positions of the names over which a sequence is repeated."""
    count = len(given.values)
    if count in (1, len(names)):
        return range(len(names))
    if given.fitting is not None:
        chosen = select(given.fitting.which, names, what).tolist()
        # A list that is far too long was probably meant for something else.
        is_plausible = len(names) > 1 and 0 < count <= max(2 * len(names), _LONGEST_PALETTE)
        if count == len(chosen) or (given.fitting.recycled and is_plausible):
            return chosen
    raise BiplotError(
        f"{given.name} has {count:,} values for {len(names):,} {what} ({listed(names)}). Give a "
        "single value, one value for each of them, or a dict that maps names to values."
    )


def _key_positions(given: Style, names: list[Hashable], what: str) -> list[int]:
    """Find each key of a dict among the names. A palette may have more keys than are needed."""
    keys = given.keys or ()
    by_text = {display_name(name): position for position, name in enumerate(names)}
    exact = {name: position for position, name in enumerate(names)}
    positions = [exact.get(key, by_text.get(display_name(key), -1)) for key in keys]
    unmatched = [key for key, position in zip(keys, positions) if position < 0]
    if not unmatched:
        return positions
    taken = set(positions)
    unstyled = [name for position, name in enumerate(names) if position not in taken]
    unstyled = [name for name in unstyled if name != MISSING_LEVEL]
    if names and not unstyled:
        return positions
    texts = [display_name(name).lower() for name in unstyled[:2_000]]
    is_close = partial(difflib.get_close_matches, possibilities=texts, cutoff=_MISSPELT)
    misspelt = [key for key in unmatched[:50] if is_close(str(key).lower())]
    if misspelt or len(unmatched) == len(keys):
        key = (misspelt or unmatched)[0]
        raise BiplotError(
            f"{given.name} names {listed([key])}, which is not one of the "
            f"{what}. {suggestion(key, unstyled)}"
        )
    warn(
        f"{given.name} has values for {listed(unmatched, 4)}, which are not among the {what}, and "
        f"none for {listed(unstyled, 4)}. If a name is misspelt, correct it."
    )
    return positions


def is_rgb(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind == "f" and value.shape in ((3,), (4,))
    has_channels = isinstance(value, tuple) and len(value) in (3, 4)
    return has_channels and all(isinstance(channel, Real) for channel in value)


def color_map(name: str, value: Any) -> ColorMap | None:
    """Read a colour map or its name. A name that is also a colour, such as "pink", gives None."""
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
                f"{name}={shown!r} is a colour map, which needs a variable to colour by. Use "
                f"samples(color_by=..., color={shown!r}), or give a colour or a list of colours."
            )
        remedy = "To colour by values or categories, give them as color_by=."
        advice = suggestion(value, colors.CSS4_COLORS, _MISSPELT, remedy)
        raise BiplotError(f"{name}={value!r} is not a colour name or hex code. {advice}")
    return colors.to_hex(value, keep_alpha=colors.to_rgba(value)[3] < 1)


def shape(name: str, value: Any) -> str:
    if not isinstance(value, str) or (value not in SHAPES and value not in MARKERS):
        raise BiplotError(
            f"{name}={value!r} is not a shape. Use {listed(SHAPES)} or a marker such "
            "as 'o', 's' or '^'. For shapes by a column, use samples(shape_by=)."
        )
    return SHAPES.get(value, value)  # An OpenMarker keeps its type.


def linetype(name: str, value: Any) -> str:
    words = {sign: word for word, sign in LINETYPES.items()}
    if not isinstance(value, str) or (value not in LINETYPES and value not in words):
        raise BiplotError(f"{name}={value!r} is not a line type. {suggestion(value, LINETYPES)}")
    return words.get(value, value)
