"""The ``Biplot`` class, which reads the data and joins the methods of all the mixins."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from .._errors import BiplotError, MissingResultError, counted, noting, suggestion, warning_once
from .._input import arguments
from .._input.frames import written_names
from .._input.source import read_source
from .._input.transformations import ByColumn, ByRow
from .._report import sections
from .._types import Data, PerRow
from . import aliases
from .from_r.names import DISTANCES, METHODS, RESULTS, result_message
from .mixins.axis_styles import AxisStyles
from .mixins.categorical import CategoricalOrdinations
from .mixins.endings import Endings
from .mixins.ordinations import NumericOrdinations
from .mixins.outlines import Outlines
from .mixins.point_styles import PointStyles
from .mixins.predictions import Predictions
from .mixins.readings import Readings
from .mixins.regions import Regions
from .mixins.results import Results
from .mixins.statistics import Statistics
from .mixins.view import Views
from .state import B, State


class Biplot(
    NumericOrdinations,
    CategoricalOrdinations,
    PointStyles,
    AxisStyles,
    Outlines,
    Regions,
    Readings,
    Statistics,
    Predictions,
    Views,
    Endings,
    Results,
):
    """The start of a chain: data, to which an ordination, layers and styles are added.

    Every chained method returns a new ``Biplot``, and changes neither the old one nor
    the data.

    Parameters
    ----------
    data : pandas, Polars or Arrow frame, 2-D array, SciPy sparse matrix, or AnnData
        Rows are samples and columns variables. The columns of an AnnData's ``obs`` can be
        named wherever a value for each row is wanted. scikit-bio's ``DistanceMatrix`` is for
        ``pco("precomputed")``. To start from a fitted scikit-learn PCA,
        write ``Biplot(data).regress(model)``.
    classes : column name or one value a row, optional
        These take part in the analysis. A named column is no longer a variable.
    groups : column name or one value a row, optional
        These only colour the samples; by default the classes do.
    center : bool
        With ``False``, ``pca`` works about zero instead of the mean.
    scaled : bool
        Divide each numeric variable by its standard deviation.
    title : str, optional
    transformation : str or dict, optional
        ``"log"``, ``"log1p"`` or ``"sqrt"``, or a dict of those by column; the axes still
        read the original units. For the parts of a whole, ``"relative"`` and
        ``"hellinger"``, whose axes read shares of the row, or ``"clr"``, whose axes read
        ratios to its geometric mean. It comes before centring and scaling.
    missing : {"drop", "impute"}
        Drop the rows with gaps; or estimate the missing numbers from the others, and
        make a level of the gaps in a categorical column. See ``imputed_``.

    Examples
    --------
    >>> Biplot(datasets.iris()).cva("Species").alpha_bags().classify()
    CVA biplot of 150 samples and 4 variables in 2 dimensions
      Quality: 100.0% of the canonical variation between classes, as always with 3 classes
      3 classes: setosa, versicolor, virginica
      With: alpha_bags, classify
    """

    @aliases.chain_start
    def __init__(
        self,
        data: Data,
        classes: PerRow | None = None,
        *,
        groups: PerRow | None = None,
        center: bool = True,
        scaled: bool = False,
        title: str | None = None,
        transformation: ByColumn | ByRow | Mapping[Any, str] | None = None,
        missing: Literal["drop", "impute"] = "drop",
    ):
        title = None if title is None else arguments.text("title", title)
        imputes = arguments.choice("missing", missing, ("drop", "impute")) == "impute"
        with warning_once(()) as warned:
            with noting() as data_warnings:
                source = read_source(
                    data, arguments.flag("center", center), arguments.flag("scaled", scaled)
                )
                source = replace(source, imputes=imputes).with_transformation(transformation)
            with noting() as class_warnings:
                source = source.with_classes(classes)
            with noting() as group_warnings:
                source = source.with_groups(groups)
        warnings = {"data": data_warnings, "classes": class_warnings, "groups": group_warnings}
        state = State(source, title, warnings=warnings, warned=frozenset(warned))
        object.__setattr__(self, "_state", state)

    def _with_groups(self: B, groups: Any) -> B:
        with noting() as warnings:
            state = replace(self._state, source=self._state.source.with_groups(groups))
        return self._with_state(state.with_warnings(groups=warnings))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A Biplot never changes. Its methods return a new one.")

    def __add__(self, other: Any) -> NoReturn:
        raise BiplotError("Layers and themes are added to the figure: bp.plot() + ...")

    def __repr__(self) -> str:
        state = self._state
        if state.fit is None:
            rows, columns = len(state.source.index), len(state.source.names)
            lines = [
                f"Biplot of {counted(rows, 'row')} and {counted(columns, 'column')}, "
                "with no ordination yet"
            ]
            classes, cautions = state.source.classes, []
        else:
            lines = [
                sections.headline(state.fit),
                f"Quality: {state.fit.quality_text} of {state.fit.quality_of}",
            ]
            classes, cautions = state.fit.table.classes, sections.cautions(state.fit)
            cautions += state.analysed().cautions
        if classes is not None:
            lines.append(
                f"{counted(len(classes.levels), 'class', 'classes')}: "
                f"{written_names(classes.levels, 6)}"
            )
        calls = ", ".join(sorted({call for layer in state.layers for call in layer.calls()}))
        lines += cautions
        if calls:
            lines.append(f"With: {calls}")
        return "\n  ".join(lines)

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
            if name in ("save", "show", "draw"):
                raise MissingResultError(f"That belongs to the figure: bp.plot().{name}().")
            known = [attribute for attribute in dir(type(self)) if not attribute.startswith("_")]
            raise MissingResultError(f"Biplot has no {name!r}. {suggestion(name, known)}")
