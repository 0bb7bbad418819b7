"""The parts that all charts share, and the charts of the fit measures and of typicality."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9
from scipy.ndimage import gaussian_filter1d

from .._arrays import Array
from .._canvas import palette
from .._canvas.ticks import round_values, tick_texts
from .._input import display_name
from .._layers.diagnostics.measure_report import MEASURE_TITLES
from .._layers.diagnostics.typicality import Typicality
from .._methods.components import explained
from .._methods.ordination import MeasureDict, Ordination
from .._render.layout.boxes import NO_BOXES, boxes
from .._render.layout.placement import Placement
from .._render.layout.window import Window
from .._render.plotnine.autosized_plot import AutosizedPlot
from .._render.plotnine.themes import base_theme
from .._render.text.metrics import PlacedText, TextMetrics, literal, wrap

GRID_LINE = p9.element_line(color="#EBEBEB", size=0.5)
BLUE, PALE_GREY = palette.COLORS[0], "#BDBDBD"
_MAX_BARS = 15
_MAX_NEW = 25
_MAX_SCREE_BARS = 10
_MARKER_RADIUS = 3.0  # This is in typographic points.


def chart_theme(figure_size: tuple[float, float]) -> Any:
    return base_theme(figure_size) + p9.theme(
        axis_text=p9.element_text(size=8, color=palette.INK),
        axis_ticks=p9.element_line(color="#999999", size=0.6),
    )


def finished(
    plot: AutosizedPlot, size: tuple[float, float], caption: str, **theme: Any
) -> AutosizedPlot:
    """Give a chart its size in inches, its caption, and the theme with any changes."""
    plot.set_theme(chart_theme(size) + p9.theme(**theme))
    plot.set_text("caption", caption)
    return plot


def short_label(label: Any) -> str:
    return literal(wrap(display_name(label), 26, 1))


def plain_scale(scale: Any, low: float, high: float, count: int = 5, **settings: Any) -> Any:
    """A continuous scale with round ticks, written without e-notation."""
    breaks = round_values(low, high, count)
    return scale(breaks=list(breaks), labels=tick_texts(breaks), **settings)


def _keys_and_scale(labels: Sequence[str]) -> tuple[pd.Categorical, Any]:
    """Give each row of a chart a key of its own, since a label can be in several panels."""
    keys = [str(row) for row in range(len(labels))]
    scale = p9.scale_y_discrete(labels=lambda breaks: [labels[int(key)] for key in breaks])
    return pd.Categorical(keys, keys[::-1]), scale


def bar_chart(bars: pd.DataFrame, value: str, labels: Sequence[str], mean: float) -> AutosizedPlot:
    """Draw a horizontal bar for each row, from the top down, and a dashed line at the mean."""
    keys, scale = _keys_and_scale(labels)
    plot = AutosizedPlot(bars.assign(key=keys), p9.aes(value, "key"))
    plot += p9.geom_tile(p9.aes(x=f"{value} / 2", width=f"abs({value})"), height=0.7, fill=BLUE)
    line: Any = {"linetype": "dashed", "color": palette.ALARM} if mean else {"color": palette.GREY}
    plot += p9.geom_vline(xintercept=mean, **line)
    low, high = min(bars[value].min(), 0), max(bars[value].max(), 0)
    count, margin = (3, 0.05) if low else (5, 0)  # Signed numbers need more room.
    plot += plain_scale(p9.scale_x_continuous, low, high, count, expand=(margin, 0, 0.05, 0))
    plot += scale
    return plot


def names_and_leaders(
    window: Window, points: Array, texts: Mapping[int, str], drawn: Array, lines: Array = NO_BOXES
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Name points in the order of ``texts`` while there is room beside the drawn points.

    The names are indexed by the rows of their points. A leader joins a distant name to its point.
    """
    places = window.to_page(points)
    marks = boxes(window.to_page(drawn), np.full(2, 2 * _MARKER_RADIUS))
    placement, named = Placement(window, TextMetrics(), marks, axes=lines), []
    for row, name in texts.items():
        text = PlacedText("sample", name, (0, 0), palette.LABEL_SIZE, "")
        if placement.place_beside(text, places[row], _MARKER_RADIUS + 0.5, reach="near"):
            named.append(row)
    centers = window.to_data(np.reshape([text.center for text in placement.placed], (-1, 2)))
    leaders = window.to_data(np.reshape(placement.leaders, (-1, 2, 2))).reshape(-1, 4)
    return (
        pd.DataFrame(centers, named, ["x", "y"]).assign(text=[texts[row] for row in named]),
        pd.DataFrame(leaders, columns=["x", "y", "xend", "yend"]),
    )


