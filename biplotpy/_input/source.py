"""Holds a private copy of the user's data, before any method has chosen rows or columns."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

from .._arrays import Array
from .._errors import BiplotError, counted, listed, suggestion, warn
from .._linalg.sparse_rows import Matrix, SparseRows, as_dense
from .._options import check_limit
from .._statistics.noise import Shuffled
from .._types import Scaling
from . import arguments, containers
from .align import RowLabels, as_series, is_default, labels_or_length
from .cleaning.headers import check_header
from .copying import copy_numbers
from .factors import Factor, as_factor
from .frames import as_frame, clean_name, edge_positions, is_unnamed, label_index, long_counts
from .identifiers import match_rows
from .stored_maps import StoredMap, annotated_maps
from .transformations import Request, read_request

_DECIMAL = re.compile(r"\d+(?:[.,]\d+)?")
_NUMERIC_OBJECT_KINDS = {"floating", "integer", "mixed-integer-float", "decimal"}
_MANY_LEVELS = 30  # More classes than this, with under four rows each, suggest a measurement.


@dataclass(frozen=True, eq=False)
class Source:
    """The user's data: the real numbers in one matrix, and all other columns as they were given."""

    index: pd.Index
    names: tuple[Hashable, ...]
    numbers: Matrix
    low: Array  # The minimum of each numeric column, or NaN if it has a missing value.
    high: Array
    position: dict[Hashable, int]
    given_index: pd.Index  # This includes the completely empty rows.
    filled: Array | slice = field(default_factory=lambda: slice(None))
    others: dict[Hashable, pd.Series] = field(default_factory=dict)
    labelled: bool = True  # An array has no row labels.
    is_numbered_as_text: bool = False  # The labels are only "0", "1", ..., as in an AnnData.
    columns_name: Hashable | None = None
    count: Hashable | None = None  # The column that holds the counts of a many-way table.
    center: bool = True
    scaled: Scaling = False
    transformation: Request | None = None
    pseudocount: float = 0.0
    imputes: bool = False
    classes: Factor | None = None
    class_column: Hashable | None = None
    groups: Factor | None = None
    group_column: Hashable | None = None
    # Columns that describe the rows and are never variables, as in the obs of an AnnData.
    annotations: pd.DataFrame | None = None
    maps: dict[str, StoredMap] = field(default_factory=dict)  # These are in its obsm.
    holds_distances: bool = False  # The container says that it is a matrix of distances.
    sparse_booleans: frozenset[Hashable] = frozenset()  # These are stored in the matrix as 0 and 1.
    # Columns that serve another purpose, such as constraints, and so are not variables. The report
    # lists those that have a reason here.
    set_aside: dict[Hashable, str] = field(default_factory=dict)
    # The missing values of a method's second tables, by column. Their rows are dropped.
    missing_elsewhere: dict[Hashable, Array] = field(default_factory=dict)
    # If this table was computed from the user's data, such as a table of means, they are here.
    made_from: Any = None

    def column_name(self, key: Any) -> Hashable | None:
        """Return the name of the column that ``key`` refers to, or None."""
        if not types.is_hashable(key) or isinstance(key, bool):
            return None
        key = clean_name(key)
        return key if key in self.position or key in self.others else None

    def names_values(self, key: Any) -> bool:
        """Whether ``key`` names a column or an annotation."""
        annotated = () if self.annotations is None else self.annotations.columns
        return self.column_name(key) is not None or (types.is_hashable(key) and key in annotated)

    def column(self, name: Hashable) -> pd.Series:
        if name in self.others:
            return self.others[name]
        values = self.numbers[:, self.position[name]]
        if name in self.sparse_booleans:
            values = values != 0
        return pd.Series(values, index=self.index, name=name, copy=False)

    def made_dense(self) -> "Source":
        """Return the source that the same data would have given if they were dense."""
        if not isinstance(self.numbers, SparseRows):
            return self
        dense = replace(self, numbers=self.numbers.dense)
        booleans = self.sparse_booleans
        return replace(
            dense,
            position={name: index for name, index in self.position.items() if name not in booleans},
            others=self.others | {name: dense.column(name) for name in booleans},
            sparse_booleans=frozenset(),
        )

    def is_saved_index(self, name: Hashable) -> bool:
        if not is_unnamed(name) or name != self.names[0] or len(self.names) == 1:
            return False
        return name in self.others or bool((self.column(name).dropna() % 1 == 0).all())

    def frame(self, names: Sequence[Hashable]) -> pd.DataFrame:
        if isinstance(self.numbers, SparseRows):
            return self.made_dense().frame(names)
        positions = [self.position.get(name, -1) for name in names]
        if positions == list(range(self.numbers.shape[1])):
            return pd.DataFrame(self.numbers, self.index, label_index(names), copy=False)
        columns = {position: self.column(name).array for position, name in enumerate(names)}
        return pd.DataFrame(columns, self.index).set_axis(label_index(names), axis=1)

    @cached_property
    def row_labels(self) -> RowLabels:
        used, given = self.index, self.given_index
        if self.is_numbered_as_text:
            given = pd.RangeIndex(len(given))
            used = given[self.filled]
        return RowLabels(used, given, self.filled, self.labelled, self.names, list(self.others))

    def rows_in(self, given: pd.Index | int, what: str) -> Array | slice:
        """Find each row in input that has one value per row, with or without the empty rows."""
        return self.match(given, None, what)[0]

    def match(
        self, given: pd.Index | int, frame: pd.DataFrame | None, what: str
    ) -> tuple[Array | slice, Hashable | None]:
        """Find each row in a table, and name the table's column of row labels, if it has one."""
        names = (self.names[position] for position in edge_positions(len(self.names)))
        columns = (self.column(name) for name in names if isinstance(name, str))
        return match_rows(self.row_labels, columns, given, frame, what)

    def per_row(self, values: Any, what: str) -> pd.Series:
        """Read a column name, or one value per row, in the order of the rows."""
        if (name := self.column_name(values)) is not None:
            return self.column(name)
        if self.annotations is not None and self.names_values(values):
            return self.annotations[values]
        if isinstance(values, str | int):
            if values in self.index.names:
                level = self.index.get_level_values(values)
                return pd.Series(level, index=self.index, name=values)
            annotated = () if self.annotations is None else self.annotations.columns
            remedy = suggestion(values, [*annotated, *self.names])
            if isinstance(values, str) and self._is_row_name(values):
                remedy = self.row_labels.transpose_remedy("It names a row")
            raise BiplotError(f"{what}={values!r} is not a column. {remedy}")
        is_short_list = isinstance(values, list) and 0 < len(values) < min(len(self.index), 9)
        if is_short_list and all(isinstance(key, str) and self.names_values(key) for key in values):
            raise BiplotError(
                f"{what} takes one column, not a list. Combine the columns into one, or show the "
                "second one with samples(shape_by=)."
            )
        series = as_series(values, what)
        rows = self.rows_in(labels_or_length(values, len(series)), what)
        return series.iloc[rows].set_axis(self.index)

    def _is_row_name(self, name: str) -> bool:
        first = self.column(self.names[0]) if self.names else ()
        return any(list(labels).count(name) == 1 for labels in (self.index, first))

    def labels(self, values: Any, what: str) -> Factor:
        """Read labels of any number of levels, such as strata or folds."""
        series = self.per_row(values, what)
        return as_factor(series, what if series.name is None else series.name)

    def factor(self, values: Any, what: str, default_name: str) -> Factor:
        """Read classes or groups."""
        series = self.per_row(values, what)
        factor = as_factor(series, default_name if series.name is None else series.name)
        if not len(factor.levels):
            raise BiplotError(f"{what} has only missing values. Give each row a label.")
        check_limit(
            "max_classes",
            len(factor.levels),
            f"{what} has {len(factor.levels):,} different values",
            "Use a column with fewer values, bin it with pd.cut",
        )
        if not isinstance(series.dtype, pd.CategoricalDtype) and _looks_continuous(factor):
            warn(
                f"{what} has {len(factor.levels):,} different values in {len(series):,} rows, and "
                "each was taken as a level. If it is continuous, bin it with pd.cut. If the "
                'values are levels, use .astype("category").'
            )
        return factor

    def extend_to_all_rows(self, factor: Factor, rows: Array | slice) -> pd.Series:
        """Extend a factor of some rows to all rows, with missing values for the others."""
        codes = np.full(len(self.index), -1)
        codes[rows] = factor.codes
        return pd.Series(factor.categorical(codes), self.index, name=factor.name)

    def dropping_columns(self, names: Sequence[Hashable]) -> str:
        """Write the code that drops these columns from the data as the user gave them."""
        if self.made_from is not None:
            return str(self.made_from.dropping("columns", names))
        return f".drop(columns=[{listed(names, len(names))}])"

    def dropping_rows(self, rows: list[int]) -> str:
        """Write the code that drops these rows, and no other row that shares a label with them."""
        labels, n_rows = self.index[rows], len(self.given_index)
        if self.made_from is not None:
            return str(self.made_from.dropping("rows", labels))
        if self.given_index.isin(labels).sum() == len(rows):
            return f".drop(index=[{listed(labels, len(labels))}])"
        positions = np.arange(n_rows)[self.filled][rows].tolist()
        return f".iloc[np.delete(np.arange({n_rows}), {positions})]"

    def with_transformation(self, transformation: Any, pseudocount: Any) -> "Source":
        request = read_request(transformation, self.names, self.column_name)
        if pseudocount is None:
            return replace(self, transformation=request)
        if {"log", "clr"}.isdisjoint(request.values() if isinstance(request, dict) else [request]):
            raise BiplotError(
                'pseudocount is added before the transformation "log" or "clr". Give one of those, '
                "or leave pseudocount out."
            )
        added = arguments.number("pseudocount", pseudocount, 0)
        return replace(self, transformation=request, pseudocount=added)

    def with_classes(self, classes: Any) -> "Source":
        if classes is None:
            return self
        factor = self.factor(classes, "classes", "Class")
        return replace(self, classes=factor, class_column=self.column_name(classes))

    def with_groups(self, groups: Any) -> "Source":
        if groups is None:
            return self
        factor = self.factor(groups, "groups", "Group").with_missing_level()
        return replace(self, groups=factor, group_column=self.column_name(groups))


