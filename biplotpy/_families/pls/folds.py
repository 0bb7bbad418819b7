"""The argument ``folds``, which says which rows are left out together in cross-validation."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import BiplotError, listed
from ..._input import arguments
from ..._input.factors import Factor
from ..._input.source import Source
from ..._input.table import Table
from ..._methods.refitting import random_folds


@dataclass(frozen=True, eq=False)
class Folds:
    """A number of random folds, or else a label for each row of the source."""

    count: int = 0
    seed: int = 0
    labels: Factor | None = None
    column: Hashable | None = None  # The column of the data that holds the labels, if one does.

    @classmethod
    def read(cls, source: Source, folds: Any, seed: Any) -> "Folds":
        seed = arguments.integer("seed", seed, 0)
        if folds is None or isinstance(folds, Number):
            return cls(arguments.integer("folds", folds, 2), seed)
        if seed:
            raise BiplotError(
                "seed is for random folds, and these are given by labels. Leave it out."
            )
        return cls(labels=source.labels(folds, "folds"), column=source.column_name(folds))

    def of(self, table: Table, classes: Array | None) -> Array:
        """Number the fold of each row. Random folds get equal shares of any classes."""
        if self.labels is None:
            strata = np.zeros(len(table)) if classes is None else classes
            return random_folds(strata, self.count, self.seed)
        codes = self.labels.take(table.rows).codes
        if codes.min() < 0:
            raise BiplotError(
                f"folds has missing values in the rows {listed(table.index[codes < 0], 4)}. Give "
                "each row a label, or drop those rows from the data."
            )
        if not codes.any():
            raise BiplotError(
                "folds gives every row the same label, so no rows are left to fit. Give the same "
                "label only to rows that belong together, such as replicates."
            )
        return codes
