"""Chooses round tick values along an axis, and formats their labels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Array
from .._input.transformations import LARGEST_LOG, off_scale, onto_scale
from .paths import AxisPath

_SUFFIXES = {6: "M", 9: "B", 12: "T"}
_MAX_MULTIPLES = 60
_YEARS = (1700, 2100)  # a variable that stays in this range is written without a comma
# A tick may lie this far outside the observed values, as a share of their range and of the
# step between ticks. So data from 1 to 19 get a tick at 20, but a scale to 10 gets none at 11.
_RANGE_SLACK, _STEP_SLACK = 0.08, 0.45
_WIDE_RATIO = 8  # A range with a larger ratio of its ends gets ticks like 1, 2, 5, 10.
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def round_values(low: float, high: float, count: float) -> Array:
    """About ``count`` multiples of 1, 2 or 5 times a power of ten, in any units."""
    if not high - low > 1e-14 * max(abs(low), abs(high)):
        return np.empty(0)
    power = math.floor(math.log10((high - low) / count))
    best = np.empty(0)
    for exponent, digit in [(power + 1, 1), (power, 5), (power, 2), (power, 1), (power - 1, 5)]:
        values = multiples(low, high, digit * 10.0**exponent)
        # The finer ticks win if their number is nearer to ``count``, as a ratio.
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
    """The values to mark inside a box: those given, or about this many round ones."""
    spans = path.spans(bounds)
    if not len(spans):
        return np.empty(0)
    low, high = spans.min(), spans.max()
    if isinstance(ticks, Sequence):
        values = np.array(ticks, dtype=float)
    elif path.scale:
        values = uneven_values(path, low, high, ticks)
    else:
        count = ticks
        # Skip impossible negative values, unless they take up three quarters of the axis.
        if path.floor == 0 and low < 0 and high > 0.25 * (high - low):
            count, low = max(count * high / (high - low), min(count, 3)), 0
        values = round_values(low, high, count)
    slack = 1e-9 * (high - low)
    inside = (values >= spans[:, :1] - slack) & (values <= spans[:, 1:] + slack)
    return values[inside.any(axis=0)]


def plausible_range(path: AxisPath, low: float, high: float) -> tuple[float, float]:
    """The part of a range that is near the observed values, or all of it if no part is."""
    least, most = path.observed
    slack = _RANGE_SLACK * (most - least)
    start, stop = max(low, least - slack, path.floor), min(high, most + slack)
    return (start, stop) if start < stop else (low, high)


def plausible_values(path: AxisPath, values: Array) -> Array:
    """Leave out the ticks that the variable could not take, if two others remain."""
    if len(values) < 3:
        return values
    slack = _STEP_SLACK * np.diff(values).min()
    plausible = values[(values >= path.observed[0] - slack) & (values <= path.observed[1] + slack)]
    return plausible if len(plausible) > 1 else values


def rounder_subsets(path: AxisPath, values: Array) -> Iterator[Array]:
    """Smaller and smaller subsets of the roundest ticks, for when not all labels fit."""
    real = real_values(path, values)
    if len(values) < 3 or not np.ptp(real):
        return
    if path.scale and real.max() > _WIDE_RATIO * real.min():
        digits = np.array([roundness(value)[:2] for value in real])
        yield values[digits[:, 0] <= 1]
        yield values[(digits[:, 0] <= 1) & (digits[:, 1] <= 1)]
        yield values[(digits[:, 0] <= 1) & (digits[:, 1] == 0) | (real == 0)]
        return
    for step in reversed(list(round_steps(np.ptp(real)))):
        yield values[np.isclose(real / step, np.round(real / step), rtol=0, atol=1e-6)]


def uneven_values(path: AxisPath, low: float, high: float, count: float) -> Array:
    """About ``count`` values on a scale of logarithms or roots, round in real units."""
    best = np.empty(0)
    for values in uneven_choices(path, low, high, 0.45 * (high - low) / count):
        if len(best) >= min(count, 3) and len(values) * len(best) >= count**2:
            break
        best = values
        if len(best) >= max(0.6 * count, 3) and np.ptp(best) > 0.55 * (high - low):
            break
    return best


def uneven_choices(path: AxisPath, low: float, high: float, gap: float) -> Iterator[Array]:
    """Finer and finer sets of ticks for a log or square-root scale, at least ``gap`` apart.

    In the original units they are powers of ten; then 1, 2, 5, 10; then multiples of a round step.
    """
    if path.scale == "sqrt" or high > path.floor:
        low = max(low, 0 if path.scale == "sqrt" else path.floor)
    if path.scale != "sqrt":
        low, high = max(low, -LARGEST_LOG), min(high, LARGEST_LOG)
    zero = np.nan_to_num(onto_scale(path.scale, np.zeros(())))
    least, most, next_to_zero = off_scale(path.scale, np.array([low, high, zero + gap]))
    if not most - least > 1e-10 * max(abs(least), abs(most)):
        return
    tens = np.empty(0)
    if most > 0:
        first = math.floor(math.log10(least if least > 0 else next_to_zero))
        powers = range(first, math.floor(math.log10(most) + 1e-9) + 1)
        tens = np.array([float(f"1e{power}") for power in powers])
    stride = math.ceil(gap / math.log(10))
    if path.scale != "sqrt" and 1 < stride < len(tens):
        # With no room for every power of ten, any other choice would skip them unevenly.
        starts = sorted(range(stride), key=lambda start: (first + start) % stride)
        regular = [np.append(0, tens[start::stride]) for start in starts]
        choices = [_spaced_values(path.scale, subset, low, high, gap) for subset in regular]
        if len(fullest := max(choices, key=len)) > 1:
            yield fullest
            return
    ladder = np.concatenate([[0], tens, 2 * tens, 5 * tens])  # 0, and 1, 2, 5, 10, 20, ...
    if most > _WIDE_RATIO * least:
        yield _spaced_values(path.scale, np.append(0, tens), low, high, gap)
        yield _spaced_values(path.scale, ladder, low, high, gap)
    for step in round_steps(most - least):
        if (most - least) / step > _MAX_MULTIPLES:
            break
        even = multiples(least, most, step)
        yield _spaced_values(path.scale, np.append(ladder[ladder < step], even), low, high, gap)


def _spaced_values(scale: str, real: Array, low: float, high: float, gap: float) -> Array:
    """Put values on a scale, the roundest first, while there is room."""
    chosen: list[float] = []
    slack = 1e-9 * (high - low)
    for value in onto_scale(scale, np.array(sorted(real, key=roundness))):
        has_room = all(abs(value - other) >= gap for other in chosen)
        if has_room and low - slack <= value <= high + slack:
            chosen.append(value)
    return np.sort(chosen)


def roundness(value: float) -> tuple[int, int, int]:
    """A sort key that puts 0 first, then values with fewer digits, then those nearer to 1."""
    mantissa, exponent = f"{abs(value):.11e}".split("e")
    digits = mantissa.replace(".", "").rstrip("0")
    is_power, last = digits == "1", digits[-1:]
    kind = 0 if is_power else 1 if last == "5" else 2 if last in "2468" else 3
    return len(digits), kind, abs(int(exponent))


def real_values(path: AxisPath, values: Array) -> Array:
    """The ticks in the original units, without the rounding errors of the transformation."""
    if not path.scale:
        return values
    return np.array([float(f"{value:.11e}") for value in off_scale(path.scale, values)])


def axis_tick_texts(path: AxisPath, values: Array) -> list[str]:
    """Write an axis' ticks. On an uneven scale each has its own digits: 0.1, 1, 10."""
    if not path.scale:
        return tick_texts(values, are_years(path.observed))
    return [tick_texts(np.array([value]), False)[0] for value in real_values(path, values)]


