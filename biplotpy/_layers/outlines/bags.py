"""The layer of alpha-bags, which enclose the innermost share of each group by Tukey's depth."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas
from ..._geometry import bags
from ..._input import Factor, display_name, format_labels, label_index
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Context, DrawingPlan, Fact, Section
from ..layer import Shared
from ..wording import in_words, percent
from .outline_layer import ALL, Outline, OutlineLayer, check_not_solid, group_rows, warn_of_skipped

# Depth is a count, so fractional weights are rounded to this many steps of the largest.
_WEIGHT_STEPS = 2**20
_SHORTFALL = 0.05 + 1e-9  # A bag that holds this much less than its alpha gets a note.
_INSIDE_MEANING = "the number of samples inside the bag, which encloses the most central ones"
_AREA_MEANING = "the area of the bag, in the units of the biplot"


class Bags(OutlineLayer):
    call, legend_argument = "alpha_bags", "bags"

    alphas: tuple[float, ...]  # These are coverages, such as 0.95.
    interpolate: bool
    outlying: bool

    @property
    def n_coverages(self) -> int:
        return len(self.alphas)

    def compute(self, analysis: Analysis) -> list[Outline]:
        return analysis.cached(_bags, analysis.fit, analysis.groups, self)

    def methods(self, analysis: Analysis) -> str:
        coverages = in_words([percent(alpha) for alpha in self.alphas])
        groups = self.describe_groups(analysis)
        return f"Bags (Rousseeuw et al. 1999) with {coverages} coverage were drawn for {groups}."

    def table(self, analysis: Analysis) -> pd.DataFrame:
        drawn = self.outlines(analysis)
        rows = [(bag.group, bag.coverage, bag.area, bag.count, bag.count_inside) for bag in drawn]
        return pd.DataFrame(rows, columns=["group", "alpha", "area", "n", "n_inside"])

    def noun(self, rank: int) -> str:
        return "bag"

    def shortfall(self, outlines: list[Outline]) -> str:
        """Say what the bags hold, if too little. A small group loses its whole outer layer."""
        coverage, lowest_share = outlines[0].coverage, min(bag.share_inside for bag in outlines)
        if lowest_share >= coverage - _SHORTFALL:
            return ""
        n_inside = sum(bag.count_inside for bag in outlines)
        n_samples = sum(bag.count for bag in outlines)
        held = f"{n_inside:,} of {n_samples:,} samples"
        if n_inside / n_samples >= coverage - _SHORTFALL:
            return f"{held}, but {lowest_share:.0%} of one group"
        return f"only {held}"

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        if self.outlying:
            plan.hidden_rows += [bag.inside for bag in self.outlines(context.analysis)]

    def draw(self, canvas: Canvas, context: Context) -> None:
        super().draw(canvas, context)
        if self.outlying:
            canvas.note("Only the samples outside the bags are drawn.", kind="omission")

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if "bags" in hidden or not (outlines := self.outlines(analysis)):
            return
        yield from _shortfall_facts(outlines)
        table = self.table(analysis)
        table = table.set_index(label_index(table.pop("group")))
        shown, columns = _table_by_group(table)
        joins: Shared | None = "groups" if analysis.groups else None
        yield Section("bags", "Alpha-bags", table, columns, joins, shown=shown)


def _table_by_group(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Column]]:
    """A row for each group, with two columns for each alpha."""
    parts: dict[str, pd.Series] = {}
    columns: dict[str, Column] = {}
    for alpha, rows in table.groupby("alpha"):
        name, rows = f"{100 * alpha:.4g}% bag", rows[~rows.index.duplicated()]
        parts |= {f"inside {alpha}": rows["n_inside"], f"area {alpha}": rows["area"]}
        columns[f"inside {alpha}"] = Column(f"In {name}", _INSIDE_MEANING)
        columns[f"area {alpha}"] = Column(f"Area of {name}", _AREA_MEANING)
    return pd.DataFrame(parts), columns


def _shortfall_facts(outlines: list[Outline]) -> Iterator[Fact]:
    """What the bags hold, where that is more than five points less than their alpha."""
    for alpha in sorted({bag.coverage for bag in outlines}):
        of_alpha = [bag for bag in outlines if bag.coverage == alpha]
        if short := [bag for bag in of_alpha if bag.share_inside < alpha - _SHORTFALL]:
            held, share = [_share_held_text(bag) for bag in short], f"{100 * alpha:.4g}%"
            # An interval is a pair of quantiles, whether or not it is interpolated.
            is_interval = short[0].rings[0].shape[1] == 1
            text = f"In a small group, a {share} bag may contain too few samples. Here the bags "
            text += f"hold only {format_labels(held)}."
            remedy = f"To make each bag hold at least {share}, use alpha_bags(interpolate=False)."
            yield Fact("small bags", text, "" if is_interval else remedy)


def _share_held_text(bag: Outline) -> str:
    group = display_name(bag.group)
    if bag.group == ALL:
        group = "the samples"
    elif not isinstance(bag.group, str):
        group = f"group {group}"
    return f"{bag.share_inside:.0%} of {group}"


def _bag_weights(fit: Ordination, rows: Array) -> Array | None:
    if fit.has_fractional_weights:
        masses = fit.table.masses[rows]
        return np.ceil(masses / masses.max() * _WEIGHT_STEPS).astype(np.int64)
    return None if fit.repeats is None else fit.repeats[rows]


def _bags(fit: Ordination, groups: Factor | None, request: Bags) -> list[Outline]:
    check_not_solid(fit, "alpha_bags()")
    outlines, skipped = [], []
    for code, name, rows in group_rows(fit, groups, request.which):
        weights = _bag_weights(fit, rows)
        group_bags = bags.bags(fit.scores[rows], request.alphas, request.interpolate, weights)
        if group_bags is None:
            skipped.append(name)
            continue
        outlines += [
            Outline(
                code,
                name,
                alpha,
                (ring,),
                rows[inside],
                count=fit.count(rows),
                count_inside=fit.count(rows[inside]),
                share_inside=float(np.average(inside, weights=weights)),
            )
            for alpha, (ring, inside) in zip(request.alphas, group_bags)
        ]
    warn_of_skipped("bag", skipped, fit)
    return outlines
