"""The base classes of the layers that draw something for each group, such as an outline."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._canvas.parts import OUTLINE, tidy
from ..._errors import BiplotError, listed, warn
from ..._geometry import polygons
from ..._input import Factor, Source, display_name
from ..._input.arguments import select, selection
from ..._input.styles import Style
from ..._linalg.linear import whitening
from ..._methods.ordination import Ordination
from ..._progress import track
from .. import Analysis, Context, Layer
from ..analysis import needs_groups
from ..layer import Result
from ..styles import AreaStyle, check_area, line_look
from .pairs import Pair

ALL = "All"


@dataclass(frozen=True, eq=False)
class Outline:
    """One group's outline: closed rings, an interval in one dimension, or a surface in three."""

    code: int
    group: Hashable
    coverage: float  # This is the nominal coverage, such as 0.95.
    rings: tuple[Array, ...]
    # The positions of the samples in it.
    inside: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    heights: Array | None = None  # Only a density curve has heights.
    # A bag counts the observations in its group and inside it, and their share of the weight.
    count: int = 0
    count_inside: int = 0
    share_inside: float = np.nan

    @property
    def area(self) -> float:
        ring = self.rings[0]
        return float(np.ptp(ring)) if ring.shape[1] == 1 else polygons.area(ring)


class GroupLayer(Layer[Result]):
    """A layer for the groups that ``which`` names. Without groups, all samples form one."""

    draws_groups = True

    which: Any
    style: AreaStyle = field(default_factory=AreaStyle)

    def __post_init__(self) -> None:
        object.__setattr__(self, "which", selection(self.which))

    def check_before_fit(self, source: Source, groups: Factor | None, means: Factor | None) -> None:
        if groups is not None:
            select(self.which, groups.levels, "groups")
            check_area(self.style, groups.levels, "groups")

    def check(self, context: Context, final: bool) -> None:
        if context.analysis.groups is not None:
            select(self.which, context.group_levels, "groups")
        if context.analysis.groups is not None or final:
            check_area(self.style, context.group_levels, "groups")
            for line in (self.style.linetype, self.style.linewidth):
                outline_lines(line, self.n_coverages, context, [None] * self.n_coverages)

    @property
    def n_coverages(self) -> int:
        """The number of outlines of each group, one for each coverage."""
        return 1

    def check_complete(self, analysis: Analysis) -> None:
        if analysis.groups is None and self.which is not None:
            raise needs_groups("which=")


class OutlineLayer(GroupLayer[list[Outline]]):
    """A line around each group for each coverage."""

    legend_argument: ClassVar[str]  # This is the argument of ``legend`` that shows the layer.
    pairs: tuple[Pair, ...] = ()  # If there are any, only these outlines are drawn.

    def outlines(self, analysis: Analysis) -> list[Outline]:
        every = analysis.result(type(self)) or []
        if not self.pairs or analysis.groups is None:
            return every
        wanted = self._pair_styles(analysis)
        return [outline for outline in every if (outline.code, outline.coverage) in wanted]

    def describe_groups(self, analysis: Analysis) -> str:
        """Name the grouping, for the methods paragraph."""
        groups = analysis.groups
        return "all the samples" if groups is None else f"the groups ({display_name(groups.name)})"

    def coverages(self, analysis: Analysis) -> list[float]:
        return sorted({outline.coverage for outline in self.outlines(analysis)})

    def _pair_styles(self, analysis: Analysis) -> dict[tuple[int, float], AreaStyle]:
        """The style of each pair, by the code of its group and its coverage."""
        coverages = sorted({outline.coverage for outline in analysis.result(type(self)) or []})
        if analysis.groups is None or not coverages:
            return {}
        return {
            (int(code), coverages[min(pair.coverage_index, len(coverages) - 1)]): pair.style
            for pair in self.pairs
            for code in select(pair.group, analysis.groups.levels, "groups")
        }

    def extent(self, analysis: Analysis) -> list[Array]:
        return [ring for outline in self.outlines(analysis) for ring in outline.rings]

    def noun(self, rank: int) -> str:
        raise NotImplementedError

    def shortfall(self, outlines: list[Outline]) -> str:
        """Say what the outlines of one coverage hold, if that is well under the nominal share."""
        return ""

    def frame(self, analysis: Analysis) -> pd.DataFrame:
        outlines = self.outlines(analysis)
        groups, alphas = [line.group for line in outlines], [line.coverage for line in outlines]
        keys = {"group": groups, "alpha": alphas}
        return tidy(keys, [line.rings[0] for line in outlines], analysis.fit.rank)

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis = context.analysis
        drawn = [layer for layer in analysis.layers.each(OutlineLayer) if layer.outlines(analysis)]
        if self not in drawn:
            return
        # Each coverage of each such layer has a kind of line to itself.
        n_earlier = sum(len(layer.coverages(analysis)) for layer in drawn[: drawn.index(self)])
        outlines, noun = self.outlines(analysis), self.noun(canvas.rank)
        coverages = self.coverages(analysis)
        linetypes = self._draw_lines(canvas, context, coverages, n_earlier)
        by_coverage = ([line for line in outlines if line.coverage == share] for share in coverages)
        shortfalls = [self.shortfall(lines) for lines in by_coverage]
        if len(coverages) > 1 or len(drawn) > 1:
            for coverage, kind, short in zip(coverages, linetypes, shortfalls):
                glyph = Glyph("line", palette.INK, linetype=kind[0])
                canvas.entries.append(Entry(f"{percent(coverage)} {noun}", (glyph,)))
                if short:
                    canvas.note(f"The {percent(coverage)} {noun}s hold {short}.", kind="caution")
            return
        what = f"{percent(coverages[0])} {noun}s"
        if shortfalls[0]:
            text = f"Outlines are {what}, which hold {shortfalls[0]}."
            canvas.note(text, f"{what} hold {shortfalls[0]}.", kind="caution")
        else:
            canvas.note(f"Outlines are {what}.", f"{what}.")

    def _draw_lines(
        self, canvas: Canvas, context: Context, coverages: list[float], n_earlier: int
    ) -> list[list[str]]:
        """Draw the outlines, and return their line types by coverage and then by group."""
        style, n_lines = self.style, len(coverages)
        kinds = [palette.LINETYPES[(n_earlier + step) % 4] for step in reversed(range(n_lines))]
        linetypes = outline_lines(style.linetype, n_lines, context, kinds)
        widths = outline_lines(style.linewidth, n_lines, context, [palette.LINEWIDTH] * n_lines)
        colors = context.by_group(style.color, "")
        # Many overlapping fills would hide each other, so more groups get fainter ones.
        fills = context.by_group(style.opacity, min(0.1, 0.4 / len(context.group_levels)))
        keys, by_pair = list(linetypes), self._pair_styles(context.analysis)
        for outline in self.outlines(context.analysis):
            position, code, ring = coverages.index(outline.coverage), outline.code, outline.rings[0]
            usual = colors[code], fills[code], linetypes[position][code], widths[position][code]
            look = line_look(by_pair.get((code, outline.coverage), AreaStyle()), *usual)
            # The legend shows the first group's line at each coverage, and that pair may not exist.
            if self.pairs:
                keys[position] = [look["linetype"]]
            if canvas.rank == 1:
                half = 0.38 - 0.05 * min(n_lines - 1 - position + n_earlier, 6)
                ring = canvas.place(ring[[0, 1, 1, 0]], code, half * np.array([-1, -1, 1, 1]))
            canvas.shape(
                "solid" if canvas.rank == 3 else self.legend_argument,
                [ring],
                **OUTLINE,
                solid=canvas.rank == 3,
                raised=canvas.rank < 3,
                group=code,
                color=look["color"],
                fill=look["opacity"],
                linetype=look["linetype"],
                linewidth=look["linewidth"],
            )
            glyph = Glyph("line", look["color"], linetype=look["linetype"])
            canvas.glyphs.setdefault(self.legend_argument, {})[code] = glyph
        return keys


