"""The default theme, and its changes for a small or a dark page."""

from typing import Any

from plotnine import element_blank, element_line, element_rect, element_text, theme, theme_bw

from ..._canvas import palette
from ..text.colors import is_dark, on_ground, solid
from ..text.fonts import DEFAULT_FAMILY

SMALL_PAGE = 4.5 * 72  # A plot narrower than this, in points, gets smaller and fewer texts.
_DEFAULT_WHITE = "#ffffffff"  # spelt so that a user's white can be told from it
_STRIP, _DARK_STRIP = "#F0F0F0", "#383838"
# The size of each text, and its size on a small page.
_SIZES = {
    "axis_title": (8.5, 7),
    "axis_text": (7.5, 6.3),
    "strip_text": (9, 7),
    "plot_title": (12, 9.5),
    "plot_caption": (7.5, 6.3),
}
_TEXTS_ON_PAGE = (
    "plot_title plot_subtitle plot_caption plot_tag "
    "axis_title_x axis_title_y axis_text_x axis_text_y"
).split()


def base_theme(size: tuple[float, float]) -> Any:
    sizes = {name: usual for name, (usual, _) in _SIZES.items()}
    base = theme_bw(base_size=10, base_family=DEFAULT_FAMILY)
    base += theme(
        figure_size=size,
        panel_background=element_rect(fill=_DEFAULT_WHITE),
        panel_border=element_rect(color="#999999", size=0.7),
        panel_grid=element_blank(),
        axis_title=element_text(size=sizes["axis_title"], color=palette.AXIS_TEXT),
        axis_text=element_text(size=sizes["axis_text"], color=palette.AXIS_TEXT),
        axis_ticks=element_line(color="#999999", size=0.6),
        legend_key=element_blank(),
        legend_key_size=12,
        legend_title=element_text(size=9, weight="bold", ma="left"),
        legend_text=element_text(size=8.5, ma="left"),
        legend_box_spacing=0.012,
        strip_background=element_rect(fill=_STRIP, color="#999999", size=0.7),
        strip_text=element_text(size=sizes["strip_text"], weight="bold"),
        plot_title=element_text(size=sizes["plot_title"], ha="left", ma="left"),
        plot_title_position="plot",
        plot_caption=element_text(
            size=sizes["plot_caption"], color=palette.AXIS_TEXT, ha="left", ma="left"
        ),
        plot_caption_position="plot",
        plot_margin=0.015,
    )
    return base


def for_small_page(current: Any) -> Any:
    """Smaller type, for the texts that still have their default size."""
    return theme(
        **{
            name: element_text(size=small)
            for name, (usual, small) in _SIZES.items()
            if current.getp((name, "size")) == usual and not current.T.is_blank(name)
        }
    )


def _fill(current: Any, name: str) -> Any:
    return None if current.T.is_blank(name) else current.getp((name, "facecolor"))


def ground(current: Any, name: str = "plot_background") -> str:
    """The background colour that is visible in a part of the plot."""
    paper = solid(_fill(current, "plot_background"), "#ffffff")
    return solid(_fill(current, name), paper)


def for_dark_page(current: Any) -> Any:
    """On a dark page, darken the default backgrounds and lighten the default text colours."""
    paper, changes = ground(current), theme()
    if is_dark(paper):
        if _fill(current, "panel_background") in (_DEFAULT_WHITE, None):
            changes += theme(panel_background=element_rect(fill=paper))
        if _fill(current, "legend_background") == "white":
            changes += theme(legend_background=element_rect(fill=paper))
        if _fill(current, "strip_background") == _STRIP:
            changes += theme(strip_background=element_rect(fill=_DARK_STRIP))
        current = current + changes
    grounds = dict.fromkeys(_TEXTS_ON_PAGE, paper)
    grounds |= dict.fromkeys(("legend_title", "legend_text"), ground(current, "legend_background"))
    grounds["strip_text"] = ground(current, "strip_background")
    for name, behind in grounds.items():
        color = current.getp((name, "color"))
        if not current.T.is_blank(name) and (shown := on_ground(color, behind)) is not color:
            changes += theme(**{name: element_text(color=shown)})
    return changes
