"""The places that each ruler and its name could take, and what each would cost alone.

Everything is in points from the data's origin. A cost of 1 is one steep crossing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...._arrays import Array
from .gauge import TICK, Gauge, Ruling, coverage
from .name_offsets import name_gap

FORBIDDEN = 30.0
MOST_JUDGED = 8  # numbers of a ruler, so that any set of them is a byte
_ARROW = 7.0  # points beyond the samples' reach
_STACK = np.array([0, 7, 14, 20, 27, 35, 44, 54, 66, 82, 104])  # rulers 20 apart read well
_NAME_GAP = 2.5
# A name stands ahead of its arrow, ahead and turned to either side, or on the inner side.
_NAME_TURNS = np.radians([0, 35, -35, -70])
_NAME_COSTS = np.array([0, 0.25, 0.25, 0.9, 1.6])
NAME_PLACES = len(_NAME_COSTS)


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What the rulers are laid around. The hull and marks are in the data's units."""

    hull: Array
    spans: Array  # of the bulk of the samples, in x and y
    marks: KDTree
    mark_radius: float  # points
    gap: float  # points between the hull and a ruler
    frame: Array | None  # [[low, high], ...] in the data's units, if it cannot move
    upright_numbers: bool

    def covers_marks(self, centers: Array, halves: Array, headings: Array, scale: float) -> Array:
        """Mark the boxes that touch a mark, by a row of discs along each."""
        length, radius = halves[..., :1], halves[..., 1]
        shares = np.linspace(-1, 1, 5)[:, None]
        stretch = np.maximum(length - radius[..., None], 0) * headings
        probes = centers[..., None, :] + shares * stretch[..., None, :]
        clear = 1.25 * radius + self.mark_radius
        furthest = float(clear.max(initial=1)) / scale
        nearest = self.marks.query(probes / scale, distance_upper_bound=furthest)[0]
        return nearest.min(axis=-1) * scale < clear


@dataclass(frozen=True, eq=False)
class Candidates:
    """The lines that one ruler could take, by row, and the places of each one's name."""

    ruling: Ruling
    heading: Array
    offsets: Array  # to the left of the origin
    outward: Array  # towards the numbers
    ends: Array  # along the heading
    costs: Array
    depth: float  # of the band of numbers
    numbers: Array  # the centres of those judged
    number_halves: Array  # along the line and across it
    hidden: Array  # a bit for each number that marks or the frame rule out
    loss: Array  # the cost of each set of lost numbers
    spans: Array  # the share of the samples' core between those that are left
    name_centers: Array  # line, place, x and y
    name_half: Array
    name_costs: Array
    boxes: Array  # line, place, then the low and high corners of the line and name

    @property
    def starts(self) -> Array:
        left = np.array([-self.heading[1], self.heading[0]])
        return np.outer(self.offsets, left) + np.outer(self.ends[:, 0], self.heading)


