"""Hotelling's T² and the squared residual Q of a PCA, with their null distributions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from .._arrays import Array, row_blocks
from .._linalg import moments
from .._linalg.frequency_tables import are_counts
from .._linalg.linear import NEGLIGIBLE, descending_eigh, row_squares
from .._linalg.sparse_rows import Matrix, as_dense
from .._progress import track

# With this many rows for each variable, a fitted row behaves like a new one.
_AMPLE_ROWS_PER_VARIABLE = 500
_MIN_FOLDS, _MAX_FOLDS = 10, 60
_FOLD_BUDGET = 2e9  # This many multiplications may be spent on more folds than the fewest.
# A row is left out of the null if its cube root is this many robust deviations above the median.
_FENCE = 6
# Below this share of the mean T² that F expects, F's 5% test rejects under 3% of rows.
_MIN_T2_RATIO = 0.85
_ROUNDING = 1e-20  # A residual below this share of a row's squared length is rounding.
# This makes the median absolute deviation of normal data their standard deviation.
_MAD_TO_DEVIATION = 1.4826
# A stored number has usually been through a few operations, each of which rounds it again.
_STEPS_LOST = 16
_MAX_DECIMALS = 9


@dataclass(frozen=True)
class FittedT2:
    """The null distribution of T² for fitted rows, which is a scaled Beta distribution."""

    shape: tuple[float, float]
    scale: float

    def p_values(self, statistics: Array) -> Array:
        return special.betainc(*self.shape, np.maximum(1 - statistics / self.scale, 0))

    def limit(self, alpha: float) -> float:
        return float(1 - special.betaincinv(*self.shape, alpha)) * self.scale


@dataclass(frozen=True)
class NewT2:
    """The null distribution of T² for new rows, which is a scaled F distribution."""

    df: tuple[int, int]
    scale: float

    def p_values(self, statistics: Array) -> Array:
        return special.fdtrc(*self.df, statistics / self.scale)

    def limit(self, alpha: float) -> float:
        return float(special.fdtri(*self.df, 1 - alpha)) * self.scale


@dataclass(frozen=True)
class ScaledChi2:
    """A scaled χ² with the mean and variance of a sample.

    For rows outside that sample it is widened as Student's t widens a normal distribution,
    since its moments are only estimates.
    """

    scale: float  # This is the mean.
    df: float
    count: int | None  # The size of the sample, if the rows to be tested are not in it.

    @classmethod
    def of(cls, sample: Array, frequencies: Array | None, judges_others: bool) -> "ScaledChi2":
        sample, frequencies = _drop_outliers(sample, frequencies)
        mean = float(moments.mean(sample, frequencies))
        variance = float(moments.variance(sample / mean, frequencies)) if mean else 0.0
        count = max(moments.n_observations(len(sample), frequencies), 2)
        return cls(mean, 2 / max(variance, 1e-12), count if judges_others else None)

    def p_values(self, statistics: Array) -> Array:
        if not self.scale:
            return np.where(statistics > 0, 0.0, 1.0)
        p_values = special.chdtrc(self.df, statistics / self.scale * self.df)
        if self.count is None:
            return p_values
        return special.stdtr(self.count - 1, special.ndtri(p_values) / np.sqrt(1 + 1 / self.count))

    def limit(self, alpha: float) -> float:
        if self.count is not None:
            deviate = special.stdtrit(self.count - 1, alpha) * np.sqrt(1 + 1 / self.count)
            alpha = special.ndtr(deviate)
        return float(special.chdtri(self.df, alpha)) * self.scale / self.df


# The distribution of a statistic among ordinary rows. ``limit`` is the inverse of ``p_values``.
Null = FittedT2 | NewT2 | ScaledChi2


def fitted_t2_null(n_rows: int, rank: int) -> Null:
    return FittedT2(((n_rows - rank - 1) / 2, rank / 2), (n_rows - 1) ** 2 / n_rows)


def for_complete_rows(null: Null, t2: Array, frequencies: Array | None, complete: Array) -> Null:
    """Return the null of T², widened to suit the complete rows.

    Imputed rows lie too near the centre, which makes the null too narrow for the others.
    """
    if complete.all():
        return null
    of_all = float(moments.mean(*_drop_outliers(t2, frequencies)))
    of_complete = float(moments.mean(*_drop_outliers(*_subset(t2, frequencies, complete))))
    factor = of_complete / of_all if of_complete > of_all > 0 else 1
    return replace(null, scale=factor * null.scale)


def q_null(q: Array, frequencies: Array | None, complete: Array, judges_others: bool) -> Null:
    """Return the null of Q, from the complete rows alone if that makes it wider.

    Imputed rows lie too near the plane, which makes the null too narrow for the others.
    """
    of_all = ScaledChi2.of(q, frequencies, judges_others)
    if complete.all():
        return of_all
    of_complete = ScaledChi2.of(*_subset(q, frequencies, complete), judges_others)
    return of_complete if of_complete.scale > of_all.scale else of_all


def _subset(sample: Array, frequencies: Array | None, mask: Array) -> tuple[Array, Array | None]:
    return sample[mask], None if frequencies is None else frequencies[mask]


def _drop_outliers(sample: Array, frequencies: Array | None) -> tuple[Array, Array | None]:
    """Drop gross outliers, which would widen the null until it hid all outliers."""
    roots = np.cbrt(sample)
    median = moments.median(roots, frequencies)
    deviation = _MAD_TO_DEVIATION * moments.median(np.abs(roots - median), frequencies)
    if deviation <= 1e-9 * median:
        return sample, frequencies
    return _subset(sample, frequencies, roots <= median + _FENCE * deviation)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The T² and Q of each row, from a fit that did not include it."""

    t2: Array
    q: Array
    frequencies: Array | None
    trained: int  # The number of observations in such a fit.
    rows: Array  # The position of each in the table.
    # The mean T² if the plotted dimensions varied no more in new rows than the later ones do.
    least_t2: float = 0.0


