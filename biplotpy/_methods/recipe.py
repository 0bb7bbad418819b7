"""The call that made a fit, with which it can be made again from other rows."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import silenced
from .._input import Source
from .._input.source import Resample
from .._statistics.noise import Shuffled

Fit = TypeVar("Fit")


@dataclass(frozen=True, eq=False)
class Recipe(Generic[Fit]):
    """The call that made a fit."""

    method: Callable[..., Fit]
    source: Source
    arguments: tuple[Any, ...]

    @classmethod
    def from_arguments(
        cls, method: Callable[..., Fit], source: Source, arguments: Sequence[Any]
    ) -> "Recipe[Fit]":
        """Copy what the caller may go on to change, such as weights or a fitted model."""
        return cls(method, source, tuple(map(_private_copy, arguments)))

    def on_rows(
        self, rows: Array, weights: Array | None = None, noise: Shuffled | None = None
    ) -> Fit:
        """Fit to the rows at these positions of the source, which may repeat.

        The method takes the rows before it learns a scale or imputes a missing value.
        """
        resample = Resample.of(self.source, rows=rows, weights=weights, noise=noise)
        return self._quietly(resample)

    def with_dims(self, count: int) -> "Recipe[Fit]":
        """The same call for the first ``count`` dimensions, which every method takes first."""
        count = min(count, len(self.source.index) + 1)  # No fit has this many dimensions.
        return replace(self, arguments=(tuple(range(count)), *self.arguments[1:]))

    def fitted(self) -> Fit:
        return self._quietly(self.source)

    def _quietly(self, source: Source) -> Fit:
        # The first fit has given its warnings, and those of a refit would only confuse.
        with silenced():
            return self.method(source, *self.arguments)


def _private_copy(argument: Any) -> Any:
    if isinstance(argument, list | dict | np.ndarray | pd.Series | pd.DataFrame):
        return copy.deepcopy(argument)
    if hasattr(argument, "transform"):
        with suppress(TypeError, copy.Error):  # A model may hold a lock or an open file.
            return copy.deepcopy(argument)
    return argument
