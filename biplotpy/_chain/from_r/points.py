"""Translate biplotEZ's arguments for samples, means, new samples, levels and predictions."""

from typing import Any

import pandas as pd

from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.points.columns import ColumnPoints
from ..._layers.points.means import MeanPoints
from ..._layers.points.new_samples import AddedSamples
from ..._layers.points.samples import SamplePoints
from .call import Call, as_list, is_sequence, length, recycle
from .sequences import warn_of_which

_CONNECTION = ("connect_col", "connect_lty", "connect_lwd")
# R recycles these arguments over the rows.
_BY_ROW = ("label_col", "label_cex", "label_side", "label_offset")
# In a CA, R takes two values for each of these: one for the rows and one for the columns.
_ROWS_THEN_COLUMNS = ("col", "pch", "cex", "opacity", *_BY_ROW)


def samples(call: Call) -> None:
    given = call.given
    if "which" in given and given["which"] is None and (call.has_r_names or len(given) == 1):
        call.warn_unlike_r(
            "which=NULL draws no samples",
            "None changes nothing. To draw no samples, write which=False",
        )
    warn_of_which(call, call.levels(), "groups")
    if call.has_r_names and call.fit is not None and call.fit.columns is not None:
        _rows_and_columns(call)
    if call.has_r_names and call.fit is not None:
        _recycle_over_rows(call)
    _hide_missing_symbol(call)
    call.add_style_step(SamplePoints, call.take_fields(("label_offset", *_CONNECTION)))


def means(call: Call) -> None:
    warn_of_which(call, call.levels(of_means=True), "classes")
    _hide_missing_symbol(call)
    call.add_style_step(MeanPoints, call.take_fields(("label_offset", "shade_darker")))


def new_samples(call: Call) -> None:
    _hide_missing_symbol(call)
    fields = call.take_fields(("label_offset", *_CONNECTION))
    if "connected" in call.given:
        fields["connected"] = call.given.pop("connected")
    call.add_style_step(AddedSamples, fields)


def _hide_missing_symbol(call: Call) -> None:
    """Translate R's ``pch=NA``, which draws the labels without their symbols."""
    symbol = call.given.get("pch", 0)
    if symbol is None:
        call.warn_unlike_r(
            "pch=NA hides the symbols", "None changes nothing. To hide the symbols, write opacity=0"
        )
    elif pd.api.types.is_scalar(symbol) and pd.isna(symbol):
        del call.given["pch"]
        call.given["opacity"] = 0


def _recycle_over_rows(call: Call) -> None:
    source, given = call.state.source, call.given
    n_rows = len(source.given_index)
    valid_lengths = {1, n_rows, len(source.index)}
    label = given.get("label")
    if length(label) not in valid_lengths and pd.api.types.infer_dtype(as_list(label)) == "boolean":
        given["label"] = recycle(label, n_rows)
    valid_lengths |= {len(call.levels()), length(given.get("which"))}
    for key in _BY_ROW:
        if length(given.get(key)) not in valid_lengths:
            given[key] = recycle(given[key], n_rows)


def _rows_and_columns(call: Call) -> None:
    given = call.given
    pairs = [key for key in _ROWS_THEN_COLUMNS if length(given.get(key)) == 2]
    if not pairs or 2 in (len(call.levels()), len(call.state.source.index)):
        if any(key in given and length(given[key]) <= 2 for key in ("col", "pch", "cex")):
            call.warn_unlike_r(
                "this styles the rows and the columns of a CA",
                "it styles only the rows. Use columns() to style the columns",
            )
        return
    keys = [
        key for key in (*_ROWS_THEN_COLUMNS, "label") if key in given and length(given[key]) <= 2
    ]
    column_styles: dict[str, Any] = {}
    for key in keys:
        given[key], column_styles[key] = recycle(given[key], 2)
    offset = column_styles.pop("label_offset", None)
    call.steps.append(lambda chain: chain.columns(**column_styles))
    call.add_style_step(ColumnPoints, {} if offset is None else {"label_offset": offset})


def category_points(call: Call) -> None:
    """Reduce R's list of colours for the levels of each variable to one colour a variable."""
    colors: Any = call.given.get("col")  # A sequence is a copy by now, so it may be changed.
    if not is_sequence(colors):
        return
    for position, level_colors in enumerate(colors):
        if is_sequence(level_colors) and all(isinstance(color, str) for color in level_colors):
            if len(set(level_colors)) != 1:
                raise BiplotError(
                    "All the levels of a variable have the same colour, so give col one colour "
                    "for each variable. To colour each level, use category_regions(variable, "
                    "color=)."
                )
            colors[position] = level_colors[0]


def prediction(call: Call) -> None:
    labels: dict[str, Any] = {
        "predict_samples": call.state.source.index,
        "predict_means": call.levels(of_means=True),
    }
    for key, names in labels.items():
        selected = as_list(call.given.get(key))
        if selected and all(arguments.is_integer(n) and 0 < n < len(names) for n in selected):
            chosen = arguments.select(tuple(selected), names, key.removeprefix("predict_"))
            if chosen.tolist() != [n - 1 for n in selected]:
                call.warn_unlike_r(
                    f"{key} counts from 1",
                    "a number is taken as a name if there is one, and otherwise as a position "
                    "counted from 0. If that is what you mean, write "
                    f"{key.removeprefix('predict_')}=",
                )
