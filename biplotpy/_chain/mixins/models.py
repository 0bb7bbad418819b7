"""The chain methods and results that treat the classes as a model."""

import pandas as pd

from ..._errors import MissingResultError
from ..._layers.inference.dispersion import DispersionTest
from ..._layers.regions.class_regions import ClassRegions
from ..._methods.classes.separation import LinearSeparation
from ..._types import Data
from ..aliases import chain_method
from ..state import B
from .results import Results


class Models(Results):
    """With no ordination yet, the predictions use ``cva``."""

    @chain_method
    def predict_class(self, new_data: Data) -> pd.Series:
        """Assign new rows to classes, by the rule of ``classify``, or else its default.

        After ``cva`` that is the most probable class, and after most other methods the
        nearest class mean, in every dimension of the fit. A ``model`` sees only the plot.

        Parameters
        ----------
        new_data : table
            As in ``interpolate``.

        Returns
        -------
        pandas.Series

        Examples
        --------
        >>> iris = datasets.iris()
        >>> Biplot(iris).cva("Species").predict_class(iris[::50]).tolist()
        ['setosa', 'versicolor', 'virginica']
        """
        return self._layer(ClassRegions).predicted_classes(self._state.analysed(), new_data)

    @chain_method
    def predict_proba(self, new_data: Data) -> pd.DataFrame:
        """Give each class's probability for new rows, after ``cva`` or with a ``model``.

        It follows the priors or the model of ``classify``. Without that, priors are equal.

        Parameters
        ----------
        new_data : table
            As in ``interpolate``.

        Returns
        -------
        pandas.DataFrame
            Rows by classes.

        Examples
        --------
        >>> iris = datasets.iris()
        >>> Biplot(iris).cva("Species").predict_proba(iris[70:71]).round(2).to_numpy()
        array([[0.  , 0.25, 0.75]])
        """
        return self._layer(ClassRegions).probabilities(self._state.analysed(), new_data)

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
        return self._with(DispersionTest.of_call(n, seed))

    @property
    def assigned_(self) -> pd.DataFrame:
        """By sample: the ``true`` class, the ``assigned`` one, and that when it is ``left_out``."""
        found = self._result("assigned_", ClassRegions).assigned
        if found is None:
            raise MissingResultError("assigned_ needs Biplot(data, classes).")
        return found.frame()

    @property
    def shrinkage_(self) -> float:
        """The shrinkage that ``cva`` used: as given, as ``"auto"`` chose it, or 0."""
        separation = self._fitted("shrinkage_").fit.separation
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
