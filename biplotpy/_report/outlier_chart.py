"""The outlier chart, which plots each sample's Q against its T²."""

import numpy as np
import pandas as pd
import plotnine as p9

from .._arrays import Array, evenly_spaced_rows
from .._canvas import palette
from .._canvas.ticks import round_values, tick_texts
from .._layers.diagnostics.outliers import MAX_NAMED, Outliers
from .._render.layout.boxes import line_boxes
from .._render.layout.window import Window
from .._render.plotnine.autosized_plot import AutosizedPlot
from .charts import finished, names_and_leaders, short_label

_MAX_SAMPLES = 10_000  # At most this many fitted samples are drawn, and as many new ones.
_ALWAYS_DRAWN = 500  # This many of the most extreme outliers are drawn in any case.
_HEADROOM = 1.16  # The scales run past the highest value, which leaves room for its name.
_FIGURE_SIZE = (7.5, 5.2)  # inches
# The panel's size is not known when the names are placed, so this is a slight underestimate.
_PANEL_SIZE = np.array([370.0, 290.0])  # typographic points
_SETS = ["Fitted", "New"]


def outlier_chart(outliers: Outliers) -> AutosizedPlot:
    table, flagged, significance = outliers.table, outliers.flagged, outliers.level
    is_outlier = np.isin(np.arange(len(table)), flagged)
    is_new = table["new"].to_numpy()
    subsets = [evenly_spaced_rows(np.flatnonzero(mask), _MAX_SAMPLES) for mask in (~is_new, is_new)]
    drawn_rows = np.unique(np.concatenate([*subsets, flagged[:_ALWAYS_DRAWN]]))
    verdicts = ["Ordinary", f"Outlier (p ≤ {significance:g})"]
    samples = table[["t2", "q"]].reset_index(drop=True)
    samples["verdict"] = pd.Categorical.from_codes(is_outlier.astype(int), verdicts)
    samples["set"] = pd.Categorical.from_codes(is_new.astype(int), _SETS)
    critical_values = [tested.limits(significance) for tested in outliers.sets]
    limits = pd.DataFrame(critical_values, columns=["t2", "q"])
    limits["set"] = _SETS[: len(limits)]
    highest = [max(table[name].max(), limits[name].max()) or 1.0 for name in ("t2", "q")]
    axis_maxima = _HEADROOM * np.array(highest)
    marker_size, opacity = palette.size_and_opacity(len(drawn_rows))

    plot = AutosizedPlot(samples.iloc[drawn_rows], p9.aes("t2", "q"))
    line_style = {"color": palette.AXIS_TEXT, "size": 0.4, "show_legend": False}
    plot += p9.geom_vline(p9.aes(xintercept="t2", linetype="set"), limits, **line_style)
    plot += p9.geom_hline(p9.aes(yintercept="q", linetype="set"), limits, **line_style)
    mapping = p9.aes(color="verdict", shape="set")
    plot += p9.geom_point(mapping, size=marker_size, alpha=opacity, stroke=0.2)
    names, leaders = _names_and_leaders(outliers, drawn_rows, limits, axis_maxima)
    if len(leaders):
        ends = p9.aes("x", "y", xend="xend", yend="yend")
        plot += p9.geom_segment(ends, leaders, color=palette.GREY, size=0.3)
    if len(names):
        plot += p9.geom_text(
            p9.aes("x", "y", label="text"), names, size=palette.LABEL_SIZE, color=palette.ALARM
        )
    plot += p9.scale_color_manual(dict(zip(verdicts, [palette.GREY, palette.ALARM])))
    plot += p9.scale_shape_manual(dict(zip(_SETS, "o^")))
    plot += p9.scale_linetype_manual(dict(zip(_SETS, ["dashed", "dotted"])))
    for scale, maximum in zip((p9.scale_x_sqrt, p9.scale_y_sqrt), axis_maxima):
        breaks = _sqrt_scale_breaks(maximum)
        labels = [tick_texts(np.array([value]))[0] for value in breaks]  # each with its own digits
        plot += scale(limits=(0, maximum), breaks=breaks, labels=labels, expand=(0.02, 0))
    plot += p9.labs(
        x=f"T² (squared Mahalanobis distance in {outliers.space})",
        y=f"Q (squared distance from {outliers.space})",
        color="",
        shape="",
    )
    caption = f"Square-root scales. Beyond a dashed line, p ≤ {significance:g}"
    key = p9.guide_legend(override_aes={"size": palette.SAMPLE_SIZE, "alpha": 1})
    plot += p9.guides(color=key, shape="none" if outliers.new is None else p9.guide_legend())
    if outliers.new is None:
        caption += "."
    else:
        caption += " for a fitted sample; beyond a dotted one, for a new sample."
    if (n_drawn := len(drawn_rows)) < len(table):
        caption += f" {n_drawn:,} of the {len(table):,} samples are drawn: an evenly spaced subset,"
        caption += f" and the {min(len(flagged), _ALWAYS_DRAWN)} most extreme."
    if len(names) < len(flagged):
        caption += f" {len(names)} of the {len(flagged):,} outliers are named."
    return finished(plot, _FIGURE_SIZE, caption, axis_ticks_minor=p9.element_blank())


def _sqrt_scale_breaks(maximum: float) -> list[float]:
    """About four round tick values from 0 to ``maximum``, and one extra tick near 0.

    A square-root scale stretches the first interval, which would look empty. A fifth of that
    interval is a round value too, and is drawn near its middle, since √(1/5) is 0.45.
    """
    breaks = round_values(0, maximum, 4).tolist()
    return sorted([*breaks, breaks[1] / 5])


def _names_and_leaders(
    outliers: Outliers, drawn_rows: Array, limits: pd.DataFrame, axis_maxima: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The names of the most extreme outliers with their positions, and the lines that lead to them.

    The names are placed on the square-root scales of the chart, and squared back to T² and Q.
    """
    window = Window(np.zeros(2), _PANEL_SIZE, np.column_stack([[0, 0], np.sqrt(axis_maxima)]))
    samples = np.sqrt(outliers.table[["t2", "q"]].to_numpy())
    crossings = window.to_page(np.sqrt(limits[["t2", "q"]].to_numpy()))
    starts = np.vstack([crossings * [1, 0], crossings * [0, 1]])
    lines = line_boxes(starts, np.where(starts > 0, starts, _PANEL_SIZE))
    texts = {row: short_label(outliers.table.index[row]) for row in outliers.flagged[:MAX_NAMED]}
    names, leaders = names_and_leaders(window, samples, texts, samples[drawn_rows], lines)
    names[["x", "y"]] **= 2
    return names, leaders**2
