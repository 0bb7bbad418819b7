"""The scree plot, and the charts of what each dimension is made of."""

import math

import numpy as np
import pandas as pd
import plotnine as p9

from .._canvas import palette
from .._errors import BiplotError, plural
from .._input import display_name, label_index
from .._layers import Analysis
from .._layers.diagnostics.measures import measure_named
from .._layers.inference.dimension_test import ParallelAnalysis
from .._methods.components import explained
from .._methods.ordination import Ordination
from .._render.plotnine.autosized_plot import AutosizedPlot
from .._render.text.metrics import literal
from .charts import BLUE, GRID_LINE, PALE_GREY, bar_chart, finished, plain_scale, short_label
from .fit_tables import explained_total

_SCREE_BARS, _MAX_SCREE_BARS = 10, 30
_MAX_NUMBERED_BARS = 14
_MAX_BARS = 20
_MAX_NAMED_COLUMNS = 25


def scree_chart(fit: Ordination, test: ParallelAnalysis | None, other_chart: str) -> AutosizedPlot:
    if fit.eigen is None:
        raise BiplotError(
            f"This {fit.method} biplot has no eigenvalues for a scree plot. Use "
            f'plot("{other_chart}").'
        )
    shares = explained(fit)["share"] if test is None else test.table["share"]
    last_plotted = max(shares.index.get_indexer(list(fit.dimensions))) + 1
    wanted = max(_SCREE_BARS, last_plotted, 0 if test is None else test.n_dimensions + 2)
    shown = shares.iloc[: min(wanted, _MAX_SCREE_BARS)]
    kinds = ["Plotted", "Not plotted"]
    frame = pd.DataFrame(
        {"dimension": pd.Categorical(shown.index, shown.index), "share": 100 * shown}
    )
    frame["kind"] = pd.Categorical(np.where(shown.index.isin(fit.dimensions), *kinds), kinds)
    plot = AutosizedPlot(frame.reset_index(drop=True), p9.aes("dimension", "share"))
    plot += p9.geom_col(p9.aes(fill="kind"), width=0.7)
    if len(shown) <= _MAX_NUMBERED_BARS:
        texts = [f"{share:.1f}" if share >= 1 else f"{share:.2f}" for share in frame["share"]]
        # A number stands above any line of noise that would otherwise cross it.
        limits = 0 if test is None else 100 * test.limits[: len(frame)]
        is_crossed = limits - frame["share"] < 7 * shown.max()
        heights = np.maximum(frame["share"], np.where(is_crossed, limits, 0)) + shown.max()
        numbers = frame.assign(text=texts, share=heights)
        plot += p9.geom_text(p9.aes(label="text"), numbers, size=7, va="bottom")
    plot += p9.scale_fill_manual(dict(zip(kinds, [BLUE, PALE_GREY])))
    caption, highest = f"{fit.method}: {fit.quality_phrase} in the plotted dimensions.", shown.max()
    if test is not None:
        lines = {
            "Mean of noise": test.table["expected"].to_numpy(),
            "95% limit of noise": test.limits,
        }
        noise = pd.concat(
            frame.assign(share=100 * values[: len(frame)], line=name)
            for name, values in lines.items()
        )
        if len(frame) > 1:
            plot += p9.geom_line(p9.aes(linetype="line", group="line"), noise, color=palette.ALARM)
        else:
            level = p9.aes(yintercept="share", linetype="line")
            plot += p9.geom_hline(level, noise, color=palette.ALARM)
        plot += p9.scale_linetype_manual(dict(zip(lines, ["dotted", "solid"])))
        caption += f" Dimensions above noise: {test.n_dimensions}."
        highest = max(highest, test.limits.max())
    if len(shown) < len(shares):
        caption += f" The first {len(shown)} of {len(shares):,} dimensions are shown."
    plot += plain_scale(p9.scale_y_continuous, 0, 104 * highest, expand=(0, 0, 0.05, 0))
    plot += p9.labs(x="", y=f"Share of {explained_total(fit)} (%)", fill="", linetype="")
    size = max(6.5, 0.33 * len(shown) + 2), 3.8
    is_crowded = sum(map(len, shown.index)) > 45
    turned = p9.element_text(rotation=45, ha="right") if is_crowded else p9.element_text()
    return finished(plot, size, caption, panel_grid_major_y=GRID_LINE, axis_text_x=turned)


def contribution_chart(analysis: Analysis) -> AutosizedPlot:
    table = pd.DataFrame(measure_named(analysis, "contributions"))
    are_levels = isinstance(table.index, pd.MultiIndex)
    names = [": ".join(map(display_name, key)) if are_levels else key for key in table.index]
    noun = "levels" if are_levels else plural(analysis.fit.family.words.column)
    caption = f"The dashed line is the mean contribution of the {len(table):,} {noun}."
    table = 100 * table.set_axis(label_index(names))
    return sorted_bar_chart(table, "Contribution (%)", caption, 100 / len(table))


