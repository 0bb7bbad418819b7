"""The charts of a PLS model: its validation, its variables and its predictions."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from ..._arrays import Array, evenly_spaced_rows
from ..._canvas import palette
from ..._canvas.ticks import round_values
from ..._input import label_index
from ..._input.frames import distinct_names
from ..._layers import Analysis
from ..._layers.inference.class_tests import p_text
from ..._layers.wording import in_words, rounded
from ..._render.plotnine.autosized_plot import AutosizedPlot
from ..._report.charts import GRID_LINE, bar_chart, finished, plain_scale, short_label
from ..._report.dimension_charts import curve_chart, sorted_bar_chart
from .model import PLSModel

_MAX_BARS = 20
_MAX_PANELS, _MAX_RESPONSES = 12, 6
_SETS = ["Cross-validated", "New samples"]
_MAX_POINTS = 5_000
_LOWEST_SHOWN = -1  # A lower Q² would only squeeze the other lines.
_LINES = {"r2_x": "R²X", "r2_y": "R²Y", "q2": "Q²", "error": "Error rate"}


def validation_chart(model: PLSModel) -> AutosizedPlot:
    table = model.by_components.rename(columns=_LINES)
    lines = table.reset_index().melt("components", var_name="line")
    lines = lines.assign(value=lines["value"].clip(lower=_LOWEST_SHOWN), panel="Share")
    for name, errors in zip([] if model.problem.are_classes else model.names[:3], model.rmse.T):
        rows = {"components": table.index, "line": "RMSE", "value": errors}
        rows["panel"] = f"Cross-validated RMSE of {short_label(name)}"
        lines = pd.concat([lines, pd.DataFrame(rows)], ignore_index=True)
    for column in ("line", "panel"):
        lines[column] = pd.Categorical(lines[column], lines[column].unique())
    plot = AutosizedPlot(lines, p9.aes("components", "value", color="line", shape="line"))
    plot += p9.geom_hline(yintercept=0, color=palette.GREY, size=0.4)
    plot += p9.facet_wrap("panel", ncol=1, scales="free_y")
    plot += p9.geom_vline(xintercept=model.n_components, linetype="dashed", color=palette.GREY)
    if len(table) > 1:
        plot += p9.geom_line(size=0.7)
    plot += p9.geom_point(size=2)
    plot += p9.scale_color_manual([palette.GREY, *palette.COLORS[:3]])
    plot += p9.scale_x_continuous(breaks=list(table.index[:: math.ceil(len(table) / 20)]))
    plot += p9.labs(x="Number of components", y="", color="", shape="")
    caption = f"{model.verdict} The dashed line marks the model."
    if model.asked_components is None:
        caption += " It was chosen for its good values, so those are too optimistic."
    if len(model.names) > 3 and not model.problem.are_classes:
        caption += " The RMSE is shown for the first three responses."
    if table["Q²"].min() < _LOWEST_SHOWN:
        caption += f" A lower Q² is drawn at {_LOWEST_SHOWN}."
    size = 6.5, 2 + 1.6 * lines["panel"].nunique()
    return finished(plot, size, caption, panel_grid_major_y=GRID_LINE)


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
    if len(top) < len(model.vip):
        caption += f" The {len(top)} highest of {len(model.vip):,} are shown."
    size = 5.5, 1.4 + 0.17 * max(len(top), 6)
    return finished(plot, size, caption, panel_grid_major_x=GRID_LINE)


def coefficient_chart(analysis: Analysis, model: PLSModel) -> AutosizedPlot:
    table, names = model.problem.table, list(map(short_label, model.names[:_MAX_RESPONSES]))
    values, title = model.coefficients, "Coefficient"
    if not model.is_spectrum:  # Variables and responses in different units cannot share a scale.
        values = values * table.deviation[:, None] / model.problem.responses.std(axis=0, ddof=1)
        title = "Standardised coefficient"
    frame = pd.DataFrame(values[:, : len(names)], label_index(table.numeric), distinct_names(names))
    caption = model.verdict
    if len(names) < len(model.names):
        caption += f" The first {len(names)} of {len(model.names):,} responses are shown."
    if model.is_spectrum:
        return curve_chart(analysis, frame, title, caption)
    return sorted_bar_chart(frame, title, caption)


def permutation_chart(test: pd.DataFrame, permuted: Array) -> AutosizedPlot:
    q2, _, p_value = test.iloc[0]
    plot = AutosizedPlot(pd.DataFrame({"q2": permuted}), p9.aes("q2"))
    plot += p9.geom_histogram(binwidth=np.ptp([q2, *permuted]) / 50 or 1, fill=palette.GREY)
    plot += p9.geom_vline(xintercept=q2, color=palette.ALARM, size=0.8)
    plot += p9.scale_y_continuous(breaks=lambda limits: sorted({*round_values(*limits, 4) // 1}))
    plot += p9.labs(x="Cross-validated Q²", y="Number of permutations")
    caption = f"The bars are {len(permuted):,} permutations. The line is the real model"
    return finished(plot, (6, 3.4), f"{caption} (Q² {q2:.2f}, {p_text(p_value)}).")


def prediction_chart(model: PLSModel, new: Array) -> AutosizedPlot:
    rows = evenly_spaced_rows(np.arange(len(model.left_out)), _MAX_POINTS)
    new = new[:, ~np.isnan(new[0]).all(axis=1)]
    observed, predicted = np.hstack(
        [np.array([model.problem.responses, model.left_out])[:, rows], new]
    )
    sets = pd.Categorical(np.repeat(_SETS, [len(rows), new.shape[1]]), _SETS)
    draw = _class_predictions if model.problem.are_classes else _response_predictions
    plot, size, caption = draw(model, observed, predicted, sets)
    plot += p9.scale_shape_manual(dict(zip(_SETS, "o^")), guide="legend" if new.size else None)
    if len(rows) < len(model.left_out):
        caption += f" {len(rows):,} of the {len(model.left_out):,} samples are shown."
    return finished(plot, size, f"{model.verdict} {caption}", panel_spacing=0.02)


def _response_predictions(
    model: PLSModel, observed: Array, predicted: Array, sets: pd.Categorical
) -> tuple[AutosizedPlot, tuple[float, float], str]:
    names = model.names[:_MAX_PANELS]
    keys = list(map(str, range(len(names))))
    points = pd.concat(
        pd.DataFrame({"panel": key, "x": x, "y": y, "set": sets}).dropna()
        for key, x, y in zip(keys, predicted.T, observed.T)
    ).reset_index(drop=True)
    points["panel"] = pd.Categorical(points["panel"], keys)
    size, opacity = palette.size_and_opacity(len(sets))
    n_columns = min(len(names), 3 if len(names) != 4 else 2)
    plot = AutosizedPlot(points, p9.aes("x", "y"))
    plot += p9.geom_abline(intercept=0, slope=1, color=palette.GREY, size=0.5)
    plot += p9.geom_point(p9.aes(color="set", shape="set"), size=size, alpha=opacity, stroke=0)
    has_new = _SETS[1] in sets
    plot += p9.scale_color_manual(
        dict(zip(_SETS, palette.COLORS)), guide="legend" if has_new else None
    )
    # The mirrored points give both scales of a panel the same range.
    plot += p9.geom_blank(p9.aes("y", "x"))
    q2 = model.q2_by_response
    titles: Any = {str(i): f"{short_label(name)} (Q² {q2[i]:.2f})" for i, name in enumerate(names)}
    plot += p9.facet_wrap("panel", ncol=n_columns, scales="free", labeller=titles)
    plot += p9.labs(x="Predicted" if has_new else "Cross-validated prediction", y="Observed")
    plot += p9.labs(color="", shape="")
    side = 4.2 if len(names) == 1 else 2.6
    inches = side * n_columns + 0.5 + has_new, side * math.ceil(len(names) / n_columns) + 0.8
    caption = "On the line, the prediction is exact."
    is_new = sets == _SETS[1]
    if len(errors := model.rmse_of(observed[is_new], predicted[is_new]).filter(names)):
        parts = [f"{rounded(error)} for {short_label(name)}" for name, error in errors.items()]
        caption += f" On the new samples, the RMSE is {in_words(parts, 3)}."
    if len(names) < len(model.names):
        caption += f" The first {len(names)} of {len(model.names):,} responses are shown."
    return plot, inches, caption


def _class_predictions(
    model: PLSModel, observed: Array, indicators: Array, sets: pd.Categorical
) -> tuple[AutosizedPlot, tuple[float, float], str]:
    """For each sample, by how much the indicator of its own class exceeds the next one."""
    is_own = observed > 0
    leads = indicators[is_own] - np.where(is_own, -np.inf, indicators).max(axis=1)
    heights = np.random.default_rng(0).uniform(-0.25, 0.25, len(sets)) - is_own.argmax(axis=1)
    kinds = ["Correct", "Misclassified"]
    is_wrong = indicators.argmax(axis=1) != is_own.argmax(axis=1)
    kind = pd.Categorical.from_codes(is_wrong.astype(int), pd.Index(kinds))
    points = pd.DataFrame({"lead": leads, "height": heights, "kind": kind, "set": sets})
    size, opacity = palette.size_and_opacity(len(sets))
    plot = AutosizedPlot(points, p9.aes("lead", "height", color="kind", shape="set"))
    plot += p9.geom_vline(xintercept=0, color=palette.GREY, size=0.5)
    plot += p9.geom_point(size=size, alpha=opacity, stroke=0)
    plot += p9.scale_color_manual(dict(zip(kinds, palette.COLORS)))
    plot += plain_scale(p9.scale_x_continuous, min(leads.min(), 0), max(leads.max(), 0))
    labels = list(map(short_label, model.names))
    plot += p9.scale_y_continuous(breaks=[-place for place in range(len(labels))], labels=labels)
    plot += p9.labs(
        x="Lead of the observed class over the best other (predicted indicators)",
        y="Observed class",
        color="",
        shape="",
    )
    return (
        plot,
        (6.8, min(1.8 + 0.5 * len(labels), 12)),
        "A sample left of the line gets a wrong class.",
    )
