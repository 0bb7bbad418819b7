"""The bootstrap of a biplot: refit resamples of the rows, and turn each refit back to the fit."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

from ..._arrays import Array
from ..._errors import BiplotError, counted
from ..._input import label_index
from ..._input.second_tables import SecondTable
from ..._linalg.linear import regression
from ..._methods.column_axes import with_column_axes
from ..._methods.external_variables import external_variables
from ..._methods.ordination import Ordination
from ..._progress import track
from ..analysis import mean_points
from ..points.columns import column_names, weighted_averages

_MAX_ALIGNED_ROWS = 5_000  # This many rows fix the turn of a refit far better than it is needed.
_MIN_RESAMPLES = 10
# The kind of a point ("mean", "column" or "level"), its variable, and its name.
PointKey = tuple[str, Hashable, Hashable]


@dataclass(frozen=True, eq=False)
class Estimates:
    """The directions of the variables, and the points that get a region, before any rotation."""

    names: pd.Index
    directions: Array
    keys: pd.Index
    points: Array


@dataclass(frozen=True, eq=False)
class Resamples:
    estimates: Estimates
    # How far each variable turned in each resample that could be fitted, in degrees.
    turns: Array
    # How far each point moved, with the shape (resamples, points, dimensions). NaN means absent.
    shifts: Array
    failures: list[str]


def resample(
    fit: Ordination, estimate: Callable[[Ordination], Estimates], count: int, seed: int
) -> Resamples:
    assert fit.recipe is not None
    estimates, turns, shifts, failures = estimate(fit), [], [], []
    draws, in_source = _draws(fit, np.random.default_rng(seed)), fit.table.source_rows
    for _ in track(range(count), "Bootstrap"):
        rows, weights = next(draws)
        try:
            refit = fit.recipe.on_rows(in_source[rows], weights)
            if refit.rank < fit.rank:
                raise BiplotError(f"It had only {counted(refit.rank, 'dimension')}.")
            other = estimate(refit)
        except BiplotError as error:
            failures.append(str(error))
            continue
        rotation, shift = _alignment(fit, refit)
        directions = _matched(other.names, other.directions, estimates.names) @ rotation
        turns.append(_degrees_between(estimates.directions, directions))
        points = _matched(other.keys, other.points, estimates.keys) @ rotation + shift
        shifts.append(points - estimates.points)
    if failures and len(turns) < min(_MIN_RESAMPLES, count):
        raise BiplotError(
            f"Only {len(turns)} of the {count:,} resamples could be fitted, since a resample has "
            f"about a third fewer distinct rows. The first failed so: {failures[0]}"
        )
    return Resamples(estimates, np.array(turns), np.array(shifts), failures)


def _draws(fit: Ordination, generator: np.random.Generator) -> Iterator[tuple[Array, Array | None]]:
    """Yield the rows of each resample in order, with their new counts if the weights are counts."""
    size, classes = len(fit.table), fit.table.classes
    if fit.repeats is not None:
        while True:
            counts = generator.multinomial(fit.repeats.sum(), fit.table.masses)
            yield np.flatnonzero(counts), counts[counts > 0].astype(float)
    # Where the classes shape the fit, each keeps its size.
    codes = classes.codes if classes and fit.separation else np.zeros(size, dtype=np.intp)
    by_class, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts, spans = (np.cumsum(sizes) - sizes).repeat(sizes), sizes.repeat(sizes)
    while True:
        drawn = by_class[starts + (generator.random(size) * spans).astype(np.intp)]
        # Rows in their own order are much quicker to read.
        yield np.arange(size).repeat(np.bincount(drawn, minlength=size)), None


def _alignment(fit: Ordination, refit: Ordination) -> tuple[Array, Array]:
    """Return the turn and the shift that bring the rows of a refit nearest to their own scores."""
    rows = refit.table.source_rows
    distinct = np.flatnonzero(np.append(True, rows[1:] != rows[:-1]))
    distinct = distinct[:: len(distinct) // _MAX_ALIGNED_ROWS + 1]
    in_fit = np.searchsorted(fit.table.source_rows, rows[distinct])
    moved, fixed = refit.scores[distinct], fit.scores[in_fit]
    masses = fit.table.masses[in_fit] / fit.table.masses[in_fit].sum()
    moved_center, fixed_center = masses @ moved, masses @ fixed
    weighted = (moved - moved_center) * masses[:, None]
    rotation = orthogonal_procrustes(weighted, fixed - fixed_center, check_finite=False)[0]
    return rotation, fixed_center - moved_center @ rotation


def _matched(labels: pd.Index, values: Array, wanted: pd.Index) -> Array:
    """The rows with the wanted labels, and NaN for those that a resample lacks."""
    if labels.equals(wanted):
        return values
    return np.vstack([values, np.full(values.shape[1], np.nan)])[labels.get_indexer(wanted)]


def _degrees_between(first: Array, second: Array) -> Array:
    """The angle between each pair of rows. A variable without a direction could point anywhere."""
    lengths = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    products, opposite = np.einsum("ij,ij->i", first, second), np.full(len(first), -1.0)
    cosines = np.divide(products, lengths, out=opposite, where=lengths > 0)
    return np.asarray(np.degrees(np.arccos(cosines.clip(-1, 1))))


def estimates_of(
    column_axes: bool, averages: bool, tables: Sequence[SecondTable], fit: Ordination
) -> Estimates:
    """The first arguments say what the chain draws besides the fit's own axes and points."""
    table = fit.table
    axes = (with_column_axes(fit) if column_axes else fit).axes
    names, directions = list(axes.names), [axes.slopes.T]
    keys: list[PointKey] = []
    points = [np.empty((0, fit.rank))]
    if (factor := table.classes or table.groups) is not None:
        keys += [("mean", None, level) for level in factor.levels]
        points.append(mean_points(fit, factor))
    if fit.columns is not None or averages:
        keys += [("column", None, name) for name in column_names(fit)]
        points.append(weighted_averages(fit) if fit.columns is None else fit.columns.scores)
        if not names:
            names, directions = column_names(fit), [points[-1]]
    levels = list(fit.levels)
    if fit.external is not None:
        names += fit.external.axes.names
        directions.append(fit.external.axes.slopes.T)
        levels += fit.external.levels
    for second in tables:
        second = second.take(table.rows)
        new = {name: values for name, values in second.numbers.items() if name not in names}
        is_covariate = second.argument != "new_variables"
        names += new
        directions += [_direction(fit, values, is_covariate) for values in new.values()]
        known = [other.name for other in levels]
        factors = second.select([f.name for f in second.factors if f.name not in known])
        for each in external_variables("", factors, fit.scores, fit.scores, table.weights).levels:
            points_of_levels = each.points if is_covariate else fit.level_points(each.points)
            levels.append(replace(each, points=points_of_levels))
    keys += [("level", each.name, level) for each in levels for level in each.levels]
    points += [each.points for each in levels]
    return Estimates(
        label_index(names), np.vstack(directions), label_index(keys), np.vstack(points)
    )


def _direction(fit: Ordination, values: Array, is_covariate: bool) -> Array:
    known = ~np.isnan(values)
    if known.sum() <= fit.rank or not np.ptp(values[known]):
        return np.zeros((1, fit.rank))
    if is_covariate:
        return regression(fit.scores[known], values[known, None], fit.table.masses[known])[1].T
    return fit.calibrated(values[:, None], known)[1].T
