"""The charts of a PLS model: its validation, its important variables and its predictions."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from ..._arrays import Array, evenly_spaced_rows
from ..._canvas import palette
from ..._input.frames import label_index
from ..._layers.analysis import Analysis
from ..._render.plotnine.autosized_plot import AutosizedPlot
from ..._report.charts import GRID_LINE, bar_chart, chart_theme, plain_scale, short_label
from ..._report.dimension_charts import curve_chart
from .model import PLSModel

_MAX_BARS = 20
_MAX_PANELS = 12
_MAX_POINTS = 5_000
_LOWEST_SHOWN = -1  # A lower Q² would only squeeze the other lines.
_LINES = {"r2_x": "R²X", "r2_y": "R²Y", "q2": "Q²", "error": "Error rate"}


def validation_chart(model: PLSModel) -> AutosizedPlot:
    table = model.by_components.rename(columns=_LINES)
    lines = table.reset_index().melt("components", var_name="line")
    lines["line"] = pd.Categorical(lines["line"], list(table))
    lowest = max(min(lines["value"].min(), 0), _LOWEST_SHOWN)
    plot = AutosizedPlot(lines, p9.aes("components", "value", color="line", shape="line"))
    plot += p9.geom_hline(yintercept=0, color=palette.GREY, size=0.4)
    plot += p9.geom_vline(xintercept=model.n_components, linetype="dashed", color=palette.GREY)
    if len(table) > 1:
        plot += p9.geom_line(size=0.7)
    plot += p9.geom_point(size=2)
    plot += p9.scale_color_manual([palette.GREY, *palette.COLORS[:3]])
    plot += p9.scale_x_continuous(breaks=list(table.index[:: math.ceil(len(table) / 20)]))
    plot += plain_scale(p9.scale_y_continuous, lowest, 1)
    plot += p9.coord_cartesian(ylim=(lowest, 1))
    plot += p9.labs(x="Number of components", y="Share", color="", shape="")
    plot.set_theme(chart_theme((6.5, 4)))
    plot += p9.theme(panel_grid_major_y=GRID_LINE)
    caption = f"{model.verdict} The dashed line marks the model."
    if model.asked_components is None:
        caption += " It was chosen for its good values, so those are too optimistic."
    plot.set_text("caption", caption)
    return plot


def vip_chart(analysis: Analysis, model: PLSModel) -> AutosizedPlot:
    fit = analysis.fit
    caption = f"{model.verdict} The dashed line is at 1, the root mean square of the VIPs."
    if not model.predicts:
        caption += " The model does not predict, so this ranking may be chance."
    if model.is_spectrum:
        curve = pd.DataFrame({"VIP": model.vip}, label_index(fit.table.numeric))
        plot = curve_chart(analysis, curve, "Importance in the projection", caption)
        plot += p9.geom_hline(yintercept=1, linetype="dashed", color=palette.ALARM)
        return plot
    top = np.argsort(-model.vip, kind="stable")[:_MAX_BARS]
    labels = [short_label(fit.table.numeric[i]) for i in top]
    plot = bar_chart(pd.DataFrame({"vip": model.vip[top]}), "vip", labels, mean=1)
    plot += p9.labs(x="Variable importance in the projection (VIP)", y="")
    plot.set_theme(chart_theme((5.5, 1.4 + 0.17 * max(len(top), 6))))
    plot += p9.theme(panel_grid_major_x=GRID_LINE)
    if len(top) < len(model.vip):
        caption += f" The {len(top)} highest of {len(model.vip):,} are shown."
    plot.set_text("caption", caption)
    return plot


def prediction_chart(model: PLSModel) -> AutosizedPlot:
    rows = evenly_spaced_rows(np.arange(len(model.left_out)), _MAX_POINTS)
    if model.problem.are_classes:
        plot, caption = _class_predictions(model, rows)
    else:
        plot, caption = _response_predictions(model, rows)
    if len(rows) < len(model.left_out):
        caption += f" {len(rows):,} of the {len(model.left_out):,} samples are shown."
    plot.set_text("caption", f"{model.verdict} {caption}")
    return plot


def _response_predictions(model: PLSModel, rows: Array) -> tuple[AutosizedPlot, str]:
    names = model.names[:_MAX_PANELS]
    observed, predicted = (
        values[rows, : len(names)].T for values in (model.problem.responses, model.left_out)
    )
    panels = pd.Categorical(
        np.arange(len(names)).repeat(len(rows)).astype(str), map(str, range(len(names)))
    )
    points = pd.DataFrame({"panel": panels, "x": predicted.ravel(), "y": observed.ravel()})
    size, opacity = palette.size_and_opacity(len(rows))
    n_columns = min(len(names), 3 if len(names) != 4 else 2)
    plot = AutosizedPlot(points, p9.aes("x", "y"))
    plot += p9.geom_abline(intercept=0, slope=1, color=palette.GREY, size=0.5)
    plot += p9.geom_point(color=palette.COLORS[0], size=0.8 * size, alpha=opacity, stroke=0)
    # The mirrored points give both scales of a panel the same range.
    plot += p9.geom_blank(p9.aes("y", "x"))
    q2 = model.q2_by_response
    titles: Any = {str(i): f"{short_label(name)} (Q² {q2[i]:.2f})" for i, name in enumerate(names)}
    plot += p9.facet_wrap("panel", ncol=n_columns, scales="free", labeller=titles)
    plot += p9.labs(x="Cross-validated prediction", y="Observed")
    side = 4.2 if len(names) == 1 else 2.6
    plot.set_theme(
        chart_theme((side * n_columns + 0.5, side * math.ceil(len(names) / n_columns) + 0.8))
    )
    plot += p9.theme(panel_spacing=0.02)
    caption = "On the line, the prediction is exact."
    if len(names) < len(model.names):
        caption += f" The first {len(names)} of {len(model.names):,} responses are shown."
    return plot, caption


def _class_predictions(model: PLSModel, rows: Array) -> tuple[AutosizedPlot, str]:
    """For each sample, by how much the indicator of its own class exceeds the next one."""
    is_own, indicators = model.problem.responses[rows] > 0, model.left_out[rows]
    leads = indicators[is_own] - np.where(is_own, -np.inf, indicators).max(axis=1)
    heights = np.random.default_rng(0).uniform(-0.25, 0.25, len(rows)) - is_own.argmax(axis=1)
    kinds = ["Correct", "Misclassified"]
    is_wrong = indicators.argmax(axis=1) != is_own.argmax(axis=1)
    kind = pd.Categorical.from_codes(is_wrong.astype(int), pd.Index(kinds))
    points = pd.DataFrame({"lead": leads, "height": heights, "kind": kind})
    size, opacity = palette.size_and_opacity(len(rows))
    plot = AutosizedPlot(points, p9.aes("lead", "height", color="kind", shape="kind"))
    plot += p9.geom_vline(xintercept=0, color=palette.GREY, size=0.5)
    plot += p9.geom_point(size=size, alpha=opacity, stroke=0)
    plot += p9.scale_color_manual(dict(zip(kinds, palette.COLORS)))
    plot += p9.scale_shape_manual(dict(zip(kinds, "o^")))
    plot += plain_scale(p9.scale_x_continuous, min(leads.min(), 0), max(leads.max(), 0))
    labels = list(map(short_label, model.names))
    plot += p9.scale_y_continuous(breaks=[-place for place in range(len(labels))], labels=labels)
    plot += p9.labs(
        x="Lead of the observed class over the best other (cross-validated indicators)",
        y="Observed class",
        color="",
        shape="",
    )
    plot.set_theme(chart_theme((6.8, min(1.8 + 0.5 * len(labels), 12))))
    return plot, "A sample left of the line gets a wrong class."
