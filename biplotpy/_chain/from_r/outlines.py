"""Translate biplotEZ's arguments for bags, ellipses and densities."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ..._errors import BiplotError
from ..._geometry import kernels
from ..._input import arguments, styles
from ..._layers.outlines.bags import Bags
from ..._layers.outlines.density import Density
from ..._layers.outlines.ellipses import Ellipses
from ..._layers.outlines.pairs import are_pairs
from ..._layers.outlines.pooled_density import PooledDensity
from .call import Call, as_list, length, recycle
from .sequences import warn_of_which
from .values import python_value

_POOLED_ARGUMENTS = ("contours", "h", "n", "contour_col", "cuts")
_RAMP = ("#00FF00", "#FFFF00", "#FF0000")  # This is biplotEZ's default colour ramp.


def alpha_bags(call: Call) -> None:
    _outlines(call, Bags, "alpha")


def ellipses(call: Call) -> None:
    given = call.given
    _outlines(call, Ellipses, "alpha" if given.get("kappa") is None else "kappa")
    degrees = given.pop("df", None)
    if degrees is None or arguments.positive("df", degrees) == 2:
        return
    if given.get("kappa") is not None:
        raise BiplotError(
            "df is used only to compute kappa from alpha. Give df or kappa, not both."
        )
    alphas = as_list(given.pop("alpha", 0.95))
    arguments.positive_numbers("alpha", alphas, 0.9999)
    given["kappa"] = np.sqrt(special.chdtri(degrees, 1 - np.array(alphas))).tolist()


def _outlines(call: Call, kind: type[Bags] | type[Ellipses], name: str) -> None:
    if not call.from_r:
        return
    given, groups = call.given, call.levels()
    coverages = as_list(given.get(name))
    if call.state.layers.get(kind) is not None:
        call.warn_unlike_r(
            "a second call adds to the first",
            f"it replaces the first. To draw several outlines, give a list as {name} in one call",
        )
    in_pairs = are_pairs(given.get("which"), coverages)
    if in_pairs or len(coverages) == 1:
        warn_of_which(call, groups, "groups", in_pairs)
        return
    order = np.argsort([arguments.positive(name, value) for value in coverages])
    if len(coverages) == (len(groups) if given.get("which") is None else length(given["which"])):
        call.warn_unlike_r(
            f"a list with as many values of {name} as groups gives one for each group",
            "every group gets an outline for every value",
        )
    for key in ("lty", "lwd"):
        count = length(given.get(key))
        if count == len(coverages) and (np.diff(order) < 0).any():
            call.warn_unlike_r(
                f"{key} follows the values of {name} in the order given",
                f"it starts from the smallest value. Put {name} in increasing order",
            )
        elif count == len(groups) and count not in (1, len(coverages)):
            call.warn_unlike_r(
                f"{key} has one value for each value of {name}",
                f"it has one value for each group. Give as many values as {name} has",
            )
        elif count not in (1, len(coverages)):
            lines = recycle(given[key], len(coverages))
            given[key] = [lines[position] for position in order]


def density(call: Call) -> None:
    given = call.given
    is_line = call.fit is not None and call.fit.rank == 1
    is_curve = call.typed_name == "density" and (is_line or "kernel" in given)
    if is_curve or call.typed_name == "density1d":
        _curves(call)
        return
    colors, groups = length(given.get("col")), len(call.levels())
    is_ramp = call.typed_name != "density" and colors > 1 and not styles.is_rgb(given["col"])
    if any(key in given for key in _POOLED_ARGUMENTS) or (is_ramp and colors != groups):
        _pooled_density(call)
    elif is_ramp:
        call.warn_unlike_r(
            "col is the colour ramp of one pooled density",
            "one colour for each group draws a separate density for each. To get the colour "
            "ramp, add contours=False",
        )


def _curves(call: Call) -> None:
    given = call.given
    warn_of_which(call, call.levels(), "groups")
    if "lwd" in given:
        widths = python_value("density", "lwd", "linewidth", given.pop("lwd"))
        call.add_style_step(Density, {"linewidth": widths})
    if "h" not in given and "kernel" not in given:
        return
    kernel = arguments.choice("kernel", given.pop("kernel", "gaussian"), kernels.KERNELS)
    width = given.pop("h", "nrd0")
    if isinstance(width, str):
        arguments.choice("h", width, tuple(kernels.RULES))
    else:
        width = arguments.positive("h", width)
    call.steps.append(
        lambda chain: chain._add(replace(chain._layer(Density), kernel=(kernel, width)))
    )


def _colors(name: str, value: Any) -> tuple[str, ...]:
    colors = python_value("density", name, "color", as_list(value))
    return tuple(styles.color(name, color)[:7] for color in colors)


def _pair(name: str, value: Any) -> list[Any]:
    if len(as_list(value)) not in (1, 2):
        raise BiplotError(f"{name} takes one number, or two numbers (one for x and one for y).")
    return recycle(value, 2)


def _pooled_density(call: Call) -> None:
    """Replace the call by biplotEZ's single density surface of all the chosen samples."""
    given = {key: value for key, value in call.given.items() if value is not None}
    which = arguments.selection(given.pop("which", None))
    if not call.levels() and as_list(which) in ([0], [1]):  # In R, all samples form one group.
        which = None
    colors = _colors("col", given.pop("col" if "col" in given else "color", _RAMP))
    has_contours = arguments.flag("contours", given.pop("contours", False))
    contour_color = _colors("contour_col", given.pop("contour_col", "black"))[0]
    widths = given.pop("h", None)
    if widths is not None:
        widths = tuple(arguments.positive("h", width) for width in _pair("h", widths))
    layer = PooledDensity(
        which=which,
        colors=colors if len(colors) > 1 else ("#FFFFFF", *colors),
        widths=widths,
        grid=tuple(_count("n", size, 5, 1_000) for size in _pair("n", given.pop("n", 100))),
        cuts=_count("cuts", given.pop("cuts", 50), 2, 256),
        contour_color=contour_color if has_contours else None,
    )
    if given:
        raise BiplotError(
            f"A pooled density takes only which, col, {', '.join(_POOLED_ARGUMENTS)}. Leave out "
            f"{', '.join(given)}, or use density() to draw a density for each group."
        )
    call.given, call.is_replaced = {}, True
    call.steps.append(lambda chain: chain._add(layer))


def _count(name: str, value: Any, least: int, most: int) -> int:
    return int(arguments.number(name, arguments.integer(name, value, least), least, most))
