"""The result objects that are more than a frame."""

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import MissingResultError, listed
from .._layers.hierarchy import Tree
from .._methods.ordination import Measured


class Measures:
    """The fit measures that a method defines, as attributes.

    Examples
    --------
    >>> measures = Biplot(datasets.rock(), scaled=True).pca().fit_measures().measures_
    >>> round(measures.quality, 3)
    0.883
    """

    def __init__(self, method: str, measured: Measured):
        self._method, self._measured = method, measured

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._measured:
            raise MissingResultError(
                f"{self._method} has no measure {name!r}. It has {listed(self._measured, 12)}."
            )
        found = self._measured[name]
        if isinstance(found, pd.Series):
            return found.copy().rename(name)
        return found.copy() if isinstance(found, pd.DataFrame) else float(found)

    def __dir__(self) -> list[str]:
        return list(self._measured)

    def __repr__(self) -> str:
        lines = [
            f"  {name}: {found:.4g}" if np.ndim(found) == 0 else f"  {name}: {len(found):,} rows"
            for name, found in self._measured.items()
        ]
        return "\n".join([f"{self._method} fit measures", *lines])


class Hierarchy:
    """The tree that ``Biplot.hierarchy`` has built.

    Examples
    --------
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
        >>> figure = Biplot(datasets.rock(), scaled=True).hierarchy(3).hierarchy_.plot()
        """
        from .dendrogram import tree_figure

        return tree_figure(self._tree)

    def __repr__(self) -> str:
        return f"Hierarchy of {self._tree.description}, cut at k = {self.k}"
