"""Reads AnnData, scikit-bio and sparse containers.

The first two are recognised by their attributes, so that their packages are never imported.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import squareform

from .._arrays import Array
from .._errors import BiplotError, listed
from .._options import check_dense

UNSTORED_ARE_MISSING = (
    "The cells that this sparse frame does not store are missing values (NaN). If they are "
    "zeros, pass its .fillna(0), which stays sparse."
)


def is_annotated(data: Any) -> bool:
    """Whether it is an AnnData: a matrix ``X``, with a frame ``obs`` that describes its rows."""
    # In a frame, these could be the names of columns.
    return not isinstance(data, pd.DataFrame | pd.Series) and all(
        hasattr(data, name) for name in ("obs", "obs_names", "var_names")
    )


def annotated_matrix(data: Any) -> Any:
    """Load the matrix of an AnnData into memory. A sparse matrix stays sparse."""
    names = pd.Index(data.var_names)
    if names.has_duplicates:
        raise BiplotError(
            "The AnnData has more than one variable called "
            f"{listed(names[names.duplicated()].unique())}. Call its .var_names_make_unique()."
        )
    matrix = data.X
    if matrix is None:
        raise BiplotError("The AnnData has no X. To use one of its layers, pass .to_df(layer).")
    if hasattr(matrix, "to_memory"):  # This is a sparse matrix that is still in its file.
        matrix = matrix.to_memory()
    return matrix if sparse.issparse(matrix) else np.asarray(matrix)


def is_distance_matrix(data: Any) -> bool:
    """Whether it is scikit-bio's ``DistanceMatrix``, or one of its relatives."""
    return isinstance(getattr(data, "ids", None), tuple | list) and hasattr(data, "data")


def labels_of(data: Any) -> pd.Index | None:
    """Return the row labels of an AnnData or DistanceMatrix, or None for "0", "1", "2", ..."""
    labels = pd.Index(data.obs_names if is_annotated(data) else list(data.ids))
    is_numbered = all(label == str(number) for number, label in enumerate(labels))
    return None if is_numbered else labels


def container_frame(data: Any) -> pd.DataFrame:
    """Convert an AnnData or DistanceMatrix to a dense frame with its labels."""
    if is_annotated(data):
        values = densified(annotated_matrix(data))
        return pd.DataFrame(values, data.obs_names, data.var_names, copy=False)
    values, labels = np.asarray(data.data), list(data.ids)
    square = squareform(values, checks=False) if values.ndim == 1 else values
    return pd.DataFrame(square, labels, labels, copy=False)


def densified(values: Any) -> Any:
    """Convert a SciPy sparse matrix to an array, within the limit. Leave anything else as it is."""
    if not sparse.issparse(values):
        return values
    check_dense((values.shape[0], int(np.prod(values.shape[1:]))))
    return values.toarray()


def dense_vector(values: Any) -> Any:
    """Convert one sparse row or column to a flat array. Leave anything else as it is."""
    if sparse.issparse(values) and (values.ndim == 1 or 1 in values.shape):
        return values.toarray().ravel()
    if isinstance(values, pd.Series) and isinstance(values.dtype, pd.SparseDtype):
        return values.sparse.to_dense()
    return values


def _omits_zeros(dtype: Any) -> bool:
    is_sparse = isinstance(dtype, pd.SparseDtype) and dtype.subtype.kind in "biuf"
    return is_sparse and pd.notna(dtype.fill_value) and dtype.fill_value == 0


def is_mostly_sparse(frame: pd.DataFrame) -> bool:
    """Whether most columns are pandas' sparse ones, whose unstored cells are zeros."""
    dtypes = frame.dtypes.tolist()
    return 2 * sum(map(_omits_zeros, dtypes)) > len(dtypes)


def sparse_matrix_of(frame: pd.DataFrame, chosen: Array) -> sparse.csc_array:
    """Join the chosen numeric columns of a frame, sparse or dense, into one sparse matrix."""
    rows, cells = [], []
    for (_, column), is_chosen in zip(frame.items(), chosen):
        if not is_chosen:
            continue
        if _omits_zeros(column.dtype):
            stored: Any = column.array
            rows.append(stored.sp_index.indices)
            cells.append(stored.sp_values)
        else:
            values = column.to_numpy(dtype=float, na_value=np.nan)
            rows.append(np.flatnonzero(values))
            cells.append(values[rows[-1]])
    ends = np.cumsum([0, *map(len, rows)])
    parts = np.concatenate(cells, dtype=float), np.concatenate(rows), ends
    return sparse.csc_array(parts, (len(frame), len(rows)))


def check_can_be_dense(frame: pd.DataFrame, chosen: Array) -> None:
    """Refuse a frame whose sparse columns would exceed the limit when they are made dense."""
    n_sparse = sum(type(dtype) is pd.SparseDtype for dtype in frame.dtypes.to_numpy()[chosen])
    try:
        check_dense((len(frame), n_sparse))
    except BiplotError as error:
        if not omits_missing_values(frame):
            raise
        raise BiplotError(f"{error} {UNSTORED_ARE_MISSING}") from None


def omits_missing_values(frame: pd.DataFrame) -> bool:
    """Whether most columns are sparse with NaN in their unstored cells, as is pandas' default."""
    dtypes = frame.dtypes.tolist()
    fills = [dtype.fill_value for dtype in dtypes if type(dtype) is pd.SparseDtype]
    return 2 * int(pd.isna(fills).sum()) > len(dtypes)
