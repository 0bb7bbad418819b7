"""The regression biplot: axes for a map that another method made, such as t-SNE or UMAP."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array, has_missing
from ..._distances.parts import Euclidean
from ..._distances.space import Space
from ..._errors import BiplotError, warn
from ..._input import Source, Table, display_name, label_index
from ..._input.align import is_default
from ..._input.cleaning.column_roles import Needs
from ..._input.matrices import read_row_matrix
from ..._input.new_rows import frame_numbers
from ..._input.pipelines import steps_of, weighted_as_prepared
from ..._input.selection import prepare
from ..._input.stored_maps import StoredMap, as_stored_map
from ..._layers.inference.imputation import missing_cells
from ..._layers.wording import in_words
from ..._methods import abilities
from ..._methods.axes_and_levels import regression_axes
from ..._methods.dimensions import available_dims, dimension_names
from ..._methods.ordination import NewRowMapping, Ordination, reading_measures
from ..._methods.projection import first_columns
from . import models

_REGRESSED = "each variable was regressed on it (Gower et al. 2011)."
_OVERFITTED = "With so few rows for its variables, the model fits even noise. Check it on new rows."
_ONLY_FOR_AXES = "The model got the data as they were: only the axes omit columns or impute values."
_CANNOT_PLACE = (
    "New rows cannot be placed, because regress() was given only the coordinates of a map. "
    "Give regress() the fitted object that made the map, if that has a transform method."
)


def regress(
    source: Source, dims: tuple[int, ...], scores: Any, axes: str, is_own_biplot: bool = False
) -> Ordination:
    """Fit axes to ``scores``: the rows' coordinates, or a fitted object with ``transform``.

    With ``is_own_biplot``, a fitted object also gives its own names and percentages.
    """
    # A pandas frame also has a transform method. Its shape tells it from a model.
    if hasattr(scores, "transform") and not hasattr(scores, "shape"):
        return _of_model(source, dims, scores, axes, is_own_biplot)
    if hasattr(scores, "fit"):
        models.check_estimator(scores)
    stored = as_stored_map(scores, source.maps)
    full_map, names = read_row_matrix(source, stored.coordinates, "scores")
    table = prepare(source, "numeric", lacking=has_missing(full_map))
    fit = _ordination(table, stored, full_map[table.rows], names, dims, axes)
    if fit.eigen is not None:  # On its own rows, the variances are in proportion to the shares.
        ratios = fit.scores.var(axis=0) / fit.eigen.shares
        if np.ptp(ratios) > 0.01 * ratios.max():
            fit = replace(fit, quality_of=f"{fit.quality_of} in the stored map's own data")
    made_by = f"A stored {stored.method} map" if stored.method else "A given map"
    return replace(fit, description=f"{made_by} was drawn, and {_REGRESSED}")


def _of_model(
    source: Source, dims: tuple[int, ...], estimator: Any, axes: str, is_own_biplot: bool
) -> Ordination:
    if source.transformation:
        warn(
            "The fitted object was given the transformed values. If it was fitted on the "
            "raw values, pass the coordinates that it gives for the rows instead."
        )
    estimator = copy.deepcopy(estimator)  # The user may fit their object again later.
    table = prepare(source, "numeric", Needs(keeps_constants=True))
    model, steps = models.Model(estimator, table, is_own_biplot), steps_of(estimator)
    inputs = model.inputs(table.values_with_constants, source.frame(source.names).iloc[table.rows])
    frame, prepared = model.transform(inputs), model.before_last_step(inputs)
    stored = models.own_map(estimator, frame, prepared) if is_own_biplot else StoredMap(frame)
    if stored.method == "PLS" and steps[-1].scale:
        table = replace(table, scaled=True)
    elif len(steps) > 1 and prepared is not None and not table.scaled:
        table = weighted_as_prepared(table, prepared)
    if prepared is not None and prepared.shape[1] != len(table.numeric_with_constants):
        stored = replace(stored, shares_of=f"{stored.shares_of} that reaches the model's last step")
    full_map = frame_numbers(frame)
    fit = _ordination(table, stored, full_map, frame.columns, dims, axes)
    shift = models.largest_shift(estimator, inputs, prepared)
    cautions, notes = models.mismatch_cautions(estimator, shift, full_map), fit.notes
    has_other_rows = models.was_fitted_to_other_rows(estimator, shift, full_map)
    if cautions:
        notes = ("The model was fitted to very different data.",)
    elif has_other_rows and fit.eigen is not None:
        fit = replace(fit, quality_of=f"{fit.quality_of} in the training data")
    elif stored.method == "PCA":
        fit = _with_subspace(fit, steps[-1].components_)
    elif stored.method in ("LDA", "PLS") and len(table.numeric) > len(table) / 4:
        notes = cautions = (_OVERFITTED,)
        warn(_OVERFITTED)
    is_plain = len(steps) == 1 and stored.method != "LDA"
    names = in_words([type(step).__name__ for step in steps])
    description = f"The map is that of a fitted model ({names}), and {_REGRESSED}"
    if has_other_rows:
        description += " The model was fitted to other rows."
    if is_own_biplot and (table.left_out or missing_cells(table).any()):
        description += f" {_ONLY_FOR_AXES}"
    return replace(
        fit,
        placing=NewRowMapping(
            model.read, partial(_place, fit.parts.positions), partial(_place, slice(None))
        ),
        notes=notes,
        details=notes,
        cautions=cautions,
        description=description,
        geometry=replace(
            fit.geometry,
            depends_on_units=is_plain,
            supervised=models.is_supervised(estimator) or (False if stored.method else None),
        ),
    )


def _ordination(
    table: Table,
    stored: StoredMap,
    full_map: Array,
    names: pd.Index,
    dims: Sequence[int],
    axes: str,
) -> Ordination:
    kept = available_dims(dims, full_map.shape[1], "The map")
    plotted = full_map[:, kept]
    if not np.ptp(plotted, axis=0).any():
        raise BiplotError("The map puts every row at one point. Give coordinates that differ.")
    labels = tuple(map(display_name, names))
    if stored.prefix or is_default(names):
        labels = dimension_names(stored.prefix or "Dim", range(len(names)))
    biplot_axes = regression_axes(table, plotted, axes)
    variances = (table.deviation / table.scale) ** 2
    components = partial(first_columns, full_map)
    fit = Ordination(
        method=stored.method or "Regression",
        table=table,
        dimensions=tuple(labels[dim] for dim in kept),
        scores=plotted,
        axes=biplot_axes,
        measure=partial(reading_measures, table, plotted, biplot_axes),
        quality=float(biplot_axes.predictivity @ variances / variances.sum()),
        quality_of="the variance of the variables"
        + ("" if table.divisors is None else ", as the pipeline scales them"),
        space=Space((Euclidean(full_map, full_map.mean(axis=0)),)),
        placing=_CANNOT_PLACE,
        geometry=abilities.SpaceProperties(
            components=components, component_names=labels, depends_on_units=True, supervised=None
        ),
        parts=abilities.InertiaDecomposition(
            names=partial(_first_names, labels), positions=kept, projects_rows=False
        ),
    )
    if (count := min(len(stored.shares), len(stored.eigenvalues), len(labels))) <= max(kept):
        return fit
    values = pd.Series(stored.eigenvalues[:count], labels[:count], float, name="eigenvalue")
    shares = stored.shares[kept].astype(float)
    return replace(
        fit,
        eigen=abilities.Eigen(values, shares),
        quality=float(shares.sum()),
        quality_of=stored.shares_of,
        geometry=replace(fit.geometry, depends_on_units=False),
    )


def _with_subspace(fit: Ordination, components: Array) -> Ordination:
    """A PCA that projects the scaled variables themselves has their contributions and outliers."""
    table, kept = fit.table, list(fit.parts.positions)
    if table.constants or missing_cells(table).any() or components.shape[1] != len(table.numeric):
        return fit
    basis = components[kept].T.astype(float)
    principal = table.standardize(table.values) @ basis
    factors = fit.scores.std(axis=0) / principal.std(axis=0)
    if not np.allclose(principal * factors, fit.scores, 0, models.ROUNDING * np.ptp(fit.scores)):
        return fit
    variables = abilities.PointCoordinates(label_index(table.numeric), basis / factors, factors**-2)
    parts = replace(fit.parts, variables=variables, principal_rows=principal.copy)
    return replace(fit, subspace=abilities.Subspace(table.mean, basis, kept), parts=parts)


def _first_names(names: tuple[str, ...], count: int) -> tuple[str, ...]:
    return names[:count]


def _place(dims: Sequence[int] | slice, rows: Any) -> Array:
    return np.asarray(rows.coordinates[:, dims])
