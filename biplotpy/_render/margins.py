"""The panel's place on the page, and the names of the axes around it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from .._arrays import Array
from .._scene.scene import Axis
from .lettering import ELLIPSIS, Lettering, is_whole

# For each side: the coordinate that is fixed along it, and which end of it.
SIDES = {"left": (0, 0), "right": (0, 1), "bottom": (1, 0), "top": (1, 1)}
# For names across a side, from the best down: scale, width over the usual, and lines.
_ACROSS = ((1, 1, 2), (0.85, 1, 2), (1, 1, 3), (0.72, 1.3, 2), (0.72, 1, 3), (0.72, 1.9, 1))
_GAP, _LEADER_GAP, _SLIP = 3.0, 10.0, 4.0


@dataclass(frozen=True)
class Window:
    """A panel: its corner and size in points, and its limits in the data's units."""

    corner: Array
    size: Array
    limits: Array

    def points(self, data: Array) -> Array:
        """Data coordinates, as points from the panel's corner."""
        return (data - self.limits[:, 0]) / np.ptp(self.limits, axis=1) * self.size


@dataclass(frozen=True)
class Name:
    """A name beside the panel."""

    axis: Axis
    text: str
    size: float
    center: Array
    angle: float
    align: str
    leader: Array | None


@dataclass(frozen=True)
class Page:
    """What decides a panel's shape."""

    size: Array
    limits: Array
    equal_scale: bool
    fixed: tuple[bool, bool]
    sides: tuple[str, ...]  # those that may carry names
    text_scale: float

    def window(self, margins: dict[str, float]) -> Window:
        """Fill the room. For equal scales widen free limits, or else shrink the panel."""
        corner = np.array([margins["left"], margins["bottom"]])
        room = np.maximum(self.size - corner - [margins["right"], margins["top"]], 10)
        if not self.equal_scale:
            return Window(corner, room, self.limits)
        spans = np.ptp(self.limits, axis=1)
        scale = (room / spans).min()
        size = np.where(self.fixed, spans * scale, room)
        limits = self.limits.mean(axis=1)[:, None] + np.outer(size / scale / 2, [-1, 1])
        return Window(corner + (room - size) / 2, size, limits)


def high_end(axis: Axis, window: Window) -> tuple[Array, str | None] | None:
    """Where the axis is highest in the panel, and the side that it leaves by, if any."""
    spans = axis.path.spans(window.limits)
    if not len(spans):
        return None
    end = window.points(axis.path.at(spans.max(keepdims=True)[0]))[0]
    for side, (dim, far) in SIDES.items():
        if abs(end[dim] - far * window.size[dim]) < 0.01:
            return end, side
    return end, None


def arrange(page: Page, axes: Sequence[Axis], lettering: Lettering) -> tuple[Window, list[Name]]:
    """Find margins that hold the names of the axes which leave the panel there."""
    margins = dict.fromkeys(SIDES, 1.0)
    for attempt in range(12):
        window = page.window(margins)
        ends = [(axis, *end) for axis in axes if axis.text and (end := high_end(axis, window))]
        names, needed = [], dict.fromkeys(SIDES, 1.0)
        sideways = [a for a, _, side in ends if side in ("left", "right")]
        widths = [lettering.measure(a.text, a.label_size * page.text_scale)[0] for a in sideways]
        roomy = not page.equal_scale or max(widths, default=0) <= 0.15 * page.size[0]
        for side in page.sides:
            own = [(axis, end) for axis, end, at in ends if at == side]
            if own:
                band = _Band(side, own, page, window, lettering)
                found, needed[side] = band.names(roomy)
                names += found
        if all(needed[s] <= margins[s] + 0.01 for s in SIDES) and (
            attempt > 1 or needed == margins
        ):
            break
        # A new margin can send a name round a corner, so in the end they only grow.
        margins = needed if attempt < 2 else {s: max(needed[s], margins[s]) for s in SIDES}
    return window, names


class _Band:
    """The names on one side."""

    def __init__(
        self,
        side: str,
        ends: list[tuple[Axis, Array]],
        page: Page,
        window: Window,
        lettering: Lettering,
    ):
        self.dim, self.far = SIDES[side]
        self.page, self.window, self.lettering = page, window, lettering
        self.ends = sorted(ends, key=lambda end: end[1][1 - self.dim])
        self.anchors = np.array([end[1 - self.dim] for _, end in self.ends])
        # The corners belong to the top and the bottom.
        self.start = -window.corner[0] if self.dim else 0.0
        self.length = page.size[0] if self.dim else window.size[1]

    def _attempts(self, roomy: bool) -> Iterator[tuple[bool, float, float, int, bool]]:
        """Along the side or across it, scale, width, lines, and whether words may split."""
        depth = max(0.2 * self.page.size[self.dim], 40)
        if self.dim or not roomy:
            yield True, 1, self.length, 1, False
            yield True, 1, max(0.2 * self.length, 60), 2, False
            if self.dim:
                yield True, 0.85, max(0.14 * self.length, 45), 3, False
        for split in (False, True):
            for scale, stretch, lines in _ACROSS:
                yield False, scale, stretch * depth, lines, split
        for scale in 0.72 * 0.85 ** np.arange(12):
            yield False, scale, 1.9 * depth, 0, True

    def names(self, roomy: bool) -> tuple[list[Name], float]:
        """The names in their places, and the depth of margin that they take."""
        for along, scale, width, lines, split in self._attempts(roomy):
            sizes = [axis.label_size * scale * self.page.text_scale for axis, _ in self.ends]
            given = [axis.text for axis, _ in self.ends]
            texts = [
                self.lettering.fitted(t, s, width, max(lines, 1)) for t, s in zip(given, sizes)
            ]
            extents = np.array([self.lettering.measure(t, s) for t, s in zip(texts, sizes)])
            lengths, depths = (extents + [5, 0] if along else extents[:, ::-1]).T
            if not along and any("\n" in text for text in texts):
                lengths = lengths + 4  # or the lines of two names would run together
            places = self._spread(lengths)
            slip = np.abs(places - self.anchors)
            intact = all(
                (not lines or ELLIPSIS not in t) if split else is_whole(t, g)
                for t, g in zip(texts, given)
            )
            near = not along or slip.max() <= (70 if self.dim else 30)
            if intact and near and lengths.sum() <= self.length:
                break
        strayed = slip > (lengths / 4 if along else _SLIP)
        gap = _LEADER_GAP if strayed.any() else _GAP
        outward, edge = 2 * self.far - 1, self.far * self.window.size[self.dim]

        def point(place: float, out: float) -> Array:
            return np.roll([edge + outward * out, place], self.dim)

        upright = along == bool(self.dim)
        angle = 0 if upright else 270 if along and self.far else 90
        align = "center" if along else ("right", "left")[self.far]
        names = [
            Name(
                axis,
                texts[at],
                sizes[at],
                point(places[at], gap + depths[at] / 2),
                angle,
                align,
                np.array([end, point(places[at], gap - 1)]) if gap > _GAP else None,
            )
            for at, (axis, end) in enumerate(self.ends)
        ]
        return names, gap + float(depths.max()) + 0.5

    def _spread(self, lengths: Array) -> Array:
        """The places nearest to the anchors at which neighbours do not touch."""
        packed = lengths.cumsum() - lengths / 2
        shifts = isotonic_regression(self.anchors - packed).x
        return packed + np.clip(shifts, self.start, self.start + self.length - lengths.sum())
