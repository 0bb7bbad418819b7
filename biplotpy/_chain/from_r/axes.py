"""Axes, as biplotEZ styles and moves them."""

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
_LEAST_GAP = 0.01


def axes(call: Call) -> None:
    if call.spelt in _KINDS and call.fit is not None:
        is_ordinal = call.spelt == "ord_axes"
        levels = call.fit.levels
        _of_one_kind(call, [v.name for v in levels if v.axis and v.axis.ordered == is_ordinal])
    warn_of_which(call, call.variables(), "variables")
    call.then_style(CalibratedAxes, _fields(call))


def new_axes(call: Call) -> None:
    call.then_style(AddedVariables, _fields(call))


def _fields(call: Call) -> dict[str, Any]:
    direction = call.given.get("label_dir")
    if direction is not None:
        arguments.choice("label_dir", direction, ("Orthog", "Hor", "Paral"))
    fields = call.take_fields(_FIELDS)
    if "label_offset" in call.given:
        fields["label_margins"] = call.given.pop("label_offset")
    return fields


def _of_one_kind(call: Call, names: list[Hashable]) -> None:
    """A sequence with a value for each nominal or ordinal axis styles those alone."""
    kind, every = _KINDS[call.spelt], call.variables()
    if len(names) == len(every):
        return
    for_all = []
    for key, value in call.given.items():
        if isinstance(value, Mapping | pd.Series) or key == "label_offset":
            continue
        if "which" in call.given or length(value) in (1, len(every)):
            for_all.append(key)
        elif len(value) == len(names):
            call.given[key] = dict(zip(names, value))
        else:
            raise BiplotError(
                f"{key} has {len(value)} values for the {kind} axes ({listed(names) or 'none'}). "
                "An axis has one style for all its levels: give a dict by variable. To colour "
                "the levels, use category_regions(variable, color=)."
            )
    if for_all:
        call.differs(
            f"this is about the {kind} axes alone",
            f"{listed(for_all)} is about all of them. Give dicts by name",
        )


def translate_axes(call: Call) -> None:
    given = call.given
    _warn_of_bare_delta(call)
    if given.get("delta") is not None:
        given["delta"] = max(arguments.share("delta", given["delta"]), _LEAST_GAP)
    is_swapped = arguments.flag("swop", given.pop("swop", False))
    if given.get("distances") is not None:  # as in R, these overrule the search
        given.pop("delta", None)
    elif is_swapped:
        if given.get("offsets") is not None:
            raise BiplotError("swop is for automatic offsets. Change the signs of yours instead.")
        call.steps.append(_swapped)


def _swapped(chain: Any) -> Any:
    layer = chain._layer(CalibratedAxes)
    return chain._with(replace(layer, translation=replace(layer.translation, swapped=True)))


def _warn_of_bare_delta(call: Call) -> None:
    """One small number by position clears no axis of the samples, so is hardly an offset."""
    offset = call.given.get("offsets")
    if "offsets" in call.by_position and isinstance(offset, float) and call.fit is not None:
        is_small = 0 < offset < min(0.05 * np.ptp(call.fit.scores, axis=0).max(), 1)
        if is_small or call.from_r:
            call.differs(
                "the first argument is the gap between the axes",
                "it is how far each one moves. Write gap= or offsets=",
            )
