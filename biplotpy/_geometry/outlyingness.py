"""Hotelling's T² and the squared residual Q of principal components, with their nulls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from .._arrays import Array, row_blocks
from .._progress import track
from .linear import descending_eigh, row_squares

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
    def of(cls, sample: Array, judges_others: bool) -> "Matched":
        ordinary = sample[_is_ordinary(sample)]
        mean = float(ordinary.mean())
        spread = float((ordinary / mean).var(ddof=1)) if mean else 0.0
        return cls(mean, 2 / max(spread, 1e-12), len(ordinary) if judges_others else None)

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


def _is_ordinary(sample: Array) -> Array:
    """Gross outliers would widen the null until it hid them, and every other."""
    roots = np.cbrt(sample)
    middle = np.median(roots)
    spread = 1.4826 * np.median(np.abs(roots - middle))
    if spread <= 1e-9 * middle:
        return np.ones(len(sample), dtype=bool)
    return roots <= middle + _FENCE * spread


def new_t2_null(held_out: Array, trained: int, rank: int) -> Null:
    """F, unless rows that were left out of fits to so many others fall plainly short of it.

    F takes the dimensions as given. Chosen among many, they overstate their own spread.
    """
    if trained > rank + 2:
        expected = rank * (trained**2 - 1) / (trained * (trained - rank - 2))
        if held_out[_is_ordinary(held_out)].mean() >= _SHRUNKEN * expected:
            return NewT2(len(held_out), rank)
    return Matched.of(held_out, judges_others=True)


def t_squared(scores: Array, fitted: Array) -> Array:
    """Squared Mahalanobis lengths, by the mean and covariance of the fitted scores."""
    center, spread = fitted.mean(axis=0), fitted.std(axis=0, ddof=1)
    spread[spread <= 1e-12 * np.abs(center)] = np.inf
    standard = (fitted - center) / spread
    inverse = np.linalg.pinv(standard.T @ standard / (len(fitted) - 1), 1e-12, hermitian=True)
    points = (scores - center) / spread
    return np.maximum(np.einsum("ij,ij->i", points @ inverse, points), 0)


def residual_squares(values: Array, center: Array, scale: Array, basis: Array) -> Array:
    """Each row's squared distance from the span of an orthonormal basis."""
    found = np.empty(len(values))
    for rows in row_blocks(*values.shape):
        found[rows] = _residuals((values[rows] - center) / scale, basis)
    return found


def _residuals(points: Array, basis: Array) -> Array:
    squares = row_squares(points - points @ basis @ basis.T)
    return np.where(squares > _ROUNDING * row_squares(points), squares, 0)


def held_out(
    values: Array, dims: Sequence[int], is_centered: bool, is_scaled: bool, t2: Array, q: Array
) -> tuple[Array, Array, int]:
    """T² and Q of each row by a fit without it, and the number of rows in such a fit."""
    count, width = values.shape
    if count >= _AMPLE_ROWS * width:
        return t2, q, count
    affordable = int(_WORK / (count * width * min(count, width)))
    folds = min(count, max(_FEWEST_FOLDS, min(affordable, _MOST_FOLDS)))
    # Dealt by their statistics, the folds do not hang on the order of the rows.
    fold_of = np.lexsort((t2, q)).argsort() % folds
    held_t2, held_q = np.empty(count), np.empty(count)
    whole_scale = values.std(axis=0, ddof=1) if is_scaled else np.ones(width)
    for fold in track(range(folds), "Refits"):
        is_out = fold_of == fold
        rest, out = values[~is_out], values[is_out]
        center = rest.mean(axis=0) if is_centered else 0.0
        scale = rest.std(axis=0, ddof=1) if is_scaled else whole_scale
        scale = np.where(scale > 1e-9 * whole_scale, scale, whole_scale)  # if constant without them
        rest, out = (rest - center) / scale, (out - center) / scale
        basis = _directions(rest, dims)
        held_t2[is_out] = t_squared(out @ basis, rest @ basis)
        held_q[is_out] = _residuals(out, basis)
    return held_t2, held_q if q.any() else q, count - round(count / folds)


def _directions(points: Array, dims: Sequence[int]) -> Array:
    """Principal directions, from the smaller of the two cross-products."""
    if len(points) >= points.shape[1]:
        return descending_eigh(points.T @ points)[1][:, dims]
    left = descending_eigh(points @ points.T)[1][:, : max(dims) + 1]
    basis = np.linalg.qr(points.T @ left)[0]
    return basis[:, [dim for dim in dims if dim < basis.shape[1]]]
