"""What a family of methods says for itself. Every default is that of PCA."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from .._input import Source, Table

L = TypeVar("L")
_ABSENCES = 0.2  # A table of species has at least this share of zeros.


@dataclass(frozen=True)
class Words:
    """The nouns of a family, and its own sentences. An empty sentence leaves the usual one."""

    row: str = "sample"
    column: str = "variable"
    axis: str = "variable"  # The legend calls a column this, if it is drawn as an axis.
    point: str = "column"  # It calls it this, if it is drawn at a weighted average of the rows.

    # The measure that judges the fit, with its value as a caption gives it, if that is no share.
    quality_measure: str = "quality"
    quality_text: str = ""
    quality_note: tuple[str, str] | None = None  # The caption adds this, in full or in brief.
    quality: str = ""  # This is the report's sentence on it.
    finding: str = ""  # This follows the quality when the biplot is printed.
    scaling: str = ""  # If the report says this, the family's own layer says it in the caption.
    poor_rows: str = ""  # This is what a row with a low predictivity is said to be.
    class_test: str = ""  # This follows the result of any test of the classes.
    prediction_call: str = ""  # This is the call, with its purpose, that predicts from new rows.
    measures: Mapping[str, str] = field(default_factory=dict)  # These define the fit measures.

    def for_abundances(self, source: Source, table: Table, **nouns: Any) -> "Words":
        """Speak of species if the numbers look like abundances, and the columns have no title."""
        given = table.values if table.preparation is None else table.preparation.given
        if source.columns_name or table.factors or not given.size or (given < 0).any():
            return self
        nouns |= dict.fromkeys(("column", "axis", "point"), "species")
        return replace(self, **nouns) if (given == 0).mean() >= _ABSENCES else self


@dataclass(frozen=True, eq=False)
class Family:
    """How the biplots of some methods differ from a PCA, beyond what their fits can do."""

    words: Words = Words()
    # The family's own layers hold its own results, and draw and report them in every biplot.
    layers: tuple[Any, ...] = ()
    # Each of these classes of layer takes the place of the shared class that it extends.
    substitutes: tuple[Any, ...] = ()
    # The calls that are not valid after the family, each with its error. That may name {method}.
    refusals: Mapping[str, str] = field(default_factory=dict)

    findings: tuple[str, ...] = ()  # The report opens with the facts of these kinds.
    # The report's own headings, each with the kinds of fact under it, and its own tables in order.
    topics: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    tables: tuple[str, ...] = ()
    hidden_tables: tuple[str, ...] = ()
    default_chart: str = "measures"

    def layer(self, kind: type[L]) -> L | None:
        return next((layer for layer in self.layers if isinstance(layer, kind)), None)
