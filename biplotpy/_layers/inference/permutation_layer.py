"""The base class of the tests that permute the classes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

from ..._arrays import Array
from ..._distances import anova
from ..._errors import BiplotError
from ..._input import arguments
from ..._methods.ordination import Ordination
from ..layer import Layer, Result
from . import class_tests, weight_cautions

# Between this and 0.05, even a few small true counts often alter the finding.
_CLEARLY_SIGNIFICANT = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class PermutationLayer(Layer[Result]):
    permutations: int
    seed: int

    @classmethod
    def from_arguments(cls, n: int, seed: int) -> Self:
        return cls(permutations=arguments.integer("n", n), seed=arguments.integer("seed", seed, 0))

    def shuffles(
        self, fit: Ordination, codes: Array, rows: Array | slice
    ) -> tuple[Array, Iterator[Array]]:
        """The weights of these rows, and the table of them by class after each shuffle."""
        if fit.repeats is None:
            masses = fit.table.masses[rows] * len(fit.table)
            return masses, anova.shuffled_masses(codes, masses, self.seed)
        repeats = fit.repeats[rows]
        return repeats, anova.shuffled_repeats(codes, repeats, self.seed)


def count_cautions(
    fit: Ordination, test: str, p_value: float, retest: Callable[[Ordination], float]
) -> list[str]:
    """Say so if a test's finding rests on taking whole weights as counts of observations."""
    is_clear = p_value <= _CLEARLY_SIGNIFICANT or weight_cautions.has_large_counts(fit)
    if not (weight_cautions.may_not_be_counts(fit) and class_tests.rejects(p_value) and is_clear):
        return []
    try:
        if class_tests.rejects(retest(weight_cautions.as_single_rows(fit))):
            return []
    except BiplotError:  # As single rows, the classes are too small to test.
        pass
    cause, remedy = weight_cautions.counted_as(fit, test), weight_cautions.AS_SINGLE_ROWS
    return [f"{cause} With each row as one observation, it finds no difference. {remedy}"]
