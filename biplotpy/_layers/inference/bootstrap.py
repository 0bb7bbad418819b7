"""The layer that shows how far the axes and points would move in another sample."""

from collections.abc import Collection, Hashable, Iterator
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._canvas import Canvas, palette
from ..._errors import BiplotError, counted, listed
from ..._input import arguments, display_name, format_labels
from ..._input.factors import as_factor
from ..._input.new_rows import frame_numbers
from ..._input.second_tables import SecondTable
from ..._methods.ordination import Ordination
from .. import Analysis, Column, Context, DrawingPlan, Fact, Layer, Section
from ..points.columns import ColumnPoints
from ..variables.new_variables import AddedVariables
from ..variables.placement import are_numbers
from ..wording import in_words, percent, with_values
from . import circularity, weight_cautions
from .resampling import Resamples, estimates_of, resample

_MIN_ROWS = 15  # With fewer, most resamples are too unlike the data.
_MIN_CLASS_SIZE = 5  # The resampled mean of fewer rows varies far too little.
_UNCERTAIN_DEGREES = 45  # With a wider margin, a variable could lie along either dimension.
_MAX_NAMED = 8
_MAX_REGIONS = 10  # More regions of columns and levels would bury the points.
_MAX_WIDTH = 0.65  # A region that is wider than this share of the panel would only bury others.
_MAX_FRAMED = 12  # Room for the regions of more points would shrink the rest of the figure.
_MAX_FRAMED_WIDTH = 0.8  # of the cloud of samples, which is somewhat smaller than the panel
_CIRCLE_POINTS = 60


