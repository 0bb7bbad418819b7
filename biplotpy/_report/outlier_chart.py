"""The chart of T² against Q."""

import numpy as np
import pandas as pd
import plotnine as p9

from .._arrays import Array, thinned
from .._canvas import palette
from .._canvas.ticks import round_values, tick_texts
from .._layers.outliers import MOST_NAMED, Outliers
from .._render.page import FittedPlot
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
    plot += p9.labs(x="T²: far out in the plot", y="Q: far off the plot", color="", shape="")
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
    for x, y in limits:
        taken = np.vstack([taken, [x, 0, x, 1], [0, y, 1, y]])
    names = []
    for row in found.flagged[:MOST_NAMED]:
        text, (x, y) = short_label(found.table.index[row]), places[row]
        width = _LETTER * len(text)
        for ha, anchor, left, middle in (
            ("left", x + _RADIUS, x + _RADIUS, y),
            ("right", x - _RADIUS, x - _RADIUS - width, y),
            ("center", x, x - width / 2, y + _LINE),
            ("center", x, x - width / 2, y - _LINE),
            ("left", x + _RADIUS, x + _RADIUS, y + _LINE * 0.7),
            ("right", x - _RADIUS, x - _RADIUS - width, y + _LINE * 0.7),
        ):
            box = np.array([left, middle - _LINE / 2, left + width, middle + _LINE / 2])
            covers = (taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])
            if left >= 0 and middle >= 0 and box.max() <= 1 and not covers.all(axis=1).any():
                names.append((anchor, middle, text, ha))
                taken = np.vstack([taken, box])
                break
    return pd.DataFrame(names, columns=["t2", "q", "text", "ha"])
