"""The argument ``strata``, which restricts the permutations of a test to fit the design."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Array
from ..._errors import BiplotError, listed, suggestion
from ..._input import Factor, Source, display_name
from ..._input.factors import is_constant_within
from ..._statistics.shuffling import Shuffling
from ..wording import in_words


class StrataError(BiplotError):
    """Whole strata would have to be permuted, and that gives no valid test."""


@dataclass(frozen=True, eq=False)
class Strata:
    """The block or subject of each row of the source."""

    factor: Factor
    column: Hashable | None  # The column of the data that holds them, if they were named.
    index: Any  # The labels of the source's rows, for messages.

    @classmethod
    def read(cls, source: Source, strata: Any) -> "Strata | None":
        if strata is None:
            return None
        is_known = source.names_values(strata) or (
            isinstance(strata, str) and strata in source.index.names
        )
        if isinstance(strata, str) and not is_known:
            raise BiplotError(
                f"strata={strata!r} is not a column of the data. {suggestion(strata, source.names)}"
                " If it is in another table, such as that of the constraints, give the column "
                f"itself, as in strata=table[{strata!r}]."
            )
        return cls(source.labels(strata, "strata"), source.column_name(strata), source.index)

    def codes(self, rows: Array | slice) -> Array:
        """Number the strata of these rows of the source."""
        codes = self.factor.take(rows).codes
        if codes.min() < 0:
            raise BiplotError(
                f"strata has missing values in the rows {listed(self.index[rows][codes < 0], 4)}. "
                "Give each row a stratum, or drop those rows from the data."
            )
        return codes


def restricted(strata: Array, is_constant: bool, tested: str) -> Shuffling:
    """Permute rows within their strata, or whole strata for what is constant within them."""
    sizes = np.bincount(strata)
    if is_constant and np.ptp(sizes):
        raise StrataError(
            f"{tested} does not vary within the strata, so permuting rows within them cannot test "
            "it. Whole strata can be permuted only if they have the same size, and these have "
            f"{sizes.min():,} to {sizes.max():,} rows. Average the rows of each stratum and test "
            "those means without strata, or keep the same number of rows in each."
        )
    return Shuffling(len(strata), strata, is_constant)


def shuffling_for(
    strata: Strata | None, rows: Array, values: Array, tested: str, are_levels: bool = True
) -> Shuffling:
    """The permutations that test these values of some rows of the source."""
    if strata is None:
        return Shuffling(len(rows))
    codes = strata.codes(rows)
    is_constant = is_constant_within(codes, values)
    if is_constant and are_levels and len(np.unique(values)) == codes.max() + 1:
        raise StrataError(
            f"{tested} has one level for each stratum, so it cannot be tested against the "
            "differences between strata. Leave out strata, or add strata to each level."
        )
    return restricted(codes, is_constant, tested)


def sentence(strata: Strata | None, between: list[str], are_all_between: bool) -> str:
    """Say how the rows were permuted. ``between`` names what is constant within the strata."""
    if strata is None:
        return ""
    name = strata.factor.name
    called = "the strata" if name == "strata" else f"the levels of {display_name(name)}"
    assumption = (
        "This assumes that the rows of a stratum are exchangeable, which is not so if each subject "
        "has a trend of its own."
    )
    if not between:
        return f"Rows were permuted only within {called}. {assumption}"
    verb, pronoun = ("does", "it") if len(between) == 1 else ("do", "them")
    whole = f"{in_words(between)} {verb} not vary within {called}, so whole strata were permuted"
    if are_all_between:
        return f"{whole}."
    rest = "For the rest, rows were permuted only within the strata."
    return f"{whole} to test {pronoun}. {rest} {assumption}"
