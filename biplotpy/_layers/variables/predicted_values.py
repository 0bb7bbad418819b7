"""Predict the values of the variables at points of the biplot."""

from typing import Any

import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError
from ..._input.frames import label_index
from ..._linalg.sparse_rows import SparseRows
from ..._methods.axes_and_levels import joined
from ..._methods.ordination import Ordination
from ..._options import check_dense
from .placement import NewVariables


def read(
    fit: Ordination, added: NewVariables | None, points: Array, index: pd.Index
) -> pd.DataFrame:
    """Every variable at these points: numbers in their own units, and levels."""
    axes = joined([fit.axes, added.axes]) if added else fit.axes
    if isinstance(fit.table.matrix, SparseRows):
        check_dense((len(points), len(axes.names)))
    names = list(axes.names)
    frame = pd.DataFrame(axes.read_in_real_units(points), index, copy=False)
    for levels, factor in zip(fit.levels, fit.table.factors):
        frame[len(names)] = factor.categorical(levels.read(points))
        names.append(factor.name)
    frame.columns = label_index(names)
    if not fit.levels:
        return frame
    order = label_index([*fit.table.variables, *(added.axes.names if added else ())])
    return frame.iloc[:, frame.columns.get_indexer(order)]


def fitted_counts(fit: Ordination, points: Any) -> pd.DataFrame:
    """What a table of counts reads, which needs each row's total."""
    if points is not None or fit.columns is None:
        raise BiplotError(
            "A point in a CA biplot has no row total, so no counts can be predicted for it. Call "
            "predict() without points to get the fitted counts of the rows of the table."
        )
    return pd.DataFrame(fit.columns.fitted(), fit.table.index, label_index(fit.table.numeric))
