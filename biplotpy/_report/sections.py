"""Collects the sentences and tables of a summary, from the fit and from each layer."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from .._errors import counted
from .._input.frames import display_name, written_names
from .._layers.analysis import Analysis
from .._layers.layer import Column, Fact, Section
from .._layers.order import FACT_ORDER, TABLE_ORDER
from .._layers.regions import categories
from .._layers.variables.axes import result_bounds
from .._layers.wording import in_words, lowest, percent
from .._methods.categorical import interactions
from .._methods.dominant_variable import swamping
from .._methods.ordination import Ordination
from . import dimensions

_MOST_POOR = 4
# A rate is "little better" than guessing if it is within ten points of it, and within a quarter.
_LITTLE_GAIN, _LITTLE_RATIO = 0.1, 1.25
_LEVEL_COLUMNS = {
    "read_rightly": Column(
        "Read rightly", "the share of the samples that lie in their own level's region", "share"
    ),
    "misplaced": Column("Misplaced", "the number that lie in another level's region"),
    "misplaced_before": Column("Misplaced at first", "that number before the iterations"),
    "no_region": Column("No region", "the levels that no point of the picture reads"),
}
_INTERACTION_COLUMNS = {
    "inertia": Column("Inertia", "the strength of the association: chi-squared over the count"),
}


def nouns(fit: Ordination) -> tuple[str, str]:
    """The words for a row and for a column of the data in this ordination."""
    if fit.columns:
        return "row", "column"
    return "cell" if fit.interactions else "sample", "variable"


def headline(fit: Ordination) -> str:
    rows, columns = nouns(fit)
    return (
        f"{fit.method} biplot of {counted(len(fit.table), rows)} and "
        f"{counted(len(fit.table.variables), columns)} in {counted(fit.rank, 'dimension')}"
    )


def _left_out(fit: Ordination) -> list[str]:
    table, texts = fit.table, []
    if table.left_out:
        reasons = [f"{display_name(name)} ({why})" for name, why in table.left_out.items()]
        texts.append(f"Left out: {written_names(reasons, 30)}")
    if len(table.dropped_rows):
        rows = counted(len(table.dropped_rows), "row")
        texts.append(f"Dropped {rows}: {written_names(table.dropped_rows)}")
    return texts


def _fit_cautions(fit: Ordination) -> list[str]:
    texts = list(fit.cautions)
    if (dominant := swamping(fit)) is not None:
        name, share = dominant
        texts.append(f"{display_name(name)} has {share:.1%} of the variance: consider scaled=True")
    return texts


def cautions(fit: Ordination) -> list[str]:
    """Why the fit's numbers may mislead, and what it left out."""
    return _fit_cautions(fit) + _left_out(fit)


def _opening(analysis: Analysis) -> list[str]:
    fit, table = analysis.fit, analysis.fit.table
    texts = []
    if table.factors and table.numeric:
        names = written_names([factor.name for factor in table.factors])
        texts.append(f"Categorical variables: {names}")
    if table.scaled and table.numeric:
        texts.append("Numeric variables are scaled to unit variance.")
    elif fit.geometry.hangs_on_units and len(table.numeric) > 1:
        texts.append("Numeric variables are unscaled, so those that vary most count most.")
    for factor, words in (
        (table.classes, ("class", "classes")),
        (table.groups, ("group", "groups")),
    ):
        if factor is not None:
            texts.append(f"{counted(len(factor.levels), *words)}: {written_names(factor.levels)}")
    if fit.repeats is not None and fit.repeats.max() > 1:
        texts.append(f"By their weights, the rows count as {fit.repeats.sum():,} observations.")
    return texts + _left_out(fit)


def _levels_table(analysis: Analysis) -> pd.DataFrame:
    fit = analysis.fit
    counts = categories.misplaced(fit)
    table = counts.rename(columns={"before": "misplaced_before", "after": "misplaced"})
    if fit.table.weights is None:  # The counts avoid predicting every row again.
        table.insert(0, "read_rightly", (len(fit.table) - counts["after"]) / len(fit.table))
    else:
        table.insert(0, "read_rightly", categories.read_rightly(fit))
    if fit.rank < 3:
        bounds = result_bounds(analysis)
        lost = [written_names(categories.without_region(levels, bounds)) for levels in fit.levels]
        if any(lost):
            table["no_region"] = lost
    return table


