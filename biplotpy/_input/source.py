"""A private snapshot of the user's data, before any method has chosen from it."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

from .._arrays import Array
from .._errors import BiplotError, counted, listed, suggestion, warn
from .._linalg.sparse_rows import Matrix, SparseRows, as_dense
from .._options import check_limit
from . import containers
from .align import RowLabels, as_series, is_default, labels_or_length
from .cleaning.headers import check_was_read_rightly
from .copying import copy_numbers
from .factors import Factor, as_factor
from .frames import (
    as_frame,
    clean_name,
    is_unnamed,
    label_index,
    long_counts,
)
from .transformations import Request, read_request

_DECIMAL = re.compile(r"\d+(?:[.,]\d+)?")
_BOXED_NUMBERS = {"floating", "integer", "mixed-integer-float", "decimal"}


@dataclass(frozen=True, eq=False)
class Source:
    """The columns: real numbers in one block, all others as they came."""

    index: pd.Index
    names: tuple[Hashable, ...]
    numbers: Matrix
    low: Array  # of each column of numbers; NaN where it has a gap
    high: Array
    position: dict[Hashable, int]
    others: dict[Hashable, pd.Series]
    given_index: pd.Index  # with the wholly empty rows
    filled: Array | slice
    labelled: bool = True  # an array has no row labels
    is_numbered_as_text: bool = False  # whether they are only "0", "1", ..., as in an AnnData
    columns_name: Hashable | None = None
    count: Hashable | None = None  # the counts of a many-way table
    center: bool = True
    scaled: bool = False
    transformation: Request | None = None
    imputes: bool = False
    # What a method needs that is changed by a constant column, or takes True as 1.
    keeps_constants: bool = False
    booleans_are_numbers: bool = False
    # What its distance is made of, if that depends on the columns' units: squared differences,
    # absolute differences, or each row's values relative to one another.
    compares: Literal["", "squares", "differences", "profiles"] = ""
    classes: Factor | None = None
    class_column: Hashable | None = None
    groups: Factor | None = None
    group_column: Hashable | None = None
    # Columns that describe the rows and are never variables, as in the obs of an AnnData.
    annotations: pd.DataFrame | None = None
    holds_distances: bool = False  # whether its container says that it is a matrix of distances
    sparse_booleans: frozenset[Hashable] = frozenset()  # kept among sparse numbers, as 0 and 1

    def column_name(self, key: Any) -> Hashable | None:
        """The column that ``key`` names, if it names one."""
        if not types.is_hashable(key) or isinstance(key, bool):
            return None
        key = clean_name(key)
        return key if key in self.position or key in self.others else None

    def is_annotation(self, key: Any) -> bool:
        return self.annotations is not None and types.is_hashable(key) and key in self.annotations

    def names_values(self, key: Any) -> bool:
        """Whether ``key`` names a column or an annotation."""
        return self.column_name(key) is not None or self.is_annotation(key)

    def column(self, name: Hashable) -> pd.Series:
        if name in self.others:
            return self.others[name]
        values = self.numbers[:, self.position[name]]
        if name in self.sparse_booleans:
            values = values != 0
        return pd.Series(values, index=self.index, name=name, copy=False)

    def made_dense(self) -> "Source":
        """The source that the same data would have given, had they been dense."""
        if not isinstance(self.numbers, SparseRows):
            return self
        dense = replace(self, numbers=self.numbers.dense)
        booleans = self.sparse_booleans
        return replace(
            dense,
            position={name: place for name, place in self.position.items() if name not in booleans},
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
        columns = {at: self.column(name).array for at, name in enumerate(names)}
        return pd.DataFrame(columns, self.index).set_axis(label_index(names), axis=1)

    @cached_property
    def row_labels(self) -> RowLabels:
        kept, given = self.index, self.given_index
        if self.is_numbered_as_text:
            given = pd.RangeIndex(len(given))
            kept = given[self.filled]
        return RowLabels(kept, given, self.filled, self.labelled, self.names, list(self.others))

    def rows_in(self, given: pd.Index | int, what: str) -> Array | slice:
        """Find each row in per-row input, which may or may not have the empty rows."""
        return self.row_labels.find_in(given, what)

    def per_row(self, values: Any, what: str) -> pd.Series:
        """Read a column name, or one value a row, in the order of the rows."""
        if (name := self.column_name(values)) is not None:
            return self.column(name)
        if self.annotations is not None and self.is_annotation(values):
            return self.annotations[values]
        if isinstance(values, str | int):
            if values in self.index.names:
                level = self.index.get_level_values(values)
                return pd.Series(level, index=self.index, name=values)
            annotated = () if self.annotations is None else self.annotations.columns
            remedy = suggestion(values, [*annotated, *self.names])
            if isinstance(values, str) and self._is_row_name(values):
                remedy = self.row_labels.turn_remedy("It names a row")
            raise BiplotError(f"{what}={values!r} is not a column. {remedy}")
        if (
            isinstance(values, list)
            and 0 < len(values) < min(len(self.index), 9)
            and all(isinstance(item, str) and self.names_values(item) for item in values)
        ):
            raise BiplotError(
                f"{what} takes one column, not a list. Join them into one, or show a "
                "second by samples(shape_by=)."
            )
        series = as_series(values, what)
        rows = self.rows_in(labels_or_length(values, len(series)), what)
        return series.iloc[rows].set_axis(self.index)

    def _is_row_name(self, name: str) -> bool:
        first = self.column(self.names[0]) if self.names else ()
        return any(list(labels).count(name) == 1 for labels in (self.index, first))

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
            "Use a column with fewer, bin it with pd.cut",
        )
        if not isinstance(series.dtype, pd.CategoricalDtype) and _looks_continuous(factor):
            warn(
                f"{what} has {len(factor.levels):,} different values in {len(series):,} rows, "
                "and each was taken as a level. If it is continuous, bin it with pd.cut; if "
                'they are levels, use .astype("category").'
            )
        return factor

    def spread_over_rows(self, factor: Factor, rows: Array | slice) -> pd.Series:
        """Give a factor of some of the rows for all of them, missing for the others."""
        codes = np.full(len(self.index), -1)
        codes[rows] = factor.codes
        return pd.Series(factor.categorical(codes), self.index, name=factor.name)

    def with_transformation(self, transformation: Any) -> "Source":
        request = read_request(transformation, self.names, self.column_name)
        return replace(self, transformation=request)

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


def _looks_continuous(factor: Factor) -> bool:
    levels, rows = len(factor.levels), len(factor.codes)
    if levels > max(30, rows / 4):
        return True
    texts = [str(own).removeprefix("-") for own in factor.levels]
    is_whole = all(own.isdecimal() for own in texts)
    is_number = factor.levels.dtype.kind == "f" or all(map(_DECIMAL.fullmatch, texts))
    # Doses and numbered classes are all well filled, where a measurement thins out at its ends.
    if is_number and not is_whole:
        return levels > min(20, max(5, rows / 2)) or (levels > 10 and factor.counts.min() <= 2)
    return is_whole and levels > 15 and (factor.counts == 1).mean() > 0.2


def _is_real(dtype: Any) -> bool:
    return types.is_numeric_dtype(dtype) and not (
        types.is_bool_dtype(dtype) or types.is_complex_dtype(dtype)
    )


def holds_numbers(frame: pd.DataFrame) -> Array:
    """Mark the columns of real numbers, however they are stored."""
    dtypes = frame.dtypes.tolist()
    real = {dtype: _is_real(dtype) for dtype in set(dtypes)}
    found = np.array([real[dtype] for dtype in dtypes], dtype=bool)
    for at in np.flatnonzero(~found):
        if types.is_object_dtype(dtypes[at]):
            found[at] = types.infer_dtype(frame.iloc[:, at]) in _BOXED_NUMBERS
    return found


def _has_labels(data: Any, frame: pd.DataFrame) -> bool:
    parts = data.values() if isinstance(data, dict) else [data]
    is_pandas = any(isinstance(own, pd.Series | pd.DataFrame) for own in parts)
    return is_pandas or not is_default(frame.index)


def _sparse_source(numbers: SparseRows, center: bool, scaled: bool) -> Source:
    low, high = numbers.extremes()
    if np.isnan(low).any():  # gaps are dropped or imputed as those of a dense table are
        return read_source(numbers.dense, center, scaled)
    index, names = pd.RangeIndex(len(numbers)), tuple(range(numbers.shape[1]))
    return Source(
        index=index,
        names=names,
        numbers=numbers,
        low=low,
        high=high,
        position={name: name for name in names},
        others={},
        given_index=index,
        filled=slice(None),
        labelled=False,
        center=center,
        scaled=scaled,
    )


def _annotated_source(data: Any, center: bool, scaled: bool) -> Source:
    """An AnnData's variables are in its matrix, and its ``obs`` may name classes and groups."""
    matrix, index = containers.annotated_matrix(data), pd.Index(data.obs_names).copy()
    names = as_frame(pd.DataFrame(columns=data.var_names, dtype=float)).columns
    source = read_source(matrix, center, scaled) if sparse.issparse(matrix) else None
    if source is None or not isinstance(source.numbers, SparseRows):
        frame = pd.DataFrame(containers.densified(matrix), index, names, copy=False)
        source = read_source(frame, center, scaled)
    else:
        position = {name: place for place, name in enumerate(names.tolist())}
        source = replace(
            source, index=index, given_index=index, names=tuple(position), position=position
        )
    annotations = pd.DataFrame(data.obs).iloc[source.filled].set_axis(source.index).copy()
    is_numbered = containers.labels_of(data) is None
    return replace(source, annotations=annotations, labelled=True, is_numbered_as_text=is_numbered)