def new_t2_null(held: HeldOut, rank: int) -> Null:
    """Return the null of T² for new rows: F, unless left-out rows fall clearly short of it.

    F takes the dimensions as given. Chosen among many, they overstate their own variance. Where
    they are little more than noise, leaving out a row rotates them, and the mean of the left-
    out T² is often far too small by chance. The later dimensions give it a stable lower bound.
    """
    if (trained := held.trained) > rank + 2:
        expected = rank * (trained**2 - 1) / (trained * (trained - rank - 2))
        if moments.mean(*_drop_outliers(held.t2, held.frequencies)) >= _MIN_T2_RATIO * expected:
            n = moments.n_observations(len(held.t2), held.frequencies)
            return NewT2((rank, n - rank), rank * (n**2 - 1) / (n * (n - rank)))
    null = ScaledChi2.of(held.t2, held.frequencies, judges_others=True)
    return replace(null, scale=max(null.scale, held.least_t2))


def t_squared(scores: Array, fitted: Array, frequencies: Array | None) -> Array:
    """Return squared Mahalanobis lengths, by the mean and covariance of the fitted scores."""
    center = moments.mean(fitted, frequencies)
    deviation = np.sqrt(moments.variance(fitted, frequencies))
    deviation[deviation <= 1e-12 * np.abs(center)] = np.inf
    standardized = (fitted - center) / deviation
    inverse = np.linalg.pinv(moments.covariance(standardized, frequencies), 1e-12, hermitian=True)
    points = (scores - center) / deviation
    return np.maximum(np.einsum("ij,ij->i", points @ inverse, points), 0)


def residual_squares(points: Array, basis: Array, loadings: Array | None = None) -> Array:
    """Return the squared residual of each row's projection. Without loadings it is orthogonal."""
    squares = row_squares(points - points @ basis @ (basis if loadings is None else loadings).T)
    return np.where(squares > _ROUNDING * row_squares(points), squares, 0)


def rounding_variance(values: Matrix, scale: Array, basis: Array) -> float:
    """Return the mean squared distance from an orthonormal basis that rounding would give."""
    steps = _steps(values[next(iter(row_blocks(*values.shape)))]) / scale
    # An error that is uniform over one step has a variance of a twelfth of its square.
    return float(np.maximum(1 - row_squares(basis), 0) @ steps**2 / 12)


