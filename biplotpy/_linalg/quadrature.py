"""The sum of an operator's negative eigenvalues, without finding them.

This is stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), with fixed probes. Its
error comes from the eigenvalues that stand out, so those are found first and set aside.
"""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._arrays import Array
from .lanczos import Product
from .linear import row_squares

_PROBES, _STEPS = 8, 30
_BLOCK, _BLOCK_STEPS = 16, 8


def negative_sum(product: Product, size: int) -> float:
    """An estimate, the same on every run."""
    values, vectors = _outstanding(product, size)
    return float(np.minimum(values, 0).sum()) + _of_the_rest(product, size, vectors)


def _outstanding(product: Product, size: int) -> tuple[Array, Array]:
    """The eigenpairs, of either sign, that a few block steps find to a tenth."""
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
    is_found = residuals < 0.1 * np.abs(values)
    return values[is_found], vectors[is_found].T


def _of_the_rest(product: Product, size: int, known: Array) -> float:
    """From probes at right angles to the ``known`` vectors (size, k)."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, size))
    probes -= probes @ known @ known.T
    squares = row_squares(probes)
    basis = np.zeros((_PROBES, _STEPS, size))
    diagonals, sides = np.zeros((2, _PROBES, _STEPS))
    current = probes / np.sqrt(squares)[:, None]
    for step in range(_STEPS):
        basis[:, step] = current
        image = np.array(product(current), order="C")
        diagonals[:, step] = np.einsum("ij,ij->i", image, current)
        image -= image @ known @ known.T
        for own, earlier in zip(image, basis[:, : step + 1]):
            for _ in range(2):
                own -= earlier @ own @ earlier
        lengths = np.sqrt(row_squares(image))
        # A probe that has run out of directions is exact already.
        goes_on = lengths > 1e-12 * np.abs(diagonals).max()
        sides[:, step] = np.where(goes_on, lengths, 0)
        if not goes_on.any():
            break
        current = image / np.where(goes_on, lengths, np.inf)[:, None]
    sums = [_negative_part(*own) for own in zip(diagonals, sides)]
    return float(squares @ sums / _PROBES)


def _negative_part(diagonal: Array, side: Array) -> float:
    """The mean of the last Gauss rules, which swing as their nodes cross the kink at zero."""
    found = []
    for order in range(_STEPS // 2, _STEPS + 1):
        nodes, vectors = eigh_tridiagonal(diagonal[:order], side[: order - 1])
        found.append(vectors[0] ** 2 @ np.minimum(nodes, 0))
    return float(np.mean(found))
