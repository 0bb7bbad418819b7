"""Measuring and wrapping text, in the same way for every resolution and file format."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..._arrays import Array
from .fonts import DEFAULT_FAMILY, add_fallbacks, without_glyph_warnings

ELLIPSIS = "…"
_PROBE_SIZE = 10.0  # Outlines scale exactly, so each text is measured at one size.
_PADDING = np.array([1.4, 1.0])  # points around a text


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
    exact_color: bool = False  # whether the user chose the colour, which then never changes
    italic: bool = False
    opacity: float = 1.0
    align: str = "center"
    halo: float = 0.0  # the width of a light edge, in points
    halo_color: str = ""  # by default that of the ground
    owner: str = ""  # the axis of a tick label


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
        if s.isascii() and not ismath:
            extent = _plain_extent(findfont(prop), prop.get_size_in_points(), s)
        else:
            extent = text_to_path.get_text_width_height_descent(s, prop, ismath)
        return tuple(map(self.points_to_pixels, extent))


@lru_cache(maxsize=4096)
def _plain_extent(font_file: str, size: float, text: str) -> Any:
    """The layout asks for the size of the same text many times, so it is remembered."""
    font = FontProperties(fname=font_file, size=size)
    return text_to_path.get_text_width_height_descent(text, font, False)


@lru_cache(maxsize=4096)
def _advance(font_file: str, letter: str) -> float:
    """The room that a letter takes in a line, for a font size of 1."""
    return _plain_extent(font_file, 1, f"|{letter}|")[0] - _plain_extent(font_file, 1, "||")[0]


def line_width(line: str, font: FontProperties) -> float:
    """The width of one line in points. Adding up plain letters is much faster than setting them."""
    if not (line.isascii() and line.isprintable()):
        return text_to_path.get_text_width_height_descent(line, font, False)[0]
    font_file = findfont(font)
    return font.get_size_in_points() * sum(_advance(font_file, letter) for letter in line)


class TextMetrics:
    """Makes and measures text in one font."""

    def __init__(self, font: FontProperties | None = None):
        self.font = font or FontProperties(family=[DEFAULT_FAMILY])
        self._figure, self._renderer = Figure(dpi=72), OutlineRenderer(72)
        self._extents: dict[tuple[str, bool], Array] = {}
        self._heights: dict[int, float] = {}  # by the number of lines

    def text(self, text: str, size: float, bold: bool = False) -> Text:
        artist = Text(0, 0, text, fontproperties=self.font, parse_math=False, usetex=False)
        artist.set(fontsize=size, fontweight="bold" if bold else "normal", linespacing=1.0)
        artist.set(ha="center", va="center", rotation_mode="anchor")
        add_fallbacks(artist)
        return artist

    def measure(self, text: str, size: float, bold: bool = False) -> Array:
        """Width and height in points, with a little padding."""
        return self.unit_extent(text, bold) * size + _PADDING

    def unit_extent(self, text: str, bold: bool) -> Array:
        """Width and height for a font size of 1."""
        if (text, bold) not in self._extents:
            self._extents[text, bold] = self._extent(text, bold) / _PROBE_SIZE
        return self._extents[text, bold]

    def _extent(self, text: str, bold: bool) -> Array:
        lines = text.split("\n")
        if not text.isascii():  # It may need other fonts, with other heights.
            with without_glyph_warnings():
                return self._typeset_extent(text, bold)
        font = self.font.copy()
        font.set_size(_PROBE_SIZE)
        font.set_weight("bold" if bold else "normal")
        if len(lines) not in self._heights:
            probe = "\n".join(["lp"] * len(lines))
            self._heights[len(lines)] = self._typeset_extent(probe, False)[1]
        return np.array([max(line_width(line, font) for line in lines), self._heights[len(lines)]])

    def _typeset_extent(self, text: str, bold: bool) -> Array:
        probe = self.text(text, _PROBE_SIZE, bold)
        probe.set_figure(self._figure)
        return np.array(probe.get_window_extent(self._renderer).size)

    def wrap_to_width(
        self, text: str, size: float, width: float, lines: int, bold: bool = False
    ) -> str:
        """Wrap a text to a width in points."""
        return wrap_to_fit(text, width, lines, lambda trial: self.measure(trial, size, bold)[0])


def wrap_to_fit(text: str, width: float, n_lines: int, width_of: Callable[[str], float]) -> str:
    """The text in ever shorter lines, until it is no wider than ``width``."""
    wrapped, n_letters = text, len(text)
    while (measured := width_of(wrapped)) > width and n_letters > 3:
        longest = max(map(len, wrapped.split("\n")))
        n_letters = max(min(n_letters - 1, int(longest * width / measured) + 1), 3)
        wrapped = wrap(text, n_letters, n_lines)
    return wrapped


def wrap(text: str, n_letters: int, n_lines: int) -> str:
    """Break a name at spaces or punctuation. If it must be cut, its end is kept."""
    if len(text) <= n_letters:
        return text
    lines = [""]
    for word in re.findall(r"[^\s_./-]+[\s_./-]*|[\s_./-]+", text):
        if lines[-1] and len((lines[-1] + word).rstrip()) > n_letters:
            lines.append("")
        lines[-1] += word
    if len(lines) > n_lines or any(len(line.rstrip()) > n_letters for line in lines):
        capacity = n_letters * n_lines
        if len(text) > capacity:
            tail = (capacity - 1) // 2
            text = text[: capacity - 1 - tail] + ELLIPSIS + text[len(text) - tail :]
        lines = [text[start : start + n_letters] for start in range(0, len(text), n_letters)]
    return "\n".join(line.strip() for line in lines)


def is_untruncated(wrapped: str, text: str) -> bool:
    """Whether wrapping has lost no letter and split no word."""
    words = re.compile(r"[^\s_./-]+")
    return words.findall(wrapped) == words.findall(text)


def literal(text: str) -> str:
    """Keep paired dollar signs from starting mathematics, in text that plotnine draws."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text
