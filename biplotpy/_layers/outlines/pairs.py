"""The coverage and style of each outline, when ``which`` names a group more than once."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ..._input import arguments
from ..._input.styles import MatchedValues, is_rgb
from ..styles import AreaStyle, area_style


@dataclass(frozen=True, eq=False)
class Pair:
    """One group at one coverage, with any style that is for this outline alone."""

    group: Hashable
    coverage_index: int  # This is the position among the layer's coverages, from the smallest.
    style: AreaStyle


def are_pairs(which: Any, coverages: Any) -> bool:
    """Whether ``which`` repeats a group, and has as many items as there are coverages."""
    if not all(arguments.is_many(arg) and hasattr(arg, "__len__") for arg in (which, coverages)):
        return False
    is_mask = all(isinstance(group, bool | np.bool_) for group in which)
    return not is_mask and len(coverages) == len(which) > len(set(which))


def paired(which: Any, coverages: Any, **looks: Any) -> tuple[tuple[Pair, ...], AreaStyle]:
    """The pairs, if the call has any, and the style that is left for the groups."""
    if not are_pairs(which, coverages):
        return (), area_style(**looks)
    values = [arguments.positive("alpha or kappa", coverage) for coverage in coverages]
    by_pair = {
        name: cycle(looks.pop(name))
        for name in list(looks)
        if _is_by_pair(name, looks[name], len(values))
    }
    ascending = sorted(set(values))
    pairs = tuple(
        Pair(
            group,
            ascending.index(value),
            area_style(**{name: next(look) for name, look in by_pair.items()}),
        )
        for group, value in zip(which, values)
    )
    return pairs, area_style(**looks)


def _is_by_pair(name: str, look: Any, n_pairs: int) -> bool:
    if not arguments.is_many(look) or isinstance(look, Mapping | pd.Series):
        return False
    if isinstance(look, MatchedValues) and look.fitting.recycled:
        return len(look) > 0
    return len(look) == n_pairs and not (name == "color" and is_rgb(look))
