"""The layer that rotates and reflects the biplot."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable

from .._arrays import Array
from .._canvas import Canvas
from .._errors import BiplotError, listed, suggestion
from .._input import arguments
from .._input.second_tables import SecondTable
from .._linalg.linear import row_squares, signs
from .._linalg.varimax import varimax
from .._methods.axes_and_levels import joined
from .._methods.column_axes import with_column_axes
from .._methods.external_variables import external_variables
from .._methods.ordination import Ordination
from . import Analysis, Context, DrawingPlan, Layer
from .variables.axis_choice import all_axes, has_direction, ranking
from .variables.new_variables import AddedVariables
from .variables.placement import by_case
from .wording import in_words


@dataclass(frozen=True)
class Rotation:
    """A rotation by degrees anticlockwise, by varimax, or until a variable points right."""

    degrees: float | None = None
    variable: Hashable = None

    def matrix(self, fit: Ordination, added: AddedVariables) -> Array:
        if fit.rank == 1:
            raise BiplotError('A biplot of one dimension cannot be rotated. Use reflect("x").')
        if self.is_varimax(fit):
            return _varimax(fit)
        angle = self._angle(fit, added) if self.degrees is None else np.radians(self.degrees)
        rotation = np.eye(fit.rank)
        rotation[:2, :2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        return rotation

    def is_varimax(self, fit: Ordination) -> bool:
        return self.variable == "varimax" and "varimax" not in all_axes(fit).names

    def description(self, fit: Ordination) -> str:
        if self.degrees is not None:
            return f"rotated by {self.degrees:g}°"
        if self.is_varimax(fit):
            return "rotated by varimax (Kaiser 1958)"
        name = "the best predicted variable" if self.variable == "maxpred" else self.variable
        return f"rotated until {name} points right"

    def _angle(self, fit: Ordination, added: AddedVariables) -> float:
        if self.variable in added.numeric_names():
            slopes = added.direction(fit, self.variable)
            return -float(np.arctan2(slopes[1], slopes[0]))
        fit = with_column_axes(fit)
        axes = all_axes(fit)
        if fit.external is not None and self.variable != "maxpred":
            axes = joined([axes, fit.external.axes])
        if not axes.names:
            raise BiplotError(
                f"This {fit.method} biplot has no axes, so it cannot be rotated to a variable. "
                'Rotate it by degrees, or by "varimax".'
            )
        if self.variable in axes.names:
            position = axes.names.index(self.variable)
        elif self.variable == "maxpred":
            position = int(ranking(fit)[0])
        else:
            known = [*axes.names, *added.numeric_names(), "maxpred", "varimax"]
            raise BiplotError(
                f"rotate() found no axis called {listed([self.variable])}. "
                f"{suggestion(self.variable, known)}"
            )
        return -float(np.arctan2(axes.slopes[1, position], axes.slopes[0, position]))


def _directions(fit: Ordination) -> tuple[Array, Array]:
    """Unit vectors for the variables, or else the columns or levels, and the weight of each."""
    axes = all_axes(fit)
    if axes.names:
        is_directed = has_direction(axes, float(np.ptp(fit.scores, axis=0).max()))
        vectors, weights = axes.slopes.T[is_directed], axes.predictivity[is_directed]
    else:
        points = [levels.points for levels in fit.levels]
        points += [fit.columns.scores] if fit.columns else []
        vectors = np.vstack([np.empty((0, fit.rank)), *points])
        vectors = vectors[row_squares(vectors) > 1e-18 * row_squares(vectors).max(initial=0)]
        weights = row_squares(vectors)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True), weights


def _varimax(fit: Ordination) -> Array:
    """The varimax rotation.

    Several solutions are equally good. This one has no reflection, and has the dimension with the
    most weight first.
    """
    directions, weights = _directions(fit)
    if len(directions) < 2:
        raise BiplotError(
            'rotate("varimax") needs the directions of two variables or more, and this '
            f"{fit.method} biplot has {len(directions)}. Rotate it by degrees."
        )
    rotation = varimax(directions)
    rotation = rotation[:, np.argsort(-weights @ (directions @ rotation) ** 2, kind="stable")]
    rotation *= signs(fit.scores @ rotation)
    rotation[:, -1] *= np.sign(np.linalg.det(rotation))
    return rotation


@dataclass(frozen=True)
class Reflection:
    """Change the sign of the named coordinates."""

    coordinates: str

    def matrix(self, fit: Ordination, added: AddedVariables) -> Array:
        if "y" in self.coordinates and fit.rank == 1:
            raise BiplotError('A biplot of one dimension has no y coordinate. Use reflect("x").')
        return np.diag([-1.0 if c in self.coordinates else 1.0 for c in "xyz"[: fit.rank]])

    def description(self, fit: Ordination) -> str:
        return f"reflected in {' and '.join(self.coordinates)}"


def _in_view(
    fit: Ordination,
    steps: tuple[Rotation | Reflection, ...],
    new_variables: pd.DataFrame | None,
    *tables: SecondTable,
) -> Ordination:
    """Apply the rotations and reflections in order."""
    added = AddedVariables(frame=new_variables)
    for step in steps:
        fit = fit.rotated(step.matrix(_with_axes_of(fit, tables), added))
    return fit


def _with_axes_of(fit: Ordination, tables: tuple[SecondTable, ...]) -> Ordination:
    """The fit with the axes of the layers' second tables, to which it may be rotated."""
    for table in tables:
        cases = by_case(fit)
        scores, table = cases.scores, table.take(cases.table.rows)
        varying = [name for name, values in table.numbers.items() if np.nanstd(values) > 0]
        drawn = external_variables("", table.select(varying), scores, scores, cases.table.weights)
        if fit.external is not None:
            drawn = replace(drawn, axes=joined([fit.external.axes, drawn.axes]))
        fit = replace(fit, external=drawn)
    return fit


