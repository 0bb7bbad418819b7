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
    """Each bin takes the mean colour of its samples, and fuller bins are more opaque."""
    total, rgb = bins.total(), bin_colors(bins, group_colors, ramp)
    mixed = [bins.total(channel) / np.maximum(total, 1) for channel in rgb.T]
    # Scaling by the fullest bin would leave all the others pale, so a quantile is used.
    full = np.quantile(total[total > 0], 0.99) if total.any() else 1
    density = np.minimum(np.log1p(total) / np.log1p(full), 1) ** 1.3
    least = 0.2 if bins.means is None else 0.55  # a pale colour cannot be read off a bar
    image = np.dstack([*mixed, np.where(total > 0, least + (1 - least) * density, 0)]).clip(0, 1)
    return image.transpose(1, 0, 2)
