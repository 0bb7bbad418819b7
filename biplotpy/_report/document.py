"""What a report displays. Every file format is written from this one description."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module

import pandas as pd

from .._layers import Column

METHODS_HEADING = "How this report was made"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True)
class Cells:
    """A column as it is displayed."""

    column: Column
    texts: list[str]
    is_text: bool = False  # Text is aligned to the left, and numbers to the right.


@dataclass(frozen=True)
class Grid:
    """A table as it is displayed."""

    title: str
    labels: list[str]
    columns: list[Cells]
    notes: list[str] = field(default_factory=list)
    definitions: list[tuple[str, str]] = field(default_factory=list)

    @property
    def footnotes(self) -> list[str]:
        return [*self.notes, *(f"{term}: {meaning}." for term, meaning in self.definitions)]


@dataclass(frozen=True)
class Document:
    headline: str
    # The sentences under each heading. The opening ones have an empty heading.
    topics: Mapping[str, Sequence[str]]
    grids: Sequence[Grid]
    version: str  # This sentence names the version of the package, and introduces the calls.
    calls: Sequence[str]


def text_frame(labels: Sequence[str], columns: Sequence[Cells]) -> pd.DataFrame:
    """The displayed texts for one of pandas' writers, with the row labels as the first column."""
    rows = zip(labels, *(cells.texts for cells in columns))
    headings = ["", *(cells.column.heading for cells in columns)]
    return pd.DataFrame(list(rows), columns=headings, dtype=object)


def one_line(text: str) -> str:
    """Replace line breaks and other control characters, which would end a cell or a heading."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def require(package: str, extra: str, suffix: str) -> None:
    """Name the extra to install if the package that pandas needs for a format is missing."""
    try:
        import_module(package)
    except ImportError as error:
        raise ImportError(
            f"Saving a report as {suffix} needs the extra `{extra}` of biplotpy. Add it with "
            f"`pip install {package}`."
        ) from error
