"""The objects behind ``measures_`` and ``hierarchy_``."""

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._layers import Analysis
from .._layers.diagnostics.measures import measure_named, measure_names, measures_of
from .._layers.hierarchy import Tree


class Measures:
    """The fit measures that a method defines, as attributes.

    ``correlations``, ``contributions``, ``cos2``, ``sample_contributions``, ``sample_cos2``
    and ``adjusted_inertia`` have a value for each dimension of the biplot, rotated as it
    is, and are computed when they are read.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> measures = Biplot(datasets.rock(), scaled=True).pca().fit_measures().measures_
    >>> round(measures.quality, 3)
    0.883
    >>> round(float(measures.contributions.loc["peri", "PC1"]), 2)
    0.35
    """

    def __init__(self, analysis: Analysis):
        self._analysis = analysis

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return measure_named(self._analysis, name)

    def __dir__(self) -> list[str]:
        return measure_names(self._analysis)

    def __repr__(self) -> str:
        measured = measures_of(self._analysis)
        lines = [
            f"  {name}: {value:.4g}" if np.ndim(value) == 0 else f"  {name}: {len(value):,} rows"
            for name, value in measured.items()
        ]
        if tables := [name for name in measure_names(self._analysis) if name not in measured]:
            lines.append(f"  by dimension: {', '.join(tables)}")
        return "\n".join([f"{self._analysis.fit.method} fit measures", *lines])


class Hierarchy:
    """The tree that ``Biplot.hierarchy`` has built.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> tree = Biplot(datasets.state_x77(), scaled=True).pca().hierarchy(4).hierarchy_
    >>> round(float(tree.quality.loc[tree.k]), 3)
    0.584
    """

    def __init__(self, tree: Tree):
        self._tree = tree

    @property
    def linkage(self) -> Array:
        """The merges in SciPy's layout. A height is the inertia that the merge loses."""
        return self._tree.linkage.copy()

    @property
    def quality(self) -> pd.Series:
        """The share of the inertia that lies between the clusters, for each k."""
        index = pd.RangeIndex(1, len(self._tree.leaves) + 1, name="k")
        return pd.Series(self._tree.quality, index, name="quality")

    @property
    def k(self) -> int:
        """The number of clusters at the cut."""
        return self._tree.k

    @property
    def leaves(self) -> pd.Series:
        """The cluster of each leaf, in the order in which ``linkage`` numbers them."""
        return pd.Series(self._tree.leaf_clusters + 1, self._tree.leaves, name="Cluster")

    def plot(self) -> Any:
        """Draw the dendrogram with its cut, beside the quality by number of clusters.

        Returns
        -------
        A composition of two plotnine plots, which shows and saves as one does.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> figure = Biplot(datasets.rock(), scaled=True).hierarchy(3).hierarchy_.plot()
        """
        from .dendrogram import tree_figure

        return tree_figure(self._tree)

    def __repr__(self) -> str:
        return f"Hierarchy of {self._tree.description}, cut at k = {self.k}"
