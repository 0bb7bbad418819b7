"""The chain methods of partial least squares."""

from typing import Any, Literal

import pandas as pd

from ..._errors import BiplotError, listed
from ..._families.pls import ordinations
from ..._families.pls.model import PLSModel
from ..._families.pls.notes import ModelNotes
from ..._families.pls.validation import Folds
from ..._input import Source, arguments, label_index
from ..._input.designs import column_of
from ..._input.second_tables import read_second_table, without_copies
from ..._types import Data, Dims, PerRow, SecondData
from ..aliases import chain_method, ordination_method
from ..state import B, Chain, required


def _settings(
    source: Source, n_components: Any, folds: Any, seed: Any, correlation: Any
) -> ordinations.Settings:
    if arguments.is_integer(n_components):
        count = arguments.integer("n_components", n_components)
    elif isinstance(n_components, str) and n_components == "auto":
        count = None
    else:
        raise BiplotError(f'n_components must be "auto" or a whole number, not {n_components!r}.')
    correlation = arguments.flag("correlation", correlation)
    return ordinations.Settings(count, Folds.read(source, folds, seed), correlation)


class PartialLeastSquares(Chain):
    """Ordinations whose dimensions are fitted to predict responses or classes."""

    @ordination_method
    def pls(
        self: B,
        response: SecondData,
        *,
        n_components: int | Literal["auto"] = "auto",
        folds: int | PerRow = 10,
        seed: int = 0,
        dims: Dims = 2,
        correlation: bool = False,
    ) -> B:
        """Fit a partial least squares (PLS) regression, which predicts responses from the data.

        PLS suits many correlated variables, such as the wavelengths of spectra, even if they
        outnumber the samples. The one or two best predicted responses get a calibrated axis. The
        model is always cross-validated: the caption gives Q², and ``validation_`` has the
        results for each number of components.

        Parameters
        ----------
        response : table, or column names
            The numeric variables to predict. Give a table with a row for each sample, or names
            of the data's own columns, which then stop being variables. The responses are scaled
            if the variables are, but they are never transformed or imputed. A sample with a
            missing response is dropped.
        n_components : int or "auto", default="auto"
            The number of components in the model, which may be more or fewer than are plotted.
            ``"auto"`` takes the fewest whose cross-validated error is within one standard error
            of the lowest. It tries up to 30.
        folds : int, column name or array-like, default=10
            The number of random folds for cross-validation, or a label for each sample. Samples
            with the same label are left out together. Use this for replicates. For leave-one-out,
            give the number of samples.
        seed : int, default=0
            The random seed for the folds.
        dims : as in pca
        correlation : bool, default=False
            Whether to give the scores of each component unit variance, as in ``pca``. This
            changes only the picture. It helps with spectra, whose first component often has
            nearly all the variance, so that the samples lie along a line.

        See Also
        --------
        predict_response, plsda
        permutation_test : Test the model against shuffled responses.
        rda : Show what a few explanatory variables explain in many responses.

        References
        ----------
        Wold et al. 2001; Oyedele and Lubbe 2015

        Examples
        --------
        >>> bp = Biplot(datasets.mtcars(), scaled=True).pls("mpg")
        >>> bp.n_components_, round(bp.fit_measures().measures_.q2, 2)
        (1, 0.8)
        >>> figure = bp.plot()
        """
        source = self._state.source
        if response is None:
            raise BiplotError('The response is missing. Name a column, as in pls("yield").')
        table = read_second_table(source, response, "response", "Response")
        if names := [factor.name for factor in table.factors]:
            raise BiplotError(
                f"pls() predicts numbers, and the response {listed(names)} is categorical. To "
                "predict classes, use plsda()."
            )
        if isinstance(folds, pd.Series):
            folds = column_of(source, response, folds, "response")
        settings = _settings(source, n_components, folds, seed, correlation)
        dimensions = arguments.dimensions(dims)
        return self._fit(ordinations.pls, dimensions, without_copies(source, table), settings)

    @ordination_method
    def plsda(
        self: B,
        classes: PerRow | None = None,
        *,
        n_components: int | Literal["auto"] = "auto",
        folds: int | PerRow = 10,
        seed: int = 0,
        dims: Dims = 2,
        correlation: bool = False,
    ) -> B:
        """Fit a PLS discriminant analysis (PLS-DA), which separates classes by many variables.

        PLS-DA is a PLS regression of the indicators of the classes, which are 1 for a sample's
        class and 0 for the others. A sample gets the class of its largest fitted indicator.
        With more variables than samples, the plot separates even random classes. The caption
        therefore gives the cross-validated error, and says if the separation is not real.

        Parameters
        ----------
        classes : column name or array-like, optional
            The class of each sample. The default is the classes given to ``Biplot``.
        n_components : int or "auto", default="auto"
            The number of components in the model, as in ``pls``. ``"auto"`` goes by the
            cross-validated error rate.
        folds : int, column name or array-like, default=10
            The number of random folds, which get equal shares of each class, or a label for
            each sample. Samples with the same label are left out together. Use this for
            replicates.
        seed, dims, correlation : as in pls

        See Also
        --------
        classify, predict_class
        permutation_test : Test the model against shuffled classes.
        cva : Separate classes with probabilities, as in linear discriminant analysis.

        References
        ----------
        Barker and Rayens 2003; Westerhuis et al. 2008

        Examples
        --------
        >>> bp = Biplot(datasets.state_x77(), scaled=True).plsda(datasets.state_region())
        >>> list(bp.validation_)
        ['r2_x', 'r2_y', 'q2', 'error']
        >>> figure = bp.classify().plot()
        """
        settings = _settings(self._state.source, n_components, folds, seed, correlation)
        dimensions = arguments.dimensions(dims)
        return self._fit(ordinations.plsda, dimensions, settings, classes=classes)

    @chain_method
    def predict_response(self, new_data: Data) -> pd.DataFrame:
        """Predict the responses of new samples, after ``pls``.

        The prediction uses all the ``n_components_`` components of the model, whereas the axes
        and ``predict`` use the plotted ones. After ``plsda`` you get the fitted indicator of
        each class, which is not a probability.

        Parameters
        ----------
        new_data : as in transform

        Returns
        -------
        pandas.DataFrame
            The predictions, with a row for each new sample and a column for each response.

        See Also
        --------
        predict_class : Predict the class, after ``plsda``.

        Examples
        --------
        >>> cars = datasets.mtcars()
        >>> bp = Biplot(cars[2:], scaled=True).pls("mpg", n_components=2)
        >>> bp.predict_response(cars[:2])["mpg"].round(1).tolist()
        [23.0, 22.6]
        """
        fit = self._state.fit
        if fit is None or (notes := fit.family.layer(ModelNotes)) is None:
            raise BiplotError(
                "predict_response() needs .pls() or .plsda() in the chain. To read the variables "
                "from another biplot, use predict(transform(new_data))."
            )
        rows = fit.new_rows(new_data)
        return pd.DataFrame(notes.model.predict(rows), rows.index, notes.model.names.copy())

    @property
    def validation_(self) -> pd.DataFrame:
        """The fit of ``pls`` or ``plsda``, with a row for each number of components from 1.

        ``r2_x`` and ``r2_y`` are the explained shares of the variance of the variables and of
        the responses. ``q2`` is the cross-validated ``r2_y``. For classes, ``error`` is the
        cross-validated error rate. If these values chose the number of components, report
        ``measures_.q2`` or ``measures_.error`` instead, which allow for that choice.
        """
        return self._model("validation_").by_components.copy()

    @property
    def n_components_(self) -> int:
        """The number of components with which the model of ``pls`` or ``plsda`` predicts."""
        return self._model("n_components_").n_components

    @property
    def coefficients_(self) -> pd.DataFrame:
        """The coefficients of a PLS model, with a column for each response or class.

        They apply to the variables after any transformation, but neither centred nor scaled.
        """
        model = self._model("coefficients_")
        variables = label_index(model.problem.table.numeric)
        return pd.DataFrame(model.coefficients, variables, model.names.copy(), copy=True)

    @property
    def intercept_(self) -> pd.Series:
        """The intercept of each response or class, which goes with ``coefficients_``."""
        model = self._model("intercept_")
        problem = model.problem
        intercepts = problem.responses.mean(axis=0) - problem.table.mean @ model.coefficients
        return pd.Series(intercepts, model.names.copy(), name="intercept")

    def _model(self, result: str) -> PLSModel:
        notes = self._analysis(result).layers.get(ModelNotes)
        return required(notes, result, ".pls() or .plsda()").model
