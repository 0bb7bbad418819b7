"""The chart of T² against Q."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotnine as p9

from .._arrays import Array, thinned
from .._canvas import palette
from .._canvas.ticks import round_values, tick_texts
from .._layers.diagnostics.outliers import MOST_NAMED, Outliers
from .._render.plotnine.fitted_plot import FittedPlot
from .charts import chart_theme, short_label

_MOST_POINTS = 10_000  # of the fitted rows, and of the new
_ALWAYS_DRAWN = 500  # of the most extreme
_ROOM = 1.16
# A letter's width, a line's height and a point's radius, as shares of the panel.
_LETTER, _LINE, _RADIUS = 0.0115, 0.032, 0.012
_SETS = ["Fitted", "New"]


def t2_against_q(found: Outliers) -> FittedPlot:
    table, flagged = found.table, found.flagged
    is_outlier = np.isin(np.arange(len(table)), flagged)
    is_new = table["new"].to_numpy()
    drawn = [thinned(np.flatnonzero(own), _MOST_POINTS) for own in (~is_new, is_new)]
    rows = np.unique(np.concatenate([*drawn, flagged[:_ALWAYS_DRAWN]]))
    kinds = ["Ordinary", f"Outlier (p ≤ {found.level:g})"]
    points = table[["t2", "q"]].reset_index(drop=True)
    points["kind"] = pd.Categorical.from_codes(is_outlier.astype(int), kinds)
    points["set"] = pd.Categorical.from_codes(is_new.astype(int), _SETS)
    limits = pd.DataFrame([own.limits(found.level) for own in found.sets], columns=["t2", "q"])
    limits["set"] = _SETS[: len(limits)]
    tops = np.array([max(table[name].max(), limits[name].max()) or 1.0 for name in ("t2", "q")])
    tops *= _ROOM
    size, opacity = palette.size_and_opacity(len(rows))

    plot = FittedPlot(points.iloc[rows], p9.aes("t2", "q"))
    line = {"color": palette.AXIS_TEXT, "size": 0.4}
    plot += p9.geom_vline(
        p9.aes(xintercept="t2", linetype="set"), limits, show_legend=False, **line
    )
    plot += p9.geom_hline(p9.aes(yintercept="q", linetype="set"), limits, show_legend=False, **line)
    plot += p9.geom_point(p9.aes(color="kind", shape="set"), size=size, alpha=opacity, stroke=0.2)
    places, lines = (np.sqrt(own[["t2", "q"]].to_numpy() / tops) for own in (points, limits))
    names = _names(found, places, rows, lines)
    if len(names):
        names[["t2", "q"]] = names[["t2", "q"]] ** 2 * tops
        plot += p9.geom_text(
            p9.aes(label="text", ha="ha"), names, size=palette.LABEL_SIZE, color=palette.ALARM
        )
    plot += p9.scale_color_manual(dict(zip(kinds, [palette.QUIET, palette.ALARM])))
    plot += p9.scale_shape_manual(dict(zip(_SETS, "o^")))
    plot += p9.scale_linetype_manual(dict(zip(_SETS, ["dashed", "dotted"])))
    for scale, top in zip((p9.scale_x_sqrt, p9.scale_y_sqrt), tops):
        breaks = _breaks(top)
        plot += scale(limits=(0, top), breaks=breaks, labels=_texts(breaks), expand=(0.02, 0))
    plot += p9.labs(x="T²: far out in the plot", y="Q: off the plane", color="", shape="")
    caption = f"Square-root scales. Beyond a dashed line, p ≤ {found.level:g}"
    key = p9.guide_legend(override_aes={"size": palette.SAMPLE_SIZE, "alpha": 1})
    plot += p9.guides(color=key, shape="none" if found.new is None else p9.guide_legend())
    if found.new is None:
        caption += "."
    else:
        caption += " for a fitted sample; beyond a dotted one, for a new sample."
    if len(rows) < len(table):
        caption += f" {len(rows):,} of the {len(table):,} samples are drawn: an even share,"
        caption += f" and the {min(len(flagged), _ALWAYS_DRAWN)} most extreme."
    if len(names) < len(flagged):
        caption += f" {len(names)} of the {len(flagged):,} outliers are named."
    plot.set_theme(chart_theme((7.5, 5.2)))
    plot += p9.theme(axis_ticks_minor=p9.element_blank())
    plot.set_text("caption", caption)
    return plot


def _breaks(top: float) -> list[float]:
    """Round values, with closer ones in the long first step of a square-root scale."""
    coarse = round_values(0, top, 4)
    return sorted({*map(float, coarse), float(coarse[1]) / 5})


def _texts(breaks: list[float]) -> list[str]:
    return [tick_texts(np.array([value]))[0] for value in breaks]


def _names(found: Outliers, places: Array, drawn: Array, limits: Array) -> pd.DataFrame:
    """The most extreme, each on a side of its point that is free. Places are from 0 to 1."""
    taken = np.hstack([places[drawn] - _RADIUS / 2, places[drawn] + _RADIUS / 2])
    lines = np.array([box for x, y in limits for box in ([x, 0, x, 1], [0, y, 1, y])])
    names = []
    for row in found.flagged[:MOST_NAMED]:
        text = short_label(found.table.index[row])
        free = [side for side in _sides(places[row], len(text)) if not _meets(side[-1], taken)]
        if free:  # a name had better cross a limit than be left out
            ha, anchor, box = min(free, key=lambda side: _meets(side[-1], lines))
            names.append((anchor, (box[1] + box[3]) / 2, text, ha))
            taken = np.vstack([taken, box])
    return pd.DataFrame(names, columns=["t2", "q", "text", "ha"])


def _sides(place: Array, letters: int) -> Iterator[tuple[str, float, Array]]:
    """The alignment, anchor and box of each place by a point that is inside the panel."""
    (x, y), width = place, _LETTER * letters
    beside = [("left", x + _RADIUS), ("right", x - _RADIUS)]
    trials = [(ha, anchor, 0.0) for ha, anchor in beside]
    trials += [("center", x, rise) for rise in (_LINE, -_LINE)]
    trials += [(ha, anchor, rise * _LINE) for rise in (0.7, -0.7) for ha, anchor in beside]
    trials += [("center", x, 1.5 * _LINE), ("right", x + width / 4, _LINE)]
    for ha, anchor, rise in trials:
        left = anchor - width * {"left": 0, "center": 0.5, "right": 1}[ha]
        box = np.array([left, y + rise - _LINE / 2, left + width, y + rise + _LINE / 2])
        if left >= 0 and y + rise >= 0 and box.max() <= 1:
            yield ha, anchor, box


def _meets(box: Array, others: Array) -> bool:
    return bool(((others[:, :2] < box[2:]) & (others[:, 2:] > box[:2])).all(axis=1).any())
