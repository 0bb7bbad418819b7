"""Checks simple arguments, so that a wrong one fails in the call that received it."""

import math
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import Array
from .._errors import BiplotError, listed, suggestion, to_builtin, warn
from .._types import Scaling
from .align import in_order_of
from .frames import clean_name, label_index

# Larger counts would run for days. The bootstrap and the dimension test have the lower limit.
MAX_REPEATS, MAX_REFITS = 1_000_000, 100_000


def is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def choice(name: str, value: Any, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise BiplotError(f"{name}={value!r} is unknown. {suggestion(value, allowed)}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise BiplotError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def scaling(value: Any) -> Scaling:
    if isinstance(value, str):
        if value != "pareto":
            raise BiplotError(f'scaled must be True, False or "pareto", not {value!r}.')
        return "pareto"
    return flag("scaled", value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise BiplotError(f"{name} must be text, not {value!r}.")
    return value


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """Check a finite number between ``low`` and ``high``. With ``above``, ``low`` is excluded."""
    if isinstance(value, Real) and not isinstance(value, bool):
        given = float(value)
        if math.isfinite(given) and low <= given <= high and not (above and given == low):
            return given
    bounds = []
    if low > -math.inf:
        bounds.append(f"{'above' if above else 'at least'} {low:g}")
    if high < math.inf:
        bounds.append(f"at most {high:g}")
    wanted = " ".join(["a number", " and ".join(bounds)]).strip()
    raise BiplotError(f"{name} must be {wanted}, not {value!r}.")


def positive(name: str, value: Any) -> float:
    return number(name, value, 0, above=True)


def share(name: str, value: Any) -> float:
    return number(name, value, 0, 1)


def integer(name: str, value: Any, least: int = 1) -> int:
    if not is_integer(value) or value < least:
        raise BiplotError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(value)


def repeats(name: str, value: Any, least: int = 1, most: int = MAX_REPEATS) -> int:
    """Check a number of permutations, resamples, starts or iterations."""
    count = integer(name, value, least)
    if count > most:
        raise BiplotError(
            f"{name}={count:,} would take too long; the limit is {most:,}. Give a smaller number."
        )
    return count


def positive_numbers(name: str, value: Any, high: float = math.inf) -> tuple[float, ...]:
    """Check one positive number or a few, and sort them."""
    values = list(value) if is_many(value) else [value]
    if not values:
        raise BiplotError(f"{name} is empty. Give at least one value.")
    return tuple(sorted({number(name, element, 0, high, above=True) for element in values}))


def pair(name: str, value: Any) -> tuple[float, float]:
    values = list(value) if is_many(value) else []
    if len(values) != 2:
        raise BiplotError(f"{name} must be two numbers, not {value!r}.")
    return number(name, values[0]), number(name, values[1])


def interval(name: str, value: Any) -> tuple[float, float]:
    low, high = pair(name, value)
    if low >= high:
        raise BiplotError(
            f"{name} must run from low to high, not {value!r}. To mirror the plot, use reflect()."
        )
    return low, high


def dimensions(dims: Any) -> tuple[int, ...]:
    """Convert ``dims`` to positions that count from 0."""
    if is_integer(dims) and 1 <= dims <= 3:
        return tuple(range(dims))
    numbers = list(dims) if is_many(dims) else []
    valid = all(is_integer(dimension) and dimension >= 1 for dimension in numbers)
    if not (valid and 1 <= len(numbers) == len(set(numbers)) <= 3):
        raise BiplotError(
            "dims must be 1, 2 or 3, or up to three different dimension numbers that count from "
            f"1, such as (1, 3). It cannot be {dims!r}."
        )
    return tuple(int(dimension) - 1 for dimension in numbers)


def selection(which: Any) -> Any:
    """Copy a ``which`` argument, so that later changes to the caller's list have no effect."""
    if isinstance(which, pd.Series):
        return which.copy() if which.dtype == bool else tuple(which)
    if isinstance(which, tuple) and len(which) == 1 and isinstance(which[0], np.ndarray):
        which = which[0]  # This is what np.where returns.
    if isinstance(which, np.ndarray) and which.shape[1:] == (1,):
        which = which[:, 0]  # This is what np.argwhere returns.
    return to_builtin(tuple(which) if is_many(which) else which)


def select(which: Any, names: Sequence[Hashable] | pd.Index, what: str) -> Array:
    """Return the positions that ``which`` picks: names, positions, a mask, True (all) or False."""
    if which is None or isinstance(which, bool):
        return np.arange(0 if which is False else len(names))
    index = names if isinstance(names, pd.Index) else label_index(names)
    if isinstance(which, pd.Series):
        which = tuple(in_order_of(index, which, "The mask"))
    is_single = not isinstance(which, tuple) or (len(which) <= 8 and _is_label(which, index))
    keys = [which] if is_single else list(which)
    is_mask = keys and all(isinstance(key, bool | np.bool_) for key in keys)
    if is_mask and index.dtype != bool:
        if len(keys) != len(index):
            raise BiplotError(
                f"The mask has {len(keys):,} values for {len(index):,} {what}. Give one True or "
                "False for each of them, or give names."
            )
        return np.flatnonzero(keys)
    by_position = not pd.api.types.is_integer_dtype(index.dtype)
    positions = [_positions_of(clean_name(key), index, by_position, what) for key in keys]
    return pd.unique(np.concatenate([*positions, np.empty(0, dtype=np.intp)]))


def warn_of_shared_labels(which: Any, index: pd.Index, name: str) -> None:
    """Warn if a chosen label belongs to several rows, because all of them are then chosen."""
    if which is None or isinstance(which, bool | pd.Series | np.ndarray) or index.is_unique:
        return
    keys = which if isinstance(which, tuple) and not _is_label(which, index) else [which]
    repeated = index[index.duplicated()].unique()
    labels = (clean_name(key) for key in keys if not isinstance(key, bool | np.bool_))
    if shared := list(dict.fromkeys(label for label in labels if _is_label(label, repeated))):
        warn(
            f"{name} names {listed(shared, 4)}, which is the label of more than one row, so all "
            f"those {len(select(tuple(shared), index, 'rows')):,} rows were chosen. To choose rows "
            "one by one, give a mask, or give the data labels that do not repeat."
        )


def _is_label(key: Any, index: pd.Index) -> bool:
    if not pd.api.types.is_hashable(key) or (isinstance(key, tuple) and not key):
        return False
    has_all_levels = isinstance(key, tuple) and len(key) == index.nlevels
    if isinstance(index, pd.MultiIndex) and not has_all_levels:
        return False
    if index.dtype == bool and not isinstance(key, bool | np.bool_):
        return False
    return key in index


def _positions_of(key: Any, index: pd.Index, by_position: bool, what: str) -> Array:
    if _is_label(key, index):
        location = index.get_loc(key)
        return np.array([location]) if is_integer(location) else np.arange(len(index))[location]
    if by_position and is_integer(key):
        if 0 <= key < len(index):
            return np.array([key])
        raise BiplotError(
            f"Position {key} is outside the {len(index):,} {what}, which count from 0."
        )
    raise BiplotError(f"{listed([key])} is not one of the {what}. {suggestion(key, index[:2_000])}")
