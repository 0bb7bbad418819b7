"""Measuring, wrapping and noting down text."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from ..._arrays import Array
from .fonts import add_fallbacks

ELLIPSIS = "…"


@dataclass(frozen=True)
class PlacedText:
    """A text in its place: its centre, in points from the panel's corner."""

    role: str
    text: str
    center: tuple[float, float]
    size: float
    color: str
    angle: float = 0.0
    bold: bool = False
    opacity: float = 1.0
    align: str = "center"
    backed: bool = False  # whether it needs a plain ground to be read
    owner: str = ""  # the axis of a tick label


class TextMetrics:
    """Text in the theme's font, measured by the renderer that will draw it."""

    def __init__(self, font: FontProperties, figure: Any, renderer: Any):
        self.font, self.figure, self.renderer = font, figure, renderer
        self.dpi = figure.dpi
        self._sizes: dict[tuple[str, float, bool], Array] = {}
        self._probe = self.text("", 10)

    def text(self, text: str, size: float, bold: bool = False) -> Text:
        made = Text(0, 0, text, fontproperties=self.font, parse_math=False, linespacing=1.0)
        made.set_fontsize(size)
        made.set_fontweight("bold" if bold else "normal")
        made.set_horizontalalignment("center")
        made.set_verticalalignment("center")
        made.set_rotation_mode("anchor")
        made.set_figure(self.figure)
        add_fallbacks(made)
        return made

    def measure(self, text: str, size: float, bold: bool = False) -> Array:
        """Width and height in points, with a little air."""
        key = (text, size, bold)
        if key not in self._sizes:
            # A text in another script may need fonts of its own.
            probe = self._probe if text.isascii() else self.text(text, size, bold)
            probe.set_text(text)
            probe.set_fontsize(size)
            probe.set_fontweight("bold" if bold else "normal")
            extent = probe.get_window_extent(self.renderer)
            self._sizes[key] = np.array(extent.size) * 72 / self.dpi + [1.6, 0.6]
        return self._sizes[key]

    def fitted(self, text: str, size: float, width: float, lines: int, bold: bool = False) -> str:
        """Wrap a text to a width in points."""
        found = text
        letters = len(text)
        while (measured := self.measure(found, size, bold)[0]) > width and letters > 3:
            longest = max(map(len, found.split("\n")))
            letters = max(min(letters - 1, int(longest * width / measured) + 1), 3)
            found = wrap(text, letters, lines)
        return found


def wrap(text: str, letters: int, lines: int) -> str:
    """Break a name at spaces or punctuation. If it must be cut, its end is kept."""
    if len(text) <= letters:
        return text
    found = [""]
    for word in re.findall(r"[^\s_./-]+[\s_./-]*|[\s_./-]+", text):
        if found[-1] and len((found[-1] + word).rstrip()) > letters:
            found.append("")
        found[-1] += word
    if len(found) > lines or any(len(line.rstrip()) > letters for line in found):
        room = letters * lines
        if len(text) > room:
            tail = (room - 1) // 2
            text = text[: room - 1 - tail] + ELLIPSIS + text[len(text) - tail :]
        found = [text[at : at + letters] for at in range(0, len(text), letters)]
    return "\n".join(line.strip() for line in found)


def is_whole(wrapped: str, text: str) -> bool:
    """Whether wrapping has lost no letter and split no word."""
    words = re.compile(r"[^\s_./-]+")
    return words.findall(wrapped) == words.findall(text)


def literal(text: str) -> str:
    """Keep paired dollar signs from starting mathematics, in text that plotnine draws."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text
