"""The chain methods that say how far a biplot can be trusted."""

from ..._layers.inference.bootstrap import Bootstrap
from ..._layers.inference.dimension_test import DimensionTest
from ..aliases import chain_method
from ..state import B, Chain


class Resampling(Chain):
    """Resampling of the rows. A second call of a method replaces the first."""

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
        Timmerman, M. E., Kiers, H. A. L. and Smilde, A. K. (2007). Estimating confidence
        intervals for principal component loadings: a comparison between the bootstrap and
        asymptotic results. *British Journal of Mathematical and Statistical Psychology*, 60(2),
        295-314.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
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
        Buja, A. and Eyuboglu, N. (1992). Remarks on parallel analysis. *Multivariate Behavioral
        Research*, 27(4), 509-540.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> bp = Biplot(datasets.mtcars(), scaled=True).pca().dimension_test()
        >>> int((bp.dimension_tests_["p_value"] <= 0.05).sum())
        2
        """
        return self._add(DimensionTest.from_arguments(n, seed))
