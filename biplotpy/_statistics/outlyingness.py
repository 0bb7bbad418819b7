"""Hotelling's T² and the squared residual Q of principal components, with their nulls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import special

from .._arrays import Array, row_blocks
from .._linalg import moments
from .._linalg.frequency_tables import are_counts
from .._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares
from .._linalg.sparse_rows import Matrix, as_dense
from .._progress import track

_AMPLE_ROWS = 500  # for each variable: with so many, a fitted row is as good as a new one
_FEWEST_FOLDS, _MOST_FOLDS = 10, 60
_WORK = 2e9  # multiplications to spend on more folds than the fewest
_FENCE = 6  # robust deviations of a cube root, beyond which a row is no part of the null
_SHRUNKEN = 0.85  # of the mean T² that F expects; below it, F's 5% test rejects under 3%
_ROUNDING = 1e-20  # of a row's squared length


class Null(Protocol):
    """The distribution of a statistic among ordinary rows."""

    def p_values(self, statistics: Array) -> Array: ...

    def limit(self, level: float) -> float:
        """The statistic whose p-value is the level."""


@dataclass(frozen=True)
class FittedT2:
    """A scaled Beta distribution."""

    rows: int
    rank: int

    @property
    def _shape(self) -> tuple[float, float]:
        return (self.rows - self.rank - 1) / 2, self.rank / 2

    @property
    def _largest(self) -> float:
        return (self.rows - 1) ** 2 / self.rows

    def p_values(self, statistics: Array) -> Array:
        return special.betainc(*self._shape, np.maximum(1 - statistics / self._largest, 0))

    def limit(self, level: float) -> float:
        return float(1 - special.betaincinv(*self._shape, level)) * self._largest


@dataclass(frozen=True)
class NewT2:
    """A scaled F distribution."""

    rows: int
    rank: int

    @property
    def _factor(self) -> float:
        return self.rank * (self.rows**2 - 1) / (self.rows * (self.rows - self.rank))

    def p_values(self, statistics: Array) -> Array:
        return special.fdtrc(self.rank, self.rows - self.rank, statistics / self._factor)

    def limit(self, level: float) -> float:
        return float(special.fdtri(self.rank, self.rows - self.rank, 1 - level)) * self._factor


@dataclass(frozen=True)
class Matched:
    """A scaled χ² with the mean and variance of a sample.

    For rows outside that sample it is widened as Student's t widens a normal distribution,
    since its moments are only estimates.
    """

    mean: float
    df: float
    count: int | None  # of the sample, if the rows to judge are not in it

    @classmethod
    def of(cls, sample: Array, frequencies: Array | None, judges_others: bool) -> "Matched":
        sample, frequencies = _ordinary(sample, frequencies)
        mean = float(moments.mean(sample, frequencies))
        spread = float(moments.variance(sample / mean, frequencies)) if mean else 0.0
        count = max(moments.observations(len(sample), frequencies), 2)
        return cls(mean, 2 / max(spread, 1e-12), count if judges_others else None)

    def p_values(self, statistics: Array) -> Array:
        if not self.mean:
            return np.where(statistics > 0, 0.0, 1.0)
        found = special.chdtrc(self.df, statistics / self.mean * self.df)
        if self.count is None:
            return found
        return special.stdtr(self.count - 1, special.ndtri(found) / np.sqrt(1 + 1 / self.count))

    def limit(self, level: float) -> float:
        if self.count is not None:
            deviate = special.stdtrit(self.count - 1, level) * np.sqrt(1 + 1 / self.count)
            level = special.ndtr(deviate)
        return float(special.chdtri(self.df, level)) * self.mean / self.df


@dataclass(frozen=True)
class Stretched:
    """Another null, for statistics that are larger than it expects by a factor."""

    null: Null
    factor: float

    def p_values(self, statistics: Array) -> Array:
        return self.null.p_values(statistics / self.factor)

    def limit(self, level: float) -> float:
        return self.null.limit(level) * self.factor


def for_complete_rows(null: Null, t2: Array, frequencies: Array | None, complete: Array) -> Null:
    """Imputed rows lie too near the centre, so widen the null of T² to suit the complete ones."""
    if complete.all():
        return null
    of_all = float(moments.mean(*_ordinary(t2, frequencies)))
    of_complete = float(moments.mean(*_ordinary(*_among(t2, frequencies, complete))))
    return Stretched(null, of_complete / of_all) if of_complete > of_all > 0 else null


def q_null(q: Array, frequencies: Array | None, complete: Array, judges_others: bool) -> Null:
    """Imputed rows lie too near the plane, so take the complete ones if their null is wider."""
    of_all = Matched.of(q, frequencies, judges_others)
    if complete.all():
        return of_all
    of_complete = Matched.of(*_among(q, frequencies, complete), judges_others)
    return of_complete if of_complete.mean > of_all.mean else of_all


def _among(sample: Array, frequencies: Array | None, kept: Array) -> tuple[Array, Array | None]:
    return sample[kept], None if frequencies is None else frequencies[kept]


def _ordinary(sample: Array, frequencies: Array | None) -> tuple[Array, Array | None]:
    """Gross outliers would widen the null until it hid them, and every other."""
    roots = np.cbrt(sample)
    middle = moments.median(roots, frequencies)
    spread = 1.4826 * moments.median(np.abs(roots - middle), frequencies)
    if spread <= 1e-9 * middle:
        return sample, frequencies
    return _among(sample, frequencies, roots <= middle + _FENCE * spread)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """T² and Q of rows by fits without them."""

    t2: Array
    q: Array
    frequencies: Array | None
    trained: int  # the observations in such a fit
    rows: Array  # The position of each in the table.
    # The mean T² if the plotted dimensions varied no more in new rows than the later ones do.
    least_t2: float = 0.0


def new_t2_null(held: HeldOut, rank: int) -> Null:
    """F, unless rows that were left out of fits to so many others fall plainly short of it.

    F takes the dimensions as given. Chosen among many, they overstate their own spread.
    Where they are little more than noise, leaving out a row turns them, and the mean of the
    left-out T² is often far too small by chance. The later dimensions give it a steady floor.
    """
    if (trained := held.trained) > rank + 2:
        expected = rank * (trained**2 - 1) / (trained * (trained - rank - 2))
        if moments.mean(*_ordinary(held.t2, held.frequencies)) >= _SHRUNKEN * expected:
            return NewT2(moments.observations(len(held.t2), held.frequencies), rank)
    matched = Matched.of(held.t2, held.frequencies, judges_others=True)
    return replace(matched, mean=max(matched.mean, held.least_t2))


def t_squared(scores: Array, fitted: Array, frequencies: Array | None) -> Array:
    """Squared Mahalanobis lengths, by the mean and covariance of the fitted scores."""
    center = moments.mean(fitted, frequencies)
    spread = np.sqrt(moments.variance(fitted, frequencies))
    spread[spread <= 1e-12 * np.abs(center)] = np.inf
    standard = (fitted - center) / spread
    inverse = np.linalg.pinv(moments.covariance(standard, frequencies), 1e-12, hermitian=True)
    points = (scores - center) / spread
    return np.maximum(np.einsum("ij,ij->i", points @ inverse, points), 0)


def residual_squares(values: Matrix, center: Array, scale: Array, basis: Array) -> Array:
    """Each row's squared distance from the span of an orthonormal basis."""
    found = np.empty(len(values))
    for rows in row_blocks(*values.shape):
        found[rows] = _residuals((values[rows] - center) / scale, basis)
    return found