def _ranked_bars(title: str, values: pd.Series) -> tuple[str, pd.Series, Any]:
    """Sort a panel from best to worst. If it has many values, keep evenly spaced ranks."""
    ranked = values.sort_values(ascending=False, kind="stable")
    if len(ranked) > _MAX_BARS:
        title += f":\n{_MAX_BARS} of {len(ranked):,}, from best to worst"
        ranked = ranked.iloc[np.linspace(0, len(ranked) - 1, _MAX_BARS).round().astype(int)]
    return title, ranked, True


def _panels(fit: Ordination, measured: MeasureDict) -> list[tuple[str, pd.Series, Any]]:
    """The title, values and highlights of each panel."""
    panels: list[tuple[str, pd.Series, Any]] = []
    if fit.eigen is not None and fit.eigen.exact_shares.any():
        shares = explained(fit)["share"].iloc[:_MAX_SCREE_BARS]
        panels.append(("Scree: share of each dimension", shares, shares.index.isin(fit.dimensions)))
    for key, title in MEASURE_TITLES.items():
        if key in measured and measured[key].ndim == 2:
            for name, column in measured[key].items():
                panels.append(_ranked_bars(f"Discrimination on {name}", column))
        elif key in measured:
            panels.append(_ranked_bars(title, measured[key]))
    return panels or [("Quality", pd.Series([measured["quality"]], ["quality"]), True)]


def measures(fit: Ordination, measured: MeasureDict, hidden: Collection[str]) -> AutosizedPlot:
    panels = _panels(fit, {key: measured[key] for key in measured if key not in hidden})
    bars = [
        (title, short_label(label), value, BLUE if is_plotted else PALE_GREY)
        for title, values, highlights in panels
        for (label, value), is_plotted in zip(values.items(), np.resize(highlights, len(values)))
    ]
    frame = pd.DataFrame(bars, columns=["panel", "label", "value", "color"])
    frame["key"], label_scale = _keys_and_scale(frame["label"].tolist())
    frame["panel"] = pd.Categorical(frame["panel"], [title for title, *_ in panels])
    n_columns = min(len(panels), 2)
    n_rows = math.ceil(len(panels) / n_columns)
    panel_height = 0.7 + 0.15 * max(max(len(values) for _, values, _ in panels), 6)
    plot = AutosizedPlot(frame, p9.aes("value", "key", color="color"))
    plot += p9.geom_segment(p9.aes(x=0, xend="value", yend="key"), size=0.7)
    plot += p9.geom_point(size=2)
    plot += p9.scale_color_identity(guide=None)
    quarters: dict[Any, str] = {0: "0", 0.25: "0.25", 0.5: "0.5", 0.75: "0.75", 1: "1"}
    plot += p9.scale_x_continuous(limits=(0, 1.000001), breaks=[*quarters], labels=quarters)
    plot += label_scale
    plot += p9.facet_wrap("panel", ncol=n_columns, scales="free_y")
    plot += p9.labs(x="", y="")
    size = 4.3 * n_columns, n_rows * panel_height + 0.4
    caption = f"{fit.method}: {fit.quality_phrase}."
    return finished(plot, size, caption, panel_grid_major_x=GRID_LINE, panel_spacing=0.02)