def candidates(
    gauge: Gauge, place: str, name_size: Array, around: Surroundings, scale: float, rulers: int
) -> Candidates:
    """``place`` is "outside" the samples, "center", or "given" by the axis' own path."""
    heading = gauge.heading
    ruling = gauge.ruling(scale)
    offsets, sides, extras, costs = _lines(gauge, place, around, scale, rulers)
    outward = np.outer(sides, gauge.left)
    feet = np.outer(offsets, gauge.left)
    judged = _judged(ruling)
    places, halves = ruling.places[judged], ruling.sizes[judged] / 2
    if around.upright_numbers:
        halves = np.column_stack([halves @ np.abs(heading), halves @ np.abs(gauge.left)])
    depth = TICK + 0.4 + 2 * halves[:, 1].max(initial=0)

    ends = np.column_stack([np.full(len(offsets), ruling.low), ruling.high + extras])
    if place != "given":
        ends[:, 1] += _ARROW
    if around.frame is not None:
        name_room = name_size @ np.abs(heading) + _NAME_GAP
        ends = _inside(ends, feet, heading, scale * around.frame, name_room)
        costs = costs + FORBIDDEN * (np.ptp(ends, axis=1) < 2)
    numbers = (
        feet[:, None]
        + places[:, None] * heading
        + outward[:, None] * (TICK + 0.4 + halves[:, 1:])[None]
    )
    hidden = around.covers_marks(numbers, halves, heading, scale)
    hidden |= (places < ends[:, :1]) | (places > ends[:, 1:] - 4)

    starts, tips = feet + ends[:, :1] * heading, feet + ends[:, 1:] * heading
    half = name_size / 2
    centers = tips[:, None] + _name_steps(heading, outward, half)
    name_costs = np.tile(_NAME_COSTS, (len(offsets), 1))
    if name_gap(gauge.axis, heading):  # the gap that was asked for lies straight ahead
        name_costs[:, 1:] += FORBIDDEN / 3
    if abs(heading.prod()) > 0.25:  # beside a slanting line it would stray from the tip
        name_costs[:, -1] += FORBIDDEN / 3
    covering = around.covers_marks(centers, half, np.array([1, 0]), scale)
    name_costs += FORBIDDEN / 3 * covering
    own_band = (starts, heading, outward, np.ptp(ends, axis=1) - _ARROW + 2, depth)
    name_costs += FORBIDDEN * (gap_to_bands(centers.swapaxes(0, 1), half, *own_band).T < 0)

    # The first and last numbers may hang over the ends.
    hang = halves[:, 0].max(initial=0) / 2
    corners = np.stack([starts, tips, starts + depth * outward - hang * heading])
    corners = np.vstack([corners, [tips + depth * outward]])
    low = np.minimum(corners.min(axis=0)[:, None], centers - half)
    high = np.maximum(corners.max(axis=0)[:, None], centers + half)
    if around.frame is not None:
        frame, reach = scale * around.frame, np.hypot(*halves.T)[:, None] + 1.5
        hidden |= ((numbers - reach < frame[:, 0]) | (numbers + reach > frame[:, 1])).any(axis=2)
        beyond = (centers - half < frame[:, 0] + 2) | (centers + half > frame[:, 1] - 2)
        name_costs += FORBIDDEN * beyond.any(axis=2)
    loss, spans = _losses(places, ruling.core, bool(gauge.axis.stretches))
    return Candidates(
        ruling=ruling,
        heading=heading,
        offsets=offsets,
        outward=outward,
        ends=ends,
        costs=costs,
        depth=depth,
        numbers=numbers,
        number_halves=halves,
        hidden=as_bits(hidden, axis=1),
        loss=loss,
        spans=spans,
        name_centers=centers,
        name_half=half,
        name_costs=name_costs,
        boxes=np.concatenate([low, high], axis=2),
    )


def as_bits(flags: Array, axis: int) -> Array:
    """Pack up to eight flags into a byte."""
    shape = [1] * flags.ndim
    shape[axis] = -1
    bits = (1 << np.arange(flags.shape[axis])).astype(np.uint8).reshape(shape)
    return (flags * bits).sum(axis=axis, dtype=np.uint8)


def gap_to_bands(
    centers: Array,
    half: Array,
    starts: Array,
    headings: Array,
    outward: Array,
    lengths: Array,
    depths: Array | float,
) -> Array:
    """About how far upright boxes are from lines with their numbers; below 0 they meet.

    The last axis of the result runs over the lines.
    """
    cos, sin = np.abs(headings[..., 0]), np.abs(headings[..., 1])
    along, across = lengths / 2, np.asarray(depths) / 2
    middles = starts + along[:, None] * headings + across[..., None] * outward
    dx, dy = centers[..., 0] - middles[:, 0], centers[..., 1] - middles[:, 1]
    width, height = half[..., 0], half[..., 1]
    gap = np.abs(dx) - width - (along * cos + across * sin)
    np.maximum(gap, np.abs(dy) - height - (along * sin + across * cos), out=gap)
    lengthwise = np.abs(dx * headings[..., 0] + dy * headings[..., 1]) - along
    np.maximum(gap, lengthwise - width * cos - height * sin, out=gap)
    sideways = np.abs(dx * outward[:, 0] + dy * outward[:, 1]) - across
    return np.maximum(gap, sideways - width * sin - height * cos)


