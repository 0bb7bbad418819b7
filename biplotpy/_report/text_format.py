"""A summary as aligned text."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from .document import METHODS_HEADING, Cells, Document, Grid

WIDTH = 100
_SHORTEST_LINE = 55
_GAP = "  "
# A line can break at any space, except one between a value and its name.
_BREAK = re.compile(r"(?<![=<]) (?!=|<=? |p [=<]|\((?:[rF] =|R² =|[<>]?\d+%))")
# Windows writes redirected output in a code page, which lacks this sign.
_AT_MOST = re.compile(r"(?<=\bp )≤")


def as_text(document: Document) -> str:
    lines = _wrap_lines(document.headline, "")
    for title, facts in document.topics.items():
        if title:
            lines += ["", title]
        lines += [line for fact in facts for line in _wrap_lines(fact, "- ")]
    for grid in document.grids:
        lines += ["", grid.title]
        for number, block in enumerate(blocks(grid)):
            if number:
                lines.append("")
            lines += _table_lines(grid.labels, block)
        for note in grid.footnotes:
            lines += _wrap_lines(note, "  ", "    ")
    lines += ["", METHODS_HEADING, f"  {document.version}"]
    for call in document.calls:
        lines += _wrap_lines(call, "    ", "        ")
    return "\n".join(lines)


def _wrap_lines(text: str, first_indent: str, indent: str = "  ") -> list[str]:
    """The text as lines, broken after a clause if one ends late enough, or else after a word."""
    lines, line = [], first_indent + _AT_MOST.sub("<=", text)
    while len(line) > WIDTH:
        breaks = [space.start() for space in _BREAK.finditer(line, len(indent) + 1)]
        if not breaks:
            break
        fitting = [end for end in breaks if end <= WIDTH] or breaks[:1]
        clauses = [end for end in fitting if line[end - 1] in ".,:;" and end >= _SHORTEST_LINE]
        end = (clauses or fitting)[-1]
        lines.append(line[:end])
        line = indent + line[end + 1 :]
    return [*lines, line]


def heading_lines(cells: Cells, is_folded: bool) -> list[str]:
    """A heading on one line, or on the two that make its column narrowest."""
    heading = cells.column.heading
    words = heading.split(" ")
    if not is_folded or len(words) == 1 or len(heading) <= max(map(len, cells.texts)):
        return [heading]
    splits = ([" ".join(words[:split]), " ".join(words[split:])] for split in range(1, len(words)))
    return min(splits, key=lambda lines: max(map(len, lines)))


def _width(cells: Cells, is_folded: bool) -> int:
    return max(map(len, [*heading_lines(cells, is_folded), *cells.texts]))


def _room(labels: Sequence[str]) -> int:
    """The width left for the columns. Very long row labels make the lines longer instead."""
    return max(WIDTH - len(_GAP) - max(map(len, labels)), WIDTH // 3)


def blocks(grid: Grid) -> Iterator[list[Cells]]:
    """The columns, in runs that fit the width of a page."""
    block: list[Cells] = []
    room, used = _room(grid.labels), 0
    for cells in grid.columns:
        width = len(_GAP) + _width(cells, is_folded=True)
        if block and used + width > room:
            yield block
            block, used = [], 0
        block.append(cells)
        used += width
    yield block


def _table_lines(labels: Sequence[str], block: Sequence[Cells]) -> list[str]:
    is_folded = sum(len(_GAP) + _width(cells, False) for cells in block) > _room(labels)
    upwards = zip_longest(*(heading_lines(cells, is_folded)[::-1] for cells in block), fillvalue="")
    rows = [("", *headings) for headings in upwards][::-1]
    rows += zip(labels, *(cells.texts for cells in block))
    widths = [max(map(len, labels)), *(_width(cells, is_folded) for cells in block)]
    pads = [str.ljust, *(str.ljust if cells.is_text else str.rjust for cells in block)]
    return [
        _GAP + _GAP.join(pad(text, width) for pad, text, width in zip(pads, row, widths)).rstrip()
        for row in rows
    ]
