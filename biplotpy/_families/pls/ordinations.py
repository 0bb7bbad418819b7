"""The biplots of PLS regression and of PLS discriminant analysis (PLS-DA)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, counted, listed, warn
from ..._input import Factor, Source, Table, label_index
from ..._input.cleaning.column_roles import Needs
from ..._input.second_tables import SecondTable, with_second_tables
from ..._input.selection import dense_copy, prepare
from ..._input.source import Resample
from ..._linalg.linear import group_means, row_squares, shares, signs
from ..._methods import abilities, ordination
from ..._methods.axes_and_levels import Levels, table_axes
from ..._methods.dimensions import available_dims, dimension_names, eigenvalue_series
from ..._methods.external_variables import external_variables
from ..._methods.projection import first_columns, linear_mapping
from ..._options import check_working_copies
from .components import Components
from .family import family_of
from .model import PLSModel
from .notes import ModelNotes, description
from .validation import MOST_TRIED, Folds, Problem, Validation, cross_validate, fits_without

# With means of fewer standard deviations, centring within the fit loses little precision, and
# saves a copy of the table.
_NEAR_ZERO = 30
_MIN_ROWS = 4  # Two rows are then left for a fit when the choice of components holds out two.


@dataclass(frozen=True, eq=False)
class Settings:
    n_components: int | None  # None asks for the automatic choice.
    folds: Folds
    correlation: bool  # Whether the scores get unit variance.


def pls(
    source: Source, dims: tuple[int, ...], response: SecondTable, settings: Settings
) -> ordination.Ordination:
    table = _table(with_second_tables(source, response), settings.folds, "pls()")
    response = response.take(table.rows)
    if constant := [name for name, values in response.numbers.items() if not np.ptp(values)]:
        raise BiplotError(
            f"The response {listed(constant)} is constant, so there is nothing to predict. Leave "
            "it out."
        )
    _check_size(table, len(response.numbers), settings)
    problem = _problem(table, np.column_stack([*response.numbers.values()]), are_classes=False)
    fit = _fit(source, problem, label_index(response.numbers), dims, settings)
    axes = external_variables("Response", response, fit.scores, fit.scores, None)
    return replace(fit, external=axes)


def plsda(source: Source, dims: tuple[int, ...], settings: Settings) -> ordination.Ordination:
    table = _table(source, settings.folds, "plsda()")
    classes = ordination.require_classes(table, "plsda()")
    if classes.counts.max() == 1:
        raise BiplotError(
            "Every class has one row, so no row can be predicted from the others. Add rows, or "
            "use pls() if the classes are values of a response."
        )
    _check_size(table, len(classes.levels), settings)
    problem = _problem(table, np.eye(len(classes.levels))[classes.codes], are_classes=True)
    fit = _fit(source, problem, classes.levels, dims, settings)
    if (notes := fit.family.layer(ModelNotes)) is None:
        return replace(fit, separation=abilities.Separation())
    model = notes.model
    separation = abilities.ModelSeparation(
        _regions(fit, classes, model),
        fitted=model.fitted.argmax(axis=1),
        left_out=model.left_out.argmax(axis=1),
        predict=model.predicted_classes,
        shading="class of the largest fitted indicator",
        no_probabilities="PLS-DA assigns a row to the class of its largest fitted indicator. Those "
        "are not probabilities, and can be negative or above 1",
    )
    return replace(fit, separation=separation)


def _table(source: Source, folds: Folds, call: str) -> Table:
    if not source.center:
        raise BiplotError(
            f"{call} is a regression with an intercept, so it always centres the variables. Leave "
            "out center=False."
        )
    source = dense_copy(source, call, copies=2)
    table = prepare(source, "numeric", Needs(compares="squares"), skip=[folds.column])
    if len(table) < _MIN_ROWS:
        raise BiplotError(
            f"{call} needs {_MIN_ROWS} rows or more for its cross-validation, and there are "
            f"{len(table)}. Add rows."
        )
    return table


def _check_size(table: Table, n_responses: int, settings: Settings) -> None:
    """Cross-validation holds the predictions and their errors for every number of components."""
    count = min(settings.n_components or MOST_TRIED, len(table.numeric), len(table))
    remedy = "Use fewer rows, responses or classes, give a small n_components"
    check_working_copies((len(table), n_responses), 3 * count, "Cross-validation", remedy)


def _problem(table: Table, responses: Array, are_classes: bool) -> Problem:
    imputes = table.preparation is not None and len(table.preparation.imputed_rows) > 0
    is_near_zero = (np.abs(table.mean) < _NEAR_ZERO * table.deviation).all()
    values = table.values if is_near_zero else table.values - table.mean
    return Problem(table, values, responses, are_classes, imputes)


def _fit(
    source: Source, problem: Problem, names: pd.Index, dims: tuple[int, ...], settings: Settings
) -> ordination.Ordination:
    method, table = "PLS-DA" if problem.are_classes else "PLS", problem.table
    is_refit = isinstance(source, Resample)
    if (settings.n_components or 0) > problem.most_components and not is_refit:
        raise BiplotError(
            f"{counted(len(table), 'row')} and {counted(len(table.numeric), 'variable')} have at "
            f"most {counted(problem.most_components, 'component')}. Lower n_components."
        )
    count, validation = min(max(dims) + 1, problem.most_components), None
    if not is_refit:
        folds, asked = settings.folds.of(table, problem.classes), settings.n_components
        if asked is None and folds.max() < 2:
            raise BiplotError(
                "With two folds, the number of components cannot be chosen without the rows on "
                "which it is then tested. Use three folds or more, or give n_components."
            )
        validation = cross_validate(problem, folds, asked, count, nested=asked is None)
        components = validation.components
    else:  # A refit is needed only for its map.
        components = next(fits_without(problem, np.zeros((1, len(table)), dtype=bool), count))
    components = _as_plotted(components, settings.correlation)
    kept = available_dims(dims, len(components.scores), method)
    fit = _ordination(method, table, components, kept)
    if settings.correlation:
        details = ("The scores of each component are scaled to unit variance.",)
        fit = replace(fit, notes=("Scores have unit variance.",), details=details)
    if validation is None:
        return fit
    model = _model(fit, problem, components, validation, names, kept, settings)
    labelled = None if settings.folds.labels is None else model.fold_codes
    geometry = replace(fit.geometry, is_overfitted=model.plot_is_overfitted, folds=labelled)
    return replace(
        fit,
        family=family_of(model),
        measure=partial(_measure, fit, model),
        geometry=geometry,
        description=" ".join([description(model), *fit.details]),
    )


def _as_plotted(components: Components, unit_variance: bool) -> Components:
    """Keep the components that exist, and give them the usual signs."""
    exists = components.scores.any(axis=1)
    scores = components.scores[exists]
    flips = signs(scores.T)[:, None]
    factors = flips / scores.std(axis=1, ddof=1, keepdims=True) if unit_variance else flips
    return Components(
        weights=components.weights[exists] * flips,
        rotations=components.rotations[exists] * factors,
        loadings=components.loadings[exists] / factors,
        scores=scores * factors,
        response_loadings=components.response_loadings[exists] / factors,
        response_means=components.response_means,
    )


def _ordination(
    method: str, table: Table, components: Components, kept: list[int]
) -> ordination.Ordination:
    scores, loadings = components.scores.T, components.loadings
    # The scores are uncorrelated, so the variances that they explain add up.
    explained = scores.var(axis=0, ddof=1)[:, None] * loadings**2
    predictivity = shares(explained[kept].sum(axis=0), table.deviation**2, 0)
    variances = explained @ table.scale**-2
    plotted_shares = variances[kept] / ((table.deviation / table.scale) ** 2).sum()
    weights, rotations = components.weights[kept].T, (components.rotations[kept] * table.scale).T
    return ordination.Ordination(
        method=method,
        table=table,
        dimensions=dimension_names("PLS", kept),
        scores=scores[:, kept],
        axes=table_axes(table, table.mean, loadings[kept], predictivity),
        measure=dict,
        quality=float(plotted_shares.sum()),
        quality_of="the variance of the variables",
        space=Space((Euclidean(table.values, table.mean, table.scale),)),
        placing=linear_mapping(table, table.mean, components.rotations[kept].T),
        eigen=abilities.Eigen(eigenvalue_series("PLS", variances), plotted_shares),
        geometry=abilities.SpaceProperties(depends_on_units=True),
        subspace=abilities.Subspace(table.mean, rotations, kept, (loadings[kept] / table.scale).T),
        parts=abilities.InertiaDecomposition(
            variables=abilities.PointCoordinates(
                label_index(table.numeric), weights, np.ones(len(kept))
            ),
            components=partial(first_columns, scores),
            projects_rows=False,
        ),
    )


def _model(
    fit: ordination.Ordination,
    problem: Problem,
    components: Components,
    validation: Validation,
    names: pd.Index,
    kept: list[int],
    settings: Settings,
) -> PLSModel:
    assert fit.eigen is not None
    table, scores, slopes = fit.table, components.scores, components.response_loadings
    count, asked = min(validation.n_components, len(scores)), settings.n_components
    if asked is not None and count < asked:
        warn(
            f"After {counted(count, 'component')} nothing is left to fit, so the model has "
            f"{count} instead of {asked}."
        )
    r2 = row_squares(scores) * row_squares(slopes / problem.response_scale)
    r2 /= problem.response_squares
    by_count, total = validation.by_count[:, : len(scores)], table.deviation / table.scale
    columns = {
        "r2_x": np.minimum(fit.eigen.values.to_numpy().cumsum() / (total @ total), 1),
        "r2_y": np.minimum(r2.cumsum(), 1),
        "q2": problem.q2(by_count),
    }
    plotted_error = np.nan
    if problem.are_classes:
        columns["error"] = problem.losses(by_count).mean(axis=0)
        # The classes seem this well separated to a reader who goes by the nearest mean.
        classes = ordination.require_classes(table, "plsda()")
        nearest = Levels.at_centroids(classes, fit.scores).read(fit.scores)
        plotted_error = float((nearest != classes.codes).mean())
    importance = r2[:count] @ components.weights[:count] ** 2 / r2[:count].sum()
    return PLSModel(
        problem=problem,
        folds=settings.folds,
        fold_codes=settings.folds.of(table, problem.classes),
        names=names,
        asked_components=asked,
        n_components=count,
        is_cut_short=validation.is_cut_short,
        coefficients=components.rotations[:count].T @ slopes[:count],
        by_components=pd.DataFrame(columns, pd.RangeIndex(1, len(scores) + 1, name="components")),
        rmse=np.sqrt(((by_count - problem.responses[:, None]) ** 2).mean(axis=0)),
        vip=np.sqrt(len(table.numeric) * importance),
        fitted=components.response_means + scores[:count].T @ slopes[:count],
        left_out=validation.left_out,
        plotted=kept,
        plotted_r2=r2[kept],
        plotted_error=plotted_error,
    )


def _regions(fit: ordination.Ordination, classes: Factor, model: PLSModel) -> Levels:
    """Where each class has the largest fitted indicator, by the plotted components of the model."""
    indicators = model.problem.responses
    slopes = indicators.T @ fit.scores / row_squares(fit.scores.T)
    if min(model.plotted) < model.n_components:
        slopes *= np.array(model.plotted) < model.n_components
    means = group_means(fit.scores, classes.codes, len(classes.levels))
    return Levels(classes.name, classes.levels, means, slopes, -2 * indicators.mean(axis=0))


def _measure(fit: ordination.Ordination, model: PLSModel) -> ordination.MeasureDict:
    measures = ordination.reading_measures(fit.table, fit.scores, fit.axes)
    measures |= {
        "r2": model.r2,
        "q2": model.q2,
        "vip": ordination.by_variable(fit.table, model.vip),
    }
    return measures | ({"error": model.error} if model.problem.are_classes else {})
