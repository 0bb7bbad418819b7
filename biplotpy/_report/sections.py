"""What a summary says: a few facts, then its tables."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pandas as pd

from .._errors import counted
from .._input.frames import display_name, label_index
from .._methods import interactions
from .._methods.ordination import Measured, Ordination
from .._overlays import categories, results
from .._overlays.analysis import Analysis
from .._overlays.outlines import ALL, Outline
from .._overlays.permutation import decomposition_table

MEASURE_TITLES = {
    "adequacy": "Adequacy of variables",
    "axis_predictivity": "Axis predictivity",
    "class_predictivity": "Class predictivity",
    "row_predictivity": "Row predictivity",
    "column_predictivity": "Column predictivity",
    "discrimination": "Discrimination measures",
    "within_class_axis_predictivity": "Within-class axis predictivity",
    "sample_predictivity": "Sample predictivity",
    "within_class_sample_predictivity": "Within-class sample predictivity",
}


@dataclass(frozen=True, eq=False)
class Section:
    key: str
    title: str
    table: pd.DataFrame


def names(labels: Collection, most: int = 12) -> str:
    shown = ", ".join(
        display_name(label)
        for label in list(labels[:most] if isinstance(labels, pd.Index) else labels)[:most]
    )
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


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
        found.append(f"Left out: {names(reasons, 30)}")
    if fit.hangs_on_units and len(table.numeric) > 1 and not table.scaled:
        variances = table.deviation**2
        if (share := variances.max() / variances.sum()) > 0.95:
            name = display_name(table.numeric[variances.argmax()])
            found.append(f"{name} has {share:.1%} of the variance: consider scaled=True")
    if len(table.dropped_rows):
        found.append(
            f"Dropped {counted(len(table.dropped_rows), 'row')}: {names(table.dropped_rows)}"
        )
    return found


def _short_bags(bags: list[Outline]) -> Iterator[str]:
    """What the bags hold, where that is more than five points less than their alpha."""
    for alpha in sorted({bag.level for bag in bags}):
        short = [b for b in bags if b.level == alpha and b.share_inside < alpha - 0.05 - 1e-9]
        if short:
            held, share = [_held_by(bag) for bag in short], f"{100 * alpha:.4g}%"
            # An interval is a pair of quantiles, whether or not it is interpolated.
            is_interval = short[0].rings[0].shape[1] == 1
            remedy = "" if is_interval else f" With interpolate=False they hold at least {share}."
            yield f"The {share} bags hold only {names(held)}.{remedy}"


def _held_by(bag: Outline) -> str:
    group = display_name(bag.group)
    if bag.group == ALL:
        group = "the samples"
    elif not isinstance(bag.group, str):
        group = f"group {group}"
    return f"{bag.share_inside:.0%} of {group}"


def facts(analysis: Analysis, hidden: Collection[str]) -> list[str]:
    fit, table, measures = analysis.fit, analysis.fit.table, analysis.measures or {}
    found = []
    if table.factors and table.numeric:
        found.append(f"Categorical variables: {names([factor.name for factor in table.factors])}")
    if table.scaled and table.numeric:
        found.append("Numeric variables are scaled to unit variance.")
    for factor, nouns in (
        (table.classes, ("class", "classes")),
        (table.groups, ("group", "groups")),
    ):
        if factor is not None:
            found.append(f"{counted(len(factor.levels), *nouns)}: {names(factor.levels)}")
    if fit.repeats is not None and fit.repeats.max() > 1:
        found.append(f"By their weights, the rows count as {fit.repeats.sum():,} observations.")
    found += [*cautions(fit), *analysis.cautions, *fit.notes]
    if "bags" not in hidden:
        found += _short_bags(analysis.bags or [])
    if fit.interactions is not None and "interactions" not in hidden:
        found += interactions.remarks(fit.interactions)
    if "quality" not in hidden:
        found.append(f"Quality of fit: {fit.quality:.1%} of {fit.quality_of}")
    if "quality_original" in measures.keys() - hidden:
        found.append(
            f"Quality of fit in the original variables: {measures['quality_original']:.1%}"
        )
    if "reconstruction_error" in measures.keys() - hidden:
        found.append(f"Reconstruction error of the samples: {measures['reconstruction_error']:.1%}")
    if fit.loss is not None:
        found.append(
            f"Loss: from {fit.loss[0]:.4g} to {fit.loss[-1]:.4g} in "
            f"{counted(len(fit.loss) - 1, 'iteration')}"
        )
    if (tree := analysis.tree) is not None:
        found.append(
            f"Hierarchy of {tree.description}: {counted(tree.k, 'cluster')} hold "
            f"{tree.quality[tree.k - 1]:.1%} of the inertia"
        )
    if (typicality := analysis.typicality) is not None:
        odd = typicality.table.index[typicality.atypical]
        untested = typicality.table["p_value"].isna().to_numpy()
        if typicality.has_p_values:
            found.append(
                f"Atypical new samples (p ≤ {typicality.request.level:g}): {names(odd) or 'none'}"
            )
        if untested.any():
            found.append(
                f"New samples without a p-value: {names(typicality.table.index[untested])}"
            )
    if analysis.measures is None:
        found.append("Add .fit_measures() for more measures of the fit.")
    return found


def _measure_sections(measures: Measured) -> Iterator[Section]:
    for key, title in MEASURE_TITLES.items():
        if key in measures:
            found = measures[key]
            yield Section(key, title, found if found.ndim == 2 else found.to_frame(key))


def _decomposition(analysis: Analysis) -> Iterator[Section]:
    table, measures = analysis.permutation, analysis.measures or {}
    if table is None and "between" in measures and (classes := analysis.fit.table.classes):
        table = decomposition_table(
            measures["between"], measures["within"], measures["pseudo_f"], classes.counts
        )
    if table is not None:
        yield Section("decomposition", "Decomposition of the squared distances", table)


def _levels_table(analysis: Analysis) -> pd.DataFrame:
    fit = analysis.fit
    counts = categories.misplaced(fit)
    table = counts.rename(columns={"before": "misplaced_before", "after": "misplaced"})
    table.insert(0, "read_rightly", categories.read_rightly(fit))
    if fit.rank < 3:
        bounds = analysis.bounds()
        lost = [names(categories.without_region(levels, bounds)) for levels in fit.levels]
        if any(lost):
            table["no_region"] = lost
    return table


def sections(analysis: Analysis, hidden: Collection[str]) -> list[Section]:
    fit, found = analysis.fit, list(_decomposition(analysis))
    if fit.interactions is not None:
        found.append(Section("interactions", "Interactions", fit.interactions.table))
    if fit.levels:
        found.append(Section("levels", "Levels read from the picture", _levels_table(analysis)))
    if (tree := analysis.tree) is not None:
        sizes = fit.sizes(tree.clusters)
        table = pd.DataFrame({"rows": sizes}, tree.clusters.levels.rename("cluster"))
        members = (tree.leaves[tree.leaf_clusters == code] for code in range(tree.k))
        found.append(
            Section(
                "clusters", "Clusters", table.assign(members=[names(own, 4) for own in members])
            )
        )
    classification = analysis.classification
    if (
        classification
        and classification.confusion is not None
        and classification.error_rates is not None
    ):
        found.append(
            Section(
                "confusion", "Confusion matrix (true classes in rows)", classification.confusion
            )
        )
        found.append(Section("error_rates", "Error rates", classification.error_rates.to_frame()))
    if analysis.bags:
        table = results.bag_table(analysis.bags)
        found.append(
            Section("bags", "Alpha-bags", table.set_index(label_index(table.pop("group"))))
        )
    if analysis.predictions is not None:
        found.append(
            Section("predictions", "Values read from the picture", analysis.predictions.table)
        )
    if analysis.typicality is not None:
        found.append(
            Section("typicality", "Typicality of the new samples", analysis.typicality.table)
        )
    found += _measure_sections(analysis.measures or {})
    return [section for section in found if section.key not in hidden]
