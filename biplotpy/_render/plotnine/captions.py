"""Wraps titles and captions to the width of their plot."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from matplotlib.text import Text

from ..._canvas.parts import Note
from ..text.captions import CAPTION_LINES, full_caption, short_caption
from ..text.fonts import add_fallbacks
from ..text.metrics import line_width

SMALL_PAGE = 4.5 * 72  # A plot narrower than this, in points, gets smaller and fewer texts.


def wrap_to_width(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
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
            *full_lines, line = _split_word(word, width, measure)
            lines += full_lines
            used = measure(line)
        lines.append(line)
    return lines


def _split_word(word: str, width: float, measure: Callable[[str], float]) -> list[str]:
    if measure(word) <= width:
        return [word]
    pieces = [""]
    for letter in word:
        if pieces[-1] and measure(pieces[-1] + letter) > width:
            pieces.append("")
        pieces[-1] += letter
    return pieces


class WrappedText:
    """Keeps the artist of a title or caption wrapped to its plot's part of the page."""

    def __init__(self, kind: str, theme: Any, gridspec: Any):
        self.artist: Text = getattr(theme.targets, f"plot_{kind}")
        self.artist.set(parse_math=False, usetex=False)
        # Unless it is at the left, its place depends on its width.
        self.is_left = theme.getp((f"plot_{kind}", "ha")) == "left"
        self._margins = theme.getp("plot_margin_left") + theme.getp("plot_margin_right")
        self._gridspec = gridspec

    def _wrapper(self, text: str) -> Callable[[str], list[str]]:
        """A function that breaks any part of a text into lines, and measures each word once."""
        add_fallbacks(self.artist, text)
        figure: Any = self.artist.figure
        room = (self._gridspec.bbox_relative.width - self._margins) * 72 * figure.get_figwidth()
        measure = cache(partial(line_width, font=self.artist.get_fontproperties()))
        return partial(wrap_to_width, width=max(room, 40), measure=measure)

    def show(self, text: str) -> None:
        self.artist.set_text("\n".join(self._wrapper(text)(text)))

    def show_notes(self, notes: Sequence[Note]) -> None:
        """Show what fits in two lines. Both are always kept, so that the panel cannot move."""
        wrapped = self._wrapper(full_caption(notes))
        lines = wrapped(short_caption(notes, lambda text: len(wrapped(text)) <= CAPTION_LINES))
        self.artist.set_text("\n".join(lines + [""] * (CAPTION_LINES - len(lines))))
