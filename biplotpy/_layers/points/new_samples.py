"""The layer that places and draws supplementary samples, which took no part in the fit."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.canvas import jitter
from ..._errors import BiplotError, counted
from ..._input import Factor
from ..._input.align import in_order_of
from ..._input.arguments import is_many, select, warn_of_shared_labels
from ..._input.containers import dense_vector, is_annotated
from ..._input.factors import as_factor
from ..._input.frames import distinct_names
from ..._input.new_rows import Rows, new_frame
from ..._methods.ordination import Ordination
from .. import Analysis, Context, Fact
from . import point_layer


@dataclass(frozen=True, eq=False)
class NewSamples:
    rows: Rows
    scores: Array  # These are the scores before any rotation or reflection.

    @property
    def imputed(self) -> Array:
        """Marks the rows that had a number imputed."""
        marked = self.rows.imputed
        return np.zeros(len(self.scores), dtype=bool) if marked is None else marked


class AddedSamples(point_layer.PointLayer[NewSamples]):
    """``interpolate`` gives its data, and ``new_samples`` its style."""

    call = "new_samples"

    data: pd.DataFrame | None = None
    grouping: Factor | None = None  # This gives the group of each row of the new data.

    def with_data(self, new_data: Any, groups: Any) -> "AddedSamples":
        if new_data is None:
            if groups is not None:
                raise BiplotError(
                    "The argument groups gives the groups of the new rows. Give new_data too."
                )
            return self
        data = new_frame(new_data).copy()
        if is_annotated(new_data) and isinstance(groups, str) and groups in new_data.obs:
            groups = new_data.obs[groups]
        grouping = None if groups is None else _grouping(data, dense_vector(groups))
        return replace(self, data=data, grouping=grouping)

    def _groups_of_placed_rows(self, index: pd.Index) -> Factor | None:
        """The groups of the rows that could be placed."""
        if self.grouping is None or self.data is None or len(index) == len(self.data):
            return self.grouping
        if not self.data.index.is_unique:
            raise BiplotError(
                "Some new rows were dropped, and the row names are not unique, so the remaining "
                "rows cannot be matched to their groups. Use new_data.reset_index(drop=True)."
            )
        return self.grouping.take(self.data.index.get_indexer(index))

    def calls(self) -> list[str]:
        return super().calls() + ([] if self.data is None else ["interpolate"])

    def compute(self, analysis: Analysis) -> NewSamples | None:
        if self.data is None:
            return None
        return analysis.cached(_place_new_samples, analysis.unrotated_fit, self.data)

    def check(self, context: Context, final: bool) -> None:
        new = self.compute(context.analysis)
        if new is not None:
            self._groups_of_placed_rows(new.rows.index)
        if self.is_requested and new is not None:
            index = new.rows.index
            point_layer.check_points(self.style, index, "new samples")
            if not final:  # Warn at the call, and not again for each figure.
                warn_of_shared_labels(self.style.which, index, "which")
                warn_of_shared_labels(self.style.label_which, index, "label_which")
            point_layer.check_label_count(
                len(point_layer.label_positions(self.style, index, "new samples")), self.style
            )
        elif self.is_requested and final:
            raise BiplotError("new_samples() styles new samples. Add .interpolate(new_data).")

    def extent(self, analysis: Analysis) -> list[Array]:
        new = self.compute(analysis)
        return [] if new is None else [analysis.fit.in_view(new.scores)]

    def places(self, canvas: Canvas, analysis: Analysis) -> Array:
        [scores] = self.extent(analysis)
        lift = jitter(len(scores)) if len(scores) > 1 else 0.0
        return canvas.place(scores, "new samples", lift)

    def draw(self, canvas: Canvas, context: Context) -> None:
        if (new := self.compute(context.analysis)) is None:
            return
        index = new.rows.index
        size, _ = palette.size_and_opacity(len(index))
        # Many large symbols would hide the fitted samples.
        size *= float(np.interp(len(index), [point_layer.FEW_POINTS, 50], [1.55, 1.1]))
        solid = Glyph("point", palette.INK, "X", size, "#FFFFFF")
        looks, places = [solid] * len(index), self.places(canvas, context.analysis)
        if (grouping := self._groups_of_placed_rows(index)) is not None:
            colors = _group_colors(context, grouping)
            looks = [
                replace(solid, color=colors[code], edge=palette.INK) for code in grouping.codes
            ]
        if self.style.connected:
            canvas.shape(
                "connection", [places], **point_layer.connection_look(self.style, palette.INK)
            )
            canvas.note("A line joins the new samples in their order.", "")
        canvas.glyphs["new"] = glyphs = point_layer.named_points(
            canvas,
            "new",
            self.style,
            places,
            index,
            [_as_hollow(look) if imputed else look for look, imputed in zip(looks, new.imputed)],
            label=len(index) <= point_layer.FEW_POINTS,
            label_size=palette.LABEL_SIZE,
            is_read=True,
            on_top=True,
        )
        canvas.entries += _entries(glyphs, grouping)
        if count := sum(glyph.hollow for glyph in glyphs.values()):
            text = f"{counted(count, 'new sample')} with imputed values (hollow)."
            canvas.note(text, f"{count:,} new imputed (hollow).")

    def methods(self, analysis: Analysis) -> str:
        if self.data is None:
            return ""
        return f"Supplementary samples ({len(self.data):,}) were placed without changing the fit."

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact]:
        if (new := self.compute(analysis)) is None:
            return
        how_many = counted(len(new.scores), "new sample")
        yield Fact("additions", f"The biplot has {how_many}, added after the fit.")
        if new.imputed.any():
            yield Fact(
                "imputed new samples",
                f"Missing values were imputed in {counted(int(new.imputed.sum()), 'new sample')}. "
                "Such a sample can look more typical than it really is.",
            )


def _as_hollow(look: Glyph) -> Glyph:
    return replace(look, size=1.1 * look.size, edge="", hollow=True)


def _grouping(data: pd.DataFrame, groups: Any) -> Factor:
    if not is_many(groups):
        [position] = select(groups, data.columns, "columns of the new data")
        groups = data.iloc[:, position]
    elif isinstance(groups, pd.Series):
        groups = in_order_of(data.index, groups, "groups")
    values = groups if isinstance(groups, pd.Series) else pd.Series(list(groups))
    if len(values) != len(data):
        raise BiplotError(
            f"groups has {counted(len(values), 'value')} for {counted(len(data), 'new row')}. "
            "Give one for each, or the name of a column of the new data."
        )
    return as_factor(values, "Group").with_missing_level().take(slice(None))


def _group_colors(context: Context, grouping: Factor) -> list[str]:
    """A fitted group's own colour, and one to spare for any other."""
    fitted = dict(zip(context.group_levels, context.plan.group_colors))
    spare = iter(palette.colors(len(grouping.levels), len(fitted)))
    return [fitted.get(level) or next(spare) for level in grouping.levels]


def _entries(glyphs: dict[int, Glyph], grouping: Factor | None) -> list[Entry]:
    """Return one legend entry for the new samples, or one for each of their groups."""
    keys: dict[int, Glyph] = {}
    for row, glyph in sorted(glyphs.items(), key=lambda pair: pair[1].hollow):
        keys.setdefault(0 if grouping is None else grouping.codes[row], glyph)
    texts = ["New sample"]
    if grouping is not None:
        texts = [f"New: {name}" for name in distinct_names(grouping.levels)]
    return [Entry(texts[code], (keys[code],), "new") for code in sorted(keys)]


def _place_new_samples(fit: Ordination, data: Any) -> NewSamples:
    return NewSamples(*fit.place(data))
