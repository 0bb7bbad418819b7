"""The result attributes of ``Biplot``. Each returns a copy, which the caller may change."""

from typing import TypeVar

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import MissingResultError
from ..._input.frames import label_index
from ..._layers.analysis import Analysis, mean_points
from ..._layers.diagnostics.measures import FitMeasures
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._layers.diagnostics.typicality import TypicalityTest
from ..._layers.hierarchy import Clustering
from ..._layers.inference.dispersion import DispersionTest
from ..._layers.inference.permutation import PermutationTest
from ..._layers.layer import L, Layer
from ..._layers.outlines.bags import Bags
from ..._layers.outlines.ellipses import Ellipses
from ..._layers.points.new_samples import AddedSamples
from ..._layers.regions import categories
from ..._layers.regions.category_regions import CategoryRegions
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.regions.drawing import region_frame
from ..._layers.variables.axes import CalibratedAxes, result_bounds
from ..._layers.variables.axis_choice import all_axes
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.variables.prediction import Prediction
from ..._methods.categorical.interactions import Interactions
from ..._methods.classes.separation import LinearSeparation
from ..._methods.components import explained
from ..._methods.ordination import level_index
from ..._methods.readers import joined
from ..._report.results import Hierarchy, Measures
from ..state import Chain

T = TypeVar("T")
_CATEGORICAL = "categorical variables: use .mca(), .pco() or another method that takes them"


def _require(value: T | None, result: str, needs: str) -> T:
    if value is None:
        raise MissingResultError(f"{result} needs {needs}.")
    return value