@dataclass(frozen=True, eq=False, kw_only=True)
class Resample(Source):
    """Some rows of a source, for a refit. Arguments with a value for each row still match it."""

    rows: Array  # These positions may repeat.
    weights: Array | None = None  # These replace the weights of those rows.
    noise: Shuffled | None = None  # If given, the variables are replaced by this kind of noise.

    @classmethod
    def of(cls, source: Source, **settings: Any) -> "Resample":
        return cls(**{each.name: getattr(source, each.name) for each in fields(Source)}, **settings)


def _looks_continuous(factor: Factor) -> bool:
    """Whether the classes or groups look like a measurement. Every limit is a rule of thumb."""
    n_levels, n_rows = len(factor.levels), len(factor.codes)
    if n_levels > max(_MANY_LEVELS, n_rows / 4):
        return True
    texts = [str(level).removeprefix("-") for level in factor.levels]
    is_whole = all(text.isdecimal() for text in texts)
    is_number = factor.levels.dtype.kind == "f" or all(map(_DECIMAL.fullmatch, texts))
    # Every dose or numbered class has many rows, but the extremes of a measurement are rare.
    if is_number and not is_whole:
        has_rare_level = n_levels > 10 and factor.counts.min() <= 2
        return has_rare_level or n_levels > min(20, max(5, n_rows / 2))
    return is_whole and n_levels > 15 and (factor.counts == 1).mean() > 0.2