class Bootstrap(Layer[Resamples]):
    call = "bootstrap"

    count: int
    level: float
    seed: int

    @classmethod
    def from_arguments(cls, n: Any, level: Any, seed: Any) -> "Bootstrap":
        if (level := arguments.number("level", level)) < 0.5 or level >= 1:
            raise BiplotError(f"level is the coverage, such as 0.95. It cannot be {level:g}.")
        count = arguments.repeats("n", n, 2, arguments.MAX_REFITS)
        seed = arguments.integer("seed", seed, 0)
        return cls(count=count, level=level, seed=seed)

    def compute(self, analysis: Analysis) -> Resamples:
        fit, layers = analysis.unrotated_fit, analysis.layers
        if fit.recipe is None:
            raise BiplotError(
                f"bootstrap() cannot refit this {fit.method} biplot: its coordinates were given, "
                "and cannot be computed again for other rows. Use an ordination such as pca(), "
                "cva() or pco()."
            )
        if fit.axes.curves:
            raise BiplotError(
                "A spline axis is curved, so it has no single direction for bootstrap() to "
                'follow. Use axes="regression".'
            )
        has_column_axes = fit.columns is not None and bool(analysis.fit.axes.names)
        parts = has_column_axes, layers[ColumnPoints].is_requested and fit.geometry.maps_distances
        tables = filter(None, (layer.second_table() for layer in layers))
        return analysis.cached(_resample, fit, self, *parts, layers[AddedVariables].frame, *tables)

    def table(self, analysis: Analysis) -> pd.DataFrame:
        resamples = self.compute(analysis)
        directions = analysis.fit.in_view(resamples.estimates.directions)
        across = directions[:, 1] if analysis.fit.rank > 1 else np.zeros(len(directions))
        angles = np.degrees(np.arctan2(across, directions[:, 0]))
        margins = np.quantile(resamples.turns, self.level, axis=0)
        return pd.DataFrame({"angle": angles, "margin": margins}, resamples.estimates.names)

    def cautions(self, analysis: Analysis) -> list[str]:
        fit, resamples = analysis.fit, self.compute(analysis)
        cautions = weight_cautions.large_count_cautions(fit, "the bootstrap")
        if failures := resamples.failures:
            cautions.append(
                f"{len(failures):,} of the {self.count:,} resamples could not be fitted and were "
                f"left out, so the margins may be too small. The first failed so: {failures[0]}"
            )
        if (n_rows := len(fit.table) if fit.repeats is None else fit.repeats.sum()) < _MIN_ROWS:
            remedy = "Add rows."
            if fit.columns is not None:
                remedy = "If the rows are categories and not samples, use mca() on the cases."
            cautions.append(
                f"The bootstrap resamples the rows, and {n_rows} are too few for reliable margins "
                f"and regions. {remedy}"
            )
        if small := _small_classes(fit):
            cautions.append(
                f"The means of {listed(small)} get no bootstrap region, since resamples of fewer "
                f"than {_MIN_CLASS_SIZE} rows vary far too little. Add rows to those classes."
            )
        if not len(resamples.estimates.names) and not len(resamples.estimates.keys):
            cautions.append(
                "This biplot has no axes, means or levels for the bootstrap to follow. Give it "
                "classes, or add covariates()."
            )
        if (self.count - len(failures)) * (1 - self.level) < 1 - 1e-9:
            enough = round(10 / (1 - self.level))
            cautions.append(
                f"{self.count} resamples are too few for a level of {self.level:g}. Use n={enough}."
            )
        if fit.geometry.is_overfitted and not fit.shows_means:
            cautions.append(
                "The model is overfitted, and so is that of each resample. The arcs and regions "
                "are too small, and do not show that the pattern is real."
            )
        elif fit.geometry.is_overfitted:
            cautions.append(
                "The fit separates even random classes, and so does each resample. The regions of "
                "the means do not show that the classes differ."
            )
        else:
            cautions += analysis.cached(circularity.resampling_cautions, analysis.unrotated_fit)
        if fit.separation:
            cautions += circularity.cautions(analysis, "the bootstrap")
        return cautions

    def extent(self, analysis: Analysis) -> list[Array]:
        """The frame makes room for the regions of the means, and of a few other points."""
        fit, resamples = analysis.fit, self.compute(analysis)
        keys = resamples.estimates.keys
        framed = [i for i, key in enumerate(keys) if key[0] == "mean" or len(keys) <= _MAX_FRAMED]
        if fit.rank != 2 or analysis.clusters is not None:
            return []
        rings = [_region(fit, resamples, position, self.level) for position in framed]
        return [ring for ring in rings if _width(ring) <= _MAX_FRAMED_WIDTH * _width(fit.scores)]

    def plan(self, plan: DrawingPlan, context: Context) -> None:
        if context.analysis.fit.rank != 2:
            return
        table = self.table(context.analysis).sort_values("angle", kind="stable")
        table = table[table["margin"] <= _UNCERTAIN_DEGREES]
        plan.margins = dict(table["margin"].items())
        plan.fades_samples = context.analysis.fit.shows_means
        if context.analysis.groups is None:  # The colours would be taken for those of groups.
            plan.arc_colors = dict(zip(table.index, cycle(palette.ARC_COLORS)))

    def draw(self, canvas: Canvas, context: Context) -> None:
        if canvas.rank != 2:
            text = "The bootstrap is drawn only in two dimensions. Its margins are in the report."
            canvas.note(text, "Bootstrap not drawn.", "omission")
            return
        fit, resamples = context.analysis.fit, self.compute(context.analysis)
        drawn = _drawn_points(canvas, context, resamples)
        side, names = np.ptp(canvas.bounds, axis=1).max(), _point_names(resamples)
        narrow, wide = [], []
        for position, look in drawn:
            if _width(ring := _region(fit, resamples, position, self.level)) <= _MAX_WIDTH * side:
                narrow.append((ring, look))
            else:
                wide.append(names[position])
        for ring, look in narrow:
            fill = min(0.14, 0.4 / len(narrow))
            line = {"closed": True, "linewidth": 0.35, "opacity": 0.6}
            canvas.shape("confidence", [ring], fill=fill, behind=True, **line, **look)
        if wide:
            text = f"Too uncertain for an ellipse: {in_words(wide, 30)}."
            canvas.note(
                text, f"Points without an ellipse ({len(wide)}) are too uncertain.", "caution"
            )
        self._explain(canvas, context.plan.margins, bool(narrow), resamples)

    def _explain(
        self, canvas: Canvas, arcs: Collection[Hashable], has_ellipses: bool, resamples: Resamples
    ) -> None:
        drawn = {*canvas.arrow_names, *(axis.path.name for axis in canvas.axes)}
        uncertain = [name for name in resamples.estimates.names if name in drawn - set(arcs)]
        kinds = {"arcs": not drawn.isdisjoint(arcs), "ellipses": has_ellipses}
        count = len(resamples.turns)
        if any(kinds.values()):
            shown = in_words([kind for kind in kinds if kinds[kind]]).capitalize()
            text = f"{shown} are {percent(self.level)} bootstrap regions ({count:,} resamples)."
            canvas.note(text, f"{shown}: {percent(self.level)} bootstrap.", "caution")
        if uncertain and not kinds["arcs"]:
            text = "The bootstrap finds every drawn direction too uncertain to interpret."
            canvas.note(text, "All directions are too uncertain.", "caution")
        elif uncertain:
            text = f"Too uncertain in direction for an arc: {format_labels(uncertain, 30)}."
            canvas.note(text, f"No arc (too uncertain): {format_labels(uncertain, 3)}.", "caution")

    def methods(self, analysis: Analysis) -> str:
        rows = "the rows of each class" if analysis.fit.separation else "the rows"
        return (
            f"Confidence regions of {percent(self.level)} were estimated from {self.count:,} "
            f"bootstrap resamples of {rows} (seed {self.seed}), each refitted and rotated to match "
            "the biplot (Timmerman et al. 2007)."
        )

    def report(self, analysis: Analysis, hidden: Collection[str]) -> Iterator[Fact | Section]:
        fit, table = analysis.fit, self.table(analysis)
        rows = "the rows of each class" if fit.separation else "the rows"
        text = f"The bootstrap refitted the biplot to {counted(self.count, 'resample')} of {rows}."
        if len(table) and fit.rank == 1:
            text += " In one dimension, a margin of 180° means that the direction can reverse."
        elif len(table):
            text += (
                f" The {percent(self.level)} margins of the variables' directions run from "
                f"{table['margin'].min():.0f}° to {table['margin'].max():.0f}°."
            )
        yield Fact("bootstrap", text)
        if len(uncertain := table["margin"][table["margin"] > _UNCERTAIN_DEGREES]):
            text = "These directions are too uncertain to interpret"
            named = with_values(uncertain, "±{:.0f}°", _MAX_NAMED)
            yield Fact("bootstrap", f"{text} (margin above {_UNCERTAIN_DEGREES}°): {named}.")
        columns = {
            "angle": Column("Angle", "the direction in degrees, anticlockwise from the right"),
            "margin": Column(
                "Margin",
                f"{percent(self.level)} of the resamples turn it by fewer degrees than this",
            ),
        }
        yield Section(
            "bootstrap", "Directions of the variables", table, columns, shown=table.round()
        )
        resamples = self.compute(analysis)
        distances = pd.DataFrame(np.linalg.norm(resamples.shifts, axis=2))
        radii = distances.quantile(self.level).set_axis(_point_names(resamples))
        if len(radii):
            table = radii.sort_values(ascending=False, na_position="first").to_frame("radius")
            meaning = f"{percent(self.level)} of the resamples move the point by less than this"
            columns = {"radius": Column("Radius", f"{meaning}, in the units of the scores")}
            title = "Positions of the points, least certain first"
            yield Section("bootstrap_points", title, table, columns, most_rows=_MAX_NAMED)


