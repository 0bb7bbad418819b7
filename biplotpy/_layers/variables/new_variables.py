"""The layer that draws and reports supplementary variables, which took no part in the fit."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._errors import BiplotError, counted
from ..._input import Source, format_labels, label_index
from ..._input.arguments import select
from ..._input.new_rows import frame_numbers
from ..._input.second_tables import aligned_frame
from ..._linalg.linear import regression
from ..._methods.axes_and_levels import no_axes
from ..._methods.column_axes import ReadableColumns
from ..._methods.external_variables import between_levels, cosines
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Context, Fact, Layer, Section
from ..diagnostics.measure_report import BETWEEN_LEVELS
from ..points.point_layer import named_points
from ..styles import AxisStyle, PointStyle, given_looks, restyled
from ..wording import HALF, worst
from .placement import NewVariables, are_numbers, by_case, place_variables, with_external


class AddedVariables(Layer[NewVariables]):
    """``interpolate`` gives its data, and ``new_axes`` the style of its axes."""

    call = "new_axes"

    frame: pd.DataFrame | None = None  # It has a row for each row of the source.
    which: Any = None
    style: AxisStyle = field(default_factory=AxisStyle)

    def with_data(self, source: Source, values: Any) -> "AddedVariables":
        if values is None:
            return self
        return replace(self, frame=aligned_frame(source, values, "new_variables", "New").copy())

    def restyled(self, which: Any, **given: Any) -> "AddedVariables":
        layer = replace(self, is_requested=True, style=restyled(self.style, **given))
        return restyled(layer, which=which)

    def calls(self) -> list[str]:
        return super().calls() + ([] if self.frame is None else ["interpolate"])

    def has_values_by_row(self, source: Source) -> bool:
        return self.frame is not None

    def values_named(self, given: Any) -> Any:
        """The values of the new variable that ``given`` names; or else ``given`` itself."""
        is_new = self.frame is not None and isinstance(given, str) and given in self.frame
        return self.frame[given] if self.frame is not None and is_new else given

    def numeric_names(self) -> tuple[Hashable, ...]:
        """The new variables that are numbers, which is known before there is a fit."""
        return () if self.frame is None else tuple(self.frame.columns[are_numbers(self.frame)])

    def direction(self, fit: Ordination, name: Hashable) -> Array:
        """The slopes of a new numeric variable's axis, in the biplot of this fit."""
        assert self.frame is not None
        if not isinstance(fit.columns, ReadableColumns):
            return place_variables(fit, self.frame[[name]]).axes.slopes[:, 0]
        # A column of counts has the direction that its axis would have, were it a fitted one.
        counts = frame_numbers(self.frame[[name]].iloc[fit.table.rows])
        row_masses = fit.table.masses
        if fit.columns.reads_profiles:
            return regression(fit.regressors, counts / row_masses[:, None], row_masses)[1][:, 0]
        expected = row_masses[:, None] * counts.sum()
        residuals = (counts - expected) / np.sqrt(expected)
        return regression(fit.scores, residuals, has_intercept=False)[1][:, 0]

    def cosines(self, analysis: Analysis, is_centered: bool = True) -> pd.DataFrame:
        """The new numeric variables' correlations with the dimensions, or uncentred cosines."""
        assert self.frame is not None
        fit, names = by_case(analysis.fit), list(self.numeric_names())
        values = frame_numbers(self.frame[names].iloc[fit.table.rows])
        masses, scores, rotation = fit.table.masses, fit.scores, np.eye(fit.rank)
        if fit.columns is not None and fit.parts.principal_rows is not None:
            # As for a fitted column, these are the cosines of its point in the whole space.
            values, scores = values / masses[:, None], fit.parts.principal_rows()
            rotation = fit.in_view(rotation)
        rows = [cosines(column, scores, masses, is_centered) for column in values.T]
        table = np.reshape(rows, (-1, fit.rank)) @ rotation
        return pd.DataFrame(table, label_index(names), list(fit.dimensions))

    def compute(self, analysis: Analysis) -> NewVariables | None:
        """All that is drawn beside the fitted variables, including those of second tables."""
        of_layers = (layer.external_variables(analysis) for layer in analysis.layers)
        externals = filter(None, (analysis.fit.external, *of_layers))
        return analysis.cached(
            with_external, analysis.fit, self._interpolated(analysis), *externals
        )

    def _interpolated(self, analysis: Analysis) -> NewVariables | None:
        frame = self.frame
        return None if frame is None else analysis.cached(place_variables, analysis.fit, frame)

    def check(self, context: Context, final: bool) -> None:
        added = self.compute(context.analysis)
        if self.is_requested and added and added.axes.names:
            select(self.which, added.axes.names, "new variables")
            given_looks(self.style, added.axes.names, "new variables")
        elif self.is_requested and final:
            raise BiplotError(
                "new_axes() styles the axes of new variables, and there are none. Add "
                ".interpolate(new_variables=...) with numeric columns."
            )

    def extent(self, analysis: Analysis) -> list[Array]:
        if (added := self.compute(analysis)) is None:
            return []
        columns = [] if added.columns is None else [added.columns.to_numpy()]
        return [levels.points for levels in added.levels] + columns

    def draw(self, canvas: Canvas, context: Context) -> None:
        """Draw any columns. The axes and levels are drawn together with the fit's own."""
        added = self.compute(context.analysis)
        if added is None or added.columns is None:
            return
        look, names = Glyph("point", palette.INK, "v", 3.0), added.columns.index
        places = canvas.place(added.columns.to_numpy(), "columns")
        named_points(canvas, "column", PointStyle(), places, names, [look] * len(names), label=True)
        canvas.entries.append(Entry("New column", (look,)))

    def methods(self, analysis: Analysis) -> str:
        if self.frame is None:
            return ""
        return (
            f"The supplementary variables {format_labels(self.frame.columns)} were added "
            "afterwards."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        if (added := self._interpolated(analysis)) is None or self.frame is None:
            return
        fit, names = analysis.fit, self.frame.columns
        how_many = counted(len(names), "new variable")
        text = f"The biplot has {how_many} ({format_labels(names)}), added after the fit."
        if added.columns is None:
            yield Fact("additions", text)
        else:
            hint = "For measurements, use covariates() instead."
            yield Fact("additions", f"{text} Their numbers were taken as counts.", hint)
        if added.numeric:
            yield from _report_numbers(fit, added, self.cosines(analysis), hidden)
        if added.factors:
            columns = {name: Column(name, BETWEEN_LEVELS, "share") for name in fit.dimensions}
            cases = by_case(fit)
            table = between_levels(added.factors, cases.scores, cases.table.masses)
            table.columns = list(fit.dimensions)
            yield Section("new_categories", "New categorical variables", table, columns)


def added_variables(analysis: Analysis) -> NewVariables:
    """The new variables and those of second tables, of which there may be none."""
    return analysis.result(AddedVariables) or NewVariables(no_axes(analysis.fit.rank), ())


def _report_numbers(
    fit: Ordination, added: NewVariables, table: pd.DataFrame, hidden: Collection[str]
) -> Iterator[Fact | Section]:
    meaning = "the correlation (r) of the new variable with that dimension"
    columns = {name: Column(name, meaning, "correlation") for name in fit.dimensions}
    if added.axes.names and "axis_predictivity" not in hidden:
        between = "between-class " if fit.shows_means and not fit.axes.curves else ""
        meaning = f"the share of the {between}variance that the axis predicts"
        columns["axis_predictivity"] = Column("Axis predictivity", meaning, "share")
        predictivity = pd.Series(added.axes.predictivity, table.index)
        table = table.assign(axis_predictivity=predictivity)
        if len(poor := predictivity[predictivity < HALF]):
            text = (
                f"These new variables are poorly predicted (predictivity below 50%): {worst(poor)}."
            )
            yield Fact("poor variables", text)
    yield Section("new_variables", "New variables", table, columns)