def holds_numbers(frame: pd.DataFrame) -> Array:
    """Mark the columns of real numbers, however they are stored."""
    dtypes = frame.dtypes.tolist()
    real = {dtype: types.is_any_real_numeric_dtype(dtype) for dtype in set(dtypes)}
    is_numeric = np.array([real[dtype] for dtype in dtypes], dtype=bool)
    for column in np.flatnonzero(~is_numeric):
        if types.is_object_dtype(dtypes[column]):
            is_numeric[column] = types.infer_dtype(frame.iloc[:, column]) in _NUMERIC_OBJECT_KINDS
    return is_numeric


def _has_labels(data: Any, frame: pd.DataFrame) -> bool:
    parts = data.values() if isinstance(data, dict) else [data]
    is_pandas = any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)
    return is_pandas or not is_default(frame.index)


def _matrix_source(matrix: Any, index: pd.Index, names: pd.Index) -> Source:
    """Read a matrix with these labels. A sparse matrix of real numbers stays sparse."""
    if not (sparse.issparse(matrix) and all(matrix.shape) and matrix.dtype.kind != "c"):
        return frame_source(pd.DataFrame(containers.densified(matrix), index, names, copy=False))
    numbers = SparseRows.copy_of(matrix)
    low, high = numbers.extremes()
    if np.isnan(low).any():  # Missing values are dropped or imputed as in a dense table.
        return _matrix_source(numbers.dense, index, names)
    position = {name: column for column, name in enumerate(names.tolist())}
    return Source(index, tuple(position), numbers, low, high, position, given_index=index)


