"""Check the style arguments of a call, and store them. None means the default."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError
from .._input import Factor, Source, arguments, styles
from .._input.containers import dense_vector
from .._input.styles import Style, values_by_name
from .._types import AxisLayout, Side

S = TypeVar("S")
Check = Callable[[str, Any], Any]
SIDES = get_args(Side)


@dataclass(frozen=True, eq=False)
class PointStyle:
    which: Any = None
    color: Style | None = None
    shape: Style | None = None
    size: Style | None = None
    opacity: Style | None = None
    label: bool | str | None = None
    label_which: Any = None
    label_text: pd.Series | Style | None = None
    label_color: Style | None = None
    label_size: Style | None = None
    label_side: Style | None = None
    shape_by: Factor | None = None
    connected: bool | Factor | None = None
    order_by: Array | None = None  # The rank of each row of the source, or NaN.
    # These come from biplotEZ's spellings alone.
    label_offset: Style | None = None  # It is measured in letter widths.
    connect_color: Style | None = None
    connect_linetype: Style | None = None
    connect_linewidth: Style | None = None
    shade_darker: bool | None = None
    # Each holds numbers or levels for the rows of the source, or the name of a measure.
    color_by: pd.Series | Factor | str | None = None
    size_by: pd.Series | str | None = None

    @property
    def label_mode(self) -> str:
        return "repel" if self.label == "repel" else "beside"


@dataclass(frozen=True, eq=False)
class AxisStyle:
    color: Style | None = None
    linetype: Style | None = None
    linewidth: Style | None = None
    opacity: Style | None = None
    names: Style | None = None
    label_color: Style | None = None
    label_size: Style | None = None
    ticks: Style | None = None
    tick_labels: Style | None = None
    tick_color: Style | None = None
    tick_label_size: Style | None = None
    vectors: bool | None = None
    unit_circle: bool | None = None
    # These come from biplotEZ's spellings alone.
    label_direction: Style | None = None
    label_line: Style | None = None
    label_margins: tuple[float, ...] | None = None
    tick_size: Style | None = None
    tick_label_side: Style | None = None
    tick_label_color: Style | None = None
    predict_color: Style | None = None
    predict_linetype: Style | None = None
    predict_linewidth: Style | None = None


@dataclass(frozen=True, eq=False)
class AreaStyle:
    """The style of outlines, regions and guide lines. ``opacity`` applies to any fill."""

    color: Style | None = None
    opacity: Style | None = None
    linetype: Style | None = None
    linewidth: Style | None = None


def _label(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value != "repel":
        raise BiplotError(
            f'{name} must be False, True or "repel", not {value!r}. For your own text, '
            "use label_text."
        )
    return value


def _tick_choice(name: str, value: Any) -> int | tuple[float, ...]:
    if arguments.is_many(value):
        return tuple(sorted({arguments.number(name, tick) for tick in value}))
    return int(arguments.number(name, arguments.integer(name, value, 0), 0, 100))


def _distance(name: str, value: Any) -> float:
    return arguments.number(name, value, 0, 20)


def _margins(_: str, value: Any) -> tuple[float, ...]:
    sides = list(value) if arguments.is_many(value) else [value] * 4
    if len(sides) != 4:
        raise BiplotError(
            "label_offset takes one number, or four numbers for the bottom, left, top and right. "
            "To set a distance for each axis, use label_line."
        )
    return tuple(_distance("label_offset", side) for side in sides)


def _per_element(check: Check) -> Check:
    return partial(styles.style, check=check)


def _one_of(*allowed: str) -> Check:
    return _per_element(partial(arguments.choice, allowed=allowed))


_COLORS = "color label_color tick_color tick_label_color predict_color connect_color".split()
_LINETYPES = ("linetype", "predict_linetype", "connect_linetype")
_SIZES = ("size", "label_size", "tick_label_size", "linewidth")
_CHECKS: dict[str, Check] = {
    **dict.fromkeys(_COLORS, _per_element(styles.color)),
    **dict.fromkeys(_LINETYPES, _per_element(styles.linetype)),
    **dict.fromkeys(_SIZES, _per_element(partial(arguments.number, low=0, high=100, above=True))),
    **dict.fromkeys(("which", "label_which"), lambda _, value: arguments.selection(value)),
    **dict.fromkeys(("names", "label_text"), _per_element(lambda _, value: str(value))),
    **dict.fromkeys(("predict_linewidth", "connect_linewidth"), _per_element(arguments.positive)),
    **dict.fromkeys(("label_offset", "label_line", "tick_size"), _per_element(_distance)),
    "shape": _per_element(styles.shape),
    "opacity": _per_element(arguments.share),
    "label": _label,
    "label_side": _one_of(*SIDES),
    "ticks": _per_element(_tick_choice),
    "tick_labels": _per_element(arguments.flag),
    "label_direction": _one_of("horizontal", "across", "along"),
    "label_margins": _margins,
    "tick_label_side": _one_of("above", "below"),
    "top": arguments.integer,
    "scale": arguments.positive,
    "min_predictivity": arguments.share,
    "layout": partial(arguments.choice, allowed=get_args(AxisLayout)),
    "title": arguments.text,
    "position": partial(arguments.choice, allowed=(*SIDES, "none")),
}


def restyled(old: S, checked: Mapping[str, Any] | None = None, /, **given: Any) -> S:
    """Set the fields of a style from the arguments that are not None.

    A field with no check of its own is a flag. Those in ``checked`` are taken as they are.
    """
    checked = dict(checked or {})
    has_color_by = checked.get("color_by") is not None or getattr(old, "color_by", None) is not None
    if has_color_by and (color_map := styles.color_map("color", given.get("color"))):
        checked["color"], given["color"] = color_map, None
    changes = {
        name: _CHECKS.get(name, arguments.flag)(name, value)
        for name, value in given.items()
        if value is not None
    }
    changes |= {name: value for name, value in checked.items() if value is not None}
    return replace(old, **changes)  # type: ignore[type-var]


def area_style(**given: Any) -> AreaStyle:
    return restyled(AreaStyle(), **given)


def line_style(**given: Any) -> AreaStyle:
    """The style of guide lines, which takes a single value for each argument."""
    style = area_style(**given)
    for name in given:
        if (setting := getattr(style, name)) and (setting.keys or len(setting.values) != 1):
            raise BiplotError(f"{name} takes one value here, not one for each group.")
    return style


def line_look(
    style: AreaStyle, color: str, opacity: float, linetype: str, linewidth: float
) -> dict[str, Any]:
    """The drawing columns of guide lines: the user's values, or else these defaults."""
    look = {"color": color, "opacity": opacity, "linetype": linetype, "linewidth": linewidth}
    return {
        name: given.values[0] if (given := getattr(style, name)) else default
        for name, default in look.items()
    }