def _level_report(analysis: Analysis) -> Iterator[Fact | Section]:
    fit, table = analysis.fit, _levels_table(analysis)
    yield Section("levels", "Levels read from the picture", table, _LEVEL_COLUMNS, "variables")
    masses, shares = fit.table.masses, table["read_rightly"]
    accuracy = shares.to_numpy()
    baseline = np.array([np.bincount(factor.codes, masses).max() for factor in fit.table.factors])
    # As for an axis, a variable is poorly predicted if the plot removes under half of the error.
    is_poor = 1 - accuracy > (1 - baseline) / 2 + 1e-9
    is_better = accuracy > baseline + 1e-9
    is_far_better = accuracy > np.minimum(baseline + _LITTLE_GAIN, baseline * _LITTLE_RATIO)
    for chosen, verdict in (
        (~is_better, "no better than guessing the commonest"),
        (is_better & ~is_far_better, "little better than guessing the commonest"),
        (is_far_better, "better than guessing the commonest, but often wrongly"),
    ):
        if not len(poor := np.flatnonzero(is_poor & chosen)):
            continue
        named = [
            f"{display_name(shares.index[row])} ({percent(accuracy[row])} right, against "
            f"{percent(baseline[row])})"
            for row in poor[lowest(accuracy[poor], _MOST_POOR)]
        ]
        text = f"A sample's place tells its level {verdict}, for"
        yield Fact("poor levels", f"{text} {in_words(named, len(poor) - len(named))}.")


def _automatic_quality(fit: Ordination) -> str:
    measures = "The quality is"
    if fit.shows_means and fit.axes.names and np.allclose(fit.axes.predictivity, 1):
        measures = "The quality and the predictivities of the axes and classes are"
    return (
        f"{measures} 100% for any data with {fit.always_whole_with}, even for noise. That does not "
        "show that the classes differ."
    )


def _fit_report(analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
    fit = analysis.fit
    yield from (Fact("overview", text) for text in _opening(analysis))
    if fit.interactions is not None and "interactions" not in hidden:
        yield from (Fact("interactions", text) for text in interactions.remarks(fit.interactions))
        table = fit.interactions.table
        yield Section("interactions", "Interactions", table, _INTERACTION_COLUMNS)
    if "quality" not in hidden:
        yield Fact("quality", f"Quality of fit: {fit.quality_text} of {fit.quality_of}")
        if fit.always_whole_with:
            yield Fact("quality", _automatic_quality(fit))
    yield from dimensions.report(analysis, with_shares="quality" not in hidden)
    yield from (Fact("method notes", note) for note in fit.notes)
    if fit.iterations is not None:
        loss = fit.iterations.loss
        steps = counted(len(loss) - 1, "iteration")
        text = f"Loss, which the fit minimises: from {loss[0]:.3g} to {loss[-1]:.3g} in {steps}"
        yield Fact("iterations", text)
    if fit.levels:
        yield from _level_report(analysis)


def contents(
    analysis: Analysis, hidden: Collection[str], warnings: Sequence[str]
) -> tuple[list[Fact], list[Section]]:
    """The facts and the tables, each in the order in which they are shown."""
    cautions = [*warnings, *_fit_cautions(analysis.fit), *analysis.cautions]
    parts: list[Fact | Section] = [Fact("warnings", text) for text in cautions]
    parts += _fit_report(analysis, hidden)
    for layer in analysis.layers:
        parts += layer.report(analysis, hidden)
    # A sentence that is given twice is said once, under the kind that it first had.
    facts = {part.text: part for part in reversed(parts) if isinstance(part, Fact)}
    kinds = [kind for under_heading in FACT_ORDER.values() for kind in under_heading]
    distinct = dict.fromkeys(facts[part.text] for part in parts if isinstance(part, Fact))
    tables = [part for part in parts if isinstance(part, Section) and part.key not in hidden]
    tables.sort(key=lambda table: TABLE_ORDER.index(table.place or table.key))
    return sorted(distinct, key=lambda fact: kinds.index(fact.kind)), tables


def by_topic(facts: Sequence[Fact]) -> dict[str, list[str]]:
    """The sentences under each heading that has any. The opening lines need no full stop."""
    topics = {}
    for heading, kinds in FACT_ORDER.items():
        if texts := [fact.text for fact in facts if fact.kind in kinds]:
            stop = "." if heading else ""
            topics[heading] = [text if text.endswith((".", "?")) else text + stop for text in texts]
    return topics
