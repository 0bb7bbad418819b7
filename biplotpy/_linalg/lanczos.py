"""Finds the largest eigenvalues of a symmetric operator by deterministic block Lanczos iteration.

A single Lanczos vector finds one direction of a repeated eigenvalue, and can miss that it is
repeated. A block finds as many directions as it has vectors.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .ties import tied_runs

# A function that applies the operator to each row of an array (k, n).
Product = Callable[[Array], Array]

_TOLERANCE = 1e-11
_WIDEST_BLOCK = 32
_MAX_BLOCK_CELLS = 10**7
# The error of an eigenvector is the rounding error divided by the gap to the next eigenvalue, so
# gaps must be at least this share of the largest one.
_MIN_GAP = 1e-5
_RESTART_STEPS = 24  # Restarting bounds the memory that the basis takes.
_STRICT_STEPS = 500  # After this many steps, the tolerance is gradually relaxed.
_DOMINANCE = 10  # An eigenvalue this many times the rest gains from one more power step.


class Eigenpairs(NamedTuple):
    values: Array
    vectors: Array
    following: float  # The next eigenvalue is at least this large.
    lowest: float  # The smallest eigenvalue is at most this large.
    converged: bool


def are_distinct(values: Array) -> bool:
    """Whether descending eigenvalues are positive and far enough apart for the fast methods."""
    return bool((-np.diff(np.maximum(values, 0)) > _MIN_GAP * abs(values[0])).all())


def distinct_eigenpairs(
    product: Product, size: int, count: int, width: int, most_steps: int
) -> Eigenpairs | None:
    """Find the ``count`` largest. Return None if they are tied, tiny, or take too many steps."""
    pairs = _block_lanczos(product, size, count, width, most_steps, _RESTART_STEPS, _TOLERANCE)
    is_complete = pairs.converged and len(pairs.values) == count
    return pairs if is_complete and are_distinct(np.append(pairs.values, pairs.following)) else None


def largest_eigenpairs(
    product: Product, size: int, count: int, depth: int = 8, tolerance: float = _TOLERANCE
) -> tuple[Array, Array]:
    """Return the ``count`` largest values, any tied with the last, and their vectors (size, k)."""
    widest = max(count + 1, min(_WIDEST_BLOCK, _MAX_BLOCK_CELLS // size))
    width = 2
    while True:
        values, vectors, *_ = _block_lanczos(product, size, count, width, np.inf, depth, tolerance)
        if width >= widest or all(len(run) < width for run in tied_runs(values)):
            return values, vectors
        width = min(4 * width, widest)


def _block_lanczos(
    product: Product,
    size: int,
    count: int,
    width: int,
    most_steps: float,
    depth: int,
    tolerance: float,
) -> Eigenpairs:
    """Iterate with blocks of ``width`` vectors, and restart after every ``depth`` steps."""
    kept = count + 2 * width
    capacity = min(kept + max(depth * width, 2 * count), size)
    basis, projected = np.empty((capacity, size)), np.zeros((capacity, capacity))
    block = np.linalg.qr(np.random.default_rng(0).normal(size=(size, width)))[0].T
    used, steps, lowest = 0, 0, np.inf
    while True:
        new = slice(used, used + len(block))
        basis[new], used, steps = block, new.stop, steps + 1
        image = np.ascontiguousarray(product(basis[new]))
        projected[new, :used] = _project_out(image, basis[:used])
        values, ritz = np.linalg.eigh(projected[:used, :used])  # eigh reads the lower triangle.
        values, ritz = values[::-1], ritz[:, ::-1]
        scale, lowest = np.abs(values).max(), min(lowest, values[-1])

        _project_out(image, basis[:used])
        directions, lengths, mixing = np.linalg.svd(image.T, full_matrices=False)
        residuals = np.linalg.norm(lengths[:, None] * mixing @ ritz[new], axis=0)
        wanted = max([count, *(run.stop for run in tied_runs(values) if run.start < count)])
        # With close eigenvalues, rounding may keep the residuals above a fixed tolerance.
        allowed = tolerance * max(1, steps / _STRICT_STEPS) ** 4 * np.maximum(values, 1e-3 * scale)
        # The remainder gives one more power step at no cost, which helps dominant eigenvalues.
        rest = max(abs(values[min(max(width, wanted), used - 1)]), abs(lowest))
        is_dominant = (values > _DOMINANCE * rest) & (used >= 3 * width)
        residuals[is_dominant] *= np.maximum(rest / values[is_dominant], 1e-3)
        block = directions.T[lengths > 1e-14 * scale][: size - used]
        converged = not len(block) or (used > wanted and (residuals <= allowed)[:wanted].all())
        if converged or steps >= most_steps:
            vectors = basis[:used].T @ ritz[:, :wanted]
            for index in np.flatnonzero(is_dominant[:wanted]):
                vectors[:, index] += ritz[new, index] @ image / values[index]
            following = values[wanted] if used > wanted else 0.0
            return Eigenpairs(values[:wanted], vectors, following, lowest, bool(converged))

        if lengths[len(block) - 1] < 1e-3 * lengths[0] or lengths[0] < 1e-8 * scale:
            _project_out(block, basis[:used])  # A short remainder is mostly rounding error.
            block = np.linalg.qr(block.T)[0].T
        if used + len(block) > capacity:
            basis[:kept] = ritz[:, :kept].T @ basis[:used]
            projected[:kept, :kept], used = np.diag(values[:kept]), kept


def _project_out(vectors: Array, basis: Array) -> Array:
    """Subtract from each row its projection on the basis, in place. Return the coefficients."""
    if len(vectors) <= 2:  # On a busy machine, BLAS's threads stall on such a thin product.
        coefficients = np.array([basis @ vector for vector in vectors])
    else:
        coefficients = vectors @ basis.T
    vectors -= coefficients @ basis
    return coefficients
