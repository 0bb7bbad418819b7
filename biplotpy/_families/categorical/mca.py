"""Multiple correspondence analysis (MCA), and homogeneity analysis, which rescales it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.metrics import mismatch_parts
from ..._distances.space import Space
from ..._input import Source, Table
from ..._input.matrices import read_weights
from ..._input.new_rows import Rows, read_new_rows
from ..._input.selection import prepare
from ..._linalg.frequency_tables import burt
from ..._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares, shares, signs
from ..._linalg.ties import tied_runs
from ..._methods.abilities import Eigen, InertiaDecomposition, PointCoordinates, SpaceProperties
from ..._methods.axes_and_levels import Levels, no_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series, tie_cautions
from ..._methods.external_variables import between_levels
from ..._methods.ordination import MeasureDict, NewRowMapping, Ordination, by_row, level_index
from ..._options import check_square_matrix_size

_CITED = {
    "MCA": "multiple correspondence analysis (MCA; Greenacre 2017)",
    "Homogeneity analysis": "homogeneity analysis (Michailidis and de Leeuw 1998)",
}


def mca(
    source: Source, dims: tuple[int, ...], weights: Any = None, homogeneity: bool = False
) -> Ordination:
    table = prepare(
        source,
        "categorical",
        weights=None if weights is None else read_weights(source, weights, "weights"),
        skip=[source.column_name(weights)],
    )
    return fit_table(table, dims, homogeneity)


def fit_table(table: Table, dims: Sequence[int], homogeneity: bool = False) -> Ordination:
    """Decompose the Burt matrix of the table's factors."""
    method = "Homogeneity analysis" if homogeneity else "MCA"
    codes = [factor.codes for factor in table.factors]
    sizes, n_variables = [len(factor.levels) for factor in table.factors], len(codes)
    check_square_matrix_size(sum(sizes), f"{method} with so many levels", "Merge the rare levels")
    burt_matrix = burt(codes, sizes, None if table.weights is None else table.masses)
    root = np.sqrt(burt_matrix.diagonal())
    expected = np.outer(root, root)
    values, vectors = descending_eigh((burt_matrix / expected - expected) / n_variables)
    values = values[values > NEGLIGIBLE]
    kept = available_dims(dims, len(values), method)

    edges = np.cumsum(sizes)[:-1]
    standard = vectors[:, kept] * np.sqrt(n_variables) / root[:, None]
    principal = _sum_of_levels(np.split(standard / n_variables, edges), codes)
    singular = np.sqrt(values[kept])
    score_scale = signs(principal)
    if homogeneity:
        n_samples = len(table) if table.weights is None else table.weights.sum()
        score_scale = score_scale / singular / np.sqrt(n_samples)
    # Homogeneity analysis puts a level at the centroid of its samples.
    points = standard * score_scale * (singular**2 if homogeneity else singular)
    # The sites are the chi-squared category points, so the regions do not depend on the scale.
    sites, offsets = standard / n_variables / score_scale, (1 / root**2 - 1) / n_variables
    levels = tuple(
        Levels(factor.name, factor.levels, *parts)
        for factor, *parts in zip(
            table.factors, *(np.split(part, edges) for part in (points, sites, offsets))
        )
    )
    names = dimension_names("Dim", kept)
    explained = values[kept] / values.sum()
    parts = mismatch_parts(codes, table.masses, "chi2", n_variables)
    contributions = np.split(standard * score_scale / n_variables, edges)
    adjusted, notes, details = _adjusted_shares(values, kept, n_variables, sum(sizes)), [], []
    if not (homogeneity or isinstance(adjusted, str)):
        notes.append(f"Adjusted inertia: {adjusted.sum():.1%} of the associations.")
        details.append(
            f"The biplot explains {adjusted.sum():.1%} of the adjusted inertia (Greenacre), which "
            "counts only the associations between different variables."
        )
    flip = np.sign(score_scale)
    level_points = PointCoordinates(
        level_index(levels),
        standard * singular * flip,
        values[kept],
        root**2 / n_variables,
        1 / root**2 - 1,
    )
    return Ordination(
        method=method,
        table=table,
        dimensions=names,
        scores=principal * score_scale,
        axes=no_axes(len(kept)),
        measure=partial(_measure, table, principal, names),
        quality=float(explained.sum()),
        quality_of="the inertia",
        space=Space(tuple(parts)),
        placing=NewRowMapping(partial(read_new_rows, table), partial(_place, contributions)),
        levels=levels,
        notes=tuple(notes),
        description=f"The levels and the samples were displayed by {_CITED[method]}.",
        details=tuple(details),
        cautions=tie_cautions(tied_runs(values), kept),
        eigen=Eigen(eigenvalue_series("Dim", values), explained),
        geometry=SpaceProperties(
            profiles=Space(tuple(mismatch_parts(codes, table.masses, "profile", n_variables)))
        ),
        parts=InertiaDecomposition(
            variables=level_points,
            principal_rows=partial(np.multiply, principal, flip),
            components=partial(_components, table, homogeneity, len(values)),
            adjusted=adjusted,
            level_scale=1.0 if homogeneity else 1 / singular,
        ),
    )


def _adjusted_shares(values: Array, kept: list[int], n_factors: int, n_levels: int) -> Array | str:
    """Return Greenacre's adjusted shares, of the inertia between different variables."""
    between = values @ values - (n_levels - n_factors) / n_factors**2
    if n_factors < 2 or between <= 1e-12 * (values @ values):
        return "no two of its variables are associated, so there is no inertia between them"
    excess = np.maximum(values[kept] - 1 / n_factors, 0)
    return np.minimum(n_factors / (n_factors - 1) * excess**2 / between, 1)


def _components(table: Table, homogeneity: bool, rank: int, count: int) -> Array:
    return fit_table(table, range(min(count, rank)), homogeneity).scores


def _sum_of_levels(contributions: Sequence[Array], codes: Sequence[Array]) -> Array:
    return np.asarray(sum(part.take(code, axis=0) for part, code in zip(contributions, codes)))


def _place(contributions: Sequence[Array], rows: Rows) -> Array:
    return _sum_of_levels(contributions, list(rows.codes.T))


def discrimination(table: Table, scores: Array, names: Sequence[str]) -> pd.DataFrame:
    """Return the share of each dimension's variance that lies between a variable's levels."""
    return between_levels(table.factors, scores, table.masses).set_axis(list(names), axis=1)


def _measure(table: Table, principal: Array, names: Sequence[str]) -> MeasureDict:
    rarity = [1 / np.bincount(f.codes, table.masses)[f.codes] for f in table.factors]
    lengths = np.mean(rarity, axis=0) - 1
    by_sample = shares(row_squares(principal), lengths)
    return {
        "discrimination": discrimination(table, principal, names),
        "sample_predictivity": by_row(table, by_sample),
    }
