"""The layer that projects samples and means onto the axes, and reports the values there."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._canvas.parts import Perpendiculars
from ..._canvas.perpendiculars import drop
from ..._input import Factor, Source, label_index
from ..._input.arguments import select
from ..._methods.ordination import Ordination
from ..._options import check_limit
from .. import Analysis, Context, DrawingPlan, Fact, Layer, Section
from ..analysis import mean_points, needs_groups
from ..styles import AreaStyle, line_look
from .axis_choice import all_axes, needed_axes
from .new_variables import AddedVariables
from .placement import NewVariables
from .predicted_values import read


@dataclass(frozen=True, eq=False)
class PredictedValues:
    points: Array
    rows: Array  # In ``points`` these samples come first, and then the means.
    means: Array
    variables: tuple[Hashable, ...]
    table: pd.DataFrame


class Prediction(Layer[PredictedValues]):
    call, draws_groups = "prediction", True

    samples: Any
    means: Any
    which: Any
    style: AreaStyle

    def has_values_by_row(self, source: Source) -> bool:
        return not isinstance(self.samples, bool)

    def compute(self, analysis: Analysis) -> PredictedValues:
        added = analysis.result(AddedVariables)
        return analysis.cached(_predictions, analysis.fit, added, analysis.mean_factor, self)

    def check_complete(self, analysis: Analysis) -> None:
        if analysis.mean_factor is None and self.means is not False:
            raise needs_groups("prediction(means=)")

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        predictions = self.compute(context.analysis)
        plan.read_rows = predictions.rows
        plan.framed_rows.append(predictions.rows)
        plan.read_points.append(predictions.points)
        if self.which is not None:
            plan.needed_axes |= set(predictions.variables)

    def draw(self, canvas: Canvas, context: Context) -> None:
        predictions, mean_factor = self.compute(context.analysis), context.analysis.mean_factor
        starts, groups = predictions.points, context.group_codes[predictions.rows]
        as_groups = mean_factor is not None and mean_factor.same_as(context.analysis.groups)
        mean_groups = predictions.means if as_groups else np.full(len(predictions.means), -1)
        groups = np.append(groups, mean_groups)
        if canvas.rank == 1:
            means = predictions.points[len(predictions.rows) :]
            if as_groups:
                means = canvas.place_by_group(means, predictions.means)
            else:
                means = canvas.place(means, "means")
            starts = np.vstack([context.sample_places(canvas)[predictions.rows], means])
        looks = {
            group: line_look(self.style, "" if group >= 0 else palette.INK, 0.8, "dashed", 0.4)
            for group in np.unique(groups).tolist()
        }
        axis_looks = {axis.path.name: axis.perpendicular_style for axis in canvas.axes}
        asked = Perpendiculars(starts, groups, looks, predictions.variables, axis_looks)
        if canvas.cloud is None:
            drop(canvas, [axis.path for axis in canvas.axes], asked)
        else:  # The axes have not been laid out yet.
            canvas.perpendiculars = asked

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        yield Section("predictions", "Values predicted by the biplot", self.compute(analysis).table)


def _predictions(
    fit: Ordination, added: NewVariables | None, mean_factor: Factor | None, request: Prediction
) -> PredictedValues:
    new_names = added.axes.names if added else ()
    names = [*(all_axes(fit) if new_names else needed_axes(fit, "prediction()")).names, *new_names]
    chosen = select(request.which, names, "variables with an axis")
    variables = tuple(names[position] for position in chosen)
    rows = fit.table.pick(request.samples)
    what = f"prediction() would draw the readings of {len(rows):,} samples"
    check_limit("max_labels", len(rows), what, "Name a few in samples=, use predict()")
    points, labels = fit.scores[rows], list(fit.table.index[rows])
    means = np.empty(0, dtype=int)
    if mean_factor is not None:
        means = select(request.means, mean_factor.levels, "classes")
        points = np.vstack([points, mean_points(fit, mean_factor)[means]])
        labels += list(mean_factor.levels[means])
    table = read(fit, added, points, label_index(labels))
    table = table.iloc[:, table.columns.get_indexer(label_index(variables))]
    return PredictedValues(points, rows, means, variables, table)
