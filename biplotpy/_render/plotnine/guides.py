"""Fits a built plot's legends to its page, whichever scales and guides the user gave."""

import math
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from matplotlib.font_manager import FontProperties
from plotnine import element_blank, element_text, guide_colorbar, guide_legend, theme

from ..._canvas.parts import Note
from ..text.metrics import TextMetrics, literal
from .legend_layout import COMPACT_SIZE, TITLE_SCALE, Block, LegendFitter, LegendLayout, Spacing
from .themes import SMALL_PAGE

_BAR_HEIGHT = 80  # of a colour bar, in points
# The largest shares of the width and of the height that legends may take.
_SHARES, _SMALL_PAGE_SHARES = (0.34, 0.4), (0.42, 0.3)
_LEGEND_ORDER = {"color": 1, "shape": 2, "stroke": 3, "size": 4}


@dataclass
class _Legend:
    """A block, with the scales that plotnine will merge into it and their guides."""

    block: Block
    scales: list[Any]
    guides: list[Any]


def _is_shown(aesthetic: str, layers: Any) -> bool:
    for layer in layers:
        shown = layer.show_legend
        shown = shown.get(aesthetic, True) if isinstance(shown, dict) else shown is not False
        if shown and aesthetic in layer.mapping:
            return True
    return False


def _chosen_rows(guide: Any, plot_theme: Any, n_keys: int) -> int | None:
    """The rows that plotnine will make, if the user has set the rows, columns or direction."""
    if guide.nrow or guide.ncol:
        return guide.nrow or math.ceil(n_keys / guide.ncol)
    direction = guide.direction or plot_theme.getp("legend_direction")
    # By default plotnine puts at most 15 keys in a column, and 5 in a row.
    if direction == "vertical":
        return math.ceil(n_keys / math.ceil(n_keys / 15))
    return math.ceil(n_keys / 5) if direction else None


def _guides(plot: Any, name: str, kind: Any) -> Iterator[tuple[Any, Any]]:
    """The scales that will show a guide of one kind, each with a copy of that guide."""
    built = plot._build_objs
    for scale in built.scales.non_position_scales():
        aesthetic = scale.aesthetics[0]
        guide = getattr(plot.guides, aesthetic, None)
        guide = scale.guide if guide is None else guide
        guide = kind() if guide == name else guide
        if isinstance(guide, kind) and _is_shown(aesthetic, built.layers):
            setattr(plot.guides, aesthetic, guide := deepcopy(guide))
            yield scale, guide


def _legends(plot: Any) -> list[_Legend]:
    legends: dict[tuple[Any, ...], _Legend] = {}
    for scale, guide in _guides(plot, "legend", guide_legend):
        aesthetic = scale.aesthetics[0]
        breaks = scale.get_bounded_breaks()
        labels = tuple(map(str, scale.get_labels(breaks))) if len(breaks) else ()
        if not labels:
            continue
        title = guide.title
        if title is None:
            title = scale.name or getattr(getattr(plot, "built", plot).labels, aesthetic)
        guide.order = guide.order or _LEGEND_ORDER.get(aesthetic, 0)
        block = Block(
            str(title or ""),
            labels,
            key_width=plot.key_widths.get(aesthetic, 1.0),
            n_rows=_chosen_rows(guide, plot.theme, len(labels)),
            is_builtin=aesthetic in plot.key_widths,
        )
        legend = legends.setdefault((block.title, labels, guide.position), _Legend(block, [], []))
        legend.scales.append(scale)
        legend.guides.append(guide)
    return list(legends.values())


def _usual_spacing(plot_theme: Any) -> Spacing:
    size = plot_theme.getp(("legend_text", "size"), 8.5)
    return Spacing(
        size,
        key=plot_theme.getp("legend_key_height", 12),
        to_text=72 * 0.007 * plot_theme.getp("figure_size")[0],
        to_column=plot_theme.getp("legend_key_spacing_x", 6),
        to_row=plot_theme.getp("legend_key_spacing_y", 2),
        to_block=plot_theme.getp("legend_spacing", 10),
    )