def percent(coverage: float) -> str:
    return f"{100 * coverage:.3g}%"


def outline_lines(
    style: Style | None, n_coverages: int, context: Context, default: list[Any]
) -> list[list[Any]]:
    """Return a line style by coverage, then by group.

    A sequence runs over the coverages if there are several and it has one for each.
    """
    if style and style.keys is None and len(style.values) == n_coverages > 1:
        return [context.by_group(None, value) for value in style.values]
    return [context.by_group(style, value) for value in default]


def group_rows(
    fit: Ordination, groups: Factor | None, which: Any
) -> Iterator[tuple[int, Hashable, Array]]:
    """Yield the code, name and row positions of each chosen group."""
    if groups is None:
        yield 0, ALL, np.arange(len(fit.scores))
        return
    for code in track(np.sort(select(which, groups.levels, "groups")).tolist(), "Outlines"):
        yield code, groups.levels[code], np.flatnonzero(groups.codes == code)


def warn_of_skipped(kind: str, skipped: list[Hashable], fit: Ordination) -> None:
    if skipped:
        flat = ("at one point", "on a line", "in a plane")[fit.rank - 1]
        warn(
            f"No {kind} is drawn for {listed(skipped)}: there are too few samples, or they all "
            f"lie {flat}."
        )


def check_not_solid(fit: Ordination, call: str) -> None:
    if fit.rank == 3:
        raise BiplotError(f"{call} is defined in one and two dimensions. In three, use ellipses().")


def effective_size(weights: Array) -> float:
    """Kish's effective sample size: this many equal rows would give as precise a mean."""
    masses = weights / weights.sum()
    return float(1 / (masses @ masses))


def whitened_groups(
    fit: Ordination, groups: Factor | None, which: Any, kind: str
) -> Iterator[tuple[int, Hashable, Array, Array, Array, Array]]:
    """Yield each group that has spread, with its whitened points and the inverse transform."""
    skipped = []
    for code, name, rows in group_rows(fit, groups, which):
        points, count = fit.scores[rows], fit.count(rows)
        weights = None if fit.table.weights is None else fit.table.weights[rows]
        if count < 3 or (maps := whitening(points, weights)) is None:
            skipped.append(name)
            continue
        center, whiten, unwhiten = maps
        if fit.repeats is not None:
            # Each repeat is a degree of freedom, which a mere weight is not.
            shrink = np.sqrt((1 - 1 / effective_size(fit.repeats[rows])) / (1 - 1 / count))
            whiten, unwhiten = whiten / shrink, unwhiten * shrink
        yield code, name, rows, (points - center) @ whiten, center, unwhiten
    warn_of_skipped(kind, skipped, fit)