def _lines(
    gauge: Gauge, place: str, around: Surroundings, scale: float, rulers: int
) -> tuple[Array, Array, Array, Array]:
    """Each line's offset, the side of its numbers, its extra length and its cost."""
    if place != "outside":
        extras = np.array([0.0] if place == "given" else [0.0, 12, 24, 40]).repeat(2)
        sides = np.resize([1.0, -1.0], len(extras))
        return np.full(len(extras), scale * gauge.offset), sides, extras, 0.01 * extras
    sideways = scale * around.hull @ gauge.left
    steps = np.append(_STACK, _STACK[-1] + 20 * np.arange(1, (rulers - 8) // 2 + 1))
    costs = 0.02 * steps
    if around.frame is not None:  # there may be no room but among the samples
        inward = np.linspace(0.04, 0.45, 9)
        steps = np.append(steps[:7], -around.gap - inward * np.ptp(sideways))
        costs = np.append(costs[:7], 1 + 8 * inward)
    offsets = np.append(sideways.max() + around.gap + steps, sideways.min() - around.gap - steps)
    sides = np.repeat([1.0, -1.0], len(steps))
    return offsets, sides, np.zeros(len(offsets)), np.tile(costs, 2)


def _inside(ends: Array, feet: Array, heading: Array, frame: Array, name_room: float) -> Array:
    """Cut lines to the frame, with room left for a name."""
    rate = np.where(np.abs(heading) < 1e-9, 1e-9, heading)
    crossings = ((frame + [3, -3]).T[:, None] - feet) / rate
    enter, leave = crossings.min(axis=0).max(axis=1), crossings.max(axis=0).min(axis=1)
    low = np.maximum(ends[:, 0], enter)
    return np.column_stack([low, np.maximum(np.minimum(ends[:, 1], leave - name_room), low + 1)])


def _name_steps(heading: Array, outward: Array, half: Array) -> Array:
    """From each line's tip to each place of its name."""
    turned = (
        np.cos(_NAME_TURNS)[:, None] * heading + np.sin(_NAME_TURNS)[:, None] * outward[:, None]
    )
    clear = ((half + _NAME_GAP) / np.maximum(np.abs(turned), 1e-9)).min(axis=2, keepdims=True)
    inner = -outward * (np.abs(outward) @ half + TICK + 1.5)[:, None]
    inner -= heading * (np.abs(heading) @ half - 3)
    return np.concatenate([turned * clear, inner[:, None]], axis=1)


def _judged(ruling: Ruling) -> Array:
    """The numbers that matter most: those in the samples' core, and next to it."""
    first = max(np.searchsorted(ruling.places, ruling.core[0]) - 1, 0)
    last = min(np.searchsorted(ruling.places, ruling.core[1]), len(ruling.places) - 1)
    if len(ruling.places) <= MOST_JUDGED:
        return np.arange(len(ruling.places))
    return np.unique(np.linspace(first, last, MOST_JUDGED).round().astype(int))


def _losses(places: Array, core: Array, are_levels: bool) -> tuple[Array, Array]:
    """For each byte of lost numbers: its cost, and how much of the core the rest span."""
    count = len(places)
    kept = (np.arange(256)[:, None] >> np.arange(count)) & 1 == 0
    lost = count - kept.sum(axis=1)
    if are_levels or count < 2:  # the name of a level can slide along its stretch
        return 1.0 * lost, np.ones(256)
    first = np.where(kept, places, np.inf).min(axis=1)
    last = np.where(kept, places, -np.inf).max(axis=1)
    spans = coverage(first, last, core)
    loss = 3.0 * lost / count + 5 * (spans[0] - spans) + 2 * (count - lost < min(count, 3))
    return loss + FORBIDDEN * (spans < min(0.4, spans[0])), spans
