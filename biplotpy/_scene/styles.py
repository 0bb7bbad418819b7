"""The style arguments that the chain has collected. None means the default."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._input.factors import Factor
from .._input.styles import Style

SIDES = ("top", "bottom", "left", "right")


@dataclass(frozen=True, eq=False)
class PointStyle:
    which: Any = None
    color: Style | None = None
    shape: Style | None = None
    size: Style | None = None
    opacity: Style | None = None
    label: bool | str | None = None
    label_which: Any = None
    label_text: pd.Series | Style | None = None
    label_color: Style | None = None
    label_size: Style | None = None
    label_side: Style | None = None
    shape_by: Factor | None = None
    connected: bool | None = None

    @property
    def label_mode(self) -> str:
        return "repel" if self.label == "repel" else "beside"


@dataclass(frozen=True, eq=False)
class AxisStyle:
    color: Style | None = None
    linetype: Style | None = None
    linewidth: Style | None = None
    opacity: Style | None = None
    names: Style | None = None
    label_color: Style | None = None
    label_size: Style | None = None
    ticks: Style | None = None
    tick_labels: Style | None = None
    tick_color: Style | None = None
    tick_label_size: Style | None = None
    vectors: bool | None = None
    unit_circle: bool | None = None


@dataclass(frozen=True, eq=False)
class AreaStyle:
    """For outlines, regions and helping lines. ``opacity`` is that of any fill."""

    color: Style | None = None
    opacity: Style | None = None
    linetype: Style | None = None
    linewidth: Style | None = None
    borders: bool = True
    shown: bool = True
    outlying: bool = False
    construction: bool = False


@dataclass(frozen=True, eq=False)
class LegendStyle:
    samples: bool | None = None
    means: bool | None = None
    bags: bool | None = None
    ellipses: bool | None = None
    regions: bool | None = None
    new: bool | None = None
    title: str | None = None
    position: str | None = None


@dataclass(frozen=True, eq=False)
class Styles:
    title: str | None = None
    samples: PointStyle | None = None
    means: PointStyle | None = None
    new_samples: PointStyle | None = None
    columns: PointStyle | None = None
    category_points: PointStyle | None = None
    axes: AxisStyle | None = None
    new_axes: AxisStyle | None = None
    bags: AreaStyle | None = None
    ellipses: AreaStyle | None = None
    density: AreaStyle | None = None
    classify: AreaStyle | None = None
    category_regions: AreaStyle | None = None
    stars: AreaStyle | None = None
    prediction: AreaStyle | None = None
    legend: LegendStyle | None = None
