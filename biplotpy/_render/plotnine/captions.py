"""Titles and captions that wrap to their room, and tell what the panels left out."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.text import Text

from ..._canvas.parts import Note
from ..text.fonts import add_fallbacks

SMALL_PAGE = 4.5 * 72  # narrower than this, in points, a plot is sparing with words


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

    def __init__(
        self, artist: Text, parts: Sequence[Note], gridspec: Any, margins: float, is_left: bool
    ):
        self.artist, self.parts = artist, list(parts)
        self.is_left = is_left  # else its place depends on its width
        self._gridspec, self._margins = gridspec, margins
        # Its share before the neighbours are aligned, so that the wording cannot flicker.
        self._share = gridspec.bbox_relative.width
        self._widths: dict[tuple[Any, ...], float] = {}
        artist.set_parse_math(False)

    def lines(self, notes: Sequence[Note], renderer: Any) -> list[str]:
        figure: Any = self.artist.figure
        page = 72 * figure.get_figwidth()
        is_small = self._share * page < SMALL_PAGE
        sentences = [own.brief if is_small else own.text for own in (*self.parts, *notes)]
        text = " ".join(filter(None, dict.fromkeys(sentences)))
        add_fallbacks(self.artist, text)
        font = self.artist.get_fontproperties()
        context = (type(renderer), figure.dpi, hash(font))

        def measure(word: str) -> float:
            if (key := (word, context)) not in self._widths:
                width = renderer.get_text_width_height_descent(word, font, False)[0]
                self._widths[key] = width / renderer.points_to_pixels(1)
            return self._widths[key]

        room = (self._gridspec.bbox_relative.width - self._margins) * page
        return flowed(text, max(0.985 * room, 40), measure)

    def show(self, lines: list[str], height: int) -> None:
        """Set the text, filled up to the number of lines that there is room for."""
        self.artist.set_text("\n".join(lines + [""] * (height - len(lines))))
