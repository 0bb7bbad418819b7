"""Select categorical variables, label their levels, and count the misplaced samples."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Array
from ..._errors import BiplotError
from ..._geometry import power_diagram
from ..._input import display_name, label_index
from ..._input.arguments import select
from ..._methods.axes_and_levels import Levels
from ..._methods.ordination import Ordination

# Words that say nothing without their variable.
_VAGUE = frozenset(
    """true false yes no y n t f none other unknown missing na not some all any both neither nor
    low lower lo medium mid middle moderate high higher hi very about too much little right left
    small large big short long less more most least few many average normal good bad fair poor
    excellent never rarely seldom sometimes often usually always agree disagree strongly slightly
    somewhat neutral present absent positive negative to or and than over under""".split()
)


def chosen_variables(fit: Ordination, which: Any, call: str) -> list[int]:
    """The positions, among the fit's categorical variables, that a layer names."""
    if not fit.levels:
        raise BiplotError(
            f"{call} is for categorical variables, and this {fit.method} biplot has "
            "none. pco(), aod(), mca(), homogeneity(), voronoi() and catpca() take them."
        )
    names = [levels.name for levels in fit.levels]
    return select(which, names, "categorical variables").tolist()


def is_misplaced(fit: Ordination, variable: int) -> Array:
    """Mark the samples outside their own level's region of one variable."""
    return fit.levels[variable].read(fit.scores) != fit.table.factors[variable].codes


def misplaced(fit: Ordination) -> pd.DataFrame:
    """Count the misplaced samples of each variable, before any iterations and after them."""
    names = label_index(levels.name for levels in fit.levels)
    masks = (is_misplaced(fit, variable) for variable in range(len(names)))
    counts = {"after": [fit.count(np.flatnonzero(mask)) for mask in masks]}
    if fit.iterations and (before := fit.iterations.misplaced_at_start) is not None:
        counts = {"before": before.tolist()} | counts
    return pd.DataFrame(counts, index=names)


def read_rightly(fit: Ordination) -> list[float]:
    """The share of the samples, by weight, that read their own level."""
    wrong = (is_misplaced(fit, variable) for variable in range(len(fit.levels)))
    return [float(np.average(~mask, weights=fit.table.weights)) for mask in wrong]


def cells(levels: Levels, bounds: Array) -> list[Array]:
    return power_diagram.cells(levels.sites, levels.offsets, bounds)


def without_region(levels: Levels, bounds: Array) -> list[Any]:
    """The levels that no point inside the bounds reads."""
    return [name for name, cell in zip(levels.levels, cells(levels, bounds)) if not len(cell)]


def level_text(variable: Hashable, level: Hashable, is_shared: bool = False) -> str:
    """Write a level, with its variable if it would not be understood alone."""
    name = display_name(level)
    words = re.findall(r"[^\W\d_]+", name.lower())
    is_code = len(name) == 1 and name.isascii()
    is_range = any(map(str.isdigit, name)) and not name[0].isalpha() and len(words) < 2
    if is_shared or is_code or _VAGUE.issuperset(words) or (is_range and ". " not in name):
        return f"{display_name(variable)}: {name}"
    return name


def panel_text(fit: Ordination, variable: Hashable, *levels: Hashable) -> str:
    """Write a region's levels in their own panel, where they can only be mistaken for a tick."""
    return " or ".join(
        level_text(variable, level) if fit.axes.names else display_name(level) for level in levels
    )
