"""The chain methods that add fit measures, tests, the bootstrap and clusters."""

from collections.abc import Hashable
from typing import get_args

from ..._input import arguments
from ..._layers.diagnostics.measures import FitMeasures
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._layers.hierarchy import Clustering
from ..._layers.inference.bootstrap import Bootstrap
from ..._layers.inference.dimension_test import DimensionTest
from ..._layers.inference.dispersion import DispersionTest
from ..._layers.inference.permutation import PermutationTest
from ..._types import Metric, PerRow
from ..aliases import chain_method
from ..state import B, Chain


class Statistics(Chain):
    """Measures, tests and clusters. A second call of a method replaces the first."""

    @chain_method
    def fit_measures(self: B, *, dims: int | None = None) -> B:
        """Compute measures of how well the biplot represents the data (goodness of fit).

        The measures go to ``measures_`` and to the summary. Which ones there are depends on the
        ordination. ``quality`` is the overall fit, which in a PCA is the explained variance of
        the plotted dimensions. ``axis_predictivity`` says how well each variable is predicted,
        and ``sample_predictivity`` how well each sample is represented. All three run from 0 to
        1, where 1 is exact.

        Parameters
        ----------
        dims : int, optional
            The number of leading dimensions to measure, which may be more than three. The
            tables in ``measures_`` then have a column for each, before any rotation. The figure
            does not change. By default the plotted dimensions are measured.

        See Also
        --------
        summary : Report the measures in words and tables.

        Examples
        --------
        >>> states = Biplot(datasets.state_x77(), scaled=True)
        >>> measures = states.cva(datasets.state_division()).fit_measures().measures_
        >>> round(measures.quality, 3), round(measures.quality_original, 3)
        (0.707, 0.705)
        """
        return self._add(
            FitMeasures(dims=None if dims is None else arguments.integer("dims", dims))
        )

    @chain_method
    def permutation_test(
        self: B,
        n: int = 999,
        seed: int = 0,
        *,
        strata: PerRow | None = None,
        pairwise: bool = False,
    ) -> B:
        """Test whether the classes differ, with a permutation test (PERMANOVA).

        The test shuffles the classes among the samples, and assumes no particular distribution.
        The sums of squares, the pseudo-F statistic and the p-value are in ``permutation_``. The
        test responds to differences in spread as well as to differences between the means, so
        use ``dispersion_test`` with it.

        After ``cva``, the distances are based on the total covariance matrix. The test is then
        a permutation test of Pillai's trace. After ``pls`` or ``plsda``, it is a test of Q²
        instead: the model is fitted and cross-validated again for each shuffle of the responses.

        Parameters
        ----------
        n, seed : as in anova
        strata : column name or array-like, optional
            The block or subject of each sample. The classes are then shuffled only within each
            stratum. If every stratum lies in one class, whole strata are shuffled, and they must
            have the same size. By default the classes are shuffled among all samples.
        pairwise : bool, default=False
            Whether to test each pair of classes too. Those tests are in ``pairwise_``, with
            Holm's correction for their number.

        See Also
        --------
        anova : Test several terms, or the classes given other variables.
        dispersion_test : Test whether the classes differ in spread (PERMDISP).
        aod : Plot the differences between the classes.

        References
        ----------
        Anderson 2001

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).aod("Species").permutation_test()
        >>> float(bp.permutation_.loc["between", "p_value"])
        0.001
        """
        source, of_pairs = self._state.source, arguments.flag("pairwise", pairwise)
        return self._add(PermutationTest.from_arguments(source, n, seed, strata, of_pairs=of_pairs))

    @chain_method
    def dispersion_test(self: B, n: int = 999, seed: int = 0, *, strata: PerRow | None = None) -> B:
        """Test whether the classes differ in spread (PERMDISP).

        This is Anderson's test for homogeneity of multivariate dispersions, which is called
        ``betadisper`` in R's vegan. It compares the distances from the samples to the centroid
        of their own class. Use it with ``permutation_test``, which also responds to differences
        in spread. The analysis of variance and its p-value are in ``dispersion_``.

        Parameters
        ----------
        n, seed, strata : as in permutation_test

        See Also
        --------
        permutation_test, spiders

        References
        ----------
        Anderson 2006

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).aod("Species").dispersion_test()
        >>> float(bp.dispersion_.loc["between", "p_value"])
        0.001
        """
        return self._add(DispersionTest.from_arguments(self._state.source, n, seed, strata))

    @chain_method
    def bootstrap(self: B, n: int = 200, *, level: float = 0.95, seed: int = 0) -> B:
        """Show how far the axes and the points would move in another sample of rows.

        The bootstrap draws rows at random with replacement, and repeats the whole fit, including
        any imputation, scaling and shrinkage. Each axis or arrow gets a thin arc that spans
        its likely directions. Each class mean, column and level gets a confidence region. The
        direction of each variable and its margin of error are in ``bootstrap_``.

        The rows must be independent samples. If the classes shape the fit, as in ``cva``, the
        rows are drawn within each class.

        Parameters
        ----------
        n : int, default=200
            The number of resamples.
        level : float, default=0.95
            The coverage of the arcs and the regions.
        seed : int, default=0
            The random seed for the resamples.

        See Also
        --------
        dimension_test : Test whether a plotted dimension is more than noise.
        ellipses : Draw confidence regions of the means in a biplot that is held fixed.

        References
        ----------
        Timmerman et al. 2007

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().bootstrap()
        >>> bp.bootstrap_["margin"].idxmax()
        'Population'
        >>> figure = bp.plot()
        """
        return self._add(Bootstrap.from_arguments(n, level, seed))

    @chain_method
    def dimension_test(self: B, n: int = 199, seed: int = 0) -> B:
        """Test how many dimensions stand above noise, by parallel analysis.

        The test shuffles each variable by itself, which removes every association between the
        variables, and repeats the fit. A dimension stands above noise if it explains a larger
        share than it does in 95% of the shuffled tables, and if all the earlier dimensions do
        too. The shares and p-values are in ``dimension_tests_``, and
        ``summary().plot("scree")`` draws them. You get a warning if a plotted dimension may be
        noise.

        Parameters
        ----------
        n : int, default=199
            The number of shuffled tables.
        seed : int, default=0
            The random seed for the shuffles.

        See Also
        --------
        bootstrap : Show how far the axes would move in another sample.
        anova : Test the dimensions of ``rda`` or ``cca``.
        fit_measures : Test the dimensions of ``cva``, by Wilks' lambda.

        References
        ----------
        Buja and Eyuboglu 1992

        Examples
        --------
        >>> bp = Biplot(datasets.mtcars(), scaled=True).pca().dimension_test()
        >>> int((bp.dimension_tests_["p_value"] <= 0.05).sum())
        2
        """
        return self._add(DimensionTest.from_arguments(n, seed))

    @chain_method
    def outliers(self: B, level: float = 0.05, *, dims: int | None = None) -> B:
        """Find outliers among the fitted and the new samples of a PCA or a PLS.

        Two statistics are tested. Hotelling's T² is large for a sample that lies far from the
        centre within the plotted dimensions. The squared residual Q, also called the squared
        prediction error (SPE), is large for a sample that lies far from the plotted plane. Both
        are in ``outliers_``, and ``summary().plot("outliers")`` plots one against the other.
        The report names the variables that make each outlier's T² or Q large.

        Parameters
        ----------
        level : float, default=0.05
            The significance level. The plot and the summary call a sample an outlier if either
            p-value is at or below this level. Each of the two tests flags about this share of
            ordinary samples.
        dims : int, optional
            The number of leading components for T² and Q, which may be more than three. By
            default they are the plotted dimensions, or after PLS those of the model.

        See Also
        --------
        typicality : Test new samples after ``pco`` or ``aod``.
        interpolate : Add new samples to be tested.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().outliers(0.01)
        >>> bp.outliers_["t2_p"].idxmin()
        'Alaska'
        """
        return self._add(OutlierSearch.from_arguments(level, dims))

    @chain_method
    def hierarchy(
        self: B,
        k: int | None = None,
        of: Hashable = None,
        *,
        metric: Metric | None = None,
        dims: int | None = None,
    ) -> B:
        """Cluster the samples by Ward's hierarchical clustering, weighted by their masses.

        The clusters become the groups that colour the plot. The tree (dendrogram) is in
        ``hierarchy_``, and the cluster of each sample is in ``clusters_``.

        Parameters
        ----------
        k : int, optional
            The number of clusters. By default the tree is cut where the height of the merges
            jumps most. The number chosen in this way is at most 30, and at most half the number
            of distinct rows.
        of : column name, optional
            A categorical variable whose levels are clustered, by their profiles over the other
            variables. By default the samples are clustered.
        metric : {"chi2", "euclidean"}, optional
            The distance for a table of counts or categories. The default is the chi-squared
            distance. Other ordinations use their own distance.
        dims : int, optional
            The number of leading dimensions to use for the clustering. By default all
            dimensions are used, including those that are not plotted.

        See Also
        --------
        means : Draw the means of the clusters.
        cva : Find the variables that separate the clusters.

        References
        ----------
        Ward 1963

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().hierarchy(4)
        >>> int(bp.clusters_.nunique())
        4
        """
        layer = Clustering(
            k=None if k is None else arguments.integer("k", k),
            variable=arguments.selection(of),
            metric=None if metric is None else arguments.choice("metric", metric, get_args(Metric)),
            dims=None if dims is None else arguments.integer("dims", dims),
        )
        return self._add(layer)
