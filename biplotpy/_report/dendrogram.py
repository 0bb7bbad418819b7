"""The dendrogram, and the share of the inertia that lies between each number of clusters."""

import math
from typing import Any

import numpy as np
import pandas as pd
import plotnine as p9

from .._canvas import palette
from .._layers.hierarchy import Tree
from .._render.plotnine.autosized_plot import AutosizedPlot
from .._render.plotnine.compositions import COMPOSED_PLOT_SCALE
from .charts import GRID_LINE, finished, plain_scale, short_label

_MAX_LEAVES = 60  # In a larger tree the lowest branches are collapsed, so that the labels fit.
_MAX_K_TICKS = 12  # The curve reaches at least this k if it can, and has at most this many ticks.
_UNCLUSTERED_GREY = "#737373"  # for the branches above the cut, which belong to no cluster
# These are in inches. The height of the figure grows with the number of leaves.
_PLOT_WIDTH, _HEIGHT_PER_LEAF, _MIN_HEIGHT, _MAX_HEIGHT = 4.6, 0.135, 3.8, 9
_CUT_LINE: dict[str, Any] = {"linetype": "dashed", "color": palette.INK, "size": 0.4}


def _branches(tree: Tree) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The line segments of the last merges, and the label and colour of each drawn leaf."""
    n_leaves, linkage = len(tree.leaves), tree.linkage
    n_hidden_merges = max(n_leaves - _MAX_LEAVES, 0)
    # With hierarchy(of=...) the leaves are levels, which are fewer than the rows that they hold.
    noun = "rows" if n_leaves == len(tree.clusters.codes) else "levels"
    # As in scipy, the nodes are the leaves and then the merges. The last k - 1 are above the cut.
    cluster_colors = palette.colors(tree.k)
    node_colors = [cluster_colors[cluster] for cluster in tree.leaf_clusters]
    for child in linkage[: n_leaves - tree.k, 0].astype(int):
        node_colors.append(node_colors[child])
    node_colors += [_UNCLUSTERED_GREY] * (tree.k - 1)
    labels: list[str] = []
    leaf_colors: list[str] = []
    segments = []

    def add_subtree(node: int) -> tuple[float, float]:
        """Append the segments and leaves under a node, and return the x and y of the node."""
        if node < n_leaves + n_hidden_merges:
            count = 1 if node < n_leaves else int(linkage[node - n_leaves, 3])
            labels.append(short_label(tree.leaves[node]) if count == 1 else f"{count:,} {noun}")
            leaf_colors.append(node_colors[node])
            return 0.0, 1.0 - len(labels)
        x, child_ys = linkage[node - n_leaves, 2], []
        for child in linkage[node - n_leaves, :2].astype(int):
            child_x, child_y = add_subtree(child)
            segments.append((child_x, child_y, x, child_y, node_colors[child]))
            child_ys.append(child_y)
        segments.append((x, child_ys[0], x, child_ys[1], node_colors[node]))
        return x, (child_ys[0] + child_ys[1]) / 2

    add_subtree(2 * n_leaves - 2)  # the root
    return pd.DataFrame(segments, columns=["x", "y", "xend", "yend", "color"]), labels, leaf_colors


def tree_figure(tree: Tree) -> Any:
    segments, labels, colors = _branches(tree)
    # The cut into k clusters lies between entries k - 1 and k. The first is the end of the scale.
    merge_heights = np.concatenate([[1.06 * tree.linkage[-1, 2]], tree.linkage[::-1, 2], [0]])
    leaf_ys = -np.arange(len(labels))
    height = float(np.clip(_HEIGHT_PER_LEAF * len(labels) + 1, _MIN_HEIGHT, _MAX_HEIGHT))
    figure_size = (_PLOT_WIDTH / COMPOSED_PLOT_SCALE, height / COMPOSED_PLOT_SCALE)
    left = AutosizedPlot(segments, p9.aes("x", "y", color="color"))
    left += p9.geom_segment(p9.aes(xend="xend", yend="yend"), size=0.55, lineend="projecting")
    left += p9.geom_point(data=pd.DataFrame({"x": 0.0, "y": leaf_ys, "color": colors}), size=1.1)
    left += p9.geom_vline(xintercept=merge_heights[tree.k - 1 : tree.k + 1].mean(), **_CUT_LINE)
    left += p9.scale_color_identity(guide=None)
    left += plain_scale(p9.scale_x_continuous, 0, merge_heights[0], expand=(0.025, 0))
    left += p9.scale_y_continuous(breaks=list(leaf_ys), labels=labels, expand=(0, 0.8))
    left += p9.labs(x="Inertia lost by the merge", y="")
    caption = f"Ward's hierarchy of {tree.description}. The dashed line is the cut."
    names = p9.element_text(size=7 if len(labels) > 25 else 8.5)
    left = finished(left, figure_size, caption, axis_text_y=names, axis_ticks_y=p9.element_blank())

    max_k = min(len(tree.leaves), max(_MAX_K_TICKS, 2 * tree.k))
    curve = pd.DataFrame({"k": np.arange(1, max_k + 1), "quality": tree.quality[:max_k]})
    right = AutosizedPlot(curve, p9.aes("k", "quality"))
    right += p9.geom_vline(xintercept=tree.k, **_CUT_LINE)
    right += p9.geom_line(color=_UNCLUSTERED_GREY)
    right += p9.geom_point(color=_UNCLUSTERED_GREY, size=1.6)
    right += p9.geom_point(data=curve.iloc[[tree.k - 1]], color=palette.ALARM, size=3)
    right += p9.scale_x_continuous(
        breaks=list(range(1, max_k + 1, math.ceil(max_k / _MAX_K_TICKS)))
    )
    right += p9.scale_y_continuous(limits=(0, 1), breaks=[0, 0.2, 0.4, 0.6, 0.8, 1])
    right += p9.labs(x="Number of clusters, k", y="Share of the inertia between clusters, τ")
    caption = f"τ({tree.k}) = {tree.quality[tree.k - 1]:.3f}."
    return left | finished(right, figure_size, caption, panel_grid_major_y=GRID_LINE)
