"""Transforms the numeric variables to logarithms, roots or shares, and back."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, counted, listed, suggestion, warn
from . import arguments

ByColumn = Literal["log", "log1p", "sqrt"]
ByRow = Literal["clr", "hellinger", "relative"]
Request = str | dict[Hashable, str]

LARGEST_LOG = 690.0  # The exponential of this still fits in a float64.
# The scale on which a share or a ratio is drawn, and that on which its parts are imputed.
_AXIS_SCALE = {"clr": "log", "hellinger": "sqrt", "relative": ""}
_PART_SCALE = {"clr": "log", "hellinger": "sqrt", "relative": "sqrt"}
_SHIFTED_LOG = "log+"
_INVALID = {"log": "zeros or negative values", "log1p": "values of -1 or less"}


def onto_scale(scale: str, values: Array) -> Array:
    """Transform from the original units. The scale "" changes nothing. Invalid values give NaN.

    A scale such as "log+0.5" takes the logarithm after adding that pseudocount.
    """
    if not scale:
        return values
    if scale.startswith(_SHIFTED_LOG):
        return onto_scale("log", values + float(scale.removeprefix(_SHIFTED_LOG)))
    with np.errstate(divide="ignore", invalid="ignore"):
        transformed = {"log": np.log, "log1p": np.log1p, "sqrt": np.sqrt}[scale](values)
    return np.where(np.isinf(transformed), np.nan, transformed)


def off_scale(scale: str, values: Array) -> Array:
    """Transform back to the original units. A negative value on a square-root scale gives 0."""
    if not scale:
        return values
    if scale == "sqrt":
        return np.maximum(values, 0) ** 2
    capped = np.minimum(values, LARGEST_LOG)
    if scale.startswith(_SHIFTED_LOG):  # In this form, the logarithm of the pseudocount gives 0.
        pseudocount = float(scale.removeprefix(_SHIFTED_LOG))
        return pseudocount * np.expm1(capped - np.log(pseudocount))
    return np.exp(capped) if scale == "log" else np.expm1(capped)


def with_pseudocount(scale: str, pseudocount: float) -> str:
    return f"{_SHIFTED_LOG}{pseudocount}" if scale == "log" and pseudocount else scale


def by_column(
    convert: Callable[[str, Array], Array], scales: Sequence[str], values: Array
) -> Array:
    """Apply ``onto_scale`` or ``off_scale`` to each column, with that column's scale."""
    if not any(scales):
        return values
    converted = np.empty(values.shape, order="F")
    for column, scale in enumerate(scales):
        converted[:, column] = convert(scale, values[:, column])
    return converted


def is_by_row(request: Request | None) -> bool:
    return isinstance(request, str) and request in get_args(ByRow)


def _choice(name: str, given: Any, allowed: Sequence[str]) -> str:
    if isinstance(given, str) and given.lower() in ("log10", "log2", "ln"):
        raise BiplotError(
            f"{name}={given!r} is unknown. Use 'log': logarithms to any base give the same biplot, "
            "and the axes read the original units."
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
    """A transformation of each column separately, or of each row as a whole."""

    kinds: dict[Hashable, str]  # Every column has an entry, and "" leaves it unchanged.
    by_row: str = ""
    pseudocount: float = 0.0  # This is added before "log" and "clr".

    @classmethod
    def of(
        cls, request: Request | None, columns: Sequence[Hashable], pseudocount: float
    ) -> "Transformation":
        if isinstance(request, str):
            by_row = request if is_by_row(request) else ""
            return cls(dict.fromkeys(columns, request), by_row, pseudocount)
        return cls({name: (request or {}).get(name, "") for name in columns}, "", pseudocount)

    def axis_scale(self, name: Hashable) -> str:
        """Return the scale of a column's results, relative to the units that its axis shows."""
        return _AXIS_SCALE.get(self.by_row, with_pseudocount(self.kinds[name], self.pseudocount))

    @property
    def part_scales(self) -> list[str]:
        """A scale for each column that is independent of the others, for use in imputation."""
        return [
            with_pseudocount(_PART_SCALE.get(kind, kind), self.pseudocount)
            for kind in self.kinds.values()
        ]

    def apply(self, values: Array) -> Array:
        if self.by_row == "clr":
            logs = np.log(values + self.pseudocount)
            return logs - logs.mean(axis=1, keepdims=True)
        if self.by_row:
            shares = values / values.sum(axis=1, keepdims=True)
            return onto_scale(_AXIS_SCALE[self.by_row], shares)
        return by_column(onto_scale, self.part_scales, values)

    def check(self, values: Array, index: pd.Index, is_new: bool) -> None:
        """Refuse cells or rows that cannot be transformed. Missing values are allowed."""
        refused = np.isnan(by_column(onto_scale, self.part_scales, values)) & ~np.isnan(values)
        if refused.any():
            raise BiplotError(self._error_message(values, index, refused, is_new))
        if self.pseudocount and not is_new:
            amounts = values[:, [kind in ("log", "clr") for kind in self.kinds.values()]]
            if 2 * np.sum(amounts >= self.pseudocount) < np.sum(amounts > 0):
                warn(
                    f"The pseudocount {self.pseudocount:g} is larger than most values that are not "
                    "zero, so it hides their ratios. Give the data as counts, or set pseudocount "
                    "to half of the smallest value above zero."
                )
        if self.by_row and (empty := ~(values > 0).any(axis=1)).any():
            raise BiplotError(
                f"The {'new rows' if is_new else 'rows'} {listed(index[empty])} have only zeros, "
                f'so "{self.by_row}" cannot divide them by their total. Drop them.'
            )

    def _error_message(self, values: Array, index: pd.Index, refused: Array, is_new: bool) -> str:
        faulty = [name for name, cells in zip(self.kinds, refused.T) if cells.any()]
        negative = refused & (values < 0)
        row, column = np.argwhere(negative if negative.any() else refused)[0]
        name, kind = list(self.kinds.items())[column]
        invalid = _INVALID.get(self.part_scales[column], "negative values")
        remedy = "Correct them, or drop those rows."
        others = {name: kind for name, kind in self.kinds.items() if kind and name not in faulty}
        if not negative.any():
            # ln(1 + x) is nearly x below 1, so it would have little effect on small amounts.
            amounts = [cells[cells > 0] for cells in values.T[refused.any(axis=0)]]
            is_small = any(len(cells) and np.median(cells) < 1 for cells in amounts)
            for_columns = '"sqrt"' if is_small else '"log1p" or "sqrt"'
            other = '"hellinger"' if self.by_row else for_columns
            remedy = f"Use {other}, which can take zeros, or add a small value with pseudocount=."
        elif self.by_row:
            remedy += " Drop any column that is not a part of the whole."
        elif others and not is_new:
            example = f"transformation={others!r}" if len(others) <= 8 else "a dict by column"
            remedy += f" You can also transform only the other columns, with {example}."
        return (
            f'"{kind}" cannot take {invalid}: the '
            f"{'new data' if is_new else 'data'} have {counted(int(refused.sum()), 'such cell')} "
            f"in {listed(faulty)}, such as {values[row, column]:g} in row {listed([index[row]])} "
            f"of {listed([name])}. {remedy}"
        )
