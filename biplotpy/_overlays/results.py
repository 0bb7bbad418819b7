"""Overlays as tidy frames."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.frames import label_index
from .._methods.readers import Levels
from . import categories
from .analysis import Analysis
from .outlines import Outline
from .ticks import tick_values

_MARKERS = 6


def _tidy(keys: Mapping[str, Any], parts: Sequence[Array], rank: int) -> pd.DataFrame:
    """Stack sets of points, with each set's keys on its rows. In one dimension y is 0."""
    points = np.vstack([np.empty((0, rank)), *parts])
    sizes = [len(part) for part in parts]
    columns = {name: label_index(values).repeat(sizes) for name, values in keys.items()}
    return pd.DataFrame(
        columns | {"x": 0.0, "y": np.zeros(len(points))} | dict(zip("xyz", points.T))
    )


def outline_frame(outlines: list[Outline], rank: int) -> pd.DataFrame:
    keys = {"group": [own.group for own in outlines], "alpha": [own.level for own in outlines]}
    return _tidy(keys, [own.rings[0] for own in outlines], rank)


def bag_table(bags: list[Outline]) -> pd.DataFrame:
    rows = [(b.group, b.level, b.area, b.count, b.count_inside) for b in bags]
    return pd.DataFrame(rows, columns=["group", "alpha", "area", "n", "n_inside"])


def region_frame(variables: list[Levels], bounds: Array) -> pd.DataFrame:
    keys = {
        "variable": [own.name for own in variables for _ in own.levels],
        "level": [level for own in variables for level in own.levels],
    }
    cells = [cell for own in variables for cell in categories.cells(own, bounds)]
    return _tidy(keys, cells, len(bounds))


def marker_frame(analysis: Analysis) -> pd.DataFrame:
    bounds = analysis.bounds()
    categorical = {own.name for own in analysis.fit.levels}
    paths = [p for p in analysis.axis_paths(bounds, every=True) if p.name not in categorical]
    values = [tick_values(path, bounds, _MARKERS) for path in paths]
    places = [path.at(own) for path, own in zip(paths, values)]
    frame = _tidy({"variable": [path.name for path in paths]}, places, len(bounds))
    frame.insert(1, "value", np.concatenate([[], *values]))
    return frame
