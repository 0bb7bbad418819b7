"""Imputes and transforms the numbers before a method uses them, for fitted and new rows alike."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed, warn
from .._statistics.composition_imputation import CompositionModel, fit_compositions
from .._statistics.imputation import LowRank, fit_low_rank
from .cleaning.column_roles import Roles, Use
from .column_warnings import merged_warnings, warn_of_column
from .source import Source
from .transformations import Transformation, by_column, is_by_row, off_scale, onto_scale


@dataclass(frozen=True, eq=False)
class Preparation:
    """Imputes missing values, if that was requested, and then transforms the numbers."""

    transformation: Transformation
    given: Array  # The fitted rows in their original units, with their missing values.
    imputes: bool
    takes_fractions: bool
    inputs: tuple[Hashable, ...]  # The numeric columns and the factors, in the user's order.

    @property
    def columns(self) -> list[Hashable]:
        return list(self.transformation.kinds)

    @cached_property
    def missing(self) -> Array:
        return np.isnan(self.given)

    @cached_property
    def imputed_rows(self) -> Array:
        return np.flatnonzero(self.missing.any(axis=1))

    @cached_property
    def model(self) -> LowRank | CompositionModel:
        values = by_column(onto_scale, self.transformation.part_scales, self.given)
        if by_row := self.transformation.by_row:
            return fit_compositions(values, are_logs=by_row == "clr")
        return fit_low_rank(values)

    @cached_property
    def completed(self) -> Array:
        """The fitted rows in their original units, with missing values imputed."""
        return self._impute(self.given)

    def constants(self) -> dict[Hashable, float]:
        """Return the value of each constant column, in its original units."""
        low, high = np.nanmin(self.given, axis=0), np.nanmax(self.given, axis=0)
        return {self.columns[column]: float(low[column]) for column in np.flatnonzero(low == high)}

    def of_fitted_rows(self, index: pd.Index) -> Array:
        self.transformation.check(self.given, index, is_new=False)
        return self.transformation.apply(self.completed)

    def of_new_rows(self, values: Array, index: pd.Index) -> Array:
        self.transformation.check(values, index, is_new=True)
        return self.transformation.apply(self._impute(values))

    def _impute(self, values: Array) -> Array:
        missing = np.isnan(values)
        if not missing.any():
            return values
        if not self.takes_fractions:
            raise BiplotError(
                "This distance counts presences or matches, so it cannot use an imputed fraction. "
                'If a missing value means absent, use .fillna(0). Or remove missing="impute".'
            )
        scales = self.transformation.part_scales
        filled = self.model.filled(by_column(onto_scale, scales, values))
        # A variable that is never negative gets no negative imputed value.
        floor = np.where(np.nanmin(self.given, axis=0) >= 0, 0, -np.inf)
        filled = np.maximum(by_column(off_scale, scales, filled), floor)
        return np.asfortranarray(np.where(missing, filled, values))


def check_applicable(source: Source, use: Use, roles: Roles) -> None:
    """Refuse a transformation or an imputation that has no meaning for this method."""
    request = source.transformation
    if use == "counts" and (request or source.imputes):
        raise BiplotError(
            "ca() and cca() weight rows and columns by the totals of the original counts, so they "
            'take neither transformation= nor missing="impute". If missing values are zeros, use '
            '.fillna(0). You can use transformation="hellinger" with pca() or rda().'
        )
    if request and not roles.numbers:
        raise BiplotError(
            "transformation is for numeric variables, and this fit has none, or takes them as "
            "categorical. Remove that argument."
        )
    named = request if isinstance(request, dict) else ()
    if unused := [name for name in named if name not in roles.numbers]:
        raise BiplotError(
            f"transformation names {listed(unused)}, which this fit does not use as numeric "
            "variables. Remove them from the dict."
        )
    if is_by_row(request) and len(roles.numbers) < 2:
        raise BiplotError(
            f'"{request}" compares the numeric columns of a row, and there is only '
            f'{listed(roles.numbers)}. Add the other parts, or use "log" or "sqrt".'
        )
    if is_by_row(request) and 0 < len(roles.booleans) < len(roles.numbers):
        warn(
            f'"{request}" counted the Booleans {listed(roles.booleans)} among the parts of each '
            "row. If they are not parts of the whole, drop them."
        )


@merged_warnings()
def add_missing_levels(roles: Roles, ordinal: set[Hashable]) -> None:
    """Give each factor a level for missing values, which the ``ordinal`` ones cannot take."""
    for name, factor in roles.factors.items():
        if factor.codes.min() >= 0:
            continue
        cause = (
            f"The missing values in {listed([name])} form a separate level, which has no place in "
            "the order of its levels"
        )
        if name in ordinal:
            raise BiplotError(
                f"{cause}. Remove the variable from ordinal=, or drop the rows where it is missing."
            )
        if factor.ordered:
            warn_of_column(
                name,
                "lost order",
                f"{cause}, so the variable was treated as nominal. To keep the order, drop the "
                "rows where it is missing.",
            )
        roles.factors[name] = replace(factor.with_missing_level(), ordered=False)


def preparation_of(source: Source, roles: Roles, values: Array) -> Preparation:
    used = roles.numbers.keys() | roles.factors.keys()
    return Preparation(
        Transformation.of(source.transformation, list(roles.numbers), source.pseudocount),
        given=values,
        imputes=source.imputes,
        takes_fractions=not roles.needs.booleans_are_numbers,
        inputs=tuple(name for name in source.names if name in used),
    )
