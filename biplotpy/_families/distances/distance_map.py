"""What the maps of distances share: reading the distances, and Gower's add-a-point formula."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from ..._arrays import Array, has_missing
from ..._distances import metrics
from ..._distances.metrics import Distance, mismatch_parts, numeric_part
from ..._distances.parts import Mismatch, Precomputed
from ..._distances.space import Space
from ..._errors import BiplotError, listed, warn
from ..._input import Source, Table
from ..._input.cleaning.column_roles import Needs, has_numbers
from ..._input.matrices import check_not_negative, read_squared_distances
from ..._input.new_rows import Rows, new_frame, read_new_rows, read_numbers
from ..._input.selection import DISTANCES_AS_VARIABLES, prepare
from ..._linalg.sparse_rows import as_dense
from ..._methods.axes_and_levels import Levels

# Negative eigenvalues below this share of the first are negligible, as from rounded distances.
_NEGATIVE_SLACK = 1e-3


class DistanceInput(NamedTuple):
    table: Table
    space: Space
    read_new: Callable[[Any], Rows]
    note: str  # It names the distance in a caption.


def read_distances(
    source: Source, distance: Distance, cat_distance: str = "matching", dissimilarity: Any = None
) -> DistanceInput:
    if distance == "precomputed" or dissimilarity is not None:
        table, space = _precomputed(source, dissimilarity)
        read_new = partial(_read_new_distances, table)
        return DistanceInput(table, space, read_new, "Distance: as given.")
    warn_if_matrix(source)
    return distances_of(
        prepare(source, "mixed", needs_of(source, distance)), distance, cat_distance
    )


def distances_of(table: Table, distance: Distance, cat_distance: str) -> DistanceInput:
    """Combine the numeric and the categorical columns, whose squared distances add."""
    variables = len(table.variables)
    if not table.numeric and distance not in ("euclidean", "gower"):
        remedy = 'Use distance="gower", which counts the columns in which two rows differ.'
        if distance in metrics.FOR_PRESENCE:
            remedy += ' For presence and absence, pass True and False, as in data == "yes".'
        name = "A distance function" if callable(distance) else f"The {distance} distance"
        raise BiplotError(f"{name} is for numeric columns, and the data have none. {remedy}")
    kind = "gower" if distance == "gower" else cat_distance
    parts = mismatch_parts([f.codes for f in table.factors], table.masses, kind, variables)
    if table.numeric:
        _check_rows(table, distance)
        numbers = table.values_with_constants, table.scale_with_constants
        parts.insert(0, numeric_part(*numbers, distance, variables, table.index))
    read_new = partial(read_new_rows, table, unseen_allowed=cat_distance == "matching")
    note = _describe(table, distance, cat_distance)
    return DistanceInput(table, Space(tuple(parts)), read_new, note)


def warn_if_matrix(source: Source) -> None:
    if source.numbers.shape != (len(source.index), len(source.index)):
        return
    if np.nan_to_num(as_dense(source.numbers).diagonal()).any():
        return
    values = np.nan_to_num(as_dense(source.numbers))
    is_triangle = not (np.triu(values).any() and np.tril(values).any())
    if is_triangle or np.allclose(values, values.T, atol=0):
        warn(DISTANCES_AS_VARIABLES)


def _precomputed(source: Source, matrix: Any) -> tuple[Table, Space]:
    """Read a precomputed matrix. The data then only give axes, unless they are the matrix."""
    skip = []
    if matrix is None:
        roles = (source.class_column, source.group_column, *source.set_aside)
        skip = [name for name in source.names if name not in roles]
        matrix = source.frame(skip)
    squared = read_squared_distances(source, matrix)
    table = prepare(source, "numeric", skip=skip, needs_variables=False)
    return table, Space((Precomputed(squared[table.rows][:, table.rows]),))


def _read_new_distances(table: Table, data: Any) -> Rows:
    frame = new_frame(data)
    if table.variables and set(table.variables) <= set(frame.columns) - set(table.index):
        raise BiplotError(
            "This biplot was fitted to a distance matrix, so new rows must be given by their "
            "distances to the fitted rows, and not by their variables. Give a column for each of "
            f"{listed(table.index, 3)}."
        )
    rows = read_numbers(list(table.index), frame, "new distances")
    check_not_negative(rows.values, rows.index, table.index, "Distances")
    return rows


def needs_of(source: Source, distance: Distance) -> Needs:
    """Ask for the columns as this distance needs them."""
    # A constant cannot be scaled, which matters only if the distance depends on the scale.
    can_keep = not source.scaled or distance in metrics.SCALE_FREE
    takes_booleans = distance in (*metrics.FOR_PRESENCE, "hamming") or (
        distance not in ("euclidean", "gower") and not has_numbers(source)
    )
    return Needs(
        keeps_constants=can_keep and distance not in metrics.IGNORE_CONSTANTS,
        booleans_are_numbers=takes_booleans,
        compares=metrics.COMPARES.get(distance, "") if isinstance(distance, str) else "",
    )


def _check_rows(table: Table, distance: Distance) -> None:
    """Refuse or warn of the rows for which a distance is undefined."""
    if callable(distance) or distance not in ("clark", *metrics.SCIPY_DISTANCES):
        return
    values = table.values_with_constants
    if distance in metrics.FOR_AMOUNTS:
        for row, column in np.argwhere(values < 0)[:1]:
            name = table.numeric_with_constants[column]
            kind = table.preparation and table.preparation.transformation.kinds[name]
            after = f' after the transformation "{kind}"' if kind else ""
            raise BiplotError(
                f"The {distance} distance is for amounts, but the data have negative values"
                f"{after}, such as in column {listed([name])}, row {listed([table.index[row]])}. "
                'Use "euclidean", "sqrt_manhattan" or "gower".'
            )
    if distance in metrics.FOR_PRESENCE and values.all():
        raise BiplotError(
            f"The {distance} distance takes any number but 0 as present, and the data have no "
            '0. Pass True and False, as in data > threshold, or use "braycurtis" for amounts.'
        )
    undefined = metrics.undefined_rows(distance, values / table.scale_with_constants)
    if undefined.any():
        fault = "one value in every column" if distance == "correlation" else "only zeros"
        raise BiplotError(
            f"The {distance} distance is undefined for the rows {listed(table.index[undefined])}, "
            f"which have {fault}. Drop them, or use another distance."
        )
    empty = table.index[~values.any(axis=1)]
    if distance in metrics.UNDEFINED_FOR_EMPTY_PAIRS and len(empty) > 1:
        warn(
            f"The {distance} distance is undefined between the rows {listed(empty)}, which have "
            "only zeros. It was set to 0. Drop these rows if they should not count as identical."
        )


def _describe(table: Table, distance: Distance, cat_distance: str) -> str:
    """Name the distance for a caption."""
    if distance == "gower":
        return "Distance: Gower."
    names = {"euclidean": "Euclidean", "sqrt_manhattan": "square-root Manhattan"}
    names |= {"braycurtis": "Bray-Curtis", "jaccard": "Jaccard"}
    numeric = "the user's own" if callable(distance) else names.get(distance, distance)
    if distance in metrics.FOR_PRESENCE and not np.isin(table.values, (0, 1)).all():
        numeric = f"{numeric} (on presence)"
    parts = [numeric] if table.numeric else []
    if table.factors:
        parts.append("chi-squared" if cat_distance == "chi2" else cat_distance)
    return f"Distance: {' and '.join(parts)}."


def in_a_sentence(note: str) -> str:
    """Turn the caption's note on the distance into a sentence for the summary."""
    return note.replace("Distance:", "The distance measure is", 1)


