"""biplotEZ's spellings, and the errors for arguments that are nobody's."""

import csv
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._canvas import palette
from .._data_files import data_file
from .._errors import BiplotError, listed, suggestion
from .._input import arguments

METHODS = {
    "legend_type": "legend",
    "newsamples": "new_samples",
    "newaxes": "new_axes",
    "density1d": "density",
    "density2d": "density",
    "clps": "category_points",
    "clrs": "category_regions",
    "nom_axes": "axes",
    "ord_axes": "axes",
}

ARGUMENTS = {
    "col": "color",
    "pch": "shape",
    "cex": "size",
    "lty": "linetype",
    "lwd": "linewidth",
    "label_col": "label_color",
    "label_cex": "label_size",
    "label_name": "label_text",
    "tick_col": "tick_color",
    "tick_label": "tick_labels",
    "tick_label_cex": "tick_label_size",
    "X_names": "names",
    "X_new_names": "names",
    "ax_names": "names",
    "Title": "title",
    "group_aes": "groups",
    "dim_biplot": "dims",
    "e_vects": "dims",
    "correlation_biplot": "correlation",
    "weightedCVA": "weighting",
    "dist_func": "distance",
    "dist_func_cat": "cat_distance",
    "Dmat": "dissimilarity",
    "Z": "scores",
    "Pmat": "posterior",
    "lambda_scal": "lambda_scaling",
    "classify_regions": "regions",
    "predict_samples": "samples",
    "predict_means": "means",
    "newdata": "new_data",
    "newvariable": "new_variables",
    "rotate_degrees": "by",
    "reflect_axis": "coordinates",
    "distances": "offsets",
    "exp_factor": "expand",
    "which": "variable",
}

_PCH = "so^+xDvX*Do*sX^so^Do.osD^v"  # the nearest marker to each of R's 0 to 25
VALUES: dict[str, dict[Any, Any]] = {
    "shape": dict(enumerate(_PCH)),
    "linetype": dict(enumerate(["solid", "dashed", "dotted", "dashdot", "dashed", "dashdot"], 1))
    | {"dotdash": "dashdot", "longdash": "dashed", "twodash": "dashdot"},
    "label": {"ggrepel": "repel"},
    "weighting": {"unweightedI": "unweighted", "unweightedCent": "unweighted_centered"},
    "low_dim": {
        "Bha": "bhattacharyya",
        "Bhattacharyya.dist": "bhattacharyya",
        "sample.opt": "sample_opt",
    },
    "variant": {"Princ": "principal", "Stand": "standard", "Symmetric": "symmetric"},
    "distance": {"sqrtManhattan": "sqrt_manhattan", "ClarkDist": "clark"},
    "cat_distance": {"extended.matching.coefficient": "matching"},
}
# R gives these as multiples of a default.
MULTIPLES = {
    "cex": palette.SAMPLE_SIZE,
    "label_cex": 10.0,
    "tick_label_cex": 10.0,
    "lwd": palette.LINEWIDTH,
}
# Arguments of biplotEZ's ordinations that are other calls here.
_ON_ORDINATIONS = ("group_aes", "show_class_means")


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
    if arguments.is_many(value):
        changed = [change(item) for item in value]
        return tuple(changed) if isinstance(value, tuple) else changed
    return change(value)


def _translated_value(name: str, value: Any) -> Any:
    table = _r_colors() if name.endswith("color") and value is not None else VALUES.get(name)
    if table is None:
        return value

    def change(item: Any) -> Any:
        return table.get(item, item) if isinstance(item, str) or arguments.is_whole(item) else item

    if name in ("shape", "linetype") or name.endswith("color"):
        return _mapped(value, change)
    return change(value)


def _multiple(name: str, unit: float, value: Any) -> float:
    return unit * arguments.positive(name, value)


def _dims(given: dict[str, Any]) -> None:
    """biplotEZ takes the first ``dim_biplot`` (two by default) of ``e_vects``."""
    if "e_vects" in given and "dims" not in given:
        count = arguments.whole("dim_biplot", given.pop("dim_biplot", 2))
        given["e_vects"] = tuple(np.atleast_1d(given["e_vects"]).tolist()[:count])


def translate(
    method: str, names: list[str], positional: tuple[Any, ...], given: dict[str, Any], most: int
) -> dict[str, Any]:
    """Put a call's arguments under their Python names."""
    if len(positional) > most:
        raise BiplotError(
            f"{method}() takes {most} by position, but got {len(positional)}. Name the "
            f"others: {listed(names[most:], 20)}."
        )
    found = dict(zip(names, positional))
    spelt = {name: name for name in found}
    _dims(given)
    for key, value in given.items():
        name = key if key in names else ARGUMENTS.get(key)
        if name not in names:
            hint = suggestion(key, names)
            close = [ARGUMENTS[r] for r in ARGUMENTS if r.lower() == key.lower()]
            if key == "alpha":
                close.append("opacity")
            if close and close[0] in names:
                hint = f"Did you mean {close[0]!r}?"
            elif key in ("scaled", "center", "groups", "classes", "title"):
                hint = f"Give it at the start: Biplot(data, {key}=...)."
            raise BiplotError(f"{method}() has no argument {key!r}. {hint}")
        if name in found:
            raise BiplotError(
                f"{method}() got both {spelt[name]} and {key}, which are one argument. "
                f"Give only {name}."
            )
        if key in MULTIPLES and value is not None:
            unit = palette.MEAN_SIZE if (method, key) == ("means", "cex") else MULTIPLES[key]
            value = _mapped(value, functools.partial(_multiple, key, unit))
        found[name], spelt[name] = value, key
    return {name: _translated_value(name, value) for name, value in found.items()}


def accepting_aliases(
    function: Callable[..., Any], is_ordination: bool = False
) -> Callable[..., Any]:
    """Wrap a method, whose signature and docs keep the Python names."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    names = [parameter.name for parameter in parameters]
    most = sum(p.kind is p.POSITIONAL_OR_KEYWORD for p in parameters)
    required = [p.name for p in parameters if p.default is p.empty]
    method = "Biplot" if function.__name__ == "__init__" else function.__name__

    @functools.wraps(function)
    def call(self: Any, *positional: Any, **given: Any) -> Any:
        groups, means = (given.pop(key, None) if is_ordination else None for key in _ON_ORDINATIONS)
        found = translate(method, names, positional, given, most)
        if absent := [name for name in required if name not in found]:
            raise BiplotError(f"{method}() needs {listed(absent)}.")
        result = function(self if groups is None else self._grouped(groups), **found)
        return result if means is None else result.means(arguments.flag("show_class_means", means))

    return call
