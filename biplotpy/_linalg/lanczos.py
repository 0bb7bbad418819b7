"""The largest eigenvalues of a symmetric operator, the same on every run.

A single Lanczos vector sees one direction of a repeated eigenvalue, and can miss that it
is repeated. A block of them sees as many as it has vectors.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .ties import tied_runs

Product = Callable[[Array], Array]  # of the operator with each row of an array (k, n)

_TOLERANCE = 1e-11
_WIDEST_BLOCK = 32
_MOST_BLOCK_CELLS = 10**7
_LEAST_GAP = 1e-5  # of the largest eigenvalue; rounding over a gap is the error of a vector


class Eigenpairs(NamedTuple):
    values: Array
    vectors: Array
    following: float  # the next eigenvalue is at least this
    lowest: float  # and the last one at most this
    converged: bool


def are_distinct(values: Array) -> bool:
    """Whether descending eigenvalues are far enough apart, and above 0, for a quick route."""
    return bool((-np.diff(np.maximum(values, 0)) > _LEAST_GAP * abs(values[0])).all())


def distinct_eigenpairs(
    product: Product, size: int, count: int, width: int, most_steps: int
) -> Eigenpairs | None:
    """The largest ``count``; None if they are tied or tiny, or take more than so many steps."""
    found = _block_lanczos(product, size, count, width, most_steps, 24, _TOLERANCE)
    is_whole = found.converged and len(found.values) == count
    return found if is_whole and are_distinct(np.append(found.values, found.following)) else None


def largest_eigenpairs(
    product: Product, size: int, count: int, depth: int = 8, tolerance: float = _TOLERANCE
) -> tuple[Array, Array]:
    """The largest values and their vectors (size, k): ``count``, and any tied with the last."""
    widest = max(count + 1, min(_WIDEST_BLOCK, _MOST_BLOCK_CELLS // size))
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
    """``depth`` is the number of steps between restarts."""
    kept = count + 2 * width
    room = min(kept + max(depth * width, 2 * count), size)
    basis, projected = np.empty((room, size)), np.zeros((room, room))
    block = np.linalg.qr(np.random.default_rng(0).normal(size=(size, width)))[0].T
    used, steps, lowest = 0, 0, np.inf
    while True:
        new = slice(used, used + len(block))
        basis[new], used, steps = block, new.stop, steps + 1
        image = np.ascontiguousarray(product(basis[new]))
        projected[new, :used] = _project_out(image, basis[:used])
        values, ritz = np.linalg.eigh(projected[:used, :used])  # it reads the lower triangle
        values, ritz = values[::-1], ritz[:, ::-1]
        scale, lowest = np.abs(values).max(), min(lowest, values[-1])

        _project_out(image, basis[:used])
        directions, lengths, mixing = np.linalg.svd(image.T, full_matrices=False)
        residuals = np.linalg.norm(lengths[:, None] * mixing @ ritz[new], axis=0)
        wanted = max([count, *(run.stop for run in tied_runs(values) if run.start < count)])
        # Rounding may hold a crowded spectrum short of the tolerance, which therefore eases.
        allowed = tolerance * max(1, steps / 500) ** 4 * np.maximum(values, 1e-3 * scale)
        # The remainder gives one more power step for nothing, which helps values that stand out.
        rest = max(abs(values[min(max(width, wanted), used - 1)]), abs(lowest))
        stands_out = (values > 10 * rest) & (used >= 3 * width)
        residuals[stands_out] *= np.maximum(rest / values[stands_out], 1e-3)
        block = directions.T[lengths > 1e-14 * scale][: size - used]
        converged = not len(block) or (used > wanted and (residuals <= allowed)[:wanted].all())
        if converged or steps >= most_steps:
            vectors = basis[:used].T @ ritz[:, :wanted]
            for at in np.flatnonzero(stands_out[:wanted]):
                vectors[:, at] += ritz[new, at] @ image / values[at]
            following = values[wanted] if used > wanted else 0.0
            return Eigenpairs(values[:wanted], vectors, following, lowest, bool(converged))

        if lengths[len(block) - 1] < 1e-3 * lengths[0] or lengths[0] < 1e-8 * scale:
            _project_out(block, basis[:used])  # a short remainder is mostly rounding
            block = np.linalg.qr(block.T)[0].T
        if used + len(block) > room:
            basis[:kept] = ritz[:, :kept].T @ basis[:used]
            projected[:kept, :kept], used = np.diag(values[:kept]), kept


def _project_out(vectors: Array, basis: Array) -> Array:
    """Take from each row its part in the basis, in place, and give its coefficients."""
    if len(vectors) <= 2:  # on a busy machine, BLAS's threads stall over so thin a product
        coefficients = np.array([basis @ vector for vector in vectors])
    else:
        coefficients = vectors @ basis.T
    vectors -= coefficients @ basis
    return coefficients
