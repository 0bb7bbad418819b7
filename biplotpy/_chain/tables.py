"""The tables that describe the dimensions, and the search for outliers."""

import pandas as pd

from .._input import arguments
from .._methods.components import components
from .state import Chain


class Tables(Chain):
    """The tables that describe the dimensions, and the search for outliers."""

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
