"""The arguments ``top_by`` and ``color_by``, which choose and colour the arrows or the axes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas.canvas import Canvas
from ..._canvas.parts import Glyph
from ..._errors import BiplotError
from ..._input import arguments, styles
from ..._input.factors import Factor
from ..._input.frames import display_name, label_index
from ..._input.styles import Style
from ..analysis import Analysis
from ..context import Context
from ..points import emphasis
from ..points.color_and_size import overall_measure
from ..wording import lowest
from . import axis_choice

_RANKINGS = {
    "predictivity": "that are best predicted",
    "contribution": "that contribute most",
    "vip": "with the highest VIP",
}


@dataclass(frozen=True, eq=False)
class Importance:
    top_by: pd.Series | str = "predictivity"
    color_by: pd.Series | str | None = None
    colors: Style | None = None  # These stand for the values of ``color_by``.

    def changed(self, top: int | None, top_by: Any, color_by: Any, color: Any) -> "Importance":
        """Take the arguments that were given. With ``color_by``, ``color`` is meant for it."""
        if top_by is not None and top is None:
            raise BiplotError("top_by says how top chooses the variables. Give top too.")
        if isinstance(top_by, str):
            arguments.choice("top_by", top_by, [*_RANKINGS])
        top_by = self.top_by if top_by is None else emphasis.by_name(top_by, "top_by")
        by = self.color_by if color_by is None else emphasis.by_name(color_by, "color_by")
        if by is None or color is None:
            return Importance(top_by, by, self.colors)
        colors = styles.color_map("color", color) or styles.style("color", color, styles.color)
        return Importance(top_by, by, colors)

    @property
    def reason(self) -> str:
        """This completes "the 10 of 40 variables"."""
        if isinstance(self.top_by, str):
            return _RANKINGS[self.top_by]
        return f"with the highest {display_name(self.top_by.name or 'values')}"

    def check(self, analysis: Analysis, names: Sequence[Hashable]) -> None:
        self.ranking(analysis, names)
        if self.color_by is not None:
            emphasis.looked_up(self.color_by, _candidates(analysis, names))

    def ranking(self, analysis: Analysis, names: Sequence[Hashable]) -> Array:
        """The positions of the variables, from the most important down."""
        if self.reason == _RANKINGS["predictivity"] and analysis.fit.columns is None:
            return axis_choice.ranking(analysis.fit)
        values = emphasis.looked_up(self.top_by, _candidates(analysis, names), "top_by")[1]
        if isinstance(values, Factor):
            raise BiplotError("top_by ranks the variables by numbers. For labels, use color_by.")
        return lowest(-values / (np.nanmax(np.abs(values)) or 1), len(values))

    def line_colors(
        self, canvas: Canvas, context: Context, names: Sequence[Hashable], drawn: Sequence[Hashable]
    ) -> dict[Hashable, dict[str, Any]]:
        """The colour of each variable's line, with the number or the entry that it stands for."""
        is_shown = label_index(names).isin(drawn)
        if self.color_by is None or not is_shown.any():
            return {}
        lines, key = _candidates(context.analysis, names), Glyph("line")
        shades = emphasis.point_colors(
            canvas, context, self.color_by, self.colors, lines, is_shown, key
        )
        entries = [""] * len(names) if shades.entries is None else shades.entries
        return {
            name: {"color": color, "value": value, "entry": entry}
            for name, color, value, entry in zip(names, shades.colors, shades.values, entries)
        }


def _candidates(analysis: Analysis, names: Sequence[Hashable]) -> emphasis.Candidates:
    noun, measure = analysis.fit.family.words.axis, partial(_measure, analysis, names)
    return emphasis.Candidates(noun, [label_index(names)], None, None, measure)


def _measure(analysis: Analysis, names: Sequence[Hashable], name: str) -> Array:
    kind = "axis" if analysis.fit.columns is None else "column"
    name = {"contribution": "contributions", "predictivity": f"{kind}_predictivity"}.get(name, name)
    values = dict(overall_measure(analysis, name, False, "the measure").items())
    return np.array([values.get(each, np.nan) for each in names])
