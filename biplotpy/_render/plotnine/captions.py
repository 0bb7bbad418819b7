"""Titles and captions that wrap to their room, and tell what the panels left out."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..._canvas.parts import Note
from ..text.captions import CAPTION_LINES, full_caption, short_caption
from ..text.fonts import add_fallbacks

SMALL_PAGE = 4.5 * 72  # narrower than this, in points, a plot is sparing with words
_SLACK = 1.015  # Kerning can make a line a little wider than the sum of its words.


def flowed(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Break a text into lines no wider than ``width``, between words where it has any."""
    space = measure("x x") - measure("xx")
    lines = []
    for paragraph in text.splitlines():
        line, used = "", 0.0
        for word in paragraph.split():
            if line and used + space + measure(word) <= width:
                line, used = f"{line} {word}", used + space + measure(word)
                continue
            if line:
                lines.append(line)
            *whole, line = _pieces(word, width, measure)
            lines += whole
            used = measure(line)
        lines.append(line)
    return lines


def _pieces(word: str, width: float, measure: Callable[[str], float]) -> list[str]:
    if measure(word) <= width:
        return [word]
    pieces = [""]
    for letter in word:
        if pieces[-1] and measure(pieces[-1] + letter) > width:
            pieces.append("")
        pieces[-1] += letter
    return pieces


class FlowingText:
    """Keeps the artist of a title or caption wrapped to its plot's part of the page."""

    def __init__(self, artist: Text, gridspec: Any, margins: float, is_left: bool):
        self.artist = artist
        self.is_left = is_left  # Otherwise its place depends on its width.
        self._gridspec, self._margins = gridspec, margins
        self._widths: dict[tuple[str, int], float] = {}
        artist.set(parse_math=False, usetex=False)

    def _measure(self, word: str) -> float:
        font = self.artist.get_fontproperties()
        if (key := (word, hash(font))) not in self._widths:
            width = text_to_path.get_text_width_height_descent(word, font, False)[0]
            self._widths[key] = _SLACK * width
        return self._widths[key]

    def _lines(self, text: str) -> list[str]:
        figure: Any = self.artist.figure
        room = (self._gridspec.bbox_relative.width - self._margins) * 72 * figure.get_figwidth()
        return flowed(text, max(room, 40), self._measure)

    def show(self, text: str) -> None:
        add_fallbacks(self.artist, text)
        self.artist.set_text("\n".join(self._lines(text)))

    def show_notes(self, notes: Sequence[Note]) -> None:
        """Show what fits in two lines. Both are always kept, so that the panel cannot move."""
        add_fallbacks(self.artist, full_caption(notes))
        lines = self._lines(
            short_caption(notes, lambda text: len(self._lines(text)) <= CAPTION_LINES)
        )
        self.artist.set_text("\n".join(lines + [""] * (CAPTION_LINES - len(lines))))
