"""What tests make of weights that are not counts."""

from ..._methods.ordination import Ordination


def weight_cautions(fit: Ordination) -> list[str]:
    if not fit.has_fractional_weights:
        return []
    return [
        "The weights are not whole numbers, so tests, leave-one-out and confidence ellipses "
        "take each row as one observation. If they stand for counts, give the counts."
    ]
