"""How the name of a variable is wrapped and sized."""

from ...text.metrics import TextMetrics, is_untruncated
from ..window import SMALLEST_TEXT, PanelSpace

# From the best down: the width of a name over the usual one, and its number of lines.
_WAYS_TO_WRAP = ((1, 2), (1.3, 2), (1.3, 3), (1.5, 3))


def wrapped_name(text: str, size: float, space: PanelSpace, metrics: TextMetrics) -> str:
    """Wrap a long name, and cut it only if it must be."""
    width = max(0.2 * space.size[0], 7 * size)
    if " " not in text:  # An identifier reads best in one piece.
        width *= 1.2
    for stretch, lines in _WAYS_TO_WRAP:
        wrapped = metrics.wrap_to_width(text, size, stretch * width, lines)
        if is_untruncated(wrapped, text):
            break
    return wrapped


def level_font_size(name_size: float) -> float:
    """The size of the level that is written under the name of a categorical variable."""
    return max(0.82 * name_size, min(name_size, SMALLEST_TEXT))
