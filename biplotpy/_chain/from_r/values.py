"""R's colours, symbols, line types, multiples and words."""

import csv
import functools
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from ..._canvas import palette
from ..._data_files import data_file
from ..._input import arguments
from ..._input.styles import Fitted

_PCH = "so^+xDvX*Do*sX^so^Do.osD^v"  # the nearest marker to each of R's 0 to 25
VALUES: dict[str, dict[Any, Any]] = {
    "shape": dict(enumerate(_PCH)),
    "linetype": dict(enumerate(["solid", "dashed", "dotted", "dashdot", "dashed", "dashdot"], 1))
    | {"dotdash": "dashdot", "longdash": "dashed", "twodash": "dashdot"},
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


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """Change one value, or each in a sequence or dict."""
    if isinstance(value, Mapping):
        return {key: change(item) for key, item in value.items()}
    if isinstance(value, pd.Series):
        return value.astype(object).map(change)
    if isinstance(value, Fitted):
        return Fitted([change(item) for item in value], value.fitting)
    if arguments.is_many(value):
        changed = [change(item) for item in value]
        return tuple(changed) if isinstance(value, tuple) else changed
    return change(value)


def translated(method: str, key: str, name: str, value: Any) -> Any:
    """The value of an argument that was spelt ``key``, and is called ``name`` here."""
    if value is None:
        return None
    if key in MULTIPLES:
        unit = palette.MEAN_SIZE if (method, key) == ("means", "cex") else MULTIPLES[key]
        return _mapped(value, lambda own: unit * arguments.positive(key, own))
    kind = name.removeprefix("predict_").removeprefix("connect_")
    table = _r_colors() if kind.endswith("color") else VALUES.get(kind)
    if table is None:
        return value

    def change(item: Any) -> Any:
        return table.get(item, item) if isinstance(item, str) or arguments.is_whole(item) else item

    if kind in ("shape", "linetype", "label_direction") or kind.endswith("color"):
        return _mapped(value, change)
    return change(value)