def _resample(
    fit: Ordination,
    layer: Bootstrap,
    column_axes: bool,
    averages: bool,
    new_variables: pd.DataFrame | None,
    *tables: SecondTable,
) -> Resamples:
    if new_variables is not None:
        columns: dict[Hashable, Any] = {}
        for (name, column), is_number in zip(new_variables.items(), are_numbers(new_variables)):
            if not is_number:
                columns[name] = as_factor(column, name)
            elif fit.columns is None:  # Otherwise it is a new column of counts, with no axis.
                columns[name] = frame_numbers(column.to_frame())[:, 0]
        tables += (SecondTable("new_variables", columns),)
    estimate = partial(estimates_of, column_axes, averages, tables)
    resamples, small = resample(fit, estimate, layer.count, layer.seed), _small_classes(fit)
    is_small = [kind == "mean" and name in small for kind, _, name in resamples.estimates.keys]
    resamples.shifts[:, np.flatnonzero(is_small)] = np.nan  # These get no region and no radius.
    return resamples


def _drawn_points(
    canvas: Canvas, context: Context, resamples: Resamples
) -> list[tuple[int, dict[str, Any]]]:
    """The points that get a region, with their colours: the means, and the first to be named."""
    analysis, estimates = context.analysis, resamples.estimates
    marks = canvas.frame("marks")
    marks = marks[marks["role"].isin(("column", "level"))]
    if len(marks) > _MAX_FRAMED:
        count = f"{_MAX_REGIONS} of {len(marks):,} points"
        text = f"Ellipses are drawn for the {count} that contribute most."
        canvas.note(text, f"Ellipses for {count}.", "omission")
        marks = marks.nlargest(_MAX_REGIONS, "priority")
    styles = ({"color": color, "group": group} for color, group in marks[["color", "group"]].values)
    looks = dict(zip(zip(marks["x"].round(9), marks["y"].round(9)), styles))
    factor = analysis.fit.table.classes or analysis.fit.table.groups
    are_groups = factor is not None and factor.same_as(analysis.groups)
    drawn: list[tuple[int, dict[str, Any]]] = []
    places = analysis.fit.in_view(estimates.points).round(9)
    for position, ((kind, _, _), place) in enumerate(zip(estimates.keys, places)):
        look = looks.get(tuple(place))
        if kind == "mean":  # The means come first, in the order of their levels.
            look = {"group": position} if are_groups else {"color": palette.INK}
        if look is not None and (kind != "mean" or analysis.clusters is None):
            drawn.append((position, look))
    return drawn


