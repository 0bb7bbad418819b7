"""Values read off the picture."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError
from .._input.arguments import select
from .._input.factors import Factor
from .._input.frames import label_index
from .._methods.ordination import Ordination
from .._methods.readers import joined
from .._options import check_limit
from .additions import NewVariables
from .axes import needed_axes
from .classify import mean_points


@dataclass(frozen=True, eq=False)
class PredictionRequest:
    samples: Any
    means: Any
    which: Any


@dataclass(frozen=True, eq=False)
class Predictions:
    points: Array
    rows: Array  # the samples among them come first, then the means
    means: Array
    variables: tuple[Hashable, ...]
    table: pd.DataFrame


def read(
    fit: Ordination, added: NewVariables | None, points: Array, index: pd.Index
) -> pd.DataFrame:
    """Every variable at these points: numbers in their own units, and levels."""
    axes = joined([fit.axes, added.axes]) if added else fit.axes
    names, frame = list(axes.names), pd.DataFrame(axes.read(points), index, copy=False)
    for levels, factor in zip(fit.levels, fit.table.factors):
        frame[len(names)] = factor.categorical(levels.read(points))
        names.append(factor.name)
    frame.columns = label_index(names)
    if not fit.levels:
        return frame
    order = label_index([*fit.table.variables, *(added.axes.names if added else ())])
    return frame.iloc[:, frame.columns.get_indexer(order)]


def predictions(
    fit: Ordination, added: NewVariables | None, averaged: Factor | None, request: PredictionRequest
) -> Predictions:
    names = [*needed_axes(fit, "prediction()").names, *(added.axes.names if added else ())]
    variables = tuple(names[at] for at in select(request.which, names, "variables with an axis"))
    rows = fit.table.pick(request.samples)
    what = f"prediction() would draw the readings of {len(rows):,} samples"
    check_limit("max_labels", len(rows), what, "Name a few in samples=, use predict()")
    points, labels = fit.scores[rows], list(fit.table.index[rows])
    means = np.empty(0, dtype=int)
    if averaged is not None:
        means = select(request.means, averaged.levels, "classes")
        points = np.vstack([points, mean_points(fit, averaged)[means]])
        labels += list(averaged.levels[means])
    table = read(fit, added, points, label_index(labels))
    table = table.iloc[:, table.columns.get_indexer(label_index(variables))]
    return Predictions(points, rows, means, variables, table)


def fitted_counts(fit: Ordination, points: Any) -> pd.DataFrame:
    """What a table of counts reads, which needs each row's total."""
    if points is not None or fit.columns is None:
        raise BiplotError(
            "A point of a CA has no row total, so it reads no counts. predict() without "
            "points gives the fitted counts of the table's own rows."
        )
    return pd.DataFrame(fit.columns.fitted(), fit.table.index, label_index(fit.table.numeric))
