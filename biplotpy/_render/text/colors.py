"""Measures contrast, and adjusts colours so that text and marks can be seen on a background."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb, to_rgba

from ..._arrays import Array
from ..._canvas import palette

MIN_CONTRAST = 4.5  # for text, by WCAG
# Default colours aim a little higher, as text may stand on a light shading.
_CONTRAST = 5.2
_MARK_CONTRAST = 3.5
# The default inks, ours and plotnine's, and what stands for each on a dark ground.
_LIGHT_INKS = dict.fromkeys(("black", "#1A1A1A", palette.INK), "#F0F0F0")
_LIGHT_INKS |= dict.fromkeys(("#333333", "#4D4D4D", palette.ARROW, palette.AXIS_TEXT), "#CCCCCC")


def _luminance(channels: Array) -> Array:
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@cache
def is_dark(color: str) -> bool:
    """Whether white has more contrast with a colour than black has."""
    return bool(_luminance(rgb(color)) <= 0.179)


def rgb(color: str) -> Array:
    return np.array(to_rgb(color))


def hex_color(channels: Array) -> str:
    return to_hex(tuple(channels))


def least_contrast(color: str, backgrounds: Array) -> float:
    """The lowest contrast of a colour with any of some rows of red, green and blue."""
    ratios = (_luminance(backgrounds) + 0.05) / (_luminance(rgb(color)) + 0.05)
    return float(np.maximum(ratios, 1 / ratios).min())


def solid(color: Any, behind: str) -> str:
    """A colour, or what is behind it if it is absent or see-through."""
    return to_hex(color) if color is not None and to_rgba(color)[3] > 0.5 else behind


def on_ground(color: Any, ground: str) -> Any:
    """Lighten a default colour for a dark ground. Any other is the user's, and is kept."""
    if not isinstance(color, str) or not is_dark(ground):
        return color
    if color == palette.PAPER:
        return ground
    if color in _LIGHT_INKS:
        return _LIGHT_INKS[color]
    is_default = color in (*palette.COLORS, palette.ALARM, palette.SCALE_INK)
    is_default |= any(color in pair for pair in palette.EXTERNAL_COLORS)
    return legible(color, ground, _MARK_CONTRAST) if is_default else color


@cache
def legible(color: str, background: str = "#ffffff", contrast: float = _CONTRAST) -> str:
    """Darken a colour, or on a dark ground lighten it, until text in it can be read."""
    start, extreme = rgb(color), 1.0 if is_dark(background) else 0.0
    for share in np.linspace(0, 1, 26):
        mixed = start + share * (extreme - start)
        if least_contrast(background, mixed[None]) >= contrast:
            break
    return hex_color(mixed)
