"""The chain methods that fit an ordination to numeric variables or to distances."""

from typing import Any, Literal, get_args

from ..._distances.metrics import BUILTIN_DISTANCES, SCIPY_DISTANCES
from ..._errors import BiplotError
from ..._families.classes import classification, cva
from ..._families.distances import aod, nmds, pco
from ..._families.numeric import pca, regress
from ..._input import arguments
from ..._layers.hierarchy import Clustering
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
from ..counterparts import distance_advice
from ..state import B, Chain, State

_AXES = get_args(AxisKind)


def check_distance(distance: Any, cat_distance: Any, *also: str) -> None:
    known = (*BUILTIN_DISTANCES, *also, *SCIPY_DISTANCES)
    if not (callable(distance) or isinstance(distance, str)):
        raise BiplotError(
            "distance must be a name or a function. For a matrix of distances, use "
            "pco(dissimilarity=matrix) or nmds(dissimilarity=matrix)."
        )
    if isinstance(distance, str) and distance not in known:
        raise BiplotError(f"distance={distance!r} is unknown. {distance_advice(distance, known)}")
    arguments.choice("cat_distance", cat_distance, get_args(CategoryDistance))
    if distance in ("gower", "precomputed") and cat_distance != "matching":
        raise BiplotError(
            f"The {distance} distance already includes the categorical variables. Leave out "
            "cat_distance."
        )


