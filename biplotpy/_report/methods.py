"""Writes the methods paragraph of a manuscript, and finds the works that it cites."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from .._errors import counted, plural
from .._input import display_name, format_labels
from .._layers import Analysis
from .._layers.diagnostics.preparation import preparation_methods
from .._layers.variables.placement import by_case
from .._layers.wording import in_words
from .._methods.ordination import Ordination

SCALINGS = {
    False: "not scaled",
    True: "scaled to unit variance",
    "pareto": "divided by the square roots of their standard deviations (Pareto scaling)",
}


@cache
def bibliography() -> dict[str, str]:
    """The full references, by the text with which a sentence cites them."""
    lines = files(__package__).joinpath("references.txt").read_text("utf-8").splitlines()
    return dict(line.split(" | ") for line in lines)


def references(paragraph: str) -> list[str]:
    cited = [key for key in bibliography() if f"({key}" in paragraph or f"; {key}" in paragraph]
    return [bibliography()[key] for key in cited]


def paragraph(analysis: Analysis, version: str) -> str:
    fit = analysis.fit
    sentences = [*_data(fit), *preparation_methods(fit.table), _scaling(fit), fit.description]
    sentences.append(f"The biplot shows {in_words(fit.dimensions)}.")
    if fit.axes.curves:
        sentences.append("Its axes are curves, which were fitted as splines.")
    sentences += [layer.methods(analysis) for layer in analysis.layers]
    sentences.append(f"The analysis was run in Python with biplotpy {version}.")
    return " ".join(filter(None, sentences))


def _data(fit: Ordination) -> Iterator[str]:
    table, words = by_case(fit).table, fit.family.words
    size = counted(len(table), words.row if fit.cases is None else "row")
    if table.variables:
        size += f" and {counted(len(table.variables), words.column)}"
    yield f"The analysis used {size}."
    if table.factors and table.numeric:
        yield f"The categorical variables were {format_labels([f.name for f in table.factors])}."
    if classes := table.classes:
        name = display_name(classes.name)
        yield f"The {plural(words.row)} were in {counted(len(classes.levels), 'class')} ({name})."
    if count := len(table.dropped_rows):
        yield f"Incomplete or empty rows were left out ({count:,} of {len(table) + count:,})."
    if reasons := [f"{display_name(name)} ({why})" for name, why in table.left_out.items()]:
        yield f"These columns were left out: {format_labels(reasons, 30)}."
    if table.weights is not None and fit.columns is None:
        yield "The rows were weighted."


def _scaling(fit: Ordination) -> str:
    table = fit.table
    if not table.numeric or not (table.scaled or fit.geometry.depends_on_units):
        return ""
    centring = "" if fit.parts.is_centered else " They were not centred."
    return f"The {plural(fit.family.words.column)} were {SCALINGS[table.scaled]}.{centring}"
