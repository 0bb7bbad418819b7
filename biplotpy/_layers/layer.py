"""The base class of the layers, and the facts and tables that they give to the summary."""

import typing
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

import pandas as pd

from .._arrays import Array
from .._canvas import Canvas
from .._input import Factor, Source
from .._input.second_tables import SecondTable
from .._methods.external_variables import ExternalVariables
from .._methods.ordination import Ordination
from .order import LAYER_ORDER

if TYPE_CHECKING:
    from .analysis import Analysis
    from .context import Context, DrawingPlan

Result = TypeVar("Result")
Shared = Literal["variables", "classes", "groups", "samples"]


@dataclass(frozen=True)
class Fact:
    """A sentence of the summary. Its kind, one of those in ``FACT_ORDER``, gives its place."""

    kind: str
    text: str
    hint: str = ""  # This advice about Python calls follows the text, except in a saved report.


@dataclass(frozen=True)
class Column:
    """The heading, definition and number format of a column in the summary."""

    heading: str
    meaning: str = ""
    # A share is written as a whole percentage, and a percent with one decimal.
    form: Literal["number", "share", "percent", "correlation", "p"] = "number"


@dataclass(frozen=True, eq=False)
class Section:
    """A table of the summary, or columns of a shared one."""

    key: str  # This is its key in ``Summary.tables``.
    title: str
    table: pd.DataFrame
    columns: Mapping[Any, Column] = field(default_factory=dict)
    # This names the shared table that it joins. The groups are those that colour the samples.
    joins: Shared | None = None
    meaning: str = ""  # This explains a table that stands alone.
    # This is displayed in place of the table. An empty frame displays nothing.
    shown: pd.DataFrame | None = None
    place: str = ""  # This is its name in ``TABLE_ORDER``, if that is not its key.
    most_rows: int | None = None  # It is cut to this many rows, unless every row is asked for.
    # If a shared table is cut, the rows with the highest of these values stay. The text says so.
    ranking: tuple[Array, str] | None = None

    @property
    def visible(self) -> pd.DataFrame:
        return self.table if self.shown is None else self.shown


class Chart(NamedTuple):
    description: str  # This is the alternative text of its picture in the report.
    draw: Callable[[], Any]