def given_looks(
    style: AxisStyle | AreaStyle, names: Sequence[Hashable], what: str
) -> dict[Hashable, dict[str, Any]]:
    """The fields of a style that the user has set for each name. Unknown names are refused."""
    looks: dict[Hashable, dict[str, Any]] = {name: {} for name in names}
    for part, given in vars(style).items():
        if isinstance(given, Style):
            for name, value in zip(names, values_by_name(given, names, None, what)):
                if value is not None:
                    looks[name][part] = value
    return looks


def check_area(style: AreaStyle, names: Sequence[Hashable], what: str) -> None:
    for field in ("color", "opacity"):
        values_by_name(getattr(style, field), names, None, what)


def _is_mask(value: Any) -> bool:
    if not arguments.is_many(value) or isinstance(value, Mapping) or not len(value):
        return False
    return pd.api.types.infer_dtype(list(value) if isinstance(value, set) else value) == "boolean"


def unpack_label(given: Mapping[str, Any], source: Source | None = None) -> dict[str, Any]:
    """Move a mask or texts that were given as ``label`` to their own arguments."""
    given, label = dict(given), dense_vector(given["label"])
    is_column = (
        source is not None
        and isinstance(label, str)
        and label != "repel"
        and source.names_values(label)
    )
    if not (arguments.is_many(label) or is_column):
        return given
    chooses = _is_mask(label)
    if source is not None and isinstance(label, list | tuple | set | pd.Index | np.ndarray):
        is_by_row = len(label) in (len(source.index), len(source.given_index))
        # An array of words that name no rows is a column of texts with the wrong length.
        is_words = isinstance(label, np.ndarray) and label.dtype.kind in "OU"
        chooses |= not is_by_row and (not is_words or source.index.isin(label).any())
    target = "label_which" if chooses else "label_text"
    if target not in given:
        return given
    if given[target] is not None:
        raise BiplotError(
            f"label and {target} were both given, and they set the same thing. Keep {target}, and "
            "use label=True."
        )
    return given | {"label": True, target: label}


def row_choice(source: Source, value: Any, name: str) -> Any:
    """Freeze a choice of samples. A mask is put in the order of the rows."""
    if _is_mask(value := dense_vector(value)):
        return source.per_row(value, name).fillna(False).to_numpy(dtype=bool, copy=True)
    which = arguments.selection(value)
    arguments.warn_of_shared_labels(which, source.index, name)
    return which


def row_texts(source: Source, value: Any) -> pd.Series | None:
    """The label of each row; missing where it is to have none."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        arguments.select(tuple(value), source.index, "samples")
        arguments.warn_of_shared_labels(tuple(value), source.index, "label_text")
        return pd.Series([value.get(row) for row in source.index], source.index, dtype=object)
    return source.per_row(value, "label_text").copy()
