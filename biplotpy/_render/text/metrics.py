"""Measuring and wrapping text, in the same way for every resolution and file format."""

import re
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Stroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..._arrays import Array
from .fonts import DEFAULT_FAMILY, add_fallbacks

ELLIPSIS = "…"
_PROBE_SIZE = 10.0  # outlines scale exactly, so each text is measured at one size
# Letters that are rounded to pixels can be wider and taller than their outlines.
_HINTING, _AIR = np.array([1.03, 1.0]), np.array([1.6, 1.0])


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
    italic: bool = False
    opacity: float = 1.0
    align: str = "center"
    halo: float = 0.0  # the width of an edge in the colour of the ground, in points
    owner: str = ""  # the axis of a tick label


class HaloText(Text):
    """Text with an optional light edge, which stays real text in a vector file."""

    halo: Stroke | None = None

    def draw(self, renderer: Any) -> None:
        if self.halo is not None:
            edge = copy(self)
            edge.set_path_effects([self.halo])
            Text.draw(edge, renderer)
        super().draw(renderer)


class OutlineRenderer(RendererBase):
    """Measures text by the font's outlines, and draws nothing.

    Every real renderer rounds letters to its own pixels, which would give each resolution
    and each file format another layout.
    """

    def __init__(self, dpi: float):
        super().__init__()
        self.dpi = dpi

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        extent = text_to_path.get_text_width_height_descent(s, prop, ismath)
        return tuple(map(self.points_to_pixels, extent))


class TextMetrics:
    """Makes and measures text in one font."""

    def __init__(self, font: FontProperties | None = None):
        self.font = font or FontProperties(family=[DEFAULT_FAMILY])
        self._figure, self._renderer = Figure(dpi=72), OutlineRenderer(72)
        self._extents: dict[tuple[str, bool], Array] = {}
        self._probe = self.text("", _PROBE_SIZE)

    def text(self, text: str, size: float, bold: bool = False) -> "HaloText":
        artist = HaloText(0, 0, text, fontproperties=self.font, parse_math=False, usetex=False)
        artist.set_linespacing(1.0)
        artist.set_fontsize(size)
        artist.set_fontweight("bold" if bold else "normal")
        artist.set_horizontalalignment("center")
        artist.set_verticalalignment("center")
        artist.set_rotation_mode("anchor")
        add_fallbacks(artist)
        return artist

    def measure(self, text: str, size: float, bold: bool = False) -> Array:
        """Width and height in points, with a little air."""
        if (text, bold) not in self._extents:
            # A text in another script may need fonts of its own.
            probe = self._probe if text.isascii() else self.text(text, _PROBE_SIZE)
            probe.set_figure(self._figure)
            probe.set_text(text)
            probe.set_fontweight("bold" if bold else "normal")
            extent = probe.get_window_extent(self._renderer)
            self._extents[text, bold] = np.array(extent.size) / _PROBE_SIZE
        return self._extents[text, bold] * size * _HINTING + _AIR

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
