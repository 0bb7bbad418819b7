"""The theme, and a ggplot that fits its words to the page and saves the same bytes."""

import textwrap
from pathlib import Path
from typing import Any

import matplotlib
from plotnine import element_blank, element_rect, element_text, ggplot, theme, theme_bw

from .._scene import palette
from . import legend
from .lettering import literal

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_RASTER_DPI_IN_VECTORS = 300


def base_theme(size: tuple[float, float]) -> Any:
    # DejaVu Sans comes with matplotlib, so every machine draws the same figure.
    return theme_bw(base_size=10, base_family="DejaVu Sans") + theme(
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
        plot_caption=element_text(
            size=7.5, color=palette.AXIS_TEXT, ha="left", ma="left"
        ),
        plot_caption_position="plot",
        plot_margin=0.015,
    )


class FittedPlot(ggplot):
    """A ggplot like any other, until it is drawn or saved."""

    own_texts: dict[str, str]  # the title and caption as they were typed
    legend_blocks: dict[str, list[str]]  # the entries of each aesthetic's legend
    legend_glyphs: int

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.own_texts, self.legend_blocks, self.legend_glyphs = {}, {}, 1

    def set_text(self, kind: str, text: str | None) -> None:
        if text:
            self.own_texts[kind] = text
            setattr(self.labels, kind, text)

    def draw(self, *, show: bool = False) -> Any:
        width, height = (72 * inches for inches in self.theme.getp("figure_size"))
        if hasattr(self, "_gridspec"):  # a part of a composition
            share = self._gridspec.bbox_relative
            width, height = width * share.width, height * share.height
        for kind, text in self.own_texts.items():
            if getattr(self.labels, kind) == text:
                size = self.theme.getp((f"plot_{kind}", "size"), 10)
                lines = textwrap.wrap(text, max(int(0.93 * width / (0.57 * size)), 12))
                setattr(self.labels, kind, "\n".join(map(literal, lines)))
                self.theme = self.theme + theme(**{f"plot_{kind}_position": "plot"})
                height -= 1.3 * size * len(lines) + 8
        self._fit_legend(width, height - 30)
        return super().draw(show=show)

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
            self.theme = self.theme + theme(
                legend_box="vertical", legend_title_position="top"
            )
        for aesthetic, entries in self.legend_blocks.items():
            if isinstance(
                guide := getattr(self.guides, aesthetic), legend.guide_biplot_legend
            ):
                guide.fit(plan, len(entries))

    def save(
        self, filename: Any = None, format: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        """Save as ``ggplot.save`` does, quietly, and with no date or random id inside."""
        named = Path(filename).suffix[1:] if isinstance(filename, str | Path) else ""
        kind = (format or named or ("pdf" if filename is None else "png")).lower()
        if len(args) < 7:  # verbose is the seventh
            kwargs.setdefault("verbose", filename is None)
        if kind in _UNDATED:
            kwargs["metadata"] = _UNDATED[kind] | kwargs.get("metadata", {})
            if len(args) < 5 and kwargs.get("dpi") is None:  # dpi is the fifth
                kwargs["dpi"] = max(self.theme.getp("dpi"), _RASTER_DPI_IN_VECTORS)
        with matplotlib.rc_context({"svg.hashsalt": "biplotpy"}):
            super().save(filename, format, *args, **kwargs)
