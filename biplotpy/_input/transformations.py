"""Logarithms, roots and shares of the numeric variables, and the way back from them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, listed, suggestion
from . import arguments

ByColumn = Literal["log", "log1p", "sqrt"]
ByRow = Literal["clr", "hellinger", "relative"]
Request = str | dict[Hashable, str]

LARGEST_LOG = 690.0  # its exponential is still a float64
# The scale on which a share or a ratio is drawn, and that on which its parts are imputed.
_AXIS_SCALE = {"clr": "log", "hellinger": "sqrt", "relative": ""}
_PART_SCALE = {"clr": "log", "hellinger": "sqrt", "relative": "sqrt"}


def onto_scale(scale: str, values: Array) -> Array:
    """From real units to a scale, of which "" is the plain one. NaN where it has no place."""
    if not scale:
        return values
    with np.errstate(divide="ignore", invalid="ignore"):
        found = {"log": np.log, "log1p": np.log1p, "sqrt": np.sqrt}[scale](values)
    return np.where(np.isinf(found), np.nan, found)


def off_scale(scale: str, values: Array) -> Array:
    """Back to real units. A scale of roots ends at 0, and reads 0 beyond its end."""
    if not scale:
        return values
    if scale == "sqrt":
        return np.maximum(values, 0) ** 2
    capped = np.minimum(values, LARGEST_LOG)
    return np.exp(capped) if scale == "log" else np.expm1(capped)


def by_column(change: Callable[[str, Array], Array], scales: Sequence[str], values: Array) -> Array:
    """Take each column onto, or off, its own scale."""
    if not any(scales):
        return values
    changed = np.empty(values.shape, order="F")
    for at, scale in enumerate(scales):
        changed[:, at] = change(scale, values[:, at])
    return changed


def _is_below_one(column: Array) -> bool:
    """Whether most amounts are below 1, where ln(1 + x) is nearly x and so is no logarithm."""
    amounts = column[column > 0]
    return bool(len(amounts) and np.median(amounts) < 1)


def is_by_row(request: Request | None) -> bool:
    return isinstance(request, str) and request in get_args(ByRow)


def _choice(name: str, given: Any, allowed: Sequence[str]) -> str:
    if isinstance(given, str) and given.lower() in ("log10", "log2", "ln"):
        raise BiplotError(
            f"{name}={given!r} is unknown. Use 'log': logarithms to any base give the same "
            "picture, and the axes read the original units."
        )
    return arguments.choice(name, given, allowed)


def read_request(
    given: Any, names: Sequence[Hashable], find: Callable[[Any], Hashable | None]
) -> Request | None:
    """Check the argument against the columns' names, which ``find`` looks up."""
    if given is None:
        return None
    if not isinstance(given, Mapping):
        return _choice("transformation", given, get_args(ByColumn) + get_args(ByRow))
    request: dict[Hashable, str] = {}
    for key, kind in given.items():
        if (name := find(key)) is None:
            raise BiplotError(
                f"transformation names {listed([key])}, which is not a column. "
                f"{suggestion(key, names)}"
            )
        if is_by_row(kind):
            raise BiplotError(
                f'"{kind}" works on whole rows, so it cannot be given for one column. Use '
                f'transformation="{kind}", on the columns that make up the whole.'
            )
        request[name] = _choice(f"transformation[{key!r}]", kind, get_args(ByColumn))
    return request or None


@dataclass(frozen=True, eq=False)
class Transformation:
    """What is done to some columns: to each by itself, or to their rows as wholes."""

    kinds: dict[Hashable, str]  # of every column; "" leaves one as it is
    by_row: str = ""

    @classmethod
    def of(cls, request: Request | None, columns: Sequence[Hashable]) -> "Transformation":
        if isinstance(request, str):
            return cls(dict.fromkeys(columns, request), request if is_by_row(request) else "")
        return cls({name: (request or {}).get(name, "") for name in columns})

    def axis_scale(self, name: Hashable) -> str:
        """The scale on which the results for a column are, against what its axis reads."""
        return _AXIS_SCALE.get(self.by_row, self.kinds[name])

    @property
    def part_scales(self) -> list[str]:
        """A scale for each column that needs none of the others, and so suits rows with gaps."""
        return [_PART_SCALE.get(kind, kind) for kind in self.kinds.values()]

    def apply(self, values: Array) -> Array:
        if self.by_row == "clr":
            logs = np.log(values)
            return logs - logs.mean(axis=1, keepdims=True)
        if self.by_row:
            shares = values / values.sum(axis=1, keepdims=True)
            return onto_scale(_AXIS_SCALE[self.by_row], shares)
        return by_column(onto_scale, self.part_scales, values)

    def check(self, values: Array, index: pd.Index, is_new: bool) -> None:
        """Name the cells and rows that cannot be transformed. Gaps are not among them."""
        refused = np.isnan(by_column(onto_scale, self.part_scales, values)) & ~np.isnan(values)
        if refused.any():
            raise BiplotError(self._refusal(values, index, refused, is_new))
        if self.by_row and (empty := ~(values > 0).any(axis=1)).any():
            raise BiplotError(
                f"The {'new rows' if is_new else 'rows'} {listed(index[empty])} have only zeros, "
                f'so "{self.by_row}" has no total to take shares of. Drop them.'
            )

    def _refusal(self, values: Array, index: pd.Index, refused: Array, is_new: bool) -> str:
        faulty = [name for name, own in zip(self.kinds, refused.T) if own.any()]
        negative = refused & (values < 0)
        row, at = np.argwhere(negative if negative.any() else refused)[0]
        name, kind = list(self.kinds.items())[at]
        what = "zeros"
        if negative.any():
            what = "negative values" if kind != "log1p" else "values of -1 or less"
            if (refused & ~negative).any():
                what = f"zeros or {what}"
        fault = (
            f'"{kind}" cannot take {what}: the {"new data" if is_new else "data"} have '
            f"{counted(int(refused.sum()), 'such cell')} in {listed(faulty)}, such as "
            f"{values[row, at]:g} in row {listed([index[row]])} of {listed([name])}."
        )
        is_small = any(_is_below_one(column) for column in values.T[refused.any(axis=0)])
        return f"{fault} {self._remedy(faulty, bool(negative.any()), is_new, is_small)}"

    def _remedy(
        self, faulty: list[Hashable], has_negatives: bool, is_new: bool, is_small: bool
    ) -> str:
        if not has_negatives:
            by_column = '"sqrt"' if is_small else '"log1p" or "sqrt"'
            other = '"hellinger"' if self.by_row else by_column
            start = "Drop those rows, or fit with" if is_new else "Use"
            return f"{start} {other}, which can; or replace the zeros by a small amount."
        if is_new:
            return "Correct them, or drop those rows."
        if self.by_row:
            return "It is for the parts of a whole: drop those columns, or correct the values."
        others = {name: kind for name, kind in self.kinds.items() if kind and name not in faulty}
        if not others:
            return "Correct them, or leave transformation out."
        example = f": transformation={others!r}" if len(others) <= 8 else ", with a dict by column"
        return f"Correct them, or transform only the other columns{example}."
