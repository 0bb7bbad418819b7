"""Styles with a value for each item of ``which``, and R's recycling."""

from collections.abc import Hashable

from ..._errors import listed
from ..._input import arguments
from ..._input.styles import Fitted, Fitting, is_rgb
from .call import Call, as_list, is_sequence, length
from .names import ARGUMENTS, FIELDS

_STYLES = {
    *"color shape size opacity linetype linewidth names ticks tick_labels tick_color".split(),
    *"tick_label_size label_color label_size label_side label_text".split(),
}
# Their sequences run over something else than what ``which`` chooses from.
_OTHERWISE = ("prediction", "category_regions")


def _style_keys(call: Call) -> list[str]:
    keys = [
        key
        for key, value in call.given.items()
        if (ARGUMENTS.get(key, key) in _STYLES or key in FIELDS) and is_sequence(value)
    ]
    return [key for key in keys if not ("col" in key and is_rgb(call.given[key]))]


def fit_sequences(call: Call) -> None:
    """Tell each sequence what to do if it has not a value for every name."""
    which = arguments.selection(call.given.get("which"))
    if call.method in _OTHERWISE or (which is None and not call.in_r):
        return
    for key in _style_keys(call):
        name = ARGUMENTS.get(key, key)
        if (call.method, name) != ("samples", "label_text"):
            is_recycled = call.in_r and name not in ("names", "label_text")
            call.given[key] = Fitted(call.given[key], Fitting(which, is_recycled))


def warn_of_numbered_names(call: Call, names: list[Hashable], what: str) -> None:
    """Warn where a number in ``which`` is a name here, and a position in R."""
    which = arguments.selection(call.given.get("which"))
    if which is None or not (names and call.from_r):
        return
    chosen, items = arguments.select(which, names, what).tolist(), as_list(which)
    could_be_positions = all(arguments.is_whole(own) and 0 <= own < len(names) for own in items)
    if could_be_positions and chosen != list(dict.fromkeys(items)):
        call.differs(
            "a number in which is a position",
            f"the {what} are numbers, so it is a name, and picks "
            f"{listed(names[at] for at in chosen)}. A mask leaves no doubt",
        )


def warn_of_which(call: Call, names: list[Hashable], what: str) -> None:
    """Warn where ``which`` picks or orders otherwise than in R."""
    warn_of_numbered_names(call, names, what)
    which = arguments.selection(call.given.get("which"))
    if which is None or not (names and call.from_r):
        return
    chosen = arguments.select(which, names, what).tolist()
    whole = [
        key
        for key in _style_keys(call)
        if length(call.given[key]) == len(names) > 1 and ARGUMENTS.get(key, key) != "names"
    ]
    if whole and chosen != list(range(len(chosen))):
        call.differs(
            f"{whole[0]} follows the order of which",
            f"a value for each of the {what} follows their own order. Give a dict by name",
        )