def _density(null: Array, low: float, high: float) -> pd.DataFrame:
    """Estimate a kernel density, reflected at the lower bound of the errors."""
    counts, edges = np.histogram(null, 400, (low, high))
    bin_width = edges[1] - edges[0]
    # The bandwidth is Silverman's rule of thumb, in bins. Capping n keeps the curve smooth.
    sigma = min(null.std(), np.subtract(*np.percentile(null, [75, 25])) / 1.34) or null.std()
    bandwidth = max(0.9 * sigma * min(len(null), 500) ** -0.2 / bin_width, 2)
    heights = gaussian_filter1d(counts / len(null) / bin_width, bandwidth, mode="reflect")
    return pd.DataFrame({"error": edges[:-1] + bin_width / 2, "density": heights})


def null_density(typicality: Typicality) -> AutosizedPlot:
    null, request = typicality.null, typicality.request
    tested = pd.DataFrame({"error": np.empty(0)})
    if typicality.tested is not None:
        tested = typicality.tested.assign(atypical=typicality.atypical).dropna(subset="p_value")
    table = tested.nlargest(_MAX_NEW, "error")
    errors = np.append(null, table["error"])
    low, high = min(0, errors.min()), 1.08 * errors.max() or 1.0
    curve = _density(null, low, high)

    plot = AutosizedPlot(curve, p9.aes("error", "density"))
    plot += p9.geom_area(fill=BLUE, alpha=0.2)
    plot += p9.geom_line(color=BLUE)
    plot += plain_scale(p9.scale_x_continuous, low, high, expand=(0.01, 0))
    plot += p9.labs(x="Squared error term", y="" if len(table) else "Null density")
    if len(table):
        plot += _new_errors(table, low, curve["density"].max(), request.level)
    else:
        plot += plain_scale(p9.scale_y_continuous, 0, curve["density"].max())
    caption = f"Null distribution: {len(null):,} errors of fitted samples, "
    caption += (
        "each left out in turn."
        if request.method == "loo"
        else f"held out in {request.splits:,} random splits."
    )
    if typicality.limit is not None:
        plot += p9.geom_vline(
            xintercept=typicality.limit, linetype="dashed", color=palette.ALARM, size=0.4
        )
        caption += f" Right of the dashed line, p ≤ {request.level:g}."
    if len(table) < len(tested):
        caption += f" The {len(table)} largest of {len(tested):,} new errors are shown."
    return finished(plot, (7.5, 3 + 0.17 * len(table)), caption)


def _new_errors(
    table: pd.DataFrame, low: float, max_density: float, significance: float
) -> list[Any]:
    """Give each new sample a row under the curve, so that the names do not overlap."""
    row_height = max_density * max(0.9 / max(len(table), 8), 0.09)
    verdicts = ["Typical", f"Atypical (p ≤ {significance:g})"]
    samples = table[["error"]].reset_index(drop=True)
    samples["row"] = -row_height * np.arange(1, len(table) + 1)
    samples["kind"] = pd.Categorical.from_codes(table["atypical"].astype(int), verdicts)
    labels = ["Null density", *map(short_label, table.index)]
    return [
        p9.geom_segment(
            p9.aes(x=low, xend="error", y="row", yend="row"), samples, color="#DDDDDD", size=0.4
        ),
        p9.geom_point(p9.aes(y="row", color="kind", shape="kind"), samples, size=2.4),
        p9.scale_color_manual(dict(zip(verdicts, [palette.INK, palette.ALARM]))),
        p9.scale_shape_manual(dict(zip(verdicts, "oD"))),
        p9.scale_y_continuous(breaks=[max_density / 2, *samples["row"]], labels=labels),
        p9.labs(color="New sample", shape="New sample"),
    ]
