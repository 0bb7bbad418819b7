"""Convert sets of points to data frames in long format."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input.frames import label_index


def tidy(keys: Mapping[str, Any], parts: Sequence[Array], rank: int) -> pd.DataFrame:
    """Stack sets of points, with each set's keys on its rows. In one dimension y is 0."""
    points = np.vstack([np.empty((0, rank)), *parts])
    sizes = [len(part) for part in parts]
    columns = {name: label_index(values).repeat(sizes) for name, values in keys.items()}
    coordinates = {"x": 0.0, "y": np.zeros(len(points))} | dict(zip("xyz", points.T))
    return pd.DataFrame(columns | coordinates)
