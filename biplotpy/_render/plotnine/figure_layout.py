"""A drawn figure: its layout (plotnine's, the panels', the captions') and its files."""

from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.text import Text

from ..._canvas.parts import Note
from ..text import fonts
from .captions import FlowingText

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_TRUETYPE = 42
RASTER_DPI_IN_VECTORS = 300
VECTOR_FORMATS = ("pdf", "svg", "eps", "ps")


def file_format(file: Any, given: str | None) -> str:
    named = Path(file).suffix[1:] if isinstance(file, str | PathLike) else ""
    return (given or named or matplotlib.rcParams["savefig.format"]).lower()


@dataclass
class Part:
    """What one plot has on the page that depends on its size."""

    panels: list[Any]
    title: FlowingText | None
    caption: FlowingText | None
    notes: list[Note] = field(default_factory=list)

    def texts(self, renderer: Any) -> dict[FlowingText, list[str]]:
        return {
            text: text.lines(self.notes if text is self.caption else [], renderer)
            for text in (self.title, self.caption)
            if text is not None
        }


class FigureLayout:
    """Stands in for ``draw`` and ``savefig`` of one figure.

    A composition may be made, drawn and saved by plotnine's own classes, which leave
    no other hook than the figure itself.
    """

    def __init__(self, figure: Any):
        self.figure = figure
        self.parts: list[Part] = []
        self.typed: set[str] = set()  # names from the data, which are never mathematics
        self.settings: dict[Any, Any] = {"svg.hashsalt": "biplotpy"}  # rcParams while saving
        self.wanted_size: tuple[float, ...] = (0, 0)  # the most that any plot has asked for
        self._size: tuple[float, ...] = ()
        self._heights: dict[FlowingText, int] = {}  # in lines
        self._embeds_fonts = self._has_warned = False
        figure.draw, figure.savefig = self.draw, self.savefig

    @classmethod
    def of(cls, figure: Any) -> "FigureLayout":
        found = getattr(figure.savefig, "__self__", None)
        return found if isinstance(found, cls) else cls(figure)

    def savefig(self, fname: Any, **kwargs: Any) -> None:
        """Save with fonts that a journal takes, and with no date or random id inside."""
        kind = file_format(fname, kwargs.get("format"))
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

    def draw(self, renderer: Any) -> None:
        figure, engine = self.figure, self.figure.get_layout_engine()
        is_plotnines = type(engine).__module__.startswith("plotnine")
        if self._embeds_fonts:
            fonts.outline_other_fonts(renderer)
        with fonts.without_glyph_warnings():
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

    def lay_out_for_good(self) -> None:
        """Lay out now and never again, which spares ``savefig`` a trial drawing."""
        with fonts.without_glyph_warnings():
            self.lay_out()
        with matplotlib.rc_context(
            {"figure.autolayout": False, "figure.constrained_layout.use": False}
        ):
            self.figure.set_layout_engine(None)

    def lay_out(self) -> None:
        figure = self.figure
        renderer = figure._get_renderer()
        for artist in figure.findobj(Text):
            fonts.add_fallbacks(artist)
            if any(name in artist.get_text() for name in self.typed):
                artist.set_parse_math(False)
        if (size := tuple(figure.get_size_inches())) != self._size:
            self._size, self._heights = size, {}
            for part in self.parts:
                part.notes = []
        self._flow(renderer)
        self._arrange()
        # A text's room only ever grows, and its words are finite, so these loops end.
        while self._flow(renderer):  # a composition has changed the widths
            self._arrange()
        numbered = [own for part in self.parts for own in part.panels if own.numbers_its_frame]
        for panel in numbered:  # their numbers may be wider than plotnine's
            panel(panel.ax, renderer)
        digits = max((panel.longest_number for panel in numbered), default=0)
        if numbered:
            self._arrange()
        while True:
            for part in self.parts:
                part.notes = [note for panel in part.panels for note in panel.settle(renderer)]
            placed = {text: text.artist.get_text() for text in self._heights if not text.is_left}
            has_grown = self._flow(renderer)
            if (now := max((panel.longest_number for panel in numbered), default=0)) > digits:
                digits, has_grown = now, True  # at its new size the frame took a finer step
            if has_grown or any(text.artist.get_text() != was for text, was in placed.items()):
                self._arrange()
            if not has_grown:
                return

    def _arrange(self) -> None:
        with suppress(ValueError):  # as matplotlib does, for a window made too small
            self.figure.get_layout_engine().execute(self.figure)

    def _flow(self, renderer: Any) -> bool:
        """Bring the texts up to date, and tell whether any needs more room."""
        has_grown = False
        for part in self.parts:
            for text, lines in part.texts(renderer).items():
                if len(lines) > self._heights.setdefault(text, 0):
                    self._heights[text], has_grown = len(lines), True
                text.show(lines, self._heights[text])
        return has_grown