def _steps(rows: Array) -> Array:
    """Return the precision of each column: its last decimal, or that of its number format.

    Whole numbers are taken as exact, since they are usually counts or codes.
    """
    sizes = np.abs(rows).max(axis=0)
    steps = _STEPS_LOST * np.finfo(float).eps * sizes
    has_fractions = (rows != rows.round()).any(axis=0)
    with np.errstate(over="ignore"):
        is_single = has_fractions & (rows == rows.astype(np.float32)).all(axis=0)
    steps[is_single] = 2 * np.finfo(np.float32).eps * sizes[is_single]
    for decimals in range(_MAX_DECIMALS, 0, -1):
        ends_here = has_fractions & (rows == rows.round(decimals)).all(axis=0)
        steps[ends_here] = np.maximum(steps[ends_here], 10.0**-decimals)
    return steps


def held_out(
    values: Matrix,
    frequencies: Array | None,
    dims: Sequence[int],
    is_centered: bool,
    scale_power: float,
    t2: Array,
    q: Array,
    errors: Array | None = None,
) -> HeldOut:
    """Cross-validate T² and Q. The copies of a row with a frequency go to different folds.

    Any ``errors`` are added to a row while it is held out.
    """
    n_samples, n_vars = moments.n_observations(len(values), frequencies), values.shape[1]
    if n_samples >= _AMPLE_ROWS_PER_VARIABLE * n_vars and errors is None:
        return HeldOut(t2, q, frequencies, n_samples, np.arange(len(values)))
    values = as_dense(values)
    affordable = int(_FOLD_BUDGET / (n_samples * n_vars * min(n_samples, n_vars)))
    n_folds = min(n_samples, max(_MIN_FOLDS, min(affordable, _MAX_FOLDS)))
    counts = np.ones(len(values)) if frequencies is None else frequencies
    copies = counts.round().astype(int) if are_counts(counts) else np.ones(len(values), dtype=int)
    # The rows are sorted by their statistics, so that the folds do not depend on their order.
    order = np.lexsort((t2, q))
    first = (copies[order].cumsum() - copies[order])[order.argsort()]
    full_scale = moments.variance(values, frequencies) ** (scale_power / 2)
    parts = []
    for fold in track(range(n_folds), "Refits"):
        n_held = (first + copies - 1 - fold) // n_folds - (first - 1 - fold) // n_folds
        is_test, is_train = n_held > 0, n_held < copies
        train_counts = None if frequencies is None else (counts * (1 - n_held / copies))[is_train]
        train, test = values[is_train], values[is_test]
        if errors is not None:
            test = test + errors[is_test]
        center = moments.mean(train, train_counts) if is_centered else 0.0
        scale = moments.variance(train, train_counts) ** (scale_power / 2)
        # A variable may be constant without the held-out rows.
        scale = np.where(scale >= 1e-9**scale_power * full_scale, scale, full_scale)
        train, test = (train - center) / scale, (test - center) / scale
        basis, later = _directions(moments.root_weighted(train, train_counts), dims)
        held_q = residual_squares(test, basis) if q.any() else q[is_test]
        test_counts, scores = (counts * n_held / copies)[is_test], train @ basis
        variances = moments.variance(scores, train_counts)
        floors = row_squares(test @ later) * (1 / variances[variances > 0]).sum()
        held_t2 = t_squared(test @ basis, scores, train_counts)
        parts.append((held_t2, held_q, test_counts, np.flatnonzero(is_test), floors))
    held_t2, held_q, test_counts, rows, floors = (np.concatenate(part) for part in zip(*parts))
    trained = n_samples - round(n_samples / n_folds)
    weights = None if frequencies is None else test_counts
    least_t2 = float(moments.mean(*_drop_outliers(floors, weights)))
    return HeldOut(held_t2, held_q, weights, trained, rows, least_t2)


def _directions(points: Array, dims: Sequence[int]) -> tuple[Array, Array]:
    """Return the principal directions, from the smaller of the two cross-product matrices.

    First come those asked for, at unit length. Then come all the later ones, whose squared
    lengths are their shares of the variance that is left.
    """
    count = max(dims) + 1
    if len(points) >= points.shape[1]:
        values, vectors = descending_eigh(points.T @ points)
        basis, later = vectors[:, dims], vectors[:, count:] * np.sqrt(values[count:].clip(0))
    else:
        values, left = descending_eigh(points @ points.T)
        leading = np.linalg.qr(points.T @ left[:, :count])[0]
        basis = leading[:, [dim for dim in dims if dim < leading.shape[1]]]
        later = points.T @ left[:, count:]
    left_over = values[count:].sum()
    return basis, later / np.sqrt(left_over) if left_over > NEGLIGIBLE * values[0] else 0 * later