def _residuals(points: Array, basis: Array) -> Array:
    squares = row_squares(points - points @ basis @ basis.T)
    return np.where(squares > _ROUNDING * row_squares(points), squares, 0)


def held_out(
    values: Matrix,
    frequencies: Array | None,
    dims: Sequence[int],
    is_centered: bool,
    is_scaled: bool,
    t2: Array,
    q: Array,
) -> HeldOut:
    """Refit without each of some folds. The copies that a row counts are dealt one by one."""
    count, width = moments.observations(len(values), frequencies), values.shape[1]
    if count >= _AMPLE_ROWS * width:
        return HeldOut(t2, q, frequencies, count, np.arange(len(values)))
    values = as_dense(values)
    affordable = int(_WORK / (count * width * min(count, width)))
    folds = min(count, max(_FEWEST_FOLDS, min(affordable, _MOST_FOLDS)))
    each = np.ones(len(values)) if frequencies is None else frequencies
    copies = each.round().astype(int) if are_counts(each) else np.ones(len(values), dtype=int)
    # Dealt by their statistics, the folds do not hang on the order of the rows.
    order = np.lexsort((t2, q))
    first = (copies[order].cumsum() - copies[order])[order.argsort()]
    whole_scale = np.sqrt(moments.variance(values, frequencies)) if is_scaled else np.ones(width)
    parts = []
    for fold in track(range(folds), "Refits"):
        dealt = (first + copies - 1 - fold) // folds - (first - 1 - fold) // folds
        is_out, is_in = dealt > 0, dealt < copies
        left = None if frequencies is None else (each * (1 - dealt / copies))[is_in]
        rest, out = values[is_in], values[is_out]
        center = moments.mean(rest, left) if is_centered else 0.0
        scale = np.sqrt(moments.variance(rest, left)) if is_scaled else whole_scale
        scale = np.where(scale > 1e-9 * whole_scale, scale, whole_scale)  # if constant without them
        rest, out = (rest - center) / scale, (out - center) / scale
        basis, later = _directions(moments.rooted(rest, left), dims)
        held_q = _residuals(out, basis) if q.any() else q[is_out]
        taken, scores = (each * dealt / copies)[is_out], rest @ basis
        variances = moments.variance(scores, left)
        least = row_squares(out @ later) * (1 / variances[variances > 0]).sum()
        held_t2 = t_squared(out @ basis, scores, left)
        parts.append((held_t2, held_q, taken, np.flatnonzero(is_out), least))
    held_t2, held_q, taken, rows, least = (np.concatenate(part) for part in zip(*parts))
    trained = count - round(count / folds)
    weights = None if frequencies is None else taken
    least_t2 = float(moments.mean(*_ordinary(least, weights)))
    return HeldOut(held_t2, held_q, weights, trained, rows, least_t2)


def _directions(points: Array, dims: Sequence[int]) -> tuple[Array, Array]:
    """Principal directions, from the smaller of the two cross-products.

    First come those asked for, at unit length. Then come all the later ones, whose squared
    lengths are their shares of the variance that is left.
    """
    count = max(dims) + 1
    if len(points) >= points.shape[1]:
        squares, vectors = descending_eigh(points.T @ points)
        basis, later = vectors[:, dims], vectors[:, count:] * np.sqrt(squares[count:].clip(0))
    else:
        squares, left = descending_eigh(points @ points.T)
        leading = np.linalg.qr(points.T @ left[:, :count])[0]
        basis = leading[:, [dim for dim in dims if dim < leading.shape[1]]]
        later = points.T @ left[:, count:]
    left_over = squares[count:].sum()
    return basis, later / np.sqrt(left_over) if left_over > NEGLIGIBLE * squares[0] else 0 * later
