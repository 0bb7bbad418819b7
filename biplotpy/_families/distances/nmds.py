"""Non-metric multidimensional scaling (NMDS)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from ..._arrays import Array, row_blocks
from ..._distances import large
from ..._distances.metrics import Distance
from ..._distances.space import Space
from ..._errors import BiplotError, counted, listed, warn
from ..._geometry.nonmetric import FixedMap, Stress
from ..._input import Source, Table
from ..._input.new_rows import Rows
from ..._input.selection import dense_copy
from ..._layers import Analysis, Chart, Layer
from ..._linalg.linear import signs
from ..._methods.abilities import InertiaDecomposition, SpaceProperties
from ..._methods.axes_and_levels import Levels, regression_axes
from ..._methods.dimensions import available_dims, dimension_names
from ..._methods.family import Family, Words
from ..._methods.ordination import NewRowMapping, Ordination, axis_measures
from ..._methods.projection import first_columns
from ..._options import check_limit, check_square_matrix_size
from . import distance_map
from . import nmds_search as search
from .distance_map import read_distances

MAX_STARTS = 10_000
_HIGH_STRESS = 0.2
_STRESS = "The stress is 0 if the distances in the map have the order of the dissimilarities."


class NonmetricFit(Layer[None]):
    """The best map of an NMDS, in all its dimensions and before any rotation."""

    follows = "hierarchy", 1

    stress: float
    points: Array
    n_starts: int
    n_found: int  # This many starts ended at this map.

    def charts(self, analysis: Analysis) -> dict[str, Chart]:
        from .shepard_chart import shepard_chart

        draw = partial(shepard_chart, analysis.fit.space, self.points, self.stress)
        return {"shepard": Chart("The Shepard plot", draw)}


def _family_of(fit: NonmetricFit, n_plotted: int, source: Source, table: Table) -> Family:
    rank = fit.points.shape[1]
    note = f"The stress is that of all {rank} dimensions.", f"In {rank} dimensions."
    words = Words(
        quality_measure="stress",
        quality_text=f"stress {fit.stress:.3f}",
        quality_note=note if rank > n_plotted else None,
        quality=f"Quality of fit: the stress in {counted(rank, 'dimension')} is {fit.stress:.3f}. "
        "Below 0.1 is usually called good, and above 0.2 poor.",
    )
    findings = "quality", "permutation test", "term test", "covariates"
    return Family(words.for_abundances(source, table), layers=(fit,), findings=findings)


def nmds(
    source: Source,
    dims: tuple[int, ...],
    distance: Distance,
    cat_distance: str,
    dissimilarity: Any,
    starts: int,
    seed: int,
    axes: str,
) -> Ordination:
    n_rows = len(source.index)
    remedy = "Use pco(), or fit a subset of the rows and add the others with interpolate()"
    check_square_matrix_size(n_rows, "nmds()", remedy)
    description = f"nmds() would fit {n_rows:,} rows, and its time grows with their square"
    check_limit("max_nmds_rows", n_rows, description, remedy)
    source = dense_copy(source, "nmds()", copies=3)
    table, space, read_new, note = read_distances(source, distance, cat_distance, dissimilarity)
    dissimilarities = distance_map.pair_distances(space)
    if not dissimilarities.any():
        raise BiplotError("The rows do not differ, so there is nothing to draw. Check the data.")
    kept = available_dims(dims, len(table) - 1, "NMDS")
    stress = Stress(dissimilarities)
    first_maps = _starts(space, max(kept) + 1, starts, seed)
    value, points, n_found = search.best_map(stress, dissimilarities, first_maps, seed)

    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    points *= signs(points) * np.linalg.norm(dissimilarities) / np.linalg.norm(pdist(points))
    scores = points[:, kept]
    nonmetric = NonmetricFit(stress=value, points=points, n_starts=starts, n_found=n_found)
    biplot_axes = regression_axes(table, scores, axes)
    measures = {"stress": value, **axis_measures(table, biplot_axes)}
    fixed = FixedMap.of(stress, points, value)
    method = (
        f"non-metric multidimensional scaling (NMDS; Kruskal 1964) in "
        f"{counted(points.shape[1], 'dimension')}, from {counted(starts, 'start')} (seed {seed})"
    )
    if starts > 1 and len(table) > search.ALL_ROWS:
        method += f" on {search.SUBSET} random rows, of which the best were refined on all the rows"
    return Ordination(
        method="NMDS",
        table=table,
        dimensions=dimension_names("NMDS", kept),
        scores=scores,
        axes=biplot_axes,
        measure=measures.copy,
        quality=1 - value**2,
        quality_of="the squared distances in the map",
        space=space,
        placing=NewRowMapping(read_new, partial(_place, space, fixed, kept)),
        levels=tuple(Levels.at_centroids(factor, scores) for factor in table.factors),
        notes=(note,),
        description=distance_map.description(method, note),
        details=(distance_map.in_a_sentence(note), _STRESS, _search_sentence(nonmetric)),
        cautions=_cautions(nonmetric, table.index[_are_isolated(squareform(dissimilarities), 1)]),
        geometry=SpaceProperties(
            components=partial(first_columns, points),
            depends_on_units=distance == "euclidean" and dissimilarity is None,
            maps_distances=True,
        ),
        parts=InertiaDecomposition(names=_names, are_nested=False),
        family=_family_of(nonmetric, len(kept), source, table),
    )


def _names(count: int) -> tuple[str, ...]:
    return dimension_names("NMDS", range(count))


def _starts(space: Space, rank: int, count: int, seed: int) -> list[Array]:
    """The principal coordinates, and then random maps."""
    starts = list(np.random.default_rng(seed).normal(size=(count, space.size, rank)))
    spectrum = large.leading(space, rank) or space.leading(rank)
    n_real = spectrum.vectors.shape[1]
    # A dimension in which every point is at 0 could never grow.
    starts[0] *= 1e-6 * np.sqrt(spectrum.values[0] / space.size)
    starts[0][:, :n_real] = spectrum.vectors * np.sqrt(spectrum.values[:n_real])
    return starts


def _search_sentence(fit: NonmetricFit) -> str:
    if fit.n_starts == 1:
        return "The search had one start, from the principal coordinates."
    text = f"The best solution was found from {fit.n_found:,} of the {fit.n_starts:,} starts"
    if len(fit.points) > search.ALL_ROWS:
        text += f", which searched on {search.SUBSET} rows. It was then refined on all the rows"
    return f"{text}."


def _are_isolated(dissimilarities: Array, n_exempt: int) -> Array:
    """Mark the rows that are equally unlike all the fitted rows, as an empty site is.

    A fitted row is exempt from one comparison, which is that with itself.
    """
    is_largest = dissimilarities >= (1 - 1e-10) * dissimilarities.max(axis=1, keepdims=True)
    return np.asarray(is_largest.sum(axis=1) >= dissimilarities.shape[1] - n_exempt)


def _cautions(fit: NonmetricFit, isolated: pd.Index) -> tuple[str, ...]:
    n_rows, rank = fit.points.shape
    cautions = []
    if fit.stress < search.NEAR_ZERO and 0 < len(isolated) < n_rows / 2:
        cautions.append(
            f"The stress is nearly zero, because the rows {listed(isolated, 4)} have nothing in "
            "common with any other row. The other rows have collapsed to a point. Drop those rows."
        )
    elif fit.stress < search.NEAR_ZERO:
        cautions.append(
            "The stress is nearly zero, so the order of the dissimilarities may not fix the map. "
            f"Either {counted(n_rows, 'row')} are too few for {counted(rank, 'dimension')}, or "
            "some groups of rows have nothing in common and have each collapsed to a point. Use "
            "pco(), or analyse each group by itself."
        )
    elif fit.stress > _HIGH_STRESS:
        remedy = f"Use dims={rank + 1}." if rank < 3 else "Read only the largest distances."
        cautions.append(
            f"The stress is {fit.stress:.3f}, which is above {_HIGH_STRESS}, so the distances in "
            f"the biplot can be misleading. {remedy}"
        )
    if fit.n_found == 1 and fit.stress >= search.NEAR_ZERO:
        more = min(max(5 * fit.n_starts, 20), MAX_STARTS)
        remedy = f"Use starts={more}." if more > fit.n_starts else "Compare it with another seed."
        cautions.append(
            f"The best solution was found only once in {counted(fit.n_starts, 'start')}, so a "
            f"better or a different one may exist. {remedy}"
        )
    for caution in cautions:
        warn(caution)
    return tuple(cautions)


def _place(space: Space, fixed: FixedMap, kept: list[int], rows: Rows) -> Array:
    placed = np.empty((len(rows.index), len(kept)))
    for block in row_blocks(len(placed), space.size, "New rows"):
        squared = space.new_rows(rows.values[block], rows.codes[block])
        distance_map.check_defined(squared, rows.index[block])
        if len(isolated := rows.index[block][_are_isolated(squared, 0)]):
            warn(
                f"The new rows {listed(isolated, 4)} have nothing in common with any fitted row, "
                "so their direction from the centre of the map means nothing. Drop them."
            )
        placed[block] = fixed.place(np.sqrt(squared))[:, kept]
    return placed
