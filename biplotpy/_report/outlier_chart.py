"""The outlier chart, which plots each sample's Q against its T²."""

import numpy as np
import pandas as pd
import plotnine as p9

from .._arrays import Array, evenly_spaced_rows
from .._canvas import palette
from .._canvas.ticks import round_values, tick_texts
from .._layers.diagnostics.outliers import MAX_NAMED, Outliers
from .._render.layout.boxes import boxes, line_boxes
from .._render.layout.placement import Placement
from .._render.layout.window import Window
from .._render.plotnine.autosized_plot import AutosizedPlot
from .._render.text.metrics import PlacedText, TextMetrics
from .charts import chart_theme, short_label

_MAX_POINTS = 10_000  # of the fitted rows, and of the new
_ALWAYS_DRAWN = 500  # of the most extreme
_HEADROOM = 1.16  # The scales run past the highest value, which leaves room for its name.
_FIGURE_SIZE = (7.5, 5.2)  # inches
_PANEL_SIZE = np.array([370.0, 290.0])  # points: a little less than that figure's panel
_RADIUS = 3.0  # of a sample, in points
_SETS = ["Fitted", "New"]


def outlier_chart_of(outliers: Outliers) -> AutosizedPlot:
    table, flagged = outliers.table, outliers.flagged
    is_outlier = np.isin(np.arange(len(table)), flagged)
    is_new = table["new"].to_numpy()
    drawn = [
        evenly_spaced_rows(np.flatnonzero(in_set), _MAX_POINTS) for in_set in (~is_new, is_new)
    ]
    rows = np.unique(np.concatenate([*drawn, flagged[:_ALWAYS_DRAWN]]))
    kinds = ["Ordinary", f"Outlier (p ≤ {outliers.level:g})"]
    points = table[["t2", "q"]].reset_index(drop=True)
    points["kind"] = pd.Categorical.from_codes(is_outlier.astype(int), kinds)
    points["set"] = pd.Categorical.from_codes(is_new.astype(int), _SETS)
    limits = pd.DataFrame(
        [tested.limits(outliers.level) for tested in outliers.sets], columns=["t2", "q"]
    )
    limits["set"] = _SETS[: len(limits)]
    tops = np.array([max(table[name].max(), limits[name].max()) or 1.0 for name in ("t2", "q")])
    tops *= _HEADROOM
    size, opacity = palette.size_and_opacity(len(rows))

    plot = AutosizedPlot(points.iloc[rows], p9.aes("t2", "q"))
    line = {"color": palette.AXIS_TEXT, "size": 0.4}
    plot += p9.geom_vline(
        p9.aes(xintercept="t2", linetype="set"), limits, show_legend=False, **line
    )
    plot += p9.geom_hline(p9.aes(yintercept="q", linetype="set"), limits, show_legend=False, **line)
    plot += p9.geom_point(p9.aes(color="kind", shape="set"), size=size, alpha=opacity, stroke=0.2)
    names, leaders = _names_and_leaders(outliers, rows, limits, tops)
    if len(leaders):
        ends = p9.aes(xend="t2_end", yend="q_end")
        plot += p9.geom_segment(ends, leaders, color=palette.GREY, size=0.3)
    if len(names):
        plot += p9.geom_text(
            p9.aes(label="text"), names, size=palette.LABEL_SIZE, color=palette.ALARM
        )
    plot += p9.scale_color_manual(dict(zip(kinds, [palette.GREY, palette.ALARM])))
    plot += p9.scale_shape_manual(dict(zip(_SETS, "o^")))
    plot += p9.scale_linetype_manual(dict(zip(_SETS, ["dashed", "dotted"])))
    for scale, top in zip((p9.scale_x_sqrt, p9.scale_y_sqrt), tops):
        breaks = _breaks(top)
        plot += scale(limits=(0, top), breaks=breaks, labels=_texts(breaks), expand=(0.02, 0))
    plot += p9.labs(
        x="T² (squared Mahalanobis distance in the plotted plane)",
        y="Q (squared distance from the plotted plane)",
        color="",
        shape="",
    )
    caption = f"Square-root scales. Beyond a dashed line, p ≤ {outliers.level:g}"
    key = p9.guide_legend(override_aes={"size": palette.SAMPLE_SIZE, "alpha": 1})
    plot += p9.guides(color=key, shape="none" if outliers.new is None else p9.guide_legend())
    if outliers.new is None:
        caption += "."
    else:
        caption += " for a fitted sample; beyond a dotted one, for a new sample."
    if len(rows) < len(table):
        caption += (
            f" {len(rows):,} of the {len(table):,} samples are drawn: an evenly spaced subset,"
        )
        caption += f" and the {min(len(flagged), _ALWAYS_DRAWN)} most extreme."
    if len(names) < len(flagged):
        caption += f" {len(names)} of the {len(flagged):,} outliers are named."
    plot.set_theme(chart_theme(_FIGURE_SIZE))
    plot += p9.theme(axis_ticks_minor=p9.element_blank())
    plot.set_text("caption", caption)
    return plot


def _breaks(top: float) -> list[float]:
    """Round values, with closer ones in the long first step of a square-root scale."""
    coarse = round_values(0, top, 4)
    return sorted({*map(float, coarse), float(coarse[1]) / 5})


def _texts(breaks: list[float]) -> list[str]:
    return [tick_texts(np.array([value]))[0] for value in breaks]


def _names_and_leaders(
    outliers: Outliers, drawn_rows: Array, limits: pd.DataFrame, tops: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Place the names of the most extreme outliers, on the square-root scales of the chart."""
    window = Window(np.zeros(2), _PANEL_SIZE, np.column_stack([[0, 0], np.sqrt(tops)]))
    samples = window.to_page(np.sqrt(outliers.table[["t2", "q"]].to_numpy()))
    crossings = window.to_page(np.sqrt(limits[["t2", "q"]].to_numpy()))
    starts = np.vstack([crossings * [1, 0], crossings * [0, 1]])
    lines = line_boxes(starts, np.where(starts > 0, starts, _PANEL_SIZE))
    marks, no_boxes = boxes(samples[drawn_rows], np.full(2, 2 * _RADIUS)), np.empty((0, 6))
    placement = Placement(window, TextMetrics(), marks, lines, no_boxes, no_boxes, is_crowded=False)
    for row in outliers.flagged[:MAX_NAMED]:
        name = short_label(outliers.table.index[row])
        text = PlacedText("sample", name, (0, 0), palette.LABEL_SIZE, palette.ALARM)
        placement.beside(text, samples[row], _RADIUS + 0.5, reach="near")
    centers = np.reshape([text.center for text in placement.placed], (-1, 2))
    names = pd.DataFrame(window.to_data(centers) ** 2, columns=["t2", "q"])
    leaders = window.to_data(np.reshape(placement.leaders, (-1, 2, 2))).reshape(-1, 4) ** 2
    return (
        names.assign(text=[text.text for text in placement.placed]),
        pd.DataFrame(leaders, columns=["t2", "q", "t2_end", "q_end"]),
    )
