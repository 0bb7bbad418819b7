"""How the name of a variable is wrapped and sized."""

from ...text.metrics import TextMetrics, is_untruncated
from ..window import PanelSpace, legible_size

# A line of a name may be this share of the panel's width, or if more, this many font sizes wide.
_PANEL_SHARE, _MIN_WIDTH_IN_EMS = 0.2, 7
_ONE_WORD_FACTOR = 1.2  # A name without spaces gets more width, since it reads best unbroken.
# These pairs are tried in order: a factor for that width, and the largest number of lines.
_WAYS_TO_WRAP = ((1, 2), (1.3, 2), (1.3, 3), (1.5, 3))
_LEVEL_FONT_FACTOR = 0.82  # A level is smaller than its variable's name, to tell the two apart.


def wrapped_name(text: str, font_size: float, space: PanelSpace, metrics: TextMetrics) -> str:
    """The name with line breaks. It is truncated only if no way of wrapping holds all of it."""
    width = max(_PANEL_SHARE * space.size[0], _MIN_WIDTH_IN_EMS * font_size)
    if " " not in text:
        width *= _ONE_WORD_FACTOR
    for width_factor, max_lines in _WAYS_TO_WRAP:
        wrapped = metrics.wrap_to_width(text, font_size, width_factor * width, max_lines)
        if is_untruncated(wrapped, text):
            break
    return wrapped


def level_font_size(name_font_size: float) -> float:
    """The font size of the level that is written under the name of a categorical variable."""
    return legible_size(name_font_size, _LEVEL_FONT_FACTOR * name_font_size)
