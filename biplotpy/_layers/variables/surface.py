"""The layer that draws a variable as the contours of a smooth surface over the map."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..._arrays import Array, evenly_spaced_rows
from ..._canvas import Canvas, Entry, Glyph
from ..._canvas.ticks import round_values, tick_texts
from ..._errors import BiplotError, counted, suggestion, warn
from ..._geometry.thin_plate import Smooth, smooth
from ..._input import Source, arguments, display_name, styles
from ..._input.new_rows import frame_numbers
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from .new_variables import added_variables
from .placement import are_numbers, by_case

_MIN_ROWS, _USUAL_LEVELS = 6, 7
_CLEAR_GAIN = 1.5  # Noise seldom beats the mean by this many standard errors.
_COLOR = "#00615C"
_COLUMNS = {
    "r2": Column("R²", "the share of the mean's error that the surface removes", "correlation"),
    "linear_r2": Column("Linear R²", "the same for a plane, or a straight axis", "correlation"),
}


class Surface(Layer[Smooth]):
    call = "surface"

    name: str
    values: pd.Series | None  # This is None if the name is that of an added variable.
    levels: int | tuple[float, ...]
    color: str

    @classmethod
    def from_arguments(cls, source: Source, variable: Any, levels: Any, color: Any) -> "Surface":
        values, name = None, variable
        if not isinstance(variable, str) or source.names_values(variable):
            values = source.per_row(variable, "variable")
            if not are_numbers(values.to_frame())[0]:
                raise BiplotError("surface() needs numbers. For categories, use covariates().")
            values = pd.Series(frame_numbers(values.to_frame())[:, 0], name=values.name)
            name = "the variable" if values.name is None else values.name
        if arguments.is_many(levels):
            levels = tuple(sorted({arguments.number("levels", level) for level in levels}))
        else:
            levels = (
                _USUAL_LEVELS if levels is None else arguments.repeats("levels", levels, most=100)
            )
        color = _COLOR if color is None else styles.color("color", color)
        return cls(name=display_name(name), values=values, levels=levels, color=color)

    def has_values_by_row(self, source: Source) -> bool:
        return self.values is not None

    def compute(self, analysis: Analysis) -> Smooth:
        added = added_variables(analysis).values
        if self.values is None and self.name not in added:
            known = suggestion(self.name, [*analysis.source.names, *added])
            raise BiplotError(f"surface() found no numeric variable {self.name!r}. {known}")
        return analysis.cached(_smooth, analysis.unrotated_fit, self, added.get(self.name))

    def measures(self, analysis: Analysis) -> pd.Series:
        errors = self.compute(analysis).errors.sum(axis=1)
        return pd.Series(1 - errors[:2] / errors[2], list(_COLUMNS), name=self.name)

    def cautions(self, analysis: Analysis) -> list[str]:
        of_spline, _, of_mean = self.compute(analysis).errors
        gains = of_mean - of_spline
        subject = f"The surface of {self.name} predicts left-out samples"
        if gains.mean() <= 0:
            return [f"{subject} no better than their mean does, so it has no contours."]
        if self.compute(analysis).has_replicates:
            return [
                f"Neighbouring samples share their value of {self.name}, as replicates do. The R² "
                "of its surface is then too high, and may be chance. Average any replicates first."
            ]
        if gains.mean() < _CLEAR_GAIN * gains.std() / np.sqrt(len(gains)):
            return [f"{subject} only a little better than their mean does, which may be chance."]
        return []

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        plan.has_contours, plan.has_cross_hairs = True, False

    def draw(self, canvas: Canvas, context: Context) -> None:
        fit, surface = context.analysis.fit, self.compute(context.analysis)
        if (r2 := self.measures(context.analysis)["r2"]) <= 0:
            canvas.note(f"No contours: the map does not predict {self.name}.", kind="caution")
            return
        levels = np.array(self.levels, dtype=float)
        if isinstance(self.levels, int):
            levels = round_values(surface.heights.min(), surface.heights.max(), self.levels)
        taken, (low, high) = evenly_spaced_rows(fit.scores, 1_000), canvas.bounds.T
        n_samples, look = len(taken), {"color": self.color, "entry": self.name}
        for level, text in zip(levels, tick_texts(levels)):
            if lines := [fit.in_view(line) for line in surface.contours(level)]:
                canvas.shape("contour", lines, linewidth=0.35, opacity=0.8, behind=True, **look)
                # The number stands in view, where its line is clearest of samples and numbers.
                line = np.vstack(lines)
                is_inside = ((line > low) & (line < high)).all(axis=1)
                place = line[[(cdist(line, taken).min(axis=1) * is_inside).argmax()]]
                canvas.label("contour", place, text=[text], first=True, clearance=0.1, **look)
                taken = np.vstack([taken, place])
        if len(taken) == n_samples:
            raise BiplotError(
                f"The surface of {self.name} runs from {surface.heights.min():.3g} to "
                f"{surface.heights.max():.3g}. Give levels in that range."
            )
        canvas.entries.append(Entry(self.name, (Glyph("line", self.color),)))
        doubt = ", which may be chance" if self.cautions(context.analysis) else ""
        text = f"Contours: {self.name} (cross-validated R² {r2:.2f}{doubt})."
        canvas.note(text, text, "caution" if doubt else "fit")

    def methods(self, analysis: Analysis) -> str:
        return (
            f"A surface of {self.name} was fitted to the plotted scores as a thin-plate spline, "
            "whose smoothing was chosen by leave-one-out cross-validation."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        r2, linear = measures = self.measures(analysis)
        text = f"A smooth surface predicts {self.name} with a cross-validated R² of {r2:.2f}"
        text += f", and a plane with {linear:.2f}."
        if self.name in map(display_name, analysis.fit.table.numeric):
            text += " That variable also helped to make the map, so both values are too high."
        yield Fact("covariates", text)
        yield Section("surface", "Surface", measures.to_frame().T, _COLUMNS, place="covariates")


def _smooth(fit: Ordination, layer: Surface, added: Array | None) -> Smooth:
    cases = by_case(fit)
    values = (
        np.asarray(added) if layer.values is None else layer.values.to_numpy()[cases.table.rows]
    )
    points = cases.scores[is_known := ~np.isnan(values)]
    if fit.rank != 2:
        raise BiplotError("surface() draws contours in two dimensions. Use dims=2.")
    if len(points) < _MIN_ROWS or not np.ptp(values[is_known]):
        raise BiplotError(
            f"surface() needs {_MIN_ROWS} samples or more, with different values of {layer.name}. "
            "Give another variable."
        )
    if np.linalg.matrix_rank(points - points.mean(axis=0), 1e-9 * np.ptp(points)) < 2:
        raise BiplotError("The samples lie on a line, so they have no surface. Use covariates().")
    if not is_known.all():
        warn(
            f"The surface leaves out {counted(int((~is_known).sum()), 'sample')} with no "
            f"{layer.name}."
        )
    return smooth(points, values[is_known], cases.table.masses[is_known])
