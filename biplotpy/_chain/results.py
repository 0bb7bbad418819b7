"""The results of a chain. Each is a copy, which is the caller's to change."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import MissingResultError
from .._input.frames import label_index
from .._methods.interactions import Interactions
from .._methods.readers import joined
from .._overlays import axes, categories, results
from .._overlays.analysis import Analysis
from .._overlays.classify import mean_points
from .._report.results import Hierarchy, Measures
from .state import Chain

T = TypeVar("T")
_CATEGORICAL = "categorical variables: use .mca(), .pco() or another method that takes them"


def _needed(value: T | None, result: str, needs: str) -> T:
    if value is None:
        raise MissingResultError(f"{result} needs {needs}.")
    return value


def _coordinates(analysis: Analysis, points: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(points, index.copy(), list(analysis.fit.dimensions), copy=True)


def _stacked(analysis: Analysis, parts: Sequence[Array], names: Sequence[Hashable]) -> pd.DataFrame:
    return _coordinates(analysis, np.vstack(parts), label_index(names))


class Results(Chain):
    """A result that the chain has not added raises an error that names the call to add."""

    def _fitted(self, result: str) -> Analysis:
        return _needed(self._state.analysis, result, "an ordination: add .pca(), .cva() or another")

    def _asked(self, result: str, request: object, call: str) -> Analysis:
        _needed(request or None, result, f"{call} in the chain")
        analysis = self._state.analysed()
        analysis.check_complete()
        return analysis

    @property
    def scores_(self) -> pd.DataFrame:
        """The samples' coordinates, with a column for each plotted dimension."""
        analysis = self._fitted("scores_")
        return _coordinates(analysis, analysis.fit.scores, analysis.fit.table.index)

    @property
    def mean_scores_(self) -> pd.DataFrame:
        """The coordinates of the means of the clusters, or else classes, or else groups."""
        analysis = self._fitted("mean_scores_")
        factor = _needed(
            analysis.averaged,
            "mean_scores_",
            "classes or groups: use .cva(classes), Biplot(groups=) or .hierarchy()",
        )
        return _coordinates(analysis, mean_points(analysis.fit, factor), factor.levels)

    @property
    def new_scores_(self) -> pd.DataFrame:
        """The coordinates of the new samples."""
        call = ".interpolate(new_data)"
        analysis = self._asked("new_scores_", self._state.requests.new_data is not None, call)
        new = _needed(analysis.new_samples, "new_scores_", call)
        return _coordinates(analysis, analysis.fit.in_view(new.scores), new.rows.index)

    @property
    def column_scores_(self) -> pd.DataFrame:
        """The coordinates of the columns of a table of counts, new ones included."""
        analysis = self._fitted("column_scores_")
        parts = [_needed(analysis.fit.columns, "column_scores_", ".ca() in the chain").scores]
        names = list(analysis.fit.table.numeric)
        if analysis.new_variables and (added := analysis.new_variables.columns) is not None:
            parts, names = [*parts, added.to_numpy()], [*names, *added.index]
        return _stacked(analysis, parts, names)

    @property
    def category_scores_(self) -> pd.DataFrame:
        """The coordinates of the levels, indexed by variable and level."""
        analysis = self._fitted("category_scores_")
        added = analysis.new_variables.levels if analysis.new_variables else ()
        every = _needed((*analysis.fit.levels, *added) or None, "category_scores_", _CATEGORICAL)
        variables = label_index(own.name for own in every for _ in own.levels)
        levels = pd.Index(
            [level for own in every for level in own.levels], dtype=object, tupleize_cols=False
        )
        index = pd.MultiIndex.from_arrays([variables, levels], names=["variable", "level"])
        return _coordinates(analysis, np.vstack([own.points for own in every]), index)

    @property
    def eigenvalues_(self) -> pd.Series:
        """The non-zero eigenvalues; from ``pco`` without a matrix, the leading ones."""
        found = self._fitted("eigenvalues_").fit.eigenvalues
        return _needed(found, "eigenvalues_", "a method that has them, such as .pca()").copy()

    @property
    def loadings_(self) -> pd.DataFrame:
        """Each variable's change, in its own units, for a unit along each dimension."""
        analysis = self._fitted("loadings_")
        every = axes.all_axes(analysis.fit)
        if analysis.new_variables:
            every = joined([every, analysis.new_variables.axes])
        _needed(every.names or None, "loadings_", "a method with calibrated axes, such as .pca()")
        return _stacked(analysis, [every.slopes.T], every.names)

    @property
    def markers_(self) -> pd.DataFrame:
        """Round values along every numeric axis: ``variable``, ``value``, ``x``, ``y``."""
        found = results.marker_frame(self._fitted("markers_"))
        _needed(len(found) or None, "markers_", "a method with calibrated axes, such as .pca()")
        return found

    @property
    def measures_(self) -> Measures:
        """The fit measures that the method defines, as attributes."""
        analysis = self._asked("measures_", self._state.requests.measures, ".fit_measures()")
        return Measures(analysis.fit.method, analysis.measures or {})

    @property
    def bags_(self) -> pd.DataFrame:
        """The vertices of the bags: ``group``, ``alpha``, ``x``, ``y``."""
        analysis = self._asked("bags_", self._state.requests.bags, ".alpha_bags()")
        return results.outline_frame(analysis.bags or [], analysis.fit.rank)

    @property
    def bag_table_(self) -> pd.DataFrame:
        """A row for each bag: ``group``, ``alpha``, ``area``, ``n``, ``n_inside``."""
        analysis = self._asked("bag_table_", self._state.requests.bags, ".alpha_bags()")
        return results.bag_table(analysis.bags or [])

    @property
    def ellipses_(self) -> pd.DataFrame:
        """Points on the ellipses: ``group``, ``alpha``, ``x``, ``y``."""
        analysis = self._asked("ellipses_", self._state.requests.ellipses, ".ellipses()")
        return results.outline_frame(analysis.ellipses or [], analysis.fit.rank)

    @property
    def regions_(self) -> pd.DataFrame:
        """The regions, cut to the default panel: ``variable``, ``level``, ``x``, ``y``."""
        asked, calls = self._state.requests, ".classify() or .category_regions()"
        analysis = self._asked(
            "regions_", asked.classify or asked.regions or self._state.fit, calls
        )
        every = [analysis.class_regions] if analysis.class_regions else []
        every += [analysis.fit.levels[at] for at in analysis.region_variables]
        needs = f"{calls} in the chain, in one or two dimensions"
        return results.region_frame(
            _needed(every if every and analysis.fit.rank < 3 else None, "regions_", needs),
            analysis.bounds(),
        )

    @property
    def confusion_(self) -> pd.DataFrame:
        """Counts of the samples, with true classes in rows and assigned ones in columns."""
        found = self._asked(
            "confusion_", self._state.requests.classify, ".classify()"
        ).classification
        return _needed(found and found.confusion, "confusion_", "Biplot(data, classes)").copy()

    @property
    def error_rates_(self) -> pd.Series:
        """The ``apparent``, ``leave_one_out`` and ``display`` error rates."""
        found = self._asked(
            "error_rates_", self._state.requests.classify, ".classify()"
        ).classification
        return _needed(found and found.error_rates, "error_rates_", "Biplot(data, classes)").copy()

    @property
    def predictions_(self) -> pd.DataFrame:
        """The values at the feet of the perpendiculars."""
        found = self._asked(
            "predictions_", self._state.requests.prediction, ".prediction()"
        ).predictions
        return _needed(found, "predictions_", ".prediction()").table.copy()

    @property
    def typicality_(self) -> pd.DataFrame:
        """By new sample: ``error``, ``off_plane``, ``p_value`` and any ``nearest_class``."""
        found = self._asked(
            "typicality_", self._state.requests.typicality, ".typicality()"
        ).typicality
        return _needed(found, "typicality_", ".typicality()").table.copy()

    @property
    def permutation_(self) -> pd.DataFrame:
        """The decomposition of the squared distances, with ``pseudo_f`` and ``p_value``."""
        call = ".permutation_test()"
        found = self._asked("permutation_", self._state.requests.permutation, call).permutation
        return _needed(found, "permutation_", call).copy()

    @property
    def misplaced_(self) -> pd.DataFrame:
        """Samples outside their own level's region, by variable.

        The count is in ``after``; ``voronoi`` adds ``before``, for its start.
        """
        fit = self._fitted("misplaced_").fit
        _needed(fit.levels or None, "misplaced_", f".voronoi(), or other {_CATEGORICAL}")
        return categories.misplaced(fit)

    @property
    def loss_(self) -> pd.Series:
        """The loss at the start and after each iteration."""
        loss = _needed(self._fitted("loss_").fit.loss, "loss_", ".voronoi() or .catpca()")
        return pd.Series(loss, name="loss", copy=True).rename_axis("iteration")

    @property
    def interactions_(self) -> Interactions:
        """A three-way table's ``inertia``, ``table``, ``terms`` and ``reconstruct(order)``."""
        return _needed(
            self._fitted("interactions_").fit.interactions, "interactions_", ".three_way()"
        )

    @property
    def hierarchy_(self) -> Hierarchy:
        """The tree: ``linkage``, ``quality``, ``k``, ``leaves`` and ``plot()``."""
        tree = self._asked("hierarchy_", self._state.requests.hierarchy, ".hierarchy()").tree
        return Hierarchy(_needed(tree, "hierarchy_", ".hierarchy()"))

    @property
    def clusters_(self) -> pd.Series:
        """Each row's cluster, numbered from 1 with the heaviest first."""
        analysis = self._asked("clusters_", self._state.requests.hierarchy, ".hierarchy()")
        clusters = _needed(analysis.tree, "clusters_", ".hierarchy()").clusters
        return pd.Series(clusters.codes + 1, analysis.fit.table.index.copy(), name="Cluster")
