"""Translate biplotEZ's arguments for styling and moving axes."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import BiplotError, listed
from ..._input import arguments
from ..._layers.variables.axes import CalibratedAxes
from ..._layers.variables.new_variables import AddedVariables
from .call import Call, length
from .sequences import warn_of_which

_FIELDS = (
    "label_dir label_line tick_size tick_label_side tick_label_col predict_col predict_lty "
    "predict_lwd"
).split()
_KINDS = {"nom_axes": "nominal", "ord_axes": "ordinal"}
_MIN_GAP = 0.01  # biplotEZ accepts delta=0, but axes need some room between them.
_SMALL_OFFSET = 0.05  # An offset below this share of the cloud's size moves no axis out of it.


def axes(call: Call) -> None:
    if call.typed_name in _KINDS and call.fit is not None:
        is_ordinal = call.typed_name == "ord_axes"
        levels = call.fit.levels
        _style_one_kind(call, [v.name for v in levels if v.axis and v.axis.ordered == is_ordinal])
    warn_of_which(call, call.variables(), "variables")
    call.add_style_step(CalibratedAxes, _fields(call))


def new_axes(call: Call) -> None:
    call.add_style_step(AddedVariables, _fields(call))


def _fields(call: Call) -> dict[str, Any]:
    direction = call.given.get("label_dir")
    if direction is not None:
        arguments.choice("label_dir", direction, ("Orthog", "Hor", "Paral"))
    fields = call.take_fields(_FIELDS)
    if "label_offset" in call.given:
        fields["label_margins"] = call.given.pop("label_offset")
    return fields


def _style_one_kind(call: Call, names: list[Hashable]) -> None:
    """Apply a sequence with a value for each nominal (or ordinal) axis to those axes only."""
    kind, variables = _KINDS[call.typed_name], call.variables()
    if len(names) == len(variables):
        return
    for_all = []
    for key, value in call.given.items():
        if isinstance(value, Mapping | pd.Series) or key == "label_offset":
            continue
        if "which" in call.given or length(value) in (1, len(variables)):
            for_all.append(key)
        elif len(value) == len(names):
            call.given[key] = dict(zip(names, value))
        else:
            raise BiplotError(
                f"{key} has {len(value)} values, which does not match the {kind} axes "
                f"({listed(names) or 'none'}). An axis has one style for all its levels, so give "
                "a dict by variable. To colour the levels, use category_regions(variable, "
                "color=)."
            )
    if for_all:
        call.warn_unlike_r(
            f"this call styles only the {kind} axes",
            f"{listed(for_all)} applies to all the axes. To style only some, give dicts by "
            "variable name",
        )


def translate_axes(call: Call) -> None:
    given = call.given
    _warn_of_bare_delta(call)
    if given.get("delta") is not None:
        given["delta"] = max(arguments.share("delta", given["delta"]), _MIN_GAP)
    is_swapped = arguments.flag("swop", given.pop("swop", False))
    if given.get("distances") is not None:  # As in R, distances overrule the automatic offsets.
        given.pop("delta", None)
    elif is_swapped:
        if given.get("offsets") is not None:
            raise BiplotError(
                "swop works only with automatic offsets. Change the signs of your offsets instead."
            )
        call.steps.append(_swap_sides)


def _swap_sides(chain: Any) -> Any:
    layer = chain._layer(CalibratedAxes)
    return chain._add(replace(layer, translation=replace(layer.translation, swapped=True)))


def _warn_of_bare_delta(call: Call) -> None:
    """Warn of one small number given by position, which is probably biplotEZ's ``delta``."""
    offset = call.given.get("offsets")
    if "offsets" in call.by_position and isinstance(offset, float) and call.fit is not None:
        is_small = 0 < offset < min(_SMALL_OFFSET * np.ptp(call.fit.scores, axis=0).max(), 1)
        if is_small or call.from_r:
            call.warn_unlike_r(
                "the first argument is the gap between the axes",
                "it is how far each axis moves. Write gap= or offsets= to say which you mean",
            )
