"""The layer that draws a line from each sample to the mean of its group."""

import numpy as np

from ..._arrays import evenly_spaced_rows
from ..._canvas import Canvas, Glyph, palette
from ..._input.arguments import select
from ..._linalg.linear import group_means
from .. import Context
from ..styles import given_looks
from .outline_layer import GroupLayer

_MAX_LINES = 5_000


class Spiders(GroupLayer[None]):
    call = "spiders"

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, codes, count = context.analysis.fit, context.group_codes, len(context.group_levels)
        chosen = np.sort(select(self.which, context.group_levels, "groups"))
        all_rows = np.flatnonzero(np.isin(codes, chosen))
        if not len(all_rows):
            return
        rows, places = evenly_spaced_rows(all_rows, _MAX_LINES), context.sample_places(canvas)
        # A small group must not lose all its lines when many rows are thinned.
        rows = np.union1d(rows, all_rows[np.unique(codes[all_rows], return_index=True)[1]])
        means = group_means(fit.scores, codes, count, fit.table.weights)
        means = canvas.place_by_group(means, np.arange(count))
        faint = 0.6 * palette.size_and_opacity(len(rows))[1]
        defaults = {"color": "", "opacity": faint, "linetype": "solid", "linewidth": 0.35}
        styled = list(given_looks(self.style, context.group_levels, "groups").values())
        for code in chosen.tolist():
            starts = places[rows[codes[rows] == code]]
            look = defaults | styled[code]
            canvas.segments(
                "spider", starts, np.broadcast_to(means[code], starts.shape), group=code, **look
            )
            glyph = Glyph("line", look["color"], linetype=look["linetype"])
            canvas.glyphs.setdefault("spiders", {})[code] = glyph
        whom = "each sample" if len(rows) == len(all_rows) else f"{len(rows):,} of the samples"
        whose = "the mean of its group" if context.analysis.groups else "the mean"
        canvas.note(f"Lines join {whom} to {whose}.", "Lines join samples to means.")