def are_years(values: Array | Sequence[float]) -> bool:
    return bool(_YEARS[0] <= min(values) and max(values) <= _YEARS[1])


def tick_texts(values: Array, as_years: bool | None = None) -> list[str]:
    """Write values alike, with the digits that tell them apart and no e-notation.

    Thousands always get a comma, so that all the numbers of a figure have one style.
    """
    largest = float(np.abs(values).max(initial=0))
    if largest == 0:
        return ["0"] * len(values)
    last_digit = min(_last_digit(value) for value in values if value)
    first_digit = math.floor(math.log10(largest))

    def in_units(power: int, suffix: str) -> list[str]:
        digits = max(power - last_digit, 0)
        return [f"{value / 10.0**power:.{digits}f}{suffix}" if value else "0" for value in values]

    if first_digit < -5 or first_digit >= 15:
        return in_units(first_digit, f"×10{str(first_digit).translate(_SUPERSCRIPTS)}")
    thousands_power = 3 * (first_digit // 3)
    if thousands_power in _SUFFIXES and last_digit >= thousands_power - 2:
        return in_units(thousands_power, _SUFFIXES[thousands_power])
    comma = "" if (are_years(values) if as_years is None else as_years) else ","
    return [f"{value + 0.0:{comma}.{max(-last_digit, 0)}f}" for value in values]


def _last_digit(value: float) -> int:
    """The power of ten of the last significant digit, such as -2 for 1.25."""
    mantissa, exponent = f"{abs(value):.14e}".split("e")
    return int(exponent) - len(mantissa.rstrip("0").partition(".")[2])