def sorted_bar_chart(
    table: pd.DataFrame, title: str, caption: str, mean: float = 0
) -> AutosizedPlot:
    """Draw the largest values of each column as bars, in a panel of its own."""
    labels = list(map(short_label, table.index))
    bars = pd.concat(
        pd.DataFrame({"panel": name, "label": labels, "share": column.to_numpy()})
        .sort_values("share", key=np.abs, ascending=False, kind="stable")[:_MAX_BARS]
        .sort_values("share", ascending=False, kind="stable")
        for name, column in table.items()
    ).reset_index(drop=True)
    bars["panel"] = pd.Categorical(bars["panel"], list(table))
    n_columns = min(table.shape[1], 3 if table.shape[1] != 4 else 2)
    plot = bar_chart(bars, "share", bars["label"].tolist(), mean)
    plot += p9.facet_wrap("panel", ncol=n_columns, scales="free_y")
    plot += p9.labs(x=title, y="")
    panel_height = 0.7 + 0.17 * max(min(len(table), _MAX_BARS), 6)
    size = 3.6 * n_columns + 0.4, math.ceil(table.shape[1] / n_columns) * panel_height + 0.6
    if len(table) > _MAX_BARS:
        caption += f" The {_MAX_BARS} largest are shown."
    return finished(plot, size, caption, panel_grid_major_x=GRID_LINE, panel_spacing=0.02)


def loading_chart(analysis: Analysis) -> AutosizedPlot:
    """Draw the slopes in the units of the analysis, or the points of the columns of counts."""
    fit = analysis.fit
    names, dimensions = label_index(fit.table.numeric), list(fit.dimensions)
    caption = f"{fit.method}: {fit.quality_phrase}."
    if fit.columns is not None:
        scores = pd.DataFrame(fit.columns.scores, names, dimensions)
        return curve_chart(analysis, scores, "Column score", caption)
    if len(names) < 2:
        raise BiplotError(
            f"The loadings chart needs two numeric variables or more, and this {fit.method} biplot "
            f'has {len(names)}. Use plot("contributions") or plot("measures").'
        )
    variable = "scaled variable" if fit.table.scaled else "variable"
    caption += f" A loading is the slope of a {variable} along the dimension."
    slopes = pd.DataFrame((fit.axes.slopes / fit.table.scale).T, names, dimensions)
    return curve_chart(analysis, slopes, "Loading", caption)


def curve_chart(analysis: Analysis, table: pd.DataFrame, title: str, caption: str) -> AutosizedPlot:
    """Draw each column of a table by variable as a curve, in a panel of its own."""
    # Names such as 1100 or "1100.5 nm" are places on a scale, as wavelengths are.
    texts = pd.Series(map(display_name, table.index))
    parts = texts.str.extract(r"^(\D*?)(\d+(?:\.\d+)?)(\D*)$")
    places = parts[1].astype(float)
    is_scale = places.notna().all() and places.is_unique and (parts[[0, 2]].nunique() == 1).all()
    places = places.to_numpy() if is_scale else np.arange(len(table))
    curves = table.assign(place=places).melt("place", var_name="dimension", value_name="loading")
    curves["dimension"] = pd.Categorical(curves["dimension"], list(table))
    plot = AutosizedPlot(curves, p9.aes("place", "loading"))
    plot += p9.geom_hline(yintercept=0, color=palette.GREY, size=0.4)
    plot += p9.geom_line(color=BLUE, size=0.7)
    plot += p9.facet_wrap("dimension", ncol=1, scales="free_y")
    if len(table) <= _MAX_NAMED_COLUMNS:
        plot += p9.geom_point(color=BLUE, size=1.5)
    if is_scale:
        plot += plain_scale(p9.scale_x_continuous, places.min(), places.max())
    else:
        named = places[:: math.ceil(len(table) / _MAX_NAMED_COLUMNS)]
        plot += p9.scale_x_continuous(
            breaks=list(named), labels=list(map(short_label, table.index[named]))
        )
    unit = " ".join(parts.iloc[0, [0, 2]]).strip(" _.") if is_scale else ""
    name = display_name(analysis.source.columns_name or "Variable")
    plot += p9.labs(x=literal(f"{name} ({unit})" if len(unit) > 1 else name), y=title)
    turned = p9.element_text() if is_scale else p9.element_text(rotation=45, ha="right")
    return finished(plot, (7, 1.0 + 1.5 * table.shape[1]), caption, axis_text_x=turned)
