"""Holds the checked rows and variables that one method works on."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array, row_blocks
from .._errors import BiplotError, listed
from .._linalg import moments
from .._linalg.sparse_rows import Matrix, as_dense
from .._types import Scaling
from .arguments import select
from .factors import Factor
from .preparation import Preparation


@dataclass(frozen=True, eq=False)
class Table:
    """The complete rows of the variables in use. The numbers are transformed, but not scaled.

    ``matrix`` holds them as they are stored, which may be sparse after pca() or ca().
    ``values`` is always a dense array, so code that must keep sparse data sparse avoids it.
    """

    index: pd.Index
    rows: Array | slice  # The positions of the rows in the source.
    variables: tuple[Hashable, ...]  # The numeric variables and factors, in the user's order.
    numeric: tuple[Hashable, ...]
    matrix: Matrix
    low: Array
    high: Array
    factors: tuple[Factor, ...]
    classes: Factor | None
    groups: Factor | None
    weights: Array | None
    scaled: Scaling
    dropped_rows: pd.Index
    left_out: dict[Hashable, str]
    # Columns that count in the fit though they do not vary, and so have no axis.
    constants: dict[Hashable, float]
    columns: tuple[Hashable, ...]  # The variables and those constants, in the user's order.
    preparation: Preparation | None = None  # This is None without a transformation or imputation.
    # A sparse table's ``matrix_with_constants`` is built in advance.
    with_constants: Matrix | None = None
    divisors: Array | None = None  # These replace the scale if a fitted pipeline has set it.

    def __len__(self) -> int:
        return len(self.index)

    @property
    def source_rows(self) -> Array:
        return np.arange(len(self)) if isinstance(self.rows, slice) else self.rows

    @property
    def values(self) -> Array:
        return as_dense(self.matrix)

    @cached_property
    def frequencies(self) -> Array | None:
        """How many observations each row stands for, if the rows are weighted."""
        return moments.as_frequencies(self.weights)

    @property
    def n_observations(self) -> int:
        return moments.n_observations(len(self), self.frequencies)

    @cached_property
    def mean(self) -> Array:
        return moments.mean(self.matrix, self.frequencies)

    @cached_property
    def deviation(self) -> Array:
        """The standard deviations, with the divisor n - 1."""
        sums_of_squares = moments.squares(self.matrix, self.mean, self.frequencies)
        return np.sqrt(sums_of_squares / (self.n_observations - 1))

    @property
    def scale_power(self) -> float:
        """The power of its standard deviation by which each variable is divided."""
        return 0.5 if self.scaled == "pareto" else float(self.scaled)

    @property
    def scaling_word(self) -> str:
        return {False: "unscaled", True: "scaled", "pareto": "Pareto-scaled"}[self.scaled]

    @cached_property
    def scale(self) -> Array:
        """What each variable is divided by in the analysis."""
        if self.divisors is not None:
            return self.divisors
        return self.deviation**self.scale_power if self.scaled else np.ones(len(self.numeric))

    @cached_property
    def numeric_with_constants(self) -> tuple[Hashable, ...]:
        """The names of all numeric columns in the fit, constant ones included, in order."""
        categorical = {factor.name for factor in self.factors}
        return tuple(name for name in self.columns if name not in categorical)

    @cached_property
    def is_varying(self) -> Array:
        """A mask of the numeric columns that is False for the constant ones."""
        return np.array([name not in self.constants for name in self.numeric_with_constants], bool)

    @property
    def values_with_constants(self) -> Array:
        return as_dense(self.matrix_with_constants)

    @cached_property
    def matrix_with_constants(self) -> Matrix:
        """The numbers of the numeric variables and the constants, stored as ``matrix`` is."""
        if not self.constants:
            return self.matrix
        if self.with_constants is not None:
            return self.with_constants
        values = np.empty((len(self), len(self.numeric_with_constants)), order="F")
        values[:, self.is_varying] = self.values
        values[:, ~self.is_varying] = [
            self.constants[n] for n in self.numeric_with_constants if n in self.constants
        ]
        return values

    @cached_property
    def scale_with_constants(self) -> Array:
        scale = np.ones(len(self.numeric_with_constants))
        scale[self.is_varying] = self.scale
        return scale

    @cached_property
    def masses(self) -> Array:
        """Row weights that add up to 1."""
        weights = np.ones(len(self)) if self.weights is None else self.weights
        return weights / weights.sum()

    @property
    def axis_scales(self) -> dict[Hashable, str]:
        """The variables whose values are logarithms or roots of what their axes read."""
        if self.preparation is None:
            return {}
        scale_of = self.preparation.transformation.axis_scale
        return {name: scale_of(name) for name in self.numeric if scale_of(name)}

    def standardize(self, values: Array) -> Array:
        centered = values - self.mean
        centered /= self.scale
        return centered

    def centered_blocks(self) -> Iterator[tuple[slice, Array]]:
        """Centre a block at a time, so that no second copy of the data is made."""
        for rows in row_blocks(*self.matrix.shape):
            yield rows, self.matrix[rows] - self.mean

    def pick(self, which: Any) -> Array:
        """Return the positions of the chosen samples. An array is a mask of the source's rows."""
        if isinstance(which, np.ndarray):
            return np.flatnonzero(which[self.rows])
        named = which if isinstance(which, tuple) else [which]
        labels = [key for key in named if isinstance(key, str | int) and not isinstance(key, bool)]
        if dropped := [key for key in labels if key in self.dropped_rows and key not in self.index]:
            raise BiplotError(
                f"The rows {listed(dropped)} were dropped because they have missing values. Choose "
                "other rows."
            )
        return select(which, self.index, "samples")

    def factor_codes(self) -> Array:
        """Return the level codes (rows, factors)."""
        columns = [factor.codes for factor in self.factors]
        return np.array(columns, dtype=np.intp).reshape(len(columns), len(self)).T
