"""A ggplot that fits its texts and legends to the page, and saves reproducible files."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from plotnine import ggplot, theme

from ..._canvas.parts import Note
from ..._errors import warn
from ..._threads import drawing_lock
from ..text import fonts
from ..text.captions import CAPTION_LINES, full_caption
from . import themes
from .compositions import SelfSizingOperators, grow_plotnine_composition, self_sizing
from .figure_layout import FigureLayout, PlotParts, WrappedText, raster_dpi
from .guides import fit_legends

_AXIS_AND_NOTES = 40  # the height to allow, in points, under a legend at the side
_LETTER_WIDTH, _LINE_HEIGHT = 0.55, 1.25  # estimates, as multiples of the font size


class AutosizedPlot(SelfSizingOperators, ggplot):
    """A ggplot like any other, until it is drawn or saved."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.given_texts: dict[str, str] = {}  # the title and caption, as they were typed
        self.notes: list[Note] = []  # the sentences of the caption
        self.default_size: tuple[float, float] | None = None
        self.key_widths: dict[str, float] = {}  # the biplot's legends by aesthetic, in key widths
        # Added last, and only if the user has not, so that theirs raise no warning.
        self.default_scales: list[Any] = []
        self.literal_names: set[str] = set()  # names that must not be taken for mathematics
        # A complete theme has a size and a position too, but nobody chose those.
        self.chosen_size: tuple[float, ...] | None = None
        self.chosen_position: Any = None
        self._legend_notes: list[Note] = []

    def set_text(self, kind: str, text: str | None) -> None:
        if text:
            self.given_texts[kind] = text
            setattr(self.labels, kind, text)

    def set_notes(self, notes: Sequence[Note]) -> None:
        """Give the plot a caption of which only the most important two lines are drawn."""
        self.notes = list(notes)
        self.set_text("caption", full_caption(notes))

    @drawing_lock()
    def full_caption(self) -> str:
        """Lay the plot out, and give every sentence of its caption at that size."""
        layout = FigureLayout.of(self.draw())
        layout.freeze_layout()
        return full_caption(layout.parts[0].all_notes())

    def set_theme(self, complete: Any) -> None:
        """Start from a theme, whose size is then the default one."""
        self.theme, self.default_size = complete, complete.getp("figure_size")

    def __iadd__(self, other: Any) -> Any:
        for addition in other if isinstance(other, Sequence) else [other]:
            if isinstance(addition, theme):
                position, size = addition.getp("legend_position"), addition.getp("figure_size")
                if position and not (addition.complete and position == "right"):
                    self.chosen_position = position
                if size and not addition.complete:
                    self.chosen_size = tuple(size)
        return super().__iadd__(other)

    # Python asks these first when a plain ggplot stands on the left.
    def __ror__(self, other: Any) -> Any:
        if not isinstance(other, ggplot):
            return NotImplemented
        return self_sizing(ggplot.__or__(other, self))

    def __rtruediv__(self, other: Any) -> Any:
        if not isinstance(other, ggplot):
            return NotImplemented
        return self_sizing(ggplot.__truediv__(other, self))

    @drawing_lock()
    def draw(self, *, show: bool = False) -> Any:
        """Draw a copy, unless this is already a composition's own."""
        plot = self if hasattr(self, "figure") else deepcopy(self)
        if hasattr(plot, "_gridspec"):
            grow_plotnine_composition(plot)
        plot._prepare()
        return ggplot.draw(plot, show=show)

    def _prepare(self) -> None:
        """Make the changes that wait for the user's last addition."""
        for scale in self.default_scales:
            if not self.scales.get_scales(scale.aesthetics[0]):
                self.scales.append(scale)
        self.theme += themes.for_dark_page(self.theme)

    def _prepare_keys(self) -> None:
        """Called when the scales are trained, before the legends are fitted."""

    def _build(self) -> None:
        # The later frames of an animation are not drawn by ``draw``, and have no page of their own.
        is_later_frame = not hasattr(self, "_gridspec")
        if is_later_frame:
            self._prepare()
        super()._build()
        self._prepare_keys()
        if is_later_frame:
            return
        share = np.array(self._gridspec.bbox_relative.size)
        width, height = 72 * share * self.theme.getp("figure_size")
        if width < themes.SMALL_PAGE:
            self.theme += themes.for_small_page(self.theme)
        taken = _AXIS_AND_NOTES
        for kind, text in self._texts_to_wrap().items():
            size = self.theme.getp((f"plot_{kind}", "size"), 10)
            lines = 1 + _LETTER_WIDTH * size * len(text) // width
            if kind == "caption" and self.notes:
                lines = CAPTION_LINES
            taken += _LINE_HEIGHT * size * lines + 6
            self.theme += theme(**{f"plot_{kind}_position": "plot"})
        with fonts.without_glyph_warnings():
            self._legend_notes = fit_legends(self, width, height, taken)
        if self._legend_notes and not self.has_automatic_caption:
            sentences = " ".join(note.text for note in self._legend_notes)
            warn(f"{sentences} Enlarge the figure, or add theme(legend_position='none').")

    @property
    def has_automatic_caption(self) -> bool:
        return bool(self.notes) and "caption" in self._texts_to_wrap()

    def _texts_to_wrap(self) -> dict[str, str]:
        """The title and caption, unless the user has replaced or blanked them."""
        return {
            kind: text
            for kind, text in self.given_texts.items()
            if getattr(self.labels, kind) == text and not self.theme.T.is_blank(f"plot_{kind}")
        }

    def _draw_figure_texts(self) -> None:
        super()._draw_figure_texts()
        given = self._texts_to_wrap()
        texts = {kind: WrappedText(kind, self.theme, self._gridspec) for kind in given}
        geoms = [layer.geom for layer in self._build_objs.layers]
        panels = [panel for geom in geoms for panel in getattr(geom, "panels", ())]
        layout = FigureLayout.of(self.figure)
        caption = texts.pop("caption", None) if self.notes else None
        plain = {wrapped: given[kind] for kind, wrapped in texts.items()}
        layout.parts.append(PlotParts(panels, plain, caption, [*self.notes, *self._legend_notes]))
        layout.literal_names |= self.literal_names
        if self.theme.getp("svg_usefonts"):
            layout.settings["svg.fonttype"] = "none"

    def save_helper(self, *args: Any, **kwargs: Any) -> Any:
        view = super().save_helper(*args, **kwargs)
        FigureLayout.of(view.figure).freeze_layout()
        return view

    @drawing_lock()
    def save(
        self, filename: Any = None, format: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        """Save as ``ggplot.save`` does, but quietly, and with fine rasters in vector files."""
        if len(args) < 7:  # verbose is the seventh
            kwargs.setdefault("verbose", filename is None)
        if len(args) < 5 and kwargs.get("dpi") is None:  # the fifth
            kind = format or ("pdf" if filename is None else None)
            kwargs["dpi"] = raster_dpi(self.theme, filename, kind)
        super().save(filename, format, *args, **kwargs)