def _coordinates(analysis: Analysis, points: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(points, index.copy(), list(analysis.fit.dimensions), copy=True)


class Results(Chain):
    """Result attributes. One that is missing raises an error that names the call to add."""

    def _analysis(self, result: str) -> Analysis:
        return _require(
            self._state.analysis, result, "an ordination: add .pca(), .cva() or another"
        )

    def _requested(self, result: str, kind: type[L]) -> tuple[L, Analysis]:
        """Return a layer that the user must have added, together with the analysis."""
        layer = self._state.layers.get(kind)
        if not (layer and layer.asked):
            raise MissingResultError(f"{result} needs .{kind.call}() in the chain.")
        return layer, self._complete_analysis()

    def _complete_analysis(self) -> Analysis:
        analysis = self._state.analysed()
        analysis.check_complete()
        return analysis

    def _result(self, result: str, kind: type[Layer[T]]) -> T:
        _, analysis = self._requested(result, kind)
        return _require(analysis.result(kind), result, f".{kind.call}() in the chain")

    @property
    def scores_(self) -> pd.DataFrame:
        """The samples' coordinates, with a column for each plotted dimension."""
        analysis = self._analysis("scores_")
        return _coordinates(analysis, analysis.fit.scores, analysis.fit.table.index)

    @property
    def mean_scores_(self) -> pd.DataFrame:
        """The coordinates of the means of the clusters, or else classes, or else groups."""
        analysis = self._analysis("mean_scores_")
        factor = _require(
            analysis.averaged,
            "mean_scores_",
            "classes or groups: use .cva(classes), Biplot(groups=) or .hierarchy()",
        )
        return _coordinates(analysis, mean_points(analysis.fit, factor), factor.levels)

    @property
    def new_scores_(self) -> pd.DataFrame:
        """The coordinates of the new samples."""
        call = ".interpolate(new_data) in the chain"
        _require(self._layer(AddedSamples).data, "new_scores_", call)
        analysis = self._complete_analysis()
        new = _require(analysis.result(AddedSamples), "new_scores_", call)
        return _coordinates(analysis, analysis.fit.in_view(new.scores), new.rows.index)

    @property
    def column_scores_(self) -> pd.DataFrame:
        """The coordinates of the columns of a table of counts, new ones included."""
        analysis = self._analysis("column_scores_")
        parts = [_require(analysis.fit.columns, "column_scores_", ".ca() in the chain").scores]
        names = list(analysis.fit.table.numeric)
        new = analysis.result(AddedVariables)
        if new and (added := new.columns) is not None:
            parts, names = [*parts, added.to_numpy()], [*names, *added.index]
        return _coordinates(analysis, np.vstack(parts), label_index(names))

    @property
    def category_scores_(self) -> pd.DataFrame:
        """The coordinates of the levels, indexed by variable and level."""
        analysis = self._analysis("category_scores_")
        new = analysis.result(AddedVariables)
        added = new.levels if new else ()
        variables = (*analysis.fit.levels, *added)
        _require(variables or None, "category_scores_", _CATEGORICAL)
        points = np.vstack([variable.points for variable in variables])
        return _coordinates(analysis, points, level_index(variables))

    @property
    def eigenvalues_(self) -> pd.Series:
        """The non-zero eigenvalues; the leading ones of a large sparse table or matrix-free PCO."""
        eigen = self._analysis("eigenvalues_").fit.eigen
        values = None if eigen is None else eigen.values
        return _require(values, "eigenvalues_", "a method that has them, such as .pca()").copy()

    @property
    def explained_(self) -> pd.DataFrame:
        """By dimension, before any turn: ``eigenvalue``, ``share`` and ``cumulative``."""
        return explained(self._analysis("explained_").base)

    @property
    def loadings_(self) -> pd.DataFrame:
        """Slopes: each variable's change, in its original units, for a unit along a dimension.

        They are not correlations, which many programs call loadings. Those are in
        ``measures_.correlations``. After a ``transformation``, the units are the transformed ones.
        """
        analysis = self._analysis("loadings_")
        axes = all_axes(analysis.fit)
        if new := analysis.result(AddedVariables):
            axes = joined([axes, new.axes])
        _require(axes.names or None, "loadings_", "a method with calibrated axes, such as .pca()")
        return _coordinates(analysis, axes.slopes.T, label_index(axes.names))

    @property
    def markers_(self) -> pd.DataFrame:
        """Round values along every numeric axis: ``variable``, ``value``, ``x``, ``y``."""
        markers = self._layer(CalibratedAxes).markers(self._analysis("markers_"))
        _require(len(markers) or None, "markers_", "a method with calibrated axes, such as .pca()")
        return markers

    @property
    def measures_(self) -> Measures:
        """The fit measures that the method defines, as attributes."""
        return Measures(self._requested("measures_", FitMeasures)[1])

    @property
    def bags_(self) -> pd.DataFrame:
        """The vertices of the bags: ``group``, ``alpha``, ``x``, ``y``."""
        layer, analysis = self._requested("bags_", Bags)
        return layer.frame(analysis)

    @property
    def bag_table_(self) -> pd.DataFrame:
        """A row for each bag: ``group``, ``alpha``, ``area``, ``n``, ``n_inside``."""
        layer, analysis = self._requested("bag_table_", Bags)
        return layer.table(analysis)

    @property
    def ellipses_(self) -> pd.DataFrame:
        """Points on the ellipses: ``group``, ``alpha``, ``x``, ``y``."""
        layer, analysis = self._requested("ellipses_", Ellipses)
        return layer.frame(analysis)

    @property
    def regions_(self) -> pd.DataFrame:
        """The regions, cut to the default panel: ``variable``, ``level``, ``x``, ``y``."""
        needs = ".classify() or .category_regions() in the chain"
        is_asked = self._layer(ClassRegions).asked or self._layer(CategoryRegions).asked
        _require(is_asked or self._state.fit, "regions_", needs)
        analysis = self._complete_analysis()
        classified = analysis.result(ClassRegions)
        partitions = [classified.regions] if classified else []
        partitions += [analysis.fit.levels[i] for i in analysis.result(CategoryRegions) or ()]
        if not partitions or analysis.fit.rank == 3:
            raise MissingResultError(f"regions_ needs {needs}, in one or two dimensions.")
        return region_frame(partitions, result_bounds(analysis))

    @property
    def confusion_(self) -> pd.DataFrame:
        """Counts of the samples, with true classes in rows and assigned ones in columns."""
        confusion = self._result("confusion_", ClassRegions).confusion
        return _require(confusion, "confusion_", "Biplot(data, classes)").copy()

    @property
    def error_rates_(self) -> pd.Series:
        """The ``apparent``, ``leave_one_out`` and ``display`` error rates."""
        rates = self._result("error_rates_", ClassRegions).error_rates
        return _require(rates, "error_rates_", "Biplot(data, classes)").copy()

    @property
    def predictions_(self) -> pd.DataFrame:
        """The values at the feet of the perpendiculars."""
        return self._result("predictions_", Prediction).table.copy()

    @property
    def typicality_(self) -> pd.DataFrame:
        """By new sample: ``error``, ``off_plane``, ``p_value`` and any ``nearest_class``."""
        return self._result("typicality_", TypicalityTest).table.copy()

    @property
    def outliers_(self) -> pd.DataFrame:
        """For the fitted rows and then any new: ``t2``, ``t2_p``, ``q``, ``q_p``, ``new``."""
        return self._result("outliers_", OutlierSearch).table.copy()

    @property
    def permutation_(self) -> pd.DataFrame:
        """The decomposition of the squared distances, with ``pseudo_f`` and ``p_value``."""
        return self._result("permutation_", PermutationTest).copy()

    @property
    def misplaced_(self) -> pd.DataFrame:
        """Samples outside their own level's region, by variable.

        The count is in ``after``; ``voronoi`` adds ``before``, for its start.
        """
        fit = self._analysis("misplaced_").fit
        _require(fit.levels or None, "misplaced_", f".voronoi(), or other {_CATEGORICAL}")
        return categories.misplaced(fit)

    @property
    def loss_(self) -> pd.Series:
        """The loss at the start and after each iteration."""
        fit = self._analysis("loss_").fit
        iterations = _require(fit.iterations, "loss_", ".voronoi() or .catpca()")
        return pd.Series(iterations.loss, name="loss", copy=True).rename_axis("iteration")

    @property
    def interactions_(self) -> Interactions:
        """A three-way table's ``inertia``, ``table``, ``terms`` and ``reconstruct(order)``."""
        fit = self._analysis("interactions_").fit
        return _require(fit.interactions, "interactions_", ".three_way()")

    @property
    def hierarchy_(self) -> Hierarchy:
        """The tree: ``linkage``, ``quality``, ``k``, ``leaves`` and ``plot()``."""
        return Hierarchy(self._result("hierarchy_", Clustering))

    @property
    def clusters_(self) -> pd.Series:
        """Each row's cluster, numbered from 1 with the heaviest first."""
        clusters = self._result("clusters_", Clustering).clusters
        index = self._state.analysed().fit.table.index
        return pd.Series(clusters.codes + 1, index.copy(), name="Cluster")

    @property
    def assigned_(self) -> pd.DataFrame:
        """By sample: the ``true`` class, the ``assigned`` one, and that when it is ``left_out``."""
        assigned = self._result("assigned_", ClassRegions).assigned
        return _require(assigned, "assigned_", "Biplot(data, classes)").frame()

    @property
    def shrinkage_(self) -> float:
        """The shrinkage that ``cva`` used: as given, as ``"auto"`` chose it, or 0."""
        separation = self._analysis("shrinkage_").fit.separation
        if not isinstance(separation, LinearSeparation):
            raise MissingResultError("shrinkage_ needs .cva() in the chain.")
        return float(separation.rule.within.shrinkage)

    @property
    def dispersion_(self) -> pd.DataFrame:
        """The analysis of variance of the distances to the centroids.

        ``f`` is Anderson's plain F. ``p_value`` tests ``adjusted_f``, which allows for the rows of
        a small class lying nearer to their own centroid.
        """
        return self._result("dispersion_", DispersionTest).table.copy()

    @property
    def imputed_(self) -> pd.DataFrame:
        """The numeric columns in use, in their own units, with their gaps filled."""
        if not self._state.source.imputes:
            raise MissingResultError(
                'imputed_ needs Biplot(data, missing="impute"), before .pca() or another.'
            )
        table = self._state.analysed().fit.table
        if table.preparation is None or not table.preparation.columns:
            raise MissingResultError(
                "imputed_ needs numeric variables, and this fit has none. A gap in a categorical "
                "column is a level of its own: see category_scores_."
            )
        columns = label_index(table.preparation.columns)
        return pd.DataFrame(table.preparation.completed, table.index.copy(), columns, copy=True)