def _check_source_of_distances(
    distance: Any, default: str, cat_distance: Any, dissimilarity: Any
) -> None:
    check_distance(distance, cat_distance, "precomputed")
    if isinstance(dissimilarity, str):
        raise BiplotError(
            f"dissimilarity must be a matrix, not the text {dissimilarity!r}. Give the name of a "
            'distance as distance=. If the data are the matrix, give distance="precomputed".'
        )
    if dissimilarity is not None and (
        distance not in (default, "precomputed") or cat_distance != "matching"
    ):
        raise BiplotError(
            "Give either a distance to compute or a precomputed dissimilarity, not both."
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
    return state, state.source.extend_to_all_rows(analysis.clusters, analysis.fit.table.rows)


class NumericOrdinations(Chain):
    """Ordinations of numeric data. Each replaces the previous one, and keeps the layers."""

    @ordination_method
    def pca(
        self: B, correlation: bool = False, *, dims: Dims = 2, weights: PerRow | None = None
    ) -> B:
        """Fit a principal component analysis (PCA).

        PCA finds the directions in which the samples vary most. Use it to explore numeric
        variables. If the variables have different units, start with
        ``Biplot(data, scaled=True)``. The coordinates of the samples are in ``scores_``, and
        the explained variance of each component is in ``explained_``.

        Parameters
        ----------
        correlation : bool, default=False
            Whether to draw a correlation biplot. The scores are then scaled to unit variance,
            so that the angles between the axes show the correlations between the variables. The
            values that you read from the axes do not change.
        dims : int or sequence of int, default=2
            The number of dimensions to plot (1, 2 or 3). A sequence such as ``(1, 3)`` chooses
            the dimensions by their numbers, counted from 1.
        weights : column name or array-like of float, optional
            A weight (mass) for each sample. The means, the scaling and every layer use these
            weights. A row with weight 2 counts as two identical rows. By default all samples
            have the same weight.

        See Also
        --------
        catpca, outliers
        cva : Separate known classes instead.
        pco : Use another distance than the Euclidean.

        References
        ----------
        Gabriel 1971

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca()
        >>> bp.scores_.shape
        (50, 2)
        >>> bp.explained_["share"].head(2).round(2).tolist()
        [0.45, 0.2]
        >>> figure = bp.plot()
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
        """Fit a canonical variate analysis (CVA), also called linear discriminant analysis (LDA).

        CVA finds the directions that separate known classes best, relative to the variation
        within the classes. These directions are the canonical variates, or linear
        discriminants. Use it to see how the classes differ, and which variables separate them.
        The coordinates of the class means are in ``mean_scores_``.

        Parameters
        ----------
        classes : column name or array-like, optional
            The class of each sample. The default is the classes that were given to ``Biplot``,
            or, if there are none, the clusters of ``hierarchy``. The classes are kept for the
            rest of the chain.
        weighting : {"weighted", "unweighted", "unweighted_centered"}, default="weighted"
            How much each class counts. With ``"weighted"``, a class counts in proportion to its
            size. With the other two, all classes count equally: ``"unweighted"`` measures the
            class means from the mean of the samples, and ``"unweighted_centered"`` from the
            mean of the class means.
        low_dim : {"sample_opt", "bhattacharyya"}, default="sample_opt"
            How to choose the extra dimensions if the plot has more dimensions than there are
            canonical variates, as it has with two classes. ``"sample_opt"`` reconstructs the
            samples as well as possible. ``"bhattacharyya"`` is for two classes, and shows how
            their spreads differ.
        shrinkage : float or "auto", optional
            How far to shrink the within-class covariance matrix towards its diagonal, from 0 to
            1 (regularised LDA). Shrinkage lets you analyse more variables than samples.
            ``"auto"`` uses the Ledoit-Wolf estimate, which you can then read in ``shrinkage_``.
            By default there is no shrinkage.
        dims : as in pca

        See Also
        --------
        classify, predict_class, permutation_test
        aod : Compare classes with any distance.

        References
        ----------
        Fisher 1936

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
        """Fit an analysis of distance (AoD), which maps the class means and adds the samples.

        AoD is a principal coordinate analysis of the class means, and is the plot that goes
        with PERMANOVA. Use it instead of ``cva`` if you need another distance, if some
        variables are categorical, or if the classes do not share one covariance matrix.

        Parameters
        ----------
        classes : as in cva
        distance : str or callable, default="euclidean"
            The distance between samples. The choices are those of ``pco``, except for
            ``"precomputed"``.
        weighted : bool, default=False
            Whether each class counts in proportion to its size. With ``False``, all classes
            count equally.
        cat_distance, axes, dims : as in pco

        See Also
        --------
        permutation_test, dispersion_test, cva
        pco : Map the samples without using classes.

        References
        ----------
        Gower and Krzanowski 1999

        Examples
        --------
        >>> states = Biplot(datasets.state_x77(), scaled=True)
        >>> bp = states.aod(datasets.state_region(), distance="sqrt_manhattan")
        >>> round(bp.fit_measures().measures_.pseudo_f, 2)
        5.86
        """
        check_distance(distance, cat_distance)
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
        """Fit a principal coordinate analysis (PCoA or PCO), also called classical MDS.

        Classical multidimensional scaling (MDS) places the samples so that their distances in
        the plot approximate the distances that you choose. Use it for ecological distances such
        as Bray-Curtis, for a mixture of numeric and categorical variables, or for a distance
        matrix that you already have. With the Euclidean distance and numeric variables, it
        gives the same scores as ``pca``.

        Parameters
        ----------
        distance : str or callable, default="euclidean"
            The distance between samples. Give ``"euclidean"``, ``"sqrt_manhattan"``,
            ``"gower"``, ``"clark"``, or the name of a SciPy metric such as ``"braycurtis"`` or
            ``"jaccard"``. You can also give a function that takes two tables and returns the
            distances between their rows, as SciPy's ``cdist`` does. With ``"precomputed"``, the
            data themselves are the distance matrix.
        cat_distance : {"matching", "chi2"}, default="matching"
            The distance for the categorical variables. ``"matching"`` counts the variables on
            which two samples differ, and ``"chi2"`` gives more weight to rare levels. Its
            square is added to the square of ``distance``.
        dissimilarity : square, condensed or labelled matrix, optional
            Distances between the samples that you have already computed. The data are then used
            only for the axes. By default the distances are computed from the data.
        axes : {"regression", "splines"}, default="regression"
            The kind of axes. ``"regression"`` gives straight axes. ``"splines"`` gives curved
            axes, which can predict the variables better.
        dims : as in pca

        See Also
        --------
        regress, typicality
        aod : Map the class means with the same distances.

        References
        ----------
        Gower 1966; Gower 1968

        Examples
        --------
        >>> Biplot(datasets.iris()).pco("gower").category_scores_.shape
        (3, 2)
        """
        _check_source_of_distances(distance, "euclidean", cat_distance, dissimilarity)
        checked = arguments.dimensions(dims), distance, cat_distance, dissimilarity
        return self._fit(pco.pco, *checked, arguments.choice("axes", axes, _AXES))

    @ordination_method
    def nmds(
        self: B,
        distance: AnyDistance | Literal["precomputed"] = "braycurtis",
        *,
        cat_distance: CategoryDistance = "matching",
        dissimilarity: Data | None = None,
        starts: int = 20,
        seed: int = 0,
        axes: AxisKind = "regression",
        dims: Dims = 2,
    ) -> B:
        """Fit a non-metric multidimensional scaling (NMDS).

        NMDS places the samples so that the order of their distances in the plot follows the
        order of their dissimilarities. It is the usual ordination of species in sites. Its fit
        is Kruskal's stress, which is in ``measures_.stress``, and not a share of the variance.
        The map is turned so that its first dimension has the most spread.

        Parameters
        ----------
        distance, cat_distance, dissimilarity, axes : as in pco
        starts : int, default=20
            The number of searches. The first starts from the principal coordinates, and the
            others from random maps. The map with the lowest stress is kept.
        seed : int, default=0
            The random seed for the starts.
        dims : int or sequence of int, default=2
            The number of dimensions to fit and plot (1, 2 or 3). A sequence such as ``(1, 3)``
            fits as many dimensions as its highest number, and plots those that it names.

        See Also
        --------
        covariates : Fit and test environmental variables.
        columns : Draw the species as points.
        pco : Keep the distances themselves, and not only their order.

        References
        ----------
        Kruskal 1964

        Examples
        --------
        >>> bp = Biplot(datasets.dune()).nmds().fit_measures()
        >>> round(bp.measures_.stress, 3)
        0.118
        >>> chart = bp.summary().plot("shepard")
        """
        _check_source_of_distances(distance, "braycurtis", cat_distance, dissimilarity)
        checked = arguments.dimensions(dims), distance, cat_distance, dissimilarity
        starts = arguments.repeats("starts", starts, most=nmds.MAX_STARTS)
        search = starts, arguments.integer("seed", seed, 0)
        return self._fit(nmds.nmds, *checked, *search, arguments.choice("axes", axes, _AXES))

    @ordination_method
    def regress(
        self: B, scores: Data | Model, *, axes: AxisKind = "regression", dims: Dims = 2
    ) -> B:
        """Add calibrated axes to any map of the samples (a regression biplot).

        Each variable is regressed on the coordinates of the map. Use this to interpret a map
        that another method has made, such as t-SNE or UMAP.

        Parameters
        ----------
        scores : table, fitted object or stored ordination
            The coordinates of each sample, or a fitted object whose ``transform`` method
            computes them from the variables. The object receives the variables after any
            ``transformation``, but not scaled. New samples can be added to the plot only if you
            give such an object. A key of the ``obsm`` of an AnnData, such as ``"X_pca"``, and
            scikit-bio's ``OrdinationResults`` give their own names and percentages.
        axes : as in pco
        dims : int or sequence of int, default=2
            How many columns of the map to draw, or the numbers of those columns, counted from
            1.

        See Also
        --------
        pco, interpolate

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
        """Map the posterior probabilities of a classifier, with a region for each class.

        The map is a PCA of the centred logarithms of the probabilities. Use it to see which
        classes a classifier confuses, and how its decisions relate to the variables.

        Parameters
        ----------
        posterior : table
            The probabilities, with a row for each sample and a column for each class, as
            ``predict_proba`` returns them. Columns without names are taken to be the classes of
            the biplot, either in their own order or sorted. To add new samples later, give
            their posterior probabilities too.
        dims, axes : as in pco

        See Also
        --------
        classify, cva

        Examples
        --------
        >>> import numpy as np
        >>> iris = datasets.iris()
        >>> odds = np.exp(-iris.iloc[:, :3]).to_numpy()
        >>> bp = Biplot(iris).classification(odds / odds.sum(axis=1, keepdims=True))
        >>> list(bp.scores_.columns)
        ['Dim1', 'Dim2']
        """
        checked = arguments.dimensions(dims), posterior, arguments.choice("axes", axes, _AXES)
        return self._fit(classification.classification, *checked, refits=False)
