"""Finds fallback fonts for letters that the theme's font lacks, and embeds fonts safely."""

import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any

from matplotlib import font_manager
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..._errors import warn
from ..._threads import drawing_lock

DEFAULT_FAMILY = "DejaVu Sans"  # It comes with matplotlib, so every machine has it.
_UNREADABLE = (OSError, RuntimeError, ValueError)  # NotImplementedError too, for bitmap fonts
_PLAIN_FACES = ("Sans", "Gothic", "Hei", "PingFang", "Arial")


def _files(font: FontProperties) -> list[Any]:
    """The file of each of a font's families that is installed."""
    files = []
    for family in font.get_family():
        single_family = font.copy()
        single_family.set_family([family])
        with suppress(ValueError):
            files.append(font_manager.findfont(single_family, fallback_to_default=False))
    return files or [font_manager.findfont(FontProperties(family=[DEFAULT_FAMILY]))]


@lru_cache(maxsize=4096)
def _letters_not_in(file: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = font_manager.get_font(file)
    except _UNREADABLE:
        return letters
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))


def missing_letters(font: FontProperties, text: str) -> frozenset[str]:
    if text.isascii():
        return frozenset()
    letters = frozenset(
        letter for letter in text if unicodedata.category(letter) not in ("Cc", "Cf")
    )
    for file in _files(font):
        letters = _letters_not_in(file, letters)
    return letters


def _known_fonts() -> list[FontEntry]:
    return font_manager.fontManager.ttflist


@lru_cache(maxsize=1)
def _new_fonts() -> list[FontEntry]:
    """The fonts that were installed after matplotlib made its list."""
    entries = []
    known_files = {entry.fname for entry in _known_fonts()}
    for file in sorted(set(font_manager.findSystemFonts()) - known_files):
        with suppress(*_UNREADABLE):
            entries.append(font_manager.ttfFontProperty(FT2Font(file)))
    return entries


def _by_preference(entries: Iterable[FontEntry], letters: frozenset[str]) -> list[FontEntry]:
    """Upright fonts, plain ones first, and those of the letters' own country before others."""
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    region = "KR" if "HANGUL" in scripts else "JP" if scripts & {"HIRAGANA", "KATAKANA"} else "SC"
    usable = [
        entry
        for entry in entries
        # A last resort has a box for every letter, and TeX's fonts have their own codes.
        if entry.style == "normal"
        and not entry.name.replace(" ", "").startswith(("LastResort", ".", "cm", "STIXNon"))
    ]
    return sorted(
        usable,
        key=lambda entry: (
            entry.name != DEFAULT_FAMILY,
            not any(face in entry.name for face in _PLAIN_FACES) or "Mono" in entry.name,
            not entry.name.endswith(region),
            entry.name,
            entry.weight not in (400, "normal"),
            entry.fname,
        ),
    )


@lru_cache(maxsize=1024)
def _families_for(letters: frozenset[str]) -> tuple[str, ...]:
    families = [DEFAULT_FAMILY]
    for source in (_known_fonts, _new_fonts):
        tried = set()
        for entry in _by_preference(source(), letters):
            if entry.name in tried:
                continue
            tried.add(entry.name)
            if (remaining := _letters_not_in(entry.fname, letters)) == letters:
                continue
            if entry.fname not in {known.fname for known in _known_fonts()}:
                font_manager.fontManager.addfont(entry.fname)
            families.append(entry.name)
            if not (letters := remaining):
                return tuple(families)
    return tuple(families)


def add_fallbacks(artist: Text, text: str | None = None) -> None:
    """Give an artist the fonts for its text, or for one that it is about to show."""
    text = artist.get_text() if text is None else text
    if letters := missing_letters(artist.get_fontproperties(), text):
        families = [*artist.get_fontfamily(), *_families_for(letters)]
        artist.set_fontfamily(list(dict.fromkeys(families)))


def warn_of_missing_letters(artists: Iterable[Text]) -> bool:
    """Warn if any letter has no font, and tell whether one had none."""
    letters: set[str] = set()
    for artist in artists:
        if artist.get_visible():
            letters |= missing_letters(artist.get_fontproperties(), artist.get_text())
    if letters:
        warn(
            f"No installed font has the letters {''.join(sorted(letters)[:8])!r}, so they are "
            "drawn as boxes. Install one that has (Noto Sans CJK for Chinese, Japanese and "
            "Korean) and restart Python, or change those names."
        )
    return bool(letters)


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """Matplotlib warns for each letter and each measurement; one warning of ours is enough."""
    with drawing_lock(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from", UserWarning)
        warnings.filterwarnings("ignore", "Matplotlib currently does not support", UserWarning)
        yield


def _is_truetype(font: FontProperties, text: str) -> bool:
    letters = frozenset(text)
    for file in _files(font):
        remaining = _letters_not_in(file, letters)
        if remaining != letters and not _has_truetype_outlines(file):
            return False
        letters = remaining
    return not letters


@lru_cache(maxsize=64)
def _has_truetype_outlines(file: str) -> bool:
    # Fonts with PostScript outlines have version 0.5 of this table, or none.
    table = font_manager.get_font(file).get_sfnt_table("maxp")
    return table is not None and table["version"][0] == 1


def outline_other_fonts(renderer: Any) -> None:
    """Make a vector renderer draw as curves the text that it cannot embed as TrueType.

    Matplotlib would embed such a font under the wrong type, which spoils the file.
    """
    renderer = getattr(renderer, "_vector_renderer", renderer)  # not that of rasterised layers
    embed, outline = renderer.draw_text, partial(RendererBase.draw_text, renderer)

    def draw_text(gc: Any, x: float, y: float, s: str, prop: Any, *args: Any, **more: Any) -> None:
        draw = embed if _is_truetype(prop, s) else outline
        draw(gc, x, y, s, prop, *args, **more)

    renderer.draw_text = draw_text
