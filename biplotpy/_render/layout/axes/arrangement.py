"""Which layout the axes take at the size being drawn, and which of them get a scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ...._arrays import Array
from ...._canvas.parts import Axis, Scales
from ...._geometry import polygons
from ...._scene.scene import Scene
from ...text.metrics import TextMetrics
from ..window import PanelSpace, Window
from .candidates import Surroundings
from .centered import across_the_panel
from .drawn_axis import DrawnAxis
from .gauge import Gauge
from .placed import PlacedAxis
from .rulers import Rulers, lay_rulers

# A panel of so many square points has room for so many rulers.
_AREAS, _RULERS = (42_000, 56_000, 200_000, 330_000), (4, 8, 8, 11)
_EXTRA_FOR_LEVELS = 0.25  # categorical axes may add this share to them
_MOST_ASKED_RULERS = 12
# With more of either, a mixture of the two layouts looks like neither.
_MOST_MOVED_ASIDE, _MOST_MIXED = 2, 6
_LEAST_SHARE = 0.36  # of their scale that the samples keep, or there are fewer rulers
_MERGING = np.sin(np.radians(9))  # axes nearer in direction than this read as one
_GAP, _LABEL_GAP = 7.0, 5.0  # points


@dataclass(frozen=True, eq=False)
class Arrangement:
    window: Window
    axes: list[PlacedAxis]
    spare: tuple[Axis, ...] = ()  # those with no scale, the most telling first
    # What a panel of nearly the same size needs in order to choose the same.
    chosen: tuple[Axis, ...] = ()
    places: tuple[str, ...] = ()
    rulers: Rulers | None = None


def arrange(
    page: PanelSpace,
    scene: Scene,
    metrics: TextMetrics,
    upright_numbers: bool = False,
    earlier: Arrangement | None = None,
) -> Arrangement:
    if scene.scales is None or not scene.axes:
        return Arrangement(*across_the_panel(page, scene.axes, metrics))
    arranger = _Arranger(page, scene.scales, scene.axes, metrics, upright_numbers)
    if earlier is not None and earlier.rulers is not None:
        again = arranger.laid(earlier.chosen, earlier.places, earlier.rulers)
        if _trouble(again) <= _trouble(earlier):
            return again
    if scene.scales.layout == "translated":
        return arranger.laid(scene.axes, ["given"] * len(scene.axes))
    if scene.scales.layout == "center":
        return arranger.centered(scene.axes)
    if scene.scales.layout == "rulers":
        return arranger.all_outside()
    return arranger.first_that_reads()


def _trouble(found: Arrangement) -> int:
    return 0 if found.rulers is None else found.rulers.reads_well.count(False)


class _Arranger:
    def __init__(
        self,
        page: PanelSpace,
        scales: Scales,
        axes: Sequence[Axis],
        letters: TextMetrics,
        upright: bool,
    ):
        self.page, self.axes, self.metrics, self.upright = page, axes, letters, upright
        samples, extremes, hull, frame = scales.samples, scales.extremes, scales.hull, None
        if page.zoomed:
            window = page.window()
            frame = window.limits
            hull = extremes = _part_in(hull, frame)
            seen = samples[window.holds(samples)]
            samples = seen if len(seen) > 4 else extremes
        self.gauges = {
            axis: Gauge(_in_sight(axis, frame), samples, extremes, page, letters) for axis in axes
        }
        spans = np.ptp(np.quantile(samples, [0.01, 0.99], axis=0), axis=0)
        gap = (_GAP + scales.radius) * page.mark_scale
        if scales.is_labelled:  # it is as if the samples had less room than they do
            spans, gap = 0.75 * spans, gap + _LABEL_GAP * page.mark_scale
        marks = KDTree(scales.marks)
        self.around = Surroundings(
            hull, spans, marks, page.mark_scale * scales.radius, gap, frame, upright
        )
        self.most = int(np.interp(page.size.prod(), _AREAS, _RULERS))

    def first_that_reads(self) -> Arrangement:
        if not self._merge(self.axes) and not self._troubled(every := self.centered(self.axes)):
            return every
        chosen = self._chosen(self.most)
        if sum(axis.asked for axis in chosen) > _MOST_ASKED_RULERS:
            return self.centered(chosen)
        centered = self.centered(chosen)
        troubled = self._troubled(centered)
        if not troubled:
            return centered
        if len(troubled) <= min(len(chosen) // 2, _MOST_MOVED_ASIDE) and len(chosen) <= _MOST_MIXED:
            places = ["outside" if axis.path.name in troubled else "center" for axis in chosen]
            if not _trouble(mixed := self.laid(chosen, places)):
                return mixed
        return self.all_outside()

    def all_outside(self) -> Arrangement:
        """As many rulers as can be read, without too much cost to the samples."""
        tried: list[Arrangement] = []
        for count in range(self.most, 1, -1):
            chosen = self._chosen(count)
            if tried and len(chosen) == len(tried[-1].chosen):
                continue
            found = self.laid(chosen, ["outside"] * len(chosen))
            assert found.rulers is not None
            roomy = found.rulers.share >= _LEAST_SHARE or count <= _RULERS[0]
            if roomy and not _trouble(found):
                return found
            tried.append(found)
            if len(tried) == 4:
                break
        return min(reversed(tried), key=_trouble)

    def _chosen(self, count: int) -> list[Axis]:
        """The axes that were asked for, and the most telling up to a number.

        Levels do not crowd out the numeric scales; they have a little room of their own.
        """
        ranked = sorted(self.axes, key=lambda axis: (not axis.asked, axis.rank))
        numeric = [axis for axis in ranked if not axis.stretches][:count]
        room = count + int(_EXTRA_FOR_LEVELS * count) - len(numeric)
        kept = numeric + [axis for axis in ranked if axis.stretches][:room]
        return [axis for axis in self.axes if axis.asked or axis in kept]

    def _spare(self, chosen: Sequence[Axis]) -> tuple[Axis, ...]:
        left = (axis for axis in self.axes if axis not in chosen)
        return tuple(sorted(left, key=lambda axis: axis.rank))

    def laid(
        self, chosen: Sequence[Axis], places: Sequence[str], earlier: Rulers | None = None
    ) -> Arrangement:
        gauges = [self.gauges[axis] for axis in chosen]
        rulers = lay_rulers(self.page, gauges, places, self.around, earlier)
        return Arrangement(
            rulers.window, rulers.axes, self._spare(chosen), tuple(chosen), tuple(places), rulers
        )

    def centered(self, chosen: Sequence[Axis]) -> Arrangement:
        gauges = {axis.path.name: self.gauges[axis] for axis in chosen}
        window, placed = across_the_panel(
            self.page, [gauge.axis for gauge in gauges.values()], self.metrics
        )
        for at, own in enumerate(placed):
            gauge = gauges[own.axis.path.name]
            ruling = gauge.ruling(window.scale, gauge.length_at(own.axis.path.values))
            placed[at] = replace(own, values=ruling.values, core=gauge.value_at(gauge.core))
        return Arrangement(window, placed, self._spare(chosen), tuple(chosen))

    def _merge(self, axes: Sequence[Axis]) -> bool:
        """Whether any two of these would run together in the centre."""
        x, y = np.array([self.gauges[axis].heading for axis in axes]).T
        sines = np.abs(np.outer(x, y) - np.outer(y, x))
        return bool((sines[np.triu_indices(len(axes), 1)] < _MERGING).any())

    def _troubled(self, centered: Arrangement) -> set[object]:
        """The variables that must leave the centre so that the others can be read."""
        window, by_name = centered.window, {axis.path.name: axis for axis in centered.chosen}
        drawn = [
            DrawnAxis(own, window, self.page, self.metrics, self.upright) for own in centered.axes
        ]
        kept: list[DrawnAxis] = []
        on_marks = {}
        for own in sorted(drawn, key=lambda own: own.axis.rank):
            centers = window.data(own.trials[:, :2]) * window.scale
            on_marks[own] = self.around.covers_marks(
                centers, own.trials[:, 2:4], own.trials[:, 4:], window.scale
            )
            trial = [*kept, own]
            if not self._merge([by_name[one.axis.path.name] for one in trial]) and all(
                one.reads_well(~on_marks[one] & one.belong(one.trials, trial)) for one in trial
            ):
                kept = trial
        return set(by_name) - {own.axis.path.name for own in kept}


def _part_in(hull: Array, frame: Array) -> Array:
    """The part of a convex shape that a zoom shows; of none, the middle of the frame."""
    part = polygons.clip(hull, *polygons.half_planes(polygons.box(frame)), 0)
    if polygons.area(part) > 0.01 * np.ptp(frame, axis=1).prod():
        return part
    if len(part) > 1 and np.array_equal(part, hull):
        return part
    middle = frame.mean(axis=1, keepdims=True)
    return polygons.box(middle + 0.6 * (frame - middle))


def _in_sight(axis: Axis, frame: Array | None) -> Axis:
    """Move an axis into a zoom that it misses. It reads the same anywhere."""
    path = axis.path
    if frame is None or not path.endless:
        return axis
    middle = frame.mean(axis=1)
    if (np.abs(path.points[0] - middle) <= 0.47 * np.ptp(frame, axis=1)).all():
        return axis
    along = path.points[1] - path.points[0]
    shift = middle - path.points[0]
    shift -= along * (shift @ along) / (along @ along)
    return replace(axis, path=replace(path, points=path.points + shift))
