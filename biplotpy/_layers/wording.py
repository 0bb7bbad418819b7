"""Format numbers and lists for the sentences of the summary."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import Array
from .._input import display_name

_MAX_NAMED = 5
HALF = 0.5 - 1e-9  # Below this predictivity more is lost than shown. The margin is for rounding.


def percent(share: float) -> str:
    """A whole percentage, which is 0% or 100% only if the share is."""
    if 1e-9 < share <= 0.005:
        return "<1%"
    if 0.995 <= share < 1 - 1e-9:
        return ">99%"
    return f"{round(100 * share):,}%"


def rounded(value: float) -> str:
    """Three significant digits, without an exponent for a number of ordinary size."""
    return f"{float(f'{value:.3g}'):,g}"


def in_words(parts: Sequence[str], most: int | None = None) -> str:
    """Join as "a, b and c", or as "a, b and 5 more". One more name is as short as "1 more"."""
    if most is not None and len(parts) > most + 1:
        parts = [*parts[:most], f"{len(parts) - most:,} more"]
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def with_values(values: pd.Series, form: str, most: int = _MAX_NAMED) -> str:
    """Name the highest few, each with its value in this format, and count the rest."""
    ranked = values.iloc[lowest(-values.to_numpy(), len(values))]
    texts = [f"{display_name(name)} ({form.format(value)})" for name, value in ranked.items()]
    return in_words(texts, most)


def lowest(values: Array, count: int) -> Array:
    """The positions of the lowest values, in order. Values equal but for rounding keep theirs."""
    values = np.where(np.isnan(values), np.inf, values.round(9))
    if len(values) <= count:
        return np.argsort(values, kind="stable")
    near = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return near[np.argsort(values[near], kind="stable")[:count]]


def with_shares(shares: pd.Series) -> list[str]:
    # A share that is said to be under a half must not be rounded up to 50%.
    texts = [
        f"{min(share, 0.499):.1%}" if 0.495 <= share < 0.5 else percent(share) for share in shares
    ]
    return [f"{display_name(name)} ({text})" for name, text in zip(shares.index, texts)]


def worst(shares: pd.Series) -> str:
    """Name the lowest few with their shares, and count the rest."""
    few = with_shares(shares.iloc[lowest(shares.to_numpy(), _MAX_NAMED + 1)])
    return in_words(few + [""] * (len(shares) - len(few)), _MAX_NAMED)
