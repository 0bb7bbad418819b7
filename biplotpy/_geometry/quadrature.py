"""The sum of an operator's negative eigenvalues, without finding them.

This is stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), with fixed probes.
"""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .._arrays import Array
from .lanczos import Product
from .linear import row_squares

_PROBES, _STEPS = 8, 40


def negative_sum(product: Product, size: int, known: Array) -> float:
    """An estimate, from probes at right angles to ``known`` (size, k): positive eigenvectors."""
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
