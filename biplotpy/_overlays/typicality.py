"""How far new samples lie outside the space of the fitted ones (Boj et al. 2005)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances import interpolation
from .._distances.anova import distances_to_means
from .._errors import BiplotError, listed, warn
from .._geometry.linear import row_squares
from .._methods.ordination import Ordination
from .additions import NewSamples


@dataclass(frozen=True, eq=False)
class TypicalityRequest:
    method: str
    splits: int
    held_out: float
    seed: int
    level: float


@dataclass(frozen=True, eq=False)
class Typicality:
    table: pd.DataFrame
    null: Array
    request: TypicalityRequest

    @property
    def atypical(self) -> Array:
        return self.table["p_value"].to_numpy() <= self.request.level


def needed_origin(fit: Ordination) -> Array:
    if fit.origin is None:
        raise BiplotError(
            "typicality() measures the error of Gower's interpolation, which only "
            f"distance biplots have, not {fit.method}. Use pco() or aod()."
        )
    return fit.origin


def typicality(fit: Ordination, new: NewSamples, request: TypicalityRequest) -> Typicality:
    origin, space, rows = needed_origin(fit), fit.space, new.rows
    values, vectors = space.whole("typicality() with this distance", "Fit a sample of the rows")
    errors, lengths = interpolation.errors(space, values, vectors, rows.values, rows.codes)
    classes = fit.table.classes
    if request.method == "loo":
        null = interpolation.leave_one_out(values, vectors)
    else:
        strata = None if classes is None else classes.codes
        null = interpolation.random_splits(
            values, vectors, strata, request.splits, request.held_out, request.seed
        )
    # An error is a difference of large terms, so its rounding is on their scale.
    typical = np.abs(values).sum() / space.size
    rounding = 1e-8 * np.maximum(lengths, typical)
    errors[np.abs(errors) <= rounding] = 0
    null[np.abs(null) <= 1e-8 * typical] = 0
    if (errors < 0).any():
        warn(
            f"The error term is negative for {listed(rows.index[errors < 0])}: with "
            "them the distance is not Euclidean, so no point has their distances."
        )
    elif not errors.any() and not null.any():
        warn(
            "Every error term is 0, because the fitted rows span the whole space of this "
            'distance. Judge by off_plane, or use "sqrt_manhattan" or "gower".'
        )
    null.sort()
    as_large = len(null) - np.searchsorted(null, errors - rounding)
    to_origin = space.new_times(rows.values, rows.codes, origin[:, None])[:, 0]
    to_origin -= origin @ space.squares_about(origin)
    off_plane = to_origin - row_squares(new.scores)
    table = pd.DataFrame(
        {
            "error": errors,
            "off_plane": np.where(np.abs(off_plane) <= rounding, 0, off_plane),
            "p_value": (1 + as_large) / (1 + len(null)),
        },
        index=rows.index,
    )
    if classes is not None:
        new_rows = (rows.values, rows.codes)
        squared = distances_to_means(space, classes.codes, fit.table.masses, new_rows)
        table["nearest_class"] = classes.categorical(squared.argmin(axis=1))
    return Typicality(table, null, request)