def _annotated_source(data: Any) -> Source:
    """Read an AnnData. The variables are in its matrix, and ``obs`` may hold classes and groups."""
    matrix, index = containers.annotated_matrix(data), pd.Index(data.obs_names).copy()
    names = as_frame(pd.DataFrame(columns=data.var_names, dtype=float)).columns
    source = _matrix_source(matrix, index, names)
    annotations = pd.DataFrame(data.obs).iloc[source.filled].set_axis(source.index).copy()
    is_numbered = containers.labels_of(data) is None
    return replace(
        source, annotations=annotations, maps=annotated_maps(data), is_numbered_as_text=is_numbered
    )


def _copy_sparse(frame: pd.DataFrame, numeric: Array) -> tuple[SparseRows, Array] | None:
    """Copy a sparse frame's numbers and Booleans, and mark their columns.

    Return None if the frame is not sparse, or has missing values.
    """
    if not containers.is_mostly_sparse(frame):
        return None
    is_boolean = [dtype.kind == "b" and not hasattr(dtype, "categories") for dtype in frame.dtypes]
    chosen = numeric | is_boolean
    matrix = containers.sparse_matrix_of(frame, chosen)
    return None if np.isnan(matrix.data).any() else (SparseRows.copy_of(matrix), chosen)


def read_source(data: Any, center: bool = True, scaled: Scaling = False) -> Source:
    """Copy the data, without the rows and columns that are completely empty."""
    if containers.is_annotated(data):
        source = _annotated_source(data)
    elif sparse.issparse(data) and data.ndim == 2:
        source = replace(_matrix_source(data, *map(pd.RangeIndex, data.shape)), labelled=False)
    else:
        source = frame_source(data)
    return replace(source, center=center, scaled=scaled)


def frame_source(data: Any, keeps_empty_rows: bool = False) -> Source:
    data, count = long_counts(data)
    frame = as_frame(data)
    check_header(frame)
    if not len(frame):
        raise BiplotError("The data have no rows. Check the filter or the file.")
    given_index, labelled = frame.index, _has_labels(data, frame)
    is_numeric = holds_numbers(frame)
    booleans: frozenset[Hashable] = frozenset()
    numbers: Matrix
    if (copied := _copy_sparse(frame, is_numeric)) is None:
        numbers, low, high = copy_numbers(frame, is_numeric)
        if containers.omits_missing_values(frame) and np.isnan(low).any():
            warn(containers.UNSTORED_ARE_MISSING)
    else:
        booleans = frozenset(frame.columns[copied[1] & ~is_numeric])
        numbers, is_numeric, (low, high) = copied[0], copied[1], copied[0].extremes()
    filled: Array | slice = slice(None)
    is_empty = np.zeros(frame.shape[1], dtype=bool)
    for column in np.flatnonzero(~is_numeric):
        cells = frame.iloc[:, column]
        is_empty[column] = cells.iloc[:1].isna().all() and cells.isna().all()
    incomplete = np.flatnonzero(np.isnan(low))
    all_missing = [np.isnan(numbers[:, column]).all() for column in incomplete]
    is_empty[np.flatnonzero(is_numeric)[incomplete]] = all_missing
    if is_empty.any():
        if is_empty.all():
            raise BiplotError("The data have only missing values. Check the file.")
        warn(f"Dropped the empty columns {listed(frame.columns[is_empty])}.")
    if frame.shape[1] and len(incomplete) == len(low) and not keeps_empty_rows:
        has_value = frame.notna().any(axis=1).to_numpy()
        if not has_value.all():
            warn(f"Dropped {counted(int((~has_value).sum()), 'empty row')}.")
            filled, frame = has_value, frame[has_value]
            numbers = np.asfortranarray(as_dense(numbers)[has_value])
            low, high = numbers.min(axis=0), numbers.max(axis=0)
    if isinstance(numbers, np.ndarray):
        numbers.flags.writeable = False
    dropped, holds_distances = set(frame.columns[is_empty]), containers.is_distance_matrix(data)
    numeric_names = frame.columns[is_numeric].tolist()
    other_columns = np.flatnonzero(~is_numeric & ~is_empty)
    return Source(
        index=frame.index.copy(),
        names=tuple(frame.columns[~is_empty].tolist()),
        numbers=numbers,
        low=low,
        high=high,
        position={name: column for column, name in enumerate(numeric_names) if name not in dropped},
        others={frame.columns[column]: frame.iloc[:, column].copy() for column in other_columns},
        given_index=given_index,
        filled=filled,
        columns_name=data.columns.name if isinstance(data, pd.DataFrame) else None,
        labelled=labelled,
        count=count,
        holds_distances=holds_distances,
        is_numbered_as_text=holds_distances and containers.labels_of(data) is None,
        sparse_booleans=booleans,
    )
