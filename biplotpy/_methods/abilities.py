"""The results that only some ordinations have, such as eigenvalues and column points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._arrays import Array
from .._distances.space import Space
from .._input import Table
from .._input.new_rows import Rows
from .._statistics.discriminant import Discriminant
from .axes_and_levels import Levels


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of a table of counts, which are drawn as points and not as axes."""

    scores: Array
    place: Callable[[Array], Array]  # It places new columns of counts, before any rotation.
    fitted: Callable[[], Array]  # It returns the counts as the plot approximates them.


@dataclass(frozen=True, eq=False)
class Eigen:
    """The eigenvalues of a fit whose dimensions come from a decomposition."""

    values: pd.Series
    shares: Array  # Each plotted dimension's share of the total.
    is_estimate = False

    @property
    def exact_shares(self) -> Array:
        return self.shares


@dataclass(frozen=True, eq=False)
class LazyEigen:
    """``Eigen`` for a fit that computed only the plotted dimensions. The rest come on demand."""

    plotted: Array  # The eigenvalues of the plotted dimensions.
    find_values: Callable[[], pd.Series]
    total: float | Callable[[], float]
    # If the total is expensive, this gives a quick one, and whether that is an estimate.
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
class PointCoordinates:
    """The variables, columns or levels whose inertia is decomposed, before any rotation."""

    index: pd.Index
    coordinates: Array  # They are on the plotted dimensions.
    inertias: Array  # Those dimensions' inertias, on the scale of these coordinates.
    masses: Array | float = 1.0
    # The squared lengths in the whole space, if the coordinates are principal ones.
    lengths: Array | None = None


@dataclass(frozen=True, eq=False)
class InertiaDecomposition:
    """What the dimensions are made of, for the tables that describe them."""

    variables: PointCoordinates | None = None
    # The rows' principal coordinates before any rotation, if the scores are something else.
    principal_rows: Callable[[], Array] | None = None
    # The scores on the first k dimensions, or on all if there are fewer. Their signs are arbitrary.
    components: Callable[[int], Array] | None = None
    # The numeric variables, followed by the categorical ones as numbers.
    quantified: Array | None = None
    is_centered: bool = True
    # The factor from the centroid of a level's samples to its point, before any rotation.
    level_scale: Array | float = 1.0
    # The points on which the axes are calibrated, before any rotation, if those are not the scores.
    regressors: Array | None = None
    # The share of each variable's variance that was left for the dimensions to show.
    remaining_shares: Array | None = None
    # The names of the first k dimensions, if those are final as ``components`` gives them, and the
    # positions of the plotted ones among them, if their names do not tell.
    names: Callable[[int], tuple[str, ...]] | None = None
    positions: Sequence[int] = ()
    are_nested: bool = True  # Whether a fit with more dimensions begins with the same ones.
    projects_rows: bool = True  # Whether any eigenvalues belong to an orthogonal projection.
    # Each plotted dimension's share of the adjusted inertia, or why there is none.
    adjusted: Array | str = "only the inertia of an MCA needs adjusting"


@dataclass(frozen=True, eq=False)
class Cases:
    """The rows of the data, for a plot whose points are the cells of a contingency table."""

    table: Table
    cells: Array  # The point of each row.


@dataclass(frozen=True, eq=False)
class Subspace:
    """The directions on which the plot projects the scaled rows."""

    center: Array
    basis: Array  # Its columns are orthonormal, unless there are loadings.
    dims: list[int]  # The positions of the plotted directions, counted from 0.
    loadings: Array | None = None  # These reconstruct a row from its scores, if the basis does not.

    def residuals(self, deviations: Array) -> Array:
        loadings = self.basis if self.loadings is None else self.loadings
        return np.asarray(deviations - deviations @ self.basis @ loadings.T)


@dataclass(frozen=True, eq=False)
class SpaceProperties:
    """What a method knows about its space, beyond the distances in it."""

    # The first k components, where they are not the principal ones of the space.
    components: Callable[[int], Array] | None = None
    component_names: tuple[str, ...] = ()  # The column names of a map that was made elsewhere.
    # The row profiles under the Euclidean metric, whereas the fit's space is chi-squared.
    profiles: Space | None = None
    # Row masses whose centroid is the origin, if the plot is a projection of distances.
    origin: Array | None = None
    maps_distances: bool = False  # Whether the user chose a distance between the rows.
    depends_on_units: bool = False  # Whether the unit of one variable can decide the map.
    # Whether the map was fitted to classes that the fit does not hold, or None if that is unknown.
    supervised: bool | None = False
    is_overfitted: bool = False  # Whether the map shows much more than cross-validation confirms.
    has_cells: bool = False  # Whether each level owns the Voronoi cell of its point.
    folds: Array | None = None  # Rows with the same code are left out together in a validation.


@dataclass(frozen=True, eq=False)
class Separation:
    """How a map separates classes: by their means, or by regions of its own."""

    regions: Levels | None = None
    # The assigned and the leave-one-out classes, if the rule is not the nearest mean.
    assign: Callable[[], tuple[Array, Array | None]] | None = None
    # The method's own version of ``Ordination.calibrated``, which also takes the unrotated scores.
    # If it is absent or returns None, a variable is regressed on the scores.
    calibrate: Callable[[Array, Array, Array], tuple[Array, Array, Array] | None] | None = None

    def rotated(self, rotation: Array) -> "Separation":
        return replace(self, regions=self.regions and self.regions.rotated(rotation))


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelSeparation(Separation):
    """The classes are predicted by a model of the method's own, which it has cross-validated."""

    fitted: Array  # The code of each row's class by that model, and by one fitted without it.
    left_out: Array
    predict: Callable[[Rows], Array]
    shading: str  # This says what the regions show.
    no_probabilities: str  # This says why there are none.


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearSeparation(Separation):
    """The classes are modelled as normal with one covariance, which gives probabilities."""

    rule: Discriminant
    # The fit's own space was shaped by the classes, so tests of them need one that was not.
    class_blind_space: Callable[[], Space]


@dataclass(frozen=True, eq=False)
class Iterations:
    """The history of an iterative fit."""

    loss: Array
    # For Voronoi analysis, the number of samples outside their level's cell at first, by variable.
    misplaced_at_start: Array | None = None
