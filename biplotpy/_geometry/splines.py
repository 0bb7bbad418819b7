"""Spline axes: curves on which a sample reads the value at the nearest point."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import null_space

from .._arrays import Array, row_blocks
from .._linalg.linear import regression
from .._progress import track

_SPAN_STEPS = 24  # The polyline has this many segments between two knots.
_STARTS = 8  # The loss has local minima, so each curve is fitted from several starts.
_ITERATIONS = 30
_MAX_SAMPLES = 1_000  # The search uses at most this many samples, which bounds its cost.
_SMOOTHING = 1e-3  # This is the weight of the penalty on bending.
# No leg of the control polygon may turn more than 80 degrees from the chord.
_MIN_ADVANCE = np.cos(np.radians(80))


def read_curve(points: Array, values: Array, curve: Array) -> tuple[Array, Array]:
    """Return the value at each point's nearest point on a polyline, and that nearest point."""
    middle = curve.mean(axis=0)
    position = np.concatenate(
        [
            _nearest_positions(points[None, rows] - middle, curve[None] - middle)[0]
            for rows in row_blocks(len(points), len(curve))
        ]
    )
    vertices = np.arange(len(values))
    readings, *feet = (np.interp(position, vertices, column) for column in (values, *curve.T))
    return readings, np.column_stack(feet)


def _nearest_positions(points: Array, curves: Array, work: Array | None = None) -> Array:
    """Find each point's nearest position, counted in segments, on a batch of polylines.

    ``work`` is a buffer for four arrays of points by segments, which are slow to allocate.
    """
    start, segments = curves[:, :-1], np.diff(curves, axis=1)
    squared = np.maximum(_dot(segments, segments), np.finfo(float).tiny)[:, None]
    projection, share, cost, term = (
        np.empty((4, *points.shape[:2], segments.shape[1])) if work is None else work
    )
    np.matmul(points, segments.transpose(0, 2, 1), out=projection)
    projection -= _dot(start, segments)[:, None]
    np.minimum(np.maximum(projection, 0, out=share), squared, out=share)
    share /= squared
    # The cost is the squared distance to each segment, less the point's squared length.
    np.matmul(points, -2 * start.transpose(0, 2, 1), out=cost)
    cost += _dot(start, start)[:, None]
    np.multiply(share, squared, out=term)
    projection *= 2
    term -= projection
    term *= share
    cost += term
    segment = cost.argmin(axis=2)[..., None]
    return (segment + np.take_along_axis(share, segment, axis=2))[..., 0]


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


@dataclass(frozen=True)
class _Basis:
    """Quadratic B-splines of one variable that vanish at its mean."""

    grid: Array  # The standardised values at the vertices.
    functions: Array  # (3, vertices, 5): the values, and the first and second derivatives.
    control: Array  # (6, 5): the map from the free coefficients to the control points.
    line: Array  # (5,): the coefficients of the identity function.
    bend: Array  # The change of velocity from each knot to the next.


def _basis(values: Array) -> _Basis:
    knots = np.quantile(values, np.linspace(0, 1, 5))
    if np.diff(knots).min() < 1e-3 * np.ptp(knots):
        knots = np.quantile(np.unique(values), np.linspace(0, 1, 5))
    if np.diff(knots).min() < 1e-6 * np.ptp(knots):
        knots = np.linspace(knots[0], knots[-1], 5)
    grid = np.interp(np.arange(4 * _SPAN_STEPS + 1) / _SPAN_STEPS, np.arange(5), knots)
    padded = np.pad(knots, 2, mode="edge")
    spline = BSpline(padded, np.eye(6), 2)
    control = null_space(spline([0.0]))
    functions = np.stack([spline(grid, order) @ control for order in range(3)])
    line = control.T @ (padded[1:-2] + padded[2:-1]) / 2
    return _Basis(grid, functions, control, line, np.diff(functions[1, ::_SPAN_STEPS], axis=0))


