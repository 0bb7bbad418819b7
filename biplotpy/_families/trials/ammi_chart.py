"""The AMMI1 chart, of the mean responses against the first component of the interaction."""

import numpy as np
import pandas as pd
import plotnine as p9

from ..._canvas import palette
from ..._linalg.linear import signs
from ..._methods.ordination import Ordination
from ..._render.layout.window import Window
from ..._render.plotnine.autosized_plot import AutosizedPlot
from ..._render.text.metrics import literal
from ..._report.charts import finished, names_and_leaders, plain_scale, short_label
from .trial import Trial

_FIGURE_SIZE = (7.5, 5.4)  # inches
# The panel's size is not known when the names are placed, so this is a slight underestimate.
_PANEL_SIZE = np.array([385.0, 305.0])  # typographic points
_MARGIN = 0.08
_MAX_NAMED = 120
_COLORS = {"Genotype": palette.COLORS[0], "Environment": palette.EXTERNAL_COLORS[0][1]}


def ammi1_chart(fit: Ordination, trial: Trial) -> AutosizedPlot:
    means = trial.means.values
    left, singular, right = np.linalg.svd(fit.table.values, full_matrices=False)
    scores = np.append(left[:, 0], right[0]) * np.sqrt(singular[0]) * signs(left[:, :1])
    if "IPC1" in fit.dimensions:  # The chart follows a reflection of the biplot.
        plotted = fit.scores[:, fit.dimensions.index("IPC1")]
        if scores[: len(means)] @ plotted < 0:
            scores *= -1
    points = pd.DataFrame({"x": np.append(means.mean(axis=1), means.mean(axis=0)), "y": scores})
    points["kind"] = pd.Categorical(np.repeat(list(_COLORS), means.shape), list(_COLORS))
    points["text"] = [*map(short_label, [*fit.table.index, *fit.table.numeric])]
    places = points[["x", "y"]].to_numpy()
    bounds = np.column_stack([places.min(axis=0), places.max(axis=0)])
    bounds += _MARGIN * np.outer(np.ptp(places, axis=0), [-1, 1])
    # The environments are named first, and then the genotypes from the outside in.
    window = Window(np.zeros(2), _PANEL_SIZE, bounds)
    on_page = window.to_page(places)
    distances = np.linalg.norm(on_page - np.median(on_page, axis=0), axis=1)
    order = np.lexsort((-distances, points["kind"] == "Genotype"))[:_MAX_NAMED]
    texts = {row: points["text"][row] for row in order}
    names, leaders = names_and_leaders(window, places, texts, drawn=places)
    names["kind"] = points["kind"].array[names.index]

    plot = AutosizedPlot(points, p9.aes("x", "y"))
    plot += p9.geom_hline(yintercept=0, color="#D0D0D0", size=0.4)
    plot += p9.geom_vline(xintercept=means.mean(), color="#D0D0D0", size=0.4)
    if len(leaders):
        plot += p9.geom_segment(
            p9.aes(xend="xend", yend="yend"), leaders, color=palette.GREY, size=0.3
        )
    plot += p9.geom_point(p9.aes(color="kind", shape="kind"), size=palette.SAMPLE_SIZE, stroke=0.2)
    plot += p9.geom_text(
        p9.aes(label="text", color="kind"), names, size=palette.LABEL_SIZE, show_legend=False
    )
    plot += p9.scale_color_manual(_COLORS)
    plot += p9.scale_shape_manual(dict(zip(_COLORS, "o^")))
    for scale, (low, high) in zip((p9.scale_x_continuous, p9.scale_y_continuous), bounds):
        plot += plain_scale(scale, low, high, expand=(0, 0))
    plot += p9.coord_cartesian(tuple(bounds[0]), tuple(bounds[1]))
    share = singular[0] ** 2 / (singular @ singular)
    plot += p9.labs(
        x=literal(f"Mean {'transformed ' if trial.scale else ''}{trial.response}"),
        y=f"IPC1 ({share:.1%} of the interaction)",
        color="",
        shape="",
    )
    caption = (
        "AMMI1: the fitted interaction of a genotype and an environment is the product of their "
        "IPC1 scores. A genotype near 0 may still interact in the other components. The vertical "
        "line is the grand mean."
    )
    if len(names) < len(points):
        caption += f" {len(names):,} of the {len(points):,} points are named."
    return finished(plot, _FIGURE_SIZE, caption)
