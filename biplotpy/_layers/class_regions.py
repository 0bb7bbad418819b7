"""Classification by the nearest class mean, and the regions of the classes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._arrays import Array
from .._canvas import palette
from .._canvas.canvas import Canvas
from .._canvas.parts import Glyph
from .._distances.anova import nearest_means
from .._input import arguments
from .._input.styles import spread
from .._methods.ordination import Ordination, needed_classes
from .._methods.readers import Levels
from .analysis import Analysis, mean_points
from .context import Context, Plan
from .layer import Fact, Layer, Section
from .shared import circularity
from .shared.regions import NAMES_LANE, draw_regions, note_lost
from .shared.weights import weight_cautions
from .styles import AreaStyle, check_area


@dataclass(frozen=True, eq=False)
class Classification:
    regions: Levels
    confusion: pd.DataFrame | None = None
    error_rates: pd.Series | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassRegions(Layer[Classification]):
    """Unasked, it draws the regions of a fit that has its own."""

    call, stage = "classify", 10

    shown: bool = True
    borders: bool = True
    style: AreaStyle = field(default_factory=AreaStyle)

    @classmethod
    def of_call(cls, regions: bool, borders: bool, style: AreaStyle) -> "ClassRegions":
        shown, borders = arguments.flag("regions", regions), arguments.flag("borders", borders)
        return cls(shown=shown, borders=borders, style=style)

    def compute(self, analysis: Analysis) -> Classification | None:
        if not self.asked:
            own = _own_regions(analysis.fit)
            return None if own is None else Classification(own)
        return analysis.step(_classify, analysis.fit, analysis.step(_assignments, analysis.base))

    def cautions(self, analysis: Analysis) -> list[str]:
        if not self.asked:
            return []
        return circularity.cautions(analysis, "the error rates") + weight_cautions(analysis.fit)

    def check(self, context: Context, final: bool) -> None:
        if (found := context.analysis.result(ClassRegions)) is not None:
            check_area(self.style, found.regions.levels, "classes")

    def plan(self, plan: Plan, context: Context) -> None:
        found, groups = context.analysis.result(ClassRegions), context.analysis.groups
        if found and not (groups and set(found.regions.levels) <= set(groups.levels)):
            plan.lanes.append(NAMES_LANE)

    def draw(self, canvas: Canvas, context: Context) -> None:
        found, groups = context.analysis.result(ClassRegions), context.analysis.groups
        if found is None or not self.shown:
            return
        levels, style = found.regions, self.style
        if canvas.rank == 3:
            canvas.note("Class regions are not drawn in three dimensions.")
            return
        count, classes = len(levels.levels), context.analysis.fit.table.classes
        codes = [-1] * count
        if groups and (classes is None or classes.same_as(groups)):
            codes = groups.levels.get_indexer(levels.levels).tolist()
        spare = palette.colors(count, len(context.group_levels))
        default = ["" if code >= 0 else color for code, color in zip(codes, spare)]
        colors = spread(style.color, levels.levels, default, "classes")
        note_lost(
            canvas,
            draw_regions(
                canvas, context, levels, style, self.borders, colors, codes, min(codes) < 0, -1
            ),
        )
        canvas.glyphs["regions"] = {
            c: Glyph("area", color) for c, color in zip(codes, colors) if c >= 0
        }
        nearest = (
            "most probable class" if _own_regions(context.analysis.fit) else "nearest class mean"
        )
        canvas.note(f"Shading shows the {nearest}.", f"Shading: {nearest}.")

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        found = analysis.result(ClassRegions)
        if found and found.confusion is not None and found.error_rates is not None:
            yield Section(
                50, "confusion", "Confusion matrix (true classes in rows)", found.confusion
            )
            yield Section(51, "error_rates", "Error rates", found.error_rates.to_frame())


def _own_regions(fit: Ordination) -> Levels | None:
    return fit.separation.regions if fit.separation else None


def _assignments(fit: Ordination) -> tuple[Array, Array | None]:
    """Each row's class in the whole space, and the same with the row left out."""
    if fit.separation and fit.separation.assign:
        return fit.separation.assign()
    classes = needed_classes(fit.table, "classify()")
    return nearest_means(fit.space, classes.codes, fit.table.masses, fit.repeats)


def _classify(fit: Ordination, assigned: tuple[Array, Array | None]) -> Classification:
    regions = _own_regions(fit)
    if regions is not None and fit.table.classes is None:
        return Classification(regions)
    classes = needed_classes(fit.table, "classify()")
    if regions is None:
        regions = Levels.nearest_point(classes.name, classes.levels, mean_points(fit, classes))
    names, weights = regions.levels, fit.table.weights
    truth = names.get_indexer(classes.levels)[classes.codes]
    cells = np.bincount(truth * len(names) + assigned[0], weights, len(names) ** 2)
    if fit.repeats is not None:
        cells = cells.round().astype(np.int64)
    confusion = pd.DataFrame(
        cells.reshape(len(names), -1), names.rename("true"), names.rename("predicted")
    )
    rules = {
        "apparent": assigned[0],
        "leave_one_out": assigned[1],
        "display": regions.read(fit.scores),
    }
    rates = {
        rule: float(np.average(found != truth, weights=weights))
        for rule, found in rules.items()
        if found is not None
    }
    return Classification(regions, confusion, pd.Series(rates, name="error rate"))
