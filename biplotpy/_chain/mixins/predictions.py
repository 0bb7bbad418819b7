"""The methods that end a chain with coordinates, predicted values or predicted classes."""

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import BiplotError, listed
from ..._input import arguments
from ..._input.align import is_default
from ..._input.new_rows import new_frame, read_numbers
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.variables.readings import fitted_counts, read
from ..._methods.components import components
from ..._types import Data
from ..aliases import chain_method
from ..state import Chain, State


def read_variables(state: State, points: Any) -> pd.DataFrame:
    """Predict every variable at the given points, or at the samples if there are none."""
    analysis = state.analysed()
    fit = analysis.fit
    if fit.columns is not None:
        return fitted_counts(fit, points)
    if points is None:
        return read(fit, analysis.result(AddedVariables), fit.scores, fit.table.index)
    if fit.rank == 1 and np.ndim(points) == 1 and not isinstance(points, pd.Series):
        points = np.reshape(points, (-1, 1))
    elif fit.rank == 1 and isinstance(points, pd.Series) and points.name in fit.dimensions:
        points = points.to_frame()
    frame = new_frame(points)
    names, columns = list(fit.dimensions), set(frame.columns)
    if not (columns >= set(names) or is_default(frame.columns)):
        if fit.table.variables and columns >= set(fit.table.variables):
            raise BiplotError(
                "predict() takes points of the picture, and these are rows of data. Use "
                f"predict(transform(rows)), or name the coordinates {listed(names)}."
            )
        if columns >= set("xyz"[: fit.rank]):
            names = list("xyz"[: fit.rank])
    rows = read_numbers(names, frame, "points")
    return read(fit, analysis.result(AddedVariables), rows.values, rows.index)


class Predictions(Chain):
    """Predictions. With no ordination yet, they use ``cva`` given classes, else ``pca``."""

    @chain_method
    def transform(self, new_data: Data) -> pd.DataFrame:
        """Give the coordinates of new rows.

        Parameters
        ----------
        new_data : table
            As in ``interpolate``.

        Returns
        -------
        pandas.DataFrame
            A column for each plotted dimension.

        Examples
        --------
        >>> bp = Biplot(datasets.rock(), scaled=True).pca()
        >>> bool(np.allclose(bp.transform(datasets.rock()), bp.scores_))
        True
        """
        fit = self._state.analysed().fit
        rows, scores = fit.place(new_data)
        return pd.DataFrame(scores, rows.index, list(fit.dimensions))

    @chain_method
    def predict(self, points: Data | None = None) -> pd.DataFrame:
        """Read every variable off the picture.

        Parameters
        ----------
        points : table, optional
            Coordinates, with the columns of ``scores_`` or ``x``, ``y`` and ``z``, or
            unnamed; by default the samples'.

        Returns
        -------
        pandas.DataFrame
            Numbers in their own units, and levels for categorical variables. After
            ``ca``, the fitted counts.

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species")
        >>> bp.predict(bp.mean_scores_)["Petal.Length"].round(3).tolist()
        [1.462, 4.26, 5.552]
        """
        return read_variables(self._state, points)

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
