"""Write the labels of the levels of categorical variables."""

import re
from collections.abc import Hashable

from ..._input.frames import display_name
from ..._methods.ordination import Ordination

# Words that say nothing without their variable.
_VAGUE = frozenset(
    """true false yes no y n t f none other unknown missing na not some all any both neither nor
    low lower lo medium mid middle moderate high higher hi very about too much little right left
    small large big short long less more most least few many average normal good bad fair poor
    excellent never rarely seldom sometimes often usually always agree disagree strongly slightly
    somewhat neutral present absent positive negative to or and than over under""".split()
)


def level_text(variable: Hashable, level: Hashable, is_shared: bool = False) -> str:
    """Write a level, with its variable if it would not be understood alone."""
    name = display_name(level)
    words = re.findall(r"[^\W\d_]+", name.lower())
    is_code = len(name) == 1 and name.isascii()
    is_range = any(map(str.isdigit, name)) and not name[0].isalpha() and len(words) < 2
    if is_shared or is_code or _VAGUE.issuperset(words) or (is_range and ". " not in name):
        return f"{display_name(variable)}: {name}"
    return name


def panel_text(fit: Ordination, variable: Hashable, level: Hashable) -> str:
    """Write a level in its variable's own panel, where it can only be mistaken for a tick."""
    return level_text(variable, level) if fit.axes.names else display_name(level)
