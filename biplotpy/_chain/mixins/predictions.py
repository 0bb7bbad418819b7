"""The methods that end a chain with coordinates, predicted values or predicted classes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import BiplotError, listed, warn
from ..._input import arguments
from ..._input.align import is_default
from ..._input.new_rows import new_frame, read_numbers
from ..._layers.regions.class_regions import ClassRegions
from ..._layers.variables.new_variables import AddedVariables
from ..._layers.variables.placement import NewVariables
from ..._layers.variables.predicted_values import fitted_counts, read
from ..._methods.axes_and_levels import no_axes
from ..._methods.components import components
from ..._methods.ordination import Ordination
from ..._methods.refitting import on_leading_dimensions
from ..._types import Data
from ..aliases import chain_method
from ..state import Chain, State


def read_variables(state: State, points: Any, dims: int | None = None) -> pd.DataFrame:
    """Predict every variable at the given points, or at the samples if there are none."""
    analysis = state.analysed()
    fit, added = analysis.fit, analysis.result(AddedVariables)
    if dims is not None:
        fit, added = on_leading_dimensions(analysis.unrotated_fit, dims, "predict()"), None
    frame = _readings(fit, added, points)
    for layer in analysis.layers:
        frame = layer.predictions(analysis, frame, of_rows=points is None)
    return frame


def _readings(fit: Ordination, added: NewVariables | None, points: Any) -> pd.DataFrame:
    if fit.columns is not None:
        if added is None or not added.axes.names:
            return fitted_counts(fit, points)
        fit = replace(fit, axes=no_axes(fit.rank))  # A point has no row total, and so no counts.
        if points is None:
            readings = read(fit, added, fit.scores, fit.table.index)
            return pd.concat([fitted_counts(fit, None), readings], axis=1)
    return _read_at(fit, added, points)


def _read_at(fit: Ordination, added: NewVariables | None, points: Any) -> pd.DataFrame:
    if points is None:
        return read(fit, added, fit.scores, fit.table.index)
    if fit.rank == 1 and np.ndim(points) == 1 and not isinstance(points, pd.Series):
        points = np.reshape(points, (-1, 1))
    elif fit.rank == 1 and isinstance(points, pd.Series) and points.name in fit.dimensions:
        points = points.to_frame()
    frame = new_frame(points)
    names, columns = list(fit.dimensions), set(frame.columns)
    if is_default(frame.columns):
        if len(columns) == len(fit.table.variables) == fit.rank:
            warn(
                "predict() took these unnamed columns as coordinates in the plot, but they could "
                f"also be rows of data. {_advice_on_rows(fit)}"
            )
        elif len(columns) == len(fit.table.variables):
            raise _rows_error(fit)
    elif not columns >= set(names):
        if fit.table.variables and columns >= set(fit.table.variables):
            raise _rows_error(fit)
        if columns >= set("xyz"[: fit.rank]):
            names = list("xyz"[: fit.rank])
    rows = read_numbers(names, frame, "points")
    return read(fit, added, rows.values, rows.index)


def _rows_error(fit: Ordination) -> BiplotError:
    return BiplotError(
        f"predict() takes coordinates in the plot, not rows of data. {_advice_on_rows(fit)}"
    )


def _advice_on_rows(fit: Ordination) -> str:
    # A map that places no rows can only be read at the rows that it has.
    calls = ["predict()" if isinstance(fit.placing, str) else "predict(transform(rows))"]
    if fit.family.words.prediction_call:
        calls.insert(0, fit.family.words.prediction_call)
    elif fit.table.classes is not None and not isinstance(fit.placing, str):
        calls.insert(0, "predict_class(rows) for the classes")
    return (
        f"Use {', or '.join(calls)} for the fitted values of the variables. To give coordinates, "
        f"name the columns {listed(fit.dimensions)}."
    )


class Predictions(Chain):
    """Predictions. With no ordination yet, they use ``cva`` given classes, else ``pca``."""

    @chain_method
    def transform(self, new_data: Data) -> pd.DataFrame:
        """Compute the coordinates (scores) of new samples in the fitted biplot.

        Parameters
        ----------
        new_data : table
            The new samples, as in ``interpolate``. Their columns are matched to the variables
            by name.

        Returns
        -------
        pandas.DataFrame
            The coordinates, with a row for each new sample and a column for each plotted
            dimension.

        See Also
        --------
        interpolate, predict

        Examples
        --------
        >>> import numpy as np
        >>> bp = Biplot(datasets.rock(), scaled=True).pca()
        >>> bool(np.allclose(bp.transform(datasets.rock()), bp.scores_))
        True
        """
        fit = self._state.analysed().fit
        rows, scores = fit.place(new_data)
        return pd.DataFrame(scores, rows.index, list(fit.dimensions))

    @chain_method
    def predict(self, points: Data | None = None, *, dims: int | None = None) -> pd.DataFrame:
        """Predict the value of every variable from positions in the plot.

        These are the values that you would read from the axes. For the samples, they are the
        data as the plotted dimensions reconstruct them.

        Parameters
        ----------
        points : table, optional
            The coordinates of the positions. The columns can have the names of the columns of
            ``scores_``, the names ``x``, ``y`` and ``z``, or no names. Unnamed columns give a
            warning if there are as many variables as dimensions. The default is the coordinates
            of the samples.
        dims : int, optional
            Predict the fitted variables from this many leading dimensions, which may be more than
            are plotted. Any ``points`` are then coordinates as ``components`` gives them.

        Returns
        -------
        pandas.DataFrame
            The predicted values, with a row for each position. Numeric variables are in their
            original units, and categorical variables are given as levels. After ``ca`` or
            ``cca``, the values are the fitted counts, but only without ``points``. After ``ammi``,
            they include the main effects, unless you give ``points``. Numeric constraints,
            covariates and new variables that have an axis come after the fitted variables.

        See Also
        --------
        prediction, transform, predict_class

        Examples
        --------
        >>> bp = Biplot(datasets.iris()).cva("Species")
        >>> bp.predict(bp.mean_scores_)["Petal.Length"].round(3).tolist()
        [1.462, 4.26, 5.552]
        """
        dims = None if dims is None else arguments.integer("dims", dims)
        return read_variables(self._state, points, dims)

    @chain_method
    def predict_class(self, new_data: Data) -> pd.Series:
        """Predict the class of each new sample.

        The rule is that of ``classify``, or its default rule if you have not called it. After
        ``cva``, the most probable class is chosen, as in linear discriminant analysis (LDA).
        After most other methods, the class with the nearest mean is chosen. Both rules use
        every dimension of the fit, whereas a ``model`` uses only the plotted dimensions. If the
        chain has no ordination yet, ``cva`` is used. After ``plsda``, the class with the largest
        fitted indicator is chosen, with the components of the model.

        Parameters
        ----------
        new_data : as in transform

        Returns
        -------
        pandas.Series
            The predicted class of each new sample.

        See Also
        --------
        predict_proba, classify

        Examples
        --------
        >>> iris = datasets.iris()
        >>> Biplot(iris).cva("Species").predict_class(iris[::50]).tolist()
        ['setosa', 'versicolor', 'virginica']
        """
        return self._layer(ClassRegions).predicted_classes(self._state.analysed(), new_data)

    @chain_method
    def predict_proba(self, new_data: Data) -> pd.DataFrame:
        """Compute the posterior probability of each class for new samples.

        This works after ``cva``, or with a ``model`` in ``classify``. It uses the priors or the
        model that you gave to ``classify``. If you have not called ``classify``, all classes
        have the same prior probability.

        Parameters
        ----------
        new_data : as in transform

        Returns
        -------
        pandas.DataFrame
            The probabilities, with a row for each new sample and a column for each class.

        See Also
        --------
        predict_class : Get the most probable class.
        classify : Set the priors or the model.

        Examples
        --------
        >>> iris = datasets.iris()
        >>> Biplot(iris).cva("Species").predict_proba(iris[70:71]).round(2).to_numpy()
        array([[0.  , 0.25, 0.75]])
        """
        return self._layer(ClassRegions).probabilities(self._state.analysed(), new_data)

    @chain_method
    def components(self, k: int) -> pd.DataFrame:
        """Return the scores of the samples on the first ``k`` dimensions, plotted or not.

        Use this for dimension reduction, when a later analysis needs more dimensions than the
        plot has. The scores are on the same scale as ``scores_``, before any ``rotate`` or
        ``reflect``.

        Parameters
        ----------
        k : int
            The number of dimensions.

        Returns
        -------
        pandas.DataFrame
            The scores, with a row for each sample and a column for each dimension.

        Examples
        --------
        >>> Biplot(datasets.state_x77(), scaled=True).pca().components(4).shape
        (50, 4)
        """
        return components(self._state.analysed().unrotated_fit, arguments.integer("k", k))