def _copy_sparse(frame: pd.DataFrame, numeric: Array) -> tuple[SparseRows, Array] | None:
    """A sparse frame's numbers and Booleans, and a mask of those columns. None if it has gaps."""
    if not containers.is_mostly_sparse(frame):
        return None
    is_boolean = [dtype.kind == "b" and not hasattr(dtype, "categories") for dtype in frame.dtypes]
    chosen = numeric | is_boolean
    matrix = containers.sparse_matrix_of(frame, chosen)
    return None if np.isnan(matrix.data).any() else (SparseRows.copy_of(matrix), chosen)


def read_source(data: Any, center: bool = True, scaled: bool = False) -> Source:
    """Take the snapshot, less the wholly empty rows and columns."""
    if containers.is_annotated(data):
        return _annotated_source(data, center, scaled)
    if sparse.issparse(data) and data.ndim == 2 and all(data.shape) and data.dtype.kind != "c":
        return _sparse_source(SparseRows.copy_of(data), center, scaled)
    data, count = long_counts(data)
    frame = as_frame(data)
    check_was_read_rightly(frame)
    if not len(frame):
        raise BiplotError("The data have no rows. Check the filter or the file.")
    given_index, labelled = frame.index, _has_labels(data, frame)
    numeric = holds_numbers(frame)
    booleans: frozenset[Hashable] = frozenset()
    numbers: Matrix
    if (copied := _copy_sparse(frame, numeric)) is None:
        numbers, low, high = copy_numbers(frame, numeric)
        if containers.omits_gaps(frame) and np.isnan(low).any():
            warn(containers.UNSTORED_GAPS)
    else:
        booleans = frozenset(frame.columns[copied[1] & ~numeric])
        numbers, numeric, (low, high) = copied[0], copied[1], copied[0].extremes()
    filled: Array | slice = slice(None)
    empty = np.zeros(frame.shape[1], dtype=bool)
    for at in np.flatnonzero(~numeric):
        column = frame.iloc[:, at]
        empty[at] = column.iloc[:1].isna().all() and column.isna().all()
    gappy = np.flatnonzero(np.isnan(low))
    empty[np.flatnonzero(numeric)[gappy]] = [np.isnan(numbers[:, at]).all() for at in gappy]
    if empty.any():
        if empty.all():
            raise BiplotError("The data have only missing values. Check the file.")
        warn(f"Dropped the empty columns {listed(frame.columns[empty])}.")
    if frame.shape[1] and len(gappy) == len(low):
        has_value = frame.notna().any(axis=1).to_numpy()
        if not has_value.all():
            warn(f"Dropped {counted(int((~has_value).sum()), 'empty row')}.")
            filled, frame = has_value, frame[has_value]
            numbers = np.asfortranarray(as_dense(numbers)[has_value])
            low, high = numbers.min(axis=0), numbers.max(axis=0)
    if isinstance(numbers, np.ndarray):
        numbers.flags.writeable = False
    dropped, holds_distances = set(frame.columns[empty]), containers.is_distance_matrix(data)
    return Source(
        index=frame.index.copy(),
        names=tuple(frame.columns[~empty].tolist()),
        numbers=numbers,
        low=low,
        high=high,
        position={
            name: at
            for at, name in enumerate(frame.columns[numeric].tolist())
            if name not in dropped
        },
        others={
            frame.columns[at]: frame.iloc[:, at].copy() for at in np.flatnonzero(~numeric & ~empty)
        },
        given_index=given_index,
        filled=filled,
        columns_name=data.columns.name if isinstance(data, pd.DataFrame) else None,
        labelled=labelled,
        count=count,
        holds_distances=holds_distances,
        is_numbered_as_text=holds_distances and containers.labels_of(data) is None,
        sparse_booleans=booleans,
        center=center,
        scaled=scaled,
    )
