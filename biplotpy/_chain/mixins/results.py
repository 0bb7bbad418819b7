"""The result attributes of ``Biplot``. Each returns a copy, which the caller may change."""

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import MissingResultError
from ..._families.categorical.interactions import Interactions
from ..._families.categorical.notes import InteractionNotes
from ..._families.constrained.notes import ConstraintNotes
from ..._input import label_index
from ..._layers import Analysis
from ..._layers.analysis import mean_points
from ..._layers.diagnostics.measures import FitMeasures
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._layers.diagnostics.typicality import TypicalityTest
from ..._layers.hierarchy import Clustering
from ..._layers.inference.anova import TermTest
from ..._layers.inference.bootstrap import Bootstrap
from ..._layers.inference.covariates import Covariates
from ..._layers.inference.dimension_test import DimensionTest
from ..._layers.inference.dispersion import DispersionTest
from ..._layers.inference.permutation import PermutationTest
from ..._layers.outlines.bags import Bags
from ..._layers.outlines.ellipses import Ellipses
from ..._layers.points.columns import ColumnPoints, column_names
from ..._layers.points.new_samples import AddedSamples
from ..._layers.regions import categories
from ..._layers.regions.category_regions import CategoryRegions
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.regions.drawing import region_frame
from ..._layers.variables.axes import CalibratedAxes, result_bounds
from ..._layers.variables.axis_choice import all_axes
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.variables.prediction import Prediction
from ..._methods.abilities import LinearSeparation
from ..._methods.axes_and_levels import joined
from ..._methods.components import explained
from ..._methods.ordination import level_index
from ..._report.results import Hierarchy, Measures
from ..state import Chain, required

_CATEGORICAL = "categorical variables: use .mca(), .pco() or another method that takes them"


