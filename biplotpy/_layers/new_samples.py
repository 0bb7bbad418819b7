"""New samples, placed in a fit that they did not shape."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._canvas import palette
from .._canvas.canvas import Canvas, scatter_lift
from .._canvas.parts import Entry, Glyph
from .._errors import BiplotError, counted
from .._input.new_rows import Rows, new_frame
from .._methods.ordination import Ordination
from .analysis import Analysis
from .context import Context, Plan
from .layer import Fact
from .shared.points import FEW, PointLayer, check_label_count, check_points, labelled, named_points


@dataclass(frozen=True, eq=False)
class NewSamples:
    rows: Rows
    scores: Array  # before any turn of the view

    @property
    def imputed(self) -> Array:
        """Marks the rows that had a number imputed."""
        marked = self.rows.imputed
        return np.zeros(len(self.scores), dtype=bool) if marked is None else marked


@dataclass(frozen=True, eq=False, kw_only=True)
class AddedSamples(PointLayer[NewSamples]):
    """``interpolate`` gives its data, and ``new_samples`` its style."""

    call, stage = "new_samples", 70

    data: pd.DataFrame | None = None

    def with_data(self, new_data: Any) -> "AddedSamples":
        return self if new_data is None else replace(self, data=new_frame(new_data).copy())

    def calls(self) -> list[str]:
        return super().calls() + ([] if self.data is None else ["interpolate"])

    def compute(self, analysis: Analysis) -> NewSamples | None:
        return None if self.data is None else analysis.step(_placed, analysis.base, self.data)

    def check(self, context: Context, final: bool) -> None:
        found = self.compute(context.analysis)
        if self.asked and found is not None:
            index = found.rows.index
            check_points(self.style, index, "new samples")
            check_label_count(len(labelled(self.style, index, "new samples")), self.style)
        elif self.asked and final:
            raise BiplotError("new_samples() styles new samples. Add .interpolate(new_data).")

    def extent(self, analysis: Analysis) -> list[Array]:
        found = self.compute(analysis)
        return [] if found is None else [analysis.fit.in_view(found.scores)]

    def plan(self, plan: Plan, context: Context) -> None:
        super().plan(plan, context)
        plan.has_own_names |= self.data is not None

    def places(self, canvas: Canvas, analysis: Analysis) -> Array:
        [scores] = self.extent(analysis)
        lift = scatter_lift(len(scores)) if len(scores) > 1 else 0.0
        return canvas.place(scores, "new samples", lift)

    def draw(self, canvas: Canvas, context: Context) -> None:
        if (found := self.compute(context.analysis)) is None:
            return
        index = found.rows.index
        size, _ = palette.size_and_opacity(len(index))
        solid = Glyph("point", palette.INK, "X", 1.55 * size, "#FFFFFF")
        hollow = replace(solid, size=1.1 * solid.size, edge="", hollow=True)
        canvas.glyphs["new"] = glyphs = named_points(
            canvas,
            "new",
            self.style,
            self.places(canvas, context.analysis),
            index,
            [hollow if imputed else solid for imputed in found.imputed],
            label=len(index) <= FEW,
            label_size=palette.LABEL_SIZE,
            is_read=True,
            on_top=True,
        )
        if glyphs:
            key = min(glyphs.values(), key=lambda glyph: glyph.hollow)
            canvas.entries.append(Entry("New sample", (key,), "new"))
        if count := sum(glyph.hollow for glyph in glyphs.values()):
            text = f"{counted(count, 'new sample')} with imputed values (hollow)."
            canvas.note(text, f"{count:,} new imputed (hollow).")

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact]:
        found = self.compute(analysis)
        if found is not None and found.imputed.any():
            yield Fact(
                1,
                f"Imputed values in {counted(int(found.imputed.sum()), 'new sample')}. Such a "
                "sample looks more typical than it may be.",
            )


def _placed(fit: Ordination, data: Any) -> NewSamples:
    return NewSamples(*fit.place(data))