def _runs_forward(control: Array) -> Array:
    """Check that every leg of the control polygon moves along the chord.

    The curve then does too, so it can neither double back nor cross itself.
    """
    legs = np.diff(control, axis=1)
    chord = (control[:, -1] - control[:, 0])[:, None]
    least = _MIN_ADVANCE * np.sqrt(_dot(legs, legs) * _dot(chord, chord))
    return (_dot(legs, chord) > least).all(axis=1)


class _CurveOptimizer:
    """Damped Gauss-Newton iteration for many curves at once, one for each variable and start."""

    def __init__(self, points: Array, values: Array, bases: list[_Basis], speeds: Array):
        def per_start(arrays: list[Array] | Array) -> Array:
            return np.repeat(np.asarray(arrays), _STARTS, axis=0)

        self.points, self.values = per_start(points), per_start(values)
        self.grid = per_start([basis.grid for basis in bases])
        self.functions = per_start([basis.functions for basis in bases])
        self.control = per_start([basis.control for basis in bases])
        bend = per_start([basis.bend for basis in bases]) / per_start(speeds)[:, None, None]
        self.penalty = _SMOOTHING * bend.transpose(0, 2, 1) @ bend
        self.batch = np.arange(len(self.grid))[:, None]
        self._stacked = np.concatenate(list(self.functions.swapaxes(0, 1)), axis=2)
        self._work = np.empty((4, *self.values.shape, self.grid.shape[1] // 3))

    def _interpolate(self, table: Array, position: Array) -> Array:
        vertex = np.minimum(position.astype(int), table.shape[1] - 2)
        share = (position - vertex).reshape(position.shape + (1,) * (table.ndim - 2))
        rows, flat = self.batch * table.shape[1] + vertex, table.reshape(-1, *table.shape[2:])
        before = flat.take(rows, axis=0)
        return before + share * (flat.take(rows + 1, axis=0) - before)

    def evaluate(self, coefficients: Array) -> tuple[Array, Array]:
        """Return the loss of each curve, and the position on it that is nearest to each sample."""
        # Every third vertex follows the curve closely enough for the search.
        coarse = self.functions[:, 0, ::3] @ coefficients
        position = 3 * _nearest_positions(self.points, coarse, self._work)
        loss = ((self._interpolate(self.grid, position) - self.values) ** 2).mean(axis=1)
        loss += (coefficients * (self.penalty @ coefficients)).sum(axis=(1, 2))
        return np.where(_runs_forward(self.control @ coefficients), loss, np.inf), position

    def step(self, coefficients: Array, position: Array, damping: Array) -> Array:
        basis, slope, bend = np.split(self._interpolate(self._stacked, position), 3, axis=2)
        offset, velocity = self.points - basis @ coefficients, slope @ coefficients
        speed = _dot(velocity, velocity) + 1e-12
        # The nearest point solves offset @ velocity = 0, and this is its implicit derivative.
        stiffness = np.maximum(speed - _dot(offset, bend @ coefficients), 0.2 * speed)
        jacobian = slope[..., None] * offset[:, :, None]
        jacobian -= basis[..., None] * velocity[:, :, None]
        inner = (position > 0) & (position < self.grid.shape[1] - 1)
        jacobian = jacobian.reshape(*position.shape, -1) * (inner / stiffness)[..., None]
        residual = self._interpolate(self.grid, position) - self.values
        transposed = jacobian.transpose(0, 2, 1) / position.shape[1]
        normal = transposed @ jacobian + np.kron(self.penalty, np.eye(offset.shape[2]))
        gradient = transposed @ residual[..., None]
        gradient += (self.penalty @ coefficients).reshape(gradient.shape)
        size = np.trace(normal, axis1=1, axis2=2) / normal.shape[1] + 1e-12
        normal += (damping * size)[:, None, None] * np.eye(normal.shape[1])
        return coefficients - np.linalg.solve(normal, gradient).reshape(coefficients.shape)

    def minimize(self, coefficients: Array) -> tuple[Array, Array]:
        loss, position = self.evaluate(coefficients)
        damping = np.full(len(loss), 0.1)
        for _ in range(_ITERATIONS):
            trial = self.step(coefficients, position, damping)
            trial_loss, trial_position = self.evaluate(trial)
            better = trial_loss < loss
            coefficients[better], loss[better] = trial[better], trial_loss[better]
            position[better] = trial_position[better]
            damping = np.clip(damping * np.where(better, 1 / 3, 4), 1e-6, 1e6)
        return coefficients, loss


def _starts(basis: _Basis, straight: Array) -> Array:
    """Return starting coefficients: the straight axis, and random bends relative to it."""
    generator = np.random.default_rng(0)
    length = np.linalg.norm(straight)
    frame = np.vstack([straight, length * null_space(straight[None]).T])
    if len(frame) > 1:
        frame[-1] *= np.sign(np.linalg.det(frame))
    legs = np.diff(basis.control @ basis.line)[:, None]
    starts = [np.outer(basis.line, straight)]
    while len(starts) < _STARTS:
        heading = generator.normal(0, 0.5, (len(legs), len(frame)))
        heading[:, 0] = np.exp(heading[:, 0] / 2) * generator.uniform(0.6, 1)
        control = np.vstack([0 * straight, np.cumsum(legs * heading @ frame, axis=0)])
        shifted = np.column_stack([basis.control, np.ones(6)])
        starts.append(np.linalg.solve(shifted, control)[:-1])
    return np.array(starts)


def fit_curves(points: Array, values: Array) -> list[tuple[Array, Array]]:
    """Fit a curve to each column of values, and return the values and points of its vertices.

    No curve reads its variable worse than the least-squares line does.
    """
    center = points.mean(axis=0)
    spread = np.sqrt(np.mean((points - center) ** 2))
    points = (points - center) / spread
    n_searched = min(len(points), _MAX_SAMPLES)
    batch_size = max(_MAX_SAMPLES // n_searched, 1)
    curves = []
    for first in track(range(0, values.shape[1], batch_size), "Spline axes"):
        part = values[:, first : first + batch_size]
        mean, deviation = part.mean(axis=0), part.std(axis=0)
        standardized = _fit_standardized(points, (part - mean) / deviation, n_searched)
        curves += [
            (grid * deviation[column] + mean[column], curve * spread + center)
            for column, (grid, curve) in enumerate(standardized)
        ]
    return curves


def _fit_standardized(points: Array, values: Array, n_searched: int) -> list[tuple[Array, Array]]:
    slopes = regression(points, values)[1].T
    slopes[_dot(slopes, slopes) < 1e-12, 0] = 1e-6  # Such a variable is unrelated to the map.
    straight = slopes / _dot(slopes, slopes)[:, None]
    bases = [_basis(column) for column in values.T]
    # Samples spread evenly over each variable's ranks guide the search on long data.
    ranks = np.linspace(0, len(points) - 1, n_searched).round().astype(int)
    chosen = [np.lexsort((points[:, 0], column))[ranks] for column in values.T]
    optimizer = _CurveOptimizer(
        np.array([points[rows] for rows in chosen]),
        np.array([column[rows] for column, rows in zip(values.T, chosen)]),
        bases,
        np.linalg.norm(straight, axis=1),
    )
    starts = [_starts(basis, line) for basis, line in zip(bases, straight)]
    coefficients, loss = optimizer.minimize(np.concatenate(starts))
    best = loss.reshape(-1, _STARTS).argmin(axis=1)
    curves = []
    for variable, (basis, column) in enumerate(zip(bases, values.T)):
        candidates = [coefficients[variable * _STARTS + best[variable]], starts[variable][0]]
        lines = [basis.functions[0] @ candidate for candidate in candidates]
        errors = [np.sum((read_curve(points, basis.grid, line)[0] - column) ** 2) for line in lines]
        curves.append((basis.grid, lines[int(np.argmin(errors))]))
    return curves
