"""Finds the text size, rows and line breaks with which legends fit their page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ..text.metrics import TextMetrics, is_untruncated, wrap, wrap_to_fit

SMALLEST_SIZE = 6.0  # in points, as are all lengths here
TITLE_SCALE = 1.06
COMPACT_SIZE = 7.0
_LEADING = 1.2  # the height of a line, as a multiple of the font size
_MIN_LETTERS = 9
_HINTING_SLACK = 1.07  # hinted letters may be this much wider than their outlines


@dataclass(frozen=True)
class Block:
    """One legend, with one title."""

    title: str
    labels: tuple[str, ...]
    key_width: float = 1.0  # in keys
    n_rows: int | None = None  # if the user has chosen them
    is_builtin: bool = True  # False for a user's legend, whose texts are never changed

    @property
    def is_adjustable(self) -> bool:
        """Whether the user has chosen neither its texts nor its rows."""
        return self.is_builtin and not self.n_rows


@dataclass(frozen=True)
class Spacing:
    """The sizes of text and keys in a legend, and the gaps between them."""

    size: float  # of the text
    key: float
    to_text: float
    to_column: float
    to_row: float
    to_block: float

    @classmethod
    def tight(cls, size: float) -> "Spacing":
        return cls(size, 1.25 * size, 0.3 * size, 0.8 * size, 0.1 * size, 0.6 * size)


@dataclass(frozen=True)
class FittedBlock:
    """A block as it will be drawn."""

    title: str
    labels: tuple[str, ...]
    n_rows: int
    width: float
    height: float
    key_height: float


@dataclass(frozen=True)
class LegendLayout:
    spacing: Spacing
    blocks: tuple[FittedBlock, ...]
    side_by_side: bool = False

    @property
    def width(self) -> float:
        widths = [block.width for block in self.blocks]
        gaps = 2 * self.spacing.size * (len(widths) - 1)
        return sum(widths) + gaps if self.side_by_side else max(widths)

    @property
    def height(self) -> float:
        heights = [block.height for block in self.blocks]
        gaps = self.spacing.to_block * (len(heights) - 1)
        return max(heights) if self.side_by_side else sum(heights) + gaps


@dataclass(frozen=True)
class LegendFitter:
    blocks: Sequence[Block]
    usual: Spacing  # the theme's
    metrics: TextMetrics

    def fit_beside(self, width: float, height: float) -> LegendLayout | None:
        """The largest text, and then the fewest columns, that fit a column of the page."""
        for may_cut in (False, True):
            for spacing in self._spacings(COMPACT_SIZE if may_cut else self.usual.size):
                for n_columns, n_lines in product((1, 2, 3), repeat=2):
                    fitted = [
                        self._fit_columns(block, spacing, n_columns, n_lines, width, may_cut)
                        for block in self.blocks
                    ]
                    layout = LegendLayout(spacing, tuple(block for block in fitted if block))
                    if all(fitted) and layout.height <= height:
                        return layout
        return None

    def fit_across(self, width: float, height: float, is_compact: bool) -> LegendLayout | None:
        """The fewest rows that fit across the page. A compact legend prefers the least height."""
        largest = COMPACT_SIZE if is_compact else self.usual.size
        for n_letters in (1_000, 30, 24, 20, 16, 12, _MIN_LETTERS):
            layouts = []
            for spacing in self._spacings(largest, is_compact):
                fitted = [self._fit_rows(block, spacing, n_letters, width) for block in self.blocks]
                if all(fitted):
                    blocks = tuple(block for block in fitted if block)
                    layouts += [LegendLayout(spacing, blocks, True), LegendLayout(spacing, blocks)]
            fitting = [each for each in layouts if each.width <= width and each.height <= height]
            if fitting and is_compact:
                return min(fitting, key=lambda layout: round(layout.height / layout.spacing.key))
            if fitting:
                return fitting[0]
        return None

    def _spacings(self, largest: float, is_compact: bool = False) -> Iterator[Spacing]:
        size = min(largest, self.usual.size)
        if size == self.usual.size and not is_compact:
            yield self.usual
        while size > SMALLEST_SIZE:
            yield Spacing.tight(size)
            size = math.floor(2 * 0.93 * size + 0.5) / 2 if size > 8 else size - 0.5
        yield Spacing.tight(min(SMALLEST_SIZE, self.usual.size))

    def _width(self, text: str, size: float, bold: bool = False) -> float:
        return _HINTING_SLACK * size * self.metrics.unit_extent(text, bold)[0]

    def _wrap(self, text: str, size: float, width: float, n_lines: int, bold: bool = False) -> str:
        return wrap_to_fit(text, width, n_lines, lambda trial: self._width(trial, size, bold))

    def _grid(
        self, block: Block, labels: Sequence[str], spacing: Spacing, n_rows: int
    ) -> FittedBlock:
        """The entries alone, filled in by column. In several columns the rows are kept aligned."""
        columns = [labels[start : start + n_rows] for start in range(0, len(labels), n_rows)]
        lead = block.key_width * spacing.key + spacing.to_text + spacing.to_column
        size = spacing.size
        width = sum(lead + max(self._width(label, size) for label in column) for column in columns)
        heights = [max(spacing.key, _LEADING * size * (1 + text.count("\n"))) for text in labels]
        key_height = max(heights) if len(columns) > 1 else spacing.key
        height = sum(max(row, key_height) + spacing.to_row for row in heights[:n_rows])
        return FittedBlock("", tuple(labels), n_rows, width - spacing.to_column, height, key_height)

    def _fit_columns(
        self, block: Block, spacing: Spacing, n_cols: int, n_lines: int, width: float, may_cut: bool
    ) -> FittedBlock | None:
        n_labels, title, labels = len(block.labels), block.title, block.labels
        # A short block stays in one column beside a long one.
        longest = max(len(other.labels) for other in self.blocks)
        n_rows = block.n_rows or min(n_labels, math.ceil(longest / n_cols))
        if block.is_builtin:
            room = (width + spacing.to_column) / math.ceil(n_labels / n_rows) - spacing.to_column
            room -= block.key_width * spacing.key + spacing.to_text
            if self._grid(block, labels, spacing, n_rows).width > width:
                labels = tuple(self._wrap(label, spacing.size, room, n_lines) for label in labels)
            if not _can_be_read(labels, block.labels, may_cut):
                return None
            title = self._wrap(title, TITLE_SCALE * spacing.size, width, 3, bold=True)
        grid = self._grid(block, labels, spacing, n_rows)
        if grid.width > width + 0.01 and block.is_adjustable:
            return None
        height = grid.height
        if title:
            height += spacing.size * (0.4 + _LEADING * TITLE_SCALE * (1 + title.count("\n")))
        return replace(grid, title=title, height=height)

    def _fit_rows(
        self, block: Block, spacing: Spacing, n_letters: int, width: float
    ) -> FittedBlock | None:
        labels = block.labels
        if block.is_builtin:
            labels = tuple(wrap(label, n_letters, 1) for label in labels)
            if not _can_be_read(labels, block.labels, may_cut=True):
                return None
        for n_rows in [block.n_rows] if block.n_rows else range(1, len(labels) + 1):
            grid = self._grid(block, labels, spacing, n_rows)
            if grid.width <= width:
                return self._with_title(block, grid, spacing, width)
        return None

    def _with_title(
        self, block: Block, grid: FittedBlock, spacing: Spacing, width: float
    ) -> FittedBlock:
        """Put the title before the entries, if it costs no row."""
        size, room = TITLE_SCALE * spacing.size, width - grid.width - spacing.to_column
        title = self._wrap(block.title, size, room, grid.n_rows, bold=True)
        needed = self._width(title, size, bold=True)
        if not title or needed > room or not is_untruncated(title, block.title):
            return grid
        return replace(grid, title=title, width=grid.width + spacing.to_column + needed)


def _can_be_read(shown: Sequence[str], labels: Sequence[str], may_cut: bool) -> bool:
    """Whether wrapped labels are whole or, if they may be cut, still told apart."""
    changed = [text for text, label in zip(shown, labels) if not is_untruncated(text, label)]
    if not may_cut:
        return not changed
    is_long_enough = all(max(map(len, text.split("\n"))) >= _MIN_LETTERS - 1 for text in changed)
    return is_long_enough and len(set(shown)) >= len(set(labels))
