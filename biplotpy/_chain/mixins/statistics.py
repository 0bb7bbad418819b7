"""The chain methods that add fit measures, tests and clusters."""

from collections.abc import Hashable

from ..._layers.diagnostics.measures import FitMeasures
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._layers.hierarchy import Clustering
from ..._layers.inference.dispersion import DispersionTest
from ..._layers.inference.permutation import PermutationTest
from ..._types import Metric
from ..aliases import chain_method
from ..state import B, Chain


class Statistics(Chain):
    """Measures, tests and clusters. A second call of a method replaces the first."""

    @chain_method
    def fit_measures(self: B) -> B:
        """Measure the fit: the results go to ``measures_`` and to the summary.

        Examples
        --------
        >>> states = Biplot(datasets.state_x77(), scaled=True)
        >>> measures = states.cva(datasets.state_division()).fit_measures().measures_
        >>> round(measures.quality, 3), round(measures.quality_original, 3)
        (0.707, 0.705)
        """
        return self._add(FitMeasures())

    @chain_method
    def permutation_test(self: B, n: int = 999, seed: int = 0) -> B:
        """Test whether the classes differ, by shuffling them (PERMANOVA).

        The decomposition, pseudo-F and p-value go to ``permutation_``. After ``cva``
        the distances are those of the total covariance, which makes it Pillai's test.

        Parameters
        ----------
        n : int
            The number of shuffles.
        seed : int

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).aod("Species").permutation_test()
        >>> float(bp.permutation_.loc["between", "p_value"])
        0.001
        """
        return self._add(PermutationTest.of_call(n, seed))

    @chain_method
    def dispersion_test(self: B, n: int = 999, seed: int = 0) -> B:
        """Test whether the classes differ in spread, to which ``permutation_test`` reacts too.

        It compares the samples' distances to their own class's centroid (Anderson's
        test). The analysis of variance, with its p-value, goes to ``dispersion_``.

        Parameters
        ----------
        n : int
            The number of shuffles.
        seed : int

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).aod("Species").dispersion_test()
        >>> float(bp.dispersion_.loc["between", "p_value"])
        0.001
        """
        return self._add(DispersionTest.of_call(n, seed))

    @chain_method
    def outliers(self: B, level: float = 0.05) -> B:
        """Find the rows, fitted or new, that lie far out in a PCA's picture or far off it.

        The first is Hotelling's T², and the second the squared residual Q. Both go to
        ``outliers_``; ``summary().plot("outliers")`` charts one against the other.

        Parameters
        ----------
        level : float
            The p-value at or below which the plot and summary call a row an outlier. Each
            of the two tests picks about this share of ordinary rows.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().outliers(0.01)
        >>> bp.outliers_["t2_p"].idxmin()
        'Alaska'
        """
        return self._add(OutlierSearch.of_call(level))

    @chain_method
    def hierarchy(
        self: B,
        k: int | None = None,
        of: Hashable = None,
        *,
        metric: Metric | None = None,
        dims: int | None = None,
    ) -> B:
        """Cluster by Ward's criterion, with masses. The clusters become the groups.

        The results are ``hierarchy_`` and ``clusters_``.

        Parameters
        ----------
        k : int, optional
            The number of clusters; by default where the height of the merges jumps
            most, for k up to 30 and up to half the distinct rows.
        of : column name, optional
            Cluster the levels of this categorical variable, by their profiles over the
            others, instead of the rows.
        metric : {"chi2", "euclidean"}, optional
            For a table; chi-squared by default. Other fits use their own distance.
        dims : int, optional
            Use only so many leading components; by default the whole space.

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).pca().hierarchy(4)
        >>> int(bp.clusters_.nunique())
        4
        """
        return self._add(Clustering.of_call(k, of, metric, dims))
