"""Rulers around the samples: their places and the plot's scale, searched together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...._arrays import Array
from ...text.metrics import TextMetrics, is_whole
from ..window import PanelSpace, Window
from .annealing import Contest
from .candidates import FORBIDDEN, NAME_PLACES, Surroundings, candidates
from .gauge import Gauge
from .name_offsets import in_its_room, name_room
from .placed import Name, PlacedAxis

_EDGE = 4.0  # points between the rulers and the frame
_FIRST_SCALE = 0.75  # of that with no rulers
# The smaller the samples' share of the panel, the more crossings their room is worth.
_WORTH = (0.36, 0.55), (160, 55)
# The heats of each round of the search; the scale is adjusted between them.
_ROUNDS = ((8, 4, 2, 1, 0.5, 0), (3, 1.5, 0.8, 0.4, 0))
_EASY_ROUNDS = ((2, 0.5, 0), (0.5, 0))  # for axes that mostly stay where they are
_FITTING = (0.5, 0.2, 0)


@dataclass(frozen=True, eq=False)
class Rulers:
    window: Window
    axes: list[PlacedAxis]
    reads_well: list[bool]
    share: float  # of the scale that the samples would have with no rulers
    trials: Array  # from which a search at nearly the same size can start


def lay_rulers(
    page: PanelSpace,
    gauges: Sequence[Gauge],
    places: Sequence[str],
    around: Surroundings,
    earlier: Rulers | None = None,
) -> Rulers:
    """Lay out the axes, each in the kind of place that ``candidates`` takes."""
    names = [_written(gauge, page) for gauge in gauges]
    sizes = [
        name_room(gauge.axis, gauge.metrics.measure(*name), gauge.heading)
        for gauge, name in zip(gauges, names)
    ]
    room = None if page.zoomed else page.size - 2 * _EDGE
    largest = page.window(np.full((2, 2), _EDGE)).scale

    def contest_at(scale: float) -> Contest:
        rulers = [
            candidates(*own, around, scale, len(gauges)) for own in zip(gauges, places, sizes)
        ]
        cloud = float((scale * around.spans / page.size).max())
        return Contest(rulers, scale * page.limits, room, float(np.interp(cloud, *_WORTH)))

    generator = np.random.default_rng(0)
    scale = largest if page.zoomed else largest * (earlier.share if earlier else _FIRST_SCALE)
    contest = contest_at(scale)
    trials = earlier.trials if earlier else contest.random_trials(generator)
    rounds = _ROUNDS if places.count("outside") > 2 else _EASY_ROUNDS
    for heats in () if earlier else rounds:
        trials = contest.anneal(trials, heats, False, generator)
        trials[len(trials) // 2 :] = trials[: len(trials) // 2]
        if room is not None and abs(_overflow(contest, trials) - 0.995) > 0.005:
            scale = _fitted(scale, _overflow(contest, trials), largest, page)
            contest = contest_at(scale)
    for _ in range(8):
        if room is None or _overflow(contest, trials) <= 1:
            trials = contest.anneal(trials, _FITTING, True, generator)
            break
        scale = _fitted(scale, _overflow(contest, trials), largest, page)
        contest = contest_at(scale)

    box = contest.extent(trials[:1])[0]
    window = (
        page.window() if page.zoomed else page.window_about((box[:2] + box[2:]) / 2 / scale, scale)
    )
    axes, reads_well = _placed(contest, trials[0], gauges, places, names, window)
    if room is not None and _overflow(contest, trials) > 1:
        reads_well = [False] * len(gauges)
    return Rulers(window, axes, reads_well, scale / largest, trials)


def _overflow(contest: Contest, trials: Array) -> float:
    """The size of the best trial over that of the room."""
    assert contest.room is not None
    box = contest.extent(trials[:1])[0]
    return float(((box[2:] - box[:2]) / contest.room).max())


def _fitted(scale: float, overflow: float, largest: float, page: PanelSpace) -> float:
    """The scale at which a layout should just fit. Its words and gaps do not scale."""
    fixed = min(60 / page.size.min(), 0.5) if overflow > 1 else 0.1
    wanted = scale * (0.995 - fixed) / max(overflow - fixed, 0.1)
    return float(np.clip(wanted, 0.5 * scale, largest))


def _written(gauge: Gauge, page: PanelSpace) -> tuple[str, float]:
    """A name and its size. It is wrapped if it is long, and cut only if it must be."""
    text, size = gauge.axis.text, page.text_size(gauge.axis.label_size)
    return wrapped_name(text, size, page, gauge.metrics), size


def wrapped_name(text: str, size: float, page: PanelSpace, metrics: TextMetrics) -> str:
    width = max(0.16 * page.size[0], 7 * size)
    if " " not in text:  # an identifier reads best in one piece
        width *= 1.4
    for stretch, lines in ((1, 2), (1.3, 2), (1.3, 3), (1.5, 3)):
        written = metrics.fitted(text, size, stretch * width, lines)
        if is_whole(written, text):
            break
    return written


def _placed(
    contest: Contest,
    choices: Array,
    gauges: Sequence[Gauge],
    places: Sequence[str],
    names: Sequence[tuple[str, float]],
    window: Window,
) -> tuple[list[PlacedAxis], list[bool]]:
    lines, scale = choices // NAME_PLACES, window.scale
    lost = contest.lost(lines[None])[0]
    axes, reads_well = [], []
    for at, (gauge, own) in enumerate(zip(gauges, contest.rulers)):
        line, spot = lines[at] - contest.firsts[at], choices[at] % NAME_PLACES
        axis = gauge.moved(own.offsets[line] / scale, own.ends[line] / scale)
        name = Name(*names[at], window.points(own.name_centers[line, spot] / scale))
        name = in_its_room(name, axis, gauge.heading)
        outward = None if places[at] == "center" else own.outward[line]
        core = gauge.value_at(gauge.core)
        axes.append(
            PlacedAxis(axis, name, own.ruling.values, core, outward, places[at] == "outside")
        )
        worst = max(
            contest.name_on_line[choices[at], lines].max(),
            contest.pair_costs[lines[at], lines].max(),
            contest.name_costs[choices[at]],
        )
        spans = own.spans[lost[at]]
        enough, dearest = (0.55, 2.5) if places[at] == "center" else (0.35, FORBIDDEN / 2)
        is_readable = own.loss[lost[at]] < dearest and spans >= min(enough, 0.99 * own.spans[0])
        reads_well.append(bool(is_readable and worst < FORBIDDEN / 2))
    return axes, reads_well
