"""The base classes of the layers that draw something for each group, such as an outline."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import palette
from ..._canvas.canvas import Canvas
from ..._canvas.parts import OUTLINE, Entry, Glyph
from ..._errors import BiplotError, listed, warn
from ..._geometry import polygons
from ..._input import arguments
from ..._input.arguments import select
from ..._input.factors import Factor
from ..._input.source import Source
from ..._input.styles import Style
from ..._linalg.linear import whitening
from ..._methods.ordination import Ordination
from ..._progress import track
from ..analysis import Analysis, needs_groups
from ..context import Context
from ..layer import Layer, Result
from ..styles import AreaStyle, check_area, line_look
from ..tidy_frames import tidy
from .pairs import Pair

ALL = "All"


@dataclass(frozen=True, eq=False)
class Outline:
    """One group's outline: closed rings, an interval in one dimension, or a surface in three."""

    code: int
    group: Hashable
    level: float  # This is the coverage that was asked for.
    rings: tuple[Array, ...]
    size: int = 0  # This is the number of rows in its group.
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


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupLayer(Layer[Result]):
    """A layer for the groups that ``which`` names. Without groups, all samples form one."""

    which: Any
    style: AreaStyle

    def __post_init__(self) -> None:
        object.__setattr__(self, "which", arguments.selection(self.which))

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
                outline_lines(line, self.line_count, context, [None] * self.line_count)

    @property
    def line_count(self) -> int:
        """How many lines of its own style each group has."""
        return 1

    def check_complete(self, analysis: Analysis) -> None:
        if analysis.groups is None and self.which is not None:
            raise needs_groups("which=")


@dataclass(frozen=True, eq=False, kw_only=True)
class OutlineLayer(GroupLayer[list[Outline]]):
    """A line around each group at each level of coverage."""

    switch: ClassVar[str]  # This is the argument of ``legend`` that shows the layer.
    pairs: tuple[Pair, ...] = ()  # If there are any, only these outlines are drawn.

    def outlines(self, analysis: Analysis) -> list[Outline]:
        every = analysis.result(type(self)) or []
        if not self.pairs or analysis.groups is None:
            return every
        wanted = self._pair_styles(analysis)
        return [outline for outline in every if (outline.code, outline.level) in wanted]

    def _pair_styles(self, analysis: Analysis) -> dict[tuple[int, float], AreaStyle]:
        """The style of each pair, by the code of its group and its level."""
        levels = sorted({outline.level for outline in analysis.result(type(self)) or []})
        if analysis.groups is None or not levels:
            return {}
        return {
            (int(code), levels[min(pair.level, len(levels) - 1)]): pair.style
            for pair in self.pairs
            for code in select(pair.group, analysis.groups.levels, "groups")
        }

    def extent(self, analysis: Analysis) -> list[Array]:
        return [ring for outline in self.outlines(analysis) for ring in outline.rings]

    def noun(self, rank: int) -> str:
        raise NotImplementedError

    def shortfall(self, outlines: list[Outline]) -> str:
        """Say what the outlines of one level hold, if that is well under their nominal coverage."""
        return ""

    def frame(self, analysis: Analysis) -> pd.DataFrame:
        outlines = self.outlines(analysis)
        groups, alphas = [line.group for line in outlines], [line.level for line in outlines]
        keys = {"group": groups, "alpha": alphas}
        return tidy(keys, [line.rings[0] for line in outlines], analysis.fit.rank)

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis = context.analysis
        drawn = [layer for layer in analysis.layers.each(OutlineLayer) if layer.outlines(analysis)]
        if self not in drawn:
            return
        # Each level of each such layer has a kind of line to itself.
        earlier = drawn[: drawn.index(self)]
        skip = sum(len({line.level for line in layer.outlines(analysis)}) for layer in earlier)
        outlines, noun = self.outlines(analysis), self.noun(canvas.rank)
        levels = sorted({outline.level for outline in outlines})
        linetypes = self._draw_lines(canvas, context, levels, skip)
        by_level = ([line for line in outlines if line.level == level] for level in levels)
        held = [self.shortfall(lines) for lines in by_level]
        if len(levels) > 1 or len(drawn) > 1:
            for level, kind, short in zip(levels, linetypes, held):
                glyph = Glyph("line", palette.INK, linetype=kind[0])
                canvas.entries.append(Entry(f"{percent(level)} {noun}", (glyph,)))
                if short:
                    canvas.note(f"The {percent(level)} {noun}s hold {short}.", kind="caution")
            return
        what = f"{percent(levels[0])} {noun}s"
        if held[0]:
            text = f"Outlines are {what}, which hold {held[0]}."
            canvas.note(text, f"{what} hold {held[0]}.", kind="caution")
        else:
            canvas.note(f"Outlines are {what}.", f"{what}.")

    def _draw_lines(
        self, canvas: Canvas, context: Context, levels: list[float], skip: int
    ) -> list[list[str]]:
        """Give the kinds of line that were used, by level and then by group."""
        style, count = self.style, len(levels)
        kinds = [palette.LINETYPES[(skip + step) % 4] for step in reversed(range(count))]
        linetypes = outline_lines(style.linetype, count, context, kinds)
        widths = outline_lines(style.linewidth, count, context, [palette.LINEWIDTH] * count)
        colors = context.by_group(style.color, "")
        # Many overlapping fills would hide each other, so more groups get fainter ones.
        fills = context.by_group(style.opacity, min(0.1, 0.4 / len(context.group_levels)))
        keys, by_pair = list(linetypes), self._pair_styles(context.analysis)
        for outline in self.outlines(context.analysis):
            position, code, ring = levels.index(outline.level), outline.code, outline.rings[0]
            usual = colors[code], fills[code], linetypes[position][code], widths[position][code]
            look = line_look(by_pair.get((code, outline.level), AreaStyle()), *usual)
            # The legend shows the first group's line at each level, and that pair may not exist.
            if self.pairs:
                keys[position] = [look["linetype"]]
            if canvas.rank == 1:
                half = 0.38 - 0.05 * min(count - 1 - position + skip, 6)
                ring = canvas.place(ring[[0, 1, 1, 0]], code, half * np.array([-1, -1, 1, 1]))
            canvas.shape(
                "solid" if canvas.rank == 3 else self.switch,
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
            canvas.glyphs.setdefault(self.switch, {})[code] = glyph
        return keys


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"


def outline_lines(
    style: Style | None, levels: int, context: Context, default: list[Any]
) -> list[list[Any]]:
    """A line style by level of coverage, then by group.

    A sequence runs over the levels if there are several and it has one for each.
    """
    if style and style.keys is None and len(style.values) == levels > 1:
        return [context.by_group(None, value) for value in style.values]
    return [context.by_group(style, value) for value in default]


def members(
    fit: Ordination, groups: Factor | None, which: Any
) -> Iterator[tuple[int, Hashable, Array]]:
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
    for code, name, rows in members(fit, groups, which):
        points, count = fit.scores[rows], fit.count(rows)
        weights = None if fit.table.weights is None else fit.table.weights[rows]
        if count < 3 or (maps := whitening(points, weights)) is None:
            skipped.append(name)
            continue
        center, forward, back = maps
        if fit.repeats is not None:
            # Each repeat is a degree of freedom, which a mere weight is not.
            shrink = np.sqrt((1 - 1 / effective_size(fit.repeats[rows])) / (1 - 1 / count))
            forward, back = forward / shrink, back * shrink
        yield code, name, rows, (points - center) @ forward, center, back
    warn_of_skipped(kind, skipped, fit)
