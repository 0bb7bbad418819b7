"""What the tests that shuffle the classes have in common."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ..._arrays import Array
from ..._distances import anova
from ..._input import arguments
from ..._methods.ordination import Ordination
from ..layer import Layer, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class ShuffleTest(Layer[Result]):
    permutations: int
    seed: int

    @classmethod
    def of_call(cls, n: int, seed: int) -> Self:
        return cls(permutations=arguments.whole("n", n), seed=arguments.whole("seed", seed, 0))

    def shuffles(
        self, fit: Ordination, codes: Array, rows: Array | slice
    ) -> tuple[Array, Iterator[Array]]:
        """The weights of these rows, and the table of them by class after each shuffle."""
        if fit.repeats is None:
            weights = fit.table.masses[rows] * len(fit.table)
            return weights, anova.shuffled_masses(codes, weights, self.seed)
        weights = fit.repeats[rows]
        return weights, anova.shuffled_repeats(codes, weights, self.seed)
