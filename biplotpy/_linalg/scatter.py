"""Ledoit-Wolf shrinkage and whitening of a scatter matrix, for tall and for wide data.

W holds sums of squares and products, and S = (1 - shrinkage) W + shrinkage diag(W). For tall data
W itself is stored. For wide data the rows are stored, and no p x p matrix is formed.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array, row_blocks
from .linear import descending_eigh, row_squares


class Scatter(ABC):
    """A scatter matrix. Each method takes rows (m, p), and L is a matrix with L'SL = I."""

    squares: Array  # diag(W), which is diag(S) too
    shrinkage: float

    @abstractmethod
    def times(self, rows: Array) -> Array:
        """rows @ W."""

    @abstractmethod
    def whiten(self, rows: Array) -> Array:
        """rows @ L."""

    @abstractmethod
    def inverse_diagonal(self) -> Array:
        """diag(LL')."""

    def shrunken_times(self, rows: Array) -> Array:
        """rows @ S."""
        return (1 - self.shrinkage) * self.times(rows) + self.shrinkage * rows * self.squares


@dataclass(eq=False)
class TallScatter(Scatter):
    products: Array  # W
    shrinkage: float
    whitening: Array  # L

    def __post_init__(self) -> None:
        self.squares = self.products.diagonal()

    def times(self, rows: Array) -> Array:
        return rows @ self.products

    def whiten(self, rows: Array) -> Array:
        return rows @ self.whitening

    def inverse_diagonal(self) -> Array:
        return row_squares(self.whitening)


@dataclass(eq=False)
class WideScatter(Scatter):
    """In standard units, S is a multiple of I except in the few directions that the rows span."""

    standard: Array  # The deviations (n, p), divided by the square root of ``squares``.
    squares: Array
    shrinkage: float
    gram: Array  # The Gram matrix (n, n) of the rows of ``standard``.

    @cached_property
    def unit(self) -> Array:
        return np.sqrt(self.squares)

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
        correction = rows @ self.standard.T @ core @ self.standard
        return np.subtract(rows, correction, out=correction)

    def times(self, rows: Array) -> Array:
        return (rows * self.unit) @ self.standard.T @ self.standard * self.unit

    def whiten(self, rows: Array) -> Array:
        return self._woodbury(rows / self.unit, self._root_core) / np.sqrt(self.shrinkage)

    def weights_of(self, whitened: Array) -> Array:
        """Return whitened @ L', the weights of the variables that give these directions."""
        return self._woodbury(whitened, self._root_core) / (self.unit * np.sqrt(self.shrinkage))

    def solve(self, rows: Array) -> Array:
        """rows @ S⁻¹."""
        solved = self._woodbury(rows / self.unit, self._inverse_core)
        solved /= self.unit * self.shrinkage
        return solved

    def inverse_diagonal(self) -> Array:
        spanned = np.empty(len(self.squares))
        for columns in row_blocks(*self.standard.T.shape):
            block = self.standard[:, columns]
            spanned[columns] = np.einsum("ij,ij->j", block, self._inverse_core @ block)
        return (1 - spanned) / (self.shrinkage * self.squares)


def shrunken(products: Array, shrinkage: float) -> Array:
    return (1 - shrinkage) * products + shrinkage * np.diag(products.diagonal())


def ledoit_wolf(products: Array, lengths: Array, width: int) -> float:
    """The Ledoit-Wolf intensity, for deviations whose columns have a sum of squares of 1.

    ``products`` are those of their columns or of their rows, whichever are fewer, and
    ``lengths`` the rows' sums of squares.
    """
    squared_norm = float(np.vdot(products, products))
    from_target = squared_norm - width
    if from_target <= 1e-12 * width:
        return 0.0 if width == 1 else 1.0
    noise = float(lengths @ lengths) - squared_norm / len(lengths)
    return float(np.clip(noise / from_target, 0, 1))


def gram_of(column_blocks: Iterable[Array]) -> Array:
    """Return the Gram matrix of the rows of a matrix that is given in blocks of columns."""
    return np.asarray(sum(block @ block.T for block in column_blocks))
