"""The chain methods that fit an ordination to numeric variables or to distances."""

from typing import Any, Literal, get_args

from ..._distances.metrics import OWN_DISTANCES, SCIPY_DISTANCES
from ..._errors import BiplotError
from ..._input import arguments
from ..._layers.hierarchy import Clustering
from ..._methods import pca, regress
from ..._methods.classes import classification, cva
from ..._methods.distances import aod, pco
from ..._types import (
    AnyDistance,
    AxisKind,
    CategoryDistance,
    Data,
    Dims,
    ExtraDimension,
    Model,
    PerRow,
    Weighting,
)
from ..aliases import ordination_method
from ..state import B, Chain, State

_AXES = get_args(AxisKind)


def _check_distance(distance: Any, cat_distance: Any, *also: str) -> None:
    if isinstance(distance, str) and distance == "manhattan":
        raise BiplotError(
            'Did you mean "cityblock"? Its root, "sqrt_manhattan", is faster and maps '
            "without distortion."
        )
    if not callable(distance):
        arguments.choice("distance", distance, (*OWN_DISTANCES, *also, *SCIPY_DISTANCES))
    arguments.choice("cat_distance", cat_distance, get_args(CategoryDistance))
    if distance in ("gower", "precomputed") and cat_distance != "matching":
        raise BiplotError(
            f"The {distance} distance covers the categorical columns too. Leave cat_distance out."
        )


def _checked_shrinkage(shrinkage: Any) -> float | str:
    if isinstance(shrinkage, str):
        return arguments.choice("shrinkage", shrinkage, ("auto",))
    return 0.0 if shrinkage is None else arguments.share("shrinkage", shrinkage)


def _with_classes(state: State, classes: Any) -> tuple[State, Any]:
    """Use the clusters of ``hierarchy`` as the classes, if no classes are given."""
    if classes is not None or state.source.classes or not state.layers.get(Clustering):
        return state, classes
    state = state.with_default_fit()
    analysis = state.analysed()
    assert analysis.clusters is not None
    return state, state.source.spread_over_rows(analysis.clusters, analysis.fit.table.rows)


