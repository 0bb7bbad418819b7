"""The dendrogram, and the share of the inertia that lies between each number of clusters."""

from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from .._canvas import palette
from .._layers.hierarchy import Tree
from .._render.plotnine.autosized_plot import AutosizedPlot
from .._render.plotnine.compositions import COMPOSED_PLOT_SCALE
from .charts import chart_theme, plain_scale, short_label

_MAX_LEAVES = 60
_TRUNK = "#737373"
_CUT_LINE: dict[str, Any] = {"linetype": "dashed", "color": palette.INK, "size": 0.4}


def _branches(tree: Tree) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The lines of the last merges, and the label and colour of each leaf that is drawn."""
    n_leaves, linkage = len(tree.leaves), tree.linkage
    n_hidden_merges = max(n_leaves - _MAX_LEAVES, 0)
    cluster = np.append(tree.leaf_clusters, np.full(n_leaves - 1, -1))
    for merge, left in enumerate(linkage[: n_leaves - tree.k, 0].astype(int)):
        cluster[n_leaves + merge] = cluster[left]
    colors = [*palette.colors(tree.k), _TRUNK]
    labels: list[str] = []
    end_colors: list[str] = []
    lines = []

    def place(node: int) -> tuple[float, float]:
        if node < n_leaves + n_hidden_merges:
            size = 1 if node < n_leaves else int(linkage[node - n_leaves, 3])
            labels.append(short_label(tree.leaves[node]) if size == 1 else f"{size:,} rows")
            end_colors.append(colors[cluster[node]])
            return 0.0, 1.0 - len(labels)
        height, rows = linkage[node - n_leaves, 2], []
        for child in linkage[node - n_leaves, :2].astype(int):
            start, row = place(child)
            lines.append((start, row, height, row, colors[cluster[child]]))
            rows.append(row)
        lines.append((height, rows[0], height, rows[1], colors[cluster[node]]))
        return height, (rows[0] + rows[1]) / 2

    place(2 * n_leaves - 2)
    return (pd.DataFrame(lines, columns=["x", "y", "xend", "yend", "color"]), labels, end_colors)


def tree_figure(tree: Tree) -> Any:
    lines, labels, colors = _branches(tree)
    heights = np.concatenate([[1.06 * tree.linkage[-1, 2]], tree.linkage[::-1, 2], [0]])
    rows = -np.arange(len(labels))
    size = (
        4.6 / COMPOSED_PLOT_SCALE,
        float(np.clip(0.135 * len(labels) + 1, 3.8, 9)) / COMPOSED_PLOT_SCALE,
    )
    left = AutosizedPlot(lines, p9.aes("x", "y", color="color"))
    left += p9.geom_segment(p9.aes(xend="xend", yend="yend"), size=0.55, lineend="projecting")
    left += p9.geom_point(data=pd.DataFrame({"x": 0.0, "y": rows, "color": colors}), size=1.1)
    left += p9.geom_vline(xintercept=heights[tree.k - 1 : tree.k + 1].mean(), **_CUT_LINE)
    left += p9.scale_color_identity(guide=None)
    left += plain_scale(p9.scale_x_continuous, 0, heights[0], expand=(0.025, 0))
    left += p9.scale_y_continuous(breaks=list(rows), labels=labels, expand=(0, 0.8))
    left += p9.labs(x="Inertia lost by the merge", y="")
    left.set_theme(chart_theme(size))
    left += p9.theme(
        axis_text_y=p9.element_text(size=7 if len(labels) > 25 else 8.5),
        axis_ticks_y=p9.element_blank(),
    )
    left.set_text("caption", f"Ward's hierarchy of {tree.description}. The dashed line is the cut.")

    shown = min(len(tree.leaves), max(12, 2 * tree.k))
    curve = pd.DataFrame({"k": np.arange(1, shown + 1), "quality": tree.quality[:shown]})
    right = AutosizedPlot(curve, p9.aes("k", "quality"))
    right += p9.geom_vline(xintercept=tree.k, **_CUT_LINE)
    right += p9.geom_line(color=_TRUNK)
    right += p9.geom_point(color=_TRUNK, size=1.6)
    right += p9.geom_point(data=curve.iloc[[tree.k - 1]], color=palette.ALARM, size=3)
    right += p9.scale_x_continuous(breaks=list(range(1, shown + 1, -(-shown // 12))))
    right += p9.scale_y_continuous(limits=(0, 1), breaks=[0, 0.2, 0.4, 0.6, 0.8, 1])
    right += p9.labs(x="Number of clusters, k", y="Share of the inertia between clusters, τ")
    right.set_theme(chart_theme(size))
    right += p9.theme(panel_grid_major_y=p9.element_line(color="#EBEBEB", size=0.5))
    right.set_text("caption", f"τ({tree.k}) = {tree.quality[tree.k - 1]:.3f}.")
    return left | right
