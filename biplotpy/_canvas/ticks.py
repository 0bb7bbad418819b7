"""Round values along an axis, and how they are written."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Array
from .paths import AxisPath

_SUFFIXES = {3: "k", 6: "M", 9: "B", 12: "T"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def round_values(low: float, high: float, count: float) -> Array:
    """About ``count`` multiples of 1, 2 or 5 times a power of ten, in any units."""
    if not high - low > 1e-14 * max(abs(low), abs(high)):
        return np.empty(0)
    power = math.floor(math.log10((high - low) / count))
    best = np.empty(0)
    for exponent, digit in [(power + 1, 1), (power, 5), (power, 2), (power, 1), (power - 1, 5)]:
        values = multiples(low, high, digit * 10.0**exponent)
        if len(best) < min(count, 3) or len(values) * len(best) < count**2:
            best = values
    return best


def round_steps(largest: float) -> Iterator[float]:
    """Steps of 5, 2 or 1 times a power of ten, from ``largest`` down to a hundredth of it."""
    power = math.floor(math.log10(largest))
    for exponent in (power, power - 1, power - 2):
        for digit in (5, 2, 1):
            if digit * 10.0**exponent <= largest:
                yield digit * 10.0**exponent


def multiples(low: float, high: float, step: float) -> Array:
    """The multiples of a round step in a range, free of the errors of binary fractions."""
    digit, exponent = f"{step:.0e}".split("e")
    factors = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return np.array([float(f"{int(digit) * factor}e{exponent}") for factor in factors])


def tick_values(path: AxisPath, bounds: Array, ticks: float | Sequence[float]) -> Array:
    """The values to mark inside a box: those given, or about so many round ones."""
    spans = path.spans(bounds)
    if not len(spans):
        return np.empty(0)
    low, high = spans.min(), spans.max()
    if isinstance(ticks, Sequence):
        values = np.array(ticks, dtype=float)
    else:
        count = ticks
        if path.never_negative and low < 0 and high > 0.25 * (high - low):
            count, low = max(count * high / (high - low), min(count, 3)), 0
        values = round_values(low, high, count)
    slack = 1e-9 * (high - low)
    inside = (values >= spans[:, :1] - slack) & (values <= spans[:, 1:] + slack)
    return values[inside.any(axis=0)]


def tick_texts(values: Array) -> list[str]:
    """Write values alike, with the digits that tell them apart and no e-notation."""
    largest = float(np.abs(values).max(initial=0))
    if largest == 0:
        return ["0"] * len(values)
    last = min(_last_digit(value) for value in values if value)
    first = math.floor(math.log10(largest))
    if first < -5 or first >= 15:
        power = f"×10{str(first).translate(_RAISED)}"
        return [f"{v / 10.0**first:.{first - last}f}{power}" if v else "0" for v in values]
    unit = 3 * (first // 3)
    if first >= 5 and last >= unit - 1:
        digits = max(unit - last, 0)
        return [f"{v / 10**unit:.{digits}f}{_SUFFIXES[unit]}" if v else "0" for v in values]
    comma = "," if first >= 4 else ""  # so that years stay 1970
    return [f"{value + 0.0:{comma}.{max(-last, 0)}f}" for value in values]


def _last_digit(value: float) -> int:
    mantissa, exponent = f"{abs(value):.14e}".split("e")
    return int(exponent) - len(mantissa.rstrip("0").partition(".")[2])
