"""The theme, and a ggplot that fits its words to the page and saves the same bytes."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from plotnine import element_blank, element_rect, element_text, ggplot, theme, theme_bw

from .._scene import palette
from .._scene.scene import Note
from . import legend
from .captions import FlowingText
from .sheet import Part, Sheet

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_RASTER_DPI_IN_VECTORS = 300


def base_theme(size: tuple[float, float]) -> Any:
    # DejaVu Sans comes with matplotlib, so every machine draws the same figure.
    base = theme_bw(base_size=10, base_family="DejaVu Sans")
    base += theme(
        figure_size=size,
        panel_border=element_rect(color="#999999", size=0.7),
        panel_grid=element_blank(),
        axis_title=element_text(size=8.5, color=palette.AXIS_TEXT),
        legend_key=element_blank(),
        legend_key_size=12,
        legend_title=element_text(size=9, weight="bold", ma="left"),
        legend_text=element_text(size=8.5, ma="left"),
        legend_box_spacing=0.012,
        strip_background=element_rect(fill="#F0F0F0", color="#999999", size=0.7),
        strip_text=element_text(size=9, weight="bold"),
        plot_title=element_text(size=12, ha="left", ma="left"),
        plot_title_position="plot",
        plot_caption=element_text(size=7.5, color=palette.AXIS_TEXT, ha="left", ma="left"),
        plot_caption_position="plot",
        plot_margin=0.015,
    )
    return base


def _format(filename: Any, given: str | None) -> str:
    named = Path(filename).suffix[1:] if isinstance(filename, str | Path) else ""
    return (given or named or ("pdf" if filename is None else "png")).lower()


class FittedPlot(ggplot):
    """A ggplot like any other, until it is drawn or saved."""

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.own_texts: dict[str, Note] = {}  # the title and caption, as they were typed
        self.own_size: tuple[float, float] | None = None
        # Added last, and only if the user has not, so that theirs raise no warning.
        self.default_scales: list[Any] = []
        self.legend_blocks: dict[str, list[str]] = {}  # the entries, by aesthetic
        self.legend_glyphs = 1

    def set_text(self, kind: str, text: str | None, brief: str | None = None) -> None:
        if text:
            self.own_texts[kind] = Note(text, text if brief is None else brief)
            setattr(self.labels, kind, text)

    def __or__(self, other: Any) -> Any:
        return self._on_a_larger_page(super().__or__(other), other, 0)

    def __truediv__(self, other: Any) -> Any:
        return self._on_a_larger_page(super().__truediv__(other), other, 1)

    def _on_a_larger_page(self, composition: Any, other: Any, along: int) -> Any:
        """Two biplots of default size get the room of both."""
        plots = (self, other)
        if not all(
            isinstance(own, FittedPlot) and own.theme.getp("figure_size") == own.own_size
            for own in plots
        ):
            return composition
        sizes = np.array([own.own_size for own in plots])
        size = sizes.max(axis=0)
        size[along] = sizes[:, along].sum()
        return composition & theme(figure_size=tuple(0.85 * size))

    def draw(self, *, show: bool = False) -> Any:
        """Draw a copy, unless this is already a composition's own."""
        plot = self if hasattr(self, "_gridspec") else deepcopy(self)
        return plot._draw_in_place(show)

    def _draw_in_place(self, show: bool) -> Any:
        for scale in self.default_scales:
            if not self.scales.get_scales(scale.aesthetics[0]):
                self.scales.append(scale)
        share = np.ones(2)
        if hasattr(self, "_gridspec"):  # a part of a composition
            share = np.array(self._gridspec.bbox_relative.size)
            share[0] *= 0.7 if share[0] < 0.99 else 1  # a neighbour's legend takes room
        width, height = 72 * share * self.theme.getp("figure_size")
        for kind, own in self._flowing_texts().items():
            size = self.theme.getp((f"plot_{kind}", "size"), 10)
            self.theme += theme(**{f"plot_{kind}_position": "plot"})
            height -= 1.3 * size * (1 + 0.55 * size * len(own.text) // width) + 8
        self._fit_legend(width, height - 30)
        return super().draw(show=show)

    def _flowing_texts(self) -> dict[str, Note]:
        """The title and caption, unless the user has replaced or blanked them."""
        return {
            kind: own
            for kind, own in self.own_texts.items()
            if getattr(self.labels, kind) == own.text and not self.theme.T.is_blank(f"plot_{kind}")
        }

    def _draw_figure_texts(self) -> None:
        super()._draw_figure_texts()
        margins = self.theme.getp("plot_margin_left") + self.theme.getp("plot_margin_right")
        texts = {
            kind: FlowingText(
                getattr(self.theme.targets, f"plot_{kind}"),
                [own],
                self._gridspec,
                margins,
                is_left=self.theme.getp((f"plot_{kind}", "ha")) == "left",
            )
            for kind, own in self._flowing_texts().items()
        }
        geoms = [layer.geom for layer in self._build_objs.layers]
        panels = [panel for geom in geoms for panel in getattr(geom, "panels", ())]
        Sheet.of(self.figure).add(Part(panels, texts.get("title"), texts.get("caption")))

    def _fit_legend(self, width: float, height: float) -> None:
        if not self.legend_blocks:
            return
        beside = self.theme.getp("legend_position") not in ("top", "bottom")
        plan = legend.plan(
            list(self.legend_blocks.values()),
            width,
            height,
            self.theme.getp(("legend_text", "size"), 8.5),
            self.theme.getp("legend_key_height", 12),
            self.legend_glyphs,
            beside,
        )
        if not beside:
            self.theme += theme(legend_box="vertical", legend_title_position="top")
        for aesthetic, entries in self.legend_blocks.items():
            if isinstance(guide := getattr(self.guides, aesthetic), legend.guide_biplot_legend):
                guide.fit(plan, len(entries))

    def save_helper(self, *args: Any, **kwargs: Any) -> Any:
        view = super().save_helper(*args, **kwargs)
        if _format(view.kwargs["fname"], view.kwargs["format"]) == "png":
            # Laid out now, the figure is drawn once; else savefig would draw it twice.
            with matplotlib.rc_context(
                {"figure.autolayout": False, "figure.constrained_layout.use": False}
            ):
                view.figure.get_layout_engine().execute(view.figure)
                view.figure.set_layout_engine(None)
        return view

    def save(
        self, filename: Any = None, format: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        """Save as ``ggplot.save`` does, quietly, and with no date or random id inside."""
        kind = _format(filename, format)
        if len(args) < 7:  # verbose is the seventh
            kwargs.setdefault("verbose", filename is None)
        if kind in _UNDATED:
            kwargs["metadata"] = _UNDATED[kind] | kwargs.get("metadata", {})
            if len(args) < 5 and kwargs.get("dpi") is None:  # dpi is the fifth
                kwargs["dpi"] = max(self.theme.getp("dpi"), _RASTER_DPI_IN_VECTORS)
        with matplotlib.rc_context({"svg.hashsalt": "biplotpy"}):
            super().save(filename, format, *args, **kwargs)