def fit_legends(plot: Any, width: float, height: float, taken_height: float) -> list[Note]:
    """Place and size the legends, and give what the caption must say of them.

    The lengths are in points; ``taken_height`` is the height of the title, caption and axis.
    """
    is_small = width < SMALL_PAGE
    chosen = plot.theme.getp("legend_position")
    if chosen == "right":  # which any complete theme says
        chosen = plot.chosen_position
    positions = [chosen] if chosen else ["bottom"] if is_small else ["right", "bottom"]
    plot.theme += theme(legend_position=positions[0])
    if chosen == "none":
        return []
    if is_small and positions[0] in ("top", "bottom"):
        _flatten_color_bars(plot)
    elif bars := [guide for _, guide in _guides(plot, "colorbar", guide_colorbar)]:
        taken_height += _BAR_HEIGHT + 30
        for bar in bars if positions[0] in ("left", "right") else ():
            bar.theme = theme(legend_key_width=9, legend_key_height=_BAR_HEIGHT) + bar.theme
    family = plot.theme.getp(("legend_text", "family"))
    metrics = TextMetrics(FontProperties(family=[family] if isinstance(family, str) else family))
    usual, legends, notes = _usual_spacing(plot.theme), _legends(plot), list[Note]()
    width_share, height_share = _SMALL_PAGE_SHARES if is_small else _SHARES
    while legends:
        fitter = LegendFitter([legend.block for legend in legends], usual, metrics)
        for position in positions:
            if position in ("top", "bottom"):
                layout = fitter.fit_across(0.96 * width, height_share * height, is_small)
            else:
                layout = fitter.fit_beside(width_share * width, height - taken_height)
            if layout is not None:
                return notes + _apply_layout(plot, legends, layout, position, width)
        removable = [legend for legend in legends if legend.block.is_adjustable]
        if not removable:
            break
        longest = max(removable, key=lambda legend: len(legend.block.labels))
        legends = [legend for legend in legends if legend is not longest]
        for scale in longest.scales:
            setattr(plot.guides, scale.aesthetics[0], "none")
        name = longest.block.title or f"{len(longest.block.labels):,} symbols"
        sentence = f"No room for the legend of {name}."
        notes.append(Note(sentence, sentence, "omission"))
    for legend in legends:  # as the user has laid them out, though they do not fit
        _set_texts(legend, legend.block.title, legend.block.labels)
    return notes


def _flatten_color_bars(plot: Any) -> None:
    """Make each colour bar long and low, in a row of its own."""
    for _, guide in _guides(plot, "colorbar", guide_colorbar):
        flat = theme(legend_key_width=130, legend_key_height=6)
        for name in ("legend_text", "legend_title"):
            if not plot.theme.T.is_blank(name):
                size = min(plot.theme.getp((name, "size")), COMPACT_SIZE)
                flat += theme(**{name: element_text(size=size)})
        guide.theme = flat + guide.theme
        plot.theme += theme(legend_box=plot.theme.getp("legend_box") or "vertical")


def _set_texts(legend: _Legend, title: str, labels: tuple[str, ...]) -> None:
    for scale, guide in zip(legend.scales, legend.guides):
        guide.title = literal(title) if legend.block.is_builtin else title
        if legend.block.is_builtin:
            scale.breaks = list(scale.get_bounded_breaks())
            scale.labels = [literal(label) for label in labels]


def _apply_layout(
    plot: Any, legends: list[_Legend], layout: LegendLayout, position: Any, width: float
) -> list[Note]:
    spacing, is_across = layout.spacing, position in ("top", "bottom")
    changes = theme(legend_position=position)
    if spacing != _usual_spacing(plot.theme):
        changes += theme(
            legend_key_size=spacing.key,
            legend_key_spacing_x=spacing.to_column,
            legend_key_spacing_y=spacing.to_row,
            legend_spacing=spacing.to_block,
        )
        margin: Any
        for name, size, margin in (
            ("legend_text", spacing.size, {"l": spacing.to_text, "r": spacing.to_text}),
            ("legend_title", TITLE_SCALE * spacing.size, {"b": 3, "r": spacing.to_column}),
        ):
            if not plot.theme.T.is_blank(name):
                changes += theme(**{name: element_text(size=size, ma="left", margin=margin)})
    if is_across:
        defaults = {"legend_box": "vertical", "legend_box_just": "left"}
        if layout.side_by_side and plot.theme.getp("legend_box") != "vertical":
            defaults = {"legend_box": "horizontal", "legend_box_just": "center"}
            changes += theme(legend_spacing=2 * spacing.size)
        if layout.width > width - 70:  # centred on the panel, it could leave the page
            defaults[f"legend_justification_{position}"] = "right"
        changes += theme(
            **{name: value for name, value in defaults.items() if not plot.theme.getp(name)}
        )
    plot.theme += changes

    notes = []
    for legend, fitted in zip(legends, layout.blocks):
        title = legend.block.title
        # Even a title that is not shown tells plotnine which legends to merge.
        _set_texts(legend, fitted.title or title, fitted.labels)
        guide_theme = theme() if fitted.title else theme(legend_title=element_blank())
        if fitted.key_height > spacing.key:
            guide_theme += theme(legend_key_height=fitted.key_height)
        if title and not fitted.title:  # The title does not fit beside the entries.
            if width < SMALL_PAGE and plot.has_automatic_caption:
                notes.append(Note(f"Legend: {title}.", f"Legend: {title}.", "omission"))
            else:
                left = element_text(ha="left")
                guide_theme = theme(legend_title_position="top", legend_title=left)
        for guide in legend.guides:
            guide.theme = deepcopy(guide_theme) + guide.theme
            if not legend.block.n_rows:
                guide.nrow = fitted.n_rows
    return notes
