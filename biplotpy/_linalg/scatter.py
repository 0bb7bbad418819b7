"""Ledoit-Wolf shrinkage and whitening of a scatter matrix, for tall and for wide data.

W is the matrix of sums of squares and cross-products (SSCP) of some deviations, and its shrunken
form is S = (1 - shrinkage) W + shrinkage diag(W). For tall data W itself is stored. For wide data
the deviations are stored, and no p x p matrix is formed.

The methods of both forms take rows (m, p), and L is a matrix with L'SL = I.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array, row_blocks
from .linear import descending_eigh, row_squares


@dataclass(eq=False)
class TallScatter:
    sscp: Array  # W
    shrinkage: float
    whitening: Array  # L

    @property
    def diagonal(self) -> Array:
        """diag(W), which is diag(S) too."""
        return self.sscp.diagonal()

    def times(self, rows: Array) -> Array:
        return rows @ self.sscp

    def shrunken_times(self, rows: Array) -> Array:
        return rows @ shrunken(self.sscp, self.shrinkage)

    def whiten(self, rows: Array) -> Array:
        return rows @ self.whitening

    def weights_of(self, whitened: Array) -> Array:
        """Return the weights of the variables that give these whitened directions."""
        return whitened @ self.whitening.T

    def inverse_diagonal(self) -> Array:
        """diag(LL')."""
        return row_squares(self.whitening)


@dataclass(eq=False)
class WideScatter:
    """In standard units, S is a multiple of I except in the few directions that the rows span."""

    standardized: Array  # The deviations (n, p), divided by the square root of ``diagonal``.
    diagonal: Array
    shrinkage: float
    gram: Array  # The Gram matrix (n, n) of the rows of ``standardized``.

    @cached_property
    def norms(self) -> Array:
        """The root sum of squares of each variable's deviations."""
        return np.sqrt(self.diagonal)

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        """The eigenvalues of the standardized S in the row space, and the Gram matrix's vectors."""
        values, vectors = descending_eigh(self.gram)
        return (1 - self.shrinkage) * np.maximum(values, 0) + self.shrinkage, vectors

    @cached_property
    def _inverse_core(self) -> Array:
        values, vectors = self._spectrum
        return vectors * ((1 - self.shrinkage) / values) @ vectors.T

    @cached_property
    def _root_core(self) -> Array:
        values, vectors = self._spectrum
        weights = (1 - self.shrinkage) / (values + np.sqrt(values * self.shrinkage))
        return vectors * weights @ vectors.T

    def _woodbury(self, rows: Array, core: Array) -> Array:
        """Apply Woodbury's identity, for the inverse or for its square root."""
        correction = rows @ self.standardized.T @ core @ self.standardized
        return np.subtract(rows, correction, out=correction)

    def times(self, rows: Array) -> Array:
        return (rows * self.norms) @ self.standardized.T @ self.standardized * self.norms

    def shrunken_times(self, rows: Array) -> Array:
        return (1 - self.shrinkage) * self.times(rows) + self.shrinkage * rows * self.diagonal

    def whiten(self, rows: Array) -> Array:
        return self._woodbury(rows / self.norms, self._root_core) / np.sqrt(self.shrinkage)

    def weights_of(self, whitened: Array) -> Array:
        return self._woodbury(whitened, self._root_core) / (self.norms * np.sqrt(self.shrinkage))

    def solve(self, rows: Array) -> Array:
        """rows @ S⁻¹."""
        solved = self._woodbury(rows / self.norms, self._inverse_core)
        solved /= self.norms * self.shrinkage
        return solved

    def inverse_diagonal(self) -> Array:
        spanned = np.empty(len(self.diagonal))
        for columns in row_blocks(*self.standardized.T.shape):
            block = self.standardized[:, columns]
            spanned[columns] = np.einsum("ij,ij->j", block, self._inverse_core @ block)
        return (1 - spanned) / (self.shrinkage * self.diagonal)


Scatter = TallScatter | WideScatter


def shrunken(sscp: Array, shrinkage: float) -> Array:
    """Return S, given W."""
    return (1 - shrinkage) * sscp + shrinkage * np.diag(sscp.diagonal())


def ledoit_wolf(cross: Array, squared_lengths: Array, n_variables: int) -> float:
    """Return the Ledoit-Wolf intensity, for deviations X whose columns have unit length.

    ``cross`` is X'X or XX', whichever is smaller. ``squared_lengths`` are those of the rows of X.
    """
    squared_norm = float(np.vdot(cross, cross))
    from_target = squared_norm - n_variables
    if from_target <= 1e-12 * n_variables:
        return 0.0 if n_variables == 1 else 1.0
    noise = float(squared_lengths @ squared_lengths) - squared_norm / len(squared_lengths)
    return float(np.clip(noise / from_target, 0, 1))


def gram_of(column_blocks: Iterable[Array]) -> Array:
    """Return the Gram matrix of the rows of a matrix that is given in blocks of columns."""
    return np.asarray(sum(block @ block.T for block in column_blocks))
