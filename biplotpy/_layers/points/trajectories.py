"""Joins the samples of each group or subject in order, as in time."""

from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._errors import BiplotError
from ..._input import Factor, Source
from .. import Context
from ..styles import PointStyle
from .point_layer import connection_look

_MOST_HEADS = 150  # With more steps, only the longest of each line gets an arrowhead.
_SHORT_STEP = 0.08  # A step below this share of the plot has no room for one.
_HEAD_PLACE = 0.62  # At the end of its step, a head would lie under the sample.


def ranks_of(source: Source, given: Any) -> Array | None:
    if given is None:
        return None
    values = source.per_row(given, "order_by").infer_objects()
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.cat.codes.where(values.notna())
    elif pd.api.types.infer_dtype(values) in ("string", "mixed", "mixed-integer"):
        raise BiplotError(
            "order_by has text, whose alphabetical order may not be the one that you mean. Give "
            "numbers, dates (pd.to_datetime), or a pd.Categorical with its categories in order."
        )
    return values.rank().to_numpy(dtype=float, na_value=np.nan)


def join_samples(
    canvas: Canvas, context: Context, style: PointStyle, places: Array, rows: Array
) -> None:
    in_source, groups = context.analysis.fit.table.source_rows, context.group_codes
    subjects = style.connected if isinstance(style.connected, Factor) else None
    codes = groups if subjects is None else subjects.codes[in_source]
    if style.order_by is not None:
        ranks = style.order_by[in_source]
        rows = rows[~np.isnan(ranks[rows])]
        rows = rows[np.argsort(ranks[rows], kind="stable")]
    rows = rows[codes[rows] >= 0]
    lines = [line.to_numpy() for _, line in pd.Series(rows).groupby(codes[rows]) if len(line) > 1]
    has_direction = subjects is not None or style.order_by is not None
    for line in lines:
        # A subject that changes its group takes the colour of none.
        group = -1 if np.ptp(groups[line]) else groups[line[0]]
        is_plain = group < 0 or style.color_by is not None
        look = connection_look(style, palette.GREY if is_plain else "") | {"group": group}
        canvas.shape("connection", [path := places[line]], **look)
        lengths = np.linalg.norm(steps := np.diff(path, axis=0), axis=1)
        least = _SHORT_STEP * np.ptp(canvas.bounds[0]) if len(rows) <= _MOST_HEADS else np.inf
        has_head = has_direction & (lengths >= min(least, lengths.max())) & (lengths > 0)
        for start, step in zip(path[:-1][has_head], steps[has_head]):
            shaft = start + np.outer([_HEAD_PLACE - 0.01, _HEAD_PLACE], step)
            canvas.shape("connection", [shaft], arrow=True, **look)
    noun = "subject" if subjects is None or subjects.name == "connected" else subjects.name
    whose = "" if subjects is None else f" of each {noun}"
    canvas.note(f"Lines join the samples{whose} in their order.", "")
