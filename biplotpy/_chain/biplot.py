"""The ``Biplot`` class, which reads the data and joins the methods of all the mixins."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
import pandas as pd

from .._errors import BiplotError, MissingResultError, counted, recording_warnings, warning_once
from .._families.numeric.models import check_estimator
from .._families.numeric.regress import regress
from .._input import arguments, format_labels
from .._input.pipelines import steps_of
from .._input.source import read_source
from .._input.transformations import ByColumn, ByRow
from .._report import sections
from .._types import Data, Dims, Model, PerRow, Scaling
from . import aliases
from .calls import call_text
from .counterparts import attribute_advice
from .docstrings import with_complete_docstrings
from .from_r.names import DISTANCES, METHODS, RESULTS, result_message
from .from_r.ordinations import with_scaling_of
from .mixins.axis_styles import AxisStyles
from .mixins.categorical import CategoricalOrdinations
from .mixins.constrained import ConstrainedOrdinations
from .mixins.ordinations import NumericOrdinations
from .mixins.outlines import Outlines
from .mixins.output import Output
from .mixins.pls import PartialLeastSquares
from .mixins.point_styles import PointStyles
from .mixins.predictions import Predictions
from .mixins.readings import Readings
from .mixins.regions import Regions
from .mixins.results import Results
from .mixins.statistics import Statistics
from .mixins.trials import VarietyTrials
from .mixins.view import Views
from .state import B, State


@with_complete_docstrings
class Biplot(
    NumericOrdinations,
    CategoricalOrdinations,
    ConstrainedOrdinations,
    PartialLeastSquares,
    VarietyTrials,
    PointStyles,
    AxisStyles,
    Outlines,
    Regions,
    Readings,
    Statistics,
    Predictions,
    Views,
    Output,
    Results,
):
    """A biplot, which shows the samples and the variables of a table in one plot.

    Start with the data, and then chain methods to it: first an ordination such as ``pca`` or
    ``cva``, then any layers and styles, and last ``plot`` or ``summary``. Every chained method
    returns a new ``Biplot``. It changes neither the previous biplot nor the data.

    Parameters
    ----------
    data : pandas, Polars or Arrow data frame, 2-D array, SciPy sparse matrix, or AnnData
        The table to analyse. Each row is a sample and each column is a variable. With an
        AnnData, you can name a column of ``obs`` wherever a value for each row is needed. A
        scikit-bio ``DistanceMatrix`` can be used with ``pco("precomputed")``. To start from a
        fitted scikit-learn PCA, write ``Biplot.from_estimator(model, data)``.
    classes : column name or array-like, optional
        The known class of each sample. Methods such as ``cva`` use the classes in the analysis.
        A column that you name here is no longer used as a variable. By default there are no
        classes.
    groups : column name or array-like, optional
        The group of each sample. Groups only colour the samples, and do not change the
        analysis. By default the samples are coloured by their classes.
    center : bool, default=True
        Whether to subtract the mean of each variable. With ``False``, ``pca`` finds its
        components around zero instead of around the mean. The other methods cannot do that, and
        give a warning or an error.
    scaled : bool or "pareto", default=False
        Whether to divide each numeric variable by its standard deviation (to standardise it).
        Use ``True`` when the variables have different units. ``"pareto"`` divides by the square
        root of the standard deviation, so that large variables count for more, but do not
        dominate. The axes show the original units in every case.
    title : str, optional
        The title of the figure and of the report. By default there is none.
    transformation : str or dict, optional
        A transformation to apply before centring and scaling. By default there is none. Give
        ``"log"``, ``"log1p"`` or ``"sqrt"``, or a dict that maps column names to one of those.
        The axes still show the original units. For compositional data (parts of a whole), give
        ``"relative"`` or ``"hellinger"``, whose axes show shares of the row total, or ``"clr"``
        (centred log-ratio), whose axes show ratios to the geometric mean of the row.
    missing : {"drop", "impute"}, default="drop"
        What to do with missing values. ``"drop"`` leaves out the rows that have any.
        ``"impute"`` estimates each missing number from the other values, and treats the missing
        values of a categorical variable as a level of their own. The completed numbers are in
        ``imputed_``.
    pseudocount : float, optional
        A small value, such as 0.5, to add before ``"log"`` or ``"clr"``, which cannot take zeros.

    See Also
    --------
    Biplot.pca : Principal component analysis, for numeric variables.
    Biplot.cva : Canonical variate analysis, to separate known classes.
    Biplot.pco : Principal coordinate analysis, for any distance or for mixed variables.
    Biplot.ca : Correspondence analysis, for a table of counts.
    Biplot.mca : Multiple correspondence analysis, for categorical variables.

    References
    ----------
    Gabriel, K. R. (1971). The biplot graphic display of matrices with application to principal
    component analysis. *Biometrika*, 58(3), 453-467.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> Biplot(datasets.iris()).cva("Species").alpha_bags().classify()
    CVA biplot of 150 samples and 4 variables in 2 dimensions
      Quality: 100.0% of the separation between the classes, as always with 3 classes
      3 classes: setosa, versicolor, virginica
      With: alpha_bags, classify
      Use .plot() to draw it, and .summary() for a report.
    """

    @aliases.chain_start
    def __init__(
        self,
        data: Data,
        classes: PerRow | None = None,
        *,
        groups: PerRow | None = None,
        center: bool = True,
        scaled: Scaling = False,
        title: str | None = None,
        transformation: ByColumn | ByRow | Mapping[Any, str] | None = None,
        missing: Literal["drop", "impute"] = "drop",
        pseudocount: float | None = None,
    ):
        title = None if title is None else arguments.text("title", title)
        imputes = arguments.choice("missing", missing, ("drop", "impute")) == "impute"
        with warning_once(()) as warned:
            with recording_warnings() as data_warnings:
                source = read_source(
                    data, arguments.flag("center", center), arguments.scaling(scaled)
                )
                source = replace(source, imputes=imputes).with_transformation(
                    transformation, pseudocount
                )
            with recording_warnings() as class_warnings:
                source = source.with_classes(classes)
            with recording_warnings() as group_warnings:
                source = source.with_groups(groups)
        warnings = {"data": data_warnings, "classes": class_warnings, "groups": group_warnings}
        state = State(source, title, warnings=warnings, warned=frozenset(warned))
        object.__setattr__(self, "_state", state)

    @classmethod
    def from_estimator(
        cls,
        estimator: Model,
        data: Data,
        classes: PerRow | None = None,
        *,
        groups: PerRow | None = None,
        dims: Dims = 2,
        title: str | None = None,
    ) -> "Biplot":
        """Start from a fitted scikit-learn model, which is neither refitted nor changed.

        The points are those of ``estimator.transform(data)``. Each variable is regressed on them,
        so the axes are in the units of ``data``, even behind a scaler.

        Parameters
        ----------
        estimator : fitted transformer
            ``PCA``, ``IncrementalPCA``, ``TruncatedSVD``, ``LinearDiscriminantAnalysis``,
            ``PLSRegression``, or a ``Pipeline`` that ends in one of them. These give their own
            names and percentages. Any other transformer is drawn as ``regress`` draws it.
        data : table
            What ``estimator.transform`` takes: the training rows, or others.
        classes, groups : column name or array-like, optional
            The class and the group of each sample, as in ``Biplot``.
        dims : int or sequence of int, default=2
            How many dimensions to draw, or their numbers, counted from 1.
        title : str, optional
            The title of the figure and of the report.

        Examples
        --------
        >>> from sklearn.decomposition import PCA
        >>> from biplotpy import Biplot, datasets
        >>> rock = datasets.rock()
        >>> list(Biplot.from_estimator(PCA().fit(rock), rock).scores_)
        ['PC1', 'PC2']
        """
        check_estimator(estimator)
        names = getattr(estimator, "feature_names_in_", ())
        if isinstance(data, np.ndarray) and data.shape[1:] == (len(names),):
            data = pd.DataFrame(data, columns=names)
        start = cls(data, classes, groups=groups, title=title)._state
        # A row with a gap stays, since the model may impute it. Every imputer has an indicator_.
        has_imputer = any(hasattr(step, "indicator_") for step in steps_of(estimator))
        source = replace(start.source, imputes=has_imputer or any(np.isnan(start.source.low)))
        settings = arguments.dimensions(dims), estimator, "regression", True
        state = replace(start, source=source).with_ordination(regress, *settings, refits=False)
        given = {"classes": classes, "groups": groups, "dims": dims, "title": title}
        keywords = {name: value for name, value in given.items() if value is not None}
        calls = (call_text("Biplot.from_estimator", (estimator, data), keywords),)
        return with_scaling_of(
            object.__new__(cls)._with_state(replace(state, calls=calls)), estimator
        )

    def _with_groups(self: B, groups: Any) -> B:
        with recording_warnings() as warnings:
            state = replace(self._state, source=self._state.source.with_groups(groups))
        return self._with_state(state.with_warnings(groups=warnings))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A Biplot never changes. Its methods return a new one.")

    def __add__(self, other: Any) -> NoReturn:
        raise BiplotError(
            "You cannot add to a Biplot with +. Add plotnine layers and themes to its figure "
            "instead: bp.plot() + ..."
        )

    def __repr__(self) -> str:
        state, fit = self._state, self._state.fit
        if fit is None:
            rows, columns = len(state.source.index), len(state.source.names)
            size = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
            lines, classes = [f"Biplot of {size}, with no ordination yet"], state.source.classes
        else:
            lines = [sections.headline(fit), f"Quality: {fit.quality_phrase}"]
            lines.append(fit.family.words.finding)
            classes = fit.table.classes
        if classes is not None:
            count = counted(len(classes.levels), "class")
            lines.append(f"{count}: {format_labels(classes.levels, 6)}")
        if fit is not None:
            lines += [*sections.cautions(fit), *state.analysed().cautions]
        if calls := {call for layer in state.layers for call in layer.calls()}:
            lines.append(f"With: {', '.join(sorted(calls))}")
        lines.append("Use .plot() to draw it, and .summary() for a report.")
        return "\n  ".join(filter(None, lines))

    if not TYPE_CHECKING:  # Otherwise a type checker would accept any attribute name.

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            if name in METHODS:
                return aliases.by_r_name(self, name)
            if name in RESULTS:
                raise MissingResultError(result_message(name))
            if name.lower() in DISTANCES:
                raise MissingResultError(DISTANCES[name.lower()])
            if hasattr(type(self), name):  # The result is missing, and its property says why.
                return getattr(type(self), name).fget(self)
            known = [attribute for attribute in dir(type(self)) if not attribute.startswith("_")]
            raise MissingResultError(f"Biplot has no {name!r}. {attribute_advice(name, known)}")
