"""The tables that describe the dimensions, and the search for outliers."""

import pandas as pd

from ..._input import arguments
from ..._layers.diagnostics.outliers import OutlierSearch
from ..._methods.components import components
from ..aliases import chain_method
from ..state import B, Chain


class Tables(Chain):
    """The tables that describe the dimensions, and the search for outliers."""

    @chain_method
    def components(self, k: int) -> pd.DataFrame:
        """Give the samples' scores on the first k dimensions, however many are drawn.

        They are on the scale of ``scores_``, before any ``rotate`` or ``reflect``.

        Parameters
        ----------
        k : int

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> Biplot(datasets.state_x77(), scaled=True).pca().components(4).shape
        (50, 4)
        """
        return components(self._state.analysed().base, arguments.whole("k", k))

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
        return self._with(OutlierSearch.of_call(level))
