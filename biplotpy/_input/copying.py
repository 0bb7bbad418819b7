"""A frame's numbers, copied to one block of float64 that has a column after another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._arrays import Array, tiles
from .._threads import in_threads
from .containers import check_can_be_dense

_ROWS_A_COLUMN = 100  # with fewer, pandas' work for each column outweighs a second copy


def copy_numbers(frame: pd.DataFrame, chosen: Array) -> tuple[Array, Array, Array]:
    """The chosen columns, and the least and greatest of each: NaN where it has a gap."""
    check_can_be_dense(frame, chosen)
    positions = np.flatnonzero(chosen)
    block = np.empty((len(frame), len(positions)), order="F")
    whole = _as_one_array(frame, positions)
    if whole is None:
        for target, column in enumerate(_columns(frame, positions)):
            block[:, target] = column

    def finish(tile: tuple[slice, slice]) -> tuple[Array, Array]:
        if whole is not None:
            block[tile] = whole[tile]
        return block[tile].min(axis=0), block[tile].max(axis=0)

    low, high = np.full(len(positions), np.inf), np.full(len(positions), -np.inf)
    parts = tiles(*block.shape)
    for (least, most), (_, columns) in zip(in_threads(finish, parts, "Copying"), parts):
        low[columns], high[columns] = (
            np.minimum(low[columns], least),
            np.maximum(high[columns], most),
        )
    return block, low, high


def _as_one_array(frame: pd.DataFrame, positions: Array) -> Array | None:
    """The columns at once, if they are many or are stored by rows."""
    kinds = set(frame.dtypes.to_numpy()[positions])
    if not kinds or np.dtype(object) in kinds:
        return None
    is_plain = all(isinstance(kind, np.dtype) for kind in kinds)
    is_wide = len(frame) < _ROWS_A_COLUMN * len(positions)
    first = frame.iloc[:, positions[0]]
    is_by_rows = is_plain and len(kinds) == 1 and not first.to_numpy().flags.contiguous
    if not (is_wide or is_by_rows):
        return None
    is_run = positions[-1] - positions[0] + 1 == len(positions)
    part = frame.iloc[:, slice(positions[0], positions[-1] + 1) if is_run else positions]
    return part.to_numpy() if is_plain else part.to_numpy(dtype=float, na_value=np.nan)


def _columns(frame: pd.DataFrame, positions: Array) -> Iterator[Array]:
    for at in positions:
        column = frame.iloc[:, at]
        if isinstance(column.dtype, np.dtype) and column.dtype != object:
            yield column.to_numpy()
        else:
            yield column.to_numpy(dtype=float, na_value=np.nan)
