"""Voronoi analysis, which moves each sample into the cell of its level of every variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import listed, warn
from ..._geometry import unfolding
from ..._input import Source, Table
from ..._input.new_rows import Rows, read_new_rows
from ..._input.selection import prepare
from ..._linalg.linear import descending_eigh, group_means, signs
from ..._methods.abilities import Iterations, SpaceProperties
from ..._methods.axes_and_levels import Levels, no_axes
from ..._methods.dimensions import dimension_names
from ..._methods.family import Family, Words
from ..._methods.ordination import NewRowMapping, Ordination
from ..._progress import progress, track
from . import mca

# Levels have merged if they are nearer than this share of the samples' spread.
_MERGED_DISTANCE = 1e-3
_PLACING_STEPS = 500  # A new row takes this many steps towards its place.


@dataclass(frozen=True, eq=False)
class _Constraint:
    """The monotone step for all variables. Without a margin, it is the normalised step."""

    edges: Array  # The positions at which each variable's levels begin and end.
    margin: float | None
    row_ss: Array  # De Leeuw's constants: each variable's sum of squares in a row of targets.

    def targets(self, distances: Array, codes: Array) -> Array:
        parts = np.split(distances, self.edges[1:-1], axis=1)
        if self.margin is None:
            return np.hstack([*map(unfolding.normalized_targets, parts, codes.T, self.row_ss)])
        with_margin = partial(unfolding.margin_targets, margin=self.margin)
        return np.hstack([*map(with_margin, parts, codes.T)])


def voronoi(
    source: Source,
    dims: tuple[int, ...],
    margin: float | None,
    max_iter: int,
    tol: float,
    constants: str,
) -> Ordination:
    table = prepare(source, "categorical")
    start = mca.fit_table(table, dims, homogeneity=True)
    root_n = np.sqrt(len(table))
    # Rows with the same levels move together, so each profile is fitted once.
    profiles, first, profile_of, counts = np.unique(
        table.factor_codes(), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    samples = start.scores[first] * root_n
    points = np.vstack([levels.points for levels in start.levels]) * root_n
    edges = np.cumsum([0, *(len(factor.levels) for factor in table.factors)])
    row_ss = np.diff(edges) if constants == "levels" else np.ones(len(table.factors))
    constraint = _Constraint(edges, margin, row_ss)
    before = _count_misplaced(table, start.scores * root_n, _levels(table, points, edges))

    loss: list[float] = []
    with progress("Voronoi analysis", max_iter) as step:
        while True:
            distances = cdist(samples, points)
            targets = constraint.targets(distances, profiles)
            loss.append(float(counts @ ((targets - distances) ** 2).sum(axis=1)))
            if len(loss) > 1 and loss[-2] - loss[-1] <= tol * loss[0] + 1e-25:
                break
            if len(loss) > max_iter:
                warn(
                    f"voronoi() has not converged in {max_iter:,} iterations: its loss "
                    "is still falling. Raise max_iter or tol."
                )
                break
            samples, points = unfolding.move_both(samples, points, distances, targets, counts)
            step()

    rotation = descending_eigh((samples.T * counts) @ samples)[1]
    rotation = rotation * signs(samples @ rotation)
    samples, points = samples @ rotation, points @ rotation
    scores, levels = samples[profile_of.ravel()], _levels(table, points, edges)
    _warn_of_merged(levels, float(np.sqrt(np.mean(scores**2))))
    quality = 1 - _count_misplaced(table, scores, levels).mean() / len(table)
    names = dimension_names("Dim", range(start.rank))
    place = partial(_place, constraint, profiles, samples, counts, points)
    finding = f"Quality of fit: the biplot predicts {quality:.1%} of the levels correctly."
    rule = f"the normalised constraint ({constants})" if margin is None else f"a margin of {margin}"
    return Ordination(
        method="Voronoi analysis",
        table=table,
        dimensions=names,
        scores=scores,
        axes=no_axes(start.rank),
        measure={"discrimination": mca.discrimination(table, scores, names)}.copy,
        quality=quality,
        quality_of="the samples' levels predicted correctly",
        space=Space((Euclidean(scores),)),
        placing=NewRowMapping(partial(read_new_rows, table), place),
        levels=levels,
        family=Family(Words(quality=finding)),
        description=f"The data were displayed by Voronoi analysis (de Leeuw 2026), with {rule}, a "
        f"tolerance of {tol:g} and at most {max_iter:,} iterations.",
        geometry=SpaceProperties(has_cells=True),
        iterations=Iterations(np.array(loss), misplaced_at_start=before),
    )


def _levels(table: Table, points: Array, edges: Array) -> tuple[Levels, ...]:
    return tuple(
        Levels.nearest_point(factor.name, factor.levels, level_points)
        for factor, level_points in zip(table.factors, np.split(points, edges[1:-1]))
    )


def _count_misplaced(table: Table, scores: Array, levels: Sequence[Levels]) -> Array:
    pairs = zip(levels, table.factors)
    return np.array([(variable.read(scores) != factor.codes).sum() for variable, factor in pairs])


def _warn_of_merged(levels: Sequence[Levels], spread: float) -> None:
    merged = []
    for variable in levels:
        close = squareform(pdist(variable.points) < _MERGED_DISTANCE * spread).any(axis=1)
        if close.any():
            merged.append(f"{listed(variable.levels[close], 4)} of {listed([variable.name])}")
    if merged:
        warn(
            f"Levels have merged into one point: {'; '.join(merged[:4])}. Their cells "
            'are not reliable. To keep the levels apart, use constraint="margin" or more dims.'
        )


def _place(
    constraint: _Constraint,
    profiles: Array,
    samples: Array,
    counts: Array,
    points: Array,
    rows: Rows,
) -> Array:
    """Place a known profile where it was fitted, and move any other among the fixed levels."""
    known = {profile.tobytes(): position for position, profile in enumerate(profiles)}
    positions = np.array([known.get(row.tobytes(), -1) for row in rows.codes])
    codes = rows.codes[positions < 0]
    scores = samples[positions]
    if len(codes):
        sizes = np.diff(constraint.edges)
        centroids = [group_means(samples, c, k, counts) for c, k in zip(profiles.T, sizes)]
        moving = np.mean([centroid[code] for centroid, code in zip(centroids, codes.T)], axis=0)
        for _ in track(range(_PLACING_STEPS), "New rows"):
            distances = cdist(moving, points)
            targets = constraint.targets(distances, codes)
            moving = unfolding.move_samples(moving, points, distances, targets)
        scores[positions < 0] = moving
    return scores
