"""Collects the sentences and tables of a summary, from the fit and from each layer."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from .._errors import counted, listed, plural
from .._input import Factor, display_name, format_labels
from .._layers import Analysis, Column, Fact, Section
from .._layers.layer import Shared
from .._layers.order import TABLE_ORDER, fact_order
from .._layers.regions import categories
from .._layers.variables.axes import result_bounds
from .._layers.wording import in_words, lowest, percent
from .._methods.ordination import Ordination
from . import dimensions, fit_tables
from .methods import SCALINGS

_MAX_POOR = 4
# These facts are also given as warnings, so their advice is part of their text.
_WARNING_KINDS = ("warnings", "circular test", "error details")
# A rate is "little better" than guessing if it is within ten points of it, and within a quarter.
_LITTLE_GAIN, _LITTLE_RATIO = 0.1, 1.25
_LEVEL_COLUMNS = {
    "read_rightly": Column(
        "Correctly predicted",
        "the share of the samples that lie in the region of their level",
        "share",
    ),
    "misplaced": Column("Misplaced", "the number of samples in the region of another level"),
    "misplaced_before": Column("Misplaced at first", "the same number before the first iteration"),
    "no_region": Column("No region", "the levels that are not predicted anywhere in the biplot"),
}
_QUANTILES = {
    "minimum": 0,
    "lower_quartile": 0.25,
    "median": 0.5,
    "upper_quartile": 0.75,
    "maximum": 1,
}
# Names are quoted in warnings. They can contain full stops, brackets and equals signs.
_QUOTED_NAME = re.compile(r"""(?<![\w=(])('[^']*'|"[^"]*")(?!\w)""")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z.]|\w+\()")
# This advice is left out if the chain has that call already.
_ADVISED_CALL = re.compile(
    r" (?:Add|Check|Test|Use|To check) [^.]*?(?:pco\(\))?\.?(\w+)\(\)[^.]*\.$"
)
_CODE = re.compile(
    r"\w\(\)|\b[a-z_]+=|\.[a-z_]+[(\[]|\b[a-z_]+\(\"|\bBiplot\(|\bpd\."
    # This is advice that names an argument or a column of results, as in "Raise max_iter".
    r"|(?<=\. )(?:Give|Judge|Leave|Make|Raise|Use) [^.]*[a-z]_[a-z]"
)


def headline(fit: Ordination) -> str:
    words = fit.family.words
    return (
        f"{fit.method} biplot of {counted(len(fit.table), words.row)} and "
        f"{counted(len(fit.table.variables), words.column)} in {counted(fit.rank, 'dimension')}"
    )


def _left_out(fit: Ordination, warnings: Sequence[str] = ()) -> list[str]:
    """List the columns and rows that were left out, unless one of the warnings does so."""
    table, texts = fit.table, []
    left_out = " ".join(text for text in warnings if text.startswith("Left out "))
    if reasons := [
        f"{display_name(name)} ({why})"
        for name, why in table.left_out.items()
        if listed([name]) not in left_out
    ]:
        texts.append(f"These columns were left out: {format_labels(reasons, 30)}.")
    count = len(table.dropped_rows)
    if count and not any(text.startswith(f"Dropped {count:,} of ") for text in warnings):
        texts.append(f"Dropped {counted(count, 'row')}: {format_labels(table.dropped_rows)}.")
    return texts


def _fit_cautions(fit: Ordination) -> list[str]:
    texts = list(fit.cautions)
    if (dominant := fit.dominant_variable()) is not None:
        name, share = dominant
        what = "quality of fit" if fit.is_external_map and fit.eigen is None else "biplot"
        texts.append(
            f"{display_name(name)} has {share:.1%} of the variance, so it dominates the {what}. "
            "To give the variables equal weight, use scaled=True."
        )
    return texts


def cautions(fit: Ordination) -> list[str]:
    """Why the fit's numbers may mislead, and what it left out."""
    return _fit_cautions(fit) + _left_out(fit)


def _opening(fit: Ordination) -> Iterator[str]:
    table = fit.table
    if table.factors and table.numeric:
        names = format_labels([factor.name for factor in table.factors])
        yield f"These variables are categorical: {names}."
    if fit.family.words.scaling:
        yield fit.family.words.scaling
    elif table.scaled and table.numeric:
        yield f"The numeric variables are {SCALINGS[table.scaled]}."
    elif fit.geometry.depends_on_units and len(table.numeric) > 1:
        yield "The numeric variables are not scaled, so those that vary more have more weight."
    for factor, noun in ((table.classes, "class"), (table.groups, "group")):
        if factor is not None:
            count, names = len(factor.levels), format_labels(factor.levels)
            yield f"There {'is' if count == 1 else 'are'} {counted(count, noun)}: {names}."
    if fit.repeats is not None and fit.repeats.max() > 1:
        yield f"With their weights, the rows count as {fit.repeats.sum():,} observations."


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
        regionless = [
            format_labels(categories.without_region(levels, bounds)) for levels in fit.levels
        ]
        if any(regionless):
            table["no_region"] = regionless
    return table


def _level_report(analysis: Analysis) -> Iterator[Fact | Section]:
    fit, table = analysis.fit, _levels_table(analysis)
    yield Section("levels", "Predicted levels", table, _LEVEL_COLUMNS, "variables")
    masses, shares = fit.table.masses, table["read_rightly"]
    accuracy = shares.to_numpy()
    baseline = np.array([np.bincount(factor.codes, masses).max() for factor in fit.table.factors])
    # As for an axis, a variable is poorly predicted if the plot removes under half of the error.
    is_poor = 1 - accuracy > (1 - baseline) / 2 + 1e-9
    is_better = accuracy > baseline + 1e-9
    is_far_better = accuracy > np.minimum(baseline + _LITTLE_GAIN, baseline * _LITTLE_RATIO)
    for chosen, verdict in (
        (~is_better, "no better than"),
        (is_better & ~is_far_better, "only a little better than"),
        (is_far_better, "often wrong, although better than"),
    ):
        if not len(poor := np.flatnonzero(is_poor & chosen)):
            continue
        named = [
            f"{display_name(shares.index[row])} ({percent(accuracy[row])} correct, against "
            f"{percent(baseline[row])})"
            for row in poor[lowest(accuracy[poor], len(poor))]
        ]
        text = f"For these variables, the biplot is {verdict} guessing the most common level"
        yield Fact("poor levels", f"{text}: {in_words(named, _MAX_POOR)}.")


def _quality(fit: Ordination) -> str:
    total = fit_tables.explained_total(fit)
    text = f"Quality of fit: the biplot explains {fit.quality_text} of {total}."
    if total == "the inertia":
        text += " Inertia measures the variation in a table of counts or categories."
    if not fit.trivial_quality_cause:
        return text
    measures = "the quality is"
    if fit.shows_means and fit.axes.names and np.allclose(fit.axes.predictivity, 1):
        measures = "the quality and the predictivities of the axes and classes are"
    return (
        f"{text} With {fit.trivial_quality_cause}, {measures} always 100%, even for noise. "
        "This number is therefore no evidence that the classes differ."
    )


def _fit_report(analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
    fit = analysis.fit
    yield from (Fact("overview", text) for text in _opening(fit))
    if "quality" not in hidden:
        yield Fact("quality", fit.family.words.quality or _quality(fit))
        yield from fit_tables.eigenvalues(fit)
    yield from fit_tables.masses(analysis)
    yield from fit_tables.variance_between_classes(fit)
    yield from dimensions.report(analysis, with_shares="quality" not in hidden)
    yield from (Fact("method notes", note) for note in fit.details)
    if fit.iterations is not None:
        loss = fit.iterations.loss
        steps = counted(len(loss) - 1, "iteration")
        text = f"The fit reduced its loss function from {loss[0]:.3g} to {loss[-1]:.3g} in {steps}."
        yield Fact("iterations", text)
    if fit.levels:
        yield from _level_report(analysis)


def shared_table(analysis: Analysis, section: Section) -> Shared | None:
    """The table that a section joins. Groups that are the classes share the classes' table."""
    groups, classes = analysis.groups, analysis.fit.table.classes
    is_classes = section.joins == "groups" and groups and classes and groups.same_as(classes)
    return "classes" if is_classes else section.joins


def _sizes(analysis: Analysis, tables: Sequence[Section]) -> Iterator[Section]:
    """The first column of the tables of classes and of groups, if those are displayed."""
    fit = analysis.fit
    heading = plural(fit.family.words.row).capitalize() if fit.repeats is None else "Observations"
    shared = {shared_table(analysis, table) for table in tables if not table.visible.empty}
    factors: dict[Shared, Factor | None] = {"classes": fit.table.classes, "groups": analysis.groups}
    for (joins, factor), key in zip(factors.items(), ("class_sizes", "group_sizes")):
        if factor is not None and joins in shared:
            table = pd.DataFrame({"size": fit.sizes(factor)}, factor.levels)
            yield Section(key, heading, table, {"size": Column(heading)}, joins, place="sizes")


def quantiles(values: pd.Series) -> pd.Series:
    """The five numbers by which a measure of many samples is displayed."""
    return values.quantile(list(_QUANTILES.values())).set_axis(list(_QUANTILES))


def contents(
    analysis: Analysis, hidden: Collection[str], warnings: Sequence[str]
) -> tuple[list[Fact], list[Section]]:
    """The facts and the tables, each in the order in which they are shown."""
    cautions = [*warnings, *_fit_cautions(analysis.fit), *analysis.cautions]
    parts: list[Fact | Section] = [Fact("warnings", text) for text in cautions]
    if analysis.fit.cautions or analysis.cautions:
        parts.append(Fact("see cautions", "Read the cautions below before you rely on this."))
    parts += _fit_report(analysis, hidden)
    parts += (Fact("overview", text) for text in _left_out(analysis.fit, warnings))
    for layer in analysis.layers:
        parts += layer.report(analysis, hidden)
    # A sentence that is given twice is said once, under the kind that it first had.
    facts: dict[str, Fact] = {}
    for part in parts:
        if isinstance(part, Fact):
            facts.setdefault(part.text or part.hint, part)
    family = analysis.fit.family
    kinds = [kind for under_heading in fact_order(analysis.fit).values() for kind in under_heading]
    hidden = {*hidden, *family.hidden_tables}
    tables = [part for part in parts if isinstance(part, Section) and part.key not in hidden]
    tables += list(_sizes(analysis, tables))
    tables.sort(key=lambda table: (*family.tables, *TABLE_ORDER).index(table.place or table.key))
    return sorted(facts.values(), key=lambda fact: kinds.index(fact.kind)), tables


def _sentences(fact: Fact, with_hints: bool, made: Collection[str]) -> str:
    if not with_hints:
        return without_hints(fact.text) if fact.kind in _WARNING_KINDS else fact.text
    text = f"{fact.text} {fact.hint}".strip()
    return _ADVISED_CALL.sub(lambda advice: "" if advice[1] in made else advice[0], text)


def by_topic(analysis: Analysis, facts: Sequence[Fact], with_hints: bool) -> dict[str, list[str]]:
    """The sentences under each heading that has any."""
    topics, made = {}, {call for layer in analysis.layers for call in layer.calls()}
    for heading, kinds in fact_order(analysis.fit).items():
        texts = [_sentences(fact, with_hints, made) for fact in facts if fact.kind in kinds]
        if any(texts):
            topics[heading] = list(filter(None, texts))
    return topics


def without_hints(warning: str) -> str:
    """Cut a warning where its advice turns to code. The first sentence, the problem, stays."""
    masked = _QUOTED_NAME.sub(lambda name: "X" * len(name[0]), warning)
    ends = [space.start() for space in _SENTENCE_END.finditer(masked)]
    if not ends or not (code := _CODE.search(masked, ends[0])):
        return warning
    return warning[: max(end for end in ends if end <= code.start())]
