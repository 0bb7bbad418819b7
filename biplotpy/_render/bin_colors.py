"""The colours of the bins that stand for a very large number of samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array

from .._arrays import Array
from .._canvas.bins import Bins
from .._canvas.continuous_scales import ColorScale


def bin_colors(bins: Bins, group_colors: Sequence[str], ramp: ColorScale | None) -> Array:
    """The red, green and blue of each count of a bin."""
    if bins.means is None:
        return to_rgba_array(group_colors)[bins.groups, :3]
    if bins.means.shape[1] == 3:
        return bins.means
    assert ramp is not None
    codes, colors = pd.factorize(ramp.colors_of(bins.means[:, 0]))
    return to_rgba_array(list(colors)).reshape(-1, 4)[codes, :3]


def bin_image(bins: Bins, group_colors: list[str], ramp: ColorScale | None) -> Array:
    """An RGBA image. Each bin has the mean colour of its samples, and is more opaque if fuller."""
    counts, rgb = bins.total(), bin_colors(bins, group_colors, ramp)
    mixed = [bins.total(channel) / np.maximum(counts, 1) for channel in rgb.T]
    # Scaling by the fullest bin would leave all the others pale, so a quantile is used.
    full_count = np.quantile(counts[counts > 0], 0.99) if counts.any() else 1
    density = np.minimum(np.log1p(counts) / np.log1p(full_count), 1) ** 1.3
    min_opacity = 0.2 if bins.means is None else 0.55  # a pale colour cannot be read off a bar
    opacities = np.where(counts > 0, min_opacity + (1 - min_opacity) * density, 0)
    return np.dstack([*mixed, opacities]).clip(0, 1).transpose(1, 0, 2)
