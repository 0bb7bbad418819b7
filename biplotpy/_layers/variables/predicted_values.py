"""Tabulate the values of the variables, as the biplot predicts them and as they were observed."""

from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError
from ..._input import label_index
from ..._input.transformations import by_column, off_scale
from ..._linalg.sparse_rows import SparseRows
from ..._methods.axes_and_levels import joined
from ..._methods.ordination import Ordination
from ..._options import check_dense
from .. import Analysis
from .new_variables import added_variables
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


def observed(analysis: Analysis) -> pd.DataFrame:
    """Each variable in the units of ``predict``. An imputed value is missing again."""
    fit, table = analysis.fit, analysis.fit.table
    scales = fit.axes.scales
    values = by_column(off_scale, [scales.get(name, "") for name in table.numeric], table.values)
    if (preparation := table.preparation) is not None and len(preparation.imputed_rows):
        columns = label_index(preparation.columns).get_indexer(label_index(table.numeric))
        values = np.where(preparation.missing[:, columns], np.nan, values)
    frame, names = pd.DataFrame(values, copy=False), list(table.numeric)
    for factor in table.factors:
        frame[len(names)] = factor.categorical(factor.codes)
        names.append(factor.name)
    added = added_variables(analysis)
    # Where a point is a cell of many rows, a new variable has no one value there.
    if fit.cases is None:
        for name in added.axes.names:
            frame[len(names)] = added.values[name]
            names.append(name)
    frame.columns = label_index(names)
    for layer in analysis.layers:
        frame = layer.predictions(analysis, frame, of_rows=True)
    return frame
