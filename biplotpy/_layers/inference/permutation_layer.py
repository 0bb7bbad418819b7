"""The base classes of the permutation tests."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, Self

import pandas as pd

from ..._arrays import Array
from ..._distances import anova
from ..._errors import BiplotError, counted
from ..._input import Source, arguments, display_name
from ..._methods.ordination import Ordination, require_classes
from ..._statistics.shuffling import Shuffling
from .. import Analysis, Layer
from ..layer import Result
from . import circularity, class_tests, imputation, strata, weight_cautions
from .strata import Strata

# Between this and 0.05, even a few small true counts often alter the finding.
_CLEARLY_SIGNIFICANT = 0.01


class PermutationLayer(Layer[Result]):
    permutations: int
    seed: int
    strata: Strata | None = None

    @classmethod
    def from_arguments(cls, source: Source, n: int, seed: int, strata: Any, **checked: Any) -> Self:
        return cls(
            permutations=arguments.repeats("n", n),
            seed=arguments.integer("seed", seed, 0),
            strata=Strata.read(source, strata),
            **checked,
        )

    def has_values_by_row(self, source: Source) -> bool:
        return self.strata is not None

    def claimed_columns(self) -> dict[Hashable, str]:
        column = None if self.strata is None else self.strata.column
        return {} if column is None else {column: "strata"}

    @property
    def design(self) -> str:
        """The permutations, as the methods paragraph describes them."""
        kind = "unrestricted"
        if self.strata is not None:
            kind = f"restricted by {display_name(self.strata.factor.name)}"
        return f"{counted(self.permutations, 'permutation')} ({kind}, seed {self.seed})"


class ClassTest(PermutationLayer[Result]):
    """A test that permutes the classes. ``rows`` are positions in the fit."""

    name: ClassVar[str]  # The cautions call the test by this name.

    def table(self, fit: Ordination) -> pd.DataFrame:
        """Run the test. Its p-value is in the first row."""
        raise NotImplementedError

    def shuffling(self, fit: Ordination, rows: Array | slice = slice(None)) -> Shuffling:
        classes = require_classes(fit.table, f"{self.call}()")
        if self.strata is not None and fit.cases is not None:
            raise BiplotError(
                "The points of a three-way biplot are cells, which have no stratum. Use mca()."
            )
        tested = f"The class ({classes.name})"
        return strata.shuffling_for(
            self.strata, fit.table.source_rows[rows], classes.codes[rows], tested
        )

    def shuffles(
        self, fit: Ordination, codes: Array, rows: Array | slice
    ) -> tuple[Array, Iterator[Array]]:
        """The weights of these rows, and their classes after each shuffle.

        Where a weight counts observations that move by themselves, a shuffle is a table of rows
        by classes.
        """
        shuffling = self.shuffling(fit, rows)
        weights = fit.table.masses * len(fit.table) if fit.repeats is None else fit.repeats
        if fit.repeats is None or shuffling.moves_strata:
            return weights[rows], (codes[order] for order in shuffling.orders(self.seed))
        shuffles = anova.shuffled_repeats(codes, weights[rows], shuffling.strata, self.seed)
        return weights[rows], shuffles

    def log_arrangements(self, fit: Ordination, rows: Array | slice) -> float:
        codes = require_classes(fit.table, f"{self.call}()").take(rows).codes
        repeats = None if fit.repeats is None else fit.repeats[rows]
        return self.shuffling(fit, rows).log_arrangements(codes, repeats=repeats)

    def shared_cautions(
        self, analysis: Analysis, table: pd.DataFrame, rows: Array | slice = slice(None)
    ) -> list[str]:
        fit, arranged = (
            analysis.unrotated_fit,
            "These rows can be split into classes of these sizes",
        )
        if self.strata is not None:
            arranged = "The strata allow the classes to be arranged"
        log_ways = self.log_arrangements(fit, rows)
        return [
            *circularity.cautions(analysis, self.name),
            *class_tests.attainable_p_cautions(log_ways, self.permutations, self.name, arranged),
            *weight_cautions.fractional_weight_cautions(fit),
            *analysis.cached(self._p_value_cautions, fit, table),
        ]

    def _p_value_cautions(self, fit: Ordination, table: pd.DataFrame) -> list[str]:
        """Warn if imputed values or whole-number weights may have changed the p-value."""
        cautions = imputation.missing_by_class(fit.table, self.name)
        return cautions + self._count_cautions(fit, table["p_value"].iloc[0])

    def _count_cautions(self, fit: Ordination, p_value: float) -> list[str]:
        """Say so if the finding rests on taking whole weights as counts of observations."""
        is_clear = p_value <= _CLEARLY_SIGNIFICANT or weight_cautions.has_large_counts(fit)
        if not (
            weight_cautions.may_not_be_counts(fit) and class_tests.rejects(p_value) and is_clear
        ):
            return []
        # Each row keeps its mass, but is one observation. The classes may then be too small.
        single_rows = replace(fit, table=replace(fit.table, weights=fit.table.masses))
        with suppress(BiplotError):
            if class_tests.rejects(self.table(single_rows)["p_value"].iloc[0]):
                return []
        cause, remedy = weight_cautions.counted_as(fit, self.name), weight_cautions.AS_SINGLE_ROWS
        return [f"{cause} With each row as one observation, it finds no difference. {remedy}"]

    def design_remarks(self, fit: Ordination) -> str:
        """Sentences on how the classes were permuted, each after a space."""
        between = ["The class"] if self.strata and self.shuffling(fit).moves_strata else []
        sentences = [strata.sentence(self.strata, between, True), fit.family.words.class_test]
        return "".join(f" {sentence}" for sentence in sentences if sentence)
