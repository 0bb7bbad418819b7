"""Samples, means, new samples, levels and predictions, as biplotEZ styles them."""

from typing import Any

import pandas as pd

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.points.columns import ColumnPoints
from ..._layers.points.means import MeanPoints
from ..._layers.points.new_samples import AddedSamples
from ..._layers.points.samples import SamplePoints
from .call import Call, as_list, is_sequence, length, recycled
from .sequences import warn_of_which

_CONNECTION = ("connect_col", "connect_lty", "connect_lwd")
_BY_ROW = ("label_col", "label_cex", "label_side", "label_offset")  # R recycles these over rows
_BY_KIND = ("col", "pch", "cex", "opacity", *_BY_ROW)  # in CA: for the rows, then the columns


def samples(call: Call) -> None:
    given = call.given
    if "which" in given and given["which"] is None and (call.in_r or len(given) == 1):
        call.differs("which=NULL draws no samples", "None changes nothing. Write which=False")
    warn_of_which(call, call.levels(), "groups")
    if call.in_r and call.fit is not None and call.fit.columns is not None:
        _rows_and_columns(call)
    if call.in_r and call.fit is not None:
        _recycle_over_rows(call)
    _no_symbol(call)
    call.then_style(SamplePoints, call.take_fields(("label_offset", *_CONNECTION)))


def means(call: Call) -> None:
    warn_of_which(call, call.levels(of_means=True), "classes")
    _no_symbol(call)
    call.then_style(MeanPoints, call.take_fields(("label_offset", "shade_darker")))


def new_samples(call: Call) -> None:
    _no_symbol(call)
    fields = call.take_fields(("label_offset", *_CONNECTION))
    if "connected" in call.given:
        fields["connected"] = call.given.pop("connected")
    call.then_style(AddedSamples, fields)


def _no_symbol(call: Call) -> None:
    """R's ``pch=NA`` leaves the labels alone."""
    symbol = call.given.get("pch", 0)
    if symbol is None:
        call.differs("pch=NA hides the symbols", "None changes nothing. Write opacity=0")
    elif pd.api.types.is_scalar(symbol) and pd.isna(symbol):
        del call.given["pch"]
        call.given["opacity"] = 0


def _recycle_over_rows(call: Call) -> None:
    source, given = call.state.source, call.given
    rows = len(source.given_index)
    known = {1, rows, len(source.index)}
    label = given.get("label")
    if length(label) not in known and pd.api.types.infer_dtype(as_list(label)) == "boolean":
        given["label"] = recycled(label, rows)
    known |= {len(call.levels()), length(given.get("which"))}
    for key in _BY_ROW:
        if length(given.get(key)) not in known:
            given[key] = recycled(given[key], rows)


def _rows_and_columns(call: Call) -> None:
    given = call.given
    pairs = [key for key in _BY_KIND if length(given.get(key)) == 2]
    if not pairs or 2 in (len(call.levels()), len(call.state.source.index)):
        if any(key in given and length(given[key]) <= 2 for key in ("col", "pch", "cex")):
            call.differs(
                "this styles the rows and the columns of a CA",
                "it styles the rows. Use columns() for the others",
            )
        return
    both = [key for key in (*_BY_KIND, "label") if key in given and length(given[key]) <= 2]
    of_columns: dict[str, Any] = {}
    for key in both:
        given[key], of_columns[key] = recycled(given[key], 2)
    offset = of_columns.pop("label_offset", None)
    call.steps.append(lambda chain: chain.columns(**of_columns))
    call.then_style(ColumnPoints, {} if offset is None else {"label_offset": offset})


def category_points(call: Call) -> None:
    """R takes a list of colours for the levels of each variable."""
    colors: Any = call.given.get("col")  # a sequence is our own copy by now
    if not is_sequence(colors):
        return
    for at, own in enumerate(colors):
        if is_sequence(own) and all(isinstance(color, str) for color in own):
            if len(set(own)) != 1:
                raise BiplotError(
                    "The levels of one variable share a colour, so give col one for each "
                    "variable. category_regions(variable, color=) has one for each level."
                )
            colors[at] = own[0]


def prediction(call: Call) -> None:
    labels: dict[str, Any] = {
        "predict_samples": call.state.source.index,
        "predict_means": call.levels(of_means=True),
    }
    for key, names in labels.items():
        items = as_list(call.given.get(key))
        if items and all(arguments.is_whole(own) and 0 < own < len(names) for own in items):
            chosen = arguments.select(tuple(items), names, key.removeprefix("predict_"))
            if chosen.tolist() != [own - 1 for own in items]:
                call.differs(
                    f"{key} counts from 1",
                    "a number is a name, or else a position from 0. Once that is meant, write "
                    f"{key.removeprefix('predict_')}=",
                )