def _coordinates(analysis: Analysis, points: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(points, index.copy(), list(analysis.fit.dimensions), copy=True)


class Results(Chain):
    """Result attributes. One that is missing raises an error that names the call to add."""

    @property
    def scores_(self) -> pd.DataFrame:
        """The coordinates (scores) of the samples, with a column for each plotted dimension."""
        analysis = self._analysis("scores_")
        return _coordinates(analysis, analysis.fit.scores, analysis.fit.table.index)

    @property
    def mean_scores_(self) -> pd.DataFrame:
        """The coordinates of the class means (centroids).

        After ``hierarchy``, these are the means of the clusters. If there are neither clusters
        nor classes, they are the means of the groups.
        """
        analysis = self._analysis("mean_scores_")
        factor = required(
            analysis.mean_factor,
            "mean_scores_",
            "classes or groups: use .cva(classes), Biplot(groups=) or .hierarchy()",
        )
        return _coordinates(analysis, mean_points(analysis.fit, factor), factor.levels)

    @property
    def new_scores_(self) -> pd.DataFrame:
        """The coordinates of the new samples that ``interpolate`` has added."""
        call = ".interpolate(new_data) in the chain"
        required(self._layer(AddedSamples).data, "new_scores_", call)
        analysis = self._complete_analysis()
        new = required(analysis.result(AddedSamples), "new_scores_", call)
        return _coordinates(analysis, analysis.fit.in_view(new.scores), new.rows.index)

    @property
    def column_scores_(self) -> pd.DataFrame:
        """The coordinates of the columns after ``ca`` or ``cca``, including added columns.

        After a map of distances with ``columns``, they are the weighted averages of the samples.
        After ``pca`` or ``rda`` with ``columns``, they are the tips of the arrows.
        """
        analysis = self._analysis("column_scores_")
        needs = ".ca() in the chain, or .columns() after another ordination"
        parts = [required(analysis.result(ColumnPoints), "column_scores_", needs)]
        names = column_names(analysis.fit)
        new = analysis.result(AddedVariables)
        if new and (added := new.columns) is not None:
            parts, names = [*parts, added.to_numpy()], [*names, *added.index]
        return _coordinates(analysis, np.vstack(parts), label_index(names))

    @property
    def category_scores_(self) -> pd.DataFrame:
        """The coordinates of the levels of categorical variables, indexed by variable and level."""
        analysis = self._analysis("category_scores_")
        new = analysis.result(AddedVariables)
        added = new.levels if new else ()
        variables = (*analysis.fit.levels, *added)
        required(variables or None, "category_scores_", _CATEGORICAL)
        points = np.vstack([variable.points for variable in variables])
        return _coordinates(analysis, points, level_index(variables))

    @property
    def eigenvalues_(self) -> pd.Series:
        """The non-zero eigenvalues, which in a PCA are the variances of the components.

        Only the leading eigenvalues are computed for a large sparse table, and for a ``pco``
        that does not form the full distance matrix. After PLS, the values are the variances
        that the components explain in the variables.
        """
        eigen = self._analysis("eigenvalues_").fit.eigen
        values = None if eigen is None else eigen.values
        return required(values, "eigenvalues_", "a method that has them, such as .pca()").copy()

    @property
    def explained_(self) -> pd.DataFrame:
        """The explained variance (or inertia) of each dimension, before any rotation.

        The columns are ``eigenvalue``, its ``share`` of the total (the explained variance
        ratio), and the ``cumulative`` share.
        """
        return explained(self._analysis("explained_").unrotated_fit)

    @property
    def loadings_(self) -> pd.DataFrame:
        """The slope of each variable along each plotted dimension.

        A slope is the change in the variable, in its original units, for a step of one unit
        along the dimension. After a ``transformation``, the units are the transformed ones.
        These are not the correlations that many programs call loadings. Those are in
        ``measures_.correlations``.
        """
        analysis = self._analysis("loadings_")
        axes = all_axes(analysis.fit)
        if new := analysis.result(AddedVariables):
            axes = joined([axes, new.axes])
        required(axes.names or None, "loadings_", "a method with calibrated axes, such as .pca()")
        return _coordinates(analysis, axes.slopes.T, label_index(axes.names))

    @property
    def markers_(self) -> pd.DataFrame:
        """The positions of round values (tick marks) along every numeric axis.

        The columns are ``variable``, ``value``, ``x`` and ``y``.
        """
        markers = self._layer(CalibratedAxes).markers(self._analysis("markers_"))
        required(len(markers) or None, "markers_", "a method with calibrated axes, such as .pca()")
        return markers

    @property
    def measures_(self) -> Measures:
        """The measures that ``fit_measures`` computes, as attributes such as ``measures_.quality``.

        Which measures there are depends on the ordination. Print ``measures_`` to list them.
        """
        layer, analysis = self._requested("measures_", FitMeasures)
        return Measures(layer.measured(analysis))

    @property
    def bags_(self) -> pd.DataFrame:
        """The vertices of the alpha-bags, in the columns ``group``, ``alpha``, ``x`` and ``y``."""
        layer, analysis = self._requested("bags_", Bags)
        return layer.frame(analysis)

    @property
    def bag_table_(self) -> pd.DataFrame:
        """A table with a row for each alpha-bag.

        The columns are ``group``, ``alpha``, the ``area`` of the bag, the size ``n`` of the
        group, and the number ``n_inside`` of its samples that lie in the bag.
        """
        layer, analysis = self._requested("bag_table_", Bags)
        return layer.table(analysis)

    @property
    def ellipses_(self) -> pd.DataFrame:
        """Points along the ellipses, in the columns ``group``, ``alpha``, ``x`` and ``y``."""
        layer, analysis = self._requested("ellipses_", Ellipses)
        return layer.frame(analysis)

    @property
    def regions_(self) -> pd.DataFrame:
        """The vertices of the regions of ``classify`` and ``category_regions``.

        The columns are ``variable``, ``level``, ``x`` and ``y``. The regions are clipped to the
        default limits of the plot. With ``model=``, ``ring`` numbers the outlines, and ``hole``
        marks those that are cut out of a region.
        """
        needs = ".classify() or .category_regions() in the chain"
        is_asked = any(self._layer(kind).is_requested for kind in (ClassRegions, CategoryRegions))
        required(is_asked or self._state.fit, "regions_", needs)
        analysis = self._complete_analysis()
        classified = analysis.result(ClassRegions)
        partitions = [classified.regions] if classified else []
        partitions += [analysis.fit.levels[i] for i in analysis.result(CategoryRegions) or ()]
        if not partitions or analysis.fit.rank == 3:
            raise MissingResultError(f"regions_ needs {needs}, in one or two dimensions.")
        return region_frame(partitions, result_bounds(analysis))

    @property
    def confusion_(self) -> pd.DataFrame:
        """The confusion matrix of ``classify``.

        It counts the samples, with the true classes in the rows and the assigned classes in the
        columns.
        """
        confusion = self._result("confusion_", ClassRegions).confusion
        return required(confusion, "confusion_", "Biplot(data, classes)").copy()

    @property
    def error_rates_(self) -> pd.Series:
        """The misclassification rates of ``classify``.

        ``apparent`` is the error rate on the fitted samples, which is too optimistic.
        ``leave_one_out`` is the rate when each sample is left out in turn; with a ``model``, it
        is replaced by ``cross_validated``. ``display`` is the rate when only the plotted
        dimensions are used.
        """
        rates = self._result("error_rates_", ClassRegions).error_rates
        return required(rates, "error_rates_", "Biplot(data, classes)").copy()

    @property
    def predictions_(self) -> pd.DataFrame:
        """The values that ``prediction`` reads from the axes, with a column for each variable."""
        return self._result("predictions_", Prediction).table.copy()

    @property
    def typicality_(self) -> pd.DataFrame:
        """The results of ``typicality``, with a row for each new sample.

        ``error`` is the squared distance from the space of the fitted samples, and ``p_value``
        tests it. ``off_plane`` is the squared distance from the plotted plane. If there are
        classes, ``nearest_class`` names the nearest one.
        """
        return self._result("typicality_", TypicalityTest).table.copy()

    @property
    def outliers_(self) -> pd.DataFrame:
        """The results of ``outliers``, for the fitted samples and then for any new samples.

        ``t2`` is Hotelling's T² and ``q`` is the squared residual Q. Their p-values are
        ``t2_p`` and ``q_p``. The column ``new`` marks the new samples.
        """
        return self._result("outliers_", OutlierSearch).table.copy()

    @property
    def permutation_(self) -> pd.DataFrame:
        """The PERMANOVA table of ``permutation_test``.

        The rows are ``between``, ``within`` and ``total``. The columns are ``df``,
        ``sum_of_squares``, ``share`` (R² in the row ``between``), ``pseudo_f`` and ``p_value``.
        After ``pls`` or ``plsda`` there is one row, ``model``, with its ``q2``, the mean Q² of
        the permutations (``expected``) and ``p_value``.
        """
        return self._result("permutation_", PermutationTest).copy()

    @property
    def pairwise_(self) -> pd.DataFrame:
        """The tests of ``permutation_test(pairwise=True)``, with a row for each pair of classes.

        The columns are the ``first`` and the ``second`` class, ``pseudo_f``, ``p_value``, and
        ``p_adjusted``, which has Holm's correction for the number of pairs.
        """
        layer = self._state.layers.get(PermutationTest)
        if layer is None or not layer.of_pairs:
            raise MissingResultError(
                "pairwise_ needs .permutation_test(pairwise=True) in the chain."
            )
        return layer.pairs(self._complete_analysis()).copy()

    @property
    def anova_(self) -> pd.DataFrame:
        """The table of ``anova``, with a row for each term, and then ``residual`` and ``total``.

        The columns are ``df``, ``inertia``, its ``share`` of the total (R²), ``pseudo_f`` and
        ``p_value``.
        """
        return self._result("anova_", TermTest).table.copy()

    @property
    def covariates_(self) -> pd.DataFrame:
        """The results of ``covariates``: ``r2`` and ``p_value``, with a row for each variable."""
        return self._result("covariates_", Covariates).table.copy()

    @property
    def bootstrap_(self) -> pd.DataFrame:
        """The results of ``bootstrap``, in degrees, with a row for each numeric variable.

        ``angle`` is the direction of the variable in the plot, anticlockwise from the right.
        ``margin`` is how far that direction may be wrong, to either side.
        """
        layer, analysis = self._requested("bootstrap_", Bootstrap)
        return layer.table(analysis)

    @property
    def dimension_tests_(self) -> pd.DataFrame:
        """The results of ``dimension_test``, with a row for each dimension.

        The columns are the ``share`` that the dimension explains, the share that is ``expected``
        of noise, and the ``p_value``.
        """
        return self._result("dimension_tests_", DimensionTest).table.copy()

    @property
    def inertia_(self) -> pd.DataFrame:
        """How ``rda`` or ``cca`` divides the inertia, which is the total variation of the data.

        The rows are ``conditioned`` (explained by ``given``), ``constrained``, ``residual`` and
        ``total``. The columns are ``df``, ``inertia`` and its ``share`` of the total.
        """
        notes = self._analysis("inertia_").layers.get(ConstraintNotes)
        return required(notes, "inertia_", ".rda() or .cca()").solution.inertia_table()

    @property
    def misplaced_(self) -> pd.DataFrame:
        """The number of samples that lie outside the region of their own level, by variable.

        The count is in the column ``after``. After ``voronoi``, the column ``before`` has the
        count for the starting solution.
        """
        fit = self._analysis("misplaced_").fit
        required(fit.levels or None, "misplaced_", f".voronoi(), or other {_CATEGORICAL}")
        return categories.misplaced(fit)

    @property
    def loss_(self) -> pd.Series:
        """The loss of ``catpca`` or ``voronoi``, at the start and after each iteration."""
        fit = self._analysis("loss_").fit
        iterations = required(fit.iterations, "loss_", ".voronoi() or .catpca()")
        return pd.Series(iterations.loss, name="loss", copy=True).rename_axis("iteration")

    @property
    def interactions_(self) -> Interactions:
        """The interactions in the table that ``three_way`` has analysed.

        This object has the attributes ``inertia``, ``table`` and ``terms``, and the method
        ``reconstruct(order)``.
        """
        notes = self._analysis("interactions_").layers.get(InteractionNotes)
        return required(notes, "interactions_", ".three_way()").interactions

    @property
    def hierarchy_(self) -> Hierarchy:
        """The tree that ``hierarchy`` has built.

        This object has the attributes ``linkage``, ``quality``, ``k`` and ``leaves``. Its
        method ``plot()`` draws the dendrogram.
        """
        return Hierarchy(self._result("hierarchy_", Clustering))

    @property
    def clusters_(self) -> pd.Series:
        """The cluster of each sample, numbered from 1 in order of decreasing total weight."""
        clusters = self._result("clusters_", Clustering).clusters
        index = self._state.analysed().fit.table.index
        return pd.Series(clusters.codes + 1, index.copy(), name="Cluster")

    @property
    def assigned_(self) -> pd.DataFrame:
        """The classes that ``classify`` gives, with a row for each sample.

        The columns are the ``true`` class, the ``assigned`` class, and the class that is
        assigned when the sample is ``left_out`` of the fit.
        """
        assigned = self._result("assigned_", ClassRegions).assigned
        return required(assigned, "assigned_", "Biplot(data, classes)").frame()

    @property
    def shrinkage_(self) -> float:
        """The shrinkage that ``cva`` used.

        This is the value that you gave, the value that ``"auto"`` chose, or 0 if there was no
        shrinkage.
        """
        separation = self._analysis("shrinkage_").fit.separation
        if not isinstance(separation, LinearSeparation):
            raise MissingResultError("shrinkage_ needs .cva() in the chain.")
        return float(separation.rule.within.shrinkage)

    @property
    def dispersion_(self) -> pd.DataFrame:
        """The PERMDISP table of ``dispersion_test``.

        It is an analysis of variance of the distances from the samples to their class
        centroids. ``f`` is Anderson's usual F statistic. ``p_value`` tests ``adjusted_f``,
        which corrects for the fact that the samples of a small class lie nearer to their own
        centroid.
        """
        return self._result("dispersion_", DispersionTest).table.copy()

    @property
    def imputed_(self) -> pd.DataFrame:
        """The numeric variables in their original units, with the missing values imputed.

        This needs ``Biplot(data, missing="impute")``, and contains only the variables that the
        fit uses.
        """
        if not self._state.source.imputes:
            raise MissingResultError(
                'imputed_ needs Biplot(data, missing="impute"), followed by an ordination such '
                "as .pca()."
            )
        table = self._state.analysed().fit.table
        if table.preparation is None or not table.preparation.columns:
            raise MissingResultError(
                "imputed_ needs numeric variables, and this fit has none. The missing values of "
                "a categorical variable form a level of their own, which is in category_scores_."
            )
        columns = label_index(table.preparation.columns)
        return pd.DataFrame(table.preparation.completed, table.index.copy(), columns, copy=True)
