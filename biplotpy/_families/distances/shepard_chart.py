"""The Shepard plot, which shows how well an NMDS keeps the order of the dissimilarities."""

import numpy as np
import pandas as pd
import plotnine as p9
from scipy.spatial.distance import pdist

from ..._arrays import Array, evenly_spaced_rows
from ..._canvas import palette
from ..._distances.space import Space
from ..._geometry.nonmetric import Stress
from ..._render.plotnine.autosized_plot import AutosizedPlot
from ..._report.charts import finished, plain_scale
from .distance_map import pair_distances

_MAX_PAIRS = 10_000


def shepard_chart(space: Space, points: Array, value: float) -> AutosizedPlot:
    stress = Stress(pair_distances(space))
    dissimilarities, (distances, fitted) = stress.sorted, stress.regression(pdist(points))
    frame = pd.DataFrame(
        {"dissimilarity": dissimilarities, "distance": distances, "fitted": fitted}
    )
    pairs = frame.iloc[evenly_spaced_rows(np.arange(len(frame)), _MAX_PAIRS)]
    steps = frame.iloc[np.unique([0, *np.flatnonzero(np.diff(fitted)) + 1, len(frame) - 1])]
    size, opacity = palette.size_and_opacity(len(pairs))
    plot = AutosizedPlot(pairs, p9.aes("dissimilarity", "distance"))
    plot += p9.geom_point(color=palette.COLORS[0], size=0.8 * size, alpha=0.7 * opacity, stroke=0)
    plot += p9.geom_step(p9.aes(y="fitted"), steps, color=palette.ALARM, size=0.7)
    plot += plain_scale(p9.scale_x_continuous, dissimilarities[0], dissimilarities[-1])
    plot += plain_scale(p9.scale_y_continuous, distances.min(), distances.max())
    plot += p9.labs(x="Dissimilarity", y="Distance in the map")
    shown = "" if len(pairs) == len(frame) else f" ({len(pairs):,} of {len(frame):,})"
    caption = f"Stress {value:.3f}. Each point is a pair of samples{shown}. The line is the "
    caption += "monotone regression, from which the stress measures the scatter."
    return finished(plot, (5.5, 4.4), caption)
