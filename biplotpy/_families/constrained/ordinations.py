"""Redundancy analysis (RDA), with or without a distance, and canonical correspondence analysis."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._distances.inner_products import InnerProducts
from ..._distances.metrics import Distance
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError
from ..._input import Source, Table, label_index
from ..._input.cleaning.column_roles import Needs
from ..._input.new_rows import Rows, read_new_rows
from ..._input.second_tables import with_second_tables
from ..._input.selection import dense_copy, prepare
from ..._linalg.linear import row_squares, shares
from ..._methods.abilities import InertiaDecomposition, LazyEigen, PointCoordinates, SpaceProperties
from ..._methods.axes_and_levels import Axes, Levels, no_axes, regression_axes
from ..._methods.column_axes import ReadableColumns
from ..._methods.external_variables import external_variables
from ..._methods.ordination import MeasureDict, Ordination, axis_measures, by_row, by_variable
from ..._options import check_square_matrix_size
from ..categorical import ca
from ..distances import distance_map
from ..distances.distance_map import read_distances, warn_if_matrix
from .family import family_of
from .placing import ConstrainedMap
from .solution import Constraints, Dimensions, Solution, solve

_COPIES = 5  # A fit holds about this many dense arrays of the size of the data.
_NOTICEABLE_SHARE = 0.001  # A smaller share of the inertia does not show in the percentages.


def rda(
    source: Source,
    dims: tuple[int, ...],
    request: Constraints,
    distance: Distance | None,
    correlation: bool,
) -> Ordination:
    if correlation:
        return _with_unit_eigenvalues(rda(source, dims, request, distance, False))
    source = with_second_tables(dense_copy(source, "rda()", _COPIES), *request.tables)
    if distance is not None:
        return _distance_based(source, dims, request, distance)
    if not source.center:
        raise BiplotError(
            "rda() fits a regression with a constant, so it always centres the responses. Leave "
            "out center=False."
        )
    warn_if_matrix(source)
    table = prepare(source, "numeric", Needs(compares="squares"))
    space = Space((Euclidean(table.values, table.mean, table.scale),))
    solution, products = solve("RDA", request, table, space, divisor=len(table) - 1)
    plotted = solution.dimensions(products, dims)
    placing = ConstrainedMap(solution, plotted, partial(read_new_rows, table))
    fit = _ordination(source, table, placing, products, "the total variance")
    directions = (fit.axes.slopes / table.scale).T
    variables = PointCoordinates(label_index(table.numeric), directions, np.ones(fit.rank))
    return replace(
        fit,
        description="The data were analysed by redundancy analysis (RDA; Rao 1964).",
        geometry=SpaceProperties(depends_on_units=True),
        parts=replace(fit.parts, variables=variables),
    )


def _distance_based(
    source: Source, dims: tuple[int, ...], request: Constraints, distance: Distance
) -> Ordination:
    table, space, read_new, note = read_distances(source, distance)
    if not space.additive:
        remedy = 'Use "euclidean", "sqrt_manhattan" or "gower", which need none, or use fewer rows'
        check_square_matrix_size(space.size, "rda() with this distance", remedy)
    solution, products = solve("db-RDA", request, table, space)
    plotted = solution.dimensions(products, dims)
    placing = ConstrainedMap(solution, plotted, read_new)
    fit = _ordination(source, table, placing, products, "the total inertia")
    details = [distance_map.in_a_sentence(note)]
    if products.is_small and fit.eigen is not None:
        positive = fit.eigen.values.sum() + solution.inertias[0]
        if positive > solution.total * (1 + _NOTICEABLE_SHARE):
            details.append(
                "The distance is not Euclidean. The total inertia includes the negative "
                "eigenvalues, so the shares of all the dimensions add up to more than 100%."
            )
    levels = (
        placing.projection.category_levels(table, fit.scores, table.masses) if table.factors else ()
    )
    return replace(
        fit,
        levels=levels,
        notes=(note,),
        details=tuple(details),
        description=distance_map.description("RDA (db-RDA; McArdle and Anderson 2001)", note),
        geometry=SpaceProperties(maps_distances=True, depends_on_units=distance == "euclidean"),
    )


def cca(source: Source, dims: tuple[int, ...], request: Constraints) -> Ordination:
    source = with_second_tables(dense_copy(source, "cca()", _COPIES), *request.tables)
    warn_if_matrix(source)
    table = ca.read_counts(source, "cca()")
    counts, column_totals = table.values, table.values.sum(axis=0)
    column_masses = column_totals / column_totals.sum()
    profiles = counts / counts.sum(axis=1, keepdims=True)
    space = Space((Euclidean(profiles, column_masses, np.sqrt(column_masses)),))
    solution, products = solve("CCA", request, table, space, weights=table.masses)
    plotted = solution.dimensions(products, dims)
    placing = ConstrainedMap(solution, plotted, partial(ca.read_new_counts, table), ca.profiles_of)
    fit = _ordination(source, table, placing, products, "the total inertia")
    # As in the classical CA, the columns are in principal coordinates.
    standard_rows = plotted.fitted / np.sqrt(plotted.values)
    points = ca.place_columns(standard_rows, 0, counts)
    lengths = table.masses @ (profiles / column_masses - 1) ** 2
    lengths *= solution.model.remaining_shares(profiles)
    coordinates = PointCoordinates(
        label_index(table.numeric), points, plotted.values, column_masses, lengths
    )
    columns = ReadableColumns(
        scores=points,
        place=partial(ca.place_columns, standard_rows, 0),
        fitted=partial(ca.fitted_counts, counts, standard_rows, points),
        reads_profiles=True,
    )
    return replace(
        fit,
        columns=columns,
        measure=partial(_measure, table, solution, plotted, coordinates),
        description="The table was analysed by canonical correspondence analysis (CCA; ter Braak "
        "1986), with the rows and the columns in principal coordinates.",
        details=("The rows and the columns are both drawn in principal coordinates.",),
        geometry=SpaceProperties(profiles=Space((Euclidean(profiles, column_masses),))),
        parts=replace(fit.parts, variables=coordinates, principal_rows=plotted.fitted.copy),
    )


def _ordination(
    source: Source, table: Table, placing: ConstrainedMap, products: InnerProducts, quality_of: str
) -> Ordination:
    """Build what all the constrained ordinations have in common."""
    solution, plotted = placing.solution, placing.plotted
    scores, model = solution.scores(plotted), solution.model
    drawn = model.design.table.select(model.variables)
    external = external_variables("Constraint", drawn, plotted.fitted, scores, table.weights)
    numbers = np.reshape([*drawn.numbers.values()], (-1, len(table))).T
    external = replace(
        external,
        axes=_adjusted(external.axes, model.remaining_shares(numbers)),
        terms=model.design.matrix,
        given=None if model.given is None else model.given.matrix,
        places_rows=solution.request.shows_fitted,
    )
    # Only a CCA weighs its rows, and its columns are points.
    has_axes = solution.weights is None
    axes = regression_axes(table, plotted.fitted) if has_axes else no_axes(len(plotted.names))
    remaining = None
    if model.given is not None and axes.names:
        remaining = model.remaining_shares(table.values)
        axes = _adjusted(axes, remaining)
    return Ordination(
        method=solution.method if model.given is None else f"Partial {solution.method}",
        table=table,
        dimensions=plotted.names,
        scores=scores,
        axes=axes,
        measure=partial(_measure, table, solution, plotted, axes),
        quality=min(float(plotted.values.sum() / solution.total), 1.0),
        quality_of=quality_of,
        space=solution.space,
        placing=placing.mapping(),
        cautions=solution.cautions(plotted),
        eigen=solution.eigen(products, plotted),
        family=family_of(solution, plotted, source, table),
        parts=InertiaDecomposition(
            components=solution.components,
            names=solution.names,
            positions=plotted.positions,
            regressors=plotted.fitted,
            remaining_shares=remaining,
        ),
        external=external,
    )


def _adjusted(axes: Axes, remaining_shares: Array) -> Axes:
    """Judge axes by the variance that the given variables leave, since they show only that."""
    return replace(axes, predictivity=np.minimum(axes.predictivity / remaining_shares, 1))


def _measure(
    table: Table, solution: Solution, plotted: Dimensions, columns: Axes | PointCoordinates
) -> MeasureDict:
    vif = solution.model.variance_inflation()
    measures = {"r2": solution.r2, "adjusted_r2": solution.adjusted_r2, "vif": vif}
    of_rows = by_row(table, solution.sample_predictivity(plotted))
    if isinstance(columns, Axes):
        return measures | axis_measures(table, columns) | {"sample_predictivity": of_rows}
    assert columns.lengths is not None
    of_columns = by_variable(table, shares(row_squares(columns.coordinates), columns.lengths))
    return measures | {"row_predictivity": of_rows, "column_predictivity": of_columns}


def _with_unit_eigenvalues(fit: Ordination) -> Ordination:
    """Divide each dimension by the root of its eigenvalue (scaling 2). No reading changes."""
    eigen, external, placing, parts = fit.eigen, fit.external, fit.placing, fit.parts
    assert eigen and external and parts.components and not isinstance(placing, str)
    values = eigen.plotted if isinstance(eigen, LazyEigen) else eigen.values[list(fit.dimensions)]
    roots = np.sqrt(np.asarray(values))

    def stretched(levels: Levels) -> Levels:
        return replace(levels, points=levels.points / roots, sites=levels.sites * roots)

    variables = parts.variables and replace(
        parts.variables, coordinates=parts.variables.coordinates * roots, inertias=roots**2
    )
    text = "Each dimension is divided by the root of its eigenvalue (scaling 2)."
    return replace(
        fit,
        scores=fit.scores / roots,
        axes=fit.axes.rotated(np.diag(roots)),
        levels=tuple(map(stretched, fit.levels)),
        external=replace(
            external,
            axes=external.axes.rotated(np.diag(roots)),
            levels=tuple(map(stretched, external.levels)),
        ),
        placing=replace(placing, place=partial(_placed, placing.place, roots)),
        notes=(*fit.notes, "Scaling 2."),
        details=(*fit.details, text),
        description=f"{fit.description} {text}",
        parts=replace(
            parts,
            variables=variables,
            regressors=fit.regressors / roots,
            principal_rows=parts.principal_rows or fit.scores.copy,
            components=partial(_scaled_components, parts.components, eigen),
        ),
    )


def _placed(place: Callable[[Rows], Array], roots: Array, rows: Rows) -> Array:
    return place(rows) / roots


def _scaled_components(components: Callable[[int], Array], eigen: Any, count: int) -> Array:
    scores = components(count)
    return np.asarray(scores / np.sqrt(eigen.values.to_numpy()[: scores.shape[1]]))
