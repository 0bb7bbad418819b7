"""The layer that tells of transformed and imputed values, in the caption and the summary."""

from collections.abc import Collection, Iterator

import numpy as np

from ..._canvas import Canvas
from ..._errors import counted
from ..._input import Table, format_labels, label_index
from .. import Analysis, Context, DrawingPlan, Fact, Layer
from ..inference import imputation

_TRANSFORM_NAMES = {
    "log": "Logarithms",
    "log1p": "Logarithms of 1 + x",
    "sqrt": "Square roots",
    "clr": "Centred log-ratios",
    "hellinger": "Hellinger transformation",
    "relative": "Shares of each row",
}
ROW_TRANSFORM_UNITS = {
    "clr": "ratios to the row's geometric mean",
    "hellinger": "shares of the row",
    "relative": "shares of the row",
}
_SOURCES = {"clr": " (Aitchison 1982)", "hellinger": " (Legendre and Gallagher 2001)"}
_LIMIT_OVERALL = 0.25  # A warning is given if more than this share of all the values is imputed.
_LIMIT_IN_ONE = 0.5  # This is the same limit for a single row or column.


class PreprocessingNotes(Layer[None]):
    """Every chain has this layer, since its arguments are those of ``Biplot`` itself."""

    call = "preparation"

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        preparation = context.analysis.fit.table.preparation
        if preparation is not None and len(preparation.imputed_rows):
            plan.hollow_rows.append(preparation.imputed_rows)

    def draw(self, canvas: Canvas, context: Context) -> None:
        table = context.analysis.fit.table
        if table.preparation is None or not len(table.preparation.imputed_rows):
            return
        samples = counted(len(table.preparation.imputed_rows), "sample")
        cells = counted(int(table.preparation.missing.sum()), "value")
        marks = canvas.frame("marks")
        hollow = " (hollow)" if (marks["hollow"] & (marks["role"] == "sample")).any() else ""
        where = f"in {samples}{hollow}."
        canvas.note(f"{cells} imputed {where}", f"Imputed {where}", kind="caution")

    def cautions(self, analysis: Analysis) -> list[str]:
        table = analysis.fit.table
        if analysis.fit.cases is not None:
            return analysis.cached(imputation.missing_among_ways, table)
        if table.preparation is None or not len(table.preparation.imputed_rows):
            return []
        missing, cautions = table.preparation.missing, []
        if missing.mean() > _LIMIT_OVERALL:
            cautions.append(
                f"{missing.mean():.0%} of the numbers are imputed, so the measures of fit are too "
                "optimistic and the tests are less reliable. Drop the columns or rows with the "
                "most missing values."
            )
        names = label_index(table.preparation.columns)
        if len(columns := names[missing.mean(axis=0) > _LIMIT_IN_ONE]):
            cautions.append(
                f"Over half of the values of {format_labels(columns, 6)} are imputed, so what the "
                "biplot shows for them comes mostly from the other variables. Drop these columns."
            )
        if len(rows := table.index[missing.mean(axis=1) > _LIMIT_IN_ONE]):
            cautions.append(
                f"Over half of the numbers are imputed in {counted(len(rows), 'row')}, whose "
                "positions in the biplot are therefore uncertain, and often too near the centre: "
                f"{format_labels(rows, 6)}."
            )
        return cautions

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact]:
        table = analysis.fit.table
        if (preparation := table.preparation) is None:
            return
        if phrases := _transformations(table, 30):
            units = ROW_TRANSFORM_UNITS.get(preparation.transformation.by_row, "the original units")
            done = ", and ".join(map(_within_sentence, phrases))
            text = (
                f"The analysis uses {done}. The predicted values "
                f"show {units}. The loadings and the measures of fit refer to the transformed data."
            )
            yield Fact("preparation", text)
        if len(preparation.imputed_rows):
            missing, rank = preparation.missing, preparation.model.basis.shape[1]
            means = "the mean composition" if preparation.transformation.by_row else "their means"
            how = f"regularised PCA with {counted(rank, 'component')}" if rank else means
            yield Fact(
                "preparation",
                f"Missing values were imputed: {counted(int(missing.sum()), 'value')} "
                f"({missing.mean():.1%}) in "
                f"{counted(len(preparation.imputed_rows), 'sample')}, by {how}. The measures of "
                "fit treat the imputed values as observed, so they are too optimistic.",
            )
        if levels := missing_level_note(table, 30):
            yield Fact("preparation", levels)


def preparation_methods(table: Table) -> Iterator[str]:
    if (preparation := table.preparation) is None:
        return
    if len(preparation.imputed_rows):
        yield (
            f"Missing values ({preparation.missing.sum():,}) were imputed by regularised iterative "
            "PCA (Josse and Husson 2012), whose rank was chosen by cross-validation."
        )
    yield missing_level_note(table, 30)
    if phrases := _transformations(table, 30):
        source = _SOURCES.get(preparation.transformation.by_row, "")
        done = ", and ".join(map(_within_sentence, phrases))
        yield f"The data were transformed, using {done}{source}."


def transformed(table: Table, most: int) -> str:
    """Describe the transformations, if any, naming at most ``most`` columns for each."""
    return " ".join(f"{phrase}." for phrase in _transformations(table, most))


def _transformations(table: Table, most: int) -> list[str]:
    if table.preparation is None:
        return []
    kinds = table.preparation.transformation.kinds
    pseudocount = table.preparation.transformation.pseudocount
    added = dict.fromkeys(("log", "clr"), f" (after adding {pseudocount:g})" if pseudocount else "")
    if by_row := table.preparation.transformation.by_row:
        over = counted(len(kinds), "column")
        return [f"{_TRANSFORM_NAMES[by_row]}{added.get(by_row, '')}, over {over}"]
    phrases = []
    for kind in filter(None, dict.fromkeys(kinds.values())):
        names = [name for name, applied in kinds.items() if applied == kind]
        which = format_labels(names, most + 1 if len(names) == most + 1 else most)
        if len(names) == len(kinds) > 1:
            which = "all numeric variables" if table.factors else "all values"
        phrases.append(f"{_TRANSFORM_NAMES[kind]} of {which}{added.get(kind, '')}")
    return phrases


def _within_sentence(phrase: str) -> str:
    return f"the {phrase}" if phrase.startswith("Hellinger") else phrase[0].lower() + phrase[1:]


def missing_level_note(table: Table, most: int) -> str:
    """Name the categorical variables, if any, whose missing values have become a level."""
    if table.preparation is None or not table.preparation.imputes:
        return ""
    factors = [factor for factor in table.factors if factor.missing_code >= 0]
    if not factors:
        return ""
    rows = np.any([factor.codes == factor.missing_code for factor in factors], axis=0)
    names = format_labels([factor.name for factor in factors], most)
    return f"Missing values of {names} form a separate level, in {counted(int(rows.sum()), 'row')}."
