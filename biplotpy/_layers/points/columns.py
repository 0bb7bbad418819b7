"""The layer that draws the columns of a table of counts or amounts as points."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ..._canvas import Canvas, Entry, Glyph, palette
from ..._errors import BiplotError, listed, plural
from ..._input import Table, display_name, label_index
from ..._input.arguments import select
from ..._linalg.linear import row_squares
from ..._methods.ordination import Ordination
from .. import Analysis, Context, DrawingPlan
from ..variables.new_variables import added_variables
from ..variables.vectors import scale_factor, slopes_and_meaning
from .emphasis import Candidates, Emphasis, EmphasisLayer
from .point_layer import check_points, contributions, has_labels, named_points

_MOST_BESIDE_SECOND_TABLE = 12  # More species would bury the constraints or the covariates.
_FEW = 15  # So few are all drawn.


class ColumnPoints(EmphasisLayer[Array]):
    call = "columns"

    def compute(self, analysis: Analysis) -> Array | None:
        """The points of the columns. Only a table of counts has them without a request."""
        fit = analysis.fit
        if fit.columns is not None:
            return fit.columns.scores
        if not self.is_requested:
            return None
        if fit.geometry.maps_distances:
            return analysis.cached(weighted_averages, fit)
        if fit.parts.variables is None or fit.levels:
            raise BiplotError(
                "columns() draws the columns of ca() or cca(), the amounts behind a map of "
                f"distances, or the loadings of pca() or rda(). After {fit.method}, use axes()."
            )
        count = len(fit.axes.names)
        vectors = slopes_and_meaning(analysis, np.arange(count), False, None)[0][:count]
        return scale_factor(fit.scores, vectors) * vectors

    def check(self, context: Context, final: bool) -> None:
        if not self.is_requested:
            return
        check_points(self.style, column_names(context.analysis.fit), "columns")
        self.emphasis.check(self._candidates(context.analysis))

    def _candidates(self, analysis: Analysis) -> Candidates:
        table, points = analysis.fit.table, self.compute(analysis)
        assert points is not None
        names = label_index(column_names(analysis.fit))
        if analysis.fit.columns is not None:
            totals = table.matrix.sum(axis=0)
            shares = contributions(points, totals)
        else:
            are_averages = analysis.fit.geometry.maps_distances
            totals = _amounts(table).sum(axis=0) if are_averages else table.mean * len(table)
            shares = row_squares(points) * (totals if are_averages else 1)
            shares /= shares.sum() or 1
            if table.preparation is not None:  # An abundance is in the user's own units.
                columns = label_index(table.preparation.columns).get_indexer(names)
                totals = table.preparation.completed.sum(axis=0)[columns]
        words, is_loading = analysis.fit.family.words, analysis.fit.parts.variables is not None
        noun = words.axis if is_loading and analysis.fit.columns is None else words.point
        own = {"abundance": totals, "contribution": shares}
        if np.min(table.low if table.preparation is None else table.preparation.completed) < 0:
            del own["abundance"]
        return Candidates(analysis, noun, [names], own)

    def _chosen(self, analysis: Analysis) -> Array:
        names = column_names(analysis.fit)
        return np.isin(np.arange(len(names)), select(self.style.which, names, "columns"))

    def _emphasis(self, analysis: Analysis) -> Emphasis:
        """Beside a second table, only a few columns are drawn unless the user has chosen."""
        is_chosen = self.emphasis.top or self.style.which is not None or has_labels(self.style)
        # Axes and arrows choose their own columns, which must all have their points.
        has_lines = any({"axes", "arrows"} & set(layer.calls()) for layer in analysis.layers)
        if is_chosen or has_lines or not added_variables(analysis).titles:
            return self.emphasis
        count = len(column_names(analysis.fit))
        return replace(self.emphasis, top=most_beside_second_table(count))

    def extent(self, analysis: Analysis) -> list[Array]:
        if (points := self.compute(analysis)) is None:
            return []
        shown = points if self._emphasis(analysis).top is None else points[self.is_shown(analysis)]
        return [shown] if len(shown) else []

    def is_shown(self, analysis: Analysis) -> Array:
        return self._emphasis(analysis).kept(self._candidates(analysis), self._chosen(analysis))

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        super().plan(plan, context)
        plan.has_columns = self.compute(context.analysis) is not None

    def draw(self, canvas: Canvas, context: Context) -> None:
        analysis, fit = context.analysis, context.analysis.fit
        if (scores := self.compute(analysis)) is None:
            return
        names, points = column_names(fit), self._candidates(analysis)
        look = Glyph("point", palette.INK if analysis.groups else palette.ACCENT, "^", 3.0)
        has_second_table = bool(added_variables(analysis).titles)
        if has_second_table or fit.columns is None:
            # The usual colour is too near that of a second table.
            look = variable_glyph(context, palette.AXIS_TEXT)
        is_two_way_table = fit.columns is not None and fit.external is None
        is_chosen, choice = self._chosen(analysis), self._emphasis(analysis)
        is_shown = choice.kept(points, is_chosen)
        choice.note_choice(canvas, points.noun, int(is_chosen.sum()))
        if choice.color_by is not None:
            look = Glyph("point", palette.AXIS_TEXT, "P" if analysis.groups else "^", 3.0)
        colors = choice.color_columns(canvas, context, points, is_shown, look)
        glyphs = named_points(
            canvas,
            "column",
            self.style,
            canvas.place(scores, "columns"),
            names,
            [look] * len(names),
            priority=points.own["contribution"] + has_second_table,  # Species come before sites.
            is_kept=is_shown,
            colors=colors,
            noun=points.noun,
            on_top=not is_two_way_table,
        )
        if glyphs and "entry" not in colors:
            usual = "Columns" if is_two_way_table else points.noun.capitalize()
            title = display_name(context.source.columns_name or usual)
            canvas.entries.append(Entry(title, (next(iter(glyphs.values())),)))
        if fit.columns is None and not fit.geometry.maps_distances:
            canvas.note(f"Each {points.noun} increases towards its point.")
        elif fit.columns is None and is_shown.any():
            text = f"Each {points.noun} is at the weighted average of the samples."
            canvas.note(text, f"{plural(points.noun).capitalize()}: weighted averages.")

    def methods(self, analysis: Analysis) -> str:
        if not (self.is_requested and analysis.fit.geometry.maps_distances):
            return ""
        return f"Each {analysis.fit.family.words.point} was placed at its weighted average."


def most_beside_second_table(count: int) -> int:
    return count if count <= _FEW else _MOST_BESIDE_SECOND_TABLE


def variable_glyph(context: Context, color: str) -> Glyph:
    """The symbol of a variable among samples, where a triangle may stand for a group."""
    return Glyph("point", color, "*" if context.analysis.groups else "^", 2.2)


def column_names(fit: Ordination) -> list[Hashable]:
    """The columns that have a point. A species that is present everywhere is one of them."""
    table = fit.table
    if fit.columns is None and not fit.geometry.maps_distances:
        return list(table.numeric)
    return [name for name in table.numeric_with_constants if table.constants.get(name, 1) > 0]


def _amounts(table: Table) -> Array:
    is_present = [table.constants.get(name, 1) > 0 for name in table.numeric_with_constants]
    return table.values_with_constants[:, is_present]


def weighted_averages(fit: Ordination) -> Array:
    """Place each column at the mean of the samples, weighted by its amount in each."""
    table = fit.table
    if not table.numeric:
        raise BiplotError(
            "columns() needs amounts, and this biplot has no numeric variables. If you have a "
            "matrix of distances d too, use Biplot(amounts).pco(dissimilarity=d)."
        )
    if negative := [name for name, low in zip(table.numeric, table.low) if low < 0]:
        after = " after the transformation" if table.axis_scales else ""
        raise BiplotError(
            f"columns() weights the samples by the amounts in a column, but there are negative "
            f"values{after} in {listed(negative, 4)}. Use axes() or arrows()."
        )
    amounts = _amounts(table)
    return np.asarray(amounts.T @ fit.scores / amounts.sum(axis=0)[:, None])
