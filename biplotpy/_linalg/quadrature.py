"""Estimates the sum of an operator's negative eigenvalues without computing them.

This is stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), with fixed probes. Its error
comes from the dominant eigenvalues, so those are found first and set aside.
"""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._arrays import Array
from .lanczos import Product
from .linear import row_squares

_PROBES, _STEPS = 8, 30
_BLOCK, _BLOCK_STEPS = 16, 8


def negative_sum(product: Product, size: int) -> float:
    """Estimate the sum. The result is the same on every run."""
    values, vectors = _dominant_eigenpairs(product, size)
    return float(np.minimum(values, 0).sum()) + _remaining_sum(product, size, vectors)


def _dominant_eigenpairs(product: Product, size: int) -> tuple[Array, Array]:
    """Return the eigenpairs, of either sign, that a few block steps find to within 10%."""
    basis, images = np.empty((2, 0, size))
    block = np.random.default_rng(1).normal(size=(_BLOCK, size))
    for _ in range(_BLOCK_STEPS):
        # Householder's Q is orthonormal even once the block has no new direction to add.
        block = np.linalg.qr(np.vstack([basis, block]).T)[0].T[len(basis) :]
        basis, block = np.vstack([basis, block]), product(block)
        images = np.vstack([images, block])
    values, ritz = np.linalg.eigh(basis @ images.T)
    vectors = ritz.T @ basis
    residuals = np.sqrt(row_squares(ritz.T @ images - values[:, None] * vectors))
    is_accurate = residuals < 0.1 * np.abs(values)
    return values[is_accurate], vectors[is_accurate].T


def _remaining_sum(product: Product, size: int, known: Array) -> float:
    """Estimate the rest of the sum from probes orthogonal to the ``known`` vectors (size, k)."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, size))
    probes -= probes @ known @ known.T
    squares = row_squares(probes)
    basis = np.zeros((_PROBES, _STEPS, size))
    diagonals, off_diagonals = np.zeros((2, _PROBES, _STEPS))
    current = probes / np.sqrt(squares)[:, None]
    for step in range(_STEPS):
        basis[:, step] = current
        image = np.array(product(current), order="C")
        diagonals[:, step] = np.einsum("ij,ij->i", image, current)
        image -= image @ known @ known.T
        for vector, earlier in zip(image, basis[:, : step + 1]):
            for _ in range(2):
                vector -= earlier @ vector @ earlier
        lengths = np.sqrt(row_squares(image))
        # A probe that has run out of directions is exact already.
        is_active = lengths > 1e-12 * np.abs(diagonals).max()
        off_diagonals[:, step] = np.where(is_active, lengths, 0)
        if not is_active.any():
            break
        current = image / np.where(is_active, lengths, np.inf)[:, None]
    sums = list(map(_negative_part, diagonals, off_diagonals))
    return float(squares @ sums / _PROBES)


def _negative_part(diagonal: Array, off_diagonal: Array) -> float:
    """Average the last Gauss rules, which oscillate as their nodes cross the kink at zero."""
    estimates = []
    for order in range(_STEPS // 2, _STEPS + 1):
        nodes, vectors = eigh_tridiagonal(diagonal[:order], off_diagonal[: order - 1])
        estimates.append(vectors[0] ** 2 @ np.minimum(nodes, 0))
    return float(np.mean(estimates))
