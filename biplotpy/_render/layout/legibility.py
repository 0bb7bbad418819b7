"""Keeps text readable against whatever lies behind it."""

from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ..text.colors import MIN_CONTRAST, hex_color, least_contrast, legible, rgb
from ..text.metrics import PlacedText
from .content import Content
from .labels import Label
from .placement import Placement

_HALO, _WIDE_HALO = 2.5, 3.2  # points: over samples and lines, and over uneven dark shading
_PROBES = np.array([[0, 0], [1, 1], [1, -1], [-1, 1], [-1, -1]])  # the middle and the corners


def legible_texts(placement: Placement, content: Content) -> list[PlacedText]:
    """The placed texts, each with the colour and the light edge that its background needs."""
    if not placement.placed:
        return []
    # The boxes are shrunk a little, so that a mere touch does not count as an overlap.
    text_boxes = np.array(placement.placed_boxes) - [0, 0, 0.8, 0.8, 0, 0]
    on_marks = placement.marks.hits(text_boxes) > 0
    lines = (placement.arrows, placement.axes, placement.outlines)
    on_lines = np.any([obstacles.hits(text_boxes) for obstacles in lines], axis=0)
    along, across = (_PROBES * text_boxes[:, None, 2:4]).transpose(2, 0, 1)[..., None]
    headings = text_boxes[:, None, 4:]
    probes = text_boxes[:, None, :2] + along * headings + across * headings[..., ::-1] * [-1, 1]
    behind = content.colors_behind(placement.window.to_data(probes.reshape(-1, 2)))
    texts = []
    colors = behind.reshape(len(text_boxes), -1, 3)
    for text, backgrounds, on_mark, on_line in zip(placement.placed, colors, on_marks, on_lines):
        if on_mark:
            # A halo would hide more of a sample than the letters do, so few labels get one.
            has_halo = placement.is_crowded or not isinstance(text, Label)
        else:  # Only the words along an axis cannot step aside from a line.
            has_halo = on_line and bool(text.owner)
        text = replace(text, halo=_HALO if has_halo else 0.0)
        texts.append(_adapt_to_shading(text, backgrounds, content.ground))
    return texts


def _adapt_to_shading(text: PlacedText, backgrounds: Array, ground: str) -> PlacedText:
    """Change the colour if one colour suits all that is behind the text, or else add a halo."""
    if np.abs(backgrounds - rgb(ground)).max() < 1e-6:
        return text
    color = text.color
    if least_contrast(color, backgrounds) < MIN_CONTRAST:
        worst = min(backgrounds, key=lambda shade: least_contrast(text.color, shade[None]))
        color = legible(color, hex_color(worst), MIN_CONTRAST + 0.1)
        if text.exact_color or least_contrast(color, backgrounds) < MIN_CONTRAST:
            return replace(text, halo=_WIDE_HALO)
    # A halo in the colour of the shading hides lines without showing as a patch.
    return replace(text, color=color, halo_color=hex_color(backgrounds[0]))
