"""A legend that fits the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from plotnine import element_text, guide_legend, theme

from .._scene.scene import Glyph
from .layout import SIZE_TO_POINTS
from .lettering import is_whole, literal, wrap

_LETTER = 0.6  # the width of a letter over the font size, generously
_LINE = 1.25
FAINT_FACE_EDGE = 1.1  # in points: the edge that carries a mark whose face is see-through


def _faded(color: Any, share: float) -> tuple[float, float, float, float]:
    red, green, blue, alpha = to_rgba(color)
    return red, green, blue, alpha * share


def draw_glyphs(glyphs: Sequence[Glyph], entry_color: str, area: Any) -> Any:
    """Draw an entry's symbols side by side."""
    width, middle = area.width / max(len(glyphs), 1), area.height / 2
    for at, glyph in enumerate(glyphs):
        color, left = glyph.color or entry_color, at * width
        if glyph.kind == "area":
            corner = (left + 0.1 * width, 0.15 * area.height)
            area.add_artist(
                Rectangle(corner, 0.8 * width, 0.7 * area.height, fc=to_rgba(color, 0.3), lw=0)
            )
        elif glyph.kind == "line":
            ends = [left + 0.05 * width, left + 0.95 * width]
            area.add_artist(Line2D(ends, [middle] * 2, color=color, lw=1.1, ls=glyph.linetype))
        else:
            area.add_artist(
                Line2D(
                    [left + width / 2],
                    [middle],
                    marker=glyph.shape,
                    linestyle="none",
                    markersize=min(
                        (max(glyph.size, 2.6) + 0.3) * SIZE_TO_POINTS, 0.8 * area.height
                    ),
                    markerfacecolor="none" if glyph.hollow else _faded(color, glyph.fill),
                    markeredgecolor=glyph.edge or color,
                    markeredgewidth=FAINT_FACE_EDGE if glyph.fill < 1 and glyph.edge else 0.7,
                )
            )
    return area


@dataclass
class guide_biplot_legend(guide_legend):
    """A legend whose labels are wrapped, and shown as typed."""

    letters: int = 1_000
    lines: int = 1
    hidden: set[str] = field(default_factory=set)  # groups that nothing is drawn for

    def train(self, scale: Any, aesthetic: Any = None) -> Any:
        if super().train(scale, aesthetic) is None:
            return None
        self.key: Any = self.key[~self.key["label"].isin(self.hidden)].reset_index(drop=True)
        return self

    def draw(self) -> Any:
        labels = [str(label) for label in self.key["label"]]
        for layer in self._layer_parameters:
            layer.geom.params["labels"] = labels
        self.key["label"] = [literal(wrap(label, self.letters, self.lines)) for label in labels]
        self.title: str = literal(wrap(str(self.title or ""), self.letters + 2, 3))
        return super().draw()

    def fit(self, plan: "Plan", entries: int) -> None:
        self.letters, self.lines = plan.letters, plan.lines
        self.ncol, self.nrow = min(plan.columns, entries), None
        if plan.size is not None:
            self.theme = theme(
                legend_text=element_text(size=plan.size, ma="left"),
                legend_title=element_text(size=plan.size * 1.1, ma="left"),
                legend_key_size=plan.size * 1.4,
                legend_key_spacing_y=1,
            )


@dataclass(frozen=True)
class Plan:
    size: float | None  # None leaves the theme's
    columns: int
    letters: int
    lines: int


def plan(
    blocks: list[list[str]],
    width: float,
    height: float,
    size: float,
    key: float,
    glyphs: int,
    beside: bool,
) -> Plan:
    """The largest text, and fewest columns, with which the entries fit the page."""
    labels = [label for block in blocks for label in block]
    longest = max(map(len, labels))
    room = (0.34 * width, height) if beside else (0.9 * width, 0.35 * height)
    for lose_letters in (False, True):
        for scale in (1, 0.9, 0.8, 0.7, 0.6) if not lose_letters else (0.7, 0.6, 0.5, 0.4):
            font, row = size * scale, key if scale == 1 else 1.4 * size * scale
            for columns in (1, 2, 3) if beside else range(8, 0, -1):
                letters = int((room[0] / columns - row * glyphs - 12) / (_LETTER * font))
                for lines in (1,) if lose_letters else (1, 2, 3):
                    if letters < min(longest, 6):
                        continue
                    wrapped = [wrap(label, letters, lines) for label in labels]
                    pitch = max(row, _LINE * font * (1 + max(t.count("\n") for t in wrapped))) + 2
                    rows = sum(math.ceil(len(block) / columns) for block in blocks)
                    whole = all(map(is_whole, wrapped, labels)) or (
                        scale <= 0.8 and longest <= letters * lines
                    )
                    fits = rows * pitch + len(blocks) * (2.6 * font + 10) <= room[1]
                    if fits and (whole or lose_letters) and (beside or lines == 1 or columns == 1):
                        return Plan(
                            None if scale == 1 and lines == 1 else font,
                            columns,
                            max(letters, 10) if longest <= letters else letters,
                            lines,
                        )
    return Plan(size * 0.4, 3, 6, 1)
