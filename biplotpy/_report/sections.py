"""What a summary says: a few facts, then its tables. Each layer adds its own."""

from collections.abc import Collection, Iterator

import pandas as pd

from .._errors import counted
from .._input.frames import display_name, written_names
from .._layers.analysis import Analysis
from .._layers.axes import result_bounds
from .._layers.layer import Fact, Section
from .._layers.shared import categories
from .._methods import interactions
from .._methods.ordination import Ordination
from .._methods.swamping import swamping


def headline(fit: Ordination) -> str:
    rows = "row" if fit.columns else "cell" if fit.interactions else "sample"
    columns = "column" if fit.columns else "variable"
    return (
        f"{fit.method} biplot of {counted(len(fit.table), rows)} and "
        f"{counted(len(fit.table.variables), columns)} in {counted(fit.rank, 'dimension')}"
    )


def cautions(fit: Ordination) -> list[str]:
    """What the fit left out, and why its numbers may mislead."""
    table, found = fit.table, list(fit.cautions)
    if table.left_out:
        reasons = [f"{display_name(name)} ({why})" for name, why in table.left_out.items()]
        found.append(f"Left out: {written_names(reasons, 30)}")
    if (swamped := swamping(fit)) is not None:
        name, share = swamped
        found.append(f"{display_name(name)} has {share:.1%} of the variance: consider scaled=True")
    if len(table.dropped_rows):
        rows = counted(len(table.dropped_rows), "row")
        found.append(f"Dropped {rows}: {written_names(table.dropped_rows)}")
    return found


def _opening(analysis: Analysis) -> list[str]:
    fit, table = analysis.fit, analysis.fit.table
    found = []
    if table.factors and table.numeric:
        found.append(
            f"Categorical variables: {written_names([factor.name for factor in table.factors])}"
        )
    if table.scaled and table.numeric:
        found.append("Numeric variables are scaled to unit variance.")
    for factor, nouns in (
        (table.classes, ("class", "classes")),
        (table.groups, ("group", "groups")),
    ):
        if factor is not None:
            found.append(f"{counted(len(factor.levels), *nouns)}: {written_names(factor.levels)}")
    if fit.repeats is not None and fit.repeats.max() > 1:
        found.append(f"By their weights, the rows count as {fit.repeats.sum():,} observations.")
    found += [*cautions(fit), *analysis.cautions, *fit.notes]
    return found


def _levels_table(analysis: Analysis) -> pd.DataFrame:
    fit = analysis.fit
    counts = categories.misplaced(fit)
    table = counts.rename(columns={"before": "misplaced_before", "after": "misplaced"})
    table.insert(0, "read_rightly", categories.read_rightly(fit))
    if fit.rank < 3:
        bounds = result_bounds(analysis)
        lost = [written_names(categories.without_region(levels, bounds)) for levels in fit.levels]
        if any(lost):
            table["no_region"] = lost
    return table


def _of_the_fit(analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
    fit = analysis.fit
    yield from (Fact(0, text) for text in _opening(analysis))
    if fit.interactions is not None and "interactions" not in hidden:
        yield from (Fact(30, text) for text in interactions.remarks(fit.interactions))
        yield Section(20, "interactions", "Interactions", fit.interactions.table)
    if "quality" not in hidden:
        yield Fact(40, f"Quality of fit: {fit.quality_text} of {fit.quality_of}")
    if fit.iterations is not None:
        loss = fit.iterations.loss
        steps = counted(len(loss) - 1, "iteration")
        yield Fact(60, f"Loss: from {loss[0]:.4g} to {loss[-1]:.4g} in {steps}")
    if fit.levels:
        yield Section(30, "levels", "Levels read from the picture", _levels_table(analysis))


def contents(analysis: Analysis, hidden: Collection[str]) -> tuple[list[str], list[Section]]:
    """The facts and the tables, each in the order of their ranks."""
    found = list(_of_the_fit(analysis, hidden))
    for layer in analysis.layers:
        found += layer.report(analysis, hidden)
    found.sort(key=lambda own: own.rank)
    facts = [own.text for own in found if isinstance(own, Fact)]
    return facts, [own for own in found if isinstance(own, Section) and own.key not in hidden]
