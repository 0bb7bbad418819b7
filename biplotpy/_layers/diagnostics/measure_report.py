"""Write the summary's tables and sentences about the measures of fit."""

from collections.abc import Collection, Iterator

import pandas as pd

from ..._errors import counted
from ..._input.frames import label_index
from ..._methods.ordination import Measured, Ordination
from ..layer import Column, Fact, Section, Shared
from ..wording import HALF, worst

_FROM_CENTRE = "the share of its squared distance from the centre that the picture shows"
# Each measure's title in a chart, the table that it joins, its heading there, and its meaning.
_MEASURES: dict[str, tuple[str, Shared, str, str]] = {
    "adequacy": (
        "Adequacy of variables",
        "variables",
        "Adequacy",
        "the share of its squared weights that lies in the plotted dimensions",
    ),
    "axis_predictivity": (
        "Axis predictivity",
        "variables",
        "Axis predictivity",
        "the share of its variation that its axis reads",
    ),
    "class_predictivity": (
        "Class predictivity",
        "classes",
        "Class predictivity",
        "the share of its mean's squared distance from the centre that is shown",
    ),
    "row_predictivity": ("Row predictivity", "samples", "Row predictivity", _FROM_CENTRE),
    "column_predictivity": (
        "Column predictivity",
        "variables",
        "Column predictivity",
        _FROM_CENTRE,
    ),
    "discrimination": (
        "Discrimination measures",
        "variables",
        "Discrimination",
        "how far it sets the levels apart",
    ),
    "within_class_axis_predictivity": (
        "Within-class axis predictivity",
        "variables",
        "Within-class predictivity",
        "the share of its variation within the classes that its axis reads",
    ),
    "sample_predictivity": ("Sample predictivity", "samples", "Sample predictivity", _FROM_CENTRE),
    "within_class_sample_predictivity": (
        "Within-class sample predictivity",
        "samples",
        "Within-class predictivity",
        "the share of its deviation from its class mean that the axes read",
    ),
}
MEASURE_TITLES = {key: title for key, (title, *_) in _MEASURES.items()}


def _reads_means(fit: Ordination) -> bool:
    return fit.shows_means and not fit.axes.curves


def _measures_readings(fit: Ordination) -> bool:
    """Whether a sample's predictivity judges its readings, and not its place on the map."""
    return fit.eigen is None and fit.iterations is None


def _meaning(fit: Ordination, key: str) -> str:
    if key == "axis_predictivity" and _reads_means(fit):
        return "the share of its variation between the class means that its axis reads"
    if key == "sample_predictivity" and _measures_readings(fit):
        return "the share of its deviations from the means that the axes read"
    return _MEASURES[key][3]


def tables(fit: Ordination, measures: Measured) -> Iterator[Section]:
    for key, (title, joins, heading, _) in _MEASURES.items():
        if (measure := measures.get(key)) is None:
            continue
        table = measure if measure.ndim == 2 else measure.to_frame(key)
        headings = {name: f"{heading} on {name}" for name in table} | {key: heading}
        columns = {name: Column(headings[name], _meaning(fit, key), "share") for name in table}
        yield Section(key, title, table, columns, joins, place="measures")


def overall(fit: Ordination, measures: Measured, hidden: Collection[str]) -> Iterator[Fact]:
    if "quality_original" in measures and "quality_original" not in hidden:
        share = f"{measures['quality_original']:.1%} of the variation between the class means"
        if fit.always_whole_with:
            share += f", as always with {fit.always_whole_with}"
        yield Fact("other measures", f"Quality of fit in the original variables: {share}.")
    if "reconstruction_error" in measures and "reconstruction_error" not in hidden:
        why = ", which is all that the quality leaves out"
        if fit.shows_means:
            why = (
                " is lost in reading them from the axes. Quality judges only the class means; "
                "this also counts the spread within the classes"
            )
        share = f"{measures['reconstruction_error']:.1%} of their variation"
        yield Fact("other measures", f"Reconstruction error of the samples: {share}{why}.")


def poorly_shown(fit: Ordination, measures: Measured, hidden: Collection[str]) -> Iterator[Fact]:
    """Name what has predictivity below a half. That of the axes is known without computing."""

    def poor(key: str) -> pd.Series | None:
        shares = measures.get(key)
        if key == "axis_predictivity" and fit.axes.names and fit.columns is None:
            shares = pd.Series(fit.axes.predictivity, label_index(fit.axes.names))
        if shares is None or key in hidden or not (is_poor := shares.to_numpy() < HALF).any():
            return None
        return shares[is_poor]

    between = "between class means " if _reads_means(fit) else ""
    under_half = "The axes read under half of the variation"
    for key, text in (
        ("axis_predictivity", f"{under_half} {between}in"),
        ("within_class_axis_predictivity", f"{under_half} within classes in"),
        ("class_predictivity", "Class means that lie more off the picture than in it:"),
        ("column_predictivity", "Columns that lie more off the picture than in it:"),
        ("row_predictivity", "Rows that lie more off the picture than in it:"),
    ):
        if (poor_shares := poor(key)) is not None:
            unit = "" if "axis" in key else " shown"
            yield Fact("poor variables", f"{text} {worst(poor_shares, unit)}.")
    everyone = counted(len(fit.table), "cell" if fit.interactions else "sample")
    lost = "more lies off the picture than in it, so nearness may mislead"
    if _measures_readings(fit):
        lost = "the axes read under half of the deviations from the variables' means"
    within = "under half of the deviation from the class mean is shown"
    for key, what in (("sample_predictivity", lost), ("within_class_sample_predictivity", within)):
        if (poor_shares := poor(key)) is not None:
            yield Fact("poor samples", f"For {len(poor_shares):,} of the {everyone}, {what}.")
