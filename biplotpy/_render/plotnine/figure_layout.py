"""Lays out a figure's plots, panels and captions whenever matplotlib draws or saves it."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.text import Text

from ..._canvas.parts import Note
from ..._threads import drawing_lock
from ..text import fonts
from ..text.captions import CAPTION_LINES, full_caption, short_caption, wrap_to_width
from ..text.metrics import OutlineRenderer, line_width

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_TRUETYPE = 42
_MEANT_FOR_TEX = re.compile(r"(?<!\\)\$|\\[A-Za-z%]")  # mathematics, or a command
# Letters that are fitted to the pixels would not have the size that the layout measured.
_UNHINTED: dict[Any, Any] = {"text.hinting": "no_hinting"}
_NO_AUTOMATIC_LAYOUT: Any = {"figure.autolayout": False, "figure.constrained_layout.use": False}
_RASTER_DPI_IN_VECTORS = 300


def _file_format(file: Any, given: str | None) -> str:
    named = Path(file).suffix[1:] if isinstance(file, str | PathLike) else ""
    return (given or named or matplotlib.rcParams["savefig.format"]).lower()


def raster_dpi(theme: Any, file: Any, given_format: str | None) -> int | None:
    """The resolution of the rasters in a vector file. For other files, None keeps the theme's."""
    is_vector = _file_format(file, given_format) in ("pdf", "svg", "eps", "ps")
    return max(theme.getp("dpi"), _RASTER_DPI_IN_VECTORS) if is_vector else None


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
        fonts.add_fallbacks(self.artist, text)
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


@dataclass
class PlotParts:
    """What one plot has on the page that depends on its size."""

    panels: list[Any]
    plain_texts: dict[WrappedText, str]  # the title, and a caption that is shown whole
    caption: WrappedText | None  # one that is chosen from the notes
    notes: list[Note]  # the sentences of the caption that are known before the layout

    def all_notes(self) -> list[Note]:
        """Lay out the panels, and add what they have left out."""
        return [*self.notes, *(note for panel in self.panels for note in panel.layout_notes())]


class FigureLayout:
    """Replaces ``draw`` and ``savefig`` of one figure.

    A composition may be made, drawn and saved by plotnine's own classes, which leave
    no other hook than the figure itself.
    """

    def __init__(self, figure: Any):
        self.figure = figure
        self.parts: list[PlotParts] = []
        self.literal_names: set[str] = set()  # names from the data, which are never mathematics
        self.settings: dict[Any, Any] = {"svg.hashsalt": "biplotpy"}  # rcParams while saving
        self.wanted_size: tuple[float, ...] = (0, 0)  # the most that any plot has asked for
        self._renderer = OutlineRenderer(figure.dpi)
        self._embeds_fonts = self._has_warned = False
        figure.draw, figure.savefig = self.draw, self.savefig

    @classmethod
    def of(cls, figure: Any) -> "FigureLayout":
        owner = getattr(figure.savefig, "__self__", None)
        return owner if isinstance(owner, cls) else cls(figure)

    @drawing_lock()
    def savefig(self, fname: Any, **kwargs: Any) -> None:
        """Save with fonts that a journal takes, and with no date or random id inside."""
        kind = _file_format(fname, kwargs.get("format"))
        settings = dict(self.settings)
        # A file of several pages writes its fonts later, so must keep its own type of them.
        if not hasattr(fname, "savefig"):
            settings |= {"pdf.fonttype": _TRUETYPE, "ps.fonttype": _TRUETYPE}
            if kind in _UNDATED:
                kwargs["metadata"] = _UNDATED[kind] | (kwargs.get("metadata") or {})
        self._embeds_fonts = kind in ("pdf", "eps", "ps")
        try:
            with matplotlib.rc_context(settings), fonts.without_glyph_warnings():
                type(self.figure).savefig(self.figure, fname, **kwargs)
        finally:
            self._embeds_fonts = False

    @drawing_lock()
    def draw(self, renderer: Any) -> None:
        figure, engine = self.figure, self.figure.get_layout_engine()
        is_plotnines = type(engine).__module__.startswith("plotnine")
        if self._embeds_fonts:
            fonts.outline_other_fonts(renderer)
        with fonts.without_glyph_warnings(), matplotlib.rc_context(_UNHINTED):
            # Left to itself, matplotlib would place the panels first, at a useless size.
            if is_plotnines:
                self.lay_out()
                figure.set_layout_engine("none")
            try:
                type(figure).draw(figure, renderer)
            finally:
                if is_plotnines:
                    figure.set_layout_engine(engine)
        if not self._has_warned:
            self._has_warned = fonts.warn_of_missing_letters(figure.findobj(Text))

    @drawing_lock()
    def freeze_layout(self) -> None:
        """Lay out now and never again, which spares ``savefig`` a trial drawing."""
        with fonts.without_glyph_warnings():
            self.lay_out()
        with matplotlib.rc_context(_NO_AUTOMATIC_LAYOUT):
            self.figure.set_layout_engine(None)

    def lay_out(self) -> None:
        """Run plotnine's layout and then the panels', with text measured by its outlines."""
        figure = self.figure
        for artist in figure.findobj(Text):
            fonts.add_fallbacks(artist)
            if any(name in artist.get_text() for name in self.literal_names):
                artist.set(parse_math=False, usetex=False)
            elif not _MEANT_FOR_TEX.search(artist.get_text()):
                artist.set_usetex(False)  # LaTeX would cut a plain text at its first "%".
        if self._renderer.dpi != figure.dpi:
            self._renderer = OutlineRenderer(figure.dpi)
        figure._get_renderer = lambda: self._renderer
        try:
            self._place_panels()
            self._complete_captions()
        finally:
            del figure._get_renderer

    def _place_panels(self) -> None:
        n_digits, n_lines = 0, self._wrap_texts()
        self._run_engine()
        panels = [panel for part in self.parts for panel in part.panels]
        numbered = [panel for panel in panels if any(panel.shared.numbered)]
        # The frame's numbers are chosen for the panel's size, and their width changes that size.
        # A composition changes the width of a title. Neither can shrink here, so the loop ends.
        while True:
            new_n_lines = self._wrap_texts()
            for panel in numbered:
                panel.locator(panel.ax, None)
            longest = max((panel.longest_number for panel in numbered), default=0)
            if longest <= n_digits and new_n_lines <= n_lines:
                return
            n_digits, n_lines = max(n_digits, longest), max(n_lines, new_n_lines)
            self._run_engine()

    def _wrap_texts(self) -> int:
        """Wrap the titles and captions, and count the line breaks of those that can grow."""
        n_breaks = 0
        for part in self.parts:
            for wrapped, text in part.plain_texts.items():
                wrapped.show(text)
                n_breaks += wrapped.artist.get_text().count("\n")
            if part.caption is not None:
                part.caption.show_notes(part.notes)
        return n_breaks

    def _complete_captions(self) -> None:
        """Add what the panels left out. The height stays, but the place may follow the width."""
        has_moved = False
        for part in self.parts:
            if part.caption is not None:
                part.caption.show_notes(part.all_notes())
                has_moved |= not part.caption.is_left
        if has_moved:
            self._run_engine()

    def _run_engine(self) -> None:
        with suppress(ValueError):  # as matplotlib does, for a window made too small
            self.figure.get_layout_engine().execute(self.figure)
