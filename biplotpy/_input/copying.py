"""Copies a frame's numbers to one column-major float64 array."""

import numpy as np
import pandas as pd

from .._arrays import Array, tiles
from .._threads import threaded_map
from .containers import check_can_be_dense

_ROWS_PER_COLUMN = 100  # With fewer rows, pandas' overhead per column outweighs a second copy.


def copy_numbers(frame: pd.DataFrame, chosen: Array) -> tuple[Array, Array, Array]:
    """Return the chosen columns, and their minima and maxima (NaN if a value is missing)."""
    check_can_be_dense(frame, chosen)
    positions = np.flatnonzero(chosen)
    block = np.empty((len(frame), len(positions)), order="F")
    array = _as_one_array(frame, positions)
    if array is None:
        for target, position in enumerate(positions):
            column = frame.iloc[:, position]
            if isinstance(column.dtype, np.dtype) and column.dtype != object:
                block[:, target] = column.to_numpy()
            else:
                block[:, target] = column.to_numpy(dtype=float, na_value=np.nan)

    def copy_tile(tile: tuple[slice, slice]) -> tuple[Array, Array]:
        if array is not None:
            block[tile] = array[tile]
        return block[tile].min(axis=0), block[tile].max(axis=0)

    low, high = np.full(len(positions), np.inf), np.full(len(positions), -np.inf)
    parts = tiles(*block.shape)
    for (least, most), (_, columns) in zip(threaded_map(copy_tile, parts, "Copying"), parts):
        low[columns] = np.minimum(low[columns], least)
        high[columns] = np.maximum(high[columns], most)
    return block, low, high


def _as_one_array(frame: pd.DataFrame, positions: Array) -> Array | None:
    """Convert the columns in one call if they are many or are stored by rows. Else return None."""
    dtypes = set(frame.dtypes.to_numpy()[positions])
    if not dtypes or np.dtype(object) in dtypes:
        return None
    is_numpy = all(isinstance(dtype, np.dtype) for dtype in dtypes)
    is_wide = len(frame) < _ROWS_PER_COLUMN * len(positions)
    first = frame.iloc[:, positions[0]]
    is_by_rows = is_numpy and len(dtypes) == 1 and not first.to_numpy().flags.contiguous
    if not (is_wide or is_by_rows):
        return None
    adjacent = positions[-1] - positions[0] + 1 == len(positions)
    part = frame.iloc[:, slice(positions[0], positions[-1] + 1) if adjacent else positions]
    return part.to_numpy() if is_numpy else part.to_numpy(dtype=float, na_value=np.nan)
