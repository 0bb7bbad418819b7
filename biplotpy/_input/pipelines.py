"""Finds how a fitted scikit-learn pipeline scales the variables before its last step."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Array, evenly_spaced_rows
from .table import Table

_ROUNDING = 1e-5  # A pipeline may work in single precision.
_ROWS_COMPARED = 1_000


def steps_of(model: Any) -> list[Any]:
    """List the steps of a pipeline, nested ones included. Any other model is a single step."""
    if not hasattr(model, "steps"):
        return [] if model is None or isinstance(model, str) else [model]
    return [inner for _, step in model.steps for inner in steps_of(step)]


def is_standard_scaler(step: Any) -> bool:
    """Whether a step divides each column by its standard deviation."""
    return bool(getattr(step, "with_std", False)) and hasattr(step, "scale_")


def _matching_columns(orders: Array, others: Array) -> list[int]:
    """Match the columns that sort the rows alike, since a step may have rearranged them."""
    by_order = {order.tobytes(): position for position, order in enumerate(others.T)}
    is_in_place = (orders == others).all(axis=0)
    return [
        position if is_in_place[position] else by_order.get(order.tobytes(), position)
        for position, order in enumerate(orders.T)
    ]


def weighted_as_prepared(table: Table, prepared: Array) -> Table:
    """Make each variable count in the measures of fit as much as it does in the pipeline.

    ``prepared`` is the input of the last step. If its columns are not increasing functions of the
    variables, no weight can be assigned to a variable, and the table is returned unchanged.
    """
    if prepared.shape[1] == len(table.numeric_with_constants):
        prepared = prepared[:, table.is_varying]
    if prepared.shape != table.values.shape:
        return table
    rows = evenly_spaced_rows(np.arange(len(table)), _ROWS_COMPARED)
    order = np.argsort(table.values[rows], axis=0, kind="stable")
    prepared = prepared[:, _matching_columns(order, np.argsort(prepared[rows], 0, kind="stable"))]
    deviations = prepared.std(axis=0, ddof=1)
    steps = np.diff(np.take_along_axis(prepared[rows], order, axis=0), axis=0)
    if not deviations.all() or (steps < -_ROUNDING * deviations).any():
        return table
    if np.allclose(deviations, deviations[0], _ROUNDING, 0):
        return replace(table, scaled=True)
    divisors = table.deviation / deviations
    is_unscaled = np.allclose(divisors, divisors[0], _ROUNDING, 0)
    return table if is_unscaled else replace(table, divisors=divisors)
