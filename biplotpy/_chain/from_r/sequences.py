"""Match sequences of styles to the entries of ``which``, and recycle them as R does."""

from collections.abc import Hashable

from ..._errors import listed
from ..._input import arguments
from ..._input.styles import MatchedValues, MatchingRule, is_rgb
from .call import Call, as_list, is_sequence, length
from .names import ARGUMENTS, FIELDS

_STYLES = {
    *"color shape size opacity linetype linewidth names ticks tick_labels tick_color".split(),
    *"tick_label_size label_color label_size label_side label_text".split(),
}
# In these methods, a sequence of styles does not run over the names that ``which`` chooses from.
_NOT_INDEXED_BY_WHICH = ("prediction", "category_regions")


def _style_keys(call: Call) -> list[str]:
    return [
        key
        for key, value in call.given.items()
        if (ARGUMENTS.get(key, key) in _STYLES or key in FIELDS) and is_sequence(value)
        if not ("col" in key and is_rgb(value))
    ]


def fit_sequences(call: Call) -> None:
    """Mark each sequence with how to extend it if it lacks a value for some names."""
    which = arguments.selection(call.given.get("which"))
    if call.method in _NOT_INDEXED_BY_WHICH or (which is None and not call.has_r_names):
        return
    for key in _style_keys(call):
        name = ARGUMENTS.get(key, key)
        if (call.method, name) != ("samples", "label_text"):
            is_recycled = call.has_r_names and name not in ("names", "label_text")
            call.given[key] = MatchedValues(call.given[key], MatchingRule(which, is_recycled))


def warn_of_which(call: Call, names: list[Hashable], noun: str, in_pairs: bool = False) -> None:
    """Warn where ``which`` selects or orders differently than in R.

    ``in_pairs`` says that the styles follow the entries of ``which`` here too.
    """
    which = arguments.selection(call.given.get("which"))
    if which is None or not (names and call.from_r):
        return
    chosen, entries = arguments.select(which, names, noun).tolist(), as_list(which)
    could_be_positions = all(arguments.is_integer(n) and 0 <= n < len(names) for n in entries)
    if could_be_positions and chosen != list(dict.fromkeys(entries)):
        call.warn_unlike_r(
            "a number in which is a position",
            f"the names of the {noun} are numbers, so it is a name, and selects "
            f"{listed(names[position] for position in chosen)}. Use a boolean mask to avoid the "
            "ambiguity",
        )
    full_length_keys = [
        key
        for key in _style_keys(call)
        if length(call.given[key]) == len(names) > 1 and ARGUMENTS.get(key, key) != "names"
    ]
    if full_length_keys and not in_pairs and chosen != list(range(len(chosen))):
        call.warn_unlike_r(
            f"{full_length_keys[0]} follows the order of which",
            f"a sequence with a value for each of the {noun} follows the order of the {noun} "
            "themselves. Give a dict by name to avoid the ambiguity",
        )