@typing.dataclass_transform(eq_default=False, kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, eq=False, kw_only=True)
class Layer(Generic[Result]):
    """The checked arguments of a call, with what it computes, draws and reports.

    Each method does nothing unless a subclass overrides it. A chain holds one layer of each class.
    A layer gets another's result from the analysis, which computes it on demand, so the order of
    the calls does not matter.
    """

    # This is the chain method that adds the layer, and its name in ``LAYER_ORDER``.
    call: ClassVar[str] = ""
    # A family's own layer has no name there. It comes at this place after the shared one named.
    follows: ClassVar[tuple[str, int] | None] = None
    makes_groups: ClassVar[bool] = False  # This is True for a layer that overrides ``groups``.
    draws_groups: ClassVar[bool] = False  # What it draws would change if there were groups.
    is_requested: bool = True  # This is False for a default layer that no call has configured.

    def __init_subclass__(cls) -> None:
        """Make every layer a frozen dataclass, since chains share layers and cache by identity."""
        super().__init_subclass__()
        dataclass(frozen=True, eq=False, kw_only=True)(cls)

    @classmethod
    def in_place_of(cls, layer: "Layer[Any]") -> Self:
        """Make a layer of this class, with the arguments of one of the class that it extends."""
        return cls(**{each.name: getattr(layer, each.name) for each in fields(layer)})

    def calls(self) -> list[str]:
        """The names of the chain methods that have configured this layer."""
        return [self.call] if self.is_requested and self.call else []

    def claimed_columns(self) -> dict[Hashable, str]:
        """The columns of the data that stop being variables, each with its use in this layer."""
        return {}

    def has_values_by_row(self, source: Source) -> bool:
        """Whether the layer refers to the rows of this source, so that they must not change."""
        return False

    def second_table(self) -> SecondTable | None:
        """Any variables of the layer's own that get an axis, and so can be named in ``rotate``."""
        return None

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        """Check the names that are known while there is no ordination yet."""

    def after_fit(self, earlier: "Analysis | None", fit: Ordination) -> "Layer[Result]":
        """The layer to use when the chain fits a new ordination, which has its own classes."""
        return self

    def groups(self, analysis: "Analysis") -> Factor | None:
        """Groups that replace the user's. Only ``analysis.unrotated_fit`` exists at this point."""
        return None

    def plotted_fit(self, analysis: "Analysis") -> Ordination:
        """The fit as it is plotted, for example after a rotation."""
        return analysis.fit

    def compute(self, analysis: "Analysis") -> Result | None:
        """The result. Work done through ``analysis.cached`` is reused by later calls."""
        return None

    def external_variables(self, analysis: "Analysis") -> ExternalVariables | None:
        """Axes and levels of a second table, to be drawn with those of any new variables."""
        return None

    def check(self, context: "Context", final: bool) -> None:
        """Check the style. Until ``final``, it may wait for groups or for new data."""

    def check_complete(self, analysis: "Analysis") -> None:
        """Refuse a request that still waits for a call which never came."""

    def cautions(self, analysis: "Analysis") -> list[str]:
        """Reasons to distrust the results. Each becomes a warning and a line of the summary."""
        return []

    def undrawn_measures(self, analysis: "Analysis") -> list[str]:
        """The measures of something that this layer hides, which then need no caution."""
        return []

    def extent(self, analysis: "Analysis") -> list[Array]:
        """The points that the panel must hold."""
        return []

    def widen_bounds(self, bounds: Array, context: "Context", expand: float) -> Array:
        """The panel's bounds, with room for what depends on them."""
        return bounds

    def plan(self, plan: "DrawingPlan", context: "Context") -> None:
        """Tell the other layers what they need to know before they draw."""

    def draw(self, canvas: Canvas, context: "Context") -> None:
        """Add marks, shapes, labels, entries of the legend and notes of the caption."""

    def report(self, analysis: "Analysis", hidden: Collection[str]) -> Iterable[Fact | Section]:
        return ()

    def methods(self, analysis: "Analysis") -> str:
        """Sentences for a manuscript on what was done, without results.

        A source is cited by its key in ``_report/references.txt``.
        """
        return ""

    def dimension_remarks(self, analysis: "Analysis") -> list[str]:
        """A sentence to add to the report's description of each plotted dimension."""
        return [""] * analysis.fit.rank

    def charts(self, analysis: "Analysis") -> dict[str, Chart]:
        """A family's own charts, by their names in ``Summary.plot``."""
        return {}

    def predictions(self, analysis: "Analysis", read: pd.DataFrame, of_rows: bool) -> pd.DataFrame:
        """What ``predict`` returns, given what the axes read at the fitted rows or at points."""
        return read


L = TypeVar("L", bound=Layer[Any])


def _place_in_order(layer: Layer[Any]) -> tuple[int, int]:
    name, steps = layer.follows or (layer.call, 0)
    return LAYER_ORDER.index(name), steps


class Layers:
    """The layers of a chain, in drawing order. A later layer replaces one of the same class."""

    def __init__(self, layers: Iterable[Layer[Any]]):
        by_class = {type(layer): layer for layer in layers}
        self._layers = sorted(by_class.values(), key=_place_in_order)

    def __iter__(self) -> Iterator[Layer[Any]]:
        return iter(self._layers)

    def each(self, kind: type[L]) -> list[L]:
        return [layer for layer in self._layers if isinstance(layer, kind)]

    def get(self, kind: type[L]) -> L | None:
        return next(iter(self.each(kind)), None)

    def __getitem__(self, kind: type[L]) -> L:
        """A layer that every chain has."""
        return self.each(kind)[0]