class View(Layer[None]):
    call = "view"

    steps: tuple[Rotation | Reflection, ...] = ()

    def rotated(self, by: Any) -> "View":
        if isinstance(by, Real):
            step = Rotation(degrees=arguments.number("by", by))
        elif by is not None and is_hashable(by):
            step = Rotation(variable=by)
        else:
            raise BiplotError(
                f'rotate() takes degrees, a variable, "maxpred" or "varimax", not {by!r}.'
            )
        return View(steps=(*self.steps, step))

    def reflected(self, coordinates: str) -> "View":
        step = Reflection(arguments.choice("coordinates", coordinates, ("x", "y", "xy")))
        return View(steps=(*self.steps, step))

    def calls(self) -> list[str]:
        return ["rotate" if isinstance(step, Rotation) else "reflect" for step in self.steps]

    def plotted_fit(self, analysis: Analysis) -> Ordination:
        # Only a rotation to a variable can depend on the new variables. Others stay cached.
        by_name = any(isinstance(step, Rotation) and step.degrees is None for step in self.steps)
        new_variables = analysis.layers[AddedVariables].frame if by_name else None
        tables = filter(None, (layer.second_table() for layer in analysis.layers if by_name))
        return analysis.cached(_in_view, analysis.unrotated_fit, self.steps, new_variables, *tables)

    def methods(self, analysis: Analysis) -> str:
        done = [step.description(analysis.fit) for step in self.steps]
        return f"It was {', and then '.join(done)}." if done else ""

    def dimension_remarks(self, analysis: Analysis) -> list[str]:
        remark = "It is a rotated direction, and not the original dimension of that name."
        return [remark if analysis.fit.mixes_dimensions else ""] * analysis.fit.rank

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        turns = [step for step in self.steps if isinstance(step, Rotation)]
        plan.needed_axes |= {step.variable for step in turns if step.degrees is None}

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, turns = context.analysis.fit, [s for s in self.steps if isinstance(s, Rotation)]
        if turns and turns[-1].is_varimax(fit):
            canvas.note("Rotated by varimax.", "Varimax.")
        if fit.mixes_dimensions:  # The frame then has no titles to name them.
            canvas.note(f"{in_words(fit.dimensions)} are rotated.")