def description(method: str, note: str) -> str:
    """Name the method and its distance for the methods paragraph."""
    distance = note.removeprefix("Distance: ").removesuffix(".")
    if distance == "as given":
        return f"A given matrix of distances was analysed by {method}."
    sources = {"Bray-Curtis": " (Bray and Curtis 1957)", "Gower": " (Gower 1971)"}
    return f"The {distance} distances{sources.get(distance, '')} were analysed by {method}."


def check_euclidean(negative: float, is_bound: bool = False) -> bool:
    """Warn if the distance is not Euclidean, and return whether it warned.

    ``negative`` is the lowest eigenvalue relative to the first, or a bound on that.
    """
    if negative >= -_NEGATIVE_SLACK:
        return False
    warn(
        "The distance is not Euclidean: there are negative eigenvalues. The largest of them is "
        f"{'at least ' if is_bound else ''}{-100 * negative:.2g}% of the first eigenvalue in size. "
        "The quality is a share of the positive eigenvalues only. The square root of the "
        "distance is often Euclidean."
    )
    return True


def check_defined(from_distances: Array, index: pd.Index) -> None:
    """Refuse the new rows that have NaN in something computed from their distances."""
    if (undefined := has_missing(from_distances)).any():
        raise BiplotError(
            f"The distance is undefined for the new rows {listed(index[undefined])}. Some "
            "distances are undefined for a row that has only zeros, only equal values, or a "
            "negative value. Drop these rows."
        )


@dataclass(frozen=True, eq=False)
class GowerMap:
    """A row with squared distances d lands at ``shift - d @ weights / 2``."""

    space: Space
    weights: Array  # (n, r); each column adds up to 0
    shift: Array

    def place(self, rows: Rows) -> Array:
        points = self.shift - self.space.new_times(rows.values, rows.codes, self.weights) / 2
        check_defined(points, rows.index)
        return points

    def category_levels(self, table: Table, scores: Array, origin: Array) -> tuple[Levels, ...]:
        """Place each level at the centroid that the rows would have if all were at that level."""
        parts = [part for part in self.space.parts if isinstance(part, Mismatch)]
        levels = []
        for factor, part in zip(table.factors, parts):
            by_level = part.level_times(self.weights)[:-1]
            average = np.bincount(factor.codes, table.masses) @ by_level
            points = table.masses @ scores - (by_level - average) / 2
            # The offsets are squared lengths in the whole space, less what all the levels share.
            offsets = part.weights * (1 - 2 * np.bincount(factor.codes, origin))
            levels.append(Levels(factor.name, factor.levels, points, points, offsets))
        return tuple(levels)


def pair_distances(space: Space) -> Array:
    """The distance of each pair of rows, in SciPy's condensed order."""
    squared = squareform(space.rows(slice(None)), checks=False)
    return np.asarray(np.sqrt(np.maximum(squared, 0)))
