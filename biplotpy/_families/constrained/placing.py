"""Places new rows in a constrained ordination, which may need their constraints too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError, listed, silenced, warn
from ..._input.designs import Design
from ..._input.new_rows import Rows, new_frame
from ..._methods.ordination import NewRowMapping
from ..distances.distance_map import GowerMap
from .solution import Dimensions, Solution


@dataclass(frozen=True, eq=False)
class ConstrainedMap:
    """A score is the projection of the responses, plus a linear function of the design.

    An observed score loses what the given variables explain, and a residual score loses what the
    whole model explains. A fitted score is a function of the design alone.
    """

    solution: Solution
    plotted: Dimensions
    read_responses: Callable[[Any], Rows]
    in_space: Callable[[Rows], Array] | None = None

    def mapping(self) -> NewRowMapping:
        return NewRowMapping(self.read, self.place, self.in_space, self.solution.request.tables)

    @property
    def _designs(self) -> list[Design]:
        """The designs on which the plotted scores depend."""
        model = self.solution.model
        needs_terms = self.solution.request.shows_fitted or not self.plotted.is_constrained.all()
        given = [] if model.given is None else [model.given]
        return [*given, model.design] if needs_terms else given

    def read(self, data: Any) -> Rows:
        if not self._designs:
            return self.read_responses(data)
        frame = self._with_complete_design(new_frame(data))
        rows = self.read_responses(frame)
        if len(rows.index) < len(frame):
            with silenced():  # Row labels may repeat, so the kept rows are found by position.
                frame = frame.iloc[self.read_responses(frame.reset_index(drop=True)).index]
        parts = [design.build(design.table.of_new_rows(frame)) for design in self._designs]
        return replace(rows, design=np.hstack(parts))

    def _with_complete_design(self, frame: pd.DataFrame) -> pd.DataFrame:
        tables = [design.table.of_new_rows(frame) for design in self._designs]
        masks = {name: mask for table in tables for name, mask in table.missing().items()}
        if not masks:
            return frame
        is_incomplete = reduce(np.logical_or, masks.values())
        if is_incomplete.all():
            raise BiplotError(
                f"Every new row has a missing value in {listed(masks)}. Fill those in first."
            )
        warn(
            f"Dropped the new rows with missing values in {listed(masks)}: "
            f"{listed(frame.index[is_incomplete])}."
        )
        return frame[~is_incomplete]

    @cached_property
    def projection(self) -> GowerMap:
        """The map that projects a row of the space on the plotted directions."""
        space, roots = self.solution.space, self.solution.model.roots
        weights = roots[:, None] * self.plotted.vectors / np.sqrt(self.plotted.values)
        lengths = space.squares_about(roots**2 / (roots @ roots))
        return GowerMap(space, weights, lengths @ weights / 2)

    @cached_property
    def _uses_responses(self) -> Array:
        return ~(self.plotted.is_constrained & self.solution.request.shows_fitted)

    @cached_property
    def _design_effect(self) -> tuple[Array, Array]:
        """The mean of the design's columns, and their coefficients in each score."""
        solution, roots = self.solution, self.solution.model.roots[:, None]
        projected = self.projection.shift - solution.space.times(self.projection.weights) / 2
        effects = solution.scores(self.plotted) - projected * self._uses_responses
        matrix = np.hstack([design.matrix for design in self._designs])
        center = np.average(matrix, axis=0, weights=roots[:, 0] ** 2)
        weighted = (matrix - center) * roots
        # An aliased column gets no coefficient, as in the fit.
        lengths = np.linalg.norm(weighted, axis=0)
        lengths[(lengths == 0) | ~self._is_used()] = np.inf
        solved = np.linalg.lstsq(weighted / lengths, effects * roots, rcond=1e-10)[0]
        return center, solved / lengths[:, None]

    def _is_used(self) -> Array:
        model = self.solution.model
        return np.concatenate(
            [
                model.is_used if design is model.design else np.ptp(design.matrix, axis=0) > 0
                for design in self._designs
            ]
        )

    def place(self, rows: Rows) -> Array:
        in_space = rows if self.in_space is None else replace(rows, values=self.in_space(rows))
        scores = self.projection.place(in_space) * self._uses_responses
        if rows.design is None:
            return scores
        center, coefficients = self._design_effect
        return scores + (rows.design - center) @ coefficients
