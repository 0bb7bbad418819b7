"""Colours that can be read."""

from functools import cache

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from .._arrays import Array

# A little above the 4.5:1 of WCAG, as text may stand on a light shading.
_CONTRAST = 5.2


def _luminance(rgb: Array) -> float:
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return float(linear @ [0.2126, 0.7152, 0.0722])


@cache
def legible(color: str, background: str = "#ffffff") -> str:
    """Darken a colour, or on a dark ground lighten it, until text in it can be read."""
    rgb, ground = (np.array(to_rgb(color)), _luminance(np.array(to_rgb(background))) + 0.05)
    extreme = 0.0 if ground > 0.229 else 1.0
    for share in np.linspace(0, 1, 26):
        mixed = rgb + share * (extreme - rgb)
        ratio = (_luminance(mixed) + 0.05) / ground
        if max(ratio, 1 / ratio) >= _CONTRAST:
            break
    return to_hex(tuple(mixed))
