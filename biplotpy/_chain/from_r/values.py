"""Translate R's values for colours, symbols, line types, sizes and options."""

import csv
import functools
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from ..._canvas import palette
from ..._errors import BiplotError
from ..._input import arguments
from ..._input.styles import MatchedValues, OpenMarker, is_rgb
from ...datasets import data_file

# These are the markers nearest to R's symbols 0 to 25, and the line types nearest to its 1 to 6.
_PCH = "so^+xDvX*Do*sX^so^Do.osD^v"
_OPEN_PCH = (0, 1, 2, 5, 6)
_LTY = ("solid", "dashed", "dotted", "dashdot", "dashed", "dashdot")
_PALETTE = (  # These have been R's colours 1 to 8 since its version 4.
    "#000000", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E",
)  # fmt: skip
VALUES: dict[str, dict[Any, Any]] = {
    "shape": {
        number: OpenMarker(marker) if number in _OPEN_PCH else marker
        for number, marker in enumerate(_PCH)
    },
    "linetype": {"dotdash": "dashdot", "longdash": "dashed", "twodash": "dashdot"},
    "label": {"ggrepel": "repel", "TRUE": True, "FALSE": False},
    "label_direction": {"Hor": "horizontal", "Orthog": "across", "Paral": "along"},
    "weighted": {"weighted": True, "unweighted": False},
    "weighting": {"unweightedI": "unweighted", "unweightedCent": "unweighted_centered"},
    "low_dim": {
        "Bha": "bhattacharyya",
        "Bhattacharyya.dist": "bhattacharyya",
        "sample.opt": "sample_opt",
    },
    "variant": {"Princ": "principal", "Stand": "standard", "Symmetric": "symmetric"},
    "distance": {"sqrtManhattan": "sqrt_manhattan", "ClarkDist": "clark"},
    "cat_distance": {
        "extended.matching.coefficient": "matching",
        "extended_matching_coefficient": "matching",
    },
}
# R gives these as multiples of a default.
MULTIPLES = {
    "cex": palette.SAMPLE_SIZE,
    "label_cex": 10.0,
    "tick_label_cex": 10.0,
    "lwd": palette.LINEWIDTH,
    "predict_lwd": palette.LINEWIDTH,
    "connect_lwd": palette.LINEWIDTH,
}


@functools.cache
def _r_colors() -> dict[str, str]:
    from matplotlib.colors import is_color_like

    with data_file("r_colors.csv").open(encoding="utf-8") as file:
        return {
            row["name"]: row["hex"]
            for row in csv.DictReader(file)
            if not is_color_like(row["name"])
        }


def _map_values(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Convert one value, or every value in a sequence or dict."""
    if isinstance(value, Mapping):
        return {key: convert(element) for key, element in value.items()}
    if isinstance(value, pd.Series):
        return value.astype(object).map(convert)
    if isinstance(value, MatchedValues):
        return MatchedValues([convert(element) for element in value], value.fitting)
    if arguments.is_many(value):
        converted = [convert(element) for element in value]
        return tuple(converted) if isinstance(value, tuple) or is_rgb(value) else converted
    return convert(value)


def _is_whole_number(value: Any) -> bool:
    """A column with missing values holds whole numbers as floats, so those count too."""
    return isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()


def numbered_colors(key: str, value: Any) -> Any:
    """Turn R's colour numbers into colours. As in R, the numbers start again after 8."""

    def convert(color: Any) -> Any:
        is_digits = isinstance(color, str) and color.isdecimal()
        if not (is_digits or _is_whole_number(color)):
            return color
        if int(color) < 0:
            raise BiplotError(f"{key}={color!r} is not a colour. R's colour numbers count from 1.")
        return _PALETTE[(int(color) - 1) % len(_PALETTE)] if int(color) else palette.PAPER

    # Red, green and blue run from 0 to 1, so (1, 0, 0) is red and (1, 2, 3) is three colours.
    if is_rgb(value) and not (min(value) >= 1 and 1 < max(value) <= len(_PALETTE)):
        return value
    return _map_values(value, convert)


def python_value(method: str, key: str, name: str, value: Any) -> Any:
    """Translate the value of an argument that was typed as ``key``, and is ``name`` here."""
    if value is None:
        return None
    if key in MULTIPLES:
        unit = palette.MEAN_SIZE if (method, key) == ("means", "cex") else MULTIPLES[key]
        return _map_values(value, lambda multiple: unit * arguments.positive(key, multiple))
    kind = name.removeprefix("predict_").removeprefix("connect_")
    table = _r_colors() if kind.endswith("color") else VALUES.get(kind)
    if table is None:
        return value

    def convert(element: Any) -> Any:
        if kind == "linetype" and _is_whole_number(element):
            if element < 1:
                raise BiplotError(
                    f"{key}={int(element)} draws no line. R's visible line types count from 1; to "
                    "leave a line out, choose the others with which=."
                )
            return _LTY[(int(element) - 1) % len(_LTY)]
        is_key = isinstance(element, str) or _is_whole_number(element)
        return table.get(element, element) if is_key else element

    if kind in ("shape", "linetype", "label_direction") or kind.endswith("color"):
        return _map_values(value, convert)
    return convert(value)