def _small_classes(fit: Ordination) -> list[Hashable]:
    factor = fit.table.classes or fit.table.groups
    return [] if factor is None else factor.levels[fit.sizes(factor) < _MIN_CLASS_SIZE].tolist()


def _point_names(resamples: Resamples) -> list[str]:
    return [
        ": ".join(map(display_name, [name] if variable is None else [variable, name]))
        for _, variable, name in resamples.estimates.keys
    ]


def _width(points: Array) -> float:
    """The longer side of the box around some points. It is infinite if there are none."""
    return float(np.ptp(points, axis=0).max()) if len(points) else np.inf


def _region(fit: Ordination, resamples: Resamples, position: int, level: float) -> Array:
    """The ellipse around a point that holds this share of its resampled places, if it has some."""
    shifts = resamples.shifts[:, position]
    shifts = shifts[~np.isnan(shifts).any(axis=1)]
    if len(shifts) < 2:
        return np.empty((0, 2))
    # The moments are about the point itself, so that a bias of the refits widens the region.
    variances, directions = np.linalg.eigh(shifts.T @ shifts / len(shifts))
    deviations = np.sqrt(np.maximum(variances, 1e-12 * variances[-1] + 1e-300))
    radius = np.quantile(np.linalg.norm(shifts @ directions / deviations, axis=1), level)
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    ring = radius * circle * deviations @ directions.T
    return fit.in_view(resamples.estimates.points[position] + ring)