class NumericOrdinations(Chain):
    """Ordinations of numeric data. Each replaces the previous one, and keeps the layers."""

    @ordination_method
    def pca(
        self: B, correlation: bool = False, *, dims: Dims = 2, weights: PerRow | None = None
    ) -> B:
        """Fit a principal component analysis.

        Parameters
        ----------
        correlation : bool
            Scale the samples' coordinates to unit variance, so that the angles between
            axes show the correlations. Readings do not change.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1, such as ``(1, 3)``.
        weights : column name or one number a row, optional
            Row masses, which the means, the scaling and every layer follow. A row of
            weight 2 acts as two equal rows.

        Examples
        --------
        >>> Biplot(datasets.state_x77(), scaled=True).pca().scores_.shape
        (50, 2)
        """
        checked = arguments.dimensions(dims), arguments.flag("correlation", correlation)
        return self._fit(pca.pca, *checked, weights)

    @ordination_method
    def cva(
        self: B,
        classes: PerRow | None = None,
        *,
        weighting: Weighting = "weighted",
        low_dim: ExtraDimension = "sample_opt",
        shrinkage: float | Literal["auto"] | None = None,
        dims: Dims = 2,
    ) -> B:
        """Fit a canonical variate analysis, which separates classes as far as can be.

        Parameters
        ----------
        classes : column name or one value a row, optional
            By default those of the biplot, or failing those the clusters of
            ``hierarchy``. They stay for the rest of the chain.
        weighting : {"weighted", "unweighted", "unweighted_centered"}
            Whether a class counts by its size; or alike, about the mean of the samples
            or about that of the class means.
        low_dim : {"sample_opt", "bhattacharyya"}
            How to choose dimensions beyond the canonical ones: to reconstruct the
            samples best, or (two classes) to show how their spreads differ.
        shrinkage : float or "auto", optional
            From 0 to 1: how far to shrink the within-class matrix to its diagonal.
            It lets CVA take more variables than rows. ``"auto"`` takes the Ledoit-Wolf
            estimate, which ``shrinkage_`` then holds.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
        >>> list(Biplot(datasets.iris()).cva("Species").mean_scores_.columns)
        ['CV1', 'CV2']
        """
        checked = (
            arguments.dimensions(dims),
            arguments.choice("weighting", weighting, cva.WEIGHTINGS),
            arguments.choice("low_dim", low_dim, tuple(cva.EXTRA_DIMENSIONS)),
            _checked_shrinkage(shrinkage),
        )
        state, classes = _with_classes(self._state, classes)
        return self._with_state(state.with_ordination(cva.cva, *checked, classes=classes))

    @ordination_method
    def aod(
        self: B,
        classes: PerRow | None = None,
        *,
        distance: AnyDistance = "euclidean",
        cat_distance: CategoryDistance = "matching",
        weighted: bool = False,
        axes: AxisKind = "regression",
        dims: Dims = 2,
    ) -> B:
        """Fit an analysis of distance: a map of the class means, with the samples added.

        Parameters
        ----------
        classes : column name or one value a row, optional
            As in ``cva``.
        distance, cat_distance, axes
            As in ``pco``.
        weighted : bool
            Let each class count by its size.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
        >>> states = Biplot(datasets.state_x77(), scaled=True)
        >>> bp = states.aod(datasets.state_region(), distance="sqrt_manhattan")
        >>> round(bp.fit_measures().measures_.pseudo_f, 2)
        5.86
        """
        _check_distance(distance, cat_distance)
        checked = (
            arguments.dimensions(dims),
            distance,
            cat_distance,
            arguments.flag("weighted", weighted),
            arguments.choice("axes", axes, _AXES),
        )
        state, classes = _with_classes(self._state, classes)
        return self._with_state(state.with_ordination(aod.aod, *checked, classes=classes))

    @ordination_method
    def pco(
        self: B,
        distance: AnyDistance | Literal["precomputed"] = "euclidean",
        *,
        cat_distance: CategoryDistance = "matching",
        dissimilarity: Data | None = None,
        axes: AxisKind = "regression",
        dims: Dims = 2,
    ) -> B:
        """Fit a principal coordinate analysis, to numeric and categorical columns.

        Parameters
        ----------
        distance : str or callable
            ``"euclidean"``, ``"sqrt_manhattan"``, ``"gower"``, ``"clark"``, the name of a
            SciPy metric, or a function of two tables as ``cdist`` takes them. With
            ``"precomputed"`` the data themselves are the matrix of distances.
        cat_distance : {"matching", "chi2"}
            For the categorical columns. Its square adds to that of ``distance``.
        dissimilarity : square, condensed or labelled matrix, optional
            Ready distances between the rows. The data then only give the axes.
        axes : {"regression", "splines"}
            Straight axes, or curves that read the variables better.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.

        Examples
        --------
        >>> Biplot(datasets.iris()).pco("gower").category_scores_.shape
        (3, 2)
        """
        _check_distance(distance, cat_distance, "precomputed")
        if dissimilarity is not None and (
            distance not in ("euclidean", "precomputed") or cat_distance != "matching"
        ):
            raise BiplotError("Give a distance or a ready dissimilarity, not both.")
        checked = arguments.dimensions(dims), distance, cat_distance, dissimilarity
        return self._fit(pco.pco, *checked, arguments.choice("axes", axes, _AXES))

    @ordination_method
    def regress(
        self: B, scores: Data | Model, *, axes: AxisKind = "regression", dims: Dims = 2
    ) -> B:
        """Put calibrated axes on any map of the rows, such as t-SNE's.

        Parameters
        ----------
        scores : table or fitted object
            Coordinates for each row, or an object whose ``transform`` gives them from
            the variables, transformed if you asked for that, but not scaled. Only such an
            object can place new rows.
        axes : {"regression", "splines"}
            Straight axes, or curves that read the variables better.
        dims : int or sequence of int
            How many of the map's columns to draw; or their numbers, from 1.

        Examples
        --------
        >>> rock = datasets.rock()
        >>> bp = Biplot(rock).regress(rock[["area", "peri"]] / 1000)
        >>> round(float(bp.loadings_.iloc[0, 0]))
        1000
        """
        checked = (arguments.dimensions(dims), scores, arguments.choice("axes", axes, _AXES))
        return self._fit(regress.regress, *checked, refits=False)

    @ordination_method
    def classification(
        self: B, posterior: Data, *, dims: Dims = 2, axes: AxisKind = "regression"
    ) -> B:
        """Map a classifier's posterior probabilities, with a region for each class.

        Parameters
        ----------
        posterior : table
            Rows by classes, as ``predict_proba`` gives. Unnamed columns are taken to
            be the biplot's classes, in their own order or sorted. New rows are given
            by their posteriors too.
        dims : int or sequence of int
            1, 2 or 3; or dimension numbers, from 1.
        axes : {"regression", "splines"}
            Straight axes, or curves that read the variables better.

        Examples
        --------
        >>> iris = datasets.iris()
        >>> odds = np.exp(-iris.iloc[:, :3]).to_numpy()
        >>> bp = Biplot(iris).classification(odds / odds.sum(axis=1, keepdims=True))
        >>> list(bp.scores_.columns)
        ['Dim1', 'Dim2']
        """
        checked = arguments.dimensions(dims), posterior, arguments.choice("axes", axes, _AXES)
        return self._fit(classification.classification, *checked, refits=False)
