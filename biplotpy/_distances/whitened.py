"""Mahalanobis distances in more variables than a square matrix could hold."""

from .._arrays import Array
from .._linalg.scatter import Scatter
from .terms import Euclidean


class Whitened(Euclidean):
    def __init__(self, values: Array, center: Array, scatter: Scatter):
        super().__init__(values, center)
        self.scatter = scatter

    def _points(self, values: Array) -> Array:
        return self.scatter.whiten(values - self.center)
