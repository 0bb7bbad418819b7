"""What some ordinations can do beyond the core that all of them have."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from .._arrays import Array
from .._distances.space import Space
from .._input.table import Table
from .readers import Levels


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of a table of counts, which are points and not axes."""

    scores: Array
    place: Callable[[Array], Array]  # new columns of counts, before any turn
    fitted: Callable[[], Array]  # the counts that the picture gives back


@dataclass(frozen=True, eq=False)
class Eigen:
    """The dimensions come from a decomposition."""

    values: pd.Series
    shares: Array  # of each plotted dimension
    is_estimate = False

    @property
    def exact_shares(self) -> Array:
        return self.shares


@dataclass(frozen=True, eq=False)
class LazyEigen:
    """The same, from a fit that found only what it draws. The rest is found when first read."""

    plotted: Array  # the eigenvalues of the plotted dimensions
    find_values: Callable[[], pd.Series]
    total: float | Callable[[], float]
    # Where the total is dear: a quick one, and whether that is an estimate.
    quick_total: Callable[[], tuple[float, bool]] | None = None

    @cached_property
    def values(self) -> pd.Series:
        return self.find_values()

    @cached_property
    def exact_shares(self) -> Array:
        return self.plotted / (self.total() if callable(self.total) else self.total)

    @property
    def shares(self) -> Array:
        return self.exact_shares if self._quick is None else self.plotted / self._quick[0]

    @property
    def is_estimate(self) -> bool:
        return self._quick is not None and self._quick[1]

    @cached_property
    def _quick(self) -> tuple[float, bool] | None:
        return None if self.quick_total is None else self.quick_total()


@dataclass(frozen=True, eq=False)
class Points:
    """The variables, columns or levels whose inertia the dimensions are, before any turn."""

    index: pd.Index
    coordinates: Array  # on the plotted dimensions
    inertias: Array  # of those dimensions, on the scale of these coordinates
    masses: Array | float = 1.0
    lengths: Array | None = None  # squared, in the whole space, if the coordinates are principal


@dataclass(frozen=True, eq=False)
class Parts:
    """What the dimensions are made of, for the tables that describe them."""

    variables: Points | None = None
    # The rows' principal coordinates before any turn, where the scores are something else.
    principal_rows: Callable[[], Array] | None = None
    # The scores on the first k dimensions, or on all if there are fewer; up to sign.
    components: Callable[[int], Array] | None = None
    quantified: Array | None = None  # the numeric variables, then the categorical as numbers
    is_centered: bool = True
    # What takes the centroid of a level's samples to its point, before any turn.
    level_stretch: Array | float = 1.0
    # Each plotted dimension's share of the adjusted inertia, or why there is none.
    adjusted: Array | str = "only the inertia of an MCA needs adjusting"


@dataclass(frozen=True, eq=False)
class Cases:
    """The rows of the data, where the picture's points are the cells that they fall in."""

    table: Table
    cells: Array  # each row's point


@dataclass(frozen=True, eq=False)
class Subspace:
    """The picture is the orthogonal projection of the scaled rows on principal directions."""

    center: Array
    basis: Array  # orthonormal
    dims: list[int]  # which directions, from 0


@dataclass(frozen=True, eq=False)
class Geometry:
    """What a method knows about its space, beyond the distances in it."""

    # The first k components, where they are not the principal ones of the space.
    components: Callable[[int], Array] | None = None
    component_names: tuple[str, ...] = ()  # of a ready map's columns
    # A table's rows under the Euclidean metric; its space is the chi-squared one.
    profiles: Space | None = None
    # Row masses whose centroid is the origin, if the plot is a projection of distances.
    origin: Array | None = None
    hangs_on_units: bool = False  # whether one variable's unit can decide the map
    # Whether it was fitted to classes from outside the fit; None if nobody knows.
    supervised: bool | None = False


@dataclass(frozen=True, eq=False)
class Separation:
    """The map was made to tell classes apart: by their means, or by regions of its own."""

    regions: Levels | None = None
    # Classes as assigned, and with each row left out, if not by the nearest mean.
    assign: Callable[[], tuple[Array, Array | None]] | None = None
    # Its own way to ``Ordination.calibrated``, given the scores before any turn as well.
    # Without one, or where it gives None, a variable is regressed on the scores.
    calibrate: Callable[[Array, Array, Array], tuple[Array, Array, Array] | None] | None = None

    def turned(self, turn: Array) -> "Separation":
        return replace(self, regions=self.regions and self.regions.turned(turn))


@dataclass(frozen=True, eq=False)
class Iterations:
    """The fit was improved step by step."""

    loss: Array
    # By variable, if the steps move samples into the Voronoi cells of their levels.
    misplaced_at_start: Array | None = None
